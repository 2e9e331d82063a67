"""`air-sat import`."""

import os
import re
import tempfile
from argparse import Namespace
from pathlib import Path

from air_sat_cli.terminal.console import say, stdout
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import parse_assignments
from air_sat_core.files.notes import printable, some_of
from air_sat_core.files.text import user_path
from air_sat_core.scenario.listed import ListedFlights
from air_sat_core.scenario.loading import find_scenario, load_sky
from air_sat_core.scenario.saving import scenario_yaml


def execute(given: Namespace) -> int:
    sources, settings = [find_scenario(name) for name in (given.file, *given.more)], parse_assignments(given.settings)
    out = user_path(given.out) if given.out else Path(f"{_stem(sources[0])}.yaml")
    _check(out, sources, given.overwrite)
    loaded = load_sky(sources, settings)
    title = f"Imported from {some_of([source.name for source in sources])}"
    title += "".join(f" --set {key}={value}" for key, value in settings.items())
    _write(out, scenario_yaml(loaded.scenario, [title, *loaded.notes]), given.overwrite)
    for note in loaded.notes:
        say(note)
    flights = f" with {len(loaded.scenario.flights):,} flight(s)" if isinstance(loaded.scenario, ListedFlights) else ""
    replayed = f", and {len(loaded.scenario.replays):,} to replay" * bool(loaded.scenario.replays)
    fences = f", and {len(loaded.scenario.geofences):,} geofence(s)" * bool(loaded.scenario.geofences)
    stdout.print(f"Wrote {printable(str(out))}{flights}{replayed}{fences}", soft_wrap=True)
    return 0


def _stem(source: Path) -> str:
    name = re.sub(r"(\.tar)?\.(gz|bz2|xz|zst|zip)$", "", source.name or source.resolve().name, flags=re.IGNORECASE)
    return re.sub(r"[*?\[\]]", "", Path(name).stem).strip("._-") or "imported"


def _check(out: Path, sources: list[Path], overwrite: bool) -> None:
    if out.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{out}: name the file .yaml, so that it can be given as a scenario")
    if os.path.realpath(out) in map(os.path.realpath, sources):
        raise InputError(f"{out}: this would replace the file that is imported; choose another with --out")
    if os.path.lexists(out) and not overwrite:
        raise InputError(f"{out}: the file exists; choose another with --out, or pass --overwrite")


def _write(out: Path, text: str, overwrite: bool) -> None:
    """All of it or nothing, and only what can be read back."""
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".import-", dir=out.parent) as folder:
            draft = Path(folder, out.name)
            draft.write_text(text, encoding="utf-8")
            try:
                load_sky([draft], {})
            except InputError as error:
                cause = str(error).removeprefix(str(draft)).lstrip(",: ")
                raise InputError(f"{out}: not written, as it could not be read back: {cause}") from None
            if not overwrite:
                out.touch(exist_ok=False)  # It may have appeared since it was checked.
            draft.replace(out)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
