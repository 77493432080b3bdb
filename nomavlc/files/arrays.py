"""Fills a table from the matrix that is meant in a NumPy or MATLAB file. Nothing is unpickled."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .table import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, Table, check_size, unzipped
from .words import plain

_MAX_DEPTH = 32  # the libraries recurse, and crash Python on what is nested thousands deep
_MAT_ARRAY, _MAT_COMPRESSED = 14, 15
_MAT_CONTAINERS = (1, 2, 3, 4)  # the classes of cells, structs, objects and text
_MATLAB_OBJECT = 0xDD000000  # the first number of what stands for a table or a string


def fill_from_matrix(table: Table, file: Path) -> None:
    options = table.options
    variables = dict(_flattened("", _load(file)))
    matrices = {name: value for name, value in variables.items() if _is_real(value)}
    joined = [] if options.role == "gains" else _join_axes(matrices)
    # A number beside a matrix is a setting, and SciPy gives a logical mask as bytes.
    names = [name for name in matrices if math.prod(matrices[name].shape) > 1] or list(matrices)
    if options.role == "gains":
        names = [name for name in names if matrices[name].dtype != np.uint8]
    if options.variable in matrices:
        names = [options.variable]
    elif options.variable is not None:
        names = [name for name in names if options.variable in name.split(".")]
    names = [name for name in names if options.names_role(name.split(".")[-1])] or names
    if len(names) != 1:
        by_size = sorted(matrices, key=lambda name: -min(matrices[name].shape, default=0))
        raise ValueError(
            f"choose with <variable> among its real matrices, {by_size[:8]}. Logical, complex, "
            "cell and pickled arrays are not read, and a MATLAB table needs writetable"
        )

    name = names[0]
    values = matrices[name]
    table.source += f", variable {name!r}" if name else ""
    if values.ndim != 2 or options.header:
        raise ValueError(f"it must be a matrix without a header; its shape is {values.shape}")
    check_size(math.prod(values.shape), MAX_CELLS, "cells")
    table.cells = values.toarray() if hasattr(values, "toarray") else values
    table.row_numbers = np.arange(1, len(table.cells) + 1)
    table.names = list("xyz")[: values.shape[1]] if name in joined else []
    table.hints.append(name)
    # Variables beside the matrix may describe it, as the titles of a text file do.
    owners = ("", name, name.rpartition(".")[0])
    for key, value in variables.items():
        owner, _, field = key.rpartition(".")
        if owner not in owners or key == name:
            continue
        if value.dtype.kind == "U":
            table.titles.append(f"{key}: {' '.join(value.flat[:9])}")
        elif key in matrices and re.search(r"^(z|scale)\b|height", plain(field)):
            table.titles.append(field)


def _load(file: Path) -> dict[str, Any]:
    content = file.read_bytes()
    if not content.startswith((b"\x93NUMPY", b"PK")):
        return load_mat(file)
    members = unzipped(file) if content.startswith(b"PK") else {"": content}
    unpickled = {name: data for name, data in members.items() if b"'|O'" not in data[:200]}
    return {name[:-4]: np.load(io.BytesIO(data)) for name, data in unpickled.items()}


def load_mat(file: Path) -> dict[str, Any]:
    """The variables of a MATLAB file of any version, if it is safe to unpack."""
    import h5py
    import hdf5storage
    from scipy.sparse import csc_array

    if not h5py.is_hdf5(file):
        _check_mat_5(file.read_bytes())
        return hdf5storage.loadmat(str(file), appendmat=False)
    with h5py.File(file) as root:
        paths: list[str] = []
        root.visit(lambda path: check_size(path.count("/"), _MAX_DEPTH, "levels"))
        root.visit(paths.append)
        n_bytes = sum(getattr(root[path], "nbytes", 0) for path in paths)
        check_size(n_bytes, MAX_UNPACKED_BYTES, "unpacked bytes")
        names = [name for name in root if not name.startswith("#")]
        variables = hdf5storage.loadmat(str(file), appendmat=False, variable_names=names)
        for path in paths:
            if n_rows := root[path].attrs.get("MATLAB_sparse"):  # the library takes it for a struct
                data, rows, starts = (np.ravel(root[path].get(p, [])) for p in ("data", "ir", "jc"))
                matrix = csc_array((data, rows, starts), (int(n_rows), len(starts) - 1))
                matrix.check_format()
                variables[path.replace("/", ".")] = matrix
    return variables


def _check_mat_5(content: bytes) -> None:
    """After a header of 128 bytes, each element has a tag of its type and size, and may nest."""
    order = {b"IM": "<", b"MI": ">"}.get(content[126:128])
    pending = [(memoryview(content)[128:], 0)] if order else []  # version 4 is flat
    n_bytes = 0
    while pending:
        data, depth = pending.pop()
        n_bytes += 200  # about what the library spends on an element
        check_size(n_bytes, MAX_UNPACKED_BYTES, "unpacked bytes")
        check_size(depth, _MAX_DEPTH, "levels")
        if len(data) >= 8:
            kind, size = struct.unpack_from(f"{order}II", data)
            end = 8 if kind > 0xFFFF else 8 + size  # a small element lies within its tag
            padding = 0 if kind == _MAT_COMPRESSED else -end % 8
            pending.append((data[end + padding :], depth))
            if kind == _MAT_ARRAY:
                _check_declared_size(data[8:end], f"{order}u4")
                pending.append((data[8:end], depth + 1))
            elif kind == _MAT_COMPRESSED:
                unpacked = zlib.decompressobj().decompress(data[8:end], MAX_UNPACKED_BYTES)
                n_bytes += len(unpacked)
                pending.append((memoryview(unpacked), depth))


def _check_declared_size(array: memoryview, word: str) -> None:
    """SciPy sets memory aside for a container's whole shape before it reads what is in it."""
    head = np.frombuffer(array, word, count=min(len(array) // 4, 64)).tolist()
    if len(head) < 6:
        return
    _, _, flags, _, _, n_shape_bytes, *rest = head
    if flags & 0xFF in _MAT_CONTAINERS and math.prod(rest[: n_shape_bytes // 4]) > len(array):
        raise ValueError("it is damaged: it declares an array that is too large for its content")


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays in a value. The fields of a struct get dotted names, such as "run.H"."""
    if isinstance(value, dict):
        for key, item in value.items():
            if hasattr(item, "dtype") and not key.startswith("__"):
                yield from _flattened(f"{name}.{key}".lstrip("."), item)
    elif value.dtype.names and "jc" not in value.dtype.names:
        check_size(value.size, MAX_ROWS, "structs")
        for field in value.dtype.names:
            items = [record[field] for record in value.ravel(order="F")]  # MATLAB's order
            if len(items) == 1:
                yield from _flattened(name, {field: items[0]})
            elif all(_is_real(item) and item.size == 1 for item in items):
                yield from _flattened(name, {field: np.array([item.item() for item in items])})
    elif value.dtype == object and value.size <= 3:  # such as {'cm'} or {'y', 'x', 'z'}
        items = [np.ravel(item) for item in value.flat]
        yield name, np.array([text for item in items if item.dtype.kind == "U" for text in item])
    else:
        yield name, value


def _is_real(value: Any) -> bool:
    if not hasattr(value, "dtype") or value.dtype.kind not in "iuf" or 0 in value.shape:
        return False
    return value.dtype != np.uint32 or value.flat[0] != _MATLAB_OBJECT


def _join_axes(matrices: dict[str, Any]) -> list[str]:
    """Replace the vectors x, y and z of a file or a struct by one matrix, and give its name."""
    name_of = {name.lower(): name for name in matrices if np.squeeze(matrices[name]).ndim < 2}
    joined = []
    owners = [name[:-1] for name in name_of.values() if name.lower().split(".")[-1] == "x"]
    for owner in owners:
        names = [name_of[key] for axis in "xyz" if (key := owner.lower() + axis) in name_of]
        if f"{owner.lower()}y" in name_of and matrices[names[0]].size == matrices[names[1]].size:
            vectors = np.broadcast_arrays(*(matrices.pop(name).ravel() for name in names))
            joined.append(owner.rstrip(".") or "x, y")
            matrices[joined[-1]] = np.column_stack(vectors)
    return joined
