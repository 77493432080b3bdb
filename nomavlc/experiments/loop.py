"""The one loop behind every sweep: take what the cache has, compute the rest, and store it."""

import contextlib
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
from tqdm import tqdm

from nomavlc_core.support.status import is_in_a_live_notebook

from . import cache
from .dask_cluster import run_on_cluster

Row = dict[str, Any]  # plain values by column name, such as JSON can hold
_MOST_DROPS_IN_A_TASK = 10  # which is all that a crash can lose
_FEWEST_TASKS = 64  # enough to keep every worker busy


class Job(NamedTuple):
    """`function(realization, *arguments)` gives a drop's rows, so those two are a cache key."""

    function: Callable[..., list[Row]]
    arguments: tuple
    place: str  # for an error: ", power_dbm=30", say


def run_jobs(
    jobs: Sequence[Job],
    realizations: int,
    folders: Mapping[int, Path],
    *,
    n_threads: int,
    scheduler: object,
    progress: bool,
    may_store: Callable[[Row], bool],
) -> Iterator[tuple[int, int, list[Row]]]:
    """Each job's number, realization and rows, once each and in no fixed order."""
    is_done = np.zeros((len(jobs), realizations), bool)
    for number, folder in folders.items():
        for realization, rows in cache.load(folder):
            if realization < realizations and not is_done[number, realization]:
                is_done[number, realization] = True
                yield number, realization, rows

    tasks = _tasks(jobs, ~is_done)
    results = run_on_cluster(tasks, scheduler) if scheduler else _run_on_threads(tasks, n_threads)
    stream = sys.stdout if is_in_a_live_notebook() else sys.stderr  # a notebook paints that pink
    look: dict[str, Any] = {"unit": "drop", "leave": False, "file": stream}
    if not progress:  # otherwise the variable TQDM_DISABLE decides
        look["disable"] = True
    bar = tqdm(total=is_done.size, initial=int(is_done.sum()), **look)
    with bar, contextlib.closing(results):
        for number, drops in results:
            if number in folders and all(may_store(row) for _, rows in drops for row in rows):
                cache.store(folders[number], drops)
            for realization, rows in drops:
                yield number, realization, rows
            bar.update(len(drops))


def _tasks(jobs: Sequence[Job], is_missing: np.ndarray) -> Iterator[Callable]:
    size = int(np.clip(is_missing.sum() // _FEWEST_TASKS, 1, _MOST_DROPS_IN_A_TASK))
    # Every job has one drop at the start, so that a bad one fails before the long work.
    for turn in slice(1), slice(1, None):
        for number, job in enumerate(jobs):
            missing = np.flatnonzero(is_missing[number])[turn]
            for first in range(0, len(missing), size):
                yield partial(_run_task, number, job, missing[first : first + size].tolist())


def _run_task(
    number: int, job: Job, realizations: list[int], stop: threading.Event | None = None
) -> tuple[int, list]:
    drops = []
    for realization in realizations:
        if stop is not None and stop.is_set():
            break
        try:
            drops.append((realization, job.function(realization, *job.arguments)))
        except Exception as error:
            error.add_note(f"In realization {realization}{job.place}")
            raise
    return number, drops


def _run_on_threads(tasks: Iterable[Callable], n_threads: int) -> Generator:
    """Results as they finish. The kernels release the GIL, so threads use every core."""
    stop = threading.Event()
    parallel = joblib.Parallel(n_threads, backend="threading", return_as="generator_unordered")
    try:
        yield from parallel(joblib.delayed(task)(stop) for task in tasks)
    finally:
        stop.set()  # after Ctrl-C or an error, the threads quit at their next drop
