"""One annealing walk of the joint search, on a soft minimum of the pairs' rates.

The soft minimum is (Σ r^−16)^(−1/16). Unlike the minimum itself, it rewards helping the
second-worst pair too, which is what frees subcarriers for the worst. The walk keeps the solution
with the best true minimum that it meets.
"""

import math
from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel
from nomavlc_core.support.draws import batches, beats, new_draw, uniform
from nomavlc_core.support.jit import allocating_kernel, inlined
from nomavlc_core.tuned.fast_rates.memo import compute_next, look_up
from nomavlc_core.tuned.fast_rates.state import State, copy_into, load

from .editor import Editor, has_edits, new_editor, undo
from .proposals import Choices, make_random_move, new_choices
from .stages import Round
from .start import Rules


class _Best(NamedTuple):
    """The best solution so far. It begins as the start."""

    rows: np.ndarray  # a row of `pairs` for each user, many of them vacant
    allocation: np.ndarray
    lowest_mbps: np.ndarray  # (1,): its minimum rate


def walk(
    model: RateModel,
    pairs: np.ndarray,
    allocation: np.ndarray,
    rules: Rules,
    rounds: list[Round],
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """The best pairs and allocation met, from a start in which every pair has a rate."""
    rows = np.full((model.snr.shape[1], pairs.shape[1]), -1)
    rows[: len(pairs)] = pairs
    editor = new_editor(model, rows)
    choices = new_choices(model, pairs, rules)
    best = _Best(rows, np.array(allocation, np.int64, order="C"), lowest_mbps=np.zeros(1))
    for n_moves, temperature, last_temperature in rounds:
        cooling = (last_temperature / temperature) ** (1 / n_moves)
        for steps in batches(n_moves, 4 * allocation.size):  # a move may edit several cells
            temperature = _anneal(editor, choices, best, temperature, cooling, len(steps), rng)
    return _without_vacant_rows(best.rows, best.allocation)


def _without_vacant_rows(rows: np.ndarray, allocation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs, sorted by LED and strong user, and the allocation in their new numbers."""
    order = np.lexsort((rows[:, 1], rows[:, 0]))
    order = order[rows[order, 1] >= 0]
    new_number = np.full(len(rows) + 1, -1)  # the last slot keeps an idle cell, −1, idle
    new_number[order] = np.arange(len(order))
    return rows[order], new_number[allocation]


@allocating_kernel
def _anneal(
    editor: Editor,
    choices: Choices,
    best: _Best,
    temperature: float,
    cooling: float,
    n_moves: int,
    rng: np.random.Generator,
) -> float:
    """Try some moves. Returns the temperature that they end at."""
    state = editor.state
    is_empty = state.pairs[:, 1].max() < 0
    if is_empty:
        load(state, best.rows, best.allocation)
    current = 0.0
    for step in range(1 + n_moves):
        threshold = 0.0
        if step > 0:  # step 0 only scores where the walk stands
            temperature *= cooling
            make_random_move(editor, choices, new_draw(rng), new_draw(rng))
            random = uniform(new_draw(rng))
            if not has_edits(editor):
                continue
            threshold = current * math.exp(temperature * math.log(random))
        value, lowest_mbps = _soft_minimum(state, threshold)
        if value < threshold:
            undo(editor)
            continue
        current = value
        if beats(lowest_mbps, best.lowest_mbps[0]):
            best.lowest_mbps[0] = lowest_mbps
            copy_into(best.rows, state.pairs)
            copy_into(best.allocation, state.allocation)
    return temperature


@inlined
def _soft_minimum(state: State, threshold: float) -> tuple[float, float]:
    """The soft and the true minimum; zero for both as soon as the threshold is out of reach."""
    lowest, _, n_unknown = look_up(state)
    done = 0
    while done < n_unknown and lowest >= threshold:
        new_lowest, _, done = compute_next(state, state.workspace, done, n_unknown)
        lowest = min(lowest, new_lowest)
    if lowest < threshold:
        return 0.0, 0.0
    total = 0.0
    for pair in range(len(state.rate_mbps)):
        total += (lowest / state.rate_mbps[pair]) ** 16  # scaled, so that it cannot overflow
    return lowest * total ** (-1 / 16), lowest
