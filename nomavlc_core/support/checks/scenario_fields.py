"""Checks of a Scenario's fields."""

import math
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .limits import MAX_LEDS, MAX_SAMPLES, MAX_SUBCARRIERS, ROUNDING_M
from .points import points_in_room
from .values import as_vector, choice, finite_array, flag, integer, one_value, real

Fields = dict[str, Any]  # by name

_COUNTS = {
    "n_leds": (1, MAX_LEDS),
    "n_subcarriers": (4, MAX_SUBCARRIERS),
    "reflection_rays": (16, MAX_SAMPLES),
}
_RANGES = {
    "room_length_m": (0.01, 1e3),
    "room_width_m": (0.01, 1e3),
    "room_height_m": (0.01, 1e3),
    "receiver_height_m": (0.0, 1e3),
    "semi_angle_deg": (0.1, 89.9),
    "fov_deg": (0.1, 90.0),
    "bandwidth_hz": (1.0, 1e12),
    "electrical_to_optical_ratio": (1e-3, 1e3),
    "detector_area_m2": (1e-12, 1.0),
    "responsivity_a_per_w": (1e-6, 1e3),
    "noise_psd_a2_per_hz": (1e-30, 1e-6),
    "refractive_index": (0.1, 10.0),
    "filter_gain": (1e-6, 10.0),
    "sic_residual": (0.0, 1.0),
    "ceiling_reflectivity": (0.0, 1.0),
    "floor_reflectivity": (0.0, 1.0),
    "lamp_side_m": (0.0, 1e3),
    "capacity_factor": (1e-9, 1.0),
    "luminous_efficacy_lm_per_w": (1e-3, 683.0),
}
_POWER_RANGE_DBM = (-50, 120)
_CHOICES = {
    "noma_interference": ("paper", "physical"),
    "power_split": ("paper", "electrical"),
    "sic": ("assumed", "decodable"),
}


def checked_fields(given: Fields, unchosen_n_leds: Collection[int | None]) -> Fields:
    """The fields as plain, hashable values. A scenario that makes no sense is refused.

    A layout overrules an `n_leds` that is among the unchosen ones, and must agree with any other.
    """
    fields = dict(given)
    for name, (low, high) in _RANGES.items():
        fields[name] = real(name, one_value(fields[name]), low, high)
    for name, (fewest, most) in _COUNTS.items():
        fields[name] = integer(name, fields[name], fewest, most)
    for name, allowed in _CHOICES.items():
        choice(name, fields[name], allowed)
    for name in "concentrator", "clipping":
        fields[name] = flag(name, fields[name])
    fields["wall_reflectivity"] = _checked_walls(fields["wall_reflectivity"])
    if fields["led_cutoff_hz"] is not None:
        fields["led_cutoff_hz"] = real("led_cutoff_hz", one_value(fields["led_cutoff_hz"]), 1, 1e12)
    if fields["bounces"] is not None:
        fields["bounces"] = integer("bounces", fields["bounces"], 1, 1_000)
    _check_link(fields)
    if fields["led_positions_m"] is not None:
        fields["led_positions_m"] = _checked_layout(fields, unchosen_n_leds)
        fields["n_leds"] = len(fields["led_positions_m"])
    elif not math.sqrt(fields["n_leds"]).is_integer():
        raise ValueError(
            f"n_leds must be a square (1, 4, 9, ...), got {fields['n_leds']}; "
            "give led_positions_m for any other layout"
        )
    fields["power_dbm"] = _checked_power(fields["power_dbm"], fields["n_leds"])
    if fields["luminaire"] is not None and not hasattr(fields["luminaire"], "intensity_per_sr"):
        raise TypeError(f"luminaire must come from read_luminaire, got {fields['luminaire']!r}")
    return fields


def check_lamps_fit(size_m: np.ndarray, leds_m: np.ndarray, side_m: float, desk_m: float) -> None:
    """Refuse a lamp that is not above the receivers, or so wide that it reaches through a wall."""
    if desk_m >= leds_m[:, 2].min():
        raise ValueError(
            f"receiver_height_m must be below the LEDs at {leds_m[:, 2].min():g} m "
            f"(room_height_m or led_positions_m), got {desk_m:g}"
        )
    to_a_wall_m = np.minimum(leds_m, size_m - leds_m)[:, :2].min(axis=1)
    led = to_a_wall_m.argmin()
    if to_a_wall_m[led] + ROUNDING_M < side_m / 2:
        raise ValueError(
            f"lamp_side_m={side_m:g} does not fit: LED {led} is {to_a_wall_m[led]:g} m from a wall"
        )


def _checked_walls(given: object) -> float | tuple[float, ...]:
    walls = as_vector(finite_array("wall_reflectivity", given))
    if walls.shape not in ((), (4,)) or (walls < 0).any() or (walls > 1).any():
        raise ValueError(f"wall_reflectivity must be one or four values from 0 to 1, got {given}")
    return tuple(walls.tolist()) if walls.ndim else float(walls)


def _check_link(fields: Fields) -> None:
    if fields["n_subcarriers"] % 2:
        raise ValueError(f"n_subcarriers must be even for DCO-OFDM, got {fields['n_subcarriers']}")
    if fields["noma_interference"] == "paper":
        for name, in_the_paper in ("sic", "assumed"), ("sic_residual", 0), ("clipping", False):
            if fields[name] != in_the_paper:
                raise ValueError(
                    f"{name}={fields[name]!r} needs noma_interference='physical', as in "
                    "Scenario.physical(): Eq. (4) as printed describes no receiver"
                )


def _checked_layout(
    fields: Fields, unchosen_n_leds: Collection[int | None]
) -> tuple[tuple[float, ...], ...]:
    size_m = np.array([fields["room_length_m"], fields["room_width_m"], fields["room_height_m"]])
    leds_m = points_in_room(size_m, "led_positions_m", fields["led_positions_m"], MAX_LEDS)
    if fields["n_leds"] not in (len(leds_m), *unchosen_n_leds):
        raise ValueError(
            f"n_leds is {fields['n_leds']}, but led_positions_m has {len(leds_m)} rows"
        )
    _warn_of_twins(leds_m)
    return tuple(map(tuple, leds_m.tolist()))


def _warn_of_twins(leds_m: np.ndarray) -> None:
    if not leds_m.any():  # all zeros stand for places that are not known, as with measured gains
        return
    first_at_place: dict[tuple, int] = {}
    for led, place in enumerate(leds_m.round(6).tolist()):
        first = first_at_place.setdefault(tuple(place), led)
        if first != led:
            message = f"led_positions_m[{first}] and [{led}] are in one place, {place} m"
            warnings.warn(f"{message}; for a ring, use np.linspace(endpoint=False)", stacklevel=6)
            return


def _checked_power(value: ArrayLike, n_leds: int) -> float | tuple[float, ...]:
    powers_dbm = as_vector(np.asarray(value, dtype=object))
    if powers_dbm.ndim == 0:
        return real("power_dbm", powers_dbm.item(), *_POWER_RANGE_DBM)
    if powers_dbm.shape != (n_leds,):
        raise ValueError(
            f"power_dbm needs one value, or one for each of {n_leds} LEDs; "
            f"got shape {powers_dbm.shape}"
        )
    return tuple(
        real(f"power_dbm[{led}]", dbm, *_POWER_RANGE_DBM) for led, dbm in enumerate(powers_dbm)
    )
