"""A DAIDALUS encounter as flights: each follows its rows, and flies on after the file's last."""

import math
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.units import NMI, heading_from_compass
from air_sat_core.files.notes import Notes, Place
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.converting import LEFT_OUT, flights_of, middle_of
from air_sat_core.scenario.importers.course import Course
from air_sat_core.scenario.importers.daidalus_file import Sample, read_encounter
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.paths import Vector
from air_sat_core.scenario.importers.request import Imported, Request

MAX_AIRCRAFT = 20_000

# Files with sensor noise wander by about 0.05 nmi, 50 ft and a degree, which must not become manoeuvres.
_TRACK_NMI, _LEVEL_FT, _STRAIGHT_DEG = 0.15, 100.0, 3.0
_REPORTED_NMI, _REPORTED_FT = 0.3, 200.0
_SHORTEST_TRACK_NMI = 0.5
"""Over less, the velocity columns tell more than the positions."""


class _Profile(NamedTuple):
    entry_altitude_ft: float
    altitude_ft: float
    climb_ft_min: float


def daidalus_traffic(request: Request) -> Imported:
    path, onward, arrival_nmi = request.path, request.take(Onward, "onward"), request.minima().arrival_nmi
    notes = Notes(path)
    encounter = read_encounter(path, notes)
    tracks = encounter.samples
    if len(tracks) > MAX_AIRCRAFT:
        raise InputError(f"{path}: more than the limit of {MAX_AIRCRAFT:,} aircraft")
    first_s = min(samples[0].time_s for samples in tracks.values())
    last = max(samples[-1] for samples in tracks.values())
    if last.time_s - first_s > limits.MAX_TIME_S:
        raise Place(path, last.line).fault(
            f"the time is over {limits.MAX_TIME_S / 86_400:g} days after the first row's"
        )
    values: dict[str, Any] = {}
    projection = None
    if encounter.is_geodetic:
        latitude_deg, longitude_deg = middle_of([samples[0].position for samples in tracks.values()])
        values["origin"] = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        projection = Projection(latitude_deg, longitude_deg)
    courses = []
    for name, samples in tracks.items():
        # One that is missing from the last rows has left, unless it would not have been due again by then.
        interval_s = samples[-1].time_s - samples[-2].time_s if len(samples) > 1 else math.inf
        stays = last.time_s - samples[-1].time_s <= 2 * interval_s
        samples = [sample._replace(time_s=round(sample.time_s - first_s, 6)) for sample in samples]
        courses.append(
            _course(name, Place(path, samples[0].line), samples, projection, onward if stays else None, notes)
        )
    if not (flights := flights_of(courses, onward, arrival_nmi, notes)):
        raise InputError(f"{path}: no aircraft can be flown; {'; '.join(notes.texts(LEFT_OUT))}")
    return Imported(values | {"flights": [converted.flight for converted in flights]}, notes.texts())


def _course(
    name: str, place: Place, samples: list[Sample], projection: Projection | None, onward: Onward | None, notes: Notes
) -> Course:
    first, last = samples[0], samples[-1]
    points, times_s = _in_plane(samples, projection), [sample.time_s for sample in samples]
    corners = paths.thinned(points, times_s, _TRACK_NMI, limits.MAX_IMPORTED_WAYPOINTS - 1)
    length_nmi, duration_s = paths.distances_nmi(corners)[-1], last.time_s - first.time_s
    direction, speed_kt = _direction(last, projection), float(np.median([sample.speed_kt for sample in samples]))
    if length_nmi < _SHORTEST_TRACK_NMI or duration_s == 0:
        corners = corners[:1]
    else:
        if not math.isclose(speed_kt, mean_kt := length_nmi / duration_s * 3600.0, rel_tol=0.1):
            notes.add(place, "the velocity columns disagree with the positions, whose mean speed is flown", name)
        speed_kt = mean_kt
        if paths.angle_deg(direction, last_leg := paths.towards(*corners[-2:])) < _STRAIGHT_DEG or not onward:
            corners, direction = corners[:-1], last_leg
    course = Course(
        name,
        place,
        first.time_s,
        speed_kt,
        *_profile(samples, onward.min_s if onward else 0.0),
        corners,
        onward=direction,
        known_until_s=last.time_s,
        leaves_s=None if onward else math.ceil(last.time_s),
    )
    _note_departures(course, samples, points, notes)
    return course


def _in_plane(samples: list[Sample], projection: Projection | None) -> list[Vector]:
    if not projection:
        return [sample.position for sample in samples]
    east_m, north_m = projection.to_local(*np.array([sample.position for sample in samples]).T)
    return list(zip((east_m / NMI).tolist(), (north_m / NMI).tolist(), strict=True))


def _direction(sample: Sample, projection: Projection | None) -> Vector:
    track_deg = sample.track_deg
    return paths.direction_of(
        projection.heading_rad(*sample.position, track_deg) if projection else heading_from_compass(track_deg)
    )


def _profile(samples: list[Sample], onward_s: float) -> _Profile:
    """One steady climb or descent from the entry. One that is under way in the last row goes on for `onward_s`."""
    first, last = samples[0], samples[-1]
    gain_ft = last.altitude_ft - first.altitude_ft
    if abs(gain_ft) > _LEVEL_FT and last.time_s > first.time_s:
        levelled = next(sample for sample in samples if abs(sample.altitude_ft - last.altitude_ft) <= abs(gain_ft) / 50)
        rate_ft_min = (levelled.altitude_ft - first.altitude_ft) / max(levelled.time_s - first.time_s, 1e-3) * 60.0
    elif abs(last.climb_ft_min) * (last.time_s - first.time_s) / 60.0 <= _LEVEL_FT <= abs(last.climb_ft_min) and (
        all(sample.climb_ft_min * last.climb_ft_min > 0 for sample in samples)
    ):
        rate_ft_min = last.climb_ft_min  # The rows are too few to show it.
    else:
        level_ft = float(np.median([sample.altitude_ft for sample in samples]))
        return _Profile(level_ft, level_ft, 0.0)
    goes_on = last.climb_ft_min / rate_ft_min > 0.5
    level_ft = last.altitude_ft + goes_on * rate_ft_min * onward_s / 60.0
    level_ft = min(max(level_ft, min(last.altitude_ft, 0.0)), max(last.altitude_ft, limits.MAX_ALTITUDE_FT))
    return _Profile(first.altitude_ft, level_ft, abs(rate_ft_min))


def _note_departures(course: Course, samples: list[Sample], points: list[Vector], notes: Notes) -> None:
    """The rows that the flight misses, since it has one speed and one change of level."""
    assert course.onward
    elapsed_s = np.array([sample.time_s for sample in samples]) - course.start_s
    flown_nmi = elapsed_s * course.speed_nmi_s
    line = [*course.points, paths.moved(course.points[-1], course.onward, abs(flown_nmi[-1]))]
    flown = [np.interp(flown_nmi, paths.distances_nmi(line), axis) for axis in np.transpose(line)]
    reach_ft = elapsed_s * course.climb_ft_min / 60.0
    flown_ft = np.clip(course.altitude_ft, course.entry_altitude_ft - reach_ft, course.entry_altitude_ft + reach_ft)
    missed = {
        f"flown over {_REPORTED_NMI:g} nmi from here, as a flight holds one speed": (
            np.hypot(*(np.transpose(points) - flown)) > _REPORTED_NMI
        ),
        f"flown over {_REPORTED_FT:g} ft from here, as a flight changes level once, from its entry": (
            np.abs(flown_ft - [sample.altitude_ft for sample in samples]) > _REPORTED_FT
        ),
    }
    for cause, rows in missed.items():
        for index in np.flatnonzero(rows).tolist():
            notes.add(Place(course.place.path, samples[index].line), cause, course.name)
