"""What annealing and tabu search have in common: the objective (27) and the neighbour move."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import _checks
from .._jit import inlined, kernel, unsigned
from ..network import Network
from .draws import pick
from .state import (
    State,
    assign,
    beats,
    copy_into,
    new_state,
    random_codes,
    rate_pairs,
    rate_without,
    scramble,
)

MAX_EVALUATIONS = 10**9
MAX_TRACED_EVALUATIONS = 10**7
_CEILING_SLOTS = 2**12


@dataclass(frozen=True)
class PenalisedSearch:
    """A budget of objective evaluations, and C, P₁ and P₂ of Eq. (27), in Mbit/s."""

    evaluations: int = 100_000
    spread_limit: float = 0.5
    starvation_penalty: float = 1e5
    spread_penalty: float = 10.0

    def __post_init__(self) -> None:
        _checks.integer("evaluations", self.evaluations, 1, MAX_EVALUATIONS)
        _checks.real("spread_limit", self.spread_limit, 0, 1)
        _checks.real("starvation_penalty", self.starvation_penalty, 0, 1e12)
        _checks.real("spread_penalty", self.spread_penalty, 0, 1e12)


class Search(NamedTuple):
    """A search in progress.

    A cold search proposes the same few neighbours again and again. So each solution has a
    signature, the same under any order of the subcarriers, and a small table remembers a ceiling
    on its objective. A move that cannot pass is then turned down without being made.
    """

    state: State
    leds: np.ndarray  # the LEDs that have pairs
    first_pair: np.ndarray  # (L + 1,): LED l owns the pairs from first_pair[l] to first_pair[l + 1]
    spread_limit: float
    penalty_per_starved_user: float
    spread_penalty: float
    scores: np.ndarray  # c_current and c_best
    best: np.ndarray  # X_best
    pair_code: np.ndarray  # (P + 1,): zero for idle
    column_code: np.ndarray  # (subcarriers,): hash of who holds the subcarrier
    signature: np.ndarray  # (1,): of X_current
    ceiling_signature: np.ndarray
    ceiling: np.ndarray


class Move(NamedTuple):
    """A neighbour: an LED's subcarrier k goes from the old pair to the new (either may be −1)."""

    led: int
    k: int
    old: int
    new: int
    column_code: np.uint64
    signature: np.uint64


def new_search(
    settings: PenalisedSearch,
    network: Network,
    pairs: np.ndarray,
    rng: np.random.Generator,
    start: np.ndarray | None,
) -> Search:
    """Lines 1–4 of Algorithm 4, for pairs sorted by LED: from `start`, or from a random X."""
    first_pair = np.searchsorted(pairs[:, 0], np.arange(network.n_leds + 1))
    counts = np.diff(first_pair)[:, None]
    if start is None:
        draws = rng.random((network.n_leds, network.scenario.n_data_subcarriers))
        choice = (draws * (counts + 1)).astype(np.int64)
        start = np.where(choice < counts, first_pair[:-1, None] + choice, -1)
    pair_code = np.append(random_codes(len(pairs)), np.uint64(0))
    search = Search(
        state=new_state(network, pairs, start),
        leds=np.flatnonzero(counts),
        first_pair=first_pair,
        spread_limit=float(settings.spread_limit),
        penalty_per_starved_user=settings.starvation_penalty / network.n_users,
        spread_penalty=float(settings.spread_penalty),
        scores=np.empty(2),
        best=np.array(start, np.int64, order="C"),
        pair_code=pair_code,
        column_code=np.bitwise_xor.reduce(pair_code[start], axis=0),
        signature=np.zeros(1, np.uint64),
        ceiling_signature=np.zeros(_CEILING_SLOTS, np.uint64),
        ceiling=np.full(_CEILING_SLOTS, np.inf),
    )
    _score_start(search)
    return search


@kernel
def _score_start(search: Search) -> None:
    search.scores[0] = search.scores[1] = _objective(search, -np.inf)


@inlined
def _objective(search: Search, threshold: float) -> float:
    """Eq. (27), with the spread penalised only above C. Below the threshold, just a ceiling."""
    # The objective is at most any pair's rate, and at most minus one penalty if that is zero.
    penalty = search.penalty_per_starved_user
    floor_mbps = max(threshold, 1e-300) if threshold > -penalty else 0.0
    low, high = rate_pairs(search.state, floor_mbps)
    if low < floor_mbps:
        return -penalty if low == 0 else low
    starved = 0
    if low == 0:
        for pair, rate in enumerate(search.state.rate_mbps):
            if rate == 0:
                starved += 1 if search.state.pairs[pair, 2] < 0 else 2
    spread = (high - low) / high if high > 0 else 0.0
    return low - penalty * starved - search.spread_penalty * max(spread - search.spread_limit, 0.0)


@inlined
def neighbour(search: Search, draw: int) -> tuple[Move, int]:
    """Line 2 of Algorithm 5, and the rest of the draw."""
    index, draw = pick(draw, len(search.leds))
    led = search.leds[unsigned(index)]
    k, draw = pick(draw, search.state.allocation.shape[1])
    index, draw = pick(draw, search.first_pair[led + 1] - search.first_pair[led])
    old, new = search.state.allocation[led, k], search.first_pair[led] + index
    if new == old:
        new = -1
    code = search.column_code[k] ^ search.pair_code[old] ^ search.pair_code[new]
    signature = search.signature[0] - scramble(search.column_code[k]) + scramble(code)
    return Move(led, k, old, new, code, signature), draw


@inlined
def known_ceiling(search: Search, move: Move) -> float:
    """What the objective after a move cannot exceed, going by what has been seen before."""
    donor_mbps = rate_without(search.state, move.old, move.k)
    ceiling = donor_mbps if donor_mbps > 0 else -search.penalty_per_starved_user
    slot = move.signature % np.uint64(_CEILING_SLOTS)
    seen = search.ceiling[slot] if search.ceiling_signature[slot] == move.signature else np.inf
    return min(ceiling, seen)


@inlined
def try_move(search: Search, move: Move, threshold: float) -> float:
    """Make the move if its objective reaches the threshold; then `keep` it or `take_back`.

    Returns the objective. If the move fails, the state is as it was, and the value is only some
    number below the threshold.
    """
    assign(search.state, move.led, move.k, move.new)
    value = _objective(search, threshold)
    slot = move.signature % np.uint64(_CEILING_SLOTS)
    search.ceiling_signature[slot], search.ceiling[slot] = move.signature, value
    if value < threshold:
        take_back(search, move)
    return value


@inlined
def take_back(search: Search, move: Move) -> None:
    """Undo a move that `try_move` made."""
    assign(search.state, move.led, move.k, move.old)


@inlined
def keep(search: Search, move: Move, value: float) -> None:
    """Take a move that `try_move` made as the current solution, and as the best if it is."""
    search.column_code[move.k], search.signature[0] = move.column_code, move.signature
    search.scores[0] = value
    if beats(value, search.scores[1]):
        search.scores[1] = value
        copy_into(search.best, search.state.allocation)


def trace_frame(current: np.ndarray) -> pd.DataFrame:
    """The current and the best objective after each evaluation; row 0 is the start."""
    return pd.DataFrame(
        {
            "evaluation": np.arange(len(current)),
            "objective": current,
            "best_objective": np.maximum.accumulate(current),
        }
    )
