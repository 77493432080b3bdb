"""Fills a table from a text file."""

import csv
import re
from pathlib import Path

from .table import MAX_CELLS, MAX_ROWS, Table, check_size

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
_DECIMAL_COMMA = re.compile(r'(?<![^\s;|"])([-+]?\d+),(?=\d+(e[-+]?\d*)?(?![^\s;|"]))', re.I)
_SPACE_BEFORE_A_UNIT = re.compile(r" (?:(?<=\w )(?=[(\[])|(?<=\d )(?=(?:[cdm]?m|ft)\b))")


def read_lines(file: Path, encoding: str | None = None) -> list[str]:
    from charset_normalizer import from_bytes

    content = file.read_bytes()
    if not encoding:  # a table is too unlike prose for the library's threshold and its ranking
        matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=9)
        encoding = min((match.encoding for match in matches), key=_ENCODINGS.index, default="utf_8")
    text = content.decode(encoding).removeprefix("\ufeff")
    text = re.sub(r"\r+\n?", "\n", text.replace("\0", "").replace("\x1a", ""))  # DOS ends with 1A
    check_size(text.count("\n"), 10 * MAX_ROWS, "lines")
    return text.split("\n")


def fill_from_text(table: Table, file: Path) -> str:
    """Returns the separator of the cells."""
    import clevercsv

    try:
        lines = read_lines(file, table.options.encoding)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"it is not text ({error}); name its code page with <encoding>") from None
    # The library is slow, and titles, decimal commas and padding would mislead it.
    starts = (line[:300].strip(" \t,") for line in lines[-1_000:])
    last_rows = [line for line in starts if re.match(r"(?![#%]\D).*\d", line)][-12:]
    sample = re.sub(r" *([,;\t| ]) *", r"\1", _DECIMAL_COMMA.sub(r"\1.", "\n".join(last_rows)))
    in_last_row = set(",;\t|").intersection(sample.rpartition("\n")[2]) or " "
    dialect = clevercsv.Detector().detect(sample, delimiters=sorted(in_last_row))
    separator = getattr(dialect, "delimiter", "") or ","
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
