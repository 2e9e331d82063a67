"""Finds what would stop a bridge before the run has started, and so before any result is replaced."""

import importlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.units import FOOT
from air_sat_core.files.text import user_path
from air_sat_core.scenario.flight import Flight
from air_sat_nodes.airspace.assignments import Bridge
from air_sat_nodes.transport.sockets import resolve
from air_sat_nodes.transport.tcp_server import TcpServer
from air_sat_nodes.transport.udp import UdpLink


def check_bridges(bridges: Iterable[Bridge], flights: Sequence[Flight]) -> None:
    """Libraries are imported here, only for the bridges that need them."""
    for bridge in bridges:
        try:
            _check(bridge.kind, bridge.parameters, flights)
        except InputError as error:
            raise InputError(f"bridge {bridge.node_name}: {error}") from None


def _check(kind: str, given: dict[str, Any], flights: Sequence[Flight]) -> None:
    if "host" in given:
        resolve(given["host"], given["port"])
    if kind == "sbs_server":
        TcpServer(given["host"], given["port"]).close()
    elif kind == "gdl90" and given["listen"]:
        UdpLink(given["listen_host"], given["listen_port"], listen=True).close()
    elif kind == "mavlink":
        importlib.import_module("air_sat_core.avionics.mavlink")
        if given["link"] == "udpin":
            UdpLink(given["host"], given["port"], listen=True).close()
        elif given["device"] and not Path(given["device"]).exists():  # Opening it could reset the board.
            raise InputError(f"{given['device']}: there is no such serial port")
    elif kind == "feed":
        from air_sat_core.avionics import feed, replay, tracks

        decoder = feed.Feed(given["format"], tracks.TrackTable())
        if given["log"]:
            replay.Replay(user_path(given["log"]), decoder).close()
    elif kind == "jsbsim":
        from air_sat_core.rig.airliner import check_level

        flight = next(flight for flight in flights if flight.id == given["aircraft"])
        for altitude_ft in {flight.altitude_ft, flight.entry_altitude_ft or flight.altitude_ft}:
            check_level(altitude_ft * FOOT)
