"""Starting a search from the solution of a moment ago."""

from dataclasses import replace

import numpy as np

from .. import _checks
from ..network import Network
from ..solution import Solution
from .annealing import Annealing

# As fractions of the previous minimum rate: warm enough to adapt, too cold to forget.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.1, 0.005


def check_start(name: str, network: Network, start: Solution) -> None:
    """Refuse a solution of a network of another size."""
    _checks.instance(name, start, Solution)
    before, now = ((*n.gains.shape, n.scenario.n_subcarriers) for n in (start.network, network))
    if before != now:
        raise ValueError(f"{name} has (L, N, K) = {before}, but the network to solve has {now}")


def inherited_allocation(pairs: np.ndarray, start: Solution) -> np.ndarray:
    """Each LED's j-th pair takes over the subcarriers of its j-th pair before."""
    heir = np.full(len(start.pairs) + 1, -1)
    for led in np.unique(pairs[:, 0]):
        old, new = (np.flatnonzero(rows[:, 0] == led) for rows in (start.pairs, pairs))
        heir[old[: len(new)]] = new[: len(old)]
    return heir[start.allocation]


def warm_schedule(settings: Annealing, start: Solution) -> Annealing:
    """The same search, cooling within its budget from a temperature that suits the old rates."""
    served_mbps = start.rates_bps[start.rates_bps > 0] / 1e6
    if not served_mbps.size:
        return settings
    chains = max(settings.evaluations / settings.chain_length, 1)
    return replace(
        settings,
        initial_temperature=_FIRST_TEMPERATURE * float(served_mbps.min()),
        cooling=(_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** (1 / chains),
    )


def reordered_pairs(network: Network, start: Solution) -> np.ndarray:
    """The same pairs, with whoever now has the higher gain as the strong user."""
    pairs = start.pairs.copy()
    led, strong, weak = start.pairs.T
    swap = (weak >= 0) & (network.gains[led, weak] > network.gains[led, strong])
    pairs[swap, 1], pairs[swap, 2] = weak[swap], strong[swap]
    return pairs
