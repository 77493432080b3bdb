"""The worst distortion of joint transmission, against the waveform."""

import pytest

import nomavlc as nv

USERS_M = [(2.5, 2.0), (1.0, 4.0)]
PAIRS = [[0, 0, -1], [3, 1, -1]]


def measured_and_charged(allocation):
    scenario = nv.Scenario.physical(power_dbm=60, electrical_to_optical_ratio=2)
    network = nv.Network.from_positions(scenario, USERS_M)
    charged = nv.evaluate(network, PAIRS, allocation, comp=True)
    sent = nv.transmit(charged, 20_000)
    return sent["sinr_measured"].to_numpy(), charged.sinr[sent["user"], sent["subcarrier"]]


def test_it_is_what_the_waveform_shows_if_all_leds_send_one_signal():
    measured, charged = measured_and_charged([[0, 1, 0, 1, 0, 1, 0]] * 4)
    assert charged == pytest.approx(measured, rel=0.15)


def test_it_is_on_the_safe_side_if_they_form_two_teams():
    measured, charged = measured_and_charged([[0] * 7, [1] * 7, [0] * 7, [1] * 7])
    assert (charged < 1.03 * measured).all()


def test_time_sharing_pays_for_it_only_in_the_slots_that_have_teams():
    scenario = nv.Scenario.physical(power_dbm=70, electrical_to_optical_ratio=1, fov_deg=50)
    network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 8))
    alone, teamed = (nv.time_share(network, comp=comp).min_rate_bps for comp in (False, True))
    assert teamed >= alone * (1 - 1e-5)
