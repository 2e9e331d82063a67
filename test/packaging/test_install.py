"""The built package, outside the checkout."""

import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from support import REPOSITORY
from workspaces import clutter


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The source archive, and the unpacked wheel that was built from it."""
    root = tmp_path_factory.mktemp("package")
    shutil.copytree(REPOSITORY, root / "source", ignore=clutter)
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", root, root / "source"], check=True, capture_output=True
    )
    zipfile.ZipFile(next(root.glob("*.whl"))).extractall(root / "site")
    return next(root.glob("*.tar.gz")), root / "site"


def run_from(site, *arguments, prelude=""):
    code = f"import sys; sys.path.insert(0, {str(site)!r}); {prelude}\nfrom air_sat_cli import main as m\n"
    code += f"assert m.__file__.startswith({str(site)!r}); sys.exit(m.main())"
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=False)


def test_the_wheel_holds_the_scenarios_and_all_that_builds_the_messages(built):
    archive, site = built
    for pattern in ("msg/*", "srv/*", "cmake/*", "CMakeLists.txt", "package.xml"):
        for path in REPOSITORY.glob(pattern):
            assert (site / "air_sat/source" / path.relative_to(REPOSITORY)).read_bytes() == path.read_bytes()
    assert (site / "air_sat_nodes/rviz/air_sat.rviz").is_file()
    assert len(list(site.glob("air_sat_core/views/assets/*"))) == len(
        list(REPOSITORY.glob("air_sat_core/views/assets/*"))
    )
    assert "perpendicular_flows" in run_from(site, "list").stdout
    with tarfile.open(archive) as source:
        assert any(name.endswith("launch/choke_point.launch.py") for name in source.getnames())


def test_the_wheel_holds_every_data_file_of_the_packages(built):
    archive, site = built
    source = archive.parent / "source"
    packages = ("air_sat_core", "air_sat_nodes", "air_sat_cli")
    files = [path.relative_to(source) for name in packages for path in (source / name).rglob("*") if path.is_file()]
    assert [path for path in files if not (site / path).is_file()] == []


def test_without_ros_launch_says_what_to_install(built):
    done = run_from(built[1], "launch", "choke_point", prelude="sys.modules['rclpy'] = None")
    assert done.returncode == 2
    assert 'pip install ".[ros]"' in done.stderr
    assert not Path("results").exists()
