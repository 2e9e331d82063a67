"""IGC, the log of gliders and paragliders, through aerofiles."""

import re
from collections.abc import Iterator
from datetime import datetime, timezone
from typing import Any

from air_sat_core.common.libraries import require
from air_sat_core.files.batch import Batch
from air_sat_core.scenario.importers.tracks.own_logs import Fix, batches_of_fixes
from air_sat_core.scenario.importers.tracks.reading import Reading

_FIX = re.compile(r"(?mi)^\s*B\d{13}[NS]\d{8}[EW][AV]")
_DAY_S = 86_400


def is_igc(head: str) -> bool:
    return bool(_FIX.search(head) or re.search(r"(?mi)^H[FO]DTE(DATE:)? ?\d{6}", head))


def read_igc(reading: Reading) -> Iterator[Batch]:
    return batches_of_fixes(reading, _fixes(reading))


def _fixes(reading: Reading) -> Iterator[Fix]:
    header: dict[str, Any] = {}
    records = list(_records(reading, header))
    if not (date := header.get("utc_date")):
        reading.note("there is no date (HFDTE), so it cannot be put in time with other files")
    day_s = datetime.combine(date, datetime.min.time(), timezone.utc).timestamp() if date else 0.0
    name = header.get("glider_registration") or header.get("competition_id") or ""
    has_pressure = any(record["pressure_alt"] for _, record in records)
    if records and not has_pressure:
        reading.note("there is no pressure altitude, so the height from GNSS is flown")
    latest_s = 0
    for number, record in records:
        clock_s = record["time"].hour * 3600 + record["time"].minute * 60 + record["time"].second
        day_s, latest_s = day_s + _DAY_S * round((latest_s - clock_s) / _DAY_S) * bool(latest_s), clock_s or 1
        if not (record["lat"] or record["lon"]):
            reading.leave_out(1, f"line {number}", "no GNSS fix")
            continue
        up_m = record["pressure_alt"] if has_pressure else record["gps_alt"] if record["validity"] == "A" else None
        yield Fix(number, 0, name, day_s + clock_s, record["lat"], record["lon"], up_m)


def _records(reading: Reading, header: dict[str, Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    """The fixes, each with its line. What the H records say goes into `header`."""
    decoder = require("aerofiles.igc.reader").LowLevelReader
    for number, text in reading.log_lines():
        line = text.strip().upper()
        try:
            if line.startswith("B"):
                if not _FIX.match(line) or len(line) < 35:
                    raise ValueError(line)
                yield number, decoder.decode_B_record(line[:35])
            elif re.match(r"H.(DTE|GID|CID)", line):
                header |= decoder.decode_H_record(line)
        except ValueError:
            reading.note_line(number, "left out, damaged")
