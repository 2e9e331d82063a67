"""A mission's file of either format, and its fence as zones."""

from pathlib import Path

from air_sat_core.files.text import read_head
from air_sat_core.model.ids import as_id
from air_sat_core.scenario.importers.missions.document import Document
from air_sat_core.scenario.importers.missions.plan import is_plan, read_plan
from air_sat_core.scenario.importers.missions.wpl import is_wpl, read_wpl
from air_sat_core.scenario.importers.zones.zone import Zone


def is_mission(head: str) -> bool:
    return is_plan(head) or is_wpl(head)


def read_mission(path: Path) -> Document:
    head = read_head(path)
    return read_wpl(path) if is_wpl(head) or (head.strip() and "{" not in head and "[" not in head) else read_plan(path)


def name_of(path: Path) -> str:
    return as_id(path.name.partition(".")[0] or path.name)


def zones_of(document: Document) -> list[Zone]:
    zones = []
    for number, (place, (keep, points_deg, radius_m)) in enumerate(document.fence, 1):
        points = [list(point) for point in points_deg]
        shape = {"polygon_deg": points} if radius_m is None else {"centre_deg": points[0], "radius_m": radius_m}
        values = {"id": as_id(f"{name_of(document.path)[:20]}-fence-{number}"), "keep": keep, **shape}
        zones.append(Zone(f"{document.path}: {place}", values, stands_alone=True))
    if sum(shape.keep == "in" for _, shape in document.fence) > 1:
        document.note("its fence has several areas to stay in, and each of them holds")
    return zones
