"""Random-waypoint movement: walk straight to a uniformly drawn point, then draw the next."""

import math

import numpy as np

from nomavlc_core import Scenario
from nomavlc_core.optics.blockage import BODY_HEIGHT_M, BODY_RADIUS_M
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_USERS
from nomavlc_core.support.seeds import Seed, random_stream

from .walking import STRIDE_M, walk

MAX_TRACK_POINTS = 10_000_000
_WARM_UP_DIAGONALS = 10


def random_waypoint(
    scenario: Scenario,
    n_users: int = 20,
    *,
    duration_s: float = 10.0,
    step_s: float = 0.1,
    speed_m_per_s: float = 1.0,
    with_bodies: bool = False,
    seed: Seed = 0,
) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
    """(T, N, 3) positions in metres at the times 0, `step_s`, ... before `duration_s`.

    Users never pause. They have walked for a while by time 0, so they start in the model's steady
    state, which is denser in the middle of the room than a uniform drop.

    In that model users are points. With bodies they step around one another, and may have to wait.
    The result is then a pair: the devices' positions, and (T, N, 4) blockers for each time.

    Args:
        scenario: The room.
        n_users: N, the number of users. Default: 20.
        duration_s: How long they walk, in seconds. Default: 10.
        step_s: The seconds between positions. Default: 0.1.
        speed_m_per_s: Everyone's speed, in metres a second. Default: 1.
        with_bodies: Whether each user walks 0.36 m behind the device, clear of the walls and of
            other people. Default: False.
        seed: A whole number or a tuple of them. Default: 0.

    >>> random_waypoint(Scenario(), n_users=4, duration_s=2).shape
    (20, 4, 3)
    >>> tracks_m, bodies = random_waypoint(Scenario(), n_users=4, duration_s=2, with_bodies=True)
    >>> bodies.shape
    (20, 4, 4)
    """
    checks.instance("scenario", scenario, Scenario)
    n_users = checks.integer("n_users", n_users, 1, MAX_USERS)
    duration_s = checks.real("duration_s", duration_s, 0, 1e7, exclusive=True)
    step_s = checks.real("step_s", step_s, 1e-6, 1e7)
    speed_m_per_s = checks.real("speed_m_per_s", speed_m_per_s, 0, 100)
    floor_m = scenario.size_m[:2]
    n_steps = max(math.ceil(duration_s / step_s - 1e-9), 1)
    leg_m = STRIDE_M if checks.flag("with_bodies", with_bodies) else floor_m.max()
    n_waypoints = speed_m_per_s * duration_s / leg_m  # roughly, for each user
    if n_users * max(n_steps, n_waypoints) > MAX_TRACK_POINTS:
        raise ValueError(
            f"n_users={n_users}, duration_s={duration_s:g} and step_s={step_s:g} need more than "
            f"the limit of {MAX_TRACK_POINTS:,} positions or waypoints"
        )
    walked_m = speed_m_per_s * step_s * np.arange(n_steps)
    tracks_m = np.full((n_steps, n_users, 3), scenario.receiver_height_m)
    stream = random_stream(seed, "waypoints")
    if with_bodies:
        blockers = np.tile([0, 0, BODY_RADIUS_M, BODY_HEIGHT_M], (n_steps, n_users, 1))
        tracks_m[..., :2], blockers[..., :2] = walk(floor_m, n_users, walked_m, stream)
        return tracks_m, blockers

    walked_m += _WARM_UP_DIAGONALS * math.hypot(*floor_m)
    for user, rng in enumerate(stream.spawn(n_users)):
        waypoints_m, reached_after_m = _path(floor_m, walked_m[-1], rng)
        for axis in 0, 1:
            tracks_m[:, user, axis] = np.interp(walked_m, reached_after_m, waypoints_m[:, axis])
    return tracks_m


def _path(
    floor_m: np.ndarray, length_m: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Enough waypoints for a walk of this length, and how far the user has walked at each."""
    waypoints_m = np.empty((0, 2))
    reached_after_m = np.zeros(1)
    while reached_after_m[-1] <= length_m:
        more_m = rng.random((32 + len(waypoints_m), 2)) * floor_m
        waypoints_m = np.vstack([waypoints_m, more_m])
        legs_m = np.linalg.norm(np.diff(waypoints_m, axis=0), axis=1)
        reached_after_m = np.append(0, legs_m.cumsum())
    return waypoints_m, reached_after_m
