"""Where a run's files go. A clone opens on the paper, so there all else lies one folder down."""

import os
from dataclasses import dataclass
from pathlib import Path

from .._places import NOTEBOOKS, is_checkout
from .sources import is_a_figure

CLOSEST = {"reading": "closest"}  # the one change of parameters whose results are committed


@dataclass(frozen=True)
class Layout:
    """A run's name, the path of its notebook, and its folder in figures/ and data/."""

    run: str
    notebook: str
    subfolder: str = ""

    def placed(self, saved: dict[str, bytes]) -> dict[str, bytes]:
        """The files that a notebook saved, by their paths under `--out`."""
        if not self.subfolder:
            return saved
        placed = {}
        for name, content in saved.items():
            file = Path(name)
            if file.suffix != ".pdf":  # a clone has PDFs only of the paper's ten
                placed[(file.parent / self.subfolder / file.name).as_posix()] = content
        return placed

    @property
    def tables_link(self) -> str:
        """The folder of the tables, as seen from the executed notebook."""
        tables = Path("data", self.subfolder)
        return Path(os.path.relpath(tables, Path(self.notebook).parent)).as_posix()


def layout_of(source: Path, parameters: dict[str, object], out: Path) -> Layout:
    """The layout for a run of this notebook into this folder."""
    name = source.stem
    folder = source.resolve().parent
    is_ours = folder.is_relative_to(NOTEBOOKS) or folder.is_relative_to(out.resolve() / "notebooks")
    if not (is_ours and is_checkout(out)):
        return Layout(name, f"notebooks/{name}.ipynb")
    if parameters == CLOSEST:
        return Layout(f"closest/{name}", f"runs/closest/{name}.ipynb", "closest")
    if is_a_figure(name):
        return Layout(name, f"notebooks/{name}.ipynb")
    if folder.name == "studies":
        return Layout(name, f"notebooks/studies/{name}.ipynb", "studies")
    return Layout(name, f"notebooks/{name}.ipynb", "studies")
