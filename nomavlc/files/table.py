"""A file's table and the options for reading it. It gives numbers, or refuses a cell by name."""

import os
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nomavlc_core.support import checks

from .words import VALUE, plain

MAX_ROWS = 100_000
MAX_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 50 * MAX_CELLS  # a workbook spends about so much on each cell


@dataclass
class Options:
    role: str  # "gains", "users", "leds", or just "positions"
    header: bool | None = None
    columns: Any = None
    skip_rows: Any = None
    transpose: bool | None = None
    sheet: str | None = None
    variable: str | None = None
    encoding: str | None = None
    unit: Any = None
    origin: Any = None
    demands: str | int | None = None  # their column in a file of users, or False for none
    prefix: str = ""  # of each option's name, in `your_room`

    def __post_init__(self) -> None:
        for name in "header", "transpose":
            if getattr(self, name) is not None:
                checks.flag(self.prefix + name, getattr(self, name))
        self.sheet, self.variable = self.sheet or None, self.variable or None
        if self.skip_rows is not None:
            rows = np.ravel(self.skip_rows)
            self.skip_rows = [checks.integer(f"{self.prefix}skip_rows", n, 1, 10**9) for n in rows]

    def names_role(self, name: str) -> bool:
        return name.lower() in (self.role, self.role.removesuffix("s"))


class Table:
    def __init__(self, file: Path, options: Options) -> None:
        self.source = str(file)  # with its sheet or variable, once that is known
        self.options = options
        self.cells: Any = np.empty((0, 0))  # texts, or numbers if the file holds an array
        self.row_numbers = np.empty(0, int)
        self.names: list[str] = []  # "" for a column that has none
        self.titles: list[str] = []
        self.labels: list[str] = []  # of positions, as is the unit
        self.unit = ""
        self.account = ""  # what was understood
        self.hints = [file.stem]  # what may cast doubt on the unit, but is never obeyed

    def fill(self, rows: dict[int, list[str]]) -> None:
        """Take the rows that are not blank, with their numbers."""
        numbers = [number for number in sorted(rows) if any(rows[number])]
        width = max((len(rows[number]) for number in numbers), default=0)
        check_size(width * len(numbers), MAX_CELLS, "cells")
        padded = [rows[number] + [""] * (width - len(rows[number])) for number in numbers]
        self.cells = np.array(padded, object)
        self.row_numbers = np.array(numbers)

    def keep(self, rows: np.ndarray | slice) -> None:
        self.cells, self.row_numbers = self.cells[rows], self.row_numbers[rows]

    def error(self, problem: str, row: int | None = None) -> ValueError:
        """In `problem`, <unit> stands for that option, as the user would type it."""
        place = "" if row is None else f", row {self.row_numbers[row]}"
        any_option = "|".join(vars(self.options))
        problem = re.sub(f"<({any_option})>", rf"{self.options.prefix}\1=", problem)
        return ValueError(f"{self.source}{place}: {problem}")

    def refuse_texts(self, pattern: str, texts: list[str], problem: str) -> None:
        for text in texts:
            if re.search(pattern, plain(text)):
                raise self.error(f"{text[:80]!r} {problem}")

    def refuse_cells(
        self,
        is_wrong: np.ndarray,
        columns: list[int],
        problem: str,
        otherwise: str = "choose the <columns>",
    ) -> None:
        if is_wrong.any():
            row, place = divmod(int(is_wrong.argmax()), len(columns))
            column = columns[place]
            letters = chr(ord("A") + column) if column < 26 else f"{column + 1} of row "
            raise self.error(
                f"{self.names[column][:40] or 'a value'} is {str(self.cells[row, column])[:80]!r} "
                f"(cell {letters}{self.row_numbers[row]}), {problem}. "
                f"Else {otherwise}, or {self.without(row)}",
                row,
            )

    def doubt_row(self, row: int, problem: str) -> None:
        if self.options.skip_rows != []:
            raise self.error(f"{problem}; {self.without(row)}, or keep all with <skip_rows>[]", row)

    def without(self, row: int) -> str:
        if self.source.endswith(", transposed"):
            return "delete that column of the file"
        rows = [*(self.options.skip_rows or []), int(self.row_numbers[row])]
        return f"leave the row out with <skip_rows>{rows}"

    def chosen_columns(self) -> list[int]:
        given = self.options.columns
        chosen = given.split(",") if isinstance(given, str) else np.array(given, object).flat
        places = [self.place_of(column, "columns") for column in chosen]
        if not places or len(set(places)) < len(places):
            raise self.error(f"<columns> must name some of {self.names[:20]}, each only once")
        return places

    def place_of(self, column: Any, option: str) -> int:
        keys = list(map(plain, self.names))
        if isinstance(column, str) and keys.count(plain(column)) == 1:
            return keys.index(plain(column))
        if column not in range(len(keys)):
            raise self.error(f"<{option}> must be among {self.names[:20]}, or places from 0")
        return int(column)

    def texts(self, column: int) -> list[str]:
        return [" ".join(str(cell).split()) for cell in self.cells[:, column].tolist()]

    def has_values(self, column: int) -> bool:
        return any(VALUE.fullmatch(str(cell)) for cell in self.cells[:1_000, column])

    def numbers(self, columns: list[int]) -> np.ndarray:
        values = as_numbers(self.cells[:, columns])
        self.refuse_cells(~np.isfinite(values), columns, "and a number is needed")
        return values

    def refuse_thousands(self, columns: list[int]) -> None:
        """Where numbers may well be in the thousands, 1.995 beside 946 is ambiguous."""
        marked = re.findall(r"\S*[.,]\S*", " ".join(map(str, self.cells[:, columns].flat)))
        if marked and all(re.fullmatch(r"-?[1-9]\d?[.,]\d{3}", cell) for cell in marked):
            raise self.error(f"the mark in {marked[0]!r} may mean thousands; write it without")


def checked_path(path: str | os.PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, got {path!r:.80}")
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"{file}: there is no such file (looked for {file.resolve()})")
    check_size(file.stat().st_size, 20_000_000, "bytes", file)
    return file


def check_size(size: int, limit: int, what: str, source: object = "it") -> None:
    if size > limit:
        raise ValueError(f"{source} is too large: past the size limit of {limit:,} {what}")


def unzipped(file: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        check_size(sum(each.file_size for each in members), MAX_UNPACKED_BYTES, "unpacked bytes")
        return {each.filename: archive.open(each).read(each.file_size + 1) for each in members}


def is_index(values: np.ndarray) -> bool:
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def as_numbers(cells: np.ndarray) -> np.ndarray:
    """The numbers in these cells, with NaN for any other cell."""
    if cells.dtype != object:
        return cells.astype(float, order="C")
    joined = "\0".join(cells.flat).replace("−", "-").replace("_", "?")  # Python reads 1_000
    if "." not in joined:  # beside decimal points, a comma may mark thousands
        joined = joined.replace(",", ".")
    return np.fromiter(map(_as_float, joined.split("\0")), float).reshape(cells.shape)


def _as_float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
