"""A UDP link that either listens or calls."""

import socket
from typing import Any

from air_sat_nodes.transport.sockets import Endpoint, opening, resolve

_MAX_DATAGRAM_BYTES = 65_535
_BYTES_PER_POLL = 16_384  # A flood must not starve the node's other work.
_READS_PER_POLL = 200


class UdpLink:
    def __init__(self, host: str, port: int, *, listen: bool) -> None:
        endpoint = resolve(host, port)
        with opening(endpoint, socket.SOCK_DGRAM, "listen on" if listen else "send to") as self._socket:
            if listen:
                self._socket.bind(endpoint.address)
                endpoint = Endpoint(endpoint.family, self._socket.getsockname())
            else:  # Once connected, it hears that peer alone, and only on the interface that leads there.
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, True)
                self._socket.connect(endpoint.address)
        self.name = str(endpoint)
        self._listens = listen

    def receive(self) -> list[tuple[bytes, Any]]:
        """The datagrams that are waiting, each with its sender."""
        datagrams: list[tuple[bytes, Any]] = []
        size = 0
        while size < _BYTES_PER_POLL and len(datagrams) < _READS_PER_POLL:
            try:
                datagrams.append(self._socket.recvfrom(_MAX_DATAGRAM_BYTES))
            except OSError:  # Nothing is waiting, or an earlier datagram found nobody.
                break
            size += len(datagrams[-1][0])
        return datagrams

    def send(self, data: bytes, peer: Any = None) -> bool:
        """Whether it left. A listening link sends to `peer`."""
        try:
            if not self._listens:
                # Forget that an earlier datagram found nobody, or that error would cost this one.
                self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
                self._socket.send(data)
            elif peer:
                self._socket.sendto(data, peer)
        except OSError:
            return False
        return bool(peer) or not self._listens

    def close(self) -> None:
        self._socket.close()
