"""Freed memory is kept for the next step, but a small run leaves the user's allocator much as it was."""

import platform
import subprocess
import sys

import pytest

from support import flight, scenario_file

_FAULTS_OF_A_SECOND_BLOCK = """
import resource, sys
from air_sat_core import Stepper, prepare

Stepper(prepare(sys.argv[1], "none"))
bytearray(2**26)
before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
bytearray(2**26)
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the settings are glibc's")
@pytest.mark.parametrize(("aircraft", "is_kept"), [(2, False), (5_000, True)])
def test_only_a_large_fleet_keeps_large_blocks(aircraft, is_kept):
    places = [divmod(number, 70) for number in range(aircraft)]
    path = scenario_file(*(flight(f"A{x}-{y}", (9 * x, 9 * y), (9 * x + 8, 9 * y)) for x, y in places))
    faults = int(subprocess.check_output([sys.executable, "-c", _FAULTS_OF_A_SECOND_BLOCK, path]))
    assert (faults < 32) == is_kept  # Even in huge pages of 2 MiB, a fresh block takes 32.
