"""How the lamps light the room's surfaces, whoever is receiving.

Rays from each lamp carry its light to the patches. Rays from each patch then say what share of its
light goes on to each other patch, and so we follow the light from bounce to bounce until it has
died away. People stop a ray on any of these legs.
"""

import functools
import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..channel import intensity_per_sr, lambertian_order
from ..scenario import Scenario
from .surfaces import Surfaces, spiral, surfaces_of, trace

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_FEWEST_LAMP_RAYS = 4_096
_RAYS_OF_A_PATCH = 256
_LAMP_POINTS, _LAMP_STRIDE = 144, 89  # two Fibonacci numbers, which spread points over a square
_NEGLIGIBLE = 1e-6  # of a lamp's light
_MOST_BOUNCES = 2_000


class Lighting(NamedTuple):
    """Light is counted as a share of one LED's."""

    later_per_m2: np.ndarray  # (patches, L): what arrives after at least one bounce
    most_per_m2: float  # direct light beyond this makes a bright spot
    spots_m: np.ndarray  # (n, 3): where a lamp's ray ends in a bright spot
    spot_face: np.ndarray
    spot_led: np.ndarray
    spot_light: np.ndarray  # what the ray carries beyond `most_per_m2`


def lamp_offsets_m(scenario: Scenario, n_points: int = _LAMP_POINTS) -> np.ndarray:
    """(n, 3) points from a lamp's centre, which cover its face evenly but come in no order."""
    index = np.random.default_rng(0).permutation(n_points)
    steps = np.column_stack([index, index * _LAMP_STRIDE]) % _LAMP_POINTS
    in_the_plane_m = ((steps + 0.5) / _LAMP_POINTS - 0.5) * scenario.lamp_side_m
    return np.column_stack([in_the_plane_m, np.zeros(n_points)])


def lighting_of(scenario: Scenario, blockers: np.ndarray) -> Lighting:
    """The last few are kept, so a room is lit once for all its drops, photodiodes and views."""
    return _lighting(replace(scenario, fov_deg=90), blockers.tobytes())


@functools.lru_cache(maxsize=8)
def _lighting(scenario: Scenario, blockers: bytes) -> Lighting:
    surfaces = surfaces_of(scenario, np.frombuffer(blockers).reshape(-1, 4).copy())
    n_patches = surfaces.first_patch[-1]
    # Six times what an LED of order 1 sends to the floor beneath it.
    most_per_m2 = 2 / scenario.room_height_m**2
    rays, light = _lamp_rays(scenario)
    per_sr = intensity_per_sr(scenario, rays)
    offsets_m = lamp_offsets_m(scenario, len(rays))
    direct = np.zeros((n_patches, scenario.n_leds))
    bright = []
    for led, centre_m in enumerate(scenario.leds_m):
        starts_m = centre_m + offsets_m
        spots_m, faces, patches = trace(surfaces, starts_m, rays)
        lands = (patches >= 0) & (per_sr > 0) & (surfaces.reflectivity[faces] > 0)
        direct[:, led] = np.bincount(patches[lands], light[lands], n_patches)

        at_one_metre = per_sr * np.abs(rays[np.arange(len(rays)), faces // 2])
        at_most = most_per_m2 * ((spots_m - starts_m) ** 2).sum(axis=1)
        spots = np.flatnonzero(lands & (at_one_metre > at_most))
        beyond = light[spots] * (1 - at_most[spots] / at_one_metre[spots])
        bright.append((spots_m[spots], faces[spots], np.full(len(spots), led), beyond))
    later_per_m2 = _later_per_m2(surfaces, direct, scenario.bounces)
    return Lighting(later_per_m2, most_per_m2, *map(np.concatenate, zip(*bright, strict=True)))


def _lamp_rays(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Directions from a lamp, and the share of its light that each one carries."""
    n_rays = max(scenario.reflection_rays, _FEWEST_LAMP_RAYS)
    steps = (np.arange(n_rays) + 0.5) / n_rays
    if scenario.luminaire is None:  # as dense as the light, so that a narrow beam has enough
        down = steps ** (1 / (lambertian_order(scenario.semi_angle_deg) + 1))
        return spiral(np.sqrt(1 - down**2), -down), np.full(n_rays, 1 / n_rays)
    down = 2 * steps - 1
    rays = spiral(np.sqrt(1 - down**2), -down)
    return rays, intensity_per_sr(scenario, rays) * 4 * math.pi / n_rays


def _later_per_m2(surfaces: Surfaces, direct: np.ndarray, bounces: int | None) -> np.ndarray:
    """(patches, L): the light that the patches get from one another, and reflect to receivers."""
    later = np.zeros_like(direct)
    if bounces == 1:
        return later
    patches_of_face = np.diff(surfaces.first_patch)
    form_factors = _form_factors(surfaces)
    reflectivity = np.repeat(surfaces.reflectivity, patches_of_face)[:, None]
    arriving = direct
    for _ in range((bounces or _MOST_BOUNCES) - 1):
        arriving = form_factors @ (reflectivity * arriving)
        later += arriving
        if arriving.sum(axis=0).max() < _NEGLIGIBLE:
            break
    else:
        if bounces is None:
            raise ValueError(
                f"the light has not died away after {_MOST_BOUNCES:,} bounces; lower the "
                "reflectivity of the walls, the floor or the ceiling, or set bounces"
            )
    face_m2 = np.repeat(surfaces.size_m.prod() / surfaces.size_m, 2)
    return later / np.repeat(face_m2 / patches_of_face, patches_of_face)[:, None]


def _form_factors(surfaces: Surfaces) -> "csr_array":
    """(to, from): the share of the light leaving one patch that reaches another."""
    from scipy import sparse  # slow to import

    n_patches = surfaces.first_patch[-1]
    starts_m, rays = _patch_rays(tuple(surfaces.size_m), tuple(surfaces.cuts))
    _, _, targets = trace(surfaces, starts_m, rays)
    arrives = np.flatnonzero(targets >= 0)
    cells = targets[arrives], arrives // _RAYS_OF_A_PATCH
    shares = np.full(len(arrives), 1 / _RAYS_OF_A_PATCH)
    return sparse.csr_array((shares, cells), shape=(n_patches, n_patches))


@functools.lru_cache(maxsize=1)
def _patch_rays(size_m: tuple, cuts: tuple) -> tuple[np.ndarray, np.ndarray]:
    """Starts and directions, patch after patch. They are as dense as a matt surface's light."""
    starts_m, rays = [], []
    for face in range(6):
        axis, is_far = divmod(face, 2)
        u, v = (axis + 1) % 3, (axis + 2) % 3
        index = np.arange(cuts[u] * cuts[v] * _RAYS_OF_A_PATCH)
        patch, step = np.divmod(index, _RAYS_OF_A_PATCH)
        # The multiples of irrational numbers fill an interval evenly, and out of step.
        in_u, in_v, in_step = np.outer(np.sqrt([2, 3, 7]), index) % 1
        start_m = np.full((len(index), 3), is_far * size_m[axis])
        start_m[:, u] = (patch // cuts[v] + in_u) * size_m[u] / cuts[u]
        start_m[:, v] = (patch % cuts[v] + in_v) * size_m[v] / cuts[v]
        sines = np.sqrt((step + in_step) / _RAYS_OF_A_PATCH)
        inwards = np.sqrt(1 - sines**2) * (-1 if is_far else 1)
        ray = np.empty_like(start_m)
        ray[:, [u, v, axis]] = spiral(sines, inwards)
        starts_m.append(start_m)
        rays.append(ray)
    return np.vstack(starts_m), np.vstack(rays)
