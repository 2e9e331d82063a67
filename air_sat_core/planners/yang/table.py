"""The planner's tables in the results."""

from air_sat_core.common.units import KNOT, NMI
from air_sat_core.model.command import Cell, Row
from air_sat_core.planners.yang.guidance import Plan
from air_sat_core.planners.yang.paths import REJOIN, TURN
from air_sat_core.planners.yang.ranking import pareto_front
from air_sat_core.planners.yang.resolving import Choice, Solution

TABLE = "trade_off"


def trade_off_rows(resolution: int, solution: Solution, choice: Choice) -> list[Row]:
    """One for each candidate."""
    candidates, criteria, _ = choice.trade_off
    is_optimal = pareto_front(criteria)
    return [
        Row(
            TABLE,
            {
                "resolution": resolution,
                "aircraft": solution.encounter.count,
                "attempt": solution.attempt.name,
                "sides": solution.sides,
                "candidate": index + 1,
                "separation_nmi": round(candidates[index].separation_m / NMI, 4),
                "cost_nmi2": round(cost_m2 / NMI**2, 4),
                "stability": round(stability, 4),
                "flexibility_kt": round(flexibility_m_s / KNOT, 1),
                "closeness": round(choice.closeness[index], 6),
                "pareto_optimal": is_optimal[index],
                "below_standard": candidates[index].separation_m < solution.standard.separation_m,
                "best": index == choice.closeness.argmax(),
                "flown": index == choice.flown,
            },
        )
        for index, (cost_m2, stability, flexibility_m_s) in enumerate(criteria.tolist())
    ]


def manoeuvre_row(resolution: int, plan: Plan, is_clear: bool) -> Row:
    """The two legs of one aircraft, which begin where it is now."""
    values: dict[str, Cell] = {"resolution": resolution, "clear": is_clear}
    for name, knot in (("turn", TURN), ("rejoin", REJOIN)):
        point_nmi = plan.points_m[knot] / NMI
        values |= {
            f"{name}_s": round(plan.times_s[knot], 3),
            f"{name}_east_nmi": round(point_nmi.real, 6) + 0.0,
            f"{name}_north_nmi": round(point_nmi.imag, 6) + 0.0,
        }
    return Row("manoeuvres", values)
