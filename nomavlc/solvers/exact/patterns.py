"""Patterns, bundles and plans: rating a bundle, and turning a plan back into an allocation."""

from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel, count_members, fill_leak, received
from nomavlc_core.support.jit import allocating_kernel, inlined
from nomavlc_core.tuned.fast_rates.cluster_newton import (
    Workspace,
    best_nats,
    needs_cluster_newton,
    new_workspace,
)
from nomavlc_core.tuned.fast_rates.pair_newton import PairLink, pair_nats

_TOLERANCE = 1e-6  # of the shares, which leaves the rates good to 1e-9


def patterns_of(leds: np.ndarray, n_leds: int) -> np.ndarray:
    """(L, patterns): whether each LED is active. There is a pattern for each set of `leds`.

    The empty set is left out: an LED alone on a subcarrier harms nobody, so none need be dark.
    """
    set_numbers = np.arange(1, 2 ** len(leds))
    active = np.zeros((n_leds, len(set_numbers)), bool)
    for bit, led in enumerate(leds):
        active[led] = (set_numbers >> bit) & 1
    return active


def pattern_gamma(model: RateModel, pairs: np.ndarray, active: np.ndarray) -> np.ndarray:
    """(P, M, patterns): each member's full-power SINR if its LED is active; 0 for no member."""
    sends = np.where(active.T, np.arange(len(active)), -1)  # a signal of its own, or none
    return _gamma(model.snr, np.ascontiguousarray(pairs), np.ascontiguousarray(sends))


@allocating_kernel
def _gamma(snr: np.ndarray, pairs: np.ndarray, sends: np.ndarray) -> np.ndarray:
    gamma = np.zeros((len(pairs), pairs.shape[1] - 1, len(sends)))
    for row in range(len(pairs)):
        for member in range(count_members(pairs, row)):
            own_snr = snr[:, pairs[row, 1 + member]]
            for pattern in range(len(sends)):
                _, interference = received(own_snr, sends[pattern], pairs[row, 0], False)
                gamma[row, member, pattern] = own_snr[pairs[row, 0]] / (interference + 1)
    return gamma


def strongest_first(strength: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """The same pairs, with their members by falling (L, N) strength."""
    leds, members = pairs[:, :1], pairs[:, 1:]
    order = np.argsort(-np.where(members >= 0, strength[leds, members], -1), axis=1, kind="stable")
    return np.hstack([leds, np.take_along_axis(members, order, axis=1)])


class PairOnPatterns(NamedTuple):
    """One pair, ready to be rated on any bundle of the patterns in which its LED is active."""

    workspace: Workspace | None  # None for the paper's pairs, where e/2π is folded into the rest
    size: int
    gamma_by_pattern: np.ndarray  # (M, patterns)
    weights: np.ndarray  # (M,)
    leak: float
    gamma: np.ndarray  # (M, subcarriers): room for a bundle's SINRs


def pair_on_patterns(
    model: RateModel, pairs: np.ndarray, row: int, active: np.ndarray
) -> PairOnPatterns:
    """For this row of `pairs`."""
    work = new_workspace(model, pairs.shape[1] - 1)
    fill_leak(model, pairs, row, work.leak)
    weights = model.weights[pairs[row, 1:]]
    size = count_members(pairs, row)
    own_patterns = active[:, active[pairs[row, 0]]]
    by_pattern = pattern_gamma(model, pairs[[row]], own_patterns)[0]
    if needs_cluster_newton(model, pairs):
        return PairOnPatterns(work, size, by_pattern, weights, 1.0, work.gamma)
    factor = model.capacity_factor
    leak = work.leak[1, 0] / factor
    return PairOnPatterns(None, size, factor * by_pattern, weights, leak, work.gamma)


@inlined
def bundle_nats(pair: PairOnPatterns, workspace: Workspace | None, bundle: np.ndarray) -> float:
    """The pair's max-min rate on `bundle[p]` subcarriers of each pattern p.

    `workspace` is the pair's own. As an argument it lets numba compile just one of the branches.
    """
    n_subcarriers = 0
    for pattern in range(len(bundle)):
        for _ in range(bundle[pattern]):
            for member in range(len(pair.gamma)):
                pair.gamma[member, n_subcarriers] = pair.gamma_by_pattern[member, pattern]
            n_subcarriers += 1
    if workspace is not None:
        for member in range(pair.size):  # the last call may have put them in another order
            workspace.weights[member] = pair.weights[member]
        return best_nats(workspace, pair.size, n_subcarriers, _TOLERANCE)
    return pair_nats(PairLink(pair.gamma[0], pair.gamma[1], pair.leak, n_subcarriers), _TOLERANCE)


def allocation_of(
    active: np.ndarray, plan: np.ndarray, pairs: np.ndarray, bundles: dict[int, np.ndarray]
) -> np.ndarray:
    """The allocation with `plan[p]` subcarriers of pattern p, given each row's bundle."""
    pattern_of_subcarrier = np.repeat(np.arange(active.shape[1]), plan)
    allocation = np.full((len(active), len(pattern_of_subcarrier)), -1)
    for row, bundle in bundles.items():
        led = pairs[row, 0]
        for pattern, count in zip(np.flatnonzero(active[led]), bundle, strict=True):
            free = np.flatnonzero((pattern_of_subcarrier == pattern) & (allocation[led] < 0))
            allocation[led, free[:count]] = row
    return allocation
