"""Calling a user's own step of Algorithm 1, and checking what it returns."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core.constraints import checked_pairs, checked_shares
from nomavlc_core.network import Network
from nomavlc_core.support import checks
from nomavlc_core.support.checks.shapes import resized_pairs

from .own_functions import errors_name

BindingFunction = Callable[[Network, np.random.Generator], ArrayLike]
PairingFunction = Callable[[Network, np.ndarray, np.random.Generator], ArrayLike]
PowerFunction = Callable[[Network, np.ndarray, np.random.Generator], ArrayLike]


def own_binding(
    function: BindingFunction, network: Network, rng: np.random.Generator, even: bool
) -> np.ndarray:
    """Each user's LED, from a user's function. If `even`, it must keep to constraint (15)."""
    proposal = function(network, rng)
    with errors_name("binding", function, "a wrong led_of_user"):
        led_of_user = _checked_binding(network, proposal)
        if even and (led_of_user >= 0).all():  # with a user in the dark, (15) may be impossible
            odd_leds = np.flatnonzero(np.bincount(led_of_user) % 2)
            if odd_leds.size:
                raise ValueError(
                    f"LED {odd_leds[0]} has an odd number of users, against scheme='imposed' (15)"
                )
    return led_of_user


def _checked_binding(network: Network, proposal: ArrayLike) -> np.ndarray:
    """An LED in sight for each user, or −1 for one who has none."""
    leds = checks.index_array("led_of_user", proposal)
    if leds.shape != (network.n_users,):
        raise ValueError(f"it must have shape ({network.n_users},), got {leds.shape}")
    is_no_led = (leds < -1) | (leds >= network.n_leds)
    if is_no_led.any():
        user = is_no_led.argmax()
        raise ValueError(f"user {user} has LED {leds[user]}, not 0 to {network.n_leds - 1}")
    sees_some_led = network.visible.any(axis=0)
    sees_its_led = (leds >= 0) & network.visible[leds, np.arange(network.n_users)]
    is_badly_bound = sees_some_led & ~sees_its_led
    if is_badly_bound.any():
        user = is_badly_bound.argmax()
        raise ValueError(f"user {user} has LED {leds[user]}, which is none that it can see")
    return np.where(sees_some_led, leds, -1)  # an argmax gives even a user in the dark an LED


def own_pairs(
    function: PairingFunction,
    network: Network,
    led_of_user: np.ndarray,
    rng: np.random.Generator,
    cluster_size: int,
) -> np.ndarray:
    """The pairs from a user's function, sorted by LED. They must keep to the binding."""
    proposal = function(network, led_of_user.copy(), rng)
    with errors_name("pairing", function, "wrong pairs"):
        pairs = resized_pairs(checked_pairs(network, proposal), cluster_size)
        leds, members = pairs[:, :1], pairs[:, 1:]
        is_moved = (members >= 0) & (led_of_user[members] != leds)
        if is_moved.any():
            row, place = np.argwhere(is_moved)[0]
            user = members[row, place]
            raise ValueError(
                f"pairs[{row}] puts user {user} on LED {pairs[row, 0]}, "
                f"but the binding has it on LED {led_of_user[user]}"
            )
    return pairs[np.argsort(pairs[:, 0], kind="stable")]


def own_shares(
    function: PowerFunction, network: Network, pairs: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Each pair's shares of the power, from a user's function."""
    proposal = function(network, pairs.copy(), rng)
    with errors_name("power", function, "wrong shares"):
        return checked_shares(pairs, proposal)
