"""Missions and zones about one home, written as ground stations and authorities write them."""

import json
from pathlib import Path

import pyproj

from air_sat_core.common.settings import dotted
from air_sat_core.scenario.importers.request import Request

HOME = (52.2, 5.1, 30.0)
WAYPOINT, LOITER, TURNS, LOITER_TIME, RETURN, LAND, TAKEOFF = range(16, 23)
DELAY, JUMP, SPEED = 93, 177, 178
_EARTH = pyproj.Geod(ellps="WGS84")


def at(east_m, north_m):
    """Latitude and longitude."""
    longitude, latitude, _ = _EARTH.fwd(HOME[1], HOME[0], 0, north_m)
    longitude, latitude, _ = _EARTH.fwd(longitude, latitude, 90, east_m)
    return [latitude, longitude]


def item(command, *params, point_m=None, up_m=0, frame=3):
    """Frame, command and the seven parameters."""
    return [frame, command, *params, *[0] * (4 - len(params)), *(at(*point_m) if point_m else (0, 0)), up_m]


def to(east_m, north_m, up_m=60, hold_s=0, **more):
    return item(WAYPOINT, hold_s, point_m=(east_m, north_m), up_m=up_m, **more)


def simple(one, number=0):
    return {"type": "SimpleItem", "frame": one[0], "command": one[1], "params": one[2:], "doJumpId": number}


def plan_values(*items, fence=None, **more):
    listed = [one if isinstance(one, dict) else simple(one, number) for number, one in enumerate(items, 1)]
    mission = {"plannedHomePosition": HOME, "vehicleType": 2, "hoverSpeed": 8, "cruiseSpeed": 17, "items": listed}
    return {"fileType": "Plan", "geoFence": fence or {}, "mission": mission | more, "version": 1}


def wpl_text(*items, version=110):
    listed = [[0, WAYPOINT, 0, 0, 0, 0, *HOME]] * (version == 110) + list(items)
    lines = ("\t".join(map(str, (number, int(not number), *one, 1))) for number, one in enumerate(listed))
    return "\n".join((f"QGC WPL {version}", *lines)) + "\n"


def saved(name, content):
    (path := Path(name)).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path


def request(path, **settings):
    return Request(path, {key.replace("__", "."): value for key, value in settings.items()}, dotted)


def spoilt(value, place, other):
    """A copy of nested values, in which the one at this count is `other`."""
    value = json.loads(json.dumps(value))
    holders, slots = [value], []
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            slots.append((holder, key))
            holders += [holder[key]] * isinstance(holder[key], dict | list)
    holder, key = slots[place % len(slots)]
    holder[key] = other
    return value


ODD_VALUES = (
    None,
    "",
    "x",
    "7",
    True,
    -1,
    0,
    3,
    1e30,
    -1e30,
    10**400,
    float("nan"),
    float("inf"),
    [],
    {},
    [[]],
    [1, 2],
)
