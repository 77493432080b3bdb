"""Pictures of one solved room: the floor plan, the subcarrier grid and the users' rates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ..solution import Solution
from . import style

_ROLE_MARKERS = {"strong": "o", "weak": "o", "alone": "s", "unserved": "X"}
_MOST_LABELS = 60


def _colours(leds: np.ndarray) -> np.ndarray:
    return to_rgba_array([style.colour(led) if led >= 0 else "black" for led in leds])


def draw_plan(axes: Axes, solution: Solution, labels: Sequence[str] | None = None) -> None:
    """The room from above: thin lines bind users to LEDs, and thick ones join pairs."""
    scenario = solution.network.scenario
    _draw_links(axes, solution, scenario.leds_m[:, :2], _users_m(solution)[:, :2])
    if labels is not None and len(labels) <= _MOST_LABELS:
        _draw_labels(axes, solution, *style.drawable(labels))
    axes.set(xlim=(0, scenario.room_length_m), ylim=(0, scenario.room_width_m), aspect="equal")
    axes.set(xlabel="$x$ (m)", ylabel="$y$ (m)")
    axes.spines[:].set_visible(True)


def draw_architecture(axes: Axes, solution: Solution) -> None:
    """The room in perspective, under the central controller that drives every LED."""
    scenario = solution.network.scenario
    project = np.array([[1.0, 0.0], [0.38, 0.3], [0.0, 1.0]])
    floor = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]) * scenario.size_m @ project
    ceiling = floor + np.array([0, scenario.room_height_m])
    faces = PolyCollection([floor, ceiling], facecolors="#F4F4F4", edgecolors="#AAAAAA", zorder=0)
    faces.set_linewidth(0.6)
    axes.add_collection(faces)
    _draw_lines(axes, np.stack([floor, ceiling], axis=1), "#CCCCCC", 0.6)
    leds = scenario.leds_m @ project
    hub = np.array([ceiling[:, 0].mean(), ceiling[:, 1].max() * 1.13])
    _draw_lines(axes, np.array([(hub, led) for led in leds]), style.GREY, 0.8)
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": style.GREY}
    axes.annotate("Central controller", tuple(hub), ha="center", va="center", bbox=box, zorder=5)
    _draw_links(axes, solution, leds, _users_m(solution) @ project)
    axes.set(aspect="equal", ylim=(-0.02 * hub[1], 1.07 * hub[1]))
    axes.set_axis_off()


def _users_m(solution: Solution) -> np.ndarray:
    if solution.network.users_m is None:
        raise ValueError("a network made from gains has no positions to draw")
    return solution.network.users_m


def _draw_labels(axes: Axes, solution: Solution, labels: list[str], fonts: list[str]) -> None:
    """Each label goes on the side away from the user's partner, or else from its LED."""
    spots, partner = _users_m(solution)[:, :2], solution.to_frame()["partner"].to_numpy()
    leds = solution.network.scenario.leds_m[solution.led_of_user, :2]
    away = spots - np.where(partner[:, None] >= 0, spots[partner], leds)
    length_m = solution.network.scenario.room_length_m
    for label, spot, angle in zip(labels, spots, np.arctan2(*away.T[::-1]), strict=True):
        if (np.linalg.norm(spots - spot, axis=1) < 0.04 * length_m).sum() > 2:
            continue  # in a huddle the labels would only hide one another
        x, y = np.cos(angle), np.sin(angle)
        if not 0 < spot[0] + np.sign(x) * 0.017 * len(label) * length_m < length_m:
            x = -x  # it would run through the wall
        text = axes.annotate(label, spot, (4 * x, 6 * y), textcoords="offset points", size=6)
        text.set(
            ha="left" if x > 0 else "right", va="center", parse_math=False, zorder=5, family=fonts
        )
        text.set_path_effects([withStroke(linewidth=1.5, foreground="white")])


def _draw_lines(axes: Axes, ends: np.ndarray, colours: str | np.ndarray, width: float) -> None:
    axes.add_collection(LineCollection(list(ends), colors=colours, linewidths=width, zorder=1))


def _draw_links(axes: Axes, solution: Solution, leds: np.ndarray, users: np.ndarray) -> None:
    led_of_user, couples = solution.led_of_user, solution.pairs[solution.pairs[:, 2] >= 0]
    bound, colours = led_of_user >= 0, _colours(led_of_user)
    rays = np.stack([leds[led_of_user], users], axis=1)
    _draw_lines(axes, rays[bound], colours[bound] * (1, 1, 1, 0.5), 0.5)
    _draw_lines(axes, users[couples[:, 1:]], _colours(couples[:, 0]), 1.4)
    roles = solution.to_frame()["role"].to_numpy()
    for role, marker in _ROLE_MARKERS.items():
        if (some := roles == role).any():
            fill = "white" if role == "weak" else colours[some]
            x, y = users[some].T
            axes.scatter(
                x, y, 20, marker=marker, facecolors=fill, edgecolors=colours[some], clip_on=False
            )
    x, y = leds.T
    fill = _colours(np.arange(len(leds)))
    axes.scatter(x, y, 130, fill, marker="*", edgecolors="black", linewidths=0.5, zorder=4)


def plan_legend(figure: Figure) -> None:
    """What the floor plan's marks mean, above the figure."""
    marks = [
        ("LED", "*", style.GREY, 9),
        ("strong user", "o", style.GREY, 4.5),
        ("weak user", "o", "white", 4.5),
        ("user alone", "s", style.GREY, 4.5),
    ]
    handles = [
        Line2D([], [], ls="", color=style.GREY, label=label, marker=marker, mfc=fill, ms=size)
        for label, marker, fill, size in marks
    ]
    handles.append(Line2D([], [], color=style.GREY, linewidth=1.4, label="NOMA pair"))
    handles.append(Line2D([], [], color=style.GREY, linewidth=0.5, label="binding"))
    place: Any = "outside upper center" if figure.get_layout_engine() else "upper center"
    figure.legend(handles=handles, loc=place, ncols=6, handletextpad=0.3, handlelength=1.8)


def draw_grid(axes: Axes, solution: Solution, name_users: bool = False) -> None:
    """The allocation X of Eq. (16). A cell names its pair, or that pair's users; blank is idle."""
    allocation = solution.allocation
    n_leds, width = allocation.shape
    cells = np.repeat(_colours(np.arange(n_leds))[:, None], width, axis=1)
    cells[..., 3] = np.where(allocation >= 0, 0.4, 0.0)
    edges = np.arange(width + 1) + 0.5, np.arange(n_leds + 1) - 0.5
    axes.pcolormesh(*edges, cells, edgecolors="white", linewidth=min(1.5, 25 / max(width, n_leds)))
    if width <= 15 and n_leds <= 9:
        for led, k in np.argwhere(allocation >= 0):
            users = [str(user) for user in solution.pairs[allocation[led, k], 1:] if user >= 0]
            text = " + ".join(users) if name_users and width <= 7 else str(allocation[led, k])
            axes.text(k + 1, led, text, ha="center", va="center", fontsize=7)
    axes.set(xlabel="Data subcarrier", ylabel="LED")
    axes.set(xlim=(0.5, width + 0.5), ylim=(n_leds - 0.5, -0.5))
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(9, integer=True, min_n_ticks=1))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def draw_user_rates(axes: Axes, solution: Solution, labels: Sequence[str] | None = None) -> None:
    """A bar for each user, in its LED's colour, and a line at the minimum."""
    rates_mbps = solution.rates_bps / 1e6
    bars = [
        [(user - 0.4, 0), (user - 0.4, rate), (user + 0.4, rate), (user + 0.4, 0)]
        for user, rate in enumerate(rates_mbps)
    ]
    axes.add_collection(PolyCollection(bars, facecolors=_colours(solution.led_of_user)))
    axes.axhline(rates_mbps.min(), color="black", linewidth=0.8, linestyle="--")
    axes.set(xlim=(-0.7, len(bars) - 0.3), ylim=(0, 1.08 * rates_mbps.max() or 1))
    axes.set(xlabel="User", ylabel="Rate (Mbit/s)")
    if labels is not None and len(labels) <= _MOST_LABELS:
        texts, fonts = style.drawable(labels)
        axes.set_xticks(
            range(len(bars)), texts, rotation=90, size=6, parse_math=False, family=fonts
        )
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
