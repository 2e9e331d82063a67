"""What an aircraft remembers between cycles, and who of a pair turns first."""

import math
from typing import Protocol

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import layout
from air_sat_core.geometry.plane import length, wrap
from air_sat_core.model.state import Report, State
from air_sat_core.planners.krozel.pipes import ESCAPE_S, Pipe, motion_at
from air_sat_core.planners.krozel.settings import Constants

_FASTER = 1.05
_TIE_SHARE = 0.01
"""Of the minimum: a miss smaller than this is a collision course."""
_TURNED_RAD = math.radians(0.05)
_COMMITTED_RAD = math.radians(12.0)
"""A partner that has turned this far one way is left to finish, even if that brings it close."""


class Manoeuvre(Protocol):
    """A turn takes several cycles, and must not be decided anew in each."""

    address: int
    entry_delay_s: float
    overdue: bool
    """It has given way for so long that it no longer does."""
    avoiding: bool
    returning: bool
    """The target gives back slack, and is approached gently."""
    target_rad: float
    command_rad: float
    partner: int
    """The address of the other aircraft in its latest conflict."""
    stands_on: bool
    partner_heading_rad: float
    partner_turned_s: float
    partner_turn_rad: float
    """The size of its latest turn so far."""


MANOEUVRE = layout(Manoeuvre)


@kernel
def _has_right_of_way(own: State, contact: Pipe, constants: Constants) -> bool:
    """In a shallow encounter: the slower one; or else the one that passes in front; or else the one on the right."""
    crossing_rad = wrap(contact.heading_rad - own.heading_rad)
    if abs(crossing_rad) >= constants.shallow_rad:
        return False
    east_m, north_m, east_m_s, north_m_s = motion_at(contact, contact.count - 1, 0.0)
    speed_m_s = length(east_m_s, north_m_s)
    if max(speed_m_s, own.speed_m_s) > _FASTER * min(speed_m_s, own.speed_m_s):
        return own.speed_m_s < speed_m_s
    east_m_s -= own.speed_m_s * math.cos(own.heading_rad)
    north_m_s -= own.speed_m_s * math.sin(own.heading_rad)
    # Positive if the contact's bearing drifts to the left, as both of the pair see it.
    miss_m = ((east_m - own.east_m) * north_m_s - (north_m - own.north_m) * east_m_s) / length(east_m_s, north_m_s)
    return (miss_m + _TIE_SHARE * constants.minimum_m) * crossing_rad < 0.0


@kernel
def watch_partner(manoeuvre: Manoeuvre, report: Report, time_s: float) -> None:
    turn_rad = wrap(report.heading_rad - manoeuvre.partner_heading_rad)
    if abs(turn_rad) > _TURNED_RAD:
        goes_on = turn_rad * manoeuvre.partner_turn_rad > 0.0
        manoeuvre.partner_turn_rad = turn_rad + (manoeuvre.partner_turn_rad if goes_on else 0.0)
        manoeuvre.partner_heading_rad, manoeuvre.partner_turned_s = report.heading_rad, time_s


@kernel
def waits_for(contact: Pipe, loss_s: float, own: State, manoeuvre: Manoeuvre, constants: Constants) -> bool:
    """Take a contact as the partner. Return whether to leave the conflict to it, for as long as it is turning.

    If both of a shallow pair turn, each undoes the other's solution, and they end up flying side by side.
    """
    if contact.address != manoeuvre.partner:
        manoeuvre.partner, manoeuvre.stands_on = contact.address, _has_right_of_way(own, contact, constants)
        manoeuvre.partner_heading_rad, manoeuvre.partner_turned_s = contact.heading_rad, own.time_s
        manoeuvre.partner_turn_rad = 0.0
    is_turning = own.time_s - manoeuvre.partner_turned_s < constants.patience_s
    return (
        manoeuvre.stands_on and is_turning and (loss_s > ESCAPE_S or abs(manoeuvre.partner_turn_rad) > _COMMITTED_RAD)
    )
