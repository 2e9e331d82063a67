"""Keeps a run on this host."""

import os
from collections.abc import Mapping
from pathlib import Path

from air_sat_core.common.errors import InputError

RANGE_VARIABLE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
OPT_IN_VARIABLE = "AIR_SAT_DISCOVERY"
RANGES = ("localhost", "subnet")

_PROFILE = Path(__file__).with_name("loopback.xml")
_PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")  # Jazzy's, and Kilted's.
_PROFILES_IN_THE_FOLDER = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")
_OPENING_VARIABLES = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")


def confined(environment: Mapping[str, str], discovery: str | None = None) -> dict[str, str]:
    """`environment` with DDS confined to this host, unless the user has asked for the subnet.

    ROS's own setup scripts export a range of SUBNET, so that variable cannot tell what the user wants.
    """
    chosen = (discovery or environment.get(OPT_IN_VARIABLE) or "localhost").lower()
    if chosen not in RANGES:
        raise InputError(f"discovery: must be {' or '.join(RANGES)}, not {chosen!r}")
    kept = {name: value for name, value in environment.items() if value != str(_PROFILE)}
    kept |= {OPT_IN_VARIABLE: chosen, RANGE_VARIABLE: chosen.upper()}
    if chosen == "localhost" and _may_use_our_profile(kept):
        # This range confines nothing by itself. Any other would add a transport to those of the profile.
        kept |= {RANGE_VARIABLE: "SYSTEM_DEFAULT"} | dict.fromkeys(_PROFILE_VARIABLES, str(_PROFILE))
    return kept


def confine_this_process() -> None:
    environment = confined(os.environ)
    if environment.get(_PROFILE_VARIABLES[0]) == str(_PROFILE) and _has_loaded("libfastdds"):
        del environment[_PROFILE_VARIABLES[0]]  # Fast DDS 3, which has that name, warns of the old variable.
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment)


def _may_use_our_profile(environment: Mapping[str, str]) -> bool:
    """Not with another middleware, nor if the user has set Fast DDS up."""
    if any(environment.get(name) for name in (*_PROFILE_VARIABLES, *_OPENING_VARIABLES)):
        return False
    if not _PROFILE.is_file() or any(Path(name).exists() for name in _PROFILES_IN_THE_FOLDER):
        return False
    from rclpy.utilities import get_rmw_implementation_identifier

    return (environment.get("RMW_IMPLEMENTATION") or get_rmw_implementation_identifier()).startswith("rmw_fastrtps")


def _has_loaded(library: str) -> bool:
    from rclpy.utilities import get_rmw_implementation_identifier

    get_rmw_implementation_identifier()  # Loads the middleware.
    maps = Path("/proc/self/maps")
    return maps.exists() and f"/{library}".encode() in maps.read_bytes()
