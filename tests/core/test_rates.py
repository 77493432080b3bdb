import numpy as np
import pytest
from oracles import QUICK, WORKED, assert_feasible, drop, max_min_bps
from scipy.optimize import brentq

import nomavlc as nv
from nomavlc_core.tuned.fast_rates.memo import SEARCH_TOLERANCE
from nomavlc_core.tuned.fast_rates.pair_newton import PairLink, pair_nats


@pytest.mark.parametrize("model", ["paper", "physical"])
@pytest.mark.parametrize("case", WORKED)
def test_rates_and_shares_match_the_worked_networks(case, model):
    scenario = nv.Scenario(
        n_leds=len(case["leds_m"]),
        n_subcarriers=case["n_subcarriers"],
        power_dbm=case["power_dbm"],
        noma_interference=model,
        sic="assumed",
    )
    network = nv.Network.from_gains(scenario, case["gains"])
    solution = nv.evaluate(network, case["pairs"], case["allocation"])
    np.testing.assert_allclose(solution.rates_bps, case[model]["rates_bps"], rtol=1e-9)
    np.testing.assert_allclose(solution.strong_share, case[model]["strong_share"], rtol=1e-9)
    assert nv.solve(network, solver=nv.Annealing(1)).pairs.tolist() == case["pairs"]


@pytest.mark.parametrize(("power_dbm", "largest_share"), [(55, 0.02), (120, 1e-4)])
def test_bisection_stays_accurate_when_the_share_is_tiny(power_dbm, largest_share):
    scenario = nv.Scenario(led_positions_m=[(0, 0)], power_dbm=power_dbm)
    network = nv.Network.from_positions(scenario, [(0, 0), (4, 4)])
    solution = nv.evaluate(network, [[0, 0, 1]], [[0] * 7])
    assert solution.strong_share[0] < largest_share
    expected = max_min_bps(network, (0, 0, 1), ((),) * 7)
    np.testing.assert_allclose(solution.rates_bps, expected, rtol=1e-12)


@pytest.mark.parametrize(("tolerance", "error"), [(SEARCH_TOLERANCE, 1e-4), (1e-6, 1e-9)])
def test_newton_agrees_with_brents_method_from_faint_to_overflowing_links(tolerance, error):
    def lead(a, strong, weak, leak):
        return (np.log1p(a * strong) - np.log1p((1 - a) * weak / (1 + a * leak * weak))).sum()

    rng = np.random.default_rng(0)
    for _ in range(1_500):
        count, level = rng.choice([1, 2, 5, 15, 511]), 10 ** rng.uniform(-20, 12)
        strong, weak = level * 10 ** rng.uniform(-rng.uniform(0, 5), 0, (2, count))
        weak, leak = weak * 10 ** rng.uniform(-3, 0), 2.32 * 10 ** rng.uniform(0, 3)
        share = brentq(lead, 0, 1, (strong, weak, leak), xtol=1e-300, rtol=1e-14, maxiter=2_000)
        expected = np.log1p(share * strong).sum()
        with np.errstate(over="ignore"):
            found = pair_nats(PairLink(strong, weak, leak, count), tolerance)
        assert found == pytest.approx(expected, rel=error, abs=0)


@pytest.mark.parametrize("seed", range(5))
def test_relabelling_the_users_relabels_the_solution(seed):
    network = drop(14, seed)
    order = np.random.default_rng(seed).permutation(14)
    shuffled = nv.Network.from_positions(network.scenario, network.users_m[order])
    before, after = nv.solve(network, seed=seed), nv.solve(shuffled, seed=seed)
    np.testing.assert_allclose(after.rates_bps, before.rates_bps[order], rtol=1e-12)


def test_a_pair_without_a_subcarrier_is_an_outage_with_a_reason():
    network = drop(8)
    solution = nv.solve(network)
    allocation = np.where(solution.allocation == 0, -1, solution.allocation)
    starved = nv.evaluate(network, solution.pairs, allocation)
    assert starved.outage
    first, second = sorted(solution.pairs[0, 1:])
    assert f"no subcarrier serves users {first}, {second}," in repr(starved)
    assert_feasible(starved)


def test_cancellation_fails_when_only_the_strong_user_suffers_interference():
    scenario = nv.Scenario(led_positions_m=[(1, 1), (4, 4)], n_subcarriers=4, power_dbm=60)
    network = nv.Network.from_gains(scenario, [[5e-6, 4e-6, 0], [5e-6, 0, 5e-6]])
    pairs = [[0, 0, 1], [1, 2, -1]]
    assert nv.evaluate(network, pairs, [[0], [1]]).sic_fails.tolist() == [True, False]
    assert nv.evaluate(network, pairs, [[0], [-1]]).sic_fails.tolist() == [False, False]


def test_the_frame_has_each_users_partner_share_and_rate():
    solution = nv.solve(drop(7))
    frame = solution.to_frame()
    np.testing.assert_allclose(frame.groupby("pair")["share"].sum(), 1)
    paired = frame[frame["partner"] >= 0]
    assert (frame["partner"][paired["partner"]].to_numpy() == paired["user"]).all()
    assert frame["rate_bps"].tolist() == solution.rates_bps.tolist()
    assert "<table" in solution._repr_html_()


@pytest.mark.parametrize("model", ["paper", "physical"])
def test_cancellation_fails_just_where_the_strong_user_cannot_decode_the_weak_ones_rate(model):
    seen = []
    for seed in range(30):
        network = drop(20, seed, power_dbm=50, noma_interference=model, sic="assumed")
        solution = nv.solve(network, solver=QUICK)
        snr, active = solution.network.snr, solution.allocation >= 0
        for row, (led, strong, weak) in enumerate(solution.pairs):
            share, own = solution.strong_share[row], snr[led, strong]
            others = (snr[:, strong] @ active - own)[solution.allocation[led] == row]
            sinr = (1 - share) * own / (1 + others + share * own)
            decodable_bps = 20e6 / 16 * np.log2(1 + np.e / (2 * np.pi) * sinr).sum()
            seen.append(weak >= 0 and decodable_bps < solution.rates_bps[weak] * (1 - 1e-9))
            assert solution.sic_fails[row] == seen[-1]
    assert 0 < np.mean(seen) < 1
