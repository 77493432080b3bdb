"""The model of the study `colours`."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import nomavlc as nv
from nomavlc.studies.colours import coloured_bps, white_shares

DESKS = nv.Scenario.physical(receiver_height_m=0.85, power_dbm=45)


@pytest.mark.parametrize(
    ("temperature_k", "shares"),
    [(2700, [0.560, 0.312, 0.128]), (4000, [0.430, 0.312, 0.258]), (6500, [0.325, 0.270, 0.404])],
)
def test_the_whites_are_those_of_the_cie_tables(temperature_k, shares):
    """The expected shares were computed with the tables in colour-science 0.4.7."""
    assert white_shares(temperature_k) == pytest.approx(shares, abs=0.007)


def test_a_white_that_needs_negative_light_is_refused():
    with pytest.raises(ValueError, match="cannot make a white of 500 K"):
        white_shares(500)


def test_a_chip_with_half_the_light_is_an_led_with_a_quarter_of_the_power():
    users_m = nv.drop_users(DESKS, n_users=20, seed=1)
    dimmer = nv.Network.from_positions(replace(DESKS, power_dbm=45 - 10 * np.log10(4)), users_m)
    found_bps = coloured_bps(nv.Network.from_positions(DESKS, users_m), [np.full(4, 0.5)])
    assert found_bps == pytest.approx(nv.time_share(dimmer, cluster_size=1).min_rate_bps, rel=1e-5)


def test_the_optimum_of_several_channels_is_that_of_all_their_modes():
    network = nv.Network.from_positions(DESKS, nv.drop_users(DESKS, n_users=3, seed=1))
    scales = [np.array([0.5, 0, 0, 0.5]), np.array([0, 0.3, 0.3, 0])]
    modes_of_channel = []
    for scale in scales:
        snr = network.with_gains(scale[:, None] * network.gains).snr
        lamps = np.flatnonzero(scale)
        modes = []
        for users in itertools.product([None, 0, 1, 2], repeat=len(lamps)):
            served = {lamp: u for lamp, u in zip(lamps, users, strict=True) if u is not None}
            mode_bps = np.zeros(3)
            for lamp, user in served.items():
                others = sum(snr[other, user] for other in served if other != lamp)
                sinr = snr[lamp, user] / (1 + others)
                mode_bps[user] += 7 * 1.25e6 * np.log2(1 + np.e / (2 * np.pi) * sinr)
            modes.append(mode_bps)
        modes_of_channel.append(modes)

    together = [sum(modes) for modes in itertools.product(*modes_of_channel)]
    dark = network.with_gains(0 * network.gains)
    schedule = nv.time_share(dark, cluster_size=1, extra_modes=together)
    assert coloured_bps(network, scales) == pytest.approx(schedule.min_rate_bps, rel=1e-5)
