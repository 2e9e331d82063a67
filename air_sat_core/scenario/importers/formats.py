"""Which format a file is in. Its content decides, and its name only where that leaves a doubt."""

import contextlib
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.files.foreign import refuse_foreign
from air_sat_core.files.json_file import first_keys
from air_sat_core.files.notes import printable, some_of
from air_sat_core.files.text import HEAD_BYTES, head_text
from air_sat_core.files.unpacking import first_bytes, gathered
from air_sat_core.files.xml_file import root_tag
from air_sat_core.scenario.importers.bluesky.script import is_bluesky
from air_sat_core.scenario.importers.daidalus_file import is_daidalus
from air_sat_core.scenario.importers.missions.traffic import is_mission
from air_sat_core.scenario.importers.tracks.gpx import read_gpx
from air_sat_core.scenario.importers.tracks.igc import is_igc, read_igc
from air_sat_core.scenario.importers.tracks.json_tracks import is_json_tracks, read_json_tracks
from air_sat_core.scenario.importers.tracks.kml import read_kml
from air_sat_core.scenario.importers.tracks.reading import Reader
from air_sat_core.scenario.importers.tracks.sbs_log import is_sbs, read_sbs_log
from air_sat_core.scenario.importers.tracks.stratux import is_stratux_trace, read_stratux_database, read_stratux_trace
from air_sat_core.scenario.importers.tracks.tables import is_table, read_csv, read_parquet
from air_sat_core.scenario.importers.tracks.tlog import is_tlog, read_tlog
from air_sat_core.scenario.importers.zones.reading import is_zones


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...] = ()
    read_tracks: Reader | None = None


SCENARIO = Format("a scenario", (".yaml", ".yml", ".json"))
BLUESKY = Format("a BlueSky scenario", (".scn",))
DAIDALUS = Format("a DAIDALUS encounter", (".daa", ".xyz"))
MISSION = Format("a mission", (".plan", ".waypoints"))
ZONES = Format("a file of zones", (".geojson",))
_CSV = Format("CSV", (".csv", ".tsv", ".txt", ".gz"), read_csv)
_PARQUET = Format("Parquet", (".parquet",), read_parquet)
_JSON = Format("JSON", (".jsonl", ".ndjson"), read_json_tracks)
_SBS = Format("SBS", (".sbs", ".bst", ".log"), read_sbs_log)
_TRACE = Format("Stratux's trace", (), read_stratux_trace)
_DATABASE = Format("Stratux's database", (".sqlite",), read_stratux_database)
_GPX, _KML = Format("GPX", (".gpx",), read_gpx), Format("KML", (".kml", ".kmz"), read_kml)
_IGC, _TLOG = Format("IGC", (".igc",), read_igc), Format("tlog", (".tlog",), read_tlog)
_FORMATS = (
    SCENARIO,
    BLUESKY,
    DAIDALUS,
    MISSION,
    ZONES,
    _PARQUET,
    _JSON,
    _SBS,
    _DATABASE,
    _GPX,
    _KML,
    _IGC,
    _TLOG,
    _CSV,
)

_SIGNS: dict[Format, Callable[[str], object]] = {
    SCENARIO: re.compile(r"(?mi)^[\"']?version[\"']?\s*:\s*[\"']?\d+[\"']?\s*(#|$)").search,
    MISSION: is_mission,
    _TRACE: is_stratux_trace,
    _IGC: is_igc,
    _SBS: is_sbs,
    BLUESKY: is_bluesky,
    DAIDALUS: is_daidalus,
    _CSV: is_table,
}
"""Of text that is neither JSON nor XML, the surest first."""
_SCENARIO_KEYS = {"kind", "flights", "routes", "recorded", "geofences", "minima", "origin", "description"}
_KNOWN = (
    "a scenario (air_sat, BlueSky, DAIDALUS), tracks (CSV, Parquet, JSON, SBS, Stratux, GPX, KML, IGC, tlog), "
    "a mission (.plan, .waypoints) or zones (GeoJSON, ED-269)"
)


class Files(NamedTuple):
    sources: Sequence[Path]
    """As the user gave them."""
    formats: dict[Path, Format]
    notes: tuple[str, ...]

    def of(self, *formats: Format) -> list[Path]:
        return [path for path, one in self.formats.items() if one in formats]

    def tracks(self) -> dict[Path, Reader]:
        return {path: one.read_tracks for path, one in self.formats.items() if one.read_tracks}

    def named(self, path: Path, notes: Collection[str]) -> tuple[str, ...]:
        """A note names its file if there are others."""
        prefix = f"{printable(path.name)}: " * (len(self.formats) > 1)
        return tuple(prefix + note.removeprefix(prefix) for note in notes)


@contextlib.contextmanager
def files_of(sources: Sequence[Path]) -> Iterator[Files]:
    """In a folder or an archive, a file of no known format is passed over with a note."""
    with gathered(sources) as paths:
        formats, unknown = {}, []
        for path in paths:
            try:
                formats[path] = _format_of(path, may_guess=path in sources or len(paths) == 1)
            except _UnknownFormatError:
                if path in sources or len(paths) == 1:
                    raise
                unknown.append(printable(path.name))
        if not formats:
            raise InputError(f"{sources[0]}: none of its {len(paths):,} files is {_KNOWN}")
        note = f"{len(unknown):,} file(s) left out, of no format that is read: {some_of(unknown)}"
        yield Files(sources, formats, (note,) * bool(unknown))


class _UnknownFormatError(InputError):
    pass


def _format_of(path: Path, may_guess: bool) -> Format:
    suffixes = [suffix.lower() for suffix in path.suffixes[-2:]]
    named = next((one for one in _FORMATS if set(suffixes).intersection(one.suffixes)), None)
    try:
        data = first_bytes(path, HEAD_BYTES)
    except InputError as error:
        raise (error if may_guess or named else _UnknownFormatError(str(error))) from None
    for binary, is_so in ((_PARQUET, data[:4] == b"PAR1"), (_DATABASE, data[:7] == b"SQLite "), (_TLOG, is_tlog(data))):
        if is_so:
            return binary
    try:
        refuse_foreign(path, data)
    except InputError as error:
        raise _UnknownFormatError(str(error)) from None
    head = head_text(data)
    if root := root_tag(head):
        if root not in ("gpx", "kml"):
            raise _UnknownFormatError(f"{path}: this is XML, but neither GPX nor KML: its root is <{root[:40]}>")
        return _GPX if root == "gpx" else _KML
    if (keys := first_keys(head)) is not None:
        return _json_format(path, head, keys, named if may_guess else None)
    # In a scenario, a comment may look like anything.
    shown = re.sub(r"(?m)^[ \t]*#.*", "", head) if named in (SCENARIO, BLUESKY, DAIDALUS) else head
    if found := [one for one, is_like in _SIGNS.items() if is_like(shown)]:
        return named if named in found and named is not _CSV else found[0]
    if named and (may_guess or (named is not _CSV and not {".log", ".json"}.intersection(suffixes))):
        return _CSV if ".log" in suffixes and "icao24" in head.lower() else named
    cause = f"cannot tell the format; it is not {_KNOWN}" if head.strip() else "the file is empty"
    raise _UnknownFormatError(f"{path}: {cause}")


def _json_format(path: Path, head: str, keys: Sequence[str], named: Format | None) -> Format:
    lowered, is_list = {key.lower() for key in keys}, head.lstrip().startswith("[")
    if "filetype" not in lowered and not is_list and "version" in lowered and lowered & _SCENARIO_KEYS:
        return SCENARIO
    if is_json_tracks(keys) and not lowered & {"features", "geometry", "coordinates", "mission"}:
        return _JSON
    if is_mission(head):
        return MISSION
    if is_zones(head):
        return ZONES
    if named and named is not _CSV and ".json" not in path.name.lower():
        return named
    if named and is_list and not keys:
        return _JSON
    if named and not is_list and (lowered & _SCENARIO_KEYS or lowered <= {"version"}):
        return SCENARIO
    its_keys = f"; its keys are {some_of([printable(key[:30]) for key in keys], 6)}" * bool(keys)
    raise _UnknownFormatError(f"{path}: this is JSON, but not a scenario, tracks, a mission or zones{its_keys}")
