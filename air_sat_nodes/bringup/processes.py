"""Which processes a live run has. `air-sat launch` and the launch files both start these."""

import importlib.util
from collections.abc import Sequence

from air_sat_core.common.errors import InputError
from air_sat_core.results.folder import BAG, FILES, check_folder, choose_folder
from air_sat_core.simulation.preparation import Setup
from air_sat_nodes.airspace.options import MAX_PROCESSES, LiveOptions
from air_sat_nodes.airspace.process_map import WELL_CLEAR, ProcessMap
from air_sat_nodes.bridges.checks import check_bridges
from air_sat_nodes.bringup.handover import assignments_of
from air_sat_nodes.ros.process_spec import Process

MAX_LIVE_AIRCRAFT = 1_200


def other_processes(options: LiveOptions, setup: Setup) -> list[Process]:
    """All of a run but its airspace and its views, or an `InputError`."""
    schedule = setup.scenario.schedule(setup.seed)
    if schedule.most_airborne > MAX_LIVE_AIRCRAFT:
        raise InputError(
            f"{setup.source}: {schedule.most_airborne:,} aircraft at once; the limit of a live run is "
            f"{MAX_LIVE_AIRCRAFT:,}. Use air-sat run"
        )
    assignments = assignments_of(options, schedule.flights)
    check_bridges(assignments.bridges, schedule.flights)
    others = ProcessMap(setup, options.planner_hosts, assignments).processes(schedule.flights)
    if len(others) >= MAX_PROCESSES:
        raise InputError(
            f"planner_hosts: {len(schedule.flights)} flights and {len(options.bridges)} bridges need "
            f"{len(others) + 1} processes; the limit is {MAX_PROCESSES}"
        )
    return others


def with_well_clear(views: Sequence[Process], others: Sequence[Process]) -> list[Process]:
    """A view or a pilot is shown alerts even if the scenario asks for none. The run does not wait for those."""
    is_shown = views or any(one.executable == "gdl90" and one.parameters.get("aircraft") for one in others)
    is_shown = is_shown or any(one.parameters.get("advice") for one in others)
    is_heard = any(one.executable == "radio" for one in others)
    return [*views, WELL_CLEAR] if is_shown and is_heard and WELL_CLEAR not in others else list(views)


def airspace_process(options: LiveOptions, setup: Setup) -> Process:
    """This makes the result folder, so check all other input first."""
    if options.record and importlib.util.find_spec("rosbags") is None:
        raise InputError("record: bags are written by the rosbags library; pip install rosbags")
    folder = choose_folder(options.out, setup.source, setup.planner.name)
    check_folder(folder, options.overwrite, setup.source)
    bag = folder / BAG
    if options.record and (bag.is_file() or any(f"{BAG}/{path.name}" not in FILES for path in bag.glob("*"))):
        raise InputError(f"{bag}: is in the way of the recording, and air_sat did not make all of it")
    return Process("airspace", "airspace", parameters=options.model_dump() | {"out": str(folder)})
