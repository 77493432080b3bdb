"""The baseline: Algorithms 4 and 5 compiled as they stand, with every pair solved at every step.

It is kept apart from `nomavlc_core.annealing`, which is general and so slower: every speed ratio
would rise against that. Its switches try further readings of the paper.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from nomavlc_core import Network
from nomavlc_core.power import CAPACITY_FACTOR

BISECTION_STEPS = 22


class Reading(NamedTuple):
    """The defaults are the package's reading."""

    any_of_k_columns: bool = False  # each LED picks its K/2 − 1 subcarriers from all K
    may_idle: bool = True
    clamp_spread: bool = True
    move_to_new_best: bool = True


def anneal_directly(network: Network, pairs: np.ndarray, seed: int, **reading: bool) -> float:
    """The minimum rate in bit/s after 100,000 evaluations."""
    scenario = network.scenario
    sizes = scenario.n_subcarriers, scenario.subcarrier_bandwidth_hz / 1e6
    return 1e6 * _anneal(network.snr.copy(), pairs, *sizes, seed, Reading(**reading))


@numba.njit(fastmath=True)
def _pair_bits(snr, pairs, row, allocation, strong_sinr, weak_noise):
    led, strong, weak = pairs[row, 0], pairs[row, 1], pairs[row, 2]
    held = 0
    for k in range(allocation.shape[1]):
        if allocation[led, k] != row:
            continue
        strong_noise = noise = 1.0
        for other in range(len(allocation)):
            if other != led and allocation[other, k] >= 0:
                strong_noise += snr[other, strong]
                noise += snr[other, weak]
        strong_sinr[held] = CAPACITY_FACTOR * snr[led, strong] / strong_noise
        weak_noise[held] = noise
        held += 1
    searching = weak >= 0 and held > 0
    share, step, strong_product = 0.5 if searching else 1.0, 0.25, 1.0
    for _ in range(BISECTION_STEPS if searching else 1):
        leak, signal = share * snr[led, strong], (1 - share) * CAPACITY_FACTOR * snr[led, weak]
        strong_product = with_signal = without = 1.0
        for k in range(held):
            strong_product *= 1 + share * strong_sinr[k]
            with_signal *= weak_noise[k] + leak + signal
            without *= weak_noise[k] + leak
        if strong_product * without < with_signal:
            share += step
        else:
            share -= step
        step /= 2
    return math.log2(strong_product)


@numba.njit
def _anneal(snr, pairs, n_subcarriers, mbps_per_bit, seed, reading):
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator)
    draw, below = np.random.random, np.random.randint
    n_leds, n_users, most = snr.shape[0], snr.shape[1], n_subcarriers // 2 - 1
    first = np.searchsorted(pairs[:, 0], np.arange(n_leds + 1))
    allocation = np.full((n_leds, n_subcarriers if reading.any_of_k_columns else most), -1)
    for led in range(n_leds):
        if first[led + 1] > first[led] and not reading.may_idle:
            allocation[led] = first[led]
    strong_sinr, weak_noise = np.empty(most), np.empty(most)
    current, best, best_mbps = -np.inf, -np.inf, 0.0
    temperature, chain_length, spent = 1.0, 50.0, 0
    while spent < 100_000:
        for _ in range(min(int(chain_length), 100_000 - spent)):
            spent += 1
            led, k = below(n_leds), below(allocation.shape[1])
            old = allocation[led, k]
            full = reading.any_of_k_columns and old < 0 and (allocation[led] >= 0).sum() == most
            if first[led + 1] == first[led] or full:
                continue
            new = below(first[led], first[led + 1])
            allocation[led, k] = -1 if new == old and reading.may_idle else new
            low, high, starved = np.inf, 1e-300, 0
            for row in range(len(pairs)):
                bits = _pair_bits(snr, pairs, row, allocation, strong_sinr, weak_noise)
                low, high = min(low, bits * mbps_per_bit), max(high, bits * mbps_per_bit)
                if bits == 0:
                    starved += 2 if pairs[row, 2] >= 0 else 1
            excess = 1 - low / high - 0.5
            value = low - 1e5 * starved / n_users
            value -= 10 * (max(excess, 0.0) if reading.clamp_spread else excess)
            accept = value >= current or draw() < math.exp((value - current) / temperature)
            if value > best:
                best, best_mbps, accept = value, low, reading.move_to_new_best
            if accept:
                current = value
            else:
                allocation[led, k] = old
        temperature, chain_length = 0.995 * temperature, 1.0005 * chain_length
    return best_mbps
