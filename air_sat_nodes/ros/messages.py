"""Between the core's records and ROS messages. Fields of the same name are copied, bit for bit."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from air_sat_core.common.clock import from_stamp, to_stamp
from air_sat_core.common.records import Flags, Records
from air_sat_core.model.command import IntentPoint
from air_sat_core.model.fix import Fix
from air_sat_core.model.state import MAX_INTENT_POINTS, STATE, STATE_WITHOUT_OWNSHIP
from air_sat_nodes.ros.names import FRAME

INTENT_COLUMNS = tuple(f"intent_{name}" for name in IntentPoint._fields)
STATE_COLUMNS = STATE_WITHOUT_OWNSHIP.names or ()
BAND_FIELDS = {
    f"{name}_{unit}": (f"{name}_low_{unit}", f"{name}_high_{unit}", f"{name}_level", f"{name}_recovery_s")
    for name, unit in (("heading", "rad"), ("speed", "m_s"), ("climb", "m_s"))
}
"""Those of a `WellClear`, for each quantity of an `Assessment`."""
_MOTION = ("east_m", "north_m", "up_m", "heading_rad", "speed_m_s", "climb_m_s")
_WALL_CLOCK_S = 1e8
_POINTS = np.arange(MAX_INTENT_POINTS)


def stamp(message: Any, time_s: float) -> None:
    """In simulated time, and in the run's frame."""
    message.header.frame_id = FRAME
    message.header.stamp.sec, message.header.stamp.nanosec = to_stamp(time_s)


def time_of(message: Any) -> float:
    return from_stamp(message.header.stamp.sec, message.header.stamp.nanosec)


def is_simulated(stamp_s: float) -> bool:
    """Outside nodes may leave the stamp at zero, or put their computer's clock there."""
    return 0.0 < stamp_s < _WALL_CLOCK_S


def fix_of(state: Any) -> Fix:
    """Of an `AircraftState`."""
    return Fix(time_of(state), *(getattr(state, name) for name in _MOTION))


def fixes_in(message: Any) -> dict[int, Fix]:
    """The aircraft in a `Traffic` or `Fleet`, by address."""
    fixes = map(Fix, message.time_s, *(getattr(message, name) for name in _MOTION))
    return dict(zip(message.address, fixes, strict=False))


def _points_in_use(intent_lengths: Records) -> Flags:
    """Which places of an intent column go into a message, where all intents lie end to end."""
    return intent_lengths[:, None] > _POINTS


def write_columns(records: Records, codes: Mapping[str, str]) -> dict[str, bytes]:
    """The parallel arrays of a `Fleet` or a `Traffic`, given the type of each."""
    in_use = _points_in_use(records["intent_length"])
    columns = ((name, records[name][in_use] if name in INTENT_COLUMNS else records[name]) for name in codes)
    return {name: column.astype(codes[name], copy=False).tobytes() for name, column in columns}


def read_fleet(fleet: Any) -> Records:
    return read_columns({name: getattr(fleet, name) for name in STATE_COLUMNS}, STATE)


def read_columns(columns: Mapping[str, Any], dtype: np.dtype[np.void]) -> Records:
    """The records in the parallel arrays of a `Fleet` or a `Traffic`."""
    records = np.zeros(len(columns["address"]), dtype)
    for name, column in columns.items():
        if name not in INTENT_COLUMNS:
            records[name] = column
    if len(columns["intent_time_s"]):
        in_use = _points_in_use(records["intent_length"])
        for name in INTENT_COLUMNS:
            records[name][in_use] = columns[name]
    return records
