"""The decorators that compile our loops with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, overload, register_jitable

from . import numba_hooks
from .sources import digest_of

_Function = TypeVar("_Function", bound=Callable[..., object])

# No fastmath: fused operations round differently between processors, and a search amplifies that.
# A wrapper for callers in C would be a second copy of each function, to compile for nothing.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_WITHOUT_ALLOCATION = _OPTIONS | numba_hooks.without_reference_counts()
digests_in_use: set[str] = set()


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk. It may not make arrays."""
    return _compiled_and_kept(function, _WITHOUT_ALLOCATION)


def allocating_kernel(function: _Function) -> _Function:
    """A kernel that makes arrays or takes a Generator, both of which need numba's runtime."""
    return _compiled_and_kept(function, _OPTIONS)


def inlined(function: _Function) -> _Function:
    """Compile a function into the kernels that call it. Called from Python, it is plain Python.

    It counts no references, so it must not return an array to an `allocating_kernel`, which would
    free that array once too often.
    """
    return cast(_Function, register_jitable(forceinline=True, **_WITHOUT_ALLOCATION)(function))


def compilable(function: _Function) -> _Function:
    """Like `inlined`, for a function that makes or returns arrays."""
    return cast(_Function, register_jitable(**_OPTIONS)(function))


def _compiled_and_kept(function: _Function, options: dict[str, Any]) -> _Function:
    # numba names its cache file after the function and overlooks edits to callees in other files.
    packages = "nomavlc_core", function.__module__.partition(".")[0]
    digest = digest_of(*packages)
    digests_in_use.add(digest)
    function.__qualname__ += f"_{digest}"
    dispatcher = numba.njit(**options)(function)
    numba_hooks.keep_on_disk(dispatcher, function, packages)
    return cast(_Function, dispatcher)


# Casting an index to `unsigned` spares numba's test for a negative one, which shows in hot loops.
# numba makes a float of a sum of signed and unsigned, so the other terms need the cast too.
unsigned: Callable[[Any], Any] = np.uint64
signed: Callable[[Any], Any] = np.int64


def lowest_bit(bits: np.uint64) -> np.uint64:
    """The place of the lowest set bit. Compiled, it is the one instruction below."""
    lowest_alone = int(bits) & -int(bits)
    return np.uint64(lowest_alone.bit_length() - 1)


@intrinsic
def _count_trailing_zeros(typing_context, bits):  # type: ignore[no-untyped-def]
    def generate(context, builder, signature, arguments):  # type: ignore[no-untyped-def]
        zero_is_undefined = context.get_constant(numba.types.boolean, False)
        return builder.cttz(arguments[0], zero_is_undefined)

    return bits(bits), generate


@overload(lowest_bit, inline="always")
def _compiled_lowest_bit(bits):  # type: ignore[no-untyped-def]
    return lambda bits: _count_trailing_zeros(bits)
