"""Between the core's records and the messages of an aircraft's step: state, ownship, report, traffic and command."""

import functools
import itertools
import struct
from array import array
from collections.abc import Iterable, Iterator

import numpy as np
from air_sat.msg import AdsbState, AircraftState, HeadingCommand, Ownship, Traffic

from air_sat_core.common.records import Records
from air_sat_core.model.command import Alert, Command
from air_sat_core.model.state import (
    MAX_INTENT_POINTS,
    MAX_ROUTE_POINTS,
    OWNSHIP,
    REPORT,
    STATE,
    STATE_WITHOUT_OWNSHIP,
    Receptions,
)
from air_sat_core.results.planner_tables import encode_rows
from air_sat_nodes.ros.cdr import Codec, Fields
from air_sat_nodes.ros.messages import INTENT_COLUMNS, read_columns

STATES, OWNSHIPS, REPORTS, TRAFFIC, COMMANDS = map(Codec, (AircraftState, Ownship, AdsbState, Traffic, HeadingCommand))

_POINT_BYTES = 8
_ROUTE_COLUMNS = tuple(name for name in OWNSHIP.names or () if OWNSHIP[name].shape)


@functools.cache
def _layout_of(dtype: np.dtype[np.void]) -> struct.Struct:
    """A record's fields for `struct`, which aligns them as NumPy does. An intent column is bytes, filled with zeros."""
    kinds = (dtype[name] for name in dtype.names or ())
    return struct.Struct("".join(f"{kind.itemsize}s" if kind.shape else kind.char for kind in kinds))


def row_of(fields: Fields, dtype: np.dtype[np.void]) -> bytes:
    """The bytes of one record. An intent that is too long or ragged gets a length of −1."""
    size, *others = {len(fields[name]) for name in INTENT_COLUMNS}
    length = -1 if others or size > MAX_INTENT_POINTS * _POINT_BYTES else size // _POINT_BYTES
    values = {**fields, "time_s": fields["stamp_s"], "intent_length": length}
    return _layout_of(dtype).pack(*map(values.__getitem__, dtype.names or ()))


def records_of(rows: Iterable[bytes], dtype: np.dtype[np.void]) -> Records:
    return np.frombuffer(bytearray().join(rows), dtype)


def _fields_of(records: Records) -> Iterator[Fields]:
    for row in _layout_of(records.dtype).iter_unpack(records.tobytes()):
        fields = dict(zip(records.dtype.names or (), row, strict=True))
        for name in INTENT_COLUMNS:
            fields[name] = fields[name][: fields["intent_length"] * _POINT_BYTES]
        yield fields


def write_states(states: Records, ids: Iterable[str], with_ownship: bool = False) -> Iterator[tuple[bytes, bytes]]:
    """The `AircraftState` of each, and its `Ownship` or nothing."""
    for fields, flight_id in zip(_fields_of(states), ids, strict=True):
        fields |= {"stamp_s": fields["time_s"], "id": flight_id}
        for name in _ROUTE_COLUMNS if with_ownship else ():
            fields[name] = fields[name][: fields["route_length"] * _POINT_BYTES]
        yield STATES.encode(fields), OWNSHIPS.encode(fields) if with_ownship else b""


def ownship_row(fields: Fields | None) -> bytes:
    """The trailing bytes of a state. A route that is ragged or too long is cut short."""
    if fields is None:
        return bytes(OWNSHIP.itemsize)
    points = min(MAX_ROUTE_POINTS, *(len(fields[name]) // _POINT_BYTES for name in _ROUTE_COLUMNS))
    return _layout_of(OWNSHIP).pack(*map((fields | {"route_length": points}).__getitem__, OWNSHIP.names or ()))


def read_state(state: Fields, ownship: Fields | None = None) -> Records:
    """An array of one."""
    return records_of([row_of(state, STATE_WITHOUT_OWNSHIP), ownship_row(ownship)], STATE)


def write_reports(reports: Records, time_s: float) -> bytes:
    """All of them, as one `Traffic`."""
    return next(write_traffic(Receptions(reports, np.array([0, len(reports)]), np.arange(len(reports))), time_s))


def write_traffic(receptions: Receptions, time_s: float) -> Iterator[bytes]:
    """What each receiver hears. Each report is cut into its cells once, and these are joined for everyone."""
    codes = TRAFFIC.item_codes
    cells = [
        [fields[name] if name in INTENT_COLUMNS else struct.pack(code, fields[name]) for name, code in codes.items()]
        for fields in _fields_of(receptions.reports)
    ]
    heard, blank = receptions.heard.tolist(), [b""] * len(codes)
    for first, last in itertools.pairwise(receptions.starts.tolist()):
        columns = map(b"".join, zip(blank, *map(cells.__getitem__, heard[first:last]), strict=True))
        yield TRAFFIC.encode(dict(zip(codes, columns, strict=True), stamp_s=time_s))


def read_traffic(fields: Fields) -> Records:
    return read_columns({name: np.frombuffer(fields[name], code) for name, code in TRAFFIC.item_codes.items()}, REPORT)


def write_command(command: Command, time_s: float, source: str, unsent: Iterable[tuple[int, Command]] = ()) -> bytes:
    """`unsent` has the commands, by address, that cannot be sent. Their alerts and rows go with this one."""
    fields = {
        "stamp_s": time_s,
        "source": source,
        "heading_rad": command.heading_rad,
        "has_speed": command.speed_m_s is not None,
        "speed_m_s": command.speed_m_s or 0.0,
        "has_up": command.up_m is not None,
        "up_m": command.up_m or 0.0,
        "gives_way_to": array("I", command.reasons.gives_way_to if command.reasons else ()).tobytes(),
        "remarks": [{"address": a, **_notes_of(other)} for a, other in unsent if other.alerts or other.rows],
        **_notes_of(command),
    }
    for name, column in itertools.zip_longest(INTENT_COLUMNS, zip(*command.intent, strict=True), fillvalue=()):
        fields[str(name)] = array("d", column).tobytes()
    return COMMANDS.encode(fields)


def _notes_of(command: Command) -> Fields:
    alerts = [{"kind": kind, "other_address": int(other)} for kind, other in command.alerts]
    return {"alerts": alerts, "rows_json": encode_rows(command.rows) if command.rows else ""}


def alerts_in(command: Fields) -> list[Alert]:
    return [Alert(**alert) for alert in command["alerts"]]


def gives_way_to(command: Fields) -> list[int]:
    return array("I", command["gives_way_to"]).tolist()
