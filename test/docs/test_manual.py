"""The manual's commands run, its links resolve, and its reference agrees with the code."""

import os
import re
import runpy
import subprocess
from pathlib import Path

import pytest

from air_sat_core import prepare
from air_sat_nodes.ros import names
from support import AIR_SAT, REPOSITORY, summary_of

DOCS = REPOSITORY / "docs"
PAGES = sorted([*REPOSITORY.glob("*.md"), *DOCS.rglob("*.md")])
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def name_of(page):
    return str(page.relative_to(REPOSITORY))


def blocks(page):
    return FENCED.findall(page.read_text())


def prose(page):
    return FENCED.sub("", page.read_text())


def follow(page, as_run=lambda command: command):
    """As a reader would: save each block that names its file, run each command, and compare what it prints."""
    environment = os.environ | {"PATH": f"{Path(AIR_SAT).parent}{os.pathsep}{os.environ['PATH']}", "COLUMNS": "120"}
    printed = ""
    for language, text in blocks(page):
        if language == "sh" and not text.startswith("source "):
            done = subprocess.run(
                ["bash", "-ec", as_run(text)], env=environment, capture_output=True, text=True, check=False
            )
            assert done.returncode == 0, text + done.stderr
            printed = " ".join(done.stdout.split())
        elif language == "text":
            assert [line for line in text.splitlines() if " ".join(line.split()) not in printed] == [], printed
        elif saved_as := re.match(r"# (\S+)\n", text):
            Path(saved_as[1]).write_text(text)


def test_the_tutorial_does_what_it_says():
    def without_waiting(command):
        """The live run is made short, and opens no browser. The later of two flags holds."""
        flags = "--rate max --view none --set aircraft=2 --set radius_nmi=10 --out live"
        return f"{command.strip()} {flags}" if "air-sat launch" in command else command

    follow(DOCS / "guide/tutorial.md", without_waiting)
    assert [
        name for name in re.findall(r"`(results/\S+)`", prose(DOCS / "guide/tutorial.md")) if not Path(name).exists()
    ] == []
    assert summary_of("live")["status"] == "complete"


def test_the_example_planner_keeps_separation_where_the_guide_flies_it():
    follow(DOCS / "guide/planners.md")
    (summary,) = map(summary_of, Path("results").iterdir())
    assert (summary["arrived"], summary["near_misses"]) == (8, 0)
    assert summary["efficiency"] > 0.95


@pytest.mark.slow
def test_the_learning_guide_flies_a_stored_policy():
    follow(DOCS / "guide/learning.md")
    (summary,) = map(summary_of, Path("results").iterdir())
    assert summary["arrived"] == 2
    assert summary["turns"] > 0


def test_the_example_scenarios_load():
    examples = [text for language, text in blocks(DOCS / "guide/scenarios.md") if language == "yaml"]
    assert examples
    for text in examples:
        Path("example.yaml").write_text(text)
        prepare("example.yaml")


def anchors(page):
    """As GitHub makes them. `make docs` checks those of the site."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_relative_link_resolves(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_generated_reference_is_up_to_date():
    up_to_date = runpy.run_path(str(REPOSITORY / "tools/generate_reference.py"))["up_to_date"]
    stale = [page.name for page in DOCS.glob("reference/*.md") if up_to_date(page.read_text()) != page.read_text()]
    assert stale == [], "run `python tools/generate_reference.py`"


def test_the_graphs_page_names_every_topic():
    topics = {value for key, value in vars(names).items() if re.fullmatch("[A-Z][A-Z_]*", key)} - {
        names.FRAME,
        names.EXTERNAL,
    }
    page = prose(DOCS / "reference/ros.md")
    assert {topic for topic in topics if f"/{topic}`" not in page} == set()


def test_the_architecture_page_names_every_folder_and_only_files_that_exist():
    page = prose(DOCS / "reference/architecture.md")
    folders = {path.parent.name for path in REPOSITORY.glob("air_sat_*/*/__init__.py")}
    assert {folder for folder in folders if f"`{folder}/`" not in page} == set()
    assert [path for path in re.findall(r"`(air_sat_\w+/\S*)`", page) if not (REPOSITORY / path).exists()] == []
