"""Keys that differ only in their unit, such as `speed_kt` and `speed_m_s`. Either may stand for the other."""

import functools
from collections.abc import Collection, Mapping
from typing import Any

from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI

# The metric unit comes first.
_DIMENSIONS = (
    {"_m": 1.0, "_nmi": NMI, "_ft": FOOT},
    {"_m_s": 1.0, "_kt": KNOT, "_ft_min": FOOT_PER_MINUTE},
    {"_m_s2": 1.0, "_kt_s": KNOT},
)
GEODETIC = "_deg"
"""Marks a point as latitude and longitude. It becomes metres only once the origin is known."""


@functools.lru_cache(maxsize=1_024)
def spellings(key: str) -> Mapping[str, float]:
    """The key in every unit, metric first, with the size of that unit in SI. Empty if it has no unit."""
    for units in _DIMENSIONS:
        for suffix in units:
            if key.endswith(suffix):
                return {key.removesuffix(suffix) + other: size for other, size in units.items()}
    return {}


def metric_twin(key: str) -> str:
    """The key itself if it has none."""
    return next(iter(spellings(key)), key)


def twin_among(key: str, keys: Collection[str]) -> str | None:
    """The one of `keys` that is `key` in its own unit or in another."""
    return key if key in keys else next((twin for twin in spellings(key) if twin in keys), None)


def convert(value: Any, given: str, wanted: str) -> Any:
    """A number, or lists of them, from the unit of one key to that of its twin. Anything else is left as it is."""
    if given == wanted or isinstance(value, bool):
        return value
    if isinstance(value, list | tuple):
        return [convert(item, given, wanted) for item in value]
    try:
        return float(value) * spellings(given)[given] / spellings(given)[wanted]
    except (TypeError, ValueError):
        return value


def as_given(values: Any, path: tuple[str | int, ...]) -> tuple[tuple[str | int, ...], Any]:
    """A path into nested `values` with each key as they spell it, and what is there."""
    spelt: list[str | int] = []
    for part in path:
        if isinstance(values, dict) and isinstance(part, str):
            geodetic = metric_twin(part).removesuffix("_m") + GEODETIC
            part = twin_among(part, values) or (geodetic if geodetic in values else part)
            values = values.get(part)
        else:
            is_item = isinstance(values, list | tuple) and isinstance(part, int) and part < len(values)
            values = values[part] if is_item else None
        spelt.append(part)
    return tuple(spelt), values
