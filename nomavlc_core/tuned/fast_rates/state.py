"""An allocation that a search changes in place, with a key for each pair's rate.

A pair's rate depends only on who is in it and on the *patterns* of its subcarriers: which LEDs are
active there and, under a low-pass LED, which subcarrier it is. A pair's key hashes exactly that: it
is the hash of its members plus the keys of those patterns. So a move changes a few keys by a few
additions, and `memo.py` finds the rates by key.

Arrays by pair or by user end in a spare slot. Index −1, for an idle cell or a missing weak user,
lands there, which spares a test.
"""

import math
from typing import NamedTuple

import numpy as np

from ...sinr import RateModel, received
from ...support.jit import inlined, kernel, unsigned
from .cluster_newton import Workspace, needs_cluster_newton, new_workspace
from .hashing import LEDS, random_codes, row_hash, scramble, subcarrier_codes

BATCH_SIZE = 8  # rates computed side by side: one alone mostly waits for its own divisions
WORD_BITS = 64
_GROUP_SIZE = 5  # interference is tabulated for every set of LEDs within a group of this many
_PLACES = np.arange(_GROUP_SIZE)
# For each set, what the group's LEDs send: a signal of their own if they are in it, or else none.
_SENDS_IN_SET = np.array(
    [np.where(leds & (1 << _PLACES), _PLACES, -1) for leds in range(2**_GROUP_SIZE)]
)
_NO_SIGNAL = _GROUP_SIZE  # none of them sends this one, so they all interfere with it


class Batch(NamedTuple):
    """Room for Newton's first step on several pairs. The names are those of `pair_newton.py`."""

    strong: np.ndarray  # (BATCH_SIZE, subcarriers)
    weak: np.ndarray
    leak: np.ndarray  # (BATCH_SIZE,), like the next two
    n_subcarriers: np.ndarray
    share: np.ndarray
    terms: np.ndarray  # (BATCH_SIZE, 4): the fields of `Terms`


class State(NamedTuple):
    """The pairs and the allocation, and all that is kept up to date with them."""

    pairs: np.ndarray  # (P, 1 + M); rows without users are vacant
    allocation: np.ndarray  # (L, subcarriers)
    rate_mbps: np.ndarray  # (P,): as `memo.py` last found them

    # The model. `workspace` is None for the paper's pairs.
    snr: np.ndarray  # (N + 1, L)
    interference: np.ndarray  # (N + 1, groups, sets): the SNR summed over a set of a group's LEDs
    capacity_factor: float
    as_printed: bool
    mbps_per_nat: float
    workspace: Workspace | None
    shares: np.ndarray  # (P, M): fixed by a power rule; empty for the best shares

    # The allocation again, as sets of bits. The LEDs come in groups of five, and within a group the
    # set 0b00101 is its LEDs 0 and 2. Such a set is also the last index of `interference`.
    held: np.ndarray  # (P + 1, words): each pair's subcarriers
    active: np.ndarray  # (subcarriers, groups): the LEDs that are active
    led_bit: np.ndarray  # (L, groups): the set of just one LED

    # The hashes.
    led_code: np.ndarray  # (L,)
    pattern: np.ndarray  # (subcarriers,): the hash of the active LEDs
    pattern_key: np.ndarray  # (subcarriers,): the same, scrambled
    key: np.ndarray  # (P + 1,)

    # The memo is one buffer seen in two ways, so that a key and its rate are fetched together.
    memo_key: np.ndarray  # a key at each even place
    memo_mbps: np.ndarray  # and its pair's lowest rate at the next
    memo_highest_mbps: np.ndarray  # without fixed shares, this is `memo_mbps` again
    unknown: np.ndarray  # the pairs that the memo did not have
    batch: Batch


def new_state(model: RateModel, pairs: np.ndarray, shares: np.ndarray | None = None) -> State:
    """An empty state with room for these pairs, which `load` puts in."""
    n_leds, n_users = model.snr.shape
    n_pairs = len(pairs)
    n_subcarriers = len(model.noise)
    snr = np.zeros((n_users + 1, n_leds))
    snr[:-1] = model.snr.T
    group, place = np.divmod(np.arange(n_leds), _GROUP_SIZE)
    led_bit = np.zeros((n_leds, group[-1] + 1), np.uint8)
    led_bit[range(n_leds), group] = 1 << place
    interference = np.zeros((len(snr), led_bit.shape[1], 2 ** min(_GROUP_SIZE, n_leds)))
    _fill_interference(snr, _SENDS_IN_SET, interference)
    memo = np.ones(2 ** max(15, (128 * n_pairs).bit_length()), np.uint64)
    workspace = None
    if needs_cluster_newton(model, pairs):
        workspace = new_workspace(model, pairs.shape[1] - 1)
    return State(
        pairs=np.full(pairs.shape, -1, np.int64),
        allocation=np.full((n_leds, n_subcarriers), -1, np.int64),
        rate_mbps=np.full(n_pairs, np.inf),
        snr=snr,
        interference=interference,
        capacity_factor=model.capacity_factor,
        as_printed=model.as_printed,
        mbps_per_nat=model.bps_per_nat / 1e6,
        workspace=workspace,
        shares=np.empty((0, 0)) if shares is None else np.array(shares, float, order="C"),
        held=np.zeros((n_pairs + 1, math.ceil(n_subcarriers / WORD_BITS)), np.uint64),
        active=np.zeros((n_subcarriers, led_bit.shape[1]), np.uint8),
        led_bit=led_bit,
        led_code=random_codes(n_leds, LEDS),
        pattern=subcarrier_codes(n_subcarriers, order_matters=not model.is_flat),
        pattern_key=np.zeros(n_subcarriers, np.uint64),
        key=np.zeros(n_pairs + 1, np.uint64),
        memo_key=memo,
        memo_mbps=memo.view(float),
        memo_highest_mbps=memo.view(float) if shares is None else np.zeros(len(memo)),
        unknown=np.zeros(n_pairs + 1, np.uint64),
        batch=Batch(
            strong=np.zeros((BATCH_SIZE, n_subcarriers)),
            weak=np.zeros((BATCH_SIZE, n_subcarriers)),
            leak=np.zeros(BATCH_SIZE),
            n_subcarriers=np.zeros(BATCH_SIZE, np.int64),
            share=np.zeros(BATCH_SIZE),
            terms=np.zeros((BATCH_SIZE, 4)),
        ),
    )


@kernel
def _fill_interference(snr: np.ndarray, sends_in_set: np.ndarray, interference: np.ndarray) -> None:
    for user in range(interference.shape[0]):
        for group in range(interference.shape[1]):
            group_snr = snr[user, group * _GROUP_SIZE : (group + 1) * _GROUP_SIZE]
            for leds in range(interference.shape[2]):
                _, from_all = received(group_snr, sends_in_set[leds], _NO_SIGNAL, False)
                interference[user, group, leds] = from_all


@inlined
def load(state: State, pairs: np.ndarray, allocation: np.ndarray) -> None:
    """Fill an empty state."""
    for pair in range(len(pairs)):
        set_pair(state, pair, pairs[pair])
    for led in range(allocation.shape[0]):
        for k in range(allocation.shape[1]):
            assign(state, led, k, allocation[led, k])


@inlined
def set_pair(state: State, pair: int, row: np.ndarray) -> None:
    """Change who is in a pair; its subcarriers stay."""
    state.key[pair] += row_hash(row) - row_hash(state.pairs[pair])
    for place in range(len(row)):
        state.pairs[pair, place] = row[place]


@inlined
def is_comp(workspace: Workspace | None) -> bool:
    """Whether LEDs transmit together.

    numba compiles only one side of a test of an argument against None. So for the paper's pairs
    this is False when it is compiled, and the code for joint transmission costs nothing.
    """
    if workspace is None:
        return False
    return workspace.model.comp


@inlined
def assign(state: State, led: int, k: int, pair: int) -> None:
    """Give an LED's subcarrier k to a pair, or to −1. Assigning the old pair undoes it."""
    if is_comp(state.workspace):
        _assign_with_teams(state, led, k, pair)
    else:
        _assign_alone(state, unsigned(led), unsigned(k), pair)


@inlined
def _assign_alone(state: State, led: int, k: int, pair: int) -> None:
    old_pair = state.allocation[led, k]
    old_pattern_key = state.pattern_key[k]
    state.allocation[led, k] = pair
    state.key[old_pair] -= old_pattern_key
    state.key[pair] += old_pattern_key
    word = k // unsigned(WORD_BITS)
    bit = unsigned(1) << (k % unsigned(WORD_BITS))
    state.held[old_pair, word] ^= bit
    state.held[pair, word] ^= bit

    # If the LED went on or off, the pattern changes for everyone on this subcarrier.
    if (old_pair < 0) != (pair < 0):
        group = led // unsigned(_GROUP_SIZE)
        state.active[k, group] ^= state.led_bit[led, group]
        state.pattern[k] ^= state.led_code[led]
        new_pattern_key = scramble(state.pattern[k])
        state.pattern_key[k] = new_pattern_key
        for other in range(len(state.allocation)):
            state.key[state.allocation[other, k]] += new_pattern_key - old_pattern_key


@inlined
def _assign_with_teams(state: State, led: int, k: int, pair: int) -> None:
    """With comp, the LEDs that carry one pair are a *team*, and their light adds in amplitude.

    A pair's rate then depends on how all the LEDs form teams, and on which team is its own.
    """
    column = state.allocation[:, k]
    teams = _hash_of_teams(state, column, k)
    for other in range(len(column)):
        state.key[column[other]] -= scramble(teams ^ _team_of(state, column, other))
    column[led] = pair
    teams = _hash_of_teams(state, column, k)
    for other in range(len(column)):
        state.key[column[other]] += scramble(teams ^ _team_of(state, column, other))


@inlined
def _hash_of_teams(state: State, column: np.ndarray, k: int) -> np.uint64:
    teams = state.pattern[k]  # with comp this stays the subcarrier's own code
    for led in range(len(column)):
        teams += scramble(_team_of(state, column, led))
    return teams


@inlined
def _team_of(state: State, column: np.ndarray, led: int) -> np.uint64:
    """The hash of the LEDs that send what this one sends; zero if it is idle."""
    team = np.uint64(0)
    if column[led] >= 0:
        for other in range(len(column)):
            if column[other] == column[led]:
                team ^= state.led_code[other]
    return team


@inlined
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """Copy a matrix. Slice assignment would need numba's allocator."""
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]
