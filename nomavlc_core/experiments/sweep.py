"""Monte Carlo sweeps: many drops at each point of a grid."""

import contextlib
import itertools
import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from .. import _checks
from ..optics.luminaire import Luminaire
from ..scenario import Scenario
from ..solution import Solution
from .cache import open_shelves
from .cluster import run_on_cluster
from .point import MEASURES, OPTIONS, Point, Task
from .workers import run_on_threads

MAX_POINTS = 100_000
MAX_ROWS = 10_000_000
STEPS = ("solver", "binding", "pairing")  # which may be the user's own
_ALWAYS = ("min_rate_bps", "sum_rate_bps", "outage")
_WARNINGS = {
    "binding_fell_back": "Algorithm 2 found no even binding in {} drops, so the optimal stood in",
    "gap": "the time limit stopped the exact solver in {} drops, so their rates are not proved",
}


def sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable[Any]] | None = None,
    *,
    realizations: int = 100,
    seed: int = 0,
    extra: Sequence[str] = (),
    n_jobs: int = -1,
    cache: str | os.PathLike | None = None,
    cache_key: str | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    **fixed: Any,
) -> pd.DataFrame:
    """Solve `realizations` drops at every combination of the values in `over`; one row for each.

    Args:
        over: lists of values for any `Scenario` fields, `n_users`, options of `solve`, and
            `orientation`, `photodiodes`, `own_bodies` and `blockers` (a number of bystanders).
            `users` (positions) or `gains` fixes the room, so that realizations vary only the
            search and the surroundings.
            A dict of values in place of a list gives each value its label in the table.
        seed: realization i uses `seed=(seed, i)` throughout, so all points share their drops.
        extra: more columns, from "noma_pairs", "sic_failures", "binding_iterations",
            "binding_fell_back", "jain_index", "gap" and "seconds". A timed sweep solves one drop at
            a time, and uses no cache.
        n_jobs: threads; −1 for one on each core. The table does not depend on it.
        cache: a folder that keeps finished drops, so that a run can resume.
        cache_key: points that use your own functions are cached only under this name. Change it
            whenever they would give another result.
        scheduler: the address of a Dask scheduler to run on.
        fixed: the same names as in `over`, each with one value. `n_users` is 20 unless given.
    """
    _checks.instance("scenario", scenario, Scenario)
    realizations = _checks.integer("realizations", realizations, 1, MAX_ROWS)
    seed = _checks.integer("seed", seed, 0, 2**64 - 1)
    if _checks.integer("n_jobs", n_jobs, -1_024, 1_024) == 0:
        raise ValueError("n_jobs must be a number of threads, or -1 for every core; got 0")
    for name, text in ("scheduler", scheduler), ("cache_key", cache_key):
        if text is not None:
            _checks.instance(name, text, str)
    extra = [extra] if isinstance(extra, str) else extra
    columns = [*_ALWAYS, *(_checks.choice("extra", name, MEASURES) for name in extra)]
    axes = _axes({} if over is None else over, fixed, realizations)
    points = [
        Point.from_options(scenario, fixed | dict(zip(axes, values, strict=True)), seed)
        for values in itertools.product(*(axis.values() for axis in axes.values()))
    ]

    shape = (len(points), realizations)
    measured: dict[str, np.ndarray] = {
        name: np.zeros(shape, MEASURES[name][1]) for name in {*columns, *_WARNINGS}
    }
    done = np.zeros(shape, bool)

    def enter(number: int, rows: np.ndarray) -> None:
        rows = rows[rows[:, 0] < realizations]
        drops = rows[:, 0].astype(int)
        done[number, drops] = True
        for name, values in zip(MEASURES, rows[:, 1:].T, strict=True):
            if name in measured:
                measured[name][number, drops] = values

    # The labels keep apart two functions of one name.
    labels = itertools.product(
        *(map(str, axes[name]) if name in STEPS else [""] * len(axes[name]) for name in axes)
    )
    stand_ins = [cache_key and (cache_key, *filter(None, each)) for each in labels]
    timed = "seconds" in columns
    shelves = open_shelves(None if timed else cache, list(zip(points, stand_ins, strict=True)))
    for number, shelf in shelves.items():
        for content in shelf.load():
            enter(number, np.frombuffer(content, "<f8").reshape(-1, 1 + len(MEASURES)))
    tasks = _tasks(points, ~done, timed)
    results = (
        run_on_cluster(tasks, scheduler)
        if scheduler
        else run_on_threads(tasks, 1 if timed else n_jobs)
    )
    quiet: dict[str, Any] = {} if progress else {"disable": True}  # else TQDM_DISABLE decides
    bar = tqdm(total=done.size, initial=int(done.sum()), unit="drop", leave=False, **quiet)
    with bar, contextlib.closing(results):
        for number, rows in results:
            # What a time limit cut short depends on the machine, so it is not kept.
            if number in shelves and not (rows[:, 1 + list(MEASURES).index("gap")] > 0).any():
                shelves[number].store(rows.astype("<f8").tobytes())
            enter(number, rows)
            bar.update(len(rows))

    for name, message in _WARNINGS.items():
        if name not in columns and (count := (measured[name] > 0).sum()):
            warnings.warn(f"{message.format(count)}; extra=[{name!r}] marks them", stacklevel=2)
    return _table(axes, realizations, {name: measured[name].ravel() for name in columns})


def _axes(
    over: Mapping[str, Iterable[Any]], fixed: Mapping[str, Any], realizations: int
) -> dict[str, dict[Any, Any]]:
    """For each swept name, its values by label."""
    if not isinstance(over, Mapping):
        raise TypeError(f"over must be a dict such as {{'power_dbm': [30, 40]}}, got {over!r}")
    for name in *over, *fixed:
        _checks.choice("a sweep key or keyword", name, OPTIONS)
        if name in over and name in fixed:
            raise ValueError(f"{name} is both swept and fixed; give it once")
    axes = {name: _labelled(name, values) for name, values in over.items()}
    n_points = math.prod(map(len, axes.values()))
    if n_points > MAX_POINTS or n_points * realizations > MAX_ROWS:
        raise ValueError(
            f"{n_points:,} points of {realizations:,} realizations are past a sweep's limits "
            f"of {MAX_POINTS:,} points and {MAX_ROWS:,} rows"
        )
    return axes


def _labelled(name: str, values: Iterable[Any]) -> dict[Any, Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be swept over a list of values, got {values!r}")
    if isinstance(values, Mapping):
        axis = dict(values)
    else:
        axis = {}
        for value in itertools.islice(values, MAX_POINTS + 1):
            label = _label(value)
            if label in axis and callable(value):
                label = f"{label} {len(axis) + 1}"
            if label in axis:
                raise ValueError(f"{name} is swept over {label!r} twice")
            axis[label] = value
    if not axis:
        raise ValueError(f"{name} is swept over no values")
    return axis


def _label(value: Any) -> Any:
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    if isinstance(value, Luminaire):
        return value.name
    if isinstance(value, Solution):
        return repr(value)
    if is_dataclass(value):
        changed = [f.name for f in fields(value) if getattr(value, f.name) != f.default]
        arguments = ", ".join(f"{name}={getattr(value, name)}" for name in changed)
        return f"{type(value).__name__}({arguments})"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return tuple(map(_label, value)) if isinstance(value, list | tuple) else value


def _tasks(points: list[Point], missing: np.ndarray, timed: bool) -> Iterator[Task]:
    """Tasks small enough to keep every worker busy and to lose little in a crash."""
    size = int(np.clip(missing.sum() // 64, 1, 10))
    for number, point in enumerate(points):
        drops = np.flatnonzero(missing[number])
        for first in range(0, len(drops), size):
            yield Task(number, point, drops[first : first + size].tolist(), timed)


def _table(
    axes: dict[str, dict[Any, Any]], realizations: int, measured: dict[str, np.ndarray]
) -> pd.DataFrame:
    grid = pd.DataFrame(list(itertools.product(*axes.values())), columns=list(axes))
    swept = {name: grid[name].array.repeat(realizations) for name in axes}
    drops = np.tile(np.arange(realizations), len(grid))
    return pd.DataFrame({**swept, "realization": drops, **measured}, copy=False)
