"""Between the core's records and the messages of a step: fleet, state, ownship, report, traffic and command."""

import functools
import itertools
import struct
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from air_sat.msg import AdsbState, AircraftState, Fleet, HeadingCommand, Ownship, Traffic

from air_sat_core.common.records import Records
from air_sat_core.model.command import Alert, Command, Decisions, Row
from air_sat_core.model.state import (
    MAX_INTENT_POINTS,
    MAX_ROUTE_POINTS,
    OWNSHIP,
    REPORT,
    STATE,
    STATE_WITHOUT_OWNSHIP,
)
from air_sat_core.results.planner_tables import encode_rows
from air_sat_nodes.ros.cdr import Codec, Fields
from air_sat_nodes.ros.messages import INTENT_COLUMNS, STATE_COLUMNS, read_columns, write_columns

STATES, OWNSHIPS, REPORTS, TRAFFIC, COMMANDS = map(Codec, (AircraftState, Ownship, AdsbState, Traffic, HeadingCommand))
FLEETS = Codec(Fleet)

_FLEET_CODES = {name: FLEETS.item_codes[name] for name in STATE_COLUMNS}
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


def state_fields(states: Records, index: int, flight_id: str) -> Fields:
    """Of one aircraft, for its `AircraftState` and its `Ownship`."""
    fields = dict(zip(STATE.names or (), _layout_of(STATE).unpack(states[index].tobytes()), strict=True))
    for columns, length in ((INTENT_COLUMNS, fields["intent_length"]), (_ROUTE_COLUMNS, fields["route_length"])):
        for name in columns:
            fields[name] = fields[name][: length * _POINT_BYTES]
    return fields | {"stamp_s": fields["time_s"], "id": flight_id}


def write_fleet(states: Records, others: Fields) -> bytes:
    """`others` has the fields that a state lacks."""
    return FLEETS.encode(write_columns(states, _FLEET_CODES) | others)


def read_states(fleet: Fields) -> Records:
    return _read_columns(fleet, _FLEET_CODES, STATE)


def _ownship_row(fields: Fields | None) -> bytes:
    """The trailing bytes of a state. A route that is ragged or too long is cut short."""
    if fields is None:
        return bytes(OWNSHIP.itemsize)
    points = min(MAX_ROUTE_POINTS, *(len(fields[name]) // _POINT_BYTES for name in _ROUTE_COLUMNS))
    return _layout_of(OWNSHIP).pack(*map((fields | {"route_length": points}).__getitem__, OWNSHIP.names or ()))


def read_state(state: Fields, ownship: Fields | None = None) -> Records:
    """An array of one."""
    return records_of([row_of(state, STATE_WITHOUT_OWNSHIP), _ownship_row(ownship)], STATE)


def write_traffic(reports: Records, time_s: float) -> bytes:
    return TRAFFIC.encode({"stamp_s": time_s, **write_columns(reports, TRAFFIC.item_codes)})


def read_traffic(fields: Fields) -> Records:
    return _read_columns(fields, TRAFFIC.item_codes, REPORT)


def _read_columns(fields: Fields, codes: Mapping[str, str], dtype: np.dtype[np.void]) -> Records:
    return read_columns({name: np.frombuffer(fields[name], code) for name, code in codes.items()}, dtype)


def write_command(command: Command, time_s: float, source: str, remarks: Sequence[Fields] = ()) -> bytes:
    fields = {
        "stamp_s": time_s,
        "source": source,
        "heading_rad": command.heading_rad,
        "has_speed": command.speed_m_s is not None,
        "speed_m_s": command.speed_m_s or 0.0,
        "has_up": command.up_m is not None,
        "up_m": command.up_m or 0.0,
        "gives_way_to": array("I", command.reasons.gives_way_to if command.reasons else ()).tobytes(),
        "remarks": remarks,
        **_notes_of(command.alerts, command.rows),
    }
    for name, column in itertools.zip_longest(INTENT_COLUMNS, zip(*command.intent, strict=True), fillvalue=()):
        fields[str(name)] = array("d", column).tobytes()
    return COMMANDS.encode(fields)


def remarks_of(decisions: Decisions) -> list[Fields]:
    """A `Remark` for each aircraft that has alerts or rows."""
    alerts, rows = defaultdict(list), dict(decisions.rows)
    for address, alert in decisions.alerts:
        alerts[address].append(alert)
    return [{"address": a, **_notes_of(alerts[a], rows.get(a, ()))} for a in sorted(alerts.keys() | rows.keys())]


def _notes_of(alerts: Iterable[Alert], rows: Sequence[Row]) -> Fields:
    listed = [{"kind": kind, "other_address": int(other)} for kind, other in alerts]
    return {"alerts": listed, "rows_json": encode_rows(rows) if rows else ""}


def alerts_in(command: Fields) -> list[Alert]:
    return [Alert(**alert) for alert in command["alerts"]]
