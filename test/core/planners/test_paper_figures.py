"""A seeded sample of `air-sat reproduce archibald`, which must stay near the published tables."""

import statistics

import pytest

from air_sat_cli.papers.archibald_tables import TABLE_II
from air_sat_core import prepare, run


def simplified(scenario, seed=0, **overrides):
    return run(prepare(scenario, "satisficing-simplified", settings=overrides, seed=seed))


def test_the_choke_point_is_near_table_ii():
    results = {count: simplified("choke_point", aircraft=count) for count in TABLE_II}
    assert all(result["arrived"] == count for count, result in results.items())
    assert statistics.mean(abs(results[n]["efficiency"] - TABLE_II[n].efficiency) for n in TABLE_II) <= 0.03
    assert sum(result["near_misses"] for result in results.values()) <= 2 * sum(
        row.near_misses for row in TABLE_II.values()
    )


def test_dense_random_traffic_is_near_table_i():
    results = [simplified("random_flights", seed, aircraft=80) for seed in range(6)]
    assert statistics.mean(result["near_misses"] for result in results) <= 35
    assert 0.96 <= statistics.mean(result["efficiency"] for result in results) <= 0.98


@pytest.mark.parametrize(("string_length", "published"), [(4, 61 / 2732), (16, 796 / 3767), (0, 1847 / 4217)])
def test_the_flows_are_no_worse_than_table_iii(string_length, published):
    result = simplified("perpendicular_flows", string_length=string_length, duration_s=3 * 3600)
    assert result["near_misses"] / result["arrived"] <= 1.5 * published


def test_the_full_model_flies_32_aircraft_through_the_choke_point():
    assert run(prepare("choke_point", "satisficing-full", settings={"aircraft": 32}))["arrived"] == 32
