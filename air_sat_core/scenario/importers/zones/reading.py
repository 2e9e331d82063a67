"""A file of zones in any format, told by its content."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from air_sat_core.avionics.mission_items import Home
from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import validate
from air_sat_core.common.twins import convert, twin_among
from air_sat_core.files.json_file import read_json
from air_sat_core.files.notes import some_of
from air_sat_core.files.text import MEGABYTE, read_head
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.scenario.importers.missions.reading import is_mission, read_mission, zones_of
from air_sat_core.scenario.importers.request import Imported, Request
from air_sat_core.scenario.importers.zones.fences import in_degrees
from air_sat_core.scenario.importers.zones.geojson import check_system, feature_zones
from air_sat_core.scenario.importers.zones.shapes import is_like_json, lowered, type_of
from air_sat_core.scenario.importers.zones.uas import ed269_zones, is_ed269
from air_sat_core.scenario.importers.zones.zone import Remarks, Zone, ZoneSettings
from air_sat_core.scenario.model import Origin

_MAX_BYTES = 20 * MEGABYTE
_MAX_READ = 50_000
"""Of a country's zones, from which those near the origin are picked."""
_SIGNS = re.compile(
    r'"(UASZoneList|horizontalProjection|zoneAuthority)"|"(features|coordinates|geometries)"\s*:\s*\['
    r'|"type"\s*:\s*"\s*(Feature|(Multi)?Polygon)',
    re.IGNORECASE,
)
_LISTS = ("features", "uaszonelist", "uaszones", "zones")


def is_zones(head: str) -> bool:
    return bool(is_like_json(head) and _SIGNS.search(head))


def zones_traffic(request: Request, home: Home | None = None) -> Imported:
    """The `home` of a mission in the same sky stands for the ground's level and the origin, unless they are set."""
    settings, centre = request.take(ZoneSettings, "zones"), None
    if home and settings.ground_m is None:
        settings = settings.model_copy(update={"ground_m": home.up_m})
    if "origin" in request.given:
        origin = validate(Origin, request.given["origin"], lambda key: request.locate(("origin", *key)))
        centre = Projection(origin.latitude_deg, origin.longitude_deg)
    elif home:
        centre = Projection(home.latitude_deg, home.longitude_deg)
    elif settings.within_m:
        raise InputError(
            f"{request.locate(('zones', 'within_m'))}: also set origin.latitude_deg and origin.longitude_deg"
        )
    zones, notes = read_zones(request.path, settings, centre, "zones.")
    return Imported({"geofences": in_degrees(zones) if zones else []}, notes)


def read_zones(
    path: Path, settings: ZoneSettings, centre: Projection | None, group: str = ""
) -> tuple[list[Zone], tuple[str, ...]]:
    """With levels from sea level, and notes. `group` comes before the name of a setting in what is said."""
    remarks, notes = Remarks(path), tuple[str, ...]()
    if is_mission(read_head(path)):
        document = read_mission(path)
        read = document.notes()
        if not (zones := zones_of(document)):
            raise InputError(f"{path}: this mission has no fence")
        notes = document.notes()[len(read) :]
    else:
        zones = _read(path, remarks)
    if centre and settings.within_m:
        count, zones = len(zones), [zone for zone in zones if _distance_m(zone, centre) <= settings.within_m]
        if count > len(zones):
            remarks.add(f"{count - len(zones):,} zone(s) left out, as they are over {settings.within_m:,.0f} m away")
    corners = sum(len(ring) for zone in zones for ring in (zone.points_deg, *zone.values.get("rings_deg", ())))
    for count, most, what in (
        (len(zones), limits.MAX_GEOFENCES, "geofences"),
        (corners, limits.MAX_GEOFENCE_CORNERS, "corners"),
    ):
        if count > most:
            raise InputError(
                f"{path}: {count:,} {what}, more than the limit of {most:,}; "
                f"to take only the zones near the origin, set {group}within_m"
            )
    for zone in zones:
        for remark in zone.remarks:
            remarks.add(remark, zone.values["id"])
    return [_grounded(zone, settings.ground_m, group, remarks) for zone in zones], notes + remarks.texts()


def _read(path: Path, remarks: Remarks) -> list[Zone]:
    document = read_json(path, _MAX_BYTES)
    check_system(document, str(path))
    zones, skipped, unread = list[Zone](), Counter[str](), dict[str, None]()
    for number, (place, entry) in enumerate(_entries(document, path), 1):
        if not isinstance(entry, dict):
            raise InputError(f"{place}: expected an object")
        name = f"{path.name.partition('.')[0][:24]}-{number}"
        if is_ed269(entry) and type_of(entry) != "Feature":
            found = ed269_zones(entry, place, name, skipped, remarks)
        elif is_ed269(entry.get("properties")):
            found = ed269_zones(entry["properties"], f"{place}.properties", name, skipped, remarks)
        else:
            found = feature_zones(entry, place, name, skipped, unread, remarks)
        zones += islice(found, _MAX_READ + 1)
        if max(len(zones), number) > _MAX_READ:
            raise InputError(f"{path}: more than the limit of {_MAX_READ:,} zones in a file")
    if not zones:
        cause = "zone that restricts flight" if remarks.texts() else "polygon, and no point with a radius_m"
        raise InputError(f"{path}: has no {cause}")
    for kind, count in skipped.items():
        remarks.add(f"{count:,} {kind} left out, as it has no area")
    if unread:
        remarks.add(f"{some_of(unread, 5)} not read; levels are floor_m and ceiling_m, or the same in _ft or _agl_m")
    return zones


def _entries(document: Any, path: Path) -> Iterator[tuple[str, Any]]:
    """Each feature or zone, with its place."""
    key = next((key for key in document if key.strip().lower() in _LISTS), "") if isinstance(document, dict) else ""
    if key or isinstance(document, list):
        if not isinstance(entries := document[key] if key else document, list):
            raise InputError(f"{path}: {key}: expected a list")
        yield from ((f"{path}: {key}[{index}]", entry) for index, entry in enumerate(entries))
    elif type_of(document) == "FeatureCollection":
        raise InputError(f"{path}: features: expected a list")
    elif "type" in lowered(document) or is_ed269(document):
        yield str(path), document
    else:
        raise InputError(f"{path}: not GeoJSON or ED-269: expected an object with a type, features or UASZoneList")


def _distance_m(zone: Zone, centre: Projection) -> float:
    """0 where it is not known, so that the zone's own check says what is wrong."""
    import shapely

    points_m = [centre.to_local(*point_deg) for point_deg in zone.points_deg]
    if key := twin_among("radius_m", zone.values):
        radius_m = convert(zone.values[key], key, "radius_m")
        return math.hypot(*points_m[0]) - float(radius_m) if re.fullmatch(r"\d+\.?\d*", str(radius_m)) else 0.0
    return shapely.Polygon(points_m).distance(shapely.Point(0, 0)) if len(points_m) > 2 else 0.0


def _grounded(zone: Zone, ground_m: float | None, group: str, remarks: Remarks) -> Zone:
    heights_m = {key: up_m for key, up_m in zone.above_ground_m.items() if up_m or key != "floor_m"}
    if not heights_m:
        return zone
    if ground_m is None:
        cause = f"heights above ground are taken from sea level; set {group}ground_m"
    else:
        cause = f"heights above ground are taken from level ground at {ground_m:g} m"
    remarks.add(cause, zone.values["id"])
    levels_m = {key: up_m + (ground_m or 0.0) for key, up_m in heights_m.items()}
    values = {key: value for key, value in zone.values.items() if not twin_among(key, levels_m)} | levels_m
    if len(levels_m) == 1 and _is_upside_down(values):
        remarks.add("no floor is kept where the ground's level would put it above the ceiling", zone.values["id"])
        del values["floor_m"]
    return zone._replace(values=values)


def _is_upside_down(values: dict[str, Any]) -> bool:
    floor_m, ceiling_m = values.get("floor_m"), values.get("ceiling_m")
    return isinstance(floor_m, float) and isinstance(ceiling_m, float) and floor_m >= ceiling_m
