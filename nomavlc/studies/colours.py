"""A white lamp of a red, a green and a blue chip, and the rate when colours carry separate data."""

from collections.abc import Sequence

import numpy as np

from nomavlc_core import Network

from .lightings import rate_bps, subsets, time_shared_bps

WAVELENGTHS_NM = np.arange(380.5, 780)
PEAKS_NM = [620, 530, 475]
DEVIATIONS_NM = np.array([20, 30, 20]) / np.sqrt(8 * np.log(2))  # from widths at half the peak


def _lobe(peak_nm: float, left_nm: float, right_nm: float) -> np.ndarray:
    """A Gaussian curve with a standard deviation for each side."""
    deviation_nm = np.where(peak_nm > WAVELENGTHS_NM, left_nm, right_nm)
    return np.exp(-0.5 * ((WAVELENGTHS_NM - peak_nm) / deviation_nm) ** 2)


def white_shares(temperature_k: float) -> np.ndarray:
    """Each chip's share of the watts, for the colour of a black body at this temperature."""
    # The CIE 1931 observer, as Wyman, Sloan and Shirley (2013) fitted it.
    x = 1.056 * _lobe(599.8, 37.9, 31.0) + 0.362 * _lobe(442.0, 16.0, 26.7)
    x -= 0.065 * _lobe(501.1, 20.4, 26.2)
    y = 0.821 * _lobe(568.8, 46.9, 40.5) + 0.286 * _lobe(530.9, 16.3, 31.1)
    z = 1.217 * _lobe(437.0, 11.8, 36.0) + 0.681 * _lobe(459.0, 26.0, 13.8)
    eye = np.array([x, y, z])
    chips = np.column_stack(list(map(_lobe, PEAKS_NM, DEVIATIONS_NM, DEVIATIONS_NM)))
    hc_over_k_nm_k = 1.4388e7
    planck = WAVELENGTHS_NM**-5 / np.expm1(hc_over_k_nm_k / (WAVELENGTHS_NM * temperature_k))
    watts = np.linalg.solve(eye @ chips / chips.sum(axis=0), eye @ planck)
    if not watts.min() > 0:
        raise ValueError(f"these three chips cannot make a white of {temperature_k:g} K")
    return watts / watts.sum()


def coloured_bps(network: Network, scales: Sequence[np.ndarray]) -> float:
    """The time-shared optimum over several channels, each with (L,) factors on the LEDs' gains."""
    channels = []
    for scale in scales:
        snr = network.with_gains(scale[:, None] * network.gains).snr[scale > 0]
        sinrs = [snr[lit] / (1 + snr[lit].sum(axis=0) - snr[lit]) for lit in subsets(len(snr))]
        channels.append([rate_bps(network.scenario, sinr) for sinr in sinrs])
    return time_shared_bps(channels)
