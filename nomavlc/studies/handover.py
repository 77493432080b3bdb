"""Walkers in one another's shadows: the light that they get, their handovers and their rates."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from nomavlc_core import Network, Scenario
from nomavlc_core.channel import line_of_sight_gains
from nomavlc_core.optics.blockage import is_blocked
from nomavlc_core.optics.reflections import reflected_gains
from nomavlc_core.support.jit import allocating_kernel

from .lightings import rate_bps

IN_HANDOVER = -1
_TURNS_OF_THE_LEDS = np.array([[0, 0, 0, 0], [0, 1, 1, 0], [0, 1, 2, 3]])
# A Fibonacci lattice of 34 points, which cover a square of side 1 evenly.
_ON_A_LAMP = ((np.outer(range(34), [1, 21, 0]) % 34 + 0.5) / 34 - 0.5) * (1, 1, 0)


def towards_holders(normals: np.ndarray, devices_m: np.ndarray, bodies: np.ndarray) -> np.ndarray:
    """(T, N, 3): the (N, 3) normals, turned at each step to tilt towards the first N bodies."""
    offsets_m = bodies[:, : len(normals), :2] - devices_m[..., :2]
    sines = np.linalg.norm(normals[:, :2], axis=1, keepdims=True)
    turned = np.tile(normals, (len(bodies), 1, 1))
    turned[..., :2] = sines * offsets_m / np.linalg.norm(offsets_m, axis=2, keepdims=True)
    return turned


def along_a_walk(
    room: Scenario, devices_m: np.ndarray, normals: np.ndarray, bodies: np.ndarray, n_traced: int
) -> tuple[np.ndarray, np.ndarray]:
    """The (T, L, N) SNRs, and what they would be if nobody shaded the direct light.

    Reflections are slow to trace, so we do that at `n_traced` steps, and interpolate.
    """
    points_m = (room.leds_m + room.lamp_side_m * _ON_A_LAMP[:, None]).reshape(-1, 3)
    gains = np.zeros((2, len(bodies), room.n_leds, devices_m.shape[1]))
    for step, people in enumerate(bodies):
        unshaded = line_of_sight_gains(room, points_m, devices_m[step], normals[step])
        shaded = unshaded * ~is_blocked(points_m[:, None], devices_m[step], people)
        gains[:, step] = np.reshape([shaded, unshaded], (2, -1, *gains.shape[2:])).mean(axis=1)
    if room.reflectivities.any():
        steps = np.unique(np.linspace(0, len(bodies) - 1, n_traced, dtype=int))
        coarse = replace(room, reflection_rays=256)
        traced = [reflected_gains(coarse, devices_m[i], normals[i], bodies[i]) for i in steps]
        gains += make_interp_spline(steps, traced, k=1)(range(len(bodies)))
    by_led = np.moveaxis(gains, 2, 0)  # one network takes every step's users side by side
    snr = Network(room, by_led.reshape(room.n_leds, -1)).snr.reshape(by_led.shape)
    return snr[:, 0].swapaxes(0, 1), snr[:, 1].swapaxes(0, 1)


@allocating_kernel
def hand_over(snr: np.ndarray, margin: float, wait: int, delay: int) -> np.ndarray:
    """(T, N): each user's LED, or IN_HANDOVER, from the (T, L, N) SNRs that it goes by.

    It moves once another LED has been `margin` times stronger for more than `wait` steps, and that
    takes `delay` steps.
    """
    n_steps, _, n_users = snr.shape
    leds = np.full((n_steps, n_users), IN_HANDOVER)
    for user in range(n_users):
        led = snr[0, :, user].argmax()
        waited = back_at = 0
        for step in range(n_steps):
            best = snr[step, :, user].argmax()
            is_tempted = step >= back_at and snr[step, best, user] > margin * snr[step, led, user]
            waited = waited + 1 if is_tempted else 0
            if waited > wait:
                led, waited, back_at = best, 0, step + delay
            if step >= back_at:
                leds[step, user] = led
    return leds


def rates_in_turns_bps(room: Scenario, snr: np.ndarray) -> np.ndarray:
    """(3, T, L, N): a lone user's rate if the LEDs shine together, by diagonals or one by one."""
    rates_bps = []
    for turns in _TURNS_OF_THE_LEDS:
        interference = (turns == turns[:, None]) @ snr - snr
        rates_bps.append(rate_bps(room, snr / (1 + interference)) / len(set(turns)))
    return np.array(rates_bps)


def shared_rates_bps(alone_bps: np.ndarray, leds: np.ndarray) -> np.ndarray:
    """(T, N), if an LED's users have equal airtime, under the turns with the highest product."""
    each_led = np.arange(alone_bps.shape[2])
    is_served = (leds[:, None] == each_led[:, None]) & (alone_bps[0] > 0)  # (T, L, N)
    airtime = is_served / np.maximum(is_served.sum(axis=2, keepdims=True), 1)
    choices_bps = np.einsum("ctln,tln->ctn", alone_bps, airtime)
    best = np.log1p(choices_bps).sum(axis=2).argmax(axis=0)
    return choices_bps[best, np.arange(len(leds))]
