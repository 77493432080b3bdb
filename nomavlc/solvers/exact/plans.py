"""The best plan, given each LED's table from `bundles.py`.

Four LEDs have 78 million plans for 15 subcarriers, so we go through them depth first, choosing the
counts from the last pattern down. No LED can do better than if it had the subcarriers that are left
all to itself. If even that would not beat the best plan so far, all that lies deeper is skipped.
"""

import numpy as np

from nomavlc_core.support.jit import allocating_kernel

from .codes import Codebook, rank_of_code


@allocating_kernel
def best_plan(book: Codebook, tables: np.ndarray, unit_codes: np.ndarray) -> np.ndarray:
    """The counts of the patterns that are best for the lowest LED; zeros if none serve all.

    `unit_codes[led, pattern]` is what one subcarrier of a pattern adds to the code of that LED.
    """
    n_leds, n_patterns = unit_codes.shape
    plan, best = np.zeros(n_patterns, np.int64), np.zeros(n_patterns, np.int64)
    left = np.full(n_patterns + 1, len(book.n_within) - 1)  # after the counts from a pattern up
    code = np.zeros((n_patterns + 1, n_leds), np.int64)  # of the bundles that those counts make
    best_nats = 0.0
    pattern = n_patterns - 1
    left[pattern] = -1
    while pattern < n_patterns:
        left[pattern] += 1  # so the count falls from all that there are
        plan[pattern] = left[pattern + 1] - left[pattern]
        if plan[pattern] < 0:
            pattern += 1
            continue
        most_nats = np.inf
        for led in range(n_leds):
            code[pattern, led] = code[pattern + 1, led] + plan[pattern] * unit_codes[led, pattern]
            at_best = code[pattern, led]
            if pattern >= (1 << led):  # some lower pattern still has this LED
                at_best += left[pattern] * book.unit_codes[0]
            most_nats = min(most_nats, tables[led, rank_of_code(book, at_best)])
        if most_nats <= best_nats * (1 + 1e-10):
            continue
        if pattern == 0:  # the plan is full, since a smaller count could not beat the first
            best, best_nats = plan.copy(), most_nats
        else:
            pattern -= 1
            left[pattern] = -1
    return best
