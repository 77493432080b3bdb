"""For a notebook that is run by hand: publishes what each cell saved, and links to it.

The notebook writes into a folder of its own, so that no other kernel can overwrite its files.
"""

import atexit
import copy
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote

from IPython import get_ipython
from IPython.core.interactiveshell import ExecutionResult
from IPython.display import display

from .one_run import watcher_of
from .publish import BY_HAND, Parameters, contents_of, publish


class SavedFiles:
    """One run's files. They are written in `draft`, and published in runs/lab under `root`."""

    def __init__(self, root: Path, notebook: str) -> None:
        self.draft = Path(tempfile.mkdtemp(prefix="nomavlc-"))
        self._root = root
        self._notebook = notebook
        self._published: dict[Path, tuple[int, int]] = {}
        self._asked_with: dict[Path, Parameters] = {}
        self._parameters: dict[str, Parameters] = {}
        atexit.register(shutil.rmtree, self.draft, ignore_errors=True)
        shell = get_ipython()
        if shell:
            shell.events.register("post_run_cell", self._end_cell)
        else:
            atexit.register(self.publish)
        self._watcher = watcher_of(shell) if hasattr(shell, "kernel") else None
        if self._watcher:
            self._watcher.begin(on_new_parameters=self._empty_draft)

    def _empty_draft(self) -> None:
        shutil.rmtree(self.draft, ignore_errors=True)

    def expect(self, file: Path) -> None:
        """Call this before a file is written, since a loop over rooms may save one twice."""
        if self._watcher:
            self._watcher.check_may_save()
        if file.is_file() and _stamp(file) != self._published.get(file):
            self.publish()
        self._asked_with[file] = _plain_variables()  # a loop will have moved on by the cell's end

    def _end_cell(self, result: ExecutionResult | None) -> None:
        has_failed = result is None or not result.success
        self.publish("Before it stopped, this cell saved" if has_failed else "Saved as")
        self._asked_with.clear()

    def publish(self, opening: str = "Saved as") -> None:
        """Publish all of this run's files if any is new, and say where they are."""
        stamps = {file: _stamp(file) for file in self.draft.rglob("*") if file.is_file()}
        saved = [file for file in sorted(stamps) if stamps[file] != self._published.get(file)]
        if not saved:
            return
        names = [f"{BY_HAND}/{file.relative_to(self.draft).as_posix()}" for file in saved]
        for file, name in zip(saved, names, strict=True):
            self._parameters[name] = self._asked_with.get(file) or _plain_variables()
        contents = {f"{BY_HAND}/{name}": each for name, each in contents_of(self.draft).items()}
        parameters = {name: self._parameters[name] for name in contents}
        kept = publish(self._root, f"lab/{self._notebook}", contents, parameters)
        self._published = stamps
        _say(opening, [self._root / name for name in names])
        if kept:
            _say("The earlier results are kept beside their parameters,", [kept / "parameters.txt"])


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_mtime_ns, status.st_size


def _plain_variables() -> Parameters:
    """The notebook's numbers, texts and lists. A kernel cannot tell which are the parameters."""
    variables = {}
    for name, value in vars(sys.modules["__main__"]).items():
        if not name.startswith("_") and name not in ("In", "Out") and _is_plain(value):
            variables[name] = copy.deepcopy(value)
    return variables


def _is_plain(value: object) -> bool:
    if type(value) is dict:
        return _is_plain(list(value.items()))
    if isinstance(value, list | tuple):
        return len(value) <= 1_000 and all(map(_is_plain, value))
    return isinstance(value, int | float | str | range | Path | None)


def from_here(path: Path) -> str:
    """A path as seen from the current folder, which in JupyterLab is the notebook's."""
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # it is on another drive of Windows
        return path.as_posix()


def _say(opening: str, files: list[Path]) -> None:
    """A sentence that ends in these files, as links where they can be clicked."""
    paths = [from_here(file) for file in files]
    plain = f"{opening} {' and '.join(paths)}"
    markdown = f"{opening} {' and '.join(map(link_to, paths))}."
    if get_ipython():
        display({"text/plain": plain, "text/markdown": markdown}, raw=True)
    else:
        print(plain)


def link_to(path: str) -> str:
    """In Markdown. The text is not set as code, which JupyterLab would not colour as a link."""
    text = re.sub(r"[\\`*_\[\]<]", r"\\\g<0>", path)
    return f"[{text}]({quote(path)})"
