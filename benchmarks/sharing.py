"""The time that the time-shared optimum takes, and how close the joint search comes to it."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

import nomavlc as nv

from .common import baseline_seconds, drop, seconds


def time_share() -> Iterator[dict]:
    """`time_share` in baseline runs of the default room; 4 drops."""
    baseline_s = baseline_seconds(drop(20, 0))
    cases = {
        "L=4, N=20": (4, 20, {}),
        "L=9, N=40": (9, 40, {}),
        "L=4, N=20, proportional": (4, 20, {"objective": "proportional"}),
        "L=4, N=200, proportional": (4, 200, {"objective": "proportional"}),
        "L=4, N=20, sum with floors": (4, 20, {"objective": "sum", "min_rates_bps": 3e5}),
    }
    for case, (n_leds, n_users, options) in cases.items():
        networks = [drop(n_users, index, n_leds=n_leds) for index in range(4)]
        times_s = [seconds(nv.time_share, each, repeats=2, **options) for each in networks]
        runs = np.array(times_s) / baseline_s
        yield {
            "case": case,
            "mean": np.mean(runs),
            "most": max(runs),
        }


OFFICE = {"n_leds": 16, "room_length_m": 10, "room_width_m": 10}
HALL = {"n_leds": 36, "room_length_m": 15, "room_width_m": 15, "power_dbm": 45}
DESKS = {"receiver_height_m": 0.85, "power_split": "electrical", "noma_interference": "physical"}


def office() -> Iterator[dict]:
    """`time_share` with pairs in large rooms, and the share of its rate that searches reach."""
    baseline_s = baseline_seconds(drop(20, 0))
    nv.time_share(drop(2, 0, **OFFICE))  # so that no compiling is timed
    cases = {
        "L=16, N=40": [drop(40, index, **OFFICE) for index in range(4)],
        "L=16, N=40, desks": [drop(40, index, **OFFICE, **DESKS) for index in range(4)],
        "L=36, N=40": [drop(40, 0, **HALL, n_subcarriers=256)],
        "L=36, N=200": [drop(200, 0, **HALL, n_subcarriers=256)],
    }
    for case, networks in cases.items():
        drops = pd.DataFrame([_against_the_optimum(network) for network in networks])
        yield {
            "case": case,
            "mean runs": drops["seconds"].mean() / baseline_s,
            "most runs": drops["seconds"].max() / baseline_s,
            "widest gap": drops["gap"].max(),
            "annealing": drops["annealing"].mean(),
            "joint": drops["joint"].mean(),
        }


def _against_the_optimum(network: nv.Network) -> dict[str, float]:
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):  # of the gap, which we report
        schedule = nv.time_share(network)
    found = {"seconds": time.perf_counter() - started, "gap": schedule.gap}
    for solver in "annealing", "joint":
        found[solver] = nv.solve(network, solver=solver).min_rate_bps / schedule.min_rate_bps
    return found


def ceiling() -> Iterator[dict]:
    """The joint search's rate as a share of the time-shared optimum, at L=4 and N=20; 4 drops."""
    for n_subcarriers, power_dbm in (256, 55), (1_024, 65), (256, 35), (1_024, 35):
        shares = []
        for index in range(4):
            network = drop(20, index, n_subcarriers=n_subcarriers, power_dbm=power_dbm)
            joint_bps = nv.solve(network, solver="joint").min_rate_bps
            shares.append(joint_bps / nv.time_share(network).min_rate_bps)
        yield {
            "case": f"K={n_subcarriers}, {power_dbm} dBm",
            "mean": np.mean(shares),
            "least": min(shares),
        }
