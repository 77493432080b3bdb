"""A user's own binding, pairing, shares, solver and room."""

import time
from dataclasses import replace

import matplotlib
import numba
import numpy as np
import pytest
from oracles import PHYSICAL, QUICK, assert_feasible, drop, earned_bps

import nomavlc as nv

NETWORK = drop(8, n_leds=4)
PAPERS = nv.solve(NETWORK, solver=QUICK)


def all_on_led_0(network, rng):
    return [0] * network.n_users


def neighbours(network, led_of_user, rng):
    rows = []
    for led in set(led_of_user):
        ranked = [
            *sorted(np.flatnonzero(led_of_user == led), key=lambda u: -network.gains[led, u]),
            -1,
        ]
        rows += [(led, *ranked[j : j + 2]) for j in range(0, len(ranked) - 1, 2)]
    return rows[::-1]


@pytest.mark.parametrize("scheme", ["not-imposed", "imposed"])
@pytest.mark.parametrize("solver", [QUICK, "exact"])
def test_a_users_binding_and_pairing_are_used_as_given(scheme, solver):
    found = nv.solve(
        NETWORK, scheme=scheme, solver=solver, binding=all_on_led_0, pairing=neighbours
    )
    assert sorted(found.pairs[:, 1:].tolist()) == sorted(
        np.argsort(-NETWORK.gains[0]).reshape(4, 2).tolist()
    )
    assert not found.outage
    assert_feasible(found)


def test_fixed_shares_are_used_and_a_returned_solution_is_scored_afresh():
    best = nv.solve(NETWORK, solver="joint")
    shares = np.where(best.pairs[:, 2:] >= 0, [0.3, 0.7], [0.9, 0])
    fixed = nv.evaluate(NETWORK, best.pairs, best.allocation, shares=shares)
    np.testing.assert_allclose(fixed.rates_bps, earned_bps(fixed))
    assert (fixed.shares == shares).all()
    boastful = replace(fixed, rates_bps=fixed.rates_bps * 10, gap=0.0)
    found = nv.solve(NETWORK, solver=lambda *given: boastful)
    assert (found.rates_bps.tolist(), found.gap) == (fixed.rates_bps.tolist(), None)


@pytest.mark.parametrize(
    ("step", "returned", "options", "message"),
    [
        ("binding", None, {}, "led_of_user"),
        ("binding", [0] * 7, {}, r"shape \(8,\)"),
        ("binding", [4] * 8, {}, "user 0 has LED 4"),
        ("binding", [-1] * 8, {}, "none that it can see"),
        ("binding", [0] * 7 + [1], {"scheme": "imposed"}, "LED 0 has an odd number"),
        ("pairing", PAPERS.pairs[1:], {}, "0 times"),
        ("pairing", [[0, user, -1] for user in range(8)], {}, "the binding has it on LED"),
        ("pairing", PAPERS.pairs, {"cluster_size": 1}, "more users than cluster_size=1"),
        ("solver", nv.solve(drop(8, 1), solver=QUICK), {}, "another network"),
        ("solver", replace(PAPERS, shares=PAPERS.shares + 1), {}, r"constraint \(9\)"),
        ("solver", nv.solve(NETWORK, solver=QUICK, pairing="none"), {"scheme": "imposed"}, "alone"),
    ],
)
def test_a_bad_return_value_names_the_step_and_the_cause(step, returned, options, message):
    with pytest.raises((ValueError, TypeError), match=f"{step} <lambda> returned.*{message}"):
        nv.solve(NETWORK, **{step: lambda *given: returned}, **options)


def test_a_fixed_room_varies_only_the_search_and_every_option_can_be_swept():
    over = {"binding": ["greedy", all_on_led_0], "pairing": [neighbours], "cluster_size": [2, 3]}
    for room in {"users": NETWORK.users_m}, {"gains": NETWORK.gains}:
        table = nv.sweep(
            nv.Scenario(), over, solver=QUICK, realizations=2, extra=["jain_index"], **room
        )
        last = nv.solve(
            NETWORK,
            solver=QUICK,
            binding=all_on_led_0,
            pairing=neighbours,
            cluster_size=3,
            seed=(0, 1),
        )
        jain = last.sum_rate_bps**2 / (8 * (last.rates_bps**2).sum())
        assert table.iloc[-1][["min_rate_bps", "jain_index"]].tolist() == pytest.approx(
            [last.min_rate_bps, jain]
        )


def test_run_times_cover_the_solver_and_are_never_cached(tmp_path):
    def slow(network, pairs, rng):
        time.sleep(0.02)
        return np.full((4, 7), -1)

    table = nv.sweep(
        nv.Scenario(), solver=slow, realizations=2, extra=["seconds"], cache=tmp_path, cache_key="a"
    )
    assert nv.summarize(table, of="seconds")["mean"][0] >= 0.02
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ({"power_dbm": 70}, {}),
        (PHYSICAL | {"led_cutoff_hz": 3e6, "sic_residual": 0.1}, {"comp": True}),
    ],
)
@pytest.mark.parametrize("size", [1, 2, 3, 6])
def test_the_scorer_gives_what_evaluate_gives(fields, options, size):
    network = drop(13, size, **fields)
    pairs = nv.solve(network, solver=QUICK, cluster_size=size).pairs
    score = nv.scorer(network, pairs, **options)
    for seed in range(6):
        allocation = nv.solve(
            network,
            solver=nv.Annealing(10**seed // 30 + 1),
            cluster_size=size,
            seed=seed,
            **options,
        ).allocation
        evaluated = nv.evaluate(network, pairs, allocation, **options)
        expected = pytest.approx(evaluated.min_rate_bps, rel=1e-9)
        assert score(allocation) == score(allocation.tolist()) == expected
        for given in allocation, allocation.tolist():
            np.testing.assert_allclose(score.rates_bps(given), evaluated.rates_bps, rtol=1e-9)


@pytest.mark.parametrize("limit", [0, 0.2, 0.5, 1])
def test_the_penalised_score_is_equation_27_at_any_spread_limit(limit):
    score = nv.scorer(NETWORK, PAPERS.pairs, penalised=True, spread_limit=limit)
    starving = np.where(PAPERS.allocation == 0, -1, PAPERS.allocation)
    for allocation in PAPERS.allocation, starving:
        rates_bps = nv.evaluate(NETWORK, PAPERS.pairs, allocation).rates_bps
        spread = 1 - rates_bps.min() / rates_bps.max()
        expected = rates_bps.min() - 1e11 * np.mean(rates_bps == 0) - 1e7 * max(spread - limit, 0)
        assert score(allocation) == pytest.approx(expected, rel=1e-9, abs=0.1)
        np.testing.assert_allclose(score.rates_bps(allocation), rates_bps, rtol=1e-9)


def test_a_spread_limit_out_of_range_or_without_effect_is_refused():
    with pytest.raises(ValueError, match="spread_limit must"):
        nv.scorer(NETWORK, PAPERS.pairs, penalised=True, spread_limit=2)
    with pytest.raises(ValueError, match="penalised=True"):
        nv.scorer(NETWORK, PAPERS.pairs, spread_limit=1)


def test_the_scorer_works_inside_numba_and_refuses_what_evaluate_refuses():
    score = nv.scorer(NETWORK, PAPERS.pairs)
    compiled = numba.njit(lambda allocation: score(allocation))
    assert compiled(PAPERS.allocation) == pytest.approx(PAPERS.min_rate_bps)
    for wrong in (
        np.zeros((4, 7), int),
        np.full((4, 7), 99),
        np.full((4, 7), -2),
        PAPERS.allocation[1:],
    ):
        for function in score, score.rates_bps, compiled:
            with pytest.raises(ValueError, match="allocation"):
                function(wrong)


def test_plots_leave_the_style_alone_and_name_users_alike_in_every_panel():
    names = [f"${letter}$" for letter in "abcdefgh"]
    table = nv.sweep(
        nv.Scenario(),
        {"power_dbm": [30, 40], "pairing": ["none", "nlupa"]},
        solver=QUICK,
        n_users=6,
        realizations=3,
    )
    with matplotlib.rc_context({"font.size": 17}):
        before = dict(matplotlib.rcParams)
        room, curves = nv.plot_solution(PAPERS, names), nv.plot_sweep(table, "power_dbm")
        assert dict(matplotlib.rcParams) == before
    for axes in room.axes:
        assert {*names} <= {text.get_text() for text in axes.texts if not text.get_parse_math()}
    means = table.query("pairing == 'none'").groupby("power_dbm")["min_rate_bps"].mean() / 1e6
    np.testing.assert_allclose(curves.axes[0].lines[0].get_ydata(), means)
    sums = nv.plot_sweep(table, "pairing", of="sum_rate_bps").axes[0]
    assert sums.get_ylabel() == "Sum of the rates (Mbit/s)"
    assert (
        len(nv.plot_solution(nv.solve(nv.Network.from_gains(nv.Scenario(), NETWORK.gains))).axes)
        == 2
    )


def test_run_times_leave_out_what_happens_only_on_a_first_call(monkeypatch):
    clock_s, compiled_for = [0.0], set()

    def compiles_for_each_new_size(network, pairs, rng):
        clock_s[0] += 1 if len(pairs) in compiled_for else 100
        compiled_for.add(len(pairs))
        return np.full((4, 7), -1)

    monkeypatch.setattr("time.perf_counter", lambda: clock_s[0])
    table = nv.sweep(
        nv.Scenario(), solver=compiles_for_each_new_size, realizations=8, extra=["seconds"]
    )
    assert len(compiled_for) > 1
    assert table["seconds"].tolist() == [1] * 8
