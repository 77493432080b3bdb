"""How well the room is lit, which no rate depends on."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core.channel import UP
from nomavlc_core.optics.blockage import checked_blockers
from nomavlc_core.optics.receivers import photodiode_gains
from nomavlc_core.scenario import Scenario, checked_users
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_SAMPLES

OFFICE_LX = 500  # EN 12464-1, as quoted by others


def illuminance(scenario: Scenario, points: ArrayLike, *, blockers: ArrayLike = ()) -> np.ndarray:
    """Lux on a level surface at each of some points.

    Each LED gives ι√P_e watts of light at `luminous_efficacy_lm_per_w`. Reflections count.

    Args:
        scenario: The room and its LEDs.
        points: Positions in metres: (n, 3), or (n, 2) at the receiver height.
        blockers: People who cast shadows, as rows of (x, y) or (x, y, radius, height) in metres.
            Default: none.

    >>> illuminance(Scenario(n_leds=1), [(2.5, 2.5)]).round(1).tolist()
    [60.4]
    """
    checks.instance("scenario", scenario, Scenario)
    points_m = checked_users(scenario, points, "points", MAX_SAMPLES)
    # The gain of a bare detector of one square metre is the share of the light that falls on one.
    bare = replace(scenario, fov_deg=90, concentrator=False, filter_gain=1, detector_area_m2=1)
    facing = np.broadcast_to(UP, points_m.shape)
    per_m2 = photodiode_gains(bare, points_m, facing, checked_blockers(scenario, blockers))
    optical_w = scenario.electrical_to_optical_ratio * np.sqrt(scenario.electrical_w)
    return scenario.luminous_efficacy_lm_per_w * (optical_w[:, None] * per_m2).sum(axis=0)
