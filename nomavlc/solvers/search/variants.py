"""The searches under readings of the paper that `solve` does not offer, for its model only."""

from dataclasses import dataclass

import numpy as np

from nomavlc_core.objective import Landscape, first_allocation
from nomavlc_core.sinr import RateModel
from nomavlc_core.tuned.moves import Search

from ..protocol import Problem
from .base import PenalisedSearch
from .settings import Annealing, Tabu


@dataclass(frozen=True)
class _OtherSearch(PenalisedSearch):
    any_of_k: bool = False  # X has K columns, of which each LED uses at most K/2 − 1
    ordered: bool = False  # the tabu list tells apart two orders of the same subcarriers
    moves_to_best: bool = True  # Algorithm 5 as printed records a new best, and stays behind

    def landscape(self, problem: Problem) -> Landscape[RateModel]:
        land = super().landscape(problem)
        if self.any_of_k:
            noise = np.ones(problem.network.scenario.n_subcarriers)
            land = land._replace(model=land.model._replace(noise=noise))
        return land._replace(order_matters=self.ordered, moves_to_best=self.moves_to_best)

    def first_allocation(self, land: Landscape[RateModel], rng: np.random.Generator) -> np.ndarray:
        if not self.any_of_k:
            return super().first_allocation(land, rng)
        n_columns = len(land.model.noise)
        n_active = n_columns // 2 - 1
        start = np.full((len(land.first), n_columns), -1)
        narrow = land._replace(model=land.model._replace(noise=np.ones(n_active)))
        start[:, :n_active] = first_allocation(narrow, rng)
        return rng.permuted(start, axis=1)

    def new_search(self, land: Landscape, start: np.ndarray, shares: np.ndarray | None) -> Search:
        search = super().new_search(land, start, shares)
        if not self.any_of_k:
            return search
        return search._replace(most_active=start.shape[1] // 2 - 1)


@dataclass(frozen=True)
class OtherAnnealing(_OtherSearch, Annealing):
    """Annealing under another reading of its move or of Algorithm 5."""


@dataclass(frozen=True)
class OtherTabu(_OtherSearch, Tabu):
    """Tabu search under another reading of its move or its list."""
