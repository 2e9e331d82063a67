"""Starts the processes of a live run, relays what they print, and sees that none outlives it."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from typing import IO

from air_sat_cli.console import say
from air_sat_nodes.layout import Process

# Not `-m`, with which a user's statistics.py in the working folder would replace the standard library's.
_RUN_NODE = (
    "import sys; sys.path[:] = filter(None, sys.path); "
    "from air_sat_nodes.process import main; sys.exit(main(sys.argv[1:]))"
)
_PRCTL = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_PR_SET_PDEATHSIG = 1
_CRASHES = (signal.SIGSEGV, signal.SIGBUS)
_GRACE_S = {"airspace": 60.0}  # It has results to finish.
_DEFAULT_GRACE_S = 5.0


class Supervisor:
    def __init__(self) -> None:
        self.children: dict[str, subprocess.Popen[str]] = {}
        self._relays: list[threading.Thread] = []
        self._reported: set[str] = set()
        self._restartable: dict[str, Process] = {}

    def start(self, processes: Sequence[Process]) -> None:
        self._restartable = {process.name: process for process in processes}
        for process in processes:
            self._spawn(process)

    def restart_crashed(self) -> list[str]:
        """Start each process that has crashed outside Python again, once, and return their names."""
        crashed = [name for name in self._restartable if -(self.children[name].poll() or 0) in _CRASHES]
        for name in crashed:
            self._spawn(self._restartable.pop(name))
        return crashed

    def newly_ended(self) -> dict[str, int]:
        """The exit status of each process that has ended since the last call."""
        ended = {name: child.returncode for name, child in self.children.items() if child.poll() is not None}
        fresh = {name: status for name, status in ended.items() if name not in self._reported}
        self._reported.update(fresh)
        return fresh

    def stop(self) -> None:
        began_s = time.monotonic()
        for child in self.children.values():
            child.terminate()
        for name, child in self.children.items():
            try:
                child.wait(max(0.0, began_s + _GRACE_S.get(name, _DEFAULT_GRACE_S) - time.monotonic()))
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()
        for relay in self._relays:
            relay.join(timeout=1.0)

    def _spawn(self, process: Process) -> None:
        self.children[process.name] = child = subprocess.Popen(
            [
                *((sys.executable, "-c", _RUN_NODE) if process.package == "air_sat" else ()),
                *(process.executable, *process.arguments, "--ros-args"),
                *("-r", f"__node:={process.node_name}", "-r", f"__ns:={process.namespace}"),
                *("--log-level", "warn", "--disable-external-lib-logs", *process.parameter_arguments()),
            ],
            env=os.environ | {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "{message}", "PYTHONUNBUFFERED": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            preexec_fn=detach,
        )
        self._relays.append(threading.Thread(target=_relay, args=(process.name, child.stdout), daemon=True))
        self._relays[-1].start()


def detach() -> None:
    """Runs in the new process, and takes no lock that one of our threads could hold."""
    # Ctrl-C then comes to us alone. A new session would do that too, but Linux ignores niceness across them.
    os.setpgid(0, 0)
    if _PRCTL:
        _PRCTL(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _relay(name: str, output: IO[str]) -> None:
    with output:
        for line in output:
            say(f"{name}: {line.rstrip()}", "yellow")
