"""One sky from the files of other programs: tracks, missions, zones, and at most one simulator's scenario."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.units import NMI
from air_sat_core.files.notes import some_of
from air_sat_core.model.ids import unused_id
from air_sat_core.model.rules import Minima
from air_sat_core.scenario import placing
from air_sat_core.scenario.importers.bluesky.traffic import bluesky_traffic
from air_sat_core.scenario.importers.converting import middle_of
from air_sat_core.scenario.importers.daidalus import daidalus_traffic
from air_sat_core.scenario.importers.formats import BLUESKY, DAIDALUS, MISSION, SCENARIO, ZONES, Files
from air_sat_core.scenario.importers.missions.traffic import home_of, mission_traffic
from air_sat_core.scenario.importers.recorded import recorded_traffic
from air_sat_core.scenario.importers.request import Imported, Request
from air_sat_core.scenario.importers.zones.reading import zones_traffic

_LISTS = ("flights", "geofences", "recorded")


def imported_sky(request: Request, files: Files) -> Imported:
    parts = list(_parts(request, files))
    notes = [*files.notes, *(note for part in parts for note in part.notes)]
    values: dict[str, Any] = {}
    for part in reversed(parts):
        values |= part.values
    if len(parts) > 1:
        for key in _LISTS:
            values[key] = [entry for part in parts for entry in part.values.get(key, ())]
            notes += _make_ids_unique(values[key], key)
        notes += _share_rules(values, [part.values for part in parts if part.values.keys() & {"flights", "recorded"}])
    if values.get("geofences") and not (values.get("flights") or values.get("recorded") or "origin" in request.given):
        latitude_deg, longitude_deg = middle_of(placing.geodetic_points(values))
        values["origin"] = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
    return Imported(values, tuple(notes))


def _parts(request: Request, files: Files) -> Iterator[Imported]:
    for path in files.of(SCENARIO):
        raise InputError(
            f"{path}: a scenario cannot be joined to other files; name them in it, under recorded or geofences"
        )
    simulated, missions, tracks = files.of(BLUESKY, DAIDALUS), files.of(MISSION), files.tracks()
    if len(simulated) + bool(tracks) > 1:
        raise InputError(
            f"{simulated[-1]}: has a plane and a clock of its own, so only missions and zones can be joined to it; "
            "import it alone, and name tracks in the result under recorded"
        )
    if tracks:
        yield recorded_traffic(request, files)
    for path in [*simulated, *missions]:
        importer = {BLUESKY: bluesky_traffic, DAIDALUS: daidalus_traffic, MISSION: mission_traffic}[files.formats[path]]
        values, notes = importer(request.about(path))
        if path not in simulated and len(simulated) + len(missions) + len(tracks) > 1:
            values, notes = _without_keep_in(values, notes)
        yield Imported(values, files.named(path, notes))
    if zones := files.of(ZONES):
        home = next(filter(None, (home_of(request.about(mission)) for mission in missions)), None)
        for path in zones:
            values, notes = zones_traffic(request.about(path), home)
            yield Imported(values, files.named(path, notes))


def _without_keep_in(values: dict[str, Any], notes: tuple[str, ...]) -> Imported:
    """A geofence binds every flight, and the others are not bound to this one's field."""
    kept = [fence for fence in values.get("geofences", ()) if fence.get("keep") != "in"]
    if not values.get("flights") or len(kept) == len(values.get("geofences", ())):
        return Imported(values, notes)
    return Imported(
        values | {"geofences": kept}, (*notes, "its inclusion fence is left out, as other traffic shares the sky")
    )


def _make_ids_unique(entries: Sequence[dict[str, Any]], what: str) -> list[str]:
    uses, renamed = Counter[str](), []
    for entry in entries:
        if "id" in entry and (unique := unused_id(entry["id"], uses)) != entry["id"]:
            entry["id"] = unique
            renamed.append(unique)
    return [f"{what} renamed, as another file has the id: {some_of(renamed)}"] * bool(renamed)


def _share_rules(values: dict[str, Any], flying: Sequence[dict[str, Any]]) -> list[str]:
    """The widest minima, for safety; and the least step and arrival radius, so that the smallest can fly."""
    each = [Minima.model_validate(part.get("minima", {})) for part in flying]
    if steps_s := [part["step_s"] for part in flying if "step_s" in part]:
        values["step_s"] = min(steps_s)
    if all(minima == each[0] for minima in each):
        return []
    widest = max(each, key=lambda minima: minima.separation_nmi)
    values["minima"] = widest.model_dump() | {"arrival_nmi": min(minima.arrival_nmi for minima in each)}
    return [
        f"the files call for different minima; the widest, {widest.separation_nmi * NMI:,.0f} m, is the default "
        "(minima.separation_m)"
    ]
