"""A pair's max-min rate by Newton's method: the searches' fast stand-in for the bisection."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from .._jit import inlined
from ..power import strong_nats, weak_nats

# Outside these, a product of (1 + SINR) terms has lost its digits or is about to overflow.
_SMALLEST_PRODUCT, _LARGEST_PRODUCT = 1 + 1e-5, 1e300


@register_jitable
def one_subcarrier_share(strong: Any, weak: Any, leak: Any) -> Any:
    """The share that equalises Eqs. (3) and (4) on one subcarrier: the root of a quadratic."""
    linear = strong + weak
    return 2 * weak / (linear + np.sqrt(linear * linear + 4 * strong * leak * weak * weak))


@inlined
def max_min_nats(
    strong: np.ndarray, weak: np.ndarray, leak: float, count: int, tolerance: float
) -> float:
    """The equalised sum of Eqs. (3) and (4) over the first `count` subcarriers.

    Stops at a relative step below `tolerance`; the error in the rate is below its square.
    """
    strong_total = weak_total = 0.0
    for k in range(count):
        strong_total += strong[k]
        weak_total += weak[k]
    if strong_total == 0:
        return 0.0
    share = 1.0
    if weak_total > 0:
        share = one_subcarrier_share(strong_total, weak_total, leak / count)
    if count == 1:
        return strong_nats(share, strong[0])
    nats = 0.0
    for _ in range(200):
        nats, lead, rise, fall = _rates_and_slopes(share, strong, weak, leak, count)
        if weak_total == 0:
            break
        step = -lead / (rise + fall)
        nats += step * rise
        if abs(step) < tolerance * share:
            break
        # The lead is concave in the share, so only a step from the right can overshoot.
        share = max(share + step, share / 8)
    return nats


@inlined
def _rates_and_slopes(
    share: float, strong: np.ndarray, weak: np.ndarray, leak: float, count: int
) -> tuple[float, float, float, float]:
    """Eq. (3), its lead over Eq. (4), and how fast the one rises and the other falls."""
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
    if _SMALLEST_PRODUCT < strong_product < _LARGEST_PRODUCT and weak_product < _LARGEST_PRODUCT:
        strong_sum, weak_sum = math.log(strong_product), math.log(weak_product)
    else:
        strong_sum = weak_sum = 0.0
        for k in range(count):
            strong_sum += strong_nats(share, strong[k])
            weak_sum += weak_nats(share, weak[k], leak)
    return strong_sum, strong_sum - weak_sum, rise, fall
