"""Algorithms 4 and 5, taking the same steps as `annealing.py` in a fraction of the time.

Line 8 of Algorithm 5 accepts a neighbour if RANDOM < exp(−Δc/T). That is the same as
c_new > c_current + T ln RANDOM. So we draw RANDOM first, and have a threshold that the neighbour
must reach before any of its rates is computed. `moves.py` makes use of that.
"""

import math
from typing import NamedTuple

import numpy as np

from ..annealing import TIE, CoolingSchedule
from ..support.draws import batches, beats, new_draw, uniform
from ..support.jit import allocating_kernel, inlined
from .moves import (
    Move,
    Search,
    begin,
    has_begun,
    keep,
    known_ceiling,
    propose,
    record_as_best,
    take_back,
    try_move,
)


class _Progress(NamedTuple):
    """Where the cooling stands between two calls of the kernel."""

    temperature: float
    chain_length: float
    left_in_chain: float


def run_annealing(
    search: Search,
    schedule: CoolingSchedule,
    evaluations: int,
    trace: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Spend the budget. `trace`, unless it is empty, gets the objective from the start on."""
    # One step more than the budget: the first only scores the start.
    progress = _Progress(schedule.temperature, schedule.chain_length, schedule.chain_length + 1)
    for steps in batches(1 + evaluations, search.best.size):
        progress = _anneal(search, schedule, progress, len(steps), trace[steps.start :], rng)


@allocating_kernel
def _anneal(
    search: Search,
    schedule: CoolingSchedule,
    progress: _Progress,
    n_steps: int,
    trace: np.ndarray,
    rng: np.random.Generator,
) -> _Progress:
    temperature, chain_length, left_in_chain = progress
    is_start = not has_begun(search)
    next_draw = 0 if is_start else new_draw(rng)
    for step in range(n_steps):
        move, draw = propose(search, next_draw)
        if step + 1 < n_steps:
            next_draw = new_draw(rng)  # a step early, so that the processor need not wait for it
        if is_start:
            move = begin(search)
            is_start = False
        _metropolis_step(search, move, temperature, uniform(draw))
        if len(trace):
            trace[step] = search.current_value[0]
        left_in_chain -= 1
        if left_in_chain < 1:  # Algorithm 4, line 7
            temperature *= schedule.cooling
            chain_length *= schedule.chain_growth
            left_in_chain = chain_length
    return _Progress(temperature, chain_length, left_in_chain)


@inlined
def _metropolis_step(search: Search, move: Move, temperature: float, random: float) -> None:
    """Lines 3 to 10 of Algorithm 5."""
    current = search.current_value[0]
    current -= TIE * abs(current)
    ceiling = known_ceiling(search, move)
    # As ln x ≥ 1 − 1/x, most hopeless moves do not even need the logarithm.
    if (current - ceiling) * random > temperature * (1 - random):
        return
    threshold = current + temperature * math.log(random)
    if ceiling < threshold:
        return
    value = try_move(search, move, threshold)
    is_accepted = value >= threshold
    stays_behind_best = not search.land.moves_to_best and move.old != move.new  # not at the start
    if stays_behind_best and is_accepted and beats(value, search.best_value[0]):
        record_as_best(search, value)
        is_accepted = False
    if is_accepted:
        keep(search, move, value)
    else:
        take_back(search, move)
