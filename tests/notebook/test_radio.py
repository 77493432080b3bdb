"""The code in the notebook `radio`."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from test_recipes import definitions

import nomavlc as nv

PARAMETERS = "n_users n_bystanders speed_m_per_s warm_up_s duration_s step_s margin_db trigger_s"
CONSTANTS = "RADIO NOWHERE TURNS_OF_THE_LEDS"
ROOM = nv.Scenario.physical(receiver_height_m=0.85, clipping=False)
DELAYS_S = (0.2, 0.5)
FULL_RATE_BPS = 7 * 20e6 / 16  # seven of sixteen subcarriers, at one bit for each hertz
ONE_BIT_SNR = 2 * np.pi / np.e


@pytest.fixture(scope="module")
def radio():
    return definitions("studies/radio", *PARAMETERS.split(), *CONSTANTS.split())


def network_of(n_users, seed):
    return nv.Network.from_positions(ROOM, nv.drop_users(ROOM, n_users, seed))


@pytest.mark.parametrize(("distance_m", "loss_db"), [(1, 40.05), (5, 54.03), (10, 64.57)])
def test_the_path_loss_is_the_published_one(radio, distance_m, loss_db):
    # 802.11ax writes it as 40.05 + 20 log10(min(d, 5)) + 35 log10(max(d, 5) / 5), at 2.4 GHz.
    assert radio["path_loss_db"](distance_m) == pytest.approx(loss_db, abs=0.005)


def test_the_queue_relieves_the_busiest_led_and_begins_with_those_in_the_dark(radio):
    # Users 0 to 2 share LED 0, with airtimes of 1/2, 1/3 and 1/4. User 3 needs 1, alone on LED 1.
    snr = ONE_BIT_SNR * np.array([[3, 7, 15, 0, 0], [0, 0, 0, 1, 0]])
    assert radio["busiest_led_first"](ROOM, snr).tolist() == [4, 0, 3, 1, 2]
    assert radio["weakest_first"](ROOM, snr).tolist() == [4, 3, 0, 1, 2]


def test_the_queue_counts_interference(radio):
    snr = np.array([[100.0, 20], [90, 0]])
    assert radio["busiest_led_first"](ROOM, snr).tolist() == [0, 1]


@pytest.mark.parametrize("method", ["annealing", "ceiling"])
@pytest.mark.parametrize("capacity_bps", [0.1e6, 3e6, 10e6, 11e6, 40e6, 1e9])
def test_equal_users_under_one_led_are_split_as_the_closed_form_says(radio, method, capacity_bps):
    def light_bps(m):
        return FULL_RATE_BPS / (6 - m) if m < 6 else np.inf

    rates_bps = [min(light_bps(m), capacity_bps / max(m, 1e-9)) for m in range(7)]
    best = radio["best_split"](light_bps, capacity_bps, 6, method)
    assert best == (pytest.approx(max(rates_bps)), np.argmax(rates_bps))


def test_a_user_in_the_dark_is_an_outage_until_it_goes_to_the_radio(radio):
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[8e-6, 0]])
    light_bps = radio["rates_along_the_queue"](network, 0)
    alone_bps = FULL_RATE_BPS * np.log2(1 + network.snr[0, 0] / ONE_BIT_SNR)
    assert light_bps(0) == 0
    assert light_bps(1) == pytest.approx(alone_bps)
    assert radio["best_split"](light_bps, 1e6, 2) == (1e6, 1)


def test_brute_force_misses_nothing_by_stopping_early(radio):
    network = network_of(4, seed=1)
    rates_bps = [60e6 / 4]
    for size in 1, 2, 3, 4:
        for staying in itertools.combinations(range(4), size):
            light_bps = nv.solve(network.with_users(list(staying))).min_rate_bps
            rates_bps.append(min(light_bps, 60e6 / max(4 - size, 1e-9)))
    assert radio["brute_force_bps"](network, 0, 60e6) == max(rates_bps)


def test_the_bound_is_the_optimum_of_a_linear_programme_that_lists_every_mode(radio):
    network = network_of(4, seed=2)
    modes = []
    for served in itertools.product(range(-1, 4), repeat=4):
        lit = np.array(served) >= 0
        mode = np.zeros(4)
        for led in np.flatnonzero(lit):
            snr = network.snr[:, served[led]] * lit
            sinr = snr[led] / (1 + snr.sum() - snr[led])
            mode[served[led]] += FULL_RATE_BPS / 1e6 * np.log2(1 + sinr / ONE_BIT_SNR)
        modes.append(mode)
    # The unknowns are the lowest rate, each user's share of the radio, and each mode's time.
    shortfalls = np.column_stack([np.ones(4), -20 * np.eye(4), -np.transpose(modes)])
    totals = [[0] + [1] * 4 + [0] * len(modes), [0] * 5 + [1] * len(modes)]
    costs = [-1] + [0] * (4 + len(modes))
    optimum = linprog(costs, shortfalls, np.zeros(4), totals, [1, 1])
    assert radio["bound_bps"](network, 20e6) / 1e6 == pytest.approx(-optimum.fun, rel=1e-5)


def test_a_walk_has_the_shadows_of_a_network_with_the_same_people(radio):
    devices_m, bodies = radio["walkers"](ROOM, 8, seed=0, step_s=1.0)
    assert bodies.shape[1] == 8 + radio["n_bystanders"]
    gains, snr, is_clear = radio["walk"](ROOM, 8, seed=0, step_s=1.0)
    assert not is_clear.all()
    for step, people in enumerate(bodies):
        network = nv.Network.from_positions(ROOM, devices_m[step], blockers=people)
        np.testing.assert_allclose(gains[step] * is_clear[step], network.gains)
        np.testing.assert_allclose(snr[step] * is_clear[step], network.snr)


def places_in_a_shadow(radio, policy, shaded_leds, n_shaded_steps):
    """One user, nearest to LED 0, whom a shadow covers from step 2 of 20. "-" is a handover."""
    snr = np.tile([[100.0], [10], [1], [1]], (20, 1, 1))
    is_clear = np.ones(snr.shape, bool)
    is_clear[2 : 2 + n_shaded_steps, shaded_leds] = False
    places = radio["places_under"](policy, ROOM, snr, is_clear, [0], DELAYS_S)
    return "".join("0123-R"[place] for place in places.ravel())


@pytest.mark.parametrize(
    ("policy", "shaded_leds", "n_shaded_steps", "places"),
    [
        ("follow every shadow", [0], 6, "00--1111--0000000000"),
        ("follow every shadow", [0, 1, 2, 3], 8, "00-----RRR-----00000"),
        ("follow every shadow", [0, 1, 2, 3], 1, "00----------00000000"),
        ("wait, then follow", [0, 1, 2, 3], 2, "00000000000000000000"),
        ("wait, then follow", [0, 1, 2, 3], 8, "0000-----RRR-----000"),
        ("wait, LEDs only", [0], 6, "0000--1111--00000000"),
        ("wait, LEDs only", [0, 1, 2, 3], 8, "00000000000000000000"),
        ("ignore shadows", [0], 6, "00000000000000000000"),
    ],
)
def test_each_handover_costs_its_delay(radio, policy, shaded_leds, n_shaded_steps, places):
    assert places_in_a_shadow(radio, policy, shaded_leds, n_shaded_steps) == places


@pytest.mark.parametrize(("stronger_db", "last_led"), [(0.9, 0), (1.1, 1)])
def test_another_led_must_be_stronger_by_the_margin(radio, stronger_db, last_led):
    snr = np.array([[[1], [0.5]]] + [[[1], [10 ** (stronger_db / 10)]]] * 9)
    places = radio["hand_over"](snr, np.zeros((10, 1, 1), bool), DELAYS_S, margin_db=1)
    assert places[-1].item() == last_led


def test_a_walk_with_known_handovers_earns_what_it_should(radio):
    # User 0 spends two of ten steps in handover, two on the radio and two in its LED's shadow.
    places = np.array([[0, 0, -1]] * 6 + [[-2, 0, -1]] * 2 + [[-1, 0, -1]] * 2)[:, None]
    snr = np.zeros((10, 4, 3))
    snr[:, 0] = ONE_BIT_SNR
    snr[:2, 0, 0] = 0
    rates_bps = radio["rates_in_turns_bps"](ROOM, snr, places)
    rates_bps += radio["rates_on_radio_bps"](places, 6e6)
    means_bps = [0.2 * FULL_RATE_BPS + 0.6e6, 0.8 * FULL_RATE_BPS, 5.4e6]
    assert rates_bps.mean(axis=0)[0] == pytest.approx(means_bps)
    assert radio["score"](rates_bps).iloc[0].tolist() == pytest.approx([means_bps[0], 100 * 4 / 30])


@pytest.mark.parametrize(("heard_leds", "n_turns"), [([], 1), ([1, 2], 2), ([1, 2, 3], 4)])
def test_leds_take_turns_only_if_they_disturb_each_other(radio, heard_leds, n_turns):
    snr = ONE_BIT_SNR * np.eye(4)
    for user, heard in itertools.product(range(4), heard_leds):
        snr[user ^ heard, user] = 1e3  # 1 and 2 lead to the neighbours, and 3 across the diagonal
    rates_bps = radio["rates_in_turns_bps"](ROOM, snr[None], np.arange(4)[None, None])
    assert rates_bps.ravel() == pytest.approx([FULL_RATE_BPS / n_turns] * 4)


def test_the_closed_form_stays_below_the_ceiling(radio):
    network = network_of(8, seed=3)
    places = network.gains.argmax(axis=0)[None, None]
    lowest_bps = radio["rates_in_turns_bps"](ROOM, network.snr[None], places).min()
    assert 0 < lowest_bps <= nv.time_share(network, cluster_size=1).min_rate_bps


def test_equal_airtime_gives_each_user_of_an_led_its_part_of_its_own_rate(radio):
    snr = np.zeros((1, 4, 3))
    snr[0, 0] = ONE_BIT_SNR * np.array([1, 7, 15])
    places = np.array([[[0, 0, -1]]])
    rates_bps = radio["rates_on_equal_airtime_bps"](ROOM, snr, places)
    assert rates_bps.ravel() == pytest.approx([FULL_RATE_BPS / 2, 3 * FULL_RATE_BPS / 2, 0])
