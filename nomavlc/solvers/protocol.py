"""The options of `solve`, what every solver is given, and how it is called."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from nomavlc_core import Network, Scenario, Solution
from nomavlc_core.binding import BINDINGS, SCHEMES
from nomavlc_core.constraints import check_model_for_comp, lent_cells
from nomavlc_core.pairing import PAIRINGS, is_served
from nomavlc_core.sinr import RateModel, rate_model
from nomavlc_core.solution import build_solution
from nomavlc_core.solve import check_users
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_CLUSTER_SIZE
from nomavlc_core.support.seeds import Seed, random_stream

from .features import check_supported, features_of
from .own_steps import BindingFunction, PairingFunction, PowerFunction


@dataclass(frozen=True, kw_only=True)
class Method:
    """How to solve. `solve` documents these options."""

    scheme: str = "not-imposed"
    binding: str | BindingFunction = "greedy"
    pairing: str | PairingFunction = "d-nlupa"
    cluster_size: int = 2
    comp: bool = False
    power: PowerFunction | None = None
    solver: "Solver"

    def __post_init__(self) -> None:
        checks.choice("scheme", self.scheme, SCHEMES)
        if not callable(self.binding):
            checks.choice("binding", self.binding, BINDINGS)
        if not callable(self.pairing):
            checks.choice("pairing", self.pairing, PAIRINGS)
        checks.integer_field(self, "cluster_size", 1, MAX_CLUSTER_SIZE)
        object.__setattr__(self, "comp", checks.flag("comp", self.comp))
        if self.power is not None and not callable(self.power):
            raise TypeError(
                "power must be a function f(network, pairs, rng) that returns the shares, or None "
                f"for the bisection; got {self.power!r}. The LEDs' power is power_dbm"
            )
        if self.power is not None and not self.solver.takes_power_rule:
            raise ValueError(
                f"{self._solver_in_words} chooses the shares itself, so it "
                "cannot take power=; use annealing, tabu or a solver of your own"
            )
        if self.scheme == "imposed" and self.pairing == "none":
            raise ValueError("pairing='none' leaves every user alone; scheme='imposed' forbids it")
        if self.scheme == "imposed" and self.cluster_size != 2:
            raise ValueError(
                f"scheme='imposed' is defined for pairs, not for cluster_size={self.cluster_size}"
            )

    @property
    def most_members(self) -> int:
        """How many users may share a subcarrier."""
        return 1 if self.pairing == "none" else self.cluster_size

    @property
    def _solver_in_words(self) -> str:
        return f"solver={type(self.solver).__name__.lower()!r}"

    def check(self, scenario: Scenario, n_users: int) -> None:
        """Refuse a network that this method cannot solve."""
        check_users(self.scheme, n_users)
        check_model_for_comp(scenario, self.comp)
        features = features_of(scenario, self.cluster_size, self.comp)
        supported = [name for name in features if self.solver.supports(name)]
        check_supported(self._solver_in_words, supported, features)
        self.solver.check(scenario, n_users, self)


@dataclass(frozen=True)
class Problem:
    """A network after steps 1 and 2 of Algorithm 1, and the options of `solve`."""

    network: Network
    all_pairs: np.ndarray
    method: Method
    seed: Seed
    trace: bool = False
    start: Solution | None = None
    weights: np.ndarray | None = None
    shares: np.ndarray | None = None  # for `pairs`, from a power rule; otherwise the bisection's

    def __post_init__(self) -> None:
        left_over = np.bincount(self.all_pairs[~self._is_served, 0])
        if (left_over > 1).any():
            led = np.argmax(left_over > 1)
            raise ValueError(
                f"pairing leaves {left_over[led]} users of LED {led} alone; scheme='imposed' "
                "forbids it"
            )

    @property
    def _is_served(self) -> np.ndarray:
        return is_served(self.all_pairs, self.method.scheme)

    @property
    def pairs(self) -> np.ndarray:
        """The pairs to allocate subcarriers to, sorted by LED."""
        return self.all_pairs[self._is_served]

    @property
    def model(self) -> RateModel:
        """What the rates depend on."""
        return rate_model(self.network, self.method.comp, self.weights)

    @property
    def all_idle(self) -> np.ndarray:
        """The allocation that serves nobody."""
        return np.full((self.network.n_leds, self.network.scenario.n_data_subcarriers), -1)

    def rng(self) -> np.random.Generator:
        """The solver's random numbers, from their start."""
        return random_stream(self.seed, "search")

    def without_lending(self, pairs: np.ndarray, allocation: np.ndarray) -> np.ndarray:
        """Unless `comp` allows it, a subcarrier that an LED lends to another's pair falls idle."""
        if self.method.comp:
            return allocation
        return np.where(lent_cells(pairs, allocation), -1, allocation)

    def solution(self, allocation: np.ndarray, pairs: np.ndarray | None = None) -> Solution:
        """What an allocation earns. `pairs` may put our pairs' members in another order."""
        served = self.pairs if pairs is None else pairs
        left_over = self.all_pairs[~self._is_served]
        shares = self.shares
        if shares is not None:
            shares = np.vstack([shares, left_over[:, 1:] >= 0])  # each of them is alone
        all_pairs = np.vstack([served, left_over])
        return build_solution(self.network, all_pairs, allocation, shares, self.weights)

    def solution_with(self, pairs: np.ndarray, allocation: np.ndarray) -> Solution:
        """What other pairs than ours earn, at the best shares."""
        return build_solution(self.network, pairs, allocation, weights=self.weights)


class Solver:
    """The protocol. `solve` is all that a solver must have."""

    can_start_warm: ClassVar[bool] = False
    takes_power_rule: ClassVar[bool] = False

    def supports(self, feature: str) -> bool:
        """Whether it can handle a model that has this feature; see `features.py`."""
        return False

    def check(self, scenario: Scenario, n_users: int, method: Method) -> None:
        """Refuse, by name, a size that this solver cannot handle."""

    def solve(self, problem: Problem) -> Solution:
        """Allocate subcarriers and power."""
        raise NotImplementedError

    def can_trace(self) -> bool:
        """Whether it can record its progress."""
        return False

    def on_budget(self, fraction: float, n_users: int) -> "Solver":
        """The same solver with this fraction of its evaluations, if it counts them."""
        return self
