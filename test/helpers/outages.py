"""A batch run in which some planners are lost for a while, as when their process is killed."""

import numpy as np

from air_sat_core import prepare
from air_sat_core.model.command import ORDER
from air_sat_core.model.state import Receptions, reports_of
from air_sat_core.planners.calling import Crews
from air_sat_core.radio.radio import Radio
from air_sat_core.simulation.world import World


def fly_with_outage(scenario, settings, from_s, span_s, *, hosts=(0,), forgets=True, seed=0):
    """Two hosts carry alternate aircraft. Returns the score, and how far any aircraft strayed from its intent."""
    setup = prepare(scenario, settings=settings, seed=seed)
    world, radio = World(setup), Radio(setup.scenario.link, seed)
    crews, strayed_m = [Crews(setup.planner, setup.rules) for _ in range(2)], 0.0
    while not world.is_over:
        states = world.states
        receptions = radio.relay(world.time_s, reports_of(states), states)
        orders, given = np.zeros(len(states), ORDER), np.zeros(len(states), bool)
        for host in range(2):
            carried = np.flatnonzero(states["address"] % 2 == host)
            if host in hosts and from_s <= world.time_s < from_s + span_s:
                crews[host] = Crews(setup.planner, setup.rules) if forgets else crews[host]
                strayed_m = max([strayed_m, *map(off_intent_m, states[carried])])
                continue
            heard = [receptions.heard[receptions.starts[n] : receptions.starts[n + 1]] for n in carried]
            starts = np.cumsum([0, *map(len, heard)])
            own = Receptions(receptions.reports, starts, np.concatenate([receptions.heard[:0], *heard]))
            orders[carried], given[carried] = crews[host].decide(states.take(carried), own).orders, True
        world.step(orders, given)
    return world.score(), strayed_m


def off_intent_m(state):
    times_s = state["intent_time_s"][: state["intent_length"]]
    if not len(times_s) or state["time_s"] > times_s[-1]:
        return 0.0
    east_m, north_m = (
        np.interp(state["time_s"], times_s, state[f"intent_{axis}"][: len(times_s)]) - state[axis]
        for axis in ("east_m", "north_m")
    )
    return float(np.hypot(east_m, north_m))
