"""Integer programmes, solved by HiGHS on a thread of its own.

HiGHS ties its workers to the thread that first calls it. They do not survive a fork, so a child
process that called it on that same thread would wait for them for ever. A thread also leaves the
caller free to see Ctrl-C, which HiGHS does not look for.
"""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, NamedTuple

import highspy
import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_POLL_S = 0.1  # on Windows, Ctrl-C does not end a wait that has no limit
_WITH_A_BOUND = (
    highspy.HighsModelStatus.kOptimal,
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kSolutionLimit,
)


class Outcome(NamedTuple):
    """How far HiGHS came."""

    x: np.ndarray | None  # the best solution, if it found one
    least_cost: float  # no solution costs less; −inf if that is not known


def minimise(
    cost: np.ndarray,
    matrix: "csr_array",
    *,
    lower: np.ndarray,
    upper: np.ndarray,
    most: np.ndarray,
    is_whole: np.ndarray | bool = True,
    **options: float,
) -> Outcome:
    """Minimise cost · x, with lower ≤ matrix @ x ≤ upper and 0 ≤ x ≤ most. Options are HiGHS's."""
    highs = highspy.Highs()
    highs.silent()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    columns = np.arange(len(cost))
    highs.addVars(len(cost), np.zeros(len(cost)), most)
    highs.changeColsCost(len(cost), columns, cost)
    highs.changeColsIntegrality(len(cost), columns, np.full(len(cost), is_whole, np.uint8))
    highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    pool = ThreadPoolExecutor(1)
    running = pool.submit(highs.run)
    try:
        while not running.done():
            wait([running], _POLL_S)
    except KeyboardInterrupt:
        highs.setOptionValue("time_limit", 0.0)  # Python would crash if it ended while HiGHS runs
        raise
    finally:
        pool.shutdown(wait=False)

    info = highs.getInfo()
    is_found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if is_found else None
    is_bounded = highs.getModelStatus() in _WITH_A_BOUND
    return Outcome(x, info.mip_dual_bound if is_bounded else -np.inf)
