"""Finished drops on disk: a folder for each point, a file for each finished task.

A file is named after a checksum of its contents and is renamed into place whole. So a killed run
leaves nothing half-written, damage shows, and two runs that write one name write the same bytes.
"""

import contextlib
import hashlib
import os
import uuid
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._jit import SOURCE_DIGEST
from .fingerprint import fingerprint
from .point import MEASURES, Point, Task, measure


class Shelf:
    """The stored rows of one point."""

    def __init__(self, cache: Path, point: Point) -> None:
        self.point = point
        self.folder = cache / fingerprint((SOURCE_DIGEST, np.__version__, point))

    def load(self) -> Iterator[np.ndarray]:
        """Blocks of rows as `measure` returns them. Damaged and outdated files are deleted."""
        paths = sorted(self.folder.glob("*.rows"))
        for index, rows in enumerate(self._intact(paths)):
            if index == 0 and not self._still_holds(rows[0]):
                for path in paths:
                    path.unlink(missing_ok=True)
                return
            yield rows

    def store(self, rows: np.ndarray) -> None:
        """Add a block of rows."""
        content = rows.astype("<f8").tobytes()
        self.folder.mkdir(parents=True, exist_ok=True)
        unfinished = self.folder / f"{uuid.uuid4().hex}.tmp"
        unfinished.write_bytes(content)
        unfinished.replace(self.folder / self._name(content))

    def _name(self, content: bytes) -> str:
        return hashlib.sha256(self.folder.name.encode() + content).hexdigest()[:32] + ".rows"

    def _intact(self, paths: list[Path]) -> Iterator[np.ndarray]:
        for path in paths:
            with contextlib.suppress(OSError):  # another run may have just deleted it
                content = path.read_bytes()
                if path.name == self._name(content):
                    yield np.frombuffer(content, "<f8").reshape(-1, 1 + len(MEASURES))
                else:
                    path.unlink()

    def _still_holds(self, row: np.ndarray) -> bool:
        """Redo one drop of a user's solver, which may read what no fingerprint sees: a file."""
        if self.point.method.is_built_in:
            return True
        return np.array_equal(measure(Task(0, self.point, [int(row[0])]))[1][0], row)


def open_shelves(cache: str | os.PathLike | None, points: list[Point]) -> dict[int, Shelf]:
    """A shelf for each point that can be cached, by the point's number."""
    if cache is None:
        return {}
    if not isinstance(cache, str | os.PathLike) or not str(cache):
        raise TypeError(f"cache must be a folder's path or None, got {cache!r}")
    folder = Path(cache).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"cache={str(cache)!r} cannot be a folder: {error.strerror}") from None
    shelves = {}
    for number, point in enumerate(points):
        try:
            shelves[number] = Shelf(folder, point)
        except Exception as error:  # a user's objects may raise anything when pickled
            warnings.warn(
                f"the results of solver {point.method.solver!r} are not cached, "
                f"because a change in it could not be noticed ({error})",
                stacklevel=3,
            )
    return shelves
