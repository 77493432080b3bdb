"""Annealing as a solver, and the tuned form of Algorithms 4 and 5."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .. import _checks
from .._draws import batches, new_draw, uniform
from .._jit import allocating_kernel
from ..annealing import anneal
from ..objective import Landscape
from ..solution import Solution
from .moves import Search, begin, keep, known_ceiling, neighbour, take_back, try_move
from .protocol import Problem
from .scorer import search_rates
from .search import PenalisedSearch

# For a warm start, as fractions of the last minimum rate: warm enough to adapt, too cold to forget.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.1, 0.005


@dataclass(frozen=True)
class Annealing(PenalisedSearch):
    """Settings of the paper's search. The defaults are its T₀, α, M and β, in that order."""

    initial_temperature: float = 1.0
    cooling: float = 0.995
    chain_length: int = 50
    chain_growth: float = 1.0005

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.real("initial_temperature", self.initial_temperature, 0, 1e12, exclusive=True)
        _checks.real("cooling", self.cooling, 0, 1, exclusive=True)
        _checks.integer("chain_length", self.chain_length, 1, 10**9)
        _checks.real("chain_growth", self.chain_growth, 1, 10)

    def solve(self, problem: Problem) -> Solution:
        """A warm start cools within its budget, from a temperature that suits the old rates."""
        settings = self
        if problem.start is not None and problem.start.rates_bps.any():
            rates_bps = problem.start.rates_bps
            chains = max(self.evaluations / self.chain_length, 1)
            settings = replace(
                self,
                initial_temperature=_FIRST_TEMPERATURE
                * float(rates_bps[rates_bps > 0].min() / 1e6),
                cooling=(_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** (1 / chains),
            )
        return PenalisedSearch.solve(settings, problem)

    def is_too_small(self, solution: Solution) -> bool:
        """It is also too small if it ends too hot to tell whether a subcarrier more is better."""
        growth, worst = math.log(self.chain_growth), solution.rates_bps.argmin()
        chains = self.evaluations / self.chain_length
        chains = math.log1p(chains * growth) / growth if growth else chains
        held = (solution.allocation == (solution.pairs[:, 1:] == worst).any(axis=1).argmax()).sum()
        is_hot = (
            held > 15
            and self.initial_temperature * self.cooling**chains
            > 0.5 * solution.min_rate_bps / 1e6 / held
        )
        return bool(is_hot) or super().is_too_small(solution)

    @property
    def _schedule(self) -> tuple[float, float, float, float]:
        given = self.initial_temperature, self.cooling, self.chain_length, self.chain_growth
        return tuple(map(float, given))  # type: ignore[return-value]

    def run_plain(
        self, land: Landscape, start: np.ndarray, trace: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Algorithm 4."""
        return anneal(search_rates, land, start, self._schedule, trace, rng)

    def run_tuned(self, search: Search, trace: np.ndarray, rng: np.random.Generator) -> None:
        """The same steps. The first of them scores the start."""
        schedule = np.array([*self._schedule, self.chain_length + 1])
        for steps in batches(1 + self.evaluations, search.best.size):
            _anneal(search, schedule, rng, len(steps), trace[steps.start :])


@allocating_kernel
def _anneal(
    search: Search, schedule: np.ndarray, rng: np.random.Generator, steps: int, trace: np.ndarray
) -> None:
    temperature, cooling, chain_length = schedule[0], schedule[1], schedule[2]
    chain_growth, left = schedule[3], schedule[4]
    is_start = math.isnan(search.scores[0])
    upcoming = 0 if is_start else new_draw(rng)
    for step in range(steps):
        move, draw = neighbour(search, upcoming)
        if step + 1 < steps:
            upcoming = new_draw(rng)  # a step early, so that the processor need not wait for it
        if is_start:
            move, is_start = begin(search), False
        current, ceiling, random = search.scores[0], known_ceiling(search, move), uniform(draw)
        current -= 1e-12 * abs(current)  # a tie passes even when T has frozen
        # Algorithm 5, line 8: RANDOM < exp(−Δc/T) says that c_new > c_current + T ln RANDOM.
        # As ln x ≥ 1 − 1/x, most hopeless moves do not even need the logarithm.
        if (current - ceiling) * random <= temperature * (1 - random):
            threshold = current + temperature * math.log(random)
            if ceiling >= threshold:
                value = try_move(search, move, threshold)
                if value >= threshold:
                    keep(search, move, value)
                else:
                    take_back(search, move)
        if len(trace):
            trace[step] = search.scores[0]
        left -= 1
        if left < 1:  # Algorithm 4, line 7
            temperature *= cooling
            chain_length *= chain_growth
            left = chain_length
    schedule[0], schedule[2], schedule[4] = temperature, chain_length, left
