"""Opens a file of any format as a `Table`, with its titles and its header set apart."""

import os
import re

import numpy as np

from .arrays import fill_from_matrix
from .table import MAX_CELLS, MAX_ROWS, Options, Table, check_size, checked_path
from .text import fill_from_text
from .words import OTHER_LENGTH, VALUE, axis_of, has_axes, plain, stem, unit_of
from .workbook import fill_from_sheet

_HEAD = 200  # the rows and columns within which the data must begin
# A "#" starts no comment in the label "#1", or in a sheet's error such as "#N/A" or "#REF!".
_COMMENT_MARK = re.compile(r"(#+(?!\d|N/A|NV\b|[A-Z/0]+[!?]|formula:)|%+|//|!|>|```)\s*")
_ANOTHER_TABLE = re.compile(
    r"""(?xi) \W+((led|lamp|user|receiver|transmitter)s?(\ positions)? | n?los(\ gains)?
    | (run|drop|trial)\ ?\d+)\W* | \#\ name:\ \w+  # the last is Octave's next variable
    """
)


def read_table(path: str | os.PathLike, options: Options) -> Table:
    file = checked_path(path)
    table = Table(file, options)
    head = file.read_bytes()[:128]
    is_zip = head.startswith(b"PK\x03\x04")
    is_mat = head.startswith(b"MATLAB 5") or (file.suffix.lower() == ".mat" and b"\0" in head)
    separator = ","
    try:
        if is_mat or head.startswith(b"\x93NUMPY") or (is_zip and b".npy" in head):
            fill_from_matrix(table, file)
        elif is_zip:
            fill_from_sheet(table, file)
        else:
            separator = fill_from_text(table, file)
        check_size(table.cells.shape[-1], MAX_CELLS // 10, "cells in a line")
    except ValueError as error:
        raise table.error(str(error)) from None
    except Exception as error:  # each library fails in its own ways
        raise table.error(f"it is damaged, or of a format that we do not read: {error!r}") from None
    if not np.isin(options.skip_rows or [], table.row_numbers).all():
        raise table.error(f"<skip_rows>{options.skip_rows} names a row that is blank or absent")
    table.keep(~np.isin(table.row_numbers, options.skip_rows or []))
    if not table.cells.size:
        raise table.error("it is empty")
    if options.transpose and options.role != "gains":
        _take_as_titles(table, ~(table.cells[:, 1:] != "").any(axis=1))
        table.source += ", transposed"
        table.cells, table.row_numbers = table.cells.T, np.arange(1, table.cells.shape[1] + 1)
        table.keep((table.cells != "").any(axis=1))
    if table.cells.dtype == object:
        _set_header_apart(table, separator)
    check_size(len(table.cells), MAX_ROWS, "rows", table.source)
    table.names += [""] * (table.cells.shape[1] - len(table.names))
    return table


def _take_as_titles(table: Table, is_title: np.ndarray) -> None:
    table.titles += [" ".join(map(str, cells[:_HEAD])).strip() for cells in table.cells[is_title]]
    table.keep(~is_title)


def _set_header_apart(table: Table, separator: str) -> None:
    # The data begin with numbers where the last row has them, or with flawed rows just above.
    head = list(map(_value_columns, table.cells[:_HEAD]))
    model = next(filter(None, reversed(head)), None)
    if not model:
        raise table.error("it has no row of numbers")
    start = next(row for row, found in enumerate(head) if len(found & model) >= min(2, len(model)))
    while start and head[start - 1]:
        start -= 1

    place, names = _find_header(table, start, separator)
    if not names and _is_header_of_numbers(table, start):
        place, names = start, table.cells[start].tolist()
    _take_as_titles(table, np.arange(len(table.cells)) < place)
    if names:
        table.keep(slice(1, None))
    table.names = [" ".join(name.split()) for name in names]
    if names and place + 1 < start and any(map(_is_unit, table.cells[0, 1:_HEAD])):
        _join_units_to_names(table, separator)
    for column, name in enumerate(table.names[:_HEAD]):
        if " " in name and not axis_of(name)[1] and not any(table.cells[:, column]):
            table.titles.append(name)  # a remark beside the header
    is_comment = np.array([bool(_COMMENT_MARK.match(cell)) for cell in table.cells[:, 0]], bool)
    for row in np.flatnonzero(is_comment).tolist():
        if any(map(VALUE.fullmatch, table.cells[row, 1:])):
            raise table.error(f"it may be a comment or data; mend it, or {table.without(row)}", row)
        comment = " ".join(table.cells[row, :_HEAD]).strip()  # spaces may have split it
        if _ANOTHER_TABLE.fullmatch(comment) and not is_comment[:row].all():
            raise table.error(f"a second table may begin; move it, or {table.without(row)}", row)
    _take_as_titles(table, is_comment)
    if not len(table.cells):
        raise table.error("it has no row of numbers")


def _join_units_to_names(table: Table, separator: str) -> None:
    """The first row holds units, which go into the names: "x" over "cm" becomes "x (cm)"."""
    units = table.cells[0, : len(table.names)].tolist()
    if separator == " ":  # then an empty cell leaves no trace, and labels come first
        units.sort(key=bool)
    for column, unit in enumerate(units):
        if unit:
            table.names[column] += f" ({unit.strip('()[]')})"
    table.keep(slice(1, None))


def _trimmed(cells: np.ndarray) -> list[str]:
    return cells[: np.flatnonzero(cells != "")[-1] + 1].tolist()


def _value_columns(cells: np.ndarray | list[str]) -> set[int]:
    if _COMMENT_MARK.match(cells[0]):
        return set()
    return {column for column, cell in enumerate(cells[:_HEAD]) if VALUE.fullmatch(cell)}


def _find_header(table: Table, start: int, separator: str) -> tuple[int, list[str]]:
    """The header's row and its names; or else the first row of data, and no names."""
    found = []
    for row in range(start):
        if names := _names_in(table, row, start, separator):
            is_set_off = table.row_numbers[row + 1] > table.row_numbers[row] + 1
            found.append((not has_axes(names), is_set_off, row, names))
    # Prefer a row that names x and y, then one with no blank row below it, then the first.
    *_, row, names = min(found, default=(start - 1, []))
    # A row whose label is like those below is data, even if it has no numbers.
    label, next_label = table.cells[[row, start], 0]
    is_in_series = "#" in stem(label) and stem(label) == stem(next_label)
    is_lone_word = not names and label.isalnum() and separator != " "
    is_data = start and not VALUE.fullmatch(next_label) and (is_in_series or is_lone_word)
    if (names and table.options.header is False) or (is_data and table.options.header is None):
        return row, []
    return (row, names) if names else (start, [])


def _names_in(table: Table, row: int, start: int, separator: str) -> list[str]:
    """The names that a row above the data gives to the columns, or none if it is a title."""
    options = table.options
    names, first = _trimmed(table.cells[row]), _trimmed(table.cells[start])
    needed = _value_columns(first)
    mark = _COMMENT_MARK.match(names[0])
    line = separator.join(names)[mark.end() if mark else 0 :].strip()
    # np.savetxt writes a header as it was typed, whatever separates the data.
    is_free_text = mark or len(names) == 1 or (separator == " " and re.search("[,;|]", line))
    if is_free_text:
        names = re.split(r" *[,;\t|] *", line)
        if len(names) == 1:
            names = re.split(r" (?![(\[])", line)  # "x (cm)" stays whole
    has_labels = 0 not in needed or (separator == " " and first[0] in ("0", "1"))
    if has_labels and len(names) == len(first) - 1 > 1 and names[0].lower() not in ("", "name"):
        names.insert(0, "")  # R and pandas leave the labels without a name
    if len(names) != len(first) and (is_free_text or separator == " "):
        return []
    fits = needed <= {column for column, name in enumerate(names) if name}
    if is_free_text:
        is_series = len({stem(name)[:2] for name in names if name}) == 1
        is_prose = ":" in line or (separator != " " and re.search(r"\w [^(\[]", line))
        is_of_gains = options.role == "gains" and (is_series or not is_prose)
        is_expected = bool(options.header) or options.columns is not None or bool(is_of_gains)
        fits = row == start - 1 and is_expected
    is_wanted = not is_free_text or options.header is not False
    return names if is_wanted and (fits or has_axes(names)) else []


def _is_header_of_numbers(table: Table, row: int) -> bool:
    if table.options.header is not None:
        return table.options.header
    corner, *labels = table.cells[row]
    labels = list(filter(None, [corner, *labels] if corner.isdigit() else labels))
    if not all(map(str.isdigit, labels)) or len(set(labels)) < max(2, len(labels)):
        return False
    if table.options.role == "gains" and table.options.unit in (None, "dB"):
        return True  # whole numbers cannot be gains
    is_of_pandas = labels == [str(place) for place in range(len(labels))]
    if is_of_pandas and corner == "0":
        raise table.error("it may be the header of pandas; give <header>True or False", row)
    return is_of_pandas and not corner


def _is_unit(cell: str) -> bool:
    return bool(unit_of(cell) or re.search(rf"{OTHER_LENGTH} | ^[(\[] | ^db$", plain(cell)))
