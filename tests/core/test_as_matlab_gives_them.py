"""Counts that are floats, and vectors that have two axes, mean what they would in MATLAB."""

import numpy as np
import pandas as pd
import pytest
from oracles import QUICK, drop

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error", "ignore:the search had too few")
ROOM, NETWORK = nv.Scenario(), drop(6)


def rates(solver=QUICK, **options):
    return nv.solve(NETWORK, solver=solver, **options).rates_bps


def swept(over=None, **options):
    defaults = {"realizations": 2, "n_users": 4, "solver": QUICK, "progress": False}
    return nv.sweep(ROOM, over, **defaults | options)


WITH_A_COUNT = {
    "scenario": lambda n: nv.Scenario(n_leds=n, n_subcarriers=2 * n, reflection_rays=8 * n).leds_m,
    "drop": lambda n: nv.drop_users(ROOM, n, seed=(n, 1)),
    "annealing": lambda n: rates(nv.Annealing(50 * n, chain_length=n), cluster_size=n, seed=n),
    "within": lambda n: rates(nv.Annealing.within(50 * n)),
    "tabu": lambda n: rates(nv.Tabu(50 * n, list_length=n, candidates=n)),
    "joint": lambda n: rates(nv.Joint(50 * n)),
    "sweep": lambda n: swept(n_users=n, realizations=n, n_jobs=n, photodiodes=n, blockers=n),
    "normals": lambda n: nv.multi_directional(nv.sample_normals(n, "sitting"), n),
    "blockers": lambda n: nv.sample_blockers(ROOM, NETWORK.users_m, n),
    "walk": lambda n: nv.random_waypoint(ROOM, n, duration_s=0.3),
    "journey": lambda n: nv.reallocate([NETWORK] * 5, update_every=n, solver=QUICK).to_frame(),
    "waveform": lambda n: nv.transmit(nv.solve(NETWORK, solver=QUICK), n_symbols=25 * n),
}


def assert_the_same(one, other):
    pd.testing.assert_frame_equal(*(pd.DataFrame(np.ravel(each)) for each in (one, other)))


@pytest.mark.parametrize("name", WITH_A_COUNT)
def test_a_whole_float_is_that_count(name):
    assert_the_same(WITH_A_COUNT[name](np.float64(4)), WITH_A_COUNT[name](4))


WITH_A_VECTOR = {
    "powers": (lambda v: nv.Scenario(power_dbm=v).power_dbm, [30, 35, 40, 45]),
    "walls": (lambda v: nv.Scenario(wall_reflectivity=v).wall_reflectivity, [0, 0.1, 0.2, 0.3]),
    "weights": (lambda v: nv.time_share(NETWORK, weights=v).rates_bps, [1, 2, 3, 1, 2, 3]),
    "levels": (lambda v: nv.time_share(NETWORK, power_levels=v).rates_bps, [0, 1, 2]),
    "axis": (lambda v: swept({"fov_deg": v}), [60.0, 70.0, 80.0]),
}


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)], ids=["row", "column"])
@pytest.mark.parametrize("name", WITH_A_VECTOR)
def test_a_row_or_a_column_is_that_vector(name, shape):
    call, vector = WITH_A_VECTOR[name]
    assert_the_same(call(np.reshape(vector, shape)), call(vector))


NAMES = ["power_dbm", "fov_deg", "n_subcarriers", "led_cutoff_hz"]


def test_one_by_one_is_one_value_and_a_wrong_shape_is_named():
    assert nv.Scenario(**{name: np.array([[40.0]]) for name in NAMES}) == nv.Scenario(
        **dict.fromkeys(NAMES, 40)
    )
    assert [nv.Scenario(n_subcarriers=k).n_subcarriers for k in np.geomspace(16, 128, 4)] == [
        16,
        32,
        64,
        128,
    ]
    with pytest.raises(ValueError, match=r"each of 4 LEDs; got shape \(2, 2\)"):
        nv.Scenario(power_dbm=np.full((2, 2), 40))


def test_a_row_of_powers_as_an_axis_gets_a_question_whose_answers_work():
    row = np.array([[30.0, 35.0, 40.0, 45.0]])
    with pytest.raises(ValueError, match=r"power_dbm.*ravel.*one point"):
        swept({"power_dbm": row})
    for values, n_points in (row.ravel(), 4), (row.T, 4), ([row[0]], 1):
        assert swept({"power_dbm": values})["power_dbm"].nunique() == n_points
