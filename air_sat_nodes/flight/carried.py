"""What the transponder and the planner share: each runs alone, or is carried by a host."""

from typing import Any

from air_sat_nodes.ros.base import BaseNode


class FlightNode(BaseNode):
    """A host serves its nodes from bundles. One that is alone, or that bundles cannot serve, reads its own topics."""

    INPUTS: tuple[str, ...]
    """Those topics, within the aircraft's namespace."""

    def __init__(self, name: str, namespace: str | None, host: BaseNode | None) -> None:
        super().__init__(name, namespace, host)
        self.reads_own_topics = False

    def read_own_topics(self) -> None:
        """From now on."""
        if not self.reads_own_topics:
            self.reads_own_topics = True
            self._subscribe()

    def make_ready(self, shared: Any) -> None:
        """With what a process prepares once a run, for all of its nodes."""
        raise NotImplementedError

    def stand_down(self) -> None:
        """Call this before it is destroyed: the executor may still deliver a message that it has queued."""
        raise NotImplementedError

    def _subscribe(self) -> None:
        raise NotImplementedError
