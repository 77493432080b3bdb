"""The sheets of an .xlsx workbook as tables."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .options import Account, Options
from .table import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS, Row, Table, check_size, same

_MAX_STRING_BYTES = 5_000_000  # they are all read before any cell is
_SAMPLED_ROWS = 200


def sheet_table(file: Path, options: Options, prefer: tuple[str, ...] = ()) -> Table:
    """The sheet that the option names; else the one named in `prefer`, or that holds numbers."""
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(file) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
            check_size(file, sum(sizes.values()), 10 * MAX_FILE_BYTES, "bytes when unpacked")
            sheets = [name for name in sizes if name.startswith("xl/worksheets/sheet")]
            if len(sheets) == 1:  # before openpyxl, which may parse it all just to open it
                _check_sheet(file, archive.read(sheets[0]))
        check_size(file, sizes.get("xl/sharedStrings.xml", 0), _MAX_STRING_BYTES, "bytes of text")
        with open(file, "rb") as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True)
            page = _choose(file, book.worksheets, options, prefer)
            account = Account(f"{file}, sheet {page.title!r}")
            with page._get_source() as xml:
                _check_sheet(account.source, xml.read())
            rows = list(_rows(page))
            if any(cell.startswith("=") for row in rows for cell in row.cells):
                stored = openpyxl.load_workbook(stream, read_only=True, data_only=True)
                rows = _with_values(rows, stored[page.title])
    except Exception as error:  # a damaged workbook fails in many ways
        if isinstance(error, ValueError) and str(file) in str(error):
            raise
        raise ValueError(f"{file} is not a readable .xlsx workbook ({error})") from None
    if others := [name for name in book.sheetnames if name != page.title]:
        account.facts.append(f"Other sheets, not read: {', '.join(others)}")
    return Table(rows, "", [page.title], options, account)


def _choose(file: Path, pages: list, options: Options, prefer: tuple[str, ...]) -> Any:
    names = [page.title for page in pages]
    if options.sheet is not None:
        if options.sheet not in names:
            raise ValueError(f"{file} has no {options.ask('sheet', options.sheet)}; it has {names}")
        return pages[names.index(options.sheet)]
    named = [page for page in pages if same(page.title) in prefer]
    if len(named) == 1 or len(pages) == 1:
        return (named or pages)[0]
    samples = {page: list(_rows(page, _SAMPLED_ROWS)) for page in pages}
    # A sheet of notes may be passed over, but not one that could be data.
    rivals = [page for page in pages if any(map(_could_be_data, samples[page]))]
    if len(rivals) > 1:
        raise ValueError(
            f"{file}: several sheets hold numbers; choose one with {options.ask('sheet')} "
            f"from {[page.title for page in rivals]}"
        )
    return (rivals or sorted(pages, key=lambda page: -len(samples[page])))[0]


def _could_be_data(row: Row) -> bool:
    return row.numbers + sum(cell.startswith("=") for cell in row.cells) > 1


def _check_sheet(source: object, xml: bytes) -> None:
    """Count filled rows and cells in the raw XML, which is far quicker than parsing it."""
    check_size(source, xml.count(b"</v>") + xml.count(b"</is>"), MAX_CELLS, "cells")
    check_size(source, xml.count(b"</c></row>"), MAX_ROWS, "rows")


def _rows(page: Any, most: int = MAX_ROWS + 1) -> Iterator[Row]:
    page.reset_dimensions()  # they count cells that are only formatted
    found = cells = 0
    for number, values in enumerate(page.iter_rows(values_only=True), 1):
        if values.count(None) == len(values):
            continue
        texts = ["" if value is None else _text(value) for value in values]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield Row(number, texts)
            found, cells = found + 1, cells + len(texts)
        if found == most or cells > MAX_CELLS:
            break
    if most > MAX_ROWS and (found == most or cells > MAX_CELLS):
        raise ValueError(f"past the size limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def _text(value: Any) -> str:
    formula = getattr(value, "text", None)  # an array formula is an object
    return formula or re.sub(r"\s", " ", str(value)).strip()


def _with_values(rows: list[Row], stored: Any) -> list[Row]:
    """Each formula's stored value. One that was never calculated stays, and so is refused."""
    stored.reset_dimensions()
    by_number, filled = {row.number: row for row in rows}, []
    for number, cells in enumerate(stored.iter_rows(), 1):
        texts = by_number[number].cells if number in by_number else []
        for column, cell in enumerate(cells[: len(texts)]):
            if cell.value is not None or cell.data_type == "str":  # "str" is an empty result
                texts[column] = "" if cell.value is None else _text(cell.value)
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            filled.append(Row(number, texts))
    return filled
