"""Converts positions to metres, from the units that their file or the option `unit` states."""

import re

import numpy as np

from nomavlc_core.support import checks

from .table import Table, as_numbers
from .words import FACTOR, METRES_PER, OTHER_LENGTH, plain, unit_of, words

_FARTHEST_M = 100  # if no unit is stated, or only a title states it
_LEAST_REACH_M = 0.3  # of all positions together, if only a title states the unit
# "(cm)", "in cm" or "unit: cm", but not "FT building" or "accuracy (cm): 5".
_UNIT_IN_A_TITLE = r"(?:[(\[](?:in )?|\b[ie]n |\bunits?\W+)(\w+)\b(?!\W*\d|[-/]\w)"
_FACTOR_IN_A_NAME = r"[(\[].*\d|\de-?\d|\*"  # "x (10 cm)", "x 1e3" or "x*100"
_UNKNOWN_UNIT_IN_A_NAME = r"[(\[](?!length|width|height)\w|%|\b(norm|rel)\b"  # "x (u)" or "x_norm"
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
        _refuse_signs_of_a_unit(table, axes, units, obeyed, is_settled=bool(obeyed or shared_unit))
    claimed = {*obeyed.values(), given} - {None}
    if len(claimed) > 1 or (claimed - in_cells and not is_bare.any()):
        stated = [*obeyed, *in_cells]
        raise table.error(f"its units {stated} clash; leave out <unit>, or a title by <skip_rows>")

    unit = claimed.pop() if claimed else shared_unit
    if not unit:
        is_doubtful = (np.abs(values) > _FARTHEST_M) | bool(in_cells - {"m"})
        table.refuse_cells(is_bare & is_doubtful, axes, f"and may not be in metres; {_GIVE}")
    elif obeyed and given is None and is_bare.any() and unit in METRES_PER:
        reach_m = np.abs(values[is_bare]).max() * METRES_PER[unit]
        if not _LEAST_REACH_M <= reach_m <= _FARTHEST_M:  # as after "Accuracy in mm"
            raise table.error(
                f"by the title {next(iter(obeyed))[:80]!r}, the positions reach {reach_m:g} m; "
                f"leave that row out with <skip_rows>, or confirm it with <unit>{unit!r}"
            )
    units[is_bare] = unit or "m"
    used = sorted(set(units.flat))
    if set(used) - set(METRES_PER):
        raise table.error(f"its unit is {used}; convert it to one of {', '.join(METRES_PER)}")
    if {"cm", "mm"}.intersection(used):
        table.refuse_thousands(axes)
    for unit in set(used) - {"m"}:
        values[units == unit] = (values[units == unit] * METRES_PER[unit]).round(12)
    return values, " and ".join(used)


def _refuse_signs_of_a_unit(
    table: Table, axes: list[int], units: np.ndarray, obeyed: dict[str, str], is_settled: bool
) -> None:
    """Refuse what may state a unit or a factor, but is not understood well enough to obey."""
    of_factor, of_unit = f"may state a factor; {_GIVE}", f"may state a unit; {_GIVE}"
    names = [table.names[axis] for axis in axes]
    bare_names = [name for name, unit in zip(names, units[0], strict=True) if not unit]
    table.refuse_texts(FACTOR, table.titles, of_factor)
    table.refuse_texts(_FACTOR_IN_A_NAME, names, of_factor)
    table.refuse_texts(_UNKNOWN_UNIT_IN_A_NAME, bare_names, of_unit)
    if (units != "").all():
        return
    other_titles = [title for title in table.titles if title not in obeyed]
    table.refuse_texts(OTHER_LENGTH, bare_names + other_titles, of_unit)
    if is_settled:
        return
    table.refuse_texts(OTHER_LENGTH, table.hints, of_unit)
    for column in range(len(table.names)):
        cells = [str(cell) for cell in table.cells[:20, column] if cell]
        is_all_units = all(map(unit_of, cells))
        for cell in cells:
            unit = unit_of(cell) if is_all_units else _unit_in_title(cell)
            if unit not in ("", "m"):
                raise table.error(f"{cell[:80]!r} {of_unit}")


def _units_of_cells(table: Table, axes: list[int]) -> np.ndarray:
    """Each cell's own unit, which is taken off it; else that of its column, or of its row."""
    units = np.full((len(table.cells), len(axes)), "", object)
    for column, name in enumerate(table.names):
        if plain(name) in ("unit", "units"):
            units.T[:] = [unit_of(text) for text in table.texts(column)]
            if table.options.columns is None or any(units.flat):
                table.refuse_cells(units[:, :1] == "", [column], "and a unit of length is needed")
    for place, axis in enumerate(axes):
        last_word = "".join(words(table.names[axis])[-1:])
        if unit := unit_of(last_word):
            units[:, place] = unit
    for row, place in np.argwhere(np.isnan(as_numbers(table.cells[:, axes]))):
        match = re.fullmatch(r"(.{0,30}\d)\s?([a-z]+)", str(table.cells[row, axes[place]]))
        if match and unit_of(match[2]):
            table.cells[row, axes[place]] = match[1]
            units[row, place] = unit_of(match[2])
    return units


def _unit_in_title(title: str) -> str:
    """The unit that a title states for all the axes, if it mentions no other."""
    units = set(map(unit_of, re.findall(_UNIT_IN_A_TITLE, plain(title)))) - {""}
    rest = [word for word in words(title) if unit_of(word) not in units and "unit" not in word]
    has_metres_too = re.search(r"(?<!\d )\bm\b", " ".join(rest))  # but not in "5 m"
    is_of_z = "x" not in rest and {"z", "height", "heights"}.intersection(rest)
    if len(units) != 1 or is_of_z or has_metres_too or re.search(OTHER_LENGTH, " ".join(rest)):
        return ""
    return units.pop()
