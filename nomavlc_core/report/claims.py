"""The paper's statements about its figures, in our words, each as one test on our data.

Where the paper uses a vague word, the evidence gives the measured size and then our threshold.
"""

import itertools
from collections.abc import Iterable

import pandas as pd
from scipy.stats import binomtest, fisher_exact

from . import verdicts as v
from .style import value_label
from .verdicts import Finding

SIMILAR, SLIGHT, SETTLED, FEW = 5, 20, 1, 100  # three percentages, and a number of iterations
CROSSOVER_DBM = 45
PAPER_DROPS, PAPER_BINDING_COUNTS = 100, {0: 17, 1: 5}
_DEFAULT_ANGLES = {"semi_angle_deg": 60, "fov_deg": 85}


def solvers_agree(table: pd.DataFrame, other: str = "tabu") -> list[Finding]:
    """Fig. 3. The effect is the largest difference from annealing, in per cent."""
    rates = v.by_drop(table)
    ours, theirs = v.at(rates, "solver", "annealing"), v.at(rates, "solver", other)
    change = 100 * (v.ratio(theirs, ours) - 1)
    distance = change.where(change.mean(axis=1) > 0, -change, axis=0)
    measured = (
        f"Rate ratio {other} / annealing: {v.mean_ratio(theirs, ours)}; we ask for {SIMILAR}%"
    )
    return [v.below("Another search gives similar rates to annealing", distance, SIMILAR, measured)]


def convergence(traces: Iterable[pd.DataFrame]) -> list[Finding]:
    """Fig. 4. The effect is the share of runs, in per cent."""
    rows = []
    for trace in traces:
        best = trace["best_objective"].to_numpy()
        late_gain = best[-1] - best[len(best) * 4 // 5]
        rows.append((trace["objective"].min() < 0, late_gain <= SETTLED / 100 * abs(best[-1])))
    runs = 100 * pd.DataFrame(rows, dtype=float).T
    negative, settled = (f"{runs.loc[row].mean():.0f}% of {len(rows)} runs" for row in (0, 1))
    return [
        v.above(
            "The objective takes negative values",
            runs.loc[[0]],
            5,
            f"{negative} do; the paper shows one drop, so we ask only for 5%",
        ),
        v.above(
            "The search converges",
            runs.loc[[1]],
            50,
            f"{settled} gain under {SETTLED}% in their last fifth; we ask for most",
        ),
    ]


def binding(table: pd.DataFrame, ten_users: pd.DataFrame) -> list[Finding]:
    """Fig. 5. The effects are shares of drops, in per cent: that are quick, and that need one."""
    iterations = table["binding_iterations"]
    quick = v.above(
        "Algorithm 2 needs few iterations",
        pd.DataFrame([100.0 * (iterations <= FEW).to_numpy()]),
        99,
        f"Median {iterations.median():g} and maximum {iterations.max()} in {len(table)} drops; "
        f"we ask for at most {FEW} in 99%",
    )
    claim = "At N = 10, about 17 of 100 drops need no iteration, and 5 need one iteration"
    ten = ten_users["binding_iterations"]
    if len(ten) < PAPER_DROPS:
        return [quick, v.untested(claim)]
    ours = {needed: int((ten == needed).sum()) for needed in PAPER_BINDING_COUNTS}
    p = [
        fisher_exact([[count, PAPER_DROPS - count], [ours[needed], len(ten) - ours[needed]]]).pvalue
        for needed, count in PAPER_BINDING_COUNTS.items()
    ]
    evidence = (
        f"{ours[0] / len(ten):.1%} and {ours[1] / len(ten):.1%} of {len(ten)} drops; Fisher's test "
        f"gives p = {p[0]:.3f} and {p[1]:.3f} for the paper's shares, and we ask for 0.025."
    )
    share = binomtest(ours[1], len(ten))
    effect = [100 * each for each in (share.statistic, *share.proportion_ci())]
    verdict = v.FAILS if min(p) < 0.05 / len(p) else v.HOLDS
    return [quick, Finding(claim, verdict, evidence).measuring(*effect)]


def users(table: pd.DataFrame, closeness: str | None = None) -> list[Finding]:
    """Fig. 6."""
    rates = v.by_drop(table)
    closer = "The schemes are closer with nine LEDs than with four"
    return [
        v.falls("The rate falls as users are added", rates, "n_users"),
        v.falls("Imposing NOMA lowers the rate", rates, "scheme", ["not-imposed", "imposed"]),
        v.falls("At 35 dBm, K = 32 is below K = 16", rates, "n_subcarriers", [16, 32]),
        _draw_together(closer, rates, "n_leds", ["scheme"], closeness),
    ]


def angle(table: pd.DataFrame, column: str) -> list[Finding]:
    """Figs. 7 and 8. "Slight" has no verdict without the paper's angles, only a range."""
    rates, name = v.by_drop(table), "field of view" if column == "fov_deg" else "semi-angle"
    falls = v.falls(f"The rate falls as the {name} widens", rates, column)
    claim, angles = f"The fall with the {name} is slight", v.values(rates, column)
    if len(angles) < 2:
        return [falls, v.untested(claim)]

    def fall(low: float, high: float) -> pd.DataFrame:
        return 100 * (1 - v.ratio(v.at(rates, column, high), v.at(rates, column, low)))

    spans = [
        (low, high)
        for low, high in itertools.combinations(angles, 2)
        if low <= _DEFAULT_ANGLES[column] <= high and (fall(low, high).mean(axis=1) < SLIGHT).all()
    ]
    widest = max(spans, key=lambda span: span[1] - span[0], default=None)
    span = "{:g}–{:g}°".format(*widest) if widest else ""
    whole = fall(angles[0], angles[-1])
    evidence = (
        f"From {angles[0]:g}° to {angles[-1]:g}° it is {v.span(whole.mean(axis=1), 0)}%. Around "
        f"the default angle it is under our {SLIGHT}% "
        + (f"over {span}" if span else "over none of these steps")
        + ". The paper's text does not give its angles."
    )
    slight = Finding(claim, v.UNJUDGED, evidence).measuring(*v.below("", whole, SLIGHT, "").effect)
    slight.holds_over = span
    return [falls, slight]


def power(table: pd.DataFrame) -> list[Finding]:
    """Fig. 9."""
    low = table["power_dbm"] < CROSSOVER_DBM
    sides = [
        (f"Below {CROSSOVER_DBM} dBm, K = 16 beats K = 32", table[low], [16, 32]),
        (f"From {CROSSOVER_DBM} dBm, K = 32 beats K = 16", table[~low], [32, 16]),
    ]
    return [
        v.falls(claim, v.by_drop(part), "n_subcarriers", order) if len(part) else v.untested(claim)
        for claim, part, order in sides
    ]


def height(table: pd.DataFrame, closeness: str | None = None) -> list[Finding]:
    """Fig. 10."""
    rates, column = v.by_drop(table), "room_height_m"
    together = "The schemes and the two K draw together in a high room"
    return [
        v.falls("The rate falls as the ceiling rises", rates, column),
        _draw_together(together, rates, column, ["scheme", "n_subcarriers"], closeness),
    ]


def _draw_together(
    claim: str, rates: pd.DataFrame, along: str, kinds: list[str], closeness: str | None
) -> Finding:
    """Whether curves are nearer at the end of `along` than at its start.

    `closeness` is "Mbit/s" or "ratio", and None judges both. The effect is how much the gap
    narrows, in per cent of the higher curve at the start.
    """
    steps = v.values(rates, along)
    if len(steps) < 2 or any(len(v.values(rates, kind)) < 2 for kind in kinds):
        return v.untested(claim)
    if closeness is None:
        both = [_draw_together(claim, rates, along, kinds, sense) for sense in ("Mbit/s", "ratio")]
        evidence = f"In Mbit/s it {_says(both[0])} As a ratio it {_says(both[1])}"
        return Finding(claim, v.overall(each.verdict for each in both), evidence)
    margins, sizes = [], []
    for kind in kinds:
        ends = [v.at(rates, along, step) for step in (steps[0], steps[-1])]
        curves = [
            _higher_first(*(v.at(end, kind, v.values(rates, kind)[i]) for i in (0, -1)))
            for end in ends
        ]
        if closeness == "ratio":
            gaps, digits, unit = [100 * (1 - v.ratio(low, high)) for high, low in curves], 0, "%"
            margins.append(gaps[0] - gaps[1])
        else:
            gaps, digits, unit = [high - low for high, low in curves], 3, " Mbit/s"
            margins.append(v.percent_of(gaps[0] - gaps[1], curves[0][0]))
        at_ends = (
            f"{v.span(gap.mean(axis=1), digits)}{unit} at {value_label(along, step)}"
            for gap, step in zip(gaps, (steps[0], steps[-1]), strict=True)
        )
        sizes.append(
            f"the {'schemes' if kind == 'scheme' else 'two K'} are {' and '.join(at_ends)}"
        )
    return v.positive(claim, pd.concat(margins, ignore_index=True), f"Apart, {'; '.join(sizes)}")


def _says(finding: Finding) -> str:
    return f"{'is ' * (finding.verdict == v.INCONCLUSIVE)}{finding.verdict}. {finding.evidence}"


def _higher_first(one: pd.DataFrame, other: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    is_higher = one.mean(axis=1) > other.mean(axis=1)
    return one.where(is_higher, other, axis=0), other.where(is_higher, one, axis=0)
