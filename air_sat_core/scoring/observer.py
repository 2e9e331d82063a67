"""What a simulation tells those who watch it."""

from collections.abc import Sequence

from air_sat_core.airspace.airspace import Ending, Movement
from air_sat_core.model.fix import Fix
from air_sat_core.scenario.flight import Flight


class Observer:
    """It steers nothing. Each hook does nothing until it is overridden."""

    def on_added(self, flight: Flight) -> None:
        """A flight that was not in the schedule is to enter."""

    def on_sighting(self, address: int, fix: Fix) -> None:
        """A real aircraft will be where this fix leads, at the end of the next step."""

    def on_entries(self, flights: Sequence[Flight]) -> None:
        """These are now in the air."""

    def on_step(self, time_s: float, movement: Movement) -> None:
        """The step that began at `time_s` has been flown."""

    def on_endings(self, endings: Sequence[Ending]) -> None:
        """These have left, for whatever reason."""

    def on_removal(self, address: int) -> None:
        """It was taken out before its flight was over."""

    def on_close(self) -> None:
        """The run is over."""
