"""A device with several photodiodes, which sets its weights anew in every time slot."""

import numpy as np

from nomavlc_core import Network, Scenario
from nomavlc_core.channel import subcarrier_snr
from nomavlc_core.optics.clipping import with_clipping

from ..people.holding import multi_directional
from .lightings import rate_bps, subsets, time_shared_bps


def _facing(network: Network, count: int, tilt_deg: float, kept: slice) -> Network:
    assert network.normals is not None
    assert network.users_m is not None
    normals = multi_directional(network.normals[:, 0], count, tilt_deg)[:, kept]
    room, people = network.scenario, network.blockers
    return Network.from_positions(room, network.users_m, normals=normals, blockers=people)


def with_ring(network: Network, tilt_deg: float) -> Network:
    """The same devices with one photodiode in their face, and four tilted around it."""
    return _facing(network, 5, tilt_deg, kept=slice(None))


def on_a_wedge(network: Network, tilt_deg: float) -> Network:
    """The same devices with one photodiode, tilted away from the user and so up to the ceiling."""
    return _facing(network, 3, tilt_deg, kept=slice(2, None))


def amplitudes_of(room: Scenario, gains: np.ndarray) -> np.ndarray:
    """(N, D, L) amplitudes in units of independent noises, from (D, L, N) gains."""
    amplitudes = np.sqrt(subcarrier_snr(room, gains)).transpose(2, 0, 1)
    if not room.clipping:
        return amplitudes
    # An LED's distortion reaches all the photodiodes. Along the singular vectors it is
    # uncorrelated, so each of those can be clipped as if it were a photodiode of its own.
    left = np.linalg.svd(amplitudes, full_matrices=False).U
    turned = left.mT @ amplitudes
    return np.sign(turned) * np.sqrt(with_clipping(room, turned.T**2)).T


def sinr_while_lit(amplitudes: np.ndarray, lit: list[int]) -> np.ndarray:
    """(lit, N): hᵀR⁻¹h, the SINR of the optimal combiner from each of the lit LEDs."""
    heard = amplitudes[:, :, lit]
    # The error of the least-squares estimate of a symbol is 1 / (1 + SINR).
    errors = np.linalg.inv(np.eye(len(lit)) + heard.mT @ heard).diagonal(axis1=1, axis2=2)
    return np.maximum(1 / errors.T - 1, 0)


def combined_bps(network: Network, scale: float = 1) -> float:
    """The time-shared optimum, with every photodiode's gains multiplied by `scale`."""
    assert network.photodiode_gains is not None
    room = network.scenario
    amplitudes = amplitudes_of(room, scale * network.photodiode_gains)
    lightings = [rate_bps(room, sinr_while_lit(amplitudes, lit)) for lit in subsets(room.n_leds)]
    return time_shared_bps([lightings])
