"""The modes that earn the most when each user pays a price for its rate."""

import math
from typing import NamedTuple

import numpy as np

from nomavlc_core.power import rate_nats
from nomavlc_core.sinr import RateModel, leak_of
from nomavlc_core.support.jit import allocating_kernel, inlined, kernel

from .lighting import Lightings, fill_lone_gamma


class Modes(NamedTuple):
    """A row for each mode. A team's users stand at its first LED, and −1 means nobody."""

    level: np.ndarray  # (modes, L), as in `Lightings`
    team: np.ndarray  # (modes, L), likewise
    strong: np.ndarray  # (modes, L): the strong user, or the only one
    weak: np.ndarray  # (modes, L)
    share: np.ndarray  # (modes, L): the strong user's share of the power
    nats: np.ndarray  # (modes, N): what each user gets on one subcarrier
    extra_row: np.ndarray  # (modes,): its row among the user's extra modes; −1 for one of ours

    def take(self, rows: np.ndarray) -> "Modes":
        """Some of the modes."""
        return Modes(*(field[rows] for field in self))

    def extended_by(self, more: "Modes") -> "Modes":
        """These modes, and then some more."""
        return Modes(*(np.concatenate(fields) for fields in zip(self, more, strict=True)))


class Prices(NamedTuple):
    """What the programme would pay for more of each user's rate, and of each LED's power."""

    of_nats: np.ndarray  # (N,)
    of_power: np.ndarray  # (L,)

    def profits(self, modes: Modes) -> np.ndarray:
        """What each mode earns, less the cost of its power."""
        return modes.nats @ self.of_nats - modes.level @ self.of_power

    def best_of(self, modes: Modes, most: int) -> Modes:
        """The most profitable of the modes."""
        return modes.take(np.argsort(-self.profits(modes), kind="stable")[:most])


def best_modes(model: RateModel, lightings: Lightings, prices: np.ndarray, pair_up: bool) -> Modes:
    """For each lighting, the mode with the highest priced rate."""
    shape = lightings.level.shape
    modes = Modes(
        level=lightings.level,
        team=lightings.team,
        strong=np.full(shape, -1),
        weak=np.full(shape, -1),
        share=np.ones(shape),
        nats=np.zeros((len(lightings.level), len(prices))),
        extra_row=np.full(len(lightings.level), -1),
    )
    _fill_modes(model, lightings.gamma, prices, pair_up, modes)
    return modes


@kernel
def _fill_modes(
    model: RateModel, gamma: np.ndarray, prices: np.ndarray, pair_up: bool, modes: Modes
) -> None:
    for mode in range(len(gamma)):
        for led in range(gamma.shape[1]):
            if modes.team[mode, led] != led:
                continue
            own = gamma[mode, led]
            (strong, weak, share), _ = _best_choice(model, led, own, prices, pair_up)
            strong_nats, weak_nats = _rates_nats(model, led, own, strong, weak, share)
            modes.strong[mode, led] = strong
            modes.weak[mode, led] = weak
            modes.share[mode, led] = share
            modes.nats[mode, strong] += strong_nats
            if weak >= 0:
                modes.nats[mode, weak] += weak_nats


@allocating_kernel
def profits_of_leds(
    model: RateModel, team: np.ndarray, n_decided: int, prices: Prices, pair_up: bool
) -> np.ndarray:
    """(lightings, L): each LED's profit. Those after the first `n_decided` disturb nobody."""
    snr_of_users = model.snr.T.copy()
    gamma, profits = np.zeros(model.snr.shape), np.zeros(team.shape)
    for lighting in range(len(team)):
        fill_lone_gamma(snr_of_users, team[lighting], n_decided, gamma)
        for led in range(len(gamma)):
            if team[lighting, led] >= 0 or led >= n_decided:
                _, earnings = _best_choice(model, led, gamma[led], prices.of_nats, pair_up)
                profits[lighting, led] = earnings - prices.of_power[led]
    return profits


@inlined
def _best_choice(
    model: RateModel, led: int, gamma: np.ndarray, prices: np.ndarray, pair_up: bool
) -> tuple[tuple[int, int, float], float]:
    """A team's strong user, its weak user or −1, and the strong one's share; and their earnings."""
    best = (0, -1, 1.0)
    best_earnings = -1.0
    # log(1 + x) ≤ x, which rules out the many users far from the LED without a logarithm.
    for user in range(len(gamma)):
        if prices[user] * model.capacity_factor * gamma[user] < best_earnings:
            continue
        nats, _ = _rates_nats(model, led, gamma, user, -1, 1.0)
        if prices[user] * nats > best_earnings:
            best = (user, -1, 1.0)
            best_earnings = prices[user] * nats
    if not pair_up:
        return best, best_earnings
    # A pair earns at most what its strong user pays for the first of the power, times all of it.
    for strong in range(len(gamma)):
        if prices[strong] * model.capacity_factor * gamma[strong] < best_earnings:
            continue
        for weak in range(len(gamma)):
            if not _may_gain_as_a_pair(model, led, gamma, prices, strong, weak):
                continue
            share = _best_share(model, led, gamma, prices, strong, weak)
            if 0 < share < 1:
                strong_nats, weak_nats = _rates_nats(model, led, gamma, strong, weak, share)
                earnings = prices[strong] * strong_nats + prices[weak] * weak_nats
                if earnings > best_earnings:
                    best = (strong, weak, share)
                    best_earnings = earnings
    return best, best_earnings


@inlined
def _may_gain_as_a_pair(
    model: RateModel, led: int, gamma: np.ndarray, prices: np.ndarray, strong: int, weak: int
) -> bool:
    """Superposition can beat taking turns only if the weak user has the lower SINR and pays more.

    The strong user can then always decode the weak one's message.
    """
    if not (gamma[strong] > gamma[weak] > 0 and prices[strong] < prices[weak]):
        return False
    order_is_free = model.decodable or model.comp
    return order_is_free or model.snr[led, strong] >= model.snr[led, weak]


@inlined
def _best_share(
    model: RateModel, led: int, gamma: np.ndarray, prices: np.ndarray, strong: int, weak: int
) -> float:
    """The a_s at which the priced sum of Eqs. (3) and (4) has a maximum; 0 if it has none.

    With s = e/2π·γ_s, w = e/2π·γ_w and b = leak·γ_w, the slope of that sum at a is

        p_s s / (1 + a s)  −  p_w w (1 + b) / ((1 + a b) (1 + w + a (b − w))).

    Over a common denominator this is a quadratic, which turns negative at its smaller root.
    """
    s = model.capacity_factor * gamma[strong]
    w = model.capacity_factor * gamma[weak]
    b = _leak(model, led, strong, weak) * gamma[weak]
    gain = prices[strong] * s
    loss = prices[weak] * w * (1 + b)
    quadratic = gain * b * (b - w)
    linear = gain * (b * (1 + w) + b - w) - loss * s
    constant = gain * (1 + w) - loss
    discriminant = linear * linear - 4 * quadratic * constant
    if constant <= 0 or linear >= 0 or discriminant < 0:
        return 0.0
    return 2 * constant / (math.sqrt(discriminant) - linear)


@inlined
def _rates_nats(
    model: RateModel, led: int, gamma: np.ndarray, strong: int, weak: int, share: float
) -> tuple[float, float]:
    """Eqs. (3) and (4) on one subcarrier, by `power.py`."""
    factor = model.capacity_factor
    strong_nats = rate_nats(gamma[strong : strong + 1], share, 0.0, factor)
    if weak < 0:
        return strong_nats, 0.0
    crosstalk = _leak(model, led, strong, weak) * share
    return strong_nats, rate_nats(gamma[weak : weak + 1], 1 - share, crosstalk, factor)


@inlined
def _leak(model: RateModel, led: int, strong: int, weak: int) -> float:
    return leak_of(model.snr[led, strong], model.snr[led, weak], model.as_printed)
