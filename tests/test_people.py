"""People keep clear of one another, of the walls and of strangers' devices."""

import numpy as np
import pytest
from oracles import QUICK
from scipy.spatial.distance import cdist, pdist

import nomavlc as nv

ROOM = nv.Scenario(receiver_height_m=0.85)
CORRIDOR = nv.Scenario(room_length_m=30, room_width_m=1.5, n_leds=1)


def assert_all_keep_clear(room, devices_m, people):
    """The users come first among the people."""
    bodies_m = people[:, :2]
    assert pdist(bodies_m).min() >= 0.3
    assert np.minimum(bodies_m, room.size_m[:2] - bodies_m).min() >= 0.15 - 1e-9
    to_devices_m = cdist(devices_m[:, :2], bodies_m)
    np.fill_diagonal(to_devices_m, np.inf)
    assert to_devices_m.min() >= 0.36


@pytest.mark.parametrize("room", [ROOM, CORRIDOR])
def test_people_who_stand_keep_clear(room):
    for seed in range(30):
        users_m = nv.drop_users(room, 20, seed)
        assert_all_keep_clear(room, users_m, nv.sample_blockers(room, users_m, 5, seed=seed))


def test_a_user_is_at_arms_length_on_the_side_that_the_device_tilts_towards():
    users_m, normals = nv.drop_users(ROOM, 12), nv.sample_normals(12, "sitting", seed=5)
    offsets_m = nv.sample_blockers(ROOM, users_m, normals=normals)[:, :2] - users_m[:, :2]
    np.testing.assert_allclose(np.linalg.norm(offsets_m, axis=1), 0.36)
    tilts = normals[:, :2] / np.linalg.norm(normals[:, :2], axis=1, keepdims=True)
    assert np.isclose((offsets_m * tilts).sum(axis=1), 0.36).sum() >= 5


def test_a_user_whose_device_is_ringed_by_others_steps_back():
    users_m = np.array([(2.5, 2.5), (2.6, 2.5), (2.4, 2.5), (2.5, 2.6), (2.5, 2.4)])
    assert_all_keep_clear(ROOM, users_m, nv.sample_blockers(ROOM, users_m))


def test_where_there_is_no_room_everybody_is_still_placed_inside():
    people = nv.sample_blockers(ROOM, nv.drop_users(ROOM, 300), 100)
    assert people.shape == (400, 4)
    assert 0.15 <= people[:, :2].min() < people[:, :2].max() <= 4.85


@pytest.mark.parametrize(("orientation", "height_m"), [("sitting", 1.25), ("walking", 1.65)])
def test_a_sweep_seats_the_users_who_sit_and_leaves_bystanders_standing(orientation, height_m):
    def heights(network, seed):
        return {"users": network.blockers[:4, 3].max(), "others": network.blockers[4:, 3].min()}

    people = {"n_users": 4, "own_bodies": True, "blockers": 2, "orientation": orientation}
    row = nv.sweep(ROOM, experiment=heights, realizations=1, **people).iloc[0]
    assert (row["users"], row["others"]) == (height_m, 1.65)


@pytest.mark.parametrize(("room", "n_users"), [(ROOM, 25), (CORRIDOR, 12)])
def test_walkers_keep_clear_at_every_moment_and_still_get_about(room, n_users):
    timing = {"duration_s": 30, "step_s": 0.017}
    tracks_m, people = nv.random_waypoint(room, n_users, with_bodies=True, **timing)
    for devices_m, now in zip(tracks_m, people, strict=True):
        assert_all_keep_clear(room, devices_m, now)
    np.testing.assert_allclose(np.linalg.norm(tracks_m[..., :2] - people[..., :2], axis=2), 0.36)
    assert np.ptp(tracks_m[..., 0], axis=0).min() > 1
    network = nv.Network.from_positions(room, tracks_m[0], blockers=people[0])
    assert nv.solve(network, solver=QUICK).rates_bps.any()


def test_a_lone_walker_keeps_the_speed_and_carries_the_device_in_front():
    hall = nv.Scenario(room_length_m=50, room_width_m=50)
    tracks_m, people = nv.random_waypoint(
        hall, 1, duration_s=100, speed_m_per_s=2, with_bodies=True
    )
    strides_m = np.diff(people[:, 0, :2], axis=0)
    ahead_m = (tracks_m[..., :2] - people[..., :2])[1:, 0]
    assert np.median((strides_m * ahead_m).sum(axis=1)) == pytest.approx(0.2 * 0.36, rel=1e-3)


def test_a_longer_or_finer_walk_with_bodies_follows_the_same_path():
    short, _ = nv.random_waypoint(ROOM, 9, duration_s=5, step_s=0.5, with_bodies=True)
    long, _ = nv.random_waypoint(ROOM, 9, duration_s=50, step_s=0.1, with_bodies=True)
    np.testing.assert_allclose(long[:50:5], short)


def test_more_walkers_than_fit_are_refused():
    with pytest.raises(ValueError, match="n_users=37 is too many.* room for 36"):
        nv.random_waypoint(ROOM, 37, with_bodies=True)
