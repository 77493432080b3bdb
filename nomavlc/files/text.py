"""Fills a table from a text file."""

import csv
import re
from pathlib import Path

from .table import MAX_CELLS, MAX_ROWS, Table, check_size

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
# The comma of "1,5" or "1,5e-6", where other marks than commas set that number apart.
_DECIMAL_COMMA = re.compile(r'(?<![^\s;|"])([-+]?\d+),(?=\d+(e[-+]?\d*)?(?![^\s;|"]))', re.I)
# The space of "x (cm)" or "150 cm", which does not separate cells.
_SPACE_BEFORE_A_UNIT = re.compile(r" (?:(?<=\w )(?=[(\[])|(?<=\d )(?=(?:[cdm]?m|ft)\b))")
_HAS_DIGITS_AND_IS_NO_COMMENT = re.compile(r"(?![#%]\D).*\d")


def encoding_of(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # A table is too unlike prose for the library's threshold and its ranking.
    matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=9)
    return min((match.encoding for match in matches), key=_ENCODINGS.index, default="utf_8")


def lines_of(text: str) -> list[str]:
    text = text.removeprefix("\ufeff")
    text = text.replace("\0", "").replace("\x1a", "")  # DOS ends a file with 1A
    text = re.sub(r"\r+\n?", "\n", text)
    check_size(text.count("\n"), 10 * MAX_ROWS, "lines")
    return text.split("\n")


def fill_from_text(table: Table, file: Path) -> str:
    """Returns the separator of the cells."""
    content = file.read_bytes()
    encoding = table.options.encoding or encoding_of(content)
    try:
        lines = lines_of(content.decode(encoding))
    except (UnicodeError, LookupError, TypeError) as error:
        raise ValueError(f"it is not text ({error}); name its code page with <encoding>") from None
    if encoding == "cp1252" and not table.options.encoding:  # other code pages look the same
        option = f"{table.options.prefix}encoding="
        table.source += f" (read as Windows-1252; if labels look wrong, give {option})"
    separator = _separator_of(lines)
    check_size(len(lines) - lines.count(""), 2 * MAX_ROWS, "lines")
    if separator == " ":
        lines = [_SPACE_BEFORE_A_UNIT.sub("", " ".join(line.split())) for line in lines]
    check_size(sum(line.count(separator) for line in lines), MAX_CELLS, "cells")

    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    rows: dict[int, list[str]] = {}
    try:
        for cells in reader:
            rows[reader.line_num] = list(map(str.strip, cells))
    except csv.Error:
        raise ValueError(f"row {max(rows, default=0) + 1} has a stray quotation mark") from None
    table.fill(rows)
    return separator


def _separator_of(lines: list[str]) -> str:
    import clevercsv

    # The library is slow, and titles, decimal commas and padding would mislead it.
    starts = (line[:300].strip(" \t,") for line in lines[-1_000:])
    last_rows = list(filter(_HAS_DIGITS_AND_IS_NO_COMMENT.match, starts))[-12:]
    sample = _DECIMAL_COMMA.sub(r"\1.", "\n".join(last_rows))
    sample = re.sub(r" *([,;\t| ]) *", r"\1", sample)
    last_row = sample.rpartition("\n")[2]
    candidates = set(",;\t|").intersection(last_row) or {" "}
    dialect = clevercsv.Detector().detect(sample, delimiters=sorted(candidates))
    return getattr(dialect, "delimiter", "") or ","
