"""Gives a real lamp's intensity in any direction, from the table of its maker.

The table is smoothed onto a fine grid of angles once, and scaled to a flux of 1. The compiled
`beam` then only has to interpolate linearly, which it does for every reflected ray.
"""

import functools
import math
from dataclasses import dataclass, field

import numpy as np

from ..support.jit import allocating_kernel, inlined

_STEP_DEG = 0.25
_FINE_ANGLES_DEG = np.arange(0, 180 + _STEP_DEG, _STEP_DEG)


@dataclass(frozen=True)
class Luminaire:
    """The shape of a beam; `read_luminaire` makes one. Its flux is always the LED's own.

    `candela[c][g]` is the intensity in plane `planes_deg[c]`, which runs once round from +x towards
    +y, at `angles_deg[g]` from straight down.
    """

    name: str
    planes_deg: tuple[float, ...] = field(repr=False)
    angles_deg: tuple[float, ...] = field(repr=False)
    candela: tuple[tuple[float, ...], ...] = field(repr=False)

    def __post_init__(self) -> None:
        planes = np.array(self.planes_deg)
        angles = np.array(self.angles_deg)
        candela = np.array(self.candela)
        _check_rising("planes", planes, 360)
        _check_rising("vertical angles", angles, 180)
        if (planes[0], planes[-1]) != (0, 360) or candela.shape != (len(planes), len(angles)):
            raise ValueError("it must have an intensity for each angle, in planes from 0° to 360°")
        if not (np.isfinite(candela) & (candela >= 0)).all():
            raise ValueError("it has negative or non-finite intensities")
        if not candela[:, angles < 90].any():
            raise ValueError("it sends no light downwards")

    @functools.cached_property
    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """The planes, and the share of the flux per steradian at every quarter of a degree."""
        from scipy.interpolate import PchipInterpolator  # slow to import

        planes_deg = np.array(self.planes_deg, float)
        curve = PchipInterpolator(self.angles_deg, self.candela, axis=1, extrapolate=False)
        candela = np.nan_to_num(curve(_FINE_ANGLES_DEG)).clip(0)  # dark beyond the lamp's table
        flux = _flux(planes_deg, _FINE_ANGLES_DEG, candela)
        return planes_deg, np.ascontiguousarray(candela / flux)

    @property
    def upward_share(self) -> float:
        """The share of the flux that leaves above the horizontal."""
        if self.angles_deg[-1] <= 90:
            return 0.0
        planes_deg, per_sr = self.table
        is_upward = _FINE_ANGLES_DEG >= 90
        return _flux(planes_deg, _FINE_ANGLES_DEG[is_upward], per_sr[:, is_upward])

    def intensity_per_sr(self, directions: np.ndarray) -> np.ndarray:
        """The share of the flux per steradian along (..., 3) unit vectors."""
        vectors = np.ascontiguousarray(directions).reshape(-1, 3)
        return _intensities(self.table, vectors).reshape(directions.shape[:-1])


def _check_rising(what: str, grid_deg: np.ndarray, most_deg: float) -> None:
    rises = len(grid_deg) > 1 and (np.diff(grid_deg) > 0).all()
    if not rises or grid_deg[0] < 0 or grid_deg[-1] > most_deg:
        raise ValueError(
            f"its {what} must rise within 0° to {most_deg}°, got {grid_deg[:8].tolist()}"
        )


def _flux(planes_deg: np.ndarray, angles_deg: np.ndarray, intensities: np.ndarray) -> float:
    """The integral of I sin γ over the angle γ from straight down, and over the planes."""
    angles = np.radians(angles_deg)
    in_each_plane = np.trapezoid(intensities * np.sin(angles), angles)
    return float(np.trapezoid(in_each_plane, np.radians(planes_deg)))


@inlined
def beam(table: tuple[np.ndarray, np.ndarray], x: float, y: float, z: float) -> float:
    """`Luminaire.table` along a unit vector, linearly between its points."""
    planes_deg, per_sr = table
    azimuth_deg = math.degrees(math.atan2(y, x)) % 360
    plane = 0
    while plane < len(planes_deg) - 2 and planes_deg[plane + 1] <= azimuth_deg:
        plane += 1
    across = (azimuth_deg - planes_deg[plane]) / (planes_deg[plane + 1] - planes_deg[plane])

    steps_from_down = math.degrees(math.atan2(math.hypot(x, y), -z)) / _STEP_DEG
    angle = min(int(steps_from_down), per_sr.shape[1] - 2)
    along = steps_from_down - angle

    in_this_plane = per_sr[plane, angle] * (1 - along) + per_sr[plane, angle + 1] * along
    in_next_plane = per_sr[plane + 1, angle] * (1 - along) + per_sr[plane + 1, angle + 1] * along
    return in_this_plane * (1 - across) + in_next_plane * across


@allocating_kernel
def _intensities(table: tuple[np.ndarray, np.ndarray], directions: np.ndarray) -> np.ndarray:
    per_sr = np.empty(len(directions))
    for row in range(len(per_sr)):
        per_sr[row] = beam(table, directions[row, 0], directions[row, 1], directions[row, 2])
    return per_sr
