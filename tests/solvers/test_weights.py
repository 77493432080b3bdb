"""Unequal demands: the lowest rate ÷ weight in every solver, and scoring fixed decisions."""

import itertools

import numpy as np
import pytest
from oracles import PHYSICAL, QUICK, TWO_LEDS, drop, link_rates_bps, weighted_bps_by_brute_force

import nomavlc as nv

SOLVERS = [QUICK, nv.Tabu(2_000), "exact", nv.Joint(2_000)]
MODELS = [
    {},
    {"noma_interference": "physical", "sic": "assumed"},
    PHYSICAL | {"sic_residual": 0.02},
]


def lowest_bps(solution, weights):
    return (solution.rates_bps / weights).min()


@pytest.mark.parametrize("fields", MODELS)
@pytest.mark.parametrize("widest", [4, 1e3, 1e6])
def test_the_split_equalises_rate_over_weight_and_the_scorer_agrees(fields, widest):
    for seed, cluster_size in itertools.product(range(6), (2, 3)):
        network = drop(12, seed, power_dbm=20 + 10 * seed, **fields)
        weights = widest ** np.random.default_rng(seed).random(12)
        plain = nv.solve(network, solver=QUICK, cluster_size=cluster_size)
        found = nv.evaluate(network, plain.pairs, plain.allocation, weights=weights)
        earned_bps = link_rates_bps(network, found.pairs, found.allocation, found.shares)
        for members in found.pairs[:, 1:]:
            users = members[members >= 0]
            over_weight_bps = earned_bps[users] / weights[users]
            np.testing.assert_allclose(over_weight_bps, over_weight_bps[0], rtol=1e-5)
        score = nv.scorer(network, found.pairs, weights=weights)
        assert score(found.allocation) == pytest.approx(lowest_bps(found, weights), rel=1e-6)
        np.testing.assert_allclose(score.rates_bps(found.allocation), earned_bps, rtol=1e-5)


@pytest.mark.parametrize("fields", MODELS)
@pytest.mark.parametrize(
    "solver",
    ["exact", nv.Annealing(spread_limit=1), nv.Tabu(spread_limit=1)],
    ids=["exact", "annealing", "tabu"],
)
def test_a_search_finds_the_weighted_optimum_of_a_small_room(solver, fields):
    network = drop(6, 3, led_positions_m=TWO_LEDS, n_subcarriers=10, power_dbm=40, **fields)
    weights = np.array([1, 4, 1, 2, 6, 1])
    found = nv.solve(network, solver=solver, weights=weights)
    best_bps = weighted_bps_by_brute_force(network, found.pairs, weights)
    assert lowest_bps(found, weights) == pytest.approx(best_bps, rel=1e-4)
    assert lowest_bps(nv.solve(network, solver=solver), weights) < 0.8 * best_bps


@pytest.mark.parametrize("solver", SOLVERS)
def test_only_the_ratios_of_the_weights_matter(solver):
    network = drop(8)
    equal = nv.solve(network, solver=solver, weights=[0.3] * 8)
    assert equal.rates_bps.tolist() == nv.solve(network, solver=solver).rates_bps.tolist()
    small, large = (
        nv.solve(network, solver=solver, weights=np.arange(1, 9) * unit) for unit in (1, 2**20)
    )
    assert small.rates_bps.tolist() == large.rates_bps.tolist()
    assert large.to_frame()["weight"].iloc[-1] == 2**23


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["plain", "bisection"])
def test_the_plain_searches_follow_the_weights_too(kind):
    network, weights = drop(8), np.arange(1, 9)
    plain = nv.solve(network, solver=nv.Annealing.within(3_000, **{kind: True}), weights=weights)
    tuned = nv.solve(network, solver=nv.Annealing.within(3_000), weights=weights)
    assert lowest_bps(plain, weights) == pytest.approx(lowest_bps(tuned, weights), rel=0.02)


def test_the_gap_of_a_hurried_exact_solver_allows_for_the_weights():
    network = drop(8, n_subcarriers=20, power_dbm=20)
    weights = np.where(network.gains.max(axis=0) > 6e-6, 3, 1)
    hurried = nv.solve(network, solver=nv.Exact(time_limit_s=1e-9), weights=weights)
    plain = nv.solve(network, solver=nv.Exact(time_limit_s=1e-9))
    assert hurried.gap > 0
    plain_bound_bps = plain.min_rate_bps * (1 + plain.gap)
    assert lowest_bps(hurried, weights) * (1 + hurried.gap) == pytest.approx(plain_bound_bps)


@pytest.mark.parametrize("ending", ["json", "mat"])
def test_saved_and_rescored_solutions_keep_their_weights(ending, tmp_path):
    solution = nv.solve(drop(6), solver=QUICK, weights=[1, 2, 3, 4, 5, 6])
    nv.save_solution(solution, tmp_path / f"room.{ending}")
    for again in nv.load_solution(tmp_path / f"room.{ending}"), nv.rescore(solution, drop(6)):
        assert again.weights.tolist() == [1, 2, 3, 4, 5, 6]
        assert repr(again).split(".")[:4] == repr(solution).split(".")[:4]


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1, 2], "each of 3 users"),
        ([1, 0, 2], r"weights\[1\] is 0"),
        ([1, np.nan, 2], r"weights\[1\] is nan"),
        ([1, 1, 1e7], "factor"),
        ("equal", "real numbers"),
    ],
)
def test_bad_weights_are_refused(weights, cause):
    network = drop(3)
    pairs = nv.make_pairs(network)
    for call, arguments in (nv.solve, ()), (nv.scorer, [pairs]):
        with pytest.raises((ValueError, TypeError), match=cause):
            call(network, *arguments, weights=weights)


def test_weights_and_an_objective_of_your_own_are_refused_together():
    with pytest.raises(ValueError, match="give only one"):
        nv.solve(drop(3), solver=nv.Annealing(10, objective=np.sum), weights=[1, 2, 3])


@pytest.mark.parametrize("fields", MODELS)
def test_fixed_shares_are_scored_on_gains_that_flip_a_pairs_order(fields):
    estimate = drop(12, **fields)
    chosen = nv.solve(estimate, solver=QUICK)
    led, strong, weak = chosen.pairs[chosen.pairs[:, 2] >= 0][0]
    gains = estimate.gains.copy()
    gains[led, weak] = 1.2 * gains[led, strong]
    truth = estimate.with_gains(gains)
    score = nv.scorer(truth, chosen.pairs, shares=chosen.shares)
    earned_bps = link_rates_bps(truth, chosen.pairs, chosen.allocation, chosen.shares)
    np.testing.assert_allclose(score.rates_bps(chosen.allocation), earned_bps, rtol=1e-9)
    assert score(chosen.allocation) == pytest.approx(earned_bps.min(), rel=1e-9)
