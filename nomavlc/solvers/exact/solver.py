"""`Exact`: which method proves the optimum at which size, and what to say if time runs out."""

import time
from dataclasses import dataclass, replace

import numpy as np

from nomavlc_core import Scenario
from nomavlc_core.sinr import RateModel
from nomavlc_core.solution import Solution
from nomavlc_core.support import checks
from nomavlc_core.tuned.fast_rates.cluster_newton import in_decoding_order

from ..features import OF_PATTERNS, check_supported, features_of
from ..protocol import Method, Problem, Solver
from ..search import Annealing
from .bound import bound_nats
from .bundles import best_allocation

# The most data subcarriers K/2 − 1 in reach, by the number of LEDs that have users.
_REACH = {1: 1_023, 2: 63, 3: 15, 4: 15}
_MOST_WITHOUT_A_TARGET = 8  # of them, with four LEDs
_SUPPORTED = OF_PATTERNS | {"cluster_size"}
_FIRST_SEARCH = Annealing(spread_limit=1, initial_temperature=0.1)
_SHARE_OF_TIME_FOR_THE_GAP = 0.2


@dataclass(frozen=True)
class Exact(Solver):
    """Settings of the exact solver. `Solution.gap` is 0 once it has proved the optimum.

    Args:
        time_limit_s: Seconds after which it stops; the gap and the notes then say how far off the
            result may be. Only four LEDs with K above 18 take that long. Default: 300.

    >>> import nomavlc as nv
    >>> network = nv.Network.from_positions(nv.Scenario(), nv.drop_users(nv.Scenario(), seed=1))
    >>> nv.solve(network, solver=Exact(time_limit_s=60)).gap
    0.0
    """

    time_limit_s: float = 300.0

    def __post_init__(self) -> None:
        checks.real("time_limit_s", self.time_limit_s, 0, np.inf, exclusive=True)

    def supports(self, feature: str) -> bool:
        """It counts subcarriers by pattern, so they must be alike and each LED's own."""
        return feature in _SUPPORTED

    def check(self, scenario: Scenario, n_users: int, method: Method) -> None:
        """Refuse what it could not prove."""
        if method.cluster_size > 2:  # their decoding order is only chosen well, not proved best
            who = f"solver='exact' with cluster_size={method.cluster_size}"
            check_supported(who, _SUPPORTED - {"sic"}, features_of(scenario))

    def solve(self, problem: Problem) -> Solution:
        """An LED with more pairs than subcarriers is an outage anyway; it serves the first ones."""
        pairs = problem.pairs
        if not len(pairs):
            return replace(problem.solution(problem.all_idle), gap=0.0)
        model = problem.model
        n_subcarriers = len(model.noise)
        n_leds_in_use = len(np.unique(pairs[:, 0]))
        check_reach(n_leds_in_use, problem.network.scenario)
        place_at_its_led = np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0])
        served_rows = np.flatnonzero(place_at_its_led < n_subcarriers)
        served = pairs[served_rows]

        if n_leds_in_use < 4 or n_subcarriers <= _MOST_WITHOUT_A_TARGET:
            allocation = best_allocation(model, served)
            assert allocation is not None  # with no target, one subcarrier is enough for a pair
            gap = 0.0
        else:
            allocation, gap = self._improve_until_proved(model, replace(problem, all_pairs=served))

        allocation = np.where(allocation >= 0, served_rows[allocation], -1)
        solution = problem.solution(allocation, in_decoding_order(model, pairs, allocation))
        if gap == 0:
            return replace(solution, gap=gap)
        remark = (
            f"Not proved optimal: time_limit_s={self.time_limit_s:g} stopped the exact solver. "
            f"The optimum for these pairs is at most {gap:.2%} higher."
        )
        return replace(solution, gap=gap, remarks=(remark,))

    def _improve_until_proved(self, model: RateModel, problem: Problem) -> tuple[np.ndarray, float]:
        """Beat a search's allocation until nothing does. Returns the last, and its gap."""
        end = time.monotonic() + self.time_limit_s
        end_of_proving = end - _SHARE_OF_TIME_FOR_THE_GAP * self.time_limit_s
        allocation = _FIRST_SEARCH.solve(problem).allocation
        while True:
            reached_nats = _lowest_nats(model, problem, allocation)
            try:
                better = best_allocation(model, problem.pairs, reached_nats, end_of_proving)
            except TimeoutError:
                break
            if better is None:
                return allocation, 0.0
            allocation = better
        if reached_nats == 0:
            return allocation, np.inf
        # The bound is on the lowest plain rate, whose user may have the least weight.
        most_nats = bound_nats(model, problem.pairs, end) / model.weights.min()
        gap = most_nats / reached_nats - 1
        return allocation, max(gap, 1e-9)  # only a proof may give zero


def check_reach(n_leds_in_use: int, scenario: Scenario) -> None:
    """Refuse a network that has too many plans to try."""
    if scenario.n_data_subcarriers > _REACH.get(n_leds_in_use, 0):
        reach = ", ".join(f"K ≤ {2 * most + 2} with L = {n}" for n, most in _REACH.items())
        raise ValueError(
            f"solver='exact' reaches {reach}; got {n_leds_in_use} LEDs that have users and "
            f"n_subcarriers={scenario.n_subcarriers}. Use upper_bound(network, pairs) or "
            "time_share(network) to bound the optimum"
        )


def _lowest_nats(model: RateModel, problem: Problem, allocation: np.ndarray) -> float:
    """The lowest rate among the users of the problem's pairs."""
    pairs = in_decoding_order(model, problem.pairs, allocation)
    solution = problem.solution_with(pairs, allocation)
    return (solution.rates_bps / model.weights)[solution.led_of_user >= 0].min() / model.bps_per_nat
