"""What the explorer says about a solution, and about the users who were moved."""

from dataclasses import replace

import numpy as np

from nomavlc_core import Solution

from ..experiments.point import Point
from ..solvers.exact import Exact
from ..solvers.search.base import had_too_few_evaluations
from ..solvers.sharing import time_share
from ..solvers.sharing.schedule import MOST_LISTED_LEDS


def describe(point: Point, solution: Solution, mean_lx: float) -> str:
    """The lowest rate, how good that is, and the light."""
    sentences = [f"Seed {point.seed}: the lowest rate is {_mbps(solution.min_rate_bps)} Mbit/s."]
    if solution.outage:
        sentences.append(_why_an_outage(solution))
    else:
        sentences.append(_against_the_optimum(point, solution))
        sentences.append(_against_time_sharing(point, solution))
    if had_too_few_evaluations(solution):
        sentences.append("The search is too short for this room; try the joint solver.")
    sentences.append(f"The light averages {mean_lx:.0f} lx.")
    return " ".join(filter(None, sentences))


def before_and_after(unmoved: Solution, now: Solution, user: int, moved: list[int]) -> str:
    """The picked user's rate, and what the moves have done to it and to the lowest rate."""
    if not moved:
        return f"User {user}, marked in yellow, gets {_mbps(now.rates_bps[user])} Mbit/s."
    whose_rate = "its rate" if moved == [user] else f"the rate of user {user}"
    own = _change(unmoved.rates_bps[user], now.rates_bps[user])
    lowest = _change(unmoved.min_rate_bps, now.min_rate_bps)
    return f"With {_users(moved)} moved, {whose_rate} {own} Mbit/s, and the lowest rate {lowest}."


def forgotten_moves(users: list[int], is_new_seed: bool) -> str:
    """Why the moves of these users no longer count. Nothing if there are none."""
    if not users:
        return ""
    reason = "Another seed brings other users" if is_new_seed else "There are fewer users now"
    return f"{reason}, so your moves of {_users(users)} are forgotten."


def changes(settings: dict[str, object], moves_m: dict[int, np.ndarray]) -> list[str]:
    """A sentence for each setting that was changed, by its label, and for each moved user."""
    sentences = [f"“{label}” was set to {value}." for label, value in settings.items()]
    for user, (x_m, y_m) in moves_m.items():
        sentences.append(f"User {user} was moved to ({x_m:.2f}, {y_m:.2f}) m.")
    return sentences


def _users(users: list[int]) -> str:
    *others, last = map(str, sorted(users))
    if not others:
        return f"user {last}"
    return f"users {', '.join(others)} and {last}"


def _change(before_bps: float, after_bps: float) -> str:
    before, after = _mbps(before_bps), _mbps(after_bps)
    if before == after:
        return f"stays at {after}"
    return f"goes from {before} to {after}"


def _mbps(rate_bps: float) -> str:
    return f"{rate_bps / 1e6:.3g}"


def _against_the_optimum(point: Point, solution: Solution) -> str:
    """Nothing if the exact solver cannot prove the optimum at once."""
    try:
        exact_method = replace(point.method, solver=Exact(time_limit_s=2))
        best = replace(point, method=exact_method).solution(0, solution.network)
    except ValueError:
        return ""
    if best.gap or best.outage:
        return ""
    difference = solution.min_rate_bps / best.min_rate_bps - 1
    if abs(difference) < 5e-4:  # it would print as 0.0%
        relation = "equal to"
    elif difference > 0:
        relation = f"{difference:.1%} above"
    else:
        relation = f"{-difference:.1%} below"
    return f"That is {relation} the best fixed allocation for the paper's pairs."


def _against_time_sharing(point: Point, solution: Solution) -> str:
    method = point.method
    if solution.network.n_leds > MOST_LISTED_LEDS:
        return "The time-shared optimum takes some seconds for so many LEDs, so we leave it out."
    try:
        shared = time_share(solution.network, cluster_size=method.cluster_size, comp=method.comp)
    except ValueError:
        return "The time-shared optimum cannot be computed for these settings."
    share = solution.min_rate_bps / shared.min_rate_bps
    return (
        f"Changing the allocation over time could give {_mbps(shared.min_rate_bps)} Mbit/s, so "
        f"this is {share:.0%} of that time-shared optimum."
    )


def _why_an_outage(solution: Solution) -> str:
    n_unserved = (solution.rates_bps == 0).sum()
    n_in_the_dark = (solution.led_of_user < 0).sum()
    n_pairs = np.bincount(solution.pairs[:, 0], minlength=1)
    n_subcarriers = solution.allocation.shape[1]
    if n_in_the_dark:
        reason = f"No LED is in sight for {n_in_the_dark} of them"
    elif n_pairs.max() > n_subcarriers:
        crowded = n_pairs.argmax()
        reason = (
            f"LED {crowded} would need {n_pairs.max()} data subcarriers and has {n_subcarriers}"
        )
    else:
        reason = "No way was found to give everyone a partner and a subcarrier"
    return f"Crosses mark the users who get nothing, {n_unserved} in all. {reason}."
