"""Which processes are alive, from their heartbeats."""

import time
from collections import Counter
from collections.abc import Sequence

_LONGEST_TICK_S = 0.5


class Liveness:
    """Keeps its own time, which nearly stands still while we are stalled, so our stall is blamed on nobody."""

    def __init__(self, needed: Sequence[str], silence_s: float) -> None:
        self.needed = needed
        """The processes without which the run does not begin."""
        self.now_s = 0.0
        self.pids: dict[str, int] = {}
        self.lost: set[str] = set()
        """Heard once, and silent now."""
        self.ever_lost: set[str] = set()
        self.restarts: Counter[str] = Counter()
        self._silence_s = silence_s
        self._written_off: set[str] = set()
        self._heard_s: dict[str, float] = {}
        self._former: set[tuple[str, int]] = set()
        self._doubled_s: dict[str, float] = {}
        self._ticked_s = time.monotonic()

    def hear(self, process: str, pid: int) -> bool:
        """Return whether it is back: after a silence, or as a new process in the place of the old."""
        is_back, known_pid = process in self.lost, self.pids.get(process, pid)
        if (process, pid) in self._former:
            self._doubled_s[process] = self.now_s
            return False
        if pid != known_pid:
            self._former.add((process, known_pid))
            self.ever_lost.add(process)
            self.restarts[process] += 1
        self._heard_s[process], self.pids[process] = self.now_s, pid
        self.lost.discard(process)
        self._written_off.discard(process)
        return is_back or pid != known_pid

    def unheard(self) -> list[str]:
        return [process for process in self.needed if process not in self.pids]

    def is_alive(self, process: str) -> bool:
        return process in self._heard_s and process not in self.lost

    def is_expected(self, process: str) -> bool:
        """It is alive, or worth waiting for, since its launcher starts it again."""
        return process in self._heard_s and process not in self._written_off

    def is_doubled(self, process: str) -> bool:
        """Two processes go by this name."""
        return process in self._doubled_s and self.now_s - self._doubled_s[process] <= self._silence_s

    def write_off_the_lost(self) -> list[str]:
        """Expect nothing of them until they are heard, and return those that were expected until now."""
        newly, self._written_off = sorted(self.lost - self._written_off), set(self.lost)
        return newly

    def tick(self) -> list[str]:
        """Advance the time, and return the processes that have just been lost."""
        ticked_s, self._ticked_s = self._ticked_s, time.monotonic()
        self.now_s += min(self._ticked_s - ticked_s, _LONGEST_TICK_S)
        silent = {name for name, heard_s in self._heard_s.items() if self.now_s - heard_s > self._silence_s}
        newly, self.lost = sorted(silent - self.lost), silent
        self.ever_lost |= silent
        # If it was the later of two that has gone, the earlier one is the process again.
        self._former = {(process, pid) for process, pid in self._former if process not in newly}
        return newly
