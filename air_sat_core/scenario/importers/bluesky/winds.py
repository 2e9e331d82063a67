"""BlueSky's wind: profiles at points, weighted by the inverse square of their distance."""

import math
from bisect import bisect
from typing import NamedTuple

from air_sat_core.common import limits
from air_sat_core.common.units import FOOT, KNOT
from air_sat_core.files.notes import Place
from air_sat_core.model.wind import Layer, Wind
from air_sat_core.scenario.importers.bluesky.arguments import Arguments
from air_sat_core.scenario.importers.bluesky.sphere import Position, along, bearing_of, turn_deg

MAX_POINTS = 1_000
CALM_BELOW_M = 50.0 * FOOT


class Profile(NamedTuple):
    place: Place
    position: Position
    levels_m: list[float]
    velocities: list[complex]
    """North + east·i."""

    def at(self, up_m: float) -> complex:
        above = bisect(self.levels_m, up_m)
        if above in (0, len(self.levels_m)):
            return self.velocities[max(above - 1, 0)]
        (low_m, high_m), (low, high) = self.levels_m[above - 1 : above + 1], self.velocities[above - 1 : above + 1]
        return low + (high - low) * (up_m - low_m) / (high_m - low_m)


def read_profile(position: Position, given: Arguments) -> Profile:
    """A direction and a speed, or any number of those with an altitude before each."""
    if len(given) != 2 and (not given or len(given) % 3):
        raise given.fault(
            "a direction and a speed must follow the position, or an altitude and those two for each level"
        )
    layers = {}
    while given:
        altitude_ft = 0.0 if len(given) == 2 else given.altitude_ft() or 0.0
        from_deg, speed_kt = given.number("a direction in degrees"), given.number("a speed in knots")
        if from_deg is None or speed_kt is None or abs(speed_kt) * KNOT > limits.MAX_WIND_M_S:
            raise given.fault(f"each level needs a direction, and a speed of up to {limits.MAX_WIND_M_S / KNOT:.0f} kt")
        if not limits.MIN_ALTITUDE_FT <= altitude_ft <= limits.MAX_ALTITUDE_FT:
            raise given.fault(f"no aircraft flies at {altitude_ft:,g} ft")
        layers[altitude_ft * FOOT] = -along(from_deg, speed_kt * KNOT)
    if len(layers) > limits.MAX_WIND_LAYERS:
        raise given.fault(f"more than the limit of {limits.MAX_WIND_LAYERS} levels")
    return Profile(given.place, position, sorted(layers), [layers[up_m] for up_m in sorted(layers)])


def wind_at(profiles: list[Profile], position: Position, up_m: float) -> complex:
    if len(profiles) < 2:
        return profiles[0].at(up_m) if profiles else 0j
    total, weights = 0j, 0.0
    for profile in profiles:
        latitude_deg, longitude_deg = profile.position
        east_deg = turn_deg(longitude_deg, position[1]) * math.cos(math.radians((latitude_deg + position[0]) / 2.0))
        weight = 1.0 / (1e-20 + east_deg**2 + (position[0] - latitude_deg) ** 2)
        total, weights = total + weight * profile.at(up_m), weights + weight
    return total / weights


def scenario_wind(profiles: list[Profile], position: Position) -> Wind:
    """That over one place."""
    levels_m = sorted({up_m for profile in profiles for up_m in profile.levels_m})
    layers = []
    for up_m in levels_m[:: math.ceil(len(levels_m) / limits.MAX_WIND_LAYERS)]:
        velocity = wind_at(profiles, position, up_m)
        from_deg = round(bearing_of(-velocity), 2) % 360.0
        layers.append(Layer(altitude_m=up_m, from_deg=from_deg, speed_m_s=round(abs(velocity), 3)))
    return Wind(layers=tuple(layers)) if len(layers) > 1 else Wind(**layers[0].model_dump(exclude={"altitude_m"}))
