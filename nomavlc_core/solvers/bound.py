"""An upper bound on the max-min rate of given pairs, from a mixed-integer relaxation.

docs/solvers.md shows why it is valid. A pattern is the set of LEDs active on a subcarrier.
"""

import time

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from ..network import Network
from ..pairing import checked_pairs
from ..power import Links, bps_per_nat, pair_links, pair_nats, strong_nats, weak_nats
from .exact import patterns_of
from .newton import one_subcarrier_share

_GROUP = 9  # LEDs in one program; it has a variable for every set of them
_STEPS = 2_000  # the rate is counted in whole steps up to the ceiling, which HiGHS prunes on
_WEIGHTS = np.linspace(0, 1, 17)
_SHARE_CELLS = 256


def upper_bound(network: Network, pairs: ArrayLike, time_limit_s: float = 10.0) -> float:
    """A minimum rate, in bit/s, that no allocation for these pairs can beat.

    If the time runs out the bound is looser, but still valid.
    """
    rows = checked_pairs(network, pairs)
    time_limit_s = _checks.real("time_limit_s", time_limit_s, 0, np.inf, exclusive=True)
    deadline = time.monotonic() + time_limit_s
    if not network.visible.any(axis=0).all():
        return 0.0
    ceilings = _ceilings_nats(network, rows)
    bound = ceilings.min()
    groups = _groups(network, rows, ceilings)
    for index, leds in enumerate(groups):
        left_s = (deadline - time.monotonic()) / (len(groups) - index)
        if bound > 0 and left_s > 0:
            members = rows[np.isin(rows[:, 0], leds)]
            bound = _relaxation_nats(network, members, bound, time.monotonic() + left_s)
    return float(bound * bps_per_nat(network) * (1 + 1e-9))


def _ceilings_nats(network: Network, pairs: np.ndarray) -> np.ndarray:
    """(L,): each LED's best minimum with no interference and divisible subcarriers."""
    width = network.scenario.n_data_subcarriers
    alone = pair_links(network, pairs, np.zeros((network.n_leds, 1)))
    led, strong, weak = pairs.T
    lit = network.visible[led, strong] & ((weak < 0) | network.visible[led, weak])
    if not lit.all() or np.bincount(led).max() > width:
        return np.zeros(network.n_leds)
    nats = pair_nats(alone, _equalising_shares(alone)[:, 0])[0]
    with np.errstate(divide="ignore"):
        return width / np.bincount(led, 1 / nats, network.n_leds)


def _groups(network: Network, pairs: np.ndarray, ceilings: np.ndarray) -> list[np.ndarray]:
    """The LEDs in use, each group being the worst-off LED left and its worst interferers."""
    groups, left = [], np.unique(pairs[:, 0])
    while left.size:
        worst = left[ceilings[left].argmin()]
        felt = network.snr[:, pairs[pairs[:, 0] == worst, 1]].sum(axis=1)
        felt[worst] = np.inf
        groups.append(left[np.argsort(-felt[left], kind="stable")[:_GROUP]])
        left = np.setdiff1d(left, groups[-1])
    return groups


def _equalising_shares(links: Links) -> np.ndarray:
    """(P, patterns): the best share if the pair had one subcarrier; 1 for a user who is alone."""
    shares = one_subcarrier_share(links.strong, links.weak, links.leak[:, None])
    return np.where(links.weak > 0, shares, 1.0)


def _cuts_nats(strong: np.ndarray, weak: np.ndarray, leak: float, shares: np.ndarray) -> np.ndarray:
    """(cuts, patterns): for each row, the pair's rate is at most its sum over the subcarriers."""
    if not weak.any():
        return strong_nats(1.0, strong[None])
    edges = np.geomspace(shares.min(), shares.max(), _SHARE_CELLS + 1)[:, None]
    # In each cell of shares, take the strong user at the top and the weak user at the bottom.
    top, bottom = strong_nats(edges[1:], strong), weak_nats(edges[:-1], weak, leak)
    return np.array([(weight * top + (1 - weight) * bottom).max(axis=0) for weight in _WEIGHTS])


def _relaxation_nats(network: Network, pairs: np.ndarray, ceiling: float, deadline: float) -> float:
    """Tighten a ceiling with the program for these pairs, all other LEDs being dark."""
    from scipy import optimize, sparse  # slow to import, and solving never needs it

    width, leds = network.scenario.n_data_subcarriers, np.unique(pairs[:, 0])
    active = patterns_of(leds, network.n_leds)
    links = pair_links(network, pairs, active)
    shares, step = _equalising_shares(links), ceiling / _STEPS
    cuts = []
    for row, own in enumerate(active[pairs[:, 0]]):
        if time.monotonic() > deadline:
            return ceiling
        link = links.strong[row, own], links.weak[row, own], links.leak[row]
        steps = np.minimum(_cuts_nats(*link, shares[row, own]) / step, _STEPS)
        cuts.append(np.ceil(steps * 1e3 + 1e-6) / 1e3)  # rounded up: safe, and repeatable

    # Variables: the rate t; y[pattern] subcarriers; x[pair, pattern of its LED] subcarriers.
    n_patterns, n_own = active.shape[1], 2 ** (len(leds) - 1)
    rate_rows = sparse.block_diag(cuts)
    y_of_led = sparse.eye_array(n_patterns, format="csr")[np.nonzero(active[leds])[1]]
    x_of_led = sparse.kron(leds[:, None] == pairs[:, 0], sparse.eye_array(n_own))
    x_of_pair = sparse.kron(sparse.eye_array(len(pairs)), np.ones((1, n_own)))
    rules = [
        ([-np.ones((rate_rows.shape[0], 1)), None, rate_rows], 0, np.inf),  # t is under each cut
        ([None, np.ones((1, n_patterns)), None], width, width),  # each subcarrier has a pattern
        ([None, -y_of_led, x_of_led], 0, 0),  # an active LED serves one of its pairs
        ([None, None, x_of_pair], 1, np.inf),  # constraint (6)
    ]
    matrix = sparse.block_array([blocks for blocks, _, _ in rules], format="csr")
    heights = [rate_rows.shape[0], 1, y_of_led.shape[0], len(pairs)]
    low, high = np.repeat([rule[1:] for rule in rules], heights, axis=0).T
    is_rate = np.arange(matrix.shape[1]) == 0
    result = optimize.milp(
        -1.0 * is_rate,
        integrality=1,
        bounds=optimize.Bounds(0, np.where(is_rate, _STEPS, width)),
        constraints=optimize.LinearConstraint(matrix, low, high),
        options={"time_limit": max(deadline - time.monotonic(), 1e-3)},
    )
    proven = result.get("mip_dual_bound")
    if result.status > 1 or proven is None or not np.isfinite(proven):
        return ceiling
    return min((np.floor(-proven + 1e-3) + 1) * step, ceiling)
