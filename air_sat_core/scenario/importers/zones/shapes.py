"""The areas of a GeoJSON geometry, as the keys of geofences."""

import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.twins import spellings
from air_sat_core.files.notes import printable

_RADII = (*spellings("radius_m"), "radius")
"""Map editors write the last, in metres."""
_GEOMETRIES = (
    *("Polygon", "MultiPolygon", "Point", "MultiPoint", "LineString", "MultiLineString", "GeometryCollection"),
    "Circle",  # ED-269's own.
)
_NO_GEOMETRY = "feature without a geometry"
_MAX_DEPTH = 20


def is_like_json(head: str) -> bool:
    """After any comments, so that the reader may say what is wrong with them."""
    lines = (line.strip("\ufeff \t") for line in head.splitlines())
    return next((line for line in lines if line and not line.startswith(("//", "/*", "#", "```"))), "")[:1] in (
        "{",
        "[",
    )


def type_of(value: Any) -> str:
    """As the RFC spells it, if it is one of its types."""
    written = str(at(value, "type")).strip()
    return next(
        (kind for kind in (*_GEOMETRIES, "Feature", "FeatureCollection") if kind.lower() == written.lower()), written
    )


def at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def lowered(values: Any) -> dict[str, Any]:
    """With its keys in lower case, and without those that are left blank."""
    given = values if isinstance(values, dict) else {}
    return {key.strip().lower(): _bounded(value) for key, value in given.items() if value not in (None, "")}


def _bounded(value: Any) -> Any:
    """JSON's whole numbers may be too large for a float. As text, they are read as infinite and refused."""
    return str(value) if isinstance(value, int) and abs(value) > sys.float_info.max else value


def shapes_of(
    geometry: Any, properties: Mapping[str, Any], place: str, skipped: Counter[str], layer: Any = None, depth: int = 0
) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each with its layer, if it has one as in ED-318. Geometries without an area are counted in `skipped`."""
    kind, coordinates = type_of(geometry) if geometry else _NO_GEOMETRY, at(geometry, "coordinates")
    if kind not in (*_GEOMETRIES, _NO_GEOMETRY):
        raise InputError(f"{place}: {printable(kind)[:40]!r} is not a type of geometry, such as Polygon")
    if depth > _MAX_DEPTH:
        raise InputError(f"{place}: its geometries are nested too deeply")
    layer, sizes = (
        at(geometry, "layer") or layer,
        {**properties, **lowered(geometry), **lowered(at(geometry, "extent"))},
    )
    key = next((key for key in _RADII if key in sizes), None)
    radius = {"radius_m" if key == "radius" else key: sizes[key]} if key else {}
    try:
        if kind == "GeometryCollection":
            for part in geometry["geometries"]:
                yield from shapes_of(part, properties, place, skipped, layer, depth + 1)
        elif kind == "Circle" or (kind in ("Point", "MultiPoint") and radius):
            for centre in coordinates if kind == "MultiPoint" else [geometry.get("center") or coordinates]:
                yield {"centre_deg": _turned(centre, place), **radius}, layer
        elif kind in ("Polygon", "MultiPolygon"):
            for rings in [coordinates] if kind == "Polygon" else coordinates:  # Apart, since parts may overlap.
                outline, *holes = ([_turned(position, place) for position in ring] for ring in rings)
                if not outline:
                    raise ValueError
                yield {"polygon_deg": outline, "rings_deg": holes}, layer
        else:
            skipped[kind] += 1
    except InputError:
        raise
    except (TypeError, ValueError, KeyError, OverflowError):
        raise InputError(f"{place}: its coordinates are not those of a {kind}") from None


def _turned(position: Any, place: str) -> list[float]:
    """GeoJSON puts the longitude first, and may add a height."""
    if not isinstance(position, list):
        raise TypeError
    longitude_deg, latitude_deg = map(float, position[:2])
    if not (abs(latitude_deg) <= 90.0 and abs(longitude_deg) <= 360.0):
        raise InputError(
            f"{place}: {longitude_deg:g}, {latitude_deg:g} is not a longitude and then a latitude, in degrees of WGS 84"
        )
    return [latitude_deg, longitude_deg]
