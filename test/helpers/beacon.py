"""Announces a test's own node, which nothing would start again if Fast DDS deadlocked it.

That can happen when Fast DDS's timer announces the node just as a remote publisher goes. So `quiet_node.xml` stops that
timer, and a plain thread repeats the first announcement. Without repeats, a newcomer may never learn of the node.
"""

import socket
import threading
from pathlib import Path

import pytest

_PEERS = 32
_PERIOD_S = 0.25


class Beacon:
    def __init__(self, context):
        import rclpy

        first_port = 7410 + 250 * context.get_domain_id()  # RTPS 2.5, 9.6.2.3.
        self._peers = [("127.0.0.1", first_port + 2 * index) for index in range(_PEERS)]
        with socket.socket(type=socket.SOCK_DGRAM) as last_peer, pytest.MonkeyPatch.context() as patch:
            last_peer.bind(self._peers[-1])
            last_peer.settimeout(30)
            for variable in ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"):
                patch.setenv(variable, str(Path(__file__).with_name("quiet_node.xml")))
            self.node = rclpy.create_node("test", context=context)
            while b"air_sat_test" not in (datagram := last_peer.recv(65_535)):  # The enclave of the context.
                pass
        self._closed = threading.Event()
        threading.Thread(target=self._repeat, args=(datagram,), daemon=True).start()

    def close(self):
        self._closed.set()
        self.node.destroy_node()

    def _repeat(self, announcement):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.bind(("127.0.0.1", 0))
            while not self._closed.wait(_PERIOD_S):
                for peer in self._peers:
                    sender.sendto(announcement, peer)
