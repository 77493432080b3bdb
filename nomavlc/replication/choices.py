"""What the paper leaves open. A *reading* of the paper makes each of these choices."""

import itertools
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from nomavlc_core import Scenario
from nomavlc_core.annealing import EVALUATIONS

from ..solvers.search import Annealing, Tabu
from ..solvers.search.variants import OtherAnnealing, OtherTabu


class Choice(NamedTuple):
    """The value that is not our default, and a clause for each of the two."""

    other: Any
    ours_in_words: str
    other_in_words: str


CHOICES = {
    "idle_subcarriers": Choice(
        "never", "an LED may leave a subcarrier unused", "no subcarrier is left unused"
    ),
    "binding": Choice(
        "optimal", "Algorithm 2 stops at its first even binding", "the binding minimises Eq. (14)"
    ),
    "led_layout": Choice(
        "equal gaps",
        "the LEDs hang at the centres of their cells",
        "the LEDs are as far from the walls as from one another",
    ),
    "receiver_height_m": Choice(
        0.85, "the receivers lie on the floor", "the receivers are on desks"
    ),
    "spread_limit": Choice(1.0, "C in Eq. (26) is 0.5", "C in Eq. (26) is 1"),
    "noma_interference": Choice(
        "physical", "Eq. (4) is as printed", "Eq. (4) uses the weak user's own gain"
    ),
    "subcarriers": Choice(
        "any of K",
        "all LEDs share the same K/2−1 subcarriers",
        "each LED picks its subcarriers from all K",
    ),
    "small_spread": Choice(
        "rewarded", "Eq. (27) ignores a spread below C", "Eq. (27) rewards a spread below C"
    ),
    "new_best": Choice(
        "only recorded",
        "Algorithm 5 moves to a new best solution",
        "Algorithm 5 only records a new best solution",
    ),
    "binding_draw": Choice(
        "independent",
        "Algorithm 2 draws two different LEDs",
        "Algorithm 2 draws a user and an LED independently",
    ),
    "tabu_list": Choice(
        "ordered",
        "the tabu list ignores the subcarriers' order",
        "the tabu list tells the subcarriers apart",
    ),
    "outages": Choice(
        "left out", "an outage counts as a rate of zero", "outages are left out of the mean"
    ),
    "angles": Choice("narrow", "the angles span a wide range", "the angles span only 20°"),
    "closeness": Choice("ratio", "a gap is measured in Mbit/s", "a gap is measured as a ratio"),
}
CROSSED = list(CHOICES)[:4]
# These change how a claim is judged, or only the binding's own claims, and so no curve.
NOT_DRAWN = ["binding_draw", "outages", "angles", "closeness"]


@dataclass(frozen=True)
class Reading:
    """One value for each of `CHOICES`. The defaults are ours."""

    idle_subcarriers: str = "allowed"
    binding: str = "greedy"
    led_layout: str = "cell centres"
    receiver_height_m: float = 0.0
    spread_limit: float = 0.5
    noma_interference: str = "paper"
    subcarriers: str = "shared"
    small_spread: str = "ignored"
    new_best: str = "moved to"
    binding_draw: str = "two LEDs"
    tabu_list: str = "any order"
    outages: str = "zero"
    angles: str = "wide"
    closeness: str = "Mbit/s"

    @property
    def departures(self) -> dict[str, Any]:
        """The choices that differ from ours."""
        return {name: value for name, value in asdict(self).items() if value != OURS[name]}

    def room(self, scenario: Scenario | None = None) -> Scenario:
        """A scenario, by default the paper's, with whatever this reading changes in it."""
        scenario = scenario or Scenario()
        changes: dict[str, Any] = {"sic": "assumed"}  # as the paper does, under either interference
        for name in "receiver_height_m", "noma_interference":
            if name in self.departures:
                given = getattr(scenario, name)
                changes[name] = self.departures[name]
                if given not in (OURS[name], changes[name]):
                    raise ValueError(
                        f"this reading has {name}={changes[name]!r}, but {given!r} was given too"
                    )
        if self.led_layout == "equal gaps":
            side = round(scenario.n_leds**0.5)
            fractions = np.arange(1, side + 1) / (side + 1)
            xs_m, ys_m = fractions * scenario.room_length_m, fractions * scenario.room_width_m
            changes["led_positions_m"] = list(itertools.product(xs_m, ys_m))
        return replace(scenario, **changes)

    def annealing(self, evaluations: int = EVALUATIONS) -> Annealing:
        """The settings of annealing."""
        any_of_k = self.subcarriers == "any of K"
        moves_to_best = self.new_best == "moved to"
        if any_of_k or not moves_to_best:
            variant: dict[str, Any] = {"any_of_k": any_of_k, "moves_to_best": moves_to_best}
            return OtherAnnealing(evaluations, **variant, **self._search_settings)
        return Annealing(evaluations, **self._search_settings)

    def tabu(self, evaluations: int = EVALUATIONS) -> Tabu:
        """The settings of tabu search."""
        any_of_k = self.subcarriers == "any of K"
        ordered = self.tabu_list == "ordered"
        if any_of_k or ordered:
            variant: dict[str, Any] = {"any_of_k": any_of_k, "ordered": ordered}
            return OtherTabu(evaluations, **variant, **self._search_settings)
        return Tabu(evaluations, **self._search_settings)

    @property
    def _search_settings(self) -> dict[str, Any]:
        # Eq. (27) as printed takes off P₂ (spread − C) even where that is negative. But for the
        # constant P₂ C, which no search notices, that is our objective with C = 0.
        spread_limit = 0.0 if self.small_spread == "rewarded" else self.spread_limit
        return {"spread_limit": spread_limit, "idle": self.idle_subcarriers == "allowed"}

    def __str__(self) -> str:
        if not self.departures:
            return "our default reading"
        return f"the reading in which {in_words(self.departures)}"


OURS = asdict(Reading())


def in_words(choices: dict[str, Any]) -> str:
    """Some choices as clauses, joined into one."""
    clauses = []
    for name, value in choices.items():
        choice = CHOICES[name]
        clauses.append(choice.ours_in_words if value == OURS[name] else choice.other_in_words)
    if len(clauses) <= 2:
        return " and ".join(clauses)
    return f"{', '.join(clauses[:-1])}, and {clauses[-1]}"


def all_readings() -> dict[str, Reading]:
    """By name: every combination of the crossed choices, and then each other choice alone."""
    both_values = [(OURS[name], CHOICES[name].other) for name in CROSSED]
    changes = [dict(zip(CROSSED, each, strict=True)) for each in itertools.product(*both_values)]
    changes += [{name: choice.other} for name, choice in CHOICES.items() if name not in CROSSED]
    return {f"R{number:02}": Reading(**each) for number, each in enumerate(changes, 1)}
