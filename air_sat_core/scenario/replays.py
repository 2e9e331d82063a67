"""Recorded aircraft, to be flown again as they were."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from pydantic import Field

from air_sat_core.common.limits import MAX_TIME_S
from air_sat_core.common.records import Records, layout
from air_sat_core.common.settings import Settings
from air_sat_core.model.ids import unused_id
from air_sat_core.scenario.flight import Flight


class RecordedFile(Settings):
    file: str = Field(min_length=1, description="State vectors or an SBS log, from the scenario's folder")
    start_s: float = Field(0.0, ge=-1e10, le=MAX_TIME_S, description="The run's time at its first row. Negative skips")
    max_gap_s: float = Field(
        600.0, ge=1, description="A shorter silence is bridged. After a longer, it is a new flight"
    )


class Row(Protocol):
    """A good position, in the run's time and plane. All but `up_m` was known when it was recorded."""

    time_s: float
    east_m: float
    north_m: float
    up_m: float
    """Bridged, where the row has no good altitude."""
    known_up_m: float
    heading_rad: float
    speed_m_s: float
    climb_m_s: float


ROW = layout(Row)


@dataclass(frozen=True, eq=False)
class Replay:
    id: str
    address: int | None
    rows: Records
    """In order of time, and over at least one whole step."""

    @property
    def start_s(self) -> float:
        return max(float(self.rows["time_s"][0]), 0.0)

    @property
    def end_s(self) -> float:
        return float(self.rows["time_s"][-1])


def settle_replays(replays: Sequence[Replay], flights: Sequence[Flight], free: Iterator[int]) -> tuple[Replay, ...]:
    """Each with an id and an address that nothing else in the run has."""
    if not replays:
        return ()
    ids, addresses = Counter(flight.id for flight in flights), {None, *(flight.address for flight in flights)}
    settled = []
    for replay in replays:
        addresses.add(address := next(free) if replay.address in addresses else replay.address)
        settled.append(replace(replay, id=unused_id(replay.id, ids), address=address))
    return tuple(settled)
