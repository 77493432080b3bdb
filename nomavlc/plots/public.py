"""The public plots. They leave matplotlib's global style as they found it."""

from collections.abc import Sequence

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import AutoLocator, FixedLocator
from scipy.spatial import KDTree

from nomavlc_core import Network, Solution
from nomavlc_core.support import checks

from ..experiments.points_in_table import by_point, label_columns, tidied
from ..experiments.summary import maximised_in, summarize
from . import curves, names, room, style, timetable

_IN_BPS = {"mean": "mean_bps", "ci_low": "ci_low_bps", "ci_high": "ci_high_bps"}


def plot_solution(
    solution: Solution, labels: Sequence[str] | None = None, led_labels: Sequence[str] | None = None
) -> Figure:
    """The floor plan, if positions are known; who has which subcarrier; and each user's rate.

    On the plan, a label covers no mark and is clearly nearest to its own; users at one spot share
    one. If any name has no such place, all give way to numbers, with a key below the figure. A
    number that has none is left out, and a note says how many are. So is an LED's name, since its
    colour tells it. The plan labels up to 200 users, and the rows at least 60.

    Args:
        solution: What `solve` or `evaluate` returned.
        labels: A name for each user, which is cut to 16 letters. Default: None, which numbers the
            users from 0.
        led_labels: A name for each LED. They are drawn for up to 16 LEDs. Default: None, which
            numbers the LEDs from 0.

    Returns:
        A matplotlib figure, with its positions in metres and its rates in Mbit/s.

    >>> import nomavlc as nv
    >>> network = nv.Network.from_positions(nv.Scenario(), [(1, 1), (2, 1.5)])
    >>> figure = nv.plot_solution(nv.solve(network), labels=["desk", "door"])
    >>> figure.axes[0].get_title()
    '(a) From above'
    """
    checks.instance("solution", solution, Solution)
    network = solution.network
    _check_count("labels", labels, network.n_users)
    _check_count("led_labels", led_labels, network.n_leds)
    labels = [str(label) for label in (range(network.n_users) if labels is None else labels)]

    with matplotlib.style.context(style.SHEETS):
        figure = _empty_panels(network)
        *plan, subcarriers, rates = figure.axes
        on_plan = room.draw_plan(plan[0], solution, labels, led_labels) if plan else None
        timetable.draw_schedule(subcarriers, solution, labels, led_labels)
        timetable.draw_user_rates(rates, solution, labels)
        room.plan_legend(figure, solution)
        ConstrainedLayoutEngine().execute(figure)  # which also makes the ticks, in our style
        if on_plan:
            numbers = names.numbers_for(labels)
            left_out = on_plan.place(spare=0.1)  # texts come out a little larger in some formats
            are_alike = len(set(on_plan.names)) < len(labels)
            if (left_out or are_alike) and on_plan.names != numbers:
                names.add_key(figure, numbers, list(on_plan.names))
                on_plan.names = numbers
    figure.set_label("The solved room: who is served on each subcarrier, and each user's rate.")
    return figure


def _empty_panels(network: Network) -> Figure:
    """Titled axes for any plan, the subcarriers and the rates. A wide plan has a row of its own."""
    titles = ["From above", "Each user's subcarriers", "Each user's rate"]
    margins_in = 0.85  # for the legend, a title and an axis
    rows_in = max(2.85, 0.1 * network.n_users) if network.n_users <= 60 else 2.85
    if network.users_m is None:
        figure = style.new_figure(style.PAGE_IN, rows_in + margins_in)
        figure.subplots(1, 2, width_ratios=[1.2, 1])
        del titles[0]
    else:
        floor_m = network.scenario.size_m[:2]
        if floor_m.max() > room.MOST_OBLONG * floor_m.min():
            titles[0] += ", not to scale"
        width_in, height_in = _plan_size_in(floor_m, network.users_m[:, :2])
        if width_in <= 4:
            width_in = max(width_in, 1.5)
            figure = style.new_figure(width_in + 5.9, max(height_in, rows_in) + margins_in)
            figure.subplots(1, 3, width_ratios=[width_in, 1.3, 1.1])
        else:
            figure = style.new_figure(8.75, height_in + rows_in + 1.6 * margins_in)
            figure.subplot_mosaic("aa;bc", height_ratios=[height_in, rows_in])
    for letter, axes, title in zip("abc", figure.axes, titles, strict=False):
        axes.set_title(f"({letter}) {title}")
    return figure


def _plan_size_in(floor_m: np.ndarray, users_m: np.ndarray) -> np.ndarray:
    """The plan keeps its area in a long room, and grows where users crowd, up to a page."""
    to_third_neighbour_m, _ = KDTree(np.unique(users_m, axis=0)).query(users_m, k=[4])
    usual_m = np.median(to_third_neighbour_m)
    inches_per_m = max(2.85 / np.sqrt(floor_m.prod()), 0.4 / usual_m)
    most_inches_per_m = min(7.5 / floor_m.max(), 6 / floor_m.min())
    size_in = floor_m * min(inches_per_m, most_inches_per_m)
    return size_in.clip(min=size_in.max() / room.MOST_OBLONG)


def _check_count(name: str, labels: Sequence[str] | None, count: int) -> None:
    if labels is not None and len(labels) != count:
        raise ValueError(f"{name} must have {count} entries, got {len(labels)}")


def plot_sweep(
    table: pd.DataFrame, x: str, of: str | None = None, *, ax: Axes | None = None
) -> Figure:
    """The mean of `of` against the swept column `x`, with 95% bands, in one or more curves.

    There is a curve for each value of the other swept columns. If any drop is in outage, a strip
    below the curves shows the share of such drops.

    Args:
        table: What `sweep` or `summarize` returned.
        x: The swept column for the horizontal axis, such as "power_dbm".
        of: The column to average. One whose name ends in `_bps` is drawn in Mbit/s. A summary has
            named its own in `measure`, and any other is refused; if it lacks that column, `of`
            labels the axis. Default: None, for that of `summarize` or the summary's own.
        ax: Your own matplotlib axes to draw on. What they hold stays, as do any labels and limits
            that you set, and there is no strip for the outage. Default: None, for a new figure.

    Returns:
        The figure, whose axes grow to show whatever you add.

    >>> import nomavlc as nv
    >>> table = nv.sweep(nv.Scenario(), {"power_dbm": [30, 40]}, n_users=4, realizations=2)
    >>> figure = nv.plot_sweep(table, "power_dbm")
    >>> figure.axes[0].get_ylabel()
    'Max-min user rate (Mbit/s)'
    """
    checks.instance("table", table, pd.DataFrame)
    if ax is not None:
        checks.instance("ax", ax, Axes)
    table = tidied(table)
    if "realization" in table or "realizations" not in table:
        of = of or maximised_in(table)
        table = summarize(table, of, by=[x])
    results = [name for name in table if name in (*_IN_BPS, *_IN_BPS.values())]
    first_result = next(iter(results), "realizations")
    summary = table
    if "measure" in table.loc[:, first_result:]:  # further left it is a label of the user's
        summary, of = _rows_of_measure(table, of)
    checks.choice("x (a swept column)", x, map(str, summary.columns.drop(results)))
    swept = label_columns(summary, before=first_result, by=[x])
    if by_point(summary, swept).ngroups < len(summary):
        raise ValueError(
            "the summary has a point more than once; label each of those that you join with text, "
            "as in .assign(room='a'), or with a number in a column before the mean"
        )
    summary, y_label = _in_bps_with_label(summary, of)
    is_numeric = summary[x].dtype.kind in "iuf"
    if not is_numeric or summary[x].isna().any():
        summary[x] = summary[x].map(str)

    # The other columns that vary tell the curves apart: by colour, or one of them by dashes.
    others = [name for name in swept if name != x]
    varying = [name for name in others if summary[name].nunique(dropna=False) > 1]
    dashes = None
    if len(varying) == 2 and summary[varying[1]].nunique() == 2 and not summary[varying[1]].hasnans:
        dashes = varying.pop()
    if ax is None:
        summary["curve"] = style.series_labels(summary, varying)
        return _sweep_figure(summary, x, dashes, y_label)
    # Among the user's curves, even a single one needs a name.
    summary["curve"] = style.series_labels(summary, varying or others) if others else y_label
    return _add_sweep(ax, summary, x, dashes, y_label)


def _rows_of_measure(summary: pd.DataFrame, of: str | None) -> tuple[pd.DataFrame, str | None]:
    """The rows that may be of `of`, and their measure if it is known to be the same in all."""
    measures = summary["measure"]
    if of is None and (measures.hasnans or measures.nunique() > 1):
        return summary, None
    of = of or measures.iloc[0]
    rows = summary[measures.isna() | measures.eq(of)]
    if rows.empty:
        raise ValueError(f"of={of!r} cannot be drawn from a summary of {set(measures)}")
    return rows.drop(columns="measure"), of


def _in_bps_with_label(summary: pd.DataFrame, of: str | None) -> tuple[pd.DataFrame, str]:
    """The summary in the columns and scale that the curves take, and a true label for its means."""
    means = [name for name in ("mean_bps", "mean") if name in summary and summary[name].count()]
    if len(means) != 1:
        raise ValueError("the summary must have either mean_bps or mean; choose a measure with of=")
    is_rate = means == ["mean_bps"]
    if of is not None and of.endswith("_bps") != is_rate:
        raise ValueError(f"of={of!r} cannot be drawn from a summary whose column is {means[0]}")
    if not is_rate:  # the curves divide by a million
        summary = summary.drop(columns=_IN_BPS.values(), errors="ignore").rename(columns=_IN_BPS)
        summary[list(_IN_BPS.values())] *= 1e6
        return summary, style.axis_label(of or "Mean")
    if of == "min_rate_bps":
        return summary, style.RATE_LABEL
    return summary, style.axis_label(of or "Rate_bps").replace("(bit/s)", "(Mbit/s)")


def _sweep_figure(summary: pd.DataFrame, x: str, dashes: str | None, y_label: str) -> Figure:
    with matplotlib.style.context(style.SHEETS):
        figure = curves.rate_curves(summary, x, "curve", dashes)
        figure.axes[0].set_ylabel(y_label)
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    for axes in figure.axes:
        axes.callbacks.connect("xlim_changed", _free_ticks)
    return figure


def _add_sweep(
    axes: Axes, summary: pd.DataFrame, x: str, dashes: str | None, y_label: str
) -> Figure:
    """Draw on the user's axes, in colours and markers that follow on from their lines."""
    n_lines_before = len(axes.lines)
    curves.draw_curves(axes, summary, x, "curve", dashes, first_look=n_lines_before)
    axes.set_xlabel(axes.get_xlabel() or style.axis_label(x))
    axes.set_ylabel(axes.get_ylabel() or y_label)
    curves.extend_legend(axes, axes.lines[n_lines_before:])
    return axes.figure.figure  # the whole figure, if the axes are in a subfigure


def _free_ticks(axes: Axes) -> None:
    """Ticks at the swept values alone would leave the new part of a grown axis without a scale."""
    if isinstance(axes.xaxis.get_major_locator(), FixedLocator):
        axes.xaxis.set_major_locator(AutoLocator())
