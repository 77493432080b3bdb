"""Every way to put one or two users on an LED, and whether a bundle takes them past a target."""

import math
from typing import NamedTuple

import numpy as np

from nomavlc_core.power import message_sinr
from nomavlc_core.sinr import RateModel, leak_of
from nomavlc_core.support.jit import allocating_kernel, inlined

from ..exact.patterns import pattern_gamma, patterns_of
from ..joint.start import Rules


class Groups(NamedTuple):
    """The groups of a network, and all that their rates depend on."""

    rows: np.ndarray  # (G, 3), as in `pairs`
    patterns: np.ndarray  # (L, own patterns): those in which each LED is lit
    gamma: np.ndarray  # (L, N, own patterns): each user's full-power SINR on them
    model: RateModel


def all_groups(model: RateModel, gains: np.ndarray, may_serve: np.ndarray, rules: Rules) -> Groups:
    """Those that the rules allow on these (L, N) links, in every order of cancelling allowed."""
    n_leds, n_users = model.snr.shape
    leds, users = np.nonzero(may_serve)
    alone = np.column_stack([leds, users, np.full(len(users), -1)])
    may_pair = may_serve[:, :, None] & may_serve[:, None, :] & ~np.eye(n_users, dtype=bool)
    if not model.decodable:
        may_pair &= _is_as_strong(gains) | _is_as_strong(model.snr)  # as `evaluate` demands
    rows = np.empty((0, 3), np.int64)
    if rules.may_be_alone:
        rows = alone
    if rules.most_members > 1:
        rows = np.vstack([rows, np.argwhere(may_pair)])

    active = patterns_of(np.arange(n_leds), n_leds)
    patterns = np.array([np.flatnonzero(is_lit) for is_lit in active])
    gamma = np.zeros((n_leds, n_users, patterns.shape[1]))
    on_all_patterns = pattern_gamma(model, alone, active)[:, 0]
    gamma[leds, users] = np.take_along_axis(on_all_patterns, patterns[leds], axis=1)
    return Groups(np.ascontiguousarray(rows), patterns, gamma, model)


def stand_ins(patterns: np.ndarray) -> np.ndarray:
    """(some, L × own patterns): +1 at a pattern of an LED, and −1 at one with one more LED lit."""
    lit = patterns + 1  # its bits are the LEDs
    differ_by_one = np.bitwise_count(lit[:, :, None] ^ lit[:, None, :]) == 1
    led, quieter, noisier = np.nonzero(np.triu(differ_by_one))
    one_of = np.eye(patterns.size, dtype=np.int8).reshape(*patterns.shape, -1)
    return one_of[led, quieter] - one_of[led, noisier]


def _is_as_strong(strength: np.ndarray) -> np.ndarray:
    """(L, N, N): whether one user is at least as strong as another, but for rounding."""
    return strength[:, :, None] * (1 + 1e-10) >= strength[:, None, :]


@inlined
def subcarrier_nats(model: RateModel, gamma: float, share: float, leak: float) -> float:
    """One term of Eq. (3) or (4), if `leak` times the rest of the power disturbs the message."""
    return math.log1p(model.capacity_factor * message_sinr(gamma, share, leak * (1 - share)))


@inlined
def weak_leak(groups: Groups, group: int) -> float:
    """The leak of Eq. (4) in a pair."""
    led, strong, weak = groups.rows[group]
    snr = groups.model.snr
    return leak_of(snr[led, strong], snr[led, weak], groups.model.as_printed)


@inlined
def beats_target(groups: Groups, group: int, bundle: np.ndarray, target_nats: float) -> bool:
    """Whether some split of the power gives all members more than the target times their weight.

    It is the bisection of `power.py`, which here stops as soon as the answer is known.
    """
    model = groups.model
    led, strong, weak = groups.rows[group]
    at_strong, at_weak = groups.gamma[led, strong], groups.gamma[led, weak]
    strong_need, weak_need = target_nats * model.weights[strong], target_nats * model.weights[weak]
    if weak < 0:
        return _bundle_nats(model, at_strong, bundle, 1.0, 0.0) > strong_need
    leak = weak_leak(groups, group)
    low, high = 0.0, 1.0
    while high - low > 1e-15 * high + 1e-300:
        share = (low + high) / 2
        strong_nats = _bundle_nats(model, at_strong, bundle, share, model.residual)
        weak_nats = _bundle_nats(model, at_weak, bundle, 1 - share, leak)
        if model.decodable:
            weak_nats = min(weak_nats, _bundle_nats(model, at_strong, bundle, 1 - share, leak))
        if (strong_nats > strong_need) == (weak_nats > weak_need):
            return strong_nats > strong_need
        if strong_nats > strong_need:
            high = share
        else:
            low = share
    return False


@inlined
def _bundle_nats(
    model: RateModel, gamma: np.ndarray, bundle: np.ndarray, share: float, leak: float
) -> float:
    nats = 0.0
    for pattern in range(len(bundle)):
        if bundle[pattern]:
            nats += bundle[pattern] * subcarrier_nats(model, gamma[pattern], share, leak)
    return nats


@allocating_kernel
def those_that_beat(
    groups: Groups, group: np.ndarray, bundle: np.ndarray, target_nats: float
) -> np.ndarray:
    """`beats_target` for many columns."""
    beats = np.zeros(len(group), np.bool_)
    for column in range(len(group)):
        beats[column] = beats_target(groups, group[column], bundle[column], target_nats)
    return beats
