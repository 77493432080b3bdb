"""Every way to light the LEDs on one subcarrier, and the SINRs that each gives.

LEDs that send the same signal form a *team*, which is known by its first LED. Without joint
transmission every LED is a team of its own.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel, received
from nomavlc_core.support.jit import allocating_kernel, inlined


class Lightings(NamedTuple):
    """A row for each lighting."""

    level: np.ndarray  # (lightings, L): each LED's power, in multiples of a subcarrier's; 0 is dark
    team: np.ndarray  # (lightings, L): the first LED of each LED's team; −1 if it is dark
    gamma: np.ndarray  # (lightings, L, N): a team's full-power SINRs, at its first LED; else zeros


def all_lightings(model: RateModel, levels: np.ndarray) -> Lightings:
    """Each choice of the LEDs' levels, and under `comp` each split of the lit ones into teams."""
    n_leds = len(model.snr)
    level_rows, team_rows = [], []
    for chosen in itertools.product(levels.tolist(), repeat=n_leds):
        if any(chosen):
            for teamed in _ways_to_team(chosen, model.comp):
                level_rows.append(chosen)
                team_rows.append(teamed)
    level, team = np.array(level_rows), np.array(team_rows)
    return Lightings(level, team, _gamma(model, level, team))


@allocating_kernel
def _gamma(model: RateModel, level: np.ndarray, team: np.ndarray) -> np.ndarray:
    gamma = np.zeros((len(level), *model.snr.shape))
    snr = np.zeros(len(model.snr))  # one user's, at the levels of one lighting
    for lighting in range(len(level)):
        for user in range(model.snr.shape[1]):
            for led in range(len(snr)):
                snr[led] = level[lighting, led] * model.snr[led, user]
            for led in range(len(snr)):
                if team[lighting, led] == led:
                    signal, interference = received(snr, team[lighting], led, model.comp)
                    gamma[lighting, led, user] = signal / (interference + 1)
    return gamma


def lightings_of(model: RateModel, lit: np.ndarray) -> Lightings:
    """The lightings in which these (lightings, L) LEDs are at level 1, each a team of its own."""
    team = np.where(lit, np.arange(len(model.snr)), -1)
    return Lightings(lit.astype(float), team, _gamma_of_lone_leds(model.snr, team))


@allocating_kernel
def _gamma_of_lone_leds(snr: np.ndarray, team: np.ndarray) -> np.ndarray:
    snr_of_users = snr.T.copy()
    gamma = np.zeros((len(team), *snr.shape))
    for lighting in range(len(team)):
        fill_lone_gamma(snr_of_users, team[lighting], len(snr), gamma[lighting])
    return gamma


@inlined
def fill_lone_gamma(
    snr_of_users: np.ndarray, team: np.ndarray, n_decided: int, gamma: np.ndarray
) -> None:
    """One lighting's SINRs. The LEDs after the first `n_decided` serve, but disturb nobody.

    It is L times as fast as `_gamma`, since it adds up the interference once for each user.
    It does so for the strongest LED. Another LED's is that much, less its own power and plus the
    strongest one's, and no digits are lost in that difference.
    """
    for user in range(len(snr_of_users)):
        snr = snr_of_users[user]
        strongest, highest_snr = 0, -1.0
        for led in range(len(snr)):
            if team[led] >= 0 and snr[led] > highest_snr:
                strongest, highest_snr = led, snr[led]
        signal, interference = received(snr, team, strongest, False)
        for led in range(n_decided):
            if team[led] >= 0:
                gamma[led, user] = snr[led] / (signal - snr[led] + interference + 1)
        for led in range(n_decided, len(snr)):
            gamma[led, user] = snr[led] / (signal + interference + 1)


def _ways_to_team(level: tuple[float, ...], comp: bool) -> Iterator[list[int]]:
    """Each lit LED in turn starts a team or, under `comp`, joins one that there is."""
    if not level:
        yield []
        return
    led = len(level) - 1
    for earlier in _ways_to_team(level[:led], comp):
        if level[led] == 0:
            yield [*earlier, -1]
            continue
        yield [*earlier, led]
        if comp:
            for team in sorted(set(earlier) - {-1}):
                yield [*earlier, team]


def count_lightings(n_leds: int, levels: np.ndarray, comp: bool) -> float:
    """How many lightings there are, without listing them."""
    n_lit_levels = np.count_nonzero(levels)
    n_dark_levels = len(levels) - n_lit_levels
    ways = np.zeros(n_leds + 1)  # by the number of teams, for the LEDs so far
    ways[0] = 1
    for _ in range(n_leds):
        if ways.sum() > 1e100:
            return math.inf
        n_to_join = np.arange(n_leds + 1) if comp else 0
        with_a_new_team = np.roll(ways, 1) * n_lit_levels
        ways = ways * (n_dark_levels + n_to_join * n_lit_levels) + with_a_new_team
    return ways[1:].sum()
