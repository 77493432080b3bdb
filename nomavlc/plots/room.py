"""Pictures of one room, with its LEDs and users: from above, and in perspective."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from nomavlc_core import Network, Scenario, Solution

from . import style
from .names import drawable
from .placing import Labels
from .timetable import MOST_NAMED_LEDS, bottleneck

_ROLE_MARKERS = {"strong": "o", "middle": "o", "weak": "o", "alone": "s"}
_BODY_COLOUR = "#33333390"
_PAIR_WIDTH, _BINDING_WIDTH = 1.4, 0.5
_MOST_NAMED_USERS = 200
MOST_OBLONG = 7  # a narrower room is drawn wider than it is, to leave room for its users
_USER_RADIUS_PT, _RING_RADIUS_PT, _LED_RADIUS_PT = 3.8, 5.0, 7.0  # of circles around the marks


def floor_grid_m(scenario: Scenario, cells: int = 40) -> np.ndarray:
    """The centres of cells × cells over the floor, row by row."""
    steps = (np.arange(cells) + 0.5) / cells
    unit_grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    return unit_grid * scenario.size_m[:2]


def draw_plan(
    axes: Axes,
    solution: Solution,
    labels: Sequence[str] | None = None,
    led_labels: Sequence[str] | None = None,
) -> Labels | None:
    """The room from above: thin lines bind users to LEDs, and thick ones join pairs."""
    network = solution.network
    users_m = _users_m(network)[:, :2]
    _draw_solution(axes, solution, network.scenario.leds_m[:, :2], users_m)
    _mark(axes, users_m[bottleneck(solution)], style.BOTTLENECK, size=9)
    if network.blockers is not None:
        bodies = [Circle((x, y), radius) for x, y, radius, _ in network.blockers]
        axes.add_collection(PatchCollection(bodies, facecolors=_BODY_COLOUR, zorder=0.5))
    _draw_walls(axes, network.scenario)
    if labels is None:
        return None
    radii_pt = np.where(bottleneck(solution), _RING_RADIUS_PT, _USER_RADIUS_PT)
    return _draw_labels(axes, network, radii_pt, labels, led_labels)


def draw_binding(axes: Axes, network: Network, led_of_user: np.ndarray) -> None:
    """The plan before there are pairs. A user whose LED is −1 is not bound."""
    users_m = _users_m(network)[:, :2]
    leds_m = network.scenario.leds_m[:, :2]
    colours = style.led_colours(led_of_user)
    _draw_users(axes, users_m, "o", colours, colours)
    _draw_leds(axes, leds_m, users_m, led_of_user)
    _draw_walls(axes, network.scenario)
    _draw_labels(axes, network, np.full(network.n_users, _USER_RADIUS_PT), range(network.n_users))


def draw_architecture(axes: Axes, solution: Solution) -> None:
    """The room in perspective, under the central controller that drives every LED."""
    scenario = solution.network.scenario
    to_page = np.array([[1.0, 0.0], [0.38, 0.3], [0.0, 1.0]])  # where a metre of x, y and z goes
    corners_m = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]) * scenario.size_m
    floor = corners_m @ to_page
    ceiling = floor + np.array([0, scenario.room_height_m])
    axes.fill(*floor.T, *ceiling.T, facecolor="#F4F4F4", edgecolor="#AAAAAA", lw=0.6, zorder=0)
    _draw_lines(axes, np.stack([floor, ceiling], axis=1), "#CCCCCC", width=0.6)

    leds = scenario.leds_m @ to_page
    controller_height = 1.3 * ceiling[:, 1].max()
    controller = (ceiling[:, 0].mean(), controller_height)
    _draw_lines(axes, np.array([(controller, led) for led in leds]), style.GREY, width=0.8)
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": style.GREY}
    axes.annotate("Central controller", controller, ha="center", va="center", bbox=box, zorder=5)

    _draw_solution(axes, solution, leds, _users_m(solution.network) @ to_page)
    axes.set(aspect="equal", anchor="N", ylim=(-0.02 * controller_height, 1.07 * controller_height))
    axes.set_axis_off()


def plan_legend(figure: Figure, solution: Solution | None = None, everything: bool = False) -> None:
    """What the marks mean, above the figure: those that this solution has, or `everything`."""
    marks: dict[str, style.Look] = {
        "LED": {"ls": "", "color": style.GREY, "marker": "*", "ms": 9},
        "strong user": {"ls": "", "color": style.GREY, "marker": "o", "ms": 4.5},
        "weak user": {"ls": "", "color": style.GREY, "marker": "o", "ms": 4.5, "mfc": "white"},
        "user alone": {"ls": "", "color": style.GREY, "marker": "s", "ms": 4.5},
        "NOMA pair": {"color": style.GREY, "lw": _PAIR_WIDTH},
        "binding": {"color": style.GREY, "lw": _BINDING_WIDTH},
        "lowest rate": style.BOTTLENECK | {"ms": 8},
        "unserved": style.UNSERVED | {"ms": 5},
        "person": {"ls": "", "marker": "o", "ms": 8, "color": _BODY_COLOUR, "mew": 0},
    }
    if solution is not None:
        network = solution.network
        del marks["lowest rate" if solution.outage else "unserved"]
        if network.blockers is None or len(network.blockers) == 0:
            del marks["person"]
        if network.users_m is None:  # there is no plan, but the rates have their crosses
            marks = {"unserved": marks["unserved"]} if solution.outage else {}
        elif not network.leds_placed:
            del marks["LED"], marks["binding"]
    elif not everything:
        del marks["unserved"], marks["person"]
    figure.legend(
        handles=[Line2D([], [], label=label, **look) for label, look in marks.items()],
        loc="outside upper center" if figure.get_layout_engine() else "upper center",
        ncols=9,
        handletextpad=0.4,
        handlelength=1.5,
        columnspacing=0.8,
    )


def _users_m(network: Network) -> np.ndarray:
    if network.users_m is None:
        raise ValueError("a network made from gains has no positions to draw")
    return network.users_m


def _draw_solution(axes: Axes, solution: Solution, leds: np.ndarray, users: np.ndarray) -> None:
    """The pairs, users and LEDs, at these places on the page."""
    pairs = solution.pairs
    for column in range(2, pairs.shape[1]):  # a cluster is a chain, from each user to the next
        long_enough = pairs[pairs[:, column] >= 0]
        ends = users[long_enough[:, column - 1 : column + 1]]
        _draw_lines(axes, ends, style.led_colours(long_enough[:, 0]), _PAIR_WIDTH, zorder=1.7)

    colours = style.led_colours(solution.led_of_user)
    roles = solution.to_frame()["role"].to_numpy()
    is_served = solution.rates_bps > 0
    for role, marker in _ROLE_MARKERS.items():
        chosen = is_served & (roles == role)
        if chosen.any():
            fill = "white" if role in ("middle", "weak") else colours[chosen]
            _draw_users(axes, users[chosen], marker, fill, colours[chosen])
    _mark(axes, users[~is_served], style.UNSERVED, size=5)
    _draw_rims(axes, users[~is_served], "o")

    if solution.network.leds_placed:
        _draw_leds(axes, leds, users, solution.led_of_user)


def _draw_users(
    axes: Axes, users: np.ndarray, marker: str, fill: str | np.ndarray, edge: np.ndarray
) -> None:
    x, y = users.T
    axes.scatter(x, y, 20, marker=marker, fc=fill, edgecolors=list(edge), clip_on=False, zorder=3)
    _draw_rims(axes, users, marker)


def _draw_rims(axes: Axes, users: np.ndarray, marker: str) -> None:
    """White under each mark and over the stars, so that a user right under an LED is seen."""
    axes.plot(*users.T, marker, color="white", markersize=4.5, markeredgewidth=2.6, zorder=1.6)


def _draw_leds(axes: Axes, leds: np.ndarray, users: np.ndarray, led_of_user: np.ndarray) -> None:
    """A star for each LED, and a faint line to each of its users."""
    is_bound = led_of_user >= 0
    ends = np.stack([leds[led_of_user[is_bound]], users[is_bound]], axis=1)
    faint_colours = style.led_colours(led_of_user[is_bound])
    faint_colours[:, 3] = 0.5
    _draw_lines(axes, ends, faint_colours, _BINDING_WIDTH)
    x, y = leds.T
    colours = style.led_colours(range(len(leds)))
    area_pt2 = (2 * _LED_RADIUS_PT) ** 2
    axes.scatter(x, y, area_pt2, colours, marker="*", edgecolors="black", lw=0.5, zorder=1.5)


def _draw_lines(
    axes: Axes, ends: np.ndarray, colours: str | np.ndarray, width: float, zorder: float = 1
) -> None:
    axes.add_collection(LineCollection(list(ends), colors=colours, linewidths=width, zorder=zorder))


def _mark(axes: Axes, users: np.ndarray, look: style.Look, size: float) -> None:
    axes.plot(*users.T, markersize=size, clip_on=False, in_layout=False, **look)


def _draw_walls(axes: Axes, scenario: Scenario) -> None:
    length_m, width_m, _ = scenario.size_m
    shape = np.clip(width_m / length_m, 1 / MOST_OBLONG, MOST_OBLONG)
    axes.set(xlim=(0, length_m), ylim=(0, width_m), aspect=shape * length_m / width_m)
    axes.set(xlabel="$x$ (m)", ylabel="$y$ (m)")
    axes.spines[:].set_visible(True)


def _draw_labels(
    axes: Axes,
    network: Network,
    radii_pt: np.ndarray,
    labels: Sequence[object],
    led_labels: Sequence[str] | None = None,
) -> Labels | None:
    """Name the users and the LEDs, unless there are too many to read."""
    if network.n_users > _MOST_NAMED_USERS:
        return None
    leds_m = network.scenario.leds_m if network.leds_placed else np.empty((0, 3))
    led_names = []
    if 0 < len(leds_m) <= MOST_NAMED_LEDS:
        led_names = drawable(style.led_names(len(leds_m), led_labels))
    spots_m = np.vstack([_users_m(network), leds_m])[:, :2]
    radii_pt = np.append(radii_pt, np.full(len(leds_m), _LED_RADIUS_PT))
    return Labels(axes, spots_m, radii_pt, drawable(labels), led_names)
