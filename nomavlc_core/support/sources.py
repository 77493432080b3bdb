"""The one digest of source code, by which every cache tells what it was made from."""

import hashlib
import sys
from pathlib import Path
from typing import NamedTuple


class _Snapshot(NamedTuple):
    digest: str
    stamps: dict[Path, tuple[int, int]]


def digest_of(*packages: str) -> str:
    """A short digest of these imported packages' files, as they were when first asked about."""
    digests = [_snapshot(package).digest for package in packages]
    return hashlib.sha256(repr(digests).encode()).hexdigest()[:16]


def are_unchanged(*packages: str) -> bool:
    """Whether no file was written since then. Otherwise any mix of versions may be loaded.

    An edit that was undone counts too, since `%autoreload` may have loaded the edited file.
    """
    for package in packages:
        for file, stamp in _snapshot(package).stamps.items():
            if not file.exists() or _stamp(file) != stamp:
                return False
    return True


def _snapshot(package: str) -> _Snapshot:
    # Kept in `sys`, since a reload of this module would take edited files for the loaded ones.
    snapshots = vars(sys).setdefault("_nomavlc_sources", {})
    if package not in snapshots:
        snapshots[package] = _read(Path(str(sys.modules[package].__file__)).parent)
    return snapshots[package]


def _read(folder: Path) -> _Snapshot:
    """Only folders with an __init__.py count, so a wheel and a clone have the same digest."""
    digest = hashlib.sha256()
    stamps = {}
    for file in sorted(folder.rglob("[!.]*"), key=Path.as_posix):
        if file.suffix in (".py", ".mplstyle") and file.with_name("__init__.py").exists():
            stamps[file] = _stamp(file)
            digest.update(file.relative_to(folder).as_posix().encode())
            digest.update(file.read_text("utf-8").encode())  # as text, for Windows' line ends
    return _Snapshot(digest.hexdigest(), stamps)


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_mtime_ns, status.st_size
