"""Tabu search, which the paper uses to check its annealing (Section V-A)."""

from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._jit import drawing_kernel
from .draws import batches, new_draw
from .objective import PenalisedSearch, Search, keep, known_ceiling, neighbour, take_back, try_move
from .state import beats


@dataclass(frozen=True)
class Tabu(PenalisedSearch):
    """Settings of tabu search, on annealing's objective and move.

    Each step draws `candidates` neighbours and moves to the best, even if it is worse, unless it
    is one of the last `list_length` solutions visited. Every candidate counts as an evaluation.
    """

    list_length: int = 10
    candidates: int = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.integer("list_length", self.list_length, 1, 10_000)
        _checks.integer("candidates", self.candidates, 1, 10_000)

    def run(self, search: Search, rng: np.random.Generator, trace: np.ndarray) -> None:
        """Spend the budget. `trace`, unless empty, gets the objective after each evaluation."""
        visited = np.full(self.list_length, search.signature[0])  # newest first
        for steps in batches(self.evaluations, search.best.size, self.candidates):
            _tabu(search, visited, int(self.candidates), rng, len(steps), trace[steps.start :])


@drawing_kernel
def _tabu(
    search: Search,
    visited: np.ndarray,
    candidates: int,
    rng: np.random.Generator,
    steps: int,
    trace: np.ndarray,
) -> None:
    for first in range(0, steps, candidates):
        last = min(first + candidates, steps)
        best_value, best_draw = -np.inf, -1
        for step in range(first, last):
            if len(trace):
                trace[step] = search.scores[0]
            draw = new_draw(rng)
            move, _ = neighbour(search, draw)
            is_tabu = False
            for index in range(len(visited)):
                is_tabu |= visited[index] == move.signature
            if is_tabu or known_ceiling(search, move) < best_value:
                continue
            value = try_move(search, move, best_value)
            if value >= best_value:
                take_back(search, move)
                if beats(value, best_value):
                    best_value, best_draw = value, draw
        if best_draw >= 0:
            move, _ = neighbour(search, best_draw)
            try_move(search, move, -np.inf)
            keep(search, move, best_value)
            if len(trace):
                trace[last - 1] = best_value
            for index in range(len(visited) - 1, 0, -1):
                visited[index] = visited[index - 1]
            visited[0] = move.signature
