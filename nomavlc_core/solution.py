"""A solved network, and `evaluate`, which scores anyone's allocation."""

import html
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _checks, power
from .network import Network
from .pairing import checked_pairs


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """Pairs, subcarriers and power shares, with the rates that they earn.

    Attributes:
        rates_bps: (N,) Eqs. (3) and (4).
        led_of_user: (N,) each user's LED, or −1 for a user who sees none.
        pairs: (P, 3) LED, strong user, and weak user or −1.
        allocation: (L, K/2 − 1) the matrix X of Eq. (16): a row of `pairs`, or −1 for idle.
        strong_share: (P,) a_s.
        sic_fails: (P,) whether the strong user could not in fact decode the weak one.
        binding_iterations: iterations of Algorithm 2.
        binding_fell_back: whether they ran out, so that the optimal binding stood in.
        trace: the search's progress, from `solve(..., trace=True)`.
    """

    network: Network
    rates_bps: np.ndarray
    led_of_user: np.ndarray
    pairs: np.ndarray
    allocation: np.ndarray
    strong_share: np.ndarray
    sic_fails: np.ndarray
    binding_iterations: int = 0
    binding_fell_back: bool = False
    trace: pd.DataFrame | None = None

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
    def notes(self) -> list[str]:
        """Sentences on why users get nothing, and on a binding that fell back."""
        notes = []
        if self.binding_fell_back:
            notes.append("Algorithm 2 found no even binding, so the optimal binding stood in.")
        blind = ~self.network.visible.any(axis=0)
        if blind.any():
            notes.append(f"Outage: {blind.sum()} of the users can see no LED.")
        width = self.allocation.shape[1]
        for led, count in enumerate(np.bincount(self.pairs[:, 0])):
            if count > width:
                notes.append(f"Outage: LED {led} has {count} pairs for {width} subcarriers.")
        starved = np.setdiff1d(np.arange(len(self.pairs)), self.allocation)
        if starved.size:
            notes.append(f"Outage: no subcarrier serves pairs {starved.tolist()}, against (6).")
        return notes

    def to_frame(self) -> pd.DataFrame:
        """One row for each user: LED, pair, role, partner, subcarriers, power share and rate."""
        held = np.bincount(self.allocation[self.allocation >= 0], minlength=len(self.pairs))
        rows: list[tuple] = [(-1, "unserved", -1, 0, 0.0)] * self.network.n_users
        for pair, (_, strong, weak) in enumerate(self.pairs):
            share = self.strong_share[pair]
            rows[strong] = (pair, "strong" if weak >= 0 else "alone", weak, held[pair], share)
            if weak >= 0:
                rows[weak] = (pair, "weak", strong, held[pair], 1 - share)
        frame = pd.DataFrame(rows, columns=["pair", "role", "partner", "subcarriers", "share"])
        frame.insert(0, "user", np.arange(len(rows)))
        frame.insert(1, "led", self.led_of_user)
        return frame.assign(rate_bps=self.rates_bps)

    def __repr__(self) -> str:
        headline = (
            f"Solution: minimum rate {self.min_rate_bps / 1e6:.4g} Mbit/s "
            f"for {self.network.n_users} users on {self.network.n_leds} LEDs."
        )
        return " ".join([headline, *self.notes])

    def _repr_html_(self) -> str:
        formats = {"share": "{:.3g}".format, "rate_bps": "{:,.0f}".format}
        table = self.to_frame().to_html(index=False, formatters=formats, max_rows=60)
        return f"<p>{html.escape(repr(self))}</p>{table}"


def evaluate(network: Network, pairs: ArrayLike, allocation: ArrayLike) -> Solution:
    """Check an allocation, split each pair's power by bisection, and return what it earns.

    A pair without a subcarrier earns nothing: the solution is an outage, and its notes say why.
    """
    rows = checked_pairs(network, pairs)
    return earned(network, rows, checked_allocation(network, rows, allocation))


def earned(
    network: Network, pairs: np.ndarray, allocation: np.ndarray, shares: np.ndarray | None = None
) -> Solution:
    """The solution for checked arrays, at the best power shares unless `shares` fixes them."""
    links = power.allocated_links(network, pairs, allocation)
    if shares is None:
        shares = power.split_power(links)
    # The extra last slot takes what is written for the missing weak users, index −1.
    rates_bps, led_of_user = np.zeros(network.n_users + 1), np.full(network.n_users + 1, -1)
    sums_nats = power.pair_nats(links, shares)
    for users, nats in zip(pairs[:, 1:].T, sums_nats, strict=True):
        rates_bps[users] = nats * power.bps_per_nat(network)
        led_of_user[users] = pairs[:, 0]
    return Solution(
        network=network,
        rates_bps=rates_bps[:-1],
        led_of_user=led_of_user[:-1],
        pairs=pairs,
        allocation=allocation,
        strong_share=shares,
        sic_fails=power.sic_fails(links, shares, sums_nats[1]),
    )


def checked_allocation(network: Network, pairs: np.ndarray, allocation: ArrayLike) -> np.ndarray:
    """Anyone's allocation as an array, held to constraints (7) and (8)."""
    shape = (network.n_leds, network.scenario.n_data_subcarriers)
    if allocation is None:
        raise TypeError(f"allocation must be an array of shape {shape}, got None")
    matrix = _checks.index_array("allocation", allocation)
    if matrix.shape != shape:
        raise ValueError(
            f"allocation must have shape (L, K/2 - 1) = {shape} by constraint (7), "
            f"got {matrix.shape}"
        )
    for led, k in np.argwhere((matrix < -1) | (matrix >= len(pairs)))[:1]:
        raise ValueError(
            f"allocation[{led}, {k}] is {matrix[led, k]}; it must be -1 (idle) "
            f"or a row of pairs, 0 to {len(pairs) - 1}"
        )
    owner = np.append(pairs[:, 0], -1)[matrix]
    for led, k in np.argwhere((matrix >= 0) & (owner != np.arange(shape[0])[:, None]))[:1]:
        raise ValueError(
            f"allocation[{led}, {k}] gives a subcarrier of LED {led} to pair {matrix[led, k]}, "
            f"which is bound to LED {owner[led, k]}: constraint (8)"
        )
    return matrix
