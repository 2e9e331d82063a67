"""The names by which each quantity is known, best first. A column's name decides its unit."""

from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI


def _with_units(stems: tuple[str, ...], units: dict[str, float]) -> dict[str, float]:
    return {f"{stem}_{unit}": factor for stem in stems for unit, factor in units.items()}


_TO_FT = dict.fromkeys(("ft", "feet"), 1.0) | dict.fromkeys(("m", "metres", "meters"), 1 / FOOT)
_TO_KT = dict.fromkeys(("kt", "kts", "kn", "knots"), 1.0) | dict.fromkeys(("m_s", "ms", "mps"), 1 / KNOT)
_TO_KT |= dict.fromkeys(("km_h", "kmh", "kph"), 1000 / NMI) | {"mph": 5280 * FOOT / NMI}
_TO_FT_MIN = dict.fromkeys(("ft_min", "fpm"), 1.0) | dict.fromkeys(("m_s", "ms", "mps"), 1 / FOOT_PER_MINUTE)

ADDRESS = ("icao24", "hex", "icao", "address", "icao_address", "hexident", "hex_ident", "hexid", "modes")
CALLSIGN = ("callsign", "call_sign", "flight")
NAME = ("flight_id", "aircraft_id", "track_id", "id", "aircraft", "registration", "name")
"""Without an address or a callsign, these tell aircraft apart."""
LOG = "#log"
"""Given by a reader whose aircraft are one file's alone: a number for each. No header can have this name."""
TIME = (
    *("timestamp", "time", "time_s", "datetime", "date_time", "utc", "time_utc", "timestamp_utc", "datetime_utc"),
    *("last_contact", "lastcontact"),
)
POSITION_TIME = ("lastposupdate", "last_position", "time_position")
"""OpenSky repeats a stale position for minutes; its true time has a column of its own."""
DATE = "date"
LATITUDE = ("latitude", "lat", "latitude_deg", "lat_deg")
LONGITUDE = ("longitude", "lon", "lng", "long", "longitude_deg", "lon_deg")
POSITION = "position"
"""Flightradar24's: both in one cell."""
BARE_ALTITUDE = ("altitude", "alt")
ALTITUDE_FT = (
    {"altitude": 1.0, "baroaltitude": 1 / FOOT, "baro_altitude": 1 / FOOT, "alt_baro": 1.0}
    | _with_units(("altitude", "alt", "baroaltitude", "baro_altitude", "elevation"), _TO_FT)
    | {"alt": 1.0, "ele": 1 / FOOT, "flight_level": 100.0}
)
GEOMETRIC_FT = {"geoaltitude": 1 / FOOT, "geo_altitude": 1 / FOOT, "alt_geom": 1.0}
"""The `traffic` library's `geoaltitude` is in feet, like its other columns."""
SPEED_KT = (
    {"groundspeed": 1.0, "ground_speed": 1.0, "velocity": 1 / KNOT, "gs": 1.0, "gspeed": 1.0}
    | _with_units(("groundspeed", "ground_speed", "velocity", "speed", "gs"), _TO_KT)
    | {"speed": 1.0}
)
TRACK = ("track", "true_track", "heading", "direction", "course", "track_deg", "heading_deg")
CLIMB_FT_MIN = {
    "vertical_rate": 1.0,
    "vertrate": 1 / FOOT_PER_MINUTE,
    "baro_rate": 1.0,
    "vert_rate": 1.0,
} | _with_units(("vertical_rate", "climb"), _TO_FT_MIN)
ON_GROUND = ("onground", "on_ground")

_MAIN = (ADDRESS, TIME, LATITUDE, LONGITUDE, ALTITUDE_FT)
HEADER = (
    *(next(iter(names)) for names in _MAIN),
    *("time", "lat", "lon"),
    *(name for names in (*_MAIN, POSITION_TIME, GEOMETRIC_FT, [POSITION]) for name in names),
)
"""A line with three of these is a header."""
KNOWN = frozenset((*HEADER, *CALLSIGN, *NAME, LOG, DATE, *SPEED_KT, *TRACK, *CLIMB_FT_MIN, *ON_GROUND))
