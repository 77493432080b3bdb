"""WiFi beside the light: who should go to it."""

import bisect
import functools
import math

import numpy as np

from nomavlc_core import Network, Scenario

from ..solvers.sharing import time_share
from .lightings import rate_bps


def queue_for_radio(room: Scenario, snr: np.ndarray) -> np.ndarray:
    """The users, in the order that always takes the costliest one from the busiest LED."""
    led, signal = snr.argmax(axis=0), snr.max(axis=0)
    with np.errstate(divide="ignore"):  # a user in the dark needs endless airtime
        airtime = 1 / rate_bps(room, signal / (1 + snr.sum(axis=0) - signal))
    # When a user's turn comes, its LED still has those who need no more airtime than it does.
    is_still_there = (led == led[:, None]) & (airtime <= airtime[:, None])
    load = np.where(is_still_there, airtime, 0).sum(axis=1)
    return np.argsort(-load, kind="stable")


def best_split(network: Network, capacity_bps: float) -> tuple[float, int]:
    """The highest lowest rate if the head of the queue shares the radio, and that head's length."""
    queue = queue_for_radio(network.scenario, network.snr)

    def radio_bps(m: int) -> float:
        return capacity_bps / m if m else math.inf

    @functools.cache
    def light_bps(m: int) -> float:
        if m == network.n_users:
            return math.inf
        return time_share(network.with_users(queue[m:]), cluster_size=1).min_rate_bps

    # The light's rate rises with each user who leaves, so the best count is where the two cross.
    crossing = bisect.bisect(range(len(queue)), False, key=lambda m: light_bps(m) >= radio_bps(m))
    if light_bps(crossing - 1) >= radio_bps(crossing):
        return light_bps(crossing - 1), crossing - 1
    return radio_bps(crossing), crossing
