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


def binding_costs(network: Network, by_signal: bool = False) -> np.ndarray:
    """(L, N) terms f₂/f₃ of Eq. (14); infinite where the user cannot see the LED.

    `by_signal` puts each LED as far away as its signal makes it seem. In the paper's room that is
    its true distance. Elsewhere, a user may face away from a near LED.
    """
    # Under Eq. (1) the gain falls as d^−(m+3), and only ratios of distances matter.
    exponent = -1 / (lambertian_order(network.scenario.semi_angle_deg) + 3)
    if network.users_m is not None and network.leds_placed:
        distance = np.linalg.norm(network.scenario.leds_m[:, None] - network.users_m, axis=2)
    else:
        distance = np.where(network.visible, network.gains, 1.0) ** exponent
    costs = distance / distance.max(axis=0)
    if by_signal:
        seeming = np.where(network.visible, network.snr, 1.0) ** (exponent / 2)
        strongest = network.snr.argmax(axis=0), range(network.n_users)
        costs = costs[strongest] * seeming / seeming[strongest]
    return np.where(network.visible, costs, np.inf)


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
            user = rng.choice(np.flatnonzero(led_of_user >= 0))
            source = led_of_user[user]
            target = rng.integers(network.n_leds)
        else:
            source = rng.choice(np.flatnonzero(counts))
            user = rng.choice(np.flatnonzero(led_of_user == source))
            target = (source + rng.integers(1, network.n_leds)) % network.n_leds
        n_odd = counts[source] % 2 + counts[target] % 2  # line 6: the move flips both LEDs
        cost_change = costs[target, user] - costs[source, user]
        is_no_worse = n_odd == 2 or (n_odd == 1 and cost_change <= 1e-12)
        if is_no_worse and network.visible[target, user]:  # line 7
            led_of_user[user] = target
            counts[source] -= 1
            counts[target] += 1
    return Binding(led_of_user, iterations)


def optimal_even_binding(network: Network) -> np.ndarray:
    """The minimum of (14) under (15); where none exists, the cheapest with the fewest odd LEDs.

    Users start at their cheapest LEDs, and chains of moves join the odd LEDs two by two. If that
    moves a user twice, we try again with that user *loose*: a chain may start there, but not pass.
    """
    costs = binding_costs(network)
    cheapest = np.where(network.visible.any(axis=0), costs.argmin(axis=0), -1)
    added = costs - costs.min(axis=0, initial=1) + 1e-15  # a sparse graph would drop a zero
    is_loose = np.zeros(network.n_users, bool)
    while True:
        links = (cheapest == np.arange(network.n_leds)[:, None]) & ~is_loose
        _flip_cheapest_chains(links, added, is_loose)
        if links.sum(axis=0).max() <= 1:
            return np.where(links.any(axis=0), links.argmax(axis=0), cheapest)
        is_loose |= links.sum(axis=0) > 1


def _flip_cheapest_chains(links: np.ndarray, added: np.ndarray, is_loose: np.ndarray) -> None:
    """Match the odd LEDs and loose users by shortest paths, in a graph of LEDs and then users."""
    import rustworkx  # these are slow to import, and seldom needed
    from scipy import sparse

    into_users = sparse.coo_array(np.where(is_loose, np.inf, added))
    graph = sparse.block_array([[None, into_users], [added.T, None]])
    ends = np.flatnonzero(np.append(links.sum(axis=1) % 2, is_loose))
    lengths, previous = sparse.csgraph.dijkstra(graph, indices=ends, return_predecessors=True)
    to_leds = lengths[:, : len(links)]
    between = np.array([(one + to_leds).min(axis=1) for one in to_leds], ndmin=2)
    couples = rustworkx.PyGraph.from_adjacency_matrix(np.round(-1e12 * between), -np.inf)
    for couple in rustworkx.max_weight_matching(couples, max_cardinality=True, weight_fn=int):
        for end in couple:
            node = to_leds[list(couple)].sum(axis=0).argmin()  # the LED where the two meet
            while node != ends[end]:
                led, user_node = sorted([node, previous[end, node]])
                links[led, user_node - len(links)] ^= True
                node = previous[end, node]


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
    costs = binding_costs(network, by_signal=True)
    fitted = relieved(bound.led_of_user, costs, most_users, scheme == "imposed")
    return bound._replace(led_of_user=fitted)
