"""Files that would take all the time or memory there is are refused at once."""

import bz2
import gzip
import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyarrow
import pytest
from pyarrow import parquet

HEADER = b"time,icao24,lat,lon,baroaltitude\n"
MOST_MB, MOST_S = 450, 5.0
LOADER = """
import json, re, sys, time
from air_sat_core import InputError
from air_sat_core.scenario.loading import load_scenario
for name in sys.argv[1:]:
    start_s, message = time.process_time(), "read"
    try:
        load_scenario(name)
    except InputError as error:
        message = str(error)
    peak_kb = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
    print(json.dumps([message, time.process_time() - start_s, int(peak_kb) / 1000]))
"""


def bomb(start, filler, compress=gzip.compress):
    """2 GB, as members that follow one another."""
    return compress(start) + compress(filler * (2_000_000 // len(filler))) * 1_000


def zipped(*contents):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}.csv", content)
    return file.getvalue()


def parquet_bomb():
    rows = pyarrow.table(dict.fromkeys(HEADER.decode().strip().split(","), np.ones(1_000_000)))
    with parquet.ParquetWriter(file := io.BytesIO(), rows.schema) as writer:
        for _ in range(8):
            writer.write_table(rows)
    return file.getvalue()


def cases():
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for root in ("gpx", "kml"):
        yield f'<!DOCTYPE {root} [<!ENTITY e0 "ha">{laughs}]><{root}>&e9;</{root}>'.encode(), "XML entities"
        yield f'<!DOCTYPE {root} [<!ENTITY x SYSTEM "other.txt">]><{root}>&x;</{root}>'.encode(), "XML entities"
        yield f"<{root}>".encode() + b"<a>" * 1_000_000, "nested past the limit"
        yield bomb(f"<{root}><name>".encode(), b"a"), "times its size"
    yield b'{"aircraft":' + b"[" * 1_000_000, "nested too deeply"
    yield b"[" * 1_000_000, "nested too deeply"
    yield b'{"trace": [' + b"1," * 15_000_000, "larger than the limit"
    yield bomb(b'[{"time": 1, "lat": 1, "lon": 1, "alt": 1}', b" "), "times its size"
    yield bomb(HEADER, b"1,a,1,1,1\n"), "times its size"
    yield bomb(HEADER, b"\n"), "times its size"
    yield bomb(HEADER, b"1", bz2.compress), "times its size"
    yield bomb(b"MSG,3,", b"\0"), "times its size"
    yield bomb(b"MSG,3,\n", b"\n"), "times its size"
    yield bomb(b"HFDTE010124\n", b"B\n"), "times its size"
    yield bomb(b"PAR1", b"\0"), "times its size"
    yield zipped(*[HEADER + b"\n" * 15_000_000] * 3), "times its size"
    yield zipped(zipped(zipped(zipped(HEADER)))), "archives in archives"
    yield parquet_bomb(), "times its size"


@pytest.mark.skipif(sys.platform != "linux", reason="reads its peak memory from /proc")
def test_each_is_refused_quickly_in_little_memory():
    causes = {}
    for number, (data, cause) in enumerate(cases()):
        Path(name := f"{number}.json" if data[:1] == b"[" else f"{number}.dat").write_bytes(data)
        causes[name] = cause
    done = subprocess.run(
        [sys.executable, "-c", LOADER, *causes], capture_output=True, text=True, check=True, timeout=120
    )
    for (name, cause), line in zip(causes.items(), done.stdout.splitlines(), strict=True):
        message, seconds, peak_mb = json.loads(line)
        assert re.match(f"{name}.*({cause})", message)
        assert (seconds < MOST_S, peak_mb < MOST_MB) == (True, True), (name, seconds, peak_mb)
