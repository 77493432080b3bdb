"""The tilt, photodiodes and bodies that a sweep can add to each drop."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nomavlc_core import Scenario
from nomavlc_core.optics.combining import COMBININGS
from nomavlc_core.optics.orientation import MAX_PHOTODIODES
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_USERS
from nomavlc_core.support.seeds import Seed

from ..people.holding import ORIENTATIONS, multi_directional, sample_normals
from ..people.standing import sample_blockers


@dataclass(frozen=True)
class Surroundings:
    """The defaults are the paper's: upright single photodiodes in an empty room."""

    orientation: str = "upright"
    photodiodes: int = 1
    own_bodies: bool = False
    blockers: int = 0  # bystanders
    combining: str = "select"

    def __post_init__(self) -> None:
        checks.choice("orientation", self.orientation, ORIENTATIONS)
        checks.integer_field(self, "photodiodes", 1, MAX_PHOTODIODES)
        checks.choice("combining", self.combining, COMBININGS)
        checks.flag("own_bodies", self.own_bodies)
        blockers = checks.integer("blockers (a number of bystanders)", self.blockers, 0, MAX_USERS)
        object.__setattr__(self, "blockers", blockers)

    def sample(self, scenario: Scenario, users_m: np.ndarray, seed: Seed) -> dict[str, Any]:
        """The keywords of `Network.from_positions` for one drop."""
        keywords: dict[str, Any] = {"combining": self.combining}
        if self.orientation != "upright" or self.photodiodes > 1:
            normals = sample_normals(len(users_m), self.orientation, seed)
            keywords["normals"] = multi_directional(normals, self.photodiodes)
        if self.own_bodies or self.blockers:
            # The same seed puts each body on the side that its device tilts towards.
            keywords["blockers"] = sample_blockers(
                scenario,
                users_m,
                self.blockers,
                own_bodies=self.own_bodies,
                seated=self.orientation == "sitting",
                seed=seed,
            )
        return keywords
