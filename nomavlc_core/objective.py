"""What the searches maximise, Eq. (27), and the neighbour that they try."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .sinr import RateModel
from .support.draws import pick
from .support.jit import compilable, inlined

SPREAD_LIMIT = 0.5  # C, for which the paper gives no value
STARVATION_PENALTY = 1e5  # P₁
SPREAD_PENALTY = 10.0  # P₂

Model = TypeVar("Model")  # what the rates are computed from, such as the `RateModel` of `sinr.py`


class Landscape(NamedTuple, Generic[Model]):
    """The allocations X of Eq. (16) that are open to a search, and what Eq. (27) makes of them."""

    model: Model
    pairs: np.ndarray
    leds: np.ndarray  # the LEDs that have pairs
    first: np.ndarray  # (L,): an LED's pairs are the rows from first[led] to before last[led]
    last: np.ndarray
    spread_limit: float = SPREAD_LIMIT
    starvation_penalty: float = STARVATION_PENALTY
    spread_penalty: float = SPREAD_PENALTY
    may_idle: bool = True  # whether an LED may leave a subcarrier unused
    order_matters: bool = False  # whether the subcarriers differ, as under a low-pass LED
    moves_to_best: bool = True  # False is Algorithm 5 as printed, which only records a new best


Objective = Callable[[Landscape[Model], np.ndarray], float]  # what a search maximises over X


@compilable
def penalised_minimum(
    rates: np.ndarray, pairs: np.ndarray, c: float, p1: float, p2: float
) -> float:
    """Eq. (27): the lowest rate, less penalties for users who get nothing and for a wide spread."""
    members = pairs[:, 1:].flatten()
    served = rates[members[members >= 0]]  # a user who sees no LED is in no pair, and past help
    f_min, f_max = served.min(), served.max()  # (17), (24) and (25)
    f_cons = (served == 0).sum() / len(rates)  # (22) and (23)
    f_diff = (f_max - f_min) / f_max - c if f_max > 0 else 0.0  # (26)
    return f_min - p1 * f_cons - p2 * max(f_diff, 0.0)


@compilable
def neighbour(land: Landscape, allocation: np.ndarray, draw: int) -> tuple[np.ndarray, int]:
    """Line 2 of Algorithm 5: a random subcarrier of a random LED changes hands.

    Also returns what is left of the random bits in `draw`.
    """
    index, draw = pick(draw, len(land.leds))
    led = land.leds[index]
    k, draw = pick(draw, allocation.shape[1])
    pair, draw = next_holder(
        allocation[led, k], land.first[led], land.last[led], land.may_idle, draw
    )
    changed = allocation.copy()
    changed[led, k] = pair
    return changed, draw


@inlined
def next_holder(holder: int, first: int, last: int, may_idle: bool, draw: int) -> tuple[int, int]:
    """Which of an LED's pairs gets a subcarrier next, and the rest of the draw."""
    n_pairs = last - first
    if may_idle:  # any pair; but if that one has it already, it falls idle
        index, draw = pick(draw, n_pairs)
        pair = first + index
        if pair == holder:
            pair = -1
    else:  # the move as the paper words it: always another pair, counting on from the holder
        index, draw = pick(draw, n_pairs - 1)
        pair = first + (holder - first + 1 + index) % n_pairs
    return pair, draw


def landscape_of(model: RateModel, pairs: np.ndarray) -> Landscape[RateModel]:
    """The paper's landscape, for pairs sorted by LED. With `comp`, every LED has all the pairs."""
    n_leds = len(model.snr)
    if model.comp:
        first = np.zeros(n_leds, np.int64)
        last = np.full(n_leds, len(pairs))
    else:
        first, last = _own_rows(pairs, n_leds)
    leds = np.flatnonzero(last > first)
    return Landscape(model, pairs, leds, first, last, order_matters=not model.is_flat)


def first_allocation(land: Landscape[RateModel], rng: np.random.Generator) -> np.ndarray:
    """Line 1 of Algorithm 4: each subcarrier goes to one of its LED's own pairs, or idles (−1)."""
    first, last = _own_rows(land.pairs, n_leds=len(land.first))
    n_pairs = (last - first)[:, None]
    n_choices = n_pairs + 1 if land.may_idle else n_pairs
    choice = (rng.random((len(first), len(land.model.noise))) * n_choices).astype(np.int64)
    return np.where(choice < n_pairs, first[:, None] + choice, -1)


def _own_rows(pairs: np.ndarray, n_leds: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each LED's pairs begin and end."""
    leds = np.arange(n_leds)
    return np.searchsorted(pairs[:, 0], leds), np.searchsorted(pairs[:, 0], leds, side="right")
