"""The drops that the claims are judged on: each figure's sweep, under one reading."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from nomavlc_core import Network, Scenario, evaluate
from nomavlc_core.binding import greedy_even_binding, optimal_even_binding, strongest_led
from nomavlc_core.support.seeds import Seed, random_stream

from ..experiments.sweep import sweep
from ..plots.style import value_label
from ..solvers.solve import solve
from . import claims, verdicts
from .choices import Reading

_NARROW_ANGLES_DEG = {"semi_angle_deg": [50, 60, 70], "fov_deg": [65, 75, 85]}
# The values that the figures draw along each axis.
GRID: dict[str, list[int]] = {
    "n_users": [10, 20, 30, 40],
    "n_leds": [4, 9],
    "n_subcarriers": [16, 32],
    "semi_angle_deg": [30, 40, 50, 60, 70, 80],
    "fov_deg": [45, 55, 65, 75, 85],
    "power_dbm": [30, 35, 40, 45, 50, 55],
    "room_height_m": [3, 5, 7, 9],
}
_DEFAULT_POINT = {"n_leds": 4, "n_users": 20, "power_dbm": 35, "room_height_m": 3}
_DEFAULT_POINT |= {"semi_angle_deg": 60, "fov_deg": 85}


@dataclass(frozen=True)
class Trials:
    """Each figure's sweep, for one reading of the paper and one number of drops.

    `compute` has the cache and the scheduler of `sweep`.
    """

    reading: Reading
    drops: int
    compute: dict[str, Any] = field(default_factory=dict)

    def rates(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table's rates by drop, with outages counted as the reading says."""
        return verdicts.by_drop(table, self.reading.outages)

    def both_searches(self) -> pd.DataFrame:
        """Fig. 3."""
        searches = {"annealing": self.reading.annealing(), "tabu": self.reading.tabu()}
        return self._four_curves({"n_users": GRID["n_users"], "solver": searches})

    def annealing_runs(self) -> pd.DataFrame:
        """Fig. 4: how each run goes."""
        annealing = self.reading.annealing()
        # Eq. (27) as printed is our objective with C = 0, plus the constant P₂C. We add that back,
        # so that the objective has the right sign. Under any other reading the offset is zero.
        offset = annealing.spread_penalty * (self.reading.spread_limit - annealing.spread_limit)
        return self._both_schemes(
            {}, experiment=one_annealing_run, solver=annealing, constant_mbps=offset, n_users=10
        )

    def annealing_and_optimum(self) -> pd.DataFrame:
        """Fig. 4: where each run ends, and the best that it could have found."""
        may_idle = self.reading.idle_subcarriers == "allowed"
        exact = "exact" if may_idle else best_without_idling
        over = {"solver": {"annealing": self.reading.annealing(), "exact": exact}}
        return self._both_schemes(over, n_users=10)

    def bindings(self, user_counts: list[int], binding: str = "greedy") -> pd.DataFrame:
        """Fig. 5."""
        independent = self.reading.binding_draw == "independent"
        over = {"n_users": user_counts}
        return self.sweep(
            over, experiment=moves_of_binding, binding=binding, independent=independent
        )

    def users(self) -> pd.DataFrame:
        """Fig. 6."""
        over = {"n_users": GRID["n_users"]}
        tables = {n_leds: self._four_curves(over, n_leds) for n_leds in GRID["n_leds"]}
        return pd.concat(tables, names=["n_leds"]).reset_index("n_leds")

    def along(self, column: str) -> pd.DataFrame:
        """Figs. 7 to 10, each by the column on its horizontal axis."""
        grid = GRID | _NARROW_ANGLES_DEG if self.reading.angles == "narrow" else GRID
        return self._four_curves({column: grid[column]})

    def every_point(self) -> pd.DataFrame:
        """Figs. 6 to 10. They all have the default room, which is kept once."""
        columns = "semi_angle_deg", "fov_deg", "power_dbm", "room_height_m"
        tables = [self.users(), *map(self.along, columns)]
        table = pd.concat(tables).fillna(_DEFAULT_POINT).drop_duplicates()
        changed = table[list(_DEFAULT_POINT)]
        table.insert(0, "room", [_changes_in_words(row) for row in changed.to_dict("records")])
        return table.drop(columns=list(_DEFAULT_POINT))

    def sweep(self, over: dict, n_leds: int = 4, **options: Any) -> pd.DataFrame:
        """Any sweep in the reading's room."""
        room = self.reading.room(Scenario(n_leds=n_leds))
        return sweep(room, over, realizations=self.drops, progress=False, **self.compute, **options)

    def _four_curves(self, over: dict, n_leds: int = 4) -> pd.DataFrame:
        options: dict[str, Any] = {"extra": ["active_subcarriers", "binding_fell_back"]}
        if "solver" not in over:
            options["solver"] = self.reading.annealing()
        return self._both_schemes(
            over | {"n_subcarriers": GRID["n_subcarriers"]}, n_leds=n_leds, **options
        )

    def _both_schemes(self, over: dict, **options: Any) -> pd.DataFrame:
        """Only the imposed scheme depends on the binding, so the other is solved once for both."""
        bindings = {"not-imposed": "greedy", "imposed": self.reading.binding}
        tables = [
            self.sweep(over | {"scheme": [scheme]}, binding=binding, **options)
            for scheme, binding in bindings.items()
        ]
        return pd.concat(tables, ignore_index=True)


def _changes_in_words(point: dict) -> str:
    changed = [name for name, value in point.items() if value != _DEFAULT_POINT[name]]
    return ", ".join(value_label(name, point[name]) for name in changed)


def one_annealing_run(
    network: Network, seed: Seed, constant_mbps: float, **options: Any
) -> dict[str, bool]:
    """How one run goes, with a constant added to its objective."""
    trace = solve(network, seed=seed, trace=True, **options).trace
    assert trace is not None
    return claims.summary_of_trace(trace + constant_mbps)


def moves_of_binding(network: Network, seed: Seed, binding: str, independent: bool) -> dict:
    """How long the imposed scheme's binding takes on one drop, and where it sends users."""
    if binding == "optimal":
        led_of_user, iterations = optimal_even_binding(network), 0
    else:
        rng = random_stream(seed, "binding")
        led_of_user, iterations, _ = greedy_even_binding(network, rng, independent)
    second_best = np.argsort(-network.gains, axis=0, kind="stable")[1]
    is_moved = led_of_user != strongest_led(network)
    return {
        "binding_iterations": iterations,
        "moved": is_moved.sum(),
        "moved_to_second_best": (is_moved & (led_of_user == second_best)).sum(),
    }


def best_without_idling(network: Network, pairs: np.ndarray, rng: object) -> np.ndarray:
    """The optimal allocation if no subcarrier may be idle.

    The interference is then the same on every subcarrier, so a pair's rate is proportional to how
    many it has. Giving each subcarrier to the LED's poorest pair is optimal.
    """
    n_subcarriers = network.scenario.n_data_subcarriers
    all_to_one = np.full((network.n_leds, n_subcarriers), -1)
    all_to_one[pairs[:, 0]] = np.arange(len(pairs))[:, None]

    rate_with_all_bps = np.zeros(len(pairs))
    for row, (led, strong_user, _) in enumerate(pairs):
        all_to_one[led] = row
        rate_with_all_bps[row] = evaluate(network, pairs, all_to_one).rates_bps[strong_user]

    allocation = all_to_one.copy()
    n_held = np.zeros(len(pairs))
    for led in np.unique(pairs[:, 0]):
        rows = np.flatnonzero(pairs[:, 0] == led)
        for k in range(n_subcarriers):
            poorest = rows[np.argmin(n_held[rows] * rate_with_all_bps[rows])]
            allocation[led, k] = poorest
            n_held[poorest] += 1
    return allocation
