"""`air-sat list`."""

import functools
from argparse import Namespace
from collections.abc import Container

from pydantic import BaseModel
from rich import box
from rich.table import Table

from air_sat_cli.terminal.console import stdout
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import bounds, override, walk_fields
from air_sat_core.common.twins import convert, metric_twin
from air_sat_core.common.units import UNITS
from air_sat_core.files.notes import some_of
from air_sat_core.planners.registry import DEFAULT_PLANNER, find_planner, planner_names
from air_sat_core.risk.design import DEFAULTS, UNUSED_KEYS, Design
from air_sat_core.scenario.loading import built_in_scenarios, load_scenario
from air_sat_core.scenario.model import FILE_ONLY_KEYS, Scenario
from air_sat_nodes.bridges.settings import BRIDGES


def execute(given: Namespace) -> int:
    if given.name is None:
        _show_all()
    elif given.name in BRIDGES:
        _show_settings(BRIDGES[given.name].model_construct(), "")
    elif given.name == "risk":
        _show_settings(Design.model_validate(override({}, DEFAULTS)), "", hidden=UNUSED_KEYS)
    elif given.name in planner_names() or ":" in given.name:
        _show_settings(find_planner(given.name).settings, "planner.")
    else:
        loaded = load_scenario(given.name)
        _show_settings(loaded.scenario, "", is_metric=loaded.scenario.units == "metric")
        _show_conditions(loaded.scenario)
        for group, options in loaded.options.items():
            _show_settings(options, f"{group}.")
    return 0


def _table(*headings: str) -> Table:
    table = Table(*headings, box=box.SIMPLE_HEAD)
    table.columns[0].no_wrap = True
    return table


def _show_all() -> None:
    scenarios, planners = _table("Scenario", "What it is"), _table("Planner", "Where", "What it does")
    for name in built_in_scenarios():
        scenarios.add_row(name, load_scenario(name).scenario.description)
    for name in planner_names():
        try:
            choice = find_planner(name)
        except InputError as error:
            planners.add_row(name, "", str(error))
        else:
            default = " The default." * (name == DEFAULT_PLANNER)
            planners.add_row(name, "ground" if choice.is_ground else "onboard", choice.summary + default)
    stdout.print(scenarios, planners, "For the keys that --set takes: air-sat list NAME", sep="")


def _show_settings(settings: BaseModel, prefix: str, is_metric: bool = False, hidden: Container[str] = ()) -> None:
    table = _table("Key", "Value", "Range", "Meaning")
    for key, field in walk_fields(type(settings)):
        if key not in FILE_ONLY_KEYS and key not in hidden:
            shown, value = metric_twin(key) if is_metric else key, functools.reduce(getattr, key.split("."), settings)
            value, low, high = (convert(one, key, shown) for one in (value, *bounds(field)))
            span = "" if low is None else f"from {low:g}" if high is None else f"{low:g} to {high:g}"
            table.add_row(prefix + shown, _text(value), span, field.description)
    stdout.print(table)


def _show_conditions(scenario: Scenario) -> None:
    """The lists that only a file can give."""
    units = UNITS[scenario.units]
    for layer in scenario.wind.layers:
        speed, level = units.speed.text(layer.speed_m_s), units.height.text(layer.altitude_m)
        stdout.print(f"In place of the steady wind above, at {level}: {speed} from {layer.from_deg:g}°")
    for label, names in (
        ("Geofences", [f"{fence.id} (keep {fence.keep})" for fence in scenario.geofences]),
        ("Recorded aircraft", [replay.id for replay in scenario.replays]),
    ):
        if names:
            stdout.print(f"{label}: {some_of(names)}")


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
