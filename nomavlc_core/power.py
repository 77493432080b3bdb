"""The rates of Eqs. (3) and (4), and the bisection that splits a pair's power."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from ._jit import inlined, kernel
from .network import Network

CAPACITY_FACTOR = math.e / (2 * math.pi)


class Links(NamedTuple):
    """What Eqs. (3) and (4) need to know about each pair, apart from its power share.

    `strong` and `weak` are (P, subcarriers): e/2π times the SINR that the user would have with
    all of the subcarrier's power. `leak` is (P,): the intra-pair interference of Eq. (4) at full
    power, as a multiple of `weak`.
    """

    strong: np.ndarray
    weak: np.ndarray
    leak: np.ndarray


@register_jitable
def strong_nats(share: Any, strong: Any) -> Any:
    """One subcarrier's term of Eq. (3), in nats, where `share` is a_s."""
    return np.log1p(share * strong)


@register_jitable
def weak_nats(share: Any, weak: Any, leak: Any) -> Any:
    """One subcarrier's term of Eq. (4), in nats, with a_w = 1 − a_s."""
    return np.log1p((1 - share) * weak / (1 + share * leak * weak))


@register_jitable
def intra_pair_leak(strong_snr: float, weak_snr: float, as_printed: bool) -> float:
    """`Links.leak`. As printed, Eq. (4) carries the strong user's signal on the strong gain."""
    return (strong_snr / weak_snr if as_printed and weak_snr > 0 else 1.0) / CAPACITY_FACTOR


def pair_links(network: Network, pairs: np.ndarray, active: np.ndarray) -> Links:
    """Each pair's links on every subcarrier, given which LEDs are `active` (L, subcarriers)."""
    rows, led = np.arange(len(pairs)), pairs[:, 0]
    signals, sinrs = [], []
    for users in pairs[:, 1], pairs[:, 2]:
        received = network.snr[:, users] * (users >= 0)
        signal = received[led, rows]
        received[led, rows] = 0.0
        interference = np.einsum("lp,lk->pk", received, active.astype(float), order="C")
        signals.append(signal.tolist())
        sinrs.append(CAPACITY_FACTOR * signal[:, None] / (interference + 1))
    as_printed = network.scenario.noma_interference == "paper"
    leak = [intra_pair_leak(s, w, as_printed) for s, w in zip(*signals, strict=True)]
    return Links(sinrs[0], sinrs[1], np.array(leak))


def allocated_links(network: Network, pairs: np.ndarray, allocation: np.ndarray) -> Links:
    """The links under an allocation: zero on the subcarriers that a pair does not hold."""
    links = pair_links(network, pairs, allocation >= 0)
    held = allocation[pairs[:, 0]] == np.arange(len(pairs))[:, None]
    return Links(links.strong * held, links.weak * held, links.leak)


def split_power(links: Links) -> np.ndarray:
    """(P,) shares a_s that maximise each pair's lower rate; 1 for a user who is alone."""
    shares = np.ones(len(links.leak))
    _bisect_shares(links, np.flatnonzero(links.weak.any(axis=1)), shares)
    return shares


@kernel
def _bisect_shares(links: Links, couples: np.ndarray, shares: np.ndarray) -> None:
    for pair in couples:
        shares[pair] = bisect_share(links.strong[pair], links.weak[pair], links.leak[pair])


@inlined
def bisect_share(strong: np.ndarray, weak: np.ndarray, leak: float) -> float:
    """The share at which Eq. (3), rising, meets Eq. (4), falling.

    The stop is relative, so that a tiny share is as accurate as a large one.
    """
    low, high = 0.0, 1.0
    while high - low > 1e-15 * high + 1e-300:
        share = (low + high) / 2
        lead = 0.0
        for k in range(len(strong)):
            if weak[k] > 0:
                lead += strong_nats(share, strong[k]) - weak_nats(share, weak[k], leak)
        if lead < 0:
            low = share
        else:
            high = share
    return (low + high) / 2


def bps_per_nat(network: Network) -> float:
    """Turns a sum of subcarrier terms into a rate."""
    return network.scenario.subcarrier_bandwidth_hz / math.log(2)


def pair_nats(links: Links, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (P,) sums of Eqs. (3) and (4) at these shares."""
    share, leak = shares[:, None], links.leak[:, None]
    return strong_nats(share, links.strong).sum(1), weak_nats(share, links.weak, leak).sum(1)


def sic_fails(links: Links, shares: np.ndarray, weak_sum_nats: np.ndarray) -> np.ndarray:
    """(P,): whether the weak user's rate is more than the strong user could decode and cancel."""
    decodable = weak_nats(shares[:, None], links.strong, 1 / CAPACITY_FACTOR).sum(axis=1)
    return decodable < weak_sum_nats * (1 - 1e-9)
