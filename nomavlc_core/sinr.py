"""The interference in Eq. (2): I₁ from the other LEDs, and I₂ from a user's own partner.

A row of `pairs` holds an LED and then its users, and allocation[led, k] is the row that an LED
serves on subcarrier k. In both, −1 means nobody.

Member 0 of a pair is the strong user and member 1 the weak one. The same functions serve larger
clusters, where each member cancels the signals of all those after it.
"""

import math
from typing import NamedTuple

import numpy as np

from .channel import subcarrier_snr
from .network import Network
from .optics.clipping import with_clipping
from .support.jit import inlined


class RateModel(NamedTuple):
    """All that the rates depend on, apart from the pairs and the allocation."""

    snr: np.ndarray  # (L, N), at one subcarrier's full power
    noise: np.ndarray  # (subcarriers,): relative to the paper's, so 1 unless the LED is low-pass
    weights: np.ndarray  # (N,): we maximise the lowest rate ÷ weight; all 1 in the paper
    bps_per_nat: float  # B/K / ln 2
    capacity_factor: float  # e/2π in the paper
    as_printed: bool  # whether the leak is that of Eq. (4); physically it is 1
    residual: float  # what cancellation leaves; 0 in the paper
    decodable: bool  # whether those who cancel a message must be able to decode it
    comp: bool  # coordinated multipoint: whether several LEDs may carry one pair

    @property
    def is_flat(self) -> bool:
        """Whether the subcarriers are alike, so that their order does not matter."""
        return bool((self.noise == 1).all())


def rate_model(
    network: Network, comp: bool = False, weights: np.ndarray | None = None
) -> RateModel:
    """The scenario's model. Its weights have a mean of 1, which suits the paper's temperatures."""
    scenario = network.scenario
    snr = network.snr
    if comp and scenario.clipping:
        snr = with_clipping(scenario, subcarrier_snr(scenario, network.gains), comp)
    relative = np.ones(network.n_users) if weights is None else weights / weights.max()
    return RateModel(
        snr=np.ascontiguousarray(snr),
        noise=scenario.roll_off,
        weights=relative / relative.mean(),
        bps_per_nat=scenario.subcarrier_bandwidth_hz / math.log(2),
        capacity_factor=scenario.capacity_factor,
        as_printed=scenario.noma_interference == "paper",
        residual=scenario.sic_residual,
        decodable=scenario.sic == "decodable",
        comp=bool(comp),
    )


@inlined
def count_members(pairs: np.ndarray, pair: int) -> int:
    """How many users a row of `pairs` has."""
    size = 0
    while size < pairs.shape[1] - 1 and pairs[pair, 1 + size] >= 0:
        size += 1
    return size


@inlined
def fill_gamma(
    model: RateModel, pairs: np.ndarray, allocation: np.ndarray, pair: int, gamma: np.ndarray
) -> int:
    """Set gamma[i, n] to member i's full-power SINR on the pair's n-th subcarrier.

    Returns how many subcarriers the pair has.
    """
    size = count_members(pairs, pair)
    count = 0
    for k in range(allocation.shape[1]):
        is_lent = model.comp and pair in allocation[:, k]  # beyond the paper, by another LED
        if allocation[pairs[pair, 0], k] == pair or is_lent:
            for i in range(size):
                snr = model.snr[:, pairs[pair, 1 + i]]
                signal, interference = received(snr, allocation[:, k], pair, model.comp)
                gamma[i, count] = signal / (interference + model.noise[k])  # Eq. (2) without I₂
            count += 1
    return count


@inlined
def received(snr: np.ndarray, sends: np.ndarray, wanted: int, comp: bool) -> tuple[float, float]:
    """At one user on one subcarrier: the power of the wanted signal, and I₁, that of the others.

    snr[led] is an LED's power at the user, and sends[led] says which signal it sends; −1 is none.
    """
    signal = 0.0
    interference = 0.0
    for led in range(len(snr)):
        if sends[led] == wanted:
            signal += _power_from(snr, sends, led, comp)
        elif sends[led] >= 0:
            interference += _power_from(snr, sends, led, comp)
    return signal, interference


@inlined
def fill_leak(model: RateModel, pairs: np.ndarray, pair: int, leak: np.ndarray) -> None:
    """I₂: set leak[j, m] to how much of member m's signal disturbs member j's."""
    led = pairs[pair, 0]
    size = count_members(pairs, pair)
    for j in range(size):
        own_snr = model.snr[led, pairs[pair, 1 + j]]
        for m in range(size):
            if m == j:
                leak[j, m] = 0.0
            elif m > j:  # a weaker member's signal is cancelled
                leak[j, m] = model.residual
            else:
                stronger_snr = model.snr[led, pairs[pair, 1 + m]]
                leak[j, m] = leak_of(stronger_snr, own_snr, model.as_printed)


@inlined
def fill_weights(model: RateModel, pairs: np.ndarray, pair: int, weights: np.ndarray) -> None:
    """Set weights[j] to member j's weight."""
    for j in range(count_members(pairs, pair)):
        weights[j] = model.weights[pairs[pair, 1 + j]]


@inlined
def leak_of(strong_snr: float, weak_snr: float, as_printed: bool) -> float:
    """The factor on the strong user's signal in Eq. (4): (h_s/h_w)² as printed, physically 1."""
    if as_printed and weak_snr > 0:
        return strong_snr / weak_snr
    return 1.0


@inlined
def _power_from(snr: np.ndarray, sends: np.ndarray, led: int, comp: bool) -> float:
    """An LED's power at a user. Light from LEDs that send the same signal adds in amplitude."""
    power = snr[led]
    if comp:
        for other in range(len(snr)):
            if other != led and sends[other] == sends[led]:
                power += math.sqrt(snr[led] * snr[other])
    return power
