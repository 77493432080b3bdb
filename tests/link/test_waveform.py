import tracemalloc

import numpy as np
import pytest
from oracles import PHYSICAL, drop, one_led
from scipy.stats import norm

import nomavlc as nv


def decibels(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ({"noma_interference": "physical"}, {}),
        (PHYSICAL | {"power_dbm": [30, 35, 40, 45]}, {}),
        (PHYSICAL | {"led_cutoff_hz": 3e6, "sic_residual": 0.05}, {}),
        (PHYSICAL | {"sic_residual": 0.01}, {"cluster_size": 3, "comp": True}),
    ],
)
def test_every_measured_sinr_is_the_models(fields, options):
    solution = nv.solve(drop(20, **fields), **options)
    table = nv.transmit(solution, 100_000)
    assert len(table) == np.count_nonzero(solution.sinr)
    assert decibels(table["sinr_measured"] / table["sinr_model"]).abs().max() < 0.15


def test_the_waveform_does_not_copy_the_model():
    solution = nv.solve(drop(20, power_dbm=50))  # Eq. (4) as printed, which no waveform obeys
    table = nv.transmit(solution, 5_000)
    assert decibels(table["sinr_measured"] / table["sinr_model"]).max() > 0.5


def test_16qam_error_rate_matches_the_closed_form():
    x = np.sqrt(20 / 5)
    expected = (3 * norm.sf(x) + 2 * norm.sf(3 * x) - norm.sf(5 * x)) / 4
    assert nv.transmit(one_led(20, [1.0]), 30_000, "16qam")["ber"].mean() == pytest.approx(
        expected, rel=0.03
    )


def test_a_pairs_qpsk_errors_match_the_closed_form_in_which_wrong_decisions_propagate():
    snr = 8
    a, b = np.sqrt(0.8 * snr), np.sqrt(0.2 * snr)
    q = norm.sf
    strong = q(b) + (q(a - b) - q(a + b) + q(2 * a + b) - q(2 * a - b)) / 2
    weak = (q(a + b) + q(a - b)) / 2
    errors = nv.transmit(one_led(snr, [0.2, 0.8]), 30_000, "qpsk").groupby("user")["ber"].mean()
    assert errors.tolist() == pytest.approx([strong, weak], rel=0.03)


@pytest.mark.parametrize(("bias", "sdr_db"), [(1, 12.14), (2, 22.66), (3.2, 40.27)])
def test_clipping_matches_its_theory(bias, sdr_db):
    solution = one_led(
        1e9, [1.0], n_subcarriers=256, electrical_to_optical_ratio=bias, power_dbm=60
    )
    distortion = (
        1 / nv.transmit(solution, 100_000 if bias > 3 else 10_000)["sinr_measured"]
    ).mean()
    assert -decibels(distortion) == pytest.approx(sdr_db, abs=0.25)


def test_memory_does_not_grow_with_the_symbols():
    solution, peaks = one_led(10, [0.2, 0.8], led_cutoff_hz=5e6), []
    for n_symbols in 10, 10_000, 100_000:
        tracemalloc.start()
        nv.transmit(solution, n_symbols)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


def test_16qam_counts_the_bits_of_far_errors_as_gray_coding_does():
    levels, gray_codes = np.array([-3, -1, 1, 3]), [0b00, 0b01, 0b11, 0b10]
    snr, edges = 0.3, np.array([-np.inf, -2, 0, 2, np.inf])
    wrong_bits = 0.0
    for sent, sent_code in zip(levels, gray_codes, strict=True):
        chances = np.diff(norm.cdf(edges, loc=sent, scale=np.sqrt(5 / snr)))
        wrong_bits += chances @ [(sent_code ^ code).bit_count() for code in gray_codes]
    measured = nv.transmit(one_led(snr, [1.0]), 30_000, "16qam")["ber"].mean()
    assert measured == pytest.approx(wrong_bits / 8, rel=0.01)


def test_the_cyclic_prefix_keeps_symbols_apart_even_at_60_db():
    solution = one_led(1e6, [1.0], led_cutoff_hz=2e6, power_dbm=60, electrical_to_optical_ratio=6)
    table = nv.transmit(solution, 10_000)
    frequency_hz = (table["subcarrier"] + 1) * 20e6 / 16
    expected = 1e6 / (1 + (frequency_hz / 2e6) ** 2)
    assert decibels(table["sinr_measured"] / expected).abs().max() < 0.3


@pytest.mark.parametrize(("bias", "power_dbm"), [(1, 45), (2, 55), (2.6, 70)])
def test_the_clipping_of_the_formula_is_that_of_the_waveform_at_full_load(bias, power_dbm):
    room = nv.Scenario.physical(
        led_positions_m=[(1, 1), (4, 4)],
        semi_angle_deg=25,
        power_dbm=power_dbm,
        electrical_to_optical_ratio=bias,
    )
    network = nv.Network.from_positions(room, [(1, 1), (4, 4)])
    sent = nv.transmit(nv.evaluate(network, [[0, 0, -1], [1, 1, -1]], [[0] * 7, [1] * 7]), 50_000)
    assert abs(decibels(sent["sinr_measured"] / sent["sinr_model"]).mean()) < 0.2
