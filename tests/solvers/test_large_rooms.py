"""Time sharing where there are too many lightings to list."""

import itertools
import json

import numpy as np
import pytest
from oracles import PHYSICAL, REFERENCE, drop
from test_time_sharing import earned_bps

import nomavlc as nv
from nomavlc.solvers.sharing import offers, proof, schedule
from nomavlc.solvers.sharing.lighting import all_lightings
from nomavlc.solvers.sharing.pricing import Prices, best_modes
from nomavlc_core.sinr import rate_model

ROOM = {"n_leds": 9, "room_length_m": 8, "room_width_m": 8}
MODELS = [
    {},
    {"noma_interference": "physical", "power_dbm": 60, "capacity_factor": 1},
    PHYSICAL | {"semi_angle_deg": 25, "fov_deg": 50},
    {"power_dbm": 120, "semi_angle_deg": 10},
]
OPTIONS = [
    {},
    {"cluster_size": 1, "weights": np.arange(1, 13)},
    {"extra_modes": [[3e6] * 3 + [0] * 9]},
]


def test_sixteen_leds_match_the_optimum_over_all_lightings():
    sixteen = json.loads((REFERENCE / "sixteen.json").read_text("utf-8"))
    room = nv.Scenario(n_leds=16, room_length_m=10, room_width_m=10)
    found = nv.time_share(nv.Network.from_positions(room, sixteen["users_xy_m"]), cluster_size=1)
    assert found.min_rate_bps == pytest.approx(sixteen["ofdma_bps"], rel=2e-6)
    assert found.gap < 1e-6
    np.testing.assert_allclose(found.rates_bps, earned_bps(found), rtol=1e-9)


@pytest.fixture
def listed_and_climbed(monkeypatch):
    def both(network, **options):
        listed = nv.time_share(network, **options)
        monkeypatch.setattr(schedule, "MOST_LISTED_LEDS", 0)
        return listed, nv.time_share(network, **options)

    return both


@pytest.mark.parametrize("seed", range(12))
def test_climbing_proves_the_optimum_of_the_list(listed_and_climbed, seed):
    options = OPTIONS[seed % 3]
    listed, climbed = listed_and_climbed(drop(12, seed, **ROOM, **MODELS[seed % 4]), **options)
    weights = options.get("weights", 1)
    expected_bps = (listed.rates_bps / weights).min()
    assert (climbed.rates_bps / weights).min() == pytest.approx(expected_bps, rel=2e-6)
    assert climbed.gap < 1e-6


def test_climbing_finds_the_proportionally_fair_rates(listed_and_climbed):
    listed, climbed = listed_and_climbed(drop(12, **ROOM), objective="proportional")
    assert np.log(climbed.rates_bps / listed.rates_bps).mean() == pytest.approx(0, abs=2e-6)


@pytest.mark.parametrize("model", MODELS[:3])
def test_climbing_proves_the_highest_sum_under_floors(listed_and_climbed, model):
    network = drop(12, **ROOM, **model)
    floors_bps = 0.9 * nv.time_share(network).rates_bps
    listed, climbed = listed_and_climbed(network, objective="sum", min_rates_bps=floors_bps)
    assert climbed.sum_rate_bps == pytest.approx(listed.sum_rate_bps, rel=2e-6)
    assert climbed.gap < 1e-6
    assert (climbed.rates_bps >= floors_bps * (1 - 1e-9)).all()


def test_floors_that_were_not_met_are_told_from_those_that_cannot_be(monkeypatch):
    network = drop(12, **ROOM)
    highest_bps = nv.time_share(network).min_rate_bps
    monkeypatch.setattr(schedule, "MOST_LISTED_LEDS", 0)
    with pytest.raises(ValueError, match=r"cannot be met. Every user can have 99\.90"):
        nv.time_share(network, objective="sum", min_rates_bps=1.001 * highest_bps)
    monkeypatch.setattr(offers, "_MOST_ROUNDS_TIMES_USERS", 36)
    with pytest.raises(RuntimeError, match="neither meet min_rates_bps"):
        nv.time_share(network, objective="sum", min_rates_bps=0.999 * highest_bps)
    with pytest.raises(ValueError, match="cannot be met"):
        nv.time_share(network, objective="sum", min_rates_bps=10 * highest_bps)


def test_a_sum_that_is_cut_short_meets_its_floors_and_gives_an_honest_gap(
    listed_and_climbed, monkeypatch
):
    network = drop(12, **ROOM)
    floor_bps = 0.5 * nv.time_share(network).min_rate_bps
    monkeypatch.setattr(offers, "_MOST_ROUNDS_TIMES_USERS", 48)
    with pytest.warns(UserWarning, match="proved its optimum only to within"):
        listed, climbed = listed_and_climbed(network, objective="sum", min_rates_bps=floor_bps)
    assert climbed.min_rate_bps >= floor_bps * (1 - 1e-9)
    assert listed.sum_rate_bps <= climbed.sum_rate_bps * (1 + climbed.gap) < np.inf


def test_the_proof_finds_what_no_climber_does(listed_and_climbed, monkeypatch):
    def stay(self, starts, prices, n_climbers):
        return self._priced(starts, prices)

    monkeypatch.setattr(offers.Climbing, "_climbed", stay)
    listed, climbed = listed_and_climbed(drop(12, **ROOM))
    assert climbed.min_rate_bps == pytest.approx(listed.min_rate_bps, rel=2e-6)


@pytest.mark.parametrize(("model", "side_m"), list(itertools.product(MODELS, [3, 8, 14])))
def test_the_proof_gives_the_best_profit_of_the_list_or_if_narrowed_more(
    monkeypatch, model, side_m
):
    rng = np.random.default_rng(0)
    rates = rate_model(drop(12, n_leds=9, room_length_m=side_m, room_width_m=side_m, **model))
    lightings = all_lightings(rates, np.array([0.0, 1.0]))
    # If all users pay about as much for a slot, many lightings come close to the best.
    even_prices = 1 / np.log1p(rates.snr.max(axis=0)).clip(1e-3)
    all_dark = np.zeros((1, 9), bool)
    monkeypatch.setattr(proof, "_LEAST_BRANCHES", 2)
    for pair_up, price_of_power in itertools.product([False, True], [0, 0.01, 0.3]):
        prices = Prices(even_prices * rng.uniform(0.8, 1, 12), price_of_power * rng.random(9))
        profits = prices.profits(best_modes(rates, lightings, prices.of_nats, pair_up))
        best = profits.max(initial=0)
        wide = proof.Proof(rates, prices, pair_up, allowance=10**6)
        runner_up = lightings.team[np.argsort(profits)[-2:-1]] >= 0  # which prunes the hardest
        for guess in all_dark, runner_up:
            assert wide.most_profit(guess) == pytest.approx(best, rel=1e-12)
        narrow = proof.Proof(rates, prices, pair_up, allowance=0)
        assert narrow.most_profit(all_dark) >= best * (1 - 1e-12)


@pytest.mark.parametrize("model", MODELS[:3])
def test_a_search_that_is_cut_short_gives_an_honest_gap(listed_and_climbed, monkeypatch, model):
    monkeypatch.setattr(offers, "_MOST_ROUNDS_TIMES_USERS", 36)
    with pytest.warns(UserWarning, match="proved its optimum only to within"):
        listed, climbed = listed_and_climbed(drop(12, **ROOM, **model))
    np.testing.assert_allclose(climbed.rates_bps, earned_bps(climbed), rtol=1e-9)
    assert listed.min_rate_bps <= climbed.min_rate_bps * (1 + climbed.gap) < np.inf


def test_a_proof_is_widened_if_it_must_be_and_is_honest_if_it_cannot_be(monkeypatch):
    network = drop(12, **ROOM)
    expected_bps = nv.time_share(network).min_rate_bps
    monkeypatch.setattr(schedule, "MOST_LISTED_LEDS", 0)
    monkeypatch.setattr(proof, "_LEAST_BRANCHES", 1)
    assert nv.time_share(network).gap < 1e-6
    monkeypatch.setattr(offers, "_SINRS_OF_ALL_PROOFS", 0)
    with pytest.warns(UserWarning, match="proved its optimum only to within"):
        narrow = nv.time_share(network)
    assert expected_bps <= narrow.min_rate_bps * (1 + narrow.gap) < np.inf


def test_twenty_five_leds_are_proved():
    found = nv.time_share(drop(12, n_leds=25, room_length_m=12.5, room_width_m=12.5))
    assert found.gap < 1e-6
    np.testing.assert_allclose(found.rates_bps, earned_bps(found), rtol=1e-9)
