"""The model of the study `mimo`."""

import numpy as np
import pytest
from oracles import BEYOND, desk_network

import nomavlc as nv
from nomavlc.studies.mimo import earned_bps, papr, zero_forcing


def test_zero_forcing_gives_the_rate_of_the_reference_room():
    schedule, _ = zero_forcing(desk_network())
    expected_bps = BEYOND["time_shared_ofdma_bps"]["zero forcing as extra modes"]
    assert schedule.min_rate_bps == pytest.approx(expected_bps, rel=1e-5)


def test_after_backing_off_a_schedule_earns_what_it_promised():
    network = desk_network()
    schedule, precoded = zero_forcing(network, back_off_db=6)
    assert len(schedule.times) > 0
    assert len(precoded) > 0
    assert earned_bps(schedule, precoded, network) == pytest.approx(schedule.rates_bps)
    for _, precoder in precoded:
        assert (precoder**2).sum(axis=1).max() == pytest.approx(10**-0.6)


def test_one_user_gets_the_amplitudes_of_all_lamps_on_its_true_gains():
    network = desk_network().with_users([0])
    schedule, precoded = zero_forcing(network.with_gains(2 * network.gains))
    snr = np.sqrt(network.snr).sum() ** 2
    expected_bps = 7 * 1.25e6 * np.log2(1 + np.e / (2 * np.pi) * snr)
    assert earned_bps(schedule, precoded, network) == pytest.approx(expected_bps)


def test_a_user_who_sees_no_lamp_is_an_outage():
    network = nv.Network.from_positions(nv.Scenario.physical(fov_deg=20), [(1, 1), (2.5, 2.5)])
    schedule, _ = zero_forcing(network)
    assert (schedule.rates_bps > 0).tolist() == [True, False]


def test_too_many_groups_are_refused():
    room = nv.Scenario.physical()
    with pytest.raises(ValueError, match="n_users up to 50"):
        zero_forcing(nv.Network.from_positions(room, nv.drop_users(room, 51)))


def test_one_subcarrier_of_qpsk_has_the_peaks_of_a_sine():
    room = nv.Scenario(n_subcarriers=4)
    assert papr(room, "qpsk", 1, 10, seed=0) == pytest.approx(2)
    # Two equal symbols have twice the mean power of a sum of two.
    assert papr(room, "qpsk", 2, 10_000, seed=0).max() == pytest.approx(4, rel=0.03)
