"""All that a user's program may rely on, one fact a line. CONTRIBUTING.md says how a release records it."""

import argparse
import importlib
import importlib.util
import inspect
import pkgutil
import sys
from enum import Enum
from pathlib import Path
from typing import get_args

import numpy as np
from pydantic import BaseModel

import air_sat_core
from air_sat_cli import main
from air_sat_core import planners, prepare, run
from air_sat_core.scenario.importers.bluesky.options import BlueSky
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.recording import Recording
from air_sat_core.scenario.loading import KINDS, built_in_scenarios
from air_sat_nodes.airspace.options import LiveOptions
from air_sat_nodes.bridges.settings import BRIDGES
from air_sat_nodes.bringup import node_kinds
from air_sat_nodes.ros import names
from air_sat_nodes.viewing.options import ScopeOptions

SOURCE = Path(air_sat_core.__file__).resolve().parents[1]
HAS_LAUNCH = importlib.util.find_spec("launch_ros") is not None


def python():
    families = [each.name for each in pkgutil.iter_modules(planners.__path__, f"{planners.__name__}.") if each.ispkg]
    for module in map(importlib.import_module, ["air_sat_core", "air_sat_core.learning", planners.__name__, *families]):
        for name in getattr(module, "__all__", ()):
            yield from _facts(f"{module.__name__}.{name}".removeprefix("air_sat_core."), getattr(module, name))


def on_step():
    worlds = []
    run(prepare("two_aircraft", "none"), on_step=worlds.append)
    world = worlds[0]
    yield from _members("world", world)
    yield from _facts("world.states", world.states.dtype)
    yield from _members("world.setup.planner", world.setup.planner)
    yield from _members("world.airspace", world.airspace)
    yield from _members("world.schedule", world.schedule)
    yield from _members("world.schedule.flights[]", world.schedule.flights[0])
    yield from _members("world.near_misses[]", world.near_misses[0])
    yield from _members("world.score()", world.score())


def flag():
    (verbs,) = (action for action in main._parser()._actions if isinstance(action, argparse._SubParsersAction))
    for verb, parser in {"air-sat": main._parser(), **verbs.choices}.items():
        for action in parser._actions:
            for name in action.option_strings or [action.metavar]:
                yield f"{verb} {name}" + " VALUE" * bool(action.option_strings and action.nargs != 0)
                yield from (f"{verb} {name} {choice}" for choice in action.choices or ())


def planner():
    for name in planners.planner_names():
        yield name
        yield from _keys(f"{name} ", type(planners.find_planner(name).settings))


def scenario():
    yield from built_in_scenarios()
    for kind, model in KINDS.items():
        yield from _keys(f"{kind} ", model)
    yield from _keys("recording.", Recording)
    yield from _keys("onward.", Onward)
    yield from _keys("bluesky.", BlueSky)


def message():
    """A whole type on one line, since a field that is added breaks it too."""
    for path in [*SOURCE.glob("msg/*.msg"), *SOURCE.glob("srv/*.srv")]:
        lines = (" ".join(line.partition("#")[0].split()) for line in path.read_text().splitlines())
        yield f"{path.name}: {'; '.join(filter(None, lines))}"


def node():
    yield from node_kinds.KINDS
    for kind, model in {"airspace": LiveOptions, "scope": ScopeOptions, **BRIDGES}.items():
        yield from _keys(f"{kind} ", model)


def ros_name():
    """Topics and services, within the namespace of the run or of an aircraft."""
    return (text.lstrip("/") for name, text in vars(names).items() if name.isupper() and name[0] != "_")


def launch_file():
    return (path.name for path in SOURCE.glob("launch/*.launch.py"))


def launch_argument():
    from launch.launch_description_sources import get_launch_description_from_python_launch_file as load

    for name in launch_file():
        for argument in load(str(SOURCE / "launch" / name)).get_launch_arguments():
            yield f"{name.removesuffix('.launch.py')} {argument.name}"


PARTS = {
    part.__name__: part
    for part in (python, on_step, flag, planner, scenario, message, node, ros_name, launch_file, launch_argument)
}


def _facts(name, value):
    yield name
    if isinstance(value, np.dtype):
        yield from (f"{name}.{field}" for field in value.names)
    elif inspect.isclass(value):
        if not issubclass(value, BaseModel | Enum | Exception) and not getattr(value, "_is_protocol", False):
            yield from _parameters(name, value)
        yield from _members(name, value)
    elif inspect.isroutine(value):
        yield from _parameters(name, value)


def _members(name, value):
    """Ours only: what a tuple or a pydantic model brings is not ours to promise."""
    kind = value if inspect.isclass(value) else type(value)
    found = set() if value is kind else set(getattr(value, "__dict__", ()))
    for base in kind.__mro__:
        if base.__module__.startswith("air_sat"):
            found |= {*vars(base), *inspect.get_annotations(base)}
    for member in found:
        if not member.startswith(("_", "model_")):
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(value, member, None)) and callable(method):
                yield from _parameters(f"{name}.{member}", method)


def _parameters(name, function):
    """Each call that it takes by position, and each default. A new parameter with a default only adds lines."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    positional = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    required = [each for each in parameters if each.default is each.empty]
    by_name = [f"{each.name}=" for each in required if each.kind is each.KEYWORD_ONLY]
    for count in range(sum(each.name in positional for each in required), len(positional) + 1):
        yield f"{name}({', '.join(positional[:count] + by_name)})"
    yield from (f"{name}({each.name}={each.default!r})" for each in parameters if each.default is not each.empty)


def _keys(prefix, model):
    for name, field in model.model_fields.items():
        if inner := _models_in(field.annotation):
            for each in inner:
                yield from _keys(f"{prefix}{name}.", each)
        else:
            yield prefix + name


def _models_in(annotation):
    if arguments := get_args(annotation):
        return [model for each in arguments for model in _models_in(each)]
    return [annotation] if inspect.isclass(annotation) and issubclass(annotation, BaseModel) else []


if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        print(f"[{part}]", *sorted(set(PARTS[part]())), sep="\n")
