"""The model of rate splitting in the study `noma`."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

import nomavlc as nv
from nomavlc.studies.rate_splitting import RateSplitting

SHARES = [0, 0.05, 0.4, 1]


def random_network(n_leds, n_users, seed, capacity_factor=1.0):
    places_m = [(1 + led, 1) for led in range(n_leds)]
    room = nv.Scenario.physical(
        led_positions_m=places_m, power_dbm=45, capacity_factor=capacity_factor, clipping=False
    )
    gains = 10 ** np.random.default_rng(seed).uniform(-6, -4.5, (n_leds, n_users))
    return nv.Network.from_gains(room, gains)


def every_mode_bps(network):
    """Each split, user of each private stream and owner of the common one, from the amplitudes."""
    n_leds, n_users = network.snr.shape
    amplitude = np.sqrt(network.snr)

    def bps(wanted, others):
        sinr = wanted**2 / (1 + sum(each**2 for each in others))
        return 20e6 * 7 / 16 * math.log2(1 + network.scenario.capacity_factor * sinr)

    rows = []
    for split in itertools.product([None, *SHARES], repeat=n_leds):
        lit = [led for led in range(n_leds) if split[led] is not None]
        for owner, *served in itertools.product(range(n_users), repeat=1 + len(lit)):
            row = np.zeros(n_users)
            decodable_bps = []
            for user in {owner, *served}:
                private = [amplitude[led, user] * math.sqrt(split[led]) for led in lit]
                common = sum(amplitude[led, user] * math.sqrt(1 - split[led]) for led in lit)
                decodable_bps.append(bps(common, private))
                for at in np.flatnonzero(np.array(served) == user):
                    row[user] += bps(private[at], private[:at] + private[at + 1 :])
            row[owner] += min(decodable_bps)
            rows.append(row)
    return np.array(rows)


@pytest.mark.parametrize(("seed", "capacity_factor"), [(0, 1.0), (1, math.e / (2 * math.pi))])
def test_it_returns_real_modes_and_the_best_of_them(seed, capacity_factor):
    network = random_network(3, 4, seed, capacity_factor)
    all_bps = every_mode_bps(network)
    splitting = RateSplitting(network, SHARES)
    for prices in np.random.default_rng(seed).dirichlet(np.full(4, 3), 10):
        rows_bps = splitting(prices)
        assert (rows_bps @ prices).max() == pytest.approx((all_bps @ prices).max())
        for row_bps in rows_bps:
            assert (all_bps >= row_bps * (1 - 1e-9)).all(axis=1).any()


def test_the_schedule_is_that_of_a_programme_over_every_mode():
    network = random_network(2, 4, seed=2)
    all_mbps = every_mode_bps(network) / 1e6
    # The least time in which every user gets 1 Mbit.
    least = linprog(np.ones(len(all_mbps)), A_ub=-all_mbps.T, b_ub=-np.ones(4))
    joint = {"cluster_size": 1, "comp": True}
    schedule = nv.time_share(network, extra_modes=RateSplitting(network, SHARES), **joint)
    assert schedule.min_rate_bps == pytest.approx(1e6 / least.fun, rel=1e-5)
    assert schedule.min_rate_bps > 1.01 * nv.time_share(network, **joint).min_rate_bps


def test_with_one_led_a_fine_grid_reaches_noma_from_below():
    network = random_network(1, 4, seed=3)
    splitting = RateSplitting(network, np.geomspace(1e-4, 1, 400).tolist())
    split_bps = nv.time_share(network, cluster_size=1, extra_modes=splitting).min_rate_bps
    noma_bps = nv.time_share(network).min_rate_bps
    assert noma_bps > 1.01 * nv.time_share(network, cluster_size=1).min_rate_bps
    assert 0.9999 * noma_bps < split_bps < 1.00001 * noma_bps


@pytest.mark.parametrize(
    ("shares", "words"), [([0.5, 1.5], "from 0 to 1"), (np.linspace(0, 1, 100), "too many")]
)
def test_bad_grids_are_refused(shares, words):
    with pytest.raises(ValueError, match=words):
        RateSplitting(random_network(4, 4, seed=0), shares)
