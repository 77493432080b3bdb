"""The optimal solver, on drops that it was not tuned to. Times are those of the processor."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import psutil

import nomavlc as nv
from nomavlc.solvers.joint.start import Rules
from nomavlc.solvers.optimal.groups import all_groups
from nomavlc.studies.optimality import fewest_subcarriers, least_columns
from nomavlc_core.sinr import rate_model

from .common import drop
from .transcription import anneal_directly

# Each case has a number of drops and of users, fields of the scenario, and options of `solve`.
CASES = {
    "The default room": (40, 20, {}, {}),
    "The imposed scheme": (40, 20, {}, {"scheme": "imposed"}),
    "50 dBm": (40, 20, {"power_dbm": 50}, {}),
    "N=40": (10, 40, {}, {}),
    "Decodable rates": (10, 20, {"noma_interference": "physical"}, {}),
    "K=32": (10, 20, {"n_subcarriers": 32}, {}),
    "K=32, 50 dBm": (10, 20, {"n_subcarriers": 32, "power_dbm": 50}, {}),
    "K=32, N=40": (5, 40, {"n_subcarriers": 32}, {}),
}
RIVALS_LIMIT_S = 60.0


def _timed(function: Callable, *arguments: Any, **options: Any) -> tuple[Any, float]:
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def _baseline_seconds() -> float:
    network = drop(20, 0)
    return min(_timed(anneal_directly, network, nv.make_pairs(network), 0)[1] for _ in range(3))


def optimal() -> Iterator[dict]:
    """`optimal` and `joint` in baseline runs of the default room, and joint's share of the rate."""
    for case, (n_drops, n_users, fields, options) in CASES.items():
        nv.solve(drop(4, 0, **fields), solver="optimal")  # so that no compiling is timed
        baseline_s = _baseline_seconds()
        rows = []
        for network in (drop(n_users, index, **fields) for index in range(n_drops)):
            best, best_s = _timed(nv.solve, network, solver="optimal", **options)
            joint, joint_s = _timed(nv.solve, network, solver="joint", **options)
            rows.append([best_s, best.gap, joint_s, joint.min_rate_bps / best.min_rate_bps])
        best_s, gaps, joint_s, shares = np.transpose(rows)
        yield {
            "case": case,
            "mean runs": best_s.mean() / baseline_s,
            "most runs": best_s.max() / baseline_s,
            "proved": f"{(gaps == 0).sum()} of {n_drops}",
            "widest gap": gaps.max(),
            "joint's runs": joint_s.mean() / baseline_s,
            "joint's share": shares.mean(),
            "least share": shares.min(),
            "MB": psutil.Process().memory_info().rss / 1e6,
        }


def one_programme() -> Iterator[dict]:
    """HiGHS proves a given optimum by one integer programme. Listing its columns is not timed."""
    nv.solve(drop(4, 0), solver="optimal")
    for index in range(5):
        network = drop(20, index)
        best, our_s = _timed(nv.solve, network, solver="optimal")
        model = rate_model(network)
        groups = all_groups(model, network.gains, network.visible, Rules(True, 2))
        columns = least_columns(groups, best.min_rate_bps / model.bps_per_nat * (1 + 1e-8))
        limits = {"most": len(model.noise), "time_limit": RIVALS_LIMIT_S}
        needed, its_s = _timed(fewest_subcarriers, groups, columns, True, **limits)
        assert needed == np.inf, "it beat the optimum"
        yield {
            "columns": len(columns.group),
            "ours s": our_s,
            "its s": its_s,
            "ratio": its_s / our_s,
        }
