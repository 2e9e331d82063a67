"""Counts the commands that were missed or refused, and the alerts that came with them."""

import re
from collections import Counter

import numpy as np

from air_sat_core.airspace.vetting import Verdict, vet
from air_sat_core.common.records import Flags, Records
from air_sat_core.model.command import Alert

_ACCEPTED = Verdict.ACCEPTED.value


class CommandTally:
    def __init__(self, may_stop: bool = False) -> None:
        """`may_stop`: whether some aircraft of the run can hover, so that a speed of 0 is no mistake."""
        self._may_stop = may_stop
        self.missed = 0
        """Steps that an aircraft flew without an accepted command."""
        self.refused: Counter[Verdict] = Counter()
        self.alerts: Counter[str] = Counter()

    def accept(self, orders: Records) -> Flags:
        """Which of `orders` may be flown. The others are counted."""
        verdicts = vet(orders, self._may_stop)
        accepted = verdicts == _ACCEPTED
        if np.count_nonzero(accepted) < len(accepted):
            self.refused.update(map(Verdict, verdicts[~accepted].tolist()))
        return accepted

    def refusals(self) -> dict[str, int]:
        return {verdict.name.lower(): self.refused[verdict] for verdict in Verdict if verdict is not Verdict.ACCEPTED}

    def count_alert(self, alert: Alert) -> Alert:
        """Return it under the name by which it was counted."""
        kind = re.sub(r"[^a-z0-9]+", "_", alert.kind[:40].lower()).strip("_") or "alert"
        if kind in (
            "near_miss",
            "near_miss_at_entry",
            "collision",
            "geofence_breach",
        ):  # Those are the scorer's to report.
            kind = f"{kind}_alert"
        self.alerts[kind] += 1
        return Alert(kind, alert.other_address)
