"""The user's own labels, which may be long or in any script, and numbers to stand for them."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib import font_manager
from matplotlib.figure import Figure

_MOST_LETTERS = 16
_KEY_COLUMN_IN, _KEY_LINE_IN = 1.4, 0.11


def numbers_for(labels: Sequence[object]) -> list[str]:
    """The numbers in which the labels end, if those tell them apart; else their places from 0."""
    endings = [re.search(r"(?<![0-9])[0-9]{1,4}$", str(label).strip()) for label in labels]
    numbers = [ending[0] for ending in endings if ending]
    if len(set(map(int, numbers))) == len(labels):
        return numbers
    return [str(place) for place in range(len(labels))]


def drawable(labels: Sequence[object]) -> list[str]:
    """The labels, each on one short line. One that the plot's font cannot draw gets its number."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    texts = []
    for number, label in zip(numbers_for(labels), labels, strict=True):
        text = " ".join(str(label).split()) or f"#{number}"
        if len(text) > _MOST_LETTERS:  # long names tend to differ at the end
            text = f"{text[:8]}…{text[-7:]}"
        if not all(font.get_char_index(ord(letter)) for letter in text):
            text = f"#{number}"
            warnings.warn(
                "the plot's font cannot draw some of the labels, so it shows # and the number in "
                "which each ends, or else its place in the list, counted from 0",
                stacklevel=1,
            )
        texts.append(text)
    return texts


def add_key(figure: Figure, numbers: list[str], names: list[str]) -> None:
    """Lengthen the figure by a list of the name for which each number stands."""
    pairs = list(zip(numbers, names, strict=True))
    entries = [f"{number}: {name}" for number, name in pairs]
    stem = names[0].removesuffix(numbers[0])
    if all(name == stem + number for number, name in pairs):
        entries = [f"In (a), {numbers[0]} stands for {names[0]}, and so on."]
    width_in, height_in = figure.get_size_inches()
    columns = np.array_split(entries, min(len(entries), int(width_in / _KEY_COLUMN_IN)))
    key_in = _KEY_LINE_IN * (len(columns[0]) + 0.5)
    figure.set_figheight(height_in + key_in)
    top = key_in / (height_in + key_in)
    figure.set_layout_engine("constrained", rect=(0, top, 1, 1 - top))
    for place, column in enumerate(columns):
        left = (0.1 + place * _KEY_COLUMN_IN) / width_in
        text = figure.text(left, top, "\n".join(column), parse_math=False)
        text.set(size=6, va="top", linespacing=1.25)
