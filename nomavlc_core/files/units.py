"""Units of length, as files state them in names, cells and titles."""

import re

from .table import Table, words

METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}

_NAMES = {unit: unit for unit in METRES_PER}
_NAMES |= {"feet": "ft", "foot": "ft", "inch": "in", "inches": "in"}
_NAMES |= {
    prefix + ending: unit
    for prefix, unit in {"": "m", "centi": "cm", "zenti": "cm", "milli": "mm"}.items()
    for ending in ("metre", "metres", "meter", "meters", "mètres")
}
_OTHERS = {"km", "dm", "um", "µm", "yd", "yard", "yards", "px", "pixel", "pixels", "degrees"}
_WORD = r"[^\W\d_]+"
_DECLARED = re.compile(rf"\b(?:units?|einheit|unité)\s*[:=]\s*({_WORD})", re.IGNORECASE)
_STATED = re.compile(
    rf"\b(?:units?|in|are)\s+({_WORD})\b(?<!\bin)|[(\[]\s*({_WORD})\s*[)\]]|^({_WORD})$",
    re.IGNORECASE,
)


def unit_of(text: str) -> str | None:
    """ "cm" for "cm", "[cm]" or "Centimetres"; None for anything that is no unit we know."""
    return _NAMES.get(text.strip("()[] ").lower())


def stated_unit(table: Table) -> str | None:
    """The unit that a title or a comment states, as in "units: feet" or "Desks (cm)"."""
    stated: dict[str, str] = {}
    for remark in table.remarks:
        found = [word for groups in _STATED.findall(remark) for word in groups if word]
        found = [word for word in found if unit_of(word) or word.lower() in _OTHERS]
        stated |= {unit_of(word) or word: remark for word in found + _DECLARED.findall(remark)}
    if len(stated) > 1 or not stated.keys() <= METRES_PER.keys():
        if table.options.unit:
            return None
        raise ValueError(
            f"{table.account.source}: {list(stated.values())} states {list(stated)}, and not just "
            f"one of the units {list(METRES_PER)}; settle it with {table.options.ask('unit')}"
        )
    return next(iter(stated), None)


def mentioned_unit(texts: list[str]) -> str | None:
    """The first text that has a unit other than metres anywhere in it, as "users_cm" does."""
    for text in texts:
        found = {word.lstrip("0123456789") for word in words(text)} - {"in"}
        if any(_NAMES.get(word, "m") != "m" or word in _OTHERS for word in found):
            return text
    return None
