"""Step 2, pairing each LED's users: D-NLUPA (Algorithm 3) and the rules it is compared with."""

import numpy as np

from .network import Network
from .support.seeds import Seed, random_stream

PAIRINGS = ("d-nlupa", "nlupa", "random", "none")


def d_nlupa(ranked: list[int], size: int = 2) -> list[list[int]]:
    """Algorithm 3: of n users, strongest first, user j goes with user j + n/2.

    The weakest is alone if n is odd. Larger clusters take every ⌊n/size⌋-th user in the same way.

    >>> d_nlupa([0, 1, 2, 3, 4])
    [[0, 2], [1, 3], [4]]
    """
    count = len(ranked) // size
    clusters = [ranked[j : count * size : count] for j in range(count)]  # lines 2–5
    left = ranked[count * size :]  # lines 6–7
    if left:
        clusters.append(left)
    return clusters


def pair_users(
    network: Network, led_of_user: np.ndarray, pairing: str, seed: Seed, size: int = 2
) -> np.ndarray:
    """(P, 1 + size) rows, sorted by LED: the LED, the strong user, and the weak user or −1."""
    rng = random_stream(seed, "pairing") if pairing == "random" else None
    gains = network.gains[led_of_user, np.arange(network.n_users)]
    strongest_first = np.argsort(-gains, kind="stable")  # line 1
    rows = []
    for led in np.unique(led_of_user[led_of_user >= 0]).tolist():
        ranked = strongest_first[led_of_user[strongest_first] == led].tolist()
        for ranks in _paired_ranks(len(ranked), pairing, size, rng):
            users = [ranked[rank] for rank in sorted(ranks)]
            empty_places = [-1] * (size - len(users))
            rows.append([led, *users, *empty_places])
    return np.array(rows, dtype=np.int64).reshape(-1, 1 + size)


def _paired_ranks(
    n_users: int, pairing: str, size: int, rng: np.random.Generator | None
) -> list[list[int]]:
    """Which of an LED's users go together, by rank. Each rule is D-NLUPA on some order of them."""
    ranks = list(range(n_users)) if rng is None else rng.permutation(n_users).tolist()
    if pairing == "none":
        return d_nlupa(ranks, size=1)
    if pairing == "nlupa":  # the weak users come in reverse, so the strongest meets the weakest
        n_clusters = n_users // size
        for place in range(1, size, 2):
            at_this_place = slice(place * n_clusters, (place + 1) * n_clusters)
            ranks[at_this_place] = ranks[at_this_place][::-1]
    return d_nlupa(ranks, size)


def is_served(pairs: np.ndarray, scheme: str) -> np.ndarray:
    """(P,). Where no even binding exists, the imposed scheme cannot serve the users left over."""
    if scheme == "imposed":
        return pairs[:, -1] >= 0
    return np.ones(len(pairs), bool)


def leds_of_users(pairs: np.ndarray, n_users: int) -> np.ndarray:
    """The binding that some pairs imply: each user's LED, or −1 for one who is in no pair."""
    led_of_user = np.full(n_users, -1)
    rows, places = np.nonzero(pairs[:, 1:] >= 0)
    led_of_user[pairs[rows, 1 + places]] = pairs[rows, 0]
    return led_of_user
