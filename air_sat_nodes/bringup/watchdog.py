"""Ends a launched process when its launcher has gone, or when it is deadlocked, so that it is started again."""

import faulthandler
import math
import os
import signal
import threading
import time

_LAUNCHER_VARIABLE, _PATIENCE_VARIABLE = "AIR_SAT_LAUNCHER_PID", "AIR_SAT_WATCHDOG_S"
_PERIOD_S = 0.25


def watchdog_environment(patience_s: float) -> dict[str, str]:
    """For a process that this one starts."""
    return {_LAUNCHER_VARIABLE: str(os.getpid()), _PATIENCE_VARIABLE: str(math.ceil(patience_s))}


def is_launched() -> bool:
    return _LAUNCHER_VARIABLE in os.environ


class Watchdog:
    """A deadlock in the middleware holds Python's lock, so it is the kernel that ends the process, by an alarm."""

    def __init__(self) -> None:
        self._lock, self._is_ending = threading.RLock(), False
        if is_launched():
            self._launcher, self._parent = int(os.environ[_LAUNCHER_VARIABLE]), os.getppid()
            self._patience_s = int(os.environ[_PATIENCE_VARIABLE])
            faulthandler.register(signal.SIGALRM, chain=True)
            signal.signal(signal.SIGTSTP, self._suspend)
            threading.Thread(target=self._watch, daemon=True).start()

    def end_within(self, grace_s: int) -> None:
        if is_launched():
            with self._lock:
                self._is_ending = True
                signal.alarm(grace_s)

    def _watch(self) -> None:
        while self._has_launcher():
            with self._lock:
                if not self._is_ending:
                    signal.alarm(self._patience_s)
            time.sleep(_PERIOD_S)
        os.kill(os.getpid(), signal.SIGTERM)  # The last alarm stands, for a planner that never returns.

    def _has_launcher(self) -> bool:
        """Under a `launch-prefix` the parent is not the launcher. And a killed launcher lingers until it is reaped."""
        try:
            os.kill(self._launcher, 0)
        except ProcessLookupError:
            return False
        except PermissionError:
            pass
        return os.getppid() == self._parent

    def _suspend(self, *_: object) -> None:
        """Ctrl-Z is no deadlock."""
        with self._lock:
            left_s = signal.alarm(0)
            os.kill(os.getpid(), signal.SIGSTOP)
            signal.alarm(left_s)
