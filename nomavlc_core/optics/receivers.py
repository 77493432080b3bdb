"""Eq. (1) with tilt, wide lamps, blockage and reflections, for one photodiode on each device."""

import numpy as np
from numpy.typing import ArrayLike

from ..channel import line_of_sight_gains
from ..scenario import Scenario
from .blockage import is_blocked
from .orientation import MAX_PHOTODIODES, unit_normals
from .radiosity import lamp_offsets_m
from .reflections import reflected_gains

_PATHS_AT_ONCE = 1_000_000


def checked_normals(normals: ArrayLike, n_users: int) -> np.ndarray:
    """(N, D, 3) unit normals."""
    vectors = unit_normals(normals)
    if vectors.ndim == 1:
        vectors = np.tile(vectors, (n_users, 1))
    if len(vectors) != n_users or vectors[0].size > 3 * MAX_PHOTODIODES:
        raise ValueError(
            f"normals must have one entry for each of the {n_users} users, with at most "
            f"{MAX_PHOTODIODES} photodiodes; got shape {vectors.shape}"
        )
    return vectors.reshape(n_users, -1, 3)


def photodiode_gains(
    scenario: Scenario, users_m: np.ndarray, normals: np.ndarray, blockers: np.ndarray
) -> np.ndarray:
    """(L, N) gains of one photodiode at each place."""
    gains = _direct_gains(scenario, users_m, normals, blockers)
    if scenario.reflectivities.any():
        gains += reflected_gains(scenario, users_m, normals, blockers)
    return gains


def _direct_gains(
    scenario: Scenario, users_m: np.ndarray, normals: np.ndarray, blockers: np.ndarray
) -> np.ndarray:
    """A wide lamp is the mean of many points, of which a person may hide only some."""
    offsets_m = lamp_offsets_m(scenario) if scenario.lamp_side_m else np.zeros((1, 3))
    total = np.zeros((scenario.n_leds, len(users_m)))
    at_once = max(_PATHS_AT_ONCE // total.size, 1)
    for first in range(0, len(offsets_m), at_once):
        points_m = (offsets_m[first : first + at_once, None] + scenario.leds_m).reshape(-1, 3)
        gains = line_of_sight_gains(scenario, points_m, users_m, normals)
        if len(blockers):
            gains[is_blocked(users_m, points_m[:, None], blockers)] = 0
        total += gains.reshape(-1, *total.shape).sum(axis=0)
    return total / len(offsets_m)
