"""The paper's statements about its figures, in our words, each as one test on our data.

`rates` are those of `verdicts.by_drop`. Where the paper uses a vague word, the number is ours.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from nomavlc_core.binding import SCHEMES

from . import verdicts as v
from .verdicts import Finding

SIMILAR = 5  # per cent; also how far a "good" solution may be from the optimum
SLIGHT_PERCENT = 20
SETTLED_PERCENT = 1  # what a settled search still gains in the last fifth of its budget
FEW_ITERATIONS = 100
MOST_PERCENT = 50
SOME_RUNS_PERCENT = 5  # the paper shows a single run

CROSSOVER_DBM = 45
PAPER_DROPS = 100
PAPER_BINDING_COUNTS = {0: 17, 1: 5}  # how many of its drops need no iteration, and one


# Figs. 3 and 4: the search


def similar_rates(rates: pd.DataFrame) -> Finding:
    """The effect is the distance between the two solvers' curves, averaged over the points."""
    change = 100 * (v.ratio(v.at(rates, "solver", "tabu"), v.at(rates, "solver", "annealing")) - 1)
    distance = change.mul(np.sign(change.mean(axis=1)), axis=0)
    measure = "annealing and tabu search differ by {:.1f}% on average"
    return v.judge_under_limit(
        "Another search gives similar rates to annealing", measure, distance, SIMILAR
    )


def summary_of_trace(trace: pd.DataFrame) -> dict[str, bool]:
    """What the paper says of one run of annealing."""
    best = trace["best_objective"].to_numpy()
    late_gain = best[-1] - best[len(best) * 4 // 5]
    return {
        "was_negative": trace["objective"].min() < 0,
        "has_settled": late_gain <= SETTLED_PERCENT / 100 * abs(best[-1]),
    }


def negative_values(runs: pd.DataFrame) -> Finding:
    """`runs` has a `summary_of_trace` in each row."""
    claim = "The objective takes negative values"
    shares = 100.0 * runs["was_negative"]
    return v.judge_over_limit(claim, "it does in {:.0f}% of runs", shares, SOME_RUNS_PERCENT)


def settles(runs: pd.DataFrame) -> Finding:
    """`runs` has a `summary_of_trace` in each row."""
    measure = f"{{:.0f}}% of runs gain under {SETTLED_PERCENT}% in their last fifth"
    return v.judge_over_limit(
        "Annealing converges", measure, 100.0 * runs["has_settled"], MOST_PERCENT
    )


def good_solution(rates: pd.DataFrame) -> Finding:
    """The solvers are "annealing" and "exact"."""
    share = v.ratio(v.at(rates, "solver", "annealing"), v.at(rates, "solver", "exact"))
    measure = "it ends {:z.1f}% below the optimum for its pairs"
    return v.judge_under_limit(
        "Annealing reaches a good solution", measure, 100 * (1 - share), SIMILAR
    )


# Fig. 5: the binding


def few_iterations(table: pd.DataFrame) -> Finding:
    """The limit is a thousandth of annealing's budget."""
    iterations = v.measure_by_drop(table, "binding_iterations")
    measure = "it needs {:.0f} iterations on average"
    return v.judge_under_limit(
        "Algorithm 2 needs few iterations", measure, iterations, FEW_ITERATIONS
    )


def counts_of_iterations(ten_users: pd.DataFrame) -> Finding:
    """The paper's counts are a sample too, so they hold unless Fisher's test tells them from ours.

    The level is 5% for the two together.
    """
    from scipy.stats import binomtest, fisher_exact  # slow to import

    claim = "With 10 users, about 17 of 100 drops need no iteration, and 5 need one"
    n_drops = len(ten_users)
    if n_drops < PAPER_DROPS:
        return v.untested(claim)
    ours = ten_users["binding_iterations"].value_counts().reindex([0, 1], fill_value=0)
    p_values = []
    for needed, theirs in PAPER_BINDING_COUNTS.items():
        counts = [[theirs, PAPER_DROPS - theirs], [ours[needed], n_drops - ours[needed]]]
        p_values.append(fisher_exact(counts).pvalue)
    verdict = v.FAILS if min(p_values) < 0.05 / len(p_values) else v.HOLDS

    low, high = binomtest(ours[1], n_drops).proportion_ci(v.CONFIDENCE)
    effect = v.Estimate(100 * ours[1] / n_drops, 100 * low, 100 * high)
    measure = f"{ours[0] / n_drops:.0%} of drops need none, and the share that needs one is"
    return v.finding(claim, verdict, measure + " {:.0f}%", effect)


def second_best_led(table: pd.DataFrame) -> Finding:
    """Each drop has its number of users `moved`, and of those `moved_to_second_best`."""
    moved = v.measure_by_drop(table, "moved").sum().to_frame().T
    to_second_best = v.measure_by_drop(table, "moved_to_second_best").sum().to_frame().T
    share = v.ratio(to_second_best, moved)
    claim = "Imposing NOMA may move some users to their second-best LED"
    return v.judge_over_limit(claim, "{:.0f}% of those moved go there", 100 * share.iloc[0], 0)


# Figs. 6 to 10: the rates


def imposing_lowers_rate(rates: pd.DataFrame) -> Finding:
    """The paper says this of Figs. 6 to 10."""
    claim = "Imposing NOMA tends to lower the rate"
    return v.falls(claim, rates, "scheme", SCHEMES, "it changes the rate by {:+z.0f}%")


def imposing_saves(table: pd.DataFrame) -> Finding:
    """The resources are the active subcarriers. Counted in pairs, it would hold by definition."""
    active = v.measure_by_drop(table, "active_subcarriers")
    measure = "it changes the number of subcarriers in use by {:+z.0f}%"
    return v.falls("Imposing NOMA uses fewer resources", active, "scheme", SCHEMES, measure)


def rate_falls_with_users(rates: pd.DataFrame) -> Finding:
    """Fig. 6."""
    counts = v.values(rates, "n_users")
    measure = f"from {counts[0]} to {counts[-1]} users it changes by {{:+z.0f}}%"
    return v.falls("The rate falls as users are added", rates, "n_users", measure=measure)


def more_subcarriers_lose(rates: pd.DataFrame) -> Finding:
    """Fig. 6."""
    return _one_k_wins("At 35 dBm, K = 32 is below K = 16", rates, 16, 32)


def _one_k_wins(claim: str, rates: pd.DataFrame, better: int, worse: int) -> Finding:
    measure = f"using {worse} subcarriers in place of {better} changes the rate by {{:+z.0f}}%"
    return v.falls(claim, rates, "n_subcarriers", [better, worse], measure)


def closer_with_nine_leds(rates: pd.DataFrame, closeness: str = "Mbit/s") -> Finding:
    """Fig. 6."""
    claim = "The schemes are closer with nine LEDs than with four"
    return _draw_together(claim, rates, "n_leds", "scheme", closeness)


def rate_falls_with_angle(rates: pd.DataFrame, column: str) -> Finding:
    """Figs. 7 and 8."""
    return v.falls(f"The rate falls as the {_angle_name(column)} widens", rates, column)


def fall_is_slight(rates: pd.DataFrame, column: str) -> Finding:
    """Figs. 7 and 8. Any fall is slight over a narrow range, so this gets a size and no verdict."""
    claim = f"The fall with the {_angle_name(column)} is slight"
    if len(v.values(rates, column)) < 2:
        return v.untested(claim)
    per_degree = v.slope(v.logarithm(rates), column).mean()
    measure = "the paper's text gives no angles, and our rate changes by {:+z.0f}% for every 10°"
    found = v.finding(claim, v.UNJUDGED, measure, v.estimate(v.in_percent(10 * per_degree)))
    if per_degree.mean() < 0:
        found.holds_over = f"{np.log(1 - SLIGHT_PERCENT / 100) / per_degree.mean():.0f}°"
    return found


def _angle_name(column: str) -> str:
    return "field of view" if column == "fov_deg" else "semi-angle"


def few_subcarriers_win(rates: pd.DataFrame) -> Finding:
    """Fig. 9, on the left."""
    is_low = rates.index.get_level_values("power_dbm") < CROSSOVER_DBM
    claim = f"Below {CROSSOVER_DBM} dBm, K = 16 beats K = 32"
    return _one_k_wins(claim, rates[is_low], 16, 32)


def many_subcarriers_win(rates: pd.DataFrame) -> Finding:
    """Fig. 9, on the right."""
    is_high = rates.index.get_level_values("power_dbm") >= CROSSOVER_DBM
    claim = f"From {CROSSOVER_DBM} dBm, K = 32 beats K = 16"
    return _one_k_wins(claim, rates[is_high], 32, 16)


def rate_falls_with_height(rates: pd.DataFrame) -> Finding:
    """Fig. 10."""
    return v.falls("The rate falls as the ceiling rises", rates, "room_height_m")


def together_in_a_high_room(rates: pd.DataFrame, kind: str, closeness: str = "Mbit/s") -> Finding:
    """Fig. 10. The curves differ in `kind`, which is "scheme" or "n_subcarriers"."""
    curves = "The schemes" if kind == "scheme" else "K = 16 and K = 32"
    claim = f"{curves} draw together in a high room"
    return _draw_together(claim, rates, "room_height_m", kind, closeness)


def _draw_together(
    claim: str, rates: pd.DataFrame, along: str, kind: str, closeness: str
) -> Finding:
    """Whether the curves that differ in `kind` are nearer at the end of `along`.

    The effect is the change in their gap, in per cent of the higher curve. That is the higher curve
    at the start if `closeness` is "Mbit/s", and the one at each end if it is "ratio".
    """
    steps = v.values(rates, along)
    if len(steps) < 2 or len(v.values(rates, kind)) < 2:
        return v.untested(claim)
    first_gap, first_height = _gap_and_height(v.at(rates, along, steps[0]), kind)
    last_gap, last_height = _gap_and_height(v.at(rates, along, steps[-1]), kind)
    scale = last_height if closeness == "ratio" else first_height
    gap_changes = 100 * (v.ratio(last_gap, scale) - v.ratio(first_gap, first_height))

    unit_of_steps, at = ("LEDs", "with") if along == "n_leds" else ("m", "at")
    start, end = f"{steps[0]:g} {unit_of_steps}", f"{steps[-1]:g} {unit_of_steps}"
    unit = " percentage points" if closeness == "ratio" else f"% of the rate {at} {start}"
    measure = f"from {start} to {end} the gap between the curves changes by {{:+z.0f}}{unit}"
    return v.judge_decrease(claim, measure, gap_changes.mean(), gap_changes)


def _gap_and_height(rates: pd.DataFrame, kind: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """How far apart the first and the last value of `kind` are, and the higher of the two."""
    one = v.at(rates, kind, v.values(rates, kind)[0])
    other = v.at(rates, kind, v.values(rates, kind)[-1])
    is_higher = one.mean(axis=1) > other.mean(axis=1)
    higher = one.where(is_higher, other, axis=0)
    lower = other.where(is_higher, one, axis=0)
    return higher - lower, higher


# For each figure, the findings on all the claims that its own table can judge


def solvers_agree(table: pd.DataFrame) -> list[Finding]:
    """Fig. 3."""
    return [similar_rates(v.by_drop(table))]


def convergence(traces: Iterable[pd.DataFrame]) -> list[Finding]:
    """Fig. 4."""
    runs = pd.DataFrame(map(summary_of_trace, traces))
    return [negative_values(runs), settles(runs)]


def binding(table: pd.DataFrame, ten_users: pd.DataFrame) -> list[Finding]:
    """Fig. 5."""
    return [few_iterations(table), counts_of_iterations(ten_users)]


def users(table: pd.DataFrame) -> list[Finding]:
    """Fig. 6."""
    rates = v.by_drop(table)
    return [
        rate_falls_with_users(rates),
        imposing_lowers_rate(rates),
        more_subcarriers_lose(rates),
        closer_with_nine_leds(rates),
    ]


def angle(table: pd.DataFrame, column: str) -> list[Finding]:
    """Figs. 7 and 8."""
    rates = v.by_drop(table)
    return [rate_falls_with_angle(rates, column), fall_is_slight(rates, column)]


def power(table: pd.DataFrame) -> list[Finding]:
    """Fig. 9."""
    rates = v.by_drop(table)
    return [few_subcarriers_win(rates), many_subcarriers_win(rates)]


def height(table: pd.DataFrame) -> list[Finding]:
    """Fig. 10."""
    rates = v.by_drop(table)
    return [
        rate_falls_with_height(rates),
        together_in_a_high_room(rates, "scheme"),
        together_in_a_high_room(rates, "n_subcarriers"),
    ]
