"""Simulated annealing: Algorithms 4 and 5."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._jit import drawing_kernel
from .draws import batches, new_draw, uniform
from .objective import PenalisedSearch, Search, keep, known_ceiling, neighbour, try_move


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

    def run(self, search: Search, rng: np.random.Generator, trace: np.ndarray) -> None:
        """Spend the budget. `trace`, unless empty, gets the objective after each evaluation."""
        schedule = np.array([self.initial_temperature, self.chain_length, self.chain_length], float)
        factors = float(self.cooling), float(self.chain_growth)
        for steps in batches(self.evaluations, search.best.size):
            _anneal(search, schedule, *factors, rng, len(steps), trace[steps.start :])


@drawing_kernel
def _anneal(
    search: Search,
    schedule: np.ndarray,
    cooling: float,
    chain_growth: float,
    rng: np.random.Generator,
    steps: int,
    trace: np.ndarray,
) -> None:
    temperature, chain_length, left = schedule[0], schedule[1], schedule[2]
    upcoming = new_draw(rng)
    for step in range(steps):
        move, draw = neighbour(search, upcoming)
        if step + 1 < steps:
            upcoming = new_draw(rng)  # a step early, so that the processor need not wait for it
        current, ceiling, random = search.scores[0], known_ceiling(search, move), uniform(draw)
        current -= 1e-12 * abs(current)  # a tie passes even when T has frozen
        # Algorithm 5, line 8: RANDOM < exp(−Δc/T) says that c_new > c_current + T ln RANDOM.
        # As ln x ≥ 1 − 1/x, most hopeless moves do not even need the logarithm.
        if (current - ceiling) * random <= temperature * (1 - random):
            threshold = current + temperature * math.log(random)
            value = ceiling if ceiling < threshold else try_move(search, move, threshold)
            if value >= threshold:
                keep(search, move, value)
        if len(trace):
            trace[step] = search.scores[0]
        left -= 1
        if left < 1:  # Algorithm 4, line 7
            temperature *= cooling
            chain_length *= chain_growth
            left = chain_length
    schedule[0], schedule[1], schedule[2] = temperature, chain_length, left
