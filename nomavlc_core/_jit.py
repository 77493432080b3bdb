"""How kernels are compiled, and kept on disk where that is possible and safe."""

import contextlib
import functools
import hashlib
import logging
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, serialize
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import overload, register_jitable

from . import _quick_compiler, _sources

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No fastmath: fused operations round differently between processors, and a search amplifies that.
# No runtime (_nrt): kernels never allocate, and counting array references would dominate a move.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_OPTIONS |= _quick_compiler.OPTIONS
_FOLDERS: set[Path] = set()
loads: list[Any] = []  # an entry for each kernel that this process has had to load or compile


class _SealedFile(caching.IndexDataCacheFile):
    """Machine code with a checksum, because running damaged code could crash or mislead."""

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps(data)
        super().save(key, (content, key, hashlib.sha256(content).digest()))

    def load(self, key: Any) -> Any:
        content, saved_key, checksum = super().load(key) or (b"", None, None)
        is_intact = saved_key == key and hashlib.sha256(content).digest() == checksum
        return pickle.loads(content) if is_intact else None


@functools.cache
def _announce(afterwards: str) -> None:
    """Say once why nothing seems to happen."""
    message = "nomavlc compiles each solver on first use, which takes some seconds, %s."
    logging.getLogger("nomavlc").warning(message, afterwards)


class _NoCache(caching.NullCache):
    def load_overload(self, signature: Any, context: Any) -> None:
        loads.append(signature)
        _announce("but has no folder to keep it in; NUMBA_CACHE_DIR can name one")


class _Cache(caching.FunctionCache):
    """numba's cache, as a convenience only: any failure just means compiling again."""

    def __init__(self, function: Callable) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _SealedFile
        _FOLDERS.add(Path(self.cache_path))

    def load_overload(self, signature: Any, context: Any) -> Any:
        loads.append(signature)
        try:
            if _sources.unchanged() and (found := super().load_overload(signature, context)):
                return found
        except Exception:  # a damaged pickle fails in many ways
            with contextlib.suppress(OSError):
                self.flush()
        return _announce("and keeps it for next time")

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            if _sources.unchanged():
                super().save_overload(signature, compiled)


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # numba names its cache file after the function and overlooks edits to callees in other files.
    function.__qualname__ += f"_{_sources.DIGEST}"
    compiled = numba.njit(**_OPTIONS | options)(function)
    compiled._cache = _NoCache()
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


def allocating_kernel(function: _Function) -> _Function:
    """A kernel that makes arrays or takes a Generator, both of which need numba's runtime."""
    return kernel(function, _nrt=True)


def inlined(function: _Function) -> _Function:
    """Compile a function into the kernels that call it. Called from Python, it is plain Python."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def plain(function: _Function) -> _Function:
    """Ordinary numba, compiled afresh in each process, so that it can take other functions."""
    return cast(_Function, numba.njit(nogil=True, error_model="numpy")(function))


def lowest_bit(bits: Any) -> Any:
    """The place of the lowest set bit; one instruction when compiled."""
    return np.uint64((int(bits) & -int(bits)).bit_length() - 1)


overload(lowest_bit, inline="always")(lambda bits: lambda bits: trailing_zeros(bits))  # type: ignore


# Casting an index to this spares numba's test for a negative one, which shows in hot loops.
unsigned: Any = np.uint64
signed: Any = np.int64
