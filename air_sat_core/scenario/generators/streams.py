"""What scenarios share whose flights keep coming for a set time."""

from collections.abc import Iterable

from pydantic import Field

from air_sat_core.common.limits import MAX_FLIGHTS
from air_sat_core.common.settings import NestedValueError
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.model import Scenario, Schedule

CRUISE_NMI_S = 500.0 / 3600.0


class Stream(Scenario):
    finish_flights: bool = Field(
        False, description="Fly on after duration_s, with no new entries, until every flight has left"
    )

    def _schedule(self, flights: Iterable[Flight], measured_from_s: float, end_s: float) -> Schedule:
        return Schedule(tuple(flights), measured_from_s, None if self.finish_flights else end_s)

    @staticmethod
    def _check_count(expected: float) -> None:
        if expected > MAX_FLIGHTS:
            cause = f"about {expected:,.0f} flights would enter; the limit is {MAX_FLIGHTS:,}"
            raise NestedValueError(("duration_s",), cause)
