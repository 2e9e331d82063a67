"""Section III of Archibald 2008, slowly and word for word, in nautical miles and degrees."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

TURNS_DEG = (5, 2.5, 0, -2.5, -5)  # Clockwise.
NEAR_MISS, COLLISION, BETA, LAMBDA = 5.0, 300 / 6076.115, 2 / 3, 0.001


@dataclass(frozen=True)
class Plane:
    address: int
    at: tuple
    to: tuple
    heading_deg: float
    speed_kt: float
    delay_s: float
    flight_time_s: float

    def velocity(self, turn_deg):
        angle = math.radians(self.heading_deg + turn_deg)
        return np.array([math.sin(angle), math.cos(angle)]) * self.speed_kt

    def rank(self):
        return (math.dist(self.at, self.to) <= 5, self.delay_s, self.flight_time_s, -self.address)


@functools.cache
def approach(one, turn, other, other_turn, look_ahead_s):
    """d(i, k) and d_min(i, k)."""
    gap, closing = np.subtract(other.at, one.at), other.velocity(other_turn) - one.velocity(turn)
    if gap @ closing >= 0:
        return 0, math.inf
    ends = [math.dist(plane.at, plane.to) / plane.speed_kt for plane in (one, other)]
    hours = min(-(gap @ closing) / (closing @ closing), look_ahead_s / 3600, *ends)
    return one.speed_kt * hours, float(np.linalg.norm(gap + closing * hours))


def normalised(mass):
    mass = np.asarray(mass, float)
    return mass / mass.sum() if mass.sum() else np.full(5, 0.2)


def sigma(plane):
    """Eq. 7."""
    direct = math.degrees(math.atan2(plane.to[0] - plane.at[0], plane.to[1] - plane.at[1]))
    off = [abs((direct - plane.heading_deg + 180) % 360 - 180 - turn) for turn in TURNS_DEG]
    table = {1: (3, 3), 2: (2, 2), 3: (2, 1.1), 4: (1.1, 1), 5: (1.1, 1)}
    return normalised([table[sorted(off).index(angle) + 1][angle > 5] for angle in off])


class Model:
    """What the planes in one aircraft's view make of each other."""

    def __init__(self, view, look_ahead_s):
        self.view, self.look_ahead_s = view, look_ahead_s

    def clear(self, one, other):
        """Eq. 9."""
        misses = [[approach(one, a, other, b, self.look_ahead_s)[1] for b in TURNS_DEG] for a in TURNS_DEG]
        return (np.array(misses) > NEAR_MISS).astype(float)

    def parents(self, plane):
        return [other for other in self.view if other.rank() > plane.rank() and not self.clear(plane, other).all()]

    def rejectability(self, plane):
        """Eq. 4 to 6."""
        weights = np.zeros(5)
        for (option, turn), parent in itertools.product(enumerate(TURNS_DEG), self.parents(plane)):
            distance, miss = approach(plane, turn, parent, 0, self.look_ahead_s)
            if miss <= NEAR_MISS:
                alpha = (1 / distance) ** BETA
                if distance <= 3 * NEAR_MISS:
                    alpha *= 1 + (NEAR_MISS - miss) / NEAR_MISS
                weights[option] += 2 * alpha if miss <= COLLISION else alpha
        return normalised(weights)

    def full(self, plane):
        """Eq. 8 to 14."""
        parents = self.parents(plane)
        matrices = [self.clear(plane, parent) for parent in parents]
        return self._marginal(plane, matrices, [1] * len(parents), [self.full(parent) for parent in parents])

    def simplified(self, plane):
        """Eq. 15 to 18."""
        groups = [[p for p in self.parents(plane) if sigma(p).argmax() == option] for option in range(5)]
        groups = [group for group in groups if group]
        matrices = [sum(self.clear(plane, member) for member in group) for group in groups]
        masses = [np.mean([sigma(member) for member in group], axis=0) for group in groups]
        return self._marginal(plane, matrices, [len(group) for group in groups], masses)

    def _marginal(self, plane, matrices, counts, masses):
        if not matrices:
            return sigma(plane)
        rho = np.zeros(5)
        for joint in itertools.product(range(5), repeat=len(matrices)):
            columns = (n * normalised(matrix[:, u]) for n, matrix, u in zip(counts, matrices, joint, strict=True))
            rho += normalised(sum(columns)) * math.prod(mass[u] for mass, u in zip(masses, joint, strict=True))
        return LAMBDA * sigma(plane) + (1 - LAMBDA) * rho
