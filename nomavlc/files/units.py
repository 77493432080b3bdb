"""Converts positions to metres, from the units that their file or the option `unit` states."""

import re

import numpy as np

from nomavlc_core.support import checks

from .table import Table
from .words import FACTOR, METRES_PER, OTHER_LENGTH, plain, unit_of, words

_FARTHEST_M = 100  # if no unit is stated
# "(cm)", "in cm" or "unit: cm", but not "FT building" or "accuracy (cm): 5".
_UNIT_IN_A_TITLE = r"(?:[(\[](?:in )?|\b[ie]n |\bunits?\W+)(\w+)\b(?!\W*\d|[-/]\w)"
_GIVE = f"give <unit> as one of {', '.join(METRES_PER)}"


def to_metres(table: Table, axes: list[int], shared_unit: str) -> tuple[np.ndarray, str]:
    """The numbers of these columns in metres, and the unit that they had."""
    given = table.options.unit
    checks.choice(f"{table.options.prefix}unit", given or shared_unit or "m", METRES_PER)
    units = _units_of_cells(table, axes)
    values = table.numbers(axes)
    if table.cells.dtype == np.float32:  # its 0.85 is not quite 0.85, but prints so
        values = table.cells[:, axes].astype(str).astype(float)
    is_bare = units == ""
    in_cells = set(units.flat) - {""}
    obeyed = {title: unit for title in table.titles if (unit := _unit_in_title(title))}
    if given is None:
        names = [table.names[axis] for axis in axes]
        table.refuse_texts(FACTOR, table.titles, f"may state a factor; {_GIVE}")
        table.refuse_texts(r"[(\[].*\d|\de-?\d", names, f"may state a factor; {_GIVE}")
        bare = [name for name, unit in zip(names, units[0], strict=True) if not unit]
        table.refuse_texts(r"[(\[]\w", bare, f"may state a unit; {_GIVE}")
        if is_bare.any():
            doubtful = [title for title in table.titles if title not in obeyed]
            hints = [] if obeyed or shared_unit else table.hints
            table.refuse_texts(OTHER_LENGTH, bare + doubtful + hints, f"may state a unit; {_GIVE}")
    claimed = {*obeyed.values(), given} - {None}
    if len(claimed) > 1 or (claimed - in_cells and not is_bare.any()):
        stated = [*obeyed, *in_cells]
        raise table.error(f"its units {stated} clash; leave out <unit>, or a title by <skip_rows>")

    unit = claimed.pop() if claimed else shared_unit
    if not unit:
        is_doubtful = (np.abs(values) > _FARTHEST_M) | bool(in_cells - {"m"})
        table.refuse_cells(is_bare & is_doubtful, axes, f"and may not be in metres; {_GIVE}")
    units[is_bare] = unit or "m"
    used = sorted(set(units.flat))
    if set(used) - set(METRES_PER):
        raise table.error(f"its unit is {used}; convert it to one of {', '.join(METRES_PER)}")
    if {"cm", "mm"}.intersection(used):
        table.refuse_thousands(axes)
    for unit in set(used) - {"m"}:
        values[units == unit] = (values[units == unit] * METRES_PER[unit]).round(12)
    return values, " and ".join(used)


def _units_of_cells(table: Table, axes: list[int]) -> np.ndarray:
    """Each cell's own unit, which is taken off it; else that of its column, or of its row."""
    units = np.full((len(table.cells), len(axes)), "", object)
    for column, name in enumerate(table.names):
        if plain(name) in ("unit", "units"):
            units.T[:] = [unit_of(text) for text in table.texts(column)]
            table.refuse_cells(units[:, :1] == "", [column], "and a unit of length is needed")
    for place, axis in enumerate(axes):
        if unit := unit_of("".join(words(table.names[axis])[-1:])):
            units[:, place] = unit
    for row, place in np.argwhere(np.isnan(table.parsed(axes))):
        match = re.fullmatch(r"(.{0,30}\d)\s?([a-z]+)", str(table.cells[row, axes[place]]))
        if match and unit_of(match[2]):
            table.cells[row, axes[place]] = match[1]
            units[row, place] = unit_of(match[2])
    return units


def _unit_in_title(title: str) -> str:
    """The unit that a title states for all the axes, if it mentions no other."""
    units = set(map(unit_of, re.findall(_UNIT_IN_A_TITLE, plain(title)))) - {""}
    rest = [word for word in words(title) if unit_of(word) not in units and "unit" not in word]
    is_of_z = "x" not in rest and {"z", "height", "heights"}.intersection(rest)
    if len(units) != 1 or is_of_z or re.search(OTHER_LENGTH, " ".join(rest)):
        return ""
    return units.pop()
