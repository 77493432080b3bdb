"""Starting a search from the solution of a moment ago."""

import numpy as np

from nomavlc_core.constraints import lent_cells
from nomavlc_core.solution import Solution


def inherited_allocation(pairs: np.ndarray, start: Solution, comp: bool) -> np.ndarray:
    """Each LED's j-th pair takes over the subcarriers of its j-th pair before."""
    successor = np.full(len(start.pairs) + 1, -1)  # the last slot keeps an idle cell, −1, idle
    for led in np.unique(pairs[:, 0]):
        old_rows = np.flatnonzero(start.pairs[:, 0] == led)
        new_rows = np.flatnonzero(pairs[:, 0] == led)
        count = min(len(old_rows), len(new_rows))
        successor[old_rows[:count]] = new_rows[:count]
    allocation = successor[start.allocation]
    return allocation if comp else without_lending(pairs, allocation)


def without_lending(pairs: np.ndarray, allocation: np.ndarray) -> np.ndarray:
    """The allocation with every subcarrier idle that an LED lends to another's pair."""
    return np.where(lent_cells(pairs, allocation), -1, allocation)
