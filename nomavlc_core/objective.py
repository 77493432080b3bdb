"""What the searches maximise, Eq. (27), and the neighbour that they try."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ._draws import pick
from ._jit import plain

# A compiled function (model, pairs, X) -> each user's rate in Mbit/s. Any model will do.
RateFunction = Callable[[Any, np.ndarray, np.ndarray], np.ndarray]


class Landscape(NamedTuple):
    """The allocations X of Eq. (16) that are open to a search, and what Eq. (27) makes of them."""

    model: Any
    pairs: np.ndarray
    leds: np.ndarray  # the LEDs that have pairs
    first: np.ndarray  # (L,): an LED's pairs are the rows from first[led] to before last[led]
    last: np.ndarray
    spread_limit: float  # C
    starvation_penalty: float  # P₁
    spread_penalty: float  # P₂


def pairs_of_leds(pairs: np.ndarray, n_leds: int, comp: bool = False) -> tuple[np.ndarray, ...]:
    """`leds`, `first` and `last`, for pairs sorted by LED. With `comp`, every LED has them all."""
    first, last = (np.searchsorted(pairs[:, 0], np.arange(n_leds), s) for s in ("left", "right"))
    if comp:
        first[:], last[:] = 0, len(pairs)
    return np.flatnonzero(last > first), first, last


def random_allocation(
    first: np.ndarray, last: np.ndarray, width: int, rng: np.random.Generator, idle: bool = True
) -> np.ndarray:
    """Line 1 of Algorithm 4: each subcarrier goes to one of its LED's pairs, or is idle (−1)."""
    counts = (last - first)[:, None]
    choice = (rng.random((len(first), width)) * (counts + idle)).astype(np.int64)
    return np.where(choice < counts, first[:, None] + choice, -1)


@plain
def objective(rates_of: RateFunction, land: Landscape, allocation: np.ndarray) -> float:
    """Eq. (27): the lowest rate, less penalties for users who get nothing and for a wide spread."""
    rates = rates_of(land.model, land.pairs, allocation)
    served = land.pairs[:, 1:].flatten()
    served = rates[served[served >= 0]]  # a user who sees no LED is in no pair, and past help
    f_min, f_max = served.min(), served.max()  # (17), (24) and (25)
    f_cons = (served == 0).sum() / len(rates)  # (22) and (23)
    f_diff = (f_max - f_min) / f_max - land.spread_limit if f_max > 0 else 0.0  # (26)
    return f_min - land.starvation_penalty * f_cons - land.spread_penalty * max(f_diff, 0.0)


@plain
def neighbour(land: Landscape, allocation: np.ndarray, draw: int) -> tuple[np.ndarray, int]:
    """Give a random subcarrier of a random LED to one of its pairs, or idle it if that has it.

    Also returns what is left of the random bits in `draw`.
    """
    index, draw = pick(draw, len(land.leds))
    led = land.leds[index]
    k, draw = pick(draw, allocation.shape[1])
    index, draw = pick(draw, land.last[led] - land.first[led])
    pair = land.first[led] + index
    new = allocation.copy()
    new[led, k] = -1 if allocation[led, k] == pair else pair
    return new, draw
