"""Pickling a user's function whole, for a cache's key or a Dask worker.

cloudpickle takes along a function's code, its closure and the globals that it reads, but gives
what lives in an importable module only by name. So each module of the user's goes by value too.
"""

import contextlib
import dis
import functools
import importlib.util
import io
import os
import pickle
import sys
import sysconfig
import threading
from inspect import CO_NEWLOCALS
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import joblib

PACKAGES = "nomavlc_core", "nomavlc"
_registry_lock = threading.Lock()  # cloudpickle has one registry for all threads


def pickled(thing: object) -> bytes:
    """`thing` with all the user's code that it reaches, or else a `PicklingError`."""
    return _Whole().dumps(thing)


def fingerprint(thing: object) -> str:
    """A hash of the same, and of when the libraries that it calls were installed."""
    pickler = _Placeless()
    return joblib.hash([pickler.dumps(thing), sorted(map(os.path.getmtime, pickler.library_files))])


class _Whole(cloudpickle.Pickler):
    def __init__(self) -> None:
        self.file = io.BytesIO()
        self.library_files: set[str] = set()
        self.registered = contextlib.ExitStack()
        super().__init__(self.file)

    def dumps(self, thing: object) -> bytes:
        with _registry_lock, self.registered:
            try:
                self.dump(thing)
            except Exception as error:  # what cannot be pickled fails in many ways
                raise pickle.PicklingError(f"your code cannot be pickled: {error}") from None
        return self.file.getvalue()

    def reducer_override(self, thing: Any) -> Any:
        if hasattr(type(thing), "cache_info"):  # functools.cache would give only its name
            return functools.cache, (thing.__wrapped__,)
        if isinstance(thing, CodeType):
            _check_imports(thing)
        elif isinstance(thing, ModuleType):
            self._meet(thing.__name__)
        elif isinstance(thing, FunctionType | type):
            self._meet(thing.__module__)
        return super().reducer_override(thing)

    def _meet(self, name: str) -> None:
        if name not in sys.modules or name in cloudpickle.list_registry_pickle_by_value():
            return
        module = sys.modules[name]
        file = getattr(module, "__file__", None)
        if not _is_library(name, file):
            cloudpickle.register_pickle_by_value(module)
            self.registered.callback(cloudpickle.unregister_pickle_by_value, module)
        elif file and name.partition(".")[0] not in PACKAGES:
            self.library_files.add(file)


class _Placeless(_Whole):
    """Without what differs from one process or one run of a cell to the next."""

    def persistent_id(self, thing: object) -> object:
        if hasattr(type(thing), "cache_clear"):  # what it remembers may be of an earlier global
            thing.cache_clear()  # type: ignore[attr-defined]
        if isinstance(thing, CodeType) and thing.co_filename:
            _check_lookups(thing)
            return [thing.replace(co_filename="", co_firstlineno=1)]
        if type(thing) in (set, frozenset):
            return type(thing), sorted(thing, key=repr)  # type: ignore[call-overload]
        return thing.encode() if type(thing) is str else None  # pickle tells equal strings apart


def _check_imports(code: CodeType) -> None:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            name = instruction.argval.partition(".")[0]
            spec = importlib.util.find_spec(name) if name else None
            if spec is None or not _is_library(name, spec.origin if spec.has_location else None):
                raise ValueError(
                    f"{code.co_name} imports {name!r} as it runs; import it beforehand"
                )


def _check_lookups(code: CodeType) -> None:
    """cloudpickle misses a global that is named in a string, or read in the body of a class."""
    names = set(code.co_names)
    texts = [constant for constant in code.co_consts if isinstance(constant, str)]
    has_query = "query" in names and any("@" in text for text in texts)
    is_class_body = not code.co_flags & CO_NEWLOCALS
    uses_a_lookup = names & {"globals", "eval", "exec", "import_module"}
    if has_query or is_class_body or uses_a_lookup or names >= {"sys", "modules"}:
        raise ValueError(f"{code.co_name} looks up variables by their names as it runs")


def _is_library(name: str, file: str | None) -> bool:
    package = name.partition(".")[0]
    if package in PACKAGES or file is None:
        return package in PACKAGES or package in sys.stdlib_module_names
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return is_installed or Path(file).is_relative_to(sysconfig.get_path("stdlib"))
