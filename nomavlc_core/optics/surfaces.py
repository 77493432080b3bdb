"""The walls, the floor and the ceiling, cut into patches, and where a ray meets them."""

import math
from typing import NamedTuple

import numpy as np

from ..scenario import Scenario
from ..support.jit import allocating_kernel, inlined
from .blockage import Point, meets_a_cylinder, point

_FEWEST_PATCHES, _MOST_PATCHES = 600, 10_000  # roughly
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Surfaces(NamedTuple):
    """The six faces, at x=0, x=max, y=0, y=max, z=0 and z=max, and the people between them."""

    size_m: np.ndarray
    reflectivity: np.ndarray  # (6,)
    cuts: np.ndarray  # (3,): into how many parts the patches cut each axis
    first_patch: np.ndarray  # (7,): where each face's patches begin, and the last one's end
    blockers: np.ndarray


class Hit(NamedTuple):
    """Where a ray ends, if nobody is in its way."""

    spot: Point
    face: int  # its normal lies along the axis face // 2
    patch: int


def surfaces_of(scenario: Scenario, blockers: np.ndarray) -> Surfaces:
    """The room's surfaces, in patches that are about square, and small beside its shortest side."""
    size_m = scenario.size_m
    area_m2 = 2 * (size_m.prod() / size_m).sum()
    side_m = min(math.sqrt(area_m2 / _FEWEST_PATCHES), size_m.min() / 4)
    side_m = max(side_m, math.sqrt(area_m2 / _MOST_PATCHES))
    if side_m > size_m.min() / 2 and scenario.bounces != 1:
        raise ValueError("the room is too large beside its shortest side; it needs bounces=1")
    cuts = np.ceil(size_m / side_m).astype(np.int64)
    patches_of_face = np.repeat(cuts.prod() // cuts, 2)
    first_patch = np.append(0, patches_of_face.cumsum())
    return Surfaces(size_m, scenario.reflectivities, cuts, first_patch, blockers)


def spiral(sines: np.ndarray, cosines: np.ndarray) -> np.ndarray:
    """(n, 3) unit vectors at these angles from +z, turned about it as a sunflower's seeds are."""
    turn = _GOLDEN_ANGLE * np.arange(len(sines))
    return np.column_stack([sines * np.cos(turn), sines * np.sin(turn), cosines])


@allocating_kernel
def trace(surfaces: Surfaces, starts_m: np.ndarray, rays: np.ndarray) -> tuple[np.ndarray, ...]:
    """The (n, 3) spots where rays end, their faces, and their patches, or −1 behind a person."""
    spots_m = np.empty(rays.shape)
    faces, patches = np.empty(len(rays), np.int64), np.empty(len(rays), np.int64)
    for index in range(len(rays)):
        start = point(starts_m[index])
        hit = first_hit(surfaces, start, point(rays[index]))
        for axis in range(3):
            spots_m[index, axis] = hit.spot[axis]
        faces[index] = hit.face
        patches[index] = -1 if meets_a_cylinder(start, hit.spot, surfaces.blockers) else hit.patch
    return spots_m, faces, patches


@inlined
def first_hit(surfaces: Surfaces, start: Point, ray: Point) -> Hit:
    """Where a ray from inside the room meets its surfaces."""
    reach, axis = np.inf, 0
    for other in range(3):
        if ray[other] != 0:
            end = surfaces.size_m[other] if ray[other] > 0 else 0.0
            distance = (end - start[other]) / ray[other]
            if distance <= reach:
                reach, axis = distance, other
    spot = Point(start.x + reach * ray.x, start.y + reach * ray.y, start.z + reach * ray.z)
    face = 2 * axis + int(ray[axis] > 0)
    patch = 0
    for along in (axis + 1) % 3, (axis + 2) % 3:
        cuts = surfaces.cuts[along]
        part = int(spot[along] / surfaces.size_m[along] * cuts)
        patch = patch * cuts + min(max(part, 0), cuts - 1)
    return Hit(spot, face, surfaces.first_patch[face] + patch)
