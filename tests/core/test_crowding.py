"""The binding fits the subcarriers wherever some binding does."""

import itertools

import numpy as np
import pytest
from oracles import QUICK, THREE_LEDS, drop

import nomavlc as nv
import nomavlc_core
from nomavlc_core.binding import binding_costs, strongest_led


def leds_of(pairs, n_users):
    return np.array(
        [pairs[(pairs[:, 1:] == user).any(axis=1), 0].item() for user in range(n_users)]
    )


@pytest.mark.parametrize(
    ("options", "n_users", "most_users"),
    [({"pairing": "none"}, 6, 2), ({}, 8, 4), ({"scheme": "imposed"}, 8, 4)],
)
def test_it_fits_just_where_brute_force_does_and_at_the_least_cost(options, n_users, most_users):
    bindings = np.array(list(itertools.product(range(3), repeat=n_users)))
    counts = (bindings[:, :, None] == np.arange(3)).sum(axis=1)
    is_even = "scheme" in options
    fits = (counts <= most_users).all(axis=1) & ~(is_even & (counts % 2).any(axis=1))
    n_crowded = n_hopeless = 0
    for seed in range(90):
        fov_deg = (85, 45, 35)[seed % 3]
        network = drop(n_users, seed, led_positions_m=THREE_LEDS, n_subcarriers=6, fov_deg=fov_deg)
        distances_m = np.linalg.norm(network.users_m - network.scenario.leds_m[:, None], axis=2)
        terms = np.where(network.gains > 0, distances_m / distances_m.max(axis=0), np.inf)
        least = terms[bindings[fits], np.arange(n_users)].sum(axis=1).min()
        solution = nv.solve(network, solver=QUICK, seed=seed, **options)
        assert solution.outage == np.isinf(least)
        n_hopeless += solution.outage
        if not solution.outage:
            n_crowded += np.bincount(strongest_led(network)).max() > most_users
            cost = terms[solution.led_of_user, np.arange(n_users)].sum()
            assert is_even or cost == pytest.approx(least, abs=1e-4)
    assert n_crowded >= 5
    assert n_hopeless >= 1


def test_ofdma_in_the_default_room_has_no_outage_and_other_drops_keep_the_strongest_led():
    n_moved = 0
    for seed in range(30):
        network = drop(20, seed)
        strongest = strongest_led(network)
        led_of_user = leds_of(nv.make_pairs(network, pairing="none"), 20)
        assert np.bincount(led_of_user).max() <= 7
        if np.bincount(strongest).max() <= 7:
            assert (led_of_user == strongest).all()
        n_moved += (led_of_user != strongest).sum()
    assert n_moved > 0


@pytest.mark.parametrize("scheme", ["not-imposed", "imposed"])
def test_a_room_that_is_exactly_full_is_served_by_the_core_too(scheme):
    assert not nomavlc_core.solve(drop(56), scheme=scheme).outage


def test_users_move_past_their_nine_nearest_leds_if_they_must():
    room = nv.Scenario(n_leds=16, n_subcarriers=4)
    network = nv.Network.from_positions(room, np.full((16, 2), 0.3) + np.arange(16)[:, None] / 99)
    assert np.isfinite(binding_costs(network)).all()
    assert sorted(nv.make_pairs(network, pairing="none")[:, 0]) == list(range(16))


def test_a_binding_of_ones_own_is_left_as_it_is():
    crowded = drop(44)
    assert not nv.solve(crowded).outage
    assert nv.solve(crowded, binding=lambda network, rng: strongest_led(network)).outage


def test_nobody_is_handed_to_a_near_led_that_they_face_away_from():
    room = nv.Scenario(led_positions_m=[(1, 1), (4, 1)], n_subcarriers=6, wall_reflectivity=0.2)
    users_m = [(0.5, 1), (2.0, 1), (2.2, 1)]
    normals = [(0, 0, 1), (0, 0, 1), (-1, 0, 0.3)]  # the last has its back to the second LED
    network = nv.Network.from_positions(room, users_m, normals=normals)
    assert network.visible.all()
    assert nv.solve(network, solver=QUICK, pairing="none").led_of_user.tolist() == [0, 1, 0]
