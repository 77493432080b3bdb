"""The linear programme that serves as many users as it can with fractions of the columns so far.

It minimises the users left out. Its other variables are the plan, each LED's tally of lone users
and of pairs, and the amount of each column. A quieter subcarrier may stand in for a noisier one,
which keeps the prices in order.
"""

from typing import NamedTuple

import numpy as np

from ..columns import add_columns, minimise, new_programme
from .branches import Answer, Branch, Columns, Range
from .groups import Groups, stand_ins, those_that_beat

_LOWEST_PRICE = 1e-8  # so that no bundle takes a subcarrier that it has no use for
_MOST_COLUMNS = 600  # more would slow HiGHS down; pricing finds a forgotten one again


class Prices(NamedTuple):
    """What the programme would pay for serving each user, and charge for each subcarrier."""

    of_users: np.ndarray  # (N,)
    of_tally: np.ndarray  # (L, 2): a bonus for each lone user and for each pair
    of_subcarriers: np.ndarray  # (L, own patterns)


class Programme:
    """Its rows are the users, the tallies, each LED's patterns, and constraint (7)."""

    def __init__(self, groups: Groups) -> None:
        self._groups = groups
        n_leds, n_users, n_own_patterns = groups.gamma.shape
        self._n_patterns = 2**n_leds - 1
        self._heights = [n_users, 2 * n_leds, groups.patterns.size, 1]
        self._first_rows = np.cumsum([0, *self._heights])
        self.columns = Columns(np.zeros(0, np.int64), np.zeros((0, n_own_patterns), np.int8))

        lower = np.repeat([1, 0, -np.inf, -np.inf], self._heights)
        upper = np.repeat([1, 0, 0, len(groups.model.noise)], self._heights)
        self._highs = new_programme(lower, upper, simplex_scale_strategy=0)  # its numbers are small

        for_users, for_tallies, for_patterns, for_all = np.split(
            np.eye(len(lower)), self._first_rows[1:-1]
        )
        plan = np.tile(for_all, (self._n_patterns, 1))
        np.subtract.at(plan, groups.patterns.ravel(), for_patterns)
        add_columns(self._highs, plan, cost=0)
        add_columns(self._highs, -for_tallies, cost=0)
        add_columns(self._highs, for_tallies, cost=1)  # what a tally falls short by
        add_columns(self._highs, for_users, cost=1)  # the users left out
        add_columns(self._highs, stand_ins(groups.patterns) @ for_patterns, cost=0)
        self._first_column = self._highs.getNumCol()

    def add(self, new: Columns) -> None:
        """More columns."""
        led, strong, weak = self._groups.rows[new.group].T
        column = np.arange(len(led))
        is_pair = weak >= 0
        n_own_patterns = new.bundle.shape[1]
        own_rows = self._first_rows[2] + n_own_patterns * led[:, None] + np.arange(n_own_patterns)
        entries = np.zeros((len(led), self._first_rows[-1]))
        entries[column, strong] = 1
        entries[column[is_pair], weak[is_pair]] = 1
        entries[column, self._first_rows[1] + 2 * led + is_pair] = 1
        entries[column[:, None], own_rows] = new.bundle
        add_columns(self._highs, entries, cost=0)
        self.columns = Columns(*map(np.concatenate, zip(self.columns, new, strict=True)))

    def raise_target(self, target_nats: float) -> None:
        """Drop the columns that do not beat it."""
        self._keep(those_that_beat(self._groups, *self.columns, target_nats))

    def forget_old_columns(self) -> None:
        """If there are many, keep just the newest, and those in the last answer."""
        if len(self.columns.group) > _MOST_COLUMNS:
            is_kept = np.array(self._highs.getSolution().col_value)[self._first_column :] > 0
            is_kept[-_MOST_COLUMNS // 2 :] = True
            self._keep(is_kept)

    def restrict(self, branch: Branch, bundles: Range) -> None:
        """Keep to a branch from now on."""
        group, bundle = self.columns
        fits = (bundles.fewest[group] <= bundle) & (bundle <= bundles.most[group])
        is_usable = branch.is_allowed[group] & fits.all(axis=1)
        lower = np.zeros(self._highs.getNumCol())
        upper = np.full(len(lower), np.inf)
        n_counts = self._n_patterns + branch.tally.most.size
        lower[:n_counts] = np.append(branch.plan.fewest, branch.tally.fewest)
        upper[:n_counts] = np.append(branch.plan.most, branch.tally.most)
        upper[self._first_column :][~is_usable] = 0
        self._highs.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)

    def solve(self) -> float:
        """How many users must be left out, with these columns."""
        minimise(self._highs, "the optimal solver's linear")
        return self._highs.getObjectiveValue()

    def prices(self) -> Prices:
        """Those of the last answer."""
        duals = np.array(self._highs.getSolution().row_dual)
        of_users, of_tally, of_patterns, _ = np.split(duals, self._first_rows[1:-1])
        of_subcarriers = np.maximum(-of_patterns, _LOWEST_PRICE)
        shape = self._groups.patterns.shape
        return Prices(of_users, of_tally.reshape(-1, 2), of_subcarriers.reshape(shape))

    def answer(self) -> Answer:
        """The last answer."""
        values = np.array(self._highs.getSolution().col_value)
        plan, rest = np.split(values, [self._n_patterns])
        tally = rest[: self._heights[1]].reshape(-1, 2)
        amounts = values[self._first_column :]
        in_use = np.flatnonzero(amounts > 1e-9)
        return Answer(plan, tally, self.columns.take(in_use), amounts[in_use])

    def _keep(self, is_kept: np.ndarray) -> None:
        dropped = self._first_column + np.flatnonzero(~is_kept)
        self._highs.deleteCols(len(dropped), dropped)
        self.columns = self.columns.take(is_kept)
