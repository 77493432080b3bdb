"""`Optimal`: which targets to try, how an answer becomes a solution, and what has been proved."""

import time
from dataclasses import dataclass, replace

import numpy as np

from nomavlc_core import Scenario, Solution
from nomavlc_core.sinr import RateModel
from nomavlc_core.support import checks
from nomavlc_core.support.checks.shapes import resized_pairs

from ..features import OF_PATTERNS
from ..joint import Joint
from ..joint.start import Rules, can_search_from
from ..protocol import Method, Problem, Solver
from .branches import Answer
from .groups import Groups, all_groups
from .tree import Tree

MOST_LEDS = 4
MOST_SUBCARRIERS = 32
MOST_USERS = 60
_FIRST_MOVES_PER_USER = 3_000
_BETTER = 1 + 1e-9  # a rate counts as better only by this factor, which is more than its rounding
# A high target has few branches. So we come down to the best rate in steps, each of which either
# narrows the gap or finds a much better solution.
_TARGETS = (1.25, 1.1, 1.05, 1.03, 1.02, 1.01, 1.005, 1)
_ROUNDS_UP_TO_16_SUBCARRIERS = 200_000
_ROUNDS_ON_MORE = 8_000


@dataclass(frozen=True)
class Optimal(Solver):
    """Settings of the solver that proves the optimum of (5)–(9). `Solution.gap` is then 0.

    It chooses the binding, the pairs, the subcarriers and the power, for up to four LEDs, K = 32
    and 60 users.

    Args:
        time_limit_s: Seconds after which it returns its best solution, whose gap says how much
            higher the optimum may be. Default: None, for a fixed effort that gives the same result
            on any machine. That is enough for a proof up to K = 16, and often at K = 32.

    >>> import nomavlc as nv
    >>> network = nv.Network.from_positions(nv.Scenario(), nv.drop_users(nv.Scenario(), seed=1))
    >>> nv.solve(network, solver=Optimal(time_limit_s=60)).gap
    0.0
    """

    time_limit_s: float | None = None

    def __post_init__(self) -> None:
        if self.time_limit_s is not None:
            checks.real("time_limit_s", self.time_limit_s, 0, np.inf, exclusive=True)

    def supports(self, feature: str) -> bool:
        """It counts the subcarriers of pairs by pattern, so they must be alike and an LED's own."""
        return feature in OF_PATTERNS

    def check(self, scenario: Scenario, n_users: int, method: Method) -> None:
        """Refuse a size at which it could not even narrow the gap."""
        sizes = {
            "n_leds": (scenario.n_leds, MOST_LEDS),
            "n_subcarriers": (scenario.n_subcarriers, MOST_SUBCARRIERS),
            "n_users": (n_users, MOST_USERS),
        }
        for name, (size, most) in sizes.items():
            if size > most:
                raise ValueError(
                    f"solver='optimal' takes {name} up to {most}, got {size:,}. Use "
                    "solver='joint', and time_share(network) to bound the optimum"
                )

    def solve(self, problem: Problem) -> Solution:
        """Beat a first solution until nothing does. Users in the dark are left out."""
        deadline = time.monotonic() + (self.time_limit_s or np.inf)
        network, rules = problem.network, Rules.of(problem.method)
        best = self.first_solution(problem)
        users = np.flatnonzero(network.visible.any(axis=0))
        if not users.size:
            return self._with_verdict(best, gap=0.0)
        model = problem.model
        model = model._replace(snr=model.snr[:, users].copy(), weights=model.weights[users])
        may_serve = self.may_serve(problem)
        groups = all_groups(model, network.gains[:, users], may_serve[:, users], rules)
        tree = Tree(groups, self._most_rounds(network.scenario), deadline)

        def lowest_nats(solution: Solution) -> float:
            return (solution.rates_bps[users] / model.weights).min() / model.bps_per_nat

        first_nats = lowest_nats(best) if can_search_from(best, rules) else 0.0
        best_nats, most_nats = first_nats, _nats_with_all_subcarriers(model)
        try:
            for factor in _TARGETS:
                target_nats = factor * first_nats
                tree.reopen()
                while answer := tree.answer_above(target_nats * _BETTER):
                    best = _solution_of(problem, users, groups, answer)
                    best_nats = target_nats = max(lowest_nats(best), target_nats * _BETTER)
                most_nats = min(most_nats, target_nats)
                if most_nats <= best_nats:
                    break
        except TimeoutError:
            gap = most_nats / best_nats - 1 if best_nats else np.inf
            return self._with_verdict(best, max(gap, 0.0))
        return self._with_verdict(best, gap=0.0)

    def first_solution(self, problem: Problem) -> Solution:
        """A short joint search spares the tree many small steps."""
        return Joint(_FIRST_MOVES_PER_USER * problem.network.n_users).solve(problem)

    def may_serve(self, problem: Problem) -> np.ndarray:
        """(L, N): any LED may serve a user who sees it."""
        return problem.network.visible

    def _most_rounds(self, scenario: Scenario) -> float:
        if self.time_limit_s is not None:
            return np.inf
        return _ROUNDS_UP_TO_16_SUBCARRIERS if scenario.n_subcarriers <= 16 else _ROUNDS_ON_MORE

    def _with_verdict(self, solution: Solution, gap: float) -> Solution:
        remarks = []
        if gap > 0:
            limit = "its default effort"
            if self.time_limit_s is not None:
                limit = f"time_limit_s={self.time_limit_s:g}"
            outlook = f"The optimum is at most {gap:.2%} higher."
            if gap == np.inf:
                outlook = "No allocation that serves every user was found, and none was ruled out."
            elif gap > 1:
                outlook = "It came to no useful bound on the optimum, but time_share gives one."
            remarks.append(f"Not proved optimal within {limit}. {outlook}")
        elif solution.outage:
            remarks.append("It is proved that no allocation serves every user.")
        return replace(solution, gap=float(gap), remarks=tuple(remarks))


def _nats_with_all_subcarriers(model: RateModel) -> float:
    """A first bound: no user gets more than with its best LED to itself, and the others dark."""
    each_nats = np.log1p(model.capacity_factor * model.snr.max(axis=0)) / model.weights
    return len(model.noise) * each_nats.min()


def _solution_of(problem: Problem, users: np.ndarray, groups: Groups, answer: Answer) -> Solution:
    """Lay out the plan, and match each subcarrier of a bundle to one that is at least as quiet."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    columns = answer.columns.take(answer.amounts > 0.5)
    columns = columns.take(np.lexsort(groups.rows[columns.group].T[::-1]))
    rows = groups.rows[columns.group]
    if (rows[:, 1:] >= 0).sum() != len(users):
        raise RuntimeError("HiGHS gave the optimal solver an answer that leaves users out")
    # The bits of a pattern's number, counted from 1, are its lit LEDs.
    lit = np.arange(1, 1 + len(answer.plan)).repeat(answer.plan.round().astype(int))
    allocation = problem.all_idle
    for led, patterns in enumerate(groups.patterns):
        own_bundles = columns.bundle * (rows[:, :1] == led)
        row, own = np.nonzero(own_bundles)
        counts = own_bundles[row, own]
        may_be_lit = 1 + patterns[own].repeat(counts)[:, None]
        suits = (lit | may_be_lit == may_be_lit) & (lit >> led & 1 == 1)
        wanted, subcarrier = linear_sum_assignment(suits, maximize=True)
        allocation[led, subcarrier] = row.repeat(counts)[wanted]
    pairs = np.column_stack([rows[:, 0], np.where(rows[:, 1:] >= 0, users[rows[:, 1:]], -1)])
    return problem.solution_with(resized_pairs(pairs, problem.method.cluster_size), allocation)
