"""Traffic of any size at one density: that of Archibald's 80 random flights."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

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
    """Copies of a full sky in one airspace, out of each other's hearing. They stand like one colour of a chessboard."""
    sky, pitch_nmi = full_sky(aircraft, duration_s), (2.0 * _radius_nmi(aircraft) + 150.0) / math.sqrt(2.0)
    squares = [(east, north) for east in range(-9, 10) for north in range(-9, 10) if (east + north) % 2 == 0]
    squares.sort(key=lambda square: math.hypot(*square))

    def moved(flight: Flight, copy: int) -> Flight:
        east_nmi, north_nmi = (pitch_nmi * place for place in squares[copy])
        ends = {"origin_nmi": flight.origin_nmi, "destination_nmi": flight.destination_nmi}
        update = {name: (east + east_nmi, north + north_nmi) for name, (east, north) in ends.items()}
        return flight.model_copy(update={"id": f"{flight.id}-{copy}", "address": None, **update})

    flights = tuple(moved(flight, copy) for flight in sky.flights for copy in range(copies))
    return ListedFlights(flights=flights, duration_s=duration_s)


def with_weather_and_fences(sky: ListedFlights, aircraft: int) -> ListedFlights:
    """A gusty wind, and ten fences of 8 nmi radius where no flight begins or ends."""
    ends = np.array([complex(*end) for flight in sky.flights for end in (flight.origin_nmi, flight.destination_nmi)])
    places = 0.8 * _radius_nmi(aircraft) * np.sqrt(np.arange(1, 1_001) * 0.381966 % 1) * np.exp(1j * np.arange(1_000))
    fences: list[complex] = []
    for place in places.tolist():
        if len(fences) < 10 and abs(ends - place).min() > 11.0 and all(abs(place - one) > 30.0 for one in fences):
            fences.append(place)
    assert len(fences) == 10
    circles = [{"id": f"F{n}", "centre_nmi": (at.real, at.imag), "radius_nmi": 8} for n, at in enumerate(fences)]
    wind = {"from_deg": 270, "speed_kt": 50, "gust_kt": 5}
    return ListedFlights.model_validate(
        {"flights": sky.flights, "duration_s": sky.duration_s, "geofences": circles, "wind": wind}
    )


def flown_by(planner: str, sky: ListedFlights, settings: Mapping[str, object] | None = None) -> Setup:
    return replace(prepare("two_aircraft", planner, settings=settings), source="a full sky", scenario=sky)
