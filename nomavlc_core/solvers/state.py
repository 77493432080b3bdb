"""The evaluation that all searches share: pair rates, kept up to date move by move.

The channel is flat, so a pair's rate depends only on who is in it and on how many of its
subcarriers see each set of active LEDs. Each pair carries a 64-bit sum that hashes exactly that.
A move shifts a few sums; rates are looked up by sum in a memo, and computed only when new.
"""

import functools
from typing import NamedTuple

import numpy as np

from .._jit import inlined, kernel, unsigned
from ..network import Network
from ..power import CAPACITY_FACTOR, bps_per_nat, intra_pair_leak
from .newton import max_min_nats

SEARCH_TOLERANCE = 1e-2
_GROUP = 5  # LEDs whose interference is looked up at once


class State(NamedTuple):
    """An allocation and its rates. Arrays by pair or user end in a spare slot for index −1."""

    snr: np.ndarray  # (N + 1, L)
    as_printed: bool
    mbps_per_nat: float
    pairs: np.ndarray  # (P, 3)
    allocation: np.ndarray  # (L, subcarriers)
    rate_mbps: np.ndarray  # (P,): as of the last `rate_pairs`
    interference: np.ndarray  # (N + 1, groups, 2**_GROUP): SNR summed over a set of a group's LEDs
    active: np.ndarray  # (subcarriers, groups): the set of active LEDs, as bits
    led_bit: np.ndarray  # (L, groups): the set of one LED
    pattern: np.ndarray  # (subcarriers,): hash of the active LEDs
    pattern_key: np.ndarray  # (subcarriers,): the same, scrambled; a term of the pairs' keys
    led_code: np.ndarray  # (L,)
    key: np.ndarray  # (P + 1,)
    memo_key: np.ndarray
    memo_mbps: np.ndarray
    held: np.ndarray  # scratch: one pair's subcarriers, and its links on them
    strong: np.ndarray
    weak: np.ndarray


def new_state(network: Network, pairs: np.ndarray, allocation: np.ndarray) -> State:
    """The state of an allocation. Rows of `pairs` that are all −1 are vacant."""
    (n_leds, width), n_pairs = allocation.shape, len(pairs)
    snr = np.zeros((network.n_users + 1, n_leds))
    snr[:-1] = network.snr.T
    leds = np.arange(n_leds)
    led_bit = np.zeros((n_leds, -(-n_leds // _GROUP)), np.uint8)
    led_bit[leds, leds // _GROUP] = 1 << leds % _GROUP
    interference = np.zeros((len(snr), led_bit.shape[1], 2**_GROUP))
    for led in leds:
        sets, bit = interference[:, led // _GROUP], 1 << led % _GROUP
        sets[:, bit : 2 * bit] = sets[:, :bit] + snr[:, [led]]
    slots = 2 ** max(14, (64 * n_pairs).bit_length())
    state = State(
        snr=snr,
        as_printed=network.scenario.noma_interference == "paper",
        mbps_per_nat=bps_per_nat(network) / 1e6,
        pairs=np.full((n_pairs, 3), -1, np.int64),
        allocation=np.full((n_leds, width), -1, np.int64),
        rate_mbps=np.full(n_pairs, np.inf),
        interference=interference,
        active=np.zeros((width, led_bit.shape[1]), np.uint8),
        led_bit=led_bit,
        pattern=np.zeros(width, np.uint64),
        pattern_key=np.zeros(width, np.uint64),
        led_code=random_codes(n_leds),
        key=np.zeros(n_pairs + 1, np.uint64),
        memo_key=np.ones(slots, np.uint64),
        memo_mbps=np.empty(slots),
        held=np.zeros(width + 1, np.uint64),
        strong=np.zeros(width),
        weak=np.zeros(width),
    )
    _load(state, np.array(pairs, np.int64, order="C"), np.array(allocation, np.int64, order="C"))
    return state


@functools.lru_cache
def random_codes(count: int) -> np.ndarray:
    """Fixed 64-bit codes. The exclusive-or of some of them hashes that set."""
    return np.asarray(np.random.PCG64(0).random_raw(count))


@kernel
def _load(state: State, pairs: np.ndarray, allocation: np.ndarray) -> None:
    for pair in range(len(pairs)):
        set_pair(state, pair, pairs[pair, 0], pairs[pair, 1], pairs[pair, 2])
    for led in range(allocation.shape[0]):
        for k in range(allocation.shape[1]):
            assign(state, led, k, allocation[led, k])


@inlined
def scramble(code: np.uint64) -> np.uint64:
    """Spread a code over 64 bits, so that sums of scrambled codes do not collide."""
    code = (code ^ (code >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    code = (code ^ (code >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return code ^ (code >> np.uint64(32))


@inlined
def _identity(led: int, strong: int, weak: int) -> np.uint64:
    return scramble(np.uint64(((led + 1) << 40) + ((strong + 1) << 20) + weak + 1))


@inlined
def set_pair(state: State, pair: int, led: int, strong: int, weak: int) -> None:
    """Change who is in a pair; its subcarriers stay."""
    row = state.pairs[pair]
    state.key[pair] += _identity(led, strong, weak) - _identity(row[0], row[1], row[2])
    row[0], row[1], row[2] = led, strong, weak


@inlined
def assign(state: State, led: int, k: int, pair: int) -> None:
    """Give an LED's subcarrier k to a pair, or to −1. Assigning the old pair undoes it."""
    led, k = unsigned(led), unsigned(k)
    old = state.allocation[led, k]
    before = state.pattern_key[k]
    state.key[old] -= before
    state.key[pair] += before
    state.allocation[led, k] = pair
    if (old < 0) != (pair < 0):
        group = led // unsigned(_GROUP)
        state.active[k, group] ^= state.led_bit[led, group]
        state.pattern[k] ^= state.led_code[led]
        after = state.pattern_key[k] = scramble(state.pattern[k])
        for other in range(len(state.allocation)):
            state.key[state.allocation[other, k]] += after - before


@inlined
def rate_pairs(state: State, floor_mbps: float) -> tuple[float, float]:
    """Bring `rate_mbps` up to date, and return the lowest and the highest rate.

    May stop early at a rate below the floor, and then returns that as the lowest.
    """
    low, high = np.inf, 0.0
    mask = np.uint64(len(state.memo_key) - 1)
    n_pairs, known = unsigned(len(state.rate_mbps)), unsigned(0)
    # The usual case gets a loop of its own, which is small enough to stay in registers.
    while known < n_pairs and state.memo_key[state.key[known] & mask] == state.key[known]:
        rate = state.rate_mbps[known] = state.memo_mbps[state.key[known] & mask]
        low = low if low < rate else rate
        high = high if high > rate else rate
        known += unsigned(1)
    for pair in range(known, n_pairs):
        key = state.key[pair]
        slot = key & mask
        if state.memo_key[slot] != key:
            if low < floor_mbps:
                break
            state.memo_key[slot], state.memo_mbps[slot] = key, _rate_mbps(state, pair)
        rate = state.rate_mbps[pair] = state.memo_mbps[slot]
        low = low if low < rate else rate
        high = high if high > rate else rate
    return low, high


@inlined
def rate_without(state: State, pair: int, k: int) -> float:
    """What the memo knows of the pair's rate without subcarrier k; infinite if nothing."""
    key = state.key[pair] - state.pattern_key[k]
    slot = key & np.uint64(len(state.memo_key) - 1)
    return state.memo_mbps[slot] if state.memo_key[slot] == key else np.inf


@inlined
def _rate_mbps(state: State, pair: int) -> float:
    if state.pairs[pair, 1] < 0:
        return np.inf
    led, strong = unsigned(state.pairs[pair, 0]), unsigned(state.pairs[pair, 1])
    weak = state.pairs[pair, 2]
    if weak >= 0 and state.snr[weak, led] == 0:
        return 0.0
    count, row = 0, state.allocation[led]
    for k in range(len(row)):
        state.held[unsigned(count)] = k
        count += int(row[k] == pair)
    strong_snr, weak_snr = state.snr[strong, led], state.snr[weak, led]
    at_strong, at_weak = state.interference[strong], state.interference[weak]
    for index in range(count):
        active = state.active[state.held[index]]
        strong_floor = weak_floor = 1.0
        for group in range(len(active)):
            others = active[group] ^ state.led_bit[led, group]
            strong_floor += at_strong[group, others]
            weak_floor += at_weak[group, others]
        state.strong[index] = CAPACITY_FACTOR * strong_snr / strong_floor
        state.weak[index] = CAPACITY_FACTOR * weak_snr / weak_floor
    leak = intra_pair_leak(strong_snr, weak_snr, state.as_printed)
    nats = max_min_nats(state.strong, state.weak, leak, count, SEARCH_TOLERANCE)
    return nats * state.mbps_per_nat


@inlined
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """Copy a matrix. Slice assignment would need numba's allocator."""
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def beats(value: float, best: float) -> bool:
    """Whether a value is higher by more than rounding, which differs between processors."""
    return value - best > 1e-10 * abs(value)
