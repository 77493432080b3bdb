"""The model of the study `photodiodes`."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import BEYOND, desk_network

import nomavlc as nv
from nomavlc.studies import photodiodes


def test_new_weights_give_the_rate_of_the_reference_room():
    expected_bps = BEYOND["time_shared_ofdma_bps"]["optimal, with new weights in every slot"]
    found_bps = photodiodes.combined_bps(desk_network("optimal"))
    assert found_bps == pytest.approx(expected_bps, rel=1e-5)


def test_five_small_photodiodes_that_face_one_way_are_the_papers_one():
    room = nv.Scenario.physical(power_dbm=55, wall_reflectivity=0.5)
    users_m = nv.drop_users(room, 6, seed=1)
    normals = nv.sample_normals(6, "sitting", seed=1)
    network = nv.Network.from_positions(room, users_m, normals=normals, blockers=[(2, 2), (3, 4)])
    found_bps = photodiodes.combined_bps(photodiodes.with_ring(network, 0), scale=5**-0.5)
    assert found_bps == pytest.approx(nv.time_share(network, cluster_size=1).min_rate_bps, 1e-5)


def test_the_distortion_of_clipping_is_common_to_the_photodiodes():
    ring = desk_network("optimal")
    room = replace(ring.scenario, clipping=True, electrical_to_optical_ratio=2)
    amplitudes = photodiodes.amplitudes_of(room, ring.photodiode_gains)
    found = photodiodes.sinr_while_lit(amplitudes, [0, 2])[0, 0]

    # Bussgang's gain and distortion, by integrating over a Gaussian signal.
    signal = np.linspace(-10, 10, 200_001)
    density = np.exp(-(signal**2) / 2)
    clipped = np.maximum(signal, -2)
    covariance = np.cov(signal, clipped, aweights=density, ddof=0)
    gain = covariance[0, 1]
    distortion = (covariance[1, 1] - gain**2) * 14 / 16
    unclipped = replace(room, clipping=False)
    each = [nv.Network.from_gains(unclipped, gains).snr[:, 0] for gains in ring.photodiode_gains]
    h = np.sqrt(each)
    noise = np.eye(5) + distortion * h @ h.T + gain**2 * np.outer(h[:, 2], h[:, 2])
    assert found == pytest.approx(gain**2 * h[:, 0] @ np.linalg.solve(noise, h[:, 0]), rel=1e-5)


def test_a_wedge_undoes_the_tilt_of_a_device():
    leaning = [np.sin(0.7) * 0.6, -np.sin(0.7) * 0.8, np.cos(0.7)]
    room, users_m = nv.Scenario(), [(1, 2)]
    tilted = nv.Network.from_positions(room, users_m, normals=leaning)
    level = nv.Network.from_positions(room, users_m)
    assert photodiodes.on_a_wedge(tilted, np.degrees(0.7)).gains == pytest.approx(level.gains)


def test_a_user_who_sees_no_lamp_is_an_outage():
    network = nv.Network.from_positions(nv.Scenario(fov_deg=20), [(1, 1), (2.5, 2.5)])
    assert photodiodes.combined_bps(network) == 0
