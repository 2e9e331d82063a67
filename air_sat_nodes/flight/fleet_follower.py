"""Each step's /fleet, and the bundle that goes with it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from air_sat_core.common.records import Records
from air_sat_core.model.state import OWNSHIP, STATE
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.bundles import STATE_BUNDLES, expanded, read_numbers
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.step_messages import FLEETS, read_states


class FleetStep:
    """A `Fleet`, whose states are unpacked only if they are needed."""

    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.time_s: float = fields["stamp_s"]
        self.addresses: list[int] = read_numbers(fields["address"]).tolist()
        self.ids: tuple[str, ...] = fields["id"]
        self.namespaces: tuple[str, ...] = fields["namespaces"]
        self.planner_processes: tuple[str, ...] = fields["planner_process"]

    @cached_property
    def states(self) -> Records:
        """Without what only `ownship` tells."""
        return read_states(self.fields)

    def states_with(self, bundle: Fields) -> Records:
        if bundle["ownships"]:
            trailing = np.frombuffer(self.states, np.uint8).reshape(-1, STATE.itemsize)[:, -OWNSHIP.itemsize :]
            trailing[:] = np.frombuffer(expanded(bundle["ownships"], OWNSHIP), np.uint8).reshape(trailing.shape)
        return self.states


class FleetFollower:
    """Calls `on_fleet` with each /fleet, and `on_bundle` with each bundle once its /fleet is here too."""

    def __init__(
        self,
        node: BaseNode,
        on_fleet: Callable[[FleetStep], None],
        on_bundle: Callable[[FleetStep, Fields], None] | None = None,
    ) -> None:
        self._on_fleet, self._on_bundle = on_fleet, on_bundle
        self._fleet: FleetStep | None = None
        self._bundle: Fields | None = None
        FLEETS.subscribe(node, names.FLEET, self._receive_fleet, qos.LATEST)
        if on_bundle:
            STATE_BUNDLES.subscribe(node, names.STATE_BUNDLES, self._receive_bundle, qos.LATEST)

    def forget(self) -> None:
        """Call this as each run begins."""
        self._fleet = None

    def _receive_fleet(self, fields: Fields) -> None:
        self._fleet = FleetStep(fields)
        self._on_fleet(self._fleet)
        self._pair()

    def _receive_bundle(self, bundle: Fields) -> None:
        self._bundle = bundle
        self._pair()

    def _pair(self) -> None:
        fleet, bundle = self._fleet, self._bundle
        if self._on_bundle and fleet and bundle and all(bundle[n] == fleet.fields[n] for n in ("stamp_s", "address")):
            self._bundle = None
            self._on_bundle(fleet, bundle)
