import math
from dataclasses import replace

import numpy as np
import pytest
from oracles import QUICK, assert_feasible, drop
from scipy import stats

import nomavlc as nv

ROOM = nv.Scenario(receiver_height_m=0.85)


def gains(scenario, users, **options):
    return nv.Network.from_positions(scenario, users, **options).gains


def reflected(scenario, users, reflectivity=0.8, **options):
    lit = replace(scenario, wall_reflectivity=reflectivity, bounces=1)
    return gains(lit, users, **options) - gains(scenario, users, **options)


def test_neutral_effects_change_no_bit():
    network = drop()
    neutral = gains(network.scenario, network.users_m, normals=(0, 0, 2), blockers=[])
    assert (neutral == network.gains).all()


@pytest.mark.parametrize(
    ("orientation", "law"),
    [("sitting", stats.laplace(41.39, 7.68 / 2**0.5)), ("walking", stats.norm(29.67, 7.78))],
)
def test_device_angles_follow_soltanis_distributions(orientation, law):
    x, y, z = nv.sample_normals(20_000, orientation).T
    assert stats.kstest(np.degrees(np.arccos(z)), law.cdf).statistic < 0.015
    assert stats.kstest(np.arctan2(y, x), stats.uniform(-np.pi, 2 * np.pi).cdf).statistic < 0.015


def test_reflections_match_a_sum_over_wall_patches():
    size, led, user = np.array([6, 4, 3]), np.array([2, 1.5, 2.8]), np.array([4, 2.5, 1])
    normal, reflectivity = np.array([0.6, 0, 0.8]), [0.1, 0.9, 0.4, 0.7]
    order, expected, steps = (
        -1 / math.log2(math.cos(math.radians(50))),
        0,
        (np.arange(400) + 0.5) / 400,
    )
    for wall, rho in enumerate(reflectivity):
        axis, patch = wall // 2, np.zeros((400, 400, 3))
        patch[..., axis], patch[..., 2] = size[axis] * (wall % 2), size[2] * steps
        patch[..., 1 - axis] = size[1 - axis] * steps[:, None]
        d1, d2 = np.linalg.norm(led - patch, axis=2), np.linalg.norm(patch - user, axis=2)
        emitted = (order + 1) / (2 * np.pi) * ((led - patch)[..., 2] / d1).clip(0) ** order
        on_wall = emitted * abs(led - patch)[..., axis] / d1**3 * size[1 - axis] * size[2] / 400**2
        cos_psi = (patch - user) @ normal / d2
        caught = abs(patch - user)[..., axis] / d2**3 / np.pi * cos_psi * (cos_psi > 0.5)
        expected += rho * (on_wall * caught).sum() * 1e-4 * 1.5**2 / 0.75
    scenario = nv.Scenario(
        room_length_m=6, room_width_m=4, led_positions_m=[led], semi_angle_deg=50, fov_deg=60
    )
    found = reflected(scenario, [user], reflectivity, normals=normal).item()
    assert found == pytest.approx(expected, rel=0.005)


def test_the_reflected_gain_settles_as_a_receiver_nears_a_wall_or_corner():
    for y in 2.0, 0.0:
        near = reflected(ROOM, [(x, y) for x in (1e-2, 1e-6, 0)])
        np.testing.assert_allclose(near, near[:, [2, 2, 2]], rtol=0.05)
        assert (near > 0).all()


@pytest.mark.parametrize(
    ("blocker", "blocked"),
    [
        # The path rises from (4, 1, 0) to (1, 1, 3), so it is at height 4 − x.
        ((3.0, 1.0, 0.15, 1.65), True),
        ((3.0, 1.149, 0.15, 1.65), True),
        ((3.0, 1.151, 0.15, 1.65), False),
        ((2.21, 1.0, 0.15, 1.65), True),  # its near edge, x = 2.36, is met at 1.64 m
        ((2.19, 1.0, 0.15, 1.65), False),  # at x = 2.34 the path is at 1.66 m
        ((4.2, 1.0, 0.15, 1.65), False),  # behind the receiver
        ((0.7, 1.0, 0.15, 3.0), False),  # a pillar behind the LED
    ],
)
def test_blockage_against_geometry_on_paper(blocker, blocked):
    scenario = nv.Scenario(led_positions_m=[(1, 1)])
    clear = gains(scenario, [(4, 1)])
    assert gains(scenario, [(4, 1)], blockers=[blocker]) == (0 if blocked else clear)


def test_is_blocked_agrees_with_walking_along_each_path():
    rng = np.random.default_rng(0)
    starts, ends = rng.uniform(0, 3, (6, 1, 3)), rng.uniform(0, 3, (25, 3))
    people = np.column_stack([rng.uniform(0, 3, (4, 2)), [0.3] * 4, [1.65] * 4])
    along = np.linspace(0, 1, 2_000)[:, None, None, None]
    steps = (starts + along * (ends - starts))[..., None, :]
    is_beside = np.linalg.norm(steps[..., :2] - people[:, :2], axis=-1) < 0.3
    expected = (is_beside & (steps[..., 2] < 1.65)).any(axis=(0, -1))
    assert 0.2 < expected.mean() < 0.8
    assert (nv.is_blocked(starts, ends, people) == expected).all()
    assert (nv.is_blocked(ends, starts, people) == expected).all()
    assert not nv.is_blocked(starts, ends, None).any()
    assert nv.is_blocked((0, 1, 1), (2, 1, 1), [(1, 1)]).shape == ()


@pytest.mark.parametrize(
    ("starts", "ends", "blockers", "message"),
    [
        ((1, 1), (2, 2, 2), [], "starts_m must have x, y and z"),
        ((1, 1, 1), (2, 2, np.nan), [], r"ends_m\[2\] is nan"),
        (np.ones((2, 3)), np.ones((4, 3)), [], r"starts_m \(2, 3\) and ends_m \(4, 3\) do not"),
        ((1, 1, 1), (2, 2, 2), [(1, 1, 1)], "blockers must be"),
    ],
)
def test_is_blocked_refuses_bad_input_by_name(starts, ends, blockers, message):
    with pytest.raises(ValueError, match=message):
        nv.is_blocked(starts, ends, blockers)


def test_a_vertical_path_is_blocked_only_from_inside_the_cylinder():
    users = [(2.5, 2.5, 1.0), (2.5, 2.5, 1.7)]
    assert (gains(nv.Scenario(n_leds=1), users, blockers=[(2.5, 2.6)]) > 0).tolist() == [
        [False, True]
    ]


@pytest.mark.parametrize("pillar_x", [1.0, 4.0], ids=["around-led", "around-receiver"])
def test_both_legs_of_a_reflected_path_can_be_blocked(pillar_x):
    scenario = nv.Scenario(led_positions_m=[(1, 1)], wall_reflectivity=0.8)
    assert gains(scenario, [(4, 1)], blockers=[(pillar_x, 1, 0.2, 3.1)]) == 0
    assert gains(scenario, [(4, 1)], blockers=[(2.5, 1, 0.2, 3.1)]) > 0


def test_one_photodiode_receives_both_the_signal_and_the_interference():
    users, normals = nv.drop_users(ROOM, 30), nv.sample_normals(30, "walking")
    faces = nv.multi_directional(normals, 5, tilt_deg=40)
    cosines = np.einsum("ndi,ni->nd", faces, normals)
    np.testing.assert_allclose(cosines, [[1] + [math.cos(math.radians(40))] * 4] * 30)
    each = [nv.Network.from_positions(ROOM, users, normals=faces[:, d]) for d in range(5)]
    best = np.argmax([n.snr.max(0) / (1 + n.snr.sum(0) - n.snr.max(0)) for n in each], axis=0)
    expected = np.column_stack([each[d].gains[:, user] for user, d in enumerate(best)])
    np.testing.assert_allclose(gains(ROOM, users, normals=faces), expected, rtol=1e-12)
    assert len(set(best)) > 1


def test_the_effects_can_be_swept_on_shared_drops():
    over = {
        "orientation": ["upright", "sitting"],
        "wall_reflectivity": [0, 0.5],
        "blockers": [0, 9],
    }
    table = nv.sweep(ROOM, over, n_users=6, solver=QUICK, realizations=1, seed=2)
    assert table["sum_rate_bps"].nunique() == 8
    scenario, seed = replace(ROOM, wall_reflectivity=0.5), (2, 0)
    users = nv.drop_users(scenario, 6, seed)
    people = nv.sample_blockers(scenario, users, 9, own_bodies=False, seed=seed)
    normals = nv.sample_normals(6, "sitting", seed)
    network = nv.Network.from_positions(scenario, users, normals=normals, blockers=people)
    solution = nv.solve(network, solver=QUICK, seed=seed)
    assert table["sum_rate_bps"].iloc[-1] == pytest.approx(solution.sum_rate_bps)
    assert_feasible(solution)
