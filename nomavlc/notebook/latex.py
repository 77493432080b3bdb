"""A table of `summarize` or `compare` as LaTeX, with headings in words and rates in Mbit/s."""

import math

import pandas as pd

from ..experiments.point import OPTIONS
from ..plots.style import RATE_LABEL, axis_label

_ESCAPES = str.maketrans(
    {sign: rf"\{sign}" for sign in "&%$#_{}"}
    | {sign: f"${sign}$" for sign in "<>|"}
    | {sign: f"{{{sign}}}" for sign in "[*"}  # at the start of a row, \\ would take these
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\n": " "}
)
_SYMBOLS = str.maketrans({"÷": r"$\div$", "°": r"$^\circ$", "ε": r"$\varepsilon$", "ι": r"$\iota$"})
_HEADINGS = {
    "min_rate_bps": RATE_LABEL,
    "mean_bps": "Mean (Mbit/s)",
    "ci_low": r"95\% interval",
    "change_percent": r"Change (\%)",
    "difference_bps": "Difference (Mbit/s)",
    "p_value": "$p$",
    "outage_share": r"Outage (\%)",
    "reference_outage_share": r"Ref.\ outage (\%)",
    "realizations": "Drops",
    "bandwidth_hz": "Bandwidth (Hz)",
    "led_cutoff_hz": "LED cutoff (Hz)",
    "noise_psd_a2_per_hz": "Noise (A$^2$/Hz)",
}


def as_latex(table: pd.DataFrame) -> str:
    """A `tabular` for booktabs, in which each estimate stands with its 95% interval."""
    measure = table.attrs.get("measure")
    labels = [name for name in table.index.names if name is not None and name not in table]
    table = table.reset_index(labels).reset_index(drop=True)
    if "measure" in table and table["measure"].nunique(dropna=False) == 1:
        measure = table.pop("measure").iloc[0]
    headings = {name: _heading(name) for name in table}
    rates = [name for name in table if str(name).endswith("_bps")]
    if str(measure).endswith("_bps") and "difference" in table:
        rates += table.columns.intersection(["difference", "difference_margin"]).tolist()
        headings["difference"] = _heading("difference_bps")
    table[rates] = table[rates] / 1e6
    for name in table.columns.intersection(["outage_share", "reference_outage_share"]):
        table[name] = (100 * table[name]).map(lambda percent: float(f"{percent:.3g}"))

    cells = table.astype(object).map(_cell)
    if "p_value" in table:
        cells["p_value"] = table["p_value"].map(_p_value)
    for value, margin in ("change_percent", "margin_percent"), ("difference", "difference_margin"):
        if {value, margin} <= set(table):
            cells[value] = list(map(_with_margin, table[value], table[margin]))
            del cells[margin]
    for mean, low, high in ("mean", "ci_low", "ci_high"), ("mean_bps", "ci_low_bps", "ci_high_bps"):
        if {mean, low, high} <= set(table) and len(table):
            cells[[mean, low]] = list(map(_with_interval, table[mean], table[low], table[high]))
            del cells[high]
            headings[mean] = _heading(measure or mean)
            headings[low] = _heading("ci_low")
    sides = ["r" if table[name].dtype.kind in "iuf" else "l" for name in cells]
    cells = cells.rename(columns=headings)
    return cells.to_latex(index=False, escape=False, column_format="".join(sides))


def _heading(name: object) -> str:
    """Ours as on a plot's axis, and any other name as it is, but for its underscores."""
    if name in _HEADINGS:
        return _HEADINGS[str(name)]
    text = str(name)
    if not text.isidentifier():
        return text.translate(_ESCAPES)
    words = axis_label(text).replace("(bit/s)", "(Mbit/s)")
    if words in OPTIONS and words.endswith("_m"):
        words = words.removesuffix("_m") + " (m)"
    if "$" not in words:
        words = words.replace("_", " ")
    if len(text) > 1 and text.islower():
        words = words[0].upper() + words[1:]
    return words.translate(_SYMBOLS)


def _cell(value: object) -> str:
    if pd.isna(value) is True:  # a tuple would give an array
        return "--"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).translate(_ESCAPES)
    digits, _, exponent = (f"{value:g}" if isinstance(value, float) else str(value)).partition("e")
    if exponent:
        return rf"${digits} \times 10^{{{int(exponent)}}}$"
    return "$" + digits.replace("inf", r"\infty") + "$"


def _p_value(p: float) -> str:
    if math.isnan(p):
        return "--"
    return "$<0.001$" if p < 0.001 else f"${p:.3f}$"


def _with_margin(value: float, margin: float) -> str:
    if math.isnan(value):
        return "--"
    places = _decimal_places(value, margin)
    if math.isnan(margin):
        return f"${value:+z.{places}f}$"
    return rf"${value:+z.{places}f} \pm {margin:.{places}f}$"


def _with_interval(mean: float, low: float, high: float) -> tuple[str, str]:
    if math.isnan(mean):
        return "--", "--"
    places = _decimal_places(mean, (high - low) / 2)
    interval = "--" if math.isnan(low) else f"$[{low:z.{places}f}, {high:z.{places}f}]$"
    return f"${mean:z.{places}f}$", interval


def _decimal_places(value: float, margin: float) -> int:
    """Enough for two digits of the margin, or for three of a value that has none to speak of."""
    size = margin if margin > 1e-6 * abs(value) else abs(value) / 10
    return max(0, 1 - math.floor(math.log10(size))) if size else 0
