"""People as opaque vertical cylinders."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..scenario import Scenario
from ..support import checks
from ..support.checks.limits import MAX_USERS
from ..support.checks.points import broadcast_points
from ..support.jit import allocating_kernel, inlined

# Saghir and Aboagye, doi 10.1109/LWC.2024.3521192.
BODY_RADIUS_M, BODY_HEIGHT_M = 0.15, 1.65


class Point(NamedTuple):
    """A place in metres, or a direction."""

    x: float
    y: float
    z: float


def checked_blockers(scenario: Scenario, blockers: ArrayLike | None) -> np.ndarray:
    """(B, 4) cylinders that stand in the room."""
    rows = _as_cylinders(blockers)
    centres_m = rows[:, :2]
    is_outside = ((centres_m < 0) | (centres_m > scenario.size_m[:2])).any(axis=1)
    if is_outside.any():
        row = is_outside.argmax()
        raise ValueError(f"blockers[{row}] at {centres_m[row].tolist()} m is outside the room")
    return rows


def _as_cylinders(blockers: ArrayLike | None) -> np.ndarray:
    """(B, 4) cylinders from (B, 4), or from (B, 2) positions of people of the standard size."""
    rows = checks.finite_array("blockers", () if blockers is None else blockers)
    if not rows.size:
        return np.empty((0, 4))
    if rows.ndim != 2 or rows.shape[1] not in (2, 4) or len(rows) > 2 * MAX_USERS:
        raise ValueError(
            f"blockers must be up to {2 * MAX_USERS:,} rows of (x, y) or (x, y, radius, height), "
            f"got shape {rows.shape}"
        )
    if rows.shape[1] == 2:
        rows = np.column_stack([rows, np.tile([BODY_RADIUS_M, BODY_HEIGHT_M], (len(rows), 1))])
    sizes_m = rows[:, 2:]
    if (sizes_m < 0).any():
        row, column = np.argwhere(sizes_m < 0)[0]
        name = "height" if column else "radius"
        raise ValueError(f"blockers[{row}] has a negative {name}, {sizes_m[row, column]:g} m")
    return rows


def is_blocked(starts_m: ArrayLike, ends_m: ArrayLike, blockers: ArrayLike | None) -> np.ndarray:
    """Whether somebody stands in the way of each straight path.

    Args:
        starts_m: (..., 3), where the paths start, in metres.
        ends_m: (..., 3), where they end. The two broadcast, so `leds_m[:, None]` and `users_m`
            give an (L, N) answer.
        blockers: People, as rows of (x, y) or (x, y, radius, height) in metres, or None for nobody.

    >>> is_blocked((1, 1, 3), [(4, 1, 0.85), (1, 4, 0.85)], blockers=[(3.6, 1)]).tolist()
    [True, False]
    """
    starts, ends = broadcast_points(starts_m=starts_m, ends_m=ends_m)
    blocked = _blocked(starts.reshape(-1, 3), ends.reshape(-1, 3), _as_cylinders(blockers))
    return blocked.reshape(starts.shape[:-1])


@allocating_kernel
def _blocked(starts_m: np.ndarray, ends_m: np.ndarray, blockers: np.ndarray) -> np.ndarray:
    blocked = np.empty(len(starts_m), np.bool_)
    for path in range(len(blocked)):
        blocked[path] = meets_a_cylinder(point(starts_m[path]), point(ends_m[path]), blockers)
    return blocked


@inlined
def meets_a_cylinder(start: Point, end: Point, blockers: np.ndarray) -> bool:
    """Whether the straight path passes through any cylinder."""
    if start.z > end.z:
        start, end = end, start
    path = from_to(start, end)
    per_rise = 1 / max(path.z, 1e-300)
    per_run_squared = 1 / max(path.x * path.x + path.y * path.y, 1e-300)
    for index in range(len(blockers)):
        centre_x = blockers[index, 0] - start.x
        centre_y = blockers[index, 1] - start.y
        radius, height = blockers[index, 2], blockers[index, 3]
        # Of the part of the path below the cylinder's top, take the point nearest to its axis.
        # Both are fractions of the way from the start.
        below_top = min((height - start.z) * per_rise, 1.0)
        nearest = (centre_x * path.x + centre_y * path.y) * per_run_squared
        nearest = min(max(nearest, 0.0), below_top)
        distance_squared = (nearest * path.x - centre_x) ** 2 + (nearest * path.y - centre_y) ** 2
        if below_top > 0 and distance_squared < radius**2:
            return True
    return False


@inlined
def point(coordinates: np.ndarray) -> Point:
    """The point that three numbers give."""
    return Point(coordinates[0], coordinates[1], coordinates[2])


@inlined
def from_to(start: Point, end: Point) -> Point:
    """The vector from one point to another."""
    return Point(end.x - start.x, end.y - start.y, end.z - start.z)
