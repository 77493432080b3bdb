"""Where people stand or sit: clear of one another, of the walls and of strangers' devices."""

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core.optics.blockage import BODY_HEIGHT_M, BODY_RADIUS_M
from nomavlc_core.optics.orientation import unit_normals
from nomavlc_core.scenario import Scenario, checked_users
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_USERS
from nomavlc_core.support.jit import kernel
from nomavlc_core.support.seeds import Seed, random_stream

from .grid import Grid, empty_grid, enter, enter_afresh, is_clear, is_inside
from .holding import sample_azimuths

BODY_TO_DEVICE_M = 0.36  # Saghir and Aboagye, doi 10.1109/LWC.2024.3521192
SEATED_HEIGHT_M = 1.25

# A user tries the sides of the device from the preferred one outwards, and then steps back.
_TURNS = np.radians(sorted(range(-180, 180, 10), key=abs))
_REACHES_M = BODY_TO_DEVICE_M * np.array([1, 1.25, 1.5, 2, 2.5])
_SPOTS_OF_A_BYSTANDER = 256


def sample_blockers(
    scenario: Scenario,
    users: ArrayLike,
    n_bystanders: int = 0,
    *,
    own_bodies: bool = True,
    seated: bool = False,
    normals: ArrayLike | None = None,
    seed: Seed = 0,
) -> np.ndarray:
    """(B, 4) rows of x, y, radius and height in metres: each user's own body, then bystanders.

    A user is 0.36 m from the device, on the side that it tilts towards, or on a random side if it
    is upright. Nobody overlaps a wall or another body, or comes within 0.36 m of a stranger's
    device. A user who would do so takes the nearest free side, and failing that steps back. Only
    somebody who finds no such spot comes nearer to a device or, at the last, overlaps others.

    Args:
        scenario: The room.
        users: The devices' positions in metres, (N, 2) or (N, 3).
        n_bystanders: How many further people stand about at random. Default: 0.
        own_bodies: Whether each device has its user beside it. Default: True.
        seated: Whether the users sit, and so are 1.25 m tall and not 1.65 m. Default: False.
        normals: (N, 3), which way the devices face. Default: None, for upright.
        seed: A whole number or a tuple of them. Default: 0.

    >>> sample_blockers(Scenario(), [(1, 1), (3, 2)], n_bystanders=2, seated=True)[:, 3].tolist()
    [1.25, 1.25, 1.65, 1.65]
    """
    checks.instance("scenario", scenario, Scenario)
    devices_m = checked_users(scenario, users)[:, :2].copy()
    n_bystanders = checks.integer("n_bystanders", n_bystanders, 0, MAX_USERS)
    n_owners = len(devices_m) if checks.flag("own_bodies", own_bodies) else 0
    floor_m = scenario.size_m[:2]
    devices = empty_grid(floor_m, devices_m, BODY_TO_DEVICE_M)
    enter_afresh(devices)
    bodies = empty_grid(floor_m, np.zeros((n_owners + n_bystanders, 2)), 2 * BODY_RADIUS_M)

    for owner, azimuth in enumerate(_azimuths(len(devices_m), normals, seed)[:n_owners]):
        ring = np.column_stack([np.cos(azimuth + _TURNS), np.sin(azimuth + _TURNS)])
        spots_m = devices_m[owner] + (_REACHES_M[:, None, None] * ring).reshape(-1, 2)
        _place(bodies, owner, spots_m, devices, owner, floor_m)
    rng = random_stream(seed, "bystanders")
    for bystander in range(n_owners, n_owners + n_bystanders):
        spots_m = rng.random((_SPOTS_OF_A_BYSTANDER, 2)) * floor_m
        _place(bodies, bystander, spots_m, devices, -1, floor_m)

    heights_m = np.full(len(bodies.points_m), BODY_HEIGHT_M)
    if checks.flag("seated", seated):
        heights_m[:n_owners] = SEATED_HEIGHT_M
    return np.column_stack([bodies.points_m, np.full(len(heights_m), BODY_RADIUS_M), heights_m])


def _azimuths(n_users: int, normals: ArrayLike | None, seed: Seed) -> np.ndarray:
    at_random = sample_azimuths(n_users, seed)
    if normals is None:
        return at_random
    facing = unit_normals(normals)
    if facing.shape != (n_users, 3):
        raise ValueError(f"normals must have shape ({n_users}, 3), got {facing.shape}")
    is_tilted = facing[:, :2].any(axis=1)
    return np.where(is_tilted, np.arctan2(facing[:, 1], facing[:, 0]), at_random)


@kernel
def _place(
    bodies: Grid, body: int, spots_m: np.ndarray, devices: Grid, own: int, floor_m: np.ndarray
) -> None:
    """Put a body on the first of the spots that is free, asking less each time that none is."""
    for from_devices_m, from_bodies_m in (
        (BODY_TO_DEVICE_M, 2 * BODY_RADIUS_M),
        (BODY_RADIUS_M, 2 * BODY_RADIUS_M),
        (BODY_RADIUS_M, 0.0),
        (0.0, 0.0),
    ):
        for spot in range(len(spots_m)):
            x_m, y_m = spots_m[spot, 0], spots_m[spot, 1]
            if not is_inside(floor_m, x_m, y_m, BODY_RADIUS_M):
                continue
            if from_devices_m and not is_clear(devices, x_m, y_m, from_devices_m, own):
                continue
            if from_bodies_m and not is_clear(bodies, x_m, y_m, from_bodies_m, body):
                continue
            bodies.points_m[body, 0], bodies.points_m[body, 1] = x_m, y_m
            enter(bodies, body)
            return
    raise ValueError("the room is too narrow for a person to stand in")
