"""Drawing the user's own labels, which may be long, or in any script."""

import warnings
from collections.abc import Iterable

from matplotlib import font_manager

_MOST_LETTERS = 16


def drawable(labels: Iterable[object]) -> list[str]:
    """The labels, each on one short line. One that the plot's font cannot draw gets its number."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    texts = []
    for number, label in enumerate(labels, 1):
        text = " ".join(str(label).split())
        if len(text) > _MOST_LETTERS:
            text = text[: _MOST_LETTERS - 1] + "…"
        if not all(font.get_char_index(ord(letter)) for letter in text):
            text = f"#{number}"
            warnings.warn(
                "the plot's font cannot draw some of the labels, so it numbers those from #1; "
                "the table has them in full",
                stacklevel=1,
            )
        texts.append(text)
    return texts
