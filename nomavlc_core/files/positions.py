"""Positions from a table: finding the x, y and z columns, their unit and the labels."""

import os
import re
from typing import NamedTuple

import numpy as np

from .. import _checks
from .cells import Row, Table, checked_path, counts_rows, is_number, parse_file

METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
LARGEST_PLAUSIBLE_M = 100

_UNIT_NAMES = {unit: unit for unit in METRES_PER} | {"feet": "ft", "inch": "in", "inches": "in"}
_UNIT_NAMES |= {
    prefix + ending: unit
    for prefix, unit in {"": "m", "centi": "cm", "milli": "mm"}.items()
    for ending in ("metre", "metres", "meter", "meters")
}
_FILLER = {"pos", "position", "coord", "coordinate", "loc", "location", "axis", "user", "led"}
_SUMMARIES = {"total", "totals", "sum", "mean", "average"}
_LABEL_WORDS = ("label", "name", "user", "id", "tag", "device", "led", "anchor", "index")


class Positions(NamedTuple):
    """(N, 2) or (N, 3) metres, with each point's label and where in the file it stands."""

    points_m: np.ndarray
    labels: list[str]
    places: list[str]


class _Layout(NamedTuple):
    rows: list[Row]
    axes: dict[int, str]  # by column, in the order x, y, z
    units: list[str | None]
    label: int | None


def read_positions(
    path: str | os.PathLike,
    unit: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> np.ndarray:
    """(N, 2) or (N, 3) positions in metres from CSV, TSV, whitespace text or .xlsx.

    `unit` is "m", "cm", "mm", "ft" or "in". Without it the header's unit applies, or else metres.
    """
    return labelled_positions(path, unit, sheet, encoding).points_m


def labelled_positions(
    path: str | os.PathLike,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Positions:
    """As `read_positions`, with the file's own labels, or else numbers from 1."""
    if unit is not None:
        _checks.choice("unit", unit, METRES_PER)
    return parse_file(checked_path(path), lambda table: _parse(table, unit), sheet, encoding)


def _parse(table: Table, unit: str | None) -> Positions:
    layout = _with_header(table, unit) or _without_header(table)
    named = {each for each in layout.units if each}
    fallback = unit or (named.pop() if len(named) == 1 else None)
    units = [each or fallback for each in layout.units]
    values = table.numbers(layout.rows, layout.axes, large="mm" in units)
    unstated = np.abs(values) * [each is None for each in units]
    for row, _ in np.argwhere(unstated > LARGEST_PLAUSIBLE_M)[:1]:
        raise table.error(
            layout.rows[row],
            f"{unstated[row].max():g} m is too far for a room, so the positions look like "
            "millimetres or centimetres. Give unit='mm', unit='cm', or unit='m' if it is meant",
        )
    labels = [
        str(index) if layout.label is None else row.cell(layout.label)
        for index, row in enumerate(layout.rows, 1)
    ]
    last = layout.rows[-1]
    if len(labels) > 1 and any(cell.lower().rstrip(":") in _SUMMARIES for cell in last.cells):
        raise table.error(last, "this looks like a total, not a position; remove or rename it")
    places = [f"{table.name}, row {row.number}" for row in layout.rows]
    # Dividing gives 1995 mm as exactly the number that 1.995 m is read as.
    return Positions(values / [1 / METRES_PER[each or "m"] for each in units], labels, places)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _axis_and_unit(name: str) -> tuple[str, str | None] | None:
    """("x", "cm") for a name such as "X (cm)". A word in brackets is taken to be a unit."""
    words = [word for word in _words(name) if word not in _FILLER]
    if len(words) == 3 and words[1] == "in":
        del words[1]
    if not words or words[0] not in ("x", "y", "z"):
        return None
    rest = " ".join(words[1:])
    if rest in _UNIT_NAMES or not rest:
        return words[0], _UNIT_NAMES.get(rest)
    return (words[0], rest) if re.match(r"\W*[xyzXYZ]\s*[(\[]", name) else None


def _names(table: Table, row: Row) -> list[str]:
    if table.delimiter != " ":
        return row.cells
    names: list[str] = []
    for cell in row.cells[1:] if row.cells[0] in ("#", "%") else row.cells:
        if names and cell[:1] in "([":  # "x (cm)" was split at its space
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _with_header(table: Table, unit: str | None) -> _Layout | None:
    """The layout under the last row before the numbers that names both x and y."""
    header = None
    for index, row in enumerate(table.rows):
        if row.numbers > 1 and (header is not None or row.numbers == row.width):
            break
        if {"x", "y"} <= {found[0] for found in map(_axis_and_unit, _names(table, row)) if found}:
            header = index
    if header is None:
        return None
    top, names = table.rows[header], _names(table, table.rows[header])
    rows = [row for row in table.rows[header + 1 :] if not _is_comment(row)]
    if not rows:
        raise table.error(top, "there are no positions below the header")
    unnamed_index = counts_rows([row.cells[0] for row in rows])
    if table.delimiter == " " and unnamed_index and rows[0].width == len(names) + 1:
        names = ["", *names]
    for row in rows:
        if row.width > len(names) or (table.delimiter == " " and row.width < len(names)):
            hint = "a cell is empty" if row.width < len(names) else "is a delimiter in a cell?"
            raise table.error(row, f"{row.width} cells under {len(names)} column names; {hint}")

    found = [(*axis, i) for i, axis in enumerate(map(_axis_and_unit, names)) if axis]
    found.sort(key=lambda each: each[0])
    axes = {column: axis for axis, _, column in found}
    if len(set(axes.values())) < len(axes):
        raise table.error(top, f"an axis is named twice in {[names[column] for column in axes]}")
    for _, own, column in found:
        if own is not None and own not in METRES_PER:
            raise table.error(top, f"the unit of {names[column]!r} is none of {list(METRES_PER)}")
        if own and unit and own != unit:
            raise table.error(top, f"the header {names[column]!r} contradicts unit={unit!r}")
    return _Layout(rows, axes, [own for _, own, _ in found], _label_column(names, rows, axes))


def _is_comment(row: Row) -> bool:
    return (row.cells[0] == "#" or row.cells[0].startswith("# ")) and row.numbers < 2


def _label_column(names: list[str], rows: list[Row], axes: dict[int, str]) -> int | None:
    """A column named like a label; else one of distinct texts, an unnamed index, or any text."""
    others = [c for c in range(len(names)) if c not in axes and any(row.cell(c) for row in rows)]
    named = [
        column
        for word in _LABEL_WORDS
        for column in others
        if word in _words(names[column]) and set(_words(names[column])) <= {*_LABEL_WORDS, "no"}
    ]
    text = [c for c in others if not any(is_number(row.cell(c)) for row in rows)]
    unnamed = [column for column in others if not names[column]]
    distinct = [c for c in text if len({row.cell(c) for row in rows}) == len(rows)]
    return next(iter(named + distinct + unnamed + text), None)


def _without_header(table: Table) -> _Layout:
    rows = [row for row in table.rows if not _is_comment(row)]
    widths = [row.width for row in rows if row.numbers > 1]
    if not widths:
        raise table.error(table.rows[-1], "no row holds two numbers; positions need x and y")
    width = max(set(widths), key=lambda each: (widths.count(each), each))
    has_labels = any(row.numbers > 1 and not is_number(row.cells[0]) for row in rows[-1:])
    while _is_title(table, rows[0], width, has_labels):
        del rows[0]
    if not rows[0].numbers:
        raise table.error(
            rows[0], f"{rows[0].cells} is neither a position nor a header with x and y"
        )
    for row in rows:
        if row.width > width:
            raise table.error(row, f"{row.width} cells, where the other rows have {width}")

    filled = [c for c in range(width) if any(row.cell(c) for row in rows)]
    numeric = [c for c in filled if any(is_number(row.cell(c)) for row in rows)]
    label = next((column for column in filled if column not in numeric), None)
    # Text after the numbers may be a note, but text between them is a mistake.
    numeric = list(range(numeric[0], numeric[-1] + 1))
    is_index = counts_rows([row.cell(numeric[0]) for row in rows])
    if is_index and len(numeric) == 4:
        label, numeric = numeric[0] if label is None else label, numeric[1:]
    elif len(numeric) > 3 or (is_index and len(numeric) == 3 and len(rows) > 2):
        raise table.error(
            rows[0],
            f"without a header it is ambiguous which of the {len(numeric)} numeric columns are "
            "x, y and z, and which is an index or something else; add a header row",
        )
    return _Layout(rows, dict(zip(numeric, "xyz", strict=False)), [None] * len(numeric), label)


def _is_title(table: Table, row: Row, width: int, has_labels: bool) -> bool:
    """Whether a row above the data is surely no position with cells missing."""
    if table.delimiter == " ":
        return row.width != width and row.width - row.numbers > has_labels
    return row.width == 1 and not row.numbers and not (has_labels and len(row.cells) >= width)
