"""Walkers with bodies, who head for random waypoints and step around one another.

A walker is a disc that holds the device at its front and the body at its back. So while the discs
keep apart, no body meets another, a wall or a stranger's device, whichever way anybody faces.
"""

import math

import numpy as np

from nomavlc_core.optics.blockage import BODY_RADIUS_M
from nomavlc_core.support.jit import allocating_kernel, inlined

from .grid import Grid, empty_grid, enter_afresh, is_clear, is_inside
from .standing import BODY_TO_DEVICE_M

STRIDE_M = 0.05
_APART_M = 2 * BODY_TO_DEVICE_M + 0.01  # the last centimetre covers the moments between strides
_FROM_WALLS_M = BODY_TO_DEVICE_M / 2 + BODY_RADIUS_M
_WARM_UP_STRIDES = 400
_TURNING = 0.15  # how far the body swings round in a stride, in radians at the most
_NEAR_M = 1.0  # a walker who is hindered this near a waypoint has got there
# The ways that a walker tries, from straight ahead outwards. Rounded, so that processors agree.
_TURNS = np.exp(1j * np.radians(sorted(range(-165, 181, 15), key=abs))).round(12)


def walk(
    floor_m: np.ndarray, n_walkers: int, walked_m: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The (T, N, 2) places of the devices and of the bodies, once each has walked so far."""
    centres_m = _first_places(floor_m, n_walkers, rng)
    grid = empty_grid(floor_m, centres_m, _APART_M + STRIDE_M)
    strides = walked_m / STRIDE_M
    places, facings = _strides(grid, floor_m, int(strides[-1]) + 2, rng)

    before = strides.astype(int)
    part = strides[:, None] % 1
    place = (1 - part) * places[before] + part * places[before + 1]
    facing = (1 - part) * facings[before] + part * facings[before + 1]
    ahead = BODY_TO_DEVICE_M / 2 * facing / np.abs(facing)
    devices, bodies = place + ahead, place - ahead
    return np.dstack([devices.real, devices.imag]), np.dstack([bodies.real, bodies.imag])


def _first_places(floor_m: np.ndarray, n_walkers: int, rng: np.random.Generator) -> np.ndarray:
    """Random points of a lattice, which the walkers leave long before anybody looks."""
    free_m = floor_m - 2 * _FROM_WALLS_M
    shape = np.floor(free_m / _APART_M + 1).astype(int) * (free_m > 2 * STRIDE_M)
    if n_walkers > shape.prod():
        raise ValueError(
            f"n_users={n_walkers} is too many: this floor has room for {shape.prod()} walkers "
            "with bodies"
        )
    points = np.unravel_index(rng.choice(shape.prod(), n_walkers, replace=False), shape)
    return _FROM_WALLS_M + np.column_stack(points) * free_m / np.maximum(shape - 1, 1)


@allocating_kernel
def _strides(
    grid: Grid, floor_m: np.ndarray, n_strides: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """(strides, N): each disc's centre and the way that it faces, as complex numbers x + iy."""
    n_walkers = len(grid.points_m)
    places = np.empty((n_strides, n_walkers), np.complex128)
    facings = np.empty_like(places)
    place = grid.points_m[:, 0] + 1j * grid.points_m[:, 1]
    facing = np.ones(n_walkers, np.complex128)
    goal = place.copy()
    for stride in range(-_WARM_UP_STRIDES, n_strides):
        enter_afresh(grid)
        for walker in range(n_walkers):
            while _length(goal[walker] - place[walker]) < STRIDE_M:
                x_m = rng.uniform(_FROM_WALLS_M, floor_m[0] - _FROM_WALLS_M)
                y_m = rng.uniform(_FROM_WALLS_M, floor_m[1] - _FROM_WALLS_M)
                goal[walker] = complex(x_m, y_m)
            to_go_m = _length(goal[walker] - place[walker])
            heading = (goal[walker] - place[walker]) / to_go_m
            turn = _first_free_turn(grid, floor_m, walker, place[walker], heading)
            place[walker] += STRIDE_M * heading * turn
            grid.points_m[walker, 0] = place[walker].real
            grid.points_m[walker, 1] = place[walker].imag
            facing[walker] += _TURNING * heading * turn
            facing[walker] /= _length(facing[walker])
            is_stopped_or_turned_back = turn.real <= 0
            is_hindered = turn != 1
            if is_stopped_or_turned_back or (is_hindered and to_go_m < _NEAR_M):
                goal[walker] = place[walker]  # so that it chooses another
        if stride >= 0:
            places[stride], facings[stride] = place, facing
    return places, facings


@inlined
def _first_free_turn(
    grid: Grid, floor_m: np.ndarray, walker: int, place: complex, heading: complex
) -> complex:
    """The smallest turn that leaves room for a stride, as a factor e^(iθ); 0 to stand still."""
    for turn in _TURNS:
        end = place + STRIDE_M * heading * turn
        is_in_the_room = is_inside(floor_m, end.real, end.imag, _FROM_WALLS_M)
        if is_in_the_room and is_clear(grid, end.real, end.imag, _APART_M, walker):
            return turn
    return 0j


@inlined
def _length(vector: complex) -> float:
    """`abs` may round differently from one system to another."""
    return math.sqrt(vector.real**2 + vector.imag**2)
