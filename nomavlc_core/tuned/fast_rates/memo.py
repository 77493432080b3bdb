"""The rates of a `State`'s pairs: from the memo if it has them, and otherwise by Newton's method.

A search first calls `look_up`. It then calls `compute_next` until no rate is unknown, or until one
is so low that the move must be refused.

Fixed shares leave a pair's members with different rates, so we keep the lowest and the highest. If
the lowest is zero, its place holds minus the number of members who do get a rate.
"""

import numpy as np

from ...clusters import member_nats
from ...sinr import count_members, leak_of
from ...support.jit import inlined, lowest_bit, signed, unsigned
from .cluster_newton import Workspace, best_nats, load_cluster, rate_at
from .pair_newton import PairLink, Terms, converge, first_share, terms_at
from .state import BATCH_SIZE, WORD_BITS, Batch, State, is_comp

SEARCH_TOLERANCE = 1e-2  # of the shares; the rates are good to its square


@inlined
def look_up(state: State) -> tuple[float, float, int]:
    """The lowest and the highest of the rates that the memo has, and how many it lacks."""
    lowest, highest = np.inf, 0.0
    n_unknown = unsigned(0)
    for pair in range(unsigned(len(state.rate_mbps))):
        slot = _slot_of(state, state.key[pair])
        is_known = state.memo_key[slot] == state.key[pair]
        rate = state.memo_mbps[slot + unsigned(1)]
        state.rate_mbps[pair] = rate
        # The processor could not predict an `if is_known`, so these lines do without one.
        state.unknown[n_unknown] = pair
        n_unknown += unsigned(not is_known)
        lowest = _lesser(lowest, rate if is_known else np.inf)
        if len(state.shares):  # this test is quicker than reading the same rate twice
            rate = state.memo_highest_mbps[slot + unsigned(1)]
        highest = _greater(highest, rate if is_known else 0.0)
    return lowest, highest, signed(n_unknown)


@inlined
def rate_without(state: State, pair: int, k: int) -> float:
    """What the memo knows of the pair's rate without subcarrier k; infinite if nothing."""
    key = state.key[pair] - state.pattern_key[k]
    slot = _slot_of(state, key)
    is_known = state.memo_key[slot] == key and not is_comp(state.workspace)
    return state.memo_mbps[slot + unsigned(1)] if is_known else np.inf


@inlined
def compute_next(
    state: State, workspace: Workspace | None, done: int, n_unknown: int
) -> tuple[float, float, int]:
    """Compute some unknown rates. Returns the lowest, the highest and how many are now done.

    `workspace` is the state's own. As an argument it lets numba compile just one of the branches.
    """
    if workspace is None:
        return _compute_batch_of_pairs(state, done, min(BATCH_SIZE, n_unknown - done))
    else:
        pair = signed(state.unknown[done])
        size, n_subcarriers = load_cluster(workspace, state.pairs, state.allocation, pair)
        if len(state.shares):
            low, high = _nats_at_fixed_shares(state, workspace, pair, 0, n_subcarriers)
        else:
            low = high = best_nats(workspace, size, n_subcarriers, SEARCH_TOLERANCE)
        lowest, highest = _remember(state, pair, low, high)
        return lowest, highest, done + 1


@inlined
def _compute_batch_of_pairs(state: State, done: int, size: int) -> tuple[float, float, int]:
    """`pair_nats` in three passes, so that the processor can overlap the pairs' divisions."""
    batch = state.batch
    for lane in range(size):
        _load_pair(state, state.unknown[done + lane], lane)
    for lane in range(size):
        terms = terms_at(_link_in(batch, lane), batch.share[lane])
        for place in range(len(terms)):
            batch.terms[lane, place] = terms[place]
    lowest, highest = np.inf, 0.0
    for lane in range(size):
        pair = state.unknown[done + lane]
        link = _link_in(batch, lane)
        if len(state.shares):
            low, high = _nats_at_fixed_shares(state, None, pair, lane, link.n_subcarriers)
        else:
            strong_product, weak_product, rise, fall = batch.terms[lane]
            terms = Terms(strong_product, weak_product, rise, fall)
            low = high = converge(link, batch.share[lane], terms, SEARCH_TOLERANCE)
        low_mbps, high_mbps = _remember(state, pair, low, high)
        lowest = _lesser(lowest, low_mbps)
        highest = _greater(highest, high_mbps)
    return lowest, highest, done + size


@inlined
def _nats_at_fixed_shares(
    state: State, work: Workspace | None, pair: int, lane: int, n_subcarriers: int
) -> tuple[float, float]:
    """The lowest and the highest rate ÷ weight of the pair in the workspace, or else in a lane."""
    shares = state.shares[pair, : count_members(state.pairs, pair)]
    lowest, highest, n_served = np.inf, 0.0, 0
    for j in range(len(shares)):
        if work is None:
            gamma = state.batch.weak[lane] if j else state.batch.strong[lane]
            crosstalk = state.batch.leak[lane] * shares[0] if j else 0.0
            nats, _, _ = rate_at(gamma, n_subcarriers, shares[j], crosstalk, 1.0)
        else:
            gamma = work.gamma[:, :n_subcarriers]
            nats = member_nats(work.model, gamma, work.leak, shares, j) / work.weights[j]
        lowest, highest = _lesser(lowest, nats), _greater(highest, nats)
        n_served += nats > 0
    return (lowest if lowest > 0 else -n_served), highest


@inlined
def _link_in(batch: Batch, lane: int) -> PairLink:
    return PairLink(
        batch.strong[lane], batch.weak[lane], batch.leak[lane], batch.n_subcarriers[lane]
    )


@inlined
def _load_pair(state: State, pair: int, lane: int) -> None:
    """Put a pair's link into a lane of the batch, with the share that Newton's method starts at."""
    batch = state.batch
    led, strong, weak = state.pairs[pair, 0], state.pairs[pair, 1], state.pairs[pair, 2]
    strong_snr, weak_snr = state.snr[strong, led], state.snr[weak, led]
    if weak >= 0 and weak_snr == 0:  # one user is in the dark, so the pair's rate is zero
        strong_snr = 0.0

    count = unsigned(0)
    strong_total = weak_total = 0.0
    for word in range(state.held.shape[1]):
        subcarriers = state.held[pair, word]
        while subcarriers:
            k = unsigned(WORD_BITS * word) + lowest_bit(subcarriers)
            subcarriers &= subcarriers - unsigned(1)  # clears that bit
            at_strong, at_weak = _noise_and_interference(state, led, k, strong, weak)
            strong_gamma = state.capacity_factor * strong_snr / at_strong
            weak_gamma = state.capacity_factor * weak_snr / at_weak
            batch.strong[lane, count] = strong_gamma
            batch.weak[lane, count] = weak_gamma
            strong_total += strong_gamma
            weak_total += weak_gamma
            count += unsigned(1)

    leak = leak_of(strong_snr, weak_snr, state.as_printed)
    batch.leak[lane] = leak * (1 / state.capacity_factor)
    batch.n_subcarriers[lane] = count
    batch.share[lane] = first_share(_link_in(batch, lane), strong_total, weak_total)


@inlined
def _noise_and_interference(
    state: State, led: int, k: int, strong: int, weak: int
) -> tuple[float, float]:
    """1 + I₁ of Eq. (2) on subcarrier k, at the strong user and at the weak one."""
    other_leds = state.active[k, 0] ^ state.led_bit[led, 0]
    at_strong = 1 + state.interference[strong, 0, other_leds]
    at_weak = 1 + state.interference[weak, 0, other_leds]
    for group in range(1, state.active.shape[1]):  # the paper's four LEDs are all in group 0
        other_leds = state.active[k, group] ^ state.led_bit[led, group]
        at_strong += state.interference[strong, group, other_leds]
        at_weak += state.interference[weak, group, other_leds]
    return at_strong, at_weak


@inlined
def _remember(state: State, pair: int, low: float, high: float) -> tuple[float, float]:
    """Enter a pair's lowest and highest nats, and return them in Mbit/s."""
    lowest = low * state.mbps_per_nat if low > 0 else low
    highest = high * state.mbps_per_nat
    if state.pairs[pair, 1] < 0:  # a vacant row must never be the lowest
        lowest = highest = np.inf
    slot = _slot_of(state, state.key[pair])
    state.memo_key[slot] = state.key[pair]
    state.memo_mbps[slot + unsigned(1)] = lowest
    state.memo_highest_mbps[slot + unsigned(1)] = highest
    state.rate_mbps[pair] = lowest
    return lowest, highest


@inlined
def _slot_of(state: State, key: np.uint64) -> np.uint64:
    """An even place in the memo, whose length is a power of two. A new key replaces an old one."""
    return key & np.uint64(len(state.memo_key) - 2)


# Each of these two is one instruction, where `min` and `max` also test for NaN.


@inlined
def _lesser(one: float, other: float) -> float:
    return one if one < other else other


@inlined
def _greater(one: float, other: float) -> float:
    return one if one > other else other
