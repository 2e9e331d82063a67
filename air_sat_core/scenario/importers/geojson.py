"""Geofences from GeoJSON (RFC 7946): polygons, and points that have a radius."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.twins import spellings
from air_sat_core.files.notes import printable, some_of
from air_sat_core.files.text import MEGABYTE, read_text
from air_sat_core.model.ids import as_id

_MAX_BYTES = 20 * MEGABYTE
_KEYS = {"keep": "keep", "from_s": "from_s", "until_s": "until_s"} | {
    twin: key + twin.removeprefix(name)
    for name, key in {"floor": "floor", "lower": "floor", "ceiling": "ceiling", "upper": "ceiling"}.items()
    for twin in spellings(f"{name}_m")
}
"""The key of a geofence that each property gives."""
_RADII = (*spellings("radius_m"), "radius")
"""Map editors write the last, in metres."""
_LIKE_A_LEVEL = re.compile("floor|ceiling|lower|upper|alt|height")
_GEOMETRIES = ("Polygon", "MultiPolygon", "Point", "MultiPoint", "LineString", "MultiLineString", "GeometryCollection")
_NO_GEOMETRY = "feature without a geometry"
_WGS_84 = re.compile(r"CRS:?84|EPSG:+(4326|4979|4258)$")


class Zone(NamedTuple):
    place: str
    values: dict[str, Any]
    """Those of a geofence, with its points in degrees."""


def read_zones(path: Path) -> tuple[list[Zone], tuple[str, ...]]:
    """And notes on what was left out."""
    text = read_text(path, _MAX_BYTES).content
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not valid GeoJSON: it is nested too deeply, or a number is too long") from None
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(f"{path}: not GeoJSON: expected an object with a type, such as FeatureCollection")
    system = _at(document, "crs", "properties", "name")
    if system and not _WGS_84.search(str(system)):
        raise InputError(
            f"{path}: its coordinates are in {printable(str(system))[:60]}; export it in WGS 84 (EPSG:4326)"
        )
    features = document.get("features") if _type_of(document) == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise InputError(f"{path}: features: expected a list")
    zones, skipped, unread = [], Counter[str](), dict[str, None]()
    for index, feature in enumerate(features):
        place = f"{path}: features[{index}]" if _type_of(document) == "FeatureCollection" else str(path)
        if not isinstance(feature, dict):
            raise InputError(f"{place}: expected an object")
        given = feature.get("properties") if isinstance(feature.get("properties"), dict) else {}
        properties = {key.strip().lower(): value for key, value in (given or {}).items() if value not in (None, "")}
        name = str(
            properties.get("name") or properties.get("id") or feature.get("id") or f"{path.stem[:24]}-{index + 1}"
        )
        values = {"id": as_id(name)} | {_KEYS[key]: value for key, value in properties.items() if key in _KEYS}
        unread |= dict.fromkeys(key for key in properties if key not in _KEYS and _LIKE_A_LEVEL.search(key))
        geometry = feature.get("geometry") if "geometry" in feature else feature
        zones += [Zone(place, values | shape) for shape in _shapes(geometry, properties, place, skipped)]
        if len(zones) > limits.MAX_GEOFENCES:
            raise InputError(f"{path}: more than the limit of {limits.MAX_GEOFENCES} geofences")
    notes = [f"{path.name}: {count:,} {kind} left out, as it has no area" for kind, count in skipped.items()]
    if not zones:
        raise InputError(f"{path}: has no polygon, and no point with a radius_m")
    if unread:
        notes.append(
            f"{path.name}: {some_of(unread, 5)} not read; levels are floor_m and ceiling_m, or the same in _ft"
        )
    return zones, tuple(map(printable, notes))


def _type_of(value: Any) -> str:
    """As the RFC spells it, if it is one of its types."""
    written = str(_at(value, "type")).strip()
    return next(
        (kind for kind in (*_GEOMETRIES, "Feature", "FeatureCollection") if kind.lower() == written.lower()), written
    )


def _at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _shapes(
    geometry: Any, properties: Mapping[str, Any], place: str, skipped: Counter[str]
) -> Iterator[dict[str, Any]]:
    kind, coordinates = _type_of(geometry) if geometry else _NO_GEOMETRY, _at(geometry, "coordinates")
    if kind not in (*_GEOMETRIES, _NO_GEOMETRY):
        raise InputError(f"{place}: {printable(kind)[:40]!r} is not a type of geometry, such as Polygon")
    radius = next((key for key in _RADII if key in properties), None)
    try:
        if kind == "GeometryCollection":
            for part in geometry["geometries"]:
                yield from _shapes(part, properties, place, skipped)
        elif kind == "Point" and radius:
            yield {"centre_deg": _turned(coordinates), "radius_m" if radius == "radius" else radius: properties[radius]}
        elif kind in ("Polygon", "MultiPolygon"):
            for rings in [coordinates] if kind == "Polygon" else coordinates:  # Apart, since parts may overlap.
                outline, *holes = ([_turned(position) for position in ring] for ring in rings)
                yield {"polygon_deg": outline, "rings_deg": holes}
        else:
            skipped[kind] += 1
    except InputError:
        raise
    except (TypeError, ValueError, KeyError, OverflowError):
        raise InputError(f"{place}: its coordinates are not those of a {kind}") from None


def _turned(position: Any) -> list[float]:
    """GeoJSON puts the longitude first, and may add a height."""
    if not isinstance(position, list):
        raise TypeError
    longitude_deg, latitude_deg, *_ = position
    return [float(latitude_deg), float(longitude_deg)]
