"""Each rule, on invented tables whose answer is known."""

import itertools

import numpy as np
import pandas as pd
import pytest

from nomavlc.replication import claims, complexity, verdicts

N_DROPS = 50
# Drops differ far more than the points do, so only a paired test can tell the points apart.
DROPS = np.random.default_rng(0).uniform(1e6, 9e6, N_DROPS)


def table(columns, factors, noise=1e-4):
    """A sweep whose points have `factors` times the same drops, give or take a relative noise."""
    rng, frames = np.random.default_rng(1), {}
    for point, factor in factors.items():
        jitter = rng.normal(size=N_DROPS) * DROPS
        rates = factor * (DROPS + noise * (jitter - jitter.mean()))
        frames[point] = pd.DataFrame({"realization": range(N_DROPS), "min_rate_bps": rates})
    names = columns.split()
    return pd.concat(frames, names=names).reset_index(names).assign(outage=False)


def rates(columns, factors, noise=1e-4):
    return verdicts.by_drop(table(columns, factors, noise))


@pytest.mark.parametrize(
    ("factors", "noise", "verdict"),
    [
        ({10: 1.0, 20: 0.99, 30: 0.98}, 1e-4, "holds"),
        ({10: 1.0, 20: 0.5, 30: 0.2, 40: 0.2}, 0.1, "holds"),
        ({10: 1.0, 20: 0.9, 30: 1.2}, 1e-4, "fails"),
        ({10: 1.0, 20: 1.0}, 0.01, "no effect"),
        ({10: 1.0, 20: 1.0}, 0.1, "inconclusive"),
        ({10: 1.0}, 1e-4, "inconclusive"),
    ],
)
def test_a_trend_is_judged_over_the_whole_curve(factors, noise, verdict):
    assert claims.rate_falls_with_users(rates("n_users", factors, noise)).verdict == verdict


def test_a_trends_size_is_that_of_the_line_fitted_to_the_logarithms():
    factors = {10: 1.0, 20: 0.3, 30: 0.35, 70: 0.1}
    slope = np.polyfit(list(factors), np.log(list(factors.values())), 1)[0]
    found = claims.rate_falls_with_users(rates("n_users", factors))
    assert found.effect.value == pytest.approx(100 * np.expm1(60 * slope))
    assert (found.verdict, found.exceptions) == ("holds", "from N = 20 to N = 30")


def test_a_point_that_goes_against_a_claim_is_named_and_does_not_fail_it():
    imposed = {10: 0.5, 20: 0.5, 40: 1.1}
    factors = {(n, "imposed"): factor for n, factor in imposed.items()}
    factors |= {(n, "not-imposed"): 1.0 for n in imposed}
    found = claims.imposing_lowers_rate(rates("n_users scheme", factors))
    assert (found.verdict, found.exceptions) == ("holds", "N = 40")
    assert found.effect.value == pytest.approx(100 * (0.5 * 0.5 * 1.1) ** (1 / 3) - 100)


@pytest.mark.parametrize(("outages", "verdict"), [("zero", "holds"), ("left out", "fails")])
def test_how_outages_count_can_turn_a_verdict(outages, verdict):
    runs = table("n_users", {10: 1.0, 40: 1.5})
    runs.loc[(runs["n_users"] == 40) & (runs["realization"] % 5 > 1), "min_rate_bps"] = 0
    counted = runs if outages == "zero" else runs[runs["min_rate_bps"] > 0]
    means = counted.groupby("n_users")["min_rate_bps"].mean()
    found = claims.rate_falls_with_users(verdicts.by_drop(runs, outages))
    assert found.effect.value == pytest.approx(100 * (means[40] / means[10] - 1))
    assert found.verdict == verdict


def test_a_point_whose_every_drop_is_an_outage_is_named_as_left_out():
    factors = {(20, 16): 1.0, (20, 32): 0.8, (60, 16): 0.0, (60, 32): 0.3}
    found = claims.more_subcarriers_lose(rates("n_users n_subcarriers", factors))
    assert found.effect.value == pytest.approx(-20)
    assert "a rate of zero (N = 60, K = 16)" in found.evidence


def test_slight_gets_a_size_but_no_verdict():
    falls, slight = claims.angle(table("fov_deg", {45: 1.0, 65: 0.64, 85: 0.64**2}), "fov_deg")
    assert (falls.verdict, slight.verdict) == ("holds", "cannot be judged")
    assert (slight.holds_over, slight.effect.value) == ("10°", pytest.approx(-20))


@pytest.mark.parametrize(("factor", "verdict"), [(0.96, "holds"), (0.93, "fails"), (1.07, "fails")])
def test_similar_means_within_5_percent_on_either_side(factor, verdict):
    found = claims.solvers_agree(table("solver", {"annealing": 1.0, "tabu": factor}))[0]
    assert (found.verdict, found.effect.value) == (verdict, pytest.approx(100 * abs(1 - factor)))


def test_differences_of_both_signs_do_not_cancel_into_similar():
    factors = {(10, "annealing"): 1, (10, "tabu"): 1.2, (20, "annealing"): 1, (20, "tabu"): 0.8}
    assert claims.similar_rates(rates("n_users solver", factors)).verdict == "fails"


@pytest.mark.parametrize(("factor", "verdict"), [(0.96, "holds"), (0.94, "fails")])
def test_a_good_solution_is_within_5_percent_of_the_optimum(factor, verdict):
    found = claims.good_solution(rates("solver", {"annealing": factor, "exact": 1.0}))
    assert (found.verdict, found.effect.value) == (verdict, pytest.approx(100 * (1 - factor)))


@pytest.mark.parametrize(
    ("objective", "expected"),
    [([-5, 1, 2, 2, 2, 2], ["holds", "holds"]), ([1, 1, 1, 1, 1, 2], ["fails", "fails"])],
)
def test_negative_values_and_settling_are_read_off_the_traces(objective, expected):
    trace = pd.DataFrame({"objective": objective, "best_objective": objective})
    assert [found.verdict for found in claims.convergence([trace] * 3)] == expected


def test_a_crossover_holds_on_both_sides_and_45_dbm_is_on_the_right():
    of_k_32 = {40: 0.8, 45: 0.95, 50: 1.25}
    factors = {(dbm, 32): factor for dbm, factor in of_k_32.items()}
    factors |= {(dbm, 16): 1.0 for dbm in of_k_32}
    below, from_45 = claims.power(table("power_dbm n_subcarriers", factors))
    assert (below.verdict, below.effect.value) == ("holds", pytest.approx(-20))
    assert (from_45.verdict, from_45.exceptions) == ("holds", "45 dBm")


@pytest.mark.parametrize(
    ("closeness", "verdict", "points"), [("Mbit/s", "holds", -15), ("ratio", "fails", 30)]
)
def test_curves_can_draw_together_in_mbit_s_and_apart_as_a_ratio(closeness, verdict, points):
    points_of_figure = itertools.product([4, 9], ["not-imposed", "imposed"])
    factors = dict(zip(points_of_figure, [1.0, 0.8, 0.1, 0.05], strict=True))
    found = claims.closer_with_nine_leds(rates("n_leds scheme", factors), closeness)
    assert (found.verdict, found.effect.value) == (verdict, pytest.approx(points))


def test_the_schemes_can_draw_together_in_a_high_room_while_the_two_k_part():
    of_scheme = {
        (3, "not-imposed"): 1,
        (3, "imposed"): 0.5,
        (9, "not-imposed"): 1,
        (9, "imposed"): 0.9,
    }
    of_k = {(3, 16): 1, (3, 32): 0.8, (9, 16): 0.1, (9, 32): 0.07}
    factors = {
        (height, scheme, k): factor * of_k[height, k]
        for (height, scheme), factor in of_scheme.items()
        for k in (16, 32)
    }
    by_drop = rates("room_height_m scheme n_subcarriers", factors)
    schemes = claims.together_in_a_high_room(by_drop, "scheme", "ratio")
    two_k = claims.together_in_a_high_room(by_drop, "n_subcarriers", "ratio")
    assert (schemes.verdict, schemes.effect.value) == ("holds", pytest.approx(-40))
    assert (two_k.verdict, two_k.effect.value) == ("fails", pytest.approx(10))


@pytest.mark.parametrize(("active", "verdict"), [(18, "holds"), (21, "no effect"), (22, "fails")])
def test_the_resources_are_the_active_subcarriers(active, verdict):
    runs = table("scheme", {"not-imposed": 1.0, "imposed": 0.5})
    runs["active_subcarriers"] = runs["scheme"].map({"not-imposed": 21, "imposed": active})
    assert claims.imposing_saves(runs).verdict == verdict


@pytest.mark.parametrize(("second_best", "verdict"), [(1, "holds"), (0, "inconclusive")])
def test_some_of_the_moved_users_must_go_to_their_second_best_led(second_best, verdict):
    drops = pd.DataFrame({"realization": range(10), "moved": [0, 4] * 5})
    found = claims.second_best_led(drops.assign(moved_to_second_best=[0, second_best] * 5))
    assert (found.verdict, found.effect.value) == (verdict, pytest.approx(25 * second_best))


def bindings(iterations):
    return pd.DataFrame({"realization": range(len(iterations)), "binding_iterations": iterations})


@pytest.mark.parametrize(("mean", "verdict"), [(90, "holds"), (110, "fails")])
def test_few_iterations_are_under_100_on_average(mean, verdict):
    assert claims.few_iterations(bindings([mean - 5, mean + 5] * 10)).verdict == verdict


@pytest.mark.parametrize(
    ("need_none", "need_one", "verdict"), [(17, 5, "holds"), (17, 40, "fails"), (60, 5, "fails")]
)
def test_either_of_the_papers_binding_counts_can_fail_the_claim(need_none, need_one, verdict):
    iterations = [0] * need_none + [1] * need_one + [9] * (100 - need_none - need_one)
    assert claims.counts_of_iterations(bindings(iterations)).verdict == verdict


def test_comparisons_are_counted_and_a_quadratic_step_breaks_the_bound(monkeypatch):
    def every_couple(network):
        return [a < b for a, b in itertools.combinations(network.gains[0], 2)]

    assert complexity.count_comparisons(complexity.strongest_led, 10, 4) == 10 * 3
    monkeypatch.setattr(complexity, "USER_COUNTS", [4, 64])
    assert (
        complexity.within_bound("", "", every_couple, lambda n, leds: n * leds).verdict == "fails"
    )


def test_the_interval_of_a_change_covers_the_truth_95_times_in_100():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(200):
        runs = table("solver", {"a": 1.0, "b": 1.2}, noise=0)
        runs["min_rate_bps"] *= rng.uniform(0.5, 1.5, 100)
        change = verdicts.changes(runs, "solver", "a").iloc[0]
        covered += abs(change["change_percent"] - 20) <= change["margin_percent"]
    assert 180 <= covered <= 198


@pytest.mark.parametrize("outages", ["zero", "left out"])
def test_the_interval_of_a_trend_covers_the_truth_99_times_in_100(outages):
    rng, misses = np.random.default_rng(2), []
    runs = table("n_users", {10: 1.0, 20: 0.8, 30: 0.64}, noise=0)
    for _ in range(200):
        luck = rng.uniform(0.5, 1.5, len(runs)) * (rng.random(len(runs)) > 0.1)
        drawn = runs.assign(min_rate_bps=runs["min_rate_bps"] * luck)
        effect = claims.rate_falls_with_users(verdicts.by_drop(drawn, outages)).effect
        misses.append(abs(effect.value + 36) / (effect.high - effect.value))
    # In half-widths, a normal error has this spread if the interval is a true 99% one.
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(1 / 2.6, rel=0.15)
