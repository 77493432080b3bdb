"""Steerable mirrors, each of which shows one user the image of one LED."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core import Network, Scenario
from nomavlc_core.channel import collecting_area_m2, intensity_per_sr, view_edge
from nomavlc_core.optics.blockage import is_blocked
from nomavlc_core.optics.combining import combining_weights
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import ROUNDING_M
from nomavlc_core.support.checks.points import points_in_room

MOST_PATHS = 20_000_000  # elements × LEDs × users


class _Legs(NamedTuple):
    """The straight paths to each of M elements from n places, which are the LEDs or the users."""

    lengths_m: np.ndarray  # (M, n)
    directions: np.ndarray  # (M, n, 3) unit vectors, towards the element
    is_clear: np.ndarray  # (M, n)


def mirror_gains(
    network: Network,
    mirrors_m: ArrayLike,
    *,
    reflectivity: float = 0.95,
    mirror_area_m2: float | None = None,
    lamp_area_m2: float | None = None,
) -> np.ndarray:
    """(M, L, N): what each mirror would add to each gain, if steered for that LED and that user.

    A mirror at distance d₁ from the LED and d₂ from the user shows the LED's image, so its gain is
    ρ times Eq. (1) along the folded path:

        h = ρ · (m + 1)/2π · cos^m φ · A cos ψ / (d₁ + d₂)².

    The light leaves for the mirror at the angle φ and arrives from it at ψ, and A is the detector's
    area times the gains of its filter and concentrator. This is the point-source model of Sun et
    al., doi 10.1109/LCOMM.2021.3109285. A small mirror shows only a part of a wide lamp, so with
    the two areas h is multiplied by

        min(1, [A_mirror cos ξ / d₂²] / [A_lamp cos φ / (d₁ + d₂)²]),

    where 2ξ is the angle between the legs. That is too high where the mirror's outline crosses the
    image's. Tilt, the field of view and a real lamp's beam apply, and people block either leg.

    A mirror serves one LED and one user at a time. Add the gains that you choose to the network's,
    and pass the sum to `network.with_gains`. A device with several photodiodes keeps the weights
    that it set without mirrors. If it had no light, it sets them for the light that these mirrors
    could bring it. "optimal" is refused, since under its weights the gains do not add.

    Args:
        network: The room, with the users' positions and normals, as `from_positions` gives it.
        mirrors_m: (M, 3), the mirrors' centres in metres, in the room or on its walls.
        reflectivity: ρ, the share of the light that a mirror reflects. Default: 0.95.
        mirror_area_m2: One mirror's area in square metres, which a wide lamp needs.
            Default: None.
        lamp_area_m2: The area of a lamp's level, luminous face in square metres.
            Default: None, for the scenario's lamp.

    >>> room = Scenario(n_leds=1, concentrator=False)
    >>> network = Network.from_positions(room, [(2, 1.5, 0.85)])
    >>> f"{mirror_gains(network, [(0, 2.5, 1.5)]).item():.3e}"
    '1.579e-07'
    >>> wide = mirror_gains(network, [(0, 2.5, 1.5)], mirror_area_m2=0.01, lamp_area_m2=0.36)
    >>> f"{wide.item():.3e}"
    '3.859e-08'
    """
    checks.instance("network", network, Network)
    users_m, normals, photodiode_gains = _devices(network)
    centres_m = _checked_centres(network, mirrors_m)
    reflectivity = checks.real("reflectivity", reflectivity, 0, 1)
    area_ratio = _area_ratio(mirror_area_m2, lamp_area_m2, network.scenario)

    scenario = network.scenario
    from_leds = _legs(scenario.leds_m, "LED", centres_m, network.blockers)
    from_users = _legs(users_m, "user", centres_m, network.blockers)
    sent_per_sr = intensity_per_sr(scenario, from_leds.directions) * from_leds.is_clear
    path_m = from_leds.lengths_m[:, :, None] + from_users.lengths_m[:, None]
    per_m2 = reflectivity * sent_per_sr[:, :, None] * from_users.is_clear[:, None] / path_m**2
    if area_ratio is not None:
        per_m2 *= _share_of_the_image(from_leds, from_users, path_m, area_ratio)

    is_dark = ~photodiode_gains.any(axis=(0, 1))
    if is_dark.any():
        areas_m2 = _facing_areas_m2(scenario, from_users, normals)
        from_mirrors = np.array([np.einsum("mn,mln->ln", area_m2, per_m2) for area_m2 in areas_m2])
        photodiode_gains = np.where(is_dark, from_mirrors, photodiode_gains)
    weights = combining_weights(scenario, photodiode_gains, network.combining)
    areas_m2 = _facing_areas_m2(scenario, from_users, normals)
    caught_m2 = np.zeros_like(from_users.lengths_m)
    for weight, area_m2 in zip(weights.T, areas_m2, strict=True):
        caught_m2 += weight * area_m2
    return per_m2 * caught_m2[:, None]


def _legs(
    places_m: np.ndarray, kind: str, centres_m: np.ndarray, blockers: np.ndarray | None
) -> _Legs:
    vectors_m = centres_m[:, None] - places_m
    lengths_m = np.linalg.norm(vectors_m, axis=2)
    if lengths_m.min() < ROUNDING_M:
        mirror, place = np.argwhere(lengths_m < ROUNDING_M)[0]
        raise ValueError(
            f"mirrors_m[{mirror}] = {centres_m[mirror].tolist()} m is where {kind} {place} is, "
            "so the light between them has no direction"
        )
    is_clear = ~is_blocked(places_m, centres_m[:, None], blockers)
    return _Legs(lengths_m, vectors_m / lengths_m[..., None], is_clear)


def _facing_areas_m2(
    scenario: Scenario, from_users: _Legs, normals: np.ndarray
) -> Iterator[np.ndarray]:
    """For each photodiode, the (M, N) areas A cos ψ with which it sees the mirrors."""
    for facing in normals.swapaxes(0, 1):
        cos_incidence = np.einsum("mni,ni->mn", from_users.directions, facing)
        yield collecting_area_m2(scenario) * cos_incidence * (cos_incidence > view_edge(scenario))


def _share_of_the_image(
    from_leds: _Legs, from_users: _Legs, path_m: np.ndarray, area_ratio: float
) -> np.ndarray:
    """(M, L, N): the mirror's solid angle over the image's, up to 1. Both are per m² of lamp."""
    cos_between_legs = from_leds.directions @ from_users.directions.swapaxes(1, 2)
    cos_at_mirror = np.sqrt(np.maximum(1 + cos_between_legs, 0) / 2)  # cos ξ
    cos_at_lamp = np.abs(from_leds.directions[:, :, None, 2])  # a hanging lamp may shine upwards
    of_mirror = area_ratio * cos_at_mirror / from_users.lengths_m[:, None] ** 2
    of_image = cos_at_lamp / path_m**2
    return np.divide(of_mirror, of_image, out=np.ones_like(path_m), where=of_mirror < of_image)


def _devices(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The users' (N, 3) positions, (N, D, 3) normals and (D, L, N) gains without mirrors."""
    users_m, normals, gains = network.users_m, network.normals, network.photodiode_gains
    remedy = "Build it with Network.from_positions; with_gains then puts measured gains in"
    if users_m is None or not network.leds_placed:
        raise ValueError(f"network does not say where its users and its LEDs are. {remedy}")
    if normals is None or gains is None or len(gains) != normals.shape[1]:
        raise ValueError(f"network lacks the normal or the gains of each photodiode. {remedy}")
    if network.combining == "optimal" and len(gains) > 1:
        raise ValueError(
            "mirror_gains cannot go with combining='optimal': under its negative weights a mirror "
            "can lower a gain, so the gains do not add. Use 'select', 'equal' or 'mrc'"
        )
    return users_m, normals, gains


def _checked_centres(network: Network, mirrors_m: ArrayLike) -> np.ndarray:
    centres_m = checks.finite_array("mirrors_m", mirrors_m)
    most = MOST_PATHS // network.gains.size
    if centres_m.shape[1:] != (3,) or not 1 <= len(centres_m) <= most:
        raise ValueError(
            f"mirrors_m must have shape (M, 3), with M from 1 to {most:,} for this network; "
            f"got {centres_m.shape}"
        )
    return points_in_room(network.scenario.size_m, "mirrors_m", centres_m, most)


def _area_ratio(
    mirror_area_m2: float | None, lamp_area_m2: float | None, scenario: Scenario
) -> float | None:
    """A mirror's area over a lamp's, or None if the lamp is a point."""
    if lamp_area_m2 is None and scenario.lamp_side_m:
        lamp_area_m2 = scenario.lamp_side_m**2
    if mirror_area_m2 is None and lamp_area_m2 is None:
        return None
    if mirror_area_m2 is None:
        raise ValueError("mirror_area_m2 must be given, since it shows only a part of a wide lamp")
    if lamp_area_m2 is None:
        raise ValueError(
            "lamp_area_m2 or the scenario's lamp_side_m must be given too, since only the ratio "
            "of the two areas counts. Leave mirror_area_m2 out for a lamp that is a point"
        )
    mirror_m2 = checks.real("mirror_area_m2", mirror_area_m2, 0, math.inf, exclusive=True)
    lamp_m2 = checks.real("lamp_area_m2", lamp_area_m2, 0, math.inf, exclusive=True)
    return mirror_m2 / lamp_m2
