"""Tabu search as a solver, and its tuned form."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._draws import batches, beats, new_draw
from .._jit import allocating_kernel
from ..objective import Landscape
from ..tabu import tabu_search
from .moves import Search, begin, keep, known_ceiling, neighbour, take_back, try_move
from .scorer import search_rates
from .search import PenalisedSearch
from .state import assign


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

    def run_plain(
        self, land: Landscape, start: np.ndarray, trace: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """The definition."""
        lists = int(self.list_length), int(self.candidates), not land.model[0].is_flat
        return tabu_search(search_rates, land, start, lists, trace, rng)

    def run_tuned(self, search: Search, trace: np.ndarray, rng: np.random.Generator) -> None:
        """The same steps."""
        visited = np.full(self.list_length, search.signature[0])  # newest first
        for steps in batches(self.evaluations, search.best.size, self.candidates):
            _tabu(search, visited, int(self.candidates), rng, len(steps), trace[steps.start :])


@allocating_kernel
def _tabu(
    search: Search,
    visited: np.ndarray,
    candidates: int,
    rng: np.random.Generator,
    steps: int,
    trace: np.ndarray,
) -> None:
    if math.isnan(search.scores[0]):
        move = begin(search)
        keep(search, move, try_move(search, move, -np.inf))
    if len(trace):
        trace[0] = search.scores[0]
    for first in range(0, steps, candidates):
        last = min(first + candidates, steps)
        best_value, best_draw = -np.inf, -1
        for step in range(first, last):
            if len(trace):
                trace[1 + step] = search.scores[0]
            draw = new_draw(rng)
            move, _ = neighbour(search, draw)
            if known_ceiling(search, move) < best_value:
                continue
            is_tabu = False
            for index in range(len(visited)):
                is_tabu |= visited[index] == move.signature
            if not is_tabu:
                value = try_move(search, move, best_value)
                take_back(search, move)
                if beats(value, best_value):
                    best_value, best_draw = value, draw
        if best_draw >= 0:
            move, _ = neighbour(search, best_draw)
            assign(search.state, move.led, move.k, move.new)
            keep(search, move, best_value)
            if len(trace):
                trace[last] = best_value
        for index in range(len(visited) - 1, 0, -1):
            visited[index] = visited[index - 1]
        visited[0] = search.signature[0]
