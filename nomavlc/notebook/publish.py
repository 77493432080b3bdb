"""Putting a run's files in place, so that no earlier result is lost or mixed with them.

Runs take turns under a lock. Each gathers all that it will change in runs/.publishing, and only
then moves it into place. If it is killed while moving, the next run finishes the move.
"""

import contextlib
import errno
import hashlib
import json
import os
import shutil
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from filelock import FileLock

from .._places import ordinary_file, write_whole

BY_HAND = "runs/lab"
_RECORDS = "runs/.written"
_PENDING = "runs/.publishing"
_UNKNOWN = "# The parameters are unknown: these files were edited, or came from elsewhere."

Parameters = dict[str, object]


@dataclass
class Record:
    """A run: the digest of its inputs, and by path the digest and the parameters of each file."""

    inputs: str = ""
    files: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)


def publish(
    out: Path,
    run: str,
    contents: dict[str, bytes],
    parameters: dict[str, Parameters],
    inputs: str = "",
) -> Path | None:
    """Write these files under `out`, in place of all that the last run of this name wrote.

    `run` is a notebook's name, after a folder if that notebook has several sets of results.
    `parameters` says what made each file. Returns the folder in which the earlier results are
    kept, if they differ.
    """
    new = Record(inputs)
    read = []
    for name, content in contents.items():
        new.files[name] = digest(content)
        new.parameters[name] = as_lines(parameters[name])
        read += files_among(parameters[name].values())

    with _lock(out):
        _move_pending(out)
        last = last_record(out, run)
        present = {name: file_digest(out / name) for name in last.files | new.files}
        changed = {name: contents[name] for name in contents if present[name] != new.files[name]}
        dropped = _left_over(out, last, new, read)
        earlier = {name: present[name] for name in [*new.files, *dropped] if present[name]}

        kept = None
        if dropped or earlier.keys() & changed.keys():
            kept = _next_folder(out, Path(run).name)
            changed |= _copies(out, earlier, kept)
        if new != last:
            changed[f"{_RECORDS}/{run}.json"] = json.dumps(asdict(new)).encode()
        try:
            _gather(out, changed, dropped)
        finally:
            _move_pending(out)
    return out / kept if kept else None


def finish_publishing(out: Path) -> None:
    """Finish what a killed run had begun."""
    if (out / _PENDING).exists():
        with _lock(out):
            _move_pending(out)


def last_record(out: Path, run: str) -> Record:
    """An empty record if there is none that can be read."""
    return _read_record(out / _RECORDS / f"{run}.json")


def contents_of(folder: Path) -> dict[str, bytes]:
    """Every file below a folder, by its path from there."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def as_lines(parameters: Parameters) -> str:
    """A line for each parameter, as in a notebook."""
    return "\n".join(f"{name} = {value!r}" for name, value in parameters.items())


def digest(content: bytes) -> str:
    """The same for a text whatever its line ends, which git changes on Windows."""
    is_text = b"\0" not in content
    if is_text:
        content = content.replace(b"\r\n", b"\n")
    return hashlib.sha256(content).hexdigest()


def file_digest(file: Path) -> str:
    """Empty if there is no such file."""
    return digest(file.read_bytes()) if file.is_file() else ""


def files_among(values: Iterable[object]) -> list[Path]:
    """The files whose paths are among these values of parameters."""
    paths = [os.path.expanduser(value) for value in values if isinstance(value, str | Path)]
    return [Path(path).resolve() for path in paths if os.path.isfile(path)]


def _lock(out: Path) -> FileLock:
    (out / _RECORDS).mkdir(parents=True, exist_ok=True)
    return FileLock(out / _RECORDS / "lock")


def _read_record(file: Path) -> Record:
    try:
        return Record(**json.loads(file.read_bytes()))
    except (OSError, ValueError, TypeError):
        return Record()


def _all_records(out: Path) -> list[Record]:
    return [_read_record(file) for file in (out / _RECORDS).rglob("*.json")]


def _left_over(out: Path, last: Record, new: Record, read: list[Path]) -> list[str]:
    """The last run's files that the new one does not write, and that nothing else needs."""
    others = [record for record in _all_records(out) if record != last]
    left_over = []
    for name in sorted(last.files.keys() - new.files.keys()):
        file = out / name
        is_anothers = any(record.files.get(name) == file_digest(file) for record in others)
        may_be_input = file.suffix == ".ipynb" or file.resolve() in read
        if file.is_file() and not is_anothers and not may_be_input:
            left_over.append(name)
    return left_over


def _next_folder(out: Path, notebook: str) -> str:
    parent = f"runs/replaced/{notebook}"
    numbers = [int(each.name) for each in (out / parent).glob("*") if each.name.isdecimal()]
    return f"{parent}/{max(numbers, default=0) + 1}"


def _copies(out: Path, digests: dict[str, str], folder: str) -> dict[str, bytes]:
    """The contents of a folder that keeps these files, and says which parameters made each."""
    made_by = {}
    for record in _all_records(out):  # another notebook may have written a file
        for name, parameters in record.parameters.items():
            made_by[name, record.files[name]] = parameters

    copies = {}
    names_by_parameters = defaultdict(list)
    for name, its_digest in digests.items():
        short_name = name.removeprefix(f"{BY_HAND}/")
        copies[f"{folder}/{short_name}"] = (out / name).read_bytes()
        names_by_parameters[made_by.get((name, its_digest), _UNKNOWN)].append(short_name)
    notes = [f"# {', '.join(names)}\n{lines}\n" for lines, names in names_by_parameters.items()]
    return copies | {f"{folder}/parameters.txt": "\n".join(notes).encode()}


def _gather(out: Path, contents: dict[str, bytes], dropped: list[str]) -> None:
    for name in [*contents, *dropped]:
        _check_replaceable(out / name)
    (out / _PENDING).mkdir()
    for name, content in contents.items():
        waiting = out / _PENDING / "files" / name
        waiting.parent.mkdir(parents=True, exist_ok=True)
        waiting.write_bytes(content)
        with contextlib.suppress(OSError):  # the file may be new, or on a disk without permissions
            shutil.copymode(out / name, waiting)
    write_whole(out / _PENDING / "dropped.json", json.dumps(dropped).encode())


def _check_replaceable(file: Path) -> None:
    real = ordinary_file(file)
    folder = next(parent for parent in real.parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise PermissionError(errno.EACCES, "No file can be written in", str(folder))
    try:
        if real.exists():
            real.replace(real)  # Windows refuses this while a program holds the file
    except PermissionError:
        advice = "Close it if another program has it open, and run again."
        raise PermissionError(f"{file} cannot be replaced, so nothing was. {advice}") from None


def _move_pending(out: Path) -> None:
    """dropped.json is written last, so a folder that lacks it is unfinished, and just goes."""
    pending = out / _PENDING
    if (pending / "dropped.json").exists():
        for name in json.loads((pending / "dropped.json").read_bytes()):
            (out / name).unlink(missing_ok=True)
        for waiting in sorted((pending / "files").rglob("*")):
            if waiting.is_file():
                target = ordinary_file(out / waiting.relative_to(pending / "files"))
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(waiting, target)
        (pending / "dropped.json").unlink()
    shutil.rmtree(pending, ignore_errors=True)
