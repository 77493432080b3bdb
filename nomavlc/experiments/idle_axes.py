"""Warning of an axis that changes nothing, and would be drawn as a flat curve."""

import warnings
from dataclasses import fields

import numpy as np
import pandas as pd

from nomavlc_core.scenario import GEOMETRY, Scenario

from .row_labels import by_point

_USUAL_CAUSES = {
    "receiver_height_m": "users that have a z of their own keep it",
    "semi_angle_deg": "a luminaire takes its place",
    "refractive_index": "a bare detector has no concentrator",
    "reflection_rays": "only walls that reflect need rays",
    "electrical_to_optical_ratio": "it cancels in the SNR",
}


def warn_of_idle_axes(table: pd.DataFrame, axes: list[str], is_experiment: bool) -> None:
    """Warn of a field of the geometry if any curve along it is flat.

    Another field may well leave some curves flat, and an experiment may not look at it at all. So
    it gets a warning only if every curve of an ordinary sweep is flat.
    """
    for name in set(axes) & {field.name for field in fields(Scenario)}:
        is_flat = _flat_curves(table, axes, name)
        if not is_flat.any():
            continue
        if name in GEOMETRY or (is_flat.all() and not is_experiment):
            where = "" if is_flat.all() else f" on {is_flat.sum()} of {len(is_flat)} curves"
            cause = (
                f"; the usual cause is that {_USUAL_CAUSES[name]}" if name in _USUAL_CAUSES else ""
            )
            warnings.warn(f"sweeping {name} has no effect{where}{cause}", stacklevel=3)


def _flat_curves(table: pd.DataFrame, axes: list[str], name: str) -> np.ndarray:
    """For each curve along an axis, whether its results are the same at all its points.

    Counts may agree by chance, and so may rates that are all zero, so those prove nothing.
    """
    results = table.drop(columns=[*axes, "seconds"], errors="ignore").select_dtypes("float")
    if results.empty or table[name].nunique(dropna=False) < 2:
        return np.zeros(0, bool)
    place_in_point = by_point(table, axes).cumcount() + 1  # so that equal sums are not enough
    weighted = table[axes].join(results.mul(place_in_point, axis=0))
    totals = by_point(weighted, axes).sum().reset_index()
    curves = by_point(totals, [axis for axis in axes if axis != name])[list(results)]
    lowest, highest = curves.min().to_numpy(), curves.max().to_numpy()
    return np.isclose(lowest, highest, rtol=1e-12, atol=0).all(axis=1) & highest.any(axis=1)
