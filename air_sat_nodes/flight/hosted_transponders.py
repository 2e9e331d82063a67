"""A step of all the transponders in a host."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from air_sat.msg import ReportBundle

from air_sat_core.common.records import Records
from air_sat_core.model.state import STATE, reports_of
from air_sat_nodes.flight.aircraft import AircraftNode
from air_sat_nodes.flight.fleet_follower import FleetStep
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.bundles import REPORT_BUNDLES, expanded, read_numbers, rows_at, squeezed
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.step_messages import state_fields

_NOT_YET_NAMED = "_NODE_NAME_UNKNOWN_"


class HostedTransponders:
    """Their reports go to the radio in one bundle, or each on /adsb while anyone else listens there."""

    node_class = AircraftNode

    def __init__(self, host: BaseNode) -> None:
        self._host, self._adsb = host, host.resolve_topic_name(names.ADSB)
        self._bundles = host.create_publisher(ReportBundle, names.bundle_of(self._adsb), qos.STREAM)
        self._audience = 0, False
        """How many subscribe to /adsb, and whether all of them are radios."""
        self._time_s: float | None = None
        self._served: dict[int, tuple[AircraftNode, str]] = {}
        """By address, with the flight's id."""

    def begin_run(self, run: Any) -> Any:
        """Returns what the nodes are made ready with."""
        self._time_s, self._served = None, {}
        return AircraftNode.projection_for(run)

    @staticmethod
    def namespaces_in(fleet: FleetStep) -> list[str]:
        return list(filter(None, fleet.namespaces))

    def serve(self, fleet: FleetStep, bundle: Fields, nodes: Mapping[int, AircraftNode]) -> None:
        """`nodes` has those that do not read their own topics, by address."""
        if fleet.time_s != self._time_s:
            leaving = {a: served for a, served in self._served.items() if a not in nodes and served[0].is_flying}
            self._take(expanded(bundle["ended"], STATE), leaving, is_awaited=False)
        asked = nodes if fleet.time_s != self._time_s else set(read_numbers(bundle["asked_again"]).tolist())
        listed = zip(fleet.addresses, fleet.ids, strict=True)
        self._time_s, self._served = fleet.time_s, {a: (nodes[a], name) for a, name in listed if a in nodes}
        self._take(fleet.states, {a: served for a, served in self._served.items() if a in asked}, is_awaited=True)

    def _take(self, states: Records, served: Mapping[int, tuple[AircraftNode, str]], *, is_awaited: bool) -> None:
        addresses = states["address"].tolist()
        indices = [index for index, address in enumerate(addresses) if address in served]
        if not indices:
            return
        listeners = served[addresses[indices[0]]][0].adsb.get_subscription_count()
        is_bundled = bool(self._bundles.get_subscription_count()) and self._are_all_radios(listeners)
        time_s, headings_rad = float(states["time_s"][indices[0]]), states["heading_rad"].tolist()
        if is_bundled and is_awaited:
            reports = squeezed(rows_at(reports_of(states), indices))
            self._bundles.publish(REPORT_BUNDLES.encode({"stamp_s": time_s, "reports": reports}))
        for index in indices:
            node, flight_id = served[addresses[index]]
            state = partial(state_fields, states, index, flight_id)
            node.take(time_s, headings_rad[index], state, broadcast=listeners > 0 and not is_bundled)

    def _are_all_radios(self, listeners: int) -> bool:
        """A lost radio stays in the graph for a while, beside the new one. It is slow to search."""
        if listeners != self._audience[0]:
            found = [one.node_name for one in self._host.get_subscriptions_info_by_topic(self._adsb)]
            if len(found) != listeners or _NOT_YET_NAMED in found:
                return False
            self._audience = listeners, set(found) == {"radio"}
        return self._audience[1]
