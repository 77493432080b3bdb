"""The most that any lighting of a large room can earn, by branch and bound.

We decide for one LED after another whether it is lit, the best earner first, and drop a branch once
it cannot beat the best lighting known. Less interference never lowers what an LED earns, so the
undecided LEDs can add no more than either of these:

- what each would earn if only the lit ones disturbed it;
- the most that they can earn with the room to themselves. To know that, we first solve the room of
  the last LED, then that of the last two, and so on, which is called Russian doll search.

If the branches grow too many we drop the least promising, whose bound then stands in the result.
"""

import numpy as np

from nomavlc_core.sinr import RateModel

from .pricing import Prices, profits_of_leds

_LEAST_BRANCHES = 1_000
_MOST_BRANCHES = 400_000  # for the memory's sake
_NOTED_AT_EACH_STEP = 4


class Proof:
    """One search at fixed prices. It keeps fewer branches as it uses up its allowance.

    Attributes:
        allowance: How many more lightings it may try; after that it keeps the least branches.
        promising: The best lightings of each step, as (some, L) arrays.
    """

    def __init__(self, model: RateModel, prices: Prices, pair_up: bool, allowance: int) -> None:
        self._model, self._prices, self._pair_up = model, prices, pair_up
        self.allowance = allowance
        self.promising: list[np.ndarray] = []

    def most_profit(self, guesses: np.ndarray) -> float:
        """A profit that no lighting beats. Good (some, L) guesses make the search quicker."""
        leds = np.arange(len(self._model.snr))
        all_dark = np.zeros((1, len(leds)), bool)
        order = np.argsort(-self._profits(leds, all_dark, n_decided=0)[0], kind="stable")
        most_from = np.zeros(len(leds) + 1)  # by the place in that order of a room's first LED
        for first in reversed(leds):
            most_from[first] = self._search(order[first:], guesses, most_from[first:])
        return most_from[0]

    def _search(self, leds: np.ndarray, guesses: np.ndarray, most_from: np.ndarray) -> float:
        """The bound for these LEDs. `most_from[1]` covers the case that the first is dark."""
        guessed = self._profits(leds, guesses[:, leds], len(leds)).sum(axis=1)
        switches = np.eye(len(leds), dtype=bool)
        lit = switches[:1]
        profits = self._profits(leds, lit, n_decided=1)
        to_beat = max(guessed.max(), most_from[1], profits[0, 0])
        for led in range(1, len(leds)):
            # The first bound for the next few LEDs and the second for the rest, at the best cut.
            mixed = profits[:, led:].clip(0).cumsum(axis=1) + most_from[led + 1 :]
            bounds = profits.sum(axis=1, where=lit) + mixed.min(axis=1, initial=most_from[led])
            most_branches = np.clip(self.allowance // 8, _LEAST_BRANCHES, _MOST_BRANCHES)
            if len(bounds) > most_branches:
                to_beat = max(to_beat, np.partition(bounds, -most_branches)[-most_branches])
            lit, profits = lit[bounds > to_beat], profits[bounds > to_beat]

            with_it = lit | switches[led]
            new_profits = self._profits(leds, with_it, n_decided=led + 1)
            with_the_rest_dark = new_profits.sum(axis=1, where=with_it)
            to_beat = with_the_rest_dark.max(initial=to_beat)
            self._note(leds, with_it, with_the_rest_dark)
            lit, profits = np.vstack([lit, with_it]), np.vstack([profits, new_profits])
        return to_beat

    def _profits(self, leds: np.ndarray, lit: np.ndarray, n_decided: int) -> np.ndarray:
        self.allowance -= len(lit)
        alone = self._model._replace(snr=self._model.snr[leds])
        prices = self._prices._replace(of_power=self._prices.of_power[leds])
        team = np.ascontiguousarray(np.where(lit, np.arange(len(leds)), -1))
        return profits_of_leds(alone, team, n_decided, prices, self._pair_up)

    def _note(self, leds: np.ndarray, lit: np.ndarray, profits: np.ndarray) -> None:
        best = np.argsort(-profits, kind="stable")[:_NOTED_AT_EACH_STEP]
        in_the_room = np.zeros((len(best), len(self._model.snr)), bool)
        in_the_room[:, leds] = lit[best]
        self.promising.append(in_the_room)
