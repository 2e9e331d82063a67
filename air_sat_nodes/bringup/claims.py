"""Keeps the runs on this host apart. Two in one namespace of one domain would steer each other's aircraft."""

import hashlib
import socket
import sys
from pathlib import Path

from air_sat_core.common.errors import InputError

_DOMAINS = range(102)  # Higher ones use ports that Linux hands out to other programs.

_claims: list[socket.socket] = []


def claim_namespace(namespace: str, domain_id: str) -> int:
    """Reserve it until this process ends, in the `ROS_DOMAIN_ID` given or else the lowest domain where it is free."""
    wanted = domain_id.strip()
    if wanted and not (wanted.isdecimal() and int(wanted) <= 232):
        raise InputError(f"ROS_DOMAIN_ID: must be a number from 0 to 232, not {wanted!r}")
    for domain in [int(wanted)] if wanted else _DOMAINS:
        if _try_claim(f"domain/{domain}{namespace and _digest(namespace)}"):
            return domain
    raise InputError(
        f"ROS_DOMAIN_ID: another air_sat run is using {wanted or 'every domain'} in the namespace {namespace or '/'}; "
        "give this one another namespace or domain"
    )


def claim_folder(folder: Path) -> None:
    """A run's folder is empty while it starts, so a second run could take it too."""
    if not _try_claim(f"folder{_digest(str(folder.resolve()))}"):
        raise InputError(f"{folder}: another air_sat run is writing there; choose another folder")


def _digest(text: str) -> str:
    return f"/{hashlib.sha256(text.encode(errors='surrogateescape')).hexdigest()}"


def _try_claim(name: str) -> bool:
    """An abstract socket is a lock that leaves no file and that the kernel releases. Only Linux has them."""
    if sys.platform == "linux":
        claim = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
        try:
            claim.bind(f"\0air_sat/{name}")
        except OSError:
            claim.close()
            return False
        _claims.append(claim)
    return True
