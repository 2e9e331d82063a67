"""The tables and plots that a planner adds to the result folder.

Rows pass through JSON text in batch runs too, so that both drivers write the same bytes.
"""

import contextlib
import csv
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from air_sat_core.model.command import Cell, Row

Tables: TypeAlias = Mapping[str, Sequence[Mapping[str, Cell]]]
"""Rows by the name of their table. Each row begins with `time_s` and `id`."""

FOLDER = "planner"
MAX_TABLES, MAX_COLUMNS, MAX_CELLS = 16, 64, 2_000_000
MAX_TEXT_A_COMMAND, MAX_TEXT_A_RUN, MAX_TEXT_A_CELL = 1_000_000, 50_000_000, 200

_FILE = re.compile(rf"{FOLDER}/[a-z0-9_]+\.(csv|png)")


def encode_rows(rows: Iterable[Row]) -> str:
    """As in `HeadingCommand.rows_json`. Empty if there are none."""
    listed = [{"table": table, "values": dict(values)} for table, values in rows]
    return json.dumps(listed, default=lambda numpy_scalar: numpy_scalar.item()) if listed else ""


def files_in(summary: Mapping[str, Any]) -> list[str]:
    """The planner's files that a summary lists, leaving out any name that we could not have written."""
    with contextlib.suppress(KeyError, TypeError):
        return list(filter(_FILE.fullmatch, summary["planner_output"]["files"]))
    return []


class PlannerTables:
    """Collects rows in order of time and address, whatever the order in which they arrive within a step."""

    def __init__(self) -> None:
        self._pending: list[tuple[int, str, str]] = []
        self._tables: dict[str, list[dict[str, Cell]]] = {}
        self._columns: dict[str, dict[str, None]] = {}
        self._text = self._cells = self._refused = 0

    def note(self, address: int, flight_id: str, rows_json: str) -> None:
        """The rows of one command."""
        if len(rows_json) > MAX_TEXT_A_COMMAND:
            self._refused += 1
        elif rows_json:
            self._pending.append((address, flight_id, rows_json))

    def end_step(self, time_s: float) -> None:
        for _, flight_id, rows_json in sorted(self._pending):
            try:
                self._add(
                    rows_json, {"time_s": int(time_s) if time_s.is_integer() else round(time_s, 6), "id": flight_id}
                )
            except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
                self._refused += 1
        self._pending.clear()

    def write(self, folder: Path | None, plot: Callable[[Tables], Mapping[str, Any]] | None) -> dict[str, Any]:
        """Write the tables and what `plot` draws of them. Return what the summary says of that, if anything."""
        files: list[str] = []
        output: dict[str, Any] = {"files": files, "refused": self._refused}
        if folder and self._tables:
            try:
                (folder / FOLDER).mkdir(exist_ok=True)
                for name in sorted(self._tables):
                    self._write_table(name, _fresh(folder, f"{name}.csv", files))
                if plot:
                    _write_plots(plot, self._tables, folder, files)
            except Exception as error:  # Someone's plot can raise anything, and must not cost the run its results.
                output["error"] = repr(error)[:MAX_TEXT_A_CELL]
        return {"planner_output": output} if self._tables or self._refused else {}

    def _add(self, rows_json: str, stamp: dict[str, Cell]) -> None:
        """All of a command's rows, or none."""
        if self._text + len(rows_json) > MAX_TEXT_A_RUN or not isinstance(listed := json.loads(rows_json), list):
            raise ValueError("not a list, or past the limit")
        rows, columns = [], {name: dict(known) for name, known in self._columns.items()}
        for row in listed:
            table, cells = _name(row["table"]), stamp | {_name(k): _cell(v) for k, v in row["values"].items()}
            if len(cells) != len(stamp) + len(row["values"]):
                raise ValueError("two columns of one name")
            columns.setdefault(table, {}).update(dict.fromkeys(cells))
            rows.append((table, cells))
        cell_count = self._cells + sum(len(cells) for _, cells in rows)
        if len(columns) > MAX_TABLES or cell_count > MAX_CELLS or any(len(c) > MAX_COLUMNS for c in columns.values()):
            raise ValueError("past a limit")
        self._columns, self._cells, self._text = columns, cell_count, self._text + len(rows_json)
        for table, cells in rows:
            self._tables.setdefault(table, []).append(cells)

    def _write_table(self, name: str, path: Path) -> None:
        with path.open("x", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, self._columns[name], lineterminator="\n")
            writer.writeheader()
            writer.writerows({column: _written(cell) for column, cell in row.items()} for row in self._tables[name])


def _write_plots(plot: Callable[[Tables], Mapping[str, Any]], tables: Tables, folder: Path, files: list[str]) -> None:
    import matplotlib  # It takes a second to load.

    with matplotlib.rc_context({"text.parse_math": False}):
        for name, figure in plot(tables).items():
            figure.savefig(_fresh(folder, f"{_name(name)}.png", files), backend="agg")


def _fresh(folder: Path, name: str, files: list[str]) -> Path:
    """The path of a new file, which is added to `files`."""
    path = folder / FOLDER / name
    path.unlink(missing_ok=True)
    files.append(f"{FOLDER}/{name}")
    return path


def _name(text: str) -> str:
    if not (name := re.sub(r"[^a-z0-9]+", "_", text[:40].lower()).strip("_")):
        raise ValueError("a name without a letter or a digit")
    return name


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return "".join(letter if letter.isprintable() else " " for letter in value[:MAX_TEXT_A_CELL])
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    raise TypeError("a list or a mapping in a cell")


def _written(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, str):  # A spreadsheet may split at a semicolon, too.
        return re.sub(r"(^|;)(?=[\s\"]*[=+@-])", r"\1'", cell)
    return cell
