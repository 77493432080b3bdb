"""Step 1, binding users to LEDs: Eq. (10), and the even bindings of (14)–(15) and Algorithm 2."""

from typing import NamedTuple

import numpy as np

from .channel import lambertian_order
from .crowding import relieved
from .network import Network
from .support.seeds import Seed, random_stream

SCHEMES = ("not-imposed", "imposed")
BINDINGS = ("greedy", "optimal")
MAX_GREEDY_ITERATIONS = 1_000
MAX_MATCHED_USERS = 2_000


class Binding(NamedTuple):
    """Each user's LED (−1 if it sees none), and what Algorithm 2 spent on it."""

    led_of_user: np.ndarray
    iterations: int = 0
    fell_back: bool = False


def strongest_led(network: Network) -> np.ndarray:
    """Eq. (10): the LED of highest gain for each user, or −1 for a user who sees none."""
    power_w = network.scenario.electrical_w[:, None]  # beyond the paper, LEDs may differ in it
    strength = network.gains * np.sqrt(power_w / power_w.max())
    return np.where(network.visible.any(axis=0), strength.argmax(axis=0), -1)


def binding_costs(network: Network) -> np.ndarray:
    """(L, N) terms f₂/f₃ of Eq. (14); infinite where the user cannot see the LED."""
    visible = network.visible
    if network.users_m is not None and network.leds_placed:
        distance = np.linalg.norm(network.scenario.leds_m[:, None] - network.users_m, axis=2)
    else:
        # Under Eq. (1) the gain falls as d^−(m+3), and only ratios of distances matter.
        exponent = -1 / (lambertian_order(network.scenario.semi_angle_deg) + 3)
        distance = np.where(visible, network.gains, 1.0) ** exponent
    return np.where(visible, distance / distance.max(axis=0), np.inf)


def greedy_even_binding(
    network: Network, rng: np.random.Generator, independent: bool = False
) -> Binding:
    """Algorithm 2: move random users until every LED has an even number of them.

    A move stays if it does not worsen (odd LEDs, cost), compared in that order. If the iterations
    run out, the optimal even binding stands in and `fell_back` says so. `independent` is the other
    reading of line 5: any user and any LED, which may be the one that it has.
    """
    led_of_user = strongest_led(network)  # line 1
    counts = np.bincount(led_of_user[led_of_user >= 0], minlength=network.n_leds)  # line 2, (11)
    costs = binding_costs(network)
    iterations = 0
    while (counts % 2).any():  # lines 3 and 4, (15)
        if iterations == MAX_GREEDY_ITERATIONS or network.n_leds == 1:
            return Binding(optimal_even_binding(network), iterations, fell_back=True)
        iterations += 1
        if independent:  # line 5
            user = _any_of(led_of_user >= 0, rng)
            source = led_of_user[user]
            target = rng.integers(network.n_leds)
        else:
            source = _any_of(counts > 0, rng)
            user = _any_of(led_of_user == source, rng)
            target = (source + rng.integers(1, network.n_leds)) % network.n_leds
        was_odd = counts[source] % 2 + counts[target] % 2
        now_odd = 2 - was_odd  # line 6: the move flips both LEDs
        cost_change = costs[target, user] - costs[source, user]
        is_no_worse = now_odd < was_odd or (now_odd == was_odd and cost_change <= 1e-12)
        if is_no_worse and network.visible[target, user]:  # line 7
            led_of_user[user] = target
            counts[source] -= 1
            counts[target] += 1
    return Binding(led_of_user, iterations)


def _any_of(is_eligible: np.ndarray, rng: np.random.Generator) -> int:
    """The index of a random one of those that are eligible."""
    places = is_eligible.nonzero()[0]
    return places[rng.integers(len(places))]


def optimal_even_binding(network: Network) -> np.ndarray:
    """The minimum of (14) under (15); where none exists, the fewest odd LEDs.

    An even binding splits into couples that share an LED, and each couple may as well take its
    cheapest one. So this is a minimum-weight matching of the users, solved in polynomial time.
    """
    if network.n_users > MAX_MATCHED_USERS:
        raise ValueError(
            f"the optimal even binding takes n_users up to {MAX_MATCHED_USERS:,}, "
            f"got {network.n_users:,}"
        )
    import rustworkx  # slow to import, and seldom needed

    costs = binding_costs(network)
    graph: rustworkx.PyGraph = rustworkx.PyGraph()
    graph.add_nodes_from(range(network.n_users))
    for user in range(network.n_users):
        couple_costs = (costs[:, [user]] + costs[:, :user]).min(axis=0)
        partners = np.flatnonzero(np.isfinite(couple_costs)).tolist()
        # The library maximises whole-number weights, and a couple costs at most 2.
        for partner in partners:
            graph.add_edge(user, partner, round((3 - couple_costs[partner]) * 1e12))
    led_of_user = strongest_led(network)
    for couple in rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int):
        both = list(couple)
        led_of_user[both] = costs[:, both].sum(axis=1).argmin()
    return led_of_user


def bind(network: Network, scheme: str, binding: str, seed: Seed, pair_size: int = 2) -> Binding:
    """Step 1 of Algorithm 1. Only the imposed scheme needs more than Eq. (10).

    An LED that then has more pairs than subcarriers hands some of its users to other LEDs.
    """
    if scheme == "not-imposed":
        bound = Binding(strongest_led(network))
    elif binding == "optimal":
        bound = Binding(optimal_even_binding(network))
    else:
        bound = greedy_even_binding(network, random_stream(seed, "binding"))
    most_users = pair_size * network.scenario.n_data_subcarriers
    if np.bincount(bound.led_of_user + 1)[1:].max(initial=0) <= most_users:
        return bound
    fitted = relieved(bound.led_of_user, _costs_by_signal(network), most_users, scheme == "imposed")
    return bound._replace(led_of_user=fitted)


def _costs_by_signal(network: Network) -> np.ndarray:
    """The terms of Eq. (14), with each LED as far away as its signal makes it seem.

    In the paper's room that is its true distance. Elsewhere, a user may face away from a near LED.
    """
    exponent = 1 / (2 * (lambertian_order(network.scenario.semi_angle_deg) + 3))
    of_the_strongest = binding_costs(network)[network.snr.argmax(axis=0), range(network.n_users)]
    weaker_by = np.full(network.snr.shape, np.inf)
    np.divide(network.snr.max(axis=0), network.snr, out=weaker_by, where=network.visible)
    return of_the_strongest * weaker_by**exponent
