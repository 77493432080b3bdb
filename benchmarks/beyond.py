"""The exact solver at K = 32, the joint search at scale, the link and mirrors, in baseline runs."""

import functools
import json
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import nomavlc as nv
from tests import oracles

from .common import baseline_seconds, drop, seconds

HALL = {
    "room_length_m": 15,
    "room_width_m": 15,
    "n_leds": 36,
    "n_subcarriers": 256,
    "power_dbm": 45,
}


def _timed(network: nv.Network, **options: Any) -> tuple[float, float]:
    started = time.perf_counter()
    return nv.solve(network, **options).min_rate_bps, time.perf_counter() - started


def exact() -> Iterator[dict]:
    """L=4, K=32; 10 drops a case."""
    baseline_s = baseline_seconds(drop(20, 0))
    nv.solve(drop(20, 0, n_subcarriers=32), solver="exact")
    for n_users, power_dbm in (6, 35), (10, 35), (20, 35), (20, 55), (40, 35), (100, 35):
        networks = [drop(n_users, i, n_subcarriers=32, power_dbm=power_dbm) for i in range(10)]
        runs = [_timed(network, solver="exact")[1] / baseline_s for network in networks]
        yield {
            "case": f"N={n_users}, {power_dbm} dBm",
            "median": np.median(runs),
            "most": max(runs),
        }


def joint() -> Iterator[dict]:
    """The joint search far past the paper's sizes; the worst of 3 drops."""
    baseline_s = baseline_seconds(drop(20, 0))
    nv.solve(drop(20, 0), solver="joint")
    cases = [
        (20, {"n_subcarriers": k, "power_dbm": dbm})
        for k, dbm in ((256, 55), (1_024, 65), (2_560, 70))
    ]
    for n_users, fields in [*cases, (200, cases[0][1]), (20, HALL), (200, HALL), (2_000, HALL)]:
        rows = []
        for network in (drop(n_users, index, **fields) for index in range(3)):
            rate_bps, took_s = _timed(network, solver="joint")
            is_bounded = (n_users, fields) in cases[:2]
            bound_bps = nv.upper_bound(network, nv.make_pairs(network)) if is_bounded else np.nan
            rows.append(
                [
                    rate_bps / bound_bps,
                    rate_bps / nv.solve(network).min_rate_bps,
                    -took_s / baseline_s,
                ]
            )
        of_bound, of_annealing, runs = np.min(rows, axis=0)
        case = f"L={network.n_leds}, N={n_users}, K={fields['n_subcarriers']}"
        yield {
            "case": case,
            "/ bound": of_bound,
            "/ annealing": of_annealing,
            "baseline runs": -runs,
        }


def link() -> Iterator[dict]:
    """What the link costs at the default size; 4 drops."""
    flat, low_pass = oracles.PHYSICAL, oracles.PHYSICAL | {"led_cutoff_hz": 5e6}
    rooms = [[drop(20, i, **fields) for i in range(4)] for fields in ({}, flat, low_pass)]
    paper_s, flat_s, low_pass_s = (
        np.mean([seconds(nv.solve, n, repeats=5) for n in each]) for each in rooms
    )
    baseline_s = np.mean([baseline_seconds(network) for network in rooms[0]])
    solution = nv.solve(rooms[0][0])
    score = nv.scorer(solution.network, solution.pairs)
    call_s = seconds(lambda: [score(solution.allocation) for _ in range(10_000)]) / 10_000
    measured = {
        "annealing, physical / paper's": flat_s / paper_s,
        "annealing, low-pass, in baseline runs": low_pass_s / baseline_s,
        "scorer, in baseline evaluations": call_s / (baseline_s / 100_000),
    }
    for name, each in ("flat", rooms[1]), ("low-pass", rooms[2]):
        took_s = seconds(nv.transmit, nv.solve(each[0]), repeats=2)
        measured[f"transmit, {name}, in baseline runs"] = took_s / baseline_s
    for what, value in measured.items():
        yield {"what": what, "measured": value}


def mirrors() -> Iterator[dict]:
    """`mirror_gains` for 1,000 elements, 9 LEDs and 40 users."""
    baseline_s = baseline_seconds(drop(20, 0))
    empty = drop(40, 0, n_leds=9, receiver_height_m=0.85)
    room, users_m = empty.scenario, empty.users_m
    people = nv.sample_blockers(room, users_m, n_bystanders=5)
    faces = nv.multi_directional(nv.sample_normals(40, "sitting"))
    crowded = nv.Network.from_positions(room, users_m, blockers=people)
    tilted = nv.Network.from_positions(
        room, users_m, normals=faces, blockers=people, combining="mrc"
    )
    wall_m = [(0, y, z) for y in np.linspace(0, 5, 50) for z in np.linspace(1, 2.9, 20)]
    areas = {"mirror_area_m2": 0.01, "lamp_area_m2": 0.09}
    cases = [
        ("an empty room", empty, {}),
        ("45 people, a wide lamp", crowded, areas),
        ("the same, five photodiodes", tilted, areas),
    ]
    for name, network, options in cases:
        took_s = seconds(nv.mirror_gains, network, wall_m, **options)
        yield {"case": name, "baseline runs": took_s / baseline_s}


def light() -> Iterator[dict]:
    """The gains of a drop in the office, and placing people at a steady density."""
    baseline_s = baseline_seconds(drop(20, 0))
    office = nv.Scenario.office()
    for n_users in 20, 200:
        users_m = nv.drop_users(office, n_users)
        # Each drop has other people, so nothing is kept from the one before.
        crowds = [nv.sample_blockers(office, users_m[:20], 5, seed=seed) for seed in range(3)]
        build = functools.partial(nv.Network.from_positions, office, users_m)
        took_s = min(seconds(build, blockers=people, repeats=1) for people in crowds)
        yield {"case": f"gains, {n_users} users, 25 people", "baseline runs": took_s / baseline_s}
    for n_people in 100, 1_000:
        hall = nv.Scenario(room_length_m=n_people**0.5, room_width_m=2 * n_people**0.5)
        standing_s = seconds(nv.sample_blockers, hall, nv.drop_users(hall, n_people))
        yield {"case": f"placing {n_people} people", "baseline runs": standing_s / baseline_s}
        walking_s = seconds(nv.random_waypoint, hall, n_people, with_bodies=True)
        yield {"case": f"{n_people} walk for 10 s", "baseline runs": walking_s / baseline_s}


def known() -> Iterator[dict]:
    """`joint` over the known link values; 3 drops a case and 3 seeds."""
    baseline_s, cases = baseline_seconds(drop(20, 0)), {}
    nv.solve(drop(4, 0, **oracles.PHYSICAL), solver="joint")
    for case in json.loads((oracles.REFERENCE / "link_known.json").read_text("utf-8")):
        network = nv.Network.from_positions(nv.Scenario(**case["scenario"]), case["users_xy_m"])
        options = {"solver": "joint", "cluster_size": case["cluster_size"], "comp": case["comp"]}
        for seed in range(3):
            found = np.divide(
                _timed(network, seed=seed, **options), (case["known_bps"], baseline_s)
            )
            cases.setdefault(case["case"], []).append(found)
    for name, rows in cases.items():
        shares, runs = np.transpose(rows)
        yield {
            "case": name,
            "mean": shares.mean(),
            "least": shares.min(),
            "baseline runs": runs.mean(),
        }


def tiny() -> Iterator[dict]:
    """`joint` against enumeration: 2 LEDs, 4 users, K=6 or 8, the physical link; 30 drops."""
    for size, comp in (3, False), (2, True), (3, True):
        shares = []
        for index in range(30):
            fields = {"n_subcarriers": 6 + 2 * (index % 3 == 0), "power_dbm": 30 + 5 * (index % 5)}
            network = drop(4, index, led_positions_m=oracles.TWO_LEDS, **oracles.PHYSICAL, **fields)
            found_bps = nv.solve(network, solver="joint", cluster_size=size, comp=comp).min_rate_bps
            shares.append(found_bps / oracles.exhaustive_clusters_bps(network, size, comp))
        yield {
            "cluster_size": size,
            "comp": comp,
            "optimal": sum(s > 1 - 1e-4 for s in shares),
            "worst": min(shares),
        }
