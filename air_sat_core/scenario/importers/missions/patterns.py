"""The complex items of a plan that are saved as a few figures, from which the waypoints follow."""

from collections.abc import Callable
from typing import Any

from pydantic import AliasChoices, ConfigDict, Field
from pydantic.alias_generators import to_pascal

from air_sat_core.avionics.mission_items import FROM_HOME, FROM_SEA_LEVEL, Cmd
from air_sat_core.common.limits import MAX_WAYPOINTS
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.scenario.importers.missions.document import Document
from air_sat_core.scenario.importers.missions.parts import Latitude, Longitude, Part, Point, parse
from air_sat_core.scenario.importers.zones.shapes import lowered


class _Landing(Part):
    approach: tuple[Latitude, Longitude, float] = Field(
        validation_alias=AliasChoices("landingApproachCoordinate", "loiterCoordinate")
    )
    land_coordinate: tuple[Latitude, Longitude, float]
    is_relative: bool = Field(validation_alias=AliasChoices("altitudesAreRelative", "loiterAltitudeRelative"))
    use_loiter_to_alt: bool = True
    loiter_radius: float = 0.0
    loiter_clockwise: bool = True
    use_do_change_speed: bool = False
    final_approach_speed: float = 0.0


class _Camera(Part):
    model_config = ConfigDict(alias_generator=to_pascal)

    distance_to_surface: float = Field(ge=0, le=1e5)
    adjusted_footprint_frontal: float = Field(ge=0)


class _Structure(Part):
    model_config = ConfigDict(alias_generator=to_pascal)

    polygon: list[Point] = Field(alias="polygon", min_length=3, max_length=MAX_WAYPOINTS)
    camera_calc: _Camera
    layers: int = Field(ge=1, le=MAX_WAYPOINTS)
    structure_height: float
    scan_bottom_alt: float
    entrance_altitude: float
    start_from_top: bool


def _add_landing(values: dict[str, Any], place: str, document: Document) -> None:
    landing = parse(_Landing, values, place, document)
    frame = FROM_HOME[0] if landing.is_relative else FROM_SEA_LEVEL[0]
    radius_m = landing.loiter_radius * (1 if landing.loiter_clockwise else -1)
    if landing.use_do_change_speed:
        document.add(place, frame, Cmd.DO_CHANGE_SPEED, (0, landing.final_approach_speed, 0, 0, 0, 0, 0))
    if landing.use_loiter_to_alt:
        document.add(place, frame, Cmd.NAV_LOITER_TO_ALT, (1, radius_m, 0, 1, *landing.approach))
    else:
        document.add(place, frame, Cmd.NAV_WAYPOINT, (0, 0, 0, 0, *landing.approach))
    is_vertical = "vtol" in str(lowered(values)["complexitemtype"]).lower()
    document.add(
        place, frame, Cmd.NAV_VTOL_LAND if is_vertical else Cmd.NAV_LAND, (0, 0, 0, 0, *landing.land_coordinate)
    )


def _add_structure(values: dict[str, Any], place: str, document: Document) -> None:
    """Round the structure once a layer, at the camera's distance, in and out by its first corner."""
    if "EntranceAltitude" not in values and "Altitude" in values:
        raise document.fault(place, "this structure scan is of version 2, which QGroundControl no longer reads either")
    scan = parse(_Structure, values, place, document)
    corners_deg = _widened(scan.polygon, scan.camera_calc.distance_to_surface)
    step_m = scan.camera_calc.adjusted_footprint_frontal * (-1 if scan.start_from_top else 1)
    start_m = scan.structure_height if scan.start_from_top else scan.scan_bottom_alt

    def add(corner_deg: tuple[float, float], up_m: float) -> None:
        document.add(place, FROM_HOME[0], Cmd.NAV_WAYPOINT, (0, 0, 0, 0, *corner_deg, up_m))

    add(corners_deg[0], scan.entrance_altitude)
    for layer in range(scan.layers):
        for corner_deg in (*corners_deg, corners_deg[0]):
            add(corner_deg, start_m + (layer + 0.5) * step_m)
    add(corners_deg[0], scan.entrance_altitude)


def _widened(corners_deg: list[tuple[float, float]], by_m: float) -> list[tuple[float, float]]:
    """Each side moved outwards, with each corner where its sides then meet."""
    projection = Projection(*corners_deg[0])
    points = [complex(*projection.to_local(*corner_deg)) for corner_deg in dict.fromkeys(corners_deg)]
    following = [*points[1:], points[0]]
    is_clockwise = sum((one.conjugate() * other).imag for one, other in zip(points, following, strict=True)) < 0
    normals = [
        (other - one) / (abs(other - one) or 1.0) * (1j if is_clockwise else -1j)
        for one, other in zip(points, following, strict=True)
    ]
    moved = (
        point + by_m * (before + after) / max(1.0 + (before.conjugate() * after).real, 1e-3)
        for point, before, after in zip(points, [normals[-1], *normals], normals, strict=False)
    )
    return [projection.to_geodetic(point.real, point.imag) for point in moved]


PATTERNS: dict[str, Callable[[dict[str, Any], str, Document], None]] = {
    "fwlandingpattern": _add_landing,
    "vtollandingpattern": _add_landing,
    "structurescan": _add_structure,
}
"""By `complexItemType`, in lower case."""
