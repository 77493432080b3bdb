"""Time sharing where there are too many lightings to list."""

import json

import numpy as np
import pytest
from oracles import PHYSICAL, REFERENCE, drop
from test_time_sharing import earned_bps

import nomavlc as nv
from nomavlc.solvers.sharing import offers, schedule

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


def test_the_proof_finds_what_no_climber_does(listed_and_climbed, monkeypatch):
    monkeypatch.setattr(offers, "_CLIMBERS", 0)
    listed, climbed = listed_and_climbed(drop(12, **ROOM))
    assert climbed.min_rate_bps == pytest.approx(listed.min_rate_bps, rel=2e-6)


@pytest.mark.parametrize("model", MODELS[:3])
@pytest.mark.parametrize("limit", [("MOST_LEDS_IN_A_BLOCK", 5), ("_MOST_ROUNDS_TIMES_USERS", 36)])
def test_a_search_that_is_cut_short_gives_an_honest_gap(
    listed_and_climbed, monkeypatch, limit, model
):
    monkeypatch.setattr(offers, *limit)
    with pytest.warns(UserWarning, match="proved its optimum only to within"):
        listed, climbed = listed_and_climbed(drop(12, **ROOM, **model))
    np.testing.assert_allclose(climbed.rates_bps, earned_bps(climbed), rtol=1e-9)
    assert listed.min_rate_bps <= climbed.min_rate_bps * (1 + climbed.gap) < np.inf


def test_a_long_room_is_cut_across():
    corridor = {"room_length_m": 40, "room_width_m": 4}
    order = np.random.default_rng(0).permutation(20)
    leds_m = [(1 + 2 * place, 2) for place in order]
    blocks = offers.blocks_of(drop(100, led_positions_m=leds_m, **corridor).snr)
    assert sorted(sorted(order[block]) for block in blocks) == [[*range(10)], [*range(10, 20)]]
