"""Runs `air-sat` as a user does, in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from air_sat_core.results.folder import read_summary
from tables import Summary


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float
    """Resident memory."""


def measure(*command: object) -> Cost:
    started_s = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(map(str, command))}: failed")
    return Cost(time.perf_counter() - started_s, usage.ru_maxrss * 1024 / 1e6)


def air_sat(*arguments: object) -> Cost:
    return measure(Path(sys.executable).with_name("air-sat"), *arguments)


def fly(*arguments: object) -> tuple[Summary, Cost]:
    """`run` or `launch`, into a folder that is then removed."""
    with tempfile.TemporaryDirectory() as folder:
        cost = air_sat(*arguments, f"--out={folder}")
        return read_summary(Path(folder)), cost
