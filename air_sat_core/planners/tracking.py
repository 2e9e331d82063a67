"""Each aircraft's memory of its neighbours: the newest report from each, until it is too old."""

import math
from typing import NamedTuple

import numpy as np

from air_sat_core.common.clock import SLACK_S, steps_in
from air_sat_core.common.compiled import kernel
from air_sat_core.common.memory import copy_record
from air_sat_core.common.records import Integers, Records
from air_sat_core.common.units import GRAVITY_M_S2, KNOT, NMI
from air_sat_core.geometry.neighbours import addresses_of, at
from air_sat_core.geometry.plane import length
from air_sat_core.model.command import Alert
from air_sat_core.model.navigation import distance_to_go, extrapolate
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import REPORT, STATE, Receptions, Report, State

_WELL_IN_RANGE = 0.9
"""Beyond this share of the radio's range, a silent neighbour has probably just flown out of it."""
_UNLIKELY = 1e-6
"""A run of lost reports that is rarer than this is not put down to the link."""
_DEVIATIONS = 5.0
"""An error in a report is taken to be within this many."""
_BRISK_M_S2 = GRAVITY_M_S2 / 3.0
"""A report does not say how fast its sender can gain speed. This is a multirotor's rate."""
_SKIPPED_S = 1.0
"""A live planner that falls behind skips steps, and their reports."""


class Tracks(NamedTuple):
    """What each aircraft knows: observer `i` has the tracks from `starts[i]` to `starts[i + 1]`.

    Observers that hold the same report share one copy, but none sees a report that it did not receive.
    """

    observers: Integers
    """Their addresses."""
    starts: Integers
    reports: Records
    report_index: Integers
    """Of each track's newest report. An observer's tracks are in order of address."""
    previous: Integers
    """Each track's index in the step before, or −1 if it is new: a planner's key to its own notes."""


class _Patience(NamedTuple):
    max_age_s: float
    quiet_age_s: float
    """The link does not explain why a report gets older than this."""
    unheard_s: float
    """How long a neighbour may have flown on between the last report that we heard and its arrival."""
    range_m: float
    arrival_m: float
    speed_error_m_s: float
    overshoot_m: float
    """A track that is carried this far past its destination guards nothing, even if its aircraft stopped there."""


def _patience_of(rules: Rules, max_silence_s: float) -> _Patience:
    link, step_s = rules.link, rules.step_s
    losses = math.floor(math.log(_UNLIKELY) / math.log(link.loss)) if 0.0 < link.loss < 1.0 else 0
    gap_s = min(losses * step_s, max_silence_s)
    return _Patience(
        max_age_s=max_silence_s + link.latency_s + SLACK_S,
        quiet_age_s=gap_s + steps_in(link.latency_s, step_s) * step_s + SLACK_S,
        # A fast flight ends up to two steps short of its arrival radius.
        unheard_s=gap_s + step_s + max(step_s, _SKIPPED_S),
        range_m=link.range_nmi * NMI,
        arrival_m=rules.minima.arrival_nmi * NMI,
        speed_error_m_s=_DEVIATIONS * link.velocity_noise_kt * KNOT,
        overshoot_m=rules.minima.separation_nmi * NMI if "hovering" in rules.features else 0.0,
    )


class Tracker:
    """Keeps the tracks of one aircraft, or of each aircraft in a fleet."""

    def __init__(self, rules: Rules, max_silence_s: float) -> None:
        self._patience = _patience_of(rules, max_silence_s)
        none = np.zeros(0, np.int64)
        self.tracks = Tracks(none, np.zeros(1, np.int64), np.zeros(0, REPORT), none, none)

    def update(self, states: Records, receptions: Receptions) -> tuple[Tracks, list[tuple[int, Alert]]]:
        """The tracks now, and a warning for each neighbour that was dropped for its silence."""
        columns, lost = _update(states, *receptions, *self.tracks[:4], self._patience)
        self.tracks = Tracks(*columns)
        return self.tracks, [(own, Alert("neighbour_lost", other)) for own, other in lost]


def as_fleet(own: State, traffic: Records) -> tuple[Records, Receptions]:
    """One aircraft and what it heard, as a fleet of one."""
    reports = np.frombuffer(bytearray(traffic.tobytes()), REPORT)  # A copy, since the tracker keeps it.
    addresses, heard = reports["address"], np.arange(len(reports))
    if np.count_nonzero(addresses[1:] <= addresses[:-1]):  # Not from our radio: keep the newest of each sender.
        heard = np.lexsort((-reports["time_s"], addresses))
        heard = heard[np.unique(addresses[heard], return_index=True)[1]]
    states = np.frombuffer(bytearray(own.tobytes()), STATE)  # type: ignore[attr-defined]
    return states, Receptions(reports, np.array([0, len(heard)]), heard)


@kernel
def _distance_now(own: State, report: Report) -> float:
    east_m, north_m, _ = extrapolate(report, own.time_s)
    return length(east_m - own.east_m, north_m - own.north_m)


@kernel
def _may_have_arrived(report: Report, patience: _Patience) -> bool:
    """Whether it was so near its destination that this may be the last report that we would hear of it."""
    span_s = patience.unheard_s
    reach_m = (report.speed_m_s + patience.speed_error_m_s + _BRISK_M_S2 * span_s / 2.0) * span_s
    reach_m += _DEVIATIONS * report.position_sd_m
    direct_m = length(report.destination_east_m - report.east_m, report.destination_north_m - report.north_m)
    leg_m = length(report.waypoint_east_m - report.east_m, report.waypoint_north_m - report.north_m)
    # It must first end its leg, which a fly-by does up to half of the next leg early.
    lead_m = max(patience.arrival_m, (distance_to_go(report) - leg_m) / 2.0)
    return max(direct_m - patience.arrival_m, leg_m - lead_m) <= reach_m


@kernel
def _is_gone(own: State, report: Report, patience: _Patience) -> bool:
    """Whether its silence is explained: by now it has arrived, or left the radio's range."""
    age_s = own.time_s - report.time_s
    is_past = distance_to_go(report) + patience.overshoot_m <= report.speed_m_s * age_s
    if (age_s > patience.quiet_age_s or is_past) and _may_have_arrived(report, patience):
        return True
    return _distance_now(own, report) > patience.range_m


@kernel
def _with_carried(new_reports: Records, old_reports: Records, carried_to: Integers, count: int) -> Records:
    reports = np.empty(count, REPORT)
    for index in range(len(new_reports)):
        copy_record(reports, index, new_reports, index)
    for index in range(len(old_reports)):
        if carried_to[index]:
            copy_record(reports, carried_to[index] - 1, old_reports, index)
    return reports


@kernel
def _update(
    states: Records,
    new_reports: Records,
    new_starts: Integers,
    heard: Integers,
    old_observers: Integers,
    old_starts: Integers,
    old_reports: Records,
    old_index: Integers,
    patience: _Patience,
) -> tuple[tuple[Integers, Integers, Records, Integers, Integers], list[tuple[int, int]]]:
    """Merge each observer's old tracks with what it just heard. Both are in order of address."""
    observers, starts = np.empty(len(states), np.int64), np.zeros(len(states) + 1, np.int64)
    report_index = np.empty(len(heard) + len(old_index), np.int64)
    previous = np.empty(len(report_index), np.int64)
    carried_to = np.zeros(len(old_reports), np.int64)  # One more than its new index, if still in use.
    report_count, count, row = len(new_reports), 0, 0
    new_addresses, old_addresses = addresses_of(new_reports), addresses_of(old_reports)
    lost = []
    for index in range(len(states)):
        own = states[index]
        observers[index] = own.address
        while row < len(old_observers) and old_observers[row] < own.address:
            row += 1
        known = row < len(old_observers) and old_observers[row] == own.address
        old, old_end = (old_starts[row], old_starts[row + 1]) if known else (0, 0)
        new, new_end = new_starts[index], new_starts[index + 1]
        while True:
            while (  # Most tracks simply go on.
                old < old_end and new < new_end and old_addresses[at(old_index, old)] == new_addresses[at(heard, new)]
            ):
                report_index[np.uint64(count)], previous[np.uint64(count)] = at(heard, new), old
                count, new, old = count + 1, new + 1, old + 1
            if new < new_end and (old == old_end or new_addresses[heard[new]] < old_addresses[old_index[old]]):
                report_index[count], previous[count] = heard[new], -1
                count, new = count + 1, new + 1
                continue
            if old == old_end:
                break
            silent = old_reports[old_index[old]]
            if own.time_s - silent.time_s > patience.max_age_s:
                is_in_range = _distance_now(own, silent) < _WELL_IN_RANGE * patience.range_m
                if is_in_range and not _may_have_arrived(silent, patience):
                    lost.append((own.address, silent.address))
            elif not _is_gone(own, silent, patience):
                if not carried_to[old_index[old]]:
                    report_count += 1
                    carried_to[old_index[old]] = report_count
                report_index[count], previous[count] = carried_to[old_index[old]] - 1, old
                count += 1
            old += 1
        starts[index + 1] = count

    all_fresh = report_count == len(new_reports)
    reports = new_reports if all_fresh else _with_carried(new_reports, old_reports, carried_to, report_count)
    return (observers, starts, reports, report_index[:count], previous[:count]), lost
