"""Which way a hand-held device faces, and devices with several photodiodes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core.optics.orientation import MAX_PHOTODIODES, frames, unit_normals
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_SAMPLES
from nomavlc_core.support.seeds import Seed, random_stream

ORIENTATIONS = ("upright", "sitting", "walking")


def sample_normals(n_users: int, orientation: str, seed: Seed = 0) -> np.ndarray:
    """(N, 3) unit normals of hand-held devices, at a uniform azimuth.

    The polar angle follows Soltani et al. (2019), clipped to 0–90°. Sitting: Laplace, mean 41.39°
    and standard deviation 7.68°. Walking: Gaussian, 29.67° and 7.78°.

    Args:
        n_users: N, the number of users.
        orientation: "upright", "sitting" or "walking".
        seed: A whole number or a tuple of them. Default: 0.

    >>> sample_normals(4, "sitting").shape
    (4, 3)
    """
    n_users = checks.integer("n_users", n_users, 1, MAX_SAMPLES)
    checks.choice("orientation", orientation, ORIENTATIONS)
    rng = random_stream(seed, "polar angle")
    polar_deg = np.zeros(n_users)
    if orientation == "sitting":
        polar_deg = rng.laplace(41.39, 7.68 / math.sqrt(2), n_users)
    elif orientation == "walking":
        polar_deg = rng.normal(29.67, 7.78, n_users)
    return _directions(np.radians(polar_deg.clip(0, 90)), sample_azimuths(n_users, seed))


def sample_azimuths(n_users: int, seed: Seed) -> np.ndarray:
    """(N,) radians: the direction from each device towards the person who holds it."""
    return random_stream(seed, "azimuth").uniform(0, 2 * math.pi, n_users)


def multi_directional(
    normals: ArrayLike, photodiodes: int = 5, tilt_deg: float = 45.0
) -> np.ndarray:
    """(N, D, 3) normals: one photodiode along each device's normal, the rest in a tilted ring.

    Args:
        normals: (N, 3), which way each device faces.
        photodiodes: D, how many each device has. Default: 5.
        tilt_deg: The angle in degrees between the ring's and the device's normal. Default: 45.

    >>> multi_directional([(0, 0, 1)], photodiodes=3).shape
    (1, 3, 3)
    """
    axes = unit_normals(normals)
    if axes.ndim != 2:
        raise ValueError(f"normals must have shape (N, 3), got {axes.shape}")
    count = checks.integer("photodiodes", photodiodes, 1, MAX_PHOTODIODES)
    tilt = math.radians(checks.real("tilt_deg", tilt_deg, 0, 180))
    index = np.arange(count)
    polar = np.where(index > 0, tilt, 0.0)
    azimuth = 2 * math.pi * (index - 1) / max(count - 1, 1)
    return np.einsum("di,nij->ndj", _directions(polar, azimuth), frames(axes))


def _directions(polar: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
    across = np.sin(polar)
    return np.column_stack([across * np.cos(azimuth), across * np.sin(azimuth), np.cos(polar)])
