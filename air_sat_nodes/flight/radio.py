"""The ether: collects a step's reports from /adsb, and hands each aircraft those that reach it."""

import time
from collections.abc import Collection
from typing import Any

import numpy as np
from air_sat.msg import Fleet, Traffic
from diagnostic_msgs.msg import DiagnosticStatus

from air_sat_core.common.records import Records
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import REPORT, STATE, reports_of
from air_sat_core.radio.radio import Radio
from air_sat_core.results.figures import name_some
from air_sat_nodes.flight.recorded_reports import RecordedReports
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import MENTION_AFTER_S, BaseNode, status
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.per_aircraft import PerAircraft
from air_sat_nodes.ros.step_messages import REPORTS, records_of, row_of, write_traffic

_REMEMBERED_S = 30.0
"""About how long a planner counts on the intent of a neighbour that has fallen silent."""


class RadioNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("radio")
        self._radio: Radio | None = None
        self._fleet: Any = None
        self._time_s = -1.0
        self._asked_s = self._deadline_s = 0.0
        self._inbox: dict[float, dict[int, bytes]] = {}
        """Reports by time and address. One can overtake the /fleet message of its step."""
        self._awaited: set[int] = set()
        self._silent: set[int] = set()
        """Not waited for again until they are heard."""
        self._mute_since_s: dict[int, float] = {}
        self._delivered: dict[int, tuple[str, bytes]] | None = None
        self._malformed = self._missed = 0
        self._traffic = PerAircraft(
            lambda namespace: self.create_publisher(Traffic, f"{namespace}/{names.TRAFFIC}", qos.LATEST),
            self.destroy_publisher,
        )
        self._recorded = RecordedReports(self, self._deliver_if_due)
        self.follow_run(self._on_run)
        self.create_subscription(Fleet, names.FLEET, self._on_fleet, qos.LATEST)
        self._adsb = REPORTS.subscribe(self, names.ADSB, self._on_report, qos.FROM_MANY)
        self.every(0.02, self._deliver_if_due)
        self.every(1.0, self._report_health)

    def _on_run(self, run: Any) -> None:
        rules = Rules.model_validate_json(run.rules_json)
        Radio(rules.link, rules.seed).relay(0.0, np.zeros(0, REPORT), np.zeros(0, STATE))  # Compiles it.
        self._radio, self._fleet, self._time_s = Radio(rules.link, rules.seed, rules.step_s), None, -1.0
        self._recorded.follow(rules)
        self._inbox.clear()
        self.report_ready()

    def _on_fleet(self, fleet: Any) -> None:
        self._fleet, time_s = fleet, messages.time_of(fleet)
        if time_s != self._time_s:
            self._time_s, self._delivered = time_s, None
            self._asked_s = time.monotonic()
            self._deadline_s = self._asked_s + fleet.report_timeout_s
            self._inbox = {at_s: reports for at_s, reports in self._inbox.items() if 0 <= at_s - time_s <= 10}
        self._traffic.keep(filter(None, fleet.namespaces))
        self._silent.intersection_update(fleet.address)
        transmitting = {address for address, on in zip(fleet.address, fleet.transmitting, strict=True) if on}
        self._awaited = transmitting - self._silent - self._inbox.get(time_s, {}).keys()
        self._deliver_if_due()

    def _on_report(self, report: Fields) -> None:
        time_s, address = report["stamp_s"], report["address"]
        self._silent.discard(address)
        if time_s >= self._time_s:
            self._inbox.setdefault(time_s, {})[address] = row_of(report, REPORT)
        if time_s == self._time_s and self._delivered is None:
            self._awaited.discard(address)
            self._deliver_if_due()
        elif time_s == self._time_s and self._delivered and address in self._delivered:
            namespace, traffic = self._delivered[address]  # The airspace is asking again.
            if namespace in self._fleet.namespaces:
                self._traffic[namespace].publish(traffic)

    def _deliver_if_due(self) -> None:
        if self._radio is None or self._fleet is None or self._delivered is not None:
            return
        if self._awaited and time.monotonic() < self._deadline_s:
            return
        # With only real aircraft in the air, lockstep does not wait for us, so nothing may depend on such a step.
        if not any(self._fleet.namespaces) or not self._recorded.are_in(self._time_s):
            return
        self._silent |= self._awaited
        inbox, states = self._inbox.get(self._time_s, {}), self._recorded.as_known(messages.read_fleet(self._fleet))
        listed = list(zip(self._fleet.address, self._fleet.namespaces, strict=True))
        # A real aircraft has no namespace, and no node to speak for it.
        rows = [
            inbox.get(address, b"") if namespace else reports_of(states[index : index + 1]).tobytes()
            for index, (address, namespace) in enumerate(listed)
        ]
        self._missed += rows.count(b"")
        receptions = self._radio.relay(self._time_s, self._well_formed(records_of(rows, REPORT)), states)
        self._delivered, bound = {}, self._bound_to_their_intents(states, inbox)
        for (address, namespace), traffic in zip(listed, write_traffic(receptions, self._time_s), strict=True):
            if namespace and address not in bound:
                self._traffic[namespace].publish(traffic)
                self._delivered[address] = (namespace, traffic)

    def _bound_to_their_intents(self, states: Records, inbox: Collection[int]) -> set[int]:
        """An aircraft that is not heard must fly the intent that was. So it gets no traffic, and makes no decision.

        One report that is merely late does not count. And once the others have forgotten it, it had better steer.
        """
        unheard = (address for address in self._fleet.address if address not in inbox)
        self._mute_since_s = {address: self._mute_since_s.get(address, self._time_s) for address in unheard}
        if not self._mute_since_s:
            return set()
        with_intent = set(states["address"][states["intent_length"] > 0].tolist())
        return {
            address
            for address, since_s in self._mute_since_s.items()
            if address in with_intent and (not inbox or 0.0 < self._time_s - since_s <= _REMEMBERED_S)
        }

    def _well_formed(self, reports: Records) -> Records:
        good = reports["intent_length"] >= 0
        for name in REPORT.names or ():
            finite = np.isfinite(reports[name])
            good &= finite if finite.ndim == 1 else finite.all(axis=1)
        self._malformed += int(np.count_nonzero(~good))
        return reports if good.all() else reports[good]

    def _report_health(self) -> None:
        ids = dict(zip(self._fleet.address, self._fleet.id, strict=True)) if self._fleet else {}
        is_stuck = (
            bool(self._awaited) and self._delivered is None and time.monotonic() - self._asked_s > MENTION_AFTER_S
        )
        silent = [
            ids[address] for address in sorted(self._silent | (self._awaited if is_stuck else set())) if address in ids
        ]
        level, text = DiagnosticStatus.OK, "relaying"
        if silent:
            level, text = DiagnosticStatus.WARN, f"no report from {name_some(silent)} on {self._adsb.topic_name}"
            if is_stuck:
                self.get_logger().warning(f"at {self._time_s:g} s, {text}", throttle_duration_sec=30.0)
        self.publish_health(
            [status("radio link", level, text, missed_reports=self._missed, malformed_reports=self._malformed)]
        )
