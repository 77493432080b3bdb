"""`power.py` for clusters of any size, and for cancellation that is not perfect.

The paper writes Eq. (2) for clusters, but solves only pairs. Here gamma[i] holds member i's
full-power SINRs, and leak[j, m] says how much of member m's signal disturbs member j's.
"""

import numpy as np

from .power import bisect_pair, rate_nats
from .sinr import RateModel
from .support.jit import inlined


@inlined
def crosstalk_at(leak: np.ndarray, shares: np.ndarray, j: int) -> float:
    """The share of the power that disturbs member j's message."""
    crosstalk = 0.0
    for m in range(len(shares)):
        crosstalk += leak[j, m] * shares[m]
    return crosstalk


@inlined
def member_nats(
    model: RateModel, gamma: np.ndarray, leak: np.ndarray, shares: np.ndarray, j: int
) -> float:
    """Member j's rate. If it must be decodable, all who cancel it limit it too."""
    crosstalk = crosstalk_at(leak, shares, j)
    nats = rate_nats(gamma[j], shares[j], crosstalk, model.capacity_factor)
    if model.decodable:
        for i in range(j):
            nats = min(nats, rate_nats(gamma[i], shares[j], crosstalk, model.capacity_factor))
    return nats


@inlined
def split_power(
    model: RateModel, gamma: np.ndarray, leak: np.ndarray, weights: np.ndarray, shares: np.ndarray
) -> None:
    """Set the shares that maximise the cluster's lowest rate ÷ weight."""
    is_ideal = model.residual == 0 and not model.decodable
    if len(shares) == 1 or not all_receive_light(gamma):  # then no split does any good
        _give(shares, 0, 1.0)
    elif len(shares) == 2 and is_ideal and weights[0] == weights[1]:  # the paper's case
        _give(shares, 0, bisect_pair(gamma[0], gamma[1], leak[1, 0], model.capacity_factor))
    else:
        _bisect_cluster(model, gamma, leak, weights, shares)


@inlined
def all_receive_light(gamma: np.ndarray) -> bool:
    """Whether every member receives something on some subcarrier."""
    has_light = True
    for i in range(len(gamma)):
        has_light &= gamma[i].sum() > 0
    return has_light


@inlined
def _bisect_cluster(
    model: RateModel, gamma: np.ndarray, leak: np.ndarray, weights: np.ndarray, shares: np.ndarray
) -> None:
    """Bisect on the first member's share, until the last member's rate ÷ weight matches its own.

    At each step, every member between them gets just enough to match the first too.
    """
    last = len(shares) - 1
    low, high = 0.0, 1.0
    while high - low > 1e-15 * high + 1e-300:
        _give(shares, 0, (low + high) / 2)
        first_nats = member_nats(model, gamma, leak, shares, 0) / weights[0]
        for j in range(1, last):
            _give_enough(model, gamma, leak, shares, j, first_nats * weights[j])
        if first_nats * weights[last] < member_nats(model, gamma, leak, shares, last):
            low = shares[0]
        else:
            high = shares[0]


@inlined
def _give_enough(
    model: RateModel, gamma: np.ndarray, leak: np.ndarray, shares: np.ndarray, j: int, nats: float
) -> None:
    """Bisect on member j's share until it has this rate, or all the power that is left."""
    low, high = 0.0, shares[-1]  # for now, the last member holds all the power that is left
    while high - low > 1e-13 * high + 1e-300:
        _give(shares, j, (low + high) / 2)
        if member_nats(model, gamma, leak, shares, j) < nats:
            low = shares[j]
        else:
            high = shares[j]


@inlined
def _give(shares: np.ndarray, j: int, share: float) -> None:
    """Constraint (9): those before j keep their shares, and the last member has the rest."""
    shares[j] = share
    left = 1.0
    for m in range(len(shares) - 1):
        if m > j:
            shares[m] = 0.0
        left -= shares[m]
    shares[-1] = max(left, 0.0)
