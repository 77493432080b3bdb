"""The linear programme that shares the time among the modes found so far, and its prices.

Its variables are the times of the modes. Its rows say that each user gets its floor and its
demand, that the times add up to at most 1, and that each LED's mean power level is at most 1. The
objective decides what the demands are, through further variables of its own.
"""

from typing import NamedTuple

import numpy as np

from ..columns import add_columns, minimise, new_programme

_PRIMAL_SIMPLEX = 4  # which suits a programme that gains columns, as its optimum stays feasible


class Demands(NamedTuple):
    """An objective's part in the programme. Each of its variables is a column."""

    rates: np.ndarray  # (N, variables): what one unit of the variable asks for each user
    worth: np.ndarray  # (variables,): what it adds to the objective
    must_add_to_one: np.ndarray  # (some, variables): sums of the variables that must be 1


class Optimum(NamedTuple):
    """The programme's solution, and what one unit more of each resource would be worth."""

    times: np.ndarray  # (modes,)
    prices: np.ndarray  # (N,): of each user's rate
    time_price: float
    power_prices: np.ndarray  # (L,)


class Programme:
    """The programme so far."""

    def __init__(self, demands: Demands, floors: np.ndarray | float, n_leds: int) -> None:
        self._n_users, self._n_sums = len(demands.rates), len(demands.must_add_to_one)
        self._uses = np.zeros((1 + n_leds, 0))  # what each mode takes of the time and each power
        self._is_mode: list[bool] = []  # for each column
        options: dict[str, float] = {"simplex_strategy": _PRIMAL_SIMPLEX}
        if np.any(floors):  # the usual tolerances pass over a small floor, and stall at a high one
            options.update(primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10)
        lower = np.repeat([-np.inf, 1], [self._n_users + len(self._uses), self._n_sums])
        upper = np.ones(len(lower))
        upper[: self._n_users] = -floors
        self._highs = new_programme(lower, upper, **options)
        self.add_demands(demands)

    def add_demands(self, demands: Demands) -> None:
        """More of the objective's variables."""
        no_uses = np.zeros((len(self._uses), len(demands.worth)))
        columns = np.vstack([demands.rates, no_uses, demands.must_add_to_one])
        add_columns(self._highs, columns.T, cost=-demands.worth)
        self._is_mode += [False] * len(demands.worth)

    def add_modes(self, rates: np.ndarray, levels: np.ndarray) -> None:
        """More modes, with these (modes, N) rates and (modes, L) levels."""
        uses = np.vstack([np.ones(len(levels)), levels.T])
        in_no_sum = np.zeros((self._n_sums, len(levels)))
        add_columns(self._highs, np.vstack([-rates.T, uses, in_no_sum]).T, cost=0.0)
        self._uses = np.hstack([self._uses, uses])
        self._is_mode += [True] * len(levels)

    def solve(self) -> Optimum:
        """The best times for the modes so far."""
        minimise(self._highs, "the time-sharing")
        solution = self._highs.getSolution()
        times = np.array(solution.col_value)[self._is_mode].clip(0)
        times /= max((self._uses @ times).max(), 1)  # HiGHS may overstep a limit by its tolerance
        duals = np.negative(solution.row_dual).clip(0)
        prices, of_uses, _ = np.split(duals, [self._n_users, self._n_users + len(self._uses)])
        return Optimum(times, prices, time_price=of_uses[0], power_prices=of_uses[1:])
