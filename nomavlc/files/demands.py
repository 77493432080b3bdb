"""Reads the rate that each user asks for, from a column of the users' file."""

import re

import numpy as np

from .table import Table, as_numbers
from .words import words

# A capital B alone means bytes, so it is no unit here.
_UNIT = re.compile(r"(?<![A-Za-z])([kKmMgG]?)(?:[Bb]its?|b)(?:/s(?:ec)?|[ _]?ps)(?![A-Za-z])")
_BPS_PER = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_MOST_MBPS = 10_000  # if no unit is stated
_NAMES = {"demand", "demands"}
_OTHER_WORDS = {"user", "rate", "data", "traffic", "in"}
_STATE_IT = "state bit/s, kbit/s, Mbit/s or Gbit/s, as in 'demand (Mbit/s)'"
_OTHERWISE = "ignore the demands with <demands>False"


def demand_column(table: Table) -> int | None:
    """The column that the option `demands` names, or else the one whose name says so."""
    given = table.options.demands
    if given is False:
        return None
    if given not in (None, "") and given is not True:
        return table.place_of(given, "demands")
    named = [column for column, name in enumerate(table.names) if _NAMES & set(words(name))]
    filled = [column for column in named if any(table.texts(column))]
    if len(filled) > 1 or (given and not filled):
        raise table.error(f"choose the column of demands among {table.names[:20]} with <demands>")
    return filled[0] if filled else None


def demands_in(table: Table, column: int) -> np.ndarray:
    """(N,) demands in bit/s. A cell's own unit counts first, then the header's, then Mbit/s."""

    def refuse(is_wrong: object, problem: str) -> None:
        table.refuse_cells(np.asarray(is_wrong), [column], problem, _OTHERWISE)

    name = table.names[column]
    rest_of_name, bps_of_name = _without_unit(name)
    if _NAMES & set(words(name)):
        is_understood = set(words(rest_of_name)) <= _NAMES | _OTHER_WORDS and "%" not in name
    else:
        is_understood = not re.search(r"[(\[]\s*[^\s)\]]|/|(?i:bps|bit|byte)", rest_of_name)
    if not is_understood:
        raise table.error(f"the header {name[:80]!r} is unclear; {_STATE_IT}, or {_OTHERWISE}")

    texts, bps_of_cells = zip(*map(_without_unit, table.texts(column)), strict=True)
    values = as_numbers(np.array(texts, object))
    refuse(~(np.isfinite(values) & (values > 0)), "and a demand must be a rate above 0")
    bps = np.array([own or bps_of_name for own in bps_of_cells])
    mention = _UNIT.search(
        " ".join(map(str, [*table.titles, *table.cells[0], *table.texts(column)]))
    )
    is_doubtful = (values > _MOST_MBPS) | bool(mention)
    refuse((bps == 0) & is_doubtful, f"which may not be in Mbit/s; {_STATE_IT}")
    bps[bps == 0] = 1e6
    for mark, could_be_thousands in (",", True), (".", bps < 1e6):
        has_mark = [bool(re.fullmatch(rf"[1-9]\d?\d?\{mark}\d{{3}}", text)) for text in texts]
        refuse(np.logical_and(has_mark, could_be_thousands), "whose mark may mean thousands")
    return values * bps


def _without_unit(text: str) -> tuple[str, float]:
    """The rest of a text, and its unit in bit/s, which is 0 if it has none."""
    match = _UNIT.search(text)
    if match is None:
        return text, 0.0
    return text.replace(match[0], "", 1).strip(), _BPS_PER[match[1].lower()]
