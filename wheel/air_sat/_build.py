"""Builds the messages once with CMake, and loads them from where they are kept."""

import contextlib
import ctypes
import fcntl
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

_SOURCES = ("CMakeLists.txt", "package.xml", "cmake/*", "msg/*", "srv/*")
# Each after those that it links to. ROS opens them by bare name, which finds a library that is loaded.
_LIBRARIES = ("generator_c", "typesupport_c", "typesupport_fastrtps_c", "typesupport_introspection_c", "generator_py")


def load_interfaces() -> Path:
    """The folder of the generated Python package."""
    rclpy = importlib.util.find_spec("rclpy")
    if rclpy is None or rclpy.origin is None:
        raise ImportError("ROS 2 is not installed. In air_sat's folder, run: pip install '.[ros]'")
    bundled = Path(__file__).parent / "source"
    source = bundled if bundled.is_dir() else Path(__file__).resolve().parents[2]
    files = sorted(path for pattern in _SOURCES for path in source.glob(pattern) if path.is_file())
    digest = hashlib.sha256(f"{sys.version}{rclpy.origin}{Path(rclpy.origin).stat().st_mtime}".encode())
    for path in files:
        digest.update(path.name.encode() + path.read_bytes())

    name = f"interfaces-{digest.hexdigest()[:16]}"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "air_sat")
    homes = [Path(sys.prefix, "var", "air_sat"), cache] if sys.prefix != sys.base_prefix else [cache]
    prefix = next((home / name for home in homes if (home / name).is_dir()), None) or _build_in(homes, name, source)
    for library in _LIBRARIES:
        ctypes.CDLL(str(prefix / "lib" / f"libair_sat__rosidl_{library}.so"))
    return next(prefix.glob("**/*-packages/air_sat"))


def _build_in(homes: list[Path], name: str, source: Path) -> Path:
    for home in homes:
        with contextlib.suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
        if os.access(home, os.W_OK):
            with (home / "lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not (home / name).is_dir():
                    _build(source, home / name)
            return home / name
    raise ImportError(f"air_sat cannot keep its messages: {' and '.join(map(str, homes))} cannot be written")


def _build(source: Path, prefix: Path) -> None:
    print("air_sat: compiling the ROS messages; this happens once.", file=sys.stderr)
    environment = dict(os.environ)
    for variable in ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"):
        environment[variable] = os.pathsep.join(filter(None, (os.environ.get(variable), sys.prefix)))
    environment["PATH"] = os.pathsep.join((sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)))
    staged = prefix.with_suffix(".part")
    shutil.rmtree(staged, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix="air_sat-") as build:
        configure = [
            *("cmake", "-G", "Ninja", "-S", str(source), "-B", build, "-DAIR_SAT_INTERFACES_ONLY=ON"),
            *(f"-DCMAKE_INSTALL_PREFIX={staged}", f"-DPython3_EXECUTABLE={sys.executable}"),
            *("-DBUILD_TESTING=OFF", "-DCMAKE_C_FLAGS=-O1"),
        ]
        for command in (configure, ["cmake", "--build", build, "--target", "install"]):
            try:
                subprocess.run(command, env=environment, check=True, text=True, capture_output=True)
            except (OSError, subprocess.CalledProcessError) as error:
                output = f"{getattr(error, 'stdout', '')}{getattr(error, 'stderr', error)}"
                raise ImportError(
                    "air_sat could not compile its messages. That needs the 'ros' extra, a C and C++ compiler "
                    f"and Python's headers (Debian and Ubuntu: build-essential, python3-dev).\n{output[-3000:]}"
                ) from None
    staged.rename(prefix)
