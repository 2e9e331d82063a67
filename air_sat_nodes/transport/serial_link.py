"""A serial port that never blocks, and that is opened again after it was unplugged."""

import os
import time
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require

_READ_BYTES = 16_384
_REOPEN_S = 1.0


class SerialLink:
    """pyserial sets the port up. Its reads and writes wait or spin on a full buffer, so they are not used."""

    def __init__(self, device: str, baud: int) -> None:
        self.name, self._baud = device, baud
        self._serial = require("serial", "mavlink")
        self._unsent = b""
        self._reopen_s = 0.0
        try:
            self._port = self._open()
        except (OSError, ValueError) as error:
            raise InputError(f"{device}: cannot be opened as a serial port at {baud} baud: {error}") from None

    def receive(self) -> list[tuple[bytes, Any]]:
        """As for UDP, but there is only one sender."""
        try:
            if self._port is None and time.monotonic() >= self._reopen_s:
                self._port = self._open()
            self._flush()
            return [(os.read(self._port.fileno(), _READ_BYTES), None)] if self._port else []
        except BlockingIOError:
            return []
        except (OSError, ValueError):
            self.close()
            return []

    def send(self, data: bytes, peer: Any = None) -> bool:
        """False if it was dropped, whole, because the port is gone or has not taken the last message yet."""
        if self._port is None or self._unsent:
            return False
        self._unsent = data
        self._flush()
        return self._port is not None

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port, self._unsent, self._reopen_s = None, b"", time.monotonic() + _REOPEN_S

    def _open(self) -> Any:
        return self._serial.Serial(self.name, self._baud, timeout=0, exclusive=True)

    def _flush(self) -> None:
        try:
            if self._unsent:
                self._unsent = self._unsent[os.write(self._port.fileno(), self._unsent) :]
        except BlockingIOError:
            pass
        except OSError:
            self.close()
