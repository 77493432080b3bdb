"""A user's function in place of `solve`: checking what it is given, and what it returns."""

import difflib
import inspect
import numbers
import reprlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..solvers.own_functions import errors_name, name_of
from .measures import MEASURES, timed
from .point import ROOM_OPTIONS, Point
from .tasks import Row

Experiment = Callable[..., Mapping[str, object] | pd.DataFrame]

# `summarize` and `compare` take these for measures, or make columns of these names themselves.
_NO_NAMES_FOR_AN_AXIS = {*MEASURES, "mean", "ci_low", "ci_high", "realizations", "outage_share"}
_NO_NAMES_FOR_AN_AXIS |= {"mean_bps", "ci_low_bps", "ci_high_bps"}
_NO_NAMES_FOR_AN_AXIS |= {"change_percent", "margin_percent"}


@dataclass(frozen=True)
class ExperimentJob:
    """`experiment(network, seed, **options)` on each drop of a point."""

    point: Point
    experiment: Experiment
    options: dict[str, object]
    is_timed: bool

    def rows(self, realization: int) -> list[Row]:
        """What the function returns, as rows of plain values."""
        network = self.point.network(realization)

        def run() -> object:
            return self.experiment(network, (self.point.seed, realization), **self.options)

        result, seconds = timed(run) if self.is_timed else (run(), None)
        with errors_name(
            "experiment", self.experiment, f"a bad result in realization {realization}"
        ):
            rows = _as_rows(result)
            if self.is_timed and any("seconds" in row for row in rows):
                raise ValueError("it has a column 'seconds', which extra=['seconds'] would replace")
        if self.is_timed:
            return [row | {"seconds": seconds} for row in rows]
        return rows


def _as_rows(result: object) -> list[Row]:
    if isinstance(result, pd.DataFrame):
        return _rows_of_frame(result)
    if isinstance(result, Mapping):
        _check_column_names(list(result))
        return [{name: _number(name, value) for name, value in result.items()}]
    raise TypeError(
        "it must be a dict of numbers, such as {'min_rate_bps': solution.min_rate_bps}, "
        f"or a DataFrame; got {type(result).__name__}"
    )


def _rows_of_frame(frame: pd.DataFrame) -> list[Row]:
    if any(frame.index.names):  # an index with a name is data
        frame = frame.reset_index()
    elif _has_labels_only_in_its_index(frame):
        raise ValueError(
            "its index has labels but no name, so they would be lost; name it, as with "
            ".rename_axis('method')"
        )
    _check_column_names(list(frame.columns))
    return [
        {name: _cell(name, value) for name, value in record.items()}
        for record in frame.to_dict("records")
    ]


def _has_labels_only_in_its_index(frame: pd.DataFrame) -> bool:
    if len(frame) < 2 or pd.api.types.is_integer_dtype(frame.index):
        return False
    return all(map(pd.api.types.is_numeric_dtype, frame.dtypes))


def _check_column_names(names: list) -> None:
    if not names:
        raise ValueError("it has no columns")
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"its columns need names that are text, got {name!r}")
        if names.count(name) > 1:
            raise ValueError(f"it has the column {name!r} twice")


def _cell(name: object, value: object) -> object:
    """A DataFrame may also hold text, and gaps."""
    if isinstance(value, str):
        return str(value)
    if value is None or value is pd.NA:
        return np.nan
    return _number(name, value)


def _number(name: object, value: object) -> bool | int | float:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    raise TypeError(
        f"{name!r} is {reprlib.repr(value)}, which is not one real number. For several numbers or "
        "for text, return a DataFrame with one in each cell; for a missing value, NaN"
    )


def check_axis_names(names: Collection[str]) -> None:
    """Refuse, before any work, an axis by which the table could not be summarised."""
    for name in names:
        if name in _NO_NAMES_FOR_AN_AXIS:
            raise ValueError(
                f"{name!r} cannot name an axis, since it is a column of results in our tables; "
                "give your argument another name"
            )


def check_option_names(experiment: Experiment, names: Collection[str]) -> None:
    """Refuse, before any work, a swept or fixed name that would not do what it seems to."""
    if not callable(experiment):
        raise TypeError(f"experiment must be a function f(network, seed), got {experiment!r}")
    problem = _problem_with_names(inspect.signature(experiment), names)
    if problem:
        raise ValueError(
            f"experiment {name_of(experiment)} cannot run even its first drop, realization 0: "
            f"{problem}"
        )


def _problem_with_names(signature: inspect.Signature, names: Collection[str]) -> str | None:
    parameters = _names_after_network_and_seed(signature)
    takes_any_name = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    for name in names:
        if name in ("seed", "realization"):
            return f"{name} cannot be swept, since the sweep sets it for each drop"
        if name in ROOM_OPTIONS and name in parameters:
            return (
                f"{name} describes the room, so it is not passed on. Read it from the network, "
                "or give your argument another name"
            )
        if name in ROOM_OPTIONS or name in parameters:
            continue
        if not takes_any_name:
            close = difflib.get_close_matches(str(name), [*parameters, *ROOM_OPTIONS], n=1)
            hint = f". Did you mean {close[0]!r}?" if close else ""
            return f"{name!r} is none of its arguments, and does not describe the room{hint}"
        # **options would swallow a misspelt name without a word.
        close = difflib.get_close_matches(str(name), [*parameters, *ROOM_OPTIONS], n=1, cutoff=0.85)
        if close:
            return (
                f"{name!r} looks misspelt. Did you mean {close[0]!r}? "
                "If it is a name of your own, make it an argument of the function"
            )
    try:
        signature.bind(
            "network", "seed", **{name: None for name in names if name not in ROOM_OPTIONS}
        )
    except TypeError as error:
        return (
            f"it is called as f(network, seed, **options), with the options of the sweep: {error}"
        )
    return None


def _names_after_network_and_seed(signature: inspect.Signature) -> list[str]:
    starred = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
    names = [name for name, each in signature.parameters.items() if each.kind not in starred]
    return names[2:]
