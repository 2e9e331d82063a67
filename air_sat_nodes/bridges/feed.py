"""Brings real aircraft in from a receiver, or from its log."""

import time

from air_sat_core.avionics.feed import Feed
from air_sat_core.avionics.replay import Replay
from air_sat_core.files.text import user_path
from air_sat_nodes.bridges.bridge import PERIOD_S, BridgeNode, LinkStatus
from air_sat_nodes.bridges.settings import FeedSettings
from air_sat_nodes.bridges.sightings import Sightings
from air_sat_nodes.ros import parameters
from air_sat_nodes.transport.tcp_client import TcpClient

_USUAL_PORTS = {"sbs": 30_003, "beast": 30_005, "avr": 30_002}
_ENOUGH_BYTES = 16_384  # So many without a message suggest the wrong format.


class FeedNode(BridgeNode):
    def __init__(self) -> None:
        super().__init__("feed")
        self._settings = settings = parameters.declare(self, FeedSettings)
        self._sightings = Sightings(self)
        self._feed = Feed(settings.format, self._sightings.table)
        self._began_s: float | None = None
        self._published_s = 0.0
        self._bytes = 0
        self._source = (
            Replay(user_path(settings.log), self._feed)
            if settings.log
            else TcpClient(settings.host, settings.port or _USUAL_PORTS[settings.format], settings.silence_s)
        )
        self.links.callback(self._source.close)
        self.start()

    def poll(self) -> None:
        now_s = self._play(self._source) if isinstance(self._source, Replay) else self._listen(self._source)
        if now_s // PERIOD_S > self._published_s // PERIOD_S:
            self._published_s = now_s
            self._sightings.publish(now_s)

    def each_second(self) -> LinkStatus:
        values, source = {**self._feed.counts, **self._sightings.values}, self._source
        if isinstance(source, Replay):
            phase = "waiting for the run" if self._began_s is None else "ended" if source.ended else "replaying"
            return LinkStatus(not source.fault, source.fault or f"{self._settings.log}: {phase}", values)
        values |= {"address": source.endpoint, "connections": source.connections, "bytes": self._bytes}
        if not source.connected:
            return LinkStatus(False, f"{source.endpoint}: {source.fault}; calling again", values)
        if self._bytes > _ENOUGH_BYTES and not self._feed.counts["messages"]:
            return LinkStatus(
                False, f"{source.endpoint} has sent no {self._feed.format} message; check 'format'", values
            )
        return LinkStatus(True, f"connected to {source.endpoint}", values)

    def _listen(self, client: TcpClient) -> float:
        now_s = time.monotonic()
        data = client.receive(now_s)
        self._bytes += len(data)
        for message in self._feed.split(data) if data else ():
            self._feed.take(message, now_s)
        if not client.connected:
            self._feed.restart()
        return now_s

    def _play(self, replay: Replay) -> float:
        """Returns the log's time. It begins with the run, so that its start is not lost while processes get ready."""
        if self._began_s is None:
            if self.fleet is None:
                return 0.0
            self._began_s = time.monotonic()
        return replay.play((time.monotonic() - self._began_s) * self._settings.rate)
