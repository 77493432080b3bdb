"""What annealing and tabu search share as solvers: their settings, their start and their result."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from nomavlc_core.annealing import EVALUATIONS
from nomavlc_core.objective import (
    SPREAD_LIMIT,
    SPREAD_PENALTY,
    STARVATION_PENALTY,
    Landscape,
    first_allocation,
    landscape_of,
)
from nomavlc_core.sinr import RateModel
from nomavlc_core.solution import Solution, trace_frame, weighted_bps
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_EVALUATIONS, MAX_TRACED_EVALUATIONS
from nomavlc_core.tuned.fast_rates.cluster_newton import in_decoding_order, needs_cluster_newton
from nomavlc_core.tuned.moves import Search, new_search

from ..features import OF_CLUSTER_NEWTON
from ..protocol import Problem, Solver
from .plain import OwnObjective, run_plain
from .plain_rates import PlainModel

TOO_FEW = "evaluations are too few"  # in every remark on a small budget
# The line-by-line search, the tuned one that takes the same steps, and the rules that both take.
Algorithm = tuple[Callable, Callable, tuple]


def had_too_few_evaluations(solution: Solution) -> bool:
    """Whether the search that found this solution said so."""
    return any(TOO_FEW in remark for remark in solution.remarks)


@dataclass(frozen=True)
class PenalisedSearch(Solver):
    """A search for the highest Eq. (27). `Annealing` documents the fields."""

    evaluations: int = EVALUATIONS
    spread_limit: float = SPREAD_LIMIT
    starvation_penalty: float = STARVATION_PENALTY
    spread_penalty: float = SPREAD_PENALTY
    idle: bool = field(default=True, kw_only=True)
    objective: OwnObjective | None = field(default=None, kw_only=True)
    plain: bool = field(default=False, kw_only=True)
    bisection: bool = field(default=False, kw_only=True)

    can_start_warm: ClassVar[bool] = True
    takes_power_rule: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in "idle", "plain", "bisection":
            checks.flag(name, getattr(self, name))
        if self.objective is not None and not callable(self.objective):
            raise TypeError(f"objective must be a function f(rates_mbps), got {self.objective!r}")
        most = MAX_TRACED_EVALUATIONS if self._asks_for_plain else MAX_EVALUATIONS
        checks.integer_field(self, "evaluations", 1, most)
        checks.real("spread_limit", self.spread_limit, 0, 1)
        checks.real("starvation_penalty", self.starvation_penalty, 0, 1e12)
        checks.real("spread_penalty", self.spread_penalty, 0, 1e12)

    @property
    def _asks_for_plain(self) -> bool:
        return self.plain or self.bisection or self.objective is not None

    def supports(self, feature: str) -> bool:
        """On the bisection it follows the definition, whatever the model."""
        return self.bisection or feature in OF_CLUSTER_NEWTON

    def can_trace(self) -> bool:
        """A trace takes memory for every evaluation."""
        return self.evaluations <= MAX_TRACED_EVALUATIONS

    def on_budget(self, fraction: float, n_users: int) -> Self:
        """The same search with this fraction of its evaluations."""
        return replace(self, evaluations=max(round(fraction * self.evaluations), 1))

    def solve(self, problem: Problem) -> Solution:
        """With `comp`, a second search goes on from the result without it, and the better counts.

        From a random start, a search gets lost among the many more allocations that `comp` allows.
        """
        if self.objective is not None and problem.weights is not None:
            raise ValueError("weights= and objective= each say what to maximise; give only one")
        if not problem.method.comp or problem.start is not None:
            return self.search(problem)
        alone = self.search(replace(problem, method=replace(problem.method, comp=False)))
        together = self.search(replace(problem, start=alone))
        if self.objective is None and weighted_bps(together).min() < weighted_bps(alone).min():
            return alone  # Eq. (27) can prefer a lower rate with less spread
        return replace(together, remarks=alone.remarks)

    def search(self, problem: Problem) -> Solution:
        """Search from a random allocation, or from the one that `problem.start` hands down."""
        pairs = problem.pairs
        if not len(pairs):
            return problem.solution(problem.all_idle)
        rng = problem.rng()
        land = self.landscape(problem)
        if problem.start is None:
            start = self.first_allocation(land, rng)
        else:
            start = problem.without_lending(pairs, _inherited_allocation(pairs, problem.start))
            if not self.idle:
                start = np.where(start < 0, self.first_allocation(land, rng), start)

        plain, tuned, rules = self.algorithm()
        uses_power_py = self.bisection or problem.shares is not None
        trace = np.empty(1 + self.evaluations if problem.trace or self._asks_for_plain else 0)
        if self._asks_for_plain:
            shares = np.empty((0, 0)) if problem.shares is None else problem.shares.copy()
            is_general = needs_cluster_newton(land.model, pairs)
            model = PlainModel(land.model, shares, bool(uses_power_py), is_general)
            best = run_plain(plain, self.objective, model, land, start, rules, trace, rng)
        else:
            search = self.new_search(land, start, problem.shares)
            tuned(search, rules, self.evaluations, trace, rng)
            best = search.best

        if not uses_power_py:  # Newton's method chooses the order of cancelling, where it is free
            pairs = in_decoding_order(land.model, pairs, best)
        solution = problem.solution(best, pairs)
        if problem.trace:
            solution = replace(solution, trace=trace_frame(trace))
        remark = self.remark_on_budget(solution) if problem.start is None else None
        return replace(solution, remarks=(remark,) if remark else ())

    def landscape(self, problem: Problem) -> Landscape[RateModel]:
        """The allocations that are open to the search, and the constants of Eq. (27)."""
        land = landscape_of(problem.model, problem.pairs)
        return land._replace(
            spread_limit=float(self.spread_limit),
            starvation_penalty=float(self.starvation_penalty),
            spread_penalty=float(self.spread_penalty),
            may_idle=bool(self.idle),
        )

    def first_allocation(self, land: Landscape[RateModel], rng: np.random.Generator) -> np.ndarray:
        """Line 1 of Algorithm 4."""
        return first_allocation(land, rng)

    def new_search(self, land: Landscape, start: np.ndarray, shares: np.ndarray | None) -> Search:
        """The tuned search's state."""
        return new_search(land, start, shares)

    def algorithm(self) -> Algorithm:
        """What tells one search from another."""
        raise NotImplementedError

    def remark_on_budget(self, solution: Solution) -> str | None:
        """A sentence, if the budget gives each neighbour of an allocation only a few tries."""
        n_neighbours = len(solution.pairs) * solution.allocation.shape[1]
        if self.evaluations < self.fewest_tries() * n_neighbours:
            return self.too_few_evaluations()
        return None

    def fewest_tries(self) -> int:
        """Below this many tries of each neighbour, a search was seen to lose a tenth or more."""
        return 65

    def too_few_evaluations(self) -> str:
        """What to say of a budget that is too small for the network."""
        return (
            f"{self.evaluations:,} {TOO_FEW} for this network, so the rate may be "
            "far below the best. Use solver='joint', 'exact' where it reaches, or more evaluations."
        )


def _inherited_allocation(pairs: np.ndarray, start: Solution) -> np.ndarray:
    """Each LED's j-th pair takes over the subcarriers of its j-th pair before."""
    successor = np.full(len(start.pairs) + 1, -1)  # the last slot keeps an idle cell, −1, idle
    for led in np.unique(pairs[:, 0]):
        old_rows = np.flatnonzero(start.pairs[:, 0] == led)
        new_rows = np.flatnonzero(pairs[:, 0] == led)
        count = min(len(old_rows), len(new_rows))
        successor[old_rows[:count]] = new_rows[:count]
    return successor[start.allocation]
