"""One-layer rate splitting, as modes for `time_share`.

Each lit LED gives a share of its power to a private stream, and the rest to one common stream that
all of them send in phase. A user decodes the common stream, cancels it, and decodes its own. Once
the shares are fixed, so is every SINR, whoever is served. That makes the best mode easy to find.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from nomavlc_core import Network
from nomavlc_core.sinr import rate_model

from .lightings import rate_bps

_ROWS_AT_A_TIME = 30
_MOST_SINRS = 5_000_000


class RateSplitting:
    """A function of the prices for `extra_modes`, which finds the best mode on a grid of shares.

    Args:
        network: The room, whose subcarriers must be alike.
        private_shares: The shares of its power, from 0 to 1, that a lit LED may keep private.
    """

    def __init__(self, network: Network, private_shares: Sequence[float]) -> None:
        if not all(0 <= share <= 1 for share in private_shares):
            raise ValueError(f"private_shares must be from 0 to 1, got {private_shares}")
        dark = (0.0, 0.0)
        choices = [dark, *((share, 1 - share) for share in private_shares)]
        if len(choices) ** network.n_leds * network.snr.size > _MOST_SINRS:
            raise ValueError(
                f"{len(private_shares)} private_shares make too many splits for {network}; give "
                "fewer"
            )
        splits = np.array(list(itertools.product(choices, repeat=network.n_leds)))
        private_power, common_power = splits[:, :, 0], splits[:, :, 1]  # (splits, L)

        snr = rate_model(network, comp=True).snr
        private = private_power[:, None, :] * snr.T  # (splits, N, L)
        noise_and_private = 1 + private.sum(axis=2)
        common = (np.sqrt(common_power) @ np.sqrt(snr)) ** 2  # light adds in amplitude
        common_bps = rate_bps(network.scenario, common / noise_and_private)
        noise_and_others = noise_and_private[:, :, None] - private
        private_bps = rate_bps(network.scenario, private / noise_and_others)

        # In this order, a common rate that one user can decode suits all those before it too.
        order = np.argsort(-common_bps, axis=1, kind="stable")
        self._users = order.T.copy()  # (N, splits)
        self._common_bps = np.take_along_axis(common_bps, order, axis=1).T.copy()
        private_bps = np.take_along_axis(private_bps, order[:, :, None], axis=1)
        self._private_bps = private_bps.transpose(1, 2, 0).copy()  # (N, L, splits)

    def __call__(self, prices: np.ndarray) -> np.ndarray:
        """(M, N) rates in bit/s: the modes of the splits that earn the most at these prices."""
        paid = prices[self._users]
        best_private = np.zeros(self._private_bps.shape[1:])
        highest_price = np.zeros(paid.shape[1])
        earnings = np.empty(paid.shape)
        for last, price in enumerate(paid):  # the users up to `last` decode the common stream
            best_private = np.maximum(best_private, price * self._private_bps[last])
            highest_price = np.maximum(highest_price, price)
            earnings[last] = best_private.sum(axis=0) + highest_price * self._common_bps[last]
        best_splits = np.argsort(-earnings.max(axis=0), kind="stable")[:_ROWS_AT_A_TIME]
        best_last = earnings.argmax(axis=0)
        return np.array([self._mode(split, best_last[split], prices) for split in best_splits])

    def _mode(self, split: int, last: int, prices: np.ndarray) -> np.ndarray:
        """Give each stream to the user up to `last` who pays the most for it."""
        users = self._users[: last + 1, split]
        rates_bps = np.zeros(len(prices))
        rates_bps[users[prices[users].argmax()]] = self._common_bps[last, split]
        for stream_bps in self._private_bps[: last + 1, :, split].T:
            best = (prices[users] * stream_bps).argmax()
            rates_bps[users[best]] += stream_bps[best]
        return rates_bps
