import gc
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from oracles import (
    OPTIMA,
    PHYSICAL,
    QUICK,
    TWO_LEDS,
    assert_feasible,
    drop,
    reference_network,
)

import nomavlc as nv
from nomavlc.solvers.search.variants import OtherAnnealing, OtherTabu
from nomavlc_core.support.seeds import random_stream

SOLVERS = [QUICK, nv.Tabu(evaluations=2_000), nv.Joint(evaluations=2_000)]


def objective(network, pairs, allocation):
    rates = nv.evaluate(network, pairs, allocation).rates_bps / 1e6
    spread = 1 - rates.min() / rates.max() if rates.any() else 0
    return rates.min() - 1e5 * (rates == 0).mean() - 10 * max(spread - 0.5, 0)


def written_out(network, pairs, idle=True):
    """The start of a search with seed 0, and a function that draws a neighbour and RANDOM."""
    rng = random_stream(0, "search")
    own = [np.flatnonzero(pairs[:, 0] == led) for led in range(network.n_leds)]
    start = [[[*rows, -1][int(u * (len(rows) + idle))] for u in rng.random(7)] for rows in own]

    def neighbour(allocation):
        led, draw = divmod(int(rng.random() * 2**48) * network.n_leds, 2**48)
        k, draw = divmod(draw * 7, 2**48)
        old, new = allocation[led, k], allocation.copy()
        rows = own[led] if idle else np.roll(own[led], own[led][0] - old)[1:]
        index, draw = divmod(draw * len(rows), 2**48)
        if len(rows):
            new[led, k] = -1 if rows[index] == old else rows[index]
        return new, draw / 2**48

    return np.array(start), neighbour


@pytest.mark.parametrize("idle", [True, False])
def test_annealing_takes_the_same_steps_as_algorithms_4_and_5_written_out(idle):
    network, settings = drop(12, power_dbm=45), {"evaluations": 3_000, "cooling": 0.9}
    solver = nv.Annealing(idle=idle, **settings)
    found = nv.solve(network, solver=solver, trace=True)
    allocation, neighbour = written_out(network, found.pairs, idle)
    temperature, length, expected = 1.0, 50.0, [objective(network, found.pairs, allocation)]
    while len(expected) <= 3_000:
        for _ in range(int(length)):
            (new, random), current = neighbour(allocation), expected[-1]
            value = objective(network, found.pairs, new)
            if value >= current or random < math.exp((value - current) / temperature):
                allocation, current = new, value
            expected.append(current)
        temperature, length = 0.9 * temperature, 1.0005 * length
    np.testing.assert_allclose(found.trace["objective"], expected[:3_001], atol=1e-3)


@pytest.mark.parametrize("plain", [False, True])
def test_algorithm_5_as_printed_records_a_new_best_and_stays_behind(plain):
    network = drop(12, power_dbm=45)
    solver = OtherAnnealing(1_000, chain_length=1_000, moves_to_best=False, plain=plain)
    found = nv.solve(network, solver=solver, trace=True)
    allocation, neighbour = written_out(network, found.pairs)
    current = best = objective(network, found.pairs, allocation)
    best_allocation, expected = allocation, [current]
    for _ in range(1_000):
        new, random = neighbour(allocation)
        value = objective(network, found.pairs, new)
        if value > best + 1e-6:
            best_allocation, best = new, value
        elif value >= current or random < math.exp(value - current):
            allocation, current = new, value
        expected.append(current)
    np.testing.assert_allclose(found.trace["objective"], expected, atol=1e-3)
    assert (found.allocation == best_allocation).all()


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("size", [{"n_users": 12}, {"n_users": 4, "n_leds": 1}], ids=["L4", "L1"])
def test_tabu_search_takes_the_same_steps_as_its_description_written_out(size, ordered):
    def key(allocation):
        return (list if ordered else sorted)(allocation.T.tolist())

    network = drop(power_dbm=45, **size)
    solver = OtherTabu(1_200, ordered=True) if ordered else nv.Tabu(1_200)
    found = nv.solve(network, solver=solver, trace=True)
    allocation, neighbour = written_out(network, found.pairs)
    visited, expected = [key(allocation)], []
    for _ in range(300):
        allowed = [
            new for new, _ in map(neighbour, [allocation] * 4) if key(new) not in visited[-10:]
        ]
        allocation = max(
            allowed or [allocation], key=lambda new: round(objective(network, found.pairs, new), 9)
        )
        visited.append(key(allocation))
        expected.append(objective(network, found.pairs, allocation))
    np.testing.assert_allclose(found.trace["objective"][4::4], expected, atol=1e-3)


def test_tabu_search_is_never_walled_in_by_its_own_list():
    network = nv.Network.from_positions(nv.Scenario(n_leds=1), [(1, 1), (3, 3)])
    for seed in range(40):
        found = nv.solve(network, solver=nv.Tabu(5_000), seed=seed)
        assert found.min_rate_bps == pytest.approx(1_532_401, abs=1)


@pytest.mark.parametrize("kind", [nv.Annealing, nv.Tabu])
@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ({}, {"scheme": "imposed"}),
        ({"n_leds": 9, "n_subcarriers": 140, "power_dbm": 55, "fov_deg": 40}, {}),
        (PHYSICAL | {"led_cutoff_hz": 4e6, "sic_residual": 0.02}, {}),
        (PHYSICAL, {"cluster_size": 3, "comp": True}),
    ],
    ids=["paper", "large", "low-pass", "clusters-and-comp"],
)
def test_the_tuned_searches_take_the_same_steps_as_the_plain_ones(kind, fields, options):
    network, evaluations = drop(14, 1, **fields), 10_000 if fields else 100_000
    plain, tuned = (
        nv.solve(network, solver=kind(evaluations, plain=p), trace=True, **options)
        for p in (True, False)
    )
    assert (plain.allocation == tuned.allocation).all()
    np.testing.assert_allclose(plain.trace, tuned.trace, rtol=1e-12, atol=1e-9)


def test_picking_from_all_k_columns_keeps_constraint_7_and_can_avoid_all_interference():
    network = drop(4, led_positions_m=TWO_LEDS, power_dbm=55)
    found = nv.solve(network, solver=OtherAnnealing(any_of_k=True, spread_limit=1))
    assert found.allocation.shape == (2, 16)
    assert (found.allocation >= 0).sum(axis=1).max() == 7
    assert (found.allocation >= 0).sum(axis=0).max() == 1


def test_a_budget_that_is_plainly_too_small_is_said_to_be():
    network = nv.Network.from_positions(nv.Scenario(n_leds=1, n_subcarriers=256), [(1, 1), (3, 3)])
    found = nv.solve(network)
    assert found.min_rate_bps < 0.85 * nv.solve(network, solver="exact").min_rate_bps
    assert "too few" in found.notes[0]
    assert "solver='joint'" in found.notes[0]
    for fields in {}, {"n_leds": 9, "n_subcarriers": 32}, {"room_height_m": 9, "n_subcarriers": 32}:
        assert not nv.solve(drop(40, **fields)).remarks


@pytest.mark.parametrize("solver", ["annealing", "tabu"])
@pytest.mark.parametrize("fields", [{}, {"n_leds": 9, "n_subcarriers": 32}, {"n_leds": 36}])
def test_the_best_objective_of_the_trace_is_that_of_the_solution(solver, fields):
    solution = nv.solve(drop(24, **fields), solver=solver, trace=True)
    assert len(solution.trace) == 100_001
    expected = objective(solution.network, solution.pairs, solution.allocation)
    assert solution.trace["best_objective"].iloc[-1] == pytest.approx(expected, abs=1e-3)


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
        sic="assumed",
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
import nomavlc as nv
scenario = nv.Scenario(n_subcarriers=6, wall_reflectivity=0.5, reflection_rays=16)
users = nv.drop_users(scenario, 6)
network = nv.Network.from_positions(scenario, users, blockers=[(2, 2)])
for solver in nv.Annealing(500), nv.Tabu(500), "exact":
    print(nv.solve(network, solver=solver).rates_bps.round(3))
start = nv.solve(network, solver="exact", scheme="imposed")
print(nv.solve(network, solver=nv.Joint(500), start=start).rates_bps.round(3))
"""
FULL_SEARCHES = """
import nomavlc as nv
over = {"solver": ["annealing", "tabu", "exact", "joint"], "power_dbm": [35, 55]}
print(nv.sweep(nv.Scenario(), over, realizations=5).to_string(float_format="%.9g"))
"""


@pytest.mark.slow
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
