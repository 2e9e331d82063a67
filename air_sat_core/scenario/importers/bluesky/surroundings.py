"""The commands that set the wind, the areas and the protected zone."""

import math

from air_sat_core.common.limits import MAX_GEOFENCE_CORNERS
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.scenario.importers.bluesky import winds
from air_sat_core.scenario.importers.bluesky.areas import Area, box
from air_sat_core.scenario.importers.bluesky.arguments import Arguments
from air_sat_core.scenario.importers.bluesky.conflict import LEVEL_SHARE
from air_sat_core.scenario.importers.bluesky.sky import Play, Sky
from air_sat_core.scenario.importers.bluesky.sphere import Position

_TAXI_FT = 1_500.0


def delete(sky: Sky, given: Arguments, name: str) -> bool:
    """The wind or a shape. False if the name is neither."""
    if name == "WIND":
        _change_wind(sky, given, [])
    elif name not in sky.shapes:
        return False
    elif area := sky.shapes.pop(name):
        area.until_s = sky.time_s
        if area is sky.around.bounds:
            _bound(sky, given, None)
    return True


def _set_wind(sky: Sky, given: Arguments) -> None:
    if (spot := sky.spot(given)) and given.peek() in ("DEL", "DELETE"):
        _change_wind(sky, given, [])
    elif spot:
        if len(sky.around.winds) == winds.MAX_POINTS:
            raise given.fault(f"more than the limit of {winds.MAX_POINTS:,} points")
        _change_wind(sky, given, [*sky.around.winds, winds.read_profile(spot.position, given)])


def _change_wind(sky: Sky, given: Arguments, profiles: list[winds.Profile]) -> None:
    sky.everyone(given)
    sky.wind_changes |= bool(sky.created) and sky.created[0].logs[0][0] < sky.time_s
    sky.around.winds, sky.last_winds = profiles, profiles or sky.last_winds


def _define_shape(sky: Sky, given: Arguments) -> None:
    name = given.word()
    if not given:  # It asks about the shape.
        return
    area = None if given.command == "LINE" else _read_area(sky, name, given.command, given)
    was_bounds = name in sky.shapes and sky.shapes[name] is sky.around.bounds is not None
    if name in sky.shapes:
        delete(sky, given, name)
    sky.shapes[name] = area
    sky.areas += [area] if area else []
    if was_bounds:
        _bound(sky, given, area)


def _read_area(sky: Sky, name: str, kind: str, given: Arguments) -> Area | None:
    if len(given) > 2 * MAX_GEOFENCE_CORNERS + 2:
        raise given.fault(f"more than the limit of {MAX_GEOFENCE_CORNERS:,} corners")
    levels_m = _levels_m(given) if kind == "POLYALT" else (-math.inf, math.inf)
    corners: list[Position] = []
    while given and len(corners) != {"BOX": 2, "CIRCLE": 1}.get(kind):
        if (spot := sky.spot(given)) is None:
            return None
        corners.append(spot.position)
    radius_nmi = given.number("a radius in nmi") if kind == "CIRCLE" else 0.0
    if radius_nmi is None or len(corners) < {"BOX": 2, "CIRCLE": 1}.get(kind, 3):
        sky.notes.add(given.place, "not used, as it has too few corners, or no radius", name)
        return None
    levels_m = _levels_m(given) if given else levels_m
    return Area(name, given.place, sky.time_s, box(*corners) if kind == "BOX" else corners, radius_nmi * NMI, levels_m)


def _levels_m(given: Arguments) -> tuple[float, float]:
    top_ft, bottom_ft = given.altitude_ft(), given.altitude_ft()
    ends_m = math.inf if top_ft is None else top_ft * FOOT, -math.inf if bottom_ft is None else bottom_ft * FOOT
    return min(ends_m), max(ends_m)


def _set_bounds(sky: Sky, given: Arguments) -> None:
    if len(given) >= 4:
        _bound(sky, given, _read_area(sky, "DELAREA", "BOX", given))
    elif len(given) == 1 and sky.shapes.get(given.peek()):
        _bound(sky, given, sky.shapes[given.peek()])
    elif given.peek().startswith("OF"):
        _bound(sky, given, None)
    elif given:
        sky.notes.add(given.place, "not used, as it gives neither a box nor an area's name", given.command)


def _bound(sky: Sky, given: Arguments, area: Area | None) -> None:
    sky.everyone(given)
    sky.around.bounds = area


def _set_floor(sky: Sky, given: Arguments) -> None:
    sky.everyone(given)
    if (may_taxi := given.flag()) is not None:
        sky.around.floor_m = -math.inf if may_taxi else (given.altitude_ft() or _TAXI_FT) * FOOT


def _set_zone(sky: Sky, given: Arguments) -> None:
    is_radius = given.command == "ZONER"
    if (size := given.number("a radius in nmi" if is_radius else "a height in feet")) is None:
        return
    key, value, most = ("separation_nmi", size, 50.0) if is_radius else ("vertical_ft", LEVEL_SHARE * size, 10_000.0)
    if given or not 0.0 < value <= most:
        sky.notes.add(
            given.place, f"not used, as all aircraft share one minima.{key}, of up to {most:,g}", given.command
        )
    else:
        sky.minima[key] = value
        sky.notes.add(given.place, "the zone becomes the minima of the whole run", given.command)


SURROUNDINGS: dict[str, Play] = {
    **dict.fromkeys(("BOX", "CIRCLE", "LINE", "POLY", "POLYALT"), _define_shape),
    "AREA": _set_bounds,
    "TAXI": _set_floor,
    "WIND": _set_wind,
    "ZONEDH": _set_zone,
    "ZONER": _set_zone,
}
