"""Solving again and again while the users move."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from nomavlc_core import Network
from nomavlc_core.solution import Solution, check_same_size, rescore, weighted_bps
from nomavlc_core.support import checks
from nomavlc_core.support.seeds import Seed

from ..solvers.solve import method_of, solve
from .measures import WEIGHTED
from .point import refuse_rates_as_weights

Policy = Callable[[Network, Solution | None, Seed], Solution]
_WARM_BUDGET = 0.2


@dataclass(frozen=True, eq=False, repr=False)
class Journey:
    """What `reallocate` returns.

    Attributes:
        solutions: The solution in force at each step, rated on that step's gains.
        step_s: The seconds from one step to the next.
        update_every: Every how many steps the policy was asked for a solution.
    """

    solutions: list[Solution]
    step_s: float
    update_every: int

    def to_frame(self) -> pd.DataFrame:
        """One row for each step. A handover is a user served by another LED than last time."""
        handovers = []
        last_led = self.solutions[0].led_of_user
        for solution in self.solutions:
            led = np.where(solution.led_of_user >= 0, solution.led_of_user, last_led)
            is_handed_over = (last_led >= 0) & (led != last_led)
            handovers.append(int(is_handed_over.sum()))
            last_led = led
        steps = np.arange(len(self.solutions))
        # `rescore` hands on the very same array, and a solver makes a new one.
        allocations = [solution.allocation for solution in self.solutions]
        columns = {
            "time_s": steps * self.step_s,
            "min_rate_bps": [solution.min_rate_bps for solution in self.solutions],
            "handovers": handovers,
            "outage": [solution.outage for solution in self.solutions],
            "updated": [True, *(after is not before for before, after in pairwise(allocations))],
        }
        if any(solution.weights is not None for solution in self.solutions):
            columns[WEIGHTED] = [weighted_bps(solution).min() for solution in self.solutions]
        return pd.DataFrame(columns)

    def summary(self) -> dict[str, float]:
        """The minimum rate averaged over time, the handovers, and the time spent in outage."""
        frame = self.to_frame()
        return {
            **frame.filter(["min_rate_bps", WEIGHTED]).mean().to_dict(),
            "handovers": int(frame["handovers"].sum()),
            "outage_s": float(frame["outage"].sum() * self.step_s),
        }

    def __repr__(self) -> str:
        return f"Journey({len(self.solutions)} steps of {self.step_s:g} s: {self.summary()})"


def reallocate(
    networks: Iterable[Network],
    *,
    step_s: float = 0.1,
    update_every: int = 1,
    warm_start: bool = True,
    warm_budget: float = _WARM_BUDGET,
    seed: Seed = 0,
    policy: Policy | None = None,
    **options: Any,
) -> Journey:
    """Follow users who move, and solve again from time to time.

    Between updates the binding, pairs, subcarriers and power shares stay as they are.

    Args:
        networks: A network for each step in time, all with the same users.
        step_s: The seconds from one to the next. Default: 0.1.
        update_every: Solve at every so many steps. Default: 1.
        warm_start: Whether each search after the first starts from the solution before it.
            Default: True.
        warm_budget: The share of its usual evaluations that such a search spends. Default: 0.2.
        seed: The seed of every solve. Default: 0.
        policy: Your own `f(network, previous, seed)`, which returns each update's `Solution` in
            place of `solve`. `previous` is the solution of the step before, or None at first. What
            you return is rated on the step's own gains, so it may be `previous` itself, or be made
            for an estimate of them. Default: None.
        **options: The options of `solve` that say how to solve, such as `solver` and `weights`.

    >>> from nomavlc import Scenario, random_waypoint
    >>> tracks = random_waypoint(Scenario(), n_users=4, duration_s=1.0)
    >>> journey = reallocate(Network.from_positions(Scenario(), users) for users in tracks)
    >>> len(journey.solutions)
    10
    >>> def never_change(network, previous, seed):
    ...     return solve(network, seed=seed) if previous is None else previous
    >>> networks = [Network.from_positions(Scenario(), users) for users in tracks]
    >>> reallocate(networks, policy=never_change).summary()["handovers"]
    0
    """
    step_s = checks.real("step_s", step_s, 1e-6, 1e7)
    update_every = checks.integer("update_every", update_every, 1, 10**9)
    warm_budget = checks.real("warm_budget", warm_budget, 1e-6, 1)
    warm_start = checks.flag("warm_start", warm_start)
    if policy is None:
        policy = _solving_again(options, warm_start, warm_budget)
    else:
        _check_policy(policy, options, warm_start, warm_budget)

    solutions: list[Solution] = []
    for step, network in enumerate(networks):
        checks.instance(f"networks[{step}]", network, Network)
        previous = solutions[-1] if solutions else None
        if previous is not None:
            check_same_size(f"networks[{step - 1}]", network, previous)
        is_an_update = step % update_every == 0
        # One seed throughout, so that Algorithm 2 does not hand users over at random.
        solution = policy(network, previous, seed) if is_an_update else solutions[-1]
        check_same_size(f"what policy returned at step {step}", network, solution)
        if solution.network is not network:
            solution = rescore(solution, network)
        solutions.append(solution)
    if not solutions:
        raise ValueError("networks is empty; give one Network for each step")
    return Journey(solutions, step_s, update_every)


def _solving_again(options: dict[str, Any], warm_start: bool, warm_budget: float) -> Policy:
    """The default policy, which calls `solve`."""
    weights = options.pop("weights", None)
    refuse_rates_as_weights(weights)
    method = method_of(**options)
    starts_warm = warm_start and method.solver.can_start_warm

    def policy(network: Network, previous: Solution | None, seed: Seed) -> Solution:
        if previous is None or not starts_warm:
            return solve(network, **vars(method), weights=weights, seed=seed)
        warm = replace(method, solver=method.solver.on_budget(warm_budget, network.n_users))
        return solve(network, **vars(warm), weights=weights, seed=seed, start=previous)

    return policy


def _check_policy(
    policy: Policy, options: dict[str, Any], warm_start: bool, warm_budget: float
) -> None:
    if not callable(policy):
        raise TypeError(f"policy must be a function f(network, previous, seed), got {policy!r}")
    unused = list(options)
    if not warm_start:
        unused.append("warm_start")
    if warm_budget != _WARM_BUDGET:
        unused.append("warm_budget")
    if unused:
        raise ValueError(
            f"{unused[0]} has no effect beside policy, which does the solving; "
            "set it in your own call of solve"
        )
