"""Finding notebooks, and setting their parameters."""

import ast
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from nomavlc_core.support import checks

from .._notebook_files import DEFAULTS_TAG, assigned, cells_tagged, defaults_of, statements
from .._places import NOTEBOOKS
from .parameter_values import as_python, parse

# A beginning such as "real" names one of these only if it fits no other notebook.
_SECOND_CHOICES = ("method", "readings", "real_link", "recipes")
_OVERRIDES_TAG = "injected-parameters"  # papermill's, for the cell that overrides the defaults


def find_notebooks(names: list[str]) -> list[Path]:
    """The files at these paths, or ours with these names or beginnings; by default, the figures."""
    ours = {path.stem: path for path in sorted(NOTEBOOKS.rglob("*.py"))}
    if not names:
        return [path for name, path in ours.items() if name.startswith("fig")]
    found = list(dict.fromkeys(_find_notebook(name, ours) for name in names))
    # Windows and macOS take Room.csv and room.csv for one file.
    if len({path.stem.casefold() for path in found}) < len(found):
        raise ValueError("two of the notebooks have one name, and would write the same files")
    return found


def _find_notebook(given: str, ours: dict[str, Path]) -> Path:
    path = Path(given).expanduser()
    is_bare_name = path.name == given and not path.suffix
    if is_bare_name:
        return ours[_full_name(given, list(ours))]
    if path.is_file():
        return path
    message = f"there is no notebook at {given}"
    if path.stem in ours:
        message += f"; to run ours, give just its name, {path.stem}"
    raise ValueError(message)


def _full_name(beginning: str, names: list[str]) -> str:
    if beginning in names:
        return beginning
    matches = [name for name in names if beginning and name.startswith(beginning)]
    matches = [name for name in matches if name not in _SECOND_CHOICES] or matches
    if len(matches) > 1:
        raise ValueError(f"the notebook {beginning!r} could be any of {', '.join(matches)}")
    return checks.choice("the notebook", matches[0] if matches else beginning, names)


def route_parameters(sources: list[Path], given: dict[str, str]) -> dict[Path, dict[str, object]]:
    """For each notebook, the given parameters that it has. One that none has is an error."""
    defaults = {source: defaults_of(source) for source in sources}
    known = sorted(set().union(*defaults.values()))
    for name in given:
        checks.choice("a parameter of these notebooks", name, known)
    routed = {}
    for source, own in defaults.items():
        routed[source] = {
            name: parse(name, given[name], own[name]) for name in given if name in own
        }
    return routed


def set_parameters(notebook: NotebookNode, parameters: dict[str, object]) -> None:
    """Assign the parameters in a cell after the defaults. papermill would write a tuple as text.

    A notebook that was written by a run with -p has such a cell, and keeps its other values.
    """
    if not parameters:
        return
    if not cells_tagged(notebook, _OVERRIDES_TAG):
        nbformat.v4.upgrade(notebook)  # an older file has no room for the new cell's id
        last_defaults = cells_tagged(notebook, DEFAULTS_TAG)[-1]
        new_cell = nbformat.v4.new_code_cell(metadata={"tags": [_OVERRIDES_TAG]})
        notebook.cells.insert(notebook.cells.index(last_defaults) + 1, new_cell)
    cell = cells_tagged(notebook, _OVERRIDES_TAG)[-1]
    lines = ["# Parameters"]
    for statement in statements(cell):
        if assigned(statement).keys().isdisjoint(parameters):
            lines.append(ast.unparse(statement))
    lines += [f"{name} = {as_python(value)}" for name, value in parameters.items()]
    cell.source = "\n".join(lines)
