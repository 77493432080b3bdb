"""What the studies share: their two rooms, a fair way to tune each side, and changes in words."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from nomavlc_core import Scenario

from ..experiments.axes import labelled_axes
from ..experiments.summary import compare, summarize
from ..experiments.sweep import sweep
from ..plots import style
from ..replication.prose import say_table

PAPERS_ROOM = "The paper's room"
OFFICE = "The office"
# Each room's keywords for `sweep`. In the office the users sit, and hold their devices tilted.
ROOMS: dict[str, dict[str, Any]] = {
    PAPERS_ROOM: {"scenario": Scenario()},
    OFFICE: {"scenario": Scenario.office(), "orientation": "sitting", "own_bodies": True},
}


class Tuned(NamedTuple):
    """What `tuned_sweep` returns."""

    table: pd.DataFrame  # the drops to report, with each point at its best settings
    settings: pd.DataFrame  # those settings, with a row for each point
    trials: pd.DataFrame  # the other drops, on which they were chosen


def sweep_rooms(rooms: Mapping[str, dict], over: Mapping, **options: Any) -> pd.DataFrame:
    """One table of `sweep` for several rooms, whose first column is `room`."""
    tables = {name: sweep(over=over, **room | options) for name, room in rooms.items()}
    return pd.concat(tables, names=["room"]).reset_index("room").reset_index(drop=True)


def tuned_sweep(
    rooms: Mapping[str, dict],
    over: Mapping[str, Iterable],
    tune: Mapping[str, Iterable],
    *,
    tuning_realizations: int,
    seed: int,
    **options: Any,
) -> Tuned:
    """`sweep_rooms`, with each point at the values in `tune` that give it the best mean rate.

    They are chosen on the drops of `seed + 1`, since a choice flatters the drops that made it.
    As in `sweep`, a dict in place of a list gives each value a label.
    """
    axes = labelled_axes({**over, **tune}, tuning_realizations)
    other_drops = {"realizations": tuning_realizations, "seed": seed + 1}
    trials = sweep_rooms(rooms, axes, **options | other_drops)
    labels = ["room", *over]
    means_bps = trials.groupby([*labels, *tune], sort=False)["min_rate_bps"].mean().reset_index()
    best = means_bps.groupby(labels, sort=False)["min_rate_bps"].idxmax()
    settings = means_bps.loc[best, [*labels, *tune]].reset_index(drop=True)

    tables = []
    for point in settings.to_dict("records"):
        room = {point["room"]: rooms[point["room"]]}
        chosen = {name: axes[name][point[name]] for name in tune}
        one_point = {name: {point[name]: axes[name][point[name]]} for name in over}
        tables.append(sweep_rooms(room, one_point, seed=seed, **chosen, **options))
    return Tuned(pd.concat(tables, ignore_index=True), settings, trials)


def rooms_at(settings: pd.DataFrame) -> dict[str, dict]:
    """`ROOMS`, each with the keywords in its one row of `Tuned.settings`."""
    keywords = settings.set_index("room").to_dict("index")
    return {name: ROOMS[name] | chosen for name, chosen in keywords.items()}


def tuned_changes(tuned: Tuned, column: str, against: str) -> pd.DataFrame:
    """Each point's settings, share of outages and change against the rival, in whole per cent."""
    changes = compare(tuned.table, column, against)
    digits = {"change_percent": 0, "margin_percent": 0, "outage_share": 3}
    return tuned.settings.merge(changes[["room", column, *digits]].round(digits))


def plot_tuned(tuned: Tuned, column: str) -> Figure:
    """For each room: the rates to report, and below them the trials of the field of view."""
    figure = style.new_figure(style.PAGE_IN, 4.0)
    rooms, names = tuned.table["room"].unique(), tuned.table[column].unique()
    panels = figure.subplots(2, len(rooms), height_ratios=[1, 2], squeeze=False)
    reported = summarize(tuned.table).set_index(["room", column])
    trials_bps = summarize(tuned.trials).groupby(["room", column, "fov_deg"])["mean_bps"].max()
    for room, (above, below) in zip(rooms, panels.T, strict=True):
        for row, name in enumerate(names):
            look: style.Look = {"color": style.colour(row), "marker": style.MARKERS[row]}
            mean_mbps, high_mbps = reported.loc[(room, name), ["mean_bps", "ci_high_bps"]] / 1e6
            above.errorbar(mean_mbps, row, xerr=high_mbps - mean_mbps, capsize=2, **look)
            below.plot(trials_bps[room, name] / 1e6, markerfacecolor="none", **look)
        above.set(title=room, xlabel=style.RATE_LABEL, xlim=(0, 1.05 * above.get_xlim()[1]))
        above.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5))
        above.tick_params(labelleft=room == rooms[0])
        below.set(xlabel=style.axis_label("fov_deg"), ylabel=style.RATE_LABEL, ylim=(0, None))
        above.grid(True)
        below.grid(True)
    return figure


def in_percent(change: Mapping, digits: int = 0) -> str:
    """A row of `compare` in words, such as "+12 ± 3%"."""
    text = f"{change['change_percent']:+z.{digits}f} ± {change['margin_percent']:.{digits}f}%"
    return text.replace("-", "−")


def in_words(change: Mapping) -> str:
    """The same as a verb, which claims a direction only if the interval leaves no doubt of it."""
    if not round(abs(change["change_percent"]), 0) > round(change["margin_percent"], 0):
        return f"makes no clear difference ({in_percent(change)})"
    verb = "gains" if change["change_percent"] > 0 else "loses"
    return f"{verb} {in_percent(change)[1:]}"


def say_by_room(table: pd.DataFrame, rows: str, texts: Iterable[str]) -> None:
    """Show a text for each row of a table, with a column for each room."""
    cells = table.assign(text=list(texts)).set_index([rows, "room"])["text"]
    rooms = table["room"].unique()
    lines = [[str(row), *cells[row].reindex(rooms, fill_value="")] for row in table[rows].unique()]
    say_table([rows.capitalize(), *rooms], lines)
