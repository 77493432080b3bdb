"""How to read one file, and the record of what was made of it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import _checks


@dataclass(frozen=True, kw_only=True)
class Options:
    """The readers' options. None leaves the matter to the file; see `read_positions`.

    Messages put `prefix` before an option's name, as `your_room` does: users_sheet, leds_sheet.
    """

    header: bool | None = None
    columns: Any = None
    skip_rows: Any = None
    transpose: bool | None = None
    unit: Any = None
    origin: Any = None
    sheet: str | None = None
    variable: str | None = None
    encoding: str | None = None
    prefix: str = ""

    def __post_init__(self) -> None:
        for name in "header", "transpose":
            if getattr(self, name) is not None:
                _checks.flag(self.prefix + name, getattr(self, name))
        for name in "sheet", "variable", "encoding":
            if getattr(self, name) is not None:
                _checks.instance(self.prefix + name, getattr(self, name), str)
        if self.columns is not None:
            columns = [
                each if isinstance(each, str) else self._whole("columns", each, 0)
                for each in _listed(self.columns)
            ]
            if not columns or len(set(columns)) < len(columns):
                raise ValueError(f"{self.prefix}columns must name each column once, got {columns}")
            object.__setattr__(self, "columns", columns)
        rows = [] if self.skip_rows is None else _listed(self.skip_rows)
        object.__setattr__(self, "skip_rows", [self._whole("skip_rows", row, 1) for row in rows])

    def _whole(self, name: str, value: Any, least: int) -> int:
        return _checks.integer(self.prefix + name, value, least, 10**9)

    def ask(self, name: str, value: Any = None) -> str:
        """An option as a message names it: "sheet=" or "users_unit='cm'"."""
        return f"{self.prefix}{name}={'' if value is None else repr(value)}"


def _listed(value: Any) -> list:
    if isinstance(value, str):
        return [each.strip() for each in value.split(",")]
    return list(value) if hasattr(value, "__iter__") else [value]


@dataclass
class Account:
    """What a reader understood of a file, and what it had to doubt."""

    source: str
    facts: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def warn(self) -> None:
        """Issue each doubt as a warning, to the caller of the reader."""
        for doubt in self.doubts:
            warnings.warn(f"{self.source}: {doubt}", stacklevel=3)


def some(items: Sequence[Any], most: int = 8) -> str:
    """The first few items, for a message."""
    shown = ", ".join(repr(item[:40] if isinstance(item, str) else item) for item in items[:most])
    return shown + (f" and {len(items) - most:,} more" if len(items) > most else "")
