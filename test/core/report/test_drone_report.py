"""The report of a run that is small, quick and metric, and of recorded traffic."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from air_sat_core import InputError, prepare, run, write_report
from air_sat_core.report.digest import digest
from air_sat_core.views.palette import rgb
from support import NMI, fly, track


def drone(name, origin, destination, **more):
    ends = {"origin_m": origin, "destination_m": destination}
    return {"id": name, "vehicle": "multirotor", "speed_m_s": 10, "altitude_m": 50, **ends, **more}


SMALL = {"step_s": 0.1, "minima": {"separation_m": 10, "vertical_m": 5, "collision_m": 1, "arrival_m": 2}}


@pytest.fixture
def _drones():
    """A passes 3 m from B at 10 s. It is in the fence, which shares B's id, from 4.25 s. C hovers on the way."""
    fly(
        drone("A", [-100, 0], [100, 0]),
        drone("B", [100, 3], [-40, 3]),
        drone("C", [0, 40], [0, 80], waypoints=[{"at_m": [0, 60], "hover_s": 10}]),
        geofences=[{"id": "B", "centre_m": [-52.5, 0], "radius_m": 5, "until_s": 9}],
        wind={"from_deg": 90, "speed_m_s": 2},
        out="r",
        **SMALL,
    )


def colours_in(path):
    pixels = np.asarray(Image.open(path)).astype(int)
    names = ("breaches", "recorded")
    return {name for name in names if (np.abs(pixels - rgb(name)).max(axis=2) < 4).any()}


@pytest.mark.usefixtures("_drones")
def test_the_digest_resolves_centimetres_and_steps():
    found = digest(Path("r"), 10**6)
    replay, (breach, _) = found.replay, found.events
    for name, kept in replay.tracks.items():
        north_m = np.interp(track("r", name, "time_s"), kept["time_s"], kept["north_m"])
        assert np.abs(north_m - track("r", name, "north_nmi") * NMI).max() <= replay.error_m < 0.05
    # They close at 20 m/s, and each bin has the least distance of its step.
    assert replay.closest_m[[90, 99]] == pytest.approx([np.hypot(18, 3), 3], abs=0.01)
    assert (breach.time_s, replay.midpoint_m(breach)) == (4.2, pytest.approx((-58, 0), abs=0.05))
    assert found.backdrop(replay).box.span_m == pytest.approx(200, abs=2)
    assert colours_in("r/tracks.png") == {"breaches"}


@pytest.mark.usefixtures("_drones")
def test_the_page_speaks_in_metres_and_tenths_of_a_second(page):
    page.goto(Path("r/report.html").resolve().as_uri())
    expect(page.locator("#events tbody tr").first.locator("td")).to_have_text(
        ["0:00:04.2", "geofence breach", "A, B", ""]
    )
    expect(page.locator("#events tbody tr").last).to_contain_text("3.0 m")
    page.click("#events tbody tr")
    assert (page.input_value("#slider"), page.input_value("#speed")) == ("4.2", "1")
    expect(page.locator("#panel")).to_contain_text("090°, 10.0 m/s, 50 m")
    expect(page.locator("#neighbours tr", has_text="B").locator("td")).to_have_text(["B", "116", "3 in 5.8 s", ""])
    assert page.evaluate("[scope.frame.marks, scope.frame.breaches]") == [
        [],
        [pytest.approx([-58 / NMI, 0], abs=0.05 / NMI)],
    ]
    assert page.evaluate("[8.9, 9.1].map(timeS => isInForce(scope.conditions.geofences[0], timeS))") == [True, False]
    assert page.evaluate("scope.conditions.wind") == [["Wind 090/2.0 m/s", pytest.approx([-1, 0])]]
    page.locator("#slider").fill("9.3")
    page.evaluate("scope.pick('C')")
    expect(page.locator("#panel dl")).to_contain_text("VehiclemultirotorHovering50 m")


@pytest.mark.usefixtures("_drones")
def test_a_fence_that_was_edited_into_markup_is_refused_by_place():
    summary = json.loads(Path("r/summary.json").read_text())
    summary["settings"]["geofences"][0]["id"] = "</script>"
    Path("r/summary.json").write_text(json.dumps(summary))
    with pytest.raises(InputError, match=r"summary.json: settings.geofences\[0\].id"):
        write_report(["r"])


def test_recorded_traffic_sets_the_frame_only_when_it_is_alone():
    # 0.001° of latitude a second, for a minute: 6.67 km.
    lines = (f"{1_600_000_000 + s},abc123,{47 + s / 1000:.3f},8.0,111.2,0,0,REC1,false,3000" for s in range(61))
    header = "time,icao24,lat,lon,velocity,heading,vertrate,callsign,onground,baroaltitude"
    Path("sky.csv").write_text("\n".join((header, *lines, "")))
    fly(drone("A", [-100, 0], [100, 0]), recorded=[{"file": "sky.csv"}], out="both", **SMALL)
    run(prepare("sky.csv", "none", settings={"recording.mode": "replay"}), "alone")
    spans_m = [digest(Path(folder), 1000).replay.box.span_m for folder in ("both", "alone")]
    assert spans_m == pytest.approx([200, 6_670], rel=0.02)
    assert colours_in("alone/tracks.png") == {"recorded"}
