"""The way out: one aircraft's own state, and the traffic that it hears."""

from collections.abc import Iterator
from typing import Any

from air_sat.msg import AircraftState, Traffic

from air_sat_core.wire.observation import Observation
from air_sat_core.wire.picture import Heard, Plot
from air_sat_nodes import messages, names, qos
from air_sat_nodes.bridges.bridge import BridgeNode


def plots_in(message: Any) -> Iterator[Plot]:
    """The aircraft in a `Traffic` or `Fleet`."""
    return map(Plot, *(getattr(message, name) for name in Plot._fields))


class Cockpit:
    def __init__(self, node: BridgeNode, flight_id: str) -> None:
        self._node, self._id = node, flight_id
        self._namespace = names.namespace_of(flight_id)
        self._own: Plot | None = None
        self._heard = Heard()
        node.create_subscription(AircraftState, self.topic(names.STATE), self._on_state, qos.LATEST)
        node.create_subscription(Traffic, self.topic(names.TRAFFIC), self._on_traffic, qos.LATEST)

    def topic(self, name: str) -> str:
        return f"{self._namespace}/{name}"

    @property
    def in_the_air(self) -> bool:
        return self._node.fleet is not None and self._namespace in self._node.fleet.namespaces

    @property
    def is_followed(self) -> bool:
        """Whether the airspace has the aircraft where its vehicle says that it is."""
        fleet = self._node.fleet
        return self.in_the_air and (self._namespace, True) not in zip(
            fleet.namespaces, fleet.extrapolated, strict=False
        )

    def ownship(self) -> Observation | None:
        if self._own and self._node.projection and self.in_the_air:
            return self._own.on_globe(self._node.projection, self._id)
        return None

    def traffic(self) -> Iterator[tuple[Observation, bool]]:
        """Nearest first, each with whether it is extrapolated. Only the callsigns come from /fleet."""
        if self._own and self._node.projection and self.in_the_air:
            callsigns = dict(zip(self._node.fleet.address, self._node.fleet.id, strict=False))
            for plot, extrapolated in self._heard.nearest_first(self._own):
                yield plot.on_globe(self._node.projection, callsigns.get(plot.address)), extrapolated

    def _on_state(self, state: Any) -> None:
        own = Plot(state.address, messages.time_of(state), *(getattr(state, name) for name in Plot._fields[2:]))
        self._own = own if own.is_usable else None

    def _on_traffic(self, traffic: Any) -> None:
        self._heard.update(messages.time_of(traffic), plots_in(traffic))
