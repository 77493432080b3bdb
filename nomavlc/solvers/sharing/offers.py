"""Where each round's new modes come from, and how we know that no other mode pays more.

A small room has a list of all its lightings. A large room has too many to price in every round, so
there we climb: we switch one LED at a time, for as long as the profit rises. The prices swing from
round to round, so we first climb by their running mean, which needs fewer rounds. Then we climb by
the prices themselves, and then afresh from each single LED. Only when no climb finds a mode that
pays do we search all the lightings, for the proof (`proof.py`).
"""

import math
from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel

from .lighting import Lightings, all_lightings, lightings_of
from .pricing import Modes, Prices, best_modes
from .proof import Proof

_CLIMBERS = 5
_CALM = 0.8  # the weight of the earlier prices in their running mean
_MOST_ROUNDS_TIMES_USERS = 24_000  # a round takes longer with more users
_MOST_KEPT = 300  # of the lightings that a proof goes through
_SINRS_OF_ALL_PROOFS = 8_000_000_000  # about a minute's work


class Offer(NamedTuple):
    """Some profitable modes, and a profit that no mode at all can beat."""

    modes: Modes
    most_profit: float  # it may be infinite, but only if one of the modes earns more than `enough`


class Listing:
    """Prices every lighting in every round."""

    most_rounds = 1_000
    most_new_modes = 20  # in one round

    def __init__(self, models: list[RateModel], levels: np.ndarray, pair_up: bool) -> None:
        """The models differ only in their SNRs and in `comp`, and each adds its lightings."""
        self._model, self._pair_up = models[0], pair_up
        of_models = [all_lightings(model, levels) for model in models]
        self.known = Lightings(*map(np.concatenate, zip(*of_models, strict=True)))

    def offer(self, prices: Prices, in_use: Modes, enough: float) -> Offer:
        """The best mode of each lighting."""
        modes = best_modes(self._model, self.known, prices.of_nats, self._pair_up)
        return Offer(modes, prices.profits(modes).max())


class Climbing:
    """Climbs from the lightings in use. An LED is dark or at level 1, and joins no team."""

    most_new_modes = 40

    def __init__(self, model: RateModel, pair_up: bool) -> None:
        self._model, self._pair_up = model, pair_up
        self._switches = np.eye(len(model.snr), dtype=bool)
        self.known = lightings_of(model, self._switches)
        self.most_rounds = _MOST_ROUNDS_TIMES_USERS // model.snr.shape[1]
        self._remembered = self._switches  # the best lightings of the last proof
        # With fewer than 40 users, a lighting takes hardly less time.
        self._allowance = _SINRS_OF_ALL_PROOFS // max(model.snr.size, 40 * len(model.snr))
        self._calm: Prices | None = None

    def offer(self, prices: Prices, in_use: Modes, enough: float) -> Offer:
        """The modes that the climbs come to see; failing those, the best of all."""
        starts = np.unique(np.vstack([in_use.team >= 0, self._remembered]), axis=0)
        climbs = [
            (starts, self._calmed(prices), _CLIMBERS),
            (starts, prices, _CLIMBERS),
            (self._switches, prices, len(self._switches)),
        ]
        seen = in_use
        for starts, guide, n_climbers in climbs:
            modes = self._climbed(starts, guide, n_climbers)
            paying = modes.take(np.flatnonzero(prices.profits(modes) > enough))
            if len(paying.nats):
                return Offer(guide.best_of(paying, self.most_new_modes), most_profit=np.inf)
            seen = seen.extended_by(modes)
        return self._proved(seen, prices, enough)

    def _proved(self, seen: Modes, prices: Prices, enough: float) -> Offer:
        """A narrow search is often proof enough, or finds a mode that pays. If not, we widen it."""
        for allowance in 0, self._allowance:
            guesses = prices.best_of(seen, _MOST_KEPT).team >= 0
            proof = Proof(self._model, prices, self._pair_up, allowance)
            most_profit = proof.most_profit(guesses)
            self._allowance -= allowance - proof.allowance
            found = np.unique(np.vstack([guesses, *proof.promising]), axis=0)
            seen = self._priced(found, prices)
            best_profit = prices.profits(seen).max()
            if best_profit > enough or math.isclose(best_profit, most_profit):
                break
        self._remembered = prices.best_of(seen, _MOST_KEPT).team >= 0
        return Offer(seen, most_profit)

    def _calmed(self, prices: Prices) -> Prices:
        """A running mean of the prices, which swing wildly from round to round."""
        before = self._calm or prices
        means = [_CALM * old + (1 - _CALM) * new for old, new in zip(before, prices, strict=True)]
        self._calm = Prices(*means)
        return self._calm

    def _priced(self, lit: np.ndarray, prices: Prices) -> Modes:
        lightings = lightings_of(self._model, lit)
        return best_modes(self._model, lightings, prices.of_nats, self._pair_up)

    def _climbed(self, starts: np.ndarray, prices: Prices, n_climbers: int) -> Modes:
        """All the modes that climbers from the best of these lightings come to see."""
        seen = self._priced(starts, prices)
        best_starts = prices.best_of(seen, n_climbers)
        climbers = best_starts.team >= 0
        heights = prices.profits(best_starts)
        while len(climbers):
            steps = climbers[:, None] ^ self._switches  # (climbers, L, L)
            modes = self._priced(np.concatenate(steps), prices)
            seen = seen.extended_by(modes)
            profits = prices.profits(modes).reshape(steps.shape[:2])
            rises = profits.max(axis=1) > heights
            climbers = steps[rises, profits.argmax(axis=1)[rises]]
            heights = profits.max(axis=1)[rises]
        _, distinct = np.unique(seen.team, axis=0, return_index=True)
        return seen.take(distinct)


Source = Listing | Climbing  # of modes. Its `known` lightings have the best one for each user
