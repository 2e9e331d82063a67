"""The cache of kernels, in a package that has only our decorator."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from air_sat_core.common.linking import IS_SUPPORTED
from air_sat_core.geometry.plane import closest_approach
from support import REPOSITORY

FILES = {
    "__init__.py": "",
    "far/constants.py": "GAIN = 2",
    "far/unused.py": "",
    "beside/inner.py": "from air_sat_core.common.compiled import kernel\n"
    "from air_sat_core.far import (\n    constants,\n)\n"
    "@kernel\ndef scaled(x): return constants.GAIN * x",
    "here/outer.py": "from air_sat_core.beside.inner import scaled\nfrom air_sat_core.common.compiled import kernel\n"
    "@kernel\ndef answer(): return scaled(10)",
}


def answer_and_cache_hits():
    code = "from air_sat_core.here.outer import answer; print(answer(), len(answer.stats.cache_hits))"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run([sys.executable, "-B", "-c", code], env=environment, capture_output=True, check=True)
    return tuple(map(int, done.stdout.split()))


@pytest.mark.jazzy
def test_a_kernel_is_compiled_again_when_and_only_when_something_that_it_imports_has_changed():
    for name, text in (FILES | {"common/compiled.py": ""}).items():
        Path("air_sat_core", name).parent.mkdir(parents=True, exist_ok=True)
        Path("air_sat_core", name).write_text(text)
    for name in ("compiled.py", "linking.py"):
        shutil.copy(REPOSITORY / "air_sat_core/common" / name, "air_sat_core/common")
    assert answer_and_cache_hits() == (20, 0)
    Path("air_sat_core/far/unused.py").write_text("GAIN = 5")
    assert answer_and_cache_hits() == (20, 1)
    Path("air_sat_core/far/constants.py").write_text("GAIN = 3")
    os.utime("air_sat_core/far/constants.py", (0, 0))  # As an archive or a downgrade may leave it.
    assert answer_and_cache_hits() == (30, 0)


@pytest.mark.jazzy
def test_a_kernel_is_one_program_with_its_callees_and_a_users_own_can_call_it():
    assert IS_SUPPORTED
    assert numba.njit(lambda east_m: closest_approach(east_m, 3.0, -2.0, 0.0, 0.0, 9.0))(8.0) == (4.0, 3.0)
    assert closest_approach.callee.signatures
