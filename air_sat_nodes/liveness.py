"""Which processes are alive, from their heartbeats."""

import time

_LONGEST_TICK_S = 0.5


class Liveness:
    """Keeps its own time, which nearly stands still while we are stalled, so our stall is blamed on nobody."""

    def __init__(self, silence_s: float) -> None:
        self.now_s = 0.0
        self.pids: dict[str, int] = {}
        self.lost: set[str] = set()
        """Heard once, and silent now."""
        self.ever_lost: set[str] = set()
        self._silence_s = silence_s
        self._heard_s: dict[str, float] = {}
        self._ticked_s = time.monotonic()

    def hear(self, process: str, pid: int) -> None:
        self._heard_s[process], self.pids[process] = self.now_s, pid
        self.lost.discard(process)

    def is_alive(self, process: str) -> bool:
        return process in self._heard_s and process not in self.lost

    def tick(self) -> list[str]:
        """Advance the time, and return the processes that have just been lost."""
        ticked_s, self._ticked_s = self._ticked_s, time.monotonic()
        self.now_s += min(self._ticked_s - ticked_s, _LONGEST_TICK_S)
        silent = {name for name, heard_s in self._heard_s.items() if self.now_s - heard_s > self._silence_s}
        newly, self.lost = sorted(silent - self.lost), silent
        self.ever_lost |= silent
        return newly
