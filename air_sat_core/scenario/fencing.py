"""The geofences of a scenario's values, from those written in it and from the files that it names."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath, NestedValueError, dotted, override, validate
from air_sat_core.common.twins import as_given
from air_sat_core.files.text import user_path
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.ids import unused_id
from air_sat_core.scenario.importers.geojson import Zone, read_zones
from air_sat_core.scenario.placing import in_metres

Locate = Callable[[KeyPath], str]
_SHAPES = ("centre", "radius", "polygon", "rings")


def read_geofences(
    entries: list[Any], folder: Path, projection: Callable[[], Projection], locate: Locate
) -> tuple[list[Geofence], tuple[str, ...]]:
    """And notes. The entries' own points are in metres already."""
    fences: list[Geofence] = []
    notes: tuple[str, ...] = ()
    written = [entry["id"] for entry in entries if isinstance(entry, dict) and isinstance(entry.get("id"), str)]
    ids, first = Counter(written), dict[str, int]()
    for index, entry in enumerate(entries):
        here = partial(_within, locate, ("geofences", index))
        if isinstance(entry, dict) and entry.get("file") is not None:
            zones, remarks = read_zones(folder / user_path(str(entry["file"])))
            found = _of_zones(zones, entry, projection(), here)
            fences += (one.model_copy(update={"id": unused_id(one.id, ids)}) for one in _united(found))
            notes += remarks
            continue
        if isinstance(entry, dict) and entry.get("id") is None:
            entry = entry | {"id": unused_id(f"fence-{index + 1}", ids)}
        fences.append(fence := _checked(entry, here))
        if first.setdefault(fence.id, index) != index:
            raise InputError(f"{here(('id',))}: duplicate id {fence.id!r}: geofences[{first[fence.id]}] has it too")
    return fences, notes


def _within(locate: Locate, path: KeyPath, key: KeyPath) -> str:
    return locate((*path, *key))


def _checked(values: Any, locate: Locate) -> Geofence:
    fence = validate(Geofence, values, locate)
    try:
        fence.check_outline()
    except NestedValueError as error:
        raise InputError(f"{locate(as_given(values, error.path)[0])}: {error}") from None
    return fence


def _of_zones(zones: Iterable[Zone], entry: dict[str, Any], projection: Projection, here: Locate) -> Iterator[Geofence]:
    """The entry's own keys hold for every zone of its file."""
    shared = {key: value for key, value in entry.items() if key != "file" and value is not None}
    if shape := next((key for key in shared if key.startswith(_SHAPES)), None):
        raise InputError(f"{here((shape,))}: the file gives the shapes; write this one as a geofence of its own")
    for place, values in zones:

        def locate(key: KeyPath, place: str = place) -> str:
            if key and key[0] in shared:
                return here(key)
            return (
                f"{place}: {dotted(key)}" if key and not str(key[0]).startswith(("centre", "poly", "rings")) else place
            )

        try:
            (placed,) = in_metres({"geofences": [override(values, shared)]}, projection)["geofences"]
        except NestedValueError as error:
            raise InputError(f"{place}: {error}") from None
        yield _checked(placed, locate)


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
