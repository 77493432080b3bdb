"""A user's function as a solver. Whatever it returns is checked and scored afresh."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core.constraints import checked_allocation
from nomavlc_core.network import Network
from nomavlc_core.solution import Solution, evaluate
from nomavlc_core.support.checks.shapes import resized_pairs

from .own_functions import errors_name
from .protocol import Problem, Solver

SolverFunction = Callable[[Network, np.ndarray, np.random.Generator], ArrayLike | Solution]


@dataclass(frozen=True)
class OwnSolver(Solver):
    """`function(network, pairs, rng)` returns an allocation, or a `Solution` with its own pairs."""

    function: SolverFunction

    takes_power_rule: ClassVar[bool] = True

    def supports(self, feature: str) -> bool:
        """Any, since its result is scored by the definition."""
        return True

    def solve(self, problem: Problem) -> Solution:
        """Call the function, on a copy of the pairs."""
        network, pairs = problem.network, problem.pairs
        if not len(pairs):
            return problem.solution(problem.all_idle)
        proposal = self.function(network, pairs.copy(), problem.rng())
        if isinstance(proposal, Solution):
            with errors_name("solver", self.function, "an infeasible Solution"):
                return _scored_afresh(proposal, problem)
        with errors_name("solver", self.function, "an infeasible allocation"):
            allocation = checked_allocation(network, pairs, proposal, problem.method.comp)
        return problem.solution(allocation)


def _scored_afresh(proposal: Solution, problem: Problem) -> Solution:
    """What a user's solution really earns, if it keeps to the options of `solve`."""
    network, method = problem.network, problem.method
    if method.power is not None:
        raise ValueError("it has shares of its own; with power=, return only the allocation")
    if not np.array_equal(proposal.network.gains, network.gains):
        raise ValueError("it is for another network")
    found = evaluate(
        network,
        proposal.pairs,
        proposal.allocation,
        shares=proposal.shares,
        weights=problem.weights,
        comp=method.comp,
    )
    pairs = resized_pairs(found.pairs, method.cluster_size)  # refuses a cluster that is too large
    if method.scheme == "imposed":
        served_alone = np.intersect1d(np.flatnonzero(pairs[:, 2] < 0), found.allocation)
        if served_alone.size:
            row = served_alone[0]
            raise ValueError(f"pairs[{row}] serves a user alone, against scheme='imposed'")
    return found
