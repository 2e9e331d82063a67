"""The controller's and the pilots' criteria (section 2.2). The airline's is `Candidate.cost_m2`."""

import numpy as np

from air_sat_core.common.records import Flags, Floats
from air_sat_core.geometry.plane import ROUNDING_M
from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.paths import REJOIN, START, TINY, Paths, Points, cross, unit


class Sampler:
    """Looks at the manoeuvres of one encounter at regular times. Its axes are aircraft, time and intruder."""

    def __init__(self, encounter: Encounter, standard_m: float, sample_s: float) -> None:
        paths, count = encounter.paths, encounter.count
        self._standard_m, self._speeds_m_s = standard_m, encounter.limits.speeds_m_s[:, None, None, :]
        self._all, self._count = np.arange(len(paths.end_s)), count
        times_s = np.arange(paths.times_s[0, START], paths.times_s[:count, REJOIN].max(), sample_s)
        self._times_s = np.tile(times_s, (len(self._all), 1))
        is_flying = self._times_s < paths.end_s[:, None]
        self._is_flying = is_flying[:count]
        height_m = paths.height_m(self._all, self._times_s)
        is_level = abs(self._relative(height_m)) < encounter.vertical_m - ROUNDING_M
        is_other = self._all != self._all[:count, None, None]
        self._meets: Flags = is_level & is_other & is_flying.T & self._is_flying[..., None]

    def alerts(self, paths: Paths) -> int:
        """A_k of eq. 6: one for each pair at each time that it is within the standard."""
        is_close = abs(self._relative(paths.position_m(self._all, self._times_s))) < self._standard_m
        return int(np.count_nonzero(is_close & self._meets & (self._all > self._all[: self._count, None, None])))

    def flexibility_m_s(self, paths: Paths) -> Floats:
        """F_ik for each aircraft: the speeds on its track that are in no velocity obstacle, summed over time."""
        offset_m = self._relative(paths.position_m(self._all, self._times_s))
        velocity_m_s = paths.velocity_m_s(self._all, self._times_s)
        track = unit(velocity_m_s[: self._count, :, None])
        slowest, fastest = self._speeds_m_s[..., 0], self._speeds_m_s[..., 1]
        low, high = np.clip(_obstacle(offset_m, track, velocity_m_s.T, self._standard_m), slowest, fastest)
        is_blocked = self._meets & (low < high)
        # With both ends sorted, what is free lies between one obstacle's end and the next one's beginning.
        low, high = (np.sort(np.where(is_blocked, end, fastest)) for end in (low, high))
        free = (low[..., :1] - slowest)[..., 0] + np.maximum(low[..., 1:] - high[..., :-1], 0.0).sum(axis=-1)
        return (free * self._is_flying).sum(axis=1)

    def _relative(self, values: Floats | Points) -> Points:
        return values.T - values[: self._count, :, None]  # type: ignore[return-value]


def _obstacle(offset_m: Points, track: Points, intruder_m_s: Points, standard_m: float) -> tuple[Floats, Floats]:
    """The speeds between which the relative velocity points into the intruder's circle. From inside, all do."""
    distance_m = abs(offset_m) + TINY
    sine = np.minimum(standard_m / distance_m, 1.0)
    cosine = np.sqrt(1.0 - sine * sine)
    low, high = np.full(sine.shape, -np.inf), np.full(sine.shape, np.inf)
    for side in (1.0, -1.0):  # Within each edge of the cone, speed × gain > need.
        edge = offset_m * (side * cosine - 1j * sine)
        gain, need = cross(edge, track), cross(edge, intruder_m_s)
        bound = need / np.where(gain == 0.0, TINY, gain)
        low, high = np.where(gain >= 0, np.maximum(low, bound), low), np.where(gain < 0, np.minimum(high, bound), high)
    return np.where(sine < 1.0, low, -np.inf), np.where(sine < 1.0, high, np.inf)
