"""Rates of joint transmission that clipping cannot overturn."""

from dataclasses import replace

import numpy as np

from nomavlc_core import Network
from nomavlc_core.optics.clipping import with_clipping


def with_worst_distortion(network: Network) -> Network:
    """The network if all the LEDs' distortions add in amplitude, as when they send one signal.

    They can add up to no more than that. The distortion is folded into the gains.
    """
    scenario = network.scenario
    if not scenario.clipping:
        return network
    unclipped = replace(network, scenario=replace(scenario, clipping=False))
    team_snr = np.sqrt(unclipped.snr).sum(axis=0, keepdims=True) ** 2
    clipped_snr = with_clipping(scenario, team_snr)
    kept = np.divide(clipped_snr, team_snr, out=np.ones_like(team_snr), where=team_snr > 0)
    return unclipped.with_gains(network.gains * np.sqrt(kept))
