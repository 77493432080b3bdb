"""Every user's rate under an allocation: `sinr.py` and `power.py`, applied to each pair in turn."""

from typing import NamedTuple

import numpy as np

from .clusters import crosstalk_at, member_nats, split_power
from .power import message_sinr, rate_nats
from .sinr import RateModel, count_members, fill_gamma, fill_leak, fill_weights
from .support.jit import allocating_kernel, inlined


class Rates(NamedTuple):
    """What an allocation gives."""

    bps: np.ndarray  # (N,)
    shares: np.ndarray  # (P, M)
    sic_fails: np.ndarray  # (P,): whether a member must cancel more than it could decode


@allocating_kernel
def user_rates(
    model: RateModel, pairs: np.ndarray, allocation: np.ndarray, fixed_shares: np.ndarray
) -> Rates:
    """The rates at `fixed_shares`. An empty array there asks for the bisection's shares."""
    most_members = pairs.shape[1] - 1
    bps = np.zeros(model.snr.shape[1])
    all_shares = np.zeros((len(pairs), most_members))
    sic_fails = np.zeros(len(pairs), np.bool_)
    all_gamma = np.empty((most_members, allocation.shape[1]))
    leak = np.empty((most_members, most_members))
    weights = np.empty(most_members)
    for pair in range(len(pairs)):
        size = count_members(pairs, pair)
        n_subcarriers = fill_gamma(model, pairs, allocation, pair, all_gamma)
        fill_leak(model, pairs, pair, leak)
        gamma = all_gamma[:size, :n_subcarriers]
        shares = all_shares[pair, :size]
        if len(fixed_shares):
            for j in range(size):
                shares[j] = fixed_shares[pair, j]
        else:
            fill_weights(model, pairs, pair, weights)
            split_power(model, gamma, leak, weights, shares)
        for j in range(size):
            nats = member_nats(model, gamma, leak, shares, j)
            bps[pairs[pair, 1 + j]] = nats * model.bps_per_nat
            sic_fails[pair] |= not _can_be_cancelled(model, gamma, shares, j, nats)
    return Rates(bps, all_shares, sic_fails)


@inlined
def _can_be_cancelled(
    model: RateModel, gamma: np.ndarray, shares: np.ndarray, j: int, nats: float
) -> bool:
    """Whether all the members before j could really decode its message at this rate."""
    # As it is physically, whatever Eq. (4) prints.
    crosstalk = shares[:j].sum() + model.residual * shares[j + 1 :].sum()
    for i in range(j):
        if rate_nats(gamma[i], shares[j], crosstalk, model.capacity_factor) < nats * (1 - 1e-9):
            return False
    return True


def message_sinrs(
    model: RateModel, pairs: np.ndarray, allocation: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    """(N, subcarriers): Eq. (2) for each user's own message; 0 where it is not served."""
    most_members = pairs.shape[1] - 1
    sinrs = np.zeros((model.snr.shape[1], allocation.shape[1]))
    gamma = np.empty((most_members, allocation.shape[1]))
    leak = np.empty((most_members, most_members))
    for pair in range(len(pairs)):
        size = count_members(pairs, pair)
        fill_gamma(model, pairs, allocation, pair, gamma)
        fill_leak(model, pairs, pair, leak)
        subcarriers = np.flatnonzero((allocation == pair).any(axis=0))
        for j in range(size):
            user = pairs[pair, 1 + j]
            crosstalk = crosstalk_at(leak, shares[pair, :size], j)
            for n, k in enumerate(subcarriers):
                sinrs[user, k] = message_sinr(gamma[j, n], shares[pair, j], crosstalk)
    return sinrs
