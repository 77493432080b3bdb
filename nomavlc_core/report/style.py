"""One look for every plot: journal column widths and the Okabe–Ito colours."""

import functools
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure

COLUMN_IN, PAGE_IN = 3.5, 7.16
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#999933")
GREY = "#555555"
MARKERS = "os^DvPX*"
RATE_LABEL = "Max-min user rate (Mbit/s)"

_AXIS_LABELS = {
    "n_users": "Number of users $N$",
    "power_dbm": "Electrical power $P_e$ (dBm)",
    "semi_angle_deg": r"LED semi-angle $\phi_{1/2}$ (°)",
    "fov_deg": r"Field of view $\Psi_{1/2}$ (°)",
    "room_height_m": "Room height (m)",
    "evaluations": "Evaluations of the objective",
    "update_interval_s": "Time between updates (s)",
    "wall_reflectivity": "Wall reflectivity",
}
_SYMBOLS = {"n_subcarriers": "K", "n_leds": "L", "n_users": "N"}
_UNITS = {"power_dbm": " dBm", "semi_angle_deg": "°", "fov_deg": "°", "room_height_m": " m"}


def use_style() -> None:
    """Start from matplotlib's defaults, so that a user's rc file cannot change the figures."""
    matplotlib.style.use("default")
    matplotlib.rcParams.update(
        {
            "font.size": 8,
            "axes.titlesize": 8,
            "legend.fontsize": 7,
            "legend.frameon": False,
            "legend.handlelength": 2.6,
            "legend.columnspacing": 1.2,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "grid.color": "#E4E4E4",
            "grid.linewidth": 0.5,
            "axes.axisbelow": True,
            "lines.linewidth": 1.2,
            "lines.markersize": 4,
            "savefig.dpi": 220,
            "pdf.fonttype": 42,
        }
    )


def new_figure(width_in: float = COLUMN_IN, height_in: float = 2.9) -> Figure:
    """An empty figure that keeps its legend clear of its axes."""
    return Figure(figsize=(width_in, height_in), layout="constrained")


def colour(index: int) -> str:
    """The colour of series or LED number `index`."""
    return (*COLOURS, GREY)[index % (len(COLOURS) + 1)]


def axis_label(column: str) -> str:
    """A column's name and unit, for an axis."""
    return _AXIS_LABELS.get(column, column)


def value_label(column: str, value: Any) -> str:
    """One value of a column, for a legend or a sentence: "K = 16", "45 dBm", "imposed"."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return f"{_SYMBOLS[column]} = {text}" if column in _SYMBOLS else text + _UNITS.get(column, "")


def drawable(labels: Iterable[Any]) -> tuple[list[str], list[str]]:
    """Short labels, and the fonts to draw them. One that no font here can draw gets its number."""
    texts = [text if len(text) <= 16 else text[:15] + "…" for text in map(str, labels)]
    families, missing = ["DejaVu Sans"], {ord(letter) for text in texts for letter in text}
    missing -= _letters(font_manager.findfont(families[0])) | set(range(32))
    for font in sorted(font_manager.fontManager.ttflist, key=repr) if missing else ():
        is_plain = font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        if is_plain and missing and missing & _letters(font.fname):
            families.append(font.name)
            missing -= _letters(font.fname)
    if missing:
        warnings.warn(
            "no installed font can draw some of the labels, so the plot numbers those from #1; "
            "the table has them in full",
            stacklevel=1,
        )
    return [f"#{n}" if missing & {*map(ord, t)} else t for n, t in enumerate(texts, 1)], families


@functools.cache
def _letters(font_file: str) -> set[int]:
    try:
        return set(font_manager.get_font(font_file).get_charmap())
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return set()


def plain_number(value: float, _position: int) -> str:
    """A tick label without powers of ten."""
    return f"{value:,g}".replace("-", "−")
