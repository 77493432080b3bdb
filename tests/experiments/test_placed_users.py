"""`sweep(users=f)`: a function that places the users of each drop."""

import numpy as np
import pytest
from oracles import QUICK
from pandas.testing import assert_frame_equal

import nomavlc as nv

ROOM = nv.Scenario()


def in_a_corner(scenario, n_users, seed):
    return np.random.default_rng(seed).random((n_users, 2)) * scenario.size_m[:2] / 3


def test_each_row_is_the_solve_of_the_users_that_its_function_placed():
    over = {"users": [in_a_corner, nv.drop_users], "n_users": [3, 6], "room_width_m": [5, 8]}
    table = nv.sweep(ROOM, over, solver=QUICK, realizations=2, seed=4, n_jobs=2)
    places = {"in_a_corner": in_a_corner, "drop_users": nv.drop_users}
    for row in table.itertuples():
        room, seed = nv.Scenario(room_width_m=row.room_width_m), (4, row.realization)
        network = nv.Network.from_positions(room, places[row.users](room, row.n_users, seed))
        assert row.sum_rate_bps == nv.solve(network, solver=QUICK, seed=seed).sum_rate_bps


def test_an_experiment_gets_those_users_in_their_surroundings():
    def offsets(network, seed):
        placed_m = in_a_corner(ROOM, 5, seed)
        return {
            "users_m": abs(network.users_m[:, :2] - placed_m).max(),
            "bodies_m": abs(network.blockers[:, :2] - placed_m).max(),
        }

    options = {"users": in_a_corner, "n_users": 5, "own_bodies": True, "realizations": 3}
    table = nv.sweep(ROOM, experiment=offsets, **options)
    assert (table["users_m"] == 0).all()
    assert table["bodies_m"].between(0.01, 0.6).all()


def test_the_function_is_cached_only_under_a_key_and_by_what_it_refers_to(tmp_path):
    def sweep(side_m, **options):
        def place(scenario, n_users, seed):
            return np.random.default_rng(seed).random((n_users, 2)) * side_m

        return nv.sweep(ROOM, users=place, n_users=4, solver=QUICK, realizations=2, **options)

    sweep(1, cache=tmp_path)
    assert not list(tmp_path.iterdir())
    for side_m in 1, 2, 1:
        assert_frame_equal(sweep(side_m, cache=tmp_path, cache_key="k"), sweep(side_m))
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    "returned",
    [
        None,
        "here",
        [(1, 1)],
        [1, 2, 3, 4],
        [(1, 1), (9, 1)],
        [(1, 1), (np.nan, 1)],
        [(1, 1, 3)] * 2,
    ],
)
def test_wrong_positions_are_refused_in_the_functions_name(returned):
    def my_seats(scenario, n_users, seed):
        return returned

    with pytest.raises((TypeError, ValueError), match="users my_seats returned wrong positions"):
        nv.sweep(ROOM, users=my_seats, n_users=2, realizations=1)


def test_the_function_is_refused_beside_given_gains():
    with pytest.raises(ValueError, match="users=f would have no effect"):
        nv.sweep(ROOM, users=in_a_corner, gains=np.full((4, 2), 1e-6))
