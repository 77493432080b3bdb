"""Time sharing with modes of the user's own."""

import itertools

import numpy as np
import pytest
from oracles import BEYOND, desk_network, drop
from scipy.optimize import linprog

import nomavlc as nv

EXPECTED_BPS = BEYOND["time_shared_ofdma_bps"]
NETWORK = drop(5)


def rate_bps(scenario, sinr):
    band_hz = scenario.n_data_subcarriers * scenario.subcarrier_bandwidth_hz
    return band_hz * np.log2(1 + scenario.capacity_factor * sinr)


def subsets(count, most):
    for size in range(1, most + 1):
        yield from map(list, itertools.combinations(range(count), size))


def zero_forcing_rows(network):
    rows = []
    for group in subsets(network.n_users, network.n_leds):
        precoder = np.linalg.pinv(np.sqrt(network.snr[:, group].T))
        row = np.zeros(network.n_users)
        row[group] = rate_bps(network.scenario, 1 / (precoder**2).sum(axis=1).max())
        rows.append(row)
    return np.array(rows)


def best_of(rows):
    return lambda prices: rows[np.argmax(rows @ prices)]


@pytest.mark.parametrize("given", [np.array, best_of])
def test_zero_forcing_in_the_reference_room(given):
    network = desk_network()
    rows = zero_forcing_rows(network)
    schedule = nv.time_share(network, cluster_size=1, extra_modes=given(rows))
    assert schedule.min_rate_bps == pytest.approx(EXPECTED_BPS["zero forcing as extra modes"], 1e-5)
    assert schedule.gap < 1e-6
    assert schedule.extra_times @ schedule.extra_modes == pytest.approx(schedule.rates_bps)
    if given is np.array:
        np.testing.assert_array_equal(rows[schedule.extra_rows], schedule.extra_modes)


def test_new_weights_in_every_slot_in_the_reference_room():
    network = desk_network("optimal")
    amplitudes = np.sqrt([network.with_gains(each).snr for each in network.photodiode_gains])

    def rates_bps(lit, led):
        sinrs = []
        for of_user in amplitudes.transpose(2, 0, 1):
            h, others = of_user[:, led], of_user[:, [other for other in lit if other != led]]
            sinrs.append(h @ np.linalg.solve(np.eye(5) + others @ others.T, h))
        return rate_bps(network.scenario, np.array(sinrs))

    lightings = [[rates_bps(lit, led) for led in lit] for lit in subsets(4, 4)]

    def best_modes(prices):
        rows = np.zeros((len(lightings), network.n_users))
        for row, lighting in zip(rows, lightings, strict=True):
            for rates in lighting:
                user = np.argmax(prices * rates)
                row[user] += rates[user]
        return rows

    schedule = nv.time_share(network, cluster_size=1, extra_modes=best_modes)
    expected_bps = EXPECTED_BPS["optimal, with new weights in every slot"]
    assert schedule.min_rate_bps == pytest.approx(expected_bps, rel=1e-5)


def all_ofdma_rows(network):
    rows = []
    for lit in subsets(network.n_leds, network.n_leds):
        snr = network.snr[lit]
        rates_bps = rate_bps(network.scenario, snr / (1 + snr.sum(axis=0) - snr))
        for users in itertools.product(range(network.n_users), repeat=len(lit)):
            served = rates_bps[range(len(lit)), users]
            rows.append(np.bincount(users, served, network.n_users))
    return np.array(rows)


def max_min_bps(rows_bps):
    n_modes, n_users = rows_bps.shape
    demands = np.column_stack([-rows_bps.T / 1e6, np.ones(n_users)])
    time = [1] * n_modes + [0]
    result = linprog([0] * n_modes + [-1], np.vstack([demands, time]), [0] * n_users + [1])
    return -result.fun * 1e6


@pytest.mark.parametrize("given", [np.array, best_of])
@pytest.mark.parametrize("seed", range(4))
def test_a_mix_of_ours_and_yours_is_the_optimum_over_all_modes(given, seed):
    rng = np.random.default_rng(seed)
    gains = NETWORK.gains.copy()
    gains[:, : seed % 2] = 0  # only the extra modes can reach that user
    network = NETWORK.with_gains(gains)
    rows = rng.uniform(0, 6e6, (30, 5)) * (rng.random((30, 5)) < 0.3)
    rows[:, 4] = 0  # and only ours this one
    schedule = nv.time_share(network, cluster_size=1, extra_modes=given(rows))
    expected_bps = max_min_bps(np.vstack([all_ofdma_rows(network), rows]))
    assert schedule.min_rate_bps == pytest.approx(expected_bps, rel=2e-6)
    assert len(schedule.times) > 0
    assert len(schedule.extra_times) > 0
    frame = schedule.to_frame()
    assert frame.groupby("mode")["time"].first().sum() == pytest.approx(1)
    assert frame.query("led == -1")["mode"].nunique() == len(schedule.extra_times)


@pytest.mark.parametrize("given", [np.array, best_of])
@pytest.mark.parametrize("seed", range(4))
def test_the_weighted_sum_under_floors_is_the_optimum_over_all_modes(given, seed):
    rng = np.random.default_rng(seed)
    gains = NETWORK.gains.copy()
    gains[:, : seed % 2] = 0  # only the extra modes can meet that user's floor
    network = NETWORK.with_gains(gains)
    rows = rng.uniform(0, 6e6, (30, 5)) * (rng.random((30, 5)) < 0.3)
    all_bps = np.vstack([all_ofdma_rows(network), rows])
    weights = rng.uniform(1, 3, 5)
    floors_bps = max_min_bps(all_bps) * np.array([1, 0.9, 0, 0.5, 1])
    limits = np.vstack([-all_bps.T / 1e6, np.ones(len(all_bps))])
    expected_bps = -1e6 * linprog(-all_bps @ weights / 1e6, limits, [*-floors_bps / 1e6, 1]).fun
    options = {"weights": weights, "min_rates_bps": floors_bps, "extra_modes": given(rows)}
    schedule = nv.time_share(network, cluster_size=1, objective="sum", **options)
    assert schedule.rates_bps @ weights == pytest.approx(expected_bps, rel=2e-6)
    assert (schedule.rates_bps >= floors_bps * (1 - 1e-9)).all()
    assert schedule.gap < 1e-6


def test_two_modes_in_the_dark_share_the_time_as_a_closed_form_says():
    dark = nv.Network.from_gains(nv.Scenario(n_leds=1), [[0, 0]])
    rows = [[3e6, 0], [0, 1e6]]
    assert nv.time_share(dark, extra_modes=rows).rates_bps == pytest.approx([0.75e6, 0.75e6])
    fair = nv.time_share(dark, extra_modes=rows, objective="proportional")
    assert fair.rates_bps == pytest.approx([1.5e6, 0.5e6], rel=3e-3)
    assert "Yours are 2, for 100% of the time" in repr(fair)


@pytest.mark.parametrize("useless", [[], np.zeros((3, 5)), np.ones(5), lambda prices: []])
def test_useless_modes_change_nothing(useless):
    schedule = nv.time_share(NETWORK, extra_modes=useless)
    np.testing.assert_array_equal(schedule.rates_bps, nv.time_share(NETWORK).rates_bps)
    assert schedule.extra_modes.shape == (0, 5)


def test_a_function_that_misses_its_best_mode_is_found_out_and_loses_none():
    rng = np.random.default_rng(0)
    rows = rng.uniform(0, 8e6, (50, 5))
    returned = []

    def any_row(prices):
        assert prices.sum() == pytest.approx(1)
        returned.append(rng.choice(rows))
        return returned[-1]

    with pytest.warns(UserWarning, match="did not always return its best mode"):
        schedule = nv.time_share(NETWORK, cluster_size=1, extra_modes=any_row)
    expected_bps = max_min_bps(np.vstack([all_ofdma_rows(NETWORK), returned]))
    assert schedule.min_rate_bps == pytest.approx(expected_bps, rel=2e-6)


def test_a_function_that_hides_the_only_mode_for_a_user_in_the_dark_is_refused():
    def only_if_several_pay(prices):
        return np.full(3, np.count_nonzero(prices) > 1, float)

    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[8e-6, 4e-6, 0]])
    with pytest.raises(ValueError, match="a mode for user 2, who sees no LED"):
        nv.time_share(network, extra_modes=only_if_several_pay)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (np.ones((5, 2)), r"a column for each of the 5 users, got shape \(5, 2\)"),
        (np.ones((2, 2, 5)), "a row for each mode"),
        (1e6, "a row for each mode"),
        ([[1, 1, -2, 1, 1]], r"\[0, 2\] is -2; a rate cannot be negative"),
        ([[1, np.nan, 1, 1, 1]], r"\[0, 1\] is nan"),
        ([[1, np.inf, 1, 1, 1]], r"\[0, 1\] is inf"),
        ("zero forcing", "real numbers"),
    ],
)
def test_wrong_modes_are_refused_by_name(rows, message):
    for given in rows, lambda prices: rows:
        with pytest.raises((TypeError, ValueError), match=f"extra_modes.*{message}"):
            nv.time_share(NETWORK, extra_modes=given)
