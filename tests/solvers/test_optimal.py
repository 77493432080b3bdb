"""The optimum of the whole problem, against brute force and against optima proved another way."""

import itertools
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from oracles import (
    PHYSICAL,
    REFERENCE,
    THREE_LEDS,
    TWO_LEDS,
    assert_feasible,
    drop,
    groupings,
    link_rates_bps,
    weighted_bps_by_brute_force,
)

import nomavlc as nv
from nomavlc.notebook import RESULTS
from nomavlc.solvers.joint.start import Rules
from nomavlc.solvers.optimal import pricing, solver
from nomavlc.solvers.optimal.branches import whole_problem
from nomavlc.solvers.optimal.groups import all_groups, beats_target
from nomavlc.solvers.optimal.pricing import cheapest_bundles
from nomavlc.solvers.optimal.programme import Programme
from nomavlc.studies.optimality import OptimalPairs, fewest_subcarriers, least_columns
from nomavlc_core.sinr import rate_model

# From a separate program, which listed all columns and struck out plans one by one.
WHOLE = json.loads((REFERENCE / "whole.json").read_text("utf-8"))
MODELS = [
    {},
    {"noma_interference": "physical", "sic": "assumed"},
    PHYSICAL,
    PHYSICAL | {"sic_residual": 0.05, "clipping": True},
]
FREEDOMS = [{}, {"scheme": "imposed"}, {"pairing": "none"}]


@pytest.fixture
def from_nothing(monkeypatch):
    """The tree gets no help from the joint search, which would often leave it nothing to find."""
    monkeypatch.setattr(solver, "can_search_from", lambda solution, rules: False)


def lowest_bps(solution):
    earned_bps = link_rates_bps(
        solution.network, solution.pairs, solution.allocation, solution.shares
    )
    return (earned_bps / (1 if solution.weights is None else solution.weights)).min()


def best_of_everything_bps(network, weights, scheme="not-imposed", pairing="d-nlupa"):
    best = 0.0
    for groups in groupings(list(range(network.n_users)), scheme == "imposed"):
        if pairing != "none" or len(groups) == network.n_users:
            for leds in itertools.product(range(network.n_leds), repeat=len(groups)):
                pairs = [(led, *group) for led, group in zip(leds, groups, strict=True)]
                best = max(best, weighted_bps_by_brute_force(network, pairs, weights))
    return best


@pytest.mark.parametrize("case", WHOLE, ids=range(len(WHOLE)))
def test_it_matches_the_reference_optima(case):
    scenario = nv.Scenario(power_dbm=case["power_dbm"])
    network = nv.Network.from_positions(scenario, case["users_xy_m"])
    options = {name: case[name] for name in ("scheme", "pairing", "weights")}
    best = nv.solve(network, solver="optimal", **options)
    assert lowest_bps(best) == pytest.approx(case["optimum_bps"], rel=1e-6)
    assert best.gap == 0
    assert_feasible(best)


@pytest.mark.parametrize("seed", range(24))
def test_it_matches_brute_force_with_dark_links_ties_and_weights(seed, from_nothing):
    rng = np.random.default_rng(seed)
    n_leds, n_subcarriers = [(2, 8), (3, 6), (1, 12), (2, 10), (3, 6)][seed % 5]
    gains = rng.choice([0, 2e-6, 4e-6, 4e-6, 9e-6], (n_leds, 4))
    gains[0] += 3e-6 * ~gains.any(axis=0)
    power_dbm = rng.uniform(25, 55)
    link = {"n_subcarriers": n_subcarriers, "power_dbm": power_dbm, **MODELS[seed % 4]}
    leds_m = [[(2.5, 2.5)], TWO_LEDS, THREE_LEDS][n_leds - 1]
    network = nv.Network.from_gains(nv.Scenario(led_positions_m=leds_m, **link), gains)
    weights = rng.choice([1, 2, 5], 4) if seed >= 12 else np.ones(4)
    best = nv.solve(network, solver="optimal", weights=weights, **FREEDOMS[seed % 3])
    expected_bps = best_of_everything_bps(network, weights, **FREEDOMS[seed % 3])
    assert lowest_bps(best) == pytest.approx(expected_bps, rel=1e-7)
    assert best.gap == 0
    assert ("proved that no allocation" in repr(best)) == (expected_bps == 0)


@pytest.mark.parametrize("seed", range(8))
def test_no_pairs_beat_it_and_its_own_pairs_have_no_better_allocation(seed, from_nothing):
    network = drop(8 + 2 * seed, seed, power_dbm=55 - 4 * seed, **MODELS[seed % 4])
    options = {"weights": 1 + np.arange(network.n_users) % (1 + seed % 3), **FREEDOMS[seed % 3]}
    best = nv.solve(network, solver="optimal", **options)
    joint = nv.solve(network, solver=nv.Joint(30_000), **options)
    assert lowest_bps(joint) <= lowest_bps(best) * (1 + 1e-8)
    its_pairs = {"binding": lambda *_: best.led_of_user, "pairing": lambda *_: best.pairs}
    exact = nv.solve(network, solver="exact", **options | its_pairs)
    assert lowest_bps(exact) == pytest.approx(lowest_bps(best), rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_pricing_skips_no_bundle_that_is_within_a_budget(seed):
    rng = np.random.default_rng(seed)
    link = {"n_subcarriers": 12, "power_dbm": 25 + 5 * seed, **MODELS[seed % 4]}
    network = drop(3, seed, led_positions_m=THREE_LEDS, **link)
    model = rate_model(network, weights=rng.uniform(1, 3, 3))
    groups = all_groups(model, network.gains, network.visible, Rules(True, 2))
    limits = whole_problem(groups).bundles
    limits.most[:] = rng.choice([0, 2, 5, 5], limits.most.shape)
    limits.fewest[:] = rng.random(limits.most.shape) < 0.1
    prices = rng.choice([1e-8, 1, 1, 1], (3, 4)) * rng.uniform(0.2, 1, (3, 4))
    budgets = rng.uniform(0, 3, len(groups.rows))
    target_nats = 0.3 * np.log1p(model.capacity_factor * model.snr.max(axis=0)).min()
    found, costs = cheapest_bundles(groups, limits, prices, budgets, target_nats)

    bundles = np.array([each for each in itertools.product(range(6), repeat=4) if sum(each) <= 5])
    for group, (led, _, _) in enumerate(groups.rows):
        fits = ((limits.fewest[group] <= bundles) & (bundles <= limits.most[group])).all(axis=1)
        enough = [each for each in bundles[fits] if beats_target(groups, group, each, target_nats)]
        least = min([budgets[group], *(each @ prices[led] for each in enough)])
        assert 0.97 * least <= costs[group] <= least * (1 + 1e-9)
        assert found[group].any() == (least < budgets[group])
    assert found.any()


@pytest.mark.parametrize("seed", range(4))
def test_one_integer_programme_on_all_columns_agrees(seed, from_nothing):
    network = drop(7, seed, n_subcarriers=10, power_dbm=35 + 5 * seed, **MODELS[seed])
    model = rate_model(network)
    groups = all_groups(model, network.gains, network.visible, Rules(True, 2))
    best_nats = nv.solve(network, solver="optimal").min_rate_bps / model.bps_per_nat
    for factor, expected in (1 - 1e-7, 4), (1 + 1e-7, np.inf):
        columns = least_columns(groups, factor * best_nats)
        assert fewest_subcarriers(groups, columns, True, most=4) == pytest.approx(expected)


def test_the_optimum_for_the_papers_binding_matches_brute_force(from_nothing):
    network = drop(6, 2, led_positions_m=TWO_LEDS, n_subcarriers=10, power_dbm=45)
    led_of_user, expected_bps = network.gains.argmax(axis=0), 0
    for groups in groupings(list(range(6)), imposed=False):
        if all(other < 0 or led_of_user[one] == led_of_user[other] for one, other in groups):
            pairs = [(led_of_user[group[0]], *group) for group in groups]
            expected_bps = max(expected_bps, weighted_bps_by_brute_force(network, pairs, [1] * 6))
    best = nv.solve(network, solver=OptimalPairs())
    assert best.min_rate_bps == pytest.approx(expected_bps, rel=1e-8)
    assert best.led_of_user.tolist() == led_of_user.tolist()


def test_a_sample_of_the_published_optima_follows_from_the_published_gains():
    gains = pd.read_csv(RESULTS / "optimality_gains.csv").set_index(["n_users", "realization"])
    optima = pd.read_csv(RESULTS / "optimality_optima.csv")
    for case in optima.sample(9, random_state=0).itertuples():
        of_drop = gains.loc[[(case.n_users, case.realization)]].filter(like="gain").to_numpy().T
        network = nv.Network.from_gains(nv.Scenario(power_dbm=case.power_dbm), of_drop)
        column = ["not_imposed_bps", "imposed_bps", "ofdma_bps"][case.Index % 3]
        best = nv.solve(network, solver="optimal", **FREEDOMS[case.Index % 3])
        assert lowest_bps(best) == pytest.approx(getattr(case, column), rel=1e-5)


def test_a_wrong_claim_by_highs_closes_no_branch(from_nothing, monkeypatch):
    network = drop(8, n_subcarriers=10)
    expected_bps = nv.solve(network, solver="optimal").min_rate_bps
    honest = Programme.solve
    monkeypatch.setattr(Programme, "solve", lambda programme: honest(programme) + 1)
    assert nv.solve(network, solver="optimal").min_rate_bps == pytest.approx(expected_bps, rel=1e-8)


def test_it_proves_that_odd_crowds_cannot_all_be_paired():
    users_m = [(1.2, 1.2 + i / 100) for i in range(11)] + [(3.7, 3.7 + i / 100) for i in range(9)]
    network = nv.Network.from_positions(nv.Scenario(fov_deg=30), users_m)
    best = nv.solve(network, solver="optimal", scheme="imposed")
    assert (best.outage, best.gap) == (True, 0)
    assert "It is proved that no allocation serves every user." in best.notes
    assert not nv.solve(network, solver="optimal").outage


def test_a_user_in_the_dark_leaves_the_others_their_optimum(from_nothing):
    network = drop(7)
    gains = network.gains * (np.arange(7) != 2)
    best = nv.solve(network.with_gains(gains), solver="optimal")
    without = nv.solve(network.with_users(np.arange(7) != 2), solver="optimal")
    assert np.delete(best.rates_bps, 2).min() == pytest.approx(without.min_rate_bps, rel=1e-8)
    assert "proved that no allocation" in repr(best)
    assert nv.solve(network.with_gains(0 * gains), solver="optimal").outage


def test_a_search_that_is_cut_short_has_a_valid_gap(monkeypatch):
    network = drop(20, 1, n_subcarriers=32, power_dbm=45)
    best = nv.solve(network, solver="optimal")
    assert best.gap == 0
    stopped = [nv.solve(network, solver=nv.Optimal(time_limit_s=1e-6))]
    for n_rounds in 20, 60, 150:
        monkeypatch.setattr(solver, "_ROUNDS_ON_MORE", n_rounds)
        stopped.append(nv.solve(network, solver="optimal"))
    for each in stopped:
        assert each.min_rate_bps <= best.min_rate_bps <= each.min_rate_bps * (1 + each.gap)
        assert "Not proved optimal" in repr(each)
    assert stopped[-1].gap < stopped[0].gap


def test_pricing_looks_at_the_deadline_between_its_groups(monkeypatch):
    network = drop(20)
    groups = all_groups(rate_model(network), network.gains, network.visible, Rules(True, 2))
    asked = whole_problem(groups).bundles, np.ones((4, 8)), np.full(len(groups.rows), 9.0), 0.1
    monkeypatch.setattr(pricing, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    with pytest.raises(TimeoutError):
        cheapest_bundles(groups, *asked, deadline=2)


def test_ofdma_is_the_same_however_it_is_asked_for():
    one, other = ({"pairing": "none"}, {"cluster_size": 1})
    rates_bps = [nv.solve(drop(), solver="optimal", **each).min_rate_bps for each in (one, other)]
    assert rates_bps[0] == pytest.approx(rates_bps[1], rel=1e-8)


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        ({"n_leds": 9}, {}, "n_leds up to 4"),
        ({"n_subcarriers": 64}, {}, "n_subcarriers up to 32"),
        ({"n_users": 61}, {}, "n_users up to 60"),
        (PHYSICAL | {"led_cutoff_hz": 5e6}, {}, "led_cutoff_hz"),
        (PHYSICAL, {"comp": True}, "comp"),
        ({}, {"cluster_size": 3}, "cluster_size"),
    ],
)
def test_what_it_cannot_prove_is_refused_by_name(fields, options, cause):
    with pytest.raises(ValueError, match=cause):
        nv.solve(drop(**fields), solver="optimal", **options)


def test_threads_give_the_table_of_one():
    options = {"solver": "optimal", "n_users": 10, "realizations": 6, "extra": ["gap"]}
    tables = [nv.sweep(nv.Scenario(), n_jobs=n_jobs, **options) for n_jobs in (1, 3)]
    pd.testing.assert_frame_equal(*tables)
    assert not tables[0]["gap"].any()


def test_the_manuals_formulas_give_a_published_optimum():
    """As docs/solvers.md states them, for somebody who does not run our code."""
    case = pd.read_csv(RESULTS / "optimality_optima.csv").query("n_users == 20").iloc[0]
    gains = pd.read_csv(RESULTS / "optimality_gains.csv").query(
        "n_users == 20 and realization == 0"
    )
    h = gains.filter(like="gain").to_numpy().T
    network = nv.Network.from_gains(nv.Scenario(power_dbm=case["power_dbm"]), h)
    best = nv.solve(network, solver="optimal")
    g = (0.53 * h) ** 2 * 10 ** ((case["power_dbm"] - 30) / 10) / (14**2 * 1e-19 * 1.25e6)
    rates_bps = np.zeros(21)
    for led, k in np.argwhere(best.allocation >= 0):
        row = best.allocation[led, k]
        (_, s, w), a = best.pairs[row], best.strong_share[row]
        i = 1 + g[best.allocation[:, k] >= 0].sum(axis=0) - g[led]
        sinrs = np.array([a * g[led, s] / i[s], (1 - a) * g[led, w] / (i[w] + a * g[led, s])])
        rates_bps[[s, w]] += 1.25e6 * np.log2(1 + np.e / (2 * np.pi) * sinrs)
    assert rates_bps[:20].min() == pytest.approx(case["not_imposed_bps"], rel=1e-5)
