"""The model of the study `mirrors`."""

import itertools

import numpy as np
import pytest

import nomavlc as nv
from nomavlc.studies.mirrors import row_m, steer, with_mirrors

ROOM = nv.Scenario(receiver_height_m=0.85, lamp_side_m=0.6)


def test_the_row_runs_round_the_walls_at_equal_steps():
    room = nv.Scenario(room_length_m=8, room_width_m=4)
    assert row_m(room, 4, 2.0).tolist() == [[4, 0, 2], [8, 2, 2], [4, 4, 2], [0, 2, 2]]


def test_each_element_is_used_once_and_the_dark_are_served_first():
    lit = nv.Network.from_positions(ROOM, nv.drop_users(ROOM, 8, seed=0))
    network = lit.with_gains(lit.gains * (np.arange(8) != 5))
    offers = nv.mirror_gains(network, row_m(ROOM, 12, 2.0), mirror_area_m2=0.01)
    elements, _, users = steer(network, offers).T
    assert sorted(elements) == list(range(12))
    assert users[0] == 5


def test_mirrors_that_nobody_can_see_change_nothing():
    network = nv.Network.from_positions(ROOM, [(2, 2)])
    helped, chosen = with_mirrors(network, row_m(ROOM, 4, 0.5), 0.1, 0.95)
    assert len(chosen) == 0
    np.testing.assert_array_equal(helped.gains, network.gains)


def rate_bps(network, offers, paths):
    gains = network.gains.copy()
    for element, led, user in paths:
        gains[led, user] += offers[element, led, user]
    return nv.time_share(network.with_gains(gains), cluster_size=1).min_rate_bps


def test_the_rule_gets_most_of_what_brute_force_does():
    room = nv.Scenario(receiver_height_m=0.85, led_positions_m=[(1.25, 2.5), (3.75, 2.5)])
    gained_bps = best_bps = 0
    for seed in range(4):
        network = nv.Network.from_positions(room, nv.drop_users(room, 3, seed))
        offers = nv.mirror_gains(network, row_m(room, 2, 2.0))
        choices = [itertools.product([element], range(2), range(3)) for element in range(2)]
        rates_bps = [rate_bps(network, offers, paths) for paths in itertools.product(*choices)]
        bare_bps = rate_bps(network, offers, [])
        gained_bps += rate_bps(network, offers, steer(network, offers)) - bare_bps
        best_bps += max(rates_bps) - bare_bps
    assert gained_bps > 0.8 * best_bps > 0


def light_of_the_lamps_images(network, centre_m, normal, side_m):
    """(L, N): Eq. (1) from many points of each lamp's image, as far as the mirror shows them."""
    room = network.scenario
    steps_m = room.lamp_side_m * ((np.arange(150) + 0.5) / 150 - 0.5)
    offsets_m = np.array([(x_m, y_m, 0) for x_m in steps_m for y_m in steps_m])
    sideways = np.array([normal[1], -normal[0], 0]) / np.hypot(*normal[:2])
    edges = np.array([sideways, np.cross(normal, sideways)])
    area_m2 = room.detector_area_m2 * room.refractive_index**2 / np.sin(np.radians(85)) ** 2
    gains = np.zeros_like(network.gains)
    for led, user in np.ndindex(gains.shape):
        points_m, user_m = room.leds_m[led] + offsets_m, network.users_m[user]
        paths_m = points_m - 2 * np.outer((points_m - centre_m) @ normal, normal) - user_m
        spots_m = user_m + paths_m * ((centre_m - user_m) @ normal / (paths_m @ normal))[:, None]
        is_shown = (abs((spots_m - centre_m) @ edges.T) < side_m / 2).all(axis=1)
        cos_sent = (points_m - spots_m)[:, 2] / np.linalg.norm(points_m - spots_m, axis=1)
        per_m2 = cos_sent / np.pi * paths_m[:, 2] / np.linalg.norm(paths_m, axis=1) ** 3
        gains[led, user] = area_m2 * np.mean(per_m2 * is_shown)
    return gains


@pytest.mark.parametrize("side_m", [0.05, 0.1, 0.2])
def test_steered_and_stray_light_are_those_of_the_lamps_images(side_m):
    network = nv.Network.from_positions(ROOM, [(2.4, 2.3), (2.5, 2.25), (1.25, 3.75)])
    centre_m = np.array([0, 2.5, 1.8])
    helped, [(_, led, user)] = with_mirrors(network, centre_m[None], side_m, 0.9)
    legs_m = np.array([ROOM.leds_m[led], network.users_m[user]]) - centre_m
    halfway = (legs_m / np.linalg.norm(legs_m, axis=1, keepdims=True)).sum(axis=0)
    expected = light_of_the_lamps_images(
        network, centre_m, halfway / np.linalg.norm(halfway), side_m
    )
    assert np.count_nonzero(expected) == 2  # one user is served, and one gets stray light
    np.testing.assert_allclose(helped.gains - network.gains, 0.9 * expected, rtol=0.06)
