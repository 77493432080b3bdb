"""The public functions, and each kind of size that a notebook sets, at two sizes.

A case takes a size, prepares its inputs, and returns the call to time. `time_share` has benchmarks
of its own, in `sharing.py`.
"""

import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numba
import numpy as np
import pandas as pd

import nomavlc as nv

from .common import drop
from .transcription import anneal_directly

Call = Callable[[], object]
Case = tuple[str, int, Callable[[int], Call]]  # what is timed and what grows; its usual size

ROOM = nv.Scenario()
_LONG_S = 0.3  # a call that takes longer is not repeated


def interface() -> Iterator[dict]:
    """Processor time in baseline runs, at the usual size and at ten times that."""
    network = drop(20, 0)
    baseline = partial(anneal_directly, network, nv.make_pairs(network), 0)
    baseline()
    baseline_s = _processor_s(baseline)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        groups = _solving(), _scoring(), _optics(), _people(), _tables(), _files(Path(folder))
        for cases in groups:
            for name, size, prepare in cases:
                prepare(size)()  # compiles
                usual_s, tenfold_s = _processor_s(prepare(size)), _processor_s(prepare(10 * size))
                yield {
                    "call": name,
                    "size": size,
                    "usual": usual_s / baseline_s,
                    "tenfold": tenfold_s / baseline_s,
                    "growth": tenfold_s / usual_s,
                }


def _processor_s(call: Call) -> float:
    times_s: list[float] = []
    while len(times_s) < 5 and sum(times_s) < _LONG_S:
        started = time.process_time()
        call()
        times_s.append(time.process_time() - started)
    return min(times_s)


def _crowd(n_users: int) -> nv.Network:
    """A drop with enough subcarriers for its users, as an outage would make the work easy."""
    return drop(n_users, 0, n_subcarriers=16 * n_users // 20)


def _wide_band(n_subcarriers: int) -> nv.Network:
    return drop(20, 0, n_subcarriers=n_subcarriers)


def _hall(n_leds: int) -> nv.Network:
    """20 users under a ring of LEDs, since only a square number of them makes a grid."""
    angles = np.linspace(0, 2 * np.pi, n_leds, endpoint=False)
    return drop(20, 0, led_positions_m=2.5 + 1.8 * np.c_[np.cos(angles), np.sin(angles)])


def _a_fifth(network: nv.Network, pairs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.where(pairs[:, 2:] >= 0, [0.2, 0.8], [1.0, 0.0])


def _log_sum(rates_mbps: np.ndarray) -> float:
    return np.log(rates_mbps + 1e-6).sum()


def _solving() -> Iterator[Case]:
    def solve(network: nv.Network, **options: Any) -> Call:
        return partial(nv.solve, network, **options)

    def in_room(room_of: Callable[[int], nv.Network], **options: Any) -> Callable[[int], Call]:
        return lambda size: solve(room_of(size), **options)

    for solver in "annealing", "tabu", "joint":
        yield f"solve, {solver}: users and K", 20, in_room(_crowd, solver=solver)
        yield f"solve, {solver}: LEDs", 4, in_room(_hall, solver=solver)
        yield f"solve, {solver}: K", 16, in_room(_wide_band, solver=solver)
    yield "solve, exact: users", 4, in_room(lambda n: drop(n, 0), solver="exact")
    usual = drop(20, 0)
    yield "solve: evaluations", 10**5, lambda n: solve(usual, solver=nv.Annealing.within(n))
    yield "solve, power rule: users and K", 20, in_room(_crowd, power=_a_fifth)
    yield "solve, weights: users and K", 20, lambda n: solve(_crowd(n), weights=1 + np.arange(n))
    for name, objective in {"Python": _log_sum, "numba": numba.njit(_log_sum)}.items():
        own = nv.Annealing.within(10_000, objective=objective)
        yield f"solve, {name} objective: users and K", 20, in_room(_crowd, solver=own)
    yield "make_pairs: users", 20, lambda n: partial(nv.make_pairs, drop(n, 0))
    yield (
        "make_pairs, imposed: LEDs",
        4,
        lambda n: partial(nv.make_pairs, _hall(n), scheme="imposed"),
    )
    yield "upper_bound: users and K", 20, _bound
    yield "reallocate: time steps", 60, _journey
    yield (
        "sweep: drops",
        100,
        lambda n: partial(nv.sweep, ROOM, realizations=n, n_jobs=1, progress=False),
    )


def _bound(n_users: int) -> Call:
    network = _crowd(n_users)
    return partial(nv.upper_bound, network, nv.make_pairs(network))


def _journey(n_steps: int) -> Call:
    tracks_m = nv.random_waypoint(ROOM, duration_s=n_steps / 10)
    networks = [nv.Network.from_positions(ROOM, users_m) for users_m in tracks_m]
    return lambda: nv.reallocate(networks).summary()


def _solved(n_users: int) -> nv.Solution:
    return nv.solve(_crowd(n_users))


def _scoring() -> Iterator[Case]:
    def on_solution(use: Callable[[nv.Solution], object]) -> Callable[[int], Call]:
        return lambda n_users: partial(use, _solved(n_users))

    def score(n_users: int) -> Call:
        found = _solved(n_users)
        return partial(nv.scorer(found.network, found.pairs), found.allocation)

    uses: dict[str, Callable[[nv.Solution], object]] = {
        "evaluate": lambda found: nv.evaluate(found.network, found.pairs, found.allocation),
        "rescore": lambda found: nv.rescore(found, found.network),
        "scorer": lambda found: nv.scorer(found.network, found.pairs),
        "Solution.to_frame": nv.Solution.to_frame,
        "transmit, 10,000 symbols": partial(nv.transmit, n_symbols=10_000),
        "plot_solution": lambda found: _draw(nv.plot_solution(found)),
    }
    for name, use in uses.items():
        yield f"{name}: users and K", 20, on_solution(use)
    yield "a scorer's call: users and K", 20, score
    yield "transmit: symbols", 10**5, lambda n: partial(nv.transmit, _solved(20), n_symbols=n)


def _draw(figure: Any) -> None:
    figure.draw_without_rendering()
    plt.close(figure)


def _optics() -> Iterator[Case]:
    def gains(room: nv.Scenario, n_users: int = 20, n_people: int = 0) -> Call:
        users_m = nv.drop_users(room, n_users)
        people = nv.sample_blockers(room, users_m, n_bystanders=n_people, own_bodies=False)
        return partial(nv.Network.from_positions, room, users_m, blockers=people)

    def new_room(n_leds: int) -> Call:
        """Each call has another height, since a room's reflections are kept."""
        heights_m = iter(np.random.default_rng().uniform(2.9, 3.1, 5))
        leds_m = _hall(n_leds).scenario.leds_m[:, :2]
        office = partial(nv.Scenario.office, led_positions_m=leds_m)
        return lambda: gains(office(room_height_m=next(heights_m)))()

    def photodiodes(count: int) -> Call:
        normals = nv.multi_directional(nv.sample_normals(20, "sitting"), count)
        users_m = nv.drop_users(ROOM)
        return partial(nv.Network.from_positions, ROOM, users_m, normals=normals, combining="mrc")

    def mirrors(n_mirrors: int, n_users: int) -> Call:
        wall_m = [(0, y, 2) for y in np.linspace(0, 5, n_mirrors)]
        return partial(nv.mirror_gains, gains(ROOM, n_users, n_people=5)(), wall_m)

    def lux(room: nv.Scenario, n_points: int) -> Call:
        return partial(nv.illuminance, room, nv.drop_users(room, n_points))

    def paths(n_paths: int, n_people: int) -> Call:
        people = nv.drop_users(ROOM, n_people, seed=1)[:, :2]
        return partial(nv.is_blocked, (1, 1, 3), nv.drop_users(ROOM, n_paths), people)

    office = nv.Scenario.office()
    yield "Scenario: K", 16, lambda n: partial(nv.Scenario, n_subcarriers=n)
    yield "from_gains: users", 20, lambda n: partial(nv.Network.from_gains, ROOM, drop(n, 0).gains)
    yield "from_positions: users", 20, lambda n: gains(ROOM, n)
    yield "from_positions: map points", 1_000, lambda n: gains(ROOM, n)
    yield "from_positions: LEDs", 4, lambda n: gains(_hall(n).scenario)
    yield "from_positions: photodiodes", 3, photodiodes
    yield "from_positions, office: users", 20, lambda n: gains(office, n)
    yield "from_positions, office: people", 5, lambda n: gains(office, n_people=n)
    yield (
        "from_positions, office: rays",
        4_096,
        lambda n: gains(nv.Scenario.office(reflection_rays=n)),
    )
    yield "from_positions, a new office: LEDs", 4, new_room
    yield "illuminance: map points", 400, lambda n: lux(ROOM, n)
    yield "illuminance, office: map points", 400, lambda n: lux(office, n)
    yield "mirror_gains: mirrors", 100, lambda n: mirrors(n, 20)
    yield "mirror_gains: users", 20, lambda n: mirrors(100, n)
    yield "is_blocked: paths", 1_000, lambda n: paths(n, 25)
    yield "is_blocked: people", 25, lambda n: paths(1_000, n)


def _people() -> Iterator[Case]:
    def hall(n_users: int) -> nv.Scenario:
        """As crowded as the paper's room."""
        side_m = 5 * (n_users / 20) ** 0.5
        return nv.Scenario(room_length_m=side_m, room_width_m=side_m)

    def standing(room: nv.Scenario, n_users: int) -> Call:
        return partial(nv.sample_blockers, room, nv.drop_users(room, n_users), n_bystanders=5)

    def walk(n_users: int, n_steps: int, with_bodies: bool) -> Call:
        options = {"duration_s": n_steps / 10, "with_bodies": with_bodies}
        return partial(nv.random_waypoint, hall(n_users), n_users, **options)

    yield "drop_users: users", 20, lambda n: partial(nv.drop_users, ROOM, n)
    yield "sample_normals: users", 20, lambda n: partial(nv.sample_normals, n, "sitting")
    yield (
        "multi_directional: users",
        20,
        lambda n: partial(nv.multi_directional, nv.sample_normals(n, "sitting")),
    )
    yield "sample_blockers: users and floor", 20, lambda n: standing(hall(n), n)
    yield "sample_blockers: users", 20, lambda n: standing(ROOM, n)
    yield "random_waypoint: users and floor", 20, lambda n: walk(n, 100, False)
    yield "random_waypoint: time steps", 100, lambda n: walk(20, n, False)
    yield "random_waypoint, bodies: users and floor", 20, lambda n: walk(n, 100, True)
    yield "random_waypoint, bodies: time steps", 100, lambda n: walk(20, n, True)


def _table(n_powers: int, n_drops: int) -> pd.DataFrame:
    """A sweep's table of random rates."""
    labels = {
        "power_dbm": range(n_powers),
        "scheme": ["imposed", "not-imposed"],
        "realization": range(n_drops),
    }
    table = pd.MultiIndex.from_product(list(labels.values()), names=list(labels)).to_frame(False)
    rates_bps = np.random.default_rng(0).uniform(1e5, 1e6, len(table))
    return table.assign(min_rate_bps=rates_bps, outage=False)


def _tables() -> Iterator[Case]:
    uses: dict[str, Callable[[pd.DataFrame], object]] = {
        "summarize": nv.summarize,
        "compare": lambda table: nv.compare(table, "scheme", against="imposed"),
        "plot_sweep": lambda table: _draw(nv.plot_sweep(table, "power_dbm")),
    }
    for name, use in uses.items():
        yield f"{name}: drops", 100, lambda n, use=use: partial(use, _table(6, n))
        yield f"{name}: swept values", 6, lambda n, use=use: partial(use, _table(n, 100))


def _files(folder: Path) -> Iterator[Case]:
    def reading(read: Callable[[Path], object], values: np.ndarray) -> Call:
        np.savetxt(folder / "table.csv", values, "%.6g", delimiter=",")
        return partial(read, folder / "table.csv")

    def lamp(n_planes: int) -> Call:
        angles_deg, planes_deg = np.linspace(0, 90, 37), np.linspace(0, 360, n_planes)
        candela = np.tile(1_000 * np.cos(np.radians(angles_deg)), n_planes)
        head = f"IESNA:LM-63-2002\nTILT=NONE\n1 -1 1 37 {n_planes} 1 2 0 0 0\n1 1 10"
        numbers = np.r_[angles_deg, planes_deg, candela]
        np.savetxt(folder / "lamp.ies", numbers, "%.3f", header=head, comments="")
        return partial(nv.read_luminaire, folder / "lamp.ies")

    def loading(n_users: int) -> Call:
        nv.save_solution(_solved(n_users), folder / "solved.json")
        return partial(nv.load_solution, folder / "solved.json")

    yield "read_positions: users", 20, lambda n: reading(nv.read_positions, nv.drop_users(ROOM, n))
    yield "read_gains: users", 20, lambda n: reading(nv.read_gains, drop(n, 0).gains)
    yield "read_luminaire: planes", 25, lamp
    yield (
        "save_solution: users and K",
        20,
        lambda n: partial(nv.save_solution, _solved(n), folder / "solved.json"),
    )
    yield "load_solution: users and K", 20, loading
