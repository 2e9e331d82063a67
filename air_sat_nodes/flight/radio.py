"""The ether: collects a step's reports from /adsb, and hands each aircraft those that reach it."""

import time
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from air_sat.msg import Traffic, TrafficBundle
from diagnostic_msgs.msg import DiagnosticStatus

from air_sat_core.common.records import Records, opaque
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import REPORT, STATE, Receptions, reports_of
from air_sat_core.radio.radio import Radio
from air_sat_core.results.figures import name_some
from air_sat_nodes.flight.fleet_follower import FleetFollower, FleetStep
from air_sat_nodes.flight.recorded_reports import RecordedReports
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import MENTION_AFTER_S, BaseNode, status
from air_sat_nodes.ros.bundles import REPORT_BUNDLES, expanded, rows_at, write_receptions
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.on_demand import OnDemand
from air_sat_nodes.ros.per_aircraft import PerAircraft
from air_sat_nodes.ros.step_messages import REPORTS, records_of, row_of, write_traffic

_REMEMBERED_S = 30.0
"""About how long a planner counts on the intent of a neighbour that has fallen silent."""
_BETWEEN_BUNDLES_S = 0.2
"""Of one step."""


class _Delivery(NamedTuple):
    time_s: float
    receptions: Receptions
    receivers: dict[str, int]
    """Their indices, by namespace."""
    bundle: bytes


class RadioNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("radio")
        self._radio: Radio | None = None
        self._fleet: FleetStep | None = None
        self._time_s = -1.0
        self._asked_s = self._deadline_s = self._bundled_s = 0.0
        self._inbox: dict[float, dict[int, bytes]] = {}
        """Reports by time and address. One can overtake the /fleet message of its step."""
        self._awaited: set[int] = set()
        self._silent: set[int] = set()
        """Not waited for again until they are heard."""
        self._mute_since_s: dict[int, float] = {}
        self._delivery: _Delivery | None = None
        """The latest."""
        self._malformed = self._missed = 0
        self._bundles = self.create_publisher(TrafficBundle, names.TRAFFIC_BUNDLES, qos.LATEST)
        self._traffic = PerAircraft(self._open, OnDemand.destroy)
        self._remapped: set[str] = set()
        """The namespaces whose traffic has another name."""
        self._recorded = RecordedReports(self, self._deliver_if_due)
        self.follow_run(self._on_run)
        FleetFollower(self, self._on_fleet)
        self._adsb = REPORTS.subscribe(self, names.ADSB, self._on_report, qos.FROM_MANY)
        REPORT_BUNDLES.subscribe(self, names.bundle_of(self._adsb.topic_name), self._on_bundle, qos.FROM_MANY)
        self.every(0.02, self._deliver_if_due)
        self.every(1.0, self._report_health)

    @property
    def _is_delivered(self) -> bool:
        return self._delivery is not None and self._delivery.time_s == self._time_s

    def _on_run(self, run: Any) -> None:
        rules = Rules.model_validate_json(run.rules_json)
        Radio(rules.link, rules.seed).relay(0.0, np.zeros(0, REPORT), np.zeros(0, STATE))  # Compiles it.
        self._radio, self._fleet, self._time_s = Radio(rules.link, rules.seed, rules.step_s), None, -1.0
        self._recorded.follow(rules)
        self._inbox.clear()
        self._delivery = None
        self.report_ready()

    def _open(self, namespace: str) -> OnDemand:
        name = f"{namespace}/{names.TRAFFIC}"
        topic = OnDemand(self, Traffic, name, partial(self._traffic_of, namespace), latched=True)
        if topic.publisher.topic_name != name:
            self._remapped.add(namespace)
        return topic

    def _traffic_of(self, namespace: str) -> bytes | None:
        if (delivery := self._delivery) is None or namespace not in delivery.receivers:
            return None
        return write_traffic(delivery.receptions.heard_by(delivery.receivers[namespace]), delivery.time_s)

    def _on_fleet(self, fleet: FleetStep) -> None:
        self._fleet, time_s = fleet, fleet.time_s
        if time_s != self._time_s:
            self._time_s, self._asked_s = time_s, time.monotonic()
            self._deadline_s = self._asked_s + fleet.fields["report_timeout_s"]
            self._inbox = {at_s: reports for at_s, reports in self._inbox.items() if 0 <= at_s - time_s <= 10}
        self._traffic.keep(filter(None, fleet.namespaces))
        self._silent.intersection_update(fleet.addresses)
        transmitting = {a for a, on in zip(fleet.addresses, fleet.fields["transmitting"], strict=True) if on}
        self._awaited = transmitting - self._silent - self._inbox.get(time_s, {}).keys()
        self._deliver_if_due()

    def _on_report(self, report: Fields) -> None:
        self._receive(report["stamp_s"], {report["address"]: row_of(report, REPORT)})

    def _on_bundle(self, bundle: Fields) -> None:
        reports = expanded(bundle["reports"], REPORT)
        self._receive(bundle["stamp_s"], dict(zip(reports["address"].tolist(), opaque(reports).tolist(), strict=True)))

    def _receive(self, time_s: float, rows: Mapping[int, bytes]) -> None:
        self._silent.difference_update(rows)
        if time_s >= self._time_s:
            self._inbox.setdefault(time_s, {}).update(rows)
        if time_s == self._time_s and not self._is_delivered:
            self._awaited.difference_update(rows)
            self._deliver_if_due()
        elif time_s == self._time_s:
            self._repeat(rows)

    def _repeat(self, addresses: Collection[int]) -> None:
        """The airspace is asking again. It may do so for each aircraft, and one bundle serves them all."""
        assert self._fleet
        assert self._delivery
        for address, namespace in zip(self._fleet.addresses, self._fleet.namespaces, strict=True):
            if namespace and address in addresses:
                self._traffic[namespace].publish()
        if time.monotonic() - self._bundled_s > _BETWEEN_BUNDLES_S:
            self._send_bundle(self._delivery)

    def _send_bundle(self, delivery: _Delivery) -> None:
        self._bundles.publish(delivery.bundle)
        self._bundled_s = time.monotonic()

    def _deliver_if_due(self) -> None:
        if self._radio is None or (fleet := self._fleet) is None or self._is_delivered:
            return
        if self._awaited and time.monotonic() < self._deadline_s:
            return
        # With only real aircraft in the air, lockstep does not wait for us, so nothing may depend on such a step.
        if not any(fleet.namespaces) or not self._recorded.are_in(self._time_s):
            return
        self._silent |= self._awaited
        inbox, states = self._inbox.get(self._time_s, {}), self._recorded.as_known(fleet.states)
        listed = list(enumerate(zip(fleet.addresses, fleet.namespaces, strict=True)))
        # A real aircraft has no namespace, and no node to speak for it.
        rows = [inbox.get(a, b"") if name else reports_of(states[i : i + 1]).tobytes() for i, (a, name) in listed]
        self._missed += rows.count(b"")
        bound = self._bound_to_their_intents(states, inbox)
        served = [index for index, (address, namespace) in listed if namespace and address not in bound]
        receivers = states if len(served) == len(states) else rows_at(states, np.array(served, np.int64))
        receptions = self._radio.relay(self._time_s, self._well_formed(records_of(rows, REPORT)), receivers)
        remapped = [address for _, (address, namespace) in listed if namespace in self._remapped]
        bundle = write_receptions(receptions, [fleet.addresses[index] for index in served], remapped, self._time_s)
        places = {fleet.namespaces[index]: place for place, index in enumerate(served)}
        self._delivery = _Delivery(self._time_s, receptions, places, bundle)
        for namespace in places:  # These first, so that a recording has them before the step can end.
            self._traffic[namespace].publish()
        self._send_bundle(self._delivery)

    def _bound_to_their_intents(self, states: Records, inbox: Collection[int]) -> set[int]:
        """An aircraft that is not heard must fly the intent that was. So it gets no traffic, and makes no decision.

        One report that is merely late does not count. And once the others have forgotten it, it had better steer.
        """
        unheard = (address for address in states["address"].tolist() if address not in inbox)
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
        # Read as a float, a small whole number is finite too.
        is_finite = np.isfinite(np.frombuffer(reports, np.float64)).reshape(-1, REPORT.itemsize // 8)
        good = (reports["intent_length"] >= 0) & is_finite.all(axis=1)
        self._malformed += int(np.count_nonzero(~good))
        return reports if good.all() else reports[good]

    def _report_health(self) -> None:
        ids = dict(zip(self._fleet.addresses, self._fleet.ids, strict=True)) if self._fleet else {}
        is_stuck = bool(self._awaited) and not self._is_delivered and time.monotonic() - self._asked_s > MENTION_AFTER_S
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
