"""The columns that label the rows of one drop, as a column of methods or of joined sweeps does.

    realization  method  rank  rate
              0       a     2   1.3
              0       b     1   1.9
              1       a     1   2.2
              1       b     2   0.8

`rate` has new values in every drop, so it is a result. `method` and `rank` *recur*, and either one
tells a drop's rows apart, so they are *rivals*. Only `method` is *steady*: it keeps its order from
drop to drop. So it is the label. Once the rows are shuffled nothing decides, and we have to ask.
"""

import warnings
from collections.abc import Hashable

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy


def by_point(table: pd.DataFrame, swept: list[str]) -> DataFrameGroupBy:
    """The rows in a group for each point, in the table's order. With no columns, in one group."""
    return table.groupby(swept or np.zeros(len(table)), sort=False, dropna=False, observed=True)


def tells_rows_apart(table: pd.DataFrame, columns: list[str]) -> bool:
    """Whether no two rows of one drop and user agree in all these columns."""
    user = ["user"] if "user" in table else []
    return not table.duplicated([*columns, "realization", *user]).any()


def is_steady(table: pd.DataFrame, axes: list[str], name: str) -> bool:
    """Whether all the drops of a point have the same values in this column, in the same order."""
    values = by_point(table, [*axes, "realization"])[name].agg(tuple)
    return bool((by_point(values.reset_index(), axes)[name].nunique() == 1).all())


def steady_labels(table: pd.DataFrame, axes: list[str], names: list[str]) -> list[str]:
    """The steady labels. Those of numbers count only if they have no rival."""
    if tells_rows_apart(table, axes):
        return []
    recurring = _recurring(table, axes, names)
    steady = [name for name in recurring if is_steady(table, axes, name)]
    of_text = [name for name in steady if _is_text(table[name])]
    if tells_rows_apart(table, [*axes, *of_text]):
        return _those_needed(table, axes, of_text)
    # A label of numbers is less sure: in rows that were sorted by their rate, it may be a rank.
    if _has_rivals(table, axes, steady, recurring):
        return []
    return _those_needed(table, axes, steady)


def likely_labels(table: pd.DataFrame, axes: list[str], names: list[str]) -> list[str]:
    """The labels of rows that may have been shuffled or filtered. A doubt is a warning."""
    steady = steady_labels(table, axes, names)
    if tells_rows_apart(table, [*axes, *steady]):
        return steady
    recurring = _recurring(table, axes, names)
    sufficient = [name for name in recurring if tells_rows_apart(table, [*axes, name])]
    for labels in sufficient, recurring:
        is_complete = tells_rows_apart(table, [*axes, *labels])
        is_sure = not _has_rivals(table, axes, labels, recurring)
        if is_complete and is_sure and _recur_together(table, axes, labels):
            return labels
    if not sufficient:
        return steady
    message = f"any of {recurring} could label the rows of a drop, so all are kept apart"
    warnings.warn(f"{message}. Name the right ones in by=", stacklevel=5)
    return recurring


def companions(
    table: pd.DataFrame, axes: list[str], labels: list[str], names: list[str]
) -> list[str]:
    """The labels, and the other columns that name the very same groups of rows."""
    n_points = by_point(table, [*axes, *labels]).ngroups
    return [
        name
        for name in _varying(table, axes, names)
        if name in labels or by_point(table, [*axes, *labels, name]).ngroups == n_points
    ]


def _those_needed(table: pd.DataFrame, axes: list[str], labels: list[str]) -> list[str]:
    """Where the users stand still, a result such as their `role` is steady too."""
    needed = list(labels)
    for name in sorted(labels, key=lambda name: -table[name].nunique()):
        if tells_rows_apart(table, [*axes, *(other for other in needed if other != name)]):
            needed.remove(name)
    return companions(table, axes, needed, labels)


def warn_of_pooled_labels(table: pd.DataFrame, axes: list[str], names: list[str]) -> None:
    """Before the rows of a drop are averaged, name the columns that may have told them apart."""
    pooled = [
        name
        for name in _varying(table, axes, names)
        if table[name].dtype.kind != "f" or table[name].nunique() <= len(table) / 2
    ]
    if pooled:
        message = f"rows of one drop that differ in {pooled} are averaged"
        warnings.warn(f"{message}. To keep a column apart, name it in by=", stacklevel=5)


def warn_of_pooled_drops(table: pd.DataFrame, axes: list[str], names: list[str]) -> None:
    """Name the columns of text that label whole drops, where a point has more than one of them."""
    of_text = [name for name in names if _is_text(table[name])]
    of_rows = _varying(table, axes, of_text)
    points = by_point(table, axes)
    pooled = [name for name in of_text if name not in of_rows and points[name].nunique().max() > 1]
    if pooled:
        message = f"drops that differ in {pooled} are averaged together"
        advice = "Name a column in by= to keep them apart, or remove it if it is a result"
        warnings.warn(f"{message}. {advice}", stacklevel=5)


def _is_text(column: pd.Series) -> bool:
    return pd.api.types.is_string_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype)


def _varying(table: pd.DataFrame, axes: list[str], names: list[str]) -> list[str]:
    """The columns that differ between the rows of some drop. Users are what we average over."""
    drops = by_point(table, [*axes, "realization"])
    groupable = [name for name in names if all(isinstance(each, Hashable) for each in table[name])]
    return [
        name for name in groupable if name != "user" and drops[name].nunique(dropna=False).max() > 1
    ]


def _recurring(table: pd.DataFrame, axes: list[str], names: list[str]) -> list[str]:
    """The columns that could be labels. A result such as a rate has new values in every drop."""
    return [name for name in _varying(table, axes, names) if _recur_together(table, axes, [name])]


def _recur_together(table: pd.DataFrame, axes: list[str], labels: list[str]) -> bool:
    """Whether at each point one drop has every combination of these labels that the point has."""
    in_drops = table.drop_duplicates([*axes, "realization", *labels])
    in_each_drop = by_point(in_drops, [*axes, "realization"]).size().rename("rows in the drop")
    in_fullest_drops = by_point(in_each_drop.reset_index(), axes)["rows in the drop"].max().sum()
    return in_fullest_drops == by_point(table, [*axes, *labels]).ngroups


def _has_rivals(
    table: pd.DataFrame, axes: list[str], labels: list[str], recurring: list[str]
) -> bool:
    """Whether the rows could be told apart without these labels too."""
    return tells_rows_apart(table, [*axes, *(name for name in recurring if name not in labels)])
