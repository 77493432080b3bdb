"""The code in the notebook `mimo`."""

import numpy as np
import pytest
from oracles import BEYOND, desk_network
from test_recipes import definitions

import nomavlc as nv

EXPECTED_BPS = BEYOND["time_shared_ofdma_bps"]


@pytest.fixture(scope="module")
def mimo():
    return definitions("studies/mimo", "ring_tilt_deg")


def test_its_two_ceilings_are_those_of_the_reference_room(mimo):
    schedule, _ = mimo["precoded_ceiling"](desk_network())
    assert schedule.min_rate_bps == pytest.approx(EXPECTED_BPS["zero forcing as extra modes"], 1e-5)
    schedule = mimo["ceiling_with_new_weights"](desk_network("optimal"))
    expected_bps = EXPECTED_BPS["optimal, with new weights in every slot"]
    assert schedule.min_rate_bps == pytest.approx(expected_bps, rel=1e-5)


@pytest.mark.parametrize("comp", [False, True])
def test_with_exact_gains_a_schedule_earns_what_it_promised(mimo, comp):
    network = desk_network()
    schedule, precoded = mimo["precoded_ceiling"](network, back_off_db=6, comp=comp)
    assert len(schedule.times) > 0
    assert len(precoded) > 0
    assert mimo["earned_bps"](schedule, precoded, network) == pytest.approx(schedule.rates_bps)


def test_one_subcarrier_of_qpsk_has_the_peaks_of_a_sine(mimo):
    room, rng = nv.Scenario(n_subcarriers=4), np.random.default_rng(0)
    found_db = mimo["papr_db"](room, np.ones((10, 1)), "QPSK", rng)
    assert found_db == pytest.approx(10 * np.log10(2))
