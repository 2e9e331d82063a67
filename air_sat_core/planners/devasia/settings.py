"""What users may change in the procedure."""

from pydantic import Field

from air_sat_core.common.settings import Settings

MIN_TURN_DEG = 5.0


class CrossingSettings(Settings):
    slot_s: float | None = Field(
        None, ge=1, le=3_600, description="Between slots. Default: the flows' spacing, up to two separations"
    )
    # Up to 60°, a heading change that is admissible by eq. 21 also meets eq. 22.
    max_turn_deg: float = Field(
        60.0, ge=MIN_TURN_DEG, le=60, description="Gentler turns cost less delay and need more room"
    )
    timing_error_s: float = Field(0.2, ge=0.1, le=600, description="How early or late an aircraft may be (eq. 38)")
    # Below the lowest speed of any route.
    speed_error_kt: float = Field(0.0, ge=0, le=9, description="How far its speed may be from its route's (eq. 38)")
