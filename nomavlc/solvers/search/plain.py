"""Running the line-by-line searches on Eq. (27), or on a user's own objective.

They are compiled if the objective can be. For one in plain Python, the same code runs as Python.
"""

import functools
import math
import numbers
from collections.abc import Callable

import numpy as np
from numba.extending import is_jitted

from nomavlc_core.objective import Landscape, Objective, RateFunction, objective
from nomavlc_core.support.jit import compiled

from ..own_functions import name_of

OwnObjective = Callable[[np.ndarray], float]
PlainSearch = Callable[..., np.ndarray]  # `anneal` or `tabu_search`

# Stands for minus infinity, as from the logarithm of a rate of zero. A search takes differences.
_LOWEST = -1e300


def with_objective(
    search: PlainSearch, rates_of: RateFunction, own: OwnObjective | None
) -> PlainSearch:
    """The search, with its first argument filled in."""
    if own is None or is_jitted(own):
        return _compiled(search, rates_of, own)
    return functools.partial(search, _objective_of(rates_of, _returning_a_number(own)))


@functools.lru_cache(maxsize=32)
def _compiled(search: PlainSearch, rates_of: RateFunction, own: OwnObjective | None) -> PlainSearch:
    return functools.partial(compiled(search), compiled(_objective_of(rates_of, own)))


def _objective_of(rates_of: RateFunction, own: OwnObjective | None) -> Objective:
    if own is None:
        return lambda land, allocation: objective(rates_of, land, allocation)

    def own_objective(land: Landscape, allocation: np.ndarray) -> float:
        value = own(rates_of(land.model, land.pairs, allocation))
        if math.isnan(value) or value == math.inf:
            raise ValueError(
                "the objective returned NaN or +inf. It must give a number for any rates, "
                "zeros included; -inf is allowed"
            )
        return max(value, _LOWEST)

    return own_objective


def _returning_a_number(own: OwnObjective) -> OwnObjective:
    def checked(rates_mbps: np.ndarray) -> float:
        value = own(rates_mbps)
        if not isinstance(value, numbers.Real):
            raise TypeError(f"objective {name_of(own)} must return one number, got {value!r}")
        return float(value)

    return checked
