"""Zones from GeoJSON (RFC 7946): polygons, and points that have a radius."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.twins import convert, spellings
from air_sat_core.files.notes import printable
from air_sat_core.model.ids import as_id
from air_sat_core.scenario.importers.zones.shapes import at, lowered, shapes_of
from air_sat_core.scenario.importers.zones.uas import LAYER_KEYS, has_layer, uas_zones
from air_sat_core.scenario.importers.zones.zone import Remarks, Zone

_LEVELS = {"floor": "floor", "lower": "floor", "ceiling": "ceiling", "upper": "ceiling"}
_KEYS = {"keep": "keep", "from_s": "from_s", "until_s": "until_s"} | {
    twin: key + twin.removeprefix(name) for name, key in _LEVELS.items() for twin in spellings(f"{name}_m")
}
"""The key of a geofence that each property gives."""
_ABOVE_GROUND = {twin: f"{key}_m" for name, key in _LEVELS.items() for twin in spellings(f"{name}_agl_m")}
_LIKE_A_LEVEL = re.compile("floor|ceiling|lower|upper|alt|height")
_WGS_84 = re.compile(r"CRS:?84|EPSG:+(4326|4979|4258)$", re.IGNORECASE)


def check_system(document: Any, place: str) -> None:
    system = at(document, "crs", "properties", "name")
    if system and not _WGS_84.search(str(system).strip()):
        raise InputError(
            f"{place}: its coordinates are in {printable(str(system))[:60]}; export it in WGS 84 (EPSG:4326)"
        )


def feature_zones(
    feature: dict[str, Any], place: str, name: str, skipped: Counter[str], unread: dict[str, None], remarks: Remarks
) -> Iterator[Zone]:
    """`name` is for one that has none. Properties that look like levels, and are not read, go into `unread`."""
    properties = lowered(feature.get("properties"))
    name = str(properties.get("id") or feature.get("id") or name)
    values = {_KEYS[key]: value for key, value in properties.items() if key in _KEYS}
    above_ground_m = {
        _ABOVE_GROUND[key]: _height_m(properties, key, place) for key in properties if key in _ABOVE_GROUND
    }
    read = {*_KEYS, *_ABOVE_GROUND}
    for shape, layer in shapes_of(feature.get("geometry", feature), properties, place, skipped):
        if layer := layer or (has_layer(properties) and properties):
            read.update(LAYER_KEYS)
            for zone in uas_zones(properties, shape, layer, place, name, remarks):
                yield zone._replace(values=zone.values | values)
        else:
            yield Zone(place, {"id": as_id(str(properties.get("name") or name))} | values | shape, above_ground_m)
    like_levels = (key for key, value in properties.items() if _LIKE_A_LEVEL.search(key) or value in ("AGL", "agl"))
    unread |= dict.fromkeys(key for key in like_levels if key not in read)


def _height_m(properties: dict[str, Any], key: str, place: str) -> float:
    try:
        return convert(float(properties[key]), key, next(iter(spellings(key))))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{place}: {key}: {str(properties[key])[:40]!r} is not a number") from None
