"""Encounters from a recording: a simulated flight is aimed at a stretch of a real track."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats, Records
from air_sat_core.common.settings import NestedValueError
from air_sat_core.common.units import KNOT, NMI
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.geometry.well_clear import Volume
from air_sat_core.results.figures import counted
from air_sat_core.risk.drafts import Draft, Geometry, Ownship, default_speeds, refuse_given, straight_track
from air_sat_core.risk.passes import first_loss_s
from air_sat_core.scenario.importers.pieces import middle_of_pieces, pieces_of
from air_sat_core.scenario.importers.replaying import Cleaner
from air_sat_core.scenario.importers.tracks.state_vectors import StateVectors
from air_sat_core.scenario.replays import Recorded, Replay

_HALF_S = 150
_SILENCE_S = 2.5
_ANY_HEIGHT_M = 1e9
_MOST_TRIES = 2_000
_SLOWEST_KT, _FASTEST_KT = 10.0, 1_000.0


class ForcedEncounters:
    def __init__(self, vectors: StateVectors) -> None:
        """Each flight is in a plane of its own, so a recording may span years and continents."""
        self._path, self._tracks, cleaner = vectors.path, list[Replay](), Cleaner(vectors)
        for piece in pieces_of(vectors, Recorded.model_fields["max_gap_s"].default):
            if (rows := cleaner.rows_of(piece, Projection(*middle_of_pieces([piece])))) is not None:
                rows["time_s"] -= rows["time_s"][0]
                self._tracks.append(Replay(piece.name, None, rows))
        self.notes = cleaner.notes()
        if not self._tracks:
            raise InputError(f"{self._path}: no flight can be replayed. {'. '.join(self.notes)}")

    def content(self) -> bytes:
        return b"".join(track.rows.tobytes() for track in self._tracks)

    def defaults(self, given: Mapping[str, object]) -> dict[str, object]:
        """The ownship is as fast as the middle half of the traffic."""
        speeds_kt = np.concatenate([track.rows["speed_m_s"] for track in self._tracks]) / KNOT
        usual_kt = np.clip(np.percentile(speeds_kt, (25, 75)), _SLOWEST_KT, _FASTEST_KT).round().tolist()
        return {"encounter.before_s": _HALF_S, "encounter.after_s": _HALF_S} | default_speeds(given, usual_kt)

    def check(self, geometry: Geometry, ownship: Ownship) -> None:
        refuse_given(geometry, ("importance",), "is for an encounter model, not for a recording")
        if not ownship.slowest_kt:
            raise NestedValueError(("ownship", "slowest_kt"), "this value is required")
        if geometry.clear_s >= geometry.before_s:
            raise NestedValueError(
                ("encounter", "clear_s"), f"must be less than before_s, which is {geometry.before_s}"
            )
        if not self._usable(geometry):
            raise InputError(
                f"{self._path}: no track lasts {geometry.before_s + geometry.after_s} s without a silence of over "
                f"{geometry.max_gap_s:g} s; see encounter.before_s, encounter.after_s and encounter.max_gap_s"
            )

    def method(self, geometry: Geometry) -> str:
        used = len(self._usable(geometry))
        aim = f"pass within {geometry.miss_nmi:g} nmi of" if geometry.miss_nmi else "meet"
        return (
            f"Each takes {geometry.before_s + geometry.after_s} s of a real track, from {counted(used, 'flight')} of "
            f"{len(self._tracks):,}, and aims a level flight to {aim} it at {geometry.before_s} s."
        )

    def drafts(
        self, geometry: Geometry, ownship: Ownship, volumes: tuple[Volume, ...], random: np.random.Generator
    ) -> Iterator[Draft]:
        usable, first_s, tries = self._usable(geometry), np.arange(geometry.clear_s + 1.0), 0
        columns = [volume._replace(vertical_m=_ANY_HEIGHT_M) for volume in volumes]
        while (tries := tries + 1) <= _MOST_TRIES:
            track, starts_s = usable[random.integers(len(usable))]
            other, up_m = _window(track.rows, start_s := float(random.choice(starts_s)), geometry)
            own = straight_track(geometry, ownship, random.uniform(-math.pi, math.pi), up_m, random.random())
            offsets_m = _places_m(other, first_s) - _places_m(own, first_s)
            if all(math.isinf(first_loss_s(column, offsets_m, 1.0)) for column in columns):
                remark = f"The intruder is {track.id}, from {start_s:,.0f} s into its track."
                yield Draft(own, other, random.uniform(-1.0, 1.0) * geometry.miss_nmi * NMI, 0.0, remark=remark)
                tries = 0
        raise InputError(
            f"{self._path}: at these speeds no pair is still clear {geometry.before_s - geometry.clear_s} s before it "
            "meets; raise encounter.before_s or the ownship's speeds, or lower minima.separation_nmi"
        )

    def _usable(self, geometry: Geometry) -> list[tuple[Replay, Floats]]:
        """The tracks in which an encounter can begin, each with the times, a second apart, at which it can."""
        usable, span_s = [], geometry.before_s + geometry.after_s
        for track in self._tracks:
            time_s = track.rows["time_s"]
            gaps_s, moved_m = np.diff(time_s), np.hypot(np.diff(track.rows["east_m"]), np.diff(track.rows["north_m"]))
            is_break = (gaps_s > geometry.max_gap_s) | (moved_m > _FASTEST_KT * KNOT * (gaps_s + _SILENCE_S))
            stretches = np.split(time_s, np.flatnonzero(is_break) + 1)
            starts_s = [one[0] + np.arange(math.floor(one[-1] - one[0] - span_s) + 1) for one in stretches]
            usable += [(track, np.concatenate(starts_s))] * any(map(len, starts_s))
        return usable


def _window(rows: Records, start_s: float, geometry: Geometry) -> tuple[Records, float]:
    """The rows that span an encounter, moved to pass the origin, and their height there."""
    span_s = geometry.before_s + geometry.after_s
    window = _spanning(rows, start_s, start_s + span_s).copy()
    window["time_s"] -= start_s
    window = _spanning(_filled(window), 0.0, span_s)
    ((east_m, north_m, up_m),) = _places_m(window, np.array([geometry.before_s], np.float64))
    window["east_m"] -= east_m
    window["north_m"] -= north_m
    return window, up_m


def _spanning(rows: Records, from_s: float, until_s: float) -> Records:
    time_s = rows["time_s"]
    return rows[max(time_s.searchsorted(from_s, "right") - 1, 0) : time_s.searchsorted(until_s) + 1]


def _filled(rows: Records) -> Records:
    """With a row each second in its silences, on the curve that the velocities at their ends give.

    An aircraft does not turn on the spot, and one that is close by is heard however seldom the ground heard it.
    """
    time_s = rows["time_s"]
    seconds = np.arange(math.ceil(time_s[0]), time_s[-1])
    earlier = time_s.searchsorted(seconds, "right") - 1
    since_s, until_s = seconds - time_s[earlier], time_s[earlier + 1] - seconds
    is_silent = (since_s + until_s > _SILENCE_S) & (np.minimum(since_s, until_s) > 0.5)
    if not is_silent.any():
        return rows
    added = np.empty(np.count_nonzero(is_silent), rows.dtype)
    added["time_s"] = seconds = seconds[is_silent]
    for name, part in (("east_m", np.cos), ("north_m", np.sin)):
        added[name] = CubicHermiteSpline(time_s, rows[name], rows["speed_m_s"] * part(rows["heading_rad"]))(seconds)
    for name in ("up_m", "speed_m_s", "climb_m_s"):
        added[name] = np.interp(seconds, time_s, rows[name])
    added["heading_rad"] = np.interp(seconds, time_s, np.unwrap(rows["heading_rad"]))
    added["known_up_m"] = added["up_m"]
    return np.insert(rows, earlier[is_silent] + 1, added)


def _places_m(rows: Records, time_s: Floats) -> Floats:
    return np.column_stack([np.interp(time_s, rows["time_s"], rows[name]) for name in ("east_m", "north_m", "up_m")])
