"""One drop of users, as the solvers see it: a matrix of gains."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from .channel import line_of_sight_gains, subcarrier_snr
from .optics.blockage import checked_blockers
from .optics.gains import realistic_gains
from .scenario import MAX_USERS, Scenario, checked_users

# Between these, products of SNRs stay within floating point. A fainter link counts as dark.
_FAINTEST_SNR, _BRIGHTEST_SNR = 1e-60, 1e40


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The (L, N) `gains` from LEDs to users. Build it with `from_positions` or `from_gains`.

    `snr` is (L, N) too: the SNR at one subcarrier's full power under the paper's split.
    `users_m` is (N, 3), or None where only the gains are known. `blockers` is (B, 4) or None.
    `leds_placed` is False if the gains were measured and nobody said where the LEDs hang.
    """

    scenario: Scenario
    gains: np.ndarray
    users_m: np.ndarray | None = None
    blockers: np.ndarray | None = None
    leds_placed: bool = True
    snr: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        snr = subcarrier_snr(self.scenario, self.gains)
        if not snr.max() < _BRIGHTEST_SNR:
            raise ValueError(
                f"the gains give an SNR of {snr.max():.3g}, past the limit of {_BRIGHTEST_SNR:g}; "
                "check power_dbm, noise_psd_a2_per_hz and the users' distance from the LEDs"
            )
        object.__setattr__(self, "snr", np.where(snr < _FAINTEST_SNR, 0.0, snr))
        for array in self.gains, self.users_m, self.blockers, self.snr:
            if array is not None:
                _checks.read_only(array)

    @classmethod
    def from_positions(
        cls,
        scenario: Scenario,
        users: ArrayLike,
        *,
        normals: ArrayLike | None = None,
        blockers: ArrayLike | None = None,
    ) -> "Network":
        """The gains of Eq. (1) for users at (N, 3) metres, or (N, 2) at the receiver height.

        Beyond the paper: `normals`, (3,), (N, 3) or (N, D, 3) for D photodiodes, tilts the
        receivers. `blockers` are people, as rows of (x, y) or (x, y, radius, height) in metres.
        """
        users_m = checked_users(scenario, users)
        if normals is None and blockers is None and not np.any(scenario.wall_reflectivity):
            return cls(scenario, line_of_sight_gains(scenario, users_m), users_m)
        people = checked_blockers(scenario, () if blockers is None else blockers)
        return cls(scenario, realistic_gains(scenario, users_m, normals, people), users_m, people)

    @classmethod
    def from_gains(cls, scenario: Scenario, gains: ArrayLike) -> "Network":
        """A network from measured or ray-traced linear gains, one row for each LED."""
        _checks.instance("scenario", scenario, Scenario)
        matrix = checked_gains("gains", gains)
        if len(matrix) != scenario.n_leds:
            transposed = matrix.shape[1] == scenario.n_leds
            hint = "it fits only when transposed" if transposed else "set n_leds or led_positions_m"
            raise ValueError(
                f"gains must have a row for each of the scenario's {scenario.n_leds} LEDs, "
                f"got shape {matrix.shape}; {hint}"
            )
        return cls(scenario, matrix)

    @property
    def n_leds(self) -> int:
        """L."""
        return self.gains.shape[0]

    @property
    def n_users(self) -> int:
        """N."""
        return self.gains.shape[1]

    @property
    def visible(self) -> np.ndarray:
        """(L, N): whether any of the LED's light reaches the user."""
        return self.snr > 0

    def __repr__(self) -> str:
        return f"Network({self.n_leds} LEDs, {self.n_users} users, K={self.scenario.n_subcarriers})"


def checked_gains(name: str, gains: ArrayLike) -> np.ndarray:
    """An (L, N) float copy of a matrix of linear optical gains."""
    matrix = _checks.finite_array(name, gains)
    if matrix.ndim != 2 or not matrix.size or matrix.shape[1] > MAX_USERS:
        raise ValueError(
            f"{name} must have shape (LEDs, users) with 1 to {MAX_USERS:,} users, "
            f"got {matrix.shape}"
        )
    for led, user in np.argwhere((matrix < 0) | (matrix > 1))[:1]:
        raise ValueError(f"{name}[{led}, {user}]: {impossible_gain(matrix[led, user])}")
    return matrix


def impossible_gain(value: float) -> str:
    """Why a value outside [0, 1] cannot be a gain."""
    problem = "negative" if value < 0 else "above 1"
    return f"the gain {value:g} is {problem}. Is it in decibels? Give linear gains from 0 to 1"
