"""Between WGS-84 and the flat plane in which everything flies."""

import math
from typing import Any, TypeVar

import numpy as np

from air_sat_core.common.records import Floats

Values = TypeVar("Values", float, Floats)

EXTENT_NMI = 1_000.0
"""How far from the origin geodetic input is accepted. The scale error there is 1.4%; at 250 nmi, 0.09%."""

_PROBE_M = 100.0
"""A direction is carried across by a point this far ahead."""


class Projection:
    """Azimuthal equidistant about an origin, by PROJ: distance and bearing from the origin are exact."""

    def __init__(self, latitude_deg: float, longitude_deg: float, sphere_radius_m: float | None = None) -> None:
        """With a radius, degrees are those of a program whose Earth is a sphere."""
        import pyproj  # Slow to import, and most batch runs never need it.

        figure: Any = {"a": sphere_radius_m, "b": sphere_radius_m} if sphere_radius_m else {"ellps": "WGS84"}
        self._project = pyproj.Proj(proj="aeqd", lat_0=latitude_deg, lon_0=longitude_deg, **figure)
        self._earth = pyproj.Geod(**figure)

    def to_local(self, latitude_deg: Values, longitude_deg: Values) -> tuple[Values, Values]:
        """East and north, in metres."""
        return self._project(longitude_deg, latitude_deg)

    def to_geodetic(self, east_m: Values, north_m: Values) -> tuple[Values, Values]:
        """Latitude and longitude, in degrees."""
        longitude_deg, latitude_deg = self._project(east_m, north_m, inverse=True)
        return latitude_deg, longitude_deg

    def heading_rad(self, latitude_deg: Values, longitude_deg: Values, track_deg: Values) -> Values:
        """A true track at this place as a heading in the plane, whose north is true only on the origin's meridian."""
        probe_m = 0.0 * track_deg + _PROBE_M
        ahead_longitude_deg, ahead_latitude_deg, _ = self._earth.fwd(longitude_deg, latitude_deg, track_deg, probe_m)
        east_m, north_m = self.to_local(latitude_deg, longitude_deg)
        ahead_east_m, ahead_north_m = self.to_local(ahead_latitude_deg, ahead_longitude_deg)
        arctan2: Any = np.arctan2 if isinstance(east_m, np.ndarray) else math.atan2
        return arctan2(ahead_north_m - north_m, ahead_east_m - east_m)

    def track_deg(self, east_m: float, north_m: float, heading_rad: float) -> float:
        """A heading in the plane as a true track at this place, from 0 up to 360."""
        ahead_m = (east_m + _PROBE_M * math.cos(heading_rad), north_m + _PROBE_M * math.sin(heading_rad))
        here, ahead = self.to_geodetic(east_m, north_m), self.to_geodetic(*ahead_m)
        return round(self._earth.inv(here[1], here[0], ahead[1], ahead[0])[0], 6) % 360.0
