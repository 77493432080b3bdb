"""Finished work on disk: a folder for each job, and a file for each block of its results.

A file is named after a checksum of its contents and is renamed into place whole. So a killed run
leaves nothing half-written, damage shows, and two runs that write one name write the same bytes.
"""

import contextlib
import hashlib
import json
import os
import pickle
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from nomavlc_core.support.sources import are_unchanged

from .._places import write_whole
from .cache_keys import describe, versions
from .users_code import PACKAGES, fingerprint


def load(folder: Path) -> Iterator[list]:
    """Each stored realization with its rows. Damaged files are deleted."""
    for path in sorted(folder.glob("*.rows")):
        with contextlib.suppress(OSError):  # another run may have just deleted it
            content = path.read_bytes()
            if path == _file_for(folder, content):
                yield from json.loads(content)
            else:
                path.unlink()


def store(folder: Path, drops: list) -> None:
    """Add a block, unless the sources changed while it was computed."""
    if not are_unchanged(*PACKAGES):
        return
    content = json.dumps(drops).encode()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(_file_for(folder, content), content)
    except OSError as error:  # the results are worth more than their copy
        warnings.warn(f"results are not cached in {folder.parent}: {error.strerror}", stacklevel=1)


def _file_for(folder: Path, content: bytes) -> Path:
    return folder / f"{hashlib.sha256(folder.name.encode() + content).hexdigest()[:32]}.rows"


def folders_of(
    cache: str | os.PathLike | None, jobs: Sequence[object], users_key: str | None
) -> dict[int, Path]:
    """By its number, a folder for each job. One with a user's code in it needs that user's key."""
    if cache is None:
        return {}
    if not isinstance(cache, str | os.PathLike) or not str(cache):
        raise TypeError(f"cache must be a folder's path or None, got {cache!r}")
    folder = Path(cache).expanduser()
    if any(os.path.isfile(path) for path in (folder, *folder.parents)):
        raise ValueError(f"cache={str(cache)!r} cannot be a folder: a file is in the way")
    loaded = versions()
    if loaded["nomavlc"] == "edited":
        message = "nomavlc was edited after it was imported, so the cache is not used"
        warnings.warn(f"{message}; restart Python to use it again", stacklevel=3)
        return {}
    fingerprints: dict[int, str] = {}  # by identity, since most points share their functions

    def describe_users(thing: object) -> tuple:
        if id(thing) not in fingerprints:
            fingerprints[id(thing)] = fingerprint(thing)
        return users_key, fingerprints[id(thing)]

    folders = {}
    for number, job in enumerate(jobs):
        try:
            key = repr([loaded, describe(job, describe_users if users_key else None)])
            folders[number] = folder / hashlib.sha256(key.encode()).hexdigest()[:32]
        except pickle.PicklingError as error:
            if users_key:
                warnings.warn(f"{error}. The points that use it are not cached", stacklevel=3)
    return folders


def clear(cache: Path) -> int:
    """Delete our files in a cache folder, and nothing else there. Returns the bytes freed."""
    freed = 0
    for folder in cache.glob("[0-9a-f]" * 32 + "/"):
        for file in folder.glob("[0-9a-f]" * 32 + ".*"):
            if file.suffix in (".rows", ".json", ".tmp"):
                freed += file.stat().st_size
                file.unlink()
        with contextlib.suppress(OSError):  # it has something else in it
            folder.rmdir()
    return freed
