"""One flight plan."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from air_sat_core.common import limits
from air_sat_core.common.settings import NestedValueError, Settings

# No spreadsheet takes such text for a formula, and it needs no quoting in CSV or HTML.
_ID = re.compile(r"[^\W_]([\w .-]*[^\W_])?")
_MAX_ID_BYTES = 32


def is_valid_id(text: str) -> bool:
    return bool(_ID.fullmatch(text)) and len(text.encode()) <= _MAX_ID_BYTES


def _check_id(text: str) -> str:
    if not is_valid_id(text):
        raise ValueError(
            f"{text[:40]!r} cannot be an id: use up to {_MAX_ID_BYTES} letters and digits, "
            "with spaces, '.', '-' or '_' between them"
        )
    return text


def _from_hexadecimal(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return int(value, 16)
    except ValueError:
        raise ValueError(f"{value[:40]!r} is not a hexadecimal address, such as 4b1815") from None


def _refuse_thousands_point(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d?\.\d00", value):
        raise ValueError(f"{value} would be {float(value):g} ft; write thousands without a separator")
    return value


Coordinate = Annotated[float, Field(ge=-limits.MAX_COORDINATE_NMI, le=limits.MAX_COORDINATE_NMI)]
Point = tuple[Coordinate, Coordinate]
Speed = Annotated[float, Field(ge=limits.MIN_SPEED_KT, le=limits.MAX_SPEED_KT)]
Altitude = Annotated[
    float, Field(ge=limits.MIN_ALTITUDE_FT, le=limits.MAX_ALTITUDE_FT), BeforeValidator(_refuse_thousands_point)
]
TurnRate = Annotated[float, Field(ge=0.1, le=180)]
Address = Annotated[int, Field(ge=1, le=limits.MAX_ADDRESS), BeforeValidator(_from_hexadecimal)]


class Itinerary(Settings):
    """What a flight and a route both have. Points are (east, north)."""

    id: Annotated[str, AfterValidator(_check_id)] = Field(description="Its callsign, and its name in results")
    origin_nmi: Point = Field(description="Where it enters")
    destination_nmi: Point = Field(description="Where it leaves")
    waypoints_nmi: tuple[Point, ...] = Field(
        (), max_length=limits.MAX_WAYPOINTS, description="Points to pass on the way"
    )
    speed_kt: Speed = Field(500.0, description="Cruise speed over the ground")
    altitude_ft: Altitude = Field(35_000.0, description="Cruise level")

    @property
    def route_nmi(self) -> tuple[tuple[float, float], ...]:
        return (self.origin_nmi, *self.waypoints_nmi, self.destination_nmi)

    @property
    def planned_time_s(self) -> float:
        """How long the route takes at cruise speed."""
        return sum(math.dist(*leg) for leg in pairwise(self.route_nmi)) / self.speed_kt * 3600.0

    @property
    def direct_time_s(self) -> float:
        """How long the straight line from origin to destination takes at cruise speed."""
        return math.dist(self.origin_nmi, self.destination_nmi) / self.speed_kt * 3600.0

    @model_validator(mode="after")
    def _check_length(self) -> "Itinerary":
        if self.origin_nmi == self.destination_nmi:
            raise NestedValueError(("destination_nmi",), "is the same as the origin")
        if self.planned_time_s > limits.MAX_TIME_S:
            raise NestedValueError(("speed_kt",), f"the route would take over {limits.MAX_TIME_S:,.0f} s")
        return self


class Flight(Itinerary):
    """Where and when an aircraft enters, where it goes, and what it can do."""

    entry_altitude_ft: Altitude | None = Field(None, description="It climbs or descends from here to its cruise level")
    start_s: float = Field(0.0, ge=0, le=limits.MAX_TIME_S, description="It enters at the next whole step")
    heading_deg: float | None = Field(
        None, ge=0, le=360, description="At entry, clockwise from north. Default: along its route"
    )
    delay_s: float = Field(0.0, ge=0, le=limits.MAX_TIME_S, description="How late it already is at entry")
    compliant: bool = Field(True, description="If false, it flies its route whatever is commanded")
    address: Address | None = Field(None, description="24 bits, in hexadecimal. Default: the lowest free one")
    max_turn_rate_deg_s: TurnRate | None = Field(None, description="Default: the scenario's")
    max_climb_ft_min: float = Field(2_000.0, ge=0, le=60_000, description="Up or down")
    max_acceleration_kt_s: float = Field(1.0, ge=0, le=100, description="Faster or slower")
    min_speed_kt: Speed | None = Field(None, description="Default: 70% of cruise speed")
    max_speed_kt: Speed | None = Field(None, description="Default: 115% of cruise speed")

    @model_validator(mode="after")
    def _check(self) -> "Flight":
        if self.min_speed_kt is not None and self.min_speed_kt > self.speed_kt:
            raise NestedValueError(("min_speed_kt",), f"is above the cruise speed of {self.speed_kt:g} kt")
        if self.max_speed_kt is not None and self.max_speed_kt < self.speed_kt:
            raise NestedValueError(("max_speed_kt",), f"is below the cruise speed of {self.speed_kt:g} kt")
        return self


def check_unique(group: str, members: Sequence[Itinerary], key: str) -> None:
    """Refuse the second member of the list `group` that has the same value at `key`."""
    first: dict[object, int] = {}
    for index, member in enumerate(members):
        value = getattr(member, key)
        if value is not None and first.setdefault(value, index) != index:
            shown = f"{value:06x}" if key == "address" else repr(value)
            raise NestedValueError((group, index, key), f"duplicate {key} {shown}: {group}[{first[value]}] has it too")
