"""The processes that show a run. The run neither waits for them nor ends with them."""

import os
import shutil
import sys
from pathlib import Path

from air_sat_core.common.errors import InputError
from air_sat_nodes.ros.process_spec import Process
from air_sat_nodes.transport.tcp_server import TcpServer
from air_sat_nodes.viewing.options import ScopeOptions
from air_sat_nodes.viewing.server import HOST


def has_rviz() -> bool:
    return shutil.which("rviz2") is not None


def rviz_config() -> Path:
    installed = Path(__file__).parents[1] / "rviz"
    return (installed if installed.is_dir() else Path(__file__).resolve().parents[2] / "rviz") / "air_sat.rviz"


def display_process() -> Process:
    return Process("display", "display")


def rviz_process() -> Process:
    return Process(
        "rviz2", "rviz2", parameters={"use_sim_time": True}, package="rviz2", arguments=("-d", str(rviz_config()))
    )


def scope_process(port: int) -> Process:
    """Or an `InputError`, if the user's port is taken. It opens a browser only for someone at a desktop."""
    try:
        TcpServer(HOST, port).close()
    except InputError as error:
        raise InputError(f"port: {error}") from None
    at_desktop = sys.stdout.isatty() and bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    return Process("scope", "scope", parameters=ScopeOptions(port=port, open_browser=at_desktop).model_dump())
