"""The baseline."""

import numpy as np

from air_sat_core.command import ORDER, Command, Decisions
from air_sat_core.compiled import kernel
from air_sat_core.navigation import route_heading
from air_sat_core.planners.calling import rehearse
from air_sat_core.records import Records
from air_sat_core.rules import Rules
from air_sat_core.settings import Settings
from air_sat_core.state import Receptions, State


class FlyDirect:
    """Flies the route and avoids nobody."""

    def __init__(self, settings: Settings, rules: Rules) -> None:
        pass

    def warm_up(self) -> None:
        rehearse(self)

    def decide(self, own: State, traffic: Records) -> Command:
        return Command(route_heading(own))

    def decide_fleet(self, states: Records, receptions: Receptions) -> Decisions:
        orders = np.zeros(len(states), ORDER)
        _follow_routes(states, orders)
        return Decisions(orders)


@kernel
def _follow_routes(states: Records, orders: Records) -> None:
    for index in range(len(states)):
        orders[index].heading_rad = route_heading(states[index])
