"""Run by the colcon build: installs the libraries that this Python lacks into a folder, or only names them."""

import argparse
import importlib.metadata
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from air_sat_core.common.libraries import COLCON_COMMAND, CORE, LIVE, OPTIONAL, unmet

WANTED = CORE + LIVE + OPTIONAL


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "install"])
    parser.add_argument("folder", type=Path)
    given = parser.parse_args()
    folder = given.folder.resolve()
    _forget(folder)
    if given.action == "install":
        _install(folder)
    elif faults := unmet(CORE + LIVE):
        print(f"air_sat will not start on {sys.executable}:", *faults.values(), sep="\n  ")
        print(f"To have pip put them in the workspace, run:\n  {COLCON_COMMAND}")


def _forget(folder: Path) -> None:
    """In a sourced shell, what an earlier build installed would pass for the system's."""
    sys.path[:] = [path for path in sys.path if Path(path).resolve() != folder]
    inherited = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    os.environ["PYTHONPATH"] = os.pathsep.join(path for path in inherited if Path(path).resolve() != folder)


def _install(folder: Path) -> None:
    # ROS's own packages are compiled against this NumPy, so no other may shadow it.
    held = [f"numpy=={found.version}" for found in importlib.metadata.distributions(name="numpy")][:1]
    requirements = [library.requirement for library in WANTED] + held
    lacking = unmet(WANTED)
    request = json.dumps({"python": sys.version_info[:2], "wanted": requirements, "lacking": list(lacking.values())})
    stamp = folder / "request.json"
    if stamp.exists() and stamp.read_text() == request:
        return
    staged = folder.with_suffix(".part")
    shutil.rmtree(staged, ignore_errors=True)
    staged.mkdir(parents=True)
    if lacking and (pins := _resolve(requirements)):
        # With its dependencies, --target would fetch again all that the system has.
        _pip_install("--no-deps", "--target", str(staged), *pins)
        print(f"-- Installed in {folder}: {' '.join(pins)}")
    (staged / stamp.name).write_text(request)
    shutil.rmtree(folder, ignore_errors=True)
    staged.rename(folder)


def _resolve(requirements: list[str]) -> list[str]:
    """A pin for each package that pip would add or upgrade."""
    report = json.loads(_pip_install("--dry-run", "--report", "-", *requirements))
    return sorted("{name}=={version}".format_map(each["metadata"]) for each in report["install"])


def _pip_install(*arguments: str) -> str:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-input", "--prefer-binary", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(
            f"{done.stdout}{done.stderr}\nair_sat could not fetch its libraries. That needs pip 23 or later "
            "(python3-pip), a package index that it can reach, and a NumPy that is not too old to keep."
        )
    return done.stdout


if __name__ == "__main__":
    main()
