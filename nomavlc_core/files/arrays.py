"""The variables of NumPy and MATLAB files. Nothing is ever unpickled."""

import contextlib
import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .table import MAX_CELLS

# By dotted name: a real array, a text, or the reason why the variable cannot be used.
Variables = dict[str, "np.ndarray | str | Unusable"]

_MAX_BYTES = 8 * MAX_CELLS + 1_000


class Unusable(Exception):
    """Stands for a variable that is no matrix, and says what it is."""


_TOO_LARGE = Unusable(f"too large: past the size limit of {MAX_CELLS:,} cells")


def array_format(file: Path) -> tuple[str, Callable] | None:
    """The kind of a .npy, .npz or binary .mat file, and its reader; None for any other file."""
    with open(file, "rb") as stream:
        head = stream.read(128)
    if head.startswith(b"\x93NUMPY") or file.suffix.lower() == ".npy":
        return ".npy", _npy
    if head.startswith(b"PK") and _holds_arrays(file):
        return ".npz", _npz
    if head.startswith(b"MATLAB 7.3"):
        return ".mat", _mat_hdf5
    if head[126:] in (b"IM", b"MI") or (file.suffix.lower() == ".mat" and b"\0\0\0" in head):
        return ".mat", _mat
    return None


def read_variables(file: Path) -> Variables | None:
    """The variables of a file that has an `array_format`; None for any other."""
    if (found := array_format(file)) is None:
        return None
    kind, read = found
    try:
        with warnings.catch_warnings(action="ignore"):
            return dict(read(file))
    except Exception as error:  # a damaged file fails in many ways
        raise ValueError(f"{file} is a damaged {kind} file ({error})") from None


def _holds_arrays(file: Path) -> bool:
    with contextlib.suppress(Exception), zipfile.ZipFile(file) as archive:
        return any(name.endswith(".npy") for name in archive.namelist())
    return file.suffix.lower() == ".npz"


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A variable, or each field of a struct."""
    if hasattr(value, "toarray"):  # sparse
        value = _TOO_LARGE if math.prod(value.shape) > MAX_CELLS else value.toarray()
    if isinstance(value, Unusable | str):
        yield name, value
    elif type(value).__name__ in ("MatlabOpaque", "MatlabObject", "MatlabFunction"):
        yield _matlab_object(name, value)
    elif value.dtype.names:
        for field in value.dtype.names:
            parts, dotted = value[field], f"{name}.{field}".lstrip(".")
            if parts.dtype.kind == "O" and parts.size == 1:
                parts = parts.item()
            elif parts.dtype.kind == "O" and all(part.size == 1 for part in parts.flat):
                parts = np.array([part.item() for part in parts.flat])  # users(i).x
            yield from _flattened(dotted, parts)
    elif value.dtype.kind == "U" and value.size == 1:
        yield name, str(value.item())
    elif value.dtype.kind in "iuf":
        yield name, _TOO_LARGE if value.size > MAX_CELLS else value
    else:
        kinds = {"c": "complex, not real", "O": "a cell array", "b": "logical", "U": "text"}
        yield name, Unusable(kinds.get(value.dtype.kind, f"of the type {value.dtype}"))


def _matlab_object(name: str, value: Any) -> tuple[str, Unusable]:
    if type(value).__name__ != "MatlabOpaque":
        return name, _object("object")
    texts = [t.decode() if isinstance(t, bytes) else t for t in value.flat[0].item()[:-1]]
    return (texts[0] if name == "None" else name), _object(texts[-1])


def _object(kind: str) -> Unusable:
    advice = "; export it with writetable, or save table2array of it" if "table" in kind else ""
    return Unusable(f"a MATLAB {kind}{advice}")


def _array(stream: Any) -> Any:
    version = np.lib.format.read_magic(stream)
    read = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        return Unusable("pickled objects, which are never loaded")
    if math.prod(shape) * dtype.itemsize > _MAX_BYTES:
        return _TOO_LARGE
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def _npy(file: Path) -> Iterator[tuple[str, Any]]:
    with open(file, "rb") as stream:
        yield from _flattened("", _array(stream))


def _npz(file: Path) -> Iterator[tuple[str, Any]]:
    with zipfile.ZipFile(file) as archive:
        for member, fits in _within_budget({m: m.file_size for m in archive.infolist()}):
            with archive.open(member) as stream:
                value = _array(stream) if fits else _TOO_LARGE
            yield from _flattened(member.filename.removesuffix(".npy"), value)


def _within_budget(sizes: dict[Any, int]) -> Iterator[tuple[Any, bool]]:
    """Whether each variable may be unpacked: the smallest first, up to twice the limit for one."""
    total = 0
    for key in sorted(sizes, key=sizes.__getitem__):
        total += sizes[key]
        yield key, sizes[key] <= _MAX_BYTES and total <= 2 * _MAX_BYTES


def _mat(file: Path) -> Iterator[tuple[str, Any]]:
    """Versions 4 to 7, one variable at a time, since an object beside a matrix may not load."""
    from scipy.io import loadmat, matlab  # slow to import

    with open(file, "rb") as stream:
        if matlab.matfile_version(stream)[0] == 0:
            parts = [("", io.BytesIO(file.read_bytes()))]
        else:
            parts = matlab.varmats_from_mat(stream)
    sizes = {part: _unpacked_bytes(part[1].getvalue()) for part in parts}
    for (name, part), fits in _within_budget(sizes):
        for key, value in (loadmat(part) if fits else {name: _TOO_LARGE}).items():
            if not key.startswith("__"):
                yield from _flattened(key, value)


def _unpacked_bytes(part: bytes) -> int:
    """The size that a variable's own tag gives, which a compressed one hides."""
    order: Any = "little" if part[126:128] == b"IM" else "big"
    if part[126:128] not in (b"IM", b"MI") or int.from_bytes(part[128:132], order) != 15:
        return len(part)
    return int.from_bytes(zlib.decompressobj().decompress(part[136:], 8)[4:], order)


def _mat_hdf5(file: Path) -> Iterator[tuple[str, Any]]:
    """Version 7.3. pymatreader decodes it; HDF5's own index gives sizes, shapes and classes."""
    import h5py
    import pymatreader

    def leaves(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
        for key, node in group.items():
            if isinstance(node, h5py.Group) and "MATLAB_sparse" not in node.attrs:
                if _class_of(node) == "struct":
                    yield from leaves(node, f"{prefix}{key}.")
                elif not key.startswith("#"):
                    yield prefix + key, node
            else:
                yield prefix + key, node

    def size(node: Any) -> int:
        return sum(map(size, node.values())) if isinstance(node, h5py.Group) else node.nbytes

    with h5py.File(file) as index:
        for top, fits in _within_budget({key: size(index[key]) for key in index}):
            nodes = dict(leaves({top: index[top]}, ""))
            plain = [name for name in nodes if _class_of(nodes[name]).startswith(_PLAIN_CLASSES)]
            skipped = [name.rpartition(".")[2] for name in nodes if name not in plain]
            read = pymatreader.read_mat(file, [top], skipped) if fits and plain else {}
            for name, node in nodes.items():
                value: Any = read if name in plain else _object(_class_of(node) or "struct array")
                for key in name.split(".") if fits and name in plain else ():
                    value = value[key]
                if isinstance(value, np.ndarray | float | int) and isinstance(node, h5py.Dataset):
                    is_empty = "MATLAB_empty" in node.attrs  # and vectors come back squeezed
                    value = np.empty((0, 0)) if is_empty else np.reshape(value, node.shape[::-1])
                yield from _flattened(name, value if fits else _TOO_LARGE)


_PLAIN_CLASSES = ("double", "single", "int", "uint", "char")


def _class_of(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return kind.decode() if isinstance(kind, bytes) else str(kind)
