"""A ground station's MAVLink log: each frame follows its time, in eight bytes of microseconds since 1970."""

import re
from collections.abc import Iterator
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.files.batch import Batch, batches_of
from air_sat_core.files.unpacking import MEGABYTE, unpacked
from air_sat_core.scenario.importers.tracks.columns import LOG
from air_sat_core.scenario.importers.tracks.messages import Message, batches_heard
from air_sat_core.scenario.importers.tracks.reading import Reading

_STAMP_BYTES, _LONGEST_BYTES = 8, 8 + 280
_RECORD = re.compile(rb"(?s)\x00[\x00-\x0f].{6}(?:\xfe(.)...(.)|\xfd(.)([\x00\x01])....(...))")
_HEARTBEAT, _POSITION, _EXTENDED_STATE, _TRAFFIC = 0, 33, 245, 246
_COLUMNS = (LOG, "name", "time", "latitude", "longitude", "altitude_m", "speed_m_s", "track", "climb_m_s", "on_ground")


def is_tlog(head: bytes) -> bool:
    """Two records in a row, near the start."""
    return any(_RECORD.match(head, _end(found)) for found in _RECORD.finditer(head[:2_000]))


def read_tlog(reading: Reading) -> Iterator[Batch]:
    """Each vehicle's own track, and then the ADS-B traffic that it heard."""
    traffic: list[Message] = []
    is_empty = True
    for batch in batches_of(reading.path, _COLUMNS, _rows(reading, traffic), "byte"):
        is_empty = False
        yield batch
    if is_empty and not traffic:
        raise InputError(f"{reading.path}: no GLOBAL_POSITION_INT with a fix, and no ADSB_VEHICLE, is in the log")
    yield from batches_heard(reading, traffic)
    reading.is_receiver_log = is_empty


def _rows(reading: Reading, traffic: list[Message]) -> Iterator[tuple[object, ...]]:
    from air_sat_core.avionics.mavlink import mav, read_position, read_vehicle  # It needs an extra.

    disarmed, landed = dict[int, bool](), dict[int, bool]()
    clocks: dict[int, tuple[float, float]] = {}
    for place, time_s, message in _messages(reading, mav):
        system, kind = message.get_srcSystem(), message.get_msgId()
        if kind == _HEARTBEAT and message.autopilot != mav.MAV_AUTOPILOT_INVALID:
            disarmed[system] = not message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED
        elif kind == _EXTENDED_STATE:
            landed[system] = message.landed_state == mav.MAV_LANDED_STATE_ON_GROUND
        elif kind == _TRAFFIC and (heard := read_vehicle(message)):
            if heard.on_ground:
                reading.leave_out(1, f"byte {place}", "on the ground")
            else:
                traffic.append((place, time_s - message.tslc, heard))
        elif kind == _POSITION and (own := read_position(message)):
            # A radio delivers in bursts, so the vehicle's own clock is used for as long as that runs forwards.
            boot_s = message.time_boot_ms / 1e3
            latest_s, offset_s = clocks.get(system, (boot_s, 0.0))
            clocks[system] = boot_s, (offset_s := offset_s if boot_s > latest_s else time_s - boot_s)
            is_still = own.speed_m_s is not None and own.speed_m_s < 1.0  # One that is disarmed may yet glide.
            is_down = landed.get(system, False) or (disarmed.get(system, False) and is_still)
            yield place, system, f"MAV{system}", boot_s + offset_s, *own[2:8], is_down


def _messages(reading: Reading, mav: Any) -> Iterator[tuple[int, float, Any]]:
    """Those that are needed, each with its place and time. The rest are stepped over, which is far quicker."""
    decoder, data, passed = mav.MAVLink(None), b"", 0
    with unpacked(reading.path, reading.note_cut) as file:
        while block := file.read(MEGABYTE):
            data, at = data + block, 0
            last = len(data) - _LONGEST_BYTES * bool(file.peek(1))
            while (found := _RECORD.search(data, at)) and found.start() < last:
                start, end = found.start(), _end(found)
                is_whole = _RECORD.match(data, end) or len(data) - _LONGEST_BYTES < end <= len(data)
                at = end if is_whole else start + 1
                if int.from_bytes(found[2] or found[5], "little") not in (
                    _HEARTBEAT,
                    _POSITION,
                    _EXTENDED_STATE,
                    _TRAFFIC,
                ):
                    continue
                try:
                    message = decoder.decode(bytearray(data[start + _STAMP_BYTES : end]))
                except mav.MAVError:
                    reading.leave_out(1, f"byte {passed + start}", "damaged or cut short")
                    continue
                yield passed + start, int.from_bytes(data[start : start + _STAMP_BYTES], "big") / 1e6, message
            at = max(at, last)
            data, passed = data[at:], passed + at


def _end(record: re.Match[bytes]) -> int:
    """Past the payload, the checksum and any signature."""
    is_signed = record[4] == b"\x01"
    return record.end() + (record[1] or record[3])[0] + 2 + 13 * is_signed
