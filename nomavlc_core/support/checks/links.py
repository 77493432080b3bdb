"""Checks of the gains and the SNRs of the links from LEDs to users."""

import numpy as np
from numpy.typing import ArrayLike

from .limits import most_places
from .values import finite_array

# Between these, products of SNRs stay within floating point.
_FAINTEST_SNR = 1e-60
_BRIGHTEST_SNR = 1e40


def checked_gains(gains: ArrayLike, n_leds: int, highest: float = 1) -> np.ndarray:
    """An (L, N) float copy of a matrix of linear optical gains."""
    matrix = finite_array("gains", gains)
    most = most_places(n_leds)
    if matrix.ndim != 2 or not matrix.size or matrix.shape[1] > most:
        raise ValueError(
            f"gains must have shape (LEDs, users) with 1 to {most:,} users, got {matrix.shape}"
        )
    is_impossible = (matrix < 0) | (matrix > highest)
    if is_impossible.any():
        led, user = np.argwhere(is_impossible)[0]
        problem = "negative" if matrix[led, user] < 0 else "above 1"
        raise ValueError(
            f"gains[{led}, {user}]: the gain {matrix[led, user]:g} is {problem}. "
            "Is it in decibels? Give linear gains from 0 to 1"
        )
    if len(matrix) != n_leds:
        hint = "set n_leds or led_positions_m"
        if matrix.shape[1] == n_leds:
            hint = "it fits only when transposed"
        raise ValueError(
            f"gains must have a row for each of the scenario's {n_leds} LEDs, "
            f"got shape {matrix.shape}; {hint}"
        )
    return matrix


def checked_places(users_m: ArrayLike, n_users: int) -> np.ndarray:
    """A float copy of the positions, which must be one for each column of the gains."""
    places_m = finite_array("users_m", users_m)
    if places_m.shape not in [(n_users, 2), (n_users, 3)]:
        raise ValueError(
            f"users_m has shape {places_m.shape}, but the gains are those of {n_users} users"
        )
    return places_m


def checked_snr(snr: np.ndarray) -> np.ndarray:
    """The SNRs, with zero for a link too faint to compute with. One too bright is refused."""
    if not snr.max() < _BRIGHTEST_SNR:
        raise ValueError(
            f"the gains give an SNR of {snr.max():.3g}, past the limit of {_BRIGHTEST_SNR:g}; "
            "check power_dbm, noise_psd_a2_per_hz and the users' distance from the LEDs"
        )
    return np.where(snr < _FAINTEST_SNR, 0.0, snr)
