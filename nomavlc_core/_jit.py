"""How kernels are compiled, and kept on disk where that is possible and safe."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, serialize

from . import _sources

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No fastmath: fused operations round differently between processors, and a search amplifies that.
# No runtime (_nrt): kernels never allocate, and counting array references would dominate a move.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_FOLDERS: set[Path] = set()


class _SealedFile(caching.IndexDataCacheFile):
    """Machine code with a checksum, because running damaged code could crash or mislead."""

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps(data)
        super().save(key, (content, key, hashlib.sha256(content).digest()))

    def load(self, key: Any) -> Any:
        content, saved_key, checksum = super().load(key) or (b"", None, None)
        is_intact = saved_key == key and hashlib.sha256(content).digest() == checksum
        return pickle.loads(content) if is_intact else None


class _Cache(caching.FunctionCache):
    """numba's cache, as a convenience only: any failure just means compiling again."""

    def __init__(self, function: Callable) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _SealedFile
        _FOLDERS.add(Path(self.cache_path))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context) if _sources.unchanged() else None
        except Exception:  # a damaged pickle fails in many ways
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            if _sources.unchanged():
                super().save_overload(signature, compiled)


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # numba names its cache file after the function and overlooks edits to callees in other files.
    function.__qualname__ += f"_{_sources.DIGEST}"
    compiled = numba.njit(**_OPTIONS | options)(function)
    with contextlib.suppress(RuntimeError, OSError):  # no folder can be written
        compiled._cache = _Cache(function)
    return cast(_Function, compiled)


def clear_outdated_kernels() -> int:
    """Delete the machine code of other versions of the sources. Returns the bytes freed."""
    freed = 0
    for file in (file for folder in _FOLDERS for file in folder.glob("*.nb[ci]")):
        if _sources.DIGEST not in file.name:
            with contextlib.suppress(OSError):
                size = file.stat().st_size
                file.unlink()
                freed += size
    return freed


def drawing_kernel(function: _Function) -> _Function:
    """A kernel that takes a Generator, which numba never releases without its runtime."""
    return kernel(function, _nrt=True)


def inlined(function: _Function) -> _Function:
    """Compile a function into the kernels that call it."""
    return cast(_Function, numba.njit(forceinline=True, **_OPTIONS)(function))


# Casting an index to this spares numba's test for a negative one, which shows in hot loops.
unsigned: Any = np.uint64
