"""Prints a pin for each library in pyproject.toml, at the oldest version that it allows."""

import sys
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PROJECT = tomllib.loads((Path(__file__).resolve().parents[2] / "pyproject.toml").read_text())["project"]
_BUILD_TOOLS = ("catkin-pkg", "cmake", "ninja", "setuptools")


def floors() -> dict[str, str]:
    """Of all that air_sat imports as it runs, extras included, but for ROS itself."""
    extras = [each for extra, listed in PROJECT["optional-dependencies"].items() if extra != "dev" for each in listed]
    libraries = [each for each in PROJECT["dependencies"] + extras if not each.startswith(("ros-", *_BUILD_TOOLS))]
    return dict(each.split(">=") for each in libraries)


if __name__ == "__main__":
    print(*(f"{name}=={floor}" for name, floor in floors().items()), sep="\n")
