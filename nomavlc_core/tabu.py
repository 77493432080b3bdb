"""Tabu search, with which the paper checks its annealing (Section V-A).

The paper gives only the lengths of its two lists. `Tabu(plain=True)` runs this definition, and
solvers/tabu.py takes the same steps faster.
"""

import numpy as np

from ._draws import beats, new_draw
from ._jit import plain
from .annealing import Scored
from .objective import Landscape, RateFunction, neighbour, objective


@plain
def tabu_search(
    rates_of: RateFunction,
    land: Landscape,
    start: np.ndarray,
    lists: tuple[int, int, bool],
    trace: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Move to the best of a few neighbours, even a worse one, unless it was visited lately.

    `lists` is the length of the tabu list, the number of candidates, and whether the order of the
    subcarriers matters. `trace` is as in `anneal`. Returns the best allocation.
    """
    list_length, candidates, ordered = lists
    current = best = Scored(start, objective(rates_of, land, start))
    visited = [start] * list_length
    trace[0] = current.value
    for first in range(1, len(trace), candidates):
        steps, chosen = trace[first : first + candidates], Scored(start, -np.inf)
        for step in range(len(steps)):
            allocation, _ = neighbour(land, current.allocation, new_draw(rng))
            new = Scored(allocation, objective(rates_of, land, allocation))
            is_tabu = False
            for old in visited:
                is_tabu |= is_same(allocation, old, ordered)
            if not is_tabu and beats(new.value, chosen.value):
                chosen = new
            steps[step] = current.value
        if chosen.value > -np.inf:
            current = chosen
        if beats(current.value, best.value):
            best = current
        steps[-1] = current.value
        # The list ages even if every candidate was on it, or it could wall the search in for good.
        visited = visited[1:] + [current.allocation]  # noqa: RUF005 (numba has no starred lists)
    return best.allocation


@plain
def is_same(one: np.ndarray, other: np.ndarray, ordered: bool) -> bool:
    """Whether two allocations are equal: if not `ordered`, in some order of their subcarriers."""
    if ordered:
        return (one == other).all()
    for k in range(one.shape[1]):
        surplus = 0
        for n in range(one.shape[1]):
            surplus += int((one[:, n] == one[:, k]).all()) - int((other[:, n] == one[:, k]).all())
        if surplus:
            return False
    return True
