"""Algorithm 1 with a choice at each step: bind, pair, then allocate subcarriers and power."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core import Network, Solution
from nomavlc_core.binding import Binding, bind
from nomavlc_core.constraints import check_comp
from nomavlc_core.pairing import pair_users
from nomavlc_core.solution import check_same_size
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_TRACED_EVALUATIONS
from nomavlc_core.support.checks.shapes import weights_array
from nomavlc_core.support.seeds import Seed, random_stream

from .exact import Exact
from .joint import Joint
from .optimal import Optimal
from .own_solver import OwnSolver, SolverFunction
from .own_steps import (
    BindingFunction,
    PairingFunction,
    PowerFunction,
    own_binding,
    own_pairs,
    own_shares,
)
from .protocol import Method, Problem, Solver
from .search import Annealing, Tabu

SOLVERS = {
    "annealing": Annealing(),
    "tabu": Tabu(),
    "exact": Exact(),
    "joint": Joint(),
    "optimal": Optimal(),
}


def solve(
    network: Network,
    *,
    scheme: str = "not-imposed",
    solver: str | Solver | SolverFunction = "annealing",
    binding: str | BindingFunction = "greedy",
    pairing: str | PairingFunction = "d-nlupa",
    power: PowerFunction | None = None,
    cluster_size: int = 2,
    comp: bool = False,
    weights: ArrayLike | None = None,
    seed: Seed = 0,
    trace: bool = False,
    start: Solution | None = None,
) -> Solution:
    """Maximise the lowest user rate, problem (5)–(9). The defaults are the paper's method.

    Args:
        network: The gains.
        scheme: "imposed" puts every user in a pair; "not-imposed" lets users stand alone.
            Default: "not-imposed".
        solver: "annealing", "tabu", "exact", "joint" or "optimal"; settings such as
            `Annealing(...)`; or your own `f(network, pairs, rng)`, which returns an allocation or a
            whole `Solution`. Default: "annealing".
        binding: How the imposed scheme evens out the LEDs, "greedy" (Algorithm 2) or "optimal";
            or, under either scheme, your own `f(network, rng) -> led_of_user`. Default: "greedy".
        pairing: "d-nlupa" (Algorithm 3), "nlupa", "random", "none" for OFDMA, or your own
            `f(network, led_of_user, rng) -> pairs`. Default: "d-nlupa".
        power: Your own `f(network, pairs, rng) -> shares`, (P, 2), in place of the bisection. The
            search then uses those shares too. Default: None.
        cluster_size: The most users who share a subcarrier, from 1 to 6. Default: 2.
        comp: Whether any LED may carry any pair, so that several can transmit together.
            Default: False.
        weights: A positive number for each user, such as its demand over the smallest demand. The
            lowest rate ÷ weight is then maximised, and each pair's power is split to match.
            Default: None, for equal ones.
        seed: A whole number or a tuple of them. The same seed gives every solver the same binding
            and pairs. Default: 0.
        trace: Whether to keep the objective of annealing or tabu search after every evaluation.
            Default: False.
        start: A solution for the same users a moment ago, for a search to go on from.
            Default: None.

    >>> from nomavlc import Network, Scenario, drop_users
    >>> solve(Network.from_positions(Scenario(), drop_users(Scenario(), seed=1)), seed=1)
    Solution: minimum rate 0.3708 Mbit/s for 20 users on 4 LEDs.
    """
    checks.instance("network", network, Network)
    method = method_of(
        scheme=scheme,
        solver=solver,
        binding=binding,
        pairing=pairing,
        power=power,
        cluster_size=cluster_size,
        comp=comp,
    )
    method.check(network.scenario, network.n_users)
    check_comp(network, method.comp)
    _check_trace_and_start(method.solver, network, trace, start)
    user_weights = weights_array(weights, network.n_users)

    bound, pairs = _bind_and_pair(network, method, seed)  # lines 1 and 2
    problem = Problem(network, pairs, method, seed, trace, start, user_weights)
    if power is not None and len(problem.pairs):
        shares = own_shares(power, network, problem.pairs, random_stream(seed, "power"))
        problem = replace(problem, shares=shares)
    solution = method.solver.solve(problem)  # line 3
    return replace(solution, binding_iterations=bound.iterations, binding_fell_back=bound.fell_back)


def make_pairs(network: Network, *, seed: Seed = 0, **options: Any) -> np.ndarray:
    """The pairs that `solve` would use for the same options and seed, by Algorithms 2 and 3.

    It returns (P, 3) rows of an LED, its strong user, and its weak user or −1, as `scorer` and
    `evaluate` take them. For clusters of M they are (P, 1 + M).

    Args:
        network: The gains.
        seed: A whole number or a tuple of them. Default: 0.
        **options: The options of `solve` that say how to solve. Those that shape the pairs are
            `scheme`, `binding`, `pairing` and `cluster_size`. The joint solver only starts from
            these pairs, and under `sic="decodable"` a solver may swap the users within one.

    >>> from nomavlc import Scenario
    >>> network = Network.from_positions(Scenario(), [(1, 1), (2, 1.5), (4, 4)])
    >>> make_pairs(network).tolist()
    [[0, 0, 1], [3, 2, -1]]
    """
    checks.instance("network", network, Network)
    method = method_of(**options)
    method.check(network.scenario, network.n_users)
    _, pairs = _bind_and_pair(network, method, seed)
    return pairs


def best_solver(network: Network, **options: Any) -> str:
    """The optimal solver if it takes this network with these options, or else the joint search."""
    try:
        method_of("optimal", **options).check(network.scenario, network.n_users)
    except ValueError:
        return "joint"
    return "optimal"


def method_of(solver: str | Solver | SolverFunction = "annealing", **options: Any) -> Method:
    """The options of `solve`, checked, with the solver that a name or a function stands for."""
    for name in options:
        checks.choice("an option", name, [field.name for field in fields(Method)])
    if isinstance(solver, str):
        solver = SOLVERS[checks.choice("solver", solver, SOLVERS)]
    elif callable(solver) and not isinstance(solver, type | Solver):
        solver = OwnSolver(solver)
    if not isinstance(solver, Solver):
        raise TypeError(
            f"solver must be one of {list(SOLVERS)}, settings such as Annealing(), "
            f"or a function f(network, pairs, rng); got {solver!r}"
        )
    return Method(solver=solver, **options)


def _bind_and_pair(network: Network, method: Method, seed: Seed) -> tuple[Binding, np.ndarray]:
    if isinstance(method.binding, str):
        bound = bind(network, method.scheme, method.binding, seed, method.most_members)
    else:
        rng = random_stream(seed, "binding")
        bound = Binding(own_binding(method.binding, network, rng, even=method.scheme == "imposed"))
    if isinstance(method.pairing, str):
        pairs = pair_users(network, bound.led_of_user, method.pairing, seed, method.cluster_size)
    else:
        rng = random_stream(seed, "pairing")
        pairs = own_pairs(method.pairing, network, bound.led_of_user, rng, method.cluster_size)
    return bound, pairs


def _check_trace_and_start(
    solver: Solver, network: Network, trace: bool, start: Solution | None
) -> None:
    if checks.flag("trace", trace) and not solver.can_trace():
        raise ValueError(
            f"trace=True needs annealing or tabu search with at most "
            f"{MAX_TRACED_EVALUATIONS:,} evaluations, got solver={solver!r}"
        )
    if start is not None:
        check_same_size("start", network, start)
        if not solver.can_start_warm:
            raise ValueError(f"start needs annealing, tabu or joint, got solver={solver!r}")
