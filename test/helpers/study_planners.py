"""Planners that let a test watch and upset the runs of a sweep."""

import os
import signal
import time
from pathlib import Path

from air_sat_core.planners import Settings


class Watched:
    """Commands nothing. Notes each run that it begins in `folder`/diary, and then may wait, raise or die."""

    class Settings(Settings):
        folder: str = "."
        waits_from_seed: int = 99
        raises_at_seed: int = -1
        dies_at_seed: int = -1

    def __init__(self, settings, rules):
        with Path(settings.folder, "diary").open("a") as file:
            print(rules.seed, os.getpid(), file=file)
        while rules.seed >= settings.waits_from_seed and not Path(settings.folder, "go").exists():
            time.sleep(0.02)
        if rules.seed == settings.raises_at_seed:
            raise ZeroDivisionError("<b>the planner's own fault")
        if rules.seed == settings.dies_at_seed:
            os.kill(os.getpid(), signal.SIGKILL)

    def direct(self, states):
        return {}


def diary(at_least=0):
    """The seed and the process of each run that has begun, once there are this many."""
    deadline_s = time.monotonic() + 200
    while len(lines := Path("diary").read_text().splitlines() if Path("diary").exists() else []) < at_least:
        assert time.monotonic() < deadline_s, lines
        time.sleep(0.02)
    return [tuple(map(int, line.split())) for line in lines]
