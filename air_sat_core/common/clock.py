"""Simulated time, which moves in steps of 1/n second and is always a whole number of nanoseconds.

So a time survives a ROS stamp exactly, sums of steps do not drift, and two times of one step are equal.
"""

import math

NANOSECONDS = 1_000_000_000
SLACK_S = 1e-6
"""Times that differ by less are the same time."""


def steps_in(span_s: float, step_s: float) -> int:
    """The fewest steps that last this long."""
    return math.ceil((span_s - SLACK_S) / step_s)


def time_of_step(step: int, step_s: float) -> float:
    return round(step * NANOSECONDS / round(1.0 / step_s)) / NANOSECONDS


def time_after(time_s: float, step_s: float, steps: int = 1) -> float:
    """`time_s` is that of a step."""
    return time_of_step(round(time_s / step_s) + steps, step_s)


def next_step_from(time_s: float, step_s: float) -> float:
    """The time of the first step that is not before `time_s`."""
    return time_of_step(steps_in(time_s, step_s), step_s)


def to_stamp(time_s: float) -> tuple[int, int]:
    """Seconds and nanoseconds."""
    whole_s = math.floor(time_s)
    carried_s, nanoseconds = divmod(round((time_s - whole_s) * NANOSECONDS), NANOSECONDS)
    return whole_s + carried_s, nanoseconds


def from_stamp(seconds: int, nanoseconds: int) -> float:
    return (seconds * NANOSECONDS + nanoseconds) / NANOSECONDS


def time_text(time_s: float) -> str:
    """For a table: `12`, or `12.35`."""
    return f"{time_s:.6f}".rstrip("0").rstrip(".")
