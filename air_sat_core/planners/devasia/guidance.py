"""Steers each aircraft along its path, and broadcasts what is left of it."""

import cmath
import math
from typing import Protocol

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Flags, Records, layout
from air_sat_core.model.command import Order
from air_sat_core.model.navigation import route_heading
from air_sat_core.model.state import MAX_INTENT_POINTS, State
from air_sat_core.planners.papers import STEP_S


class Plan(Protocol):
    piece_count: int
    """0: the aircraft is on no route."""
    speed_m_s: float
    """The route's."""
    error_m: float
    """How far from its scheduled place the margin allows it to be."""
    pursuit_m: float
    """It corrects its track as if for a point this far ahead."""


PLAN = layout(Plan)


@kernel
def place_at(pieces: Records, along_m: float) -> tuple[complex, complex]:
    """The point this far along a path, and the direction there."""
    index = 0
    while index + 1 < len(pieces) and pieces[index + 1].along_m <= along_m:
        index += 1
    piece = pieces[index]
    flown_m = along_m - piece.along_m
    half_rad = piece.curvature_rad_m * flown_m / 2.0
    chord_m = flown_m if half_rad == 0.0 else flown_m * math.sin(half_rad) / half_rad
    place = complex(piece.east_m, piece.north_m) + cmath.rect(chord_m, piece.heading_rad + half_rad)
    return place, cmath.rect(1.0, piece.heading_rad + 2.0 * half_rad)


@kernel
def _announce(own: State, pieces: Records, along_m: float, order: Order) -> None:
    """The intent: where each of the next turns begins and ends."""
    passed_m = along_m
    for index in range(len(pieces)):
        piece, point = pieces[index], order.intent_length
        if piece.along_m > passed_m + 1.0 and point < MAX_INTENT_POINTS:
            order.intent_time_s[point] = own.time_s + (piece.along_m - along_m) / max(own.speed_m_s, 1.0)
            order.intent_east_m[point], order.intent_north_m[point] = piece.east_m, piece.north_m
            order.intent_up_m[point] = own.cruise_up_m
            order.intent_length, passed_m = point + 1, piece.along_m


@kernel
def _follow(own: State, pieces: Records, plan: Plan, order: Order) -> bool:
    """Fill in the order, and tell whether the aircraft is further from its scheduled place than it may be."""
    position, along_m = complex(own.east_m, own.north_m), plan.speed_m_s * own.flight_time_s
    place, direction = place_at(pieces, along_m)
    has_strayed = abs(position - place) > plan.error_m
    for _ in range(2):  # An aircraft that is early or late still turns where the path does.
        along_m += ((position - place) * direction.conjugate()).real
        place, direction = place_at(pieces, along_m)
    if along_m < pieces[-1].along_m:
        # An aircraft holds its heading for a step, so it flies the chords of an arc.
        chord = place_at(pieces, along_m + plan.speed_m_s * STEP_S)[0] - place
        left_m = ((position - place) * direction.conjugate()).imag
        order.heading_rad = math.atan2(chord.imag, chord.real) - math.atan2(left_m, plan.pursuit_m)
        _announce(own, pieces, along_m, order)
    return has_strayed


@kernel
def guide(states: Records, plans: Records, pieces: Records, orders: Records) -> Flags:
    """`pieces` holds the aircraft's paths, one after another. Return who has strayed."""
    strayed, first = np.zeros(len(states), np.bool_), 0
    for index in range(len(states)):
        own, plan = states[index], plans[index]
        orders[index].heading_rad = route_heading(own)
        if plan.piece_count:
            strayed[index] = _follow(own, pieces[first : first + plan.piece_count], plan, orders[index])
        first += plan.piece_count
    return strayed
