"""The closest separation in each step, from saved tracks."""

import math

import numpy as np

from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, Records
from air_sat_core.geometry.neighbours import build_grid, find_partners, in_order
from air_sat_core.geometry.plane import length
from air_sat_core.model.navigation import is_jump
from air_sat_core.scoring.separation import pass_in_step


@kernel
def _closest_in_step(before: Records, after: Records, vertical_m: float, reach_m: float) -> float:
    closing_m = 0.0
    for index in range(len(before)):
        flown_m = length(after[index].east_m - before[index].east_m, after[index].north_m - before[index].north_m)
        closing_m = max(closing_m, 2.0 * flown_m)
    grid, found = build_grid(before, reach_m), np.empty(len(before) + 1, np.int64)
    least_m = math.inf
    for slot in range(len(before)):
        for partner in range(find_partners(grid, slot, min(reach_m, least_m) + closing_m, found)):
            one, other = in_order(grid, slot, found[partner])
            least_m = min(least_m, pass_in_step(before[one], after[one], before[other], after[other], vertical_m)[0])
    return min(least_m, reach_m)


@kernel
def note_closest(
    closest_m: Floats,
    bin_s: float,
    samples: Records,
    latest: Records,
    vertical_m: float,
    reach_m: float,
    separation_m: float,
    step_s: float,
) -> None:
    """Lower each bin of `closest_m` to the least distance of its steps, as `min_separation_nmi` measures it.

    `samples` are whole steps in order of time. `latest` carries each flight's last sample from call to call.
    """
    before, after, count = np.empty_like(samples), np.empty_like(samples), 0
    for index in range(len(samples)):
        sample = samples[index]
        last = latest[sample.flight]
        east_m, north_m = sample.east_m - last.east_m, sample.north_m - last.north_m
        has_jumped = is_jump(east_m, north_m, sample.speed_m_s, step_s, separation_m)
        if abs(sample.time_s - last.time_s - step_s) < step_s / 2.0 and not has_jumped:
            before[count], after[count] = last, sample
            count += 1
        latest[sample.flight] = sample
        if count and (index + 1 == len(samples) or samples[index + 1].time_s != sample.time_s):
            slot = min(int(max(sample.time_s - step_s + SLACK_S, 0.0) / bin_s), len(closest_m) - 1)
            closest_m[slot] = min(closest_m[slot], _closest_in_step(before[:count], after[:count], vertical_m, reach_m))
            count = 0
