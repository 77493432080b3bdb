"""Describing a job, and the code that runs it, so that equal descriptions give equal results."""

import pickle
import sys
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from hashlib import sha256
from importlib import import_module
from types import FunctionType
from typing import Any

import numpy as np

from nomavlc_core.support.sources import are_unchanged, digest_of

from .users_code import PACKAGES


def versions() -> dict[str, str]:
    """Of the code that is loaded. Another may round differently, or find another equal optimum."""
    libraries = "numpy", "scipy", "numba", "rustworkx"
    return {name: import_module(name).__version__ for name in libraries} | {
        "HiGHS": import_module("highspy").Highs().version(),
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "nomavlc": digest_of(*PACKAGES) if are_unchanged(*PACKAGES) else "edited",
    }


def describe(thing: Any, describe_users: Callable[[object], object] | None) -> object:
    """`thing` as nested plain values. `describe_users` gets each part that is not ours or plain."""
    if thing is None or type(thing) in (bool, int, float, str):
        return thing
    if isinstance(thing, str) and _is_ours(type(thing)):  # a scenario's `sic`, if nobody chose it
        # Only a user's code could tell it from a chosen one, by making a copy under another link.
        return str(thing) if describe_users is None else (type(thing).__name__, str(thing))
    if (type(thing) is np.ndarray or isinstance(thing, np.generic)) and not thing.dtype.hasobject:
        return type(thing).__name__, str(thing.dtype), thing.shape, sha256(thing.tobytes()).digest()
    if type(thing) in (dict, tuple, list):
        parts = thing.items() if type(thing) is dict else thing
        return type(thing).__name__, [describe(part, describe_users) for part in parts]
    if is_dataclass(thing) and _is_ours(type(thing)):
        values = [getattr(thing, field.name) for field in fields(thing)]
        return type(thing).__name__, describe(values, describe_users)
    if isinstance(thing, FunctionType) and _is_ours(thing):
        return "function", thing.__module__, thing.__name__
    if describe_users is None:
        raise pickle.PicklingError
    return "user's", describe_users(thing)


def _is_ours(thing: type | FunctionType) -> bool:
    """A user's wrapper may borrow the name of our function, but is not found under it."""
    module = str(thing.__module__)
    is_found = getattr(sys.modules.get(module), thing.__name__, None) is thing
    return is_found and module.partition(".")[0] in PACKAGES
