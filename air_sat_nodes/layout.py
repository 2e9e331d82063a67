"""The processes of a live run. `air-sat launch` and the launch files both start what `describe` returns."""

import importlib.util
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from air_sat_core.errors import InputError
from air_sat_core.formats.results import BAG, FILES, check_folder, choose_folder
from air_sat_core.preparation import Setup
from air_sat_core.scenario.flight import Flight
from air_sat_nodes import names
from air_sat_nodes.bridges.checks import check_bridges
from air_sat_nodes.options import MAX_PROCESSES, LiveOptions
from air_sat_nodes.outside.assignments import Assignments

MAX_LIVE_AIRCRAFT = 1_000


@dataclass(frozen=True)
class Process:
    executable: str
    node_name: str
    namespace: str = "/"
    """Within the run's."""
    parameters: Mapping[str, object] = field(default_factory=dict)
    package: str = "air_sat"
    arguments: tuple[str, ...] = ()
    remappings: tuple[tuple[str, str], ...] = ()

    @property
    def can_rejoin(self) -> bool:
        """A receiver's log would play again from its start."""
        return not self.parameters.get("log")

    @property
    def name(self) -> str:
        return names.process_of(self.node_name, self.namespace)

    def ros_arguments(self) -> list[str]:
        """For `--ros-args`. JSON is YAML in which text cannot be taken for a number."""
        given = {key: value for key, value in self.parameters.items() if value != ()}
        rules = [("-p", f"{key}:={json.dumps(value, ensure_ascii=False)}") for key, value in given.items()]
        rules += [("-r", f"{old}:={new}") for old, new in self.remappings]
        return [word for rule in rules for word in rule]


EXTERNAL = Process("", names.EXTERNAL)
"""Stands for a planner that is not ours to start."""


class Staffing:
    """Which process carries which aircraft's nodes."""

    def __init__(self, setup: Setup, planner_hosts: int, assignments: Assignments) -> None:
        self._is_ground, self._hosts, self.assignments = setup.planner.is_ground, planner_hosts, assignments
        has_listeners = assignments.planner or any(bridge.parameters.get("aircraft") for bridge in assignments.bridges)
        self.radio = Process("radio", "radio") if has_listeners or not self._is_ground else None

    def transponder_of(self, flight_id: str) -> Process:
        if self._hosts == 0:
            return Process("aircraft", "aircraft", names.namespace_of(flight_id))
        return Process("host", "aircraft_host", parameters={"carries": "aircraft"})

    def planner_of(self, flight_id: str, ordinal: int) -> Process:
        """`ordinal` counts the flights in order of entry."""
        if flight_id in self.assignments.planner:
            return EXTERNAL
        if self._is_ground:
            return Process("ground", "ground")
        if self._hosts == 0:
            return Process("planner", "planner", names.namespace_of(flight_id))
        return Process("host", f"planner_host_{ordinal % self._hosts}", parameters={"carries": "planner"})

    def processes(self, flights: Sequence[Flight]) -> list[Process]:
        """All but the airspace."""
        ids = [""] * self._hosts or [flight.id for flight in flights]
        needed = [*map(self.transponder_of, ids), *(self.planner_of(id_, n) for n, id_ in enumerate(ids))]
        needed += [
            Process(bridge.kind, bridge.node_name, parameters=bridge.parameters) for bridge in self.assignments.bridges
        ]
        return list({p.name: p for p in (self.radio, *needed) if p and p is not EXTERNAL}.values())


def other_processes(options: LiveOptions, setup: Setup) -> list[Process]:
    """All of a run but its airspace and its views, or an `InputError`."""
    schedule = setup.scenario.schedule(setup.seed)
    if schedule.most_airborne > MAX_LIVE_AIRCRAFT:
        raise InputError(
            f"{setup.source}: {schedule.most_airborne:,} aircraft at once; the limit of a live run is "
            f"{MAX_LIVE_AIRCRAFT:,}. Use air-sat run"
        )
    assignments = options.assignments(schedule.flights)
    check_bridges(assignments.bridges, schedule.flights)
    others = Staffing(setup, options.planner_hosts, assignments).processes(schedule.flights)
    if len(others) >= MAX_PROCESSES:
        raise InputError(
            f"planner_hosts: {len(schedule.flights)} flights and {len(options.bridges)} bridges need "
            f"{len(others) + 1} processes; the limit is {MAX_PROCESSES}"
        )
    return others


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
