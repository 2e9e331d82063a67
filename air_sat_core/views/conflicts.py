"""The pairs that a display points out: inside the minima now, or soon on their present velocities."""

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Records
from air_sat_core.geometry.plane import ROUNDING_M, length
from air_sat_core.model.conflict_probe import probe


@kernel
def find_conflicts(
    states: Records, separation_m: float, vertical_m: float, look_ahead_s: float
) -> list[tuple[int, int, bool]]:
    """The indices of each pair, and whether it is inside the minima already."""
    fastest_m_s = 0.0
    for state in states:
        fastest_m_s = max(fastest_m_s, state.speed_m_s)
    reach_m, limit_m = separation_m + 2.0 * fastest_m_s * look_ahead_s, separation_m - ROUNDING_M
    pairs = []
    for first, second in probe(states, reach_m, look_ahead_s, limit_m, vertical_m):
        one, other = states[first], states[second]
        is_level = abs(other.up_m - one.up_m) < vertical_m - ROUNDING_M
        pairs.append(
            (first, second, is_level and length(other.east_m - one.east_m, other.north_m - one.north_m) < limit_m)
        )
    return pairs
