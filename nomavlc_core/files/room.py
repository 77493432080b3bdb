"""A user's files, put together as one network."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import _checks
from .._places import EXAMPLES
from ..network import Network
from ..scenario import MAX_LEDS, Scenario
from .gains import labelled_gains
from .positions import Positions, labelled_positions

EXAMPLE_USERS, EXAMPLE_LEDS = str(EXAMPLES / "users.csv"), str(EXAMPLES / "leds.csv")


class Room(NamedTuple):
    """The network, and the users' and LEDs' own labels."""

    network: Network
    user_labels: list[str]
    led_labels: list[str]


def read_room(
    scenario: Scenario,
    users_file: str | None,
    leds_file: str | None,
    gains_file: str | None,
    n_leds: int,
    *,
    unit: str | None = None,
    variable: str = "",
    sheet: str = "",
    encoding: str = "",
) -> Room:
    """Gains from `gains_file`, or else from Eq. (1). LEDs from `leds_file`, or else `n_leds`."""
    if not users_file and not gains_file:
        raise ValueError("give users_file, gains_file or both")

    def sheet_of(file: str | None) -> str | None:
        return sheet if sheet and str(file).lower().endswith(".xlsx") else None

    def positions(file: str) -> Positions:
        found = labelled_positions(file, unit, sheet_of(file), encoding)
        _check_inside(found, scenario.size_m)
        return found

    if leds_file:
        leds = positions(leds_file)
        scenario = replace(scenario, n_leds=len(leds.labels), led_positions_m=leds.points_m)
    elif users_file:
        scenario = replace(scenario, n_leds=n_leds)
    else:  # with gains alone the LEDs' places never matter, so any number of them will do
        spots_m = np.zeros((_checks.integer("n_leds", n_leds, 1, MAX_LEDS), 2))
        scenario = replace(scenario, n_leds=n_leds, led_positions_m=spots_m)
    led_labels = leds.labels if leds_file else [str(led) for led in range(n_leds)]
    if users_file:
        users = positions(users_file)
        lowest_m = scenario.leds_m[:, 2].min()
        for row, _ in np.argwhere(users.points_m[:, 2:] >= lowest_m)[:1]:
            raise ValueError(f"{users.places[row]}: z is not below the LEDs, at {lowest_m:g} m")
        network = Network.from_positions(scenario, users.points_m)
        if not gains_file:
            return Room(network, users.labels, led_labels)

    n_users = network.n_users if users_file else None
    gains = labelled_gains(
        str(gains_file), variable or None, scenario.n_leds, n_users, sheet_of(gains_file), encoding
    )
    if not users_file:
        labels = gains.labels or [str(user + 1) for user in range(gains.matrix.shape[1])]
        return Room(Network.from_gains(scenario, gains.matrix), labels, led_labels)
    if gains.labels and gains.labels != users.labels and set(gains.labels) == set(users.labels):
        raise ValueError(f"{gains_file} lists the users in another order than {users_file}")
    return Room(Network(scenario, gains.matrix, network.users_m), users.labels, led_labels)


def _check_inside(found: Positions, size_m: np.ndarray) -> None:
    points_m = found.points_m
    for row, axis in np.argwhere((points_m < 0) | (points_m > size_m[: points_m.shape[1]]))[:1]:
        side = ("room_length_m", "room_width_m", "room_height_m")[axis]
        raise ValueError(
            f"{found.places[row]}: {'xyz'[axis]} = {points_m[row, axis]:g} m is outside the room, "
            f"which runs from 0 to {side} = {size_m[axis]:g}; check the room's size and the unit"
        )
