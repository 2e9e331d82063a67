"""What the command does while a first run compiles: it says so, and puts a second core to work."""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event

_ALL_BUT_THE_PLANNER = "import sys, air_sat_core as core; core.run(core.prepare('two_aircraft', 'none'), sys.argv[1])"


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_first: Callable[[], None], on_count: Callable[[int], None]) -> None:
        self._on_first, self._on_count, self._count = on_first, on_count, 0

    def on_start(self, started: Any) -> None:
        if not self._count:
            self._on_first()
        self._count += 1
        self._on_count(self._count)

    def on_end(self, ended: Any) -> None:
        pass


@contextlib.contextmanager
def compiling_together(on_count: Callable[[int], None]) -> Iterator[None]:
    """If anything is compiled meanwhile, another process fills the cache with what a step needs after its planner."""
    with contextlib.ExitStack() as stack:

        def start_helping() -> None:
            if len(os.sched_getaffinity(0)) > 1:
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="air_sat-"))
                command = [sys.executable, "-c", _ALL_BUT_THE_PLANNER, folder]
                helper = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                stack.enter_context(helper)
                stack.callback(helper.kill)

        with event.install_listener("numba:compile", _Listener(start_helping, on_count)):
            yield
