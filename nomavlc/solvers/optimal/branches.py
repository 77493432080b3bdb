"""Splitting a set of solutions in two, so that neither half holds the programme's answer."""

from typing import NamedTuple

import numpy as np

from .groups import Groups

_WHOLE = 1e-6  # a count this close to a whole number is taken for one


class Columns(NamedTuple):
    """Some groups, each with a bundle."""

    group: np.ndarray  # (C,)
    bundle: np.ndarray  # (C, own patterns)

    def take(self, which: np.ndarray) -> "Columns":
        """Some of the columns."""
        return Columns(self.group[which], self.bundle[which])


class Range(NamedTuple):
    """Limits on some whole numbers."""

    fewest: np.ndarray
    most: np.ndarray

    def split(self, index: int | tuple, value: float) -> list["Range"]:
        """The ranges below and above a value of one of the numbers, the nearer one last."""
        fewest, most = self.fewest.copy(), self.most.copy()
        most[index] = np.floor(value)
        fewest[index] = most[index] + 1
        below, above = self._replace(most=most), self._replace(fewest=fewest)
        return [below, above] if value % 1 > 0.5 else [above, below]


class Branch(NamedTuple):
    """The solutions that keep within some limits."""

    plan: Range  # (patterns,)
    tally: Range  # (L, 2): how many users each LED has alone, and how many pairs
    is_allowed: np.ndarray  # (G,)
    bundles: Range  # (G, own patterns)


class Answer(NamedTuple):
    """A solution of the linear programme."""

    plan: np.ndarray
    tally: np.ndarray
    columns: Columns  # those in use
    amounts: np.ndarray  # how much of each


def whole_problem(groups: Groups) -> Branch:
    """The branch that holds every solution."""
    n_leds, n_own_patterns = groups.patterns.shape
    n_subcarriers = len(groups.model.noise)

    def up_to_all(*shape: int) -> Range:
        return Range(np.zeros(shape, np.int8), np.full(shape, n_subcarriers, np.int8))

    return Branch(
        plan=up_to_all(2**n_leds - 1),
        tally=up_to_all(n_leds, 2),
        is_allowed=np.ones(len(groups.rows), bool),
        bundles=up_to_all(len(groups.rows), n_own_patterns),
    )


def usable_bundles(groups: Groups, branch: Branch) -> Range:
    """Each group's limits, given that a bundle must also fit into some plan of the branch."""
    spare = len(groups.model.noise) - branch.plan.fewest.sum()
    most_in_plan = np.minimum(branch.plan.most, branch.plan.fewest + spare).astype(np.int8)
    most_at_led = most_in_plan[groups.patterns][groups.rows[:, 0]]
    return branch.bundles._replace(most=np.minimum(branch.bundles.most, most_at_led))


def halves(groups: Groups, branch: Branch, answer: Answer) -> list[Branch]:
    """Two branches that rule out a fractional answer, the likelier one last; none for a whole one.

    The choices that matter most come first: each LED's tally, the plan, the binding, the pairs, and
    at last the bundles.
    """
    if place := _least_whole(answer.tally):
        tallies = branch.tally.split(place, answer.tally[place])
        return [branch._replace(tally=tally) for tally in tallies]
    if pattern := _least_whole(answer.plan):
        plans = branch.plan.split(pattern, answer.plan[pattern])
        return [branch._replace(plan=plan) for plan in plans]

    leds, strong, weak = groups.rows[answer.columns.group].T
    binding = np.zeros((len(groups.patterns), groups.gamma.shape[1] + 1))  # −1 lands in the last
    for users in strong, weak:
        np.add.at(binding, (leds, users), answer.amounts)
    if link := _least_whole(binding[:, :-1]):
        led, user = link
        return _with_and_without(groups, branch, user, groups.rows[:, 0] == led)
    of_groups = np.bincount(answer.columns.group, answer.amounts)
    if group := _least_whole(of_groups):
        is_it = np.arange(len(groups.rows)) == group
        return _with_and_without(groups, branch, groups.rows[group][1], is_it)
    if column := _least_whole(answer.amounts):
        group = answer.columns.group[column]
        rivals = answer.columns.bundle[answer.columns.group == group]
        own_pattern = np.ptp(rivals, axis=0).argmax()
        limits = branch.bundles.split((group, own_pattern), rivals[:, own_pattern].min())
        return [branch._replace(bundles=bundles) for bundles in limits]
    return []


def _least_whole(counts: np.ndarray) -> tuple:
    """The index of the count that is furthest from a whole number; () if all are whole."""
    distance = np.abs(counts - counts.round())
    if distance.max(initial=0) < _WHOLE:
        return ()
    return np.unravel_index(distance.round(6).argmax(), counts.shape)


def _with_and_without(
    groups: Groups, branch: Branch, user: int, is_chosen: np.ndarray
) -> list[Branch]:
    """The user is in none of the chosen groups, or in one of them."""
    has_user = (groups.rows[:, 1:] == user).any(axis=1)
    ruled_out = has_user & is_chosen, has_user & ~is_chosen
    return [branch._replace(is_allowed=branch.is_allowed & ~each) for each in ruled_out]
