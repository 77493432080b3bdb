"""Weights in a sweep and on a journey, and what their summaries then measure."""

import numpy as np
import pandas as pd
import pytest
from oracles import QUICK, drop

import nomavlc as nv

WEIGHTS = np.array([2, 2, 6, 8.0])
WEIGHTED = "min_weighted_rate_bps"


def sweep(over=None, **options):
    return nv.sweep(nv.Scenario(), over, n_users=4, solver=QUICK, realizations=3, **options)


def test_each_row_is_the_solve_with_its_weights_also_from_the_cache(tmp_path):
    choices = {"none": None, "rising": WEIGHTS, "falling": WEIGHTS[::-1]}
    sweep(weights=WEIGHTS, cache=tmp_path)
    for row in sweep({"weights": choices}, cache=tmp_path).itertuples():
        seed, weights = (0, row.realization), choices[row.weights]
        rates_bps = nv.solve(drop(4, seed), solver=QUICK, weights=weights, seed=seed).rates_bps
        assert row.min_rate_bps == rates_bps.min()
        assert row.min_weighted_rate_bps == (rates_bps / (1 if weights is None else weights)).min()
    assert WEIGHTED not in sweep(weights=None)


def test_summaries_and_plots_take_what_was_maximised():
    table = sweep({"power_dbm": [30, 40]}, weights=WEIGHTS)
    low, high = table.groupby("power_dbm")[WEIGHTED].mean()
    assert nv.summarize(table)["mean_bps"].tolist() == [low, high]
    assert nv.compare(table, "power_dbm", 30)["difference"].item() == pytest.approx(high - low)
    for drawn in table, nv.summarize(table):
        axes = nv.plot_sweep(drawn, "power_dbm").axes[0]
        assert axes.get_ylabel() == "Lowest rate ÷ weight (Mbit/s)"
        assert axes.lines[0].get_ydata() == pytest.approx([low / 1e6, high / 1e6])


def test_the_measure_must_be_named_where_the_weights_differ():
    table = sweep({"weights": {"once": WEIGHTS, "twice": 2 * WEIGHTS}})
    with pytest.raises(ValueError, match="say what to compare"):
        nv.compare(table, "weights", "once")
    assert nv.compare(table, "weights", "once", of="min_rate_bps")["difference"].item() == 0
    with pytest.raises(ValueError, match="only some rows have weights"):
        nv.summarize(pd.concat([table, sweep().assign(weights="none")]))


@pytest.mark.parametrize("weights", [[1, 2], [1, 2, 0, 1], "equal"])
def test_wrong_weights_are_refused_before_any_work(weights):
    with pytest.raises((TypeError, ValueError), match="weights") as caught:
        sweep({"weights": [WEIGHTS, weights]})
    assert not hasattr(caught.value, "__notes__")  # which would name a realization


def test_demands_in_bit_per_second_are_refused_since_rate_over_weight_would_be_no_rate():
    demands_bps = 1e5 * WEIGHTS
    with pytest.raises(ValueError, match=r"look like rates.*weights / weights.min\(\)"):
        sweep(weights=demands_bps)
    with pytest.raises(ValueError, match="look like rates"):
        nv.reallocate([drop(4)], weights=demands_bps)


def test_an_experiment_is_handed_the_weights():
    def total(network, seed, weights):
        return {"total": sum(weights)}

    table = nv.sweep(nv.Scenario(), experiment=total, weights=[1, 2], realizations=1)
    assert table["total"].item() == 3


@pytest.mark.parametrize("warm_start", [True, False])
def test_a_journey_keeps_to_its_weights(warm_start):
    networks = [drop(4, seed, n_leds=1) for seed in range(4)]
    options = {"solver": QUICK, "update_every": 2, "warm_start": warm_start}
    journey = nv.reallocate(networks, weights=WEIGHTS, **options)
    each_bps = np.array([solution.rates_bps / WEIGHTS for solution in journey.solutions])
    assert journey.summary()[WEIGHTED] == pytest.approx(each_bps.min(axis=1).mean())
    for step in 0, 2:
        for _, strong, weak in journey.solutions[step].pairs:
            assert each_bps[step, strong] == pytest.approx(each_bps[step, weak], rel=1e-3)
