"""Finding a cheap bundle with which each group beats the target, if one is within its budget.

A group's budget is what the programme would pay to have its users served. Bundles are tried depth
first, one subcarrier at a time. Nearly all are skipped, because of a simple limit: a member can
get no more nats than if it spent the whole budget on the pattern with the most nats for the money.
That gives the least share of the power that each member needs, and so rules out most pairs at once.
For the others it gives the most that each can have, and so the most that a subcarrier can add.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel
from nomavlc_core.support.jit import inlined, kernel

from .branches import Range
from .groups import Groups, beats_target, subcarrier_nats, weak_leak

_SAFE = 1 - 1e-9  # the limits ask for this much of a need, so that rounding rules nothing out
_SAVING = 0.98  # after a find, we look only for a bundle that is this much cheaper
_SEARCHES_IN_A_CALL = 100  # then the kernel returns, so that Ctrl-C and the deadline get in


class _Scratch(NamedTuple):
    """Room to work on one group. Its two members are the rows."""

    bundle: np.ndarray  # (own patterns,): the one being tried
    taken: np.ndarray  # (subcarriers,): the places in the order of patterns that made it
    lacking: np.ndarray  # (2, 1 + subcarriers): the nats still needed after so many of them
    nats: np.ndarray  # (2, own patterns): the most that a subcarrier adds, in that order
    best_nats: np.ndarray  # the same, for the best pattern from each place on
    best_value: np.ndarray  # and the most nats for the money from each place on


class _Shop(NamedTuple):
    """What the groups can buy."""

    prices: np.ndarray  # (L, own patterns)
    order: np.ndarray  # (L, own patterns): each LED's patterns, the dearest first
    limits: Range
    target_nats: float


def cheapest_bundles(
    groups: Groups,
    limits: Range,
    prices: np.ndarray,
    budgets: np.ndarray,
    target_nats: float,
    deadline: float = np.inf,
) -> tuple[np.ndarray, np.ndarray]:
    """For each group, nearly the cheapest bundle, and a cost that no bundle of it is below.

    If none costs less than the budget, the bundle is empty and the cost is the budget. It raises
    TimeoutError soon after `deadline`, on the clock of `time.monotonic`.
    """
    n_own_patterns = prices.shape[1]
    n_subcarriers = len(groups.model.noise)
    scratch = _Scratch(
        bundle=np.zeros(n_own_patterns, np.int8),
        taken=np.zeros(n_subcarriers + 1, np.int64),
        lacking=np.zeros((2, n_subcarriers + 1)),
        nats=np.zeros((2, n_own_patterns)),
        best_nats=np.zeros((2, n_own_patterns + 1)),
        best_value=np.zeros((2, n_own_patterns + 1)),
    )
    shop = _Shop(prices, np.argsort(-prices, kind="stable"), limits, target_nats)
    bundles = np.zeros_like(limits.most)
    costs = budgets.copy()
    n_priced = 0
    while n_priced < len(costs):
        if time.monotonic() > deadline:
            raise TimeoutError
        n_priced = _price_groups(groups, shop, scratch, bundles, costs, n_priced)
    return bundles, costs


@kernel
def _price_groups(
    groups: Groups,
    shop: _Shop,
    scratch: _Scratch,
    bundles: np.ndarray,
    costs: np.ndarray,
    first: int,
) -> int:
    """Price some of the groups from the first on. Returns the one to go on with."""
    n_searches = 0
    for group in range(first, len(costs)):
        if n_searches >= _SEARCHES_IN_A_CALL:
            return group
        while costs[group] > 0 and _fill_nats(groups, group, shop, costs[group], scratch):
            cost = _search(groups, group, shop, costs[group], scratch)
            n_searches += 1
            if cost == np.inf:
                break
            for pattern in range(len(scratch.bundle)):
                bundles[group, pattern] = scratch.bundle[pattern]
            costs[group] = _SAVING * cost
    return len(costs)


@inlined
def _fill_nats(groups: Groups, group: int, shop: _Shop, budget: float, scratch: _Scratch) -> bool:
    """Fill in the most that a subcarrier can give each member. False if the group has no hope."""
    model = groups.model
    led, strong, weak = groups.rows[group]
    strong_least = _least_share(groups, group, strong, model.residual, shop, budget)
    weak_least = 0.0
    if weak >= 0 and strong_least <= 1:
        weak_least = _least_share(groups, group, weak, weak_leak(groups, group), shop, budget)
    if strong_least + weak_least > 1:
        return False

    for member, user in enumerate((strong, weak)):
        share = 1 - (strong_least if member else weak_least)
        leak = weak_leak(groups, group) if member else model.residual
        scratch.lacking[member, 0] = -1.0
        if user >= 0:
            scratch.lacking[member, 0] = _SAFE * shop.target_nats * model.weights[user]
        for place in range(shop.order.shape[1] - 1, -1, -1):
            pattern = shop.order[led, place]
            nats = 0.0
            if user >= 0 and shop.limits.most[group, pattern]:
                nats = subcarrier_nats(model, groups.gamma[led, user, pattern], share, leak)
            value = nats / shop.prices[led, pattern]
            scratch.nats[member, place] = nats
            scratch.best_nats[member, place] = max(nats, scratch.best_nats[member, place + 1])
            scratch.best_value[member, place] = max(value, scratch.best_value[member, place + 1])
    return True


@inlined
def _least_share(
    groups: Groups, group: int, user: int, leak: float, shop: _Shop, budget: float
) -> float:
    """A share that a member cannot do without, even if subcarriers were divisible.

    Each subcarrier uses up a part of the budget, and a part of all the subcarriers that there are.
    Some pattern must give at least that part of the need, by either measure or by a mix of them.
    """
    model, led = groups.model, groups.rows[group, 0]
    need_nats = _SAFE * shop.target_nats * model.weights[user]
    least = 0.0
    for mix in 0.0, 0.5:
        on_best_pattern = np.inf
        for pattern in range(shop.prices.shape[1]):
            if shop.limits.most[group, pattern]:
                part = (1 - mix) * shop.prices[led, pattern] / budget + mix / len(model.noise)
                share = _share_for(model, part * need_nats, groups.gamma[led, user, pattern], leak)
                on_best_pattern = min(on_best_pattern, share)
        least = max(least, on_best_pattern)
        if least > 1:
            break
    return least


@inlined
def _share_for(model: RateModel, nats: float, gamma: float, leak: float) -> float:
    """The inverse of `subcarrier_nats`."""
    sinr = math.expm1(min(nats, 100.0)) / model.capacity_factor
    return sinr * (1 + leak * gamma) / (gamma * (1 + leak * sinr))


@inlined
def _search(groups: Groups, group: int, shop: _Shop, budget: float, scratch: _Scratch) -> float:
    """Leave a bundle in `scratch` that beats the target. Returns its cost; infinite if none."""
    led = groups.rows[group, 0]
    prices, order, most = shop.prices[led], shop.order[led], shop.limits.most[group]
    bundle, taken, lacking, nats = scratch.bundle, scratch.taken, scratch.lacking, scratch.nats
    cost, room = 0.0, len(groups.model.noise)
    for place, pattern in enumerate(order):  # it begins with what the branch demands
        bundle[pattern] = shop.limits.fewest[group, pattern]
        if bundle[pattern] > most[pattern]:
            return np.inf
        cost += bundle[pattern] * prices[pattern]
        room -= bundle[pattern]
        for member in range(2):
            lacking[member, 0] -= bundle[pattern] * nats[member, place]

    depth = place = 0
    is_new = True
    while True:
        may_be_enough = lacking[0, depth] <= 0 and lacking[1, depth] <= 0
        is_worth_rating = is_new and may_be_enough and cost < budget
        if is_worth_rating and beats_target(groups, group, bundle, shop.target_nats):
            return cost
        is_new = False
        if place < len(order) and _may_reach(scratch, depth, place, room - depth, budget - cost):
            pattern = order[place]
            if bundle[pattern] < most[pattern] and cost + prices[pattern] < budget:
                bundle[pattern] += 1
                cost += prices[pattern]
                taken[depth] = place
                for member in range(2):
                    lacking[member, depth + 1] = lacking[member, depth] - nats[member, place]
                depth += 1
                is_new = True
            else:
                place += 1
        elif depth > 0:
            depth -= 1
            bundle[order[taken[depth]]] -= 1
            cost -= prices[order[taken[depth]]]
            place = taken[depth] + 1
        else:
            return np.inf


@inlined
def _may_reach(scratch: _Scratch, depth: int, place: int, room: int, money: float) -> bool:
    """Whether more subcarriers, of the patterns from this place on, might be enough for both."""
    if room <= 0 or money <= 0:
        return False
    for member in range(2):
        by_room = room * scratch.best_nats[member, place]
        by_money = money * scratch.best_value[member, place]
        if min(by_room, by_money) < scratch.lacking[member, depth]:
            return False
    return True
