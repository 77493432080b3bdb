"""A table's labels: the columns that say which point a row is of. The table itself says it."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from nomavlc_core.support import checks

from .measures import MEASURES
from .point import OPTIONS

_SETTINGS = {*OPTIONS, "seed"} - {"power", "weights"}  # results often have these two names
_RESULTS = "results"  # in a table's attrs: the experiment's results that would pass for labels


def by_point(table: pd.DataFrame, labels: list[str]) -> DataFrameGroupBy:
    """The rows in a group for each point, in the table's order. With no labels, in one group."""
    return table.groupby(labels or np.zeros(len(table)), sort=False, dropna=False, observed=True)


def tidied(table: pd.DataFrame) -> pd.DataFrame:
    """A copy without what `pd.concat` leaves: labels in the index, and numbers as objects."""
    checks.instance("table", table, pd.DataFrame)
    levels = [name for name in table.index.names if name is not None and name not in table]
    if "realization" in levels or table.index.nlevels > 1 or table.index.has_duplicates:
        table = table.reset_index(levels)
    return table.reset_index(drop=True).infer_objects()


def label_columns(table: pd.DataFrame, before: str, by: Sequence[str] = ()) -> list[str]:
    """The columns that stand before `before`, hold text, have an option's name or are in `by`."""
    leading = table.columns[: table.columns.get_loc(before)]
    labels = []
    for name in table:
        stands_as_one = name in leading and name not in MEASURES and not _is_row_number(table[name])
        is_of_a_user = name in ("user", "role") and "user" in table
        looks_like_one = name in _SETTINGS or (_holds_text(table[name]) and not is_of_a_user)
        is_a_result = name in table.attrs.get(_RESULTS, ())
        if stands_as_one or name in by or (looks_like_one and not is_a_result):
            labels.append(name)
    return labels


def _is_row_number(column: pd.Series) -> bool:
    """Whether it is the index that `to_csv`, `to_excel` or `reset_index` made a column of."""
    if not re.fullmatch(r"index|level_\d+|Unnamed: [\d.]+", str(column.name)):
        return False
    return pd.api.types.is_numeric_dtype(column) and not (column.dropna() % 1).any()


def _holds_text(column: pd.Series) -> bool:
    if column.dtype == object:  # so is a column of true and false that has gaps
        return any(isinstance(cell, str | tuple) for cell in column)
    return (
        isinstance(column.dtype, pd.StringDtype | pd.CategoricalDtype) or column.dtype.kind == "U"
    )


def swept_columns(table: pd.DataFrame, by: Sequence[str] = (), of: str | None = None) -> list[str]:
    """The labels of a sweep's table, if they tell its rows apart. `of` is a measure, so none."""
    labels = [name for name in label_columns(table, "realization", by) if name != of]
    is_repeat = _repeats(table, labels)
    if is_repeat.any():
        drop = table.loc[is_repeat, [*labels, "realization"]].to_dict("records")[0]
        raise ValueError(
            f"table has {drop} more than once. If those rows are of different points or seeds, "
            "name the column that tells them apart in by=, or add one, as in .assign(room='a'). "
            "If they are users, number them in a column 'user'. Otherwise remove the repeats"
        )
    trailing = [name for name in labels if name in table.loc[:, "realization":] and name not in by]
    needed = _without_needless(table, labels, trailing)
    points = by_point(table, needed)
    for name in trailing:
        if name not in needed and (points[name].nunique(dropna=False) > 1).any():
            raise ValueError(
                f"{name} divides the drops of a point, so it may be a result and no label. To "
                f"average over it, pass table.drop(columns={name!r}); to keep its values apart, "
                f"pass by=[{name!r}] to summarize or compare"
            )
    return labels


def _without_needless(table: pd.DataFrame, labels: list[str], doubtful: list[str]) -> list[str]:
    """The labels, less each doubtful one, from the last, that the others can do without."""
    for name in reversed(doubtful):
        others = [label for label in labels if label != name]
        if not _repeats(table, others).any():
            labels = others
    return labels


def _repeats(table: pd.DataFrame, labels: list[str]) -> pd.Series:
    """For each row, whether its drop has another that neither labels nor `user` tell from it."""
    drops = by_point(table, [*labels, "realization"]).ngroup()
    if "user" not in table:
        return drops.duplicated()
    is_same_user = by_point(table, [*labels, "realization", "user"]).ngroup().duplicated()
    return is_same_user | (table["user"].isna() & drops.duplicated(keep=False))


def with_labels_first(table: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    """A sweep's table with an experiment's own labels before `realization`, where they stay known.

    Text, and then numbers that recur from drop to drop, are labels as far as it takes them to tell
    the rows apart. Text that is the same in every drop is a label anyway.
    """
    texts = [name for name in label_columns(table, "realization") if name not in axes]
    others = table.columns.drop([*axes, *texts, "realization", "user"], errors="ignore")
    numbers = []
    if _repeats(table, axes + texts).any():
        numbers = [name for name in others if _recurs(table, axes, name)]
    if _repeats(table, axes + texts + numbers).any():
        numbers = []
    places = by_point(table, [*axes, "realization"]).cumcount()
    if "user" in table and table["user"].eq(places).all():
        places[:] = 0  # text that differs only from user to user, such as a name, is no label
    changing = [name for name in texts if _n_placings(table[name], places) > places.nunique()]
    doubtful = _likeliest_first(table[changing], places) + _likeliest_first(table[numbers], places)
    needed = _without_needless(table, axes + texts + numbers, doubtful)
    labels = [name for name in table if name in needed]
    table = table[[*labels, *table.columns.drop(labels)]]
    table.attrs[_RESULTS] = [name for name in texts if name not in labels]
    return table


def _n_placings(column: pd.Series, places: pd.Series) -> int:
    return column.groupby(places).nunique(dropna=False).sum()


def _likeliest_first(columns: pd.DataFrame, places: pd.Series) -> list[str]:
    """A label, unlike a rank, has few values, and the same at the same place in each drop."""
    doubts = {name: (_n_placings(each, places), each.nunique()) for name, each in columns.items()}
    return sorted(columns, key=doubts.__getitem__)


def _recurs(table: pd.DataFrame, axes: list[str], name: str) -> bool:
    """Whether each point has a drop in which the column takes all its values."""
    in_drops = by_point(table, [*axes, "realization"])[name].nunique(dropna=False)
    in_fullest_drops = by_point(in_drops.reset_index(), axes)[name].max()
    return in_fullest_drops.sum() == by_point(table, axes)[name].nunique(dropna=False).sum()
