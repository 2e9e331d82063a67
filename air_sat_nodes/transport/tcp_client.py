"""Reads from a TCP server, and keeps calling it back."""

import errno
import os
import socket

from air_sat_nodes.transport.sockets import new_socket, resolve

FIRST_WAIT_S, LONGEST_WAIT_S = 0.5, 30.0
_CONNECT_S = 10.0
_READ_BYTES = 16_384


class TcpClient:
    def __init__(self, host: str, port: int, silence_s: float) -> None:
        self.endpoint = resolve(host, port)
        self.connections = 0
        self.connected = False
        self.fault = "not connected yet"
        self._silence_s = silence_s
        self._socket: socket.socket | None = None
        self._due_s = 0.0
        """When to call again or, during a call, when to give it up."""
        self._wait_s = FIRST_WAIT_S

    @property
    def calling(self) -> bool:
        """Connected, or trying to be."""
        return self._socket is not None

    def receive(self, now_s: float) -> bytes:
        try:
            if not self.calling and now_s >= self._due_s:
                self._call(now_s)
            return self._read(self._socket, now_s) if self._socket else b""
        except OSError as error:
            self.close()
            self.fault = (error.strerror or str(error)).lower()
            self._due_s, self._wait_s = now_s + self._wait_s, min(2 * self._wait_s, LONGEST_WAIT_S)
            return b""

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket, self.connected = None, False

    def _call(self, now_s: float) -> None:
        self._socket, self._due_s = new_socket(self.endpoint, socket.SOCK_STREAM), now_s + _CONNECT_S
        if (code := self._socket.connect_ex(self.endpoint.address)) not in (0, errno.EINPROGRESS):
            raise OSError(code, os.strerror(code))

    def _read(self, link: socket.socket, now_s: float) -> bytes:
        try:
            data = link.recv(_READ_BYTES)
        except BlockingIOError:
            data = None
        if not self.connected and (data is not None or _has_peer(link)):
            self.connected, self._due_s = True, now_s + self._silence_s
            self.connections += 1
        if data is None:
            if now_s >= self._due_s:
                raise TimeoutError(f"silent for {self._silence_s:g} s" if self.connected else "no answer")
            return b""
        if not data:
            raise ConnectionError("it closed the connection")
        # Only data ends the back-off: a server may accept every call and hang up at once.
        self._due_s, self._wait_s = now_s + self._silence_s, FIRST_WAIT_S
        return data


def _has_peer(link: socket.socket) -> bool:
    try:
        link.getpeername()
    except OSError:
        return False
    return True
