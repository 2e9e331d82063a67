from pathlib import Path

import pytest

from air_sat_core import Stepper, prepare, run
from air_sat_core.model.state import reports_of
from air_sat_core.planners.calling import ask_onboard
from air_sat_core.radio.radio import Radio


@pytest.mark.parametrize("model", ["Full", "Simplified", "Intent"])
def test_the_fleet_path_decides_exactly_as_each_aircraft_would(model):
    overrides = {"aircraft": 25, "radius_nmi": 40, "duration_s": 400, "noncompliant_share": 0.2}
    overrides |= {"link.loss": 0.5, "link.latency_s": 1, "link.noise_m": 50, "link.range_nmi": 30}
    for folder, name in (("fast", f"satisficing-{model.lower()}"), ("single", f"own_planners:OneByOne{model}")):
        summary = run(prepare("random_flights", name, settings=overrides | {"planner.max_silence_s": 3}), folder)
    assert len(summary["planner_alerts"]) == 2
    for name in ("tracks.csv", "events.csv"):
        assert Path("fast", name).read_bytes() == Path("single", name).read_bytes()


def test_so_it_does_where_each_aircraft_has_its_own_scale_and_wind():
    overrides = {"aircraft": 6, "radius_m": 150, "link.loss": 0.3, "vehicle": "multirotor+fixed_wing_drone+helicopter"}
    for folder, name in (("fast", "satisficing-intent"), ("single", "own_planners:OneByOneIntent")):
        assert run(prepare("drone_crossing", name, settings=overrides), folder)["turns"] > 6
    assert Path("fast/tracks.csv").read_bytes() == Path("single/tracks.csv").read_bytes()


@pytest.mark.parametrize(("name", "own"), [("mvp", {"planner.resolution": "combined"}), ("orca", {})])
def test_so_do_those_of_the_state_based_planners(name, own):
    overrides = {"aircraft": 6, "radius_m": 120, "step_s": 0.25, "vehicle": "multirotor+fixed_wing_drone"}
    overrides |= {"link.loss": 0.5, "link.latency_s": 0.5, "link.noise_m": 1, "planner.max_silence_s": 1} | own
    for folder, planner in (("fast", name), ("single", f"own_planners:OneByOne{name.title()}")):
        summary = run(prepare("drone_crossing", planner, settings=overrides), folder)
    assert summary["turns"] > 6
    assert summary["planner_alerts"]["neighbour_lost"]
    for file in ("tracks.csv", "events.csv"):
        assert Path("fast", file).read_bytes() == Path("single", file).read_bytes()


def test_the_default_planner_explains_a_fleet_as_each_aircraft_would():
    sky = {"aircraft": 10, "radius_nmi": 15, "buffer_nmi": 8, "duration_s": 250, "noncompliant_share": 0.2}
    setup = prepare("random_flights", settings=sky | {"link.loss": 0.3})
    fleet, singles, pairs = setup.planner.build(setup.rules), {}, 0
    radio = Radio(setup.rules.link, setup.seed)
    with Stepper(setup) as stepper:
        while not stepper.is_over:
            states = stepper.world.states
            receptions = radio.relay(stepper.time_s, reports_of(states), states)
            fleet.decide_fleet(states, receptions)
            giving_way, given_way, reasons_of = fleet.explain_fleet()
            for index, address in enumerate(states["address"].tolist()):
                singles[address] = singles.get(address) or setup.planner.build(setup.rules)
                reasons = ask_onboard(singles[address], states.take([index]), receptions.heard_by(index)).reasons
                assert reasons_of(index) == reasons
                assert tuple(given_way[giving_way == address]) == reasons.gives_way_to
            pairs += len(giving_way)
            stepper.step()
    assert (pairs > 100, len(singles) > 10) == (True, True)
