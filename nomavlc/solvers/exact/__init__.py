"""The best allocation for given pairs, with a proof; and an upper bound where that is out of reach.

A subcarrier's *pattern* is the set of LEDs that are active on it. On a flat channel, a pair's rate
depends only on its *bundle*: how many subcarriers of each pattern it holds. A *plan* says how many
subcarriers have each pattern. Once the plan is fixed the LEDs no longer affect one another, so each
LED can be solved by itself. What remains is to try every plan.

With two LEDs A and B, say, the patterns are {A}, {B} and {A, B}. The plan (2, 1, 4) leaves LED A
the bundle of 2 clean and 4 shared subcarriers, which it splits into a bundle for each of its pairs.

`patterns.py` rates a bundle, and `codes.py` numbers them all. `bundles.py` solves each LED, and
`plans.py` tries the plans. `bound.py` leaves the plan to an integer programme.
"""

from .bound import upper_bound
from .solver import Exact

__all__ = ["Exact", "upper_bound"]
