"""What is known of an aircraft: the report that it broadcasts, and the fuller state that it has on board.

Positions are metres east and north of the scenario's origin, and up from sea level.
Headings are radians counter-clockwise from east (REP 103).
As in ADS-B, `heading_rad` is the track and `speed_m_s` the speed over the ground, whatever the wind.
"""

from typing import Annotated, NamedTuple, Protocol

import numpy as np

from air_sat_core.common.records import Floats, Integers, Records, copy_of, layout

MAX_INTENT_POINTS = 16
IntentColumn = Annotated[Floats, MAX_INTENT_POINTS]
MAX_ROUTE_POINTS = 8
RouteColumn = Annotated[Floats, MAX_ROUTE_POINTS]
NO_STOP = -1.0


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


class _Flown(Report, Protocol):
    cruise_speed_m_s: float
    """On this leg. For a fixed wing, it and the limits are true airspeeds."""
    cruise_up_m: float
    """The level that its route has here."""
    min_speed_m_s: float
    max_speed_m_s: float
    max_turn_rate_rad_s: float
    """At its present airspeed. For one that can hover, what its acceleration amounts to at cruise speed."""
    max_climb_m_s: float
    max_acceleration_m_s2: float


class Ownship(Protocol):
    """What only its own avionics tell an aircraft. All of it is zero in a run that has no `Rules.features`."""

    has_vehicle: bool
    can_hover: bool
    """It accelerates in any direction, and its speeds are over the ground. `max_speed_m_s` limits its airspeed too."""
    ignores_heading: bool
    """These three are of a rig that has not declared that it flies such commands."""
    ignores_speed: bool
    ignores_level: bool
    wind_east_m_s: float
    """The motion of the air, as measured here in the last step. The air velocity is that over the ground, less this."""
    wind_north_m_s: float
    max_bank_rad: float
    """0: its turn rate does not depend on its airspeed."""
    ceiling_m: float
    """0: none."""
    leg_heading_rad: float
    """Of the present leg, as planned."""
    route_length: int
    """How many points of the route columns are in use, from the next waypoint on. The route may go on beyond them."""
    route_east_m: RouteColumn
    route_north_m: RouteColumn
    route_up_m: RouteColumn
    """The level to have reached there."""
    route_speed_m_s: RouteColumn
    """On the leg that leads there."""
    route_lead_m: RouteColumn
    """That leg ends this near the point."""
    route_hover_s: RouteColumn
    """For how much longer it is to stop there. Negative: it does not stop."""


class State(Ownship, _Flown, Protocol):
    """An aircraft's own, exact state, with its flight plan, its limits and its air data."""


REPORT = layout(Report)
STATE = layout(State)
OWNSHIP = layout(Ownship)
"""The trailing bytes of a state."""
STATE_WITHOUT_OWNSHIP = layout(_Flown)
"""The leading ones."""
STATE_WITHOUT_PLANS = np.dtype(
    [(name, STATE[name].base, (int(name.startswith("route_")),) * STATE[name].ndim) for name in STATE.names or ()]
)
"""With no intent and one point of the route: a quarter of the size, for aircraft that no planner steers."""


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


def with_reports(states: Records, reports: Records) -> Records:
    """A copy in which the aircraft that sent `reports` are known by those alone. Both are in order of address."""
    known, places = copy_of(states), np.searchsorted(states["address"], reports["address"])
    rows = np.frombuffer(known, np.uint8).reshape(-1, STATE.itemsize)
    rows[places, : REPORT.itemsize] = np.frombuffer(reports, np.uint8).reshape(-1, REPORT.itemsize)
    known["cruise_up_m"][places] = reports["up_m"]
    for name in ("cruise_speed_m_s", "min_speed_m_s", "max_speed_m_s"):
        known[name][places] = reports["speed_m_s"]
    return known
