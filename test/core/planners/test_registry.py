import re
import sys
from pathlib import Path

import pytest

from air_sat_core import InputError, prepare, run
from air_sat_core.planners import find_planner, planner_names
from support import REPOSITORY, flight, fly, rows, summary_of


def register(monkeypatch, line):
    metadata = Path("site/theirs-1.0.dist-info").resolve()
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(f"[air_sat.planners]\n{line}\n")
    monkeypatch.syspath_prepend(metadata.parent)


def test_the_planner_in_the_docs_works_once_its_package_is_installed(monkeypatch):
    register(monkeypatch, "keep-right = keep_right:KeepRight")
    source = re.search(r"```python\n(.*?)```", (REPOSITORY / "docs/guide/planners.md").read_text(), re.DOTALL)[1]
    Path("site/keep_right.py").write_text(source)
    monkeypatch.delitem(sys.modules, "keep_right", raising=False)
    assert "keep-right" in planner_names()
    head_on = flight("A", (-40, 0), (40, 0)), flight("B", (40, 0), (-40, 0))
    summary = fly(*head_on, planner="keep-right", settings={"planner.margin_nmi": "2"})
    assert (summary["near_misses"], summary["arrived"], summary["settings"]["planner"]["margin_nmi"]) == (0, 2, 2)


def test_a_name_that_two_packages_claim_is_refused(monkeypatch):
    register(monkeypatch, "none = own_planners:Fixed")
    with pytest.raises(InputError, match="registered twice"):
        find_planner("none")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("satisficing-ful", "did you mean satisficing-full"),
        ("best", "choose from .*none"),
        ("no_such_module:X", "cannot be loaded"),
        ("own_planners:Plain", "either a decide"),
    ],
)
def test_a_planner_that_cannot_be_used_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        find_planner(name)


def test_a_planner_that_raises_leaves_marked_partial_results():
    with pytest.raises(ZeroDivisionError):
        run(prepare("two_aircraft", "own_planners:Crashes"), "r")
    assert (summary_of("r")["status"], summary_of("r")["partial"]) == ("failed", True)
    assert len(rows("r/tracks.csv")) == 2 * 21


def test_a_subclass_of_planner_needs_only_decide_and_a_plain_class_gets_the_same_defaults(monkeypatch):
    Path("minimal.py").write_text(
        "from air_sat_core.planners import Command, Planner, route_heading\n"
        "class Derived(Planner):\n"
        "    def decide(self, own, traffic): return Command(route_heading(own), self.rules.seed + 250.0)\n"
        "class Plain:\n"
        "    def __init__(self, settings, rules): raise AssertionError('nothing needs a spare instance')\n"
        "    def decide(self, own, traffic): ...\n"
    )
    monkeypatch.syspath_prepend(".")
    assert run(prepare("two_aircraft", "minimal:Derived"))["arrived"] == 2
    plain = prepare("two_aircraft", "minimal:Plain")
    plain.planner.warm_up(plain.rules)
    assert (plain.planner.plot_tables({}), plain.planner.settings.model_dump()) == ({}, {})


def test_only_a_planner_with_plots_of_its_own_is_asked_for_them(monkeypatch):
    Path("plotless.py").write_text(
        "from air_sat_core.planners.yang import MultiCriteria\nclass Quiet(MultiCriteria): plot_tables = None\n"
    )
    monkeypatch.syspath_prepend(".")
    names = ("multi-criteria", "none", "plotless:Quiet")
    assert [find_planner(name).has_plots for name in names] == [True, False, False]
