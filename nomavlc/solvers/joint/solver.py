"""`Joint`: where the joint search starts, and what it returns."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from nomavlc_core.binding import bind
from nomavlc_core.pairing import leds_of_users
from nomavlc_core.solution import Solution, weighted_bps
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_EVALUATIONS
from nomavlc_core.support.checks.shapes import resized_pairs
from nomavlc_core.support.seeds import random_stream
from nomavlc_core.tuned.fast_rates.cluster_newton import in_decoding_order, needs_cluster_newton

from ..exact.patterns import strongest_first
from ..features import OF_CLUSTER_NEWTON
from ..protocol import Problem, Solver
from ..search import Annealing
from . import stages
from .programme import is_in_reach, programmed_solution
from .start import Rules, can_search_from, feasible_solution, pairs_by_rule, round_robin
from .walk import walk

_MOVES_PER_USER = 20_000
_MOST_MOVES = 1_000_000
_MOST_MOVES_BEYOND_THE_PAPER = 1_200_000


@dataclass(frozen=True)
class Joint(Solver):
    """Settings of the joint search over the binding, the pairs and the subcarriers.

    Args:
        evaluations: How many moves each search tries. There is one for OFDMA, one for the imposed
            scheme and one for each cluster size. From K = 62 on, refining adds up to half as many
            moves again.
            Default: None, for 20,000 a user and at most a million; beyond the paper's model, up to
            three times that and at most 1.2 million.

    >>> import nomavlc as nv
    >>> network = nv.Network.from_positions(nv.Scenario(), nv.drop_users(nv.Scenario(), seed=1))
    >>> nv.solve(network, solver=Joint()).min_rate_bps > nv.solve(network).min_rate_bps
    True
    """

    evaluations: int | None = None

    can_start_warm: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.evaluations is not None:
            checks.integer_field(self, "evaluations", 1, MAX_EVALUATIONS)

    def supports(self, feature: str) -> bool:
        """All that its rates do."""
        return feature in OF_CLUSTER_NEWTON

    def budget(self, n_users: int) -> int:
        """The number of moves for a network of this size, under the paper's model."""
        return self.evaluations or min(_MOVES_PER_USER * n_users, _MOST_MOVES)

    def on_budget(self, fraction: float, n_users: int) -> "Joint":
        """The same search with this fraction of its moves."""
        return Joint(max(round(fraction * self.budget(n_users)), 1))

    def solve(self, problem: Problem) -> Solution:
        """Go on from `problem.start` if it still serves everyone, else from the paper's method."""
        carried = _carried_over(problem)
        if carried is None:
            return self._solve_cold(replace(problem, start=None), {})
        n_subcarriers = carried.allocation.shape[1]
        schedule = stages.warm(self._n_moves(problem), n_subcarriers, problem.network.n_users)
        return _search(problem, carried, schedule)

    def _solve_cold(self, problem: Problem, solved: dict[tuple, Solution]) -> Solution:
        """The best of a search, of annealing, and of all that this solver finds with less freedom.

        Less freedom means without `comp`, with every user in a pair, or with smaller clusters, down
        to OFDMA. `solved` keeps each result by its freedom, as some are needed twice.
        """
        method = problem.method
        freedom = method.scheme, method.cluster_size, method.pairing == "none", method.comp
        if freedom not in solved:
            annealed = replace(Annealing().solve(problem), remarks=())
            candidates = self._candidates(problem, annealed, solved)
            usable = [each for each in candidates if can_search_from(each, Rules.of(method))]
            solved[freedom] = max(usable, key=_lowest_bps, default=annealed)  # else it is an outage
        return solved[freedom]

    def _candidates(
        self, problem: Problem, annealed: Solution, solved: dict[tuple, Solution]
    ) -> list[Solution]:
        method, network = problem.method, problem.network
        rules = Rules.of(method)

        def solve_with(**less_freedom: Any) -> Solution:
            found = self._solve_cold(_with_options(problem, **less_freedom), solved)
            pairs = resized_pairs(found.pairs, method.cluster_size)
            return problem.solution_with(pairs, found.allocation)

        is_ofdma = rules.most_members == 1
        if is_ofdma and method.cluster_size != 2:  # however it is asked for, it is solved one way
            return [solve_with(cluster_size=2, pairing="none"), annealed]

        starts = [annealed]
        if method.comp:
            starts.append(solve_with(comp=False))
        if method.cluster_size > 2:
            starts.append(solve_with(cluster_size=method.cluster_size - 1))
        usable = [start for start in starts if can_search_from(start, rules)]
        first = max(usable, key=_lowest_bps) if usable else feasible_solution(problem)
        if first is None:  # no binding avoids an outage
            return []

        candidates = [_search(problem, first, self._cold_schedule(problem, first))]
        if rules.most_members == 2 and rules.may_be_alone:
            candidates.append(solve_with(pairing="none"))
            if network.n_users % 2 == 0:
                imposed = _with_options(problem, scheme="imposed")
                candidates.append(self._solve_cold(imposed, solved))
        if is_ofdma and not method.comp and is_in_reach(network):
            candidates.append(programmed_solution(problem) or first)
        return candidates

    def _cold_schedule(self, problem: Problem, first: Solution) -> list[stages.Stage]:
        return stages.cold(
            n_moves=self._n_moves(problem),
            n_subcarriers=first.allocation.shape[1],
            n_users=problem.network.n_users,
            most_pairs_at_an_led=np.bincount(first.pairs[:, 0]).max(),
            has_good_start=_starts_from_a_search(problem),
        )

    def _n_moves(self, problem: Problem) -> int:
        n_moves = self.budget(problem.network.n_users)
        if self.evaluations is None and _is_beyond_the_paper(problem):
            factor = 1.5 if _starts_from_a_search(problem) else 3
            return min(round(factor * n_moves), _MOST_MOVES_BEYOND_THE_PAPER)
        return n_moves


def _is_beyond_the_paper(problem: Problem) -> bool:
    return needs_cluster_newton(problem.model, problem.all_pairs)


def _starts_from_a_search(problem: Problem) -> bool:
    return problem.method.comp or problem.method.cluster_size > 2


def _carried_over(problem: Problem) -> Solution | None:
    """`problem.start` on the present gains, if a search can go on from it."""
    start, method = problem.start, problem.method
    if start is None or (start.pairs[:, 1 + method.cluster_size :] >= 0).any():
        return None
    pairs = resized_pairs(strongest_first(problem.network.gains, start.pairs), method.cluster_size)
    carried = _in_best_order(problem, pairs, problem.without_lending(pairs, start.allocation))
    return carried if can_search_from(carried, Rules.of(method)) else None


def _with_options(problem: Problem, **changes: Any) -> Problem:
    """What `solve` poses under other options. A user's own binding may not suit another scheme."""
    method = replace(problem.method, **changes)
    if changes.keys() == {"comp"}:
        return replace(problem, method=method)
    if isinstance(method.binding, str) or "scheme" in changes:
        rule = method.binding if isinstance(method.binding, str) else "greedy"
        bound = bind(problem.network, method.scheme, rule, problem.seed, method.most_members)
        led_of_user = bound.led_of_user
    else:
        led_of_user = leds_of_users(problem.all_pairs, problem.network.n_users)
    return replace(problem, method=method, all_pairs=pairs_by_rule(problem, method, led_of_user))


def _search(problem: Problem, first: Solution, schedule: list[stages.Stage]) -> Solution:
    """Walk through the stages from a first solution, and return the better of the two."""
    network, method = problem.network, problem.method
    model = problem.model
    rng = random_stream(problem.seed, "joint")
    pairs, allocation = first.pairs, first.allocation
    if schedule[0].n_subcarriers < allocation.shape[1]:
        allocation = round_robin(pairs, network.n_leds, schedule[0].n_subcarriers)
    for stage in schedule:
        allocation = stages.stretched(allocation, stage.n_subcarriers)
        stage_model = stages.coarse_model(model, stage.n_subcarriers)
        pairs, allocation = walk(
            stage_model, pairs, allocation, Rules.of(method), stage.rounds, rng
        )
    found = _in_best_order(problem, pairs, allocation)
    # The search's own rates are approximate, so the exact ones have the last word.
    return found if _lowest_bps(found) > _lowest_bps(first) * (1 + 1e-10) else first


def _in_best_order(problem: Problem, pairs: np.ndarray, allocation: np.ndarray) -> Solution:
    return problem.solution_with(in_decoding_order(problem.model, pairs, allocation), allocation)


def _lowest_bps(solution: Solution) -> float:
    """The lowest rate ÷ weight of those who see an LED."""
    return weighted_bps(solution)[solution.led_of_user >= 0].min()
