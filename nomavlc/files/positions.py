"""Reads positions from a file, in metres from a corner of the floor."""

import itertools
import os
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nomavlc_core import Scenario
from nomavlc_core.support import checks

from .demands import demand_column
from .header import read_table
from .table import Options, Table, as_numbers, is_index
from .units import to_metres
from .words import axis_of, is_statistic, plain, words

_HEIGHT = r"""(?x) (?<!room\ )(?<!ceiling\ )heights?\b | 高度 | ^(level|up|h)(\ c?m)?$
    | \b(hgt | ht | h(ö|oe)he | hoogte | hauteur | alt(itude|ura|ezza)? | высота | elev\w* | depth
        | above | c?m\ high | at\ \d[.,]\d+\ ?m                   # "at 0.85 m"
        | (?<!lab\ )(?<!room\ )[zh](?!\.) | z(\d|[cm]?m))\b       # but no initial, or room's name
    """
_ORIGIN = r"""(?x) \b(origin | middle(?!\ school) | mitte | relative | (from|below)\ (the\ )?ceiling
    | (?<!data\ )(?<!research\ )cent(re|er)e?d?)\b | 0\W+0\)  # the last is "(0, 0)"
    """
_OTHER_ORDER = r"\b(y\W+x|z\W+[xy]|x\W+z|t\W+x)\b"  # such as "y, x" or "t, x, y"
_X_AND_Y_ALONE = r"\bx\W+y\b(?!\W+z)"
_CHOOSE = "choose x, y and any z with <columns>"


def read_positions(
    path: str | os.PathLike,
    unit: str | None = None,
    *,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    skip_rows: int | Sequence[int] | None = None,
    transpose: bool = False,
    origin: str | ArrayLike | None = None,
    scenario: Scenario | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    encoding: str | None = None,
) -> np.ndarray:
    """(N, 2) or (N, 3) positions in metres. A doubtful file is refused, and the error says why.

    Args:
        path: A text, .xlsx, .npy, .npz or .mat file with a row for each position.
        unit: "m", "dm", "cm", "mm", "ft" or "in". Default: the file's own, or else metres.
        header: Whether the first row after any titles names the columns. Default: as it looks.
        columns: Those of x, y and perhaps z, by name or by place from 0. Default: those so named.
        skip_rows: Rows to leave out, numbered from 1 as an editor shows them. Default: None.
        transpose: Whether each position is a column. Default: False.
        origin: "corner", the floor's "centre", or (x, y) or (x, y, z) in metres. Default: corner.
        scenario: The room, which only origin="centre" needs. Default: None.
        sheet: The name of a workbook's sheet. Default: the one that holds numbers.
        variable: The name of a matrix, or "s.P" for a field of a struct. Default: the only one.
        encoding: That of a text file. Default: UTF-8, UTF-16 or Windows-1252.

    >>> from nomavlc.files.room_reader import EXAMPLE_LEDS
    >>> read_positions(EXAMPLE_LEDS).tolist()
    [[1.3, 1.1], [3.7, 1.3], [2.5, 3.9]]
    """
    options = Options(
        "positions", header, columns, skip_rows, transpose, sheet, variable, encoding, unit, origin
    )
    return positions_in(read_table(path, options), scenario)


def positions_in(table: Table, scenario: Scenario | None, shared_unit: str = "") -> np.ndarray:
    """The table keeps the labels and the unit. `shared_unit` serves if the file states none."""
    options = table.options
    if len(table.names) > 1_000:
        raise table.error("it is too wide; if each column is a position, give <transpose>True")
    axes = _axes(table) if options.columns is None else table.chosen_columns()
    if len(axes) not in (2, 3):
        raise table.error(f"it has {len(axes)} columns of numbers; {_CHOOSE}, or <transpose>True")
    if len(axes) == 3 and not any(table.texts(axes[2])):
        axes.pop()
    others = [column for column in range(len(table.names)) if column not in axes]
    demands = demand_column(table) if options.role == "users" else None
    if demands in axes:
        raise table.error(f"<demands> names a column of the positions; {_CHOOSE}")
    if demands is not None:
        others.remove(demands)
    if len(axes) == 2 and options.columns is None:
        unused = [" ".join(words(table.names[c])) for c in others if table.has_values(c)]
        table.refuse_texts(_HEIGHT, unused + table.titles, f"may give a height; {_CHOOSE}")

    points_m, table.unit = to_metres(table, axes, shared_unit)
    label_column = _label_column(table, others)
    table.labels = [] if label_column is None else table.texts(label_column)
    _doubt_summaries(table, points_m, others, label_column)
    _doubt_leds_among_users(table, others)

    if options.origin is None:
        table.refuse_texts(_ORIGIN, table.titles + table.names, "places the origin; give <origin>")
    else:
        points_m = (points_m + _origin_m(options, scenario)[: len(axes)]).round(12)
    parts = [*zip("xyz", axes, strict=False), ("labels", label_column), ("demands", demands)]
    used = [f"{p} from {table.names[c] or f'column {c}'!r}" for p, c in parts if c is not None]
    table.account = f"{len(points_m):,} positions in {table.unit}: {', '.join(used)}"
    return points_m


def _doubt_summaries(
    table: Table, points_m: np.ndarray, others: list[int], label_column: int | None
) -> None:
    """A row of totals or means is no position."""
    for column in others:
        labels = table.texts(column)
        if column in (0, label_column) or not any(labels[:-1]):
            for row, label in enumerate(labels):
                if is_statistic(label, is_last=row == len(labels) - 1):
                    table.doubt_row(row, f"{label[:40]!r} may be no position")
    above_m, last_m = points_m[:-1], points_m[-1]
    if len(above_m) < 3:
        return
    if not table.labels and np.allclose(above_m.sum(0), last_m):
        table.doubt_row(-1, "it is the sum of the rows above")
    is_regular = len(set(points_m[:, 0])) < len(points_m)  # such a layout may end on its centre
    rounding_m = 0.003 * np.ptp(above_m[:, 0])
    if not is_regular and np.allclose(above_m.mean(0), last_m, rtol=0, atol=rounding_m):
        table.doubt_row(-1, "it is the mean of the rows above")


def _doubt_leds_among_users(table: Table, others: list[int]) -> None:
    for column in itertools.filterfalse(table.has_values, others):
        kinds = [text.lower().rstrip("0123456789 _") for text in table.texts(column)]
        for led in {"led", "tx"}.intersection(kinds):
            if {"user", "receiver", "rx"}.intersection(kinds):
                table.doubt_row(kinds.index(led), "LEDs and users need a file each")


def _origin_m(options: Options, scenario: Scenario | None) -> np.ndarray:
    name = f"{options.prefix}origin"
    if not isinstance(options.origin, str):
        point_m = checks.finite_array(name, options.origin).ravel()
        if len(point_m) not in (2, 3):
            raise ValueError(f"{name} must be 'corner', 'centre', (x, y) or (x, y, z)")
        return np.append(point_m, 0)
    if checks.choice(name, options.origin, ("corner", "centre", "center")) == "corner":
        return np.zeros(3)
    if not isinstance(scenario, Scenario):
        raise ValueError(f"{name}='centre' needs scenario=, or give the origin as (x, y)")
    return scenario.size_m * (0.5, 0.5, 0)


def _axes(table: Table) -> list[int]:
    numeric = [column for column in range(len(table.names)) if table.has_values(column)]
    if any(name and not name.isdigit() for name in table.names):
        return _named_axes(table, numeric)
    problem = f"may name the columns; {_CHOOSE}"
    table.refuse_texts(_OTHER_ORDER, table.titles, problem)
    if len(numeric) > 2:
        table.refuse_texts(_X_AND_Y_ALONE, table.titles, problem)
    values = as_numbers(table.cells[:, numeric]).T
    is_beside_index = any(table.names) and not table.names[numeric[0]]
    if is_beside_index or (len(numeric) == 4 and is_index(values[0])):
        return numeric[1:]
    if len(numeric) == 3:
        first, _, last = values
        is_level = np.ptp(last) == 0 and first[0] != 0
        has_times = not is_level and (_rises_like_time(first) or _rises_like_time(last))
        # Spaces split "desk 7" into a word that every row has, and a whole number.
        follows_a_word = numeric[0] == 1 and len(set(table.texts(0))) == 1 < len(first)
        ends_a_label = follows_a_word and all(map(str.isdigit, table.texts(1)))
        if is_index(first) or has_times or ends_a_label:
            raise table.error(f"the first or last column may be an index or a time; {_CHOOSE}")
    return numeric


def _named_axes(table: Table, numeric: list[int]) -> list[int]:
    named = list(map(axis_of, table.names))
    owners = [owner for owner, axis in named if axis == "x" and (owner, "y") in named]
    wanted = [(owner, axis) for owner in owners for axis in "xyz" if (owner, axis) in named]
    if len(owners) != 1 or max(map(named.count, wanted)) > 1:
        raise table.error(f"its header {table.names[:20]} must name x and y once; {_CHOOSE}")
    axes = list(map(named.index, wanted))
    if not all(table.names[column] for column in numeric if column > axes[0]):
        raise table.error(f"a row has more numbers than the header has names; {_CHOOSE}")
    return axes


def _rises_like_time(values: np.ndarray) -> bool:
    steps = np.diff(values)
    if not len(steps) or (steps <= 0).any():
        return False
    is_count_with_gaps = values[0] == 1 and not any(steps % 1)
    is_regular = is_count_with_gaps or np.allclose(steps, steps[0], rtol=0.05)
    return values[0] == 0 or len(values) >= 8 or (is_regular and len(values) > 2)


def _label_column(table: Table, others: list[int]) -> int | None:
    filled = [column for column in others if all(table.texts(column))]
    for column in filled:
        if re.search(r"\b(label|name|user|led|id)$", plain(table.names[column])):
            return column
    for column in filled:
        is_text_or_index = not table.has_values(column) or (column == 0 and not table.names[0])
        if is_text_or_index and len(set(table.texts(column))) == len(table.cells):
            return column
    return None
