"""The airspace's services: pause, step, spawn and remove."""

from collections.abc import Callable
from typing import Any, Protocol

from air_sat.srv import RemoveFlight, SpawnFlight, Step
from rclpy.node import Node
from std_srvs.srv import SetBool

from air_sat_core.errors import InputError
from air_sat_core.scenario.flight import Flight
from air_sat_core.settings import dotted, validate
from air_sat_core.units import FOOT, KNOT, NMI


class Controls(Protocol):
    def pause(self, paused: bool) -> str: ...
    def step(self, steps: int) -> float: ...
    def spawn(self, flight: Flight) -> int: ...
    def remove(self, flight_id: str) -> None: ...


def offer_services(node: Node, controls: Controls) -> None:
    def pause(request: Any, response: Any) -> None:
        response.message = controls.pause(request.data)

    def step(request: Any, response: Any) -> None:
        response.until_s = controls.step(request.steps)

    def spawn(request: Any, response: Any) -> None:
        response.address = controls.spawn(_flight_of(request))

    def remove(request: Any, response: Any) -> None:
        controls.remove(request.id)

    for service_type, handler in ((SetBool, pause), (Step, step), (SpawnFlight, spawn), (RemoveFlight, remove)):
        node.create_service(service_type, f"~/{handler.__name__}", _reporting_refusals(handler))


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
