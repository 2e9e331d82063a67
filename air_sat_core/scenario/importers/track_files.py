"""Any number of files of tracks, as one recording."""

from collections.abc import Sequence
from pathlib import Path

from air_sat_core.common.errors import InputError
from air_sat_core.files.notes import printable, some_of
from air_sat_core.scenario.importers.formats import Files, files_of
from air_sat_core.scenario.importers.tracks.collecting import Collector
from air_sat_core.scenario.importers.tracks.reading import Reading, Wanted
from air_sat_core.scenario.importers.tracks.state_vectors import StateVectors

_FILES_NOTED_APART = 10


def read_tracks(*sources: Path) -> StateVectors:
    """From files, folders, patterns or archives."""
    with files_of(sources) as files:
        others = {path: one.name for path, one in files.formats.items() if not one.read_tracks}
        for path, name in others.items():
            if path in sources or not files.tracks():
                raise InputError(f"{path}: is {name} and no recording; give a file of tracks")
        names = [printable(path.name) for path in others]
        note = f"{len(names):,} file(s) left out, as they hold no tracks: {some_of(names)}"
        return tracks_in(files, Wanted(), [*files.notes, *[note] * bool(names)])


def tracks_in(files: Files, wanted: Wanted, notes: Sequence[str] = ()) -> StateVectors:
    readers = files.tracks()
    is_one = len(readers) == 1 and next(iter(readers)) in files.sources
    collector = Collector(next(iter(readers)) if is_one else files.sources[0])
    noted: dict[Path, tuple[str, ...]] = {}
    for path, read in readers.items():
        reading = Reading(path, wanted)
        collector.add(reading, read(reading))
        if found := reading.notes():
            noted[path] = found
    return collector.state_vectors([*notes, *_by_file(files, noted)], wanted.altitude_ft)


def _by_file(files: Files, noted: dict[Path, tuple[str, ...]]) -> list[str]:
    """A receiver saves a file every few seconds, and much the same is to be said of each."""
    if len(noted) <= _FILES_NOTED_APART:
        return [note for path, notes in noted.items() for note in files.named(path, notes)]
    alike: dict[str, list[tuple[Path, str]]] = {}
    for path, notes in noted.items():
        for note in notes:
            alike.setdefault(note.translate(dict.fromkeys(b"0123456789,"))[:70], []).append((path, note))
    return [
        files.named(path, [note])[0] + f" (and the like in {len(rest):,} more file(s))" * bool(rest)
        for (path, note), *rest in alike.values()
    ]
