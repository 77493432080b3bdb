"""Reads a matrix of linear gains from a file: a row for each LED, and a column for each user."""

import math
import os
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from nomavlc_core.support import checks

from .header import read_table
from .table import Options, Table, is_index
from .words import FACTOR, is_statistic, label_key, plain, stem, words

_LARGEST_GAIN = 1e-3  # a photodiode of 1 cm² would have to be within 20 cm of the LED
_UNIT = r"""(?x) (?<!\d)(?<!\d\ )(\b(db[mw]?|[μum][wav]|lux|lx|ppm)\b | %(?!\ ?\w))  # not "35 dBm"
    | [(\[](n?w|v|%|na|a/w|w/m\^?2|μ|micro|milli|nano)[)\]] | \[a\] | \bin\ (n?[wva]|μ)$ | ‰
    | \bunits?\ ?[:=](?!\ ?(linear|none|1\b|-)) | de[cz]ibel | squared | \|h\|\^?2  # |h|²
    | \bh\^2 | per\ ?cent | watts?\b | photo-?current | current\W+a\) | voltage | rssi | \bsnr\b
    | received\ (optical\ )?power(?!\ ?/) | electrical\ (channel\ )?gain"""
_UNIT_OF_POWER = r"^(?!.*\(db\)).*(\bin |[(\[])db[mw]\b"  # "in dBm" or "(dBm)", and no "(dB)"
_POWER_OF_TEN = r"[x×(\[] ?(?:1e|10\^?)[-−]0?(\d\d?)\b(?! ?\w)"  # "x1e-6" or "(10⁻⁶)"
_NO_GAIN = r"""(?x) \b(time|index|sample|noise|ambient|background|offset|off|dark|best|yaw)\b
    | ^(\w+\ )?[txyz](\ ?\(.* | \ c?m | \ s)?$  # a coordinate or a time, such as "rx x (m)"
    | \bdelay\b | ^((pd|detector)\ )?area(\ ?\(.*)?$
    """
_AN_LED = "(led|tx|ap|lampe?|luminaire|leuchte|light|bulb|fixture|emitter|source|transmitter)s?"
_A_USER = "(user|ue|rx|pd|receiver)s?"
_A_PLACE = "(desk|seat|table|chair|phone|laptop|device|sensor|person|student|point)"
_LED = rf"(?<![a-z]){_AN_LED}(?![a-z])|^led[a-z]$"
_USER = rf"(?<![a-z]){_A_USER}(?![a-z])|^u ?\d+$"
_PLACE = rf"^{_A_PLACE} ?\d+$"
_NUMBERED = r"^((gain|[gh]) )?[^\W\d]+ ?\d+( \w+)?$"  # such as L1, ch2 or panel 3
_NUMBERED_WITHIN = r"\b[^\W\d]{1,2} ?\d+\b|\bl ?[a-h]$"  # such as dc_gain_L1, or LA
# The name over a column of labels: none, or one such as "id", "LED no." or "LED/user".
_OVER_LABELS = r"|(id|no|index|name|label|led|user|lamp|tx|rx|ap)(\W+(id|no|number|user|led)\W*)?"
_NOTES = r"(note|comment|remark|description|date)s?"
_LAYOUT = rf"""(?x) \b(row|column|line)s?\W+(\w+\W+){{0,2}}({_A_USER}|{_AN_LED})\b  # rows are users
    | ({_A_USER}|{_AN_LED})\ (per|in\ each|a)\ (row|column|line)    # one user per row
    | \b{_A_USER}\ ?(x|×|by|/|\\)\ ?{_AN_LED}\b | transposed        # users x LEDs
    | {_AN_LED}\ ?\d\W+{_AN_LED}\ ?\d | ^leds?$                     # LED 1, LED 2
    """


def read_gains(
    path: str | os.PathLike,
    *,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    skip_rows: int | Sequence[int] | None = None,
    transpose: bool | None = None,
    unit: str | float | None = None,
    variable: str | None = None,
    n_leds: int | None = None,
    n_users: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> np.ndarray:
    """(L, N) linear gains, for `Network.from_gains`. A doubtful file is refused, with the cause.

    Args:
        path: A text, .xlsx, .npy, .npz or .mat file with a row for each LED.
        header: Whether the first row after any titles names the columns. Default: as it looks.
        columns: Those of gains, by name or by place from 0. Default: all but labels and notes.
        skip_rows: Rows to leave out, numbered from 1 as an editor shows them. Default: None.
        transpose: Whether each row is a user. Default: only if the labels say so.
        unit: "linear", "dB" for 10 log₁₀ h, or a factor such as 1e-6. Default: linear, to 10⁻³.
        variable: The name of a matrix, or "s.H" for a field of a struct. Default: the only one.
        n_leds: The number of LEDs that the file must have. Default: any.
        n_users: The number of users that the file must have. Default: any.
        sheet: The name of a workbook's sheet. Default: the one that holds numbers.
        encoding: That of a text file. Default: UTF-8, UTF-16 or Windows-1252.

    >>> from nomavlc.files.room_reader import EXAMPLES
    >>> read_gains(EXAMPLES / "gains.csv", n_leds=3).shape
    (3, 10)
    """
    options = Options(
        "gains", header, columns, skip_rows, transpose, sheet, variable, encoding, unit
    )
    matrix, _, _ = gains_in(read_table(path, options), n_leds, n_users, leds=[], users=[])
    return matrix


def gains_in(
    table: Table, n_leds: int | None, n_users: int | None, leds: list[str], users: list[str]
) -> tuple[np.ndarray, list[str], list[str]]:
    """The gains, with the labels of their LEDs and users. `leds` and `users` are other files'."""
    options = table.options
    columns, label_column = _columns(table)
    corner, side = "", []
    if label_column is not None:
        corner = table.names[label_column]
        side = table.texts(label_column)
    top = [table.names[column] for column in columns] if any(table.names) else []
    values = table.numbers(columns)
    if len(top) > 1 and len(set(top)) == 1 and top[0] and options.header is None:
        raise table.error(
            f"every column is named {top[0][:40]!r}, so that row may be an LED without gains; "
            "write 0 for no link, or give <header>True"
        )
    led_keys = {label_key(label) for label in leds if not label.isdigit()}
    user_keys = {label_key(label) for label in users if not label.isdigit()}
    if doubt := _odd_one(side, values, led_keys | user_keys):
        table.doubt_row(*doubt)
    if side and side[0] in side[1:]:
        table.doubt_row(side.index(side[0], 1), "the labels start again, as in a second table")
    if options.columns is None and (doubt := _odd_one(top, values.T, led_keys | user_keys)):
        place, problem = doubt
        raise table.error(f"in column {columns[place]}, from 0, {problem}; choose the <columns>")
    matrix = _linear(table, values, columns, [corner, *top[:1_000], *side[:1_000]])

    by_user = options.transpose
    if by_user is None:
        by_user = _rows_are_users(table, corner, side, top, led_keys, user_keys)
    if by_user:
        matrix, side, top = matrix.T.copy(), top, side
    table.account = f"{len(matrix):,} LEDs and {matrix.shape[1]:,} users"
    if n_leds not in (None, len(matrix)) or n_users not in (None, matrix.shape[1]):
        wanted = f"n_leds = {n_leds or 'any'} and {n_users or 'any number of'} users"
        raise table.error(f"it has {table.account}, not {wanted}; or try <transpose>{not by_user}")
    table.account += f", with a row for each {'user' if by_user else 'LED'}"
    return matrix, side, top


def _columns(table: Table) -> tuple[list[int], int | None]:
    """The columns of gains, and that of the rows' labels if there is one."""
    names = table.names
    is_filled = (table.cells != "").any(axis=0)
    columns = [column for column, name in enumerate(names) if name or is_filled[column]]
    headed = [c for c in columns[:1_000] if re.fullmatch(_OVER_LABELS, plain(names[c]))]
    candidate = next((column for column in headed if names[column]), columns[0])
    is_numbered = candidate in headed and any(names) and str(table.cells[0, candidate]).isdigit()
    is_text = not table.has_values(candidate) and _are_labels(table.texts(candidate))
    label_column = candidate if is_numbered or is_text else None
    if table.options.columns is not None:
        chosen = table.chosen_columns()
        return chosen, None if label_column in chosen else label_column
    columns = [column for column in columns if not re.fullmatch(_NOTES, plain(names[column]))]
    return [column for column in columns if column != label_column], label_column


def _are_labels(texts: list[str]) -> bool:
    """Rather than what was written for a user who has no gains."""
    return len(set(texts)) == len(texts) and not re.match(r"(?i)block|outage|none|-$", texts[0])


def _odd_one(labels: list[str], rows: np.ndarray, known: set[str]) -> tuple[int, str] | None:
    """The place of a row that may hold no gains, and why."""
    stems = Counter(map(stem, labels))
    # The labels of a series such as LED1, LED2 make any other label stand out.
    series = [s for s in stems if re.search(r"(led|tx|\bl)#$", s)]
    series += [s for s in stems if stems[s] > 1 and re.search(r"(led|tx|user|rx|\b[lu])#", s)]
    for place, label in enumerate(labels):
        stands_out = not label or (series and stem(label) != series[0])
        is_summary = is_statistic(label, is_last=place == len(labels) - 1)
        is_odd = stands_out or is_summary or re.search(_NO_GAIN, plain(label))
        if is_odd and len(stems) > 1 and label_key(label) not in known:
            return place, f"{label[:40]!r} may be neither an LED nor a user"
    if len(rows) < 3 or rows.shape[1] < 2:
        return None
    for place in 0, len(rows) - 1:
        steps = np.diff(rows[place])
        is_even = len(steps) > 2 and steps[0] > 0 and np.allclose(steps / steps[0], 1)
        if is_index(rows[place]) or (is_even and rows[place, 0] == 0 and not labels):
            return place, "the values count up, as an index or a time does"
    n_sums = (np.count_nonzero(rows[:-1], axis=0) > 1).sum()  # one gain and zeros prove nothing
    if labels or n_sums < 2 or not np.ptp(rows[:-1], axis=0).any():
        return None
    for summary in rows[:-1].sum(axis=0), rows[:-1].mean(axis=0):
        if np.allclose(rows[-1], summary, rtol=1e-3, atol=0):
            return len(rows) - 1, "the values are the sum or the mean of those before"
    return None


def _linear(table: Table, values: np.ndarray, columns: list[int], labels: list[str]) -> np.ndarray:
    unit, name = table.options.unit, f"{table.options.prefix}unit"
    texts = table.titles + labels
    if unit is None:
        problem = "may state a unit; give <unit>'linear', 'dB' or the factor"
        table.refuse_texts(_UNIT, texts + table.hints, problem)
        table.refuse_texts(FACTOR, texts, problem)
    elif not isinstance(unit, str):
        table.refuse_thousands(columns)
        values = values * checks.real(name, unit, 0, np.inf, exclusive=True)
        for power in re.findall(_POWER_OF_TEN, " ".join(map(plain, texts))):
            if not math.isclose(unit, 10.0 ** -int(power)):
                raise table.error(f"its factor 1e-{power} clashes with <unit>{unit:g}")
    elif checks.choice(name, unit, ("linear", "dB")) == "dB":
        table.refuse_texts(_UNIT_OF_POWER, texts, "is a power; subtract the LED's to get gains")
        table.refuse_texts(r"\b20\W*log", texts, "is not 10 log₁₀ h; halve the values")
        table.refuse_cells(values == 0, columns, "which is a gain of 1; write -300 for no link")
        values = 10 ** (values.clip(max=1) / 10)
    table.refuse_cells(values < 0, columns, "and no gain is negative; decibels need <unit>'dB'")
    problem = "too large for a gain; give its factor as <unit>, or <unit>'linear' for gains up to 1"
    table.refuse_cells(values > (1 if unit == "linear" else _LARGEST_GAIN), columns, problem)
    return values


def _rows_are_users(
    table: Table, corner: str, side: list[str], top: list[str], leds: set[str], users: set[str]
) -> bool:
    """What the other files' labels say, or else this file's, or else the corner between them."""
    side_keys, top_keys = set(map(label_key, side)), set(map(label_key, top))
    for for_users, for_leds in (
        (side_keys & users or top_keys & leds, side_keys & leds or top_keys & users),
        (_all(_USER, side) or _all(_LED, top), _all(_LED, side) or _all(_USER, top)),
        (_all(_USER, [corner]), _all(_LED, [corner])),
    ):
        if bool(for_users) != bool(for_leds):
            return bool(for_users)
    advice = "say whether each row is a user, with <transpose>True or False"
    table.refuse_texts(_LAYOUT, [*table.titles, corner], f"speaks of the layout; {advice}")
    if set(map(stem, side)) == {"l#"} or (_all(_PLACE, top) and not _all(_PLACE, side)):
        return False
    table.refuse_texts(f"^{_A_PLACE}s?$", [corner], f"may head the users; {advice}")
    if _all(_NUMBERED_WITHIN, top):
        raise table.error(f"{top[:3]} could be LEDs or users; {advice}")
    for labels in top, side:
        if any(_all(kind, labels) for kind in (_NUMBERED, _LED, _USER)):
            raise table.error(f"{labels[:3]} could be LEDs or users; {advice}")
    return False


def _all(pattern: str, labels: list[str]) -> bool:
    return bool(labels) and all(re.search(pattern, " ".join(words(label))) for label in labels)
