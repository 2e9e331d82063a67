"""`report.html` in headless Chromium."""

import json
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from air_sat_core import prepare, run, write_report
from support import air_sat, click_aircraft, flight, fly, rows, scenario_file

CROSSING = flight("A", (-20, 0), (20, 0)), flight("B", (3, -20), (3, 20))


def visit(page, path):
    page.goto(Path(path).resolve().as_uri())


def test_the_replay_follows_the_slider_plays_pauses_and_picks(page):
    summary = run(prepare("choke_point", "satisficing-full", settings={"aircraft": 8}), "r")
    visit(page, shutil.copy("r/report.html", "alone.html"))
    expect(page.locator("#figures")).to_contain_text(f"{summary['efficiency']:.2%}")

    page.locator("#slider").fill("333")
    expect(page.locator("#clock")).to_have_text("0:05:33")
    shown = {one["id"]: one for one in page.evaluate("scope.frame.aircraft")}
    written = [row for row in rows("r/tracks.csv") if row["time_s"] == "333"]
    assert len(shown) == len(written) == 8
    for row in written:
        assert shown[row["id"]]["at"] == pytest.approx([float(row["east_nmi"]), float(row["north_nmi"])], abs=0.011)
        assert (shown[row["id"]]["heading_deg"] - float(row["heading_deg"]) + 180) % 360 == pytest.approx(180, abs=8)

    click_aircraft(page, "AC003")
    expect(page.locator("#panel h2")).to_have_text("AC003")
    expect(page.locator("#neighbours tbody tr")).to_have_count(7)

    page.click("#pause")
    expect(page.locator("#clock")).not_to_have_text("0:05:33")
    page.click("#pause")
    stopped = page.inner_text("#clock")
    page.wait_for_timeout(200)
    assert (page.inner_text("#clock"), page.inner_text("#pause")) == (stopped, "Play")

    page.locator("#slider").fill(str(int(summary["end_s"])))
    assert page.evaluate("scope.frame.aircraft.length") < 8


def test_the_scope_zooms_about_the_pointer_and_pans(page):
    fly(*CROSSING, out="r")
    visit(page, "r/report.html")
    corner = page.locator("#scope").bounding_box()
    (x, y), scale = page.evaluate("[scope.toScreen([3, -20]), scope.pixelsPerNmi]")
    page.mouse.move(corner["x"] + x, corner["y"] + y)
    page.mouse.wheel(0, -300)
    page.wait_for_timeout(100)
    assert page.evaluate("scope.pixelsPerNmi") > 1.5 * scale
    page.mouse.down()
    page.mouse.move(corner["x"] + x + 50, corner["y"] + y - 30, steps=2)
    page.mouse.up()
    assert page.evaluate("scope.toScreen([3, -20])") == pytest.approx([x + 50, y - 30], abs=3)
    assert page.evaluate("scope.pickedId") is None
    page.click("#fit")
    assert page.evaluate("scope.toScreen([3, -20])") == pytest.approx([x, y])


def test_an_event_jumps_to_its_moment(page):
    fly(*CROSSING, out="r")
    visit(page, "r/report.html")
    assert page.evaluate("scope.conflicts.map(met => [met.kind, met.missNmi])") == [
        ["conflicts", pytest.approx(3 / 2**0.5, abs=0.01)]
    ]
    page.click("#events tbody tr")
    assert page.input_value("#slider") == rows("r/events.csv")[0]["time_s"]
    expect(page.locator("#panel h2")).to_have_text("A")
    page.keyboard.press("Tab")
    expect(page.locator("summary")).to_be_focused()
    page.locator("#slider").fill("155")
    assert page.evaluate("[scope.conflicts[0].kind, scope.frame.marks.length]") == ["near_misses", 1]


def test_several_folders_are_compared_with_or_without_tracks(page):
    fly(*CROSSING, out="direct")
    fly(*CROSSING, out="planned", planner="satisficing-full", link={"loss": 0.25})
    run(prepare(scenario_file(*CROSSING), "none"), "bare", tracks=False)
    done = air_sat("report", "direct", "planned", "bare")
    assert done.stdout.split() == ["Wrote", "comparison.html", "Wrote", "comparison.png"]
    visit(page, "comparison.html")
    expect(page.locator("#figures tr", has_text="Near misses").locator("td")).to_have_text(
        ["Near misses", "1", "0", "1"]
    )
    expect(page.locator("#figures tr", has_text="link.loss")).to_contain_text("0.25")
    page.click("#runs >> text=planned")
    expect(page.locator("#events")).to_contain_text("No near miss")
    page.click("#runs >> text=bare")
    expect(page.locator("#no-replay")).to_be_visible()


def test_markup_in_names_and_in_edited_results_stays_text(page):
    markup = "<!--<script><img src=x onerror=alert(1)>$title"
    run(prepare(scenario_file(*CROSSING, description=f"</script>{markup}").rename(f"{markup}.yaml"), "none"), "r")
    for path in Path("r").glob("*.csv"):
        path.write_text(path.read_text().replace("A,", f"{markup},"))
    summary = json.loads(Path("r/summary.json").read_text())
    Path("r/summary.json").write_text(json.dumps(summary | {"notes": [markup]}))
    write_report(["r"])
    visit(page, "r/report.html")
    page.click("#events tbody tr")
    for place in ("#title", "#events", "#panel h2", "#settings"):
        expect(page.locator(place)).to_contain_text(markup)
    assert (page.locator("img").count(), page.title().startswith(markup)) == (0, True)
