"""When each outside part was silent."""

from collections.abc import Iterator
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus

from air_sat_core.model.command import Alert
from air_sat_core.simulation.world import World
from air_sat_nodes.ros.base import status

PATIENCE_S = 2.0
"""In simulated time. A part that is no further behind than this is only late."""

_MOST_LISTED = 1_000


class Gaps:
    """A part is `rig` or `planner`. Each gap is told in the log, in the events and in the summary."""

    def __init__(self, world: World, logger: Any) -> None:
        self.listed: list[dict[str, Any]] = []
        self._world, self._logger = world, logger
        self._parts: dict[tuple[int, str], dict[str, Any] | None] = {}
        """Each with its present gap."""

    def watch(self, address: int, part: str, heard_s: float) -> bool:
        """Call this once a step with the latest time that the part has answered for. Returns whether it is silent."""
        now_s, name, gap = self._world.time_s, self._world.ids[address], self._parts.setdefault((address, part))
        is_silent = now_s - heard_s > PATIENCE_S
        if is_silent and gap is None:
            gap = self._parts[address, part] = {"id": name, "part": part, "from_s": round(heard_s, 3), "until_s": None}
            self.listed += [gap][: _MOST_LISTED - len(self.listed)]
            self._world.note_event(address, Alert(f"{part}_silent"))
            self._logger.warning(f"the {part} of {name} has been silent since {heard_s:.0f} s; flying on without it")
        elif gap and not is_silent:
            gap["until_s"], self._parts[address, part] = now_s, None
            self._world.note_event(address, Alert(f"{part}_back"))
            self._logger.warning(f"the {part} of {name} is heard at {now_s:g} s, after {now_s - gap['from_s']:.0f} s")
        return is_silent

    def is_silent(self, address: int, part: str) -> bool:
        return self._parts.get((address, part)) is not None

    def health(self) -> Iterator[Any]:
        for (address, part), gap in self._parts.items():
            if address in self._world.flights:
                name = f"{part} of {self._world.ids[address]}"
                if gap:
                    yield status(name, DiagnosticStatus.ERROR, f"silent since {gap['from_s']:.0f} s")
                else:
                    yield status(name, DiagnosticStatus.OK, "answering")
