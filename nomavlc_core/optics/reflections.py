"""Light that reaches a receiver from the walls, the floor and the ceiling, which are all matt.

The usual sum over patches has a 1/d² that blows up beside a wall. We integrate over the receiver's
field of view instead: follow each direction to a surface, whose radiance is ρE/π under the
irradiance E. Every term is bounded, and the edge of the field of view is exact. The direct part of
E is computed at the very spot, and `radiosity.py` has the rest.

These rays would miss a small bright spot, such as a lamp makes on a wall beside it. So they count E
only up to a limit, and the lamp's own rays bring what is beyond it. Those are too sparse for a
receiver right beside the spot, so near the receiver its own rays count all of E.
"""

import math
from typing import NamedTuple

import numpy as np

from ..channel import collecting_area_m2, lambertian_order, view_edge
from ..scenario import Scenario
from ..support.jit import inlined, kernel
from .blockage import Point, from_to, meets_a_cylinder, point
from .luminaire import beam
from .orientation import frames
from .radiosity import Lighting, lamp_offsets_m, lighting_of
from .surfaces import Surfaces, first_hit, spiral, surfaces_of

BeamTable = tuple[np.ndarray, np.ndarray]


class _Room(NamedTuple):
    surfaces: Surfaces
    lighting: Lighting
    leds_m: np.ndarray
    lamp_offsets_m: np.ndarray  # each ray is lit by another point of a wide lamp
    lambertian_order: float
    near_m: float  # some six times the most that a lamp's rays lie apart in a bright spot


def reflected_gains(
    scenario: Scenario, users_m: np.ndarray, normals: np.ndarray, blockers: np.ndarray
) -> np.ndarray:
    """(L, N) DC gains by way of up to `scenario.bounces` surfaces. People shade every leg."""
    n_rays = scenario.reflection_rays
    room = _Room(
        surfaces=surfaces_of(scenario, blockers),
        lighting=lighting_of(scenario, blockers),
        leds_m=scenario.leds_m,
        lamp_offsets_m=lamp_offsets_m(scenario, n_rays),
        lambertian_order=lambertian_order(scenario.semi_angle_deg),
        near_m=scenario.room_height_m / 15,
    )
    lamp = None if scenario.luminaire is None else scenario.luminaire.table
    sin_fov = math.sin(math.radians(scenario.fov_deg))
    sines = sin_fov * np.sqrt((np.arange(n_rays) + 0.5) / n_rays)  # so each has the same cos ψ dω
    upright_rays = spiral(sines, np.sqrt(1 - sines**2))
    of_rays, of_spots = np.zeros((2, len(users_m), scenario.n_leds))
    for user, frame in enumerate(frames(normals)):
        rays = np.einsum("ri,ij->rj", upright_rays, frame, order="C")
        _add_rays(room, lamp, users_m[user], rays, of_rays[user])
        if len(room.lighting.spots_m):
            normal = np.array(normals[user])
            _add_spots(room, users_m[user], normal, view_edge(scenario), of_spots[user])
    return (of_rays * sin_fov**2 / n_rays + of_spots).T * collecting_area_m2(scenario)


@kernel
def _add_rays(
    room: _Room, lamp: BeamTable | None, user_m: np.ndarray, rays: np.ndarray, sums: np.ndarray
) -> None:
    """Add ρE, at the spot where each ray meets a surface, to each LED's sum."""
    user = point(user_m)
    blockers = room.surfaces.blockers
    for index in range(len(rays)):
        hit = first_hit(room.surfaces, user, point(rays[index]))
        rho = room.surfaces.reflectivity[hit.face]
        if rho == 0 or meets_a_cylinder(user, hit.spot, blockers):
            continue
        offset = point(room.lamp_offsets_m[index])
        for led in range(len(room.leds_m)):
            centre = point(room.leds_m[led])
            source = Point(centre.x + offset.x, centre.y + offset.y, centre.z)
            per_m2 = room.lighting.later_per_m2[hit.patch, led]
            direct = _direct_per_m2(room, lamp, from_to(source, hit.spot), hit.face // 2)
            if direct > 0 and not meets_a_cylinder(hit.spot, source, blockers):
                beyond = max(direct - room.lighting.most_per_m2, 0.0)
                per_m2 += direct - beyond * _farness(room, from_to(user, hit.spot))
            sums[led] += rho * per_m2


@inlined
def _farness(room: _Room, path: Point) -> float:
    """The share of a bright spot's excess that the lamp's rays bring: from 0 nearby to 1."""
    ratio = (path.x**2 + path.y**2 + path.z**2) / room.near_m**2
    return min(ratio, 1.0) ** 2


@inlined
def _direct_per_m2(room: _Room, lamp: BeamTable | None, path: Point, axis: int) -> float:
    """I cos α / d² at the end of a path from a lamp, on a surface that faces along this axis."""
    distance = math.sqrt(path.x**2 + path.y**2 + path.z**2)
    if lamp is None:
        order = room.lambertian_order
        intensity = (order + 1) / (2 * math.pi) * max(-path.z / distance, 0.0) ** order
    else:
        intensity = beam(lamp, path.x / distance, path.y / distance, path.z / distance)
    return intensity * abs(path[axis]) / distance**3


@kernel
def _add_spots(
    room: _Room, user_m: np.ndarray, normal: np.ndarray, edge: float, sums: np.ndarray
) -> None:
    """Add Eq. (1) for each bright spot, as for an LED of order 1, to its own LED's sum."""
    user = point(user_m)
    lighting = room.lighting
    for index in range(len(lighting.spots_m)):
        spot = point(lighting.spots_m[index])
        face = lighting.spot_face[index]
        path = from_to(user, spot)
        distance = math.sqrt(path.x**2 + path.y**2 + path.z**2)
        cos_incidence = (path.x * normal[0] + path.y * normal[1] + path.z * normal[2]) / distance
        if cos_incidence > edge and not meets_a_cylinder(user, spot, room.surfaces.blockers):
            light = lighting.spot_light[index] * _farness(room, path)
            reflected = room.surfaces.reflectivity[face] * light
            per_sr = reflected / math.pi * abs(path[face // 2]) / distance
            sums[lighting.spot_led[index]] += per_sr * cos_incidence / distance**2
