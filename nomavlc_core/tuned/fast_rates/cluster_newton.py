"""A cluster's max-min rate by Newton's method, under any model: any size, residual and order.

All members should end at one rate ÷ weight, t. Member j's rate depends only on the shares up to
its own, since those after it have the rest. So, going through the members in order, each one's
Newton step is a straight line in t: offset + slope · t. The shares must still add up to one, so the
steps add up to zero, and that gives t.

Under sic="decodable" the order of cancelling is free too, and `best_nats` chooses it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...clusters import all_receive_light, crosstalk_at
from ...sinr import RateModel, count_members, fill_gamma, fill_leak, fill_weights
from ...support.draws import beats
from ...support.jit import compilable, inlined, kernel

_MOST_STEPS = 100


class Workspace(NamedTuple):
    """A model, and room to work on one cluster of up to M members."""

    model: RateModel
    gamma: np.ndarray  # (M, subcarriers), as in `sinr.py`
    leak: np.ndarray  # (M, M), likewise
    weights: np.ndarray  # (M,), likewise
    order: np.ndarray  # (M,): where in its row of `pairs` each member came from
    share: np.ndarray  # (M,)
    step_offset: np.ndarray  # (M,): a share's step is step_offset + step_slope · t
    step_slope: np.ndarray


@compilable
def new_workspace(model: RateModel, most_members: int) -> Workspace:
    """For clusters of up to this size."""
    return Workspace(
        model,
        gamma=np.zeros((most_members, len(model.noise))),
        leak=np.zeros((most_members, most_members)),
        weights=np.ones(most_members),
        order=np.zeros(most_members, np.int64),
        share=np.zeros(most_members),
        step_offset=np.zeros(most_members),
        step_slope=np.zeros(most_members),
    )


def needs_cluster_newton(model: RateModel, pairs: np.ndarray) -> bool:
    """Whether the model goes past the paper's pairs, which are all that `pair_newton` can rate."""
    is_ideal_link = model.is_flat and model.residual == 0 and not model.decodable
    has_weights = bool((model.weights != 1).any())
    return pairs.shape[1] != 3 or model.comp or has_weights or not is_ideal_link


@inlined
def load_cluster(
    work: Workspace, pairs: np.ndarray, allocation: np.ndarray, pair: int
) -> tuple[int, int]:
    """Put a row of `pairs` into the workspace. Returns its numbers of members and subcarriers."""
    n_subcarriers = fill_gamma(work.model, pairs, allocation, pair, work.gamma)
    fill_leak(work.model, pairs, pair, work.leak)
    fill_weights(work.model, pairs, pair, work.weights)
    return count_members(pairs, pair), n_subcarriers


@inlined
def best_nats(work: Workspace, size: int, n_subcarriers: int, tolerance: float) -> float:
    """The rate that all members of the loaded cluster can have, in a good order of cancelling.

    The best placed member should cancel the most, so they are sorted. Then each tries changing
    places with the one before it. `work.order` is left with the result.
    """
    for j in range(size):
        work.order[j] = j
    n_orders = 1
    if work.model.decodable and all_receive_light(work.gamma[:size, :n_subcarriers]):
        _sort_members(work, size, n_subcarriers)
        n_orders = size
    best = 0.0
    for j in range(n_orders):  # j = 0 exchanges nobody
        if j == 0 or _is_better_somewhere(work, j, n_subcarriers):
            _exchange_with_previous(work, j, n_subcarriers)
            nats = common_nats(work, size, n_subcarriers, tolerance)
            if beats(nats, best):
                best = nats
            else:
                _exchange_with_previous(work, j, n_subcarriers)
    return best


@inlined
def _sort_members(work: Workspace, size: int, n_subcarriers: int) -> None:
    """An insertion sort, by falling strength."""
    for newcomer in range(1, size):
        j = newcomer
        while j > 0 and beats(
            _strength(work, j, n_subcarriers), _strength(work, j - 1, n_subcarriers)
        ):
            _exchange_with_previous(work, j, n_subcarriers)
            j -= 1


@inlined
def _strength(work: Workspace, j: int, n_subcarriers: int) -> float:
    total = 0.0
    for k in range(n_subcarriers):
        total += math.sqrt(work.gamma[j, k])
    return total


@inlined
def _is_better_somewhere(work: Workspace, j: int, n_subcarriers: int) -> bool:
    """Whether member j has a higher SINR than the one before it on any subcarrier."""
    is_better = False
    for k in range(n_subcarriers):
        is_better |= work.gamma[j, k] > work.gamma[j - 1, k]
    return is_better


@inlined
def _exchange_with_previous(work: Workspace, j: int, n_subcarriers: int) -> None:
    if j > 0:
        work.order[j], work.order[j - 1] = work.order[j - 1], work.order[j]
        work.weights[j], work.weights[j - 1] = work.weights[j - 1], work.weights[j]
        for k in range(n_subcarriers):
            work.gamma[j, k], work.gamma[j - 1, k] = work.gamma[j - 1, k], work.gamma[j, k]


@inlined
def common_nats(work: Workspace, size: int, n_subcarriers: int, tolerance: float) -> float:
    """The rate that all members of the loaded cluster can have, in the order that they are in."""
    if not all_receive_light(work.gamma[:size, :n_subcarriers]):
        return 0.0
    _guess_shares(work, size, n_subcarriers)
    lowest_nats = 0.0
    for _ in range(_MOST_STEPS):
        lowest_nats = np.inf
        offset_total = slope_total = 0.0
        for j in range(size):
            lowest_nats = min(lowest_nats, _plan_step(work, j, size, n_subcarriers))
            offset_total += work.step_offset[j]
            slope_total += work.step_slope[j]
        target_nats = -offset_total / slope_total
        largest_step = 0.0
        for j in range(size):
            step = work.step_offset[j] + work.step_slope[j] * target_nats
            largest_step = max(largest_step, abs(step) / work.share[j])
            work.share[j] = max(work.share[j] + step, work.share[j] / 8)  # it must stay positive
        if largest_step < tolerance:
            return target_nats
        _normalise_shares(work, size)
    return lowest_nats


@inlined
def _plan_step(work: Workspace, j: int, size: int, n_subcarriers: int) -> float:
    """Set member j's offset and slope, given those before it. Returns its rate ÷ weight."""
    residual, factor = work.model.residual, work.model.capacity_factor
    crosstalk = crosstalk_at(work.leak, work.share[:size], j)
    # The steps of those before it change its crosstalk, again by a straight line in t.
    crosstalk_offset = crosstalk_slope = 0.0
    for m in range(j):
        crosstalk_offset += (work.leak[j, m] - residual) * work.step_offset[m]
        crosstalk_slope += (work.leak[j, m] - residual) * work.step_slope[m]

    first_decoder = 0 if work.model.decodable else j
    nats, rise, fall = np.inf, 0.0, 0.0
    for i in range(first_decoder, j + 1):  # the worst of those who must decode its message
        at_i = rate_at(work.gamma[i], n_subcarriers, work.share[j], crosstalk, factor)
        if at_i[0] < nats:
            nats, rise, fall = at_i

    # We want nats + rise · step − fall · (change in crosstalk) = t · weight, where that change is
    # crosstalk_offset + crosstalk_slope · t − residual · step. Solve it for the step.
    share_per_nat = 1 / (rise + fall * residual)
    work.step_offset[j] = (fall * crosstalk_offset - nats) * share_per_nat
    work.step_slope[j] = (work.weights[j] + fall * crosstalk_slope) * share_per_nat
    return nats / work.weights[j]


@inlined
def rate_at(
    gamma: np.ndarray, n_subcarriers: int, share: float, crosstalk: float, factor: float
) -> tuple[float, float, float]:
    """A message's nats at one member, and how they rise with its share and fall with crosstalk."""
    nats = rise = fall = 0.0
    excess = 0.0  # the product of the terms 1 + SINR, less one
    for k in range(n_subcarriers):
        sinr_per_share = gamma[k] / (1 + crosstalk * gamma[k])
        term = factor * share * sinr_per_share
        slope = factor * sinr_per_share / (1 + term)
        rise += slope
        fall += slope * sinr_per_share
        excess += term + term * excess
        if excess > 1e200:  # before it overflows
            nats += math.log(excess)
            excess = 0.0
    return nats + math.log1p(excess), rise, fall * share


@inlined
def _guess_shares(work: Workspace, size: int, n_subcarriers: int) -> None:
    """The shares that would suit one subcarrier of the mean SINRs, roughly."""
    total_noise = 0.0
    for j in range(size):
        total_noise += _relative_noise(work, j, n_subcarriers)
    common_sinr = math.expm1(math.log1p(size / total_noise) / size) if size > 1 else 1.0
    for j in range(size):
        uncancelled = work.model.residual * (size - 1 - j) / size
        disturbance = _relative_noise(work, j, n_subcarriers) + uncancelled
        for m in range(j):
            disturbance += work.leak[j, m] * work.share[m]
        work.share[j] = common_sinr * disturbance * work.weights[j]
    _normalise_shares(work, size)


@inlined
def _relative_noise(work: Workspace, j: int, n_subcarriers: int) -> float:
    """One over member j's mean full-power SINR."""
    return n_subcarriers / work.gamma[j, :n_subcarriers].sum()


@inlined
def _normalise_shares(work: Workspace, size: int) -> None:
    total = work.share[:size].sum()
    for j in range(size):
        work.share[j] /= total


def in_decoding_order(model: RateModel, pairs: np.ndarray, allocation: np.ndarray) -> np.ndarray:
    """The pairs, each in the order that the solvers rated it in, if they may choose it."""
    ordered = pairs.copy()
    if model.decodable:
        _put_in_order(new_workspace(model, pairs.shape[1] - 1), pairs, allocation, ordered)
    return ordered


@kernel
def _put_in_order(
    work: Workspace, pairs: np.ndarray, allocation: np.ndarray, ordered: np.ndarray
) -> None:
    for pair in range(len(pairs)):
        size, n_subcarriers = load_cluster(work, pairs, allocation, pair)
        best_nats(work, size, n_subcarriers, 1e-5)
        for j in range(size):
            ordered[pair, 1 + j] = pairs[pair, 1 + work.order[j]]
