"""What the studies share: their two rooms, a fair way to tune each side, and changes in words."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from nomavlc_core import Scenario

from ..experiments.axes import labelled_axes
from ..experiments.sweep import sweep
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


def in_percent(change: Mapping, digits: int = 0) -> str:
    """A row of `compare` in words, such as "+12 ± 3%"."""
    text = f"{change['change_percent']:+z.{digits}f} ± {change['margin_percent']:.{digits}f}%"
    return text.replace("-", "−")


def in_words(change: Mapping) -> str:
    """The same as a verb, which claims a direction only if the interval leaves no doubt of it."""
    if not abs(change["change_percent"]) > change["margin_percent"]:
        return f"makes no clear difference ({in_percent(change)})"
    verb = "gains" if change["change_percent"] > 0 else "loses"
    return f"{verb} {in_percent(change)[1:]}"


def say_by_room(table: pd.DataFrame, rows: str, texts: Iterable[str]) -> None:
    """Show a text for each row of a table, with a column for each room."""
    cells = table.assign(text=list(texts)).set_index([rows, "room"])["text"]
    rooms = table["room"].unique()
    lines = [[str(row), *cells[row].reindex(rooms, fill_value="")] for row in table[rows].unique()]
    say_table([rows.capitalize(), *rooms], lines)
