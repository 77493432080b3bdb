"""Checks that pairs, weights and users have the right shape and range."""

import numpy as np
from numpy.typing import ArrayLike

from .limits import MAX_CLUSTER_SIZE, MAX_WEIGHT_RATIO
from .values import as_vector, finite_array, index_array


def pairs_array(pairs: ArrayLike, n_leds: int, n_users: int) -> np.ndarray:
    """(P, 1 + M) rows of an LED and its users, with −1 in the last places if they are empty."""
    rows = index_array("pairs", pairs)
    if rows.size == 0 and rows.shape[-1] < 2:  # an empty list
        rows = rows.reshape(0, 3)
    if rows.ndim != 2 or not 2 <= rows.shape[1] <= 1 + MAX_CLUSTER_SIZE:
        raise ValueError(
            "pairs must have shape (P, 3): LED, strong, weak; or (P, 1 + M) for clusters of up to "
            f"M = {MAX_CLUSTER_SIZE}; got {rows.shape}"
        )
    leds, members = rows[:, 0], rows[:, 1:]
    has_no_such_led = (leds < 0) | (leds >= n_leds)
    has_no_such_user = ((members < -1) | (members >= n_users)).any(axis=1)
    is_empty = members[:, 0] < 0
    has_gap = ((members[:, :-1] < 0) & (members[:, 1:] >= 0)).any(axis=1)
    is_wrong = has_no_such_led | has_no_such_user | is_empty | has_gap
    if is_wrong.any():
        row = is_wrong.argmax()
        raise ValueError(
            f"pairs[{row}] = {rows[row].tolist()} is out of range: the network has "
            f"{n_leds} LEDs and {n_users} users, and only the last users may be -1"
        )
    return rows


def resized_pairs(pairs: np.ndarray, cluster_size: int) -> np.ndarray:
    """The same clusters, in rows with room for just `cluster_size` users."""
    is_too_large = (pairs[:, 1 + cluster_size :] >= 0).any(axis=1)
    if is_too_large.any():
        row = is_too_large.argmax()
        raise ValueError(f"pairs[{row}] has more users than cluster_size={cluster_size}")
    kept = pairs[:, : 1 + cluster_size]
    resized = np.full((len(pairs), 1 + cluster_size), -1)
    resized[:, : kept.shape[1]] = kept
    return resized


def weights_array(weights: ArrayLike | None, n_users: int) -> np.ndarray | None:
    """(N,) positive numbers, one for each user; or None, which stands for equal ones."""
    if weights is None:
        return None
    values = np.atleast_1d(as_vector(finite_array("weights", weights)))
    if values.shape != (n_users,):
        raise ValueError(
            f"weights must have one value for each of {n_users} users, got {values.shape}"
        )
    if values.min() <= 0:
        raise ValueError(f"weights[{values.argmin()}] is {values.min():g}; each must be above 0")
    if values.max() > MAX_WEIGHT_RATIO * values.min():
        raise ValueError(f"weights may differ by a factor of at most {MAX_WEIGHT_RATIO:,.0f}")
    return values


def chosen_users(users: ArrayLike, n_users: int) -> np.ndarray:
    """The indices of some users, from indices or from a mask."""
    if np.asarray(users).dtype == bool:
        if np.size(users) != n_users:
            raise ValueError(f"users is a mask of {np.size(users)} values for {n_users} users")
        users = np.flatnonzero(users)
    indices = np.atleast_1d(as_vector(index_array("users", users)))
    if indices.ndim != 1 or not indices.size:
        raise ValueError(f"users must be a list that keeps somebody, got shape {indices.shape}")
    unknown = indices[(indices < 0) | (indices >= n_users)]
    if unknown.size:
        raise ValueError(f"users has {unknown[0]}, but they are numbered from 0 to {n_users - 1}")
    twice = np.flatnonzero(np.bincount(indices) > 1)
    if twice.size:
        raise ValueError(f"users has {twice[0]} more than once; a mask must be of True and False")
    return indices
