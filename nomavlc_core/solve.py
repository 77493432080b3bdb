"""Algorithm 1: bind, pair, then allocate subcarriers and power."""

from dataclasses import replace

import numpy as np

from .annealing import EVALUATIONS, CoolingSchedule
from .binding import SCHEMES, bind
from .network import Network
from .objective import first_allocation, landscape_of
from .pairing import is_served, pair_users
from .sinr import rate_model
from .solution import Solution, build_solution
from .support import checks
from .support.checks.limits import MAX_USERS
from .support.seeds import Seed, random_stream
from .tuned.fast_rates.cluster_newton import in_decoding_order
from .tuned.moves import new_search
from .tuned.tuned_annealing import run_annealing


def solve(network: Network, *, scheme: str = "not-imposed", seed: Seed = 0) -> Solution:
    """Maximise the lowest user rate, problem (5)–(9), by the paper's method with its settings.

    Args:
        network: The gains.
        scheme: "imposed" puts every user in a pair; "not-imposed" lets users stand alone.
        seed: A whole number or a tuple of them.

    >>> from nomavlc_core import Network, Scenario, drop_users
    >>> solve(Network.from_positions(Scenario(), drop_users(Scenario(), seed=1)), seed=1)
    Solution: minimum rate 0.3708 Mbit/s for 20 users on 4 LEDs.
    """
    checks.instance("network", network, Network)
    check_users(checks.choice("scheme", scheme, SCHEMES), network.n_users)

    bound = bind(network, scheme, "greedy", seed)  # line 1
    pairs = pair_users(network, bound.led_of_user, "d-nlupa", seed)  # line 2
    served = is_served(pairs, scheme)
    ordered, allocation = _anneal(network, pairs[served], seed)  # line 3
    solution = build_solution(network, np.vstack([ordered, pairs[~served]]), allocation)
    return replace(solution, binding_iterations=bound.iterations, binding_fell_back=bound.fell_back)


def check_users(scheme: str, n_users: int) -> None:
    """Refuse a number of users that no solver can serve under this scheme."""
    checks.integer("n_users, for a solver,", n_users, 1, MAX_USERS)
    if scheme == "imposed" and n_users % 2:
        raise ValueError(
            f"scheme='imposed' pairs every user, so n_users must be even, not odd; got {n_users}"
        )


def _anneal(network: Network, pairs: np.ndarray, seed: Seed) -> tuple[np.ndarray, np.ndarray]:
    """Algorithm 4. Returns the pairs, each in its order of decoding, and their allocation."""
    if not len(pairs):
        return pairs, np.full((network.n_leds, network.scenario.n_data_subcarriers), -1)
    rng = random_stream(seed, "search")
    land = landscape_of(rate_model(network), pairs)
    search = new_search(land, first_allocation(land, rng))
    run_annealing(search, CoolingSchedule(), EVALUATIONS, trace=np.empty(0), rng=rng)
    return in_decoding_order(land.model, pairs, search.best), search.best
