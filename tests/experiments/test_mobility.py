import re
from pathlib import Path

import numpy as np
import pytest
from oracles import QUICK, assert_feasible, drop

import nomavlc as nv

ROOM = nv.Scenario()


def networks(tracks_m, scenario=ROOM):
    return [nv.Network.from_positions(scenario, users_m) for users_m in tracks_m]


def test_the_mean_leg_is_0_521405_of_the_side_at_constant_speed():
    tracks_m = nv.random_waypoint(ROOM, 10, duration_s=2_000, step_s=0.02, speed_m_per_s=1.5)
    assert ((tracks_m >= 0) & (tracks_m <= 5)).all()
    steps_m = np.linalg.norm(np.diff(tracks_m, axis=0), axis=2)
    assert steps_m.max() == pytest.approx(0.03)
    corners = (steps_m < 0.03 - 1e-9).sum()  # a step that turns a corner covers less ground
    assert 10 * 2_000 * 1.5 / corners == pytest.approx(0.521405 * 5, rel=0.015)


def test_a_longer_or_finer_track_follows_the_same_path():
    short = nv.random_waypoint(ROOM, 3, duration_s=5, step_s=0.5)
    long = nv.random_waypoint(ROOM, 3, duration_s=500, step_s=0.1)
    np.testing.assert_allclose(long[:50:5], short)


def test_handovers_and_outage_of_one_user_crossing_between_two_leds():
    # Each LED is seen within 3·tan 30° = 1.73 m, and the second is the stronger past x = 2.5.
    scenario = nv.Scenario(led_positions_m=[(1, 1), (4, 1)], fov_deg=30)
    walk = networks([[(x, 1)] for x in (1.0, 1.6, 2.2, 2.8, 3.4, 4.0)], scenario)
    prompt = nv.reallocate(walk, step_s=0.5)
    assert prompt.to_frame()["handovers"].tolist() == [0, 0, 0, 1, 0, 0]
    assert prompt.summary()["outage_s"] == 0
    late = nv.reallocate(walk, step_s=0.5, update_every=5)
    assert late.to_frame()["outage"].tolist() == [False, False, False, True, True, False]
    assert (late.summary()["outage_s"], late.summary()["handovers"]) == (1.0, 1)


def test_between_updates_even_the_power_shares_are_held():
    walk = networks(nv.random_waypoint(ROOM, 8, duration_s=0.3))
    first, _, held = nv.reallocate(walk, update_every=3).solutions
    assert (held.strong_share == first.strong_share).all()
    assert held.min_rate_bps < nv.evaluate(walk[2], first.pairs, first.allocation).min_rate_bps
    assert_feasible(held)


@pytest.mark.parametrize("kind", [nv.Annealing, nv.Tabu, nv.Joint])
def test_a_warm_start_keeps_what_it_was_given(kind):
    network = drop(10)
    start = nv.solve(network)
    assert nv.solve(network, solver=kind(1), start=start).min_rate_bps >= start.min_rate_bps


@pytest.mark.parametrize("scheme", ["not-imposed", "imposed"])
@pytest.mark.parametrize("solver", ["annealing", "exact", "joint"])
def test_every_update_is_feasible_while_users_walk_in_and_out_of_sight(solver, scheme):
    scenario = nv.Scenario(fov_deg=28)
    tracks_m = nv.random_waypoint(scenario, 8, duration_s=4, step_s=0.4)
    journey = nv.reallocate(networks(tracks_m, scenario), solver=solver, scheme=scheme)
    for solution in journey.solutions:
        assert_feasible(solution)


WALK = networks(nv.random_waypoint(ROOM, 6, duration_s=3, step_s=0.5))


def test_a_policy_is_asked_at_each_update_with_the_solution_in_force():
    calls = []

    def afresh(network, previous, seed):
        calls.append((network, previous, seed))
        return nv.solve(network, seed=seed, solver=QUICK)

    own = nv.reallocate(WALK, policy=afresh, update_every=2, seed=7)
    ours = nv.reallocate(WALK, solver=QUICK, warm_start=False, update_every=2, seed=7)
    assert own.to_frame().equals(ours.to_frame())
    _, second, _, fourth, *_ = own.solutions
    assert calls == [(WALK[0], None, 7), (WALK[2], second, 7), (WALK[4], fourth, 7)]


def test_a_policy_is_rated_on_the_true_gains():
    first = nv.solve(WALK[0].with_gains(2 * WALK[0].gains), solver=QUICK)
    journey = nv.reallocate(WALK, policy=lambda network, previous, seed: first)
    expected_bps = [nv.rescore(first, network).min_rate_bps for network in WALK]
    assert journey.to_frame()["min_rate_bps"].tolist() == expected_bps
    assert max(expected_bps) < first.min_rate_bps


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policy": "lazy"}, "policy must be a function"),
        ({"policy": lambda *_: None}, "what policy returned at step 0"),
        ({"policy": lambda *_: nv.solve(drop(3), solver=QUICK)}, "what policy returned at step 0"),
        ({"policy": print, "solver": "tabu"}, "solver has no effect"),
        ({"policy": print, "warm_start": False}, "warm_start has no effect"),
        ({"policy": print, "warm_budget": 0.5}, "warm_budget has no effect"),
    ],
)
def test_a_wrong_policy_is_refused_by_name(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nv.reallocate(WALK, **options)


def test_the_policy_of_the_manual_solves_again_however_short_the_steps():
    page = (Path(__file__).parents[2] / "docs/realism.md").read_text("utf-8")
    tracks_m = nv.random_waypoint(ROOM, 6, duration_s=2, step_s=0.02)
    names = {"nv": nv, "scenario": ROOM, "tracks": tracks_m}
    exec(re.search(r"```python\n(solved = None.*?)```", page, re.DOTALL)[1], names)
    steps = names["journey"].to_frame()
    last_solved_bps = steps["min_rate_bps"].where(steps["updated"]).ffill()
    assert 1 < steps["updated"].sum() < len(steps) / 2
    assert (steps["min_rate_bps"] > 0.9 * last_solved_bps).all()
