"""Pictures of one solved room: the floor plan, and the matrix X."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ..scenario import Scenario
from ..solution import Solution
from . import style
from .schedule import MOST_NAMES, bottleneck
from .schedule import draw_user_rates as draw_user_rates
from .style import led_colours as _colours

_ROLE_MARKERS = {"strong": "o", "middle": "o", "weak": "o", "alone": "s"}
_BODY = "#33333390"


def floor_grid_m(scenario: Scenario, cells: int = 40) -> np.ndarray:
    """The centres of cells × cells over the floor, row by row."""
    steps = (np.arange(cells) + 0.5) / cells
    return np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * scenario.size_m[:2]


def draw_plan(
    axes: Axes,
    solution: Solution,
    labels: Sequence[str] | None = None,
    led_labels: Sequence[str] | None = None,
) -> None:
    """The room from above: thin lines bind users to LEDs, and thick ones join pairs."""
    network, users_m = solution.network, _users_m(solution)[:, :2]
    scenario, leds_m = network.scenario, network.scenario.leds_m[:, :2]
    _draw_links(axes, solution, leds_m, users_m)
    axes.plot(
        *users_m[bottleneck(solution)].T,
        markersize=9,
        clip_on=False,
        in_layout=False,
        **style.BOTTLENECK,
    )
    if network.blockers is not None:
        bodies = [Circle((x, y), radius) for x, y, radius, _ in network.blockers]
        axes.add_collection(PatchCollection(bodies, facecolors=_BODY, zorder=0.5))
    if labels is not None:
        named = [(users_m, labels, ["black"] * len(labels))] * (len(labels) <= MOST_NAMES)
        if network.leds_placed and network.n_leds <= 16:
            colours = list(map(style.colour, range(network.n_leds)))
            named.insert(0, (leds_m, style.led_names(network.n_leds, led_labels), colours))
        ends_m = users_m[solution.pairs[(solution.pairs[:, 2:3] >= 0).any(axis=1), 1:3]]
        on_lines_m = [ends_m[:, 0] * t + ends_m[:, -1] * (1 - t) for t in (0.2, 0.4, 0.6, 0.8)]
        _draw_labels(axes, scenario, np.vstack([users_m, leds_m, *on_lines_m]), named)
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


def _draw_labels(axes: Axes, scenario: Scenario, marks_m: np.ndarray, named: list[tuple]) -> None:
    """Each label goes to the side where it covers least of the marks, walls and labels."""
    floor_m = scenario.size_m[:2]
    point_m = floor_m.max() / 190  # about; the plan is that many points across
    taken = [np.hstack([mark - 4.5 * point_m, mark + 4.5 * point_m]) for mark in marks_m]
    sides = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
    for spots_m, labels, colours in named:
        texts, fonts = style.drawable(labels)
        for spot_m, text, colour in zip(spots_m, texts, colours, strict=True):
            half = np.array([1.8 * len(text), 3.2]) * point_m
            centres = spot_m + sides * (half + 6.5 * point_m / np.hypot(*sides.T)[:, None])
            boxes, others = np.hstack([centres - half, centres + half]), np.array(taken)
            overlap = np.minimum(boxes[:, None, 2:], others[:, 2:]) - np.maximum(
                boxes[:, None, :2], others[:, :2]
            )
            outside = (-boxes[:, :2]).clip(0) + (boxes[:, 2:] - floor_m).clip(0)
            best = (overlap.clip(0).prod(axis=2).sum(axis=1) + outside.sum(axis=1)).argmin()
            taken.append(boxes[best])
            offset = tuple((centres[best] - spot_m) / point_m)
            label = axes.annotate(text, spot_m, offset, textcoords="offset points", size=6)
            label.set(ha="center", va="center", color=colour, family=fonts, zorder=5)
            label.set(parse_math=False, in_layout=False)
            if len(text) > 5:  # long enough to cross a line
                label.set_path_effects([withStroke(linewidth=1.5, foreground="white")])


def _draw_lines(axes: Axes, ends: np.ndarray, colours: str | np.ndarray, width: float) -> None:
    axes.add_collection(LineCollection(list(ends), colors=colours, linewidths=width, zorder=1))


def _draw_links(axes: Axes, solution: Solution, leds: np.ndarray, users: np.ndarray) -> None:
    led_of_user, pairs = solution.led_of_user, solution.pairs
    bound, colours, roles = led_of_user >= 0, _colours(led_of_user), solution.to_frame()["role"]
    for place in range(2, pairs.shape[1]):
        chained = pairs[pairs[:, place] >= 0]
        _draw_lines(axes, users[chained[:, place - 1 : place + 1]], _colours(chained[:, 0]), 1.4)
    for role, marker in _ROLE_MARKERS.items():
        if (some := (roles == role).to_numpy() & (solution.rates_bps > 0)).any():
            fill = "white" if role in ("middle", "weak") else colours[some]
            x, y = users[some].T
            axes.scatter(
                x,
                y,
                20,
                marker=marker,
                facecolors=fill,
                edgecolors=colours[some],
                clip_on=False,
                zorder=3,
            )
    axes.plot(
        *users[solution.rates_bps == 0].T,
        markersize=5,
        clip_on=False,
        in_layout=False,
        **style.UNSERVED,
    )
    if solution.network.leds_placed:
        rays = np.stack([leds[led_of_user], users], axis=1)
        _draw_lines(axes, rays[bound], colours[bound] * (1, 1, 1, 0.5), 0.5)
        fill = _colours(np.arange(len(leds)))
        axes.scatter(
            leds[:, 0],
            leds[:, 1],
            130,
            fill,
            marker="*",
            edgecolors="black",
            linewidths=0.5,
            zorder=4,
        )


def plan_legend(figure: Figure, solution: Solution | None = None, everything: bool = False) -> None:
    """What the marks mean, above the figure: those that this solution has, or `everything`."""
    grey: dict[str, Any] = {"ls": "", "color": style.GREY, "ms": 4.5}
    marks: dict[str, Any] = {
        "LED": grey | {"marker": "*", "ms": 9},
        "strong user": grey | {"marker": "o"},
        "weak user": grey | {"marker": "o", "mfc": "white"},
        "user alone": grey | {"marker": "s"},
        "NOMA pair": {"color": style.GREY, "linewidth": 1.4},
        "binding": {"color": style.GREY, "linewidth": 0.5},
    }
    if solution is not None and solution.network.users_m is None:
        marks = {}
    elif solution is not None and not solution.network.leds_placed:
        del marks["LED"], marks["binding"]
    marks["bottleneck"] = style.BOTTLENECK | {"ms": 8}
    if everything or (solution is not None and solution.outage):
        marks["unserved"] = style.UNSERVED | {"ms": 5}
    if everything or (
        solution is not None
        and solution.network.blockers is not None
        and len(solution.network.blockers)
    ):
        marks["bystander or body"] = {"ls": "", "marker": "o", "ms": 8, "color": _BODY, "mew": 0}
    handles = [Line2D([], [], label=label, **look) for label, look in marks.items()]
    place: Any = "outside upper center" if figure.get_layout_engine() else "upper center"
    figure.legend(
        handles=handles, loc=place, ncols=9, handletextpad=0.2, handlelength=1.5, columnspacing=0.8
    )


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
