"""Results of one drop that are not a solve, as functions of plain values, which can be cached."""

from typing import Any

from nomavlc_core import Network, Scenario
from nomavlc_core.support.seeds import Seed

from ..people.waypoints import random_waypoint
from ..solvers.sharing import time_share
from .mobility import Journey, reallocate


def ceiling(network: Network, seed: Seed, pairing: str = "d-nlupa", **sharing: Any) -> dict:
    """An experiment for `sweep`: the optimum of `time_share(network, **sharing)`.

    It chooses its own pairs, so `pairing` says only whether there are any: "none" is OFDMA.
    """
    if pairing == "none":
        sharing["cluster_size"] = 1
    schedule = time_share(network, **sharing)
    return {"min_rate_bps": schedule.min_rate_bps, "outage": schedule.outage}


def walk(scenario: Scenario, walking: dict[str, Any], solving: dict[str, Any]) -> Journey:
    """`reallocate(**solving)` along the tracks of `random_waypoint(**walking)`."""
    networks = (
        Network.from_positions(scenario, users) for users in random_waypoint(scenario, **walking)
    )
    return reallocate(networks, step_s=walking["step_s"], seed=walking["seed"], **solving)


def walk_summary(scenario: Scenario, walking: dict, solving: dict) -> dict[str, float]:
    """The summary of `walk`."""
    return walk(scenario, walking, solving).summary()
