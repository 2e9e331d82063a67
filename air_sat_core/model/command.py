"""What a planner answers, as an object for one aircraft and as records for a fleet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, TypeAlias, get_args

import numpy as np

from air_sat_core.common.records import Integers, Records, layout
from air_sat_core.model.state import MAX_INTENT_POINTS, IntentColumn

Cell: TypeAlias = bool | int | float | str | None

Axis: TypeAlias = Literal["heading", "speed", "level"]
AXES: tuple[Axis, ...] = get_args(Axis)
"""What a command may steer."""

NONCOMPLIANT = "noncompliant_detected"
"""The alert that an aircraft does not fly as it should. Each method has its own test of that."""


class IntentPoint(NamedTuple):
    """Where an aircraft means to be, and when. It flies straight from one point to the next."""

    time_s: float
    east_m: float
    north_m: float
    up_m: float


class Alert(NamedTuple):
    """Something that the crew should know. Alerts are logged, counted and written to `events.csv`."""

    kind: str
    """A name in lower case, such as `neighbour_lost`."""
    other_address: int = 0
    """The aircraft that it is about, or 0."""


class Row(NamedTuple):
    """A row for one of the planner's own tables, `planner/TABLE.csv` in the results."""

    table: str
    values: Mapping[str, Cell]
    """By column."""


@dataclass(frozen=True)
class Reasons:
    """Why a satisficing planner chose as it did. The first four hold one entry per option."""

    option_heading_rad: tuple[float, ...]
    selectability: tuple[float, ...]
    rejectability: tuple[float, ...]
    satisficing: tuple[bool, ...]
    chosen: int
    rank: int
    """1 if it ranks above everyone that it hears."""
    neighbours: tuple[int, ...]
    gives_way_to: tuple[int, ...]
    noncompliant: tuple[int, ...]
    option_speed_m_s: tuple[float, ...] = ()
    """As in `Command`. These four hold one entry per option too, or none if the planner weighs only headings."""
    option_up_m: tuple[float, ...] = ()
    option_cost_s: tuple[float, ...] = ()
    """Its delay, with its fuel and its other prices counted as time."""
    option_risk: tuple[float, ...] = ()
    """From 0 to 1: the chance of a loss with a neighbour that has no intent. A late one counts less."""


@dataclass(frozen=True)
class Command:
    """Targets, which the aircraft approaches as fast as its limits allow."""

    heading_rad: float
    """The track to make good, counter-clockwise from east."""
    speed_m_s: float | None = None
    """A fixed wing's true airspeed, or the ground speed of one that can hover. None: the flight plan's speed."""
    up_m: float | None = None
    """None: the flight plan's level."""
    intent: tuple[IntentPoint, ...] = ()
    """Broadcast with the aircraft's next report."""
    alerts: tuple[Alert, ...] = ()
    reasons: Reasons | None = None
    rows: tuple[Row, ...] = ()


class Order(Protocol):
    """The part of a `Command` that the aircraft acts on, as a record."""

    heading_rad: float
    has_speed: bool
    speed_m_s: float
    has_up: bool
    up_m: float
    intent_length: int
    intent_time_s: IntentColumn
    intent_east_m: IntentColumn
    intent_north_m: IntentColumn
    intent_up_m: IntentColumn


ORDER = layout(Order)


class Decisions(NamedTuple):
    """A fleet's commands for one step."""

    orders: Records
    """One `Order` per aircraft, in the order of the states that were decided on."""
    alerts: Sequence[tuple[int, Alert]] = ()
    """Each with the address of the aircraft that raised it."""
    rows: Sequence[tuple[int, Sequence[Row]]] = ()
    """Those of each command that has any, with its aircraft's address."""


class Explanation(NamedTuple):
    """What a fleet's `Decisions` leave out. It holds until the next decision."""

    giving_way: Integers
    """Pairs of addresses: `giving_way[i]` gives way to `given_way[i]`."""
    given_way: Integers
    reasons_of: Callable[[int], Reasons | None]
    """Those of the aircraft with this index."""


def pack(addresses: Sequence[int], commands: Sequence[Command]) -> Decisions:
    """The same commands as records. An intent that is too long keeps its length, and so is refused."""
    orders = np.zeros(len(commands), ORDER)
    orders["heading_rad"] = [command.heading_rad for command in commands]
    orders["has_speed"] = [command.speed_m_s is not None for command in commands]
    orders["speed_m_s"] = [command.speed_m_s or 0.0 for command in commands]
    orders["has_up"] = [command.up_m is not None for command in commands]
    orders["up_m"] = [command.up_m or 0.0 for command in commands]
    alerts: list[tuple[int, Alert]] = []
    rows = []
    for index, (address, command) in enumerate(zip(addresses, commands, strict=True)):
        alerts += [(address, alert) for alert in command.alerts]
        if command.rows:
            rows.append((address, command.rows))
        if command.intent:
            order = orders[index]
            order["intent_length"] = len(command.intent)
            columns = zip(*command.intent[:MAX_INTENT_POINTS], strict=True)
            for name, column in zip(IntentPoint._fields, columns, strict=True):
                order[f"intent_{name}"][: len(column)] = column
    return Decisions(orders, alerts, rows)


def unpack(decisions: Decisions, reasons: Reasons | None = None) -> Command:
    """The command of a fleet of one."""
    heading_rad, has_speed, speed_m_s, has_up, up_m, points, *columns = decisions.orders.item()
    return Command(
        heading_rad,
        speed_m_s if has_speed else None,
        up_m if has_up else None,
        tuple(map(IntentPoint, *(column[:points].tolist() for column in columns))),
        tuple(alert for _, alert in decisions.alerts),
        reasons,
        tuple(row for _, rows in decisions.rows for row in rows),
    )
