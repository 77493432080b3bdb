"""How a device makes one signal out of the currents of its D photodiodes.

It adds them with weights w. Let h be the (D,) amplitudes from the LED that it listens to, in units
of the noise, and R = I + Σ g gᵀ over the amplitudes g from the other LEDs. The SINR is then
(wᵀh)² / wᵀRw. The device sets w once, for the LED that gives it the best SINR while all LEDs shine.
From then on it acts as one photodiode with other gains, so no solver needs to know.
"""

import numpy as np

from ..channel import subcarrier_snr
from ..scenario import Scenario

COMBININGS = ("select", "equal", "mrc", "optimal")


def combined_gains(scenario: Scenario, gains: np.ndarray, combining: str) -> np.ndarray:
    """(L, N) gains |wᵀH| / ‖w‖ of the devices, from the (D, L, N) gains H of their photodiodes."""
    return np.abs(np.einsum("nd,dln->ln", combining_weights(scenario, gains, combining), gains))


def combining_weights(scenario: Scenario, gains: np.ndarray, combining: str) -> np.ndarray:
    """(N, D) weights w / ‖w‖. "mrc" and "optimal" give zeros to a device that has no light."""
    snr = subcarrier_snr(scenario, gains)
    if combining == "select" or len(gains) == 1:
        return np.eye(len(gains))[_best_photodiodes(snr)]
    amplitudes = np.sqrt(snr).transpose(2, 0, 1)  # (N, D, L)
    return _of_the_best_led(_weights_for_each_led(amplitudes, combining), amplitudes)


def check_signs(combining: str, n_photodiodes: int, comp: bool) -> None:
    """Refuse joint transmission, which adds amplitudes, where their signs have been lost."""
    if comp and combining == "optimal" and n_photodiodes > 1:
        raise ValueError(
            "comp=True cannot go with combining='optimal': its negative weights invert some LEDs' "
            "signals, and the gains have lost those signs. Use 'select', 'equal' or 'mrc'"
        )


def _best_photodiodes(snr: np.ndarray) -> np.ndarray:
    """(N,): each device's photodiode with the best SINR from its strongest LED."""
    ranked = np.sort(snr, axis=1)
    strongest, others = ranked[:, -1], ranked[:, :-1]
    sinr = strongest / (1 + others.sum(axis=1))
    return np.argmax(sinr >= sinr.max(axis=0) * (1 - 1e-9), axis=0)  # the first of those that tie


def _weights_for_each_led(amplitudes: np.ndarray, combining: str) -> np.ndarray:
    """(N, D, L): the weights, of length 1, with which each device would listen to each LED."""
    if combining == "equal":
        weights = np.ones_like(amplitudes)
    elif combining == "mrc":
        weights = amplitudes
    else:
        # R⁻¹h points the same way as (I + HHᵀ)⁻¹h, which the SVD gives for all LEDs at once.
        left, singular, right = np.linalg.svd(amplitudes, full_matrices=False)
        weights = left * (singular / (1 + singular**2))[:, None] @ right
    lengths = np.linalg.norm(weights, axis=1, keepdims=True)
    return weights / np.where(lengths > 0, lengths, 1)


def _of_the_best_led(weights: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """(N, D): of each device's (D, L) weights, those that give the best SINR."""
    signal = (weights * amplitudes).sum(axis=1) ** 2
    covariance = amplitudes @ amplitudes.swapaxes(1, 2)
    all_power = 1 + (weights * (covariance @ weights)).sum(axis=1)  # the noise and every LED
    share = signal / all_power  # it rises with the SINR
    best_led = np.argmax(share >= share.max(axis=1, keepdims=True) * (1 - 1e-12), axis=1)
    return weights[np.arange(len(weights)), :, best_led]
