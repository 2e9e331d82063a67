"""Carries the transponders or planners of many aircraft in one process, as their flights come and go."""

from typing import Any, Literal

from air_sat.msg import Fleet
from pydantic import Field

from air_sat_nodes.flight import planner_factory
from air_sat_nodes.flight.aircraft import AircraftNode
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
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
        self._own_parameters = declare(self, HostParameters)
        self._carries_planners = self._own_parameters.carries == "planner"
        self._node_class: Any = AircraftNode
        if self._carries_planners:
            from air_sat_nodes.flight.planner import PlannerNode  # Loads the compiler, which transponders do without.

            self._node_class = PlannerNode
        self._shared: Any = None
        """What its nodes are made ready with: a planner factory, or a projection."""
        self._carried = PerAircraft(self._board, self._unload)
        LazyParameterServices(self, self._carried.values)
        self.follow_run(self._on_run)
        self.create_subscription(Fleet, names.FLEET, self._on_fleet, qos.LATEST)

    def close(self, failed: bool) -> None:
        self._carried.keep(())
        super().close(failed)

    def _on_run(self, run: Any) -> None:
        self._carried.keep(())
        if self._carries_planners:
            self._shared = planner_factory.factory_for(run, self._own_parameters)
        else:
            self._shared = AircraftNode.projection_for(run)
        self.report_ready()

    def _on_fleet(self, fleet: Any) -> None:
        if self._shared is not None:
            assigned = zip(fleet.namespaces, fleet.planner_process, strict=True)
            self._carried.keep(
                ns for ns, process in assigned if (process == self.process if self._carries_planners else ns)
            )

    def _board(self, namespace: str) -> BaseNode:
        node = self._node_class(namespace, self)
        node.make_ready(self._shared)
        assert self.executor is not None
        self.executor.add_node(node)
        return node

    def _unload(self, node: Any) -> None:
        node.stand_down()  # The executor may still deliver a message that it has queued.
        assert self.executor is not None
        self.executor.remove_node(node)
        node.destroy_node()
