"""The tuned form of `objective.py`: a neighbour is tried in place, and dropped if it must fail.

The search says what objective a neighbour has to reach, the *threshold*. Most neighbours cannot,
and two shortcuts find that out early. The objective is given up as soon as the rates known so far
put it below the threshold. And since a cold search proposes the same few neighbours again and
again, each allocation has a hash, its *signature*, under which a small table remembers a ceiling
on its objective. A move whose ceiling is too low is refused without being made.
"""

from typing import NamedTuple

import numpy as np

from ..objective import Landscape, next_holder
from ..sinr import count_members
from ..support.draws import beats, pick
from ..support.jit import inlined, unsigned
from .fast_rates.hashing import PAIRS, random_codes, scramble, subcarrier_codes
from .fast_rates.memo import compute_next, look_up, rate_without
from .fast_rates.state import State, assign, copy_into, load, new_state

_CEILING_SLOTS = 2**12


class Search(NamedTuple):
    """A search in progress. A tuple cannot change, so a number that does is an array of one."""

    state: State
    current_value: np.ndarray  # c_current; NaN before the start
    best_value: np.ndarray  # c_best
    best: np.ndarray  # X_best
    land: Landscape  # without its model, which `state` has in another form
    most_active: int  # constraint (7); it binds only under the reading that gives X K columns
    penalty_per_starved_user: float

    # The signature is the sum of the scrambled hashes of the allocation's columns.
    pair_code: np.ndarray  # (P + 1,): zero for idle
    column_hash: np.ndarray  # (subcarriers,): of who holds the subcarrier at each LED
    signature: np.ndarray  # of X_current
    seen_signature: np.ndarray  # (_CEILING_SLOTS,)
    seen_ceiling: np.ndarray


class Move(NamedTuple):
    """A neighbour: an LED's subcarrier k goes from the old pair to the new (either may be −1)."""

    led: int
    k: int
    old: int
    new: int
    column_hash: np.uint64  # these two as they are after the move
    signature: np.uint64


def new_search(land: Landscape, start: np.ndarray, shares: np.ndarray | None = None) -> Search:
    """A search from `start`. If the subcarriers are alike, their order is not in a signature."""
    state = new_state(land.model, land.pairs, shares)
    pair_code = np.append(random_codes(len(land.pairs), PAIRS), np.uint64(0))
    holders = np.bitwise_xor.reduce(pair_code[start] * state.led_code[:, None], axis=0)
    return Search(
        state=state,
        current_value=np.full(1, np.nan),
        best_value=np.full(1, -np.inf),
        best=start.copy(),
        land=land._replace(model=None),
        most_active=start.shape[1],
        penalty_per_starved_user=land.starvation_penalty / land.model.snr.shape[1],
        pair_code=pair_code,
        column_hash=holders ^ subcarrier_codes(start.shape[1], land.order_matters),
        signature=np.zeros(1, np.uint64),
        seen_signature=np.zeros(_CEILING_SLOTS, np.uint64),
        seen_ceiling=np.full(_CEILING_SLOTS, np.inf),
    )


@inlined
def has_begun(search: Search) -> bool:
    """Whether the start has been scored."""
    return not np.isnan(search.current_value[0])


@inlined
def begin(search: Search) -> Move:
    """Load the start. Returns the move that changes nothing, for the caller to score and keep."""
    load(search.state, search.land.pairs, search.best)
    search.current_value[0] = -np.inf
    led = search.land.leds[0]
    holder = search.best[led, 0]
    return Move(led, 0, holder, holder, search.column_hash[0], search.signature[0])


@inlined
def propose(search: Search, draw: int) -> tuple[Move, int]:
    """`objective.neighbour` as a move that is not yet made, and the random bits left in `draw`."""
    land, allocation = search.land, search.state.allocation
    index, draw = pick(draw, len(land.leds))
    led = land.leds[unsigned(index)]
    k, draw = pick(draw, allocation.shape[1])
    row, column = unsigned(led), unsigned(k)
    old = allocation[row, column]
    new, draw = next_holder(old, land.first[row], land.last[row], land.may_idle, draw)
    if search.most_active < allocation.shape[1] and old < 0 and _is_full(search, row):
        new = -1

    old_hash = search.column_hash[column]
    led_code = search.state.led_code[row]
    new_hash = old_hash ^ (search.pair_code[old] * led_code) ^ (search.pair_code[new] * led_code)
    signature = search.signature[0] - scramble(old_hash) + scramble(new_hash)
    return Move(led, k, old, new, new_hash, signature), draw


@inlined
def _is_full(search: Search, led: int) -> bool:
    """Whether the LED is already active on as many subcarriers as constraint (7) allows."""
    active = 0
    for k in range(search.state.allocation.shape[1]):
        active += search.state.allocation[led, k] >= 0
    return active >= search.most_active


@inlined
def known_ceiling(search: Search, move: Move) -> float:
    """What the objective after a move cannot exceed, going by what has been seen before."""
    ceiling = np.inf
    if move.old != move.new:  # the objective is at most the rate of the pair that loses out
        loser_mbps = rate_without(search.state, move.old, move.k)
        ceiling = loser_mbps if loser_mbps > 0 else -search.penalty_per_starved_user
    slot = move.signature % np.uint64(_CEILING_SLOTS)
    seen = search.seen_ceiling[slot] if search.seen_signature[slot] == move.signature else np.inf
    return min(ceiling, seen)


@inlined
def try_move(search: Search, move: Move, threshold: float) -> float:
    """Make the move and return its objective; then `keep` it or `take_back`.

    Below the threshold, the value is only a ceiling on the objective.
    """
    assign(search.state, move.led, move.k, move.new)
    value = _objective(search, threshold)
    slot = move.signature % np.uint64(_CEILING_SLOTS)
    search.seen_signature[slot] = move.signature
    search.seen_ceiling[slot] = value
    return value


@inlined
def take_back(search: Search, move: Move) -> None:
    """Undo a move that `try_move` made."""
    assign(search.state, move.led, move.k, move.old)


@inlined
def keep(search: Search, move: Move, value: float) -> None:
    """Take a move that `try_move` made as the current solution, and as the best if it is."""
    search.column_hash[move.k] = move.column_hash
    search.signature[0] = move.signature
    search.current_value[0] = value
    if beats(value, search.best_value[0]):
        record_as_best(search, value)


@inlined
def record_as_best(search: Search, value: float) -> None:
    """Note the allocation as it stands after `try_move`."""
    search.best_value[0] = value
    copy_into(search.best, search.state.allocation)


@inlined
def _objective(search: Search, threshold: float) -> float:
    """Eq. (27). Further rates can only lower it, so it stops once it is below the threshold."""
    land, state = search.land, search.state
    lowest, highest, n_unknown = look_up(state)
    done = 0
    while True:
        lowest = max(lowest, 0.0)  # below zero it is a count; see `memo.py`
        spread = (highest - lowest) / highest if highest > 0 else 0.0
        value = lowest - land.spread_penalty * max(spread - land.spread_limit, 0.0)
        ceiling = value - search.penalty_per_starved_user if lowest == 0 else value
        if ceiling < threshold:
            return ceiling
        if done == n_unknown:
            break
        new_lowest, new_highest, done = compute_next(state, state.workspace, done, n_unknown)
        lowest = min(lowest, new_lowest)
        highest = max(highest, new_highest)
    if lowest == 0:
        value -= search.penalty_per_starved_user * _count_starved_users(state)
    return value


@inlined
def _count_starved_users(state: State) -> int:
    starved = 0
    for pair in range(len(state.pairs)):
        if state.rate_mbps[pair] <= 0:
            n_served = int(-state.rate_mbps[pair])
            starved += count_members(state.pairs, pair) - n_served
    return starved
