"""The study of Yang 2017, section 3: 20 candidates for each of three symmetric encounters."""

import math

import numpy as np

from air_sat_cli.study.measuring import Figures, fly
from air_sat_core import Setup
from air_sat_core.planners import yang
from air_sat_core.planners.yang.study import assess

CENTRE_M, RADIUS_M = 148_160 * (1 + 1j), 141_700.0
DURATION_S, MAX_SPEED_M_S = 1_200.0, 17_000 / 60
STANDARD_M = 9_250.0
SEPARATIONS_M = tuple(7_250.0 + 250.0 * k for k in range(1, 21))
SAMPLE_STEPS_S = (1, 10, 60)
"""The paper does not give its own."""


def encounter(aircraft: int) -> yang.Encounter:
    outward_m = RADIUS_M * np.exp(1j * math.tau * np.arange(aircraft) / aircraft)
    return yang.Encounter.between(CENTRE_M + outward_m, CENTRE_M - outward_m, DURATION_S, MAX_SPEED_M_S)


def fly_with_trade_off(setup: Setup) -> Figures:
    """Adds the study of as many aircraft: each candidate's `offsets_m`, and their `criteria` at each sampling step."""
    figures = fly(setup)
    posed = encounter(figures["flights"])
    candidates = yang.trade_off(posed, SEPARATIONS_M, STANDARD_M, max(SAMPLE_STEPS_S)).candidates
    return figures | {
        "offsets_m": [[one.offsets_m.real.tolist(), one.offsets_m.imag.tolist()] for one in candidates],
        "criteria": [assess(posed, candidates, STANDARD_M, step_s).criteria.tolist() for step_s in SAMPLE_STEPS_S],
    }


def candidate(figures: Figures, k: int) -> yang.Candidate:
    """The paper's k counts from 1."""
    east_m, north_m = np.array(figures["offsets_m"][k - 1])
    offsets_m = east_m + 1j * north_m
    return yang.Candidate(SEPARATIONS_M[k - 1], offsets_m, encounter(len(offsets_m)).paths.moved(offsets_m), 0.0)
