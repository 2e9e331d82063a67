"""Between the core's records and ROS messages. Fields of the same name are copied, bit for bit."""

import functools
import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from air_sat.msg import Alert as AlertMessage
from air_sat.msg import HeadingCommand, Reasons

from air_sat_core.command import Alert, Command, IntentPoint
from air_sat_core.formats.planner_tables import encode_rows
from air_sat_core.records import Records
from air_sat_core.state import MAX_INTENT_POINTS

INTENT_COLUMNS = tuple(f"intent_{name}" for name in IntentPoint._fields)
_WALL_CLOCK_S = 1e8
_POINTS = np.arange(MAX_INTENT_POINTS)


def stamp(message: Any, time_s: float) -> None:
    message.header.stamp.sec = math.floor(time_s)
    message.header.stamp.nanosec = int(time_s % 1.0 * 1e9)


def time_of(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9


def has_simulated_stamp(message: Any) -> bool:
    """Outside nodes may leave the stamp at zero, or put their computer's clock there."""
    return 0.0 < time_of(message) < _WALL_CLOCK_S


@functools.cache
def shared_fields(message_type: Any, *others: Any) -> tuple[str, ...]:
    """The plain fields that a message type has in common with a record type or another message type."""
    known = {name for other in others for name in getattr(other, "names", None) or other.get_fields_and_field_types()}
    return tuple(name for name in message_type.get_fields_and_field_types() if name in known - {*INTENT_COLUMNS})


def write_each(message_type: Any, records: Records) -> list[Any]:
    """A message for each record."""
    names = shared_fields(message_type, records.dtype)
    rows = zip(*(records[name].tolist() for name in names), strict=True)
    messages = [message_type(**dict(zip(names, row, strict=True))) for row in rows]
    for message, time_s in zip(messages, records["time_s"].tolist(), strict=True):
        stamp(message, time_s)
    for index in np.flatnonzero(records["intent_length"]):
        for name in INTENT_COLUMNS:
            getattr(messages[index], name).frombytes(records[name][index, : records["intent_length"][index]].tobytes())
    return messages


def read_each(messages: Sequence[Any], dtype: np.dtype[np.void]) -> Records:
    """A record for each message. An intent that is too long or ragged gets a length of −1."""
    records = np.zeros(len(messages), dtype)
    if not messages:
        return records
    for name in shared_fields(messages[0].__class__, dtype):
        records[name] = [getattr(message, name) for message in messages]
    if "time_s" in (dtype.names or ()):
        records["time_s"] = [time_of(message) for message in messages]
    for index, message in enumerate(messages):
        columns = [getattr(message, name) for name in INTENT_COLUMNS]
        if length := max(map(len, columns)):
            whole = length <= MAX_INTENT_POINTS and length == min(map(len, columns))
            records["intent_length"][index] = length if whole else -1
            for name, column in zip(INTENT_COLUMNS, columns, strict=True) if whole else ():
                records[name][index, :length] = column
    return records


def write_columns(message: Any, records: Records) -> None:
    """Fill the parallel arrays of a `Traffic` or `Fleet`."""
    for name in shared_fields(message.__class__, records.dtype):
        _extend(getattr(message, name), records[name])
    if (in_use := records["intent_length"][:, None] > _POINTS).any():
        for name in INTENT_COLUMNS:
            _extend(getattr(message, name), records[name][in_use])


def read_columns(message: Any, dtype: np.dtype[np.void]) -> Records:
    """The records in a `Traffic` or `Fleet`."""
    records = np.zeros(len(message.address), dtype)
    for name in shared_fields(message.__class__, dtype):
        records[name] = getattr(message, name)
    if message.intent_time_s:
        in_use = records["intent_length"][:, None] > _POINTS
        for name in INTENT_COLUMNS:
            records[name][in_use] = getattr(message, name)
    return records


def _extend(column: "array[Any]", values: Records) -> None:
    column.frombytes(values.astype(column.typecode).tobytes())


def command_message(command: Command, time_s: float, source: str) -> Any:
    message = HeadingCommand(
        source=source,
        heading_rad=float(command.heading_rad),
        has_speed=command.speed_m_s is not None,
        speed_m_s=float(command.speed_m_s or 0.0),
        has_up=command.up_m is not None,
        up_m=float(command.up_m or 0.0),
        alerts=[AlertMessage(kind=kind, other_address=int(other)) for kind, other in command.alerts],
        gives_way_to=list(command.reasons.gives_way_to) if command.reasons else [],
    )
    if command.rows:
        message.rows_json = encode_rows(command.rows)
    stamp(message, time_s)
    for name, column in zip(INTENT_COLUMNS, zip(*command.intent, strict=True), strict=False):
        getattr(message, name).extend(column)
    return message


def alerts_in(message: Any) -> list[Alert]:
    return [Alert(alert.kind, alert.other_address) for alert in message.alerts]


def reasons_message(command: Command, time_s: float) -> Any:
    fields = vars(command.reasons)
    message = Reasons(**{name: list(value) if isinstance(value, tuple) else value for name, value in fields.items()})
    stamp(message, time_s)
    return message
