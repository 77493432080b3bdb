"""Algorithm 1: bind, pair, then allocate subcarriers and power."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from . import _checks
from ._seeds import Seed, random_stream
from .binding import BINDINGS, bind
from .network import Network
from .pairing import PAIRINGS, pair_users
from .scenario import Scenario
from .solution import Solution, checked_allocation, earned
from .solvers import warm
from .solvers.annealing import Annealing
from .solvers.exact import Exact, check_reach, exact_allocation
from .solvers.joint import Joint, joint_search
from .solvers.joint_start import Rules, can_search_from, feasible_solution
from .solvers.objective import MAX_TRACED_EVALUATIONS, new_search, trace_frame
from .solvers.tabu import Tabu

Allocator = Callable[[Network, np.ndarray, np.random.Generator], Any]
Solver = str | Annealing | Tabu | Joint | Allocator

SCHEMES = ("not-imposed", "imposed")
_SOLVERS = {"annealing": Annealing(), "tabu": Tabu(), "exact": Exact(), "joint": Joint()}


@dataclass(frozen=True)
class Method:
    """The options of `solve`, checked, with a solver's name replaced by its settings."""

    scheme: str = "not-imposed"
    solver: Any = "annealing"
    binding: str = "greedy"
    pairing: str = "d-nlupa"

    def __post_init__(self) -> None:
        _checks.choice("scheme", self.scheme, SCHEMES)
        _checks.choice("binding", self.binding, BINDINGS)
        _checks.choice("pairing", self.pairing, PAIRINGS)
        if self.scheme == "imposed" and self.pairing == "none":
            raise ValueError("pairing='none' leaves every user alone; scheme='imposed' forbids it")
        if isinstance(self.solver, str):
            name = _checks.choice("solver", self.solver, _SOLVERS)
            object.__setattr__(self, "solver", _SOLVERS[name])
        elif isinstance(self.solver, type) or not (self.is_built_in or callable(self.solver)):
            raise TypeError(
                f"solver must be one of {list(_SOLVERS)}, settings such as Annealing(), "
                f"or a function f(network, pairs, rng); got {self.solver!r}"
            )

    @property
    def is_built_in(self) -> bool:
        """Whether the solver is one of ours."""
        return type(self.solver) in map(type, _SOLVERS.values())

    @property
    def can_start_warm(self) -> bool:
        """Whether the solver is a search, which can go on from an earlier solution."""
        return isinstance(self.solver, Annealing | Tabu | Joint)

    def check_size(self, scenario: Scenario, n_users: int) -> None:
        """Refuse a network that this method cannot solve."""
        if self.scheme == "imposed" and n_users % 2:
            raise ValueError(
                f"scheme='imposed' pairs every user, so n_users must be even, not odd; "
                f"got {n_users}"
            )
        if isinstance(self.solver, Exact):
            check_reach(min(scenario.n_leds, n_users), scenario.n_data_subcarriers)


def solve(
    network: Network,
    *,
    scheme: str = "not-imposed",
    solver: Solver = "annealing",
    binding: str = "greedy",
    pairing: str = "d-nlupa",
    seed: Seed = 0,
    trace: bool = False,
    start: Solution | None = None,
) -> Solution:
    """Maximise the lowest user rate. The defaults are the paper's method.

    Args:
        scheme: "imposed" puts every user in a pair; "not-imposed" lets users stand alone.
        solver: "annealing", "tabu", "exact" or "joint"; settings such as `Annealing(...)`; or
            your own `f(network, pairs, rng) -> allocation`.
        binding: how the imposed scheme evens out the LEDs: "greedy" (Algorithm 2) or "optimal".
        pairing: "d-nlupa" (Algorithm 3), "nlupa", "random", or "none" for OFDMA.
        seed: the same seed gives every solver the same binding and pairs.
        trace: keep the objective of annealing or tabu search after every evaluation.
        start: a solution for the same users a moment ago, for a search to go on from.
    """
    _checks.instance("network", network, Network)
    method = Method(scheme, solver, binding, pairing)
    method.check_size(network.scenario, network.n_users)
    if _checks.flag("trace", trace):
        _check_traceable(method.solver)
    if start is not None:
        warm.check_start("start", network, start)
        if not method.can_start_warm:
            raise ValueError(f"start needs annealing, tabu or joint, got solver={solver!r}")
    if isinstance(method.solver, Joint):
        return _jointly(network, method, seed, start)
    return _in_steps(network, method, seed, trace, start)


def _in_steps(
    network: Network, method: Method, seed: Seed, trace: bool = False, start: Solution | None = None
) -> Solution:
    """Algorithm 1."""
    bound = bind(network, method.scheme, method.binding, seed)
    pairs = pair_users(network, bound.led_of_user, method.pairing, seed)
    # Where no even binding exists, the imposed scheme cannot serve the users left over.
    served = (pairs[:, 2] >= 0) | (method.scheme != "imposed")
    rng = random_stream(seed, "search")
    allocation, history = _allocate(method.solver, network, pairs[served], rng, trace, start)
    solution = earned(network, np.vstack([pairs[served], pairs[~served]]), allocation)
    return replace(
        solution,
        binding_iterations=bound.iterations,
        binding_fell_back=bound.fell_back,
        trace=history,
    )


def _jointly(network: Network, method: Method, seed: Seed, start: Solution | None) -> Solution:
    """The joint search: from `start` if it still serves everyone, else from the paper's method."""
    rules = Rules(may_split=method.scheme != "imposed", may_join=method.pairing != "none")
    rng, budget = random_stream(seed, "joint"), method.solver.budget(network.n_users)
    if start is not None:
        carried = earned(network, warm.reordered_pairs(network, start), start.allocation)
        if can_search_from(carried, rules):
            return joint_search(carried, rules, rng, budget, warm=True)
    first = _in_steps(network, replace(method, solver="annealing"), seed)
    if not can_search_from(first, rules):
        feasible = feasible_solution(network, rules, method.pairing, seed)
        if feasible is None:
            return first
        first = feasible
    return joint_search(first, rules, rng, budget, warm=False)


def _check_traceable(solver: Any) -> None:
    if not isinstance(solver, Annealing | Tabu) or solver.evaluations > MAX_TRACED_EVALUATIONS:
        raise ValueError(
            f"trace=True needs annealing or tabu search with at most "
            f"{MAX_TRACED_EVALUATIONS:,} evaluations, got solver={solver!r}"
        )


def _allocate(
    solver: Any,
    network: Network,
    pairs: np.ndarray,
    rng: np.random.Generator,
    trace: bool,
    start: Solution | None,
) -> tuple[np.ndarray, pd.DataFrame | None]:
    """Step 3 of Algorithm 1: the allocation, and the trace if it is wanted."""
    if not len(pairs):
        return np.full((network.n_leds, network.scenario.n_data_subcarriers), -1), None
    if isinstance(solver, Exact):
        return exact_allocation(network, pairs), None
    if callable(solver):
        proposal = solver(network, pairs.copy(), rng)
        try:
            return checked_allocation(network, pairs, proposal), None
        except (TypeError, ValueError) as error:
            name = getattr(solver, "__name__", type(solver).__name__)
            raise type(error)(f"solver {name} returned an infeasible allocation: {error}") from None
    first = None if start is None else warm.inherited_allocation(pairs, start)
    if start is not None and isinstance(solver, Annealing):
        solver = warm.warm_schedule(solver, start)
    search = new_search(solver, network, pairs, rng, first)
    values = np.full(1 + trace * solver.evaluations, search.scores[0])
    solver.run(search, rng, values[1:])
    return search.best, trace_frame(values) if trace else None
