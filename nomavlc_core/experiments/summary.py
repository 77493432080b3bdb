"""From one row per drop to one row per point."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .point import MEASURES, OPTIONS


def swept_columns(table: pd.DataFrame, by: Sequence[str] = ()) -> list[str]:
    """The columns that name a point, each of which then has every drop at most once.

    They are those before `realization`, those named like an option of `sweep`, those in `by`, and
    any that tell joined sweeps apart.
    """
    _checks.instance("table", table, pd.DataFrame)
    missing = [name for name in ("realization", "min_rate_bps", "outage") if name not in table]
    if missing:
        raise ValueError(f"table must come from sweep, but it lacks the columns {missing}")
    names = list(table.columns)
    keys = names[: names.index("realization")]
    keys = [name for name in keys if name not in MEASURES]
    later = [name for name in names if name not in (*keys, "realization", *MEASURES)]
    by = [
        _checks.choice("by", name, keys + later) for name in ([by] if isinstance(by, str) else by)
    ]
    keys += [name for name in later if name in (*OPTIONS, "seed", *by)]
    if table.duplicated([*keys, "realization"]).any():
        keys += [name for name in later if name not in keys and _is_label(table, keys, name)]
    repeats = table[table.duplicated([*keys, "realization"])]
    for _, row in repeats[[*keys, "realization"]].head(1).astype(object).iterrows():
        raise ValueError(
            f"table has {row.to_dict()} more than once. If those are different points or seeds, "
            "add a column that tells them apart, as in .assign(power_dbm=30), and name it in by=. "
            "If they are the same drops, remove the repeats"
        )
    return keys


def _is_label(table: pd.DataFrame, keys: list[str], name: str) -> bool:
    """Whether a column is the same for whole sweeps, as against a measure of each drop."""
    if not table[name].map(lambda value: getattr(value, "__hash__", None) is not None).all():
        return False
    rank = _groups(table, keys)["realization"].rank(method="dense").to_numpy()
    ranks = _groups(table.assign(realization=rank), [*keys, name])["realization"]
    return bool((ranks.max() == ranks.nunique()).all() and table[name].nunique(dropna=False) > 1)


def _groups(table: pd.DataFrame, keys: list[str]) -> Any:
    return table.groupby(keys or np.zeros(len(table)), sort=False, dropna=False, observed=True)


def half_width(deviation: Any, count: Any, confidence: float = 0.95) -> Any:
    """Half the width of Student's interval for a mean. NaN for one sample, which has none."""
    from scipy.special import stdtrit  # slow to import, and solving never needs it

    return stdtrit(count - 1, (1 + confidence) / 2) * deviation / np.sqrt(count)


def summarize(
    table: pd.DataFrame, of: str = "min_rate_bps", *, by: Sequence[str] = ()
) -> pd.DataFrame:
    """For each point of a sweep: the mean of column `of`, its 95% interval and the outage share.

    The columns are `mean_bps`, `ci_low_bps` and `ci_high_bps` for a rate, and otherwise `mean`,
    `ci_low` and `ci_high`. A drop in outage stays in the mean. Joined sweeps stay apart; `by` names
    any further columns that tell them apart.

    >>> table = pd.DataFrame({"realization": [0, 1], "min_rate_bps": [1e6, 3e6], "outage": False})
    >>> summarize(table)["mean_bps"].item()
    2000000.0
    """
    _checks.instance("table", table, pd.DataFrame)
    levels = [name for name in table.index.names if name is not None and name not in table]
    if levels and ("realization" in levels or table.index.nlevels > 1):
        table = table.reset_index(levels)  # as pd.concat({...}, names=[...]) leaves its labels
    table = table.reset_index(drop=True)
    if isinstance(of, str) and of in table and of not in (*MEASURES, *OPTIONS):
        keys = swept_columns(table.drop(columns=of), by)
    else:
        keys = swept_columns(table, by)
    numeric = table.select_dtypes(["number", "bool"]).columns.drop(
        [*keys, "realization"], errors="ignore"
    )
    _checks.choice("of (a measure in the table; sweep adds more with extra=)", of, numeric)
    if table.empty or not np.isfinite(table[of].astype(float)).all():
        raise ValueError(f"table must have at least one row, and a finite {of} in each")
    groups = _groups(table.astype({of: float}), keys)
    values, unit = groups[of], "_bps" * of.endswith("_bps")
    mean, margin = values.mean(), half_width(values.std(), values.size())
    columns = {
        f"mean{unit}": mean,
        f"ci_low{unit}": mean - margin,
        f"ci_high{unit}": mean + margin,
        "outage_share": groups["outage"].mean(),
        "realizations": values.size(),
    }
    summary = pd.DataFrame(columns).reset_index(drop=not keys)
    summary.attrs["of"] = of
    return summary
