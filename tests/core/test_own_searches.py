"""The searches with a user's own objective, power rule, budget or edit of power.py."""

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from oracles import PHYSICAL, TWO_LEDS, drop, link_rates_bps

import nomavlc as nv
from nomavlc_core.tuned.tuned_annealing import _anneal
from nomavlc_core.tuned.tuned_tabu import _tabu

TINY = drop(5, 1, led_positions_m=TWO_LEDS, n_subcarriers=8, power_dbm=45)
PAIRS = nv.solve(TINY, solver="exact").pairs


def all_allocations(network, pairs):
    options = [[-1, *np.flatnonzero(pairs[:, 0] == led)] for led in range(network.n_leds)]
    columns = list(itertools.product(*options))
    for chosen in itertools.combinations_with_replacement(columns, 3):
        yield np.transpose(chosen)


def a_fifth(network, pairs, rng):
    return np.where(pairs[:, 2:] >= 0, [0.2, 0.8], [1.0, 0.0])


def log_sum(rates_mbps):
    return np.log(rates_mbps).sum() if rates_mbps.all() else -np.inf


def weighted_sum(rates_mbps):
    return (np.arange(1, 6) * rates_mbps).sum()


@pytest.mark.parametrize("kind", [nv.Annealing.within, nv.Tabu])
@pytest.mark.parametrize("objective", [log_sum, weighted_sum])
def test_an_objective_in_python_is_maximised_as_by_brute_force(kind, objective):
    best = max(
        objective(nv.evaluate(TINY, PAIRS, allocation).rates_bps / 1e6)
        for allocation in all_allocations(TINY, PAIRS)
    )
    found = nv.solve(TINY, solver=kind(3_000, objective=objective))
    assert objective(found.rates_bps / 1e6) == pytest.approx(best, rel=1e-4)


def test_an_objective_in_numba_takes_the_same_steps_as_in_python():
    python, compiled = (
        nv.solve(drop(), solver=nv.Annealing.within(3_000, objective=each), trace=True)
        for each in (log_sum, numba.njit(log_sum))
    )
    assert (python.allocation == compiled.allocation).all()
    np.testing.assert_allclose(python.trace, compiled.trace)
    assert not python.outage


def test_an_objective_in_numba_may_have_a_signature_of_its_own():
    count_served = numba.njit("int64(float64[:])")(lambda rates: np.count_nonzero(rates))
    found = nv.solve(TINY, solver=nv.Annealing.within(300, objective=count_served), trace=True)
    assert found.trace["best_objective"].iloc[-1] == 5


IN_A_NEW_PROCESS = """
import numba, nomavlc as nv
from nomavlc.solvers.search.plain import plain_annealing
network = nv.Network.from_positions(nv.Scenario(), [(1, 1), (3, 3)])
for options in {"objective": numba.njit(lambda rates: rates[0])}, {"bisection": True}:
    nv.solve(network, solver=nv.Annealing(10, **options))
print(len(plain_annealing.stats.cache_hits), len(plain_annealing.stats.cache_misses))
"""


@pytest.mark.slow
def test_a_new_process_finds_the_plain_search_on_disk_whatever_the_objective():
    nv.solve(TINY, solver=nv.Annealing(10, objective=numba.njit(weighted_sum)))
    nv.solve(TINY, solver=nv.Annealing(10, plain=True))
    output = subprocess.check_output([sys.executable, "-c", IN_A_NEW_PROCESS], text=True)
    assert output.split() == ["2", "0"]


def refusing(rates_mbps):
    if rates_mbps[0] >= 0:
        raise ValueError("my own error")
    return 0.0


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (lambda rates: rates, "<lambda> must return one number"),
        (lambda rates: np.nan, "NaN"),
        (numba.njit(lambda rates: np.nan), "NaN"),
        (numba.njit(refusing), "my own error"),
    ],
)
def test_an_objective_that_gives_no_number_is_refused(objective, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nv.solve(TINY, solver=nv.Annealing(objective=objective))


@pytest.mark.parametrize("kind", [nv.Annealing.within, nv.Tabu])
def test_the_search_finds_the_best_allocation_for_the_rules_shares(kind):
    network = drop(5, 5, led_positions_m=TWO_LEDS, n_subcarriers=8, power_dbm=55)
    bisected = nv.solve(network, solver="exact")
    pairs, shares = bisected.pairs, a_fifth(network, bisected.pairs, None)

    def lowest_bps(allocation):
        return link_rates_bps(network, pairs, allocation, shares).min()

    found = nv.solve(network, solver=kind(5_000, spread_limit=1), power=a_fifth)
    assert (found.shares == shares).all()
    assert found.min_rate_bps == pytest.approx(
        max(map(lowest_bps, all_allocations(network, pairs)))
    )
    assert found.min_rate_bps > 1.01 * lowest_bps(bisected.allocation)  # so it did steer by them


def random_shares(network, pairs, rng):
    """They add up to less than one, and differ from pair to pair."""
    members = pairs[:, 1:]
    return (members >= 0) * rng.uniform(0.1, 1, members.shape) / members.shape[1]


def some_get_no_power(network, pairs, rng):
    shares = random_shares(network, pairs, rng)
    return np.where(rng.random(shares.shape) < 0.4, 0, shares)


@pytest.mark.parametrize("kind", [nv.Annealing.within, nv.Tabu])
@pytest.mark.parametrize("rule", [random_shares, some_get_no_power])
@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ({"power_dbm": 50}, {}),
        ({"n_leds": 9, "n_subcarriers": 140, "noma_interference": "physical"}, {}),
        ({"power_dbm": 50}, {"weights": np.linspace(1, 3, 15)}),
        (PHYSICAL | {"led_cutoff_hz": 4e6, "sic_residual": 0.02}, {}),
        (PHYSICAL | {"fov_deg": 45}, {"cluster_size": 3, "comp": True}),
    ],
    ids=["paper", "large", "weights", "low-pass", "clusters-and-comp"],
)
def test_under_a_rule_the_tuned_searches_take_the_steps_of_the_plain_ones(
    kind, rule, fields, options
):
    network = drop(15, 1, **fields)
    plain, tuned = (
        nv.solve(network, solver=kind(4_000, plain=p), power=rule, trace=True, **options)
        for p in (True, False)
    )
    assert (plain.allocation == tuned.allocation).all()
    np.testing.assert_allclose(plain.trace, tuned.trace, rtol=1e-12, atol=1e-9)


@pytest.mark.parametrize(("kind", "kernel"), [(nv.Annealing, _anneal), (nv.Tabu, _tabu)])
def test_a_rule_runs_on_the_kernel_of_the_default_search(kind, kernel):
    nv.solve(TINY, solver=kind(10))
    signatures = kernel.signatures
    nv.solve(TINY, solver=kind(10), power=lambda *given: np.asfortranarray(a_fifth(*given)))
    assert kernel.signatures == signatures


def test_a_rule_keeps_its_order_of_users_and_serves_a_users_solver():
    network = drop(14, **PHYSICAL)
    found = nv.solve(network, solver=nv.Annealing.within(2_000), power=a_fifth)
    again = nv.solve(network, solver=lambda *given: found.allocation, power=a_fifth)
    expected_bps = link_rates_bps(network, again.pairs, found.allocation, found.shares)
    np.testing.assert_allclose([found.rates_bps, again.rates_bps], [expected_bps] * 2)


def test_a_rule_works_where_the_imposed_scheme_must_leave_users_over():
    users_m = [(1, 1), (1.2, 1), (1.4, 1), (4, 4)]
    network = nv.Network.from_positions(nv.Scenario(fov_deg=20), users_m)
    found = nv.solve(network, scheme="imposed", solver=nv.Annealing.within(500), power=a_fifth)
    assert found.shares.tolist() == [[0.2, 0.8], [1, 0], [1, 0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "exact", "power": a_fifth}, "'exact'.*cannot take power="),
        ({"solver": "joint", "power": a_fifth}, "'joint'.*cannot take power="),
        ({"power": 35}, "power must be a function.*power_dbm"),
        ({"power": lambda *given: [0.5, 0.5]}, "power <lambda> returned wrong shares.*shape"),
        ({"power": lambda *given: None}, "power <lambda> returned wrong shares.*got None"),
        ({"power": a_fifth, "solver": lambda *given: nv.solve(TINY)}, "only the allocation"),
    ],
)
def test_a_power_rule_that_cannot_be_used_is_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nv.solve(TINY, **options)


@pytest.mark.parametrize("kind", [nv.Annealing.within, nv.Tabu])
def test_without_idling_every_subcarrier_is_used_in_the_plain_and_the_tuned_search(kind):
    network = drop(14, power_dbm=50)
    start = nv.solve(network)
    assert (start.allocation < 0).any()
    tuned = nv.solve(network, solver=kind(3_000, idle=False))
    plain = nv.solve(network, solver=kind(3_000, idle=False, plain=True))
    warm = nv.solve(network, solver=kind(10, idle=False), start=start)
    assert (tuned.allocation == plain.allocation).all()
    assert (tuned.allocation >= 0).all()
    assert (warm.allocation >= 0).all()


def last_temperature(settings):
    temperature, length, left = (
        settings.initial_temperature,
        settings.chain_length,
        settings.evaluations,
    )
    while left >= length:
        left -= length
        temperature *= settings.cooling
        length *= settings.chain_growth
    return temperature


@pytest.mark.parametrize("evaluations", [40, 300, 4_040, 30_000, 2_000_000])
def test_within_ends_at_the_papers_last_temperature(evaluations):
    fitted = nv.Annealing.within(evaluations, spread_limit=1)
    assert (fitted.evaluations, fitted.spread_limit) == (evaluations, 1)
    assert last_temperature(fitted) == pytest.approx(last_temperature(nv.Annealing()), rel=0.25)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("evaluations", [4_040, 20_000])
def test_a_sweep_warns_of_a_budget_without_its_cooling(evaluations):
    def sweep(solver, **options):
        return nv.sweep(nv.Scenario(power_dbm=50), solver=solver, realizations=5, **options)

    with pytest.warns(UserWarning, match="too few evaluations.* 5 drops.*Annealing.within"):
        sweep(nv.Annealing(evaluations))
    assert sweep(nv.Annealing(evaluations), extra=["budget_too_small"])["budget_too_small"].all()
    sweep(nv.Annealing.within(evaluations))


def test_the_penalised_score_is_equation_27_in_bits_per_second():
    score = nv.scorer(TINY, PAIRS, penalised=True)
    for allocation in all_allocations(TINY, PAIRS):
        rates = nv.evaluate(TINY, PAIRS, allocation).rates_bps / 1e6
        spread = 1 - rates.min() / rates.max() if rates.any() else 0
        expected = rates.min() - 1e5 * (rates == 0).mean() - 10 * max(spread - 0.5, 0)
        assert score(allocation) == pytest.approx(1e6 * expected, rel=1e-9, abs=0.1)


AFTER_THE_EDIT = """
import nomavlc as nv
network = nv.Network.from_positions(nv.Scenario(), nv.drop_users(nv.Scenario(), 6))
for bisection in True, False:
    search = nv.Annealing(100, spread_limit=1, bisection=bisection)
    found = nv.solve(network, solver=search, trace=True)
    print(found.trace["best_objective"].iloc[-1] * 1e6 / found.min_rate_bps)
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [("log1p(factor * ", "log1p(2 * factor * "), ("    return share\n", "    return share / 2\n")],
    ids=["formula", "bisection"],
)
def test_the_search_follows_an_edit_of_power_py(old, new, tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    core = Path(nv.__file__).parent.with_name("nomavlc_core")
    package = shutil.copytree(core, tmp_path / "nomavlc_core", ignore=ignored)
    text = (package / "power.py").read_text("utf-8")
    assert text.count(old) == 1
    (package / "power.py").write_text(text.replace(old, new), "utf-8")
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-c", AFTER_THE_EDIT]
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    following, not_following = map(float, output.split())
    assert following == pytest.approx(1, rel=1e-12)
    assert abs(not_following - 1) > 0.2
