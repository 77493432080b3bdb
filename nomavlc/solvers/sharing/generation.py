"""Column generation: add the modes that pay best, until none would improve the schedule."""

import functools
from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel

from .extra_modes import ExtraModes
from .lighting import Lightings
from .linear_programme import Programme
from .objectives import PLENTY, MaxMin, Objective, Proportional, Sum
from .offers import Source
from .pricing import Modes, Prices, best_modes

WANTED_GAP = 1e-6
_SHORTFALL = 2 * WANTED_GAP  # of a floor, so that one which we found ourselves is always met
_LEAST_FLOOR = 1e-9  # of a user's own slot; the programme would take less for 0


class Sharing(NamedTuple):
    """Modes, the share of the time in each, and how much better the optimum may be."""

    modes: Modes
    times: np.ndarray
    gap: float


def share_time(
    model: RateModel,
    source: Source,
    extra: ExtraModes,
    objective: str,
    weights: np.ndarray,
    floors_nats: np.ndarray,
) -> Sharing:
    """The best schedule. Every user must be within reach of some lighting or extra mode."""
    modes = _a_mode_for_each_user(model, source.known, extra)
    own_nats = modes.nats.diagonal()
    slowdown = max(modes.level.max(), 1)
    if objective == "max-min":
        return _generate(source, extra, modes, MaxMin(weights, own_nats, slowdown))
    if objective == "proportional":
        fair = Proportional(weights, own_nats, slowdown, n_leds=len(model.snr))
        return _generate(source, extra, modes, fair)
    if floors_nats.any():
        floors_nats = np.where(floors_nats > 0, floors_nats.clip(_LEAST_FLOOR * own_nats), 0.0)
        # Max-min with the floors as weights finds modes that meet them, or proves that none do.
        trial = _generate(
            source, extra, modes, MaxMin(floors_nats, own_nats, slowdown), floors_nats
        )
        floors_nats = floors_nats * _checked_share_met(trial, floors_nats)
        modes = modes.extended_by(trial.modes)
    return _generate(source, extra, modes, Sum(weights, own_nats, floors_nats))


def _generate(
    source: Source,
    extra: ExtraModes,
    modes: Modes,
    objective: Objective,
    until_nats: np.ndarray | float = np.inf,
) -> Sharing:
    """Go on from these modes to the optimum, or until every user has `until_nats`."""
    unit_nats = objective.unit_nats
    programme = Programme(objective.first_demands, objective.floors, n_leds=modes.level.shape[1])
    upper_bound = gap = np.inf
    new_modes = modes
    for rounds_left in reversed(range(source.most_rounds)):
        programme.add_modes(np.minimum(new_modes.nats / unit_nats, PLENTY), new_modes.level)
        optimum = programme.solve()
        in_use = np.flatnonzero(optimum.times > 0)
        nats = optimum.times @ modes.nats
        if (nats >= until_nats).all():
            break
        reached = objective.value(nats / unit_nats)
        rate_prices = objective.cleaned(optimum.prices)
        prices = Prices(rate_prices / unit_nats, optimum.power_prices)
        if extra.ask_for_more(prices.of_nats):
            upper_bound = np.inf  # it did not allow for the new rows

        # For any schedule, value × cost + the floors' cost ≤ the best mode's profit + the price of
        # all the power. So we are done once no mode's profit is above `enough`.
        cost, floors_cost = objective.cheapest_cost(rate_prices)
        credit = prices.of_power.sum() - floors_cost
        enough = (1 + WANTED_GAP) * reached * cost - credit
        offer = source.offer(prices, modes.take(in_use), enough if rounds_left else np.inf)
        extras = extra.best_modes(prices.of_nats, source.most_new_modes)
        most_profit = max(offer.most_profit, prices.profits(extras).max(initial=0))
        upper_bound = min(upper_bound, (most_profit + credit) / cost)
        gap = upper_bound / reached - 1
        best = prices.best_of(offer.modes.extended_by(extras), source.most_new_modes)
        profits = prices.profits(best)
        if gap < WANTED_GAP or profits.max() <= enough:
            break

        new_modes = best.take(profits > optimum.time_price)
        modes = modes.extended_by(new_modes)
        if demands := objective.more_demands(rate_prices, nats / unit_nats):
            programme.add_demands(demands)

    return Sharing(modes.take(in_use), optimum.times[in_use], max(gap, 0.0))


def _checked_share_met(trial: Sharing, floors_nats: np.ndarray) -> float:
    """The share of its floor that the trial gives every user, which must be 1 or very nearly."""
    has_floor = floors_nats > 0
    nats = trial.times @ trial.modes.nats
    share = (nats[has_floor] / floors_nats[has_floor]).min()
    if share >= 1 - _SHORTFALL:
        return min(share * (1 - 1e-8), 1.0)  # with no slack at all, the programme may fail
    most = share * (1 + trial.gap)
    found = f"Every user can have {100 * share:.7g}% of its floor"
    if most < 1:
        raise ValueError(
            f"min_rates_bps cannot be met. {found}, and no schedule gives all of them more than "
            f"{100 * most:.7g}%"
        )
    raise RuntimeError(
        f"time_share could neither meet min_rates_bps in so large a room, nor prove that they "
        f"cannot be met. {found}, and up to {100 * most:.7g}% may be possible"
    )


def _a_mode_for_each_user(model: RateModel, lightings: Lightings, extra: ExtraModes) -> Modes:
    """To begin with, the users take turns, each with the mode that suits it best."""
    turns = []
    for user, only_it_pays in enumerate(np.eye(model.snr.shape[1])):
        best = lightings.gamma[:, :, user].max(axis=1).argmax(keepdims=True)
        lighting = Lightings(*(field[best] for field in lightings))
        ours = best_modes(model, lighting, only_it_pays, pair_up=False)
        choices = ours.extended_by(extra.best_modes(only_it_pays, most=1))
        turns.append(choices.take(choices.nats[:, user].argmax(axis=0, keepdims=True)))
    return functools.reduce(Modes.extended_by, turns)
