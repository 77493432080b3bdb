"""A sweep's axes: for each swept name, its values and the labels that the table gives them."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from nomavlc_core import Solution
from nomavlc_core.optics.luminaire import Luminaire

from ..solvers.own_functions import name_of
from .point import OPTIONS

MAX_POINTS = 100_000
MAX_DROPS = 10_000_000
_TAKE_A_VECTOR = ("power_dbm", "wall_reflectivity", "weights")
_PLAIN = str | float | int | None | list | tuple | np.ndarray | np.generic

Axis = dict[Hashable, object]  # values by label


def labelled_axes(over: Mapping[str, Iterable], realizations: int) -> dict[str, Axis]:
    """The axes of `over`, if the sweep is within the limits."""
    axes = {name: _labelled(name, values) for name, values in over.items()}
    n_points = math.prod(len(axis) for axis in axes.values())
    if n_points > MAX_POINTS or n_points * realizations > MAX_DROPS:
        raise ValueError(
            f"{n_points:,} points of {realizations:,} realizations are past a sweep's limits "
            f"of {MAX_POINTS:,} points and {MAX_DROPS:,} rows"
        )
    return axes


def _labelled(name: str, values: Iterable) -> Axis:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be swept over a list of values, got {values!r}")
    if isinstance(values, np.ndarray) and values.ndim == 2:
        values = _points_of_a_matrix(name, values)
    axis: Axis = {}
    if isinstance(values, Mapping):
        axis.update(values)
    else:
        for value in itertools.islice(values, MAX_POINTS + 1):  # it may be endless
            label = _label(value)
            if label in axis and not isinstance(value, _PLAIN):  # two functions may have one name
                label = f"{label} {len(axis) + 1}"
            if label in axis:
                raise ValueError(f"{name} is swept over {label!r} twice")
            axis[label] = value
    if not axis:
        raise ValueError(f"{name} is swept over no values")
    return axis


def _points_of_a_matrix(name: str, values: np.ndarray) -> np.ndarray:
    """Each row is a point. MATLAB's vectors are matrices too, of one row or of one column."""
    n_rows, n_columns = values.shape
    takes_one_number = name in OPTIONS and name not in _TAKE_A_VECTOR
    if (n_columns == 1 and name in OPTIONS) or (n_rows == 1 and takes_one_number):
        return values.ravel()
    if n_rows == 1 and n_columns > 1:
        raise ValueError(
            f"{name} is swept over a 1 × {n_columns} array. For {n_columns} points pass "
            f"array.ravel(); for one point with {n_columns} values, pass [array[0]]"
        )
    return values


def _label(value: object) -> Hashable:
    if callable(value):
        return name_of(value)
    if isinstance(value, Luminaire):
        return value.name
    if is_dataclass(value) and not isinstance(value, Solution):
        changed = [
            f"{field.name}={_label(getattr(value, field.name))}"
            for field in fields(value)
            if _label(getattr(value, field.name)) != _label(field.default)
        ]
        return f"{type(value).__name__}({', '.join(changed)})"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(_label(part) for part in value)
    if isinstance(value, Hashable) and not isinstance(value, Solution):
        return value
    return repr(value)
