"""The time that a crew takes to fly what its planner commands."""

from collections import deque
from collections.abc import Collection
from typing import Protocol

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.memory import copy_record
from air_sat_core.common.records import Flags, Records, copy_of, layout
from air_sat_core.geometry.plane import wrap
from air_sat_core.model.navigation import route_heading

_ON_ROUTE_RAD = 1e-6


class _Advice(Protocol):
    """The targets of an aircraft's latest command. With nothing set, it says to fly the route."""

    address: int
    leaves_route: bool
    heading_rad: float
    has_speed: bool
    speed_m_s: float
    has_up: bool
    up_m: float


_ADVICE = layout(_Advice)


class Response:
    """A crew needs no time to follow its own route, so only what departs from that comes late."""

    def __init__(self, delay_steps: int) -> None:
        self._advice: deque[Records] = deque([np.zeros(0, _ADVICE)] * (delay_steps + 1), delay_steps + 1)

    def delayed(self, states: Records, orders: Records, given: Flags, prompt: Collection[int]) -> Records:
        """This step's orders with the targets of the earlier ones, but for the `prompt` addresses. Intents stay."""
        self._advice.append(_latest(states, orders, given, _of_each(states, self._advice[-1])))
        late = copy_of(orders)
        _retarget(states, late, given & ~np.isin(states["address"], list(prompt)), _of_each(states, self._advice[0]))
        return late


@kernel
def _of_each(states: Records, advice: Records) -> Records:
    """One for each state: blank for an aircraft that has entered since. Both are in order of address."""
    matched, row = np.zeros(len(states), _ADVICE), 0
    for index in range(len(states)):
        matched[index].address = address = states[index].address
        while row < len(advice) and advice[row].address < address:
            row += 1
        if row < len(advice) and advice[row].address == address:
            copy_record(matched, index, advice, row)
    return matched


@kernel
def _latest(states: Records, orders: Records, given: Flags, advice: Records) -> Records:
    for index in range(len(states)):
        if given[index]:
            order, new = orders[index], advice[index]
            new.leaves_route = abs(wrap(order.heading_rad - route_heading(states[index]))) > _ON_ROUTE_RAD
            new.heading_rad, new.has_speed, new.speed_m_s = order.heading_rad, order.has_speed, order.speed_m_s
            new.has_up, new.up_m = order.has_up, order.up_m
    return advice


@kernel
def _retarget(states: Records, orders: Records, is_late: Flags, advice: Records) -> None:
    for index in range(len(states)):
        if is_late[index]:
            order, old = orders[index], advice[index]
            order.heading_rad = old.heading_rad if old.leaves_route else route_heading(states[index])
            order.has_speed, order.speed_m_s = old.has_speed, old.speed_m_s
            order.has_up, order.up_m = old.has_up, old.up_m
