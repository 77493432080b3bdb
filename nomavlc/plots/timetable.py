"""Who is served on which subcarrier, and at what rate."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from nomavlc_core import Solution

from . import style
from .names import drawable

MOST_NAMED_LEDS = 16
_SMALLEST_PT, _LARGEST_PT = 5, 7  # of the names beside the rows

Corners = list[tuple[float, float]]


def user_order(solution: Solution) -> np.ndarray:
    """By LED and pair, strong user first; then those who are in no pair."""
    by_led = np.argsort(solution.pairs[:, 0], kind="stable")
    members = solution.pairs[by_led, 1:]
    unbound = np.flatnonzero(solution.led_of_user < 0)
    return np.append(members[members >= 0], unbound)


def bottleneck(solution: Solution) -> np.ndarray:
    """(N,): who has the lowest rate; a pair has it together. In an outage, nobody is marked."""
    if solution.outage:
        return np.zeros(len(solution.rates_bps), bool)
    return solution.rates_bps <= solution.min_rate_bps * (1 + 1e-6)


def draw_schedule(
    axes: Axes,
    solution: Solution,
    labels: Sequence[str] | None = None,
    led_labels: Sequence[str] | None = None,
) -> None:
    """A row for each user, with a block on each of its subcarriers in the colour of the LED."""
    order = user_order(solution)
    n_subcarriers = solution.allocation.shape[1]
    blocks, leds = _blocks(solution, row_of_user=np.argsort(order))
    axes.add_collection(PolyCollection(blocks, facecolors=style.led_colours(leds), linewidths=0))
    _name_rows(axes, order, labels)
    if solution.network.n_leds <= MOST_NAMED_LEDS:
        led_names = style.led_names(solution.network.n_leds, led_labels)
        _name_groups(axes, solution.led_of_user[order], led_names)
    axes.set(xlabel="Data subcarrier", xlim=(-0.5, n_subcarriers - 0.5))
    axes.locator_params("x", nbins=8, integer=True, min_n_ticks=1)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def draw_user_rates(axes: Axes, solution: Solution, labels: Sequence[str] | None = None) -> None:
    """A named bar for each user, in its LED's colour. A cross marks the unserved."""
    order = user_order(solution)
    rates_mbps = solution.rates_bps[order] / 1e6
    bars = [_rectangle(0, rate, row - 0.38, row + 0.38) for row, rate in enumerate(rates_mbps)]
    colours = style.led_colours(solution.led_of_user[order])
    axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0))
    axes.axvline(rates_mbps.min(), color="black", linewidth=0.8, linestyle="--")

    axis_end_mbps = 1.15 * rates_mbps.max() if rates_mbps.any() else 1
    beside_bars_mbps = rates_mbps + 0.06 * axis_end_mbps
    unserved = np.flatnonzero(rates_mbps == 0)
    axes.plot(beside_bars_mbps[unserved], unserved, markersize=4, **style.UNSERVED)

    _name_rows(axes, order, labels)
    axes.set(xlim=(0, axis_end_mbps), xlabel="Rate (Mbit/s)")
    axes.locator_params("x", nbins=4)


def draw_grid(axes: Axes, solution: Solution) -> None:
    """The allocation X of Eq. (16). A cell names its users if it can; blank is idle."""
    allocation = solution.allocation
    n_leds, n_subcarriers = allocation.shape
    colours = np.repeat(style.led_colours(range(n_leds))[:, None], n_subcarriers, axis=1)
    colours[..., 3] = np.where(allocation >= 0, 0.4, 0.0)  # the opacity
    column_edges = np.arange(n_subcarriers + 1) - 0.5
    row_edges = np.arange(n_leds + 1) - 0.5
    gap_pt = min(1.5, 25 / max(n_subcarriers, n_leds))
    axes.pcolormesh(column_edges, row_edges, colours, edgecolors="white", linewidth=gap_pt)

    if n_subcarriers <= 15 and n_leds <= 9:
        plus, size_pt = (" + ", 7) if n_subcarriers <= 7 else ("+", 6)
        for led, k in np.argwhere(allocation >= 0):
            users = [str(user) for user in solution.pairs[allocation[led, k], 1:] if user >= 0]
            axes.text(k, led, plus.join(users), ha="center", va="center", size=size_pt)

    axes.set(xlabel="Data subcarrier", ylabel="LED")
    axes.set(xlim=(-0.5, n_subcarriers - 0.5), ylim=(n_leds - 0.5, -0.5))
    axes.locator_params(nbins=9, integer=True, min_n_ticks=1)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _blocks(solution: Solution, row_of_user: np.ndarray) -> tuple[list[Corners], list[int]]:
    """A block for each pair on each of its subcarriers, and the LED that sends it.

    LEDs that transmit jointly each get a slice of the block.
    """
    margin = 0.05 if solution.allocation.shape[1] < 64 else 0.0
    blocks, leds = [], []
    for pair, members in enumerate(solution.pairs[:, 1:]):
        rows = row_of_user[members[members >= 0]]
        top = rows.min() - 0.42
        bottom = rows.max() + 0.42
        is_sent = solution.allocation == pair
        for k in np.flatnonzero(is_sent.any(axis=0)):
            senders = np.flatnonzero(is_sent[:, k])
            cuts = np.linspace(k - 0.5 + margin, k + 0.5 - margin, len(senders) + 1)
            for led, left, right in zip(senders, cuts[:-1], cuts[1:], strict=True):
                blocks.append(_rectangle(left, right, top, bottom))
                leds.append(int(led))
    return blocks, leds


def _rectangle(left: float, right: float, top: float, bottom: float) -> Corners:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _name_rows(axes: Axes, order: np.ndarray, labels: Sequence[str] | None) -> None:
    n_users = len(order)
    axes.set(ylim=(n_users - 0.5, -0.5), yticks=[])
    size_pt = _letter_size_pt(axes, 1 / n_users)
    if size_pt < _SMALLEST_PT:
        return
    texts = drawable(range(n_users) if labels is None else labels)
    for row, user in enumerate(order):  # as texts, which draw far faster than ticks
        _write_beside(axes, (0, row), texts[user], gap_pt=-3, ha="right", size=size_pt)


def _name_groups(axes: Axes, led_of_row: np.ndarray, led_names: list[str]) -> None:
    """Rule off each LED's users, and name the LED on their right."""
    texts = drawable(led_names)
    for led in np.unique(led_of_row[led_of_row >= 0]):
        rows = np.flatnonzero(led_of_row == led)
        axes.axhline(rows[-1] + 0.5, color="#BBBBBB", linewidth=0.5)
        size_pt = _letter_size_pt(axes, len(rows) / len(led_of_row))
        if size_pt >= _SMALLEST_PT:
            colour = style.led_colour(led)
            _write_beside(axes, (1, rows.mean()), texts[led], gap_pt=3, size=size_pt, color=colour)


def _letter_size_pt(axes: Axes, share: float) -> float:
    """The size of a name that must fit this share of the axes' height."""
    height_pt = axes.bbox.height * 72 / axes.figure.dpi
    return min(_LARGEST_PT, 0.95 * share * height_pt)


def _write_beside(
    axes: Axes, spot: tuple[float, float], text: str, gap_pt: float, **look: Any
) -> None:
    """Plain text at a `spot`, which is a fraction of the axes' width and a row."""
    name = axes.annotate(text, spot, (gap_pt, 0), axes.get_yaxis_transform(), "offset points")
    name.set(va="center", parse_math=False, **look)
