"""A DAIDALUS encounter as flights: each follows its rows, and flies on after the file's last."""

import cmath
import math
from typing import Any

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI, heading_from_compass
from air_sat_core.files.notes import Notes, Place
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.wind import Wind
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.converting import LEFT_OUT, Setting, middle_of, traffic_of
from air_sat_core.scenario.importers.course import Course, OpenEnd, Tolerance, speeds_m_s
from air_sat_core.scenario.importers.daidalus_file import Sample, read_encounter
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.request import Imported, Request

MAX_AIRCRAFT = 20_000

_NOISE = Tolerance(0.15 * NMI, 100.0 * FOOT)
"""Files with sensor noise wander by about 0.05 nmi and 50 ft, which must not become manoeuvres."""
_SMOOTH = Tolerance(0.5, 0.5)
"""Without noise, the velocity columns tell each next row to within this, but for a steady drift."""
_FEWEST_NOISY_ROWS = 8
_AGREEING, _AGREEING_IN_NOISE, _DISAGREEING = 0.01, 0.05, 0.1
"""Shares of a velocity."""
_SHORTEST_TRACK_M = 0.5 * NMI
"""Over less, the velocity columns tell more than the positions."""
_LEVEL_FT_MIN, _LAST_ROWS = 100.0, 5
_CALM_KT, _STEADY_KT = 0.5, 2.0

_SMOOTHED = (
    f"its rows are noisy, so it follows them only to {_NOISE.across_m / NMI:g} nmi and {_NOISE.up_m / FOOT:g} ft"
)
_JUMP = f"left out, as it is further from the row before than {limits.MAX_SPEED_KT:,g} kt can explain"


def daidalus_traffic(request: Request) -> Imported:
    path, onward = request.path, request.take(Onward, "onward")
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
    ownship = next(iter(tracks.values()))
    setting = Setting(onward, request.minima(), *_wind(ownship, Place(path, ownship[0].line), notes))
    values |= traffic_of(courses, setting, notes)
    if not values["flights"]:
        raise InputError(f"{path}: no aircraft can be flown; {'; '.join(notes.texts(LEFT_OUT))}")
    return Imported(values, notes.texts())


def _wind(ownship: list[Sample], place: Place, notes: Notes) -> tuple[Wind | None, Place | None]:
    """As DAIDALUS has it: the ownship's velocity over the ground, less that through the air."""
    winds_kt = np.array(
        [
            cmath.rect(one.speed_kt, math.radians(one.track_deg)) - cmath.rect(one.air[1], math.radians(one.air[0]))
            for one in ownship
            if one.air
        ]
    )
    if not len(winds_kt):
        return None, None
    usual_kt = complex(np.median(winds_kt.real), np.median(winds_kt.imag))
    if abs(usual_kt) * KNOT > limits.MAX_WIND_M_S:
        notes.add(place, f"the air is still, as heading and airspeed give a wind of {abs(usual_kt):,.0f} kt")
        return None, None
    if abs(winds_kt - usual_kt).max() > _STEADY_KT:
        notes.add(place, "the ownship's wind varies: its median blows, and every aircraft keeps to its rows")
    if abs(usual_kt) < _CALM_KT:
        return None, None
    from_deg = round(math.degrees(cmath.phase(-usual_kt)), 2) % 360.0
    return Wind(from_deg=from_deg, speed_m_s=round(abs(usual_kt) * KNOT, 3)), place


def _course(
    name: str, place: Place, samples: list[Sample], projection: Projection | None, onward: Onward | None, notes: Notes
) -> Course:
    rows, velocities = _in_plane(samples, projection)
    kept = _without_jumps(rows)
    for index in set(range(len(rows))).difference(kept):
        notes.add(Place(place.path, samples[index].line), _JUMP, name)
    rows, velocities = rows[kept], velocities[kept]
    if noise := _noise(rows, velocities):
        notes.add(place, _SMOOTHED, name)
    can_hover = bool(rows[:, 3].max() > 0.0)
    velocity = _last_velocity(rows, velocities, noise)
    if _disagree(rows, velocities):
        notes.add(place, "the velocity columns disagree with the positions, which are flown", name)
    if not onward:
        return Course(name, place, rows, can_hover=can_hover, noise=noise)
    known_s = float(rows[-1, 0])
    open_end = OpenEnd(known_s, math.ceil(known_s + onward.min_s))
    rows = np.vstack((rows, _flown_on(rows[-1], velocity, _last_climb_m_s(velocities), onward)))
    return Course(name, place, rows, open_end, can_hover=can_hover, noise=noise)


def _in_plane(samples: list[Sample], projection: Projection | None) -> tuple[Floats, Floats]:
    """Rows, and for each the velocity east, north and up."""
    time_s, first, second, altitude_ft, track_deg, speed_kt, climb_ft_min = np.array(
        [(one.time_s, *one.position, one.altitude_ft, one.track_deg, one.speed_kt, one.climb_ft_min) for one in samples]
    ).T
    if projection:
        place_m, heading_rad = projection.to_local(first, second), projection.heading_rad(first, second, track_deg)
    else:
        place_m, heading_rad = (first * NMI, second * NMI), np.vectorize(heading_from_compass)(track_deg)
    velocity = speed_kt * KNOT * np.exp(1j * heading_rad)
    return (
        np.column_stack((time_s, *place_m, altitude_ft * FOOT)),
        np.column_stack((velocity.real, velocity.imag, climb_ft_min * FOOT_PER_MINUTE)),
    )


def _without_jumps(rows: Floats) -> list[int]:
    """The indices to keep. If most rows jump, it is the aircraft that is too fast, and that is said instead."""
    distinct = np.flatnonzero(np.r_[True, np.diff(rows[:, 0]) > 0.0])
    is_jump = speeds_m_s(rows[distinct]) > limits.MAX_SPEED_KT * KNOT
    if not 0 < 2 * is_jump.sum() < len(is_jump):
        return distinct.tolist()
    kept = [int(distinct[is_jump.argmin()])]
    for index in distinct[distinct > kept[0]].tolist():
        span_s, east_m, north_m, _ = rows[index] - rows[kept[-1]]
        kept += [index] * bool(math.hypot(east_m, north_m) <= limits.MAX_SPEED_KT * KNOT * span_s + _NOISE.across_m)
    return kept


def _noise(rows: Floats, velocities: Floats) -> Tolerance | None:
    if len(rows) < _FEWEST_NOISY_ROWS:
        return None
    surprises_m = np.diff(rows[:, 1:], axis=0) - (velocities[1:] + velocities[:-1]) / 2.0 * np.diff(rows[:, :1], axis=0)
    east_m, north_m, up_m = np.median(abs(np.diff(surprises_m, axis=0)), axis=0)
    return _NOISE if math.hypot(east_m, north_m) > _SMOOTH.across_m or up_m > _SMOOTH.up_m else None


def _legs(rows: Floats, tolerance_m: float) -> Floats:
    return rows[paths.corners(rows[:, 1:3], rows[:, 0], tolerance_m, limits.MAX_WAYPOINTS)]


def _disagree(rows: Floats, velocities: Floats) -> bool:
    legs, stated_m_s = _legs(rows, _NOISE.across_m), np.hypot(velocities[:, 0], velocities[:, 1])
    length_m = float(speeds_m_s(legs) @ np.diff(legs[:, 0]))
    stated_m = float((stated_m_s[1:] + stated_m_s[:-1]) / 2.0 @ np.diff(rows[:, 0]))
    return max(length_m, stated_m) >= _SHORTEST_TRACK_M and not math.isclose(length_m, stated_m, rel_tol=_DISAGREEING)


def _last_velocity(rows: Floats, velocities: Floats, noise: Tolerance | None) -> complex:
    """That of its last straight stretch, unless the columns show that it has just turned or changed speed."""
    stated = complex(*velocities[-1, :2])
    if len(rows) < 2:
        return stated
    span_s, east_m, north_m, _ = np.diff(_legs(rows, (noise or _SMOOTH).across_m), axis=0)[-1]
    flown = complex(east_m, north_m) / float(span_s)
    agrees = abs(flown - stated) <= (_AGREEING_IN_NOISE if noise else _AGREEING) * abs(stated)
    return flown if (agrees and abs(flown) * span_s >= _SHORTEST_TRACK_M) or _disagree(rows, velocities) else stated


def _last_climb_m_s(velocities: Floats) -> float:
    climbs_m_s = velocities[-_LAST_ROWS:, 2]
    goes_on = abs(climbs_m_s[-1]) >= _LEVEL_FT_MIN * FOOT_PER_MINUTE and np.all(climbs_m_s * climbs_m_s[-1] >= 0.0)
    return float(climbs_m_s[-1]) if goes_on else 0.0


def _flown_on(last: Floats, velocity: complex, climb_m_s: float, onward: Onward) -> Floats:
    """A climb or descent goes on for `onward.min_s`, or until the ground."""
    room_m = limits.MAX_ALTITUDE_FT * FOOT - 1.0 - last[3] if climb_m_s > 0.0 else last[3]
    climb_s = min(onward.min_s, onward.max_s, max(room_m, 0.0) / abs(climb_m_s)) if climb_m_s else 0.0
    spans_s = np.array([span_s for span_s in (climb_s, math.ceil(onward.max_s) + 1.0) if span_s > 1e-3])
    shifts = (spans_s, velocity.real * spans_s, velocity.imag * spans_s, climb_m_s * np.minimum(spans_s, climb_s))
    return last + np.column_stack(shifts)
