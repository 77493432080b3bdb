"""Numbering an LED's bundles, so that a table can have an entry for each.

A bundle's *code* holds its running sums in one integer. Running sums add as the bundles do, so
codes add too. With four LEDs there are 8 sums of 4 bits, and the last is the total. The bundle
(1, 0, 2, 0, 0, 0, 0, 0) has the sums 1, 1, 3, 3, ... and so the code 0x33333311.

A bundle's *rank* is its place when all are listed by rising code, and so by rising total.
"""

import functools
import itertools
from typing import Any, NamedTuple

import numpy as np

from nomavlc_core.support.jit import inlined


class Codebook(NamedTuple):
    """All bundles of up to some number of subcarriers, by rank."""

    bundles: np.ndarray  # (bundles, own patterns)
    code: np.ndarray  # (bundles,)
    one_fewer: np.ndarray  # like `bundles`: the rank with one fewer of a pattern; 0 if it has none
    n_within: np.ndarray  # (1 + subcarriers,): how many bundles have at most so many
    unit_codes: np.ndarray  # (own patterns,): the code of one subcarrier of each pattern
    rank_of_half: np.ndarray  # (2, 2**16): what the low and the high half of a code add to the rank


@functools.lru_cache(maxsize=8)
def codebook(n_leds: int, n_subcarriers: int) -> Codebook:
    """For up to four LEDs. With three or four, a sum has room for 15 subcarriers."""
    n_patterns = 2 ** (n_leds - 1)
    bits = max(16 // n_patterns, 4)
    place_values = 1 << (bits * np.arange(n_patterns))
    all_sums = itertools.combinations_with_replacement(range(n_subcarriers + 1), n_patterns)
    sums = np.fromiter(itertools.chain.from_iterable(all_sums), np.int16).reshape(-1, n_patterns)
    sums = sums[np.argsort(sums @ place_values)]
    code = sums @ place_values

    # The codes that share a high half have the first few of all the low halves, with none missing.
    halves = np.arange(2**16)
    of_low_half = np.searchsorted(np.unique(code & 0xFFFF), halves)
    of_high_half = np.searchsorted(code, halves << 16)
    book = Codebook(
        bundles=np.diff(sums, prepend=np.int16(0)),
        code=code,
        one_fewer=np.zeros(sums.shape, np.int32),
        n_within=np.bincount(sums[:, -1]).cumsum(),
        unit_codes=np.tri(n_patterns, dtype=np.int64).T @ place_values,
        rank_of_half=np.array([of_low_half, of_high_half], np.int32),
    )
    for pattern, unit_code in enumerate(book.unit_codes):
        has_some = book.bundles[:, pattern] > 0
        book.one_fewer[has_some, pattern] = rank_of_code(book, code[has_some] - unit_code)
    return book


@inlined
def rank_of_code(book: Codebook, code: Any) -> Any:
    """The rank of a code, or of each in an array."""
    return book.rank_of_half[0, code & 0xFFFF] + book.rank_of_half[1, code >> 16]
