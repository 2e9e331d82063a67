"""Puts each aircraft's label where it covers least of the other labels and aircraft, as seen from above."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Floats

_SIDES = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)], float)
_CHARACTER_WIDTH, _LINE_HEIGHT = 0.56, 1.05
"""In rviz's font, for letters of height 1."""
_RELUCTANCE = 0.08
"""A label moves only to uncover this share of its own area, so that it does not flit about."""


class Label(NamedTuple):
    """As offsets from its aircraft."""

    centre: tuple[float, float]
    edge: tuple[float, float]
    """Where its leader line ends."""


class LabelLayout:
    """Remembers on which side of its aircraft each label is."""

    def __init__(self) -> None:
        self._sides: dict[int, int] = {}

    def place(
        self, texts: Mapping[int, str], at: Sequence[tuple[float, float]], letter: float, size: float
    ) -> list[Label]:
        """An aircraft is taken for a square of side `size`."""
        aircraft, count = np.array(at, float).reshape(-1, 2), len(texts)
        halves = np.array([_extent(text) for text in texts.values()]).reshape(-1, 2) * letter / 2.0
        clearance = np.where(_SIDES.all(axis=1, keepdims=True), 0.5, 0.75) * size
        offsets = _SIDES * (halves[:, None] + clearance)
        sides = [self._sides.get(address, 0) for address in texts]
        centres = np.concatenate([aircraft + offsets[np.arange(count), sides], aircraft])
        reaches = np.concatenate([halves, np.full_like(halves, size / 2.0)])
        for index, half in enumerate(halves):
            is_near = (np.abs(centres - aircraft[index]) < reaches + 2.0 * half + size).all(axis=1)
            is_near[[index, count + index]] = False
            covered = _covered(aircraft[index] + offsets[index], half, centres[is_near], reaches[is_near])
            covered[sides[index]] -= _RELUCTANCE * 4.0 * half.prod()
            sides[index] = int(covered.argmin())
            centres[index] = aircraft[index] + offsets[index, sides[index]]
        self._sides = dict(zip(texts, sides, strict=True))
        found = zip((centres[:count] - aircraft).tolist(), (_SIDES * clearance)[sides].tolist(), strict=True)
        return [Label(tuple(centre), tuple(edge)) for centre, edge in found]


def _extent(text: str) -> tuple[float, float]:
    lines = text.splitlines()
    return _CHARACTER_WIDTH * max(map(len, lines)), _LINE_HEIGHT * len(lines)


def _covered(candidates: Floats, half: Floats, centres: Floats, reaches: Floats) -> Floats:
    """For a box at each of the candidates, the area that it shares with the other boxes."""
    low = np.maximum(candidates[:, None] - half, centres - reaches)
    high = np.minimum(candidates[:, None] + half, centres + reaches)
    area: Floats = np.maximum(high - low, 0.0).prod(axis=2).sum(axis=1)
    return area
