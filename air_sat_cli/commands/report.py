"""`air-sat report`."""

from argparse import Namespace

from air_sat_cli.study.folder import MANIFEST
from air_sat_cli.terminal.console import say, stdout
from air_sat_core.files.text import user_path
from air_sat_core.report.writing import write_report


def execute(given: Namespace) -> int:
    out = user_path(given.out) if given.out else None
    paths = list(map(user_path, given.folders))
    # A shell's * matches files and studies too.
    folders = [path for path in paths if not path.is_file() and not (path / MANIFEST).exists()] or paths
    for path in (path for path in paths if path not in folders):
        say(f"{path} is passed over, as it is {'not a folder' if path.is_file() else 'a study, with its own report'}")
    for path in write_report(folders, out, overwrite=given.overwrite):
        stdout.print(f"Wrote {path}", soft_wrap=True)
    return 0
