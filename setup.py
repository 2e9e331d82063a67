"""Packs the top-level folders of the ROS package into the wheel, beside the code that reads them."""

from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

BUNDLED = {
    "air_sat_core/scenario": ["scenarios/*.yaml"],
    "air_sat_nodes": ["rviz/*.rviz"],
    "air_sat/source": ["CMakeLists.txt", "package.xml", "cmake/*", "msg/*", "srv/*"],
}


class BuildWithBundles(build_py):
    def run(self) -> None:
        super().run()
        for destination, patterns in BUNDLED.items():
            for source in (path for pattern in patterns for path in Path().glob(pattern) if path.is_file()):
                target = Path(self.build_lib, destination, source)
                self.mkpath(str(target.parent))
                self.copy_file(str(source), str(target))


setup(packages=["air_sat", *find_packages(include=["air_sat_*"])], cmdclass={"build_py": BuildWithBundles})
