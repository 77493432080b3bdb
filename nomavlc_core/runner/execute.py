"""Running one notebook in a scratch folder, and publishing its results only if it succeeds."""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any
from unittest import mock

import jupytext
import nbformat
import papermill
from nbformat import NotebookNode

_KEPT = ("tags", "lines_to_next_cell")  # jupytext needs them to give back the same source
_WIDGET = "application/vnd.jupyter.widget-view+json"


class NotebookError(Exception):
    """A notebook stopped; the message says why."""


def run_notebook(
    source: Path, parameters: dict[str, Any], out: Path, settings: dict[str, str]
) -> list[Path]:
    """Execute a notebook in the caller's folder, with `settings` in its environment.

    Returns the files written under `out`.
    """
    notebook = jupytext.read(source)
    metadata = dict(notebook.metadata)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        staged, executed = scratch / "out", scratch / f"{source.stem}.ipynb"
        nbformat.write(notebook, scratch / "input.ipynb")
        _write_kernel(scratch, {"NOMAVLC_OUT": str(staged), **settings})
        try:
            with mock.patch.dict(os.environ, JUPYTER_PATH=str(scratch)):
                notebook = papermill.execute_notebook(
                    scratch / "input.ipynb",
                    executed,
                    parameters,
                    kernel_name="python3",
                    progress_bar=False,
                    request_save_on_cell_execute=False,
                    stderr_file=sys.stderr,
                    log_output=True,
                    shutdown_kernel="immediate",
                )
        except papermill.PapermillExecutionError as error:
            kept = _publish(executed, out / "runs" / "failed" / executed.name)
            raise NotebookError(
                f"{source.stem} failed, and its results were not written.\n"
                f"{error.ename}: {error.evalue}\nThe traceback is in {kept}"
            ) from None
        # papermill returns quietly from a notebook that was interrupted or called sys.exit.
        if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
            raise KeyboardInterrupt
        (staged / "notebooks").mkdir(parents=True)
        text = nbformat.writes(_repeatable(notebook, metadata)) + "\n"
        (staged / "notebooks" / executed.name).write_bytes(text.encode())
        files = sorted(path for path in staged.rglob("*") if path.is_file())
        return [_publish(path, out / path.relative_to(staged)) for path in files]


def _write_kernel(scratch: Path, settings: dict[str, str]) -> None:
    """A kernel on this very interpreter, free of the user's IPython start-up files."""
    environment = {"IPYTHONDIR": str(scratch / "ipython"), **settings}
    launch = ["-m", "ipykernel_launcher", "--log-level=ERROR", "-f", "{connection_file}"]
    kernel = {
        "argv": [sys.executable, *launch],
        "display_name": "Python 3",
        "language": "python",
        "env": {name: value.replace("$", "$$") for name, value in environment.items()},
    }
    (scratch / "kernels" / "python3").mkdir(parents=True)
    (scratch / "kernels" / "python3" / "kernel.json").write_text(json.dumps(kernel))


def _repeatable(notebook: NotebookNode, metadata: dict[str, Any]) -> NotebookNode:
    """The notebook without what differs between runs: times, ids, progress bars and widgets."""
    notebook.metadata = nbformat.from_dict({**metadata, "language_info": {"name": "python"}})
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        cell.metadata = {key: cell.metadata[key] for key in _KEPT if cell.metadata.get(key)}
        if cell.cell_type != "code":
            continue
        outputs: list[NotebookNode] = []
        for output in cell.outputs:
            output.get("data", {}).pop(_WIDGET, None)
            if output.get("name") == "stdout" and outputs and outputs[-1].get("name") == "stdout":
                outputs[-1].text += output.text
            elif output.get("name") != "stderr":
                outputs.append(output)
        cell.outputs = outputs
    return notebook


def _publish(file: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    unfinished = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    shutil.copyfile(file, unfinished)
    return unfinished.replace(target)
