"""Constraints (7)–(9), for pairs, allocations and power shares that come from outside.

Our own solvers keep to them by construction. Constraint (6), a subcarrier for every user, cannot
always be met, so a solution that breaks it is an outage and no error.
"""

import numpy as np
from numpy.typing import ArrayLike

from .network import Network
from .optics.combining import check_signs
from .scenario import Scenario
from .support import checks
from .support.checks.shapes import pairs_array

_ROUNDING = 1e-9


def checked_pairs(network: Network, pairs: ArrayLike, fresh: bool = True) -> np.ndarray:
    """Constraint (8): each user is in one pair, and so has one LED. The strong user comes first.

    Pairs that are not `fresh` were made before the gains changed. They may leave a user out, and
    their strong user may have become the weaker.
    """
    checks.instance("network", network, Network)
    rows = pairs_array(pairs, network.n_leds, network.n_users)
    members = rows[:, 1:]
    times_listed = np.bincount(members[members >= 0], minlength=network.n_users)
    is_wrong = times_listed > 1
    if fresh:
        is_wrong |= (times_listed == 0) & network.visible.any(axis=0)
    if is_wrong.any():
        user = is_wrong.argmax()
        raise ValueError(
            f"pairs lists user {user} {times_listed[user]} times; by constraint (8) "
            "every user who sees an LED appears exactly once"
        )
    if fresh and network.scenario.sic == "assumed":
        _check_strong_users_come_first(network, rows)
    return rows


def _check_strong_users_come_first(network: Network, pairs: np.ndarray) -> None:
    leds, members = pairs[:, :1], pairs[:, 1:]
    next_is_stronger = members[:, 1:] >= 0
    for strength in network.gains, network.snr:  # only clipping can make these two disagree
        own = strength[leds, members]
        next_is_stronger &= own[:, 1:] > own[:, :-1] * (1 + _ROUNDING)
    if next_is_stronger.any():
        row, place = np.argwhere(next_is_stronger)[0]
        raise ValueError(
            f"pairs[{row}] calls user {members[row, place]} strong, but user "
            f"{members[row, place + 1]} has the higher gain from LED {pairs[row, 0]}"
        )


def checked_allocation(
    network: Network, pairs: np.ndarray, allocation: ArrayLike, comp: bool = False
) -> np.ndarray:
    """Constraint (7): an LED has K/2 − 1 subcarriers. By (8) it gives them only to its own pairs.

    `comp`, for joint transmission, lifts constraint (8).
    """
    shape = (network.n_leds, network.scenario.n_data_subcarriers)
    matrix = checks.index_array("allocation", allocation)
    if matrix.shape != shape:
        raise ValueError(
            f"allocation must have shape (L, K/2 - 1) = {shape} by constraint (7), "
            f"got {matrix.shape}"
        )
    is_no_pair = (matrix < -1) | (matrix >= len(pairs))
    if is_no_pair.any():
        led, k = np.argwhere(is_no_pair)[0]
        raise ValueError(
            f"allocation[{led}, {k}] is {matrix[led, k]}; it must be -1 (idle) "
            f"or a row of pairs, 0 to {len(pairs) - 1}"
        )
    is_lent = lent_cells(pairs, matrix)
    if is_lent.any() and not comp:
        led, k = np.argwhere(is_lent)[0]
        pair = matrix[led, k]
        raise ValueError(
            f"allocation[{led}, {k}] gives a subcarrier of LED {led} to pair {pair}, "
            f"which is bound to LED {pairs[pair, 0]}: constraint (8)"
        )
    return matrix


def lent_cells(pairs: np.ndarray, allocation: np.ndarray) -> np.ndarray:
    """(L, K/2 − 1): where an LED carries another LED's pair, against constraint (8)."""
    own_leds = np.append(pairs[:, 0], -1)[allocation]  # −1 where the LED is idle
    return (own_leds >= 0) & (own_leds != np.arange(len(allocation))[:, None])


def check_comp(network: Network, comp: bool) -> None:
    """Refuse to lift constraint (8) where the rates have no meaning without it."""
    check_model_for_comp(network.scenario, comp)
    if network.photodiode_gains is not None:
        check_signs(network.combining, len(network.photodiode_gains), comp)


def check_model_for_comp(scenario: Scenario, comp: bool) -> None:
    """The part of `check_comp` that needs no users."""
    if checks.flag("comp", comp) and scenario.noma_interference == "paper":
        raise ValueError(
            "comp=True needs noma_interference='physical', as in Scenario.physical(): "
            "Eq. (4) as printed is written for one LED"
        )


def checked_shares(pairs: np.ndarray, shares: ArrayLike) -> np.ndarray:
    """Constraint (9): a pair's shares of the power are not negative, and add up to at most 1."""
    members = pairs[:, 1:]
    matrix = checks.finite_array("shares", shares)
    if matrix.shape != members.shape:
        raise ValueError(
            f"shares must have shape {members.shape}, as the users of pairs do, got {matrix.shape}"
        )
    is_negative = (matrix < 0).any(axis=1)
    is_too_much = matrix.sum(axis=1) > 1 + _ROUNDING
    goes_to_nobody = ((members < 0) & (matrix > 0)).any(axis=1)
    is_wrong = is_negative | is_too_much | goes_to_nobody
    if is_wrong.any():
        row = is_wrong.argmax()
        raise ValueError(
            f"shares[{row}] = {matrix[row].tolist()}; by constraint (9) they must be at least 0 "
            "and add up to at most 1, with 0 where there is no user"
        )
    return matrix
