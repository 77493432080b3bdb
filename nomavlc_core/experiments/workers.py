"""Running a sweep's tasks on this machine's cores."""

import threading
from collections.abc import Generator, Iterator

import joblib
import numpy as np

from .point import Task, measure

Results = Generator[tuple[int, np.ndarray], None, None]


def run_on_threads(tasks: Iterator[Task], n_jobs: int) -> Results:
    """Results as they finish. The kernels release the GIL, so threads use every core."""
    stop = threading.Event()
    parallel = joblib.Parallel(n_jobs, backend="threading", return_as="generator_unordered")
    try:
        yield from parallel(joblib.delayed(measure)(task, stop) for task in tasks)
    finally:
        stop.set()  # after Ctrl-C or an error, the threads quit at their next drop
