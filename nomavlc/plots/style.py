"""One look for every plot: journal column widths, colours that keep their meaning, and names.

K and the solvers have the Okabe–Ito colours, which are used for nothing else. LEDs have colours of
their own, and any other series gets a muted one that its legend explains.
"""

import io
from collections.abc import Iterable
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

Look = dict[str, Any]  # how a line and its markers are drawn, as keywords of `plot`

COLUMN_IN, PAGE_IN = 3.5, 7.16
SCREEN_DPI = 130
SHEETS = ["default", "nomavlc.plots.paper"]  # from the defaults, whatever a user's rc file says
_COLOUR_OF = {
    "K = 16": "#0072B2",
    "K = 32": "#D55E00",
    "annealing": "#009E73",
    "tabu": "#CC79A7",
    "exact": "#56B4E9",
    "optimal": "#000000",
    "joint": "#5D3A9B",
    "time-shared optimum": "#E69F00",
    "time sharing": "#E69F00",
}
COLOURS = ("#4D4D4D", "#A6761D", "#882255", "#999999", "#01665E", "#B2ABD2", "#7F3B08", "#C9BB6A")
_LED_COLOURS = (
    *("#332288", "#44AA99", "#CC6677", "#999933", "#AA4499", "#6699CC", "#117733", "#661100"),
    *("#C7A76C", "#777777", "#E7298A", "#66A61E", "#1B4F72", "#F08A5D", "#9E9AC8", "#00C5CD"),
)
GREY = "#555555"
MARKERS = "os^DvPX*"
RATE_LABEL = "Max-min user rate (Mbit/s)"
BOTTLENECK: Look = {"ls": "", "marker": "o", "mfc": "none", "color": "black", "mew": 0.8}
UNSERVED: Look = {"ls": "", "marker": "x", "color": "black", "mew": 1.2}

_AXIS_LABELS = {
    "n_users": "Number of users $N$",
    "power_dbm": "Electrical power $P_e$ (dBm)",
    "semi_angle_deg": r"LED semi-angle $\phi_{1/2}$ (°)",
    "fov_deg": r"Field of view $\Psi_{1/2}$ (°)",
    "room_height_m": "Room height (m)",
    "evaluations": "Evaluations of the objective",
    "update_interval_s": "Time between updates (s)",
    "wall_reflectivity": "Wall reflectivity",
    "n_leds": "Number of LEDs $L$",
    "n_subcarriers": "Number of subcarriers $K$",
    "cluster_size": "Most users in a cluster",
    "sic_residual": "Cancellation residual ε",
    "electrical_to_optical_ratio": "Bias ι, in times the signal's rms",
    "blockers": "Bystanders",
    "mean": "Mean",
    "rate_bps": "Rate (bit/s)",
    "min_weighted_rate_bps": "Lowest rate ÷ weight (bit/s)",
    "sum_rate_bps": "Sum of the rates (bit/s)",
    "seconds": "Time to solve (s)",
    "jain_index": "Jain's index",
    "outage": "Share of drops in outage",
}
_VALUE_LABELS = {
    "n_subcarriers": "K = {}",
    "n_leds": "L = {}",
    "n_users": "N = {}",
    "power_dbm": "{} dBm",
    "semi_angle_deg": "{}°",
    "fov_deg": "{}°",
    "room_height_m": "{} m",
}


def use_style() -> None:
    """Draw all later figures in our look."""
    matplotlib.style.use(SHEETS)


def new_figure(width_in: float = COLUMN_IN, height_in: float = 2.9) -> Figure:
    """An empty figure that keeps its legend clear of its axes."""
    return _JupyterFigure(figsize=(width_in, height_in), layout="constrained")


class _JupyterFigure(Figure):
    """A figure that Jupyter shows even without pyplot. Its label is its alternative text."""

    def _repr_png_(self) -> tuple[bytes, dict[str, str]]:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=SCREEN_DPI)
        return png.getvalue(), {"alt": str(self.get_label())}


def led_names(n_leds: int, labels: Iterable[object] | None) -> list[str]:
    """The labels, with "LED" before any that is only a number."""
    texts = map(str, range(n_leds) if labels is None else labels)
    return [f"LED {text}" if text.isdigit() else text for text in texts]


def led_colour(led: int) -> str:
    """An LED's colour; black for no LED."""
    return _LED_COLOURS[led % len(_LED_COLOURS)] if led >= 0 else "black"


def led_colours(leds: Iterable[int]) -> np.ndarray:
    """(n, 4): the same, as red, green, blue and opacity."""
    return to_rgba_array([led_colour(led) for led in leds])


def colour(index: int) -> str:
    """The colour of series number `index`, among those that have no meaning of their own."""
    return COLOURS[index % len(COLOURS)]


def colour_of(name: str) -> str:
    """The colour of a solver, or of "K = 16" or "K = 32"."""
    return _COLOUR_OF[name]


def series_colours(column: str, values: Iterable[object], first: int = 0) -> list[str]:
    """A colour for each value: its own if they all have one, else the muted ones from `first` on.

    A remark in brackets is ignored, so "joint (its own pairs)" has the colour of "joint".
    """
    names = [value_label(column, value).partition(" (")[0] for value in values]
    are_distinct = len(set(names)) == len(names)
    if first == 0 and are_distinct and set(names) <= _COLOUR_OF.keys():
        return [colour_of(name) for name in names]
    return [colour(first + index) for index in range(len(names))]


def axis_label(column: str) -> str:
    """The words and the unit for one of our columns. Any other keeps its name, as plain text."""
    if column in _AXIS_LABELS:
        return _AXIS_LABELS[column]
    name = str(column).replace("$", r"\$")
    if name.endswith("_bps"):  # the one ending that our tables reserve
        return f"{name.removesuffix('_bps')} (bit/s)"
    return name


def value_label(column: str, value: object) -> str:
    """One value of a column, for a legend or a sentence: "K = 16", "45 dBm", "imposed"."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    if column in _VALUE_LABELS:
        return _VALUE_LABELS[column].format(text)
    if isinstance(value, int | float | np.number | np.bool_):
        return f"{column} = {text}"
    return text


def series_labels(table: pd.DataFrame, columns: list[str]) -> list[str]:
    """For each row, its values of these columns, as in "K = 16, imposed"."""
    rows = table[columns].to_numpy(object)
    return [", ".join(filter(None, map(value_label, columns, row))) for row in rows]


def plain_number(value: float, _position: int) -> str:
    """A tick label without powers of ten."""
    return f"{value:,g}".replace("-", "−")
