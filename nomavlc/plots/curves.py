"""Rate curves with 95% bands, from the output of `summarize`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from . import style


def rate_curves(
    summary: pd.DataFrame,
    x: str,
    colour: str = "n_subcarriers",
    dashes: str | None = "scheme",
    panels: str | None = None,
) -> Figure:
    """The mean rate against column `x`.

    `colour`, `dashes` and `panels` name the columns whose values are told apart in those ways.
    If there are outages, a strip below shows each curve's share of them.
    """
    parts = list(summary.groupby(panels, sort=False)) if panels else [(None, summary)]
    is_wide = len(parts) > 1
    has_outage = "outage_share" in summary and summary["outage_share"].any()
    width_in = style.PAGE_IN if is_wide else style.COLUMN_IN
    height_in = 3.6 if has_outage else 2.9
    row_heights = [3.2, 1] if has_outage else [1]
    figure = style.new_figure(width_in, height_in)
    rows = figure.add_gridspec(len(row_heights), len(parts), height_ratios=row_heights)
    grid = rows.subplots(sharex=True, sharey="row", squeeze=False)

    for index, (value, part) in enumerate(parts):
        top, bottom = grid[0, index], grid[-1, index]
        draw_rates(top, part, x, colour, dashes, outage=bottom if has_outage else None)
        bottom.set_xlabel(style.axis_label(x))
        if panels:
            letter = chr(ord("a") + index)
            top.set_title(f"({letter}) {style.value_label(panels, value)}", parse_math=False)
    for axes in grid.flat:
        axes.label_outer()
    least_top = 0 if summary["mean_bps"].any() else 1  # rates that are all zero give no scale
    grid[0, 0].update_datalim([(0, 0), (0, least_top)], updatex=False)
    grid[0, 0].lines[0].sticky_edges.y.append(0)  # from zero, unless something lies below it
    grid[0, 0].autoscale(axis="y")
    legend_above(figure, grid[0, 0], columns=4 if is_wide else 2, parse_math=False)
    return figure


def draw_rates(
    axes: Axes,
    summary: pd.DataFrame,
    x: str,
    colour: str,
    dashes: str | None = None,
    outage: Axes | None = None,
) -> None:
    """The curves of `draw_curves`, on labelled axes with a grid."""
    draw_curves(axes, summary, x, colour, dashes, outage)
    axes.set(xlabel=style.axis_label(x), ylabel=style.RATE_LABEL)
    if pd.api.types.is_numeric_dtype(summary[x]):
        swept = np.unique(summary[x])
        are_well_apart = (np.diff(swept) > np.ptp(swept) / 10).all()
        if are_well_apart:
            axes.set_xticks(swept)
    axes.grid(True)
    if outage is not None:
        outage.set_ylabel("Outage (%)")
        outage.margins(y=0.15)
        outage.grid(True)


def draw_curves(
    axes: Axes,
    summary: pd.DataFrame,
    x: str,
    colour: str,
    dashes: str | None = None,
    outage: Axes | None = None,
    first_look: int = 0,
) -> None:
    """One curve for each value of `colour` and `dashes`, each with a marker of its own.

    `first_look` is the number of the first colour and marker to use.
    """
    columns = [colour, dashes] if dashes else [colour]
    is_number_line = pd.api.types.is_numeric_dtype(summary[x])
    shades = style.series_colours(colour, summary[colour].unique(), first_look)
    broken_style = "--" if dashes == "scheme" else ":"  # so that dashes always mean "imposed"
    places = [summary[name].factorize()[0] for name in columns]  # by order of appearance
    for number, (place, curve) in enumerate(summary.groupby(places), first_look):
        if is_number_line:
            curve = curve.sort_values(x)
        shade = shades[place[0]]
        is_dashed = bool(dashes) and place[1] % 2 == 1
        line_style = broken_style if is_dashed else "-"
        marker = style.MARKERS[number % len(style.MARKERS)]
        fill = "none" if is_dashed else shade
        look: style.Look = {"color": shade, "ls": line_style, "marker": marker, "mfc": fill}
        label = style.series_labels(curve, columns)[0]
        if label.startswith("_"):  # matplotlib would leave it out of the legend
            label = f" {label}"

        axes.plot(curve[x], curve["mean_bps"] / 1e6, label=label, **look)
        low_mbps = curve["ci_low_bps"] / 1e6
        if (summary["mean_bps"] >= 0).all():  # a rate cannot be negative, though an interval can
            low_mbps = low_mbps.clip(lower=0)
        high_mbps = curve["ci_high_bps"] / 1e6
        axes.fill_between(curve[x], low_mbps, high_mbps, color=shade, alpha=0.15, linewidth=0)
        if outage is not None:
            outage.plot(curve[x], 100 * curve["outage_share"], **look)
    if not is_number_line:
        for text in (outage or axes).get_xticklabels():
            text.set_parse_math(False)


def draw_changes(
    axes: Axes, changes: pd.DataFrame, x: str, colour: str, order: Sequence, label: str
) -> None:
    """Curves from `verdicts.changes`. A value's place in `order` gives its colour and marker."""
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    shades = style.series_colours(colour, order)
    for value, curve in changes.sort_values(x).groupby(colour, sort=False):
        index = order.index(value)
        shade = shades[index]
        change, margin = curve["change_percent"], curve["margin_percent"]
        axes.plot(curve[x], change, color=shade, marker=style.MARKERS[index], label=str(value))
        axes.fill_between(curve[x], change - margin, change + margin, color=shade, alpha=0.15, lw=0)
    axes.set(xlabel=style.axis_label(x), ylabel=label)
    axes.grid(True)


def rate_bars(summary: pd.DataFrame, rows: str, colour: str, hatches: str) -> Figure:
    """The mean rate with its 95% interval, and any outage share, for each value of `rows`.

    `colour` and `hatches` name the columns whose values are told apart in those ways.
    """
    figure = style.new_figure(style.PAGE_IN, 3.1)
    axes = figure.subplots()
    names = list(summary[rows].unique())
    groups = summary.groupby([colour, hatches], sort=False)
    coloured = summary[colour].unique()
    shade_of = dict(zip(coloured, style.series_colours(colour, coloured), strict=True))
    height = 0.8 / len(groups)  # the bars of one row fill 0.8 of it
    for index, ((shaded, hatched), part) in enumerate(groups):
        y = part[rows].map(names.index) - 0.4 + height * (index + 0.5)
        mean_mbps = part["mean_bps"] / 1e6
        margin_mbps = (part["ci_high_bps"] - part["mean_bps"]).fillna(0) / 1e6
        look: style.Look = {"color": shade_of[shaded], "edgecolor": "white", "linewidth": 0}
        if hatched != summary[hatches].iloc[0]:
            look["hatch"] = "///"
        bars = axes.barh(y, mean_mbps, height, xerr=margin_mbps, error_kw={"lw": 0.8}, **look)
        bars.set_label(style.series_labels(part, [colour, hatches])[0])
        outages = [f"{share:.0%} outage" if share else "" for share in part["outage_share"]]
        axes.bar_label(bars, outages, padding=3, size=6)

    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set(xlabel=style.RATE_LABEL, xlim=(0, None), ylim=(len(names) - 0.5, -0.5))
    axes.grid(True, axis="x")
    legend_above(figure, axes, 2, parse_math=False)
    return figure


def legend_above(
    figure: Figure, axes: Axes | np.ndarray, columns: int, parse_math: bool = True
) -> None:
    """Put the legend of one or more axes above the figure, clear of the data."""
    mark_of: dict[str, Artist] = {}
    for each in np.asarray(axes).flat:
        marks, labels = each.get_legend_handles_labels()
        mark_of.update(zip(labels, marks, strict=True))
    if not mark_of:
        return
    legend = figure.legend(mark_of.values(), mark_of, loc="outside upper center", ncols=columns)
    for text in legend.get_texts():
        text.set_parse_math(parse_math)


def extend_legend(axes: Axes, new_lines: Sequence[Line2D]) -> None:
    """Add the lines to the axes' legend, after the entries that it has or would have.

    A curve that is alone on the axes needs no legend.
    """
    drawn = [*axes.lines, *axes.collections, *axes.patches]
    if len(drawn) == 2 and axes.get_legend() is None:  # one curve and its band
        return
    entries = list(zip(*axes.get_legend_handles_labels(), strict=True))
    entries = [(mark, label) for mark, label in entries if mark not in new_lines]
    if former := axes.get_legend():
        texts = former.get_texts()
        marks = former.legend_handles
        shown = [(mark, text.get_text()) for mark, text in zip(marks, texts, strict=True) if mark]
        shown_labels = {label for _, label in shown}
        entries = shown + [(mark, label) for mark, label in entries if label not in shown_labels]
    entries += [(line, str(line.get_label())) for line in new_lines]
    legend = axes.legend([mark for mark, _ in entries], [label for _, label in entries])
    for text in legend.get_texts()[-len(new_lines) :]:
        text.set_parse_math(False)
