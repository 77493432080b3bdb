"""`nomavlc lab`: an editable copy of the notebooks, opened in JupyterLab."""

import importlib.util
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import nbformat

from .._places import DOCS, EXAMPLES, NOTEBOOKS, PACKAGES, is_checkout
from ..notebook.one_run import number_cells
from .sources import our_notebooks, read_notebook

START_NOTEBOOK = "notebooks/00_start.ipynb"
_LINK = re.compile(r"!?\[(?P<text>[^\]]*)\]\((?!http|#)(?P<file>[^)#]+)[^)]*\)")
_IMAGE = re.compile(r'<img src="[^"]*"[^>]* alt="(?P<text>[^"]*)">')


def copy_notebooks(folder: Path) -> None:
    """Add the notebooks, the manual and the examples that `folder` lacks. Nothing is replaced."""
    for file in EXAMPLES.glob("*.csv"):
        _write_if_missing(folder / "data" / "examples" / file.name, file.read_bytes())
    # The manual links to the code. The copy is in source/, so that Python never imports it.
    for package in PACKAGES:
        for file in package.rglob("*.py"):
            if not file.is_relative_to(NOTEBOOKS) and not file.is_relative_to(DOCS):
                copy = folder / "source" / file.relative_to(package.parent)
                _write_if_missing(copy, file.read_bytes())

    pages = {folder / "docs" / file.name: file for file in DOCS.glob("[!.]*.md")}
    notebooks = {
        folder / "notebooks" / file.relative_to(NOTEBOOKS).with_suffix(".ipynb"): file
        for file in our_notebooks().values()
    }
    to_be_written = {os.path.abspath(target) for target in [*pages, *notebooks]}
    for target, source in pages.items():
        text = _with_live_links(source.read_text("utf-8"), target.parent, to_be_written)
        _write_if_missing(target, text.encode())
    for target, source in notebooks.items():
        if target.with_suffix(".py").exists():
            continue
        notebook = read_notebook(source)
        number_cells(notebook)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = _with_live_links(cell.source, target.parent, to_be_written)
        _write_if_missing(target, nbformat.writes(notebook).encode())


def _with_live_links(text: str, folder: Path, to_be_written: set[str]) -> str:
    """Markdown in which a link to what only a clone has, such as a figure, is plain text."""

    def keep_if_live(link: re.Match) -> str:
        target = os.path.abspath(folder / link["file"])
        return link[0] if target in to_be_written or os.path.exists(target) else link["text"]

    text = re.sub(r"(\]\((\.\./)+)nomavlc", r"\1source/nomavlc", text)
    return _IMAGE.sub(r"\g<text>", _LINK.sub(keep_if_live, text))


def _write_if_missing(target: Path, content: bytes) -> None:
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)


def open_lab(folder: Path, flags: list[str]) -> None:
    """Copy the notebooks, and serve them until Ctrl-C. `flags` go to JupyterLab."""
    if not is_checkout(folder):
        copy_notebooks(folder)
        print(f"Your copy of the notebooks is in {folder / 'notebooks'}", flush=True)
    if importlib.util.find_spec("jupyterlab") is None:
        raise ValueError("JupyterLab is not installed; run `pip install jupyterlab` and try again")
    start = f"--LabApp.default_url=/lab/tree/{START_NOTEBOOK}"
    command = [sys.executable, "-m", "jupyterlab", "--allow-root", start, *flags]
    # Our own kernel comes first, and the user's others stay on offer.
    kernel_folders = [str(Path(sys.prefix, "share", "jupyter"))]
    if os.environ.get("JUPYTER_PATH"):
        kernel_folders.append(os.environ["JUPYTER_PATH"])
    environment = os.environ | {"JUPYTER_PATH": os.pathsep.join(kernel_folders)}
    os.chdir(folder)
    if os.name == "posix" and hasattr(os, "execve"):
        os.execve(sys.executable, command, environment)  # so that Ctrl-C and kill reach the server
    # The console sends Ctrl-C to the server too, which needs time to stop its kernels.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command, env=environment))
