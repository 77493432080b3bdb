"""The directions in which photodiodes face."""

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks

MAX_PHOTODIODES = 64


def unit_normals(normals: ArrayLike) -> np.ndarray:
    """The vectors along the last axis, scaled to unit length."""
    vectors = checks.finite_array("normals", normals)
    if not 1 <= vectors.ndim <= 3 or vectors.shape[-1] != 3 or not vectors.size:
        raise ValueError(f"normals must have shape (3,), (N, 3) or (N, D, 3), got {vectors.shape}")
    largest = np.abs(vectors).max(axis=-1, keepdims=True)
    if (largest == 0).any():
        index = np.argwhere(largest == 0)[0, :-1].tolist()
        raise ValueError(f"normals{index or ''} is zero, so it has no direction")
    vectors /= largest  # first, so that the squares cannot overflow
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def frames(normals: np.ndarray) -> np.ndarray:
    """(n, 3, 3): for each unit normal, two axes across it and then the normal itself."""
    azimuth = np.arctan2(normals[:, 1] + 0.0, normals[:, 0] + 0.0)  # + 0.0 turns −0 into 0
    sideways = np.column_stack([-np.sin(azimuth), np.cos(azimuth), np.zeros(len(normals))])
    return np.stack([np.cross(sideways, normals), sideways, normals], axis=1)
