"""The only code that touches numba's internals. If they have changed, each hook does nothing.

The kernels are then ordinary numba functions, with the same results. They are compiled again in
every process, and the searches are slower.
"""

import contextlib
import functools
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import status
from .sources import are_unchanged

cache_folders: set[Path] = set()  # where this process keeps machine code


def without_reference_counts() -> dict[str, bool]:
    """The option that stops numba counting references to arrays, which would dominate a move."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


def keep_on_disk(kernel: Any, function: Callable, packages: tuple[str, ...]) -> None:
    """Give a kernel a safer cache than `cache=True`, if there is a folder to keep it in."""
    try:
        kernel._cache = _safe_cache_class()(function, packages)
    except (RuntimeError, OSError):
        _announce("but has no folder to keep it in; NUMBA_CACHE_DIR can name one")
    except (ImportError, AttributeError, TypeError):
        _announce("but cannot keep it with this version of numba")


@functools.cache
def _safe_cache_class() -> type:
    from numba.core import caching, serialize

    class ChecksummedFile(caching.IndexDataCacheFile):
        """Machine code with a checksum, because running damaged code could crash or mislead."""

        def save(self, key: object, data: object) -> None:
            content = serialize.dumps(data)
            super().save(key, (content, key, hashlib.sha256(content).digest()))

        def load(self, key: object) -> object:
            saved = super().load(key)
            if saved is None:
                return None
            content, saved_key, checksum = saved
            if saved_key != key or hashlib.sha256(content).digest() != checksum:
                return None
            return pickle.loads(content)

    class SafeCache(caching.FunctionCache):
        """numba's cache as a convenience only: any failure just means compiling again.

        It is not used once a source file has been edited, as the code loaded may then be a mix.
        """

        def __init__(self, function: Callable, packages: tuple[str, ...]) -> None:
            super().__init__(function)
            self.packages = packages
            self._cache_file.__class__ = ChecksummedFile
            cache_folders.add(Path(self.cache_path))

        def load_overload(self, *arguments: object) -> object:
            found = None
            try:
                if are_unchanged(*self.packages):
                    found = super().load_overload(*arguments)
            except Exception:  # a damaged pickle fails in many ways
                with contextlib.suppress(Exception):
                    self.flush()
            if found is None:
                _announce("and keeps it for next time")
            return found

        def save_overload(self, *arguments: object) -> None:
            if are_unchanged(*self.packages):
                with contextlib.suppress(Exception):
                    super().save_overload(*arguments)

    return SafeCache


@functools.cache
def _announce(afterwards: str) -> None:
    """Say, once in a process, why nothing seems to happen."""
    reason = "nomavlc compiles each solver on first use, which can take up to a minute"
    status.tell(f"{reason}, {afterwards}.")
