"""A summary's figures, counted again from the saved tables with none of the scorer's code."""

import itertools
from collections import defaultdict

import numpy as np
import pytest

from air_sat_core import prepare, run
from support import rows


def gaps_nmi(one, other):
    """A pair's distance at each shared row, and its least in each step between, flown as a straight line."""
    offsets = np.array([one[time_s] - other[time_s] for time_s in sorted(one.keys() & other.keys())])
    start, change = offsets[:-1], np.diff(offsets)
    share = np.clip(-(start * change.conj()).real / np.maximum(abs(change) ** 2, 1e-18), 0, 1)
    return abs(offsets), abs(start + share * change)


@pytest.mark.parametrize("planner", ["none", "satisficing-simplified"])
def test_the_tables_bear_out_the_summary(planner):
    summary = run(prepare("choke_point", planner, settings={"aircraft": 14, "max_turn_rate_deg_s": 3}), "r")
    places, headings_deg = defaultdict(dict), defaultdict(list)
    for row in rows("r/tracks.csv"):
        places[row["id"]][int(row["time_s"])] = complex(float(row["east_nmi"]), float(row["north_nmi"]))
        headings_deg[row["id"]].append(float(row["heading_deg"]))
    pairs = [gaps_nmi(*pair) for pair in itertools.combinations(places.values(), 2)]
    losses = sum(np.count_nonzero((at_rows[:-1] >= 5) & (least < 5)) for at_rows, least in pairs)
    listed = [row for row in rows("r/events.csv") if row["kind"] == "near_miss"]
    assert summary["near_misses"] == losses == len(listed)
    assert summary["min_separation_nmi"] == pytest.approx(min(least.min() for _, least in pairs), abs=1e-5)
    assert summary["arrived"] == sum(row["arrived"] == "true" for row in rows("r/flights.csv")) == len(places) == 14
    assert max(abs((np.diff(each) + 180) % 360 - 180).max() for each in headings_deg.values()) <= 3.01
