"""Colcon workspaces with air_sat built in them, as on a machine that never had it from pip."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from support import REPOSITORY


def clutter(folder, names):
    """For `copytree` of the repository. Below the top, `results` is source."""
    outputs = ("build", "install", "log", "results", "dist") if Path(folder) == REPOSITORY else ()
    return shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", *outputs)(folder, names)


class Workspace:
    """A copy of the repository in `src`, and a Python with this one's packages but for air_sat and those `without`."""

    def __init__(self, root, without=()):
        self.root = Path(root)
        self.source = self.root / "src/air_sat"
        self.prefix = self.root / "install/air_sat"
        self.python = self.root / "system/bin/python3"
        self.site = Path(sysconfig.get_path("purelib", vars={"base": self.root / "system"}))
        shutil.copytree(REPOSITORY, self.source, ignore=clutter)
        venv.create(self.root / "system", symlinks=True)
        (self.root / "system/COLCON_IGNORE").touch()
        for path in Path(sysconfig.get_path("purelib")).iterdir():
            if "air_sat" not in path.name and path.name.partition("-")[0] not in without:
                (self.site / path.name).symlink_to(path)
        self._variables = {
            "PATH": _joined(self.python.parent, Path(sys.executable).parent, os.environ["PATH"]),
            "AMENT_PREFIX_PATH": _joined(os.environ.get("AMENT_PREFIX_PATH"), sys.prefix),
            "CMAKE_PREFIX_PATH": _joined(os.environ.get("CMAKE_PREFIX_PATH"), sys.prefix),
        }

    @property
    def unsourced(self):
        """The start of a command that runs the rest in a shell that has only ROS."""
        return ["env", *(f"{name}={value}" for name, value in self._variables.items())]

    @property
    def sourced(self):
        """The same, after `source install/setup.bash`."""
        return [*self.unsourced, "bash", "-c", 'source "$0" && exec "$@"', self.root / "install/setup.bash"]

    def build(self, *options, cmake=(), shell=None, status=0):
        """Returns what colcon printed."""
        colcon = ("colcon", "build", *options, "--cmake-args", "-GNinja", f"-DPython3_EXECUTABLE={self.python}", *cmake)
        return self.run(*colcon, shell=shell or self.unsourced, status=status)

    def run(self, *command, shell=None, status=0):
        """Runs a command in the workspace's folder, sourced unless told otherwise, and returns what it printed."""
        options = {"cwd": self.root, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run([*(shell or self.sourced), *command], check=False, **options)
        assert done.returncode == status, done.stdout
        return done.stdout


def _joined(*paths):
    return os.pathsep.join(map(str, filter(None, paths)))
