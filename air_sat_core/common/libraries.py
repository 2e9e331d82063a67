"""Says which libraries are missing or too old, and how to get them, before anything imports one.

Only the standard library is used here, and the colcon build reads these tables too.
"""

import importlib.metadata
import importlib.util
import re
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from air_sat_core.common.errors import InputError


class Library(NamedTuple):
    name: str
    module: str
    floor: str

    @property
    def requirement(self) -> str:
        return f"{self.name}>={self.floor}"


# A test holds these equal to pyproject.toml, which a colcon install does not have.
CORE = (
    Library("clarabel", "clarabel", "0.9"),
    Library("matplotlib", "matplotlib", "3.6"),
    Library("numba", "numba", "0.59"),
    Library("numpy", "numpy", "1.26"),
    Library("pillow", "PIL", "10.1"),
    Library("pydantic", "pydantic", "2.5"),
    Library("pyproj", "pyproj", "3.6"),
    Library("pyyaml", "yaml", "6"),
    Library("rich", "rich", "13"),
    Library("scipy", "scipy", "1.11"),
    Library("shapely", "shapely", "2.0"),
)
LIVE = (Library("transforms3d", "transforms3d", "0.4.1"),)
# Small enough that pip always installs them, but only their own formats need them.
READERS = (Library("aerofiles", "aerofiles", "1.5.6"), Library("gpxpy", "gpxpy", "1.6.2"))
# For files, bags, aircraft types, JSBSim and the bridges, each of which asks for its own.
OPTIONAL = (
    *READERS,
    Library("jsbsim", "jsbsim", "1.3"),
    Library("openap", "openap", "2.4"),
    Library("pyarrow", "pyarrow", "15"),
    Library("pymavlink", "pymavlink", "2.4.41"),
    Library("pyserial", "serial", "3.5"),
    Library("rosbags", "rosbags", "0.11.9"),
    Library("rs1090", "rs1090", "0.7"),
)
ROS_PACKAGES = (
    "rclpy",
    "builtin_interfaces",
    "diagnostic_msgs",
    "geometry_msgs",
    "nav_msgs",
    "rcl_interfaces",
    "rosgraph_msgs",
    "sensor_msgs",
    "std_msgs",
    "std_srvs",
    "visualization_msgs",
)

COLCON_COMMAND = "colcon build --packages-select air_sat --cmake-args -DAIR_SAT_PIP=ON && source install/setup.bash"
ROSDEP_COMMAND = 'rosdep install --from-paths src --ignore-src --skip-keys "python3-numba python3-pydantic"'


def check_libraries(live: bool = False) -> None:
    """Raise an InputError that names all that is missing or too old. `live` adds what the nodes need."""
    libraries = unmet(CORE + LIVE if live else CORE)
    packages = [name for name in ROS_PACKAGES if live and importlib.util.find_spec(name) is None]
    if not libraries and not packages:
        return
    faults = list(libraries.values())
    if "rclpy" in packages:
        faults.append("ROS 2 is not installed, or not sourced")
    else:
        faults += [f"the ROS package {name} is not installed" for name in packages]
    lines = [f"air_sat cannot start on {sys.executable}:", *(f"  {fault}" for fault in faults)]
    raise InputError("\n".join([*lines, _remedy(list(libraries), packages)]))


def require(module: str, extra: str | None = None) -> Any:
    """The module, or an `InputError` that says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        by_extra = f"Install air_sat with its '{extra}' extra (in its folder: pip install \".[{extra}]\")"
        raise InputError(
            f"{package} is not installed. {by_extra if extra else f'Run: pip install {package}'}"
        ) from None


def unmet(libraries: Iterable[Library]) -> dict[Library, str]:
    """What is wrong with each library that is missing or too old."""
    return {library: fault for library in libraries if (fault := _fault(library))}


def _fault(library: Library) -> str | None:
    spec = importlib.util.find_spec(library.module)
    if spec is None:
        return f"{library.name} is not installed, and {library.floor} or later is needed"
    # The record beside the copy that will be imported: another may lie elsewhere on the path.
    beside = [str(Path(folder).parent) for folder in spec.submodule_search_locations or ()]
    for record in importlib.metadata.distributions(name=library.name, path=beside):
        # Not `record.version`, which parses the whole of a long description.
        text = record.read_text("METADATA") or record.read_text("PKG-INFO") or record.read_text("") or ""
        if (version := re.search(r"^Version: *(\d\S*)", text, re.MULTILINE)) and _older(version[1], library.floor):
            return f"{library.name} is {version[1]}, and {library.floor} or later is needed"
    return None


def _older(version: str, floor: str) -> bool:
    found, needed = ([int(number) for number in re.findall(r"\d+", text)] for text in (version, floor))
    return found + [0] * len(needed) < needed


def _remedy(libraries: list[Library], packages: list[str]) -> str:
    if any((folder / "share/air_sat/package.xml").exists() for folder in Path(__file__).parents):
        commands = [ROSDEP_COMMAND] * bool(packages) + [COLCON_COMMAND] * bool(libraries)
        return f"In the workspace, with ROS 2 sourced, run: {' && '.join(commands)}"
    if packages:
        return 'In air_sat\'s folder, run: pip install ".[ros]" (or, if you have a ROS 2 install, build with colcon)'
    return f"Run: {shlex.join([sys.executable, '-m', 'pip', 'install', *(each.requirement for each in libraries)])}"
