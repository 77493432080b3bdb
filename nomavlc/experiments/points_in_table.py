"""Which columns of a table say what point a row is of.

`sweep` records these *axes* in the table's `attrs`. A file loses that record, and a join can add a
column that it does not know. So there is a rule too:

1. A column is an axis if it stands before `realization`, or is named like an option of `sweep`.
   The row numbers that pandas adds are not.
2. If a drop still has several rows, the columns that label them are axes too (`row_labels.py`).
3. The rows that are left, such as one for each `user`, are averaged.
"""

import re
import warnings
from collections.abc import Sequence

import pandas as pd

from nomavlc_core.support import checks

from .measures import ALWAYS_MEASURED, MEASURES
from .point import OPTIONS
from .row_labels import (
    by_point,
    companions,
    is_steady,
    likely_labels,
    steady_labels,
    tells_rows_apart,
    warn_of_pooled_drops,
    warn_of_pooled_labels,
)

# A column of one of these names was swept, wherever it stands. Results are often called "power".
_SWEPT_NAMES = {*OPTIONS, "seed"} - {"power"}


def record_axes(table: pd.DataFrame, axes: list[str]) -> None:
    """Note a fresh sweep's axes in its table, and the columns that label an experiment's rows."""
    results = [name for name in table if name not in (*axes, "realization", *MEASURES)]
    for name in results:
        if name in _SWEPT_NAMES and not is_steady(table, axes, name):
            warnings.warn(
                f"the experiment's column {name!r} changes from drop to drop, but has the name of "
                "an option, so summarize, compare and plot_sweep will take it for an axis. If it "
                "is a result, give it another name",
                stacklevel=3,
            )
    table.attrs["axes"] = axes
    table.attrs["results"] = results
    table.attrs["row_labels"] = steady_labels(table, axes, results)
    table.attrs["rows_in_a_drop"] = _most_rows_in_a_drop(table, axes)


def swept_columns(table: pd.DataFrame, by: Sequence[str] = (), of: str | None = None) -> list[str]:
    """The columns that name a point, `by` among them. `of` is a measure, and so none of them."""
    checks.instance("table", table, pd.DataFrame)
    if "realization" not in table:
        raise ValueError("table must come from sweep, but it lacks the column 'realization'")
    names = [name for name in table.columns if name not in MEASURES and name != of]
    leading = names[: names.index("realization")]
    names.remove("realization")
    known = [checks.choice("by", name, names) for name in ([by] if isinstance(by, str) else by)]
    known += table.attrs.get("axes", [])

    swept = []
    for name in names:
        stands_as_an_axis = name in leading and not numbers_the_rows(table[name])
        if name in known or name in _SWEPT_NAMES or stands_as_an_axis:
            swept.append(name)
    others = [name for name in names if name not in swept]
    recorded = [name for name in others if name in table.attrs.get("row_labels", [])]
    swept += [name for name in recorded if table[name].nunique() > 1]

    if not tells_rows_apart(table, swept):
        unknown = [name for name in others if name not in swept]
        labels = likely_labels(table, swept, unknown)
        if not _could_be_one_run(table, swept):  # a join may have given its parts several labels
            labels = companions(table, swept, labels, unknown)
        swept += labels
    if not tells_rows_apart(table, swept):
        _check_rows_are_of_one_run(table, swept)
        warn_of_pooled_labels(table, swept, [name for name in others if name not in swept])
    results = table.attrs.get("results", [])
    warn_of_pooled_drops(table, swept, [name for name in others if name not in (*swept, *results)])
    _warn_of_numbered_rows(table, [name for name in swept if name not in (*known, *leading)])
    if not set(swept) <= {*known, *recorded}:
        _warn_of_single_drops(table, swept)
    return swept


def numbers_the_rows(column: pd.Series) -> bool:
    """Whether it is the index that `to_csv`, `to_excel` or `reset_index` made a column of."""
    is_named_by_pandas = re.fullmatch(r"index|level_\d+|Unnamed: [\d.]+", str(column.name))
    return bool(is_named_by_pandas) and pd.api.types.is_numeric_dtype(column)


def _most_rows_in_a_drop(table: pd.DataFrame, swept: list[str]) -> int:
    return int(max(by_point(table, [*swept, "realization"]).size(), default=0))


def _could_be_one_run(table: pd.DataFrame, swept: list[str]) -> bool:
    """Whether an experiment may have returned all the rows of each drop at once."""
    if "rows_in_a_drop" in table.attrs:
        return _most_rows_in_a_drop(table, swept) <= table.attrs["rows_in_a_drop"]
    is_ordinary_sweep = all(name in table for name in ALWAYS_MEASURED)
    stand_together = by_point(table, [*swept, "realization"]).ngroup().is_monotonic_increasing
    return stand_together and not is_ordinary_sweep


def _check_rows_are_of_one_run(table: pd.DataFrame, swept: list[str]) -> None:
    """Refuse rows that nothing tells apart, unless an experiment returned them so."""
    if "user" in table or not _could_be_one_run(table, swept):
        identity = [*swept, "realization"]
        first_repeat = table.loc[table.duplicated(identity), identity].astype(object).iloc[0]
        raise ValueError(
            f"table has {first_repeat.to_dict()} more than once. If those are different points or "
            "seeds, add a column that tells them apart, as in .assign(power_dbm=30), and name it "
            "in by=. If they are the same drops, remove the repeats"
        )


def _warn_of_numbered_rows(table: pd.DataFrame, labels: list[str]) -> None:
    """A column that counts 0, 1, 2, ... may be one of users as well as one of methods."""
    for name in set(labels) - _SWEPT_NAMES:
        values = set(table[name])
        if len(values) > 2 and values == set(range(len(values))):
            warnings.warn(
                f"the column {name!r} numbers the rows of each drop, and each number gets a mean "
                f"of its own. Say so with by=[{name!r}], or name the column 'user' to average them",
                stacklevel=5,
            )


def _warn_of_single_drops(table: pd.DataFrame, swept: list[str]) -> None:
    n_drops = by_point(table, swept)["realization"].nunique()
    if table["realization"].nunique() > 1 and (n_drops == 1).any():
        warnings.warn(
            f"{(n_drops == 1).sum()} of {len(n_drops)} points are left with one drop, as the "
            f"columns {swept} were taken for axes. Remove from the table any that is a result or "
            "a row number, or name them all in by= if they are right",
            stacklevel=5,
        )
