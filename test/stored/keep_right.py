import math

from air_sat_core.planners import Command, Settings


class KeepRight:
    """Turns right while anyone is close ahead."""

    class Settings(Settings):
        turn_deg: float = 30.0
        watch_radii: float = 5.0

    def __init__(self, settings, rules):
        self.turn_rad = math.radians(settings.turn_deg)
        self.watch_m = settings.watch_radii * rules.minima.separation_nmi * 1852

    def decide(self, own, traffic):
        direct_rad = math.atan2(own.waypoint_north_m - own.north_m, own.waypoint_east_m - own.east_m)
        for other in traffic:
            east_m, north_m = other.east_m - own.east_m, other.north_m - own.north_m
            ahead_m = east_m * math.cos(direct_rad) + north_m * math.sin(direct_rad)
            if ahead_m > 0 and math.hypot(east_m, north_m) < self.watch_m:
                return Command(heading_rad=direct_rad - self.turn_rad)
        return Command(heading_rad=direct_rad)
