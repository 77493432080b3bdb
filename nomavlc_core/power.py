"""The rates of Eqs. (2)–(4), and the bisection that splits a pair's power.

Member 0 of a pair is the strong user and member 1 the weak one. With γ_i the SINR that member i
would have with all of a subcarrier's power, and a_j the share of member j, both equations are

    R_j = B/K · Σ_k log₂(1 + e/2π · a_j γ_j / (1 + γ_j Σ_m leak[j, m] a_m)).

The strong user cancels the weak one's signal, so leak[0, 1] = 0. The weak user cannot, and Eq. (4)
prints leak[1, 0] = (h_s/h_w)². The same lines serve larger clusters and the link of docs/link.md.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ._jit import inlined, kernel
from .network import Network

CAPACITY_FACTOR = math.e / (2 * math.pi)


class Model(NamedTuple):
    """All that the rates depend on, apart from the pairs and the allocation."""

    snr: np.ndarray  # (L, N), at one subcarrier's full power
    noise: np.ndarray  # (subcarriers,): 1 in the paper; more where a low-pass LED has rolled off
    bps_per_nat: float  # B/K / ln 2
    as_printed: bool  # False makes the leak 1, as it is physically
    residual: float  # what cancellation leaves; 0 in the paper
    decodable: bool  # whether those who cancel a message must be able to decode it
    comp: bool  # whether several LEDs may carry one pair

    @property
    def is_flat(self) -> bool:
        """Whether the subcarriers are alike, so that their order does not matter."""
        return bool((self.noise == 1).all())


def rate_model(network: Network, comp: bool = False) -> Model:
    """The model that the network's scenario chooses."""
    scenario = network.scenario
    return Model(
        snr=np.ascontiguousarray(network.snr * scenario.split_gain),
        noise=scenario.roll_off,
        bps_per_nat=scenario.subcarrier_bandwidth_hz / math.log(2),
        as_printed=scenario.noma_interference == "paper",
        residual=scenario.sic_residual,
        decodable=scenario.sic == "decodable",
        comp=bool(comp),
    )


@inlined
def full_power_sinr(
    model: Model, pairs: np.ndarray, allocation: np.ndarray, pair: int, sinr: np.ndarray
) -> tuple[int, int]:
    """Eq. (2) without I₂: sinr[i, n] is γ_i on the pair's n-th subcarrier. Returns its shape."""
    size = count = 0
    while size < pairs.shape[1] - 1 and pairs[pair, 1 + size] >= 0:
        size += 1
    for k in range(allocation.shape[1]):
        is_held = allocation[pairs[pair, 0], k] == pair
        for led in range(len(allocation) if model.comp else 0):
            is_held |= allocation[led, k] == pair
        for i in range(size if is_held else 0):
            user, signal, interference = pairs[pair, 1 + i], 0.0, 0.0
            for led in range(len(allocation)):
                if allocation[led, k] == pair:
                    signal += _received(model, allocation, led, k, user)
                elif allocation[led, k] >= 0:
                    interference += _received(model, allocation, led, k, user)  # I₁
            sinr[i, count] = signal / (interference + model.noise[k])
        count += is_held
    return size, count


@inlined
def _received(model: Model, allocation: np.ndarray, led: int, k: int, user: int) -> float:
    """An LED's power at a user. Light from LEDs that send the same signal adds in amplitude."""
    power = model.snr[led, user]
    for other in range(len(allocation) if model.comp else 0):
        if other != led and allocation[other, k] == allocation[led, k]:
            power += math.sqrt(model.snr[led, user] * model.snr[other, user])
    return power


@inlined
def fill_leak(model: Model, pairs: np.ndarray, pair: int, size: int, leak: np.ndarray) -> None:
    """I₂ of Eq. (2): leak[j, m] is how much of member m's signal disturbs member j's."""
    for j in range(size):
        own = model.snr[pairs[pair, 0], pairs[pair, 1 + j]]
        for m in range(size):
            leak[j, m] = model.residual if m > j else 1.0 if m < j else 0.0
            if m < j and model.as_printed and own > 0:
                leak[j, m] = model.snr[pairs[pair, 0], pairs[pair, 1 + m]] / own


@inlined
def message_sinr(sinr: Any, leak: np.ndarray, shares: np.ndarray, j: int) -> Any:
    """Eq. (2): the SINR of member j's message, at a receiver whose full-power SINR is `sinr`."""
    crosstalk = 0.0
    for m in range(len(shares)):
        crosstalk += leak[j, m] * shares[m]
    return shares[j] * sinr / (1 + crosstalk * sinr)


@inlined
def rate_nats(
    sinr: np.ndarray, leak: np.ndarray, shares: np.ndarray, j: int, decodable: bool
) -> float:
    """The sum of Eq. (3) for j = 0, and of Eq. (4) for j = 1, in nats.

    If `decodable`, it is the least that any member up to j can decode of member j's message.
    """
    least = np.inf
    for i in range(0 if decodable else j, j + 1):
        nats = 0.0
        for k in range(sinr.shape[1]):
            nats += math.log1p(CAPACITY_FACTOR * message_sinr(sinr[i, k], leak, shares, j))
        least = min(least, nats)
    return least


@inlined
def bisect_shares(sinr: np.ndarray, leak: np.ndarray, shares: np.ndarray, decodable: bool) -> None:
    """Set the shares that maximise the lower rate: where Eq. (3), rising, meets Eq. (4), falling.

    The stop is relative, so that a tiny share is as accurate as a large one. In a larger cluster,
    each member in the middle gets just enough to match the strong user, by a bisection of its own.
    """
    last = len(shares) - 1
    low, high = 0.0, 1.0
    while last > 0 and high - low > 1e-15 * high + 1e-300:
        _give(shares, 0, (low + high) / 2)
        strong_nats = rate_nats(sinr, leak, shares, 0, decodable)
        for j in range(1, last):
            _match(sinr, leak, shares, j, decodable, strong_nats)
        if strong_nats < rate_nats(sinr, leak, shares, last, decodable):
            low = shares[0]
        else:
            high = shares[0]


@inlined
def _match(
    sinr: np.ndarray, leak: np.ndarray, shares: np.ndarray, j: int, decodable: bool, nats: float
) -> None:
    low, high = 0.0, shares[-1]
    while high - low > 1e-13 * high + 1e-300:
        _give(shares, j, (low + high) / 2)
        if rate_nats(sinr, leak, shares, j, decodable) < nats:
            low = shares[j]
        else:
            high = shares[j]


@inlined
def _give(shares: np.ndarray, j: int, share: float) -> None:
    """Constraint (9): member j gets this share, and the last member all that is left."""
    left = 1.0
    for m in range(len(shares) - 1):
        shares[m] = shares[m] if m < j else share if m == j else 0.0
        left -= shares[m]
    shares[-1] = max(left, 0.0)


class Rates(NamedTuple):
    """What an allocation earns."""

    bps: np.ndarray  # (N,)
    shares: np.ndarray  # (P, M)
    sic_fails: np.ndarray  # (P,): whether a member must cancel more than it could decode


def rates(
    model: Model, pairs: np.ndarray, allocation: np.ndarray, shares: np.ndarray | None = None
) -> Rates:
    """Every user's rate, at the best shares unless they are given.

    >>> model = Model(np.array([[100.0, 10.0]]), np.ones(1), 1.0, False, 0.01, False, False)
    >>> round(1 / rates(model, np.array([[0, 0, 1]]), np.array([[0]])).shares[0, 0].item(), 9)
    11.0
    """
    n_pairs, size = len(pairs), pairs.shape[1] - 1
    given = np.zeros((n_pairs, size)) if shares is None else np.array(shares, float, order="C")
    found = Rates(np.zeros(model.snr.shape[1]), given, np.zeros(n_pairs, bool))
    scratch = np.empty((size, allocation.shape[1])), np.empty((size, size))
    pairs, allocation = (np.array(each, np.int64, order="C") for each in (pairs, allocation))
    _rates(model, pairs, allocation, shares is None, found, *scratch)
    return found


@kernel
def _rates(
    model: Model,
    pairs: np.ndarray,
    allocation: np.ndarray,
    bisect: bool,
    found: Rates,
    scratch: np.ndarray,
    leak: np.ndarray,
) -> None:
    for pair in range(len(pairs)):
        size, count = full_power_sinr(model, pairs, allocation, pair, scratch)
        fill_leak(model, pairs, pair, size, leak)
        sinr, shares = scratch[:size, :count], found.shares[pair, :size]
        if bisect:
            shares[0] = 1.0  # and so it stays if some member can get nothing anyway
            if all_lit(sinr):
                bisect_shares(sinr, leak, shares, model.decodable)
        for j in range(size):
            nats = rate_nats(sinr, leak, shares, j, model.decodable)
            found.bps[pairs[pair, 1 + j]] = nats * model.bps_per_nat
            for m in range(j):
                leak[j, m] = 1.0  # as it really is for those who must decode this message
            decodable_nats = rate_nats(sinr, leak, shares, j, True)
            found.sic_fails[pair] |= decodable_nats < nats * (1 - 1e-9)


@inlined
def all_lit(sinr: np.ndarray) -> bool:
    """Whether every member receives something."""
    for i in range(sinr.shape[0]):
        total = 0.0
        for k in range(sinr.shape[1]):
            total += sinr[i, k]
        if total == 0:
            return False
    return True
