"""Brings the generated blocks of docs/reference up to date with the code: `python tools/generate_reference.py`.

A block lies between `<!-- generated: NAME -->` and `<!-- end -->`. The prose around it is left alone.
"""

import argparse
import ast
import importlib.util
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.metadata import entry_points
from itertools import pairwise
from pathlib import Path
from typing import Literal, get_args, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from air_sat_cli.main import _parser
from air_sat_core.common.settings import bounds
from air_sat_core.common.units import FOOT_PER_MINUTE, UNITS, Unit
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.vehicles import PRESETS, Vehicle
from air_sat_core.model.wind import Layer
from air_sat_core.planners.registry import GROUP, find_planner
from air_sat_core.risk.design import Design
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.importers.bluesky.options import BlueSky
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.recording import Recording
from air_sat_core.scenario.itinerary import Itinerary, Waypoint
from air_sat_core.scenario.listed import ListedFlights
from air_sat_core.scenario.loading import KINDS, built_in_scenarios, load_scenario
from air_sat_core.scenario.model import Scenario
from air_sat_core.scenario.replays import Recorded, RecordedRow
from air_sat_core.scenario.routes import FlownRoute
from air_sat_nodes.airspace.options import LiveOptions
from air_sat_nodes.bridges.settings import BRIDGES

ROOT = Path(__file__).resolve().parents[1]
Row = tuple[str, ...]

_HIGHEST_DRONE_M = 150.0
_POLICY = "air_sat_core.planners.policy"
"""Users derive from this family, so its members are listed too."""
_BLOCK = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
# Released .msg and .srv files are frozen, so their comments name the pages by the paths that they had then.
_MOVED = {
    "planners": "guide",
    "rigs": "guide",
    "results": "reference",
    "ros": "reference",
    "scenarios": "reference",
}


def up_to_date(page: str) -> str:
    """The text of a page, with each of its blocks generated again."""
    return _BLOCK.sub(lambda block: f"{block[1]}\n{_BLOCKS[block[2]]()}\n\n{block[3]}", page)


def _table(headings: Row, rows: Iterable[Row]) -> str:
    lines = [" | ".join(map(_cell, row)) for row in (headings, *rows)]
    return "\n".join([f"| {lines[0]} |", "|---" * len(headings) + "|", *(f"| {line} |" for line in lines[1:])])


def _cell(text: str) -> str:
    """GitHub and MkDocs escape a bar within backticks differently, but both read it in a code element."""
    text = re.sub(r"`([^`]*)`", lambda code: f"<code>{code[1]}</code>" if "|" in code[1] else code[0], text)
    return " ".join(text.split()).replace("|", "&#124;")


def _paragraphs(parts: Iterable[str]) -> str:
    return "\n\n".join(filter(None, parts))


def _value(value: object) -> str:
    if value is None or value in ("", ()):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return (
        (f"{value:.0f}" if value.is_integer() else f"{value:.4g}")
        if isinstance(value, float)
        else f"`{value}`"
        if isinstance(value, str)
        else str(value)
    )


def _range(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return ", ".join(map(_value, get_args(field.annotation)))
    low, high = bounds(field)
    if low is None:
        return ""
    start = ("over " if any(hasattr(rule, "gt") for rule in field.metadata) else "") + _value(low)
    return (start if start[0] == "o" else f"{start} or more") if high is None else f"{start} to {_value(high)}"


def _key_rows(model: type[BaseModel], prefix: str = "", defaults: BaseModel | None = None) -> Iterator[Row]:
    for name, field in model.model_fields.items():
        default = getattr(defaults, name) if defaults else field.get_default(call_default_factory=True)
        if isinstance(default, BaseModel):
            yield from _key_rows(type(default), f"{prefix}{name}.", default)
        elif name != "kind":
            shown = "required" if field.is_required() else _value(default)
            yield f"`{prefix}{name}`", shown, _range(field), field.description or ""


def _keys(model: type[BaseModel], prefix: str = "", beyond: type[BaseModel] | None = None) -> str:
    """A model's keys, without those that `beyond` has in the same form."""
    known = set(_key_rows(beyond)) if beyond else set()
    rows = [row for row in _key_rows(model, prefix) if row not in known]
    return _table(("Key", "Default", "Range", "Meaning"), rows) if rows else "It has no settings."


def _built_in() -> str:
    rows: list[Row] = []
    for name, path in built_in_scenarios().items():
        values = yaml.safe_load(path.read_text(encoding="utf-8"))
        kind = load_scenario(name).scenario.model_dump(include={"kind"})["kind"]
        keys = (key for key in values if key not in ("version", "kind", "description"))
        own = (f"`{key}: {values[key]}`" for key in keys if not isinstance(values[key], dict | list))
        rows.append((f"`{name}`", values["description"], f"[`{kind}`](#{kind})", ", ".join(own)))
    return _table(("Name", "Traffic", "Kind", "Keys that it sets"), rows)


def _vehicles() -> str:
    def figures(vehicle: Vehicle) -> Row:
        speed, height, climb = (UNITS["metric"].speed, UNITS["metric"].height, UNITS["metric"].speed)
        if vehicle.up_m > _HIGHEST_DRONE_M:
            speed, height, climb = UNITS["aviation"].speed, UNITS["aviation"].height, Unit("ft/min", FOOT_PER_MINUTE, 0)
        least, most = vehicle.min_speed_m_s, vehicle.max_speed_m_s
        speeds = "70% to 115%" if least is None or most is None else f"{speed.text(least)} to {speed.text(most)}"
        bank = f"{vehicle.max_bank_deg:g}°" if vehicle.max_bank_deg else "It hovers"
        cruise = speed.text(vehicle.speed_m_s), height.text(vehicle.up_m)
        limits = speeds, climb.text(vehicle.max_climb_m_s), f"{vehicle.max_acceleration_m_s2:.1f} m/s²", bank
        return f"`{vehicle.name}`", *cruise, *limits

    headings = ("Vehicle", "Cruise", "Level", "Speeds", "Climb", "Acceleration", "Bank")
    return _table(headings, map(figures, PRESETS.values()))


def _kinds() -> str:
    return _paragraphs(f"### `{kind}`\n\n{_keys(model, beyond=Scenario)}" for kind, model in KINDS.items())


def _planners() -> str:
    ours = sorted({entry.name for entry in entry_points(group=GROUP) if entry.value.startswith("air_sat_core.")})
    sections = []
    first_with: dict[type[BaseModel], str] = {}
    for choice in map(find_planner, ours):
        model = type(choice.settings)
        first = first_with.setdefault(model, choice.name)
        keys = _keys(model, "planner.") if first == choice.name else f"It has the settings of [`{first}`](#{first})."
        sections += [f"## `{choice.name}`", f"*{'Ground' if choice.is_ground else 'Onboard'}.* {choice.summary}", keys]
    return _paragraphs(sections)


def _commands() -> str:
    (verbs,) = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    sections = []
    for verb, parser in verbs.choices.items():
        actions = [action for action in parser._actions if action.dest != "help"]
        rows = ((f"`{_argument(action)}`", action.help or "") for action in actions)
        sections += [f"## `air-sat {verb}`", parser.description, _table(("Argument", "Meaning"), rows)]
    return _paragraphs(sections)


def _argument(action: argparse.Action) -> str:
    value = "|".join(action.choices) if action.choices else str(action.metavar or "")
    forms: dict[object, str] = {"?": "[{}]", "*": "[{}...]", "+": "{}..."}
    return " ".join([*action.option_strings, forms.get(action.nargs, "{}").format(value)]).strip()


def _interfaces() -> str:
    sections = []
    for path in (*sorted(ROOT.glob("msg/*.msg")), *sorted(ROOT.glob("srv/*.srv"))):
        text = path.read_text(encoding="utf-8")
        for page, folder in _MOVED.items():
            text = text.replace(f"docs/{page}.md", f"docs/{folder}/{page}.md")
        sections.append(f"## `air_sat/{path.parent.name}/{path.stem}`\n\n```text\n{text}```")
    return _paragraphs(sections)


def _api() -> str:
    """Read from the source, since the signatures and docstrings of live objects vary with Python's version."""
    families = {
        f"air_sat_core.planners.{path.parent.name}" for path in ROOT.glob("air_sat_core/planners/*/__init__.py")
    }
    sections = []
    for module in ("air_sat_core", "air_sat_core.planners", "air_sat_core.learning", _POLICY):
        sections.append(f"## `{module}`")
        definitions = {name: _definition(module, name) for name in _exported(module)}
        constants = [ast.unparse(node) for node in definitions.values() if isinstance(node, ast.Assign)]
        sections += [f"`{constant}`".replace("'", '"') for constant in constants]
        for name, node in definitions.items():
            if isinstance(node, ast.FunctionDef):
                sections += [f"### `{name}`", f"```python\n{_signature(node)}\n```", ast.get_docstring(node) or ""]
            elif isinstance(node, ast.ClassDef):
                bases = (base for base in map(ast.unparse, node.bases[::-1]) if base in ("_Flown", "Ownship"))
                inherited = (part for base in bases for part in _class("air_sat_core.model.state", base).body)
                members = list(_members([*inherited, *node.body]))
                table = _table(("Member", "Meaning"), members) if members else ""
                sections += [f"### `{name}`", ast.get_docstring(node) or "", table]
    for module in sorted(families - {_POLICY}):
        rows = (_brief(name, _definition(module, name)) for name in _exported(module))
        sections += [f"## `{module}`", _table(("Name", "Meaning"), rows)]
    return _paragraphs(sections)


def _source(module: str) -> ast.Module:
    spec = importlib.util.find_spec(module)
    assert spec is not None
    return ast.parse(Path(str(spec.origin)).read_text(encoding="utf-8"))


def _exported(module: str) -> list[str]:
    return list(importlib.import_module(module).__all__)


def _definition(module: str, name: str) -> ast.stmt:
    tree = _source(module)
    for statement in tree.body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef) and statement.name == name:
            return statement
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == name:
            return statement
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    return _definition(next(str(node.module) for node in imports if name in (a.name for a in node.names)), name)


def _class(module: str, name: str) -> ast.ClassDef:
    node = _definition(module, name)
    assert isinstance(node, ast.ClassDef)
    return node


def _signature(node: ast.FunctionDef) -> str:
    arguments = re.sub(r"^(self|cls)(, )?", "", ast.unparse(node.args))
    return f"{node.name}({arguments})" + (f" -> {ast.unparse(node.returns)}" if node.returns else "")


def _brief(name: str, node: ast.stmt) -> Row:
    text = ast.get_docstring(node) if isinstance(node, ast.FunctionDef | ast.ClassDef) else None
    if name.endswith("Settings"):
        text = "The model of [a planner's settings](planners.md)."
    return f"`{_signature(node) if isinstance(node, ast.FunctionDef) else name}`", (text or "").split("\n\n")[0]


def _members(body: Sequence[ast.stmt]) -> Iterator[Row]:
    for node, following in pairwise([*body, ast.Pass()]):
        if isinstance(node, ast.FunctionDef) and (node.name == "__init__" or not node.name.startswith("_")):
            is_property = "property" in map(ast.unparse, node.decorator_list)
            shown = f"{node.name}: {ast.unparse(node.returns)}" if is_property and node.returns else _signature(node)
            yield f"`{shown}`", ast.get_docstring(node) or ""
        elif isinstance(node, ast.AnnAssign):
            keywords = node.value.keywords if isinstance(node.value, ast.Call) else []
            texts = [keyword.value for keyword in keywords if keyword.arg == "description"]
            texts += [following.value] if isinstance(following, ast.Expr) else []
            yield f"`{ast.unparse(node.target)}: {ast.unparse(node.annotation)}`", "".join(map(ast.literal_eval, texts))


def _bridge(kind: str) -> Callable[[], str]:
    return lambda: _keys(BRIDGES[kind])


_BLOCKS: dict[str, Callable[[], str]] = {
    "common keys": lambda: _keys(Scenario),
    "flight keys": lambda: _keys(Flight),
    "waypoint keys": lambda: _keys(Waypoint),
    "vehicles": _vehicles,
    "layer keys": lambda: _keys(Layer),
    "geofence keys": lambda: _keys(Geofence).replace("| required |", "|  |"),
    "recorded keys": lambda: _keys(Recorded),
    "risk keys": lambda: re.sub(r"\| `source_digest`.*\n?", "", _keys(Design, beyond=ListedFlights)).strip(),
    "row keys": lambda: _keys(RecordedRow),
    "route keys": lambda: _keys(FlownRoute, beyond=Itinerary),
    "recording keys": lambda: _keys(Recording, "recording."),
    "onward keys": lambda: _keys(Onward, "onward."),
    "bluesky keys": lambda: _keys(BlueSky, "bluesky."),
    "built-in scenarios": _built_in,
    "kinds": _kinds,
    "planners": _planners,
    "commands": _commands,
    "launch arguments": lambda: _keys(LiveOptions),
    "interfaces": _interfaces,
    "api": _api,
    **{f"bridge {kind}": _bridge(kind) for kind in BRIDGES},
}

if __name__ == "__main__":
    for reference in sorted(ROOT.glob("docs/reference/*.md")):
        reference.write_text(up_to_date(reference.read_text(encoding="utf-8")), encoding="utf-8")
