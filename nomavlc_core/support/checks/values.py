"""Checks of single values and of plain arrays."""

import difflib
import inspect
import math
import numbers
import reprlib
from collections.abc import Iterable
from typing import Any, cast

import numpy as np


def one_value(value: object) -> object:
    """A NumPy number, or the 1 × 1 array that MATLAB makes of one, as a Python number."""
    return value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value


def real(name: str, value: object, low: float, high: float, *, exclusive: bool = False) -> float:
    """The value as a float in [low, high], or in (low, high) if `exclusive`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {reprlib.repr(value)}")
    number = cast(float, value)
    if exclusive and not low < number < high:
        raise ValueError(f"{name} must be above {low:g} and below {high:g}, got {value}")
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, got {value}")
    return float(value)


def integer(name: str, value: object, low: int, high: int) -> int:
    """The value as an int in [low, high]. A whole float, as from MATLAB or np.linspace, will do."""
    value = one_value(value)
    if isinstance(value, float) and math.isfinite(value) and math.isclose(value, round(value)):
        value = round(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, got {reprlib.repr(value)}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low:,} to {high:,}, got {value}")
    return int(value)


def integer_field(frozen: object, name: str, low: int, high: int) -> None:
    """Check a field of a frozen dataclass, and keep it as an int."""
    object.__setattr__(frozen, name, integer(name, getattr(frozen, name), low, high))


def flag(name: str, value: object) -> bool:
    """The value as a bool; text such as "false" is refused."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {reprlib.repr(value)}")
    return bool(value)


def choice(name: str, value: object, allowed: Iterable[str]) -> str:
    """The value if it is one of `allowed`; otherwise an error that suggests the nearest."""
    options = list(allowed)
    if isinstance(value, str) and value in options:
        return str(value)
    close = difflib.get_close_matches(str(value).lower(), options, n=1)
    hint = f". Did you mean {close[0]!r}?" if close else ""
    listed = ", ".join(map(repr, options))
    raise ValueError(f"{name} must be one of {listed}; got {reprlib.repr(value)}{hint}")


def instance(name: str, value: object, kind: type) -> None:
    """Refuse a value that is not a `kind`."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, got {type(value).__name__}")


def finite_array(name: str, value: object) -> np.ndarray:
    """A float copy of an array of real, finite numbers."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO":  # not text, truth values or complex numbers
            raise TypeError
        if value is None:  # which would become NaN
            raise TypeError
        array = array.astype(float, order="C")
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a rectangular array of real numbers, got {reprlib.repr(value)}"
        ) from None
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(f"{name}{index or ''} is {array[tuple(index)]}; it must be finite")
    return array


def as_vector(array: np.ndarray) -> np.ndarray:
    """MATLAB's row or column with one axis, and its 1 × 1 with none. Any other array as it is."""
    return array.squeeze() if array.ndim == 2 and 1 in array.shape else array


def index_array(name: str, value: object) -> np.ndarray:
    """An int64 copy of an array of whole numbers."""
    array = finite_array(name, value)
    wrong = (array != np.round(array)) | (np.abs(array) > 2**31)
    if wrong.any():
        raise ValueError(f"{name} must hold whole-number indices, got {array[wrong][0]}")
    return array.astype(np.int64)


def hide_private_parameters(function: Any) -> None:
    """Keep them out of the signature that help(), Jupyter and the reference show."""
    signature = inspect.signature(function)
    public = [each for each in signature.parameters.values() if not each.name.startswith("_")]
    function.__signature__ = signature.replace(parameters=public)
