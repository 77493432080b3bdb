"""Where the joint search may start: a solution that serves every user who sees an LED."""

from typing import NamedTuple

import numpy as np

from nomavlc_core.binding import bind
from nomavlc_core.pairing import pair_users
from nomavlc_core.solution import Solution

from ..protocol import Method, Problem


class Rules(NamedTuple):
    """Which clusters the search may form."""

    may_be_alone: bool
    most_members: int

    @classmethod
    def of(cls, method: Method) -> "Rules":
        """The rules that the options of `solve` set."""
        return cls(may_be_alone=method.scheme != "imposed", most_members=method.most_members)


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
    """A solution to search from, if any exists, whatever binding the user's own function chose."""
    network, method = problem.network, problem.method
    bound = bind(network, method.scheme, "greedy", problem.seed, method.most_members)
    pairs = pairs_by_rule(problem, method, bound.led_of_user)
    allocation = round_robin(pairs, network.n_leds, network.scenario.n_data_subcarriers)
    solution = problem.solution_with(pairs, allocation)
    return solution if can_search_from(solution, Rules.of(method)) else None


def pairs_by_rule(problem: Problem, method: Method, led_of_user: np.ndarray) -> np.ndarray:
    """The pairs for a binding of our own. A user's pairing function may not suit it."""
    rule = method.pairing if isinstance(method.pairing, str) else "d-nlupa"
    return pair_users(problem.network, led_of_user, rule, problem.seed, method.cluster_size)


def round_robin(pairs: np.ndarray, n_leds: int, n_subcarriers: int) -> np.ndarray:
    """The allocation in which each LED gives its subcarriers to its pairs in turn."""
    allocation = np.full((n_leds, n_subcarriers), -1)
    for led in np.unique(pairs[:, 0]):
        allocation[led] = np.resize(np.flatnonzero(pairs[:, 0] == led), n_subcarriers)
    return allocation
