"""A snapshot as the browser's scripts read it, in aviation units."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.views.page import conditions_of
from air_sat_nodes.viewing.plans import INTENT_SHOWN_S, intent_ahead
from air_sat_nodes.viewing.viewer import Snapshot

_REAL = {"destination": None, "facts": [["Source", "a receiver"]]}


def frame_of(snapshot: Snapshot, picks: Collection[str]) -> dict[str, Any]:
    fleet = snapshot.fleet
    ids = dict(zip(fleet.address, fleet.id, strict=True))
    gives_way_to = defaultdict(list)
    for one, other in zip(fleet.giving_way, fleet.given_way, strict=True):
        gives_way_to[one].append(ids[other])
    columns = zip(snapshot.states, fleet.address, fleet.namespaces, fleet.compliant, fleet.extrapolated, strict=True)
    return {
        "title": snapshot.title,
        "time_s": snapshot.time_s,
        "score": snapshot.score_text,
        "paused": snapshot.score.paused,
        "conditions": conditions_of(snapshot.box, snapshot.rules),
        "marks": [_point(event.east_m, event.north_m) for event in snapshot.events],
        "aircraft": [
            _flight(state, math.inf if ids[address] in picks else INTENT_SHOWN_S)
            | ({} if namespace else _REAL)
            | {"id": ids[address], "compliant": obeys, "extrapolated": silent, "gives_way_to": gives_way_to[address]}
            for state, address, namespace, obeys, silent in columns
        ],
    }


def reasons_of(flight_id: str, reasons: Any, ids: Mapping[int, str]) -> dict[str, Any]:
    """Anyone's planner may have sent these, so ragged or non-finite options are left out."""

    def named(addresses: Iterable[int]) -> list[str]:
        return [ids[address] for address in addresses if address in ids]

    columns = (reasons.option_heading_rad, reasons.selectability, reasons.rejectability, reasons.satisficing)
    options = [
        {"heading_deg": _compass_deg(heading_rad), "selectability": benefit, "rejectability": cost, "satisficing": good}
        for heading_rad, benefit, cost, good in zip(*columns, strict=False)
        if math.isfinite(heading_rad + benefit + cost)
    ]
    lists = {name: named(getattr(reasons, name)) for name in ("neighbours", "gives_way_to", "noncompliant")}
    return {"id": flight_id, "options": options, "chosen": reasons.chosen, "rank": reasons.rank, **lists}


def _flight(state: Any, intent_s: float) -> dict[str, Any]:
    here, waypoint = (state["east_m"], state["north_m"]), (state["waypoint_east_m"], state["waypoint_north_m"])
    to_go_m = math.dist(here, waypoint) + math.dist(
        waypoint, (state["destination_east_m"], state["destination_north_m"])
    )
    return {
        "at": _point(*here),
        "altitude_ft": round(state["up_m"] / FOOT, 1),
        "heading_deg": _compass_deg(state["heading_rad"]),
        "course_deg": _compass_deg(math.atan2(waypoint[1] - here[1], waypoint[0] - here[0])),
        "speed_kt": round(state["speed_m_s"] / KNOT, 2),
        "climb_ft_min": round(state["climb_m_s"] / FOOT_PER_MINUTE),
        "to_go_s": round(to_go_m / max(state["speed_m_s"], 1.0)),
        "destination": _point(state["destination_east_m"], state["destination_north_m"]),
        "intent": [_point(east_m, north_m) for east_m, north_m, _ in intent_ahead(state, intent_s)],
        "facts": [["Delay", f"{round(state['delay_s']):,} s"]],
    }


def _point(east_m: float, north_m: float) -> list[float]:
    return [round(east_m / NMI, 4), round(north_m / NMI, 4)]


def _compass_deg(heading_rad: float) -> float:
    return round(90.0 - math.degrees(heading_rad), 3) % 360.0
