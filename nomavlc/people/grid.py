"""Points on the floor, sorted into square cells, so that finding near ones takes constant time."""

import math
from typing import NamedTuple

import numpy as np

from nomavlc_core.support.jit import inlined, kernel


class Grid(NamedTuple):
    """Each cell holds a chain of points, which ends in −1."""

    points_m: np.ndarray  # (n, 2)
    side_m: float
    first_in_cell: np.ndarray  # with a border of empty cells
    next_in_cell: np.ndarray


def empty_grid(floor_m: np.ndarray, points_m: np.ndarray, reach_m: float) -> Grid:
    """A grid with room for these points, for questions about distances up to `reach_m`."""
    side_m = max(reach_m, math.sqrt(floor_m.prod() / max(len(points_m), 1)))
    shape = (floor_m / side_m).astype(int) + 3
    return Grid(points_m, side_m, np.full(shape, -1), np.full(len(points_m), -1))


@inlined
def enter(grid: Grid, index: int) -> None:
    """Put one of the points into its cell."""
    column = 1 + int(grid.points_m[index, 0] / grid.side_m)
    row = 1 + int(grid.points_m[index, 1] / grid.side_m)
    grid.next_in_cell[index] = grid.first_in_cell[column, row]
    grid.first_in_cell[column, row] = index


@kernel
def enter_afresh(grid: Grid) -> None:
    """Put every point into the cell that it is in now."""
    grid.first_in_cell[:] = -1
    for index in range(len(grid.points_m)):
        enter(grid, index)


@inlined
def is_clear(grid: Grid, x_m: float, y_m: float, distance_m: float, own: int) -> bool:
    """Whether all the points that were entered, but for one's own, are at least this far away."""
    first_column, first_row = int(x_m / grid.side_m), int(y_m / grid.side_m)
    for column in range(first_column, first_column + 3):
        for row in range(first_row, first_row + 3):
            other = grid.first_in_cell[column, row]
            while other >= 0:
                across, along = grid.points_m[other, 0] - x_m, grid.points_m[other, 1] - y_m
                if other != own and across**2 + along**2 < distance_m**2:
                    return False
                other = grid.next_in_cell[other]
    return True


@inlined
def is_inside(floor_m: np.ndarray, x_m: float, y_m: float, margin_m: float) -> bool:
    """Whether a spot is at least this far from every wall."""
    return margin_m <= x_m <= floor_m[0] - margin_m and margin_m <= y_m <= floor_m[1] - margin_m
