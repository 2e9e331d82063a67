"""Every format of tracks gives the flight that was written, however it is named, packed or saved."""

import bz2
import gzip
import io
import lzma
import math
import tarfile
import zipfile
from pathlib import Path

import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.risk.design import load_design
from air_sat_core.scenario.loading import load_scenario
from support import NMI
from track_files import CALLSIGN, WRITERS, flight, written

ROWS = flight()
TEXTS = [name for name in WRITERS if not name.endswith((".parquet", ".tlog", ".sqlite"))]
every_format = pytest.mark.parametrize("name", WRITERS)


def load(data, name, **overrides):
    Path(name).write_bytes(data)
    return load_scenario(name, overrides)


@every_format
@settings(max_examples=12)
@given(
    start=st.tuples(st.floats(-75, 75), st.sampled_from([-179.9, -70.0, -0.01, 12.5, 179.9])),
    track=st.floats(0, 359),
    knots=st.integers(70, 500),
    feet=st.integers(2, 40).map(lambda level: level * 1000),
    every_s=st.sampled_from([4, 20, 60]),
)
def test_the_flight_is_the_one_that_was_written(name, **drawn):
    rows = flight(**drawn)
    loaded = load(written(name, rows), name)
    (found,) = loaded.scenario.flights
    plane = Projection(loaded.scenario.origin.latitude_deg, loaded.scenario.origin.longitude_deg)
    for end_nmi, row in ((found.origin_nmi, rows[0]), (found.destination_nmi, rows[-1])):
        assert math.dist([part * NMI for part in end_nmi], plane.to_local(row.lat, row.lon)) < 2.0
    assert found.id == ("MAV7" if name.endswith(".tlog") else CALLSIGN)
    assert found.altitude_ft == pytest.approx(drawn["feet"], abs=2)
    assert found.speed_kt == pytest.approx(drawn["knots"], rel=0.002)
    assert loaded.notes == ()


def zipped(data, inner="a/b"):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(inner, data)
        archive.writestr("__MACOSX/a/._b", b"\0\5\26\7")
    return file.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        (info := tarfile.TarInfo("day/b")).size = len(data)
        archive.addfile(info, io.BytesIO(data))
    return file.getvalue()


PACKED = (bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: pyarrow.compress(data, "zstd", asbytes=True))


@every_format
def test_content_decides_whatever_the_name_or_the_packing(name):
    clean = load(data := written(name, ROWS), name)
    for pack in (*PACKED, zipped, tarred, lambda data: tarred(gzip.compress(data))):
        for other in ("download", "export.txt", "export.json", "export.yaml"):
            assert load(pack(data), other) == clean, (pack, other)


@pytest.mark.parametrize("name", TEXTS)
def test_text_as_editors_save_it_reads_like_a_clean_file(name):
    clean, text = load(written(name, ROWS), name), written(name, ROWS).decode().replace("\r\n", "\n")
    for saved in (
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.replace("\n", "\r").encode("utf-16"),
        text.encode("utf-16-be"),
        f"\n\n{text}\n\n".encode(),
        f"```\n{text}\n```\n".encode(),
        text.rstrip().encode() + b"\x1a",
    ):
        assert load(saved, name) == clean


@every_format
def test_it_is_replayed_under_recorded_and_met_in_risk(name):
    Path(name).write_bytes(written(name, flight(every_s=2)))
    (replay,) = load(f"version: 1\nrecorded: [{{file: {name}}}]".encode(), "s.yaml").scenario.replays
    assert replay.rows["time_s"][[0, -1]] == pytest.approx([0, 600], abs=1.1)
    assert math.dist(*replay.rows[["east_m", "north_m"]][[0, -1]].tolist()) == pytest.approx(20 * NMI, abs=3)
    assert "from 1 flight of 1" in load_design(name, {}).scenario.method()[0]


@every_format
@settings(max_examples=40)
@given(
    st.floats(0, 1),
    st.integers(0, 40),
    st.binary(max_size=6) | st.text('<>/"{}[],:.-09eE\n', max_size=6),
    st.booleans(),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(name, share, length, inserted, is_cut):
    data = written(name, ROWS)
    at, inserted = round(share * len(data)), inserted.encode() if isinstance(inserted, str) else inserted
    try:
        outcome = load(data[:at] + inserted + data[at + length :] * (not is_cut), name).scenario.flights
    except InputError as error:
        outcome = str(error).startswith(name)
    assert outcome
