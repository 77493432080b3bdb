"""The best rates if the controller may change the allocation from one time slot to the next.

A *mode* says what each LED does on a subcarrier: it is dark, or it serves a user or a pair. Mode m
gives user u the rate r[m, u]. Spending the share x[m] of the time in each is a linear programme:

    maximise t   subject to   Σ_m x[m] r[m, u] ≥ t for every user,   Σ_m x[m] ≤ 1,   x ≥ 0.

There are too many modes to list, so we use column generation (`generation.py`). The programme over
the modes found so far (`linear_programme.py`) puts a price on each user's rate. We then look for
the modes that earn the most at those prices (`pricing.py`), add them, and go round again. No
schedule can earn more than the best mode does, and that proves how close to the optimum we are.

Other objectives (`objectives.py`) change only the programme's own variables.

Pricing is quick because, once it is fixed which LEDs shine (`lighting.py`), so are all the SINRs,
and each LED can choose by itself whom to serve. `offers.py` chooses which lightings to price, and
in a large room `proof.py` bounds the rest. A user's own modes (`extra_modes.py`) compete with ours
at the same prices. `schedule.py` has what users see.
"""

from .schedule import Schedule, time_share

__all__ = ["Schedule", "time_share"]
