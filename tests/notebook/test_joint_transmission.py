"""The worst distortion of joint transmission, against the waveform."""

import numpy as np
import pytest

import nomavlc as nv
from nomavlc.studies.joint_transmission import with_worst_distortion

USERS_M = [(2.5, 2.0), (1.0, 4.0)]
PAIRS = [[0, 0, -1], [3, 1, -1]]


def measured_and_charged(allocation):
    scenario = nv.Scenario.physical(power_dbm=60, electrical_to_optical_ratio=2)
    network = nv.Network.from_positions(scenario, USERS_M)
    sent = nv.transmit(nv.evaluate(network, PAIRS, allocation, comp=True), 20_000)
    charged = nv.evaluate(with_worst_distortion(network), PAIRS, allocation, comp=True)
    return sent["sinr_measured"].to_numpy(), charged.sinr[sent["user"], sent["subcarrier"]]


def test_it_is_what_the_waveform_shows_if_all_leds_send_one_signal():
    measured, charged = measured_and_charged([[0, 1, 0, 1, 0, 1, 0]] * 4)
    assert charged == pytest.approx(measured, rel=0.15)


def test_it_is_on_the_safe_side_if_they_form_two_teams():
    measured, charged = measured_and_charged([[0] * 7, [1] * 7, [0] * 7, [1] * 7])
    assert (charged < 1.03 * measured).all()


def test_a_user_in_the_dark_stays_there():
    network = nv.Network.from_gains(nv.Scenario.physical(n_leds=1), [[1e-5, 0]])
    assert np.allclose(with_worst_distortion(network).snr, network.snr)
