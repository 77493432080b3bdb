"""A walk as a series of networks, and the rates of plans that need no search."""

from dataclasses import replace

import numpy as np

from nomavlc_core import Network, Scenario
from nomavlc_core.support.seeds import Seed

from ..people.holding import sample_normals
from .handover import towards_holders
from .lightings import rate_bps


def with_walkers(room: Scenario, devices_m: np.ndarray, bodies: np.ndarray, seed: Seed) -> Network:
    """One moment of a walk. Bodies cast shadows, and each device leans towards its user.

    The same seed gives each user the same tilt at every moment.
    """
    tilts = sample_normals(len(devices_m), "walking", seed)
    normals = towards_holders(tilts, devices_m[None], bodies[None])[0]
    return Network.from_positions(room, devices_m, normals=normals, blockers=bodies)


def in_turns_bps(room: Scenario, gains: np.ndarray) -> float:
    """The lowest rate if N users have the whole band for equal turns, each at its one gain."""
    # Lamps that send one signal also clip alike, so they act as one lamp.
    one_lamp = replace(room, n_leds=1)
    snr = Network.from_gains(one_lamp, [gains]).snr.min()
    return float(rate_bps(room, snr) / len(gains))
