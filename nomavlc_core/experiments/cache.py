"""Finished work on disk: a folder for each key, and a file for each block of results.

A file is named after a checksum of its contents and is renamed into place whole. So a killed run
leaves nothing half-written, damage shows, and two runs that write one name write the same bytes.
"""

import contextlib
import hashlib
import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import _sources
from .._places import write_whole


class UsersOwn(Exception):
    """Raised on meeting a user's function or object, whose behaviour no key can capture."""


def describe(thing: Any, stand_in: Any = None) -> Any:
    """`thing` as nested plain values. What is not ours needs a `stand_in`, given by its owner."""
    if thing is None or type(thing) in (bool, int, float, str):
        return thing
    if isinstance(thing, np.ndarray | np.generic) and not thing.dtype.hasobject:
        return str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).hexdigest()
    if type(thing) in (tuple, list, dict):
        parts = thing.items() if isinstance(thing, dict) else thing
        return [describe(part, stand_in) for part in parts]
    if is_dataclass(thing) and _is_ours(type(thing)):
        parts = [getattr(thing, field.name) for field in fields(thing)]
        return type(thing).__name__, describe(parts, stand_in)
    if _is_ours(thing):
        return thing.__module__, thing.__name__
    if stand_in is None:
        raise UsersOwn
    return describe(stand_in), getattr(thing, "__name__", type(thing).__name__)


def _is_ours(thing: Any) -> bool:
    """Whether it is a class or a plain function of the sources that the digest covers."""
    if isinstance(thing, type):
        package, *inner = thing.__module__.split(".")
    elif hasattr(thing, "__code__") and not getattr(thing, "__closure__", True):
        package, *inner = thing.__globals__.get("__name__", "").split(".")
    else:
        return False
    return package == _sources.PACKAGE.name and _sources.PRESENTATION.isdisjoint(inner[:1])


def has_users_code(thing: Any) -> bool:
    """Whether there is anything in it but plain values and our own settings."""
    try:
        describe(thing)
    except UsersOwn:
        return True
    return False


class Shelf:
    """The stored blocks of one key."""

    def __init__(self, cache: Path, description: Any) -> None:
        key = repr((_sources.DIGEST, np.__version__, description))
        self.folder = cache / hashlib.sha256(key.encode()).hexdigest()[:32]

    def load(self) -> Iterator[bytes]:
        """Each block. Damaged files are deleted."""
        for path in sorted(self.folder.glob("*.rows")):
            with contextlib.suppress(OSError):  # another run may have just deleted it
                content = path.read_bytes()
                if path.name == self._name(content):
                    yield content
                else:
                    path.unlink()

    def store(self, content: bytes) -> None:
        """Add a block, unless the sources changed while it was computed."""
        if not _sources.unchanged():
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_whole(self.folder / self._name(content), content)
        except OSError as error:  # the results are worth more than their copy
            message = f"results are not cached in {self.folder.parent}: {error.strerror}"
            warnings.warn(message, stacklevel=1)

    def _name(self, content: bytes) -> str:
        return hashlib.sha256(self.folder.name.encode() + content).hexdigest()[:32] + ".rows"


def open_shelves(cache: str | os.PathLike | None, keys: list[tuple[Any, Any]]) -> dict[int, Shelf]:
    """By its place, a shelf for each (thing, stand-in) that can be cached."""
    if cache is None:
        return {}
    if not isinstance(cache, str | os.PathLike) or not str(cache):
        raise TypeError(f"cache must be a folder's path or None, got {cache!r}")
    folder = Path(cache).expanduser()
    if any(map(os.path.isfile, (folder, *folder.parents))):
        raise ValueError(f"cache={str(cache)!r} cannot be a folder: a file is in the way")
    if not _sources.unchanged():
        warnings.warn(
            "nomavlc_core was edited after it was imported, so the cache is not used; "
            "restart Python to use it again",
            stacklevel=3,
        )
        return {}
    shelves = {}
    for number, (thing, stand_in) in enumerate(keys):
        with contextlib.suppress(UsersOwn):
            shelves[number] = Shelf(folder, describe(thing, stand_in))
    return shelves


def clear(cache: Path) -> int:
    """Delete the shelves in a folder, and nothing else there. Returns the bytes freed."""
    freed = 0
    for folder in cache.glob("*/"):
        if re.fullmatch("[0-9a-f]{32}", folder.name):
            for file in folder.glob("*"):
                if re.fullmatch(r"[0-9a-f]{32}\.(rows|json|tmp)", file.name):
                    freed += file.stat().st_size
                    file.unlink()
            with contextlib.suppress(OSError):
                folder.rmdir()
    return freed
