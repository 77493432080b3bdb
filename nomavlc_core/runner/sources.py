"""Finding notebooks, and fitting command-line values to their parameters."""

import ast
import contextlib
import re
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode

from .. import _checks
from .._places import NOTEBOOKS

# A beginning that named one notebook before these came, such as "real", still names it.
_LATECOMERS = ("method", "readings", "real_link")


def find_notebooks(names: list[str]) -> list[Path]:
    """The files at these paths, or ours with these names or beginnings; by default, the figures."""
    known = {path.stem: path for path in sorted(NOTEBOOKS.glob("*.py"))}
    found = [] if names else [path for name, path in known.items() if name.startswith("fig")]
    for given in names:
        path = Path(given).expanduser()
        if path.suffix or path.name != given:
            if not path.is_file():
                hint = f"; to run ours, give just its name, {path.stem}" * (path.stem in known)
                raise ValueError(f"there is no notebook at {given}{hint}")
            found.append(path)
            continue
        matches = [stem for stem in known if given and stem.startswith(given)]
        matches = [stem for stem in matches if stem not in _LATECOMERS] or matches
        if len(matches) > 1 and given not in known:
            raise ValueError(f"the notebook {given!r} could be any of {', '.join(matches)}")
        found.append(known[_checks.choice("the notebook", matches[0] if matches else given, known)])
    found = list(dict.fromkeys(found))
    if len({path.stem for path in found}) < len(found):
        raise ValueError("two of the notebooks have one name, and would write the same files")
    return found


def read_notebook(source: Path) -> NotebookNode:
    """An .ipynb or a jupytext script."""
    try:
        notebook = jupytext.read(source)
    except Exception as error:  # a file that is no notebook fails in many ways
        raise ValueError(f"{source} is not a readable notebook ({error})") from None
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata.setdefault("kernelspec", kernel)
    return notebook


def defaults_of(source: Path, tag: str = "parameters") -> dict[str, Any]:
    """The assignments in a notebook's parameters cell; None for one that is not a plain value."""
    defaults: dict[str, Any] = {}
    for cell in read_notebook(source).cells:
        if tag in cell.metadata.get("tags", ()):
            try:
                lines = ast.parse(re.sub(r"(?m)^[%!].*", "", cell.source)).body
            except SyntaxError as error:
                raise ValueError(f"{source}: the {tag} cell is not Python ({error})") from None
            for line in lines:
                target = getattr(line, "targets", [getattr(line, "target", None)])[0]
                if isinstance(line, ast.Assign | ast.AnnAssign) and isinstance(target, ast.Name):
                    defaults[target.id] = None
                    with contextlib.suppress(ValueError):
                        defaults[target.id] = ast.literal_eval(line.value)  # type: ignore[arg-type]
    return defaults


def route_parameters(sources: list[Path], given: dict[str, str]) -> dict[Path, dict[str, Any]]:
    """For each notebook, the given parameters that it has. One that none has is an error."""
    defaults = {source: defaults_of(source) for source in sources}
    known = sorted(set().union(*defaults.values()))
    for name in given:
        _checks.choice("a parameter of these notebooks", name, known)
    return {
        # A notebook that was written by a run with -p keeps those values.
        source: (defaults_of(source, "injected-parameters") if given.keys() & own else {})
        | {name: parse(name, given[name], own[name]) for name in given if name in own}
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
        return [parse(name, item, next(iter(default), None)) for item in items if item]
    value = _literal(text)
    if name == "power_dbm" and isinstance(value, list | tuple):
        return list(value)  # one for each LED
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
