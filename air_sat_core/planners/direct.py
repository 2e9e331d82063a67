"""The baseline."""

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Records
from air_sat_core.model.command import ORDER, Command, Decisions
from air_sat_core.model.navigation import route_heading
from air_sat_core.model.state import Receptions, State
from air_sat_core.planners.base import Planner
from air_sat_core.planners.calling import rehearse


class FlyDirect(Planner):
    """Flies the route and avoids nobody."""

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
