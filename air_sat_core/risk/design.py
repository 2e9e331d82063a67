"""Everything that fixes a batch of encounters, as a kind of scenario."""

import functools
import hashlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from pydantic import Field, PrivateAttr, model_validator

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import NestedValueError, override
from air_sat_core.common.twins import as_given
from air_sat_core.common.units import FOOT, KNOT, NMI, UNITS
from air_sat_core.files.text import read_head, user_path
from air_sat_core.files.unpacking import versions_of
from air_sat_core.geometry.well_clear import Volume
from air_sat_core.model.detectors import NMAC, find_detector
from air_sat_core.model.rules import Feature
from air_sat_core.model.vehicles import find_vehicle
from air_sat_core.risk.drafts import Geometry, Intruder, Ownship, Source
from air_sat_core.risk.forced import ForcedEncounters
from air_sat_core.risk.model_file import is_model
from air_sat_core.risk.modelled import ModelledEncounters
from air_sat_core.scenario.assembling import assemble
from air_sat_core.scenario.flight import TurnRate
from air_sat_core.scenario.importers.track_files import read_tracks
from air_sat_core.scenario.listed import ListedFlights
from air_sat_core.scenario.loading import Loaded, built_in_scenarios, locate_key
from air_sat_core.scenario.model import PAPERS_ARRIVAL_NMI
from air_sat_core.simulation.preparation import Setup

MAX_BATCH = 1_000
UNUSED_KEYS = ("duration_s", "noncompliant_share", "flights", "routes", "recorded", "geofences", "source_digest")
"""Of a scenario, and not to be set here."""

DEFAULTS = {
    "minima.separation_nmi": 0.66,
    "minima.vertical_ft": 450.0,
    "minima.arrival_nmi": PAPERS_ARRIVAL_NMI,
    "well_clear": "do365",
}


class Design(ListedFlights):
    """It has no flights until a batch is drawn."""

    encounter: Geometry = Field(default_factory=Geometry)
    ownship: Ownship = Field(default_factory=Ownship)
    intruder: Intruder = Field(default_factory=Intruder)
    max_turn_rate_deg_s: TurnRate = Field(3.0, description="Of equipped aircraft. A vehicle has its own by default")
    batch: int = Field(500, ge=1, le=MAX_BATCH, description="Encounters in one run, which is saved when it ends")
    source_digest: str = ""
    """So that saved runs are known to be outdated when the file changes."""

    _source: Source = PrivateAttr()

    @property
    def source(self) -> Source:
        return self._source

    @property
    def volumes(self) -> dict[str, Volume]:
        """By the name of the event that entering it is."""
        separation, well_clear = (
            find_detector(name, self.minima).volume for name in ("minima", self.well_clear or "minima")
        )
        return {"nmac": NMAC, "separation": separation, "well_clear": well_clear}

    def method(self) -> list[str]:
        """What is flown and counted, in sentences."""
        (distance, height, speed), ownship = UNITS[self.units], self.ownship
        sentences = [self.source.method(self.encounter)]
        if ownship.slowest_kt and ownship.fastest_kt:
            slowest, fastest = (speed.text(kt * KNOT) for kt in (ownship.slowest_kt, ownship.fastest_kt))
            sentences.append(f"The ownship is level, at {slowest} to {fastest}.")
        apart, above = distance.text(self.minima.separation_nmi * NMI), height.text(self.minima.vertical_ft * FOOT)
        return [
            *sentences,
            f"The intruder {'has the same planner' if self.intruder.equipped else 'is unequipped'}.",
            f"The minima are {apart} and {above}.",
            f"Well clear is the volume {self.well_clear or 'minima'}.",
            "An NMAC is within 500 ft and 100 ft. A pair that begins inside a volume is left out of its ratio.",
        ]

    def features(self) -> set[Feature]:
        hovers = self.ownship.vehicle and find_vehicle(self.ownship.vehicle).can_hover
        found: dict[Feature, object] = {"hovering": hovers, "recorded": not self.intruder.equipped}
        found |= {"vehicles": True, "waypoints": True}
        return super().features() | {feature for feature in found if found[feature]}

    @model_validator(mode="after")
    def _check_some(self) -> "Design":
        return self


def design_of(setup: Setup) -> Design:
    assert isinstance(setup.scenario, Design)
    return setup.scenario


def load_design(source: str | PathLike[str], overrides: Mapping[str, object]) -> Loaded:
    """From an encounter model or a recording, and dotted settings."""
    path = user_path(str(source))
    if str(source) in built_in_scenarios() and not path.is_file():
        raise InputError(f"{source}: is a scenario; give an encounter model or a recording, or use 'air-sat sweep'")
    for key in overrides:
        if key.partition(".")[0] in UNUSED_KEYS:
            raise InputError(f"setting {key}: does not apply to encounters")
    found, digest = _read(path, path.resolve(), *versions_of(path))
    locate = functools.partial(locate_key, path, overrides)
    values = override(override({"source_digest": digest}, DEFAULTS | found.defaults(overrides)), overrides)
    design, notes = assemble(Design, values, path.parent, locate)
    assert isinstance(design, Design)
    design._source = found
    try:
        found.check(design.encounter, design.ownship)
    except NestedValueError as error:
        raise InputError(f"{locate(as_given(values, error.path)[0])}: {error}") from None
    return Loaded(design, found.notes + notes)


@functools.lru_cache(maxsize=1)
def _read(path: Path, *version: object) -> tuple[Source, str]:
    """Once for all the planners and settings of a study."""
    found = ModelledEncounters(path) if is_model(read_head(path)) else ForcedEncounters(read_tracks(path))
    return found, hashlib.sha256(found.content()).hexdigest()
