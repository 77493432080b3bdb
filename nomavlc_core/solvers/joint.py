"""Problem (5)–(9) as posed: binding, pairing, subcarriers and power in one search.

It anneals a soft minimum of the pairs' rates, (Σ r^−16)^(−1/16). Unlike the minimum itself, that
rewards helping the second-worst pair too, which is what frees subcarriers for the worst.
"""

import math
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._jit import drawing_kernel, inlined
from ..solution import Solution, earned
from .draws import batches, new_draw, uniform
from .joint_moves import Editor, propose, undo
from .joint_start import Rules
from .objective import MAX_EVALUATIONS
from .state import beats, copy_into, new_state, rate_pairs

# Temperatures are relative changes in the soft minimum.
_WARM_TEMPERATURE, _FINAL_TEMPERATURE = 0.025, 0.002


@dataclass(frozen=True)
class Joint:
    """Settings of the joint search. Its budget is 15,000 moves a user unless given."""

    evaluations: int | None = None

    def __post_init__(self) -> None:
        if self.evaluations is not None:
            _checks.integer("evaluations", self.evaluations, 1, MAX_EVALUATIONS)

    def budget(self, n_users: int) -> int:
        """The number of moves for a network of this size."""
        return self.evaluations or min(15_000 * n_users, 1_000_000)


def joint_search(
    first: Solution, rules: Rules, rng: np.random.Generator, evaluations: int, warm: bool
) -> Solution:
    """The best solution met on a walk from `first`, in which every pair must have a rate."""
    network, pairs, allocation = first.network, first.pairs, first.allocation
    rows = np.full((network.n_users, 3), -1)
    rows[: len(pairs)] = pairs
    pair_of_user = np.full(network.n_users + 1, -1)
    pair_of_user[pairs[:, 1:]] = np.arange(len(pairs))[:, None]
    editor = Editor(
        state=new_state(network, rows, allocation),
        users=np.flatnonzero(pair_of_user[:-1] >= 0),
        pair_of_user=pair_of_user,
        may_split=rules.may_split,
        may_join=rules.may_join,
        journal=np.zeros((2 * allocation.shape[1] + 4, 5), np.int64),
        length=np.zeros(1, np.int64),
    )
    # With few users every move is a big one, so the search starts hotter and cools several times.
    temperature = _WARM_TEMPERATURE if warm else max(3 / network.n_users, 0.05)
    rounds = 1 if warm else int(np.clip(300 // network.n_users**2, 1, min(10, evaluations)))
    best, record = editor.state.allocation.copy(), np.zeros(2)
    for moves in np.diff(np.arange(rounds + 1) * evaluations // rounds).tolist():
        record[0], cooling = temperature, (_FINAL_TEMPERATURE / temperature) ** (1 / moves)
        for steps in batches(moves, 4 * best.size):
            _anneal(editor, rows, best, record, cooling, rng, len(steps))

    order = np.lexsort((rows[:, 1], rows[:, 0]))
    order = order[rows[order, 1] >= 0]
    renumbered = np.full(len(rows) + 1, -1)
    renumbered[order] = np.arange(len(order))
    found = earned(network, rows[order], renumbered[best])
    # The search's own rates are approximate, so the exact ones have the last word.
    new, old = (each.rates_bps[editor.users].min() for each in (found, first))
    return found if new > old * (1 + 1e-10) else first


@inlined
def _soft_minimum(rates: np.ndarray, low: float) -> float:
    total = 0.0
    for pair in range(len(rates)):
        term = low / rates[pair]
        for _ in range(4):
            term *= term
        total += term
    return low * total ** (-1 / 16)


@drawing_kernel
def _anneal(
    editor: Editor,
    best_pairs: np.ndarray,
    best_allocation: np.ndarray,
    record: np.ndarray,
    cooling: float,
    rng: np.random.Generator,
    steps: int,
) -> None:
    """`record` holds the temperature and the best true minimum from one batch to the next."""
    state = editor.state
    low = rate_pairs(state, 0.0)[0]
    current = _soft_minimum(state.rate_mbps, low)
    temperature, best = record[0], max(record[1], low)
    for _ in range(steps):
        temperature *= cooling
        propose(editor, new_draw(rng), new_draw(rng))
        random = uniform(new_draw(rng))
        if editor.length[0] == 0:
            continue
        threshold = current * math.exp(temperature * math.log(random))
        low = rate_pairs(state, threshold)[0]
        value = _soft_minimum(state.rate_mbps, low) if low >= threshold else 0.0
        if value < threshold:
            undo(editor)
            continue
        current = value
        if beats(low, best):
            best = low
            copy_into(best_pairs, state.pairs)
            copy_into(best_allocation, state.allocation)
    record[0], record[1] = temperature, best
