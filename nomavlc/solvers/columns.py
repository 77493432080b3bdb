"""A linear programme that gains columns. HiGHS holds it, and goes on from its last answer."""

import highspy
import numpy as np


def new_programme(lower: np.ndarray, upper: np.ndarray, **options: float) -> highspy.Highs:
    """Rows with these limits, and no variables yet. The options are HiGHS's."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("presolve", "off")
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.addRows(len(lower), lower, upper, 0, [], [], [])
    return highs


def add_columns(highs: highspy.Highs, entries: np.ndarray, cost: np.ndarray | float) -> None:
    """A variable of at least 0 for each row of `entries`. HiGHS takes only those that are not 0."""
    count = len(entries)
    column, row = np.nonzero(entries)
    starts = np.searchsorted(column, np.arange(count))
    costs, lowest, highest = np.full(count, cost), np.zeros(count), np.full(count, np.inf)
    highs.addCols(count, costs, lowest, highest, len(row), starts, row, entries[column, row])


def minimise(highs: highspy.Highs, whose: str) -> None:
    """Find the least cost with the columns so far."""
    highs.run()
    status = highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"{whose} programme failed: {highs.modelStatusToString(status)}")
