"""The airspace's services: pause, step, spawn and remove."""

from collections.abc import Callable
from typing import Any

from air_sat.srv import RemoveFlight, SpawnFlight, Step
from rclpy.node import Node
from std_srvs.srv import SetBool

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import dotted, validate
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.scenario.flight import Flight
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.options import LiveOptions
from air_sat_nodes.airspace.pacer import Pacer
from air_sat_nodes.airspace.rigs import Rigs
from air_sat_nodes.airspace.roster import Roster


class Services:
    def __init__(
        self,
        node: Node,
        world: World,
        pacer: Pacer,
        roster: Roster,
        rigs: Rigs,
        options: LiveOptions,
        *,
        on_pause: Callable[[], None],
    ) -> None:
        self._world, self._pacer, self._roster, self._rigs = world, pacer, roster, rigs
        self._options, self._on_pause = options, on_pause
        handlers = {SetBool: self.pause, Step: self.step, SpawnFlight: self.spawn, RemoveFlight: self.remove}
        for service_type, handler in handlers.items():
            node.create_service(service_type, f"~/{handler.__name__}", _reporting_refusals(handler))

    def pause(self, request: Any, response: Any) -> None:
        self._pacer.pause(request.data)
        self._on_pause()
        response.message = f"{'paused' if request.data else 'running'} at {self._world.time_s:g} s"
        print(response.message, flush=True)

    def step(self, request: Any, response: Any) -> None:
        response.until_s = self._pacer.step(request.steps)

    def spawn(self, request: Any, response: Any) -> None:
        flight = _flight_of(request)
        if self._options.planner_hosts == 0:
            raise InputError("no process would carry its nodes, since planner_hosts is 'each'")
        response.address = self._world.spawn(flight).address

    def remove(self, request: Any, response: Any) -> None:
        address = next((address for address, one in self._roster.channels.items() if one.id == request.id), None)
        if address is None:
            raise InputError(f"id: no aircraft {request.id[:40]!r} is in the air")
        self._world.remove(address)
        self._rigs.refresh()
        self._roster.refresh()


def _reporting_refusals(handler: Callable[[Any, Any], None]) -> Callable[[Any, Any], Any]:
    def serve(request: Any, response: Any) -> Any:
        try:
            handler(request, response)
            response.success = True
        except InputError as error:
            response.success, response.message = False, str(error)
        return response

    return serve


def _flight_of(request: Any) -> Flight:
    values = {
        "id": request.id,
        "origin_nmi": (request.east_m / NMI, request.north_m / NMI),
        "destination_nmi": (request.destination_east_m / NMI, request.destination_north_m / NMI),
        "altitude_ft": request.up_m / FOOT,
        "speed_kt": request.speed_m_s / KNOT,
        "compliant": request.compliant,
    }
    if request.has_cruise_up:
        values |= {"entry_altitude_ft": request.up_m / FOOT, "altitude_ft": request.cruise_up_m / FOOT}
    return validate(Flight, values, dotted)
