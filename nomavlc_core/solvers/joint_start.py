"""A binding in which every LED can serve its users, for where the paper's binding cannot."""

import numpy as np

from ..binding import optimal_even_binding
from ..network import Network


def feasible_binding(network: Network, imposed: bool, users_per_pair: int) -> np.ndarray | None:
    """Each user's LED, such that no LED has more pairs than subcarriers; None if there is none.

    Users who see no LED are left out, with −1. Under the imposed scheme every LED is even.
    """
    from scipy import optimize, sparse  # slow to import, and seldom needed

    width = network.scenario.n_data_subcarriers
    if imposed:
        led_of_user = optimal_even_binding(network)
        counts = np.bincount(led_of_user[led_of_user >= 0])
        if (counts % 2).any():
            return None
        if (counts <= 2 * width).all():
            return led_of_user
    # One binary for each visible link, then each LED's number of pairs.
    led, user = np.nonzero(network.visible)
    n_leds, links = network.n_leds, np.arange(len(led))
    ones = np.ones(len(led))
    per_user = sparse.coo_array((ones, (user, links)), (network.n_users, len(led) + n_leds))
    per_led = sparse.coo_array((ones, (led, links)), (n_leds, len(led)))
    places = sparse.hstack([per_led, -users_per_pair * sparse.eye_array(n_leds)])
    seen = network.visible.any(axis=0).astype(float)
    loss = np.log(network.snr.max(axis=0)[user] / network.snr[led, user])
    result = optimize.milp(
        np.append(loss.round(6), np.zeros(n_leds)),
        integrality=1,
        bounds=optimize.Bounds(0, np.append(ones, np.full(n_leds, width))),
        constraints=[
            optimize.LinearConstraint(per_user, seen, seen),
            optimize.LinearConstraint(places, 0 if imposed else -np.inf, 0),
        ],
        options={"mip_rel_gap": 1.0 if imposed else 0.0},  # with parity, any solution will do
    )
    if result.x is None:
        return None
    chosen = result.x[: len(led)] > 0.5
    led_of_user = np.full(network.n_users, -1)
    led_of_user[user[chosen]] = led[chosen]
    return led_of_user


def round_robin(network: Network, pairs: np.ndarray) -> np.ndarray:
    """An allocation in which each LED deals out all its subcarriers to its pairs in turn."""
    allocation = np.full((network.n_leds, network.scenario.n_data_subcarriers), -1)
    for led in np.unique(pairs[:, 0]):
        allocation[led] = np.resize(np.flatnonzero(pairs[:, 0] == led), allocation.shape[1])
    return allocation
