"""What is known of an aircraft: the report that it broadcasts, and the fuller state that it has on board.

Positions are metres east and north of the scenario's origin, and up from sea level.
Headings are radians counter-clockwise from east (REP 103). There is no wind, so heading is track.
"""

from typing import Annotated, NamedTuple, Protocol

import numpy as np

from air_sat_core.common.records import Floats, Integers, Records, layout

MAX_INTENT_POINTS = 16
IntentColumn = Annotated[Floats, MAX_INTENT_POINTS]


class Report(Protocol):
    """One broadcast. Nothing in it tells whether the sender obeys its planner."""

    address: int
    """24 bits, unique within a run."""
    time_s: float
    """When the rest was true."""
    east_m: float
    north_m: float
    up_m: float
    position_sd_m: float
    """Standard deviation of the error in each of `east_m` and `north_m`."""
    heading_rad: float
    speed_m_s: float
    climb_m_s: float
    waypoint_east_m: float
    """The next point of the route; on the last leg, the destination."""
    waypoint_north_m: float
    destination_east_m: float
    destination_north_m: float
    flight_time_s: float
    delay_s: float
    """How late it will arrive if it flies its route at cruise speed from here."""
    intent_length: int
    """How many points of the intent columns are in use. 0: no intent."""
    intent_time_s: IntentColumn
    intent_east_m: IntentColumn
    intent_north_m: IntentColumn
    intent_up_m: IntentColumn


class State(Report, Protocol):
    """An aircraft's own, exact state, with its flight plan's speed and level and its limits."""

    cruise_speed_m_s: float
    cruise_up_m: float
    min_speed_m_s: float
    max_speed_m_s: float
    max_turn_rate_rad_s: float
    max_climb_m_s: float
    max_acceleration_m_s2: float


REPORT = layout(Report)
STATE = layout(State)
STATE_WITHOUT_INTENT = np.dtype([(name, STATE[name].base, (0,) * STATE[name].ndim) for name in STATE.names or ()])
"""A quarter of the size, for aircraft that no planner steers."""


class Receptions(NamedTuple):
    """Who hears what in one step: aircraft `i` hears `reports[heard[starts[i]:starts[i + 1]]]`.

    Each aircraft hears at most one report per sender, in order of address.
    """

    reports: Records
    starts: Integers
    heard: Integers

    def heard_by(self, receiver: int) -> Records:
        """A copy of the reports that reach the aircraft with this index."""
        return self.reports.take(self.heard[self.starts[receiver] : self.starts[receiver + 1]])


def reports_of(states: Records) -> Records:
    """What these aircraft broadcast."""
    # A report is the leading bytes of a state, and copying bytes is much faster than copying fields.
    rows = np.frombuffer(states, np.uint8).reshape(-1, STATE.itemsize)
    return np.frombuffer(rows[:, : REPORT.itemsize].copy(), REPORT)
