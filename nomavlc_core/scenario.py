"""The room and the link parameters of Table II, and where the users stand."""

import math
from dataclasses import InitVar, dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .power import CAPACITY_FACTOR
from .support import checks
from .support.checks.limits import MAX_SAMPLES, MAX_USERS
from .support.checks.points import at_height, points_in_room
from .support.checks.scenario_fields import check_lamps_fit, checked_fields
from .support.seeds import Seed, random_stream


class Beam(Protocol):
    """What a scenario needs of a real lamp. `optics/luminaire.py` has the class."""

    @property
    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """The beam on a grid of angles, for compiled code."""

    def intensity_per_sr(self, directions: np.ndarray) -> np.ndarray:
        """The share of the light per steradian along unit vectors."""


class _Implied(str):
    """A value that nobody chose. `dataclasses.replace` passes it on, so a copy derives it anew."""


_OFFICE = {
    "receiver_height_m": 0.85,
    "power_dbm": 43.5,
    "lamp_side_m": 0.6,
    "wall_reflectivity": 0.5,
    "ceiling_reflectivity": 0.7,
    "floor_reflectivity": 0.2,
}


def as_stored(fields: dict[str, Any]) -> dict[str, Any]:
    """A stored scenario's fields, and what it meant by those that it lacks, if not the default."""
    completed = {"bounces": 1, "sic": "assumed"} | fields
    if completed["noma_interference"] == "paper":  # which leaves nobody a choice of `sic`
        del completed["sic"]
    return completed


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A room, its LEDs and its receivers. The defaults are the paper's Table II.

    A scenario is frozen; `dataclasses.replace` makes a changed copy. The fields from
    `wall_reflectivity` on go beyond the paper.

    Args:
        room_length_m: The room along x, in metres. Default: 5.
        room_width_m: The room along y, in metres. Default: 5.
        room_height_m: The ceiling's height, in metres. Default: 3.
        receiver_height_m: The height in metres of users who have no z of their own. Default: 0.
        n_leds: L, a square number. The LEDs hang from the ceiling, at the centres of that many
            equal cells. Default: 4.
        led_positions_m: Any other layout, in metres: (L, 2) on the ceiling, or (L, 3). It sets
            `n_leds`. Default: None.
        n_subcarriers: K, an even number. K/2 − 1 of them carry data. Default: 16.
        power_dbm: P_e, an LED's electrical power in dBm, or a value for each LED. Default: 35.
        semi_angle_deg: φ½, the angle in degrees at which an LED's intensity halves. Default: 60.
        fov_deg: Ψ½, a receiver's field of view, in degrees from its axis. Default: 85.
        bandwidth_hz: B_L, the modulation bandwidth in hertz. Default: 20e6.
        electrical_to_optical_ratio: ι, an LED's optical power over √P_e. Default: 3.2.
        detector_area_m2: A_p, the photodiode's area in square metres. Default: 1e-4.
        responsivity_a_per_w: κ, the photodiode's amperes per watt of light. Default: 0.53.
        noise_psd_a2_per_hz: Z_o, the noise's power spectral density in A²/Hz. Default: 1e-19.
        refractive_index: χ, of the receiver's concentrator. Default: 1.5.
        filter_gain: T_s, of the receiver's optical filter. Default: 1.
        noma_interference: "paper" for Eq. (4) as printed, where the strong user's gain is in the
            weak user's interference, or "physical" for the weak user's own. Default: "paper".
        wall_reflectivity: The share of the light that the walls reflect: one value, or four
            for the walls at x=0, x=max, y=0 and y=max. Default: 0.
        reflection_rays: How many rays from each receiver sample the surfaces. Default: 4,096.
        power_split: "paper" gives a subcarrier 1/(K − 2) of the LED's amplitude; "electrical" gives
            it 1/(K − 2) of the power. Default: "paper".
        sic: "assumed" takes it that the strong user can always cancel the weak user's message;
            "decodable" limits that message to a rate which it can decode.
            Default: "decodable" under the physical interference, and otherwise "assumed". A copy
            by `replace` derives that default anew.
        sic_residual: ε, the share of a signal's power that cancelling it leaves. Default: 0.
        led_cutoff_hz: f_c, the 3 dB frequency of a low-pass LED in hertz. Default: None, for flat.
        luminaire: A beam from `read_luminaire`, in place of `semi_angle_deg`. Default: None.
        luminous_efficacy_lm_per_w: Lumens per optical watt, for `illuminance`. Default: 300.
        capacity_factor: The factor on the SINR in Eqs. (3) and (4), above 0 and up to 1. With 1
            they are Shannon's formula. Default: the paper's e/2π.
        concentrator: Whether the receiver has one. False gives a bare detector, whose gain does not
            depend on `refractive_index` or grow as the field of view narrows. Default: True.
        ceiling_reflectivity: The share of the light that the ceiling reflects. Default: 0.
        floor_reflectivity: The share of the light that the floor reflects. Default: 0.
        bounces: How often light may be reflected. Much of the literature takes 1. Default: None,
            for every bounce.
        lamp_side_m: The side in metres of each LED's square, level face, which makes its shadows
            soft. Default: 0, for a point.
        clipping: Whether the distortion of clipping the signal at zero counts as noise, as it is
            when every LED uses every subcarrier. Default: False.

    >>> scenario = Scenario(power_dbm=45, n_subcarriers=32)
    >>> scenario.n_data_subcarriers
    15
    >>> scenario.leds_m[0].tolist()
    [1.25, 1.25, 3.0]
    """

    room_length_m: float = 5.0
    room_width_m: float = 5.0
    room_height_m: float = 3.0
    receiver_height_m: float = 0.0
    n_leds: int = 4
    led_positions_m: ArrayLike | None = None
    n_subcarriers: int = 16
    power_dbm: ArrayLike = 35.0
    semi_angle_deg: float = 60.0
    fov_deg: float = 85.0
    bandwidth_hz: float = 20e6
    electrical_to_optical_ratio: float = 3.2
    detector_area_m2: float = 1e-4
    responsivity_a_per_w: float = 0.53
    noise_psd_a2_per_hz: float = 1e-19
    refractive_index: float = 1.5
    filter_gain: float = 1.0
    noma_interference: str = "paper"
    wall_reflectivity: ArrayLike = 0.0
    reflection_rays: int = 4_096
    power_split: str = "paper"
    sic: str = _Implied("assumed")
    sic_residual: float = 0.0
    led_cutoff_hz: float | None = None
    luminaire: Beam | None = None
    luminous_efficacy_lm_per_w: float = 300.0
    capacity_factor: float = CAPACITY_FACTOR
    concentrator: bool = True
    ceiling_reflectivity: float = 0.0
    floor_reflectivity: float = 0.0
    bounces: int | None = None
    lamp_side_m: float = 0.0
    clipping: bool = False
    # `dataclasses.replace` passes the old values on as if the caller had chosen them. It passes
    # this on too, so we can recognise an old n_leds or sic, and let the new fields overrule it.
    _original: InitVar[object] = property(lambda self: self)  # noqa: RUF009

    def __post_init__(self, _original: object) -> None:
        original = _original if isinstance(_original, Scenario) else Scenario  # for its defaults
        if self.sic is original.sic and isinstance(self.sic, _Implied):
            is_physical = self.noma_interference == "physical"
            vars(self).update(sic=_Implied("decodable" if is_physical else "assumed"))
        elif isinstance(self.sic, _Implied):  # the caller took it from another scenario
            vars(self).update(sic=str(self.sic))
        vars(self).update(checked_fields(vars(self), (Scenario.n_leds, original.n_leds)))
        check_lamps_fit(self.size_m, self.leds_m, self.lamp_side_m, self.receiver_height_m)

    def __setstate__(self, state: dict) -> None:
        if "bounces" not in state:  # from version 0.4.0 or earlier
            state = {"sic": _Implied("assumed")} | as_stored(state)
        vars(self).update(state)

    @classmethod
    def physical(cls, **fields: Any) -> "Scenario":
        """A real link: physical interference, all the electrical power, and clipping.

        Args:
            **fields: Any other fields of the scenario.
        """
        fields.setdefault("noma_interference", "physical")
        fields.setdefault("power_split", "electrical")
        fields.setdefault("clipping", True)
        return cls(**fields)

    @classmethod
    def office(cls, **fields: Any) -> "Scenario":
        """The paper's room as a real office: desks, wide lamps, bright surfaces and a real link.

        Its four 60 cm lamps give the desks about 500 lx.

        Args:
            **fields: Any other fields of the scenario.
        """
        return cls.physical(**(_OFFICE | fields))

    @property
    def size_m(self) -> np.ndarray:
        """Length, width and height of the room."""
        return np.array([self.room_length_m, self.room_width_m, self.room_height_m])

    @property
    def leds_m(self) -> np.ndarray:
        """(L, 3) LED positions. The lattice is ordered by x, then y."""
        if self.led_positions_m is not None:
            return at_height(np.array(self.led_positions_m), self.room_height_m)
        side = math.isqrt(self.n_leds)
        cells = np.column_stack(np.divmod(np.arange(self.n_leds), side))
        centres_m = (cells + 0.5) * self.size_m[:2] / side
        return at_height(centres_m, self.room_height_m)

    @property
    def reflectivities(self) -> np.ndarray:
        """(6,): of the walls at x=0, x=max, y=0 and y=max, the floor and the ceiling."""
        walls = np.full(4, self.wall_reflectivity)
        return np.append(walls, [self.floor_reflectivity, self.ceiling_reflectivity])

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
        powers_dbm = np.resize(self.power_dbm, self.n_leds).tolist()
        return np.array([10 ** (dbm / 10) / 1e3 for dbm in powers_dbm])

    @property
    def split_gain(self) -> int:
        """A subcarrier's power over the paper's, which spends only 1/(K − 2) of P_e."""
        return self.n_subcarriers - 2 if self.power_split == "electrical" else 1

    @property
    def roll_off(self) -> np.ndarray:
        """(K/2 − 1,): 1 + (f/f_c)², by which a low-pass LED weakens each subcarrier."""
        if self.led_cutoff_hz is None:
            return np.ones(self.n_data_subcarriers)
        frequency_hz = np.arange(1, self.n_subcarriers // 2) * self.subcarrier_bandwidth_hz
        return 1 + (frequency_hz / self.led_cutoff_hz) ** 2


checks.hide_private_parameters(Scenario.__init__)

# The fields that act only through the gains of Eq. (1).
GEOMETRY = {
    "room_length_m",
    "room_width_m",
    "room_height_m",
    "receiver_height_m",
    "semi_angle_deg",
    "luminaire",
    "fov_deg",
    "detector_area_m2",
    "refractive_index",
    "concentrator",
    "filter_gain",
    "wall_reflectivity",
    "ceiling_reflectivity",
    "floor_reflectivity",
    "bounces",
    "reflection_rays",
    "lamp_side_m",
}


def drop_users(scenario: Scenario, n_users: int = 20, seed: Seed = 0) -> np.ndarray:
    """(N, 3) positions in metres, uniform over the floor, at the receiver height.

    Args:
        scenario: The room.
        n_users: N, the number of users. Default: 20.
        seed: A whole number or a tuple of them; (s, i) gives drop i of a sweep with seed s.
            Default: 0.

    >>> drop_users(Scenario(), n_users=3).shape
    (3, 3)
    """
    checks.instance("scenario", scenario, Scenario)
    n_users = checks.integer("n_users", n_users, 1, MAX_SAMPLES)
    floor_m = random_stream(seed, "drop").random((n_users, 2)) * scenario.size_m[:2]
    return at_height(floor_m, scenario.receiver_height_m)


def checked_users(
    scenario: Scenario, users: ArrayLike, name: str = "users", most: int = MAX_USERS
) -> np.ndarray:
    """(N, 3) positions from (N, 2) or (N, 3), each in the room and below every LED."""
    points_m = points_in_room(scenario.size_m, name, users, most)
    users_m = at_height(points_m, scenario.receiver_height_m)
    highest = users_m[:, 2].argmax()
    lowest_led_m = scenario.leds_m[:, 2].min()
    if users_m[highest, 2] >= lowest_led_m:
        raise ValueError(
            f"{name}[{highest}] is at z = {users_m[highest, 2]:g} m; "
            f"it must be below the LEDs, the lowest of which is at {lowest_led_m:g} m"
        )
    return users_m
