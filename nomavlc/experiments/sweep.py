"""Monte Carlo sweeps: many drops at each point of a grid."""

import itertools
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import joblib
import numpy as np
import pandas as pd

from nomavlc_core import Scenario
from nomavlc_core.support import checks

from .axes import MAX_DROPS, Axis, labelled_axes
from .cache import open_caches
from .cache_keys import has_users_code
from .dask_cluster import address_of
from .loop import run_jobs
from .measures import ALWAYS_MEASURED, MEASURES, WARNINGS, SolveJob
from .own_experiment import Experiment, ExperimentJob, check_axis_names, check_option_names
from .point import OPTIONS, ROOM_OPTIONS, Point
from .points_in_table import with_labels_first
from .tasks import Job, Row

if TYPE_CHECKING:
    from distributed import Client

_Labels = dict[str, Hashable]  # one point of the grid


def sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable] | None = None,
    *,
    experiment: Experiment | None = None,
    realizations: int = 100,
    seed: int = 0,
    extra: Sequence[str] = (),
    n_jobs: int | None = -1,
    cache: str | os.PathLike | None = None,
    cache_key: str | None = None,
    scheduler: "str | Client | None" = None,
    progress: bool = True,
    **fixed: Any,
) -> pd.DataFrame:
    """Solve many drops at every combination of the values in `over`, and give a row for each.

    The columns are those swept, `realization`, `min_rate_bps`, `sum_rate_bps` and `outage`.

    Args:
        scenario: The room and the link, but for what `over` and `fixed` change.
        over: Lists of values, for any fields of `Scenario`, `n_users`, options of `solve`, and
            `orientation`, `photodiodes`, `combining`, `own_bodies` and `blockers` (how many).
            `users` (positions in metres) or `gains` fixes the room, so that realizations vary only
            the search and the surroundings. A dict in place of a list gives each value its label
            in the table. Default: None, for a single point.
        experiment: Your own `f(network, seed, **options)`, to run in place of `solve`. It gets
            every swept or fixed name that does not describe the room, your own names included. It
            returns a dict of numbers or a DataFrame, whose columns replace the usual ones.
            Default: None.
        realizations: How many drops of users to solve at each point. Default: 100.
        seed: Realization i uses `seed=(seed, i)` throughout, so all points share their drops.
            Default: 0.
        extra: More columns, from "noma_pairs", "sic_failures", "active_subcarriers" (summed over
            the LEDs), "binding_iterations", "binding_fell_back", "budget_too_small", "jain_index",
            "gap" and "seconds". A timed sweep uses no cache, and solves each drop twice, one at a
            time. Default: none.
        n_jobs: How many threads to use. The table does not depend on it. None is one, as in
            joblib. Default: −1, for one on each core.
        cache: A folder that keeps finished drops, so that a run can resume. Default: None.
        cache_key: Points that use your own functions are cached only under this name. Change it
            whenever they would give another result. Default: None.
        scheduler: A Dask scheduler to run on: its address, a `Client` or a cluster.
            Default: None, for this machine.
        progress: Whether to show a progress bar. Default: True.
        **fixed: The same names as in `over`, each with one value. `n_users` is 20 unless given.

    >>> table = sweep(Scenario(), {"power_dbm": [30, 40]}, realizations=3, progress=False)
    >>> table.shape
    (6, 5)
    """
    checks.instance("scenario", scenario, Scenario)
    realizations = checks.integer("realizations", realizations, 1, MAX_DROPS)
    seed = checks.integer("seed", seed, 0, 2**64 - 1)
    n_jobs = _checked_n_jobs(n_jobs)
    scheduler = address_of(scheduler)
    if cache_key is not None:
        checks.instance("cache_key", cache_key, str)
    extra = _checked_extra(extra, experiment)
    is_timed = "seconds" in extra
    over = {} if over is None else over
    _check_names(over, fixed, experiment)

    axes = labelled_axes(over, realizations)
    grid = [dict(zip(axes, labels, strict=True)) for labels in itertools.product(*axes.values())]
    jobs = []
    for labels in grid:
        swept = {name: axes[name][label] for name, label in labels.items()}
        jobs.append(_job(scenario, fixed | swept, seed, experiment, is_timed))
    users_keys = [_users_key(cache_key, axes, labels) for labels in grid]
    places = [_place(labels) for labels in grid]
    drops = run_jobs(
        jobs,
        places,
        realizations,
        open_caches(None if is_timed else cache, jobs, users_keys),
        n_threads=1 if is_timed else n_jobs,
        scheduler=scheduler,
        progress=progress,
        may_store=lambda row: experiment is not None or not _hit_the_time_limit(row),
    )

    table = _table(drops, pd.DataFrame(grid), places)
    if experiment is not None:
        return with_labels_first(table)
    for name, message in WARNINGS.items():
        n_doubtful = (table[name] > 0).sum()
        if n_doubtful and name not in extra:
            warnings.warn(
                f"{message.format(n_doubtful)}; extra=[{name!r}] marks them", stacklevel=2
            )
    return table[[*axes, "realization", *dict.fromkeys(ALWAYS_MEASURED + extra)]]


def _table(
    drops: Iterable[tuple[int, int, list[Row]]], grid: pd.DataFrame, places: list[str]
) -> pd.DataFrame:
    """The swept columns, `realization` and the rows' own, in the order of the points and drops."""
    cells: dict[str, list] = {}  # as dicts, the rows would take many times the memory
    points, realizations = [], []
    for point, realization, rows in drops:
        for row in rows:
            if cells and cells.keys() != row.keys():
                raise ValueError(
                    f"the experiment returned the columns {list(row)} in realization {realization}"
                    f"{places[point]}, but {list(cells)} in another drop; return the same ones "
                    "every time, with NaN for a missing value"
                )
            if not cells and (taken := row.keys() & {*grid, "realization"}):
                raise ValueError(
                    f"the experiment returned a column {min(taken)!r}, but the sweep makes that "
                    "column itself; leave it out, or give it another name"
                )
            if not cells or (point, realization) == (0, 0):  # the first drop sets their order
                cells = {name: cells.get(name, []) for name in row}
            for name, value in row.items():
                cells[name].append(value)
            points.append(point)
            realizations.append(realization)
    labels = grid.iloc[points].assign(realization=realizations).reset_index(drop=True)
    table = labels.join(pd.DataFrame(cells))
    return table.iloc[np.lexsort([realizations, points])].reset_index(drop=True)


def _job(
    scenario: Scenario,
    options: dict[str, object],
    seed: int,
    experiment: Experiment | None,
    is_timed: bool,
) -> Job:
    if experiment is None:
        return SolveJob(Point.from_options(scenario, options, seed), is_timed)
    room = {name: value for name, value in options.items() if name in ROOM_OPTIONS}
    others = {name: options[name] for name in sorted(options) if name not in room}
    return ExperimentJob(Point.from_options(scenario, room, seed), experiment, others, is_timed)


def _users_key(cache_key: str | None, axes: dict[str, Axis], labels: _Labels) -> list[str] | None:
    """The user's key with the labels of their functions, which keep apart two of one name."""
    if not cache_key:
        return None
    own = [str(label) for name, label in labels.items() if has_users_code(axes[name][label])]
    return [cache_key, *own]


def _place(labels: _Labels) -> str:
    """Which point it is, for an error."""
    values = ", ".join(f"{name}={label!r}" for name, label in labels.items())
    return f" at {values}" if labels else ""


def _hit_the_time_limit(row: Row) -> bool:
    """Such a result depends on the machine, so it is not cached."""
    return row["gap"] > 0


def _checked_n_jobs(n_jobs: int | None) -> int:
    if n_jobs is None:
        return joblib.effective_n_jobs(None)
    if n_jobs == 0:
        raise ValueError("n_jobs must be a number of threads, or -1 for every core; got 0")
    return checks.integer("n_jobs", n_jobs, -1_024, 1_024)


def _checked_extra(extra: Sequence[str], experiment: Experiment | None) -> list[str]:
    names = [extra] if isinstance(extra, str) else extra
    if experiment is None:
        return [checks.choice("extra", name, MEASURES) for name in names]
    what = "extra (an experiment returns its other measures itself)"
    return [checks.choice(what, name, ["seconds"]) for name in names]


def _check_names(over: object, fixed: Mapping[str, object], experiment: Experiment | None) -> None:
    if not isinstance(over, Mapping):
        raise TypeError(f"over must be a dict such as {{'power_dbm': [30, 40]}}, got {over!r}")
    for name in over:
        if name in fixed:
            raise ValueError(f"{name} is both swept and fixed; give it once")
    if experiment is None:
        for name in [*over, *fixed]:
            checks.choice("a sweep key or keyword", name, OPTIONS)
    else:
        check_option_names(experiment, [*over, *fixed])
        check_axis_names(over)
