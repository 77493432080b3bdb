"""Light cannot be negative, so an LED clips its signal at zero, and that distorts it."""

import math

import numpy as np

from ..scenario import Scenario


def with_clipping(scenario: Scenario, snr: np.ndarray, comp: bool = False) -> np.ndarray:
    """The (L, N) SNRs if every LED's distortion counts as noise, as it is at full load.

    The signal is Gaussian, and the bias lies γ standard deviations above zero, which is ι under the
    electrical split. By Bussgang's theorem, clipping scales the signal by 1 − Q(γ), and adds a
    distortion that spreads over all K bins. LEDs that send one signal distort it alike, so under
    `comp` we take the worst case, in which all the distortions add in amplitude.
    """
    n_bins = scenario.n_subcarriers
    share_of_power = scenario.split_gain / (n_bins - 2)
    gamma = scenario.electrical_to_optical_ratio / math.sqrt(share_of_power)
    tail = math.erfc(gamma / math.sqrt(2)) / 2  # Q(γ)
    density = math.exp(-(gamma**2) / 2) / math.sqrt(2 * math.pi)
    mean_cut_off = density - gamma * tail
    mean_square_cut_off = (1 + gamma**2) * tail - gamma * density
    distortion = max(mean_square_cut_off - mean_cut_off**2 - tail**2, 0.0)
    total_snr = np.sqrt(snr).sum(axis=0) ** 2 if comp else snr.sum(axis=0)
    noise = 1 + distortion * (n_bins - 2) / n_bins * total_snr
    return (1 - tail) ** 2 * snr / noise
