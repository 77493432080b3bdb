"""Steerable mirrors on the walls: where they hang, whom each one serves, and what all then see."""

import numpy as np

from nomavlc_core import Network, Scenario
from nomavlc_core.channel import subcarrier_snr

from ..mirrors import mirror_gains


def row_m(room: Scenario, count: int, height_m: float) -> np.ndarray:
    """(M, 3): places at equal steps round the walls."""
    corners_m = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * room.size_m[:2]
    walls_passed = 4 * (np.arange(count) + 0.5) / count
    x_m, y_m = (np.interp(walls_passed, range(5), each) for each in corners_m.T)
    return np.column_stack([x_m, y_m, np.full(count, height_m)])


def steer(network: Network, offers: np.ndarray) -> np.ndarray:
    """Rows of (element, LED, user), each saving the most airtime with the (M, L, N) gains left."""
    room = network.scenario
    snr_at_gain_1 = subcarrier_snr(room, np.ones_like(network.gains))
    gains = network.gains.copy()
    offers = offers.copy()

    def airtime(gains: np.ndarray) -> np.ndarray:
        nats = np.log1p(room.capacity_factor * snr_at_gain_1 * gains**2)
        return 1 / (nats + 1e-9)  # finite in the dark, so that savings can still be ranked

    chosen = []
    while (savings := airtime(gains).min(axis=0) - airtime(gains + offers)).max() > 0:
        element, led, user = np.unravel_index(savings.argmax(), savings.shape)
        chosen.append((element, led, user))
        gains[led, user] += offers[element, led, user]
        offers[element] = 0
    return np.array(chosen, int).reshape(-1, 3)


def with_mirrors(
    network: Network, elements_m: np.ndarray, side_m: float, reflectivity: float
) -> tuple[Network, np.ndarray]:
    """The network with all the light of the steered elements, stray or not, and `steer`'s rows."""
    room, users_m = network.scenario, np.asarray(network.users_m)
    offers = mirror_gains(network, elements_m, reflectivity=reflectivity, mirror_area_m2=side_m**2)
    chosen = steer(network, offers)
    # What an element would give if it were so large as to show the whole lamp.
    whole = mirror_gains(network, elements_m, reflectivity=reflectivity, mirror_area_m2=1e6)
    gains = network.gains.copy()
    for element, led, user in chosen:
        centre_m = elements_m[element]
        normal = _unit(_unit(room.leds_m[led] - centre_m) + _unit(users_m[user] - centre_m))
        gains += whole[element] * seen_shares(room, users_m, centre_m, normal, side_m)
    return network.with_gains(gains), chosen


def seen_shares(
    room: Scenario, users_m: np.ndarray, centre_m: np.ndarray, normal: np.ndarray, side_m: float
) -> np.ndarray:
    """(L, N): the share of each lamp that each user sees in a square mirror, by 8 × 8 rays."""
    sideways = _unit(np.cross(normal, (0, 0, 1)))
    steps_m = side_m * ((np.arange(8) + 0.5) / 8 - 0.5)
    grid_m = steps_m[:, None, None] * sideways + steps_m[:, None] * np.cross(normal, sideways)
    spots_m = centre_m + grid_m.reshape(-1, 1, 3)
    rays = _unit(spots_m - users_m)  # (rays, N, 3)
    cos_at_mirror = -rays @ normal
    reflected = rays + 2 * cos_at_mirror[..., None] * normal
    reach_m = (room.leds_m[:, None, None, 2] - spots_m[..., 2]) / reflected[..., 2]
    meets_the_lamp = (reach_m > 0) & (cos_at_mirror > 0)  # (L, rays, N)
    for axis in 0, 1:
        end_m = spots_m[..., axis] + reach_m * reflected[..., axis]
        meets_the_lamp &= abs(end_m - room.leds_m[:, None, None, axis]) < room.lamp_side_m / 2

    d1_m = np.linalg.norm(room.leds_m - centre_m, axis=1, keepdims=True)
    d2_m = np.linalg.norm(users_m - centre_m, axis=1)
    seen_sr = side_m**2 * (cos_at_mirror * meets_the_lamp).mean(axis=1) / d2_m**2
    cos_at_lamp = (room.leds_m[:, 2:] - centre_m[2]) / d1_m
    return seen_sr / (room.lamp_side_m**2 * cos_at_lamp / (d1_m + d2_m) ** 2)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
