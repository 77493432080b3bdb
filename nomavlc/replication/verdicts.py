"""The rules that turn drops into a verdict.

We keep a row for each point of a sweep, with a value for each drop. The row's mean is the point's
estimate, and its standard error is that estimate's error. All points share their drops, so a sum or
a difference of rows is such a row too, and Student's interval on it is paired.

A ratio or a logarithm of means gets a row of pseudo-values, by the delta method. Their mean and
standard error are right, but one entry alone means nothing.

A claim is judged on the whole figure at once. Points that clearly go against it are named.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..experiments.points_in_table import swept_columns
from ..experiments.summary import compare, half_width
from ..plots.style import value_label

HOLDS, FAILS, NO_EFFECT, INCONCLUSIVE = "holds", "fails", "no effect", "inconclusive"
DEPENDS, UNJUDGED = "depends", "cannot be judged"
IN_PLAIN_WORDS = {
    HOLDS: "Reproduced",
    FAILS: "Not reproduced",
    NO_EFFECT: "Not reproduced",
    INCONCLUSIVE: "Undecided",
    DEPENDS: "Reproduced under some readings",
    UNJUDGED: "Cannot be checked",
}

# The study looks at a claim up to four times as it adds drops, so each look risks 1% and not 5%.
CONFIDENCE = 0.99
NEGLIGIBLE_PERCENT = 2
_MOST_EXCEPTIONS_NAMED = 3


class Estimate(NamedTuple):
    """A measured size and its interval. In a sentence it reads as "12 ± 3"."""

    value: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, margin: float) -> "Estimate":
        """An estimate whose interval reaches as far on both sides."""
        return cls(value, value - margin, value + margin)

    def __format__(self, spec: str) -> str:
        margin = f"{(self.high - self.low) / 2:{spec.lstrip('+')}}"
        return f"{self.value:{spec}} ± {margin}" if float(margin) > 0 else f"{self.value:{spec}}"


_UNKNOWN = Estimate(np.nan, np.nan, np.nan)


@dataclass
class Finding:
    """A statement, and what the data says of it."""

    claim: str
    verdict: str
    evidence: str
    measure: str = ""  # a clause with a slot for the effect, as in "the rate changes by {:+.0f}%"
    effect: Estimate = _UNKNOWN
    exceptions: str = ""
    holds_over: str = ""  # for "slight": the width of a range of angles over which it would be


def finding(
    claim: str, verdict: str, measure: str, effect: Estimate, against: Sequence[str] = ()
) -> Finding:
    """A finding whose evidence is its size, and any exceptions if it holds."""
    exceptions = _listed(against) if verdict == HOLDS else ""
    size = measure.format(effect)
    evidence = f"{size[0].upper()}{size[1:]}."
    if exceptions:
        evidence += f" Exceptions: {exceptions}."
    return Finding(claim, verdict, evidence, measure, effect, exceptions)


def _listed(points: Sequence[str]) -> str:
    named = "; ".join(points[:_MOST_EXCEPTIONS_NAMED])
    n_more = len(points) - _MOST_EXCEPTIONS_NAMED
    return f"{named}; and {n_more} more" if n_more > 0 else named


def untested(claim: str) -> Finding:
    """The finding for a claim whose points a sweep does not cover."""
    return Finding(claim, INCONCLUSIVE, "This run does not cover it.")


def checked(claim: str, is_true: bool, measured: str) -> Finding:
    """The finding for a claim that involves no sampling."""
    return Finding(claim, HOLDS if is_true else FAILS, f"{measured}.")


# From a table to rows of drops


def by_drop(table: pd.DataFrame, outages: str = "zero") -> pd.DataFrame:
    """A sweep's minimum rates in Mbit/s: a row for each point, a column for each drop.

    With `outages="left out"`, each row's mean is that of the drops without one.
    """
    rates = measure_by_drop(table, "min_rate_bps") / 1e6
    if outages == "left out":
        return ratio(rates, (rates > 0).astype(float))
    return rates


def measure_by_drop(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Any column of a sweep in that shape."""
    # The level named "" is a dummy, so that `at` can drop the last real level of the index.
    keys = ["", *swept_columns(table)]
    return table.assign(**{"": ""}).pivot(index=keys, columns="realization")[column].astype(float)


def values(rates: pd.DataFrame, column: str) -> list:
    """The values that a column takes, in rising order."""
    return sorted(rates.index.unique(column))


def at(rates: pd.DataFrame, column: str, value: Any) -> pd.DataFrame:
    """The points with this value, which may be none."""
    return rates[rates.index.get_level_values(column) == value].droplevel(column)


def ratio(top: pd.DataFrame, bottom: pd.DataFrame) -> pd.DataFrame:
    """Rows for the ratio of two means, by the delta method."""
    scale = bottom.mean(axis=1)
    quotient = top.mean(axis=1) / scale
    unexplained = top - bottom.mul(quotient, axis=0)
    return unexplained.div(scale, axis=0).add(quotient, axis=0)


def logarithm(rates: pd.DataFrame) -> pd.DataFrame:
    """Rows for the logarithm of each mean, by the delta method. A mean of zero has none."""
    means = rates.mean(axis=1)
    means = means.where(means > 0)
    return rates.div(means, axis=0).add(np.log(means) - 1, axis=0)


def in_percent(log_change: pd.Series) -> pd.Series:
    """One row for a change in a logarithm, as a row for the change in per cent."""
    factor = np.exp(log_change.mean())
    return 100 * (factor - 1 + factor * (log_change - log_change.mean()))


def slope(logs: pd.DataFrame, column: str) -> pd.DataFrame:
    """For each curve along `column`, the slope of the least-squares line through its points."""
    steps = np.array(values(logs, column))
    offsets = steps - steps.mean()
    weights = offsets / (offsets**2).sum()
    terms = [weight * at(logs, column, step) for step, weight in zip(steps, weights, strict=True)]
    return sum(terms[1:], start=terms[0])


def estimate(row: pd.Series) -> Estimate:
    """A row's mean, with its interval."""
    return Estimate.around(row.mean(), half_width(row.std(), len(row), CONFIDENCE))


# The rules


def judge_decrease(
    claim: str, measure: str, whole_percent: pd.Series, parts: pd.DataFrame
) -> Finding:
    """Judge that a change is below zero. `parts` has it at each point, on any scale."""
    effect = estimate(whole_percent)
    if np.isnan(effect.value):
        return untested(claim)
    verdict = _either(holds=effect.high < 0, fails=effect.low > 0)
    is_negligible = effect.low > -NEGLIGIBLE_PERCENT and effect.high < NEGLIGIBLE_PERCENT
    if verdict == INCONCLUSIVE and is_negligible:
        verdict = NO_EFFECT
    return finding(claim, verdict, measure, effect, _points_above(parts, 0))


def judge_under_limit(claim: str, measure: str, sizes: pd.DataFrame, limit: float) -> Finding:
    """Judge that the mean of some sizes is below a limit."""
    effect = estimate(sizes.mean())
    if np.isnan(effect.value):
        return untested(claim)
    verdict = _either(holds=effect.high < limit, fails=effect.low > limit)
    return finding(claim, verdict, measure, effect, _points_above(sizes, limit))


def judge_over_limit(claim: str, measure: str, size: pd.Series, limit: float) -> Finding:
    """Judge that one size is above a limit."""
    effect = estimate(size)
    if np.isnan(effect.value):
        return untested(claim)
    verdict = _either(holds=effect.low > limit, fails=effect.high < limit)
    return finding(claim, verdict, measure, effect)


def _either(holds: bool, fails: bool) -> str:
    if holds:
        return HOLDS
    return FAILS if fails else INCONCLUSIVE


def _points_above(rows: pd.DataFrame, limit: float) -> list[str]:
    """The names of the points that are clearly above a limit, the highest first."""
    named = rows.set_axis(names_of_points(rows))
    found = [(row.mean(), str(name)) for name, row in named.iterrows() if estimate(row).low > limit]
    return [name for _, name in sorted(found, reverse=True)]


def names_of_points(rows: pd.DataFrame) -> list[str]:
    """For each row, a name such as "N = 40, K = 16, imposed"."""
    names = []
    for point in rows.index.to_frame().itertuples(index=False):
        labels = map(value_label, map(str, rows.index.names), point)
        names.append(", ".join(filter(None, labels)))
    return names


def falls(
    claim: str, rates: pd.DataFrame, column: str, order: Sequence | None = None, measure: str = ""
) -> Finding:
    """Judge that the rate falls along `order`: by default, as a trend while the column rises.

    The effect is the geometric mean, over the curves, of the change from the first value to the
    last. For a trend it is read off a line fitted to all the points.
    """
    steps = values(rates, column) if order is None else order
    if len(steps) < 2 or not set(steps) <= set(values(rates, column)):
        return untested(claim)
    logs = logarithm(rates)
    first, last = steps[0], steps[-1]
    if order is None:
        of_each_curve = slope(logs, column) * (last - first)
    else:
        of_each_curve = at(logs, column, last) - at(logs, column, first)

    parts = {}
    for before, after in itertools.pairwise(steps):
        name = _from_to(column, before, after) if len(steps) > 2 else ""
        parts[name] = at(logs, column, after) - at(logs, column, before)
    measure = measure or f"{_from_to(column, first, last)} the rate changes by {{:+z.0f}}%"
    always_zero = names_of_points(rates[rates.mean(axis=1) == 0])
    if always_zero:  # such a point has no logarithm, so its curve is not in the mean
        measure += f", leaving out what involves a rate of zero ({_listed(always_zero)})"
    whole_percent = in_percent(of_each_curve.mean())
    return judge_decrease(claim, measure, whole_percent, pd.concat(parts, names=["step"]))


def _from_to(column: str, first: object, last: object) -> str:
    return f"from {value_label(column, first)} to {value_label(column, last)}"


# For the notebooks' own sentences


def changes(table: pd.DataFrame, column: str, reference: Any) -> pd.DataFrame:
    """The percentages of `compare`, to a tenth. A reference that was not swept gives no rows."""
    if reference not in table[column].tolist():
        return pd.DataFrame(columns=[*swept_columns(table), "change_percent", "margin_percent"])
    found = compare(table, column, reference).loc[:, :"margin_percent"].copy()
    found["change_percent"] = found["change_percent"].astype(float).round(1) + 0.0  # never −0.0
    found["margin_percent"] = found["margin_percent"].astype(float).round(1)
    return found


class Span(NamedTuple):
    """The ends of a range. In a sentence it reads as "3 to 7"."""

    lowest: float
    highest: float

    def __format__(self, spec: str) -> str:
        lowest, highest = f"{self.lowest:{spec}}", f"{self.highest:{spec}}"
        return lowest if lowest == highest else f"{lowest} to {highest}"


def span(numbers: pd.Series, digits: int = 2) -> str:
    """The range of some numbers, as "0.41 to 0.87"."""
    if numbers.isna().all():
        return "undefined"
    return f"{Span(numbers.min(), numbers.max()):z.{digits}f}"
