"""Running the line-by-line searches on Eq. (27), or on a user's own objective.

They are kernels, kept on disk. An objective in numba reaches them by its address, so it is all that
a new process compiles. For one in plain Python, the same code runs as Python.
"""

import functools
import inspect
import math
import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted

from nomavlc_core.annealing import CoolingSchedule, anneal
from nomavlc_core.objective import Landscape, penalised_minimum
from nomavlc_core.support.jit import allocating_kernel, compilable
from nomavlc_core.tabu import TabuRules, tabu_search

from ..own_functions import name_of
from .plain_rates import PlainModel, plain_rates

OwnObjective = Callable[[np.ndarray], float]

_OWN_TYPE = numba.types.FunctionType(numba.float64(numba.float64[::1]))
# Stands for minus infinity, as from the logarithm of a rate of zero. A search takes differences.
_LOWEST = -1e300


class _Scoring(NamedTuple):
    """Where the rates come from, and what to make of them; None is Eq. (27)."""

    model: PlainModel
    own: OwnObjective | None


def run_plain(search: Any, own: OwnObjective | None, *arguments: object) -> np.ndarray:
    """The best allocation that `plain_annealing` or `plain_tabu` finds."""
    if own is None:
        return search(None, *arguments)
    if not is_jitted(own):
        return inspect.unwrap(search)(_returning_a_number(own), *arguments)
    # Left to itself, numba would give each function a type of its own, and compile again for it.
    for_any_objective = search.compile((_OWN_TYPE, *map(numba.typeof, arguments)))
    return for_any_objective(_returning_a_float(own), *arguments)


@allocating_kernel
def plain_annealing(
    own: OwnObjective | None,
    model: PlainModel,
    land: Landscape,
    start: np.ndarray,
    schedule: CoolingSchedule,
    trace: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Algorithm 4."""
    return anneal(_objective, _scored_by(own, model, land), start, schedule, trace, rng)


@allocating_kernel
def plain_tabu(
    own: OwnObjective | None,
    model: PlainModel,
    land: Landscape,
    start: np.ndarray,
    rules: TabuRules,
    trace: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Tabu search."""
    return tabu_search(_objective, _scored_by(own, model, land), start, rules, trace, rng)


@compilable
def _scored_by(own: OwnObjective | None, model: PlainModel, land: Landscape) -> Landscape[_Scoring]:
    """The same landscape, with a `_Scoring` in place of its model."""
    return Landscape(_Scoring(model, own), *land[1:])


@compilable
def _objective(land: Landscape[_Scoring], allocation: np.ndarray) -> float:
    rates_mbps = plain_rates(land.model.model, land.pairs, allocation)
    return _value_of(rates_mbps, land, land.model.own)


@compilable
def _value_of(rates_mbps: np.ndarray, land: Landscape, own: OwnObjective | None) -> float:
    """As an argument, `own` lets numba compile just one of the branches."""
    if own is None:
        penalties = land.spread_limit, land.starvation_penalty, land.spread_penalty
        return penalised_minimum(rates_mbps, land.pairs, *penalties)
    value = own(rates_mbps)
    if math.isnan(value) or value == math.inf:
        raise ValueError(
            "the objective returned NaN or +inf. It must give a number for any rates, "
            "zeros included; -inf is allowed"
        )
    return max(value, _LOWEST)


@functools.lru_cache(maxsize=32)
def _returning_a_float(own: OwnObjective) -> OwnObjective:
    """A numba objective with just the signature that the kernels call, whatever its own is."""
    return numba.njit(_OWN_TYPE.signature)(lambda rates_mbps: own(rates_mbps))


def _returning_a_number(own: OwnObjective) -> OwnObjective:
    def checked(rates_mbps: np.ndarray) -> float:
        value = own(rates_mbps)
        if not isinstance(value, numbers.Real):
            raise TypeError(f"objective {name_of(own)} must return one number, got {value!r}")
        return float(value)

    return checked
