"""A whole solved room on the air: superpose, send, add up at each photodiode, and cancel."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import _checks
from .._seeds import Seed, random_stream
from ..solution import Solution
from . import symbols

_BLOCK_SAMPLES = 2**17


class Streams(NamedTuple):
    """One for each user and subcarrier served. Those that share a subcarrier stand together."""

    user: np.ndarray
    subcarrier: np.ndarray
    amplitude: np.ndarray  # √share
    later: np.ndarray  # how many of the streams that follow it must cancel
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
    for pair, (members, shares) in enumerate(
        zip(solution.pairs[:, 1:], solution.shares, strict=True)
    ):
        users, carriers = members[members >= 0], solution.allocation == pair
        for k in np.flatnonzero(carriers.any(axis=0)):
            for place, user in enumerate(users):
                rows.append(
                    (user, k, math.sqrt(shares[place]), len(users) - 1 - place, carriers[:, k])
                )
    if not rows:
        raise ValueError("solution serves nobody, so there is nothing to transmit")
    return Streams(*map(np.array, zip(*rows, strict=True)))


def blocks(solution: Solution, n_symbols: int, levels: int, seed: Seed) -> Iterator[Block]:
    """Send the symbols, a few at a time. Receivers know their channels."""
    from scipy import fft, sparse  # slow to import

    from .leds import Leds

    network, streams, rng = solution.network, streams_of(solution), random_stream(seed, "link")
    scenario, leds = network.scenario, Leds(network.scenario)
    n_leds, width = solution.allocation.shape
    stream, led = np.nonzero(streams.leds)
    cells = led * width + streams.subcarrier[stream], stream
    superpose = sparse.csr_array(
        (streams.amplitude[stream], cells), (n_leds * width, len(streams.user))
    )
    amperes_per_w = scenario.responsivity_a_per_w * network.gains.T
    noise_a = math.sqrt(scenario.noise_psd_a2_per_hz * scenario.bandwidth_hz)
    size = max(
        _BLOCK_SAMPLES // max(n_leds * leds.samples_per_symbol // 4, network.n_users * leds.size), 8
    )
    passed, offered = np.zeros((n_leds, width), complex), np.full((n_leds, width), 1e-300)
    for first in range(0, n_symbols, size):
        sent = symbols.draw(levels, (len(streams.user), min(size, n_symbols - first)), rng)
        data = (superpose @ sent).reshape(n_leds, width, -1).swapaxes(1, 2)
        light_w = leds.light_w(data)
        current_a = np.einsum("ul,lst->ust", amperes_per_w, light_w)
        current_a += noise_a * rng.standard_normal(current_a.shape, np.float32)
        received = fft.rfft(current_a, norm="forward")[streams.user, :, 1 + streams.subcarrier]

        # Each LED's response, clipping included, is measured on its own light, free of noise.
        passed += (fft.rfft(light_w, norm="forward")[..., 1:-1] * data.conj()).sum(axis=1)
        offered += (data.real**2 + data.imag**2).sum(axis=1)
        response = (passed / offered).T[streams.subcarrier]
        channel = (amperes_per_w[streams.user] * streams.leds * response).sum(axis=1)
        equalised = received * _inverse(channel)[:, None]
        cancelled = _cancel(equalised, sent, streams, levels, scenario.sic_residual)
        scale = _inverse(streams.amplitude)[:, None]
        cancelled *= scale
        cancelled[(channel == 0) | (streams.amplitude == 0)] = np.nan
        yield Block(light_w, sent, equalised, cancelled)


def _inverse(values: np.ndarray) -> np.ndarray:
    return np.divide(1, values, out=np.zeros_like(values), where=values != 0)


def _cancel(
    equalised: np.ndarray, sent: np.ndarray, streams: Streams, levels: int, residual: float
) -> np.ndarray:
    """Take off the later members' signals, the last first: as decided, or as sent if Gaussian."""
    left = equalised.copy()
    for distance in range(streams.later.max(), 0, -1):
        own = np.flatnonzero(streams.later >= distance)
        amplitude = streams.amplitude[own + distance, None]
        known = (
            symbols.decide(left[own] * _inverse(amplitude), levels)
            if levels
            else sent[own + distance]
        )
        left[own] -= (1 - math.sqrt(residual)) * amplitude * known
    return left


def transmit(
    solution: Solution, n_symbols: int = 100_000, modulation: str = "gaussian", seed: Seed = 0
) -> pd.DataFrame:
    """Send the solution as a waveform, and measure what each user receives.

    Returns a row for each user and subcarrier served: `sinr_model` (`Solution.sinr`),
    `sinr_measured`, and `ber` for the modulations "qpsk" and "16qam". The waveform is physical
    whatever the scenario says, so Eq. (4) as printed will differ from it.
    """
    _checks.instance("solution", solution, Solution)
    n_symbols = _checks.integer("n_symbols", n_symbols, 1, 10**10)
    levels = symbols.MODULATIONS[_checks.choice("modulation", modulation, symbols.MODULATIONS)]
    streams = streams_of(solution)
    signal, error, wrong = np.zeros((3, len(streams.user)))
    for block in blocks(solution, n_symbols, levels, seed):
        signal += _energy(block.sent)
        error += _energy(block.cancelled - block.sent)
        if levels:
            received = np.nan_to_num(block.cancelled)
            wrong += symbols.bit_error_share(received, block.sent, levels) * block.sent.shape[1]
    columns = {
        "user": streams.user,
        "subcarrier": streams.subcarrier,
        "sinr_model": solution.sinr[streams.user, streams.subcarrier],
        "sinr_measured": np.nan_to_num(signal / error),  # 0 for those who get no signal
    }
    table = pd.DataFrame(columns | ({"ber": wrong / n_symbols} if levels else {}))
    return table.sort_values(["user", "subcarrier"], ignore_index=True)


def _energy(rows: np.ndarray) -> np.ndarray:
    parts = np.ascontiguousarray(rows).view(float)
    return np.einsum("st,st->s", parts, parts)
