"""Putting a run's files in place without destroying anything that a person wrote."""

import contextlib
import hashlib
import itertools
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .._places import is_checkout, write_whole

STAMP = "nomavlc_cells"  # in a notebook's metadata: the digest of its cells when we wrote it


def cells_digest(notebook: NotebookNode) -> str:
    """What a person can edit in a notebook, outputs aside."""
    cells = [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in notebook.cells]
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()[:16]


def publish_notebook(notebook: NotebookNode, target: Path, aside: Path, source: Path) -> Path:
    """Write to `target`. If that holds an edit which would be lost, write beside `aside`."""
    digest = cells_digest(notebook)
    for path in itertools.chain([target], _numbered(aside)):
        is_source = path.exists() and path.samefile(source)
        if not path.exists() or _may_replace(path, digest, is_source):
            break
    # Only a copy gets the stamp. A notebook that is its own source stays the person's.
    notebook.metadata.pop(STAMP, None)
    notebook.metadata.update({} if is_source else {STAMP: digest})
    if is_checkout(path.parent.parent) and path.exists() and _differs_only_in_times(notebook, path):
        path.touch()  # so that a rebuild leaves a clone clean
        return path
    _write(path, (nbformat.writes(notebook) + "\n").encode())
    if path != target and target != aside:
        print(f"  {target} has edits of its own, so it was left alone. Give its path to run it.")
    return path


def _differs_only_in_times(notebook: NotebookNode, path: Path) -> bool:
    both = nbformat.from_dict(notebook), nbformat.read(path, as_version=4)
    for cell in (cell for each in both for cell in each.cells):
        if "nbval-ignore-output" in cell.metadata.get("tags", ()):
            cell.outputs = []
    return both[0] == both[1]


def _may_replace(path: Path, digest: str, is_source: bool) -> bool:
    try:
        present = nbformat.read(path, as_version=4)
    except Exception:  # whatever it is, we did not write it
        return False
    unedited = None if is_source else present.metadata.get(STAMP)
    return cells_digest(present) in (digest, unedited)


def publish_files(staged: Path, out: Path, owner: str) -> list[Path]:
    """Move figures and tables into `out`. A file there that we did not write is kept in runs/."""
    ledger, written = out / "runs" / ".written" / f"{owner}.json", {}
    with contextlib.suppress(OSError, ValueError, TypeError):
        written = dict(json.loads(ledger.read_bytes()))
    targets = []
    for file in sorted(path for path in staged.rglob("*") if path.is_file()):
        name, content = file.relative_to(staged).as_posix(), file.read_bytes()
        target, digest = out / name, hashlib.sha256(content).hexdigest()
        present = hashlib.sha256(target.read_bytes()).hexdigest() if target.exists() else digest
        if present not in (digest, written.get(name)):
            kept = next(p for p in _numbered(out / "runs" / "replaced" / name) if not p.exists())
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(target, kept)
            print(f"  The former {target} is kept as {kept}")
        _write(target, content)
        written[name] = digest
        targets.append(target)
    if targets:
        _write(ledger, json.dumps(written).encode())
    return targets


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    for number in itertools.count(2):
        yield path.with_stem(f"{path.stem}-{number}")


def _write(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    write_whole(target, content)
