"""Between WGS-84 and the flat plane in which everything flies."""

from typing import TypeVar

from air_sat_core.records import Floats

Values = TypeVar("Values", float, Floats)

EXTENT_NMI = 1_000.0
"""How far from the origin geodetic input is accepted. The scale error there is 1.4%; at 250 nmi, 0.09%."""


class Projection:
    """Azimuthal equidistant about an origin, by PROJ: distance and bearing from the origin are exact."""

    def __init__(self, latitude_deg: float, longitude_deg: float) -> None:
        import pyproj  # Slow to import, and most batch runs never need it.

        self._project = pyproj.Proj(proj="aeqd", lat_0=latitude_deg, lon_0=longitude_deg, ellps="WGS84")

    def to_local(self, latitude_deg: Values, longitude_deg: Values) -> tuple[Values, Values]:
        """East and north, in metres."""
        return self._project(longitude_deg, latitude_deg)

    def to_geodetic(self, east_m: Values, north_m: Values) -> tuple[Values, Values]:
        """Latitude and longitude, in degrees."""
        longitude_deg, latitude_deg = self._project(east_m, north_m, inverse=True)
        return latitude_deg, longitude_deg
