"""The optimal solver's question in its plain form, and the optimum for the paper's binding."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nomavlc_core import Solution
from nomavlc_core.pairing import leds_of_users
from nomavlc_core.support import highs

from ..solvers.exact import Exact
from ..solvers.exact.codes import codebook, rank_of_code
from ..solvers.optimal import Optimal
from ..solvers.optimal.branches import Columns
from ..solvers.optimal.groups import Groups, stand_ins, those_that_beat
from ..solvers.protocol import Problem


@dataclass(frozen=True)
class OptimalPairs(Optimal):
    """The best pairs, subcarriers and power, if every user keeps the LED that step 1 gave it."""

    def first_solution(self, problem: Problem) -> Solution:
        """The joint search would move users."""
        return Exact().solve(problem)

    def may_serve(self, problem: Problem) -> np.ndarray:
        """Only its own LED may serve a user."""
        led_of_user = leds_of_users(problem.all_pairs, problem.network.n_users)
        return np.arange(problem.network.n_leds)[:, None] == led_of_user


def least_columns(groups: Groups, target_nats: float) -> Columns:
    """All that beat the target, but would not with a subcarrier fewer or an interferer more."""
    book = codebook(len(groups.patterns), len(groups.model.noise))
    bundles = book.bundles.astype(np.int8)
    # The stand-ins are alike for all LEDs.
    steps = np.vstack([np.eye(bundles.shape[1], dtype=np.int8), stand_ins(groups.patterns[:1])])
    worse = bundles[:, None] - steps
    worse[(worse < 0).any(axis=2)] = 0  # no such bundle; the empty one beats nothing either
    rank_of_worse = rank_of_code(book, worse @ book.unit_codes)

    beats = np.zeros((len(groups.rows), len(bundles)), bool)
    for group, row in enumerate(beats):
        row[:] = those_that_beat(groups, np.full(len(bundles), group), bundles, target_nats)
        row[row] = ~row[rank_of_worse[row]].any(axis=1)
    least_groups, ranks = np.nonzero(beats)
    return Columns(least_groups, bundles[ranks])


def fewest_subcarriers(
    groups: Groups, columns: Columns, is_whole: bool, most: float = np.inf, **options: float
) -> float:
    """The size of the smallest plan that some of the columns fit, if they hold each user once.

    It is one programme for HiGHS, which takes the options. The result is infinite if HiGHS finds
    no plan of at most `most` subcarriers.
    """
    n_leds, n_users, _ = groups.gamma.shape
    rows = groups.rows[columns.group]
    holds = (rows[:, 1:] == np.arange(n_users)[:, None, None]).any(axis=2)
    is_at_led = rows[:, 0] == np.arange(n_leds)[:, None, None]
    uses = (is_at_led * columns.bundle.T).reshape(groups.patterns.size, -1)
    has = np.eye(2**n_leds - 1)[groups.patterns.ravel()]
    lends = stand_ins(groups.patterns).T
    blocks = [[None, holds, None], [-has, uses, lends], [np.ones((1, has.shape[1])), None, None]]
    matrix = sparse.block_array(blocks, format="csr", dtype=float)
    heights = [n_users, len(uses), 1]
    is_plan = np.arange(matrix.shape[1]) < has.shape[1]
    outcome = highs.minimise(
        is_plan.astype(float),
        matrix,
        lower=np.repeat([1, -np.inf, 0], heights),
        upper=np.repeat([1, 0, most], heights),
        most=np.full(matrix.shape[1], np.inf),
        is_whole=is_whole,
        **options,
    )
    return np.inf if outcome.x is None else float(outcome.x @ is_plan)
