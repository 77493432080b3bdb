"""Scoring whole allocations quickly, for a user's own search.

One kernel rates every pair by Newton's method. A `Scorer` holds its arguments for
one network, so that a call passes only the allocation. Python calls the `Scorer` itself, and numba
is told to see it as a compiled function with those arguments built in.
"""

import functools
import math
from collections.abc import Callable

import numba
import numpy as np
from numba.extending import typeof_impl
from numpy.typing import ArrayLike

from nomavlc_core import Network, constraints
from nomavlc_core.clusters import member_nats
from nomavlc_core.objective import (
    SPREAD_LIMIT,
    SPREAD_PENALTY,
    STARVATION_PENALTY,
    penalised_minimum,
)
from nomavlc_core.sinr import RateModel, rate_model
from nomavlc_core.support import checks
from nomavlc_core.support.checks.shapes import weights_array
from nomavlc_core.support.jit import allocating_kernel, inlined
from nomavlc_core.tuned.fast_rates.cluster_newton import common_nats, load_cluster, new_workspace

from .features import OF_CLUSTER_NEWTON, check_supported, features_of

_TOLERANCE = 1e-5  # of the shares; the rates are good to its square
# The SNRs, noise and weights of the model, the settings, the pairs and any fixed shares.
_Arrays = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def scorer(
    network: Network,
    pairs: ArrayLike,
    *,
    shares: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    comp: bool = False,
    penalised: bool = False,
    spread_limit: float = SPREAD_LIMIT,
) -> "Scorer":
    """A compiled `f(allocation)` that gives the minimum rate in bit/s, for a search of your own.

    It gives what `evaluate` gives, to 1e-9, in microseconds. Your numba code can call it too.
    From Python, `f.rates_bps(allocation)` gives every user's rate.

    Args:
        network: The gains.
        pairs: (P, 3) rows of an LED, its strong user, and its weak user or −1.
        shares: (P, 2) fixed shares of the power, to score decisions that were made for other gains,
            as `rescore` does. The order in each pair is then taken as given too.
            Default: None, for the best shares.
        weights: One for each user; the score is then the lowest rate ÷ weight. Default: None.
        comp: Whether an LED may carry another LED's pair. Default: False.
        penalised: Whether to give Eq. (27), in bit/s, with the default constants of `Annealing`.
            The minimum rate is zero in any outage, but Eq. (27) rises with each user who is served,
            so it shows a search the way out. Its penalties dwarf the rates. They are 1e11 times
            the share of users who get nothing, and 1e7 times the spread beyond its limit.
            Default: False.
        spread_limit: C of Eq. (26), for the penalised score. 1 turns that penalty off.
            Default: 0.5.

    >>> from nomavlc import Network, Scenario
    >>> network = Network.from_gains(Scenario(n_leds=1), [[8e-6, 4e-6]])
    >>> score = scorer(network, [[0, 0, 1]])
    >>> round(score([[0] * 7]), -3)
    1828000.0
    >>> score.rates_bps([[0] * 7]).round(-3).tolist()
    [1828000.0, 1828000.0]
    >>> nobody_is_served = [[-1] * 7]
    >>> scorer(network, [[0, 0, 1]], penalised=True, spread_limit=1)(nobody_is_served)
    -100000000000.0
    """
    rows = constraints.checked_pairs(network, pairs, fresh=shares is None)
    fixed = np.empty((0, 0)) if shares is None else constraints.checked_shares(rows, shares)
    user_weights = weights_array(weights, network.n_users)
    constraints.check_comp(network, comp)
    check_supported("scorer", OF_CLUSTER_NEWTON, features_of(network.scenario))
    penalised = checks.flag("penalised", penalised)
    spread_limit = checks.real("spread_limit", spread_limit, 0, 1)
    if spread_limit != SPREAD_LIMIT and not penalised:
        raise ValueError("spread_limit belongs to Eq. (27), so it needs penalised=True")
    model = rate_model(network, comp)
    if user_weights is not None:
        model = model._replace(weights=user_weights)  # on the user's own scale
    settings = _settings_of(model, penalised, spread_limit)
    checked = functools.partial(constraints.checked_allocation, network, rows, comp=comp)
    return Scorer(checked, (model.snr, model.noise, model.weights, settings, rows, fixed))


class Scorer:
    """The function that `scorer` returns. Threads may share one."""

    def __init__(self, checked: Callable[[ArrayLike], np.ndarray], arrays: _Arrays) -> None:
        self._checked = checked
        self._arrays = arrays

    def __call__(self, allocation: ArrayLike) -> float:
        if type(allocation) is np.ndarray and allocation.dtype == np.int64 and allocation.ndim == 2:
            score = _score(allocation, self._arrays)
            if not math.isnan(score):
                return score
        converted = self._checked(allocation)  # or else this says what is wrong with it
        return _score(converted, self._arrays)

    def rates_bps(self, allocation: ArrayLike) -> np.ndarray:
        """(N,): each user's rate, with no penalty and not divided by any weight."""
        if type(allocation) is np.ndarray and allocation.dtype == np.int64 and allocation.ndim == 2:
            rates_bps = _rates_bps(allocation, self._arrays, False)
            if not math.isnan(rates_bps[0]):
                return rates_bps
        return _rates_bps(self._checked(allocation), self._arrays, False)

    @functools.cached_property
    def as_numba_function(self) -> Callable[[np.ndarray], float]:
        """What numba code calls in its place: a function with the arrays built in."""
        arrays = self._arrays

        def score_or_refuse(allocation: np.ndarray) -> float:
            score = _score(allocation, arrays)
            if math.isnan(score):
                raise ValueError("allocation is infeasible; evaluate says why")
            return score

        return numba.njit(score_or_refuse, nogil=True)


def _settings_of(model: RateModel, penalised: bool, spread_limit: float) -> np.ndarray:
    """The model's single values as one record, by their names.

    numba takes a few arrays from Python in a tenth of the time that it needs for a named tuple.
    """
    settings = {name: value for name, value in model._asdict().items() if np.isscalar(value)}
    settings["penalised"] = penalised
    settings["spread_limit"] = float(spread_limit)
    layout = [(name, type(value)) for name, value in settings.items()]
    return np.array([tuple(settings.values())], (np.record, layout))


@typeof_impl.register(Scorer)
def _numba_type(scorer: Scorer, _context: object) -> object:
    return numba.typeof(scorer.as_numba_function)


@allocating_kernel
def _score(allocation: np.ndarray, arrays: _Arrays) -> float:
    """The score, or NaN for an allocation that breaks a constraint."""
    _, _, weights, settings, pairs, _ = arrays
    given = settings[0]
    rates_bps = _rates_bps(allocation, arrays, not given.penalised)
    if math.isnan(rates_bps[0]):
        return np.nan
    rates_bps /= weights
    if given.penalised and len(pairs):
        penalties = given.spread_limit, STARVATION_PENALTY, SPREAD_PENALTY
        return 1e6 * penalised_minimum(rates_bps / 1e6, pairs, *penalties)
    return rates_bps.min()


@allocating_kernel
def _rates_bps(allocation: np.ndarray, arrays: _Arrays, stops_at_an_outage: bool) -> np.ndarray:
    """Each user's rate, or NaN for an allocation that breaks a constraint."""
    snr, noise, weights, settings, pairs, shares = arrays
    given = settings[0]
    model = RateModel(
        snr=snr,
        noise=noise,
        weights=weights,
        bps_per_nat=given.bps_per_nat,
        capacity_factor=given.capacity_factor,
        as_printed=given.as_printed,
        residual=given.residual,
        decodable=given.decodable,
        comp=given.comp,
    )
    if not _is_feasible(model, pairs, allocation):
        return np.full(snr.shape[1], np.nan)
    work = new_workspace(model, pairs.shape[1] - 1)
    rates_bps = np.zeros(snr.shape[1])
    for pair in range(len(pairs)):
        size, n_subcarriers = load_cluster(work, pairs, allocation, pair)
        if n_subcarriers == 0 and stops_at_an_outage:
            break
        users = pairs[pair, 1 : 1 + size]
        if len(shares):
            gamma = work.gamma[:size, :n_subcarriers]
            for j, user in enumerate(users):
                nats = member_nats(model, gamma, work.leak, shares[pair, :size], j)
                rates_bps[user] = nats * model.bps_per_nat
        else:
            nats = common_nats(work, size, n_subcarriers, _TOLERANCE)
            for user in users:
                rates_bps[user] = nats * weights[user] * model.bps_per_nat
    return rates_bps


@inlined
def _is_feasible(model: RateModel, pairs: np.ndarray, allocation: np.ndarray) -> bool:
    """Constraints (7) and (8)."""
    if allocation.shape != (len(model.snr), len(model.noise)):
        return False
    for led in range(len(allocation)):
        for pair in allocation[led]:
            if not -1 <= pair < len(pairs):
                return False
            if pair >= 0 and pairs[pair, 0] != led and not model.comp:
                return False
    return True
