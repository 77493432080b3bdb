"""The sketch of one line-of-sight link, for Fig. 2."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Wedge

from ..channel import lambertian_order
from ..scenario import Scenario
from . import style


def draw_link(axes: Axes, scenario: Scenario) -> None:
    """An LED's radiation lobe and a receiver's field of view, with the angles of Eq. (1)."""
    led, user = np.array([0.0, 1.0]), np.array([0.85, 0.0])  # in units of the height
    link_deg = float(np.degrees(np.arctan(user[0])))
    beam_deg, view_deg = scenario.semi_angle_deg, scenario.fov_deg
    orange, blue = style.colour(4), style.colour(0)

    def ray(origin: np.ndarray, angle_deg: float, length: float) -> np.ndarray:
        return origin + length * np.array(
            [np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))]
        )

    def angle(origin: np.ndarray, low_deg: float, high_deg: float, size: float, name: str) -> None:
        axes.add_patch(Arc(tuple(origin), 2 * size, 2 * size, theta1=low_deg, theta2=high_deg))
        spot = ray(origin, (low_deg + high_deg) / 2, size + 0.09)
        axes.annotate(name, tuple(spot), ha="center", va="center", fontsize=9)

    order = lambertian_order(beam_deg)
    sweep_deg = np.linspace(-90, 90, 181)
    lobe = [ray(led, a - 90, 0.62 * abs(np.cos(np.radians(a))) ** order) for a in sweep_deg]
    axes.fill(*np.transpose(lobe), color=orange, alpha=0.25, linewidth=0)
    view = Wedge(tuple(user), 0.45, 90 - view_deg, 90 + view_deg, color=blue, alpha=0.15, lw=0)
    axes.add_patch(view)
    for origin, direction_deg, length, dashes in [
        (led, -90, 1.0, ":"),
        (led, -90 - beam_deg, 0.5, "--"),
        (user, 90, 0.6, ":"),
        (user, 90 - view_deg, 0.45, "--"),
    ]:
        ends = np.transpose([origin, ray(origin, direction_deg, length)])
        axes.plot(*ends, color=style.GREY, linestyle=dashes, linewidth=0.8)
    axes.annotate("", tuple(user), tuple(led), arrowprops={"arrowstyle": "-|>", "color": "black"})
    angle(led, -90, link_deg - 90, 0.25, r"$\varphi$")
    angle(led, -90 - beam_deg, -90, 0.18, r"$\phi_{1/2}$")
    angle(user, 90, 90 + link_deg, 0.25, r"$\psi$")
    angle(user, 90 - view_deg, 90, 0.18, r"$\Psi_{1/2}$")
    axes.hlines([0, 1], -0.55, 1.4, color="#AAAAAA", linewidth=1, zorder=0)
    axes.plot(*led, marker="v", color=orange, markersize=9, markeredgecolor="black")
    axes.plot(*user, marker="s", color=blue, markersize=6)
    names = {
        "LED": (0, 1.09),
        "Photodiode": (0.85, -0.1),
        "$d$": (0.48, 0.54),
        "offset": (0.3, -0.06),
    }
    for name, spot in names.items():
        axes.annotate(name, spot, ha="center", va="center")
    axes.set(aspect="equal", xlim=(-0.55, 1.4), ylim=(-0.17, 1.17))
    axes.set_axis_off()
