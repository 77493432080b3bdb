"""From a text file or workbook to rows of text cells, and from cells to numbers."""

import codecs
import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

MAX_FILE_BYTES = 20_000_000
MAX_CELLS = 5_000_000

_NUMBER = re.compile(r"[+\-−]?([0-9]+([.,][0-9]+|\.)?|\.[0-9]+)([eE][+\-−]?[0-9]+)?")
_GROUPED = re.compile(r"[+\-−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "latin-1")
_Result = TypeVar("_Result")


class Row(NamedTuple):
    """A row's number as an editor shows it, and its cells."""

    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """The cell's text; empty past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell), default=0)

    @property
    def numbers(self) -> int:
        """How many of the cells are numbers."""
        return sum(map(is_number, self.cells))


class Table(NamedTuple):
    """The rows of a file or sheet that are not blank. `delimiter` is empty for a workbook."""

    name: str
    rows: list[Row]
    delimiter: str

    def error(self, row: Row, cause: str) -> ValueError:
        """An error that names the file, the row and the cause."""
        return ValueError(f"{self.name}, row {row.number}: {cause}")

    def numbers(self, rows: list[Row], columns: dict[int, str], large: bool = False) -> np.ndarray:
        """These columns, by index and name, as floats. `large` says that thousands are likely."""
        values, marked = np.empty((len(rows), len(columns))), []
        for index, row in enumerate(rows):
            for place, (column, name) in enumerate(columns.items()):
                text = row.cell(column)
                if is_number(text):
                    values[index, place] = float(text.replace(",", ".").replace("−", "-"))
                if not is_number(text) or not np.isfinite(values[index, place]):
                    problem = f"is {text[:40]!r}, which is not a number" if text else "is empty"
                    raise self.error(row, f"{name} {problem}")
                if "." in text or "," in text:
                    marked.append((row, text))
                else:
                    large |= abs(values[index, place]) >= 100
        for mark in ",." if self.delimiter else "":
            own = [(row, text) for row, text in marked if mark in text]
            doubt = large or (mark == "," and len(own) < len(marked))
            if own and doubt and all(_GROUPED.fullmatch(text) for _, text in own):
                raise self.error(
                    own[0][0],
                    f"the {mark!r} in {own[0][1]!r} could mark decimals or thousands; "
                    "save the numbers without a thousands separator, or with a fourth decimal",
                )
        return values


def is_number(text: str) -> bool:
    """Whether a cell is a finite number, with a decimal point or a decimal comma."""
    return _NUMBER.fullmatch(text) is not None


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..., as an index does."""
    return any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))


def checked_path(path: str | os.PathLike) -> Path:
    """The path of a file that exists and is within the size limit."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's path, got {type(path).__name__}")
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"{file}: there is no such file (looked for {file.resolve()})")
    check_size(file, file.stat().st_size, MAX_FILE_BYTES, "bytes")
    return file


def check_size(file: Path, size: int, limit: int, unit: str) -> None:
    """Refuse a file that is past a limit."""
    if size > limit:
        raise ValueError(f"{file} is too large: {size:,} {unit}, past the size limit of {limit:,}")


def parse_file(
    file: Path, parse: Callable[[Table], _Result], sheet: str | None, encoding: str | None
) -> _Result:
    """What `parse` makes of the file's table, or of the one sheet that it can read."""
    content = file.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        tables = _sheets(file, sheet)
    elif sheet is not None:
        raise ValueError(f"{file}: sheet={sheet!r} was given, but this is not an .xlsx workbook")
    else:
        tables = [_split(file, _decode(file, content, encoding))]
    results, errors = {}, []
    for table in tables:
        try:
            if table.rows:
                results[table.name] = parse(table)
        except ValueError as error:
            errors.append((table, error))
    # A sheet of notes may be passed over, but not one that looks like data with a mistake in it.
    rivals = [*results, *(t.name for t, _ in errors if any(row.numbers > 1 for row in t.rows))]
    if len(rivals) > 1:
        raise ValueError(
            f"several sheets hold numbers; choose one with sheet=: {'; '.join(rivals)}"
        )
    if results:
        return results.popitem()[1]
    for table, problem in errors:
        if table.name in rivals or not rivals:
            raise problem
    raise ValueError(f"{file} is empty")


def _decode(file: Path, content: bytes, encoding: str | None) -> str:
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    if not marked and content.count(0) > len(content) / 4:
        marked = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    for name in [encoding] if encoding else marked[:1] or ["utf-8", *_WESTERN]:
        try:
            text = content.decode(name).replace("\ufeff", "").rstrip("\x1a")
        except UnicodeError:
            continue
        except LookupError:
            raise ValueError(f"encoding must name a text encoding, got {encoding!r}") from None
        if re.search(r"[\x00-\x08\x0e-\x1f]", text):
            continue
        if name in _WESTERN and not encoding and re.search(r"[^\x00-\x7f]{3}", text):
            message = (
                f"{file} was read as Western European text; if labels look wrong, set encoding"
            )
            warnings.warn(message, stacklevel=2)
        return text
    kind = f"{encoding} text" if encoding else "text"
    raise ValueError(f"{file} is not {kind} or an .xlsx workbook; save it as CSV or .xlsx")


def _split(file: Path, text: str) -> Table:
    """Split at the delimiter that gives the most rows with two numbers or more."""
    text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    if declared := re.match(r"\"?sep=(.)\"?\n", text):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        sample = text[:50_000]
        scores = {
            d: sum(row.numbers > 1 for row in _rows(file, sample, d, False)) for d in "\t;| ,"
        }
        best = max(scores.values())
        # Spaces and commas also occur inside cells, so the unmistakable delimiters go first.
        fitting = [d for d in scores if scores[d] >= (best if d in " ," else best / 2) > 0]
        delimiter = next(iter(fitting or [d for d in "\t;," if d in sample]), " ")
    return Table(str(file), _rows(file, text, delimiter, True), delimiter)


def _rows(file: Path, text: str, delimiter: str, strict: bool) -> list[Row]:
    if delimiter == " ":
        text = re.sub(r"[^\S\n]", " ", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, number = [], 1
    try:
        for cells in reader:
            # An unclosed quote would swallow the rows after it without a trace.
            swallowed = [
                line for cell in cells for line in cell.split("\n")[1:] if delimiter in line
            ]
            if strict and any(Row(0, line.split(delimiter)).numbers > 1 for line in swallowed):
                raise csv.Error("a quotation mark is not closed")
            row = Row(number, [cell.strip() for cell in cells if cell or delimiter != " "])
            if row.width:
                rows.append(row)
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"{file}, row {number}: {error}") from None
    return rows


def _sheets(file: Path, sheet: str | None) -> list[Table]:
    try:
        with zipfile.ZipFile(file) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        check_size(file, unpacked, 10 * MAX_FILE_BYTES, "bytes when unpacked")
        with warnings.catch_warnings(action="ignore"), pd.ExcelFile(file, "openpyxl") as book:
            names = [page.title for page in book.book.worksheets]
            if sheet is not None and sheet not in names:
                raise ValueError(f"{file} has no sheet {sheet!r}; it has {names}")
            frames = {}
            for name in names if sheet is None else [sheet]:
                page = book.book[name]
                check_size(file, (page.max_row or 0) * (page.max_column or 0), MAX_CELLS, "cells")
                frames[name] = book.parse(name, header=None, dtype=object, na_filter=False)
    except Exception as error:  # a damaged workbook fails in many ways
        if str(file) in str(error) and isinstance(error, ValueError):
            raise
        raise ValueError(f"{file} is not a readable .xlsx workbook ({error})") from None
    tables = []
    for name, frame in frames.items():
        cells = ([str(value).strip() for value in values] for values in frame.to_numpy())
        rows = [Row(number, row) for number, row in enumerate(cells, 1) if any(row)]
        tables.append(Table(f"{file}, sheet {name!r}", rows, ""))
    return tables
