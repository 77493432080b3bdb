"""The room and the link parameters of Table II, and where the users stand."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._seeds import Seed, random_stream

MAX_LEDS = 1_024
MAX_USERS = 10_000
MAX_SUBCARRIERS = 8_192
MAX_CLUSTER_SIZE = 6
MAX_SAMPLES = 1_000_000
ROUNDING_M = 1e-6  # a point this far outside the room is on its wall or ceiling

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
    "luminous_efficacy_lm_per_w": (1e-3, 683.0),
}
_CHOICES = {  # the paper's, then the physical one
    "noma_interference": ("paper", "physical"),
    "power_split": ("paper", "electrical"),
    "sic": ("assumed", "decodable"),
}


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A room, its LEDs and its receivers. The defaults are the paper's Table II.

    The LEDs hang from the ceiling at the centres of a square lattice of `n_leds` cells, unless
    `led_positions_m`, (L, 2) on the ceiling or (L, 3), places them. `noma_interference` is
    "paper" for Eq. (4) as printed, or "physical" to put the weak user's own gain in its
    intra-pair interference.

    Beyond the paper, `wall_reflectivity` adds the first bounce off the walls: one value, or four
    for the walls at x=0, x=max, y=0 and y=max. `reflection_rays` is its resolution. `power_dbm`
    may have a value for each LED, and `luminaire` replaces their Lambertian beam. `power_split`,
    `sic`, `sic_residual` and `led_cutoff_hz` lead to a real link; see `physical`.
    """

    room_length_m: float = 5.0
    room_width_m: float = 5.0
    room_height_m: float = 3.0
    receiver_height_m: float = 0.0
    n_leds: int = 4  # L
    led_positions_m: Any = None
    n_subcarriers: int = 16  # K
    power_dbm: Any = 35.0  # P_e
    semi_angle_deg: float = 60.0  # φ½
    fov_deg: float = 85.0  # Ψ½
    bandwidth_hz: float = 20e6  # B_L
    electrical_to_optical_ratio: float = 3.2  # ι
    detector_area_m2: float = 1e-4  # A_p
    responsivity_a_per_w: float = 0.53  # κ
    noise_psd_a2_per_hz: float = 1e-19  # Z_o
    refractive_index: float = 1.5  # χ
    filter_gain: float = 1.0  # T_s
    noma_interference: str = "paper"
    wall_reflectivity: Any = 0.0
    reflection_rays: int = 4_096
    power_split: str = "paper"
    sic: str = "assumed"
    sic_residual: float = 0.0  # ε
    led_cutoff_hz: float | None = None  # f_c
    luminaire: Any = None
    luminous_efficacy_lm_per_w: float = 300.0

    @classmethod
    def physical(cls, **fields: Any) -> "Scenario":
        """A real link: physical interference, all the electrical power, and decodable messages."""
        link: dict[str, Any] = {name: values[1] for name, values in _CHOICES.items()}
        return cls(**link | fields)

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            self._set(name, _checks.real(name, getattr(self, name), low, high))
        for name, (low, high) in _COUNTS.items():
            self._set(name, _checks.integer(name, getattr(self, name), low, high))
        self._set("wall_reflectivity", _checked_reflectivity(self.wall_reflectivity))
        self._check_link()
        if self.n_subcarriers % 2:
            raise ValueError(f"n_subcarriers must be even for DCO-OFDM, got {self.n_subcarriers}")
        if self.led_positions_m is not None:
            self._place_leds()
        elif math.isqrt(self.n_leds) ** 2 != self.n_leds:
            raise ValueError(
                f"n_leds must be a square (1, 4, 9, ...), got {self.n_leds}; "
                "give led_positions_m for any other layout"
            )
        self._set("power_dbm", _checked_power(self.power_dbm, self.n_leds))
        if self.receiver_height_m >= self.leds_m[:, 2].min():
            raise ValueError(
                f"receiver_height_m must be below the LEDs at {self.leds_m[:, 2].min():g} m "
                f"(room_height_m or led_positions_m), got {self.receiver_height_m:g}"
            )

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _check_link(self) -> None:
        for name, allowed in _CHOICES.items():
            self._set(name, _checks.choice(name, getattr(self, name), allowed))
        if self.led_cutoff_hz is not None:
            self._set("led_cutoff_hz", _checks.real("led_cutoff_hz", self.led_cutoff_hz, 1, 1e12))
        if self.luminaire is not None and not hasattr(self.luminaire, "intensity_per_sr"):
            raise TypeError(f"luminaire must come from read_luminaire, got {self.luminaire!r}")
        for name in "sic", "sic_residual":
            if self.noma_interference == "paper" and getattr(self, name) != getattr(Scenario, name):
                raise ValueError(
                    f"{name}={getattr(self, name)!r} needs noma_interference='physical', as in "
                    "Scenario.physical(): Eq. (4) as printed describes no receiver"
                )

    def _place_leds(self) -> None:
        leds = _points_in_room(self, "led_positions_m", self.led_positions_m, MAX_LEDS)
        if self.n_leds not in (Scenario.n_leds, len(leds)):
            raise ValueError(f"n_leds is {self.n_leds}, but led_positions_m has {len(leds)} rows")
        self._set("n_leds", len(leds))
        self._set("led_positions_m", tuple(map(tuple, leds.tolist())))

    @property
    def size_m(self) -> np.ndarray:
        """Length, width and height of the room."""
        return np.array([self.room_length_m, self.room_width_m, self.room_height_m])

    @property
    def leds_m(self) -> np.ndarray:
        """(L, 3) LED positions. The lattice is ordered by x, then y."""
        if self.led_positions_m is not None:
            return _at_height(np.array(self.led_positions_m), self.room_height_m)
        side = math.isqrt(self.n_leds)
        cells = np.column_stack(np.divmod(np.arange(self.n_leds), side))
        return _at_height((cells + 0.5) * self.size_m[:2] / side, self.room_height_m)

    @property
    def n_data_subcarriers(self) -> int:
        """K/2 − 1, the subcarriers that carry data under DCO-OFDM: constraint (7)."""
        return self.n_subcarriers // 2 - 1

    @property
    def subcarrier_bandwidth_hz(self) -> float:
        """B_L / K, the factor before the sums of Eqs. (3) and (4)."""
        return self.bandwidth_hz / self.n_subcarriers

    @property
    def electrical_w(self) -> np.ndarray:
        """(L,) P_e in watts."""
        return np.array(
            [10 ** (dbm / 10) / 1e3 for dbm in np.resize(self.power_dbm, self.n_leds).tolist()]
        )

    @property
    def split_gain(self) -> int:
        """A subcarrier's power over the paper's, which spends only 1/(K − 2) of P_e."""
        return self.n_subcarriers - 2 if self.power_split == "electrical" else 1

    @property
    def roll_off(self) -> np.ndarray:
        """(K/2 − 1,): 1 + (f/f_c)², by which a low-pass LED weakens each subcarrier."""
        frequency_hz = np.arange(1, self.n_subcarriers // 2) * self.subcarrier_bandwidth_hz
        return 1 + (frequency_hz / (self.led_cutoff_hz or np.inf)) ** 2


def drop_users(scenario: Scenario, n_users: int = 20, seed: Seed = 0) -> np.ndarray:
    """(N, 3) positions in metres, uniform over the floor, at the receiver height.

    `seed=(s, i)` gives realization i of a sweep with seed s.
    """
    _checks.instance("scenario", scenario, Scenario)
    n_users = _checks.integer("n_users", n_users, 1, MAX_SAMPLES)
    floor_m = random_stream(seed, "drop").random((n_users, 2)) * scenario.size_m[:2]
    return _at_height(floor_m, scenario.receiver_height_m)


def checked_users(
    scenario: Scenario, users: ArrayLike, name: str = "users", most: int = MAX_USERS
) -> np.ndarray:
    """(N, 3) positions from (N, 2) or (N, 3), each in the room and below every LED."""
    _checks.instance("scenario", scenario, Scenario)
    points_m = _points_in_room(scenario, name, users, most)
    users_m = _at_height(points_m, scenario.receiver_height_m)
    highest, led_height_m = users_m[:, 2].argmax(), scenario.leds_m[:, 2].min()
    if users_m[highest, 2] >= led_height_m:
        raise ValueError(
            f"{name}[{highest}] is at z = {users_m[highest, 2]:g} m; "
            f"it must be below the LEDs, the lowest of which is at {led_height_m:g} m"
        )
    return users_m


def _checked_power(value: Any, n_leds: int) -> float | tuple[float, ...]:
    if not isinstance(value, list | tuple) and not getattr(value, "ndim", 0):
        return _checks.real("power_dbm", value, -50, 120)
    if len(value) != n_leds:
        raise ValueError(
            f"power_dbm needs one value, or one for each of {n_leds} LEDs; got {len(value)}"
        )
    return tuple(_checks.real(f"power_dbm[{led}]", dbm, -50, 120) for led, dbm in enumerate(value))


def _checked_reflectivity(value: Any) -> float | tuple[float, ...]:
    walls = _checks.finite_array("wall_reflectivity", value)
    if walls.shape not in ((), (4,)) or not ((walls >= 0) & (walls <= 1)).all():
        raise ValueError(f"wall_reflectivity must be one or four values from 0 to 1, got {value}")
    return tuple(walls.tolist()) if walls.ndim else float(walls)


def _points_in_room(scenario: Scenario, name: str, value: ArrayLike, most: int) -> np.ndarray:
    points = _checks.finite_array(name, value)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or not 1 <= len(points) <= most:
        raise ValueError(
            f"{name} must have shape (n, 2) or (n, 3) with n from 1 to {most:,}, got {points.shape}"
        )
    inside = points.clip(0, scenario.size_m[: points.shape[1]])
    outside = (abs(points - inside) > ROUNDING_M).any(axis=1)
    if outside.any():
        row = outside.argmax()
        room = " × ".join(f"{side:g}" for side in scenario.size_m)
        raise ValueError(f"{name}[{row}] = {points[row].tolist()} m is outside the {room} m room")
    return inside


def _at_height(points_m: np.ndarray, height_m: float) -> np.ndarray:
    if points_m.shape[1] == 3:
        return points_m
    return np.column_stack([points_m, np.full(len(points_m), height_m)])
