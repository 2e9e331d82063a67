"""Carries the transponders or planners of many aircraft in one process, as their flights come and go."""

from typing import Any, Literal

from pydantic import Field

from air_sat_nodes.flight import planner_factory
from air_sat_nodes.flight.carried import FlightNode
from air_sat_nodes.flight.fleet_follower import FleetFollower, FleetStep
from air_sat_nodes.flight.hosted_transponders import HostedTransponders
from air_sat_nodes.flight.other_publishers import OtherPublishers
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.bundles import read_numbers
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.parameter_services import LazyParameterServices
from air_sat_nodes.ros.parameters import declare
from air_sat_nodes.ros.per_aircraft import PerAircraft


class HostParameters(planner_factory.PlannerParameters):
    carries: Literal["aircraft", "planner"] = Field(
        "planner", description="aircraft: every transponder. planner: those that /fleet assigns to this node's name"
    )


class HostNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("host")
        self._hosted = self._hosted_for(declare(self, HostParameters))
        self._shared: Any = None
        """What its nodes are made ready with: a planner factory, or a projection."""
        self._carried = PerAircraft(self._board, self._unload)
        LazyParameterServices(self, self._carried.values)
        self._other_publishers = OtherPublishers(self, self._carried.values)
        self.follow_run(self._on_run)
        self._follower = FleetFollower(self, self._on_fleet, self._on_bundle)

    def close(self, failed: bool) -> None:
        self._carried.keep(())
        super().close(failed)

    def _hosted_for(self, parameters: HostParameters) -> Any:
        if parameters.carries == "aircraft":
            return HostedTransponders(self)
        from air_sat_nodes.flight.hosted_planners import HostedPlanners  # Loads the compiler.

        return HostedPlanners(self, parameters)

    def _on_run(self, run: Any) -> None:
        self._carried.keep(())
        self._follower.forget()
        self._shared = self._hosted.begin_run(run)
        self._other_publishers.begin_run()
        self.report_ready()

    def _on_fleet(self, fleet: FleetStep) -> None:
        """Those that have left stay until the bundle is here, which has their last state."""
        if self._shared is not None:
            self._carried.keep(self._hosted.namespaces_in(fleet), linger=True)

    def _on_bundle(self, fleet: FleetStep, bundle: Fields) -> None:
        if self._shared is None:
            return
        ours = dict.fromkeys(self._hosted.namespaces_in(fleet))
        listed = zip(fleet.addresses, fleet.namespaces, strict=True)
        nodes = {address: self._carried[namespace] for address, namespace in listed if namespace in ours}
        for address in nodes.keys() & read_numbers(bundle["remapped"]).tolist():
            nodes[address].read_own_topics()
        self._hosted.serve(fleet, bundle, {a: node for a, node in nodes.items() if not node.reads_own_topics})
        self._carried.keep(ours)

    def _board(self, namespace: str) -> FlightNode:
        node: FlightNode = self._hosted.node_class(namespace, self)
        node.make_ready(self._shared)
        self._other_publishers.check(node)
        assert self.executor is not None
        self.executor.add_node(node)
        return node

    def _unload(self, node: FlightNode) -> None:
        node.stand_down()
        assert self.executor is not None
        self.executor.remove_node(node)
        node.destroy_node()
