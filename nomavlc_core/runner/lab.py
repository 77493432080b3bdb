"""`nomavlc lab`: an editable copy of the notebooks, opened in JupyterLab."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from .._places import DOCS, EXAMPLES, NOTEBOOKS, is_checkout
from .sources import read_notebook


def copy_notebooks(folder: Path) -> None:
    """Add the notebooks, the manual and the examples that `folder` lacks. Nothing is replaced."""
    (folder / "notebooks").mkdir(parents=True, exist_ok=True)
    for source in NOTEBOOKS.glob("*.py"):
        target = folder / "notebooks" / f"{source.stem}.ipynb"
        if not target.exists() and not target.with_suffix(".py").exists():
            notebook = read_notebook(source)
            notebook.metadata.pop("jupytext", None)  # one file to edit, not a pair
            nbformat.write(notebook, target)
    for files, into in (DOCS.glob("*.md"), "docs"), (EXAMPLES.glob("*.csv"), "data/examples"):
        (folder / into).mkdir(parents=True, exist_ok=True)
        for file in files:
            if not (folder / into / file.name).exists():
                shutil.copyfile(file, folder / into / file.name)


def open_lab(folder: Path, flags: list[str]) -> None:
    """Copy the notebooks, and serve them until Ctrl-C. `flags` go to JupyterLab."""
    folder = folder.expanduser()
    if not is_checkout(folder):
        copy_notebooks(folder)
        print(f"Your copy of the notebooks is in {folder / 'notebooks'}", flush=True)
    if importlib.util.find_spec("jupyterlab") is None:
        raise ValueError("JupyterLab is not installed; run `pip install jupyterlab` and try again")
    start = "--LabApp.default_url=/lab/tree/notebooks/method.ipynb"
    command = [sys.executable, "-m", "jupyterlab", "--allow-root", start, *flags]
    kernels = {"JUPYTER_PATH": os.path.join(sys.prefix, "share", "jupyter")}  # this interpreter's
    os.chdir(folder)
    if os.name == "posix":  # become the server, so that Ctrl-C and kill reach it
        os.execve(sys.executable, command, os.environ | kernels)
    sys.exit(subprocess.call(command, env=os.environ | kernels))
