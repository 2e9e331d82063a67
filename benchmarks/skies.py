"""Traffic of any size at one density: that of Archibald's 80 random flights."""

import math
from dataclasses import replace

from air_sat_core import Setup, prepare
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.generators.streams import CRUISE_NMI_S
from air_sat_core.scenario.listed import ListedFlights


def _radius_nmi(aircraft: int) -> float:
    return 100.0 * math.sqrt(aircraft / 80)


def at_one_density(aircraft: int, planner: str, duration_s: float) -> Setup:
    """Random flights in a circle that grows with their number."""
    settings = {"aircraft": aircraft, "radius_nmi": _radius_nmi(aircraft), "duration_s": duration_s}
    return prepare("random_flights", planner, settings=settings)


def full_sky(aircraft: int, duration_s: float) -> ListedFlights:
    """The same from a moment long after the fill, so that a run spends no time on that."""
    crossing_s = 2.0 * _radius_nmi(aircraft) / CRUISE_NMI_S
    setup = at_one_density(aircraft, "none", crossing_s + duration_s)
    schedule, flights = setup.scenario.schedule(setup.seed), []
    begin_s = schedule.measured_from_s + math.floor(crossing_s)
    for flight in schedule.flights:
        flown = max(0.0, (begin_s - flight.start_s) / flight.planned_time_s)
        if (1.0 - flown) * flight.planned_time_s > 20.0:
            route = zip(flight.origin_nmi, flight.destination_nmi, strict=True)
            origin_nmi = tuple(origin + (destination - origin) * flown for origin, destination in route)
            start_s = max(0.0, flight.start_s - begin_s)
            flights.append(flight.model_copy(update={"origin_nmi": origin_nmi, "start_s": start_s}))
    return ListedFlights(flights=tuple(flights), duration_s=duration_s)


def side_by_side(aircraft: int, copies: int, duration_s: float) -> ListedFlights:
    """Copies of a full sky in one airspace, out of each other's hearing."""
    sky, pitch_nmi, side = full_sky(aircraft, duration_s), 2.0 * _radius_nmi(aircraft) + 150.0, math.isqrt(copies) + 1

    def moved(flight: Flight, copy: int) -> Flight:
        east_nmi, north_nmi = (pitch_nmi * (place - side / 2) for place in divmod(copy, side))
        ends = {"origin_nmi": flight.origin_nmi, "destination_nmi": flight.destination_nmi}
        update = {name: (east + east_nmi, north + north_nmi) for name, (east, north) in ends.items()}
        return flight.model_copy(update={"id": f"{flight.id}-{copy}", "address": None, **update})

    flights = tuple(moved(flight, copy) for flight in sky.flights for copy in range(copies))
    return ListedFlights(flights=flights, duration_s=duration_s)


def flown_by(planner: str, sky: ListedFlights) -> Setup:
    return replace(prepare("two_aircraft", planner), source="a full sky", scenario=sky)
