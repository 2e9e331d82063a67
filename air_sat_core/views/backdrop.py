"""What stays the same in every picture of a run."""

from dataclasses import dataclass

from air_sat_core.views.framing import Box
from air_sat_core.views.scale import Scale
from air_sat_core.views.wind import WindArrow


@dataclass(frozen=True)
class Backdrop:
    box: Box
    """As `Box.framed` gives it."""
    scale: Scale
    wind: tuple[WindArrow, ...]
