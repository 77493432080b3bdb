"""A digest of an object that changes when the user's code behind it does.

Pickle names a function and stops there. This follows the user's functions, classes and modules
into their code, defaults, closures and globals. Installed libraries count by name and version.
"""

import dis
import functools
import hashlib
import importlib
import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARY_FOLDERS = [
    Path(folder).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
        str(Path(__file__).parents[1]),
    )
]


def fingerprint(thing: Any) -> str:
    """The digest. Raises if some part of `thing` cannot be pickled."""
    stream = io.BytesIO()
    _Describer(stream).dump(thing)
    return hashlib.sha256(stream.getvalue()).hexdigest()[:32]


class _Describer(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=5)
        self.fast = True  # equal values give equal bytes, whether or not they are one object
        self._seen: dict[int, int] = {}

    def reducer_override(self, thing: Any) -> Any:
        if thing is tuple:
            return NotImplemented
        parts = self._parts(thing)
        return NotImplemented if parts is None else (tuple, (parts,))

    def _parts(self, thing: Any) -> list | None:
        if isinstance(thing, CodeType):
            constants = [_in_order(constant) for constant in thing.co_consts]
            return [thing.co_code, constants, thing.co_names, thing.co_varnames]
        if isinstance(thing, staticmethod | classmethod):
            return [thing.__func__]
        if isinstance(thing, property):
            return [thing.fget]
        if isinstance(thing, ModuleType) and _is_library_module(thing.__name__):
            return [thing.__name__, str(vars(thing).get("__version__"))]
        if isinstance(thing, FunctionType) and _is_library_file(thing.__code__.co_filename):
            # A library's decorator keeps the user's function in its closure.
            wrapped = [cell.cell_contents for cell in thing.__closure__ or ()]
            return [thing.__module__, thing.__qualname__, list(filter(_is_plain, wrapped))]
        if isinstance(thing, type) and _is_library_module(thing.__module__):
            return None
        if not isinstance(thing, ModuleType | FunctionType | type):
            inner = getattr(thing, "__wrapped__", None) if callable(thing) else None
            return None if inner is None else [type(thing).__name__, inner]  # numba, lru_cache
        if id(thing) in self._seen:
            return [self._seen[id(thing)]]
        self._seen[id(thing)] = len(self._seen)
        if isinstance(thing, FunctionType):
            return _function_parts(thing)
        return [getattr(thing, "__bases__", ()), _members(thing)]


def _function_parts(function: FunctionType) -> list:
    used = {}
    for step in _instructions(function.__code__):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            used[step.argval] = function.__globals__[step.argval]
        elif step.opname == "IMPORT_NAME":
            used[f"import {step.argval}"] = importlib.import_module(step.argval)
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = function.__defaults__, function.__kwdefaults__
    return [function.__code__, defaults, closure, used, vars(function)]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _members(owner: ModuleType | type) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(owner).items()
        if name in ("__call__", "__getitem__") or not (name.startswith("__") or name == "_abc_impl")
    }


def _in_order(constant: Any) -> Any:
    return sorted(constant, key=repr) if isinstance(constant, frozenset) else constant


def _is_plain(value: Any) -> bool:
    return callable(value) or isinstance(value, int | float | str | tuple)


def _is_library_module(name: str) -> bool:
    if name.partition(".")[0] in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(name), "__file__", None)
    return file is not None and _is_library_file(file)


@functools.cache
def _is_library_file(file: str) -> bool:
    inside = Path(file).resolve().is_relative_to
    return file.startswith("<frozen") or any(map(inside, _LIBRARY_FOLDERS))
