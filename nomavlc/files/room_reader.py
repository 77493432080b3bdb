"""Puts a user's files of users, LEDs and gains together as one network, for `your_room`."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nomavlc_core import Network, Scenario
from nomavlc_core.scenario import checked_users
from nomavlc_core.support import checks
from nomavlc_core.support.checks.limits import MAX_LEDS, MAX_USERS, ROUNDING_M

from .._places import EXAMPLES
from .demands import demand_column, demands_in
from .gains import gains_in
from .header import read_table
from .positions import positions_in
from .table import Options, Table, check_size
from .words import label_key, stem

EXAMPLE_USERS = str(EXAMPLES / "users.csv")
EXAMPLE_LEDS = str(EXAMPLES / "leds.csv")


@dataclass(frozen=True)
class Room:
    network: Network
    user_labels: list[str]
    led_labels: list[str]
    understood: str  # what was made of each file
    demands_bps: np.ndarray | None


def read_room(
    scenario: Scenario,
    files: list[tuple[str, Options]],
    n_leds: int,
    power_dbm: Any,
    unit: str | None = None,
    join: str = "label",
    demands_mbps: Any = None,
) -> Room:
    """The options say whether each file holds users, LEDs or gains. `your_room` has the rest."""
    by_label = checks.choice("join", join, ("label", "place")) == "label"
    tables = {options.role: read_table(file, options) for file, options in files if file}
    users, leds = tables.get("users"), tables.get("leds")
    users_m: Any = _in_room(users, scenario, unit or "") if users else None
    leds_m: Any = _in_room(leds, scenario, unit or "") if leds else None
    stated = [table.unit for table in tables.values() if table.unit]
    if unit and stated and unit not in " ".join(stated).split():
        raise ValueError(f"unit={unit!r} contradicts the positions, which are in {stated}")
    if leds and users and leds.source == users.source and np.array_equal(users_m, leds_m):
        raise leds.error("it is both the users and the LEDs; give <sheet> or <variable>")
    if leds and n_leds not in (Scenario.n_leds, len(leds.cells)):
        raise leds.error(f"it has {len(leds.cells)} LEDs, so leave out n_leds={n_leds}")
    if leds:
        n_leds = len(leds.cells)
    elif "gains" in tables:  # the LEDs' places are unknown and never used, so any will do
        leds_m = np.zeros((checks.integer("n_leds", n_leds, 1, MAX_LEDS), 2))
    scenario = replace(scenario, n_leds=n_leds, led_positions_m=leds_m, power_dbm=power_dbm)
    if users and users_m.shape[1] == 3 and users_m[:, 2].max() >= scenario.leds_m[:, 2].min():
        problem = f"z is not below the LEDs of {leds.source if leds else 'the ceiling'}"
        raise users.error(f"{problem}; z counts up from the floor", users_m[:, 2].argmax())

    user_labels = users.labels if users else []
    led_labels = leds.labels if leds else []
    if table := tables.get("gains"):
        n_users = len(users.cells) if users else None
        gains, side, top = gains_in(table, n_leds, n_users, led_labels, user_labels)
        rows = _order(table, side, leds) if by_label and leds and side else slice(None)
        columns = _order(table, top, users) if by_label and users and top else slice(None)
        gains = gains[rows][:, columns].copy()
        users_m = checked_users(scenario, users_m) if users else None
        network = Network(scenario, gains, users_m, leds_placed=leds is not None)
        led_labels = led_labels or np.array(side, object)[rows].tolist()
        user_labels = user_labels or np.array(top, object)[columns].tolist()
    else:
        network = Network.from_positions(scenario, users_m)
    lines = [f"{role}_file: {each.source}\n  {each.account}" for role, each in tables.items()]
    user_labels = user_labels or [str(1 + user) for user in range(network.n_users)]
    led_labels = led_labels or [str(led) for led in range(n_leds)]
    understood = "\n".join(lines).replace(f"{EXAMPLES}{os.sep}", "")
    demands_bps = _demands_bps(users, demands_mbps, network.n_users)
    return Room(network, user_labels, led_labels, understood, demands_bps)


def _demands_bps(users: Table | None, typed_mbps: Any, n_users: int) -> np.ndarray | None:
    """Those in the users' file, or those that were typed."""
    column = demand_column(users) if users else None
    is_typed = typed_mbps is not None and np.array(typed_mbps, object).size > 0
    if users and column is not None:
        if is_typed:
            raise users.error("it has demands too; leave out demands_mbps, or give <demands>False")
        return demands_in(users, column)
    if not is_typed:
        return None
    mbps = checks.finite_array("demands_mbps", typed_mbps).ravel()
    if len(mbps) != n_users:
        raise ValueError(f"demands_mbps has {len(mbps)} values, but there are {n_users} users")
    if mbps.min() <= 0:
        raise ValueError(f"demands_mbps[{mbps.argmin()}] is {mbps.min():g}; each must be above 0")
    return mbps * 1e6


def _in_room(table: Table, scenario: Scenario, shared_unit: str) -> np.ndarray:
    role = table.options.role
    check_size(len(table.cells), MAX_USERS if role == "users" else MAX_LEDS, role, table.source)
    points_m = positions_in(table, scenario, shared_unit)
    size_m = scenario.size_m[: points_m.shape[1]]
    outside = np.flatnonzero(((points_m < -ROUNDING_M) | (points_m > size_m + ROUNDING_M)).any(1))
    if outside.size:
        raise table.error(
            f"{points_m[outside[0]].tolist()} is outside the room of {size_m.tolist()} m, and z "
            "counts up from the floor. Check the room's size and <unit>, or give <origin>'centre'",
            outside[0],
        )
    is_in_a_corner = (points_m[:, :2] < 0.1 * size_m[:2]).all()
    if is_in_a_corner and not table.options.unit and table.unit == shared_unit != "m":
        raise table.error(f"with unit={shared_unit!r} all are in a corner; give it its own <unit>")
    if role == "leds" and len(size_m) == 3:
        are_low = points_m[:, 2].max() < size_m[2] / 3 and table.options.origin is None
        if are_low or points_m[:, 2].min() <= scenario.receiver_height_m:
            raise table.error(
                f"an LED is at z = {points_m[:, 2].min():g} m, but z counts up from the floor. "
                "LEDs must be above the receivers, and <origin>'corner' confirms that they are low"
            )
    return points_m


def _order(gains: Table, labels: list[str], positions: Table) -> list[int]:
    """For each position, the place of its gains among `labels`."""
    wanted = positions.labels or labels
    if not positions.labels and len(set(map(stem, labels))) == 1:
        # Bare numbers from 0 or 1 give the order, and any other numbers must agree with it.
        by_number = sorted(labels, key=lambda label: (len(label), label))
        is_count = by_number[-1] in (str(len(labels) - 1), str(len(labels)))
        wanted = by_number if is_count or by_number == labels else []
    if labels == wanted:
        return list(range(len(labels)))
    place_of = {label_key(label): place for place, label in enumerate(labels)}
    keys = list(map(label_key, wanted))
    if sorted(keys) != sorted(place_of) or len(place_of) < len(labels):
        unmatched = [labels[place_of[key]] for key in sorted(place_of.keys() - keys)] or labels
        raise gains.error(
            f"its labels {unmatched[:5]} do not match the rows of {positions.source} one to one. "
            "Mend the labels, or give join='place' if the order is the same"
        )
    return [place_of[key] for key in keys]
