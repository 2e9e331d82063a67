"""A DAIDALUS encounter, moment by moment: in the ownship's air mass and on DAIDALUS's globe, as it has them."""

import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from air_sat_core.assessing.situation import Situation, Source
from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI, heading_from_compass
from air_sat_core.files.notes import Notes, Place, printable, some_of
from air_sat_core.model.assessment import Kinematics
from air_sat_core.scenario.importers.daidalus_file import Sample, read_encounter

_RADIUS_M = NMI / math.radians(1.0 / 60.0)
"""Of the sphere on which a minute of arc is a nautical mile. The file's speeds fit its positions there."""
_CALM_M_S = 1e-3
_FAR_M = 1e7


def read_daidalus(path: Path, own_id: str | None) -> Source:
    """The ownship is the first aircraft, unless `own_id` names another. Its traffic has a row at the same time."""
    notes = Notes(path)
    encounter = read_encounter(path, notes)
    own_id = own_id or next(iter(encounter.samples))
    if own_id not in encounter.samples:
        raise InputError(printable(f"{path}: has no aircraft {own_id!r}; it has {some_of(encounter.samples)}"))
    moments: dict[float, dict[str, Sample]] = defaultdict(dict)
    for name, samples in encounter.samples.items():
        for sample in samples:
            _check(sample, Place(path, sample.line))
            moments[sample.time_s][name] = sample
    situations, wind_m_s = [], np.zeros(2)
    for time_s, others in sorted(moments.items()):
        if (own := others.pop(own_id, None)) is None:
            for name, sample in others.items():
                notes.add(Place(path, sample.line), "left out, as the ownship has no row at this time", name)
            continue
        if own.air:
            wind_m_s = _velocity_m_s(own.track_deg, own.speed_kt) - _velocity_m_s(*own.air)
        labels: dict[str, object] = {"time_s": time_s, "own": own_id}
        if has_wind := math.hypot(*wind_m_s) >= _CALM_M_S:
            from_deg, speed_kt = math.degrees(math.atan2(*-wind_m_s)), math.hypot(*wind_m_s) / KNOT
            labels["wind"] = {"from_deg": round(from_deg, 3) % 360.0, "speed_kt": round(speed_kt, 3)}
        plane = _axes(own) if encounter.is_geodetic else None
        ownship, *traffic = (_kinematics(one, wind_m_s * has_wind, plane) for one in (own, *others.values()))
        situations.append(Situation(ownship, traffic, labels, list(others)))
    return Source(situations, notes.texts())


def _check(sample: Sample, place: Place) -> None:
    speeds_kt = (sample.speed_kt, *sample.air[1:], abs(sample.climb_ft_min) * FOOT_PER_MINUTE / KNOT)
    if not all(0.0 <= speed_kt <= limits.MAX_SPEED_KT for speed_kt in speeds_kt):
        raise place.fault(f"a speed is negative or over {limits.MAX_SPEED_KT:,.0f} kt; is the row of units right?")
    if abs(sample.altitude_ft) > limits.MAX_ALTITUDE_FT or max(map(abs, sample.position)) * NMI > _FAR_M:
        raise place.fault("no aircraft is at such a position or altitude; is the row of units right?")


def _velocity_m_s(track_deg: float, speed_kt: float) -> Floats:
    return np.array([math.sin(math.radians(track_deg)), math.cos(math.radians(track_deg))]) * speed_kt * KNOT


def _axes(sample: Sample) -> Floats:
    """East, north and up at its place, as unit vectors from the Earth's centre."""
    (sin_lat, sin_lon), (cos_lat, cos_lon) = np.sin(angles := np.radians(sample.position)), np.cos(angles)
    north, up = (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat), (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
    return np.array([(-sin_lon, cos_lon, 0.0), north, up])


def _kinematics(sample: Sample, wind_m_s: Floats, plane: Floats | None) -> Kinematics:
    """`plane` has the axes of the ownship, onto whose horizon a geodetic position is dropped."""
    velocity_m_s = _velocity_m_s(sample.track_deg, sample.speed_kt) - wind_m_s
    east_m, north_m = sample.position[0] * NMI, sample.position[1] * NMI
    if plane is not None:
        turned = plane @ _axes(sample).T
        # The far side of the globe would fall on the near one.
        east_m, north_m = turned[:2, 2] * _RADIUS_M if turned[2, 2] > 0.0 else (_FAR_M, _FAR_M)
        velocity_m_s = turned[:2, :2] @ velocity_m_s
    speed_m_s = math.hypot(*velocity_m_s)
    heading_rad = math.atan2(*velocity_m_s[::-1]) if speed_m_s else heading_from_compass(sample.track_deg)
    up_m, climb_m_s = sample.altitude_ft * FOOT, sample.climb_ft_min * FOOT_PER_MINUTE
    return Kinematics(east_m, north_m, up_m, heading_rad, speed_m_s, climb_m_s)
