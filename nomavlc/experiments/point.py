"""One point of a sweep: a room, and a method to solve it with."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core import Network, Solution
from nomavlc_core.optics.combining import check_signs
from nomavlc_core.pairing import is_served
from nomavlc_core.scenario import GEOMETRY, Scenario, checked_users, drop_users
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_USERS
from nomavlc_core.support.checks.shapes import weights_array
from nomavlc_core.support.seeds import Seed

from ..solvers.exact.solver import Exact, check_reach
from ..solvers.own_functions import errors_name
from ..solvers.protocol import Method
from ..solvers.solve import make_pairs, method_of, solve
from .surroundings import Surroundings

DEFAULT_USERS = 20
_RATE_LIKE_WEIGHT = 1_000  # if even the lowest is this large, the weights are demands in bit/s
Placer = Callable[[Scenario, int, Seed], ArrayLike]


def _field_names(kind: type) -> list[str]:
    return [field.name for field in fields(kind)]


# The names that a sweep can vary or fix.
ROOM_OPTIONS = ["n_users", "users", "gains", *_field_names(Scenario), *_field_names(Surroundings)]
SOLVE_OPTIONS = ["start", "weights", *_field_names(Method)]
OPTIONS = ROOM_OPTIONS + SOLVE_OPTIONS

# These act only through Eq. (1), and so have no say where the gains are given.
_GEOMETRY = GEOMETRY | set(_field_names(Surroundings))


@dataclass(frozen=True, eq=False)
class Point:
    """Everything that decides a drop's result, apart from the drop's index."""

    scenario: Scenario
    n_users: int
    method: Method
    surroundings: Surroundings
    seed: int
    users_m: np.ndarray | Placer | None = None
    gains: np.ndarray | None = None
    start: Solution | None = None
    weights: np.ndarray | None = None

    @classmethod
    def from_options(cls, scenario: Scenario, options: Mapping[str, Any], seed: int) -> "Point":
        """A checked point: the scenario and the defaults, changed by `options`."""
        scenario = replace(scenario, **_fields_in(options, Scenario))
        if "sic" in options:  # `replace` takes the scenario's own default for no choice
            scenario = replace(scenario, sic=str(options["sic"]))
        if options.get("n_leds", scenario.n_leds) != scenario.n_leds:
            raise ValueError(f"n_leds={options['n_leds']} contradicts led_positions_m")

        user_counts = {}
        users, gains = options.get("users"), None
        if "n_users" in options:
            user_counts["n_users"] = checks.integer("n_users", options["n_users"], 1, MAX_USERS)
        if users is not None and not callable(users):
            users = checked_users(scenario, users)
            user_counts["users"] = len(users)
        if options.get("gains") is not None:
            gains = Network.from_gains(scenario, options["gains"]).gains
            user_counts["gains"] = gains.shape[1]
            unused = ["users=f"] if callable(users) else sorted(_GEOMETRY & options.keys())
            if unused:
                raise ValueError(
                    f"{unused[0]} would have no effect, since gains= fixes the channel"
                )
        if len(set(user_counts.values())) > 1:
            raise ValueError(f"these disagree on the number of users: {user_counts}")
        n_users = max(user_counts.values(), default=DEFAULT_USERS)

        method = method_of(**_fields_in(options, Method))
        method.check(scenario, n_users)
        surroundings = Surroundings(**_fields_in(options, Surroundings))
        check_signs(surroundings.combining, surroundings.photodiodes, method.comp)
        start = options.get("start")
        weights = weights_array(options.get("weights"), n_users)
        refuse_rates_as_weights(weights)
        return cls(scenario, n_users, method, surroundings, seed, users, gains, start, weights)

    def check_drops(self, realizations: range) -> None:
        """Refuse a drop in which more LEDs have users than the exact solver can take."""
        if not isinstance(self.method.solver, Exact):
            return
        try:
            check_reach(self.scenario.n_leds, self.scenario)
        except ValueError:  # only then do we need to look at the drops
            for realization in realizations:
                seed = (self.seed, realization)
                pairs = make_pairs(self.network(realization), seed=seed, **vars(self.method))
                if leds_in_use := set(pairs[is_served(pairs, self.method.scheme), 0]):
                    check_reach(len(leds_in_use), self.scenario)

    def network(self, realization: int) -> Network:
        """The room of one realization. Its users are dropped unless they are fixed."""
        scenario = self.scenario
        seed = (self.seed, realization)
        users_m = self._placed_by(self.users_m, seed) if callable(self.users_m) else self.users_m
        if self.gains is not None:
            leds_placed = scenario.led_positions_m is not None
            return Network(scenario, self.gains, users_m, leds_placed=leds_placed)
        if users_m is None:
            users_m = drop_users(scenario, self.n_users, seed)
        keywords = self.surroundings.sample(scenario, users_m, seed)
        return Network.from_positions(scenario, users_m, **keywords)

    def _placed_by(self, place: Placer, seed: Seed) -> np.ndarray:
        returned = place(self.scenario, self.n_users, seed)
        with errors_name("users", place, "wrong positions"):
            users_m = checked_users(self.scenario, returned)
            if len(users_m) != self.n_users:
                raise ValueError(f"there are {len(users_m)}, but n_users is {self.n_users}")
        return users_m

    def solution(self, realization: int, network: Network | None = None) -> Solution:
        """Solve one realization. Its network is built here, unless the caller has it already."""
        if network is None:
            network = self.network(realization)
        seed = (self.seed, realization)
        return solve(
            network, **vars(self.method), weights=self.weights, seed=seed, start=self.start
        )


def refuse_rates_as_weights(weights: ArrayLike | None) -> None:
    """Tables give rate ÷ weight in bit/s, which holds only if the weights have no unit."""
    if weights is not None and checks.finite_array("weights", weights).min() >= _RATE_LIKE_WEIGHT:
        raise ValueError(
            "weights look like rates, but must be pure numbers for rate ÷ weight to be in bit/s. "
            "Pass weights / weights.min(), which gives the same allocations"
        )


def _fields_in(options: Mapping[str, Any], kind: type) -> dict[str, Any]:
    return {name: options[name] for name in _field_names(kind) if name in options}
