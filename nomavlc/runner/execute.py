"""Executing one notebook with papermill, on this very interpreter."""

import contextlib
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import nbformat
import papermill
from nbformat import NotebookNode
from papermill.translators import PythonTranslator, papermill_translators

from ..notebook.one_run import number_cells
from .parameter_values import as_python
from .sources import DEFAULTS_TAG, OVERRIDES_TAG, assignments, cells_tagged

_KERNEL = "nomavlc"
_WIDGET = "application/vnd.jupyter.widget-view+json"


class _AsWritten(PythonTranslator):
    """Takes each value as code, since papermill would turn a tuple into text."""

    @classmethod
    def translate(cls, val: str) -> str:
        return val


papermill_translators.register(_KERNEL, _AsWritten)


def execute(
    notebook: NotebookNode, parameters: dict[str, object], scratch: Path, settings: dict[str, str]
) -> tuple[NotebookNode, str | None]:
    """The notebook as far as it ran, and why it failed if it did. `settings` is its environment."""
    overrides = {name: as_python(value) for name, value in parameters.items()}
    if overrides:
        overrides = assignments(notebook, OVERRIDES_TAG) | overrides  # those of its last run stay
        _make_room_for_overrides(notebook)
    file = scratch / "executed.ipynb"
    nbformat.write(notebook, file)
    try:
        # papermill raises even for an error that a tag allows, so `_failure` judges.
        with _own_kernel(scratch, settings), contextlib.suppress(papermill.PapermillExecutionError):
            papermill.execute_notebook(
                file,
                file,
                parameters=overrides,
                kernel_name=_KERNEL,
                language="python",
                progress_bar=False,
                stderr_file=sys.stderr,
                shutdown_kernel="immediate",
            )
    except RuntimeError as error:
        if "kernel" not in str(error).lower():
            raise
        return _read(file, notebook), "The kernel died, perhaps for lack of memory"

    executed = _read(file, notebook)
    failure = _failure(executed)
    if not failure:
        _make_repeatable(executed)
    return executed, failure


def _make_room_for_overrides(notebook: NotebookNode) -> None:
    """papermill would put them after the first cell of defaults, and a second would undo them."""
    if not cells_tagged(notebook, OVERRIDES_TAG):
        nbformat.v4.upgrade(notebook)  # an older file has no room for the new cell's id
        place = notebook.cells.index(cells_tagged(notebook, DEFAULTS_TAG)[-1]) + 1
        notebook.cells.insert(place, nbformat.v4.new_code_cell(metadata={"tags": [OVERRIDES_TAG]}))


@contextlib.contextmanager
def _own_kernel(scratch: Path, settings: dict[str, str]) -> Iterator[None]:
    """Offer Jupyter a kernel on this very interpreter, without the user's IPython settings."""
    environment = {"IPYTHONDIR": str(scratch / "ipython"), **settings}
    quiet_exit = ["-W", "ignore:To exit"]  # IPython's advice after sys.exit is for a prompt
    launch = ["-m", "ipykernel_launcher", "--log-level=ERROR", "-f", "{connection_file}"]
    # IPython's own exit() would kill the kernel a moment later, in the middle of some other cell.
    plain_exit = "--IPKernelApp.exec_lines=from sys import exit, exit as quit"
    kernel = {
        "argv": [sys.executable, *quiet_exit, *launch, plain_exit],
        "display_name": "Python 3",
        "language": "python",
        # Jupyter would take a lone $ for the start of a variable.
        "env": {name: value.replace("$", "$$") for name, value in environment.items()},
    }
    folder = scratch / "kernels" / _KERNEL
    folder.mkdir(parents=True)
    (folder / "kernel.json").write_text(json.dumps(kernel), "utf-8")

    former_path = os.environ.get("JUPYTER_PATH", "")
    os.environ["JUPYTER_PATH"] = str(scratch)
    try:
        yield
    finally:
        os.environ["JUPYTER_PATH"] = former_path


def _read(file: Path, source: NotebookNode) -> NotebookNode:
    """With the source's metadata, which names a kernel that the reader has."""
    executed = nbformat.read(file, as_version=4)
    executed.metadata = nbformat.from_dict({**source.metadata, "language_info": {"name": "python"}})
    return executed


def _failure(notebook: NotebookNode) -> str | None:
    for cell in notebook.cells:
        if "raises-exception" in cell.metadata.get("tags", ()):
            continue
        for output in cell.get("outputs", ()):
            if output.output_type == "error":
                is_clean_exit = output.ename == "SystemExit" and output.evalue in ("", "0", "None")
                return None if is_clean_exit else f"{output.ename}: {output.evalue}"
        if cell.metadata.get("papermill", {}).get("exception"):
            return f"Cell {cell.execution_count} failed"
    return None


def _make_repeatable(notebook: NotebookNode) -> None:
    """Remove what differs between runs: times, ids, progress bars and widgets."""
    for banner in cells_tagged(notebook, "papermill-error-cell-tag"):
        notebook.cells.remove(banner)
    number_cells(notebook)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        if cell.cell_type == "code":
            cell.outputs = _repeatable_outputs(cell.outputs)


def _repeatable_outputs(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Without stderr and widgets, and with printed text joined up, since it arrives in pieces."""
    kept: list[NotebookNode] = []
    for output in outputs:
        stream = output.get("name")
        if stream == "stderr":
            continue
        if stream == "stdout" and kept and kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
            continue
        output.get("data", {}).pop(_WIDGET, None)
        kept.append(output)
    return kept
