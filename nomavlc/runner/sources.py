"""Finding notebooks, and reading them and their parameters."""

import ast
import io
import re
from pathlib import Path

import jupytext
from charset_normalizer import from_bytes
from nbformat import NotebookNode

from nomavlc_core.support import checks

from .._places import NOTEBOOKS
from .parameter_values import parse

# papermill's tags, for the cell of defaults and for the cell that overrides them.
DEFAULTS_TAG = "parameters"
OVERRIDES_TAG = "injected-parameters"


def our_notebooks() -> dict[str, Path]:
    """Their sources, by name. On a memory stick, macOS puts a hidden file beside each file."""
    sources = [*NOTEBOOKS.glob("[!.]*.py"), *NOTEBOOKS.glob("studies/[!.]*.py")]
    return {source.stem: source for source in sorted(sources)}


def is_a_figure(name: str) -> bool:
    """Whether the notebook of this name draws one of the paper's ten figures."""
    return name.startswith("fig")


def find_notebooks(names: list[str]) -> list[Path]:
    """The files at these paths, or ours with these names or beginnings; by default, the figures."""
    ours = our_notebooks()
    if not names:
        return [source for name, source in ours.items() if is_a_figure(name)]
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
    if len(matches) > 1:
        raise ValueError(f"the notebook {beginning!r} could be any of {', '.join(matches)}")
    return checks.choice("the notebook", matches[0] if matches else beginning, names)


def read_notebook(source: Path) -> NotebookNode:
    """An .ipynb or a jupytext script, also as editors on Windows save it."""
    text = from_bytes(source.read_bytes(), threshold=1, cp_isolation=["utf_8", "utf_16"]).best()
    if text is None:
        raise ValueError(f"{source} is not a readable notebook (save it as UTF-8)")
    try:
        stream = io.StringIO(str(text), newline=None)
        notebook = jupytext.read(stream, fmt={"extension": source.suffix})
    except Exception as error:  # a file that is no notebook fails in many ways
        raise ValueError(f"{source} is not a readable notebook ({error})") from None
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata.setdefault("kernelspec", kernel)
    return notebook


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


def defaults_of(source: Path) -> dict[str, object]:
    """The values in a notebook's parameters cell; None for one that is computed."""
    try:
        codes = assignments(read_notebook(source), DEFAULTS_TAG)
    except SyntaxError as error:
        raise ValueError(f"{source}: the parameters cell is not Python ({error})") from None
    return {name: plain_value(code, otherwise=None) for name, code in codes.items()}


def cells_tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    """The cells that have this tag."""
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def assignments(notebook: NotebookNode, tag: str) -> dict[str, str]:
    """The code that is assigned to each name in the cells with this tag."""
    code = "\n".join(cell.source for cell in cells_tagged(notebook, tag))
    without_magics = re.sub(r"(?m)^[%!].*", "", code)
    codes = {}
    for statement in ast.parse(without_magics).body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name), *_], value=value):
                codes[name] = ast.unparse(value)
            case ast.AnnAssign(target=ast.Name(id=name), value=optional):
                codes[name] = ast.unparse(optional) if optional else "None"
    return codes


def plain_value(code: str, otherwise: object) -> object:
    """The value of a literal; for any other expression, `otherwise`."""
    try:
        return ast.literal_eval(code)
    except ValueError:
        return otherwise
