"""A whole solved room on the air: superpose, send, add up at each photodiode, and cancel."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from nomavlc_core import Solution
from nomavlc_core.support import checks
from nomavlc_core.support.seeds import Seed, random_stream

from . import symbols

_BLOCK_SAMPLES = 2**17  # about what stays in the processor's cache
_FEWEST_SYMBOLS_IN_A_BLOCK = 8


class Streams(NamedTuple):
    """One for each user and subcarrier served. Those that share a subcarrier stand together."""

    user: np.ndarray
    subcarrier: np.ndarray
    amplitude: np.ndarray  # √share
    n_to_cancel: np.ndarray  # how many of the following streams its user must cancel
    leds: np.ndarray  # (streams, L): whether each LED carries it


class Block(NamedTuple):
    """Some OFDM symbols. The last three are (streams, symbols), scaled to the constellation."""

    light_w: np.ndarray  # (L, symbols, K)
    sent: np.ndarray
    equalised: np.ndarray
    cancelled: np.ndarray


def streams_of(solution: Solution) -> Streams:
    """Who is served where."""
    rows = []
    shares = solution.shares
    for pair, members in enumerate(solution.pairs[:, 1:]):
        users = members[members >= 0]
        is_carried = solution.allocation == pair
        for k in np.flatnonzero(is_carried.any(axis=0)):
            for place, user in enumerate(users):
                amplitude = math.sqrt(shares[pair, place])
                n_to_cancel = len(users) - 1 - place
                rows.append((user, k, amplitude, n_to_cancel, is_carried[:, k]))
    if not rows:
        raise ValueError("solution serves nobody, so there is nothing to transmit")
    columns = [np.array(column) for column in zip(*rows, strict=True)]
    return Streams(*columns)


def blocks(solution: Solution, n_symbols: int, levels: int, seed: Seed) -> Iterator[Block]:
    """Send the symbols, a few at a time. Receivers know their channels."""
    from scipy import fft, sparse  # slow to import

    from .leds import Leds

    network, scenario = solution.network, solution.network.scenario
    streams = streams_of(solution)
    leds = Leds(scenario)
    rng = random_stream(seed, "link")
    n_leds, n_subcarriers = solution.allocation.shape
    n_streams = len(streams.user)

    # A matrix that adds the streams up in the cells, LED by subcarrier, that carry them.
    stream, led = np.nonzero(streams.leds)
    cell = led * n_subcarriers + streams.subcarrier[stream]
    superpose = sparse.csr_array(
        (streams.amplitude[stream], (cell, stream)), (n_leds * n_subcarriers, n_streams)
    )
    amperes_per_w = scenario.responsivity_a_per_w * network.gains.T
    noise_a = math.sqrt(scenario.noise_psd_a2_per_hz * scenario.bandwidth_hz)
    samples_sent = n_leds * leds.samples_per_symbol // 4
    samples_received = network.n_users * scenario.n_subcarriers
    block_size = _BLOCK_SAMPLES // max(samples_sent, samples_received)
    block_size = max(block_size, _FEWEST_SYMBOLS_IN_A_BLOCK)

    # Each LED's response, clipping included, is measured on its own light, free of noise: it is the
    # correlation of the light with the data, over the energy of the data.
    correlation = np.zeros((n_leds, n_subcarriers), complex)
    energy = np.full((n_leds, n_subcarriers), 1e-300)
    for first in range(0, n_symbols, block_size):
        sent = symbols.draw(levels, (n_streams, min(block_size, n_symbols - first)), rng)
        data = (superpose @ sent).reshape(n_leds, n_subcarriers, -1).swapaxes(1, 2)
        light_w = leds.light_w(data)
        current_a = np.einsum("ul,lst->ust", amperes_per_w, light_w)
        current_a += noise_a * rng.standard_normal(current_a.shape, np.float32)
        received = fft.rfft(current_a, norm="forward")[streams.user, :, 1 + streams.subcarrier]

        correlation += (fft.rfft(light_w, norm="forward")[..., 1:-1] * data.conj()).sum(axis=1)
        energy += (data.real**2 + data.imag**2).sum(axis=1)
        response = (correlation / energy).T[streams.subcarrier]
        channel = (amperes_per_w[streams.user] * streams.leds * response).sum(axis=1)

        equalised = received * _inverse(channel)[:, None]
        cancelled = _cancel(equalised, sent, streams, levels, scenario.sic_residual)
        cancelled *= _inverse(streams.amplitude)[:, None]
        gets_no_signal = (channel == 0) | (streams.amplitude == 0)
        cancelled[gets_no_signal] = np.nan
        yield Block(light_w, sent, equalised, cancelled)


def _inverse(values: np.ndarray) -> np.ndarray:
    """One over each value, or zero for zero."""
    return np.divide(1, values, out=np.zeros_like(values), where=values != 0)


def _cancel(
    equalised: np.ndarray, sent: np.ndarray, streams: Streams, levels: int, residual: float
) -> np.ndarray:
    """Take off the later members' signals, the last first: as decided, or as sent if Gaussian."""
    left = equalised.copy()
    for distance in range(streams.n_to_cancel.max(), 0, -1):
        cancelling = np.flatnonzero(streams.n_to_cancel >= distance)
        interfering = cancelling + distance
        amplitude = streams.amplitude[interfering, None]
        if levels == symbols.GAUSSIAN:
            known = sent[interfering]
        else:
            known = symbols.decide(left[cancelling] * _inverse(amplitude), levels)
        left[cancelling] -= (1 - math.sqrt(residual)) * amplitude * known
    return left


def transmit(
    solution: Solution, n_symbols: int = 100_000, modulation: str = "gaussian", seed: Seed = 0
) -> pd.DataFrame:
    """Send the solution as a waveform, and measure what each user receives.

    Returns a row for each user and subcarrier served: `sinr_model` (`Solution.sinr`),
    `sinr_measured`, and `ber` for the modulations "qpsk" and "16qam". The waveform is physical
    whatever the scenario says, so Eq. (4) as printed will differ from it.

    Args:
        solution: What to send.
        n_symbols: How many OFDM symbols to send. Default: 100,000.
        modulation: "gaussian", "qpsk" or "16qam". Default: "gaussian".
        seed: A whole number or a tuple of them, for the data and the noise. Default: 0.

    >>> from nomavlc import Network, Scenario, solve
    >>> network = Network.from_positions(Scenario.physical(), [(1, 1), (2, 2)])
    >>> list(transmit(solve(network), n_symbols=100))
    ['user', 'subcarrier', 'sinr_model', 'sinr_measured']
    """
    checks.instance("solution", solution, Solution)
    n_symbols = checks.integer("n_symbols", n_symbols, 1, 10**10)
    levels = symbols.MODULATIONS[checks.choice("modulation", modulation, symbols.MODULATIONS)]
    streams = streams_of(solution)
    signal, error, bit_errors = np.zeros((3, len(streams.user)))
    for block in blocks(solution, n_symbols, levels, seed):
        signal += _energy(block.sent)
        error += _energy(block.cancelled - block.sent)
        if levels != symbols.GAUSSIAN:
            bit_errors += symbols.bit_errors(np.nan_to_num(block.cancelled), block.sent, levels)
    columns = {
        "user": streams.user,
        "subcarrier": streams.subcarrier,
        "sinr_model": solution.sinr[streams.user, streams.subcarrier],
        "sinr_measured": np.nan_to_num(signal / error),  # 0 for those who get no signal
    }
    if levels != symbols.GAUSSIAN:
        columns["ber"] = bit_errors / n_symbols
    return pd.DataFrame(columns).sort_values(["user", "subcarrier"], ignore_index=True)


def _energy(rows: np.ndarray) -> np.ndarray:
    parts = np.ascontiguousarray(rows).view(float)
    return np.einsum("st,st->s", parts, parts)
