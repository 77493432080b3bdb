"""The models of the study of mobility."""

import numpy as np
import pytest
from oracles import drop

import nomavlc as nv
from nomavlc.studies.mobility import in_turns_bps, with_walkers


def test_a_walkers_device_keeps_its_tilt_and_leans_towards_the_body():
    room = nv.Scenario(receiver_height_m=0.85)
    tracks_m, bodies = nv.random_waypoint(room, 12, duration_s=3, step_s=1, with_bodies=True)
    upward = nv.sample_normals(12, "walking", seed=4)[:, 2]
    for devices_m, people in zip(tracks_m, bodies, strict=True):
        network = with_walkers(room, devices_m, people, seed=4)
        normals = network.normals[:, 0]
        np.testing.assert_allclose(normals[:, 2], upward)
        leaning = normals[:, :2] / np.linalg.norm(normals[:, :2], axis=1, keepdims=True)
        np.testing.assert_allclose(devices_m[:, :2] + 0.36 * leaning, people[:, :2])
        is_hidden = nv.is_blocked(room.leds_m[:, None], devices_m, people)
        assert is_hidden.any()
        assert not network.gains[is_hidden].any()


def test_turns_give_a_share_of_what_the_weakest_user_gets_from_all_lamps_together():
    network = drop(5, seed=2, noma_interference="physical")
    together_bps = []
    for user in range(5):
        alone = nv.Network.from_gains(network.scenario, network.gains[:, [user]])
        every_cell = np.zeros((4, 7), int)
        together_bps.append(nv.evaluate(alone, [[0, 0, -1]], every_cell, comp=True).min_rate_bps)
    ours_bps = in_turns_bps(network.scenario, network.gains.sum(axis=0))
    assert ours_bps == pytest.approx(min(together_bps) / 5)
