"""What aircraft remember of their tracks from step to step."""

from typing import NamedTuple, Protocol

from air_sat_core.common.records import Integers, Records, SmallInt, layout
from air_sat_core.planners.intent.habits import Promise


class Note(Promise, Protocol):
    """What an aircraft remembers of one track."""

    conflict_steps: SmallInt
    """For how long their paths have been in conflict."""
    we_lead: bool
    """As it was settled when that began."""
    cooperates: bool
    gives_way: bool
    has_habits: bool
    """Those are kept apart, since few tracks have any."""


NOTE = layout(Note)


class Watch(NamedTuple):
    """Every aircraft's tracks, as `Tracks` has them, and what it has noted of each."""

    contacts: Records
    heard: Integers
    previous: Integers
    notes: Records
    """The last is blank, for a track that has no previous one."""
    habits: Records
    old_notes: Records
    old_habits: Records
    busy: Integers
    """Room for one aircraft's tracks that need a closer look."""
