"""A pair's max-min rate by Newton's method: the searches' fast stand-in for the bisection.

`strong` and `weak` are e/2π times the two users' full-power SINRs on the pair's subcarriers, and
`leak` is leak[1, 0] of `power.py` over e/2π. The first step, which is usually the last, comes in
three parts, so that a caller can overlap them for several pairs.
"""

import math
from typing import Any

import numpy as np

from .._jit import inlined

# Outside these, a product of (1 + SINR) terms has lost its digits or is about to overflow.
_SMALLEST_PRODUCT, _LARGEST_PRODUCT = 1 + 1e-5, 1e300


@inlined
def strong_nats(share: Any, strong: Any) -> Any:
    """One subcarrier's term of Eq. (3), where `share` is a_s."""
    return np.log1p(share * strong)


@inlined
def weak_nats(share: Any, weak: Any, leak: Any) -> Any:
    """One subcarrier's term of Eq. (4), with a_w = 1 − a_s."""
    return np.log1p((1 - share) * weak / (1 + share * leak * weak))


@inlined
def one_subcarrier_share(strong: Any, weak: Any, leak: Any) -> Any:
    """The share that equalises Eqs. (3) and (4) on one subcarrier: the root of a quadratic."""
    linear = strong + weak
    return 2 * weak / (linear + np.sqrt(linear * linear + 4 * strong * leak * weak * weak))


@inlined
def pair_nats(
    strong: np.ndarray, weak: np.ndarray, leak: float, count: int, tolerance: float
) -> float:
    """The equalised sum of Eqs. (3) and (4) over the first `count` subcarriers.

    Stops at a relative step below `tolerance`; the error in the rate is below its square.
    """
    strong_total = weak_total = 0.0
    for k in range(count):
        strong_total += strong[k]
        weak_total += weak[k]
    share = first_share(strong_total, weak_total, leak, count)
    terms = products(share, strong, weak, leak, count)
    return converge(share, terms, strong, weak, leak, count, tolerance)


@inlined
def first_share(strong_total: float, weak_total: float, leak: float, count: int) -> float:
    """The share that would suit one subcarrier of the mean SINRs; 1 for a user who is alone."""
    return one_subcarrier_share(strong_total, weak_total, leak / count) if weak_total > 0 else 1.0


@inlined
def products(
    share: float, strong: np.ndarray, weak: np.ndarray, leak: float, count: int
) -> tuple[float, float, float, float]:
    """e to the sums of Eqs. (3) and (4), and how fast the one sum rises and the other falls."""
    strong_product = weak_product = 1.0
    rise = fall = 0.0
    for k in range(count):
        strong_term = 1 + share * strong[k]
        floor = 1 + share * leak * weak[k]
        top = floor + (1 - share) * weak[k]
        inverse = 1 / (floor * top)
        strong_product *= strong_term
        weak_product *= top * top * inverse
        rise += strong[k] / strong_term
        fall += weak[k] * (1 + leak * weak[k]) * inverse
    return strong_product, weak_product, rise, fall


@inlined
def converge(
    share: float,
    terms: tuple[float, float, float, float],
    strong: np.ndarray,
    weak: np.ndarray,
    leak: float,
    count: int,
    tolerance: float,
) -> float:
    """Newton's steps, from a share and its `products`."""
    nats = 0.0
    for _ in range(200):
        strong_product, weak_product, rise, fall = terms
        if _SMALLEST_PRODUCT < strong_product < _LARGEST_PRODUCT > weak_product:
            nats = math.log(strong_product)
            lead = _log_ratio(strong_product, weak_product) if fall else 0.0
        else:
            nats = lead = 0.0
            for k in range(count):
                nats += strong_nats(share, strong[k])
                lead -= weak_nats(share, weak[k], leak)
            lead += nats
        if fall == 0 or rise == 0:  # alone, or without subcarriers or light
            break
        step = -lead / (rise + fall)
        nats += step * rise
        if abs(step) < tolerance * share:
            break
        # The lead is concave in the share, so only a step from the right can overshoot.
        share = max(share + step, share / 8)
        terms = products(share, strong, weak, leak, count)
    return nats


@inlined
def _log_ratio(top: float, bottom: float) -> float:
    """ln(top/bottom). Near one, where it nearly always is, a short series is exact to rounding."""
    x = (top - bottom) / (top + bottom)
    if abs(x) > 0.01:
        return math.log(top / bottom)
    return 2 * x * (1 + x * x * (1 / 3 + x * x * (1 / 5 + x * x * (1 / 7))))
