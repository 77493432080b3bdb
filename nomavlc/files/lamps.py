"""Makes a `Luminaire` of an IES LM-63 or EULUMDAT file.

Both list two grids of angles and then the intensities, plane by plane. A plane is a vertical
half-plane through the lamp's axis, and a symmetric lamp stores only some of its planes.
"""

import itertools
import os
import re
import tempfile
from pathlib import Path

import numpy as np

from nomavlc_core.optics.luminaire import Luminaire
from nomavlc_core.support import checks

from .table import MAX_CELLS, check_size, checked_path
from .text import encoding_of, lines_of

_Beam = tuple[np.ndarray, np.ndarray, np.ndarray]  # planes, angles, and a row of candela a plane
_MAX_INTENSITIES = MAX_CELLS // 10
_DARK_SHARE = 0.01  # of the peak; a table may end wherever the lamp is darker than this
_NOISE_SHARE = 1e-3  # of the peak; a photometer's dark reading can be slightly negative
_IES_HEADER_NUMBERS = 13
_EULUMDAT_HEADER_LINES = 42
_SPAN_DEG_OF_SYMMETRY = {2: 180, 3: 180, 4: 90}  # of the planes that EULUMDAT stores
# Numbers of more digits are no counts or intensities, and as a count would fill the memory.
_FIELDS = r"(?i)([-+]?(\d{1,6}(\.\d*)?|\.\d+|\d(\.\d*)?e(-\d+|\+?0*[0-5])|nan)\s+)*\s*"
_NUMBER = re.compile(r"(?i)[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|inf)")
_TILT = re.compile(r"^[ \t]*TILT[ \t]*=[ \t]*(.*)$", re.IGNORECASE | re.MULTILINE)


def read_luminaire(path: str | os.PathLike, *, turn_deg: float = 0.0) -> Luminaire:
    """The beam of a lamp, for `Scenario(luminaire=...)`. Only the beam's shape is used.

    Args:
        path: An IES LM-63 file of type C, or a EULUMDAT file. The lamp hangs level.
        turn_deg: Turns its plane C0 by so many degrees from +x towards +y. Default: 0.

    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "downlight.ies")
    ...     _ = file.write_text("TILT=NONE\\n1 1 1 4 1 1 2 0 0 0 1 1 9  0 30 60 90  0  100 87 50 0")
    ...     read_luminaire(file).candela[0]
    (100.0, 87.0, 50.0, 0.0)
    """
    file = checked_path(path)
    turn_deg = checks.real("turn_deg", turn_deg, -360, 360)
    try:
        content = file.read_bytes()
        text = content.decode(encoding_of(content), errors="replace")  # only the numbers matter
        text = "\n".join(lines_of(text))
        if text.lstrip().startswith(("<", "{")):
            raise ValueError("it is XML or JSON, such as IES TM-33; export it as LM-63")
        is_ies = _TILT.search(text) or file.suffix.lower() == ".ies"
        planes_deg, angles_deg, candela = _ies(text) if is_ies else _eulumdat(text)
        _check_beam(angles_deg, candela, text)
        planes_deg, candela = _all_round(planes_deg, candela.clip(0), turn_deg)
        name = f"{file.stem} turned by {turn_deg:g}°" if turn_deg else file.stem
        rows = tuple(map(tuple, candela.tolist()))
        return Luminaire(name, tuple(planes_deg.tolist()), tuple(angles_deg.tolist()), rows)
    except (ValueError, IndexError, OverflowError) as error:
        raise ValueError(f"{file} cannot be used as an IES or EULUMDAT file: {error}") from None


def _ies(text: str) -> _Beam:
    if len(_TILT.findall(text)) != 1:
        raise ValueError("it must have one TILT= line")
    _, tilt, rest = _TILT.split(text.replace(";", " "))
    # A comma may separate numbers or mark decimals. Only one reading gives the header's count.
    for comma in ".", " ":
        words = rest.replace(",", comma).split(maxsplit=2 * _MAX_INTENSITIES)
        numbers = np.array(list(itertools.takewhile(_NUMBER.fullmatch, words)), float)
        ending = words[len(numbers) : len(numbers) + 1] or "the end"
        if tilt.strip().upper() == "INCLUDE" and len(numbers) > 1:  # flux against tilt
            numbers = numbers[2 + 2 * int(numbers[1]) :]
        header, body = np.split(numbers, [_IES_HEADER_NUMBERS])
        n_angles, n_planes, photometry = map(int, header[3:6]) if body.size else (1, 1, 1)
        n_needed = n_angles + n_planes + n_angles * n_planes
        if len(body) == n_needed:
            break
    else:
        raise ValueError(f"its header calls for {n_needed} numbers; {len(body)} precede {ending}")
    if photometry != 1:
        raise ValueError("it has type A or B photometry, for floodlights and cars; we need type C")
    angles_deg, planes_deg, candela = np.split(body, [n_angles, n_angles + n_planes])
    return planes_deg, angles_deg, header[2] * candela.reshape(n_planes, n_angles)


def _eulumdat(text: str) -> _Beam:
    import pyldt

    lines = text.replace(",", ".").split("\n")
    check_size(len(lines), _MAX_INTENSITIES + 10_000, "lines")
    lines = [line.strip() for line in lines]
    lines = [line if re.fullmatch(_FIELDS, line + " ") else "nan" for line in lines]  # for text
    numbers = np.array(" ".join(lines).rstrip("na ").split(), float)  # less any closing text
    # The library wants a number in each field, passes over blank ones, and ignores a surplus.
    for n_fields in 0, _EULUMDAT_HEADER_LINES:
        tidy = [line or "0" for line in lines[:n_fields]] + lines[n_fields:]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "lamp.ldt").write_text("\n".join(tidy).replace("nan", "0"), "utf-8")
            lamp = pyldt.LdtReader.read(Path(folder, "lamp.ldt"), expand_symmetry=False)
        is_whole = lamp.intensities and len(lamp.intensities[-1]) == lamp.header.ng > 0
        if is_whole and lamp.header.g_angles == sorted(lamp.header.g_angles):
            break
    else:
        raise ValueError("it has fewer numbers than its header calls for")
    symmetry, angles_deg = lamp.header.isym, lamp.header.g_angles
    planes_deg, candela = np.array(lamp.header.c_angles), np.array(lamp.intensities)
    if symmetry == 3:  # stored from C270 through C0 to C90, the mirror image of C270 down to C90
        planes_deg = planes_deg[planes_deg >= 90]
        candela = candela[::-1]
    planes_deg = planes_deg[: len(candela)]
    if symmetry in _SPAN_DEG_OF_SYMMETRY and np.ptp(planes_deg) != _SPAN_DEG_OF_SYMMETRY[symmetry]:
        raise ValueError(f"its planes do not fit its symmetry, {symmetry}")
    # The file must end with the angles and the stored planes, or all planes as some makers write.
    whole_turn = _all_round(planes_deg, candela, 0)[1][:-1]
    for rows in lamp.intensities, np.resize(whole_turn, (lamp.header.mc, len(angles_deg))):
        expected = np.append(angles_deg, rows)
        if np.array_equal(numbers[-len(expected) :], expected):
            return planes_deg, np.array(angles_deg), candela
    raise ValueError("it has more numbers than its header calls for, or text among them")


def _check_beam(angles_deg: np.ndarray, candela: np.ndarray, text: str) -> None:
    first_deg, last_deg = angles_deg[[0, -1]]
    peak = candela.max()
    if first_deg != 0:
        raise ValueError(f"its vertical angles begin at {first_deg:g}°, and must begin at 0°")
    if last_deg <= 3.15:
        raise ValueError(f"its vertical angles end at {last_deg:g}, so they look like radians")
    if not candela.min() >= -_NOISE_SHARE * peak:
        raise ValueError(f"it has the intensity {candela.min():g}, which is negative or no number")
    if last_deg not in (90, 180) and candela[:, -1].max() > _DARK_SHARE * peak:
        share = f"{candela[:, -1].max() / peak:.0%} of its peak"
        raise ValueError(f"its angles end at {last_deg:g}°, still at {share}; go on to 90° or 180°")
    # Read as a decimal, "1,000 518" would make the beam leap a hundredfold.
    leap = re.search(r"\s\d[.,]\d{3}\s+[1-9]\d\d\s|\s[1-9]\d\d\s+\d[.,]\d{3}\s", text)
    if leap and peak < 1_000 and (candela[candela >= 100] % 1 == 0).all():
        raise ValueError(f"the mark in {leap[0].split()} could mean thousands; write it without")


def _all_round(
    planes_deg: np.ndarray, candela: np.ndarray, turn_deg: float
) -> tuple[np.ndarray, np.ndarray]:
    """Planes from 0° to 360°, by the symmetry that the first and the last stored plane imply."""
    check_size(candela.size, _MAX_INTENSITIES, "intensities")
    if len(planes_deg) == 1:
        return np.array([0.0, 360.0]), candela[[0, 0]]
    if (planes_deg[0], planes_deg[-1]) == (270, 90):  # through C0, as older IES files have it
        planes_deg = np.where(planes_deg >= 270, planes_deg - 360, planes_deg)
    first, last = planes_deg[[0, -1]]
    steps = np.diff(planes_deg)
    if (steps <= 0).any():
        raise ValueError(f"its planes must rise, got {planes_deg[:8].tolist()}")
    if (first, last) == (0, 90):
        images = [planes_deg, 180 - planes_deg, 180 + planes_deg, -planes_deg]
    elif (first, last) == (0, 180):
        images = [planes_deg, -planes_deg]
    elif (first, last) in ((90, 270), (-90, 90)):
        images = [planes_deg, 180 - planes_deg]
    elif first == 0 and 0 <= 360 - last <= 1.5 * steps.max():
        images = [planes_deg]
    else:
        raise ValueError(f"its planes run from {first:g}° to {last:g}°, which is no symmetry")
    turned_deg = (np.concatenate(images) + turn_deg).round(9) % 360
    known_deg, rows = np.unique(turned_deg, return_index=True)
    round_deg = np.union1d(known_deg, [0, 360])
    known = candela[rows % len(candela)]
    columns = [np.interp(round_deg, known_deg, column, period=360) for column in known.T]
    return round_deg, np.transpose(columns)
