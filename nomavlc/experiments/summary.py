"""From one row per drop to one row per point: means, and paired differences."""

import math
import warnings
from collections.abc import Sequence
from statistics import NormalDist
from typing import TypeVar

import numpy as np
import pandas as pd

from nomavlc_core.support import checks

from .measures import WEIGHTED
from .points_in_table import by_point, label_columns, swept_columns, tidied

_Values = TypeVar("_Values", float, pd.Series)
_DIGITS = 12  # two labels that agree in this many are one, such as 0.3 and 0.1 + 0.2


def half_width(deviation: _Values, count: _Values | int, confidence: float = 0.95) -> _Values:
    """Half the width of Student's interval for a mean. NaN for one sample, which has none."""
    from scipy.special import stdtrit  # slow to import, and solving never needs it

    return stdtrit(count - 1, (1 + confidence) / 2) * deviation / np.sqrt(count)


def _wilson_interval(
    share: pd.Series, margin: pd.Series, n_drops: pd.Series, n_rows: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """The ends of Wilson's 95% interval for each share of true rows.

    The rows of one drop are not independent. So, after Korn and Graubard (1998), they count as the
    number of independent trials that would give Student's `margin` over the drops.
    """
    z = NormalDist().inv_cdf(0.975)
    variance = share * (1 - share)
    n_trials = (z**2 * variance / margin**2).fillna(n_drops).clip(n_drops, n_rows)
    pull = z**2 / n_trials
    centre = (share + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * variance + pull**2 / 4) / (1 + pull)
    return (centre - reach).clip(lower=0), (centre + reach).clip(upper=1)


def maximised_in(table: pd.DataFrame) -> str:
    """The column that a sweep's solver maximised."""
    if WEIGHTED not in table or table[WEIGHTED].isna().all():
        return "min_rate_bps"
    if table[WEIGHTED].hasnans:
        raise ValueError(
            f"only some rows have weights. Choose of='min_rate_bps', or fill the gaps in "
            f"{WEIGHTED} from min_rate_bps, which gives the other rows weights of 1"
        )
    return WEIGHTED


def summarize(
    table: pd.DataFrame, of: str | None = None, *, by: Sequence[str] = ()
) -> pd.DataFrame:
    """For each point of a sweep: the mean of a column, its 95% interval and the outage share.

    The columns are `mean_bps`, `ci_low_bps` and `ci_high_bps` for a rate in bit/s, and otherwise
    `mean`, `ci_low` and `ci_high`; `measure` names what was averaged. A drop in outage stays in the
    mean. If a drop has a row for each `user`, those are averaged first, so that the interval is
    still over the drops. A column of true and false gives a share, with Wilson's interval.

    Args:
        table: What `sweep` returned, or several such tables joined.
        of: The column to average. Default: None, for "min_rate_bps", or for
            "min_weighted_rate_bps" if the sweep had weights.
        by: Further columns to keep apart, such as a label of numbers that stands after
            `realization`, or the users' `role`. Default: none.

    >>> table = pd.DataFrame({"realization": [0, 1], "min_rate_bps": [1e6, 3e6], "outage": False})
    >>> summarize(table)["mean_bps"].item()
    2000000.0
    """
    table = tidied(table)
    of = maximised_in(table) if of is None else of
    drops, swept = _one_row_per_drop(table, of, by)
    points = by_point(drops, swept)
    values = points[of]
    mean = values.mean()
    margin = half_width(values.std(), values.size())
    low, high = mean - margin, mean + margin
    if pd.api.types.is_bool_dtype(table[of]):
        low, high = _wilson_interval(mean, margin, values.size(), by_point(table, swept).size())
    unit = "_bps" if of.endswith("_bps") else ""
    columns = {f"mean{unit}": mean, f"ci_low{unit}": low, f"ci_high{unit}": high}
    if "outage" in drops and "outage" not in swept:
        columns["outage_share"] = points["outage"].mean()
    columns["realizations"] = values.size()
    if "measure" not in swept:
        columns["measure"] = of
    return pd.DataFrame(columns).reset_index(drop=not swept)


def compare(
    table: pd.DataFrame,
    column: str,
    against: object,
    of: str | None = None,
    *,
    by: Sequence[str] = (),
) -> pd.DataFrame:
    """How much each point's mean differs from that of a reference, on the same drops.

    It returns the labels, `change_percent`, and `margin_percent`, which is half the width of the
    change's paired 95% interval. `difference` and `difference_margin` say the same in the unit of
    `of`; go by those where the reference's mean is near zero. `p_value` is that of the two-sided
    paired t-test: 1 if no drop differs, and NaN for a single drop. If the table has `outage`, then
    `outage_share` and `reference_outage_share` follow, over the drops that both sides have. A point
    that has no reference is left out, with a warning.

    Args:
        table: What `sweep` returned, or several such tables joined.
        column: The swept column whose values are compared, such as "solver".
        against: Its value at the reference, as the table labels it.
        of: The column to average. Default: None, as for `summarize`.
        by: Further columns to keep apart, as for `summarize`. Default: none.

    >>> table = pd.DataFrame(
    ...     {"solver": ["a", "a", "b", "b"], "realization": [0, 1, 0, 1], "rate": [1, 3, 1.5, 4.5]}
    ... )
    >>> compare(table, "solver", against="a", of="rate").round(1).iloc[0]
    solver                  b
    change_percent       50.0
    margin_percent        0.0
    difference            1.0
    difference_margin     6.4
    p_value               0.3
    Name: 0, dtype: object
    """
    table = tidied(table)
    if of is None and column == "weights" and WEIGHTED in table:
        raise ValueError(
            f"doubling all weights halves {WEIGHTED} and changes no rate, so say what to compare "
            f"between weights: of={WEIGHTED!r}, 'min_rate_bps' or 'sum_rate_bps'"
        )
    of = maximised_in(table) if of is None else of
    by = [by] if isinstance(by, str) else by
    drops, swept = _one_row_per_drop(table, of, by=[column, *by])
    is_reference = np.array([_is_same(label, against) for label in drops[column]])
    if not is_reference.any():
        labels = drops[column].drop_duplicates().tolist()
        raise ValueError(
            f"against must be one of the values of {column}, {labels}; got {against!r}"
        )

    shared = [name for name in [*swept, "realization"] if name != column]
    pairing = by_point(drops, shared).ngroup()
    measured = drops.drop(columns=[*swept, "realization"])
    reference = measured[is_reference].set_axis(pairing[is_reference])
    results = ["change_percent", "margin_percent", "difference", "difference_margin", "p_value"]
    if "outage" in measured:
        results += ["outage_share", "reference_outage_share"]
    rows, left_out = [], []
    for labels, point in by_point(drops[~is_reference], swept):
        new, old = point.set_axis(pairing[point.index]).align(reference, join="inner", axis=0)
        if old.empty:
            left_out.append(point[swept].to_dict("records")[0])
            continue
        change, margin = _paired_change(new[of], old[of])
        row = [*labels, 100 * change, 100 * margin, *_paired_test(new[of] - old[of])]
        if "outage" in measured:
            row += [new["outage"].mean(), old["outage"].mean()]
        rows.append(row)
    if left_out and not rows:
        raise ValueError(
            f"no point shares its drops and its {shared[:-1]} with {column}={against!r}"
        )
    if left_out:
        message = f"compare leaves out the points that share no drop with a reference: {left_out}"
        warnings.warn(message, stacklevel=2)
    changes = pd.DataFrame(rows, columns=[*swept, *results])
    changes.attrs["measure"] = of  # which gives the difference its unit in LaTeX
    return changes.loc[:, ~changes.columns.duplicated()]  # an axis "difference" keeps its column


def _paired_change(new: pd.Series, old: pd.Series) -> tuple[float, float]:
    """The relative change of the mean, and its margin by the delta method."""
    if old.mean() == 0:
        return np.nan, np.nan
    size = abs(old.mean())
    unexplained = new - old * (new.mean() / old.mean())
    return (new.mean() - old.mean()) / size, half_width(unexplained.std() / size, len(new))


def _paired_test(differences: pd.Series) -> tuple[float, float, float]:
    """Their mean, its margin, and Student's two-sided p-value for a true mean of zero."""
    from scipy.special import stdtr

    mean, deviation, count = differences.mean(), differences.std(), len(differences)
    if deviation == 0:
        return mean, 0.0, float(mean == 0)
    t = mean / deviation * math.sqrt(count)
    return mean, half_width(deviation, count), 2 * stdtr(count - 1, -abs(t))


def _is_same(label: object, wanted: object) -> bool:
    """Whether a label is the one wanted. A swept None is missing from a column of numbers."""
    if pd.isna(label) is True or pd.isna(wanted) is True:  # a list would give an array
        return pd.isna(label) is pd.isna(wanted)
    if isinstance(label, float) and isinstance(wanted, float | int):
        return math.isclose(label, wanted, rel_tol=10.0**-_DIGITS)
    return bool(label == wanted)


def _one_row_per_drop(
    table: pd.DataFrame, of: str, by: Sequence[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The swept columns, `realization`, `of` and any `outage`; and which of them are swept."""
    if "realization" not in table:
        raise ValueError("table must come from sweep, but it lacks the column 'realization'")
    measures = table.select_dtypes(["number", "bool"]).columns.drop("realization", errors="ignore")
    checks.choice("of (a measure in the table; sweep adds more with extra=)", of, measures)
    if table.empty:
        raise ValueError("table must have at least one row")
    is_finite = np.isfinite(table[of].astype(float))
    if not is_finite.all():
        raise ValueError(
            f"table must have a finite {of} in each row, but realization "
            f"{table['realization'][is_finite.idxmin()]} has {table[of][is_finite.idxmin()]}. "
            f"Choose how such rows count, as with table[np.isfinite(table[{of!r}])] or fillna(0)"
        )
    by = [by] if isinstance(by, str) else by
    for name in by:
        checks.choice("a label", name, map(str, table.columns.drop(["realization", of])))
    for name in table[label_columns(table, "realization", by)].select_dtypes("float"):
        table[name] = _without_rounding_twins(table[name])
    swept = swept_columns(table, by, of)
    averaged = table.columns.intersection([of, "outage"]).drop(swept, errors="ignore")
    table = table.astype(dict.fromkeys(averaged, float))
    return by_point(table, [*swept, "realization"])[averaged].mean().reset_index(), swept


def _without_rounding_twins(labels: pd.Series) -> pd.Series:
    """Labels that differ only by rounding become the shortest of them, as it would be typed."""
    shortest: dict[str, float] = {}
    merged = {}
    for label in sorted(labels.dropna().unique().tolist(), key=lambda label: len(repr(label))):
        merged[label] = shortest.setdefault(f"{label:.{_DIGITS}g}", label)
    return labels.map(merged).astype(labels.dtype)
