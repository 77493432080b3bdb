"""A pair's max-min rate by Newton's method, in place of the bisection of `power.py`.

We seek the share a_s at which Eq. (3) equals Eq. (4). On one subcarrier that is the root of a
quadratic, so we start from the root for the pair's mean SINRs. It is so close that one step is
usually enough. To take one logarithm in place of one for each subcarrier, we multiply the terms
1 + SINR together first.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from ...support.jit import inlined

Values = TypeVar("Values", float, np.ndarray)

# Outside these, a product of terms 1 + SINR has lost its digits or is about to overflow.
_SMALLEST_PRODUCT = 1 + 1e-5
_LARGEST_PRODUCT = 1e300
_MOST_STEPS = 200


class PairLink(NamedTuple):
    """A pair on its subcarriers, with the factor e/2π of Eqs. (3) and (4) folded in."""

    strong: np.ndarray  # e/2π times the strong user's full-power SINR on each subcarrier
    weak: np.ndarray  # the same for the weak user; zeros if there is none
    leak: float  # the leak of Eq. (4), over e/2π
    n_subcarriers: int  # the arrays may be longer


class Terms(NamedTuple):
    """Eqs. (3) and (4) at some share."""

    strong_product: float  # e to the sum of Eq. (3)
    weak_product: float  # e to the sum of Eq. (4)
    rise: float  # how fast the first sum rises with the share
    fall: float  # how fast the second falls


@inlined
def strong_nats(share: Values, strong: Values) -> Values:
    """One subcarrier's term of Eq. (3), where `share` is a_s."""
    return np.log1p(share * strong)


@inlined
def weak_nats(share: Values, weak: Values, leak: float) -> Values:
    """One subcarrier's term of Eq. (4), with a_w = 1 − a_s."""
    return np.log1p((1 - share) * weak / (1 + share * leak * weak))


@inlined
def one_subcarrier_share(strong: Values, weak: Values, leak: float) -> Values:
    """The share that equalises Eqs. (3) and (4) on one subcarrier: the root of a quadratic."""
    linear = strong + weak
    return 2 * weak / (linear + np.sqrt(linear * linear + 4 * strong * leak * weak * weak))


@inlined
def pair_nats(link: PairLink, tolerance: float) -> float:
    """The rate that both users get at the best share.

    It stops at a relative step below `tolerance`. The error in the rate is below its square.
    """
    strong, weak = link.strong[: link.n_subcarriers], link.weak[: link.n_subcarriers]
    share = first_share(link, strong.sum(), weak.sum())
    return converge(link, share, terms_at(link, share), tolerance)


@inlined
def first_share(link: PairLink, strong_total: float, weak_total: float) -> float:
    """The share that would suit one subcarrier of the mean SINRs; 1 for a user who is alone."""
    if weak_total > 0:
        # Totals in place of means give the same root, if the leak is divided by their number.
        return one_subcarrier_share(strong_total, weak_total, link.leak / link.n_subcarriers)
    return 1.0


@inlined
def terms_at(link: PairLink, share: float) -> Terms:
    """Both equations and their slopes, with two divisions for each subcarrier."""
    strong_product = weak_product = 1.0
    rise = fall = 0.0
    for k in range(link.n_subcarriers):
        strong, weak = link.strong[k], link.weak[k]
        strong_term = 1 + share * strong
        denominator = 1 + share * link.leak * weak  # the weak user's 1 + SINR is a quotient
        numerator = denominator + (1 - share) * weak
        inverse = 1 / (denominator * numerator)
        strong_product *= strong_term
        weak_product *= numerator * numerator * inverse
        rise += strong / strong_term
        fall += weak * (1 + link.leak * weak) * inverse
    return Terms(strong_product, weak_product, rise, fall)


@inlined
def converge(link: PairLink, share: float, terms: Terms, tolerance: float) -> float:
    """Newton's steps, from a share and its terms. Returns the rate."""
    nats = 0.0
    for _ in range(_MOST_STEPS):
        nats, lead = _rate_and_lead(link, share, terms)
        if terms.fall == 0 or terms.rise == 0:  # alone, or without subcarriers or light
            break
        step = -lead / (terms.rise + terms.fall)
        nats += step * terms.rise
        if abs(step) < tolerance * share:
            break
        # The lead is concave in the share, so only a step from the right can overshoot.
        share = max(share + step, share / 8)
        terms = terms_at(link, share)
    return nats


@inlined
def _rate_and_lead(link: PairLink, share: float, terms: Terms) -> tuple[float, float]:
    """The strong user's rate, and how far it is ahead of the weak user's."""
    is_in_range = _SMALLEST_PRODUCT < terms.strong_product < _LARGEST_PRODUCT
    if is_in_range and terms.weak_product < _LARGEST_PRODUCT:
        lead = _log_ratio(terms.strong_product, terms.weak_product) if terms.fall else 0.0
        return math.log(terms.strong_product), lead
    strong_sum = weak_sum = 0.0
    for k in range(link.n_subcarriers):
        strong_sum += strong_nats(share, link.strong[k])
        weak_sum += weak_nats(share, link.weak[k], link.leak)
    return strong_sum, strong_sum - weak_sum


@inlined
def _log_ratio(top: float, bottom: float) -> float:
    """ln(top/bottom). Near one, where it nearly always is, a short series is exact to rounding."""
    x = (top - bottom) / (top + bottom)
    if abs(x) > 0.01:
        return math.log(top / bottom)
    return 2 * x * (1 + x * x * (1 / 3 + x * x * (1 / 5 + x * x * (1 / 7))))
