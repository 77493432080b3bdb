"""An upper bound on the max-min rate of given pairs, from a mixed-integer relaxation.

The programme chooses the plan and each pair's bundle. A pair's true rate is not linear in its
bundle, because one share of the power must serve all its subcarriers. So it is replaced by linear
*cuts*, each of which is at least the true rate. The programme's optimum is then at least the true
optimum. docs/solvers.md shows why each cut is valid.
"""

import time
import warnings

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core import Network
from nomavlc_core.constraints import checked_pairs
from nomavlc_core.sinr import RateModel, rate_model
from nomavlc_core.support import checks, highs
from nomavlc_core.support.checks.shapes import resized_pairs
from nomavlc_core.tuned.fast_rates.cluster_newton import needs_cluster_newton
from nomavlc_core.tuned.fast_rates.pair_newton import one_subcarrier_share, strong_nats, weak_nats

from ..features import OF_PAIR_NEWTON, check_supported, features_of
from .patterns import pair_on_patterns, patterns_of, strongest_first

_MOST_LEDS = 9  # in one programme; it has a variable for every set of them
_RATE_STEPS = 2_000  # the rate is counted in whole steps up to the ceiling, which HiGHS prunes on
_CUT_WEIGHTS = np.linspace(0, 1, 17)
_SHARE_CELLS = 256


def upper_bound(
    network: Network, pairs: ArrayLike, time_limit_s: float = 10.0, *, comp: bool = False
) -> float:
    """A minimum rate, in bit/s, that no allocation for these pairs can beat.

    It is for pairs on a flat channel with perfect cancellation, and refuses anything else by name.

    Args:
        network: The gains.
        pairs: (P, 3) rows of an LED, its strong user, and its weak user or −1.
        time_limit_s: Seconds to spend. If they run out the bound is looser, but still valid; if
            they were too few to account for any interference, it warns. Default: 10.
        comp: True is refused, since joint transmission can beat the bound. Default: False.

    >>> from nomavlc import Network, Scenario
    >>> network = Network.from_gains(Scenario(n_leds=1), [[8e-6, 4e-6]])
    >>> round(upper_bound(network, [[0, 0, 1]]), -3)
    1828000.0
    """
    rows = checked_pairs(network, pairs)
    time_limit_s = checks.real("time_limit_s", time_limit_s, 0, np.inf, exclusive=True)
    cluster_size = int((rows[:, 1:] >= 0).sum(axis=1).max(initial=0))
    features = features_of(network.scenario, cluster_size, comp)
    check_supported("upper_bound", OF_PAIR_NEWTON | {"sic"}, features)
    if not network.visible.any(axis=0).all():
        return 0.0

    model = rate_model(network)
    rows = resized_pairs(rows, 2)
    deadline = time.monotonic() + time_limit_s
    nats = bound_nats(model, rows, deadline)
    if time.monotonic() >= deadline and nats > 0.99 * _ceilings_nats(model, rows).min():
        warnings.warn(
            f"time_limit_s={time_limit_s:g} was too short to account for interference. The bound "
            "is the rate with no interference at all, which may be many times the optimum",
            stacklevel=2,
        )
    return float(nats * model.bps_per_nat)


def bound_nats(model: RateModel, pairs: np.ndarray, deadline: float) -> float:
    """The bound for a flat channel. Beyond the paper's pairs it is only the loose ceiling."""
    ceilings = _ceilings_nats(model, pairs)
    bound = ceilings.min()
    has_cuts = not needs_cluster_newton(model._replace(decodable=False), pairs)
    groups = _led_groups(model, pairs, ceilings) if has_cuts else []
    for done, leds in enumerate(groups):
        time_for_group_s = (deadline - time.monotonic()) / (len(groups) - done)
        if bound > 0 and time_for_group_s > 0:
            group_pairs = pairs[np.isin(pairs[:, 0], leds)]
            bound = _tightened_nats(model, group_pairs, bound, time.monotonic() + time_for_group_s)
    return bound * (1 + 1e-9)


def _ceilings_nats(model: RateModel, pairs: np.ndarray) -> np.ndarray:
    """(L,): each LED's best minimum rate with no interference and divisible subcarriers."""
    n_leds, n_subcarriers = len(model.snr), len(model.noise)
    leds, members = pairs[:, 0], pairs[:, 1:]
    is_in_the_dark = (members >= 0) & (model.snr[leds[:, None], members] == 0)
    if is_in_the_dark.any() or np.bincount(leds).max() > n_subcarriers:
        return np.zeros(n_leds)
    subcarriers_per_nat = np.zeros(n_leds)
    for led, *users in strongest_first(model.snr, pairs):
        # Leaving a cluster's stronger members out can only raise its rate.
        two_weakest = [user for user in users if user >= 0][-2:]
        pair = resized_pairs(np.array([[led, *two_weakest]]), 2)[0]
        strong, weak, leak = _link(model, pair, patterns_of(pair[:1], n_leds))
        subcarriers_per_nat[led] += 1 / strong_nats(_best_shares(strong, weak, leak), strong)[0]
    with np.errstate(divide="ignore"):  # an LED without users limits nothing
        return n_subcarriers / subcarriers_per_nat


def _link(
    model: RateModel, pair: np.ndarray, active: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """As in `pair_newton.PairLink`, by its LED's patterns, as if cancellation were perfect."""
    ideal = model._replace(decodable=False, residual=0.0, weights=np.ones_like(model.weights))
    on_patterns = pair_on_patterns(ideal, pair[None], 0, active)
    strong, weak = on_patterns.gamma_by_pattern
    return strong, weak, on_patterns.leak


def _best_shares(strong: np.ndarray, weak: np.ndarray, leak: float) -> np.ndarray:
    """For each pattern, the best share if the pair had one subcarrier; 1 for a user alone."""
    return np.where(weak > 0, one_subcarrier_share(strong, weak, leak), 1.0)


def _led_groups(model: RateModel, pairs: np.ndarray, ceilings: np.ndarray) -> list[np.ndarray]:
    """The LEDs in use, each group being the worst-off LED left and its worst interferers."""
    groups = []
    left = np.unique(pairs[:, 0])
    while left.size:
        worst = left[ceilings[left].argmin()]
        its_strong_users = pairs[pairs[:, 0] == worst, 1]
        interference = model.snr[:, its_strong_users].sum(axis=1)
        interference[worst] = np.inf  # so that it comes first itself
        group = left[np.argsort(-interference[left], kind="stable")[:_MOST_LEDS]]
        groups.append(group)
        left = np.setdiff1d(left, group)
    return groups


def _cuts_nats(strong: np.ndarray, weak: np.ndarray, leak: float) -> np.ndarray:
    """(cuts, patterns): for each row, the pair's rate is at most its sum over the subcarriers."""
    shares = _best_shares(strong, weak, leak)
    if not weak.any():
        return strong_nats(np.ones(1), strong[None])
    edges = np.geomspace(shares.min(), shares.max(), _SHARE_CELLS + 1)[:, None]
    # In each cell of shares, take the strong user at its top edge and the weak one at its bottom.
    strong_at_most = strong_nats(edges[1:], strong)
    weak_at_most = weak_nats(edges[:-1], weak, leak)
    cuts = []
    for weight in _CUT_WEIGHTS:
        cuts.append((weight * strong_at_most + (1 - weight) * weak_at_most).max(axis=0))
    return np.array(cuts)


def _tightened_nats(model: RateModel, pairs: np.ndarray, ceiling: float, deadline: float) -> float:
    """Tighten a ceiling with the programme for these pairs, all other LEDs being dark."""
    active = patterns_of(np.unique(pairs[:, 0]), len(model.snr))
    step_nats = ceiling / _RATE_STEPS
    cuts = []
    for pair in pairs:
        if time.monotonic() > deadline:
            return ceiling
        strong, weak, leak = _link(model, pair, active)
        nats = _cuts_nats(strong, weak, leak)
        if model.decodable and pair[2] >= 0:  # either user may then be the one who cancels
            nats = np.maximum(nats, _cuts_nats(weak, strong, leak)[::-1])
        steps = np.minimum(nats / step_nats, _RATE_STEPS)
        cuts.append(np.ceil(steps * 1e3 + 1e-6) / 1e3)  # rounded up: safe, and repeatable
    most_steps = _solve_programme(pairs[:, 0], active, cuts, len(model.noise), deadline)
    return min((most_steps + 1) * step_nats, ceiling)


def _solve_programme(
    led_of_pair: np.ndarray,
    active: np.ndarray,
    cuts: list[np.ndarray],
    n_subcarriers: int,
    deadline: float,
) -> float:
    """The most whole steps that the rate can have, as far as HiGHS proves it in the time.

    The variables are the rate t, the plan y[pattern], and the bundles x[pair, its LED's pattern].
    """
    from scipy import sparse  # slow to import, and solving never needs it

    leds = np.unique(led_of_pair)
    n_patterns = active.shape[1]
    n_own_patterns = 2 ** (len(leds) - 1)
    cuts_on_x = sparse.block_diag([sparse.csr_array(block) for block in cuts])
    n_cuts = cuts_on_x.shape[0]
    # These two have a row for each LED and each of its patterns.
    y_of_led = sparse.eye_array(n_patterns, format="csr")[np.nonzero(active[leds])[1]]
    x_of_led = sparse.kron(leds[:, None] == led_of_pair, sparse.eye_array(n_own_patterns))
    x_of_pair = sparse.kron(sparse.eye_array(len(cuts)), np.ones((1, n_own_patterns)))
    matrix = sparse.block_array(
        [
            [-np.ones((n_cuts, 1)), None, cuts_on_x],  # ≥ 0: t is under each cut
            [None, np.ones((1, n_patterns)), None],  # = K/2 − 1: each subcarrier has a pattern
            [None, -y_of_led, x_of_led],  # = 0: an active LED serves one of its pairs
            [None, None, x_of_pair],  # ≥ 1: constraint (6)
        ],
        format="csr",
    )
    heights = [n_cuts, 1, y_of_led.shape[0], len(cuts)]
    is_t = np.arange(matrix.shape[1]) == 0
    outcome = highs.minimise(
        np.where(is_t, -1.0, 0.0),
        matrix,
        lower=np.repeat([0, n_subcarriers, 0, 1], heights),
        upper=np.repeat([np.inf, n_subcarriers, 0, np.inf], heights),
        most=np.where(is_t, _RATE_STEPS, n_subcarriers),
        time_limit=max(deadline - time.monotonic(), 1e-3),
    )
    return min(np.floor(1e-3 - outcome.least_cost), _RATE_STEPS)
