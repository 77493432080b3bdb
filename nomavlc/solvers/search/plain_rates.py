"""The two kinds of rates that the plain searches can run on."""

from typing import NamedTuple

import numpy as np

from nomavlc_core.rates import user_rates
from nomavlc_core.sinr import RateModel
from nomavlc_core.support.jit import allocating_kernel, compilable, inlined
from nomavlc_core.tuned.fast_rates.cluster_newton import (
    Workspace,
    best_nats,
    load_cluster,
    new_workspace,
)
from nomavlc_core.tuned.fast_rates.memo import SEARCH_TOLERANCE
from nomavlc_core.tuned.fast_rates.pair_newton import PairLink, pair_nats


class PlainModel(NamedTuple):
    """A model, and how to compute its rates."""

    rate_model: RateModel
    fixed_shares: np.ndarray  # from a power rule; empty for the best shares
    uses_power_py: bool  # or else Newton's method
    needs_cluster_newton: bool


@allocating_kernel
def plain_rates(model: PlainModel, pairs: np.ndarray, allocation: np.ndarray) -> np.ndarray:
    """Each user's rate ÷ weight in Mbit/s."""
    if not model.uses_power_py:
        return _newton_rates(model, pairs, allocation)
    rates = user_rates(model.rate_model, pairs, allocation, model.fixed_shares)
    return rates.bps / model.rate_model.weights / 1e6


@compilable
def _newton_rates(model: PlainModel, pairs: np.ndarray, allocation: np.ndarray) -> np.ndarray:
    """The rates to the last digit as the tuned searches compute them."""
    work = new_workspace(model.rate_model, pairs.shape[1] - 1)
    rates_mbps = np.zeros(work.model.snr.shape[1])
    for pair in range(len(pairs)):
        size, n_subcarriers = load_cluster(work, pairs, allocation, pair)
        if model.needs_cluster_newton:
            nats = best_nats(work, size, n_subcarriers, SEARCH_TOLERANCE)
        else:
            nats = _nats_as_a_pair(work, size, n_subcarriers)
        for user in pairs[pair, 1 : 1 + size]:
            rates_mbps[user] = nats * (work.model.bps_per_nat / 1e6)
    return rates_mbps


@inlined
def _nats_as_a_pair(work: Workspace, size: int, n_subcarriers: int) -> float:
    """The rate of the loaded pair, or user alone, by `pair_newton.py`."""
    factor = work.model.capacity_factor
    strong, weak = work.gamma[0], work.gamma[1]
    for k in range(n_subcarriers):
        strong[k] *= factor
        weak[k] = weak[k] * factor if size == 2 else 0.0
    leak = work.leak[1, 0] if size == 2 else 1.0
    return pair_nats(PairLink(strong, weak, leak / factor, n_subcarriers), SEARCH_TOLERANCE)
