"""Where the joint search may start: a solution that serves every user who sees an LED."""

from typing import NamedTuple

import numpy as np

from nomavlc_core import Network
from nomavlc_core.binding import optimal_even_binding
from nomavlc_core.pairing import pair_users
from nomavlc_core.solution import Solution, build_solution

from .. import highs
from ..protocol import Method, Problem


class Rules(NamedTuple):
    """Which clusters the search may form."""

    may_be_alone: bool
    most_members: int

    @classmethod
    def of(cls, method: Method) -> "Rules":
        """The rules that the options of `solve` set."""
        most_members = 1 if method.pairing == "none" else method.cluster_size
        return cls(may_be_alone=method.scheme != "imposed", most_members=most_members)


def can_search_from(solution: Solution, rules: Rules) -> bool:
    """Whether the solution keeps the rules, and gives a rate to just the users who see an LED."""
    sees_an_led = solution.network.visible.any(axis=0)
    has_rate = solution.rates_bps > 0
    is_in_a_pair = solution.led_of_user >= 0
    if (
        not sees_an_led.any()
        or (has_rate != sees_an_led).any()
        or (is_in_a_pair != sees_an_led).any()
    ):
        return False
    sizes = (solution.pairs[:, 1:] >= 0).sum(axis=1)
    fewest_members = 1 if rules.may_be_alone else 2
    return fewest_members <= sizes.min() and sizes.max() <= rules.most_members


def feasible_solution(problem: Problem) -> Solution | None:
    """A solution to search from, if any exists."""
    network = problem.network
    led_of_user = _feasible_binding(network, Rules.of(problem.method))
    if led_of_user is None:
        return None
    pairs = pairs_by_rule(problem, led_of_user)
    allocation = round_robin(pairs, network.n_leds, network.scenario.n_data_subcarriers)
    return build_solution(network, pairs, allocation)


def pairs_by_rule(problem: Problem, led_of_user: np.ndarray) -> np.ndarray:
    """The pairs for a binding of our own. A user's pairing function may not suit it."""
    method = problem.method
    rule = method.pairing if isinstance(method.pairing, str) else "d-nlupa"
    return pair_users(problem.network, led_of_user, rule, problem.seed, method.cluster_size)


def reordered_pairs(network: Network, start: Solution) -> np.ndarray:
    """The same pairs, with whoever now has the higher gain as the strong user."""
    leds, members = start.pairs[:, :1], start.pairs[:, 1:]
    gains = np.where(members >= 0, network.gains[leds, members], -1)
    order = np.argsort(-gains, axis=1, kind="stable")
    return np.hstack([leds, np.take_along_axis(members, order, axis=1)])


def round_robin(pairs: np.ndarray, n_leds: int, n_subcarriers: int) -> np.ndarray:
    """The allocation in which each LED gives its subcarriers to its pairs in turn."""
    allocation = np.full((n_leds, n_subcarriers), -1)
    for led in np.unique(pairs[:, 0]):
        allocation[led] = np.resize(np.flatnonzero(pairs[:, 0] == led), n_subcarriers)
    return allocation


def _feasible_binding(network: Network, rules: Rules) -> np.ndarray | None:
    """Each user's LED, such that no LED has more pairs than subcarriers; None if there is none.

    Users who see no LED are left out, with −1. If nobody may be alone, every LED is even.
    """
    most_users_at_an_led = network.scenario.n_data_subcarriers * rules.most_members
    n_users_in_sight = network.visible.any(axis=0).sum()
    if not 0 < n_users_in_sight <= network.n_leds * most_users_at_an_led:
        return None
    if not rules.may_be_alone:
        led_of_user = optimal_even_binding(network)
        counts = np.bincount(led_of_user[led_of_user >= 0])
        if (counts % 2).any():
            return None
        if counts.max() <= most_users_at_an_led:
            return led_of_user
    return _binding_by_integer_programme(network, rules)


def _binding_by_integer_programme(network: Network, rules: Rules) -> np.ndarray | None:
    """The feasible binding that gives up the least SNR, in decibels, against Eq. (10).

    The variables are a 0 or 1 for each link from an LED to a user, then each LED's number of pairs.
    """
    from scipy import sparse  # slow to import, and seldom needed

    leds, users = np.nonzero(network.visible)
    n_leds, n_links = network.n_leds, len(leds)
    links = np.arange(n_links)
    ones = np.ones(n_links)
    links_of_user = sparse.coo_array((ones, (users, links)), (network.n_users, n_links + n_leds))
    links_of_led = sparse.coo_array((ones, (leds, links)), (n_leds, n_links))
    users_less_places = sparse.hstack(
        [links_of_led, -rules.most_members * sparse.eye_array(n_leds)]
    )
    sees_an_led = network.visible.any(axis=0).astype(float)
    loss = np.log(network.snr.max(axis=0)[users] / network.snr[leds, users])
    most_pairs = np.full(n_leds, network.scenario.n_data_subcarriers)
    fewest_less_places = -np.inf if rules.may_be_alone else 0
    outcome = highs.minimise(
        np.append(loss.round(6), np.zeros(n_leds)),
        sparse.vstack([links_of_user, users_less_places], format="csr"),
        lower=np.append(sees_an_led, np.full(n_leds, fewest_less_places)),
        upper=np.append(sees_an_led, np.zeros(n_leds)),
        most=np.append(ones, most_pairs),
        # Filling every place exactly is hard, so then any solution will do.
        mip_rel_gap=0.0 if rules.may_be_alone else 1.0,
    )
    if outcome.x is None:
        return None
    is_chosen = outcome.x[:n_links] > 0.5
    led_of_user = np.full(network.n_users, -1)
    led_of_user[users[is_chosen]] = leds[is_chosen]
    return led_of_user
