"""Sends the same batches to every client, each at its own pace."""

import socket
from contextlib import suppress

from air_sat_nodes.transport.sockets import Endpoint, opening, resolve

MAX_CLIENTS = 32
MAX_SKIPPED = 10
"""A client that misses this many batches in a row is dropped."""

_BUFFER_BYTES = 65_536  # Left to itself, the kernel would queue minutes of old positions.


class _Client:
    def __init__(self, link: socket.socket) -> None:
        self.link, self.unsent, self.skipped = link, memoryview(b""), 0


class TcpServer:
    """It holds one batch for a client at most. One that has not taken it misses the next, whole."""

    def __init__(self, host: str, port: int) -> None:
        endpoint = resolve(host, port)
        with opening(endpoint, socket.SOCK_STREAM, "listen on") as self._socket:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, True)
            self._socket.bind(endpoint.address)
            self._socket.listen(MAX_CLIENTS)
        self.endpoint = Endpoint(endpoint.family, self._socket.getsockname())
        self.counts = {"skipped_batches": 0, "dropped_clients": 0, "refused_clients": 0}
        self._clients: list[_Client] = []

    @property
    def clients(self) -> int:
        return len(self._clients)

    def offer(self, batch: bytes) -> None:
        for client in list(self._clients):
            if not client.unsent:
                client.unsent, client.skipped = memoryview(batch), 0
                continue
            client.skipped += 1
            self.counts["skipped_batches"] += 1
            if client.skipped >= MAX_SKIPPED:
                self.counts["dropped_clients"] += 1
                self._hang_up(client)

    def poll(self) -> None:
        with suppress(OSError):
            self._admit(self._socket.accept()[0])
        for client in [client for client in self._clients if client.unsent]:
            try:
                client.unsent = client.unsent[client.link.send(client.unsent) :]
                client.link.recv(_BUFFER_BYTES)  # Whatever it says is of no use.
            except BlockingIOError:
                pass
            except OSError:
                self._hang_up(client)

    def close(self) -> None:
        for client in list(self._clients):
            self._hang_up(client)
        self._socket.close()

    def _admit(self, link: socket.socket) -> None:
        if len(self._clients) >= MAX_CLIENTS:
            self.counts["refused_clients"] += 1
            link.close()
            return
        link.setblocking(False)
        link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
        self._clients.append(_Client(link))

    def _hang_up(self, client: _Client) -> None:
        self._clients.remove(client)
        client.link.close()
