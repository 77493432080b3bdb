"""The pictures of the method notebook, one for each step."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nomavlc_core import Network

from ..plots import curves, placing, room, style


def gains(network: Network) -> Figure:
    """The room, and the matrix of gains."""
    figure = style.new_figure(style.PAGE_IN, 2.7)
    plan, matrix = figure.subplots(1, 2, width_ratios=[1, 1.4])
    room.draw_binding(plan, network, led_of_user=np.full(network.n_users, -1))
    matrix.imshow(network.gains, cmap="Greys", vmin=0, vmax=1.6 * network.gains.max())
    for (led, user), gain in np.ndenumerate(network.gains):
        matrix.text(user, led, f"{1e6 * gain:.1f}", ha="center", va="center")
    plan.set_title("(a) LEDs and users")
    matrix.set(
        title="(b) Gains $h$ ($10^{-6}$)", xlabel="User", ylabel="LED", yticks=range(network.n_leds)
    )
    return figure


def bindings(network: Network, plans: dict[str, np.ndarray]) -> Figure:
    """A plan for each titled binding, side by side."""
    figure = style.new_figure(0.2 + 2.7 * len(plans), 2.9)
    for place, (title, led_of_user) in enumerate(plans.items(), 1):
        axes = figure.add_subplot(1, len(plans), place, title=title)
        room.draw_binding(axes, network, led_of_user)
        if len(plans) > 1:
            axes.set(xlabel="", ylabel="", xticks=[], yticks=[])
    return figure


def ranks(network: Network, pairs: np.ndarray) -> Figure:
    """Each LED's users by gain, with an arc from each strong user to its weak one."""
    figure = style.new_figure(style.COLUMN_IN * 1.4, 2.2)
    axes = figure.subplots()
    leds = np.unique(pairs[:, 0]).tolist()
    spots = {}
    for led, *users in pairs:
        row = leds.index(led)
        users = [user for user in users if user >= 0]
        ends = 1e6 * network.gains[led, users]
        colour = style.led_colour(led)
        if len(users) == 2:
            turn = np.linspace(0, 1, 50)
            arc_x = np.interp(turn, (0, 1), ends)
            arc_y = row - 0.4 * np.sin(np.pi * turn)
            axes.plot(arc_x, arc_y, color=colour)
        marker = "o" if len(users) == 2 else "s"
        for user, end, fill in zip(users, ends, (colour, "white"), strict=False):
            axes.plot(end, row, marker, markersize=6, color=colour, mfc=fill)
            spots[str(user)] = end, row
    placing.Labels(axes, np.array([*spots.values()]), np.full(len(spots), 4.5), list(spots))
    axes.set_yticks(range(len(leds)), [f"LED {led}" for led in leds])
    axes.set(
        xlabel="Each user's gain from its LED ($10^{-6}$)",
        title="A filled dot is a strong user, an open one is weak, and a square is alone",
        ylim=(len(leds) - 0.5, -0.6),
    )
    axes.margins(x=0.08)
    return figure


def bisection(rates_mbps: Callable, brackets: list[tuple[float, float]]) -> Figure:
    """The two rates against the share, above the first brackets."""
    figure = style.new_figure(style.COLUMN_IN * 1.3, 3.6)
    top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=[2, 1])
    shares = np.linspace(0, 1, 101)
    found = np.mean(brackets[-1])
    labels = "strong user, Eq. (3)", "weak user, Eq. (4)"
    for index, curve in enumerate(np.transpose([rates_mbps(share) for share in shares])):
        dashes = "--" if index else "-"
        top.plot(shares, curve, color=style.colour(index), ls=dashes, label=labels[index])
    for step, (low, high) in enumerate(brackets[:6], 1):
        bottom.plot([low, high], [step, step], "|-", color=style.GREY)
        middle = (low + high) / 2
        bottom.plot(middle, step, "o", color="black", markersize=3)
        top.plot([middle, middle], rates_mbps(middle), "o", color="black", markersize=3)
    for axes in top, bottom:
        axes.axvline(found, color=style.GREY, linewidth=0.6, linestyle=":")
    top.set(
        ylabel="Rate (Mbit/s)",
        ylim=(0, None),
        title=f"Both get {rates_mbps(found)[0]:.2f} Mbit/s at $a_s$ = {found:.3f}",
    )
    bottom.set(
        xlabel="The strong user's share $a_s$", ylabel="Step", ylim=(6.7, 0.3), yticks=range(1, 7)
    )
    curves.legend_above(figure, top, 2)
    return figure


def rate_regions(formulas: dict[str, Callable]) -> Figure:
    """For each named formula of a share, the two users' rates under NOMA and under OFDMA."""
    figure = style.new_figure(style.PAGE_IN, 2.8)
    panels = figure.subplots(1, len(formulas), sharex=True, sharey=True)
    shares = np.linspace(0, 1, 20_001) ** 3  # finer where the curve bends
    for letter, axes, (name, rates_mbps) in zip("abc", panels, formulas.items(), strict=True):
        superposed = np.array([rates_mbps(share) for share in shares])
        split = np.outer(shares, superposed[-1]) + np.outer(1 - shares, superposed[0])
        ways = {"superposition (NOMA)": superposed, "splitting the band (OFDMA)": split}
        equal_mbps = []
        for index, (way, rates) in enumerate(ways.items()):
            look: style.Look = {"color": style.colour(index), "ls": "--" if index else "-"}
            axes.plot(*rates.T, label=way, **look)
            equal_mbps.append(rates.min(axis=1).max())
            axes.plot(equal_mbps[-1], equal_mbps[-1], "o", **look)
        sizes = "NOMA {:.2f}, OFDMA {:.2f} Mbit/s".format(*equal_mbps)
        axes.set(title=f"({letter}) {name}\n{sizes}", xlabel="The strong user's rate (Mbit/s)")
        axes.grid(True)
    panels[0].set(ylabel="The weak user's rate (Mbit/s)", xlim=(0, None), ylim=(0, None))
    curves.legend_above(figure, panels[0], 2)
    return figure


def annealing_trace(history: list[float]) -> Figure:
    """The objective after each step, and the best so far."""
    figure = style.new_figure(style.PAGE_IN, 2.6)
    axes = figure.subplots()
    best = np.maximum.accumulate(history)
    axes.plot(history, color="#AAAAAA", linewidth=0.7, label="current solution")
    axes.plot(best, color=style.colour_of("annealing"), label="best so far")
    settled = history[len(history) // 20 :]  # the first steps, with users unserved, are far below
    lowest = max(min(settled), best[-1] - 10)
    margin = 0.1 * (best[-1] - lowest) + 0.01
    axes.set(xlabel="Step", ylabel="Objective (Mbit/s)", ylim=(lowest - margin, best[-1] + margin))
    axes.grid(True)
    curves.legend_above(figure, axes, 2)
    return figure


def among_other_rooms(rooms: pd.DataFrame, ours_mbps: dict[str, float]) -> Figure:
    """A dot for each drop of a sweep over the schemes, and a mark for the lecture's room."""
    figure = style.new_figure(style.PAGE_IN, 1.9)
    axes = figure.subplots()
    for row, (scheme, own_mbps) in enumerate(ours_mbps.items()):
        rates_mbps = rooms.loc[rooms["scheme"] == scheme, "min_rate_bps"] / 1e6
        heights = row + np.linspace(-0.25, 0.25, len(rates_mbps))  # so that the dots stay apart
        axes.plot(rates_mbps, heights, ".", color="#AAAAAA", label="a random room")
        axes.plot(own_mbps, row, "D", color="black", markersize=6, label="our room")
    axes.set_yticks(range(len(ours_mbps)), list(ours_mbps))
    axes.set(xlabel=style.RATE_LABEL, xlim=(0, None), ylim=(len(ours_mbps) - 0.5, -0.5))
    curves.legend_above(figure, axes, 2)
    return figure
