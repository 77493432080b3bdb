"""The sketch of one line-of-sight link, for Fig. 2.

Lengths are in units of the room's height. Directions are anticlockwise from the right.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Wedge

from nomavlc_core import Scenario
from nomavlc_core.channel import lambertian_order

from . import style

Spot = tuple[float, float]

_LED, _USER = (0.0, 1.0), (0.85, 0.0)
_UP_DEG, _DOWN_DEG = 90, -90
_LEFT, _RIGHT = -0.55, 1.4
_DIMENSION = {"arrowstyle": "<->", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
_NAMES = {"LED": (0, 1.09), "Photodiode": (1.12, -0.08), "$d$": (0.5, 0.52), "offset": (0.4, -0.13)}


def draw_link(axes: Axes, scenario: Scenario) -> None:
    """An LED's radiation lobe and a receiver's field of view, with the angles of Eq. (1)."""
    light, grey = "#E8D44D", style.GREY
    link_deg = float(np.degrees(np.arctan(_USER[0])))
    beam_edge_deg = _DOWN_DEG - scenario.semi_angle_deg
    view_start_deg = _UP_DEG - scenario.fov_deg
    view_end_deg = _UP_DEG + scenario.fov_deg

    angles = np.radians(np.linspace(-90, 90, 181))
    lobe = 0.62 * abs(np.cos(angles)) ** lambertian_order(scenario.semi_angle_deg)  # the intensity
    axes.fill(lobe * np.sin(angles), 1 - lobe * np.cos(angles), color=light, alpha=0.25, lw=0)
    axes.add_patch(Wedge(_USER, 0.45, view_start_deg, view_end_deg, color=grey, alpha=0.15, lw=0))
    _draw_guide(axes, _LED, _DOWN_DEG, 1.0, ":")
    _draw_guide(axes, _LED, beam_edge_deg, 0.5, "--")
    _draw_guide(axes, _USER, _UP_DEG, 0.6, ":")
    _draw_guide(axes, _USER, view_start_deg, 0.45, "--")
    axes.annotate("", _USER, _LED, arrowprops={"arrowstyle": "-|>", "color": "black"})
    axes.annotate("", (0, -0.07), (_USER[0], -0.07), arrowprops=_DIMENSION)

    _draw_angle(axes, _LED, _DOWN_DEG, _DOWN_DEG + link_deg, 0.25, r"$\varphi$")
    _draw_angle(axes, _LED, beam_edge_deg, _DOWN_DEG, 0.18, r"$\phi_{1/2}$")
    _draw_angle(axes, _USER, _UP_DEG, _UP_DEG + link_deg, 0.25, r"$\psi$")
    _draw_angle(axes, _USER, view_start_deg, _UP_DEG, 0.18, r"$\Psi_{1/2}$")

    axes.hlines([0, 1], _LEFT, _RIGHT, color="#AAAAAA", linewidth=1, zorder=0)  # floor and ceiling
    axes.plot(*_LED, marker="v", color=light, markersize=9, markeredgecolor="black")
    axes.plot(*_USER, marker="s", color=grey, markersize=6)
    for name, spot in _NAMES.items():
        axes.annotate(name, spot, ha="center", va="center")
    axes.set(aspect="equal", xlim=(_LEFT, _RIGHT), ylim=(-0.17, 1.17))
    axes.set_axis_off()


def _towards(origin: Spot, direction_deg: float, length: float) -> Spot:
    x, y = origin
    direction = np.radians(direction_deg)
    return x + length * np.cos(direction), y + length * np.sin(direction)


def _draw_guide(axes: Axes, origin: Spot, direction_deg: float, length: float, dashes: str) -> None:
    x, y = np.transpose([origin, _towards(origin, direction_deg, length)])
    axes.plot(x, y, color=style.GREY, linestyle=dashes, linewidth=0.8)


def _draw_angle(
    axes: Axes, origin: Spot, start_deg: float, end_deg: float, radius: float, name: str
) -> None:
    axes.add_patch(Arc(origin, 2 * radius, 2 * radius, theta1=start_deg, theta2=end_deg))
    spot = _towards(origin, (start_deg + end_deg) / 2, radius + 0.09)
    axes.annotate(name, spot, ha="center", va="center", fontsize=9)
