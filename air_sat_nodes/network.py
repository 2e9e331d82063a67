"""Keeps a run on this host, and apart from other runs."""

import os
import socket
import sys

from air_sat_core.errors import InputError

RANGE_VARIABLE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
OPT_IN_VARIABLE = "AIR_SAT_DISCOVERY"
RANGES = ("localhost", "subnet")
_DOMAINS = range(102)  # Higher ones use ports that Linux hands out to other programs.

_claims: list[socket.socket] = []


def discovery_environment(discovery: str | None = None) -> dict[str, str]:
    """The variables that confine DDS to this host, unless the user has asked for the subnet.

    ROS's own setup scripts export a range of SUBNET, so that variable cannot tell what the user wants.
    """
    chosen = (discovery or os.environ.get(OPT_IN_VARIABLE) or "localhost").lower()
    if chosen not in RANGES:
        raise InputError(f"discovery: must be {' or '.join(RANGES)}, not {chosen!r}")
    return {OPT_IN_VARIABLE: chosen, RANGE_VARIABLE: chosen.upper()}


def claim_domain() -> int:
    """Reserve `ROS_DOMAIN_ID`, or the lowest free domain if that is not set, until this process ends.

    Two runs in one domain would steer each other's aircraft.
    """
    wanted = os.environ.get("ROS_DOMAIN_ID", "").strip()
    if wanted and not (wanted.isdecimal() and int(wanted) <= 232):
        raise InputError(f"ROS_DOMAIN_ID: must be a number from 0 to 232, not {wanted!r}")
    for domain in [int(wanted)] if wanted else _DOMAINS:
        if _try_claim(domain):
            return domain
    raise InputError(f"ROS_DOMAIN_ID: another air_sat run is using {wanted or 'every domain'}; choose another")


def _try_claim(domain: int) -> bool:
    """An abstract socket is a lock that leaves no file and that the kernel releases. Only Linux has them."""
    if sys.platform == "linux":
        claim = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
        try:
            claim.bind(f"\0air_sat/domain/{domain}")
        except OSError:
            claim.close()
            return False
        _claims.append(claim)
    return True
