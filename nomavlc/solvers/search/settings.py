"""`Annealing` and `Tabu`: the settings of the paper's two searches, to pass as `solver`."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from nomavlc_core.annealing import EVALUATIONS, CoolingSchedule
from nomavlc_core.solution import Solution, weighted_bps
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_EVALUATIONS
from nomavlc_core.tabu import TabuRules
from nomavlc_core.tuned.tuned_annealing import run_annealing
from nomavlc_core.tuned.tuned_tabu import run_tabu

from ..protocol import Problem
from .base import TOO_FEW, Algorithm, PenalisedSearch
from .plain import plain_annealing, plain_tabu

_PAPERS = CoolingSchedule()
# For a warm start, as fractions of the last minimum rate: warm enough to adapt, too cold to forget.
_WARM_FIRST_TEMPERATURE = 0.1
_WARM_LAST_TEMPERATURE = 0.005
_FEWEST_CHAINS = 40  # so that a small budget still cools in small steps
_STILL_HOT = 0.01  # ten times the paper's last temperature; above it, 5% or more can be lost
_MANY_SUBCARRIERS = 15  # more than any pair can hold at the paper's K


@dataclass(frozen=True)
class Annealing(PenalisedSearch):
    """Settings of simulated annealing, Algorithms 4 and 5. The defaults are the paper's.

    The objective and the temperatures are in Mbit/s.

    Args:
        evaluations: How many neighbours to try, which the paper leaves open. Default: 100,000.
        spread_limit: C of Eq. (26), the relative spread of the rates that goes unpunished. The
            paper gives no value; 1 turns that penalty off. Default: 0.5.
        starvation_penalty: P₁ of Eq. (27), on the share of users with no rate. Default: 1e5.
        spread_penalty: P₂ of Eq. (27), on the spread above C. Default: 10.
        initial_temperature: T₀. Default: 1.
        cooling: α, by which the temperature is multiplied after each chain. Default: 0.995.
        chain_length: M, the moves in the first chain. Default: 50.
        chain_growth: β, by which M is multiplied after each chain. Default: 1.0005.
        idle: Whether an LED may leave a subcarrier unused. False gives the move as the paper words
            it, always to another pair. Default: True.
        objective: Your own `f(rates_mbps) -> float` to maximise in place of Eq. (27), in plain
            Python or numba. It gets every user's rate. Default: None.
        plain: Whether to run the line-by-line version in `annealing.py`. It takes the same steps,
            slowly, from code that is easy to edit. Default: False.
        bisection: Whether that version should also take every rate from `power.py`, so that it
            follows your edits there. This is slower still. Default: False.

    To change only the budget, use `Annealing.within`, which fits the cooling to it. A warm start,
    `solve(..., start=)`, chooses its own T₀ and α.
    """

    initial_temperature: float = _PAPERS.temperature
    cooling: float = _PAPERS.cooling
    chain_length: int = int(_PAPERS.chain_length)
    chain_growth: float = _PAPERS.chain_growth

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.real("initial_temperature", self.initial_temperature, 0, 1e12, exclusive=True)
        checks.real("cooling", self.cooling, 0, 1, exclusive=True)
        checks.integer_field(self, "chain_length", 1, 10**9)
        checks.real("chain_growth", self.chain_growth, 1, 10)

    @classmethod
    def within(cls, evaluations: int, **settings: Any) -> Self:
        """Annealing that cools through the paper's range of temperatures on another budget.

        The paper's α = 0.995 suits 100,000 evaluations. With fewer, the search would stop while it
        is still hot, and lose an equal comparison for that reason alone.

        Args:
            evaluations: How many neighbours to try.
            **settings: Any other settings of `Annealing`, except `cooling`.

        >>> round(Annealing.within(4_000).cooling, 3)
        0.915
        >>> Annealing.within(100_000) == Annealing()
        True
        """
        evaluations = checks.integer("evaluations", evaluations, 1, MAX_EVALUATIONS)
        if "cooling" in settings:
            raise TypeError(
                "Annealing.within chooses the cooling; to set it, call Annealing itself"
            )
        papers = cls()
        shorter_chain = max(evaluations // _FEWEST_CHAINS, 1)
        settings.setdefault("chain_length", min(papers.chain_length, shorter_chain))
        unfitted = cls(evaluations, **settings)
        speed_up = papers._n_chains / max(unfitted._n_chains, 1)
        return replace(unfitted, cooling=papers.cooling**speed_up)

    def search(self, problem: Problem) -> Solution:
        """A warm start cools within its budget, from a temperature that suits the old rates."""
        if problem.start is None or not problem.start.rates_bps.any():
            return super().search(problem)
        rates_bps = problem.start.rates_bps / problem.model.weights
        lowest_mbps = float(rates_bps[rates_bps > 0].min() / 1e6)
        n_chains = max(self.evaluations / self.chain_length, 1)
        warm = replace(
            self,
            initial_temperature=_WARM_FIRST_TEMPERATURE * lowest_mbps,
            cooling=(_WARM_LAST_TEMPERATURE / _WARM_FIRST_TEMPERATURE) ** (1 / n_chains),
        )
        return PenalisedSearch.search(warm, problem)

    def algorithm(self) -> Algorithm:
        """Algorithm 4."""
        schedule = CoolingSchedule(
            temperature=float(self.initial_temperature),
            cooling=float(self.cooling),
            chain_length=float(self.chain_length),
            chain_growth=float(self.chain_growth),
        )
        return plain_annealing, run_annealing, schedule

    def remark_on_budget(self, solution: Solution) -> str | None:
        """The budget is also too small if the search ends while it is still hot."""
        if self._last_temperature > _STILL_HOT * max(self.initial_temperature, 1):
            return (
                f"{self.evaluations:,} {TOO_FEW} for this cooling, which ends at "
                f"T = {self._last_temperature:.2g}, so the rate may be far below the best. "
                f"Annealing.within({self.evaluations}) fits the cooling to the budget."
            )
        # Among many subcarriers, even the paper's last temperature hides what one of them is worth.
        worst_user = weighted_bps(solution).argmin()
        worst_pair = (solution.pairs[:, 1:] == worst_user).any(axis=1).argmax()
        n_held = (solution.allocation == worst_pair).sum()
        if n_held > _MANY_SUBCARRIERS and self.objective is None:
            mbps_per_subcarrier = solution.min_rate_bps / 1e6 / n_held
            if self._last_temperature > 0.5 * mbps_per_subcarrier:
                return self.too_few_evaluations()
        return super().remark_on_budget(solution)

    def fewest_tries(self) -> int:
        """Fewer will do on a small budget, as `remark_on_budget` has checked its cooling first."""
        return 20 if self.evaluations < EVALUATIONS else super().fewest_tries()

    @property
    def _n_chains(self) -> float:
        """About how many chains fit into the budget, given that each is longer than the last."""
        without_growth = self.evaluations / self.chain_length
        growth = math.log(self.chain_growth)
        return math.log1p(without_growth * growth) / growth if growth else without_growth

    @property
    def _last_temperature(self) -> float:
        return self.initial_temperature * self.cooling**self._n_chains


@dataclass(frozen=True)
class Tabu(PenalisedSearch):
    """Settings of tabu search, on annealing's objective and move.

    Each step draws a few neighbours and moves to the best, even if it is worse, unless it was
    visited lately.

    Args:
        evaluations: How many neighbours to try; every candidate counts. Default: 100,000.
        spread_limit: C of Eq. (26), as for `Annealing`. Default: 0.5.
        starvation_penalty: P₁ of Eq. (27), in Mbit/s. Default: 1e5.
        spread_penalty: P₂ of Eq. (27), in Mbit/s. Default: 10.
        list_length: How many of the last allocations visited are tabu. Default: 10.
        candidates: How many neighbours each step draws. Default: 4.
        idle: Whether an LED may leave a subcarrier unused. Default: True.
        objective: Your own `f(rates_mbps) -> float`, in place of Eq. (27). Default: None.
        plain: Whether to run the line-by-line version in `tabu.py`. Default: False.
        bisection: Whether that version should take every rate from `power.py`. Default: False.

    >>> import nomavlc as nv
    >>> network = nv.Network.from_positions(nv.Scenario(), nv.drop_users(nv.Scenario(), seed=1))
    >>> nv.solve(network, solver=Tabu(list_length=20)).outage
    False
    """

    list_length: int = 10
    candidates: int = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.integer_field(self, "list_length", 1, 10_000)
        checks.integer_field(self, "candidates", 1, 10_000)

    def algorithm(self) -> Algorithm:
        """Tabu search."""
        return plain_tabu, run_tabu, TabuRules(self.list_length, self.candidates)
