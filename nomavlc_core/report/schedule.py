"""Who is served on which subcarrier, and at what rate: a row for each user, in both pictures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from ..solution import Solution
from . import style

MOST_NAMES = 60


def user_order(solution: Solution) -> np.ndarray:
    """By LED and pair, strong user first; then those who are in no pair."""
    members = solution.pairs[np.argsort(solution.pairs[:, 0], kind="stable"), 1:]
    return np.append(members[members >= 0], np.flatnonzero(solution.led_of_user < 0))


def bottleneck(solution: Solution) -> np.ndarray:
    """(N,): who has the lowest of the rates that are not zero. A pair has it together."""
    rates = solution.rates_bps
    return (rates > 0) & (rates <= rates[rates > 0].min(initial=np.inf) * (1 + 1e-6))


def _boxes(axes: Axes, edges: Any, colours: Any, **look: Any) -> None:
    """Rectangles from rows of left, right, top and bottom."""
    corners = np.reshape(edges, (-1, 4))[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
    axes.add_collection(PolyCollection(list(corners), facecolors=colours, **look))


def _rows(axes: Axes, order: np.ndarray, labels: Sequence[str] | None) -> None:
    axes.set(ylim=(len(order) - 0.5, -0.5), yticks=[])
    if len(order) <= MOST_NAMES:
        texts, fonts = style.drawable(range(len(order)) if labels is None else labels)
        for row, user in enumerate(order):  # as texts, which draw far faster than ticks
            style.side_text(axes, row, texts[user], fonts, min(7, 190 / len(order)))


def draw_schedule(
    axes: Axes,
    solution: Solution,
    labels: Sequence[str] | None = None,
    led_labels: Sequence[str] | None = None,
) -> None:
    """A block for each pair on each of its subcarriers, in the colours of the LEDs that send it."""
    order, width = user_order(solution), solution.allocation.shape[1]
    row_of, edges, leds = np.argsort(order), [], []
    margin = 0.05 if width < 64 else 0.0
    for pair, members in enumerate(solution.pairs[:, 1:]):
        rows, carriers = row_of[members[members >= 0]], solution.allocation == pair
        for k in np.flatnonzero(carriers.any(axis=0)):
            own = np.flatnonzero(carriers[:, k])
            cuts = np.linspace(k + 0.5 + margin, k + 1.5 - margin, len(own) + 1)
            edges += [
                (*cuts[i : i + 2], rows.min() - 0.42, rows.max() + 0.42) for i in range(len(own))
            ]
            leds += list(own)
    _boxes(axes, edges, style.led_colours(leds), linewidths=0)
    _rows(axes, order, labels)
    bound = solution.led_of_user[order]
    names, fonts = style.drawable(style.led_names(solution.network.n_leds, led_labels))
    for led in np.unique(bound[bound >= 0]) if solution.network.n_leds <= 16 else ():
        rows = np.flatnonzero(bound == led)
        axes.axhline(rows[-1] + 0.5, color="#BBBBBB", linewidth=0.5)
        style.side_text(axes, rows.mean(), names[led], fonts, 7, right=True).set_color(
            style.colour(led)
        )
    axes.set(xlabel="Data subcarrier", xlim=(0.5, width + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def draw_user_rates(axes: Axes, solution: Solution, labels: Sequence[str] | None = None) -> None:
    """A named bar for each user, in its LED's colour. Marks the bottleneck and the unserved."""
    order = user_order(solution)
    rates_mbps, rows = solution.rates_bps[order] / 1e6, np.arange(len(order))
    edges = np.column_stack([0 * rows, rates_mbps, rows - 0.38, rows + 0.38])
    _boxes(axes, edges, style.led_colours(solution.led_of_user[order]), linewidths=0)
    top, lowest = 1.15 * rates_mbps.max() or 1, bottleneck(solution)[order]
    axes.axvline(rates_mbps.min(), color="black", linewidth=0.8, linestyle="--")
    for marked, look in (lowest, style.BOTTLENECK), (rates_mbps == 0, style.UNSERVED):
        axes.plot(rates_mbps[marked] + 0.06 * top, rows[marked], markersize=4, **look)
    _rows(axes, order, labels)
    axes.set(xlim=(0, top), xlabel="Rate (Mbit/s)")
    axes.xaxis.set_major_locator(MaxNLocator(4))
