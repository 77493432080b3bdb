"""Fills a table from a sheet of an .xlsx workbook.

calamine gives the values. The workbook's XML tells the rest: how far a sheet extends, what is
hidden, which formulas have no result, and what text a number format shows.
"""

import html
import itertools
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from .table import MAX_CELLS, MAX_ROWS, Table, check_size, unzipped
from .words import VALUE

_CELL = r' r="([A-Z]+)(\d+)"([^>/]*)>'  # that is not empty
# A formula whose stored result is absent, empty or 0.
_FORMULA_OF_NOTHING = _CELL + r"<f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>(0?)</v>)?</c>"
# To drag a row or a column shut leaves it a pixel or so.
_HIDDEN_ROW = r'<row (?=[^>]*(?:hidden="[1t]|\bht="[01][."]))[^>]*?\br="(\d+)"'
_HIDDEN_COLUMNS = r'<col (?=[^>]*(?:hidden="[1t]|width="0(?:"|\.[0-4])))[^>]*?"(\d+)" max="(\d+)'
_UNCALCULATED = "#formula: the workbook has never been calculated, so save it from Excel"


def fill_from_sheet(table: Table, file: Path) -> None:
    import python_calamine

    parts = unzipped(file)
    book = python_calamine.load_workbook(file)
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.attrib["Target"].split("xl/")[-1] for link in links}
    listed = ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
    sheets = {sheet.attrib["name"]: sheet.attrib for sheet in listed}
    # Programs that cannot calculate ask Excel to, and some store 0 meanwhile.
    is_uncalculated = re.search(b'fullCalcOnLoad="[1t]', parts["xl/workbook.xml"])
    visible = [name for name in sheets if sheets[name].get("state", "visible") == "visible"]
    names = list(filter(table.options.names_role, visible)) or visible
    if table.options.sheet is not None:
        names = [name for name in sheets if name.lower() == str(table.options.sheet).lower()]

    with_numbers = []
    for name in names:
        link = next(value for key, value in sheets[name].items() if key.endswith("}id"))
        xml = parts[f"xl/{targets[link]}"].decode().replace("<x:", "<").replace("</x:", "</")
        _check_extent(xml)
        sheet = book.get_sheet_by_name(name, load_merged_cells=False)
        grid: Any = sheet.to_python(skip_empty_area=False, preserve_errors=True)
        rows = {number: list(map(_as_text, row)) for number, row in enumerate(grid, 1)}
        for letters, number, attributes, zero in re.findall(_FORMULA_OF_NOTHING, xml):
            if is_uncalculated or not (zero or 't="str"' in attributes):
                cells = rows.setdefault(int(number), [])
                cells += [""] * (_column_number(letters) - len(cells))
                cells[_column_number(letters) - 1] = _UNCALCULATED
        values = filter(VALUE.fullmatch, itertools.chain.from_iterable(rows.values()))
        has_two_values = len(list(itertools.islice(values, 2))) == 2
        if len(names) == 1 or has_two_values:
            with_numbers.append((name, rows, xml))
    if len(with_numbers) != 1:
        raise ValueError(f"choose with <sheet> among its sheets, {list(sheets)}")

    name, rows, xml = with_numbers[0]
    table.source += f", sheet {name!r}"
    table.fill(rows)
    table.hints.append(name)
    for code in re.findall('formatCode="([^"]*)"', parts.get("xl/styles.xml", b"").decode()):
        # A format shows text that is "quoted", \escaped or given as a [$currency].
        shown = re.findall(r'"([^"]*)"|\\(.)|\[\$(\w+)', html.unescape(code))
        table.hints.append("".join(map("".join, shown)))
    _refuse_hidden(table, rows, xml)


def _refuse_hidden(table: Table, rows: dict[int, list[str]], xml: str) -> None:
    skipped = table.options.skip_rows
    hidden = {n for n in map(int, re.findall(_HIDDEN_ROW, xml)) if any(rows.get(n, []))}
    if skipped != [] and hidden.difference(skipped or []):
        raise ValueError(f"it hides rows; give <skip_rows>{sorted(hidden)}, or [] to read them")
    for first, last in re.findall(_HIDDEN_COLUMNS, xml):
        columns = range(int(first) - 1, min(int(last), table.cells.shape[1]))
        if table.options.columns is None and any(map(table.has_values, columns)):
            raise ValueError(f"it hides the columns {list(columns)}, from 0; choose the <columns>")


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(getattr(value, "value", value)).strip()  # an error has a value, such as #N/A


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _check_extent(xml: str) -> None:
    """calamine sets aside memory for every cell up to the farthest that is filled."""
    check_size(xml.count("</c>"), MAX_CELLS, "cells")
    cells = re.findall(_CELL, xml)
    height = max((int(row) for _, row, _ in cells), default=0)
    width = max(map(_column_number, {letters for letters, _, _ in cells}), default=0)
    check_size(height, 2 * MAX_ROWS, "rows, with the blank ones")
    check_size(height * width, MAX_CELLS, "cells")
