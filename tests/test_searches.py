import gc
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from oracles import (
    OPTIMA,
    QUICK,
    TWO_LEDS,
    assert_feasible,
    brute_force_bps,
    drop,
    reference_network,
)

import nomavlc_core as nv
from nomavlc_core.solvers.objective import new_search

SOLVERS = [QUICK, nv.Tabu(evaluations=2_000), nv.Joint(evaluations=2_000)]


def objective(network, pairs, allocation):
    rates = nv.evaluate(network, pairs, allocation).rates_bps / 1e6
    spread = 1 - rates.min() / rates.max() if rates.any() else 0
    return rates.min() - 1e5 * (rates == 0).mean() - 10 * max(spread - 0.5, 0)


def test_annealing_takes_the_same_steps_as_algorithms_4_and_5_written_out():
    network = drop(12, power_dbm=45)
    pairs = nv.solve(network, solver=QUICK).pairs
    settings = nv.Annealing(evaluations=3_000, cooling=0.9)
    search = new_search(settings, network, pairs, np.random.default_rng(1), None)
    allocation = search.best.copy()
    found = np.empty(3_000)
    settings.run(search, np.random.default_rng(2), found)

    draws = iter((np.random.PCG64(2).random_raw(3_000) >> 16).tolist())
    current, temperature, length, expected = objective(network, pairs, allocation), 1.0, 50.0, []
    while len(expected) < 3_000:
        for _, draw in zip(range(int(length)), draws, strict=False):
            led, draw = divmod(draw * 4, 2**48)
            k, draw = divmod(draw * 7, 2**48)
            own = np.flatnonzero(pairs[:, 0] == led)
            index, draw = divmod(draw * len(own), 2**48)
            new = allocation.copy()
            new[led, k] = -1 if own[index] == new[led, k] else own[index]
            value = objective(network, pairs, new)
            if value >= current or draw / 2**48 < math.exp((value - current) / temperature):
                allocation, current = new, value
            expected.append(current)
        temperature, length = 0.9 * temperature, 1.0005 * length
    np.testing.assert_allclose(found, expected, atol=1e-3)
    assert (search.state.allocation == allocation).all()


@pytest.mark.parametrize("solver", ["annealing", "tabu"])
@pytest.mark.parametrize("fields", [{}, {"n_leds": 9, "n_subcarriers": 32}, {"n_leds": 36}])
def test_the_best_objective_of_the_trace_is_that_of_the_solution(solver, fields):
    solution = nv.solve(drop(24, **fields), solver=solver, trace=True)
    assert len(solution.trace) == 100_001
    expected = objective(solution.network, solution.pairs, solution.allocation)
    assert solution.trace["best_objective"].iloc[-1] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("kind", [nv.Annealing, nv.Tabu])
@pytest.mark.parametrize("seed", range(4))
def test_without_the_spread_penalty_the_searches_match_brute_force(kind, seed):
    network = drop(5, seed, led_positions_m=TWO_LEDS, n_subcarriers=10, power_dbm=45)
    solution = nv.solve(network, solver=kind(spread_limit=1))
    assert solution.min_rate_bps == pytest.approx(
        brute_force_bps(network, solution.pairs), rel=1e-4
    )


def test_annealing_reaches_97_percent_of_the_optima_at_the_defaults():
    cases = [c for c in OPTIMA if c["power_dbm"] == 35 and len(c["users_xy_m"]) == 20]
    shares = [
        nv.solve(reference_network(case), seed=seed).min_rate_bps / case["optimum_bps"]
        for case in cases
        for seed in range(20)
    ]
    assert np.mean(shares) >= 0.97
    assert max(shares) <= 1.0002


@pytest.mark.parametrize("seed", range(36))
def test_solutions_of_random_rooms_are_feasible_with_equal_rates_in_each_pair(seed):
    rng = np.random.default_rng(seed)
    network = drop(
        2 * int(rng.integers(1, 16)),
        seed,
        n_leds=rng.choice([1, 4, 9]),
        n_subcarriers=rng.choice([4, 8, 16, 32]),
        power_dbm=rng.uniform(0, 70),
        fov_deg=rng.uniform(20, 90),
        semi_angle_deg=rng.uniform(15, 85),
        noma_interference=rng.choice(["paper", "physical"]),
    )
    scheme = rng.choice(["imposed", "not-imposed"])
    solution = nv.solve(network, scheme=scheme, solver=SOLVERS[seed % 3], seed=seed)
    assert_feasible(solution)
    _, strong, weak = solution.pairs[solution.pairs[:, 2] >= 0].T
    np.testing.assert_allclose(solution.rates_bps[strong], solution.rates_bps[weak], rtol=1e-9)


@pytest.mark.parametrize(
    "size",
    [
        {"n_users": 200, "n_leds": 36, "n_subcarriers": 256},
        {"n_users": 60, "n_leds": 100},
        {"n_users": 1},
        {"n_users": 2, "n_leds": 9},
        {"n_users": 6, "n_subcarriers": 1_024, "power_dbm": 90},
    ],
    ids=str,
)
@pytest.mark.parametrize("solver", SOLVERS[:2], ids=["annealing", "tabu"])
def test_sizes_beyond_the_paper(size, solver):
    solution = nv.solve(drop(**size), solver=solver)
    assert 0 < solution.min_rate_bps < np.inf
    assert_feasible(solution)


@pytest.mark.parametrize("solver", [*SOLVERS, "exact"], ids=["annealing", "tabu", "joint", "exact"])
def test_a_user_who_sees_no_led_is_an_outage_and_the_rest_are_served(solver):
    scenario = nv.Scenario(fov_deg=20)
    solution = nv.solve(nv.Network.from_positions(scenario, [(2.5, 2.5), (1, 1)]), solver=solver)
    assert solution.led_of_user.tolist() == [-1, 0]
    assert solution.rates_bps[0] == 0 < solution.rates_bps[1]
    assert nv.solve(nv.Network.from_positions(scenario, [(2.5, 2.5)]), solver=solver).outage


@pytest.mark.parametrize("solver", ["annealing", "exact"])
def test_more_pairs_than_subcarriers_is_an_outage(solver):
    solution = nv.solve(drop(16, n_leds=1), solver=solver)
    assert solution.outage
    assert "LED 0 has 8 pairs for 7 subcarriers" in repr(solution)


EVERY_KERNEL = """
import nomavlc_core as nv
scenario = nv.Scenario(n_subcarriers=6, wall_reflectivity=0.5, reflection_rays=16)
users = nv.drop_users(scenario, 6)
network = nv.Network.from_positions(scenario, users, blockers=[(2, 2)])
for solver in nv.Annealing(500), nv.Tabu(500), "exact":
    print(nv.solve(network, solver=solver).rates_bps.round(3))
start = nv.solve(network, solver="exact", scheme="imposed")
print(nv.solve(network, solver=nv.Joint(500), start=start).rates_bps.round(3))
"""
FULL_SEARCHES = """
import nomavlc_core as nv
over = {"solver": ["annealing", "tabu", "exact", "joint"], "power_dbm": [35, 55]}
print(nv.sweep(nv.Scenario(), over, realizations=5).to_csv(float_format="%.9g"))
"""


@pytest.mark.parametrize(
    ("code", "setting"),
    [(EVERY_KERNEL, {"NUMBA_DISABLE_JIT": "1"}), (FULL_SEARCHES, {"NUMBA_CPU_NAME": "generic"})],
    ids=["jit-off", "generic-cpu"],
)
def test_results_do_not_depend_on_the_compiler(code, setting, capsys):
    exec(code, {})
    command = [sys.executable, "-c", code]
    other = subprocess.run(command, env=os.environ | setting, capture_output=True, text=True)
    assert other.stdout == capsys.readouterr().out, other.stderr


@pytest.mark.parametrize("solver", SOLVERS, ids=["annealing", "tabu", "joint"])
def test_a_search_lets_go_of_its_generator(solver):
    def generators():
        gc.collect()
        return sum(type(each) is np.random.Generator for each in gc.get_objects())

    nv.solve(drop(4), solver=solver)
    before = generators()
    nv.solve(drop(4), solver=solver)
    assert generators() == before
