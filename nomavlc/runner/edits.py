"""Storing an executed notebook without destroying an edit of the one that is there."""

import hashlib
import json
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .sources import read_notebook

# In a notebook's metadata: the digest of its cells when we wrote it. A run's record cannot serve,
# since a notebook is unedited even after JupyterLab saved other outputs, or in a fresh clone.
_CELLS_AS_WRITTEN = "nomavlc_cells"


def may_replace(file: Path, executed: NotebookNode, source: Path) -> bool:
    """Whether the path is free, has the same cells, or holds a copy that nobody has edited."""
    if not file.exists():
        return True
    try:
        present = read_notebook(file)
    except ValueError:  # whatever it is, we did not write it
        return False
    if _cells_digest(present) == _cells_digest(executed):
        return True
    is_unedited = _cells_digest(present) == present.metadata.get(_CELLS_AS_WRITTEN)
    return is_unedited and not file.samefile(source)


def content_for(file: Path, executed: NotebookNode, source: Path) -> bytes:
    """Only a copy is marked as ours. A notebook that is its own source stays the person's."""
    executed.metadata.pop(_CELLS_AS_WRITTEN, None)
    if not (file.exists() and file.samefile(source)):
        executed.metadata[_CELLS_AS_WRITTEN] = _cells_digest(executed)
    return (nbformat.writes(executed) + "\n").encode()


def differs_only_in_times(executed: NotebookNode, file: Path) -> bool:
    """Whether the file holds this notebook, apart from the outputs that nbval ignores."""
    return file.exists() and _without_times(executed) == _without_times(read_notebook(file))


def _without_times(notebook: NotebookNode) -> list[NotebookNode]:
    cells = nbformat.from_dict(notebook.cells)
    for cell in cells:
        if "nbval-ignore-output" in cell.metadata.get("tags", ()):
            cell.outputs = []
    return cells


def _cells_digest(notebook: NotebookNode) -> str:
    """What a person can edit in a notebook, outputs aside."""
    cells = [
        (cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells
    ]
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()[:16]
