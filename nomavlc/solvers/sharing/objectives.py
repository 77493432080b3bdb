"""What a schedule maximises, and what that asks of the linear programme.

`own_nats` is what each user gets in a slot of its own, and `slowdown` is above 1 if a boosted LED
must rest for part of the time. An objective counts each user's rate in `unit_nats`, about what
taking turns would give it, so that all the programme's numbers are near 1.
"""

import numpy as np

from .linear_programme import Demands

# A user whose own slot gives this many times what it needs takes no time worth counting.
PLENTY = 1e8
_MOST_NEW_POINTS = 20  # in one round


class Objective:
    """What is maximised, with rates in `unit_nats`. No user may get less than its floor."""

    unit_nats: np.ndarray
    first_demands: Demands
    floors: np.ndarray | float = 0.0

    def value(self, rates: np.ndarray) -> float:
        """The objective, as a rate: twice the rates give twice the value."""
        raise NotImplementedError

    def cheapest_cost(self, prices: np.ndarray) -> tuple[float, float]:
        """Rates of value v cost at least a·v + b at these prices. It returns a and b."""
        raise NotImplementedError

    def more_demands(self, prices: np.ndarray, rates: np.ndarray) -> Demands | None:
        """Any columns that it adds after a round with these prices and rates."""
        return None

    def cleaned(self, prices: np.ndarray) -> np.ndarray:
        """The programme's prices, without the rounding errors that would spoil the proof."""
        return prices


class MaxMin(Objective):
    """The lowest of the rates over their weights, where these are not 0. Its one variable is t."""

    def __init__(self, weights: np.ndarray, own_nats: np.ndarray, slowdown: float) -> None:
        weights = weights / weights.sum()
        in_turns_nats = weights / (weights / own_nats).sum() / slowdown
        self._counts = weights > 0
        self.unit_nats = np.where(self._counts, in_turns_nats, own_nats)
        self.first_demands = Demands(self._counts[:, None], np.ones(1), np.zeros((0, 1)))
        self._has_plenty = own_nats / self.unit_nats > PLENTY

    def value(self, rates: np.ndarray) -> float:
        return rates[self._counts].min()

    def cheapest_cost(self, prices: np.ndarray) -> tuple[float, float]:
        return prices @ self._counts, 0.0

    def cleaned(self, prices: np.ndarray) -> np.ndarray:
        return np.where(self._has_plenty, 0.0, prices)


class Proportional(Objective):
    """The weighted geometric mean of the rates, whose logarithm is Σ weight · log rate.

    The programme joins some points of each user's logarithm by straight lines. Each round adds the
    point that the user would choose at its price, where the rate is weight / price. It does so only
    for the users who would gain the most by it, since every new point costs steps of the simplex.
    """

    def __init__(
        self, weights: np.ndarray, own_nats: np.ndarray, slowdown: float, n_leds: int
    ) -> None:
        self._weights = weights / weights.sum()
        self.unit_nats = own_nats * self._weights / slowdown
        top_rates = n_leds * slowdown / self._weights
        points = np.geomspace(1 / 2, top_rates * 2, num=8)
        users = np.tile(np.arange(len(weights)), len(points))
        self.first_demands = self._demands(users, points.ravel())

    def value(self, rates: np.ndarray) -> float:
        return np.prod(rates**self._weights)

    def cheapest_cost(self, prices: np.ndarray) -> tuple[float, float]:
        return np.prod((prices / self._weights) ** self._weights), 0.0

    def more_demands(self, prices: np.ndarray, rates: np.ndarray) -> Demands:
        points = self._weights / prices
        regrets = self._weights * (rates / points - 1 - np.log(rates / points))
        users = np.sort(np.argsort(-regrets, kind="stable")[:_MOST_NEW_POINTS])
        return self._demands(users, points[users])

    def _demands(self, users: np.ndarray, points: np.ndarray) -> Demands:
        is_of_user = np.eye(len(self._weights))[:, users]
        worth = self._weights[users] * np.log(points)
        return Demands(is_of_user * points, worth, must_add_to_one=is_of_user)


class Sum(Objective):
    """The weighted sum of the rates. Its variables are what each user gets above its floor."""

    def __init__(self, weights: np.ndarray, own_nats: np.ndarray, floors_nats: np.ndarray) -> None:
        n_users = len(weights)
        self.unit_nats = own_nats / n_users
        self.floors = floors_nats / self.unit_nats
        self._weights = weights * self.unit_nats / (weights @ self.unit_nats)
        self.first_demands = Demands(np.eye(n_users), self._weights, np.zeros((0, n_users)))

    def value(self, rates: np.ndarray) -> float:
        return rates @ self._weights

    def cheapest_cost(self, prices: np.ndarray) -> tuple[float, float]:
        return 1.0, (prices - self._weights) @ self.floors

    def cleaned(self, prices: np.ndarray) -> np.ndarray:
        return np.maximum(prices, self._weights)
