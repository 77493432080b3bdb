"""The linear programme that shares the time among the modes found so far, and its prices.

Its variables are the times of the modes. Its rows say that each user gets its floor and its
demand, that the times add up to at most 1, and that each LED's mean power level is at most 1. The
objective decides what the demands are, through further variables of its own.
"""

from typing import NamedTuple

import highspy
import numpy as np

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
    """The programme so far. HiGHS keeps it, and goes on from the optimum of the round before."""

    def __init__(self, demands: Demands, floors: np.ndarray | float, n_leds: int) -> None:
        self._n_users, self._n_sums = len(demands.rates), len(demands.must_add_to_one)
        self._uses = np.zeros((1 + n_leds, 0))  # what each mode takes of the time and each power
        self._is_mode: list[bool] = []  # for each column
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        if np.any(floors):  # the usual tolerances pass over a small floor, and stall at a high one
            self._highs.setOptionValue("primal_feasibility_tolerance", 1e-10)
            self._highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        limits = [(-np.inf, -floor) for floor in np.broadcast_to(floors, self._n_users)]
        limits += [(-np.inf, 1)] * len(self._uses)
        limits += [(1, 1)] * self._n_sums
        for lowest, highest in limits:
            self._highs.addRow(lowest, highest, 0, np.zeros(0, np.int32), np.zeros(0))
        self.add_demands(demands)

    def add_demands(self, demands: Demands) -> None:
        """More of the objective's variables."""
        no_uses = np.zeros((len(self._uses), len(demands.worth)))
        self._add(np.vstack([demands.rates, no_uses, demands.must_add_to_one]), demands.worth)
        self._is_mode += [False] * len(demands.worth)

    def add_modes(self, rates: np.ndarray, levels: np.ndarray) -> None:
        """More modes, with these (modes, N) rates and (modes, L) levels."""
        uses = np.vstack([np.ones(len(levels)), levels.T])
        in_no_sum = np.zeros((self._n_sums, len(levels)))
        self._add(np.vstack([-rates.T, uses, in_no_sum]), worth=np.zeros(len(levels)))
        self._uses = np.hstack([self._uses, uses])
        self._is_mode += [True] * len(levels)

    def solve(self) -> Optimum:
        """The best times for the modes so far."""
        self._highs.run()
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            cause = self._highs.modelStatusToString(status)
            raise RuntimeError(f"the time-sharing programme failed: {cause}")
        solution = self._highs.getSolution()
        times = np.array(solution.col_value)[self._is_mode].clip(0)
        times /= max((self._uses @ times).max(), 1)  # HiGHS may overstep a limit by its tolerance
        duals = np.negative(solution.row_dual).clip(0)
        prices, of_uses, _ = np.split(duals, [self._n_users, self._n_users + len(self._uses)])
        return Optimum(times, prices, time_price=of_uses[0], power_prices=of_uses[1:])

    def _add(self, columns: np.ndarray, worth: np.ndarray) -> None:
        """HiGHS minimises, and takes only the entries that are not zero, column by column."""
        count = len(worth)
        column, row = np.nonzero(columns.T)
        starts = np.searchsorted(column, np.arange(count))
        lowest, highest = np.zeros(count), np.full(count, np.inf)
        entries = len(row), starts.astype(np.int32), row.astype(np.int32), columns[row, column]
        self._highs.addCols(count, -worth, lowest, highest, *entries)
