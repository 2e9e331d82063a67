"""Time and memory of `air-sat import` on large recordings: python benchmarks/importing.py [--megabytes 200]."""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as arrow
from pyarrow import csv, parquet

from tables import heading, row

_ROWS_A_FLIGHT, _FLIGHTS_A_PART = 1_200, 50
_EPOCH_S = 1_700_000_000
_Columns = dict[str, Any]


def _parts() -> Iterator[_Columns]:
    """Flights of 20 minutes, a row a second, in OpenSky's columns and order. Some rows are stale or have no speed."""
    random = np.random.default_rng(0)
    for part in range(10**6):
        seconds, flight = np.divmod(np.arange(_ROWS_A_FLIGHT * _FLIGHTS_A_PART), _FLIGHTS_A_PART)
        latitude, longitude, speed_m_s, track_deg, level = (
            random.uniform(*span, _FLIGHTS_A_PART)[flight]
            for span in ((44, 52), (2, 14), (200, 250), (0, 360), (30, 40))
        )
        age_s = random.random(len(flight)) / 2
        flown_deg = speed_m_s * (seconds - age_s) / 111_200
        time_s, number = _EPOCH_S + 100 * part + seconds, flight + part * _FLIGHTS_A_PART
        yield {
            "time": time_s,
            "icao24": np.char.mod("%06x", 0x400000 + number),
            "lat": latitude + flown_deg * np.cos(np.radians(track_deg)),
            "lon": longitude + flown_deg * np.sin(np.radians(track_deg)) / np.cos(np.radians(latitude)),
            "velocity": arrow.array(speed_m_s + age_s, mask=age_s < 0.005),
            "heading": track_deg + age_s,
            "vertrate": np.zeros(len(flight)),
            "callsign": np.char.mod("TST%d", number),
            "onground": np.zeros(len(flight), bool),
            "squawk": np.full(len(flight), 1000),
            "baroaltitude": (level.round() * 304.8).round(1),
            "geoaltitude": (level.round() * 304.8 + 90).round(1),
            "lastposupdate": (time_s - age_s).round(3),
        }


def _short_rows(part: _Columns) -> _Columns:
    """The fewest bytes a row, and so the most rows."""
    rounded = {name: part[name].round(5) for name in ("lat", "lon")}
    return {name: part[name] for name in ("time", "icao24", "baroaltitude")} | rounded


def _iso_times(part: _Columns) -> _Columns:
    times = np.datetime_as_string((part["lastposupdate"] * 1e3).astype("datetime64[ms]"), timezone="UTC")
    return {"timestamp": times, "callsign": part["callsign"]} | {
        name: values for name, values in _short_rows(part).items() if name != "time"
    }


def _write_csv(path: Path, layout: Callable[[_Columns], _Columns], megabytes: float) -> int:
    with path.open("wb") as file:
        for count, part in enumerate(map(layout, _parts())):
            file.write(b"" if count else ",".join(part).encode() + b"\n")
            csv.write_csv(arrow.table(part), file, csv.WriteOptions(include_header=False, quoting_style="none"))
            if file.tell() >= megabytes * 1e6:
                break
    return (count + 1) * _ROWS_A_FLIGHT * _FLIGHTS_A_PART


def _write_parquet(path: Path, rows: int) -> int:
    tables = map(arrow.table, _parts())
    with parquet.ParquetWriter(path, (first := next(tables)).schema) as writer:
        writer.write_table(first)
        for _ in range(rows // len(first) - 1):
            writer.write_table(next(tables))
    return rows


def _measure(title: str, path: Path, write: Callable[..., int], *arguments: object) -> int:
    # Written by another process: a child's peak memory is never reported as less than its parent's.
    with multiprocessing.Pool(1) as pool:
        rows = pool.apply(write, (path, *arguments))
    command = [str(Path(sys.executable).with_name("air-sat")), "import", str(path), "--out", f"{path}.yaml"]
    start_s = time.perf_counter()
    _, status, usage = os.wait4(
        subprocess.Popen([*command, "--overwrite"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0
    )
    if status:
        sys.exit(f"{title}: this failed: {' '.join(command)}")
    figures = f"{time.perf_counter() - start_s:.1f} s", f"{usage.ru_maxrss * 1024 / 1e6:,.0f} MB"
    row(title, f"{path.stat().st_size / 1e6:,.0f} MB", f"{rows / 1e6:.1f} million", *figures)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=200.0)
    parser.add_argument("--folder", type=Path, help="where to write the files (default: a temporary folder)")
    given = parser.parse_args()
    heading("File", "Size", "Rows", "Time", "Peak memory")
    with tempfile.TemporaryDirectory() as temporary:
        folder = given.folder or Path(temporary)
        rows = _measure("CSV, OpenSky's columns", folder / "opensky.csv", _write_csv, dict, given.megabytes)
        _measure("CSV, ISO times", folder / "iso.csv", _write_csv, _iso_times, given.megabytes)
        _measure("CSV, five short columns", folder / "short.csv", _write_csv, _short_rows, given.megabytes)
        _measure("Parquet, the first file's rows", folder / "one.parquet", _write_parquet, rows)
        _measure("Parquet, ten times as many", folder / "ten.parquet", _write_parquet, 10 * rows)


if __name__ == "__main__":
    main()
