"""The default planner's quick tests never disagree with the slow ones that they spare."""

import cmath
import collections
import math

import numpy as np
import shapely

from air_sat_core.model.state import REPORT
from air_sat_core.planners import Rules
from air_sat_core.planners.intent import IntentSettings
from air_sat_core.planners.intent.constants import FITTED, constants_of, fit
from air_sat_core.planners.intent.courses import out_and_back
from air_sat_core.planners.intent.drawing import draw
from air_sat_core.planners.intent.fencing import fences_for_heading
from air_sat_core.planners.intent.legs import route_as_reported
from air_sat_core.planners.intent.manoeuvres import ROUTE
from air_sat_core.planners.intent.paths import Gap, closest_pass, position_at
from air_sat_core.planners.intent.rerouting.sight import Outline
from air_sat_core.planners.intent.scene import TRIAL, room_for
from air_sat_core.planners.intent.screening import is_screened_out
from air_sat_core.planners.intent.veto import is_allowed
from support import NMI, aircraft


def test_a_course_is_screened_out_only_if_its_drawn_path_is_too_near():
    random, screened = np.random.default_rng(0), 0
    scene = room_for(np.zeros(1, REPORT), *fences_for_heading(()))
    obstacle, theirs, ours = scene.obstacles[0], scene.paths[0], scene.sketches[TRIAL]
    obstacle["pool_index"], obstacle["known_until_s"], obstacle["committed_until_s"] = 0, math.inf, math.inf
    for _ in range(3_000):
        (own,) = aircraft(1, (0, 0), (random.uniform(5, 150), 0), 90 + random.normal(0, 25), random.uniform(100, 600))
        own["max_turn_rate_rad_s"], rows = math.radians(random.uniform(1, 9)), constants_of(IntentSettings(), Rules())
        fit(rows, own)
        route_as_reported(own, own, NMI)
        own["ignores_speed"], constants = True, rows[FITTED]
        turn_rad, hold_s = random.normal(0, 0.4), 3.0 * 100 ** random.random()
        draw(ours, own, ROUTE._replace(course=out_and_back(own, turn_rad, hold_s, 0, constants)), constants)
        # One that stands just too far from some point of the path, if the rest of the path allows.
        at_m = complex(*position_at(ours, random.uniform(0, 700))) + cmath.rect(9_000, random.uniform(0, math.tau))
        theirs["points"], theirs["levels"], theirs["time_s"][:2] = 2, 1, (0, 1e4)
        theirs["east_m"], theirs["north_m"] = at_m.real, at_m.imag
        theirs["east_m_s"] = theirs["north_m_s"] = theirs["climb_m_s"] = theirs["level_time_s"] = 0
        theirs["low_m"] = theirs["high_m"] = theirs["up_m"] = own["up_m"]
        miss_m = closest_pass(ours, theirs, 0.0, constants["clear_s"], Gap(274.0, 0.0, 0.0))[0]
        ways = cmath.rect(1, own["heading_rad"]), cmath.rect(1, turn_rad)
        obstacle["keep_m"] = miss_m - constants["reserve_m"]
        assert not is_screened_out(scene, own, *ways, hold_s, False, constants)
        obstacle["keep_m"] += 2_000
        screened += is_screened_out(scene, own, *ways, hold_s, False, constants)
    assert screened > 1_500


def test_a_shared_turn_is_screened_out_only_if_the_veto_would_refuse_it():
    random, verdicts = np.random.default_rng(0), collections.Counter()
    for _ in range(3_000):
        meeting, theirs_kt = random.uniform(15, 60), random.uniform(350, 600)
        way = cmath.rect(1, random.uniform(0.3, math.tau - 0.3))
        start, end = (meeting + way * nmi for nmi in (-meeting * theirs_kt / 500 + random.normal(0, 2), 70))
        (own,) = aircraft(1, (0, 0), (meeting + 70, 0))
        (other,) = aircraft(2, (start.real, start.imag), (end.real, end.imag), speed_kt=theirs_kt)
        own["max_turn_rate_rad_s"], rows = math.radians(random.uniform(1, 5)), constants_of(IntentSettings(), Rules())
        fit(rows, own)
        constants, reports = rows[FITTED], np.zeros(1, REPORT)
        for state in (own, other):
            route_as_reported(state, state, constants["arrival_m"])
            state["ignores_speed"] = True
        for name in REPORT.names:
            reports[name] = other[name]
        scene = room_for(reports, *fences_for_heading(()))
        scene = scene._replace(guards=scene.guards[:0])
        scene.obstacles[0] = 0, 5 * NMI, math.inf, math.inf, 100.0, False, True, True
        draw(scene.paths[0], other, ROUTE, constants)
        turn_rad, hold_s = random.normal(0, 0.2), 20.0 * 20 ** random.random()
        manoeuvre = ROUTE._replace(course=out_and_back(own, turn_rad, hold_s, 0, constants))
        is_screened = is_screened_out(scene, own, 1 + 0j, cmath.rect(1, turn_rad), hold_s, True, constants)
        draw(scene.sketches[TRIAL], own, manoeuvre, constants)
        verdicts[is_screened, is_allowed(scene, own, manoeuvre, True, constants)] += 1
    assert verdicts[True, True] == 0
    assert min(verdicts[True, False], verdicts[False, True]) > 500


def test_lines_meet_an_outline_as_shapely_has_it():
    random = np.random.default_rng(0)
    discs = shapely.buffer(shapely.points(random.uniform(0, 30, (12, 2))), random.uniform(1, 4, 12))
    walled = shapely.box(-5, -5, 35, 35).difference(shapely.box(0, 0, 30, 30))
    lines = np.r_[random.uniform(-8, 38, (4_000, 4)), random.integers(-8, 38, (4_000, 4))]  # Some only touch.
    lines = lines[(lines[:, :2] != lines[:, 2:]).any(axis=1)]
    for shape in (shapely.union_all(discs), walled, shapely.union_all([])):
        expected = shapely.intersects(shape, shapely.linestrings(lines.reshape(-1, 2, 2)))
        assert np.array_equal(Outline(shape).meets(lines), expected)
