"""Pairing each LED's users: D-NLUPA (Algorithm 3) and the rules it is compared with."""

from collections import defaultdict

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._seeds import Seed, random_stream
from .network import Network

PAIRINGS = ("d-nlupa", "nlupa", "random", "none")


def pair_users(network: Network, led_of_user: np.ndarray, pairing: str, seed: Seed) -> np.ndarray:
    """(P, 3) rows of LED, strong user and weak user (−1 for a user who is alone)."""
    rng = random_stream(seed, "pairing") if pairing == "random" else None
    gains = network.gains[led_of_user, np.arange(network.n_users)]
    users_of_led = defaultdict(list)
    for user in np.argsort(-gains, kind="stable").tolist():
        users_of_led[int(led_of_user[user])].append(user)
    rows = [
        (led, ranked[strong], ranked[weak] if weak >= 0 else -1)
        for led, ranked in sorted(users_of_led.items())
        if led >= 0
        for strong, weak in _paired_ranks(len(ranked), pairing, rng)
    ]
    return np.array(rows, dtype=np.int64).reshape(-1, 3)


def _paired_ranks(count: int, pairing: str, rng: np.random.Generator | None) -> list[tuple]:
    """Who goes with whom, by rank from the strongest."""
    if pairing == "none":
        return [(rank, -1) for rank in range(count)]
    half = count // 2
    ranks = rng.permutation(count).tolist() if rng else list(range(count))
    first, second, alone = ranks[:half], ranks[half : 2 * half], ranks[2 * half :]
    if pairing == "nlupa":
        second.reverse()
    couples = [(min(couple), max(couple)) for couple in zip(first, second, strict=True)]
    return couples + [(rank, -1) for rank in alone]


def checked_pairs(network: Network, pairs: ArrayLike) -> np.ndarray:
    """Anyone's pairs as a (P, 3) array, held to constraint (8) and the decoding order."""
    _checks.instance("network", network, Network)
    rows = _checks.index_array("pairs", pairs)
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise ValueError(f"pairs must have shape (P, 3): LED, strong, weak; got {rows.shape}")
    ends = (network.n_leds, network.n_users, network.n_users)
    for row in np.flatnonzero(((rows < (0, 0, -1)) | (rows >= ends)).any(axis=1))[:1]:
        raise ValueError(
            f"pairs[{row}] = {rows[row].tolist()} is out of range: the network has "
            f"{network.n_leds} LEDs and {network.n_users} users, and only the weak user may be -1"
        )
    members = rows[:, 1:]
    places = np.bincount(members[members >= 0], minlength=network.n_users)
    for user in np.flatnonzero((places > 1) | (places < network.visible.any(axis=0)))[:1]:
        raise ValueError(
            f"pairs lists user {user} {places[user]} times; by constraint (8) "
            "every user who sees an LED appears exactly once"
        )
    led, strong, weak = rows.T
    swapped = (weak >= 0) & (network.gains[led, weak] > network.gains[led, strong] * (1 + 1e-9))
    for row in np.flatnonzero(swapped)[:1]:
        raise ValueError(
            f"pairs[{row}] calls user {strong[row]} strong, "
            f"but user {weak[row]} has the higher gain from LED {led[row]}"
        )
    return rows
