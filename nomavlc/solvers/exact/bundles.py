"""The best allocation for given pairs, by dynamic programming over each LED's bundles.

A *table* gives a rate for each bundle of `codes.py`. We fill one for each pair, and add them up
pair by pair, trying every sum of a bundle for that pair and one for those before it. That gives the
lowest rate of a whole LED on any bundle, and `plans.py` then finds the plan that is best for all.

For four LEDs and K above 18 there are too many sums. But only allocations that beat the best rate
so far, the *target*, matter. A bundle that beats it still does so with a subcarrier more, so it is
enough to add up those from which no subcarrier can be spared, and they are few. That gives a better
allocation, though perhaps not the best, or proves that there is none.
"""

import time
from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel
from nomavlc_core.support.jit import inlined, kernel

from .codes import Codebook, codebook, rank_of_code
from .patterns import PairOnPatterns, allocation_of, bundle_nats, pair_on_patterns, patterns_of
from .plans import best_plan

_MARGIN = 1e-8  # a rate counts as better only by this much, which is more than its rounding


class _Goal(NamedTuple):
    """Which rates are told apart."""

    target_nats: float  # a rate that does not beat this counts as zero
    enough_nats: float  # a bundle that beats this is not worth making larger


class _Table(NamedTuple):
    """It has the bundles of up to some number of subcarriers, by rank."""

    nats: np.ndarray  # a rate that each is known to reach
    is_useful: np.ndarray  # whether it does better than all the smaller ones within it


def best_allocation(
    model: RateModel, pairs: np.ndarray, to_beat_nats: float | None = None, deadline: float = np.inf
) -> np.ndarray | None:
    """The best allocation; or, given a rate to beat, any that does so. None if there is none.

    Raises TimeoutError soon after `deadline`, on the clock of `time.monotonic`.
    """
    goal = _Goal(0.0, np.inf)
    if to_beat_nats is not None:
        goal = _Goal(to_beat_nats * (1 + _MARGIN), enough_nats=0.0)
    leds = np.unique(pairs[:, 0])
    n_subcarriers = len(model.noise)
    book = codebook(len(leds), n_subcarriers)
    active = patterns_of(leds, len(model.snr))

    tables = []
    summands = {}  # by row: the table of the pairs before it, and its own
    for led in leds:
        rows = np.flatnonzero(pairs[:, 0] == led).tolist()
        own_pairs = [pair_on_patterns(model, pairs, row, active) for row in rows]
        needs = [_fewest_subcarriers(pair, goal, n_subcarriers) for pair in own_pairs]
        spare = n_subcarriers - sum(needs)
        if spare < 0:
            return None
        most = spare  # no bundle may take what the later pairs need
        so_far = _new_table(book, most)
        so_far.nats[:] = np.inf  # before the first pair, the empty bundle is enough for any rate
        so_far.is_useful[0] = True
        for row, pair, need in zip(rows, own_pairs, needs, strict=True):
            if time.monotonic() > deadline:
                raise TimeoutError
            own = _new_table(book, need + spare)
            _rate_bundles(book, pair, goal, own)
            summands[row] = so_far, own
            most += need
            before, so_far = so_far, _new_table(book, most)
            _add_up(book, before, own, np.flatnonzero(own.is_useful), goal, so_far)
        tables.append(so_far.nats)

    unit_codes = np.zeros(active[leds].shape, np.int64)
    unit_codes[active[leds]] = np.tile(book.unit_codes, len(leds))
    plan = best_plan(book, np.array(tables), unit_codes)
    if not plan.any():
        return None
    bundles = {}
    left_at_led = {led: plan[active[led]] for led in leds}
    for row in reversed(summands):  # undo the sums, the last pair first
        led = pairs[row, 0]
        bundles[row] = _own_part(book, *summands[row], left_at_led[led])
        left_at_led[led] -= bundles[row]
    return allocation_of(active, plan, pairs, bundles)


def _new_table(book: Codebook, most: int) -> _Table:
    return _Table(np.zeros(book.n_within[most]), np.zeros(book.n_within[most], bool))


def _fewest_subcarriers(pair: PairOnPatterns, goal: _Goal, n_subcarriers: int) -> int:
    """What a pair needs even without interference; one more than there are if all are too few."""
    book = codebook(1, n_subcarriers)  # in an LED's first pattern it is alone
    table = _new_table(book, n_subcarriers)
    _rate_bundles(book, pair, goal._replace(enough_nats=0.0), table)
    return int((table.nats == 0).sum())  # the counts from 0 up that are too few


@kernel
def _rate_bundles(book: Codebook, pair: PairOnPatterns, goal: _Goal, table: _Table) -> None:
    """Fill one pair's table."""
    for rank in range(1, len(table.nats)):
        table.nats[rank] = inherited = _best_within(book, table, rank)
        if inherited <= goal.enough_nats:
            nats = bundle_nats(pair, pair.workspace, book.bundles[rank])
            if nats > max(inherited, goal.target_nats):
                table.nats[rank] = nats
                table.is_useful[rank] = True


@kernel
def _add_up(
    book: Codebook, before: _Table, own: _Table, own_ranks: np.ndarray, goal: _Goal, table: _Table
) -> None:
    """Give each sum of two useful bundles the lower of their rates, and so all that contain it."""
    highest_code = book.code[len(table.nats) - 1]
    for first in range(len(before.nats)):
        if before.is_useful[first]:
            for second in own_ranks:
                code = book.code[first] + book.code[second]
                if code > highest_code:
                    break
                rank = rank_of_code(book, code)
                table.nats[rank] = max(table.nats[rank], min(before.nats[first], own.nats[second]))
    for rank in range(1, len(table.nats)):
        inherited = _best_within(book, table, rank)
        table.is_useful[rank] = inherited <= goal.enough_nats and table.nats[rank] > inherited
        table.nats[rank] = max(table.nats[rank], inherited)


@inlined
def _best_within(book: Codebook, table: _Table, rank: int) -> float:
    """The best rate among the bundles that have one subcarrier fewer."""
    nats = 0.0
    for pattern in range(book.one_fewer.shape[1]):
        nats = max(nats, table.nats[book.one_fewer[rank, pattern]])
    return nats


def _own_part(book: Codebook, before: _Table, own: _Table, whole: np.ndarray) -> np.ndarray:
    """The part of a bundle that a pair takes, so that it and those before it do best."""
    ranks = np.flatnonzero(own.is_useful)
    ranks = ranks[(book.bundles[ranks] <= whole).all(axis=1)]
    ranks_left = rank_of_code(book, whole @ book.unit_codes - book.code[ranks])
    lowest_nats = np.minimum(own.nats[ranks], before.nats[ranks_left])
    best = np.argmax(lowest_nats >= lowest_nats.max() * (1 - 1e-10))  # the first of those that tie
    return book.bundles[ranks[best]]
