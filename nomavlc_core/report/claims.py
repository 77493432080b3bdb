"""The paper's statements about its figures, in our words, each as a test on our data.

Where the paper uses a vague word, the claim states the number that we read it as.
"""

from collections.abc import Iterable

import pandas as pd
from scipy.stats import fisher_exact

from . import verdicts as v
from .style import value_label
from .verdicts import Finding

SIMILAR, SLIGHT, SETTLED = 0.05, 0.20, 0.01
CROSSOVER_DBM = 45
PAPER_DROPS, PAPER_BINDING_COUNTS = 100, {0: 17, 1: 5}


def solvers_agree(table: pd.DataFrame, other: str = "tabu") -> list[Finding]:
    """Fig. 3."""
    rates = v.by_drop(table)
    ours, theirs = v.at(rates, "solver", "annealing"), v.at(rates, "solver", other)
    sides = {"low": theirs - (1 - SIMILAR) * ours, "high": (1 + SIMILAR) * ours - theirs}
    margins = pd.concat(sides, names=["side"]).droplevel("side")
    claim = f"Another search confirms annealing's rates (within {SIMILAR:.0%})"
    measured = f"Rate ratio {other} / annealing: {v.mean_ratio(theirs, ours)}"
    return [v.positive(claim, margins, measured)]


def convergence(traces: Iterable[pd.DataFrame]) -> list[Finding]:
    """Fig. 4."""
    rows = []
    for trace in traces:
        best = trace["best_objective"].to_numpy()
        late_gain = best[-1] - best[len(best) * 4 // 5]
        rows.append((best[0] < 0, late_gain <= SETTLED * abs(best[-1])))
    runs = pd.DataFrame(rows, dtype=float).T
    claims = (
        "The objective starts negative (in most runs)",
        f"The search converges (most runs gain under {SETTLED:.0%} in their last fifth)",
    )
    return [
        v.positive(claim, runs.loc[[row]] - 0.5, f"{runs.loc[row].mean():.0%} of {len(rows)} runs")
        for row, claim in enumerate(claims)
    ]


def binding(table: pd.DataFrame, ten_users: pd.DataFrame) -> list[Finding]:
    """Fig. 5. The paper's counts at N = 10 are compared with ours by Fisher's exact test."""
    iterations = table["binding_iterations"]
    findings = [
        v.positive(
            "Algorithm 2 converges quickly (within 100 iterations in 99% of drops)",
            pd.DataFrame([(iterations <= 100) - 0.99]),
            f"Median {iterations.median():g} and maximum {iterations.max()} in {len(table)} drops",
        )
    ]
    ten = ten_users["binding_iterations"]
    for needed, count in PAPER_BINDING_COUNTS.items():
        what = "one iteration" if needed else "no iteration"
        claim = f"At N = 10, about {count} of {PAPER_DROPS} drops need {what}"
        if len(ten) < PAPER_DROPS:
            findings.append(v.untested(claim))
            continue
        ours = int((ten == needed).sum())
        p = fisher_exact([[count, PAPER_DROPS - count], [ours, len(ten) - ours]]).pvalue
        evidence = f"{ours / len(ten):.1%} of {len(ten)} drops; p = {p:.2f} for an equal share."
        findings.append(Finding(claim, v.FAILS if p < 0.05 else v.HOLDS, evidence))
    return findings


def users(table: pd.DataFrame) -> list[Finding]:
    """Fig. 6."""
    rates = v.by_drop(table)
    return [
        v.falls("The rate falls as users are added", rates, "n_users"),
        v.falls("Imposing NOMA lowers the rate", rates, "scheme", ["not-imposed", "imposed"]),
        v.falls("K = 32 is below K = 16", rates, "n_subcarriers", [16, 32]),
        *_draw_together("The schemes are closer with more LEDs", rates, "n_leds", "scheme"),
    ]


def angle(table: pd.DataFrame, column: str) -> list[Finding]:
    """Figs. 7 and 8."""
    rates, name = v.by_drop(table), "field of view" if column == "fov_deg" else "semi-angle"
    angles = v.values(rates, column)
    first, last = v.at(rates, column, angles[0]), v.at(rates, column, angles[-1])
    slight = f"The fall with the {name} is slight (under {SLIGHT:.0%} over the range)"
    measured = f"The last rate is {v.mean_ratio(last, first)} of the first"
    return [
        v.falls(f"The rate falls as the {name} widens", rates, column),
        v.positive(slight, last - (1 - SLIGHT) * first, measured)
        if len(angles) > 1
        else v.untested(slight),
    ]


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


def height(table: pd.DataFrame) -> list[Finding]:
    """Fig. 10."""
    rates, column = v.by_drop(table), "room_height_m"
    return [
        v.falls("The rate falls as the ceiling rises", rates, column),
        *_draw_together("The schemes draw together in a high room", rates, column, "scheme"),
        *_draw_together("The two K draw together in a high room", rates, column, "n_subcarriers"),
    ]


def _draw_together(claim: str, rates: pd.DataFrame, along: str, curves: str) -> list[Finding]:
    """Whether two curves are nearer at the end of `along` than at its start, in two senses."""
    claims = f"{claim} (in Mbit/s)", f"{claim} (as a ratio)"
    steps, kinds = v.values(rates, along), v.values(rates, curves)
    if len(steps) < 2 or len(kinds) < 2:
        return [v.untested(text) for text in claims]
    ends = [v.at(rates, along, step) for step in (steps[0], steps[-1])]
    ones, others = ([v.at(end, curves, kind) for end in ends] for kind in (kinds[0], kinds[-1]))
    gaps, relative_gaps = [], []
    for one, other in zip(ones, others, strict=True):
        first_is_higher = one.mean(axis=1) > other.mean(axis=1)
        high, low = (
            one.where(first_is_higher, other, axis=0),
            other.where(first_is_higher, one, axis=0),
        )
        gaps.append(high - low)
        relative_gaps.append(100 * (1 - v.ratio(low, high)))
    findings = []
    senses = (gaps, 3, " Mbit/s"), (relative_gaps, 0, "%")
    for text, (pair, digits, unit) in zip(claims, senses, strict=True):
        sizes = [
            f"{v.span(gap.mean(axis=1), digits)}{unit} at {value_label(along, step)}"
            for gap, step in zip(pair, (steps[0], steps[-1]), strict=True)
        ]
        findings.append(v.positive(text, pair[0] - pair[1], f"The gap is {', and '.join(sizes)}"))
    return findings
