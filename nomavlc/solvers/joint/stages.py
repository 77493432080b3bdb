"""For how long, how hot and on how many subcarriers the joint search walks.

Among hundreds of subcarriers a move changes next to nothing. So the search begins on a few, each
of which stands for a run of the real ones, and then doubles their number stage by stage.

A temperature here is a relative change in the objective. The values were found by trial.
"""

from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel

_FEWEST_SUBCARRIERS = 15  # about as many as a walk can arrange from nothing
_LOWEST_FIRST_TEMPERATURE = 0.025
_WARM_START_TEMPERATURE = 0.025
_DOUBLING_TEMPERATURE = 0.01
_REFINING_TEMPERATURE = 0.008
_LAST_TEMPERATURE = 0.002


class Round(NamedTuple):
    """A number of moves, during which the temperature falls geometrically."""

    n_moves: int
    first_temperature: float
    last_temperature: float


class Stage(NamedTuple):
    """Some rounds on this many data subcarriers."""

    n_subcarriers: int
    rounds: list[Round]


def warm(n_moves: int, n_subcarriers: int, n_users: int) -> list[Stage]:
    """From the solution of a moment ago: one cool round."""
    only_round = Round(n_moves, _WARM_START_TEMPERATURE, _LAST_TEMPERATURE)
    return [_stage(n_subcarriers, [only_round], n_users)]


def cold(
    n_moves: int,
    n_subcarriers: int,
    n_users: int,
    most_pairs_at_an_led: int,
    has_good_start: bool,
) -> list[Stage]:
    """A hot first stage, and then ever shorter and cooler ones on ever more subcarriers."""
    counts = [n_subcarriers]
    while counts[0] // 2 >= max(_FEWEST_SUBCARRIERS, 2 * most_pairs_at_an_led):
        counts.insert(0, counts[0] // 2)
    coarsest, *finer = counts

    rounds = _first_rounds(n_moves, n_users)
    if has_good_start and not finer:  # look near the start before melting it
        rounds[0] = rounds[0]._replace(first_temperature=_REFINING_TEMPERATURE)
    schedule = [_stage(coarsest, rounds, n_users)]
    for count in finer:
        scale = coarsest / count
        refining = Round(
            int(n_moves * scale / 2) + 1, _DOUBLING_TEMPERATURE * scale, _LAST_TEMPERATURE * scale
        )
        schedule.append(_stage(count, [refining], n_users))
    return schedule


def _first_rounds(n_moves: int, n_users: int) -> list[Round]:
    """Several mild rounds do better than one hot one, unless the network is too large for them.

    With few users every move is a big one, so the walk starts hotter and cools more often.
    """
    n_rounds = min(max(100 // n_users, 1), 10, n_moves)
    temperature = max(0.75 / n_users, _LOWEST_FIRST_TEMPERATURE)
    ends = np.arange(n_rounds + 1) * n_moves // n_rounds
    return [Round(length, temperature, _LAST_TEMPERATURE) for length in np.diff(ends).tolist()]


def _stage(n_subcarriers: int, rounds: list[Round], n_users: int) -> Stage:
    """One pair weighs less in the soft minimum of many, so a crowd gets cooler rounds."""
    scale = min(1, 40 / n_users)
    cooler = [Round(n_moves, scale * first, scale * last) for n_moves, first, last in rounds]
    return Stage(n_subcarriers, cooler)


def coarse_model(model: RateModel, n_subcarriers: int) -> RateModel:
    """The model on fewer subcarriers. Each is the middle one of the run that it stands for."""
    middles = (2 * np.arange(n_subcarriers) + 1) * len(model.noise) // (2 * n_subcarriers)
    return model._replace(noise=model.noise[middles])


def stretched(allocation: np.ndarray, n_subcarriers: int) -> np.ndarray:
    """The same allocation on more subcarriers, with each column repeated."""
    columns = np.arange(n_subcarriers) * allocation.shape[1] // n_subcarriers
    return allocation[:, columns]
