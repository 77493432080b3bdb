"""The optimum of the paper's whole problem, (5)–(9), by branch and price.

We use the words of `exact/`: a *pattern* is the set of LEDs that are lit on a subcarrier, a *plan*
counts all the subcarriers by pattern, and a *bundle* counts those of one pair. A *group* is an LED
with one or two users, and a *column* is a group with a bundle on which it beats a *target* rate.

Everybody can beat the target just if some columns hold every user once, and fit into one plan. A
linear programme looks for fractions of columns that do so (`programme.py`). It begins with none,
and its prices tell which columns to add (`pricing.py`). If even fractions fail, those prices prove
it. Otherwise we split the question in two, so that each half rules out that fractional answer
(`branches.py`). A whole answer is a better solution, whose rate becomes the new target. When no
half is left, the last solution is optimal (`tree.py`).
"""

from .solver import Optimal

__all__ = ["Optimal"]
