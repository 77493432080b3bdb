"""A table as a file, and on the screen."""

import re
import zlib
from pathlib import Path

import pandas as pd
from IPython.display import Markdown, display

from .latex import as_latex

SCREEN_ROWS = 24


def write_table(table: pd.DataFrame, file: str | Path) -> None:
    """Save a table as CSV that a spreadsheet opens as it is, or for a paper if `file` is a .tex."""
    if Path(file).suffix == ".tex":
        Path(file).write_text(as_latex(table), encoding="utf-8")
    else:
        Path(file).write_bytes(as_csv(table))


def as_csv(table: pd.DataFrame) -> bytes:
    """The content of the file that `write_table` saves."""
    labels = [name for name in table.index.names if name is not None and name not in table]
    cells = table.reset_index(labels).map(_never_a_formula).rename(columns=_never_a_formula)
    text = cells.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    # Excel reads UTF-8 only after a byte-order mark.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _never_a_formula(cell: object) -> object:
    """An apostrophe makes a spreadsheet keep a label such as =1+1 as text."""
    if not isinstance(cell, str):
        return cell
    starts_like_a_formula = re.match(r"\s*[=+\-@]|[\t\r]", cell)
    is_number = re.fullmatch(r"-?\d+(\.\d+)?", cell)
    if starts_like_a_formula and not is_number:
        return f"'{cell}"
    return cell


def show(table: pd.DataFrame) -> None:
    """Show a table to four digits, with its rates in Mbit/s.

    Of a long table only a screenful shows, with a checksum of it all, which nbval then compares.
    """
    show_screenful(table, "To see them all, write `display` in place of `show`.")


def show_screenful(table: pd.DataFrame, way_to_the_rest: str) -> None:
    """As `show`, with this sentence of Markdown under a table that is cut short."""
    shown = _in_mbps(table)
    checksum = zlib.crc32(shown.to_csv(float_format="%.4g", lineterminator="\n").encode())
    for name in shown.columns[shown.isna().any()]:
        shown[name] = shown[name].astype(object).fillna("")

    with pd.option_context("display.float_format", "{:.4g}".format):
        if len(shown) <= SCREEN_ROWS:
            display(shown)
        else:
            first_rows = shown.head(SCREEN_ROWS // 2)
            display(first_rows)
            note = (
                f"These are the first {len(first_rows)} of {len(shown)} rows. {way_to_the_rest} "
                f"Their checksum, which changes if any row does, is {checksum:08x}."
            )
            display(Markdown(note))


def _in_mbps(table: pd.DataFrame) -> pd.DataFrame:
    rates = [name for name in table if str(name).endswith("_bps")]
    scaled = table.assign(**{name: table[name] / 1e6 for name in rates})
    return scaled.rename(columns={name: name.removesuffix("bps") + "mbps" for name in rates})
