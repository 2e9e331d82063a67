"""Zones as checked geofences."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath, NestedValueError, dotted, override, validate
from air_sat_core.common.twins import as_given
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.ids import unused_id
from air_sat_core.scenario.importers.converting import middle_of
from air_sat_core.scenario.importers.zones.zone import Zone
from air_sat_core.scenario.placing import in_metres

Locate = Callable[[KeyPath], str]


def checked_fence(values: Any, locate: Locate) -> Geofence:
    fence = validate(Geofence, values, locate)
    try:
        fence.check_outline()
    except NestedValueError as error:
        raise InputError(f"{locate(as_given(values, error.path)[0])}: {error}") from None
    return fence


def fences_of(
    zones: Sequence[Zone], projection: Projection, ids: Counter[str], shared: Mapping[str, Any], here: Locate
) -> list[Geofence]:
    """With ids that are not yet among `ids`. The keys of `shared`, which are written `here`, hold for every zone."""
    fences = [_placed(zone, projection, shared, here) for zone in zones]
    found = fences if any(zone.stands_alone for zone in zones) else _united(fences)
    return [fence.model_copy(update={"id": unused_id(fence.id, ids)}) for fence in found]


def in_degrees(zones: Sequence[Zone]) -> list[dict[str, Any]]:
    """The values of their geofences, for a scenario whose origin is not yet known."""
    projection = Projection(*middle_of([(zone.points_deg[0][0], zone.points_deg[0][1]) for zone in zones]))

    def turned(points_m: Iterable[tuple[float, float]]) -> list[list[float]]:
        return [[round(angle_deg, 12) for angle_deg in projection.to_geodetic(*point_m)] for point_m in points_m]

    listed = []
    for fence in fences_of(zones, projection, Counter(), {}, dotted):
        values = fence.model_dump(exclude_defaults=True, exclude={"centre_m", "polygon_m", "rings_m"})
        if fence.centre_m:
            listed.append(values | {"centre_deg": turned([fence.centre_m])[0]})
        else:
            outline, *others = map(turned, fence.outline_m)
            listed.append(values | {"polygon_deg": outline} | ({"rings_deg": others} if others else {}))
    return listed


def _placed(zone: Zone, projection: Projection, shared: Mapping[str, Any], here: Locate) -> Geofence:
    def locate(key: KeyPath) -> str:
        if key and key[0] in shared:
            return here(key)
        is_named = key and not str(key[0]).startswith(("centre", "poly", "rings"))
        return f"{zone.place}: {dotted(key)}" if is_named else zone.place

    try:
        (placed,) = in_metres({"geofences": [override(zone.values, shared)]}, projection)["geofences"]
    except NestedValueError as error:
        raise InputError(f"{zone.place}: {error}") from None
    return checked_fence(placed, locate)


def _united(fences: Iterable[Geofence]) -> Iterator[Geofence]:
    """Every fence must be obeyed, so the areas of one file to stay in, at like levels and times, become one."""

    def likeness(fence: Geofence) -> tuple[bool, tuple[float, ...]]:
        return fence.keep == "in", (*fence.levels_m, *fence.times_s) if fence.keep == "in" else ()

    for (keeps_in, _), group in groupby(sorted(fences, key=likeness), likeness):
        members = list(group)
        yield from [_union(members)] if keeps_in and len(members) > 1 else members


def _union(fences: list[Geofence]) -> Geofence:
    import shapely

    whole = shapely.union_all([fence.area() for fence in fences])
    first, *others = (tuple(ring.coords)[:-1] for ring in shapely.get_rings(shapely.get_parts(whole)))
    return fences[0].model_copy(
        update={"centre_m": None, "radius_m": None, "polygon_m": first, "rings_m": tuple(others)}
    )
