"""Serves the scope's page and streams its frames, to this host only."""

import contextlib
import errno
import json
import socketserver
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qs, urlsplit

from air_sat_core.common.errors import InputError

HOST = "127.0.0.1"
_PORTS = range(8470, 8570)
_LOCAL_NAMES = ("127.0.0.1", "localhost", "[::1]")
_MOST_STREAMS = 16
_TIMEOUT_S = 10.0


class Mailbox:
    """The newest frame, handed from the node's thread to each browser's. A slow browser skips frames."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._streams: Counter[str] = Counter()
        self._frame = ""
        self._reasons: Mapping[str, Any] = {}
        self._version = 0
        self._has_ended = False

    def picks(self) -> list[str]:
        """One for each stream: the id of its picked aircraft, or empty."""
        with self._changed:
            return list(self._streams.elements())

    def put(self, frame: Mapping[str, Any], reasons: Mapping[str, Any]) -> None:
        text = json.dumps(frame, separators=(",", ":"))
        with self._changed:
            self._frame, self._reasons, self._version = text, reasons, self._version + 1
            self._changed.notify_all()

    def end(self) -> None:
        """Gives the streams a moment to tell their browsers."""
        with self._changed:
            self._has_ended = True
            self._changed.notify_all()
            self._changed.wait_for(lambda: not self._streams.total(), timeout=1.0)

    def events(self, pick: str) -> Iterator[str]:
        """Server-sent events, until the end. A comment now and then finds a browser that has gone."""
        with self._changed:
            self._streams[pick] += 1
            seen = self._version
        try:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._version != seen or self._has_ended, timeout=2.0)  # noqa: B023
                    is_new, seen, has_ended = self._version != seen, self._version, self._has_ended
                    frame, reasons = self._frame, self._reasons.get(pick)
                yield f'data: {{"frame":{frame},"reasons":{json.dumps(reasons)}}}\n\n' if is_new else ":\n\n"
                if has_ended:
                    yield "event: end\ndata:\n\n"
                    return
        finally:
            with self._changed:
                self._streams -= Counter([pick])
                self._changed.notify_all()


class ScopeServer(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True

    def __init__(self, port: int, page: str, mailbox: Mailbox, actions: Mapping[str, Callable[[], bool]]) -> None:
        """Port 0 is the first free one of ours. Each action is a path to POST to, and tells whether it worked."""
        self.page, self.mailbox, self.actions = page.encode(), mailbox, actions
        for candidate in [port] if port else [*_PORTS, 0]:
            try:
                super().__init__((HOST, candidate), _Handler)
                break
            except OSError as error:
                if port or error.errno != errno.EADDRINUSE:
                    raise InputError(f"port: cannot listen on {HOST}:{candidate}: {error.strerror}") from None
        self.address = f"http://{HOST}:{self.server_address[1]}/"
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    server: ScopeServer
    timeout = _TIMEOUT_S

    def handle(self) -> None:
        with contextlib.suppress(OSError):  # The browser has gone.
            super().handle()

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        if not self._is_local():
            self.send_error(HTTPStatus.FORBIDDEN)
        elif url.path == "/":
            self._begin(HTTPStatus.OK, "text/html; charset=utf-8")
            self.wfile.write(self.server.page)
        elif url.path != "/frames":
            self.send_error(HTTPStatus.NOT_FOUND)
        elif len(self.server.mailbox.picks()) >= _MOST_STREAMS:
            self.send_error(HTTPStatus.SERVICE_UNAVAILABLE, f"at most {_MOST_STREAMS} browsers at once")
        else:
            self._begin(HTTPStatus.OK, "text/event-stream")
            for event in self.server.mailbox.events(parse_qs(url.query).get("pick", [""])[0]):
                self.wfile.write(event.encode())

    def do_POST(self) -> None:
        # Another site's page cannot send this header without a preflight, which is never answered.
        if not (self._is_local() and self.headers.get("X-Air-Sat")):
            self.send_error(HTTPStatus.FORBIDDEN)
        elif (action := self.server.actions.get(self.path)) is None:
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            self._begin(HTTPStatus.OK if action() else HTTPStatus.SERVICE_UNAVAILABLE, "text/plain")

    def log_message(self, *_: Any) -> None:
        """Requests are not worth a line in the terminal."""

    def _is_local(self) -> bool:
        """Refuses another site whose name was pointed at 127.0.0.1. Any port passes, as a tunnel changes it."""
        host = self.headers.get("Host", "")
        return host in _LOCAL_NAMES or host.rpartition(":")[0] in _LOCAL_NAMES

    def _begin(self, status: HTTPStatus, content_type: str) -> None:
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Frame-Options", "DENY")
        self.end_headers()
