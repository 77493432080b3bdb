"""The explorer: controls that solve and redraw one room."""

import base64
import html
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from ..experiments.point import Point
from ..optics.orientation import ORIENTATIONS
from ..scenario import Scenario
from ..solution import Solution
from ..solvers.exact import Exact
from ..solvers.method import SCHEMES
from .dashboard import Dashboard

_LINKS = {
    "the paper's model": Scenario(),
    "a physical link": Scenario.physical(),
    "a 5 MHz LED": Scenario.physical(led_cutoff_hz=5e6),
}
# For each option of a sweep: its label, and either its choices or its (min, max, step).
_CONTROLS: dict[str, tuple[str, list | tuple]] = {
    "n_users": ("Users", (1, 60, 1)),
    "n_leds": ("LEDs", [1, 4, 9, 16]),
    "n_subcarriers": ("K", [8, 16, 32, 64]),
    "power_dbm": ("Power (dBm)", (20, 60, 1)),
    "semi_angle_deg": ("Semi-angle", (10, 85, 5)),
    "fov_deg": ("FoV (°)", (10, 90, 5)),
    "room_height_m": ("Height (m)", (2.0, 9.0, 0.5)),
    "scheme": ("Scheme", list(SCHEMES)),
    "solver": ("Solver", ["annealing", "tabu", "exact", "joint"]),
    "orientation": ("Devices", list(ORIENTATIONS)),
    "photodiodes": ("Photodiodes", [1, 4, 5]),
    "receiver_height_m": ("Held at (m)", (0.0, 1.5, 0.05)),
    "wall_reflectivity": ("Reflectivity", (0.0, 1.0, 0.1)),
    "blockers": ("Bystanders", (0, 20, 1)),
    "link": ("Rates for", list(_LINKS)),
    "cluster_size": ("Cluster size", [1, 2, 3, 4, 5, 6]),
    "own_bodies": ("Own bodies", [False, True]),
    "comp": ("LEDs send jointly", [False, True]),
}


class Explorer:
    """Controls over a picture and a sentence. Without a live kernel it shows its last picture."""

    def __init__(self, seed: int = 0, **start: Any) -> None:
        point = Point.from_options(Scenario(), start, seed)
        parts = vars(point.scenario) | vars(point.method) | vars(point.surroundings)
        values = parts | {"n_users": point.n_users, "solver": "annealing"}
        values |= {"link": next(iter(_LINKS))} | start
        self.seed, self.realization = seed, 0
        self.controls = {name: _control(*spec, values[name]) for name, spec in _CONTROLS.items()}
        self.new_drop = widgets.Button(description="New drop", icon="refresh")
        self.sentence, self.picture = widgets.HTML(), widgets.Image(format="png")
        self.sentence.add_class("nomavlc-sentence")
        self.picture.layout.max_width = "min(100%, 1000px)"
        self._dashboard = Dashboard()
        self.solution: Solution | None = None
        for control in self.controls.values():
            control.observe(self.redraw, names="value")
        self.new_drop.on_click(self._next_drop)
        columns = widgets.Layout(grid_template_columns="repeat(auto-fill, 255px)")
        panel = widgets.GridBox([*self.controls.values(), self.new_drop], layout=columns)
        narrow = widgets.HTML("<style>.widget-readout { min-width: 34px !important }</style>")
        narrow.layout.display = "none"
        self.widget = widgets.VBox([narrow, panel, self.sentence, self.picture])
        self.redraw()

    def redraw(self, _change: Any = None) -> None:
        """Solve for the controls as they stand. An impossible choice shows why, and no picture."""
        options = {name: control.value for name, control in self.controls.items()}
        link = options.pop("link")
        try:
            point = Point.from_options(_LINKS[link], options, self.seed)
            self.solution = point.solution(self.realization)
        except ValueError as error:
            self.solution, self.text = None, f"This choice cannot be solved: {error}."
        else:
            self.picture.value = self._dashboard.png(self.solution)
            self.text = self._describe(point, self.solution, link)
        self.picture.layout.visibility = "visible" if self.solution else "hidden"
        self.sentence.value = f"<b>{html.escape(self.text)}</b>"

    def _next_drop(self, _button: Any) -> None:
        self.realization += 1
        self.redraw()

    def _describe(self, point: Point, solution: Solution, link: str) -> str:
        rate_bps = solution.min_rate_bps
        text = (
            f"Drop {self.realization}: the minimum rate is {rate_bps / 1e6:.4g} Mbit/s for {link}"
        )
        try:
            exact = replace(point, method=replace(point.method, solver=Exact(time_limit_s=2)))
            best = exact.solution(self.realization, solution.network)
        except ValueError:
            best = None
        if best is None or best.gap:
            text += "; the exact optimum is out of reach here"
        elif best.min_rate_bps:
            gap = rate_bps / best.min_rate_bps - 1
            side = f"{abs(gap):.1%} {'above' if gap > 0 else 'below'}"
            text += (
                f", {side if abs(gap) >= 5e-4 else 'equal to'} the optimum for the paper's pairs"
            )
        return " ".join(
            [f"{text}. The light averages {self._dashboard.mean_lx:.0f} lx.", *solution.notes]
        )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        still = {"text/plain": self.text}
        if self.solution:
            still["image/png"] = base64.b64encode(self.picture.value).decode()
        return self.widget._repr_mimebundle_(**options) | still


def _control(label: str, span: list | tuple, value: Any) -> widgets.Widget:
    look = {"description": label, "value": value, "style": {"description_width": "92px"}}
    look["layout"] = widgets.Layout(width="250px", margin="0 2px")
    if isinstance(value, bool):
        return widgets.Checkbox(**look)
    if isinstance(span, list):
        return widgets.Dropdown(options=span if value in span else [*span, value], **look)
    whole = isinstance(span[2], int) and value == int(value)
    slider = widgets.IntSlider if whole else widgets.FloatSlider
    low, high = min(span[0], value), max(span[1], value)
    return slider(min=low, max=high, step=span[2], continuous_update=False, **look)
