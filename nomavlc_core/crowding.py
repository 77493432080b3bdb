"""Constraint (6) needs a subcarrier for every pair, which the paper's binding does not check."""

import numpy as np

_CANDIDATE_LEDS = 9  # a user's cheapest. Only if no binding fits on those are more tried
_COST_OF_ANY_MOVE = 1e-5  # so that nobody moves for nothing


def relieved(led_of_user: np.ndarray, costs: np.ndarray, most_users: int, even: bool) -> np.ndarray:
    """The binding with no LED above `most_users`, by the moves that add least to Eq. (14).

    `costs` are its (L, N) terms. If `even`, every LED keeps to (15). If no moves can make the
    binding fit, it is returned as it is.

    >>> costs = np.array([[0.2, 0.3, 0.4], [1.0, 0.5, 1.0]])
    >>> relieved(np.array([0, 0, 0]), costs, most_users=2, even=False).tolist()
    [0, 1, 0]
    """
    users = np.flatnonzero(led_of_user >= 0)
    leds = led_of_user[users]
    # The imposed scheme leaves an LED odd only where no even binding exists.
    has_no_even_binding = even and (np.bincount(leds) % 2).any()
    if has_no_even_binding or len(users) > len(costs) * most_users:
        return led_of_user
    added = np.maximum(costs[:, users] - costs[leds, users], 0) + _COST_OF_ANY_MOVE
    added[leds, np.arange(len(users))] = 0
    rank = added.argsort(axis=0, kind="stable").argsort(axis=0)
    is_in_sight = np.isfinite(added)
    n_candidates = _CANDIDATE_LEDS
    while True:
        is_open = is_in_sight & (rank < n_candidates)
        new_leds = _cheapest_binding(added, is_open, most_users, even)
        if new_leds is not None:
            fitted = led_of_user.copy()
            fitted[users] = new_leds
            return fitted
        if np.array_equal(is_open, is_in_sight):
            return led_of_user
        n_candidates *= 4


def _cheapest_binding(
    costs: np.ndarray, is_open: np.ndarray, most_users: int, even: bool
) -> np.ndarray | None:
    """The variables are a 0 or 1 for each open link, and then half of each LED's users."""
    from scipy import sparse  # these are slow to import, and seldom needed

    from .support import highs

    n_leds, n_users = costs.shape
    leds, users = np.nonzero(is_open)
    links, ones = np.arange(len(leds)), np.ones(len(leds))
    of_user = sparse.coo_array((ones, (users, links)), (n_users, len(links)))
    of_led = sparse.coo_array((ones, (leds, links)), (n_leds, len(links)))
    twice_the_half = 2 * sparse.eye_array(n_leds)
    # Each user has one link, and each LED has twice its half.
    sums = np.repeat([1.0, 0.0], [n_users, n_leds])
    outcome = highs.minimise(
        np.append(costs[is_open].round(6), np.zeros(n_leds)),
        sparse.block_array([[of_user, None], [of_led, -twice_the_half]], format="csr"),
        lower=sums,
        upper=sums,
        most=np.append(ones, np.full(n_leds, most_users / 2)),
        is_whole=even,  # otherwise it is a flow, whose corners are whole by themselves
        mip_rel_gap=0.0 if n_leds <= _CANDIDATE_LEDS else 0.1,
    )
    if outcome.x is None:
        return None
    is_chosen = outcome.x[: len(links)] > 0.5
    return leds[is_chosen][np.argsort(users[is_chosen])]
