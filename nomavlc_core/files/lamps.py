"""A lamp's beam from an IES or EULUMDAT file. photompy and eulumdat-py parse them."""

import os
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np

from ..optics.luminaire import Luminaire
from .options import Account, Options
from .source import checked_path
from .table import MAX_CELLS
from .text import decode

_Beam = tuple[np.ndarray, np.ndarray, np.ndarray]  # planes, vertical angles and intensities
_TILT = re.compile(r"^[ \t]*TILT[ \t]*=[ \t]*(.*)$", re.IGNORECASE | re.MULTILINE)


def read_luminaire(path: str | os.PathLike) -> Luminaire:
    """The beam of a lamp, for `Scenario(luminaire=...)`, from IES LM-63 (type C) or EULUMDAT.

    The lamp hangs level, with its plane C0 along +x. Only the beam's shape is used.
    """
    file = checked_path(path)
    try:
        # Only numbers are used, so the code page of the maker's name does not matter.
        text = decode(file.read_bytes(), Options(), Account(str(file)))
    except ValueError:
        raise ValueError(f"{file} is not text, so it is no IES or EULUMDAT file") from None
    text = re.sub(r"\r+\n?", "\n", text)
    kind = "IES" if _TILT.search(text) or file.suffix.lower() == ".ies" else "EULUMDAT"
    try:
        if text.lstrip()[:1] in ("<", "{"):
            raise ValueError("it is XML or JSON, such as IES TM-33; export it as LM-63")
        with warnings.catch_warnings(action="ignore"):
            planes, angles, candela = _all_round(*(_ies if kind == "IES" else _eulumdat)(text))
        rows = tuple(map(tuple, candela.tolist()))
        lamp = Luminaire(file.stem, tuple(planes.tolist()), tuple(angles.tolist()), rows)
    except Exception as error:  # a damaged file fails in many ways
        raise ValueError(f"{file} cannot be used as an {kind} file: {error}") from None
    return lamp


def _ies(text: str) -> _Beam:
    from photompy import IESFile

    if not (tilt := _TILT.search(text)):
        raise ValueError("it has no TILT= line")
    numbers = text[tilt.end() :]
    if "." not in numbers and re.search(r"\d,\d+\s+\d+,\d+\s", numbers):
        numbers = numbers.replace(",", ".")  # decimal commas; otherwise they only separate
    tokens = re.split(r"[\s,;]+", re.sub(r"(?i)\bEND\s*$", "", numbers).strip(" \t\n,"))
    if tilt[1].strip().upper() == "INCLUDE":  # how the flux varies with tilt, which is not shape
        tokens = tokens[2 + 2 * int(float(tokens[1])) :]
    n_angles, n_planes, kind = (int(float(token)) for token in tokens[3:6])
    if kind != 1:
        name = {2: "B", 3: "A"}.get(kind, kind)
        raise ValueError(f"it has type {name} photometry, for floodlights and cars; we need type C")
    if len(tokens) != (wanted := 13 + n_angles + n_planes + n_angles * n_planes):
        raise ValueError(f"it has {len(tokens):,} numbers, where its header calls for {wanted:,}")
    # photompy wants planes that start at 0°, and those of a lamp symmetric about C90 do not.
    planes = np.array(tokens[13 + n_angles :][:n_planes], float)
    tokens[13 + n_angles : 13 + n_angles + n_planes] = map(str, planes - planes[0])
    clean = "IESNA:LM-63-2002\nTILT=NONE\n" + " ".join(tokens)
    found = IESFile.read(clean.encode(), strict=False).photometry
    return planes, found.thetas, found.values


def _eulumdat(text: str) -> _Beam:
    from pyldt import LdtReader

    head = [line.strip() for line in text.split("\n", 7)[:7]]
    if len(head) < 7 or head[2] not in tuple("01234") or not (head[3] + head[5]).isdigit():
        raise ValueError("lines 3, 4 and 6 must give its symmetry, planes and angles")
    if int(head[3]) * int(head[5]) > MAX_CELLS // 10:
        raise ValueError(f"it has too many intensities, {int(head[3]) * int(head[5]):,}")
    with tempfile.TemporaryDirectory() as folder:  # the library takes only a path
        Path(folder, "lamp").write_bytes(text.encode("latin-1", "replace"))
        found = LdtReader.read(Path(folder, "lamp"), expand_symmetry=False)
    header, rows = found.header, found.intensities
    if any(len(row) != header.ng for row in rows) or not rows:
        raise ValueError("it is cut short")
    planes = np.array(header.c_angles)
    if header.isym == 3:  # stored from C270 through C0 to C90, which mirrors C270 down to C90
        planes, rows = planes[(planes >= 90) & (planes <= 270)], rows[::-1]
    planes = np.zeros(1) if header.isym == 1 else planes[: len(rows)]
    if planes[-1] != {0: planes[-1], 1: 0, 2: 180, 3: 270, 4: 90}[header.isym]:
        raise ValueError(f"its planes {planes.tolist()} do not fit its symmetry, {header.isym}")
    if header.isym == 0 and planes[-1] < 360:
        planes, rows = np.append(planes, 360), [*rows, rows[0]]
    return planes, np.array(header.g_angles), np.array(rows)


def _all_round(planes: np.ndarray, angles: np.ndarray, candela: np.ndarray) -> _Beam:
    """Planes from 0° to 360°, by the symmetry that the first and the last plane imply."""
    span = planes[0], planes[-1]
    if (np.diff(planes) <= 0).any():
        raise ValueError(f"its planes must rise, got {planes[:8].tolist()}")
    if len(planes) == 1:
        return np.array([0.0, 360.0]), angles, candela[[0, 0]]
    images = {
        (0, 90): [planes, 180 - planes, 180 + planes, 360 - planes],
        (0, 180): [planes, 360 - planes],
        (90, 270): [planes, (180 - planes) % 360],
    }.get(span, [planes])
    if len(images) == 1 and (span[0] != 0 or 360 - span[1] > 1.5 * np.diff(planes).max()):
        raise ValueError(f"its planes run from {span[0]:g}° to {span[1]:g}°, which is no symmetry")
    known, first = np.unique(np.concatenate(images), return_index=True)
    values = np.tile(candela, (len(images), 1))[first]
    full = np.union1d(known, [0, 360])
    kept = known < 360
    return (
        full,
        angles,
        np.transpose([np.interp(full, known[kept], v[kept], period=360) for v in values.T]),
    )
