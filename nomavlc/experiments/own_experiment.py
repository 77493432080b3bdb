"""A user's function in place of `solve`: checking what it is given, and what it returns."""

import difflib
import inspect
import numbers
import reprlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..solvers.own_functions import errors_name, name_of
from .loop import Row
from .measures import MEASURES, timed
from .point import ROOM_OPTIONS, Point

Experiment = Callable[..., Mapping[str, object] | pd.DataFrame]

# `summarize` and `compare` take these for measures, or make columns of these names themselves.
_RESULTS = {*MEASURES, "mean", "ci_low", "ci_high", "mean_bps", "ci_low_bps", "ci_high_bps"}
_RESULTS |= {"realizations", "outage_share", "change_percent", "margin_percent"}


def experiment_rows(
    realization: int, point: Point, is_timed: bool, experiment: Experiment, options: dict
) -> list[Row]:
    """What `experiment(network, seed, **options)` returns, as rows of plain values."""
    network = point.network(realization)
    seed = point.seed, realization
    result, timing = timed(lambda: experiment(network, seed, **options), is_timed)
    with errors_name("experiment", experiment, f"a bad result in realization {realization}"):
        rows = _as_rows(result)
        if is_timed and any("seconds" in row for row in rows):
            raise ValueError("it has a column 'seconds', which extra=['seconds'] would replace")
    return [row | timing for row in rows]


def _as_rows(result: Any) -> list[Row]:
    if isinstance(result, pd.DataFrame):
        if any(result.index.names):  # an index with a name is data
            result = result.reset_index()
        has_only_numbers = all(map(pd.api.types.is_numeric_dtype, result.dtypes))
        if len(result) > 1 and has_only_numbers and result.index.dtype.kind not in "iu":
            raise ValueError("its index has labels but no name; give it one with .rename_axis")
    elif not isinstance(result, Mapping):
        raise TypeError(f"it must be a dict of numbers or a DataFrame, got {type(result).__name__}")
    names = list(result)
    if not names or len(set(names)) < len(names) or not all(isinstance(n, str) for n in names):
        raise ValueError(f"it needs columns whose names are text and differ, got {names}")
    records = [result] if isinstance(result, Mapping) else result.to_dict("records")
    return [{name: _cell(name, value) for name, value in record.items()} for record in records]


def _cell(name: object, value: object) -> bool | int | float | str:
    if value is None or value is pd.NA:
        return np.nan
    if isinstance(value, str):
        return str(value)
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, numbers.Integral):
        return value if isinstance(value, bool) else int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    raise TypeError(
        f"{name!r} is {reprlib.repr(value)}, which is not one real number or a text. For several, "
        "return a DataFrame with one in each cell"
    )


def check_option_names(experiment: Experiment, over: Mapping, fixed: Mapping) -> None:
    """Refuse, before any work, a swept or fixed name that would not do what it seems to."""
    if not callable(experiment):
        raise TypeError(f"experiment must be a function f(network, seed), got {experiment!r}")
    signature = inspect.signature(experiment)
    arguments = list(signature.parameters)[2:]
    for name in *over, *fixed:
        if name in ("seed", "realization") or (name in over and name in _RESULTS):
            raise ValueError(f"{name!r} cannot be swept: it is a name of our own in the tables")
        if name in ROOM_OPTIONS and name in arguments:
            raise ValueError(
                f"{name} describes the room, so it is not passed on to the experiment. Read it "
                "from the network, or give your argument another name"
            )
        # **options would swallow a misspelt name without a word.
        close = difflib.get_close_matches(str(name), arguments + ROOM_OPTIONS, n=1, cutoff=0.85)
        if close and name not in close:
            raise ValueError(
                f"{name!r} looks misspelt. Did you mean {close[0]!r}? "
                "If it is a name of your own, make it an argument of the experiment"
            )
    try:
        signature.bind("network", "seed", **dict.fromkeys({*over, *fixed} - set(ROOM_OPTIONS)))
    except TypeError as error:
        raise ValueError(
            f"experiment {name_of(experiment)} is called as f(network, seed, **options): {error}"
        ) from None
