"""One run of a notebook: whether it is needed, and what becomes of its results."""

import contextlib
import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import joblib
from nbformat import NotebookNode

from nomavlc_core.support.sources import digest_of

from .._places import CHECKOUT, EXAMPLES, NOTEBOOKS, RESULTS, is_checkout
from ..notebook.publish import contents_of, file_digest, files_among, last_record, publish
from . import edits
from .execute import execute
from .layout import layout_of
from .sources import DEFAULTS_TAG, OVERRIDES_TAG, assignments, plain_value, read_notebook


class NotebookError(Exception):
    """A notebook stopped; the message says why."""


@dataclass
class Run:
    """A notebook, the parameters that are changed, and the folder for its results."""

    source: Path
    changes: dict[str, object]
    out: Path

    def __post_init__(self) -> None:
        self.layout = layout_of(self.source, self.changes, self.out)
        self.is_ours = self.source.resolve().is_relative_to(NOTEBOOKS)

    def is_stale(self) -> bool:
        """Whether an input changed since the last good run, or a result was edited or deleted."""
        record = last_record(self.out, self.layout.run)
        if record.inputs != self._inputs_digest(self._parameters(read_notebook(self.source))):
            return True
        return any(file_digest(self.out / name) != each for name, each in record.files.items())

    def perform(self, settings: dict[str, str]) -> None:
        """Execute the notebook in the caller's folder, and publish its results if it succeeds."""
        name = self.source.stem
        print(f"{name} ...", flush=True)
        started = time.monotonic()
        notebook = read_notebook(self.source)
        parameters = self._parameters(notebook)
        inputs = self._inputs_digest(parameters)  # before it runs, so that an edit meanwhile counts

        # Windows cannot delete a file that the dying kernel or a virus scanner still has open.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            draft = Path(scratch, "out")
            settings = settings | self._own_settings(draft)
            executed, failure = execute(notebook, self.changes, Path(scratch), settings)
            contents = self.layout.placed(contents_of(draft))
        if failure:
            cause = failure.replace(f"{draft}{os.sep}", "")
            raise NotebookError(f"{cause}\n{self._keep_failed(executed, parameters)}")

        contents |= self._stored(executed)
        made_by = dict.fromkeys(contents, parameters)
        kept = publish(self.out, self.layout.run, contents, made_by, inputs)
        lines = [f"  The earlier results are kept in {kept}"] if kept else []
        lines += [f"  {name} took {time.monotonic() - started:.0f} s, and wrote:"]
        lines += [f"    {self.out / file}" for file in contents]
        print("\n".join(lines), flush=True)  # in one piece, since another notebook may be reporting

    def _parameters(self, notebook: NotebookNode) -> dict[str, object]:
        """All of them, with the code in place of a value that is computed."""
        codes = assignments(notebook, DEFAULTS_TAG) | assignments(notebook, OVERRIDES_TAG)
        values = {name: plain_value(code, otherwise=code) for name, code in codes.items()}
        return values | self.changes

    def _inputs_digest(self, parameters: dict[str, object]) -> str:
        files = [self.source, *files_among(parameters.values()), *sorted(EXAMPLES.glob("[!.]*"))]
        files += [RESULTS / "readings.csv", RESULTS / "readings_sizes.csv"]
        if CHECKOUT:
            files += [CHECKOUT / "requirements.lock", CHECKOUT / "pyproject.toml"]
        digests = [digest_of("nomavlc_core", "nomavlc"), *map(file_digest, files)]
        return joblib.hash(repr((digests, parameters)))

    def _own_settings(self, draft: Path) -> dict[str, str]:
        settings = {"NOMAVLC_OUT": str(draft), "NOMAVLC_TABLES_LINK": self.layout.tables_link}
        if not self.is_ours:  # it may import the modules beside it
            folders = [str(self.source.resolve().parent), os.environ.get("PYTHONPATH")]
            settings["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
        return settings

    def _stored(self, executed: NotebookNode) -> dict[str, bytes]:
        """The executed notebook, by its path under `out`."""
        place = self.layout.notebook
        file = self.out / place
        if not edits.may_replace(file, executed, self.source):
            print(f"  {file} has edits of its own, so it was left alone. They were not run.")
            place = f"runs/notebooks/{file.name}"
        elif is_checkout(self.out) and edits.differs_only_in_times(executed, file):
            return {place: file.read_bytes()}  # so that a rebuild leaves a clone clean
        return {place: edits.content_for(self.out / place, executed, self.source)}

    def _keep_failed(self, executed: NotebookNode, parameters: dict[str, object]) -> str:
        """Write a notebook that failed into runs/failed/, and return the words that say so."""
        name = self.source.stem
        message = f"{name} failed, and its results were not written."
        place = f"runs/failed/{name}.ipynb"
        with contextlib.suppress(OSError):  # the failure matters more than its copy
            content = edits.content_for(self.out / place, executed, self.source)
            publish(self.out, f"{name}.failed", {place: content}, {place: parameters})
            message += "\nThe notebook, as far as it ran and with any traceback, is in "
            message += str(self.out / place)
        return message
