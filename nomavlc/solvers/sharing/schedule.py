"""`time_share` and the `Schedule` that it returns."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nomavlc_core import Network
from nomavlc_core.constraints import check_comp
from nomavlc_core.sinr import rate_model
from nomavlc_core.solution import named_users
from nomavlc_core.support import checks
from nomavlc_core.support.checks.shapes import weights_array
from nomavlc_core.support.checks.values import as_vector

from ..features import check_supported, features_of
from .extra_modes import ExtraModes, GivenModes
from .generation import share_time
from .lighting import count_lightings
from .offers import Climbing, Listing, Source

MOST_USERS = 200
MOST_LEDS = 36
MOST_LISTED_LEDS = 9  # with more, climbing is quicker
MOST_SINRS = 5_000_000  # in a list: lightings × LEDs × users
# Its subcarriers must be alike, and it assumes perfect cancellation.
_SUPPORTED = {"noma_interference", "capacity_factor", "sic", "comp"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Schedule:
    """The modes that every subcarrier passes through, and the mean rates that they give.

    `time_share` returns one.

    Attributes:
        network: What was solved.
        rates_bps: (N,) each user's mean rate in bit/s.
        gap: The optimum is at most 1 + gap times the objective reached.
        times: (modes,) the share of the time in each mode. For any rest that `extra_times` leaves,
            all LEDs are dark.
        levels: (modes, L) each LED's power, in multiples of a subcarrier's; 0 is dark.
        teams: (modes, L) the first of the LEDs that send each LED's signal; −1 if it is dark.
        users: (modes, L, 2) the strong and the weak user that each LED serves; −1 for nobody.
        shares: (modes, L, 2) their shares of the power.
        extra_modes: (used, N) those of your own modes that it uses, in bit/s. Default: none.
        extra_times: (used,) the share of the time in each of those. Default: none.
        extra_rows: (used,) their rows in the array that you gave. For a function, the distinct rows
            are numbered in the order in which it first returned them. Default: none.
    """

    network: Network
    rates_bps: np.ndarray
    gap: float
    times: np.ndarray
    levels: np.ndarray
    teams: np.ndarray
    users: np.ndarray
    shares: np.ndarray
    extra_modes: np.ndarray = field(default_factory=lambda: np.zeros(0))
    extra_times: np.ndarray = field(default_factory=lambda: np.zeros(0))
    extra_rows: np.ndarray = field(default_factory=lambda: np.zeros(0, int))

    def __post_init__(self) -> None:
        vars(self).update(extra_modes=self.extra_modes.reshape(-1, self.network.n_users))

    @property
    def min_rate_bps(self) -> float:
        """The lowest user's rate."""
        return float(self.rates_bps.min())

    @property
    def sum_rate_bps(self) -> float:
        """All users' rates together."""
        return float(self.rates_bps.sum())

    @property
    def outage(self) -> bool:
        """Whether some user gets nothing, because no mode reaches it or "sum" leaves it out."""
        return self.min_rate_bps == 0

    def to_frame(self) -> pd.DataFrame:
        """A row for each mode, lit LED and user that it serves, the strong user's row first.

        Your own modes come last, with a row for each user whom they serve, and −1 for the LED.
        """
        mode, led, place = np.nonzero(self.users >= 0)
        columns = {
            "mode": mode,
            "time": self.times[mode],
            "led": led,
            "level": self.levels[mode, led],
            "user": self.users[mode, led, place],
            "share": self.shares[mode, led, place],
        }
        if not len(self.extra_times):
            return pd.DataFrame(columns)
        mode, user = np.nonzero(self.extra_modes)
        of_extra_modes = {
            "mode": len(self.times) + mode,
            "time": self.extra_times[mode],
            "led": -1,
            "level": 1.0,
            "user": user,
            "share": np.nan,
        }
        return pd.concat([pd.DataFrame(columns), pd.DataFrame(of_extra_modes)], ignore_index=True)

    def __repr__(self) -> str:
        text = (
            f"Schedule: minimum rate {self.min_rate_bps / 1e6:.4g} Mbit/s "
            f"and sum rate {self.sum_rate_bps / 1e6:.4g} Mbit/s "
            f"for {self.network.n_users} users on {self.network.n_leds} LEDs, "
            f"in {len(self.times) + len(self.extra_times)} modes."
        )
        if len(self.extra_times):
            text += (
                f" Yours are {len(self.extra_times)}, for {self.extra_times.sum():.0%} of the time."
            )
        if self.outage:
            unserved = np.flatnonzero(self.rates_bps == 0)
            in_the_dark = ~self.network.visible[:, unserved].any(axis=0)
            names = named_users([str(user) for user in unserved])
            text += f" Outage: nothing reaches {names}, of whom {in_the_dark.sum()} can see no LED."
        return text


def time_share(
    network: Network,
    *,
    cluster_size: int = 2,
    comp: bool = False,
    power_levels: ArrayLike = (0, 1),
    weights: ArrayLike | None = None,
    objective: str = "max-min",
    min_rates_bps: ArrayLike | None = None,
    extra_modes: GivenModes | None = None,
) -> Schedule:
    """The best mean rates if the allocation may change from slot to slot, at no cost.

    The paper holds one allocation for ever, so this lies outside its problem. No fixed
    allocation of the K/2−1 data subcarriers beats this time-shared optimum, for any binding and
    pairs. It is proved to 1e-6, unless the room has very many users or closely packed LEDs; `gap`
    then says how much higher it may be. A user who sees no LED gets nothing, and the others are
    served as if it were not there.

    Args:
        network: The gains, on a flat channel with no residual.
        cluster_size: 2 allows pairs, and 1 gives time-shared OFDMA. Default: 2.
        comp: Whether several LEDs may send one signal together. Default: False.
        power_levels: The multiples of a subcarrier's power that an LED may use, 0 being dark. Its
            mean stays at most 1. Default: (0, 1).
        weights: A positive weight for each user. Default: None, for equal weights.
        objective: "max-min" maximises the lowest rate over its weight; "proportional" maximises
            the sum of weight × log rate, and "sum" that of weight × rate. Default: "max-min".
        min_rates_bps: For "sum" only, a floor on the rates: one number, or one for each user, 0
            being no floor. They are met to 2 parts in a million. Default: None, for no floors.
        extra_modes: Modes of your own, which it may use beside ours: an (M, N) array. A row has
            each user's bit/s if that mode held all the time, on all data subcarriers, with every
            LED at level 1. Or a function `f(prices)` that returns one or more rows, among them
            the one with the highest `row @ prices`; `gap` relies on that. Default: None.

    Raises:
        ValueError: If the floors cannot be met. It says what share of them can.
        RuntimeError: If, in a large room, they were neither met nor proved to be out of reach.

    >>> from nomavlc import Network, Scenario, drop_users
    >>> network = Network.from_positions(Scenario(), drop_users(Scenario(), seed=1))
    >>> round(time_share(network).min_rate_bps / 1e6, 3)
    0.686
    >>> everybody_at_once = [[1e6] * 20]
    >>> time_share(network, extra_modes=everybody_at_once).extra_times.round(3).tolist()
    [1.0]
    """
    checks.instance("network", network, Network)
    cluster_size = checks.integer("cluster_size, for time_share,", cluster_size, 1, 2)
    check_comp(network, comp)
    objective = checks.choice("objective", objective, ("max-min", "proportional", "sum"))
    levels = _checked_levels(power_levels)
    user_weights = weights_array(weights, network.n_users)
    if user_weights is None:
        user_weights = np.ones(network.n_users)
    floors_bps = _checked_floors(min_rates_bps, objective, network.n_users)
    can_climb = levels.tolist() == [0, 1] and not comp
    _check_reach(network, levels, comp, can_climb)

    model = rate_model(network, comp)
    bps_per_nat = len(model.noise) * model.bps_per_nat
    extra = ExtraModes(extra_modes, network, bps_per_nat)
    in_reach = extra.users
    _check_floors_are_in_reach(floors_bps, in_reach)
    if not in_reach.size:
        return _all_dark(network)
    models = [model]
    if comp and network.scenario.clipping:  # LEDs that each send their own signal distort less
        models.append(rate_model(network))
    models = [each._replace(snr=np.ascontiguousarray(each.snr[:, in_reach])) for each in models]
    model = models[0]
    pair_up = cluster_size == 2
    source: Source
    if can_climb and network.n_leds > MOST_LISTED_LEDS:
        source = Climbing(model, pair_up)
    else:
        source = Listing(models, levels, pair_up)
    modes, times, gap = share_time(
        model, source, extra, objective, user_weights[in_reach], floors_bps[in_reach] / bps_per_nat
    )
    if gap > 1e-4:
        warnings.warn(f"time_share proved its optimum only to within {gap:.2%}", stacklevel=2)
    if extra.has_missed_the_best:
        warnings.warn(
            "extra_modes(prices) did not always return its best mode, since an earlier one earned "
            "more. So gap holds for the modes that it has returned, and others may do better",
            stacklevel=2,
        )

    is_extra = modes.extra_row >= 0
    extra_rows, extra_times = modes.extra_row[is_extra], times[is_extra]
    modes = modes.take(np.flatnonzero(~is_extra))
    times = times[~is_extra]
    rates_bps = np.zeros(network.n_users)
    rates_bps[in_reach] = times @ modes.nats * len(model.noise) * model.bps_per_nat
    rates_bps += extra_times @ extra.rows_bps[extra_rows]
    # Every LED of a team sends what its first LED does.
    is_lit = modes.team >= 0
    strong = np.take_along_axis(modes.strong, modes.team, axis=1)
    weak = np.take_along_axis(modes.weak, modes.team, axis=1)
    share = np.take_along_axis(modes.share, modes.team, axis=1)
    members = np.stack([strong, weak], axis=-1)
    is_served = is_lit[..., None] & (members >= 0)
    return Schedule(
        network=network,
        rates_bps=rates_bps,
        gap=float(gap),
        times=times,
        levels=modes.level,
        teams=modes.team,
        users=np.where(is_served, in_reach[members], -1),
        shares=np.where(is_served, np.stack([share, 1 - share], axis=-1), 0.0),
        extra_modes=extra.rows_bps[extra_rows],
        extra_times=extra_times,
        extra_rows=extra_rows,
    )


def _all_dark(network: Network) -> Schedule:
    no_modes = np.zeros((0, network.n_leds))
    return Schedule(
        network=network,
        rates_bps=np.zeros(network.n_users),
        gap=0.0,
        times=np.zeros(0),
        levels=no_modes,
        teams=no_modes.astype(int),
        users=np.zeros((0, network.n_leds, 2), int),
        shares=np.zeros((0, network.n_leds, 2)),
    )


def _checked_levels(power_levels: ArrayLike) -> np.ndarray:
    levels = as_vector(checks.finite_array("power_levels", power_levels))
    if levels.ndim != 1 or not levels.any() or levels.min() < 0 or levels.max() > 1e3:
        raise ValueError(
            "power_levels must be a list of multiples from 0 to 1,000, not all of them 0, such as "
            f"(0, 0.5, 1, 2); got {power_levels!r}"
        )
    return np.unique(levels)


def _checked_floors(min_rates_bps: ArrayLike | None, objective: str, n_users: int) -> np.ndarray:
    if min_rates_bps is None:
        return np.zeros(n_users)
    if objective != "sum":
        raise ValueError(f"min_rates_bps needs objective='sum', got objective={objective!r}")
    floors_bps = as_vector(checks.finite_array("min_rates_bps", min_rates_bps))
    if floors_bps.shape not in ((), (n_users,)):
        raise ValueError(
            f"min_rates_bps must be one number, or one for each of {n_users} users, "
            f"got shape {floors_bps.shape}"
        )
    if floors_bps.min() < 0:
        raise ValueError(f"min_rates_bps cannot be negative, got {floors_bps.min():g}")
    return np.full(n_users, floors_bps)


def _check_floors_are_in_reach(floors_bps: np.ndarray, in_reach: np.ndarray) -> None:
    in_the_dark = np.setdiff1d(np.flatnonzero(floors_bps), in_reach)
    if in_the_dark.size:
        raise ValueError(
            f"min_rates_bps cannot be met. User {in_the_dark[0]} sees no LED, so it can have 0% of "
            "its floor; give it a floor of 0"
        )


def _check_reach(network: Network, levels: np.ndarray, comp: bool, can_climb: bool) -> None:
    check_supported("time_share", _SUPPORTED, features_of(network.scenario, comp=comp))
    if network.n_users > MOST_USERS:
        raise ValueError(f"time_share takes n_users up to {MOST_USERS}, got {network.n_users:,}")
    if network.n_leds > MOST_LEDS:
        raise ValueError(f"time_share takes up to {MOST_LEDS} LEDs, got n_leds={network.n_leds}")
    if can_climb:
        return
    n_lightings = count_lightings(network.n_leds, levels, comp)
    most_lightings = MOST_SINRS // (network.n_leds * network.n_users)
    if n_lightings > most_lightings:
        raise ValueError(
            "with comp or other power_levels, time_share lists every way to light the LEDs. But "
            f"n_leds={network.n_leds} with {len(levels)} power_levels and comp={comp} gives "
            f"{n_lightings:.3g}, and for {network.n_users} users it can take {most_lightings:,}"
        )
