"""Algorithm 1: bind, pair, then allocate subcarriers and power."""

from dataclasses import replace
from typing import Any

from . import _checks
from ._seeds import Seed
from .binding import BindingRule, bind
from .network import Network
from .pairing import Pairing, pair_users
from .solution import Solution
from .solvers import Method, Problem


def solve(
    network: Network,
    *,
    scheme: str = "not-imposed",
    solver: Any = "annealing",
    binding: BindingRule = "greedy",
    pairing: Pairing = "d-nlupa",
    cluster_size: int = 2,
    comp: bool = False,
    seed: Seed = 0,
    trace: bool = False,
    start: Solution | None = None,
) -> Solution:
    """Maximise the lowest user rate, problem (5)–(9). The defaults are the paper's method.

    Args:
        scheme: "imposed" puts every user in a pair; "not-imposed" lets users stand alone.
        solver: "annealing", "tabu", "exact" or "joint"; settings such as `Annealing(...)`; or
            your own `f(network, pairs, rng)`, which returns an allocation or a whole `Solution`.
        binding: how the imposed scheme evens out the LEDs, "greedy" (Algorithm 2) or "optimal";
            or, under either scheme, your own `f(network, rng) -> led_of_user`.
        pairing: "d-nlupa" (Algorithm 3), "nlupa", "random", "none" for OFDMA, or your own
            `f(network, led_of_user, rng) -> pairs`.
        cluster_size: the most users who share a subcarrier, from 1 to 6.
        comp: let any LED carry any pair, so that several can transmit together.
        seed: the same seed gives every solver the same binding and pairs.
        trace: keep the objective of annealing or tabu search after every evaluation.
        start: a solution for the same users a moment ago, for a search to go on from.

    >>> from nomavlc_core import Network, Scenario, drop_users
    >>> solve(Network.from_positions(Scenario(), drop_users(Scenario(), seed=1)), seed=1)
    Solution: minimum rate 0.3708 Mbit/s for 20 users on 4 LEDs.
    """
    _checks.instance("network", network, Network)
    method = Method(scheme, solver, binding, pairing, cluster_size, comp)
    method.check(network.scenario, network.n_users)
    method.check_extras(network, trace, start)

    bound = bind(network, scheme, binding, seed)  # line 1
    pairs = pair_users(network, bound.led_of_user, pairing, seed, method.cluster_size)  # line 2
    solution = method.solver.solve(Problem(network, pairs, method, seed, trace, start))  # line 3
    return replace(solution, binding_iterations=bound.iterations, binding_fell_back=bound.fell_back)
