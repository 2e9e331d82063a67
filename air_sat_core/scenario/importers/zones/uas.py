"""Geographical zones for unmanned aircraft: EUROCAE's ED-269, and what ED-318 adds to GeoJSON."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.units import FOOT
from air_sat_core.model.ids import as_id
from air_sat_core.scenario.importers.zones.shapes import lowered, shapes_of
from air_sat_core.scenario.importers.zones.zone import Remarks, Zone

_UNITS_M = {"M": 1.0, "FT": FOOT}
_REFERENCES = ("AGL", "AMSL", "WGS84")
_OPEN_TO_SOME = ("REQ_AUTHORISATION", "REQ_AUTHORIZATION", "CONDITIONAL", "USPACE")
LAYER_KEYS = (
    *("uomdimensions", "lowerlimit", "lowerverticalreference", "upperlimit", "upperverticalreference"),
    *("uom", "lower", "lowerreference", "upper", "upperreference"),
)


def is_ed269(zone: Any) -> bool:
    volumes = lowered(zone).get("geometry")
    return isinstance(volumes, list) or "horizontalprojection" in lowered(volumes)


def has_layer(properties: Mapping[str, Any]) -> bool:
    """Some authorities publish ED-269's limits among a feature's properties."""
    return "uomdimensions" in properties


def ed269_zones(zone: Any, place: str, name: str, skipped: Counter[str], remarks: Remarks) -> Iterator[Zone]:
    properties = lowered(zone)
    volumes = properties["geometry"]
    if not volumes:
        skipped["zone without a geometry"] += 1
    for index, volume in enumerate(volumes if isinstance(volumes, list) else [volumes]):
        here, layer = f"{place}.geometry[{index}]", lowered(volume)
        if "horizontalprojection" not in layer:
            raise InputError(f"{here}: has no horizontalProjection")
        for shape, _ in shapes_of(layer["horizontalprojection"], {}, here, skipped):
            if "radius_m" in shape:  # ED-269 has one unit for all of a volume.
                shape["radius_m"] = _number(shape["radius_m"], "radius", here) * _unit_m(layer, here)
            yield from uas_zones(properties, shape, layer, here, name, remarks)


def uas_zones(
    properties: Mapping[str, Any], shape: dict[str, Any], layer: Any, place: str, name: str, remarks: Remarks
) -> Iterator[Zone]:
    """Those of one volume. `name` is for a zone that has none."""
    name = as_id(str(properties.get("identifier") or _text(properties.get("name")) or name))
    restriction = str(properties.get("restriction") or properties.get("type")).strip().upper()
    if restriction == "NO_RESTRICTION":
        remarks.add("left out, as they restrict nothing", name)
        return
    said = ["kept out of, though they may be entered with leave or on conditions"] * (restriction in _OPEN_TO_SOME)
    if _has_times(properties):
        said.append("in force throughout, as a run has no date")
    levels_m, above_ground_m = _levels_m(lowered(layer), place, said)
    for part in _mended(shape, said):
        yield Zone(place, {"id": name} | levels_m | part, above_ground_m, tuple(said))


def _text(name: Any) -> Any:
    """ED-318 gives a name in several languages."""
    return lowered(name[0]).get("text") if isinstance(name, list) and name else name


def _has_times(properties: Mapping[str, Any]) -> bool:
    periods = properties.get("applicability") or properties.get("limitedapplicability") or []
    return any(
        period and str(period.get("permanent")).strip().upper() not in ("YES", "TRUE")
        for period in map(lowered, periods if isinstance(periods, list) else [periods])
    )


def _number(value: Any, key: str, place: str) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{place}: the {key} {str(value)[:40]!r} is not a number")


def _unit_m(layer: Mapping[str, Any], place: str) -> float:
    if (unit := layer.get("uomdimensions", layer.get("uom"))) is None:
        if "horizontalprojection" in layer:
            raise InputError(f"{place}: has no uomDimensions, so its unit is not known; give M or FT")
        unit = "M"  # ED-318's default.
    if (size_m := _UNITS_M.get(str(unit).strip().upper())) is None:
        raise InputError(f"{place}: the unit {str(unit)[:40]!r} is neither M nor FT")
    return size_m


def _levels_m(layer: Mapping[str, Any], place: str, said: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    """From sea level, and from the ground."""
    from_sea_m: dict[str, float] = {}
    from_ground_m: dict[str, float] = {}
    for side, key in (("lower", "floor_m"), ("upper", "ceiling_m")):
        if (given := layer.get(f"{side}limit", layer.get(side))) is None:
            continue
        level_m = _number(given, f"{side} limit", place) * _unit_m(layer, place)
        reference = str(layer.get(f"{side}verticalreference", layer.get(f"{side}reference", ""))).strip().upper()
        if level_m >= limits.MAX_ALTITUDE_FT * FOOT - 9_000.0 and side == "upper":
            continue  # Such as 99999, for no limit.
        if reference not in _REFERENCES and (level_m or side == "upper"):
            raise InputError(f"{place}: the {side} limit's reference {reference[:40]!r} is not AGL, AMSL or WGS84")
        if reference == "WGS84":
            said.append("heights above the ellipsoid are taken to be above sea level")
        if side == "upper" or level_m > 0.0:  # From the surface, nothing may pass beneath.
            (from_ground_m if reference == "AGL" else from_sea_m)[key] = level_m
    for levels_m in (from_sea_m, from_ground_m):
        if levels_m.get("ceiling_m") == 0.0:
            del levels_m["ceiling_m"]
            said.append("an upper limit of 0 is taken for none")
    return from_sea_m, from_ground_m


def _mended(shape: dict[str, Any], said: list[str]) -> list[dict[str, Any]]:
    """Published outlines often touch or cross themselves, and they are not the user's to edit."""
    import shapely

    rings = [shape.get("polygon_deg", []), *shape.get("rings_deg", [])]
    if min(map(len, rings)) < 4 or all(shapely.LinearRing(ring).is_simple for ring in rings):
        return [shape]
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.Polygon(rings[0], rings[1:]))))
    outlines = [shapely.get_rings(part) for part in parts if part.area > 1e-12]
    said.append("an outline that crosses itself is taken for the areas that it encloses")
    listed = ([shapely.get_coordinates(ring).tolist() for ring in outline] for outline in outlines)
    return [{"polygon_deg": outline, "rings_deg": holes} for outline, *holes in listed] or [shape]
