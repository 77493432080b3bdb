"""Finding notebooks, and fitting command-line values to their parameters."""

import ast
import contextlib
from pathlib import Path
from typing import Any

import jupytext

from .. import _checks
from .._places import NOTEBOOKS


def find_notebooks(names: list[str]) -> list[Path]:
    """The sources with these names, or unique beginnings of names; by default, the figures."""
    known = {path.stem: path for path in sorted(NOTEBOOKS.glob("*.py"))}
    found = [] if names else [path for name, path in known.items() if name.startswith("fig")]
    for given in names:
        name = Path(given).stem
        matches = [stem for stem in known if name and stem.startswith(name)]
        if len(matches) > 1 and name not in known:
            raise ValueError(f"the notebook {given!r} could be any of {', '.join(matches)}")
        found.append(known[_checks.choice("the notebook", matches[0] if matches else given, known)])
    return list(dict.fromkeys(found))


def defaults_of(source: Path) -> dict[str, Any]:
    """The plain assignments in a notebook's parameters cell."""
    defaults = {}
    for cell in jupytext.read(source).cells:
        if "parameters" in cell.metadata.get("tags", ()):
            for line in ast.parse(cell.source).body:
                if not (isinstance(line, ast.Assign) and isinstance(line.targets[0], ast.Name)):
                    raise ValueError(f"{source.name}: parameters must be plain assignments")
                defaults[line.targets[0].id] = ast.literal_eval(line.value)
    return defaults


def route_parameters(sources: list[Path], given: dict[str, str]) -> dict[Path, dict[str, Any]]:
    """For each notebook, the given parameters that it has. One that none has is an error."""
    defaults = {source: defaults_of(source) for source in sources}
    known = sorted(set().union(*defaults.values()))
    for name in given:
        _checks.choice("a parameter of these notebooks", name, known)
    return {
        source: {name: parse(name, given[name], own[name]) for name in given if name in own}
        for source, own in defaults.items()
    }


def parse(name: str, text: str, default: Any) -> Any:
    """The value that `text` spells, of the same kind as the parameter's default."""
    if name.endswith("_file") or isinstance(default, str):
        return text
    if isinstance(default, list):
        items = [item.strip(" '\"") for item in text.strip().strip("[]()").split(",")]
        if not any(items):
            raise ValueError(f"{name} needs at least one value, got {text!r}")
        return [parse(name, item, default[0]) for item in items if item]
    value = _literal(text)
    if isinstance(default, bool) and not isinstance(value, bool):
        raise ValueError(f"{name} must be true or false, got {text!r}")
    if type(default) in (int, float) and type(value) not in (int, float):
        raise ValueError(f"{name} must be a number, got {text!r}")
    if type(default) is int and isinstance(value, float) and value.is_integer():
        return int(value)  # such as 1e5
    return value


def _literal(text: str) -> Any:
    words = {"true": True, "false": False, "none": None}
    with contextlib.suppress(ValueError, SyntaxError):
        return words[text.lower()] if text.lower() in words else ast.literal_eval(text.strip())
    return text
