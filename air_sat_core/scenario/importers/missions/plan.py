"""QGroundControl's `.plan`, and the `.mission` that came before it."""

import math
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from air_sat_core.avionics.mission_items import FenceShape
from air_sat_core.common.errors import InputError
from air_sat_core.common.limits import MAX_GEOFENCE_CORNERS, MAX_GEOFENCES
from air_sat_core.files.json_file import read_json
from air_sat_core.scenario.importers.missions.document import MAX_BYTES, MAX_ITEMS, Document
from air_sat_core.scenario.importers.missions.parts import Part, Point, parse
from air_sat_core.scenario.importers.missions.patterns import PATTERNS
from air_sat_core.scenario.importers.zones.shapes import is_like_json, lowered

_SIGNS = re.compile(
    r'"fileType"\s*:\s*"\s*(Plan|Mission)|"(plannedHomePosition|groundStation)"|"(Simple|Complex)Item"', re.IGNORECASE
)
_ARDUPILOT = 3  # Of `MAV_AUTOPILOT`.
_Parameter = Annotated[float, BeforeValidator(lambda value: math.nan if value is None else value)]
_Parameters = Annotated[list[_Parameter], Field(max_length=7)]


def _coordinate(home: Any) -> Any:
    """Older files give home as an item."""
    return home.get("coordinate") if isinstance(home, dict) else home


class _Simple(Part):
    model_config = Part.model_config | {"allow_inf_nan": True}

    command: int
    frame: int
    params: _Parameters
    coordinate: _Parameters = Field(default_factory=list)
    """Older files have the last three parameters here."""
    do_jump_id: int | None = None


class _Mission(Part):
    items: list[dict[str, Any]] = Field(max_length=MAX_ITEMS)
    planned_home_position: (
        Annotated[list[float | None], Field(min_length=2, max_length=3), BeforeValidator(_coordinate)] | None
    ) = None
    vehicle_type: int = 0
    firmware_type: int = 0
    cruise_speed: float | None = Field(None, ge=0)
    hover_speed: float | None = Field(None, ge=0)


class _Polygon(Part):
    inclusion: bool
    polygon: list[Point] = Field(min_length=3, max_length=MAX_GEOFENCE_CORNERS)


class _Disc(Part):
    center: Point
    radius: float


class _Circle(Part):
    inclusion: bool
    circle: _Disc


class _Fence(Part):
    polygons: list[_Polygon] = Field(default_factory=list, max_length=MAX_GEOFENCES)
    circles: list[_Circle] = Field(default_factory=list, max_length=MAX_GEOFENCES)
    polygon: list[Point] = Field(default_factory=list, max_length=MAX_GEOFENCE_CORNERS)
    """Version 1 has only this, to stay in."""


class _Transects(Part):
    items: list[dict[str, Any]] = Field([], alias="Items", max_length=MAX_ITEMS)


def is_plan(head: str) -> bool:
    return bool(is_like_json(head) and _SIGNS.search(head))


def read_plan(path: Path) -> Document:
    whole, document = read_json(path, MAX_BYTES), Document(path)
    if not isinstance(whole, dict):
        raise InputError(f"{path}: not a plan: expected an object with a mission")
    whole = lowered(whole)
    if whole.get("complexitems"):
        raise InputError(f"{path}: its surveys were saved without their waypoints; save it again in QGroundControl")
    if "items" in whole:
        _read_mission(whole, "", document)
    elif whole.get("mission") is not None:
        _read_mission(whole["mission"], "mission", document)
    _read_fence(parse(_Fence, whole.get("geofence") or {}, "geoFence", document), document)
    if isinstance(rally := whole.get("rallypoints"), dict) and rally.get("points"):
        document.note("rally points are left out, so a return goes to home")
    return document


def _read_mission(values: Any, place: str, document: Document) -> None:
    mission, within = parse(_Mission, values, place, document), f"{place}." * bool(place)
    document.vehicle_type, document.is_for_ardupilot = mission.vehicle_type, mission.firmware_type == _ARDUPILOT
    document.cruise_m_s, document.hover_m_s = mission.cruise_speed, mission.hover_speed
    if mission.planned_home_position:
        latitude_deg, longitude_deg, up_m, *_ = (value or 0.0 for value in (*mission.planned_home_position, 0.0))
        document.set_home(f"{within}plannedHomePosition", latitude_deg, longitude_deg, up_m)
    seq_of: dict[int, int] = {}
    for index, item in enumerate(mission.items):
        here = f"{within}items[{index}]"
        kind = str(lowered(item).get("complexitemtype", "")).strip()
        if "TransectStyleComplexItem" in item or kind.lower() in ("survey", "corridorscan"):
            _add_transects(item, here, document, seq_of)
        elif pattern := PATTERNS.get(kind.lower()):
            pattern(item, here, document)
        elif kind:
            raise document.fault(here, f"a complex item of the kind {kind[:40]!r} cannot be flown")
        else:
            _add_simple(item, here, document, seq_of)
    document.aim_jumps(seq_of)


def _add_transects(values: dict[str, Any], place: str, document: Document, seq_of: dict[int, int]) -> None:
    """A survey or a corridor scan holds the items that it is flown by."""
    here = f"{place}.TransectStyleComplexItem"
    if not (items := parse(_Transects, values.get("TransectStyleComplexItem", {}), here, document).items):
        raise document.fault(place, "this survey was saved without its waypoints; save it again in QGroundControl")
    for index, item in enumerate(items):
        _add_simple(item, f"{here}.Items[{index}]", document, seq_of, place)


def _add_simple(values: Any, place: str, document: Document, seq_of: dict[int, int], parent: str = "") -> None:
    if "params" not in values and "param1" in values:
        values = values | {
            "params": [values.get(f"param{number}") for number in range(1, 5)],
            "doJumpId": values.get("id"),
        }
    item = parse(_Simple, values, place, document)
    params = item.params if len(item.params) == 7 else item.params + item.coordinate
    if len(params) != 7 or any(map(math.isinf, params)):
        raise document.fault(f"{place}.params", "expected 7 numbers, the last being latitude, longitude and altitude")
    if item.do_jump_id is not None:
        seq_of.setdefault(item.do_jump_id, len(document.items))
    document.add(parent or place, item.frame, item.command, params)


def _read_fence(fence: _Fence, document: Document) -> None:
    for index, one in enumerate(fence.polygons):
        document.fence.append((f"geoFence.polygons[{index}]", FenceShape(_side(one.inclusion), one.polygon)))
    for index, other in enumerate(fence.circles):
        shape = FenceShape(_side(other.inclusion), [other.circle.center], other.circle.radius)
        document.fence.append((f"geoFence.circles[{index}]", shape))
    if fence.polygon:
        document.fence.append(("geoFence.polygon", FenceShape("in", fence.polygon)))


def _side(is_inclusion: bool) -> str:
    return "in" if is_inclusion else "out"
