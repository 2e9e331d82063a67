"""What air_sat needs is declared wherever it is installed from, and what is lacking is named."""

import ast
import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from air_sat_core.common.libraries import CORE, LIVE, OPTIONAL, READERS, ROS_PACKAGES, Library, check_libraries, unmet
from floors import PROJECT, floors
from support import REPOSITORY

pytestmark = pytest.mark.jazzy

_OURS = ("air_sat_core", "air_sat_nodes", "air_sat_cli", "launch", "wheel")
_ROSDEP_KEYS = {"pillow": "python3-pil", "pyyaml": "python3-yaml"}
_ONLY_BY_PIP = {"distributed", "gymnasium", "pettingzoo"}
_NOT_AS_WHEELS = {"launch", "launch_ros", "tf2_msgs"}


def imported():
    """The packages of others that the source imports."""
    names = set()
    for path in (path for folder in _OURS for path in (REPOSITORY / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
            elif isinstance(node, ast.Call) and getattr(node.func, "id", None) == "require":
                names |= {first.value for first in node.args[:1] if isinstance(first, ast.Constant)}
    packages = {name.partition(".")[0] for name in names} - sys.stdlib_module_names
    return {name for name in packages if not name.startswith("air_sat")}


def imported_from_ros():
    return imported() - {library.module for library in CORE + LIVE + OPTIONAL} - _ONLY_BY_PIP - {"pydantic_core"}


def test_the_floors_that_are_checked_are_those_of_pyproject():
    assert [library.requirement for library in CORE + READERS] == PROJECT["dependencies"]
    checked = {library.name: library.floor for library in CORE + LIVE + OPTIONAL}
    assert checked == {name: floor for name, floor in floors().items() if name not in _ONLY_BY_PIP}


def test_package_xml_declares_every_import_and_rviz_plugin():
    manifest = ElementTree.parse(REPOSITORY / "package.xml")
    declared = {each.text for tag in ("depend", "exec_depend") for each in manifest.findall(tag)}
    keys = {_ROSDEP_KEYS.get(library.name, f"python3-{library.name}") for library in CORE + LIVE}
    plugins = {name for path in REPOSITORY.glob("rviz/*") for name in re.findall(r"Class: (\w+)/", path.read_text())}
    assert {"rclpy", "rviz_default_plugins"} <= imported_from_ros() | plugins
    assert (imported_from_ros() | set(ROS_PACKAGES) | plugins | keys) - declared == {"python3-clarabel"}  # No such key.


def test_every_ros_package_that_the_nodes_import_is_checked_and_installed():
    assert imported_from_ros() - set(ROS_PACKAGES) - _NOT_AS_WHEELS <= {"ament_index_python"}  # rclpy's own need.
    check_libraries(live=True)


def test_on_jazzy_every_library_is_at_its_floor():
    if not any(importlib.metadata.distributions(name="ros-jazzy-rclpy")):
        pytest.skip("only for `make test-jazzy`")
    for name, floor in floors().items():
        assert re.fullmatch(rf"{re.escape(floor)}(\.0)*", importlib.metadata.version(name)), name


def install(folder, name, version, record="{name}-{version}.dist-info/METADATA"):
    Path(folder, name).mkdir(parents=True)
    Path(folder, name, "__init__.py").write_text("raise SystemExit('imported')")
    path = Path(folder, record.format(name=name, version=version))
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")


@pytest.mark.parametrize(
    "record", ["{name}-{version}.dist-info/METADATA", "{name}.egg-info/PKG-INFO", "{name}.egg-info"]
)
@pytest.mark.parametrize(
    ("version", "enough"),
    [("1.9.9", False), ("1.10", True), ("1.10.0+dfsg", True), ("1.100", True), ("2", True), ("1", False)],
)
def test_versions_compare_as_numbers_however_they_are_recorded(monkeypatch, tmp_path, record, version, enough):
    install(tmp_path, "some", version, record)
    monkeypatch.syspath_prepend(tmp_path)
    assert (not unmet([Library("some", "some", "1.10.0")])) == enough


@pytest.mark.parametrize(("first", "second"), [("1.0", "2.0"), ("2.0", "1.0")])
def test_the_copy_that_would_be_imported_is_the_one_that_counts(monkeypatch, tmp_path, first, second):
    for version in (second, first):
        install(tmp_path / version, "some", version)
        monkeypatch.syspath_prepend(tmp_path / version)
    assert bool(unmet([Library("some", "some", "2")])) == (first == "1.0")


def complaint(live, hidden):
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({hidden}))\nimport air_sat_core.common.libraries as libraries\n"
    )
    code += f"try: libraries.check_libraries({live})\nexcept libraries.InputError as error: print(error)"
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.splitlines()


def test_one_message_names_every_fault_and_the_command_that_mends_them():
    install(".", "pydantic", "1.10.14")
    assert complaint(False, ["clarabel", "transforms3d", "rclpy"])[1:] == [
        "  clarabel is not installed, and 0.9 or later is needed",
        "  pydantic is 1.10.14, and 2.5 or later is needed",
        f"Run: {sys.executable} -m pip install 'clarabel>=0.9' 'pydantic>=2.5'",
    ]


def test_only_a_live_run_needs_what_the_nodes_import():
    assert complaint(False, ["transforms3d", "nav_msgs"]) == []
    *faults, remedy = complaint(True, ["transforms3d", "nav_msgs"])[1:]
    assert faults == [
        "  transforms3d is not installed, and 0.4.1 or later is needed",
        "  the ROS package nav_msgs is not installed",
    ]
    assert 'pip install ".[ros]"' in remedy
