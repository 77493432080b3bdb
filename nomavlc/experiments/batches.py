"""Time sharing as an experiment for `sweep`."""

from typing import Any

from nomavlc_core import Network
from nomavlc_core.support.seeds import Seed

from ..solvers.sharing import time_share


def time_shared(network: Network, seed: Seed, pairing: str = "d-nlupa", **sharing: Any) -> dict:
    """An experiment for `sweep`: the optimum of `time_share(network, **sharing)`.

    It chooses its own pairs, so `pairing` says only whether there are any: "none" is OFDMA.
    """
    if pairing == "none":
        sharing["cluster_size"] = 1
    schedule = time_share(network, **sharing)
    return {"min_rate_bps": schedule.min_rate_bps, "outage": schedule.outage}
