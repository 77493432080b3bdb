"""A text file as a table: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
import sys
from collections.abc import Iterator

from .options import Account, Options
from .table import MAX_CELLS, MAX_ROWS, Row, Table, check_size, is_number
from .units import unit_of

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MAX_LINES = 2**20 + 1  # a spreadsheet may export all of its blank rows
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


def text_table(content: bytes, options: Options, account: Account) -> Table:
    """Split at the delimiter that gives the most rows with two numbers or more."""
    text = decode(content, options, account)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_size(account.source, text.count("\n"), _MAX_LINES, "lines")
    if declared := re.match(r"\"?sep=(.)\"?\n", text):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        sample = text.lstrip("\n")[:50_000]
        scores = {d: sum(_is_data(row, d) for row in _sampled(sample, d)) for d in "\t;| ,"}
        best = max(scores.values())
        # Spaces and commas also occur inside cells, so the unmistakable delimiters go first.
        fitting = [d for d in scores if scores[d] >= (best if d in " ," else best / 2) > 0]
        delimiter = next(iter(fitting or [d for d in "\t;|," if d in sample]), " ")
    if delimiter != " ":
        check_size(account.source, text.count(delimiter), MAX_CELLS, "cells")
    rows: list[Row] = []
    cells = 0
    try:
        for row in _rows(text, delimiter):
            rows.append(row)
            cells += len(row.cells)
            check_size(account.source, len(rows), MAX_ROWS, "rows")
            check_size(account.source, cells, MAX_CELLS, "cells")
    except csv.Error as error:
        raise ValueError(f"{account.source}, {error}") from None
    return Table(rows, delimiter, [], options, account)


def decode(content: bytes, options: Options, account: Account) -> str:
    """The text. Without a mark or the option it is UTF-8, and stray bytes are Western European."""
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    if not marked and content.count(0) > len(content) / 4:
        marked = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    name = options.encoding or (marked[0] if marked else None)
    try:
        text = content.decode(name) if name else content.decode("utf-8", "surrogateescape")
    except UnicodeError:
        text = "\0"
    except LookupError:
        raise ValueError(f"{options.prefix}encoding must name an encoding, got {name!r}") from None
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if any(chr(code) in text for code in (*range(9), *range(14, 32))):
        raise ValueError(
            f"{account.source} is not text{f' in {name}' if options.encoding else ''} or "
            f"another format that we read; save it as CSV, .xlsx, .npy or .mat, "
            f"or give {options.ask('encoding')}"
        )
    if not text.isascii() and (stray := re.search("[\udc80-\udcff]", text)):
        text = text.translate(_WESTERN)
        example = text[max(stray.start() - 8, 0) : stray.start() + 8]
        account.doubts.append(
            f"bytes that are not UTF-8 were read as Western European, as in {example!r}; "
            f"if that is wrong, set {options.ask('encoding')}"
        )
    return text


def _is_data(row: Row, delimiter: str) -> bool:
    """Two numbers or more; with spaces, not just two in a sentence."""
    return row.numbers > max(1, len(row.cells) / 3 if delimiter == " " else 0)


def _sampled(sample: str, delimiter: str) -> Iterator[Row]:
    for line in sample.split("\n", 500)[:500]:
        try:
            yield from _rows(line[:2_000], delimiter)
        except csv.Error:
            continue


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        for space in "\t\v\f\xa0\u2009\u202f\u3000":
            text = text.replace(space, " ")
    quoted, number = '"' in text, 1
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells):
                if quoted:
                    _check_quotes(cells, delimiter)
                # Interned, because a big file of short cells must repeat them.
                cells = list(map(sys.intern, map(str.strip, cells)))
                while len(cells) > 1 + (delimiter != " ") and not cells[-1]:
                    cells.pop()
                if any(cells):
                    yield Row(number, _rejoined(cells) if delimiter == " " else cells)
            number = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(f"row {number}: {error}") from None


def _check_quotes(cells: list[str], delimiter: str) -> None:
    """An unclosed quote would swallow the rows after it without a trace."""
    swallowed = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
    if any(Row(0, line.split(delimiter)).numbers > 1 for line in swallowed):
        raise csv.Error("a quotation mark is not closed")


def _rejoined(cells: list[str]) -> list[str]:
    """Undo the splitting of "0.8 m" and "x (cm)" at their spaces."""
    if not re.search(r"[(\[mtMT]|in", "".join(cells)):
        return cells
    joined = cells[:1]
    for cell in cells[1:]:
        is_bracket = cell[:1] in ("(", "[") and joined[-1][-1:] not in (")", "]", "#", "%")
        if is_bracket or (is_number(joined[-1]) and unit_of(cell)):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined
