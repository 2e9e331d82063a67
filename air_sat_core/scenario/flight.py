"""One flight plan."""

import re
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from air_sat_core.common import limits
from air_sat_core.common.settings import NestedValueError
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT
from air_sat_core.model.command import Axis
from air_sat_core.model.vehicles import Vehicle
from air_sat_core.scenario.itinerary import CANNOT_STOP, Altitude, Itinerary, Speed


def _from_hexadecimal(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return int(value, 16)
    except ValueError:
        raise ValueError(f"{value[:40]!r} is not a hexadecimal address, such as 4b1815") from None


def _as_words(value: Any) -> Any:
    words = re.split(r"[+,\s]+", value.strip()) if isinstance(value, str) else value
    return [str(word).lower() for word in words] if isinstance(words, list | tuple) else words


_Axes = Annotated[tuple[Axis, ...], BeforeValidator(_as_words)]
TurnRate = Annotated[float, Field(ge=0.1, le=180)]
Address = Annotated[int, Field(ge=1, le=limits.MAX_ADDRESS), BeforeValidator(_from_hexadecimal)]


class Flight(Itinerary):
    """Where and when an aircraft enters, where it goes, and what it can do."""

    entry_altitude_ft: Altitude | None = Field(None, description="It climbs or descends from here to its cruise level")
    start_s: float = Field(0.0, ge=0, le=limits.MAX_TIME_S, description="It enters at the next whole step")
    heading_deg: float | None = Field(
        None, ge=0, le=360, description="At entry, clockwise from north. Default: along its route"
    )
    delay_s: float = Field(0.0, ge=0, le=limits.MAX_TIME_S, description="How late it already is at entry")
    compliant: bool = Field(True, description="If false, it flies its route whatever is commanded")
    flies: _Axes | None = Field(None, description="If a rig moves it: which of heading, speed and level the rig flies")
    address: Address | None = Field(None, description="24 bits, in hexadecimal. Default: the lowest free one")
    max_turn_rate_deg_s: TurnRate | None = Field(None, description="Default: by its bank, or else the scenario's")
    max_bank_deg: float | None = Field(None, ge=1, le=80, description="Of a fixed wing. Default: its vehicle's")
    max_climb_ft_min: float = Field(2_000.0, ge=0, le=60_000, description="Up or down")
    max_acceleration_kt_s: float = Field(1.0, ge=0, le=100, description="Faster or slower or, if it can hover, any way")
    min_speed_kt: Speed | None = Field(None, description="Default: its vehicle's, or 70% of its slowest leg's")
    max_speed_kt: Speed | None = Field(None, description="Default: its vehicle's, or 115% of its fastest leg's")
    mass_kg: float | None = Field(None, gt=0, description="At entry, for the fuel of an ICAO type. Default: 65% loaded")

    @property
    def entry_up_m(self) -> float:
        return (self.altitude_ft if self.entry_altitude_ft is None else self.entry_altitude_ft) * FOOT

    @classmethod
    def _defaults_of(cls, vehicle: Vehicle, values: dict[str, Any]) -> dict[str, Any]:
        return super()._defaults_of(vehicle, values) | {
            "max_climb_ft_min": vehicle.max_climb_m_s / FOOT_PER_MINUTE,
            "max_acceleration_kt_s": vehicle.max_acceleration_m_s2 / KNOT,
        }

    @model_validator(mode="after")
    def _check(self) -> "Flight":
        speeds_kt = [self.speed_kt, *(waypoint.speed_kt for waypoint in self.waypoints if waypoint.speed_kt)]
        what = "the cruise speed" if len(speeds_kt) == 1 else "the speed of a leg"
        stops = self.waypoints and any(leg.hover_s >= 0.0 for leg in self.legs)
        vehicle = self.performance
        faults = (
            ("min_speed_kt", (self.min_speed_kt or 0.0) > min(speeds_kt), f"is above {what}"),
            ("min_speed_kt", stops and self.min_speed_kt, "must be 0, as it stops at a waypoint"),
            ("min_speed_kt", self.min_speed_kt == 0.0 and not self.can_hover, CANNOT_STOP),
            ("max_speed_kt", self.max_speed_kt is not None and self.max_speed_kt < max(speeds_kt), f"is below {what}"),
            ("max_speed_kt", self.max_speed_kt == 0.0, "must be above 0"),
            ("max_bank_deg", self.max_bank_deg and self.can_hover, "is for fixed wings; limit its acceleration"),
            ("max_acceleration_kt_s", self.can_hover and not self.max_acceleration_kt_s, "is 0, so it could not turn"),
            ("mass_kg", self.mass_kg and not (vehicle and vehicle.is_type), "needs a vehicle that is an ICAO type"),
        )
        for key, is_wrong, cause in faults:
            if is_wrong:
                raise NestedValueError((key,), cause)
        return self


def check_unique(group: str, members: Sequence[Itinerary], key: str) -> None:
    """Refuse the second member of the list `group` that has the same value at `key`."""
    first: dict[object, int] = {}
    for index, member in enumerate(members):
        value = getattr(member, key)
        if value is not None and first.setdefault(value, index) != index:
            shown = f"{value:06x}" if key == "address" else repr(value)
            raise NestedValueError((group, index, key), f"duplicate {key} {shown}: {group}[{first[value]}] has it too")
