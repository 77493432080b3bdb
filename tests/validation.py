"""Our values beside values from outside. Run as a script, this fills in docs/validation.md.

Each function makes some rows of that page, and `test_validation.py` holds them to their tolerances.
"""

import itertools
import json
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import oracles
import pandas as pd
from oracles import REFERENCE, THREE_LEDS, TWO_LEDS, drop, one_led
from scipy.stats import norm

import nomavlc as nv
from nomavlc.replication.prose import markdown_table

PAGE = Path(__file__).parents[1] / "docs/validation.md"


class Row(NamedTuple):
    what: str
    outside: str  # as its source prints it
    ours: float
    unit: str
    source: str
    difference: float  # in dB for a value in dBm, and otherwise a share of the outside value
    tolerance: float


def row(what, outside, ours, unit, source, tolerance):
    """`outside` is text if it is a published value, so that it keeps its digits."""
    difference = ours - float(outside) if unit == "dBm" else ours / float(outside) - 1
    printed = outside if isinstance(outside, str) else f"{outside:#.4g}"
    return Row(what, printed, ours, unit, source, difference, tolerance)


def row_for_many(what, outside, ours, unit, source, tolerance):
    """The means of many values, with the largest of their differences. A zero must be matched."""
    outside, ours = np.ravel(outside), np.ravel(ours)
    scale = np.where(outside > 0, outside, np.finfo(float).tiny)
    differences = (ours - outside) / scale
    worst = differences[np.argmax(abs(differences))]  # a NaN counts as the worst
    of_means = row(f"{what} ({len(ours)} values)", outside.mean(), ours.mean(), unit, source, 0)
    return of_means._replace(difference=worst, tolerance=tolerance)


def barry():
    """Configuration A of Barry et al. (1993): a source of 1 W, and a bare detector of 1 cm²."""
    black = nv.Scenario(n_leds=1, concentrator=False)
    direct_uw, total_uw = (
        1e6 * nv.Network.from_positions(room, [(0.5, 1, 0)]).gains.item()
        for room in (black, replace(black, wall_reflectivity=0.8, bounces=1))
    )
    source = "Barry et al., second-hand"
    yield row("Direct light", "1.23", direct_uw, "µW", source, 0.003)
    yield row("Light after one bounce", "0.505", total_uw - direct_uw, "µW", source, 0.003)


def every_bounce():
    """Barry's room with its ceiling and floor, and the office, against single rays."""
    known = json.loads((REFERENCE / "office.json").read_text("utf-8"))
    source = "Our ray tracer"
    surfaces = {"wall_reflectivity": 0.8, "ceiling_reflectivity": 0.8, "floor_reflectivity": 0.3}
    room = nv.Scenario(n_leds=1, concentrator=False, **surfaces)
    gain = nv.Network.from_positions(room, [(0.5, 1, 0)]).gains.item()
    yield row(
        "All the light in Barry's room",
        1e6 * known["barry"]["gain"],
        1e6 * gain,
        "µW",
        source,
        0.02,
    )

    room, office = nv.Scenario.office(concentrator=False), known["office"]
    for what, state, people in (
        ("empty", "empty", None),
        ("with five people", "with_people", office["people"]),
    ):
        options = {"normals": office["normals"], "blockers": people}
        ours = nv.Network.from_positions(room, office["users_m"], **options).gains
        theirs = np.add(office[f"direct_{state}"], office[f"reflected_{state}"])
        yield row_for_many(
            f"Gain in the office, {what}", 1e6 * theirs, 1e6 * ours, "× 10⁻⁶", source, 0.02
        )


def komine():
    """The room of Komine and Nakagawa (2004), with a point of 72 W for each array of LEDs."""
    room = nv.Scenario(room_height_m=2.5, receiver_height_m=0.85, semi_angle_deg=70, fov_deg=60)
    desk_m = list(itertools.product(np.linspace(0, 5, 51), repeat=2))
    dbm = 10 * np.log10(72e3 * nv.Network.from_positions(room, desk_m).gains.sum(axis=0))
    source = "Komine and Nakagawa, second-hand"
    yield row("Least light on the desk", "-2.8", dbm.min(), "dBm", source, 0.15)
    yield row("Mean light on the desk", "2.0", dbm.mean(), "dBm", source, 0.15)
    yield row("Most light on the desk", "4.0", dbm.max(), "dBm", source, 0.15)


def fath_and_haas():
    """Fath and Haas (2013): four LEDs 0.2 m apart, above four bare detectors 0.1 m apart."""
    square = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) / 2
    room = nv.Scenario(
        led_positions_m=2 + 0.2 * square,
        room_height_m=1.75,
        semi_angle_deg=15,
        fov_deg=15,
        concentrator=False,
    )
    near, side, _, far = 1e4 * nv.Network.from_positions(room, 2 + 0.1 * square).gains[0]
    source = "Fath and Haas, second-hand"
    yield row("Gain to the nearest detector", "1.0708", near, "× 10⁻⁴", source, 5e-5)
    yield row("Gain to its neighbour", "0.9937", side, "× 10⁻⁴", source, 5e-5)
    yield row("Gain to the farthest detector", "0.9226", far, "× 10⁻⁴", source, 5e-5)


def gains_of_peers():
    """Eq. (1) with other beams, heights and optics, inside the field of view and outside it."""
    cases = pd.read_csv(REFERENCE / "channel_gains.csv")
    gains = []
    for case in cases.itertuples():
        room = nv.Scenario(
            room_height_m=case.led_z,
            led_positions_m=[(case.led_x, case.led_y)],
            semi_angle_deg=case.semi_angle_deg,
            fov_deg=case.fov_deg,
            detector_area_m2=case.area_m2,
            refractive_index=case.n,
            filter_gain=case.Ts,
        )
        normals = None if case.rx_nz == 1 else [(case.rx_nx, case.rx_ny, case.rx_nz)]
        user_m = case.rx_x, case.rx_y, case.rx_z
        gains.append(nv.Network.from_positions(room, [user_m], normals=normals).gains.item())
    cases["ours"] = gains
    for what, column, source in [
        ("Gain, upright and tilted", "gain", "vlppy 0.1.16"),
        ("Gain, upright", "vlcsim_gain", "vlcsim 0.8.1"),
    ]:
        both = 1e6 * cases[[column, "ours"]].dropna(subset=column)
        yield row_for_many(what, both[column], both["ours"], "× 10⁻⁶", source, 1e-9)


def worked_rates():
    """Eqs. (2) to (4) and the bisection, in three networks with a given allocation."""
    outside, ours = [], []
    for case in oracles.WORKED:
        fields = {name: case[name] for name in ("n_subcarriers", "power_dbm")}
        room = nv.Scenario(n_leds=len(case["leds_m"]), **fields)
        network = nv.Network.from_positions(room, case["users_m"])
        ours += list(nv.evaluate(network, case["pairs"], case["allocation"]).rates_bps / 1e6)
        outside += [bps / 1e6 for bps in case["paper"]["rates_bps"]]
    yield row_for_many("Users' rates", outside, ours, "Mbit/s", "Our prototype", 1e-9)


def outside_noma():
    """A pair under one LED, from the GitHub project fatcatorange/ns3-simulation at ae2d015.

    `GRPA.csv` there has the means of 100 random drops. We average over all pairs from a grid.
    """
    lambertian_order = 1 / math.log(2)  # it takes the natural logarithm of cos 60°
    room = nv.Scenario(
        n_leds=1,
        semi_angle_deg=math.degrees(math.acos(2 ** (-1 / lambertian_order))),
        fov_deg=50,
        responsivity_a_per_w=0.58,
        # Its factor 1/2π scales the interference too, so it is Shannon's formula with more noise.
        noise_psd_a2_per_hz=2 * math.pi * 1e-21,
        capacity_factor=1,
        noma_interference="physical",
        # It has 0.04 A² at 15 W/A, the noise of 20 MHz, and 10 MHz before the logarithm. Our one
        # subcarrier of 10 MHz has half that noise and a quarter of P_e, so we double the power.
        n_subcarriers=4,
        bandwidth_hz=40e6,
        power_dbm=10 * math.log10(2 * 0.04 * 15**2 * 1e3),
    )
    quarter_m = list(itertools.product(np.linspace(0.125, 2.375, 10), repeat=2))
    gains = nv.Network.from_positions(room, quarter_m).gains[0]
    rates_mbps = []
    for weak, strong in itertools.combinations(np.sort(gains), 2):
        shares = np.array([weak, strong]) ** 2 / (weak**2 + strong**2)
        network = nv.Network.from_gains(room, [[strong, weak]])
        rates_mbps.append(nv.evaluate(network, [[0, 0, 1]], [[0]], shares=[shares]).rates_bps / 1e6)
    sums_mbps = np.sum(rates_mbps, axis=1)
    jain = sums_mbps**2 / (2 * np.square(rates_mbps).sum(axis=1))
    source = "ns3-simulation, 100 drops"
    yield row("A NOMA pair's sum rate", "110.98", sums_mbps.mean(), "Mbit/s", source, 0.02)
    yield row("Jain's index of its two rates", "70.46", 100 * jain.mean(), "%", source, 0.025)


def error_rates():
    """The simulated waveform under one LED. Its errors are random, hence the tolerance."""
    for case in pd.read_csv(REFERENCE / "error_rates.csv").itertuples():
        sent = nv.transmit(one_led(case.snr, [1.0]), 100_000, case.modulation)
        what = f"Bit errors, {case.modulation.upper()} at a linear SNR of {case.snr}"
        outside = 100 * case.errors / case.bits
        yield row(what, outside, 100 * sent["ber"].mean(), "%", "komm 0.9.1", 0.03)

    # A pair with QPSK. The strong user first decides on the weak one's bit, perhaps wrongly.
    snr, shares = 10**1.5, [0.2, 0.8]
    s, w = np.sqrt(snr * np.array(shares))  # amplitudes, in units of the noise
    weak = (norm.sf(w + s) + norm.sf(w - s)) / 2
    propagated = norm.sf(w - s) - norm.sf(w + s) + norm.sf(2 * w + s) - norm.sf(2 * w - s)
    strong = norm.sf(s) + propagated / 2
    sent = nv.transmit(one_led(snr, shares), 100_000, "qpsk")
    ours = 100 * sent.groupby("user")["ber"].mean()
    yield row("Bit errors, a pair's strong user", 100 * strong, ours[0], "%", "Closed form", 0.04)
    yield row("Bit errors, a pair's weak user", 100 * weak, ours[1], "%", "Closed form", 0.04)


def brute_force():
    """Rooms so small that every solution can be listed, by code that shares no solver of ours."""
    rooms = [
        drop(5, seed, led_positions_m=TWO_LEDS, n_subcarriers=10, power_dbm=45) for seed in range(4)
    ]
    best_mbps = [oracles.brute_force_bps(room, nv.make_pairs(room)) / 1e6 for room in rooms]
    for what, solver, tolerance in [
        ("Annealing with C = 1", nv.Annealing(spread_limit=1), 1e-4),
        ("Tabu search with C = 1", nv.Tabu(spread_limit=1), 1e-4),
        ("The exact solver", "exact", 1e-8),
    ]:
        ours = [nv.solve(room, solver=solver).min_rate_bps / 1e6 for room in rooms]
        yield row_for_many(what, best_mbps, ours, "Mbit/s", "Brute force", tolerance)

    rooms = [drop(4, seed, led_positions_m=THREE_LEDS, n_subcarriers=6) for seed in range(2)]
    best_mbps = [oracles.exhaustive_joint_bps(room, imposed=False) / 1e6 for room in rooms]
    for what, solver, tolerance in [
        ("The joint search, with 4 users and 2 data subcarriers", "joint", 1e-4),
        ("The whole optimum, with 4 users and 2 data subcarriers", "optimal", 1e-7),
    ]:
        ours = [nv.solve(room, solver=solver).min_rate_bps / 1e6 for room in rooms]
        yield row_for_many(what, best_mbps, ours, "Mbit/s", "Brute force", tolerance)


def optima():
    """Rooms of the paper's size and an office, which are too large for brute force."""
    outside = [case["optimum_bps"] / 1e6 for case in oracles.OPTIMA]
    solutions = [
        nv.solve(oracles.reference_network(case), solver="exact") for case in oracles.OPTIMA
    ]
    ours = [solution.min_rate_bps / 1e6 for solution in solutions]
    what = "The exact solver, with up to 40 users"
    yield row_for_many(what, outside, ours, "Mbit/s", "Our prototype", 2e-4)

    outside, ours = [], []
    for case in json.loads((REFERENCE / "whole.json").read_text("utf-8")):
        room = nv.Scenario(power_dbm=case["power_dbm"])
        network = nv.Network.from_positions(room, case["users_xy_m"])
        options = {name: case[name] for name in ("scheme", "pairing", "weights")}
        rates_bps = nv.solve(network, solver="optimal", **options).rates_bps
        ours.append((rates_bps / (case["weights"] or 1)).min() / 1e6)
        outside.append(case["optimum_bps"] / 1e6)
    what = "The whole optimum, with up to 40 users"
    yield row_for_many(what, outside, ours, "Mbit/s", "Our prototype", 1e-6)

    sixteen = json.loads((REFERENCE / "sixteen.json").read_text("utf-8"))
    office = nv.Scenario(n_leds=16, room_length_m=10, room_width_m=10)
    network = nv.Network.from_positions(office, sixteen["users_xy_m"])
    ours = nv.time_share(network, cluster_size=1).min_rate_bps / 1e6
    what = "Time sharing without pairs, under 16 LEDs"
    yield row(what, sixteen["ofdma_bps"] / 1e6, ours, "Mbit/s", "Our prototype", 2e-6)


CHECKS = [
    barry,
    komine,
    fath_and_haas,
    gains_of_peers,
    outside_noma,
    error_rates,
    every_bounce,
    worked_rates,
    brute_force,
    optima,
]


def difference_in_words(found):
    if found.unit == "dBm":
        return f"{found.difference:+.2f} dB"
    if abs(found.difference) < 1e-5:  # the digits below this differ between processors
        return "under 0.001%"
    return f"{100 * found.difference:+.1g}%"


def line_of_the_table(check, found):
    """Without its bars."""
    unit = found.unit if found.unit == "%" else f" {found.unit}"
    digits = 5 if len(found.outside) > 5 and found.unit.startswith("×") else 4
    cells = [
        found.what,
        f"{found.outside}{unit}",
        f"{found.ours:#.{digits}g}{unit}",
        difference_in_words(found),
    ]
    with_minus_signs = [re.sub(r"^-", "−", cell) for cell in cells]
    return [*with_minus_signs, found.source, f"[`{check.__name__}`](../tests/validation.py)"]


if __name__ == "__main__":
    lines = [line_of_the_table(check, found) for check in CHECKS for found in check()]
    table = markdown_table(
        ["What", "Reference", "Ours", "Difference", "Source", "Test"], lines, "---"
    )
    text = re.sub(r"(?m)(^\|.*\n)+", f"{table}\n", PAGE.read_text("utf-8"), count=1)
    PAGE.write_bytes(text.encode())
