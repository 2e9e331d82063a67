import itertools
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("AIR_SAT_DISCOVERY", None)

_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
_DOMAINS = itertools.cycle(range(20 + _WORKER % 8 * 10, 30 + _WORKER % 8 * 10))

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The long ones first, so that parallel workers end together."""
    items.sort(key=lambda item: (item.path.name != "test_launch_files.py", "nodes" not in item.path.parts[-3:]))
    # Each worker begins with two tests in a row, and none should have two builds.
    for place, build in enumerate([item for item in items if item.path.name == "test_colcon.py"]):
        items.insert(2 * place, items.pop(items.index(build)))


@pytest.fixture(autouse=True)
def _work_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _work_in_a_ros_domain_of_its_own(monkeypatch):
    """No two workers share one. Each takes its own in turn, so that a test does not hear what the last one left."""
    monkeypatch.setenv("ROS_DOMAIN_ID", str(next(_DOMAINS)))


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no browser: none of {', '.join(names)} is on the PATH")
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=offline)


@pytest.fixture
def page(browser):
    """Fails the test on any console error, dialog, or request for anything but a local page."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 850}), []
    local = ("file:", "data:", "http://127.0.0.1:")
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []
