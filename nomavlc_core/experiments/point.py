"""One point of a sweep, and what is measured on each of its drops."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from ..network import Network
from ..scenario import MAX_USERS, Scenario, drop_users
from ..solution import Solution
from ..solve import Method, solve
from .surroundings import Surroundings

# Each measure, and the type of its column.
MEASURES: dict[str, tuple[Callable[[Solution], float], type]] = {
    "min_rate_bps": (lambda solution: solution.min_rate_bps, float),
    "sum_rate_bps": (lambda solution: solution.sum_rate_bps, float),
    "outage": (lambda solution: solution.outage, bool),
    "noma_pairs": (lambda solution: (solution.pairs[:, 2] >= 0).sum(), int),
    "sic_failures": (lambda solution: solution.sic_fails.sum(), int),
    "binding_iterations": (lambda solution: solution.binding_iterations, int),
    "binding_fell_back": (lambda solution: solution.binding_fell_back, bool),
}
OPTIONS = [
    "n_users",
    *(field.name for kind in (Scenario, Method, Surroundings) for field in fields(kind)),
]


@dataclass(frozen=True)
class Point:
    """Everything that decides a drop's result, apart from the drop's index."""

    scenario: Scenario
    n_users: int
    method: Method
    surroundings: Surroundings
    seed: int

    @classmethod
    def from_options(cls, scenario: Scenario, options: Mapping[str, Any], seed: int) -> "Point":
        """A checked point: the scenario and the defaults, changed by `options`."""
        changes = _fields_in(options, Scenario)
        if "led_positions_m" in changes:
            changes.setdefault("n_leds", Scenario.n_leds)
        scenario = replace(scenario, **changes)
        if options.get("n_leds", scenario.n_leds) != scenario.n_leds:
            raise ValueError(f"n_leds={options['n_leds']} contradicts led_positions_m")
        n_users = _checks.integer("n_users", options.get("n_users", 20), 1, MAX_USERS)
        method = Method(**_fields_in(options, Method))
        method.check_size(scenario, n_users)
        surroundings = Surroundings(**_fields_in(options, Surroundings))
        return cls(scenario, n_users, method, surroundings, seed)

    def solution(self, realization: int) -> Solution:
        """Drop the users of one realization and solve."""
        seed = (self.seed, realization)
        users_m = drop_users(self.scenario, self.n_users, seed)
        extras = self.surroundings.sample(self.scenario, users_m, seed)
        network = Network.from_positions(self.scenario, users_m, **extras)
        return solve(network, **vars(self.method), seed=seed)


def _fields_in(options: Mapping[str, Any], kind: type) -> dict[str, Any]:
    return {field.name: options[field.name] for field in fields(kind) if field.name in options}


class Task(NamedTuple):
    """A few realizations of the sweep's point number `number`."""

    number: int
    point: Point
    realizations: list[int]


def measure(task: Task, stop: threading.Event | None = None) -> tuple[int, np.ndarray]:
    """The task's point number, and rows of a realization followed by its MEASURES."""
    rows = []
    for realization in task.realizations:
        if stop is not None and stop.is_set():
            break
        try:
            solution = task.point.solution(realization)
        except Exception as error:
            error.add_note(f"In realization {realization} of {task.point}")
            raise
        rows.append([realization, *(read(solution) for read, _ in MEASURES.values())])
    return task.number, np.array(rows, float)
