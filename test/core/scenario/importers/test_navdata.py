import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError
from air_sat_core.scenario.importers.bluesky import navdata
from air_sat_core.scenario.importers.bluesky.navdata import Navdata
from bluesky_scripts import DEGREE_NMI, geodetic, load
from support import NMI

FILES = {
    "fix.dat": "I\n600 Version - invented\n\n 40.000000 -100.000000 TWICE\n 00.500000  001.000000 TWICE\n99\n",
    "nav.dat": "I\n810 Version\n4 5 5 0 11030 18 90 BCN ILS\n3 -0.5 2.0 10 11230 130 0.0 BCN A VOR\n99\n",
    "airports.dat": "# code,name,lat,lon\nXAAA, First, 0.25, 0.125, Small, , XX,\nXBBB, Shut, 1, 1, Closed, , XX,\n",
    "apt.dat": "I\n1000 Version\n1 10 0 0 XAAA First\n110 1 0.25 0.0 Apron\n"
    "100 45 1 0 0.25 1 3 0 09 0.0 0.1 500 0 3 0 0 1 27 0.0 0.13 0 0 3 0 0 1\n99\n",
}


def folder(changed=None, save=str.encode):
    Path("db").mkdir(exist_ok=True)
    for name, content in (FILES | (changed or {})).items():
        Path("db", name).write_bytes(save(content))
    return Path("db")


def with_names(*commands):
    return load(*commands, **{"bluesky.navdata": "db"})


def everything(path):
    found = Navdata(path)
    return found.fix("TWICE", (0, 0)), found.fix("BCN", (5, 5)), found.airport("XAAA"), found.runway("XAAA", "27")


@pytest.mark.parametrize(("name", "position"), [("twice", (0.5, 1)), ("BCN", (-0.5, 2)), ("XAAA", (0.25, 0.125))])
def test_a_name_is_the_nearest_place_that_has_it(name, position):
    folder()
    loaded = with_names("CRE A X 0 0 90 0 300", f"DEST A {name}")
    assert geodetic(loaded, loaded.scenario.flights[0].destination_nmi) == pytest.approx(position, abs=3e-4)
    assert loaded.notes[0] == "line 2: named places are taken from db"


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize("runway", ["XAAA/RW09", "XAAA,RWY9"])
def test_one_on_a_runway_starts_at_its_threshold_and_along_it(runway, is_zipped):
    folder()
    if is_zipped:
        with zipfile.ZipFile("db/apt.zip", "w") as archive:
            archive.write("db/apt.dat", "apt.dat")
        Path("db/apt.dat").unlink()
    loaded = with_names(f"CRE A X {runway} * 0 150")
    (flight,) = loaded.scenario.flights
    assert geodetic(loaded, flight.origin_nmi) == pytest.approx((0, 0.1 + 500 / NMI / DEGREE_NMI), abs=1e-6)
    assert flight.legs[0].heading_rad == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("name", ["NOWHERE", "XBBB", "XAAA/RW18"])
def test_an_unknown_place_is_named(name):
    folder()
    with pytest.raises(InputError, match=f"line 1: left out, as the place is neither in the navigation .*: {name}"):
        with_names(f"CRE A X {name} 90 0 300")


SAVED = {
    "Windows": lambda content: content.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": lambda content: content.replace("\n", "\r").encode(),
    "lower case": lambda content: content.lower().encode(),
    "tabs": lambda content: content.replace(", ", "\t").replace(" 0", "\t0").encode(),
    "a spreadsheet's": lambda content: content.replace(", ", ";").replace(".", ",").encode(),
    "Latin-1": lambda content: content.replace("First", "Fürst").encode("cp1252"),
    "quoted": lambda content: content.replace("First,", '"First, Field",').encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_the_same_database_saved_another_way_gives_the_same_places(save):
    clean = everything(folder())
    assert all(clean)
    assert everything(folder(save=save)) == clean


@settings(max_examples=30)
@given(
    st.dictionaries(
        st.text("ABCXYZ19", min_size=3, max_size=5), st.tuples(st.floats(-90, 90), st.floats(-180, 180)), min_size=1
    )
)
def test_any_fixes_come_back(fixes):
    found = Navdata(folder({"fix.dat": "".join(f"{a!r} {b!r} {name} ENRT ZZ\n" for name, (a, b) in fixes.items())}))
    assert {name: found.fix(name, (0, 0)) for name in fixes} == fixes


@settings(max_examples=150)
@given(st.sampled_from(list(FILES)), st.integers(0, 130), st.integers(0, 20), st.text(',;"\n\r #.-e09\0é', max_size=6))
def test_a_damaged_database_is_read_or_refused_but_never_crashes(name, start, length, inserted):
    try:
        outcome = len(everything(folder({name: FILES[name][:start] + inserted + FILES[name][start + length :]})))
    except InputError as error:
        outcome = str(error).startswith(f"db/{name}")
    assert outcome


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("fix.dat", "1 2 A\n95.0 1.0 B\n", "line 2: '95.0' is not a latitude"),
        ("fix.dat", "1.0,2.0,A\n", "line 1: expected a latitude, a longitude and a name"),
        ("nav.dat", "3 1.0 2.0 0\n", "line 1: expected a kind"),
        ("airports.dat", "XAAA, First, Field, 1, 2, Small\n", "line 1: .*is a comma inside"),
        ("apt.dat", "1 0 0 0 XAAA\n\n100 45 1 0 0.25 1 3 0 09 0.0\n", "line 3: .*cut short"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(name, content, message):
    with pytest.raises(InputError, match=f"^db/{name}, {message}"):
        everything(folder({name: content}))


def test_an_archive_that_is_too_large_or_damaged_is_refused_unread(monkeypatch):
    monkeypatch.setattr(navdata, "MAX_RUNWAY_BYTES", 1_000_000)
    (folder() / "apt.dat").unlink()
    with zipfile.ZipFile("db/apt.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("apt.dat", bytes(2_000_000))
    with pytest.raises(InputError, match=r"apt.zip: larger than the limit of 1 MB"):
        everything(Path("db"))
    Path("db/apt.zip").write_bytes(Path("db/apt.zip").read_bytes()[:100])
    with pytest.raises(InputError, match=r"apt.zip: cannot be read, or is damaged"):
        everything(Path("db"))


def test_a_wrong_folder_is_refused():
    with pytest.raises(InputError, match=r"setting bluesky.navdata: db is not a folder"):
        with_names("CRE A X 0 0 90 0 300")
    Path("db").mkdir()
    with pytest.raises(InputError, match=r"setting bluesky.navdata: db has none of fix.dat"):
        with_names("CRE A X 0 0 90 0 300")
