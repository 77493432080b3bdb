"""The search through the branches, and the proof that a branch holds nothing better.

HiGHS only suggests prices. Whether they prove anything is worked out here, by an argument that
holds for any prices at all. So no proof rests on HiGHS's tolerances.
"""

import time

import numpy as np

from .branches import Answer, Branch, Columns, halves, usable_bundles, whole_problem
from .groups import Groups
from .pricing import cheapest_bundles
from .programme import Prices, Programme

_LEAST_PROFIT = 1e-6  # of a new column; HiGHS would not use one with less
_NOBODY = 1e-7  # so few users left out count as none
_ROUNDING = 1e-9  # far more than that of the sums in a proof
_MOST_NEW_COLUMNS = 30


class Tree:
    """The branches that are still open at some target."""

    def __init__(self, groups: Groups, most_rounds: float, deadline: float) -> None:
        self._groups = groups
        self._programme = Programme(groups)
        self._rounds_left = most_rounds
        self._deadline = deadline
        self._open: list[Branch] = []

    def reopen(self) -> None:
        """Begin again with the whole problem, as a lower target demands."""
        self._open = [whole_problem(self._groups)]

    def answer_above(self, target_nats: float) -> Answer | None:
        """A whole answer in which every user beats the target; None if there is none.

        A branch that failed stays closed for the next call, since it fails at a higher target too.
        It raises TimeoutError once the time or the rounds are used up.
        """
        self._programme.raise_target(target_nats)
        while self._open:
            branch = self._open.pop()
            answer = self._fractional_answer(branch, target_nats)
            if answer is None:
                continue
            parts = halves(self._groups, branch, answer)
            if not parts:
                self._open.append(branch)  # it may hold a better one still
                return answer
            self._open += parts
        return None

    def _fractional_answer(self, branch: Branch, target_nats: float) -> Answer | None:
        """Add columns until they serve everybody, or the prices prove that none can."""
        groups, programme = self._groups, self._programme
        limits = usable_bundles(groups, branch)
        programme.forget_old_columns()
        programme.restrict(branch, limits)
        leds, strong, weak = groups.rows.T
        while self._users_left_out() > _NOBODY:
            prices = programme.prices()
            of_users = np.append(prices.of_users, 0)  # −1, for no weak user, pays nothing
            worth = (
                of_users[strong] + of_users[weak] + prices.of_tally[leds, np.where(weak < 0, 0, 1)]
            )
            budgets = np.where(branch.is_allowed, worth - _LEAST_PROFIT, 0)
            bundles, costs = cheapest_bundles(
                groups, limits, prices.of_subcarriers, budgets, target_nats, self._deadline
            )
            paying = np.flatnonzero(costs < budgets)
            profits = worth[paying] - costs[paying]
            most_profit = _most_profit(groups.rows[paying], profits, len(prices.of_users))
            if _needed_profit(groups, branch, prices) > most_profit + _ROUNDING:
                return None
            if not paying.size:  # too close to call, so the branch must be split
                break
            best = paying[np.argsort(-profits.round(9), kind="stable")[:_MOST_NEW_COLUMNS]]
            programme.add(Columns(best, bundles[best]))
        return programme.answer()

    def _users_left_out(self) -> float:
        self._rounds_left -= 1
        if self._rounds_left < 0 or time.monotonic() > self._deadline:
            raise TimeoutError
        return self._programme.solve()


def _needed_profit(groups: Groups, branch: Branch, prices: Prices) -> float:
    """The least that the columns of any solution in the branch would earn together.

    They are paid for every user and for their tallies, and they buy no more than some plan has.
    """
    tally, plan = branch.tally, branch.plan
    least_bonus = np.minimum(prices.of_tally * tally.fewest, prices.of_tally * tally.most).sum()
    of_patterns = np.bincount(groups.patterns.ravel(), prices.of_subcarriers.ravel())
    n_spare = len(groups.model.noise) - plan.fewest.sum()
    dearest_first = np.sort(of_patterns.repeat(plan.most - plan.fewest))[::-1]
    dearest_plan = of_patterns @ plan.fewest + dearest_first[:n_spare].sum()
    return prices.of_users.sum() + least_bonus - dearest_plan


def _most_profit(rows: np.ndarray, profits: np.ndarray, n_users: int) -> float:
    """The most that they can earn: no user's part of a profit is above that in its best column."""
    members = rows[:, 1:]
    parts = profits / (members >= 0).sum(axis=1)
    best_parts = np.full(n_users + 1, _LEAST_PROFIT)
    np.maximum.at(best_parts, members, parts[:, None])
    return best_parts[:-1].sum()
