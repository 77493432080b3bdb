"""Running a sweep's tasks: on this machine's cores, or on a Dask cluster."""

import itertools
import threading
from collections.abc import Generator, Iterator
from typing import Any

import joblib
import numpy as np

from .._jit import SOURCE_DIGEST
from .point import Task, measure

Results = Generator[tuple[int, np.ndarray], None, None]

CONNECT_TIMEOUT_S = 5
WORKER_TIMEOUT_S = 60
_TASKS_IN_FLIGHT = 1_000


def run_on_threads(tasks: Iterator[Task], n_jobs: int) -> Results:
    """Results as they finish. The kernels release the GIL, so threads use every core."""
    stop = threading.Event()
    parallel = joblib.Parallel(n_jobs, backend="threading", return_as="generator_unordered")
    try:
        yield from parallel(joblib.delayed(measure)(task, stop) for task in tasks)
    finally:
        stop.set()  # after Ctrl-C or an error, the threads quit at their next drop


def run_on_cluster(tasks: Iterator[Task], scheduler: str) -> Results:
    """Results as they finish. Dask runs a task again if its worker dies."""
    try:
        import distributed
    except ImportError:
        raise ImportError(
            "scheduler= needs Dask: install nomavlc with its 'dask' extra, pip install '.[dask]'"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"no Dask scheduler answers at scheduler={scheduler!r} ({error}). "
            "Start one with `dask scheduler`, or leave scheduler out to run on this machine"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_TIMEOUT_S)
        except TimeoutError:
            raise ConnectionError(
                f"the Dask scheduler at {scheduler!r} had no worker for {WORKER_TIMEOUT_S} s; "
                f"start one with `dask worker {scheduler}`"
            ) from None

        def submit(task: Task) -> Any:
            return client.submit(_measure_remotely, task, SOURCE_DIGEST, pure=False)

        first = [submit(task) for task in itertools.islice(tasks, _TASKS_IN_FLIGHT)]
        running = distributed.as_completed(first, loop=client.loop)
        del first  # lets the cluster forget each result once it is here
        for future in running:
            yield future.result()
            running.update([submit(task) for task in itertools.islice(tasks, 1)])


def _measure_remotely(task: Task, digest: str) -> tuple[int, np.ndarray]:
    if digest != SOURCE_DIGEST:
        raise RuntimeError(
            "a Dask worker runs another version of nomavlc_core; "
            "install the same one everywhere and restart the workers"
        )
    return measure(task)
