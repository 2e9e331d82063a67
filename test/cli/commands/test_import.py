from pathlib import Path

import pytest
import yaml

from air_sat_cli.main import main
from air_sat_core import prepare, run
from air_sat_core.files import yaml_file
from air_sat_core.scenario.loading import load_scenario
from support import air_sat

SOURCES = {
    "t.scn": "0:00:00>CRE NULL B744 52.1 4.3 77 FL200 M0.7;ALT NULL FL210;NULL ADDWPT 52.2 4.5\n"
    "0:00:10.5>CRECONFS 007 B744 NULL 100 1 40\n0:01:30>DEL *\n",
    "t.xyz": "name sx sy sz vx vy vz\nOwn -0.0 3 900 0 -500 300\nNo 0.1 -3 900 1 500 0\n",
    "t.csv": "time,icao24,lat,lon,baroaltitude\n0,001234,47,8,9000\n100,001234,47.2,8.1,9000\n",
    "t.sbs": "MSG,3,1,1,3991E5,1,2020/01/01,10:00:00,,,,9000,400,45,47,8,,,,,,0\n",
    "t.json": '{"version": 1, "description": "a\\n# b: [c", "flights": '
    '[{"id": "A", "origin_nmi": [9, 0], "destination_nmi": [0, -0.0], "heading_deg": 90, "delay_s": 1e-7}]}',
}


@pytest.fixture(autouse=True)
def _sources(_work_in_a_scratch_folder):
    for name, text in SOURCES.items():
        Path(name).write_text(text)


@pytest.mark.parametrize("source", SOURCES)
def test_the_yaml_flies_exactly_like_its_source(source):
    settings = {"minima.arrival_nmi": "0.5", "duration_s": "120"}
    assert main(["import", source, *(f"--set={key}={value}" for key, value in settings.items())]) == 0
    run(prepare(source, "none", settings=settings), "direct")
    run(prepare("t.yaml", "none"), "imported")
    assert Path("direct/tracks.csv").read_bytes() == Path("imported/tracks.csv").read_bytes()
    assert load_scenario("t.yaml").scenario == load_scenario(source, settings).scenario


@pytest.mark.parametrize("settings", [{}, {"link.loss": "0.5"}, {"link.range_nmi": "50"}])
def test_a_built_in_scenario_keeps_its_own_defaults(settings):
    assert main(["import", "perpendicular_flows", *(f"--set={key}={value}" for key, value in settings.items())]) == 0
    assert load_scenario("perpendicular_flows.yaml").scenario == load_scenario("perpendicular_flows", settings).scenario


def test_the_command_writes_short_yaml_with_the_notes_as_comments():
    source = Path("a\nlink: {loss: 1}\n.scn")
    source.write_text('0:00:00>CRE A B744 0 0 0 0 500\n0:00:00>"x\x1b[2J\u2028duration_s: 1"\n0:01:12>DEL A\n', "utf-8")
    done = air_sat("import", source, "--out", "new/a.yaml", "--set", "bluesky.envelope=false")
    written = Path("new/a.yaml").read_text()
    assert (done.returncode, done.stdout) == (0, "Wrote new/a.yaml with 1 flight(s)\n")
    assert done.stderr.startswith("line 2: not flown")
    assert "\n# line 2: not flown" in written
    assert "\x1b" not in written + done.stderr
    assert yaml.safe_load(written) == {
        "version": 1,
        "origin": {"latitude_deg": 0, "longitude_deg": 0},
        "minima": {"vertical_ft": 999},
        "flights": [
            {"id": "A", "origin_nmi": [0, 0], "destination_nmi": [0, pytest.approx(11, abs=0.1)], "altitude_ft": 0}
        ],
    }


def test_a_file_is_replaced_only_when_asked_and_the_source_never(capsys):
    Path("t.yaml").write_text("mine")
    assert (main(["import", "t.scn"]), Path("t.yaml").read_text()) == (2, "mine")
    assert "--overwrite" in capsys.readouterr().err
    assert main(["import", "t.scn", "--overwrite"]) == 0
    assert main(["import", "t.yaml", "--overwrite"]) == 2
    assert "would replace the file that is imported" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.scn"], "missing.scn: cannot be read"),
        (["t.kml"], "t.kml: cannot be read"),
        (["t.scn", "--out", "t.csv", "--overwrite"], "name the file .yaml"),
        (["t.scn", "--out", "t.csv/a.yaml"], "cannot be written"),
        (["t.scn", "--set", "onward.min_s=0"], "setting onward.min_s: should be greater"),
        (["t.scn", "--set", "origin.latitude_deg=1"], "the middle of its flights"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(arguments, message, capsys):
    assert main(["import", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_text() for path in Path().iterdir()} == SOURCES


def test_yaml_that_could_not_be_read_back_is_not_written(monkeypatch, capsys):
    monkeypatch.setattr(yaml_file, "MAX_VALUES", 10)
    assert (main(["import", "t.scn"]), len(list(Path().iterdir()))) == (2, len(SOURCES))
    assert "limit of 10 values" in capsys.readouterr().err
