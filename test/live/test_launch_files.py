"""`colcon build`, and then `ros2 launch` wherever ROS's launch packages are installed."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from air_sat_core.scenario.loading import built_in_scenarios
from support import REPOSITORY, air_sat, flight, scenario_file, summary_of, track

needs_launch = pytest.mark.skipif(importlib.util.find_spec("launch_ros") is None, reason="launch_ros is not importable")


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """The start of a command that runs the rest in a sourced colcon workspace."""
    root = tmp_path_factory.mktemp("workspace")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    prefixes = os.pathsep.join(filter(None, [os.environ.get("AMENT_PREFIX_PATH"), sys.prefix]))
    environment |= {"AMENT_PREFIX_PATH": prefixes, "CMAKE_PREFIX_PATH": prefixes}
    command = ["colcon", "build", "--paths", REPOSITORY, "--cmake-args", f"-DPython3_EXECUTABLE={sys.executable}"]
    built = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stdout + built.stderr
    variables = [f"{name}={environment[name]}" for name in ("PATH", "AMENT_PREFIX_PATH")]
    yield ["env", *variables, "bash", "-c", 'source "$0" && exec "$@"', root / "install/setup.bash"]
    shutil.rmtree(root)


def test_every_built_in_scenario_has_a_launch_file():
    assert {path.name for path in (REPOSITORY / "launch").glob("*.py")} == {
        f"{name}.launch.py" for name in (*built_in_scenarios(), "scenario", "jsbsim")
    }


@pytest.mark.slow
def test_colcon_installs_a_package_that_flies(graph, workspace):
    prefix = workspace[-1].parent / "air_sat"
    probe = "import air_sat.msg as m, air_sat_core.scenario.loading as s\n"
    probe += "print(m.__file__, *s.built_in_scenarios().values())"
    found = subprocess.run([*workspace, "python3", "-c", probe], capture_output=True, text=True, check=True)
    assert all(Path(path).is_relative_to(prefix) for path in found.stdout.split())
    assert {"airspace", "aircraft", "radio", "planner"} <= {path.name for path in (prefix / "lib/air_sat").iterdir()}
    assert (prefix / "share/air_sat/rviz/air_sat.rviz").exists()
    assert (prefix / "share/air_sat/launch/choke_point.launch.py").exists()
    arguments = (
        "launch",
        "two_aircraft",
        "--set",
        "minima.arrival_nmi=50",
        "--planner",
        "none",
        "--rate",
        "max",
        "--out",
        "live",
    )
    graph.finish(graph.start(*workspace, prefix / "bin/air-sat", *arguments))
    assert summary_of("live")["arrived"] == 2


@needs_launch
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("choke_point", "aircraft=6 radius_nmi=25 link.loss=0.2"),
        ("random_flights", "aircraft=5 duration_s=200"),
        ("perpendicular_flows", "duration_s=200 string_length=2"),
        ("two_aircraft", "max_turn_rate_deg_s=3"),
        ("waypoint_circle", "aircraft=3 duration_s=50"),
        ("layered_sector", "aircraft=3 duration_s=50"),
        ("route_grid", "rows=1 columns=1 pitch_nmi=20 duration_s=50"),
        ("random_circle", "aircraft=3 radius_nmi=15"),
        ("symmetric_circle", "aircraft=3 radius_nmi=15"),
        *((f"{count}_aircraft", "duration_s=50") for count in ("three", "five", "seven")),
    ],
)
def test_ros2_launch_writes_what_run_writes(graph, workspace, name, keys):
    arguments = [
        *keys.replace("=", ":=").split(),
        "planner:=satisficing-full",
        "seed:=2",
        "rate:=max",
        "out:=live",
        "rviz:=false",
    ]
    graph.finish(graph.start(*workspace, "ros2", "launch", "air_sat", f"{name}.launch.py", *arguments))
    air_sat(
        "run", name, *(f"--set={key}" for key in keys.split()), "--planner=satisficing-full", "--seed=2", "--out=batch"
    )
    assert Path("live/tracks.csv").read_bytes() == Path("batch/tracks.csv").read_bytes()
    assert "Traceback" not in graph.output
    assert "ERROR" not in graph.output


@needs_launch
def test_ros2_launch_takes_any_file_and_stops_cleanly_on_ctrl_c(graph, workspace):
    path = scenario_file(flight("A", (0, 0), (90, 0))).rename("it's: 007.yaml")
    clock = graph.listen(Clock, "/clock", latched=True)
    arguments = (f"scenario:={path}", "rate:=10", "out:=007", "settings:=link.loss=0.1 duration_s=500")
    launcher = graph.start(*workspace, "ros2", "launch", "air_sat", "scenario.launch.py", *arguments)
    graph.wait_until(lambda: clock and clock[-1].clock.sec >= 5)
    children = psutil.Process(launcher.pid).children(recursive=True)
    graph.interrupt(launcher)
    graph.finish(launcher)
    assert (summary_of("007")["status"], summary_of("007")["settings"]["duration_s"]) == ("interrupted", 500)
    assert "Traceback" not in graph.output
    assert not any(child.is_running() for child in children)


@needs_launch
def test_ros2_launch_refuses_bad_input_before_any_node_starts(graph, workspace):
    graph.finish(graph.start(*workspace, "ros2", "launch", "air_sat", "choke_point.launch.py", "aircraft:=-1"), 1)
    assert "setting aircraft: should be greater than or equal to 1" in graph.output
    assert "process started" not in graph.output


@needs_launch
def test_ros2_launch_flies_the_airliner_with_markers_and_without_rviz2_a_scope(graph, workspace):
    markers = graph.listen(MarkerArray, "/display/markers")
    arguments = ("aircraft:=3", "radius_nmi:=25", "rate:=max", "out:=live", "record:=true")
    graph.finish(graph.start(*workspace, "ros2", "launch", "air_sat", "jsbsim.launch.py", *arguments))
    assert (summary_of("live")["arrived"], summary_of("live")["near_misses"]) == (3, 0)
    assert track("live", "AC001", "speed_kt")[-1] == pytest.approx(450, abs=5)
    assert markers
    assert Path("live/bag/metadata.yaml").exists()
    assert ("[rviz2-" if shutil.which("rviz2") else "The radar scope is at http://127.0.0.1:") in graph.output
    assert "Traceback" not in graph.output
