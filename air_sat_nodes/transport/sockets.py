"""Addresses and sockets that never block."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from air_sat_core.common.errors import InputError


class Endpoint(NamedTuple):
    family: socket.AddressFamily
    address: Any

    def __str__(self) -> str:
        host, port = self.address[:2]
        return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def resolve(host: str, port: int) -> Endpoint:
    """A look-up can take seconds, so it is done once, before the node spins. IPv4 comes first."""
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, port), key=lambda found: found[0])
    except (OSError, ValueError) as error:
        raise InputError(f"host {host!r}: not an address or a known name ({error})") from None
    return Endpoint(family, address)


def new_socket(endpoint: Endpoint, kind: socket.SocketKind) -> socket.socket:
    made = socket.socket(endpoint.family, kind)
    made.setblocking(False)
    return made


@contextmanager
def opening(endpoint: Endpoint, kind: socket.SocketKind, purpose: str) -> Iterator[socket.socket]:
    """A socket to set up, whose failure is the user's to mend."""
    try:
        yield new_socket(endpoint, kind)
    except OSError as error:
        raise InputError(f"cannot {purpose} {endpoint}: {error.strerror}") from None
