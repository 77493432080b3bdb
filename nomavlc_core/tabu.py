"""Tabu search, with which the paper checks its annealing (Section V-A).

The paper gives only the lengths of its two lists. `Tabu(plain=True)` runs this definition, and
`tuned/tuned_tabu.py` takes the same steps faster.
"""

from typing import NamedTuple

import numpy as np

from .annealing import Scored
from .objective import Landscape, Objective, neighbour
from .support.draws import beats, new_draw
from .support.jit import compilable


class TabuRules(NamedTuple):
    """The lengths of the paper's two lists."""

    list_length: int  # the allocations visited last, which are tabu
    candidates: int  # the neighbours that each step draws


@compilable
def tabu_search(
    objective: Objective,
    land: Landscape,
    start: np.ndarray,
    rules: TabuRules,
    trace: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Move to the best of a few neighbours, even a worse one, unless it was visited lately.

    `trace` is as in `anneal`. Returns the best allocation.
    """
    current = best = Scored(start, objective(land, start))
    visited = [start] * rules.list_length
    trace[0] = current.value
    for first in range(1, len(trace), rules.candidates):
        last = min(first + rules.candidates, len(trace))
        chosen = Scored(start, -np.inf)
        for evaluation in range(first, last):
            allocation, _ = neighbour(land, current.allocation, new_draw(rng))
            new = Scored(allocation, objective(land, allocation))
            if beats(new.value, chosen.value) and not is_tabu(land, allocation, visited):
                chosen = new
            trace[evaluation] = current.value
        if chosen.value > -np.inf:
            current = chosen
        if beats(current.value, best.value):
            best = current
        trace[last - 1] = current.value
        # The list ages even if every candidate was on it, or it could wall the search in for good.
        # Not pop(0) and append, with which numba frees an array twice; and it has no starred lists.
        visited = visited[1:] + [current.allocation]  # noqa: RUF005
    return best.allocation


@compilable
def is_tabu(land: Landscape, allocation: np.ndarray, visited: list[np.ndarray]) -> bool:
    """Whether the allocation was visited, perhaps with subcarriers that are alike exchanged."""
    for old in visited:
        if land.order_matters:
            if (old == allocation).all():
                return True
        elif have_same_columns(old, allocation):
            return True
    return False


@compilable
def have_same_columns(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether each column of one allocation occurs just as often in the other."""
    for column in one.T:
        times_in_one = times_in_other = 0
        for k in range(one.shape[1]):
            times_in_one += int((one[:, k] == column).all())
            times_in_other += int((other[:, k] == column).all())
        if times_in_one != times_in_other:
            return False
    return True
