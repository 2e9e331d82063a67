"""Each aircraft's alerts and bands, from its own state and the traffic that it hears, while someone listens.

They have a process of their own, so that a listener delays no command and any planner's aircraft has them.
"""

import math
from collections.abc import Callable
from typing import Any

from air_sat.msg import AircraftState, Fleet, Sky, Traffic, WellClear

from air_sat_core.avionics.displayed_traffic import Heard, is_usable
from air_sat_core.model.fix import Fix
from air_sat_core.model.rules import Rules
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.on_demand import OnDemand
from air_sat_nodes.ros.per_aircraft import PerAircraft

_ATTEND_S = 0.25
"""How soon a paused run notices a listener."""


class WellClearNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("well_clear")
        self._rules: Rules | None = None
        self._sky: Any = None
        self._fleet: Any = None
        self._monitors = PerAircraft(lambda namespace: _Monitor(self, namespace, self._assess), _Monitor.close)
        self.follow_run(self._on_run)
        self.create_subscription(Sky, names.SKY, self._on_sky, qos.LATEST)
        self.create_subscription(Fleet, names.FLEET, self._on_fleet, qos.LATEST)
        self.every(_ATTEND_S, self._attend)

    def _on_run(self, run: Any) -> None:
        self._rules = Rules.model_validate_json(run.rules_json)
        self._begin()

    def _on_sky(self, sky: Any) -> None:
        self._sky = sky
        self._begin()

    def _begin(self) -> None:
        if self._rules is None or self._sky is None:
            return
        self._on_fleet(self._fleet)
        if self._sky.well_clear:  # The run waits for us only then.
            self._assess(Fix(*[0.0] * 7), {})  # Compiles it.
            self.report_ready()
        else:
            self.yield_the_processor()

    def _on_fleet(self, fleet: Any) -> None:
        self._fleet = fleet
        if fleet and self._rules and self._sky:
            self._monitors.keep(filter(None, fleet.namespaces))
            self._attend()

    def _attend(self) -> None:
        for monitor in self._monitors.values():
            monitor.attend()

    def _assess(self, own: Fix, traffic: dict[int, Fix]) -> Any:
        # These load the compiler, which a run that nobody listens to does without.
        from air_sat_core.model.assessment import Kinematics, assess
        from air_sat_core.model.detectors import find_detector

        assert self._rules
        volume, addresses = self._sky.well_clear or "minima", list(traffic)
        ownship, *intruders = (Kinematics(*fix[1:7], fix.time_s) for fix in (own, *traffic.values()))
        found = assess(ownship, intruders, find_detector(volume, self._rules.minima, self._sky.speed_m_s))
        levels, times_s = found.alert_levels, found.times_to_violation_s
        threats = sorted(found.threats, key=lambda index: (-levels[index], times_s[index]))
        message = WellClear(
            volume=volume,
            address=[addresses[index] for index in threats],
            alert_level=[levels[index] for index in threats],
            time_to_violation_s=[times_s[index] for index in threats],
        )
        for quantity, (*columns, recovery) in messages.BAND_FIELDS.items():
            bands, recovery_s = getattr(found, quantity)
            for index, column in enumerate(columns):
                setattr(message, column, [band[index] for band in bands])
            setattr(message, recovery, math.nan if recovery_s is None else recovery_s)
        messages.stamp(message, own.time_s)
        return message


class _Monitor:
    """Of one aircraft. It subscribes to its inputs only while it has a listener."""

    def __init__(self, node: BaseNode, namespace: str, assess: Callable[[Fix, dict[int, Fix]], Any]) -> None:
        self._node, self._namespace, self._assess = node, namespace, assess
        self._inputs: list[Any] = []
        self._own: Fix | None = None
        self._heard = Heard()
        self._heard_s = self._published_s = math.nan
        self._topic = OnDemand(node, WellClear, f"{namespace}/{names.WELL_CLEAR}", self._make)

    def attend(self) -> None:
        if not self._topic.publisher.get_subscription_count():
            self._rest()
        elif not self._inputs:
            inputs = ((AircraftState, names.STATE, self._on_state), (Traffic, names.TRAFFIC, self._on_traffic))
            self._inputs = [
                self._node.create_subscription(kind, f"{self._namespace}/{name}", receive, qos.LATEST)
                for kind, name, receive in inputs
            ]

    def close(self) -> None:
        self._rest()
        self._topic.destroy()

    def _rest(self) -> None:
        while self._inputs:
            self._node.destroy_subscription(self._inputs.pop())
        self._own, self._heard_s, self._published_s = None, math.nan, math.nan

    def _make(self) -> Any:
        if (own := self._own) is None or own.time_s != self._heard_s or not is_usable(own):
            return None
        self._published_s = own.time_s
        return self._assess(own, {address: fix for address, fix, _ in self._heard.nearest_first(own)})

    def _on_state(self, state: Any) -> None:
        self._own = messages.fix_of(state)
        self._publish_once()

    def _on_traffic(self, traffic: Any) -> None:
        self._heard_s = messages.time_of(traffic)
        self._heard.update(self._heard_s, messages.fixes_in(traffic))
        self._publish_once()

    def _publish_once(self) -> None:
        """The airspace repeats a step while it waits."""
        if self._heard_s != self._published_s:
            self._topic.publish()
