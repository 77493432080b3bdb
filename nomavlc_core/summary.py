"""From one row per drop to one row per point."""

from typing import Any

import numpy as np
import pandas as pd

from . import _checks


def swept_columns(table: pd.DataFrame) -> list[str]:
    """The columns that name a point: those before `realization`."""
    _checks.instance("table", table, pd.DataFrame)
    missing = [name for name in ("realization", "min_rate_bps", "outage") if name not in table]
    if missing:
        raise ValueError(f"table must come from sweep, but it lacks the columns {missing}")
    return list(table.columns[: list(table.columns).index("realization")])


def half_width(deviation: Any, count: Any, confidence: float = 0.95) -> Any:
    """Half the width of Student's interval for a mean. NaN for one sample, which has none."""
    from scipy.special import stdtrit  # slow to import, and solving never needs it

    return stdtrit(count - 1, (1 + confidence) / 2) * deviation / np.sqrt(count)


def summarize(table: pd.DataFrame) -> pd.DataFrame:
    """For each point of a sweep: the mean minimum rate, its 95% interval and the outage share.

    A drop in outage stays in the mean, with a rate of zero.
    """
    keys = swept_columns(table)
    if table.empty or table["min_rate_bps"].isna().any():
        raise ValueError("table must have at least one row, and a min_rate_bps in each")
    groups = table.groupby(keys or np.zeros(len(table)), sort=False, dropna=False, observed=True)
    rates = groups["min_rate_bps"]
    mean, margin = rates.mean(), half_width(rates.std(), rates.size())
    columns = {
        "mean_bps": mean,
        "ci_low_bps": mean - margin,
        "ci_high_bps": mean + margin,
        "outage_share": groups["outage"].mean(),
        "realizations": rates.size(),
    }
    return pd.DataFrame(columns).reset_index(drop=not keys)
