"""One room as the explorer solves it, and what it keeps of the one before."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nomavlc_core import Scenario, Solution

from ..experiments.point import Point
from ..solvers.exact import Exact
from ..solvers.optimal import Optimal
from .controls import LINKS

Moves = dict[int, tuple[float, float]]  # the x and y, in metres, of each user who was moved

_LIMITED = {"exact": Exact(time_limit_s=10), "optimal": Optimal(time_limit_s=10)}


@dataclass(frozen=True)
class Trial:
    """Settings and moves, their solution, and the solutions to compare it with."""

    settings: dict[str, Any]
    moves_m: Moves
    solver: str
    unmoved: Solution  # under the same settings, with nobody moved
    solution: Solution
    earlier: dict[str, Solution]  # of this very room by other solvers, the latest first


def point_of(settings: dict[str, Any]) -> Point:
    """The point for a seed, the name of a link, and any options of a sweep."""
    solver = settings["solver"]
    options = settings | {"solver": _LIMITED.get(solver, solver)}
    return Point.from_options(LINKS[settings["link"]], options, settings["seed"])


def solve_trial(settings: dict[str, Any], moves_m: Moves, last: Trial | None) -> Trial:
    """Solve whatever the last trial has not. The move of a user who is absent does not count."""
    point = point_of(settings)
    moves_m = {user: floor_m for user, floor_m in moves_m.items() if user < point.n_users}
    if isinstance(point.method.solver, Optimal):
        _compile_the_optimum()

    if last is not None and last.settings == settings:
        if last.moves_m == moves_m:
            return last
        unmoved = last.unmoved
    else:
        unmoved = point.solution(realization=0)
    solution = unmoved
    if moves_m:
        users_m = np.array(unmoved.network.users_m)
        for user, floor_m in moves_m.items():
            users_m[user, :2] = floor_m
        solution = replace(point, users_m=users_m).solution(realization=0)

    solver = type(point.method.solver).__name__.lower()
    earlier = {}
    if last is not None and last.moves_m == moves_m and _differ_by_solver(last.settings, settings):
        earlier = {last.solver: last.solution} | last.earlier
        earlier.pop(solver, None)
    return Trial(settings, moves_m, solver, unmoved, solution, earlier)


def _differ_by_solver(before: dict[str, Any], after: dict[str, Any]) -> bool:
    return before | {"solver": after["solver"]} == after


@functools.cache
def _compile_the_optimum() -> None:
    """On a small room, or compiling would use up the time limit of the first real one."""
    Point.from_options(Scenario(), {"solver": "optimal", "n_users": 8}, 0).solution(realization=0)
