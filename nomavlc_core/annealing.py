"""Simulated annealing: Algorithms 4 and 5, line by line.

This is the definition, and `Annealing(plain=True)` runs it. Otherwise `solve` runs
`tuned/tuned_annealing.py`, which takes the same steps for the same seed in a fraction of the time.
"""

import math
from typing import NamedTuple

import numpy as np

from .objective import Landscape, Objective, neighbour
from .support.draws import beats, new_draw, uniform
from .support.jit import compilable

EVALUATIONS = 100_000  # our stopping criterion, which the paper leaves open
TIE = 1e-12  # objectives this close, relatively, count as equal, however the processor rounds


class CoolingSchedule(NamedTuple):
    """The inputs of Algorithm 4, with the paper's values."""

    temperature: float = 1.0  # T₀
    cooling: float = 0.995  # α
    chain_length: float = 50.0  # M
    chain_growth: float = 1.0005  # β


class Scored(NamedTuple):
    """An allocation X and its objective c."""

    allocation: np.ndarray
    value: float


@compilable
def anneal(
    objective: Objective,
    land: Landscape,
    start: np.ndarray,
    schedule: CoolingSchedule,
    trace: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Algorithm 4. Returns the best allocation.

    `objective` is Eq. (27), unless the user gave another. `trace` gets its current value at the
    start and after each evaluation. Its length is the stopping criterion, which the paper leaves
    open.
    """
    temperature, chain_length = schedule.temperature, schedule.chain_length  # line 2
    current = best = Scored(start, objective(land, start))  # lines 2–4
    trace[0] = current.value
    spent = 1
    while spent < len(trace):  # line 5
        chain = trace[spent : spent + int(min(chain_length, len(trace)))]
        current, best = metropolis(
            objective, land, current, best, temperature, chain, rng
        )  # line 6
        chain_length *= schedule.chain_growth  # line 7
        temperature = max(temperature * schedule.cooling, 1e-300)  # we divide by it
        spent += len(chain)
    return best.allocation  # line 9


@compilable
def metropolis(
    objective: Objective,
    land: Landscape,
    current: Scored,
    best: Scored,
    temperature: float,
    chain: np.ndarray,
    rng: np.random.Generator,
) -> tuple[Scored, Scored]:
    """Algorithm 5: try M = len(chain) neighbours; accept a worse one with probability e^(−Δc/T)."""
    for step in range(len(chain)):  # lines 1 and 12
        allocation, draw = neighbour(land, current.allocation, new_draw(rng))  # line 2
        new = Scored(allocation, objective(land, allocation))  # line 3
        loss = current.value - new.value - TIE * abs(current.value)  # line 4
        if beats(new.value, best.value):  # line 5
            best = new  # line 6
            if land.moves_to_best:  # as Metropolis does; the printed lines leave this out
                current = new
        elif loss <= 0 or uniform(draw) < math.exp(-loss / temperature):  # line 8
            current = new  # line 9
        chain[step] = current.value
    return current, best
