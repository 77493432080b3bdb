"""A matrix of gains from a table, a NumPy file or a MATLAB file."""

import math
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..network import impossible_gain
from .cells import MAX_CELLS, Row, Table, check_size, checked_path, is_number, parse_file

_MISSING = {"", "-", "?", "na", "n/a", "#n/a", "nan", "none", "null", "inf", "-inf"}
_MATLAB_NUMBERS = ("double", "single", "sparse", "int", "uint")


class Gains(NamedTuple):
    """An (L, N) matrix, the users' labels if the file has any, and where each row stands."""

    matrix: np.ndarray
    labels: list[str] | None
    places: list[str]


def read_gains(
    path: str | os.PathLike,
    *,
    variable: str | None = None,
    n_leds: int | None = None,
    n_users: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> np.ndarray:
    """(L, N) linear gains from CSV, TSV, whitespace text, .xlsx, .npy or .mat.

    `variable` chooses among the matrices of a .mat file. `n_leds` and `n_users` check the shape.
    """
    return labelled_gains(path, variable, n_leds, n_users, sheet, encoding).matrix


def labelled_gains(
    path: str | os.PathLike,
    variable: str | None = None,
    n_leds: int | None = None,
    n_users: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Gains:
    """As `read_gains`, with the labels in the header."""
    file = checked_path(path)
    kind = file.suffix.lower()
    if variable is not None and kind != ".mat":
        raise ValueError(f"{file}: variable={variable!r} was given, but this is not a .mat file")
    if kind in (".npy", ".mat"):
        gains = _from_array(file, _load_npy(file) if kind == ".npy" else _load_mat(file, variable))
    else:
        gains = parse_file(file, _from_table, sheet, encoding)
    matrix = gains.matrix
    for row, column in np.argwhere(~((matrix >= 0) & (matrix <= 1)))[:1]:
        value = matrix[row, column]
        cause = impossible_gain(value) if np.isfinite(value) else f"{value} is not a finite number"
        raise ValueError(f"{gains.places[row]}, user {column + 1}: {cause}")

    def fits(shape: tuple[int, ...]) -> bool:
        return n_leds in (None, shape[0]) and n_users in (None, shape[1])

    if not fits(matrix.shape):
        hint = "; it fits only when transposed" if fits(matrix.shape[::-1]) else ""
        leds = f"n_leds = {n_leds} LEDs" if n_leds else "the LEDs"
        raise ValueError(
            f"{file} has {len(matrix)} rows and {matrix.shape[1]} columns of gains, but needs a "
            f"row for each of {leds} and a column for each of {n_users or 'the'} users{hint}"
        )
    return gains


def _load_npy(file: Path) -> np.ndarray:
    try:
        # Mapping the file never unpickles, and never trusts the header's size.
        return np.array(np.lib.format.open_memmap(file, mode="r"))
    except Exception as error:  # a damaged header fails in many ways
        raise ValueError(
            f"{file} is not a .npy array of numbers; pickled objects are never loaded ({error})"
        ) from None


def _load_mat(file: Path, variable: str | None) -> Any:
    from scipy import io, sparse  # slow to import

    def attempt(read: Any, **options: Any) -> Any:
        try:
            return read(str(file), **options)
        except Exception as error:  # a damaged file fails in many ways
            raise ValueError(
                f"{file} is an unsupported or damaged .mat file. Version 7.3 (HDF5) is not read; "
                f"in MATLAB, save it with the option '-v7' ({error})"
            ) from None

    listed = attempt(io.whosmat)
    shapes = {name: shape for name, shape, kind in listed if kind.startswith(_MATLAB_NUMBERS)}
    matrices = [name for name, shape in shapes.items() if math.prod(shape) > 1] or list(shapes)
    if variable is None and len(matrices) == 1:
        variable = matrices[0]
    if variable not in shapes:
        problem = "does not hold just one matrix" if variable is None else f"has no {variable!r}"
        raise ValueError(
            f"{file} {problem}; choose with variable= among the numeric ones: {shapes}"
        )
    check_size(file, math.prod(shapes[variable]), MAX_CELLS, "cells")
    matrix = attempt(io.loadmat, variable_names=[variable])[variable]
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def _from_array(file: Path, array: np.ndarray) -> Gains:
    if array.dtype.kind not in "iuf" or array.ndim != 2 or not array.size:
        raise ValueError(
            f"{file} must hold a real (LEDs, users) matrix, not {array.dtype} {array.shape}"
        )
    places = [f"{file}, row {row + 1}" for row in range(len(array))]
    return Gains(array.astype(float, order="C"), None, places)


def _from_table(table: Table) -> Gains:
    rows, above = list(table.rows), []
    while rows and (_is_heading(table, rows[0]) or (len(rows) > 1 and _are_ids(rows[0].cells))):
        above.append(rows.pop(0))
    if not rows:
        raise table.error(above[-1], "there is no row of gains")
    first = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    leading = [row.cell(first) for row in rows]
    width = max(row.width for row in rows)
    header = above[-1] if above else Row(0, [])
    if table.delimiter != " " and header.width > width > 1:
        width = header.width  # the last user's gains are missing
    unnamed = header.width == width and not header.cell(first)
    if width > first + 1 and (unnamed or all(map(_is_name, leading)) or _are_ids(leading)):
        first += 1
    names = [cell for cell in header.cells[: header.width] if cell not in ("#", "%")]
    while (
        names
        and len(rows) > 1
        and width > first + 1
        and all(_is_name(row.cell(width - 1)) for row in rows)
    ):
        width, names = width - 1, names[:-1]  # a last column of labels or notes
    columns = {column: f"the gain of user {column - first + 1}" for column in range(first, width)}
    is_header = len(names) - len(columns) in range(first + 1) and all(names[-len(columns) :])
    places = [f"{table.name}, row {row.number}" for row in rows]
    labels = names[-len(columns) :] if is_header else None
    return Gains(table.numbers(rows, columns), labels, places)


def _is_name(cell: str) -> bool:
    return not is_number(cell) and cell.lower() not in _MISSING


def _is_heading(table: Table, row: Row) -> bool:
    """A title or a header: it has names, and nothing that could be a gain or a missing one."""
    cells = row.cells[: row.width]
    numbers = [cell for cell in cells if is_number(cell)]
    if table.delimiter == " ":  # a title falls into words, some of which may be numbers
        return 2 * sum(map(_is_name, cells)) > len(cells) and all(map(str.isdigit, numbers))
    rest = [cell for cell in cells[1:] if cell]
    return any(map(_is_name, cells)) and (
        (all(map(_is_name, rest)) and not numbers) or _are_ids(rest)
    )


def _are_ids(cells: list[str]) -> bool:
    """Whether the cells, after a corner, are distinct whole numbers that cannot all be gains."""
    ids = cells[1:] if cells and not is_number(cells[0]) else cells
    ids = [cell for cell in ids if cell]
    if len(ids) < 2 or not all(cell.isdecimal() and len(cell) < 20 for cell in ids):
        return False
    return len(set(ids)) == len(ids) and (ids == ["0", "1"] or max(map(int, ids)) > 1)
