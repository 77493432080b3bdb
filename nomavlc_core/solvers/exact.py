"""The proven optimum of the subcarrier allocation for given pairs.

Call the set of LEDs that are active on a subcarrier its pattern. Once it is fixed how many
subcarriers have each pattern, the LEDs no longer affect one another. So tabulate, for each LED
and each vector of pattern counts, the best minimum rate of its pairs; then scan every way to give
the subcarriers patterns.
"""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._jit import kernel
from ..network import Network
from ..power import Links, pair_links
from .newton import max_min_nats
from .state import beats

# The most data subcarriers K/2 − 1 in reach, by the number of LEDs that have users.
_REACH = {1: 1_023, 2: 63, 3: 15, 4: 8}


@dataclass(frozen=True)
class Exact:
    """The exact solver. It has no settings."""


def in_reach(n_leds: int, width: int) -> bool:
    """Whether the tables fit, for this many LEDs with users and data subcarriers."""
    return width <= _REACH.get(n_leds, 0)


def check_reach(n_leds: int, width: int) -> None:
    """Refuse a size that is out of reach."""
    if not in_reach(n_leds, width):
        reach = ", ".join(f"K ≤ {2 * most + 2} with L = {leds}" for leds, most in _REACH.items())
        raise ValueError(
            f"solver='exact' reaches {reach}; got {n_leds} LEDs with users and "
            f"n_subcarriers={2 * width + 2}. Use upper_bound(network, pairs) to bound the optimum"
        )


def patterns_of(leds: np.ndarray, n_leds: int) -> np.ndarray:
    """(L, 2^len(leds) − 1) booleans: each column is one non-empty set of `leds`."""
    active = np.zeros((n_leds, 2 ** len(leds) - 1), bool)
    active[leds] = np.arange(1, 2 ** len(leds)) >> np.arange(len(leds))[:, None] & 1
    return active


class _Tables(NamedTuple):
    """What depends only on the size. A vector counts an LED's subcarriers by pattern."""

    vectors: np.ndarray  # every vector with a total of at most K/2 − 1, by rising total
    taken: np.ndarray  # every split: vectors[taken] + vectors[left] = vectors[whole]
    left: np.ndarray
    whole: np.ndarray
    plans: np.ndarray  # (plans, LEDs): each LED's vector under each choice of patterns
    plan_counts: np.ndarray  # (plans, patterns)


def _vectors(length: int, most: int) -> np.ndarray:
    """All count vectors with a total of at most `most`, in the order of `_index`."""
    sums = itertools.combinations_with_replacement(range(most, -1, -1), length)
    rising = np.fromiter(itertools.chain.from_iterable(sums), np.int16).reshape(-1, length)
    return np.diff(rising[::-1, ::-1], prepend=np.int16(0))


def _index(vectors: np.ndarray, most: int) -> np.ndarray:
    """Each vector's place, by the combinatorial number system."""
    length = vectors.shape[-1]
    place = np.array([[math.comb(s + j, j + 1) for j in range(length)] for s in range(most + 1)])
    return place[vectors.cumsum(axis=-1), np.arange(length)].sum(axis=-1).astype(np.uint32)


@functools.lru_cache(maxsize=4)
def _tables(n_leds: int, width: int) -> _Tables:
    vectors = _vectors(2 ** (n_leds - 1), width)
    totals = vectors.sum(axis=1)
    splits = []
    for total in range(1, width + 1):
        taken, left = np.flatnonzero(totals == total), np.flatnonzero(totals <= width - total)
        whole = _index(vectors[taken, None] + vectors[left], width).ravel()
        splits.append([taken.repeat(len(left)), np.tile(left, len(taken)), whole])
    # An LED that is alone on a subcarrier harms nobody, so no plan leaves a subcarrier dark.
    active = patterns_of(np.arange(n_leds), n_leds)
    counts = _vectors(active.shape[1], width)
    counts = counts[counts.sum(axis=1) == width]
    plans = np.column_stack([_index(counts[:, own], width) for own in active])
    taken, left, whole = np.hstack(splits).astype(np.uint32)
    return _Tables(vectors, taken, left, whole, plans, counts)


def exact_allocation(network: Network, pairs: np.ndarray) -> np.ndarray:
    """An allocation that maximises the minimum rate of these pairs.

    An LED with more pairs than subcarriers is an outage whatever it does; it serves the first ones.
    """
    leds, width = np.unique(pairs[:, 0]), network.scenario.n_data_subcarriers
    check_reach(len(leds), width)
    tables, active = _tables(len(leds), width), patterns_of(leds, network.n_leds)
    links = pair_links(network, pairs, active)
    members = [np.flatnonzero(pairs[:, 0] == led)[:width] for led in leds]
    lowest, choices = np.full(len(tables.plans), np.inf), []
    for led, rows, plans in zip(leds, members, tables.plans.T, strict=True):
        own = np.ix_(rows, active[led])
        best = np.zeros((len(rows) + 1, len(tables.vectors)))
        best[0] = np.inf
        choices.append(np.zeros(best[1:].shape, np.uint32))
        led_links = Links(links.strong[own], links.weak[own], links.leak[rows])
        scratch = np.empty((2, width)), np.empty(len(tables.vectors))
        _tabulate(tables, led_links, best, choices[-1], *scratch)
        np.minimum(lowest, best[-1, plans], out=lowest)

    plan = np.argmax(lowest >= lowest.max() * (1 - 1e-10))  # the first of those that tie
    pattern_of_subcarrier = np.repeat(np.arange(active.shape[1]), tables.plan_counts[plan])
    allocation = np.full((network.n_leds, width), -1)
    for led, rows, splits, vector in zip(leds, members, choices, tables.plans[plan], strict=True):
        for row, split in zip(rows[::-1], splits[::-1], strict=True):
            counts = tables.vectors[tables.taken[split[vector]]]
            for pattern, count in zip(np.flatnonzero(active[led]), counts, strict=True):
                free = np.flatnonzero((pattern_of_subcarrier == pattern) & (allocation[led] < 0))
                allocation[led, free[:count]] = row
            vector = tables.left[split[vector]]
    return allocation


@kernel
def _tabulate(
    tables: _Tables,
    links: Links,
    best: np.ndarray,
    choice: np.ndarray,
    held: np.ndarray,
    nats: np.ndarray,
) -> None:
    """best[j, v]: the highest minimum that one LED's first j pairs reach within vector v."""
    n_pairs = len(links.leak)
    most = held.shape[1] - (n_pairs - 1)  # every other pair needs a subcarrier too
    for pair in range(n_pairs):
        for index in range(len(tables.vectors)):
            count = 0
            for pattern in range(tables.vectors.shape[1]):
                for _ in range(tables.vectors[index, pattern]):
                    held[0, count] = links.strong[pair, pattern]
                    held[1, count] = links.weak[pair, pattern]
                    count += 1
            usable = count if count <= most else 0
            nats[index] = max_min_nats(held[0], held[1], links.leak[pair], usable, 1e-6)
        before, after = best[pair], best[pair + 1]
        for split in range(len(tables.whole)):
            value = min(nats[tables.taken[split]], before[tables.left[split]])
            if beats(value, after[tables.whole[split]]):
                after[tables.whole[split]] = value
                choice[pair, tables.whole[split]] = split
