"""The geofences of a scenario's values, from those written in it and from the files that it names."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath, validate
from air_sat_core.common.twins import twin_among
from air_sat_core.files.text import user_path
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.ids import unused_id
from air_sat_core.scenario.importers.zones.fences import checked_fence, fences_of
from air_sat_core.scenario.importers.zones.reading import read_zones
from air_sat_core.scenario.importers.zones.zone import ZoneSettings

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
            settings, shared = _parted(entry, here)
            zones, remarks = read_zones(folder / user_path(str(entry["file"])), settings, projection())
            fences += fences_of(zones, projection(), ids, shared, here)
            notes += remarks
            continue
        if isinstance(entry, dict) and entry.get("id") is None:
            entry = entry | {"id": unused_id(f"fence-{index + 1}", ids)}
        fences.append(fence := checked_fence(entry, here))
        if first.setdefault(fence.id, index) != index:
            raise InputError(f"{here(('id',))}: duplicate id {fence.id!r}: geofences[{first[fence.id]}] has it too")
    return fences, notes


def _within(locate: Locate, path: KeyPath, key: KeyPath) -> str:
    return locate((*path, *key))


def _parted(entry: dict[str, Any], here: Locate) -> tuple[ZoneSettings, dict[str, Any]]:
    """How to take an entry's file, and the keys that hold for every zone of it."""
    given = {str(key): value for key, value in entry.items() if key != "file" and value is not None}
    if shape := next((key for key in given if key.startswith(_SHAPES)), None):
        raise InputError(f"{here((shape,))}: the file gives the shapes; write this one as a geofence of its own")
    own = {key: given.pop(key) for key in list(given) if twin_among(key, ZoneSettings.model_fields)}
    return validate(ZoneSettings, own, here), given
