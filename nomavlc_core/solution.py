"""A solved network, and `evaluate`, which scores anyone's allocation."""

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import constraints
from .network import Network
from .pairing import leds_of_users
from .rates import message_sinrs, user_rates
from .sinr import rate_model
from .support import checks
from .support.checks.shapes import weights_array

if TYPE_CHECKING:  # pandas is slow to import, so only the functions that make a table do so
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """What `solve` and `evaluate` return: pairs, subcarriers, power shares and their rates.

    Attributes:
        network: What was solved.
        rates_bps: (N,) each user's rate in bit/s, by Eqs. (3) and (4).
        led_of_user: (N,) each user's LED, or −1 for a user who sees none.
        pairs: (P, 3) LED, strong user, and weak user or −1; (P, 1 + M) for clusters of M.
        allocation: (L, K/2 − 1) the matrix X of Eq. (16): a row of `pairs`, or −1 for idle.
        shares: (P, M) each member's share of the power, the strong user's first.
        sic_fails: (P,) whether the strong user could not in fact decode the weak one's message.
        binding_iterations: The iterations of Algorithm 2. Default: 0.
        binding_fell_back: Whether they ran out, so that the optimal binding stood in.
            Default: False.
        trace: The search's progress, from `solve(..., trace=True)`. Default: None.
        weights: (N,), if the lowest rate ÷ weight was maximised. Default: None.
        gap: From the exact and the optimal solver: their optimum is at most 1 + gap times the
            lowest rate, or rate ÷ weight. Default: None.
        remarks: What the solver has to say; they are part of `notes`. Default: none.
    """

    network: Network
    rates_bps: np.ndarray
    led_of_user: np.ndarray
    pairs: np.ndarray
    allocation: np.ndarray
    shares: np.ndarray
    sic_fails: np.ndarray
    binding_iterations: int = 0
    binding_fell_back: bool = False
    trace: "pd.DataFrame | None" = None
    weights: np.ndarray | None = None
    gap: float | None = None
    remarks: tuple[str, ...] = ()

    @property
    def min_rate_bps(self) -> float:
        """The objective of Eq. (5)."""
        return float(self.rates_bps.min())

    @property
    def sum_rate_bps(self) -> float:
        """All users' rates together."""
        return float(self.rates_bps.sum())

    @property
    def outage(self) -> bool:
        """Whether some user gets nothing."""
        return self.min_rate_bps == 0

    @property
    def comp(self) -> bool:
        """Whether any LED carries another LED's pair."""
        return bool(constraints.lent_cells(self.pairs, self.allocation).any())

    @property
    def strong_share(self) -> np.ndarray:
        """(P,): a_s, the strong user's share of the power."""
        return self.shares[:, 0]

    @property
    def sinr(self) -> np.ndarray:
        """(N, K/2 − 1): Eq. (2) for each user's own message; 0 where it is not served."""
        model = rate_model(self.network, self.comp)
        return message_sinrs(model, self.pairs, self.allocation, self.shares)

    @property
    def notes(self) -> list[str]:
        """Sentences on why users get nothing, and on anything that the solver could not do."""
        return _notes(self, range(self.network.n_users), range(self.network.n_leds))

    def to_frame(self) -> "pd.DataFrame":
        """One row for each user: LED, pair, role, partner, subcarriers, power share and rate.

        In a larger cluster, the partner is the next in the decoding order, or the first.
        """
        import pandas as pd

        rows = [_UserRow() for _ in range(self.network.n_users)]
        for pair, members in enumerate(self.pairs[:, 1:]):
            users = members[members >= 0]
            subcarriers = (self.allocation == pair).any(axis=0).sum()
            for place, user in enumerate(users):
                partner = users[(place + 1) % len(users)] if len(users) > 1 else -1
                role = _role(place, len(users))
                rows[user] = _UserRow(pair, role, partner, subcarriers, self.shares[pair, place])
        frame = pd.DataFrame(rows).reset_index(names="user")
        frame.insert(1, "led", self.led_of_user)
        if self.weights is not None:
            frame["weight"] = self.weights
        return frame.assign(rate_bps=self.rates_bps)

    def __setstate__(self, state: dict) -> None:
        """Up to version 0.4.0, a pickle holds the strong users' shares apart from the others'."""
        if "shares" not in state:
            strong = state.pop("strong_share")[:, None]
            later = state.pop("later_shares", None)
            if later is None:  # the weak user has the rest
                later = np.where(state["pairs"][:, 2:] >= 0, 1 - strong, 0.0)
            state["shares"] = np.hstack([strong, later])
        vars(self).update(state)

    def __repr__(self) -> str:
        return describe(self, range(self.network.n_users), range(self.network.n_leds))

    def _repr_html_(self) -> str:
        formats = {"share": "{:.3g}".format, "rate_bps": "{:,.0f}".format}
        table = self.to_frame().to_html(index=False, formatters=formats, max_rows=60)
        return f"<p>{html.escape(repr(self))}</p>{table}"


def describe(solution: Solution, labels: list | range, led_labels: list | range) -> str:
    """The lowest rate and the notes, in which the users and the LEDs go by these labels."""
    size = f"{solution.network.n_users} users on {solution.network.n_leds} LEDs"
    text = f"Solution: minimum rate {solution.min_rate_bps / 1e6:.4g} Mbit/s for {size}."
    if solution.weights is not None:
        text += f" The lowest rate ÷ weight is {weighted_bps(solution).min() / 1e6:.4g} Mbit/s."
    return " ".join([text, *_notes(solution, labels, led_labels)])


def _notes(solution: Solution, labels: list | range, led_labels: list | range) -> list[str]:
    notes = []
    if solution.binding_fell_back:
        notes.append("Algorithm 2 found no even binding, so the optimal binding stood in.")
    in_the_dark = np.flatnonzero(~solution.network.visible.any(axis=0))
    idle_pairs = np.setdiff1d(np.arange(len(solution.pairs)), solution.allocation)
    starved = np.setdiff1d(solution.pairs[idle_pairs, 1:], [-1, *in_the_dark])
    others = np.setdiff1d(np.flatnonzero(solution.rates_bps == 0), [*in_the_dark, *starved])
    for users, sentence in (
        (in_the_dark, "Outage: no LED is in sight of {}."),
        (starved, "Outage: no subcarrier serves {}, against constraint (6)."),
        (others, "Outage: nothing reaches {}, for want of a pair, of power or of the LED's light."),
    ):
        if names := [str(labels[user]) for user in users]:
            notes.append(sentence.format(named_users(names)))
    n_pairs = np.bincount(solution.pairs[:, 0])
    width = solution.allocation.shape[1]
    if starved.size and n_pairs.max() > width:
        busiest = str(led_labels[n_pairs.argmax()]).removeprefix("LED ")
        notes.append(f"LED {busiest} has {n_pairs.max()} pairs for {width} subcarriers.")
    return [*notes, *solution.remarks]


def named_users(labels: list[str]) -> str:
    """The first eight of them, in words."""
    names = ", ".join(label if label.isdigit() else f"“{label}”" for label in labels[:8])
    more = f" and {len(labels) - 8} more" if len(labels) > 8 else ""
    return f"user {names}" if len(labels) == 1 else f"users {names}{more}"


class _UserRow(NamedTuple):
    pair: int = -1
    role: str = "unserved"
    partner: int = -1
    subcarriers: int = 0
    share: float = 0.0


def _role(place: int, cluster_size: int) -> str:
    if cluster_size == 1:
        return "alone"
    if place == 0:
        return "strong"
    return "weak" if place == cluster_size - 1 else "middle"


def weighted_bps(solution: Solution) -> np.ndarray:
    """(N,): each user's rate ÷ weight, the lowest of which the solvers maximise."""
    return solution.rates_bps if solution.weights is None else solution.rates_bps / solution.weights


def evaluate(
    network: Network,
    pairs: ArrayLike,
    allocation: ArrayLike,
    *,
    shares: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    comp: bool = False,
) -> Solution:
    """Check an allocation, split each pair's power by bisection, and return what it earns.

    A pair without a subcarrier earns nothing: the solution is an outage, and its notes say why.

    Args:
        network: The gains.
        pairs: (P, 3) rows of an LED, its strong user, and its weak user or −1.
        allocation: (L, K/2 − 1) the matrix X of Eq. (16): a row of `pairs`, or −1 for idle.
        shares: (P, 2) fixed shares of the power. Default: None, for those of the bisection.
        weights: One for each user. The bisection then equalises rate ÷ weight. Default: None.
        comp: Whether an LED may carry another LED's pair, against constraint (8). Default: False.

    >>> from nomavlc_core import Network, Scenario
    >>> network = Network.from_gains(Scenario(n_leds=1), [[8e-6, 4e-6]])
    >>> evaluate(network, [[0, 0, 1]], [[0] * 7]).rates_bps.round(-3).tolist()
    [1828000.0, 1828000.0]
    """
    rows = constraints.checked_pairs(network, pairs)
    constraints.check_comp(network, comp)
    matrix = constraints.checked_allocation(network, rows, allocation, comp)
    fixed = None if shares is None else constraints.checked_shares(rows, shares)
    return build_solution(network, rows, matrix, fixed, weights_array(weights, network.n_users))


def rescore(solution: Solution, network: Network) -> Solution:
    """What a solution's pairs, order, allocation and power shares earn on other gains.

    Nothing is adapted to the new gains, so this is the rate of a controller that knew only the old
    ones: after the users have moved, or when its estimate of the channel was wrong.

    Args:
        solution: What was chosen.
        network: The true gains, for the same numbers of LEDs, users and subcarriers.

    >>> from nomavlc_core import Network, Scenario
    >>> estimate = Network.from_gains(Scenario(n_leds=1), [[8e-6, 4e-6]])
    >>> truth = Network.from_gains(Scenario(n_leds=1), [[8e-6, 3e-6]])
    >>> chosen = evaluate(estimate, [[0, 0, 1]], [[0] * 7])
    >>> rescore(chosen, truth).rates_bps.round(-3).tolist()
    [1828000.0, 1061000.0]
    """
    checks.instance("network", network, Network)
    check_same_size("solution", network, solution)
    constraints.check_comp(network, solution.comp)
    decisions = solution.pairs, solution.allocation, solution.shares
    return build_solution(network, *decisions, solution.weights)


def check_same_size(name: str, network: Network, solution: Solution) -> None:
    """Refuse a solution of a network of another size."""
    checks.instance(name, solution, Solution)
    its, wanted = [(*n.gains.shape, n.scenario.n_subcarriers) for n in (solution.network, network)]
    if its != wanted:
        raise ValueError(f"{name} has (L, N, K) = {its}, but the network has {wanted}")


def build_solution(
    network: Network,
    pairs: np.ndarray,
    allocation: np.ndarray,
    shares: np.ndarray | None = None,
    weights: np.ndarray | None = None,
) -> Solution:
    """The solution for checked arrays, at the best power shares unless `shares` fixes them."""
    model = rate_model(network, bool(constraints.lent_cells(pairs, allocation).any()), weights)
    # One reading of the paper gives X more columns than there are data subcarriers.
    model = model._replace(noise=np.resize(model.noise, allocation.shape[1]))
    # Plain copies, since numba would compile again for each layout of an array.
    found = user_rates(
        model,
        np.array(pairs, np.int64, order="C"),
        np.array(allocation, np.int64, order="C"),
        np.empty((0, 0)) if shares is None else np.array(shares, float, order="C"),
    )
    return Solution(
        network=network,
        rates_bps=found.bps,
        led_of_user=leds_of_users(pairs, network.n_users),
        pairs=pairs,
        allocation=allocation,
        shares=found.shares,
        sic_fails=found.sic_fails,
        weights=weights,
    )


def trace_frame(current: np.ndarray) -> "pd.DataFrame":
    """The current and the best objective after each evaluation; row 0 is the start."""
    import pandas as pd

    best = np.maximum.accumulate(current)
    frame = pd.DataFrame({"objective": current, "best_objective": best})
    return frame.reset_index(names="evaluation")
