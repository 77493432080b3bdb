"""The model of the study `radio`."""

import itertools

import numpy as np
import pytest

import nomavlc as nv
from nomavlc.studies.radio import best_split, queue_for_radio

ROOM = nv.Scenario.physical(receiver_height_m=0.85)
FULL_RATE_BPS = 7 * 20e6 / 16  # seven of sixteen subcarriers, at one bit for each hertz
ONE_BIT_SNR = 2 * np.pi / np.e


def test_the_queue_relieves_the_busiest_led_and_begins_with_those_in_the_dark():
    # Users 0 to 2 share LED 0, with airtimes of 1/2, 1/3 and 1/4. User 3 needs 1, alone on LED 1.
    snr = ONE_BIT_SNR * np.array([[3, 7, 15, 0, 0], [0, 0, 0, 1, 0]])
    assert queue_for_radio(ROOM, snr).tolist() == [4, 0, 3, 1, 2]


def test_the_queue_counts_interference():
    assert queue_for_radio(ROOM, np.array([[100.0, 20], [90, 0]])).tolist() == [0, 1]


@pytest.mark.parametrize("capacity_bps", [0, 0.1e6, 3e6, 10e6, 11e6, 40e6, 1e9])
def test_equal_users_under_one_led_are_split_as_the_closed_form_says(capacity_bps):
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[8e-6] * 6])
    alone_bps = FULL_RATE_BPS * np.log2(1 + network.snr[0, 0] / ONE_BIT_SNR)
    shared_bps = [min(alone_bps / (6 - m), capacity_bps / m) for m in range(1, 6)]
    rates_bps = [alone_bps / 6, *shared_bps, capacity_bps / 6]
    best = pytest.approx(max(rates_bps)), np.argmax(rates_bps)
    assert best_split(network, capacity_bps) == best


def test_a_user_in_the_dark_is_an_outage_until_it_goes_to_the_radio():
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[8e-6, 0]])
    assert best_split(network, 0) == (0, 0)
    assert best_split(network, 1e6) == (1e6, 1)


def test_the_rule_comes_close_to_brute_force():
    shares = []
    for seed in range(4):
        network = nv.Network.from_positions(ROOM, nv.drop_users(ROOM, 5, seed))
        rates_bps = [20e6 / 5, nv.time_share(network, cluster_size=1).min_rate_bps]
        for size in range(1, 5):
            for staying in itertools.combinations(range(5), size):
                light = nv.time_share(network.with_users(list(staying)), cluster_size=1)
                rates_bps.append(min(light.min_rate_bps, 20e6 / (5 - size)))
        shares.append(best_split(network, 20e6)[0] / max(rates_bps))
    assert max(shares) <= 1 + 1e-6
    assert np.mean(shares) > 0.95
