"""Folders as each format version wrote them. Never write them again: add those of a new version beside them."""

import json
import shutil
from pathlib import Path

import pytest

from air_sat_cli.main import main
from air_sat_cli.study import publishing
from support import REPOSITORY, rows

SWEEP = "sweep", "pair.yaml", "--planner", "none", "--set", "link.loss=0,0.5", "--jobs", "1"


@pytest.fixture(autouse=True)
def _stored(_work_in_a_scratch_folder):
    shutil.copytree(REPOSITORY / "test/stored", ".", dirs_exist_ok=True)


def test_a_run_of_format_1_is_reported():
    assert main(["report", "run_1"]) == 0
    assert '"Flights":"2: 2 arrived","Near misses":"1"' in Path("run_1/report.html").read_text()


def test_a_study_of_format_1_is_tabulated_and_extended_by_other_code_only_when_asked(monkeypatch, capsys):
    monkeypatch.setattr(publishing, "png", lambda *_: b"")
    saved = {}
    for file in Path("study_1/runs").iterdir():
        run = json.loads(file.read_text())
        run["fingerprint"]["code"] = "of another release"
        del run["figures"]["turns"]
        file.write_text(json.dumps(run))
        saved[file.stem] = run["figures"]["cpu_s"]
    assert main([*SWEEP, "--seeds", "3", "--out", "study_1"]) == 2
    assert "Pass --keep-saved" in capsys.readouterr().err
    assert main([*SWEEP, "--seeds", "3", "--keep-saved"]) == 2
    assert main([*SWEEP, "--seeds", "3", "--out", "study_1", "--keep-saved"]) == 0
    runs = rows("study_1/runs.csv")
    assert {row["run"]: float(row["cpu_s"]) for row in runs if row["outdated"] == "true"} == saved
    assert [(row["seed"], row["turns"]) for row in runs] == [("0", ""), ("1", ""), ("2", "0")] * 2
    assert "6 complete; 4 saved before the code" in Path("study_1/report.html").read_text()
