"""Monte Carlo sweeps: many drops at each point of a grid."""

import itertools
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from nomavlc_core import Scenario
from nomavlc_core.support import checks

from .axes import MAX_DROPS, labelled_axes
from .cache import folders_of
from .loop import Job, Row, run_jobs
from .measures import ALWAYS_MEASURED, MEASURES, WARNINGS, WEIGHTED, solved_rows
from .own_experiment import Experiment, check_option_names, experiment_rows
from .point import OPTIONS, ROOM_OPTIONS, Point
from .points_in_table import with_labels_first

if TYPE_CHECKING:
    from distributed import Client

_DROPS_CHECKED_FIRST = 100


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

    The columns are those swept, `realization`, `min_rate_bps`, `sum_rate_bps` and `outage`. With
    `weights` there is also `min_weighted_rate_bps`, the lowest rate ÷ weight.

    Args:
        scenario: The room and the link, but for what `over` and `fixed` change.
        over: Lists of values, for any fields of `Scenario`, `n_users`, options of `solve`, and
            `orientation`, `photodiodes`, `combining`, `own_bodies` and `blockers` (how many).
            `users` (positions in metres) or `gains` fixes the room, so that realizations vary only
            the search and the surroundings. `users` may also be your `f(scenario, n_users, seed)`,
            which returns each drop's positions. A dict in place of a list gives each value its
            label in the table. Default: None, for a single point.
        experiment: Your own `f(network, seed, **options)`, to run in place of `solve`. It gets
            every swept or fixed name that does not describe the room, your own names included. It
            returns a dict of numbers or a DataFrame, whose columns replace the usual ones.
            Default: None.
        realizations: How many drops of users to solve at each point. Default: 100.
        seed: Realization i uses `seed=(seed, i)` throughout, so all points share their drops.
            Default: 0.
        extra: More columns, from "noma_pairs", "sic_failures", "active_subcarriers", "jain_index",
            "binding_iterations", "binding_fell_back", "budget_too_small", "gap" and "seconds",
            which uses no cache and solves each drop twice, one at a time. Default: none.
        n_jobs: How many threads to use. The table does not depend on it. None is one.
            Default: −1, for one on each core.
        cache: A folder that keeps finished drops, so that a run can resume. Default: None.
        cache_key: Points that use your own functions are cached only under this name. Change it
            when a file or anything else outside Python changes their results. Default: None.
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
    n_jobs = checks.integer("n_jobs", 1 if n_jobs is None else n_jobs, -1_024, 1_024)
    if n_jobs == 0:
        raise ValueError("n_jobs must be a number of threads, or -1 for every core; got 0")
    if cache_key is not None:
        checks.instance("cache_key", cache_key, str)
    extra = [extra] if isinstance(extra, str) else list(extra)
    for name in extra:
        checks.choice("extra", name, MEASURES if experiment is None else ["seconds"])
    is_timed = "seconds" in extra
    over = {} if over is None else over
    _check_names(over, fixed, experiment)

    axes = labelled_axes(over, realizations)
    grid = [dict(zip(axes, labels, strict=True)) for labels in itertools.product(*axes.values())]
    jobs = []
    for labels in grid:
        options = fixed | {name: axes[name][label] for name, label in labels.items()}
        place = "".join(f", {name}={label!r}" for name, label in labels.items())
        if experiment is None:
            point = Point.from_options(scenario, options, seed)
            point.check_drops(range(min(realizations, _DROPS_CHECKED_FIRST)))
            jobs.append(Job(solved_rows, (point, is_timed), place))
        else:
            room = {name: options[name] for name in options if name in ROOM_OPTIONS}
            own = {name: options[name] for name in sorted(options) if name not in room}
            point = Point.from_options(scenario, room, seed)
            jobs.append(Job(experiment_rows, (point, is_timed, experiment, own), place))
    keys = [(job.function, job.arguments) for job in jobs]
    drops = run_jobs(
        jobs,
        realizations,
        folders_of(None if is_timed else cache, keys, cache_key),
        n_threads=1 if is_timed else n_jobs,
        scheduler=scheduler,
        progress=progress,
        # A drop that met a solver's time limit depends on the machine.
        may_store=lambda row: experiment is not None or not row["gap"] > 0,
    )

    table = _table(drops, pd.DataFrame(grid))
    if experiment is not None:
        return with_labels_first(table, list(axes))
    if "weights" in over or fixed.get("weights") is not None:
        extra = [WEIGHTED, *extra]
    for name, message in WARNINGS.items():
        n_doubtful = (table[name] > 0).sum()
        if n_doubtful and name not in extra:
            advice = f"extra=[{name!r}] marks them"
            warnings.warn(f"{message.format(n_doubtful)}; {advice}", stacklevel=2)
    return table[[*axes, "realization", *dict.fromkeys(ALWAYS_MEASURED + extra)]]


def _table(drops: Iterable[tuple[int, int, list[Row]]], grid: pd.DataFrame) -> pd.DataFrame:
    """The swept columns, `realization` and the rows' own, in the order of the points and drops."""
    columns: list[str] = []
    chunks = []  # as dicts, the rows would take many times the memory
    # Drops are numbered through the whole sweep.
    numbered = ((point * MAX_DROPS + drop, row) for point, drop, rows in drops for row in rows)
    while chunk := list(itertools.islice(numbered, 500)):
        for number, row in chunk:
            if columns and row.keys() != set(columns):
                raise ValueError(
                    f"the experiment returned the columns {list(row)} in realization "
                    f"{number % MAX_DROPS}, but {columns} elsewhere; return NaN for a missing value"
                )
            if not columns or number == 0:  # the first drop sets their order
                columns = list(row)
        numbers, rows = zip(*chunk, strict=True)
        chunks.append(pd.DataFrame(list(rows), index=list(numbers)))
        if taken := {*grid, "realization"}.intersection(columns):
            raise ValueError(
                f"the experiment returned a column {min(taken)!r}, but the sweep makes that column "
                "itself; leave it out, or give it another name"
            )
    if not chunks:
        return grid.iloc[:0].assign(realization=0)
    measured = pd.concat(chunks)[columns]
    chunks.clear()
    measured = measured.sort_index(kind="stable").infer_objects()
    points, realizations = divmod(measured.index.to_numpy(), MAX_DROPS)
    labels = grid.iloc[points].assign(realization=realizations)
    return labels.reset_index(drop=True).join(measured.reset_index(drop=True))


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
        check_option_names(experiment, over, fixed)
