"""The settings by which a recording becomes a scenario."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from air_sat_core.common import limits
from air_sat_core.common.settings import NestedValueError, Settings

_Mode = Annotated[Literal["direct", "route", "replay"], BeforeValidator(lambda value: str(value).lower())]
_UNUSED = {
    "direct": (),
    "route": ("level_step_ft", "onward_s"),
    "replay": ("min_length_nmi", "level_step_ft", "onward_s", "speed_kt", "altitude_ft"),
}


class Recording(Settings):
    """How recorded positions become flights."""

    mode: _Mode = Field("direct", description="direct: straight and level. route: as routes. replay: as flown")
    min_length_nmi: float = Field(
        10.0, gt=0, le=1_000, description="A shorter flight is left out. Of routes and logs, only if it is given"
    )
    max_gap_s: float = Field(600.0, ge=1, description="After a longer silence, an address is a new flight")
    level_step_ft: float = Field(
        1_000.0, ge=1, le=10_000, description="A transponder's median altitude is rounded to a multiple of this"
    )
    onward_s: float = Field(0.0, ge=0, le=7_200, description="A flight goes on along its last track for this long")
    speed_kt: float | None = Field(None, ge=1, le=limits.MAX_SPEED_KT, description="Of a GPX or KML line without times")
    altitude_ft: float | None = Field(
        None, ge=limits.MIN_ALTITUDE_FT, le=limits.MAX_ALTITUDE_FT, description="Of a track without altitudes"
    )

    @model_validator(mode="after")
    def _check(self) -> "Recording":
        for key in _UNUSED[self.mode]:
            if getattr(self, key) != Recording.model_fields[key].default:
                raise NestedValueError((key,), f"has no meaning with recording.mode={self.mode}")
        return self
