"""What an ordinary sweep measures on each drop."""

import math
import time
from collections.abc import Callable
from typing import Any

from nomavlc_core import Solution
from nomavlc_core.solution import weighted_bps

from ..solvers.search.base import had_too_few_evaluations
from .loop import Row
from .point import Point

WEIGHTED = "min_weighted_rate_bps"


def _jain_index(solution: Solution) -> float:
    """From 1/N, if one user has it all, to 1 for equal rates; 0 if nobody has anything."""
    rates = solution.rates_bps
    return float(rates.mean() ** 2 / (rates**2).mean()) if rates.any() else 0.0


_OF_A_SOLUTION: dict[str, Callable[[Solution], float]] = {
    "min_rate_bps": lambda solution: solution.min_rate_bps,
    "sum_rate_bps": lambda solution: solution.sum_rate_bps,
    "outage": lambda solution: solution.outage,
    WEIGHTED: lambda solution: float(weighted_bps(solution).min()),
    "noma_pairs": lambda solution: int((solution.pairs[:, 2:3] >= 0).sum()),
    "sic_failures": lambda solution: int(solution.sic_fails.sum()),
    "active_subcarriers": lambda solution: int((solution.allocation >= 0).sum()),
    "binding_iterations": lambda solution: solution.binding_iterations,
    "binding_fell_back": lambda solution: solution.binding_fell_back,
    "budget_too_small": had_too_few_evaluations,
    "jain_index": _jain_index,
    "gap": lambda solution: math.nan if solution.gap is None else float(solution.gap),
}
MEASURES = [*_OF_A_SOLUTION, "seconds"]
ALWAYS_MEASURED = ["min_rate_bps", "sum_rate_bps", "outage"]

# A sweep warns if one of these is above zero in some drop, unless it is in the table.
WARNINGS = {
    "binding_fell_back": "Algorithm 2 found no even binding in {} drops, so the optimal stood in",
    "gap": "the solver met its limit in {} drops, so their rates are not proved optimal",
    "budget_too_small": (
        "the search had too few evaluations, for its cooling or for the network, in {} drops, so "
        "their rates may be far too low. Annealing.within(evaluations) fits the cooling to a budget"
    ),
}


def solved_rows(realization: int, point: Point, is_timed: bool) -> list[Row]:
    """One row, with all the measures."""
    network = point.network(realization)
    solution, timing = timed(lambda: point.solution(realization, network), is_timed)
    return [{name: measure(solution) for name, measure in _OF_A_SOLUTION.items()} | timing]


def timed(call: Callable[[], Any], is_timed: bool) -> tuple[Any, Row]:
    """A call's result and any `seconds`: the second time round, so that no compiling is counted."""
    if not is_timed:
        return call(), {}
    call()
    started = time.perf_counter()
    result = call()
    return result, {"seconds": time.perf_counter() - started}
