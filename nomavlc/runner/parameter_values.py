"""From the text after `-p NAME` to a Python value, of the kind that its default has."""

import ast
import csv
import math
import re

_WORDS = {"true": True, "false": False, "none": None, "null": None, "inf": math.inf}


def parse(name: str, text: str, default: object) -> object:
    """The value that `text` spells. Commas make a list.

    >>> parse("size", "8,6", default=(5, 5))
    (8, 6)
    >>> parse("power_dbm", "-10,0", default=35.0)
    [-10, 0]
    """
    # A path may look like anything, and a default of None cannot say that one is wanted.
    is_path = default is None and name.endswith("_file")
    if is_path or isinstance(default, str):
        return text
    if default is None and _is_sentence(text):
        return text
    return _like(default, _value(name, text.strip(), default), name)


def as_python(value: object) -> str:
    """Source code that gives the value back. `repr` would write infinity as an unknown name."""
    return ast.unparse(_WordsAsValues().visit(ast.parse(repr(value))))


class _WordsAsValues(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.Constant:
        return ast.Constant(_WORDS.get(node.id.lower(), node.id))

    def visit_Constant(self, node: ast.Constant) -> ast.Constant:
        if repr(node.value) == "0" and node.end_col_offset != node.col_offset + 1:
            raise ValueError("Python takes the end of 1,000 for a zero")
        return node


def _value(name: str, text: str, default: object) -> object:
    value = _literal_or_text(text)
    if _is_list_of_text(default) and not _is_list_of_text(value):
        return _items(name, text)  # as they are, since 1.10 or none is a label here
    if not text and isinstance(default, list | tuple | set):
        return []
    is_unread_list = value == text and ("," in text or text.startswith("["))
    if is_unread_list:
        return [item if "," in item else _literal_or_text(item) for item in _items(name, text)]
    return value


def _literal_or_text(text: str) -> object:
    """What the text means in Python or JSON, where a bare word is text. Failing that, the text."""
    try:
        tree = ast.parse(f"[{text}]", mode="eval")  # in brackets, a # cannot pass for a comment
        values = ast.literal_eval(_WordsAsValues().visit(tree))
    except (SyntaxError, TypeError, ValueError):
        return text
    if len(values) > 1 or text.endswith(","):
        return values
    return values[0] if values else text


def _is_list_of_text(value: object) -> bool:
    if not value or not isinstance(value, list | tuple | set):
        return False
    return all(isinstance(each, str) for each in value)


def _items(name: str, text: str) -> list[str]:
    """The parts of a list that is not Python, such as x (m),y (m). Quotes protect a comma."""
    inner = text[1:-1] if re.fullmatch(r"\[[^]]*\]|\([^)]*\)", text) else text
    quote = '"' if '"' in text else "'"
    items = next(csv.reader([inner], quotechar=quote, skipinitialspace=True), [])
    for item in items:
        if sum(map(item.count, "([{")) != sum(map(item.count, ")]}")):
            raise ValueError(f"{name} cannot be read from {text!r}: check its brackets and quotes")
    return [item.strip() for item in items if item]


def _is_sentence(text: str) -> bool:
    """Whether it is words with a space after a comma, such as "Room 2, by night"."""
    if ", " not in text or text.lstrip().startswith(("(", "[", "{", "'", '"')):
        return False
    return any(isinstance(_literal_or_text(part.strip()), str) for part in text.split(","))


def _like(default: object, value: object, name: str) -> object:
    """The value as the same kind as the default, or a refusal."""
    if default is None:
        return value
    if isinstance(default, list | tuple | set):
        return type(default)(_items_like(list(default), value, name))
    if isinstance(value, list | tuple) and not isinstance(default, dict):
        # Several values where the default is one, such as a power for each LED.
        return type(value)(_items_like([default], value, name))

    if isinstance(default, str):
        return str(value)
    if _kind(value) != _kind(default):
        raise ValueError(f"{name} must be {_kind(default)}, got {value!r}")
    if type(default) is int and isinstance(value, float) and value.is_integer():
        return int(value)  # such as 1e5
    return value


def _items_like(examples: list[object], value: object, name: str) -> list[object]:
    """The items of a list whose default holds `examples`."""
    items = list(value) if isinstance(value, list | tuple | set) else [value]
    if examples and not items:
        raise ValueError(f"{name} needs at least one value")

    kinds = {_kind(example) for example in examples}
    if kinds == {"a list"} and all(_kind(item) != "a list" for item in items):
        items = [items]  # 1,2 is one point, where the default is a list of points
    if len(kinds) == 1:
        examples = [examples[0]] * len(items)
    elif len(examples) != len(items) or None in examples:
        return items
    return [_like(example, item, name) for example, item in zip(examples, items, strict=True)]


def _kind(value: object) -> str:
    if isinstance(value, bool):
        return "true or false"
    if isinstance(value, int | float):
        return "a number"
    if isinstance(value, list | tuple):
        return "a list"
    return f"a {type(value).__name__}"
