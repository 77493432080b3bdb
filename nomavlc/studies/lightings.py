"""The time-shared optimum without pairs, for receivers that one matrix of gains cannot describe.

A *lighting* is a set of LEDs that send at once. It is given as (LEDs, N) rates in bit/s: what each
of those LEDs would give each user, if it served that user all the time.
"""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from nomavlc_core import Scenario


def rate_bps(room: Scenario, sinr: np.ndarray) -> np.ndarray:
    """Eq. (3) for a user who has all the data subcarriers."""
    band_hz = room.n_data_subcarriers * room.subcarrier_bandwidth_hz
    return band_hz * np.log2(1 + room.capacity_factor * sinr)


def subsets(count: int) -> list[list[int]]:
    """Every choice of one or more among `count`."""
    choices = (itertools.combinations(range(count), size + 1) for size in range(count))
    return [list(chosen) for chosen in itertools.chain(*choices)]


def time_shared_bps(channels: Sequence[Sequence[np.ndarray]]) -> float:
    """The highest rate for every user, if each channel divides its time among its lightings.

    Within a lighting, each LED has a *turn*, which it divides among the users. The variables are
    the lowest rate, the time of each lighting, and the time of each user in each turn.
    """
    lightings = list(itertools.chain(*channels))
    rates_mbps = np.vstack(lightings) / 1e6
    n_turns, n_users = rates_mbps.shape
    earned = sparse.kron(np.ones((1, n_turns)), sparse.eye_array(n_users)) * rates_mbps.ravel()
    spent = sparse.kron(sparse.eye_array(n_turns), np.ones((1, n_users)))
    granted = sparse.block_diag([np.ones((len(lighting), 1)) for lighting in lightings])
    in_channel = sparse.block_diag([np.ones((1, len(channel))) for channel in channels])
    rows = sparse.block_array(
        [
            [np.ones((n_users, 1)), None, -earned],
            [None, -granted, spent],
            [None, in_channel, None],
        ]
    )
    limits = np.repeat([0, 1], [n_users + n_turns, len(channels)])
    lowest_rate = np.eye(1, rows.shape[1])[0]
    return 1e6 * abs(linprog(-lowest_rate, rows, limits).fun)
