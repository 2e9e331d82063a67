"""The tables and plots that a planner adds to the results."""

import json
from pathlib import Path

import numpy as np
import pytest

from air_sat_core import prepare, run
from air_sat_core.planners import Row
from air_sat_core.results import planner_tables
from air_sat_core.results.planner_tables import PlannerTables, encode_rows
from support import flight, rows, scenario_file, summary_of

GOOD = encode_rows([Row("t", {"x": 1})])


def collect(*texts, addresses=None, plot=None):
    tables = PlannerTables()
    for address, text in zip(addresses or range(len(texts)), texts, strict=True):
        tables.note(address, f"A{address}", text)
    tables.end_step(7.0)
    return tables.write(Path(), plot)["planner_output"]


def test_names_are_made_safe_and_text_stays_text():
    first = {"Cost (m)": np.float32(-1.5), "ok": np.True_, "note": "=1+1;@x\n"}
    collect(encode_rows([Row("../My Table", first), Row("my_table", {"cost_m": float("nan"), "late": np.int64(2)})]))
    assert Path("planner/my_table.csv").read_text().splitlines() == [
        "time_s,id,cost_m,ok,note,late",
        "7,A0,-1.5,true,'=1+1;'@x ,",
        "7,A0,,,,2",
    ]


@pytest.mark.parametrize(
    "text",
    [
        *("{", "{}", "3", "[3]", '[{"table": "t"}]', '[{"table": 1, "values": {}}]', "[" * 100_000, " " * 1_000_001),
        *(encode_rows([Row("t", {"x": 2}), Row("t", bad)]) for bad in ({"id": 1}, {"x": [1]}, {"?": 1})),
        encode_rows([Row("t", {f"c{n}": n for n in range(63)})]),
        encode_rows([Row(f"t{n}", {}) for n in range(17)]),
    ],
    ids=lambda text: text[-24:],
)
def test_a_command_with_a_bad_row_adds_none_and_harms_no_other(text):
    assert collect(text, GOOD) == {"files": ["planner/t.csv"], "refused": 1}
    assert rows("planner/t.csv") == [{"time_s": "7", "id": "A1", "x": "1"}]


def test_the_order_of_arrival_decides_nothing_even_at_the_limit(monkeypatch):
    monkeypatch.setattr(planner_tables, "MAX_CELLS", 6)
    assert collect(GOOD, GOOD, GOOD, addresses=[3, 2, 1])["refused"] == 1
    assert [row["id"] for row in rows("planner/t.csv")] == ["A1", "A2"]


def test_plots_are_saved_with_text_as_text_and_a_failing_one_costs_no_table():
    def plot(tables):
        from matplotlib.figure import Figure

        figure = Figure((1, 1))
        figure.suptitle(f"$\\nonsense$ {tables['t'][0]['x']}")
        return {"My plot": figure}

    assert collect(GOOD, plot=plot) == {"files": ["planner/t.csv", "planner/my_plot.png"], "refused": 0}
    assert Path("planner/my_plot.png").read_bytes().startswith(b"\x89PNG")
    failed = collect(GOOD, plot=lambda tables: tables["absent"])
    assert failed == {"files": ["planner/t.csv"], "refused": 0, "error": "KeyError('absent')"}


def test_overwrite_removes_the_earlier_planners_files_and_no_other():
    scenario = scenario_file(flight("A", (0, 0), (3, 0)))
    run(prepare(scenario, "own_planners:Talker"), "out", tracks=False)
    assert [row["time_s"] for row in rows("out/planner/heard.csv")][:3] == ["0", "4", "8"]
    summary = summary_of("out")
    summary["planner_output"]["files"].append("../scenario.yaml")
    Path("out/summary.json").write_text(json.dumps(summary))
    Path("out/planner/mine.csv").touch()
    assert "planner_output" not in run(prepare(scenario, "none"), "out", tracks=False, overwrite=True)
    assert [path.name for path in Path("out/planner").iterdir()] == ["mine.csv"]
    assert scenario.exists()
