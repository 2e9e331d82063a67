"""Between the core's records and ROS messages. Fields of the same name are copied, bit for bit."""

import functools
import math
from array import array
from typing import Any

import numpy as np
from air_sat.msg import Reasons

from air_sat_core.command import Command, IntentPoint
from air_sat_core.records import Flags, Records
from air_sat_core.state import MAX_INTENT_POINTS

INTENT_COLUMNS = tuple(f"intent_{name}" for name in IntentPoint._fields)
_WALL_CLOCK_S = 1e8
_POINTS = np.arange(MAX_INTENT_POINTS)


def stamp(message: Any, time_s: float) -> None:
    message.header.stamp.sec = math.floor(time_s)
    message.header.stamp.nanosec = int(time_s % 1.0 * 1e9)


def time_of(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9


def is_simulated(stamp_s: float) -> bool:
    """Outside nodes may leave the stamp at zero, or put their computer's clock there."""
    return 0.0 < stamp_s < _WALL_CLOCK_S


@functools.cache
def _shared_columns(message_type: Any, dtype: np.dtype[np.void]) -> tuple[str, ...]:
    """Those with one entry an aircraft that a message type has in common with a record type."""
    shared = {*(dtype.names or ())} - {*INTENT_COLUMNS}
    return tuple(name for name in message_type.get_fields_and_field_types() if name in shared)


def points_in_use(intent_lengths: Records) -> Flags:
    """Which places of an intent column go into a message, where all intents lie end to end."""
    return intent_lengths[:, None] > _POINTS


def write_columns(message: Any, records: Records) -> None:
    """Fill the parallel arrays of a `Fleet`."""
    for name in _shared_columns(message.__class__, records.dtype):
        _extend(getattr(message, name), records[name])
    if (in_use := points_in_use(records["intent_length"])).any():
        for name in INTENT_COLUMNS:
            _extend(getattr(message, name), records[name][in_use])


def read_columns(message: Any, dtype: np.dtype[np.void]) -> Records:
    """The records in a `Fleet`."""
    records = np.zeros(len(message.address), dtype)
    for name in _shared_columns(message.__class__, dtype):
        records[name] = getattr(message, name)
    if message.intent_time_s:
        in_use = points_in_use(records["intent_length"])
        for name in INTENT_COLUMNS:
            records[name][in_use] = getattr(message, name)
    return records


def _extend(column: "array[Any]", values: Records) -> None:
    column.frombytes(values.astype(column.typecode).tobytes())


def reasons_message(command: Command, time_s: float) -> Any:
    fields = vars(command.reasons)
    message = Reasons(**{name: list(value) if isinstance(value, tuple) else value for name, value in fields.items()})
    stamp(message, time_s)
    return message
