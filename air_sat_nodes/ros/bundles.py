"""Bundles: one message a step between two of our processes, in place of one for each aircraft."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from air_sat.msg import CommandBundle, ReportBundle, StateBundle, TrafficBundle

from air_sat_core.common.records import Integers, Records, opaque
from air_sat_core.model.state import REPORT, Receptions
from air_sat_nodes.ros.cdr import Codec, Fields

STATE_BUNDLES, REPORT_BUNDLES = Codec(StateBundle), Codec(ReportBundle)
TRAFFIC_BUNDLES, COMMAND_BUNDLES = Codec(TrafficBundle), Codec(CommandBundle)

_WORD = np.dtype("<u8")
_INDEX = np.dtype("<u4")


def squeezed(records: Any) -> bytes:
    """The number of words, a bit for each, and those that are not zero: most places of intents and routes are empty."""
    words = np.frombuffer(records, _WORD)
    is_used = words != 0
    return b"".join((len(words).to_bytes(4, "little"), np.packbits(is_used).data, words[is_used].data))


def expanded(data: bytes, dtype: np.dtype[np.void]) -> Records:
    """The records that were `squeezed`, or a `ValueError`."""
    if (count := int.from_bytes(data[:4], "little")) > 8 * len(data):
        raise ValueError(f"{len(data)} bytes cannot hold {count} words")
    words, first_word = np.zeros(count, _WORD), 4 + (count + 7) // 8
    is_used = np.unpackbits(np.frombuffer(data[4:first_word], np.uint8), count=count).view(np.bool_)
    words[is_used] = np.frombuffer(data[first_word:], _WORD)
    return np.frombuffer(words, dtype)


def write_numbers(numbers: Sequence[int] | Integers) -> bytes:
    """Addresses or indices, as a `uint32[]`."""
    return np.asarray(numbers, _INDEX).tobytes()


def read_numbers(data: bytes) -> Integers:
    return np.frombuffer(data, _INDEX).astype(np.int64)


def rows_at(records: Records, indices: Sequence[int] | Integers) -> Records:
    """A copy, made of whole rows and not field by field."""
    return np.frombuffer(opaque(records).take(indices), records.dtype)


def receptions_at(receptions: Receptions, receivers: Sequence[int] | Integers) -> Receptions:
    """Those of the receivers with these indices."""
    firsts = receptions.starts.take(receivers)
    counts = receptions.starts[1:].take(receivers) - firsts
    starts = np.concatenate(([0], np.cumsum(counts)))
    places = np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], counts)
    return Receptions(receptions.reports, starts, receptions.heard[places])


def write_receptions(receptions: Receptions, receivers: Sequence[int], remapped: Sequence[int], time_s: float) -> bytes:
    """A `TrafficBundle`. The receivers are given by address."""
    numbers: dict[str, Any] = {"address": receivers, "starts": receptions.starts, "heard": receptions.heard}
    fields = {name: write_numbers(column) for name, column in (numbers | {"remapped": remapped}).items()}
    return TRAFFIC_BUNDLES.encode({"stamp_s": time_s, "reports": squeezed(receptions.reports), **fields})


def read_receptions(bundle: Fields) -> Receptions:
    return Receptions(
        expanded(bundle["reports"], REPORT), read_numbers(bundle["starts"]), read_numbers(bundle["heard"])
    )
