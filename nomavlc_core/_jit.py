"""How kernels are compiled, and the digest of the sources that results depend on."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PRESENTATION = {"examples", "files", "notebooks", "report", "runner"}


def _source_digest() -> str:
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("[!.]*.py")):
        if name.split("/")[0] not in _PRESENTATION and "/." not in f"/{name}":
            digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


SOURCE_DIGEST = _source_digest()

# No fastmath: fused operations round differently between processors, and a search amplifies that.
# No runtime (_nrt): kernels never allocate, and counting array references would dominate a move.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # numba names its cache file after the function and overlooks edits to callees in other files.
    function.__qualname__ += f"_{SOURCE_DIGEST}"
    return cast(_Function, numba.njit(cache=True, **_OPTIONS | options)(function))


def drawing_kernel(function: _Function) -> _Function:
    """A kernel that takes a Generator, which numba never releases without its runtime."""
    return kernel(function, _nrt=True)


def inlined(function: _Function) -> _Function:
    """Compile a function into the kernels that call it."""
    return cast(_Function, numba.njit(forceinline=True, **_OPTIONS)(function))


# Casting an index to this spares numba's test for a negative one, which shows in hot loops.
unsigned: Any = np.uint64
