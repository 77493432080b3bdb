"""A cached row for each of some cases, for what is not a sweep."""

import json
import os
from collections.abc import Callable, Iterable

import pandas as pd

from .cache import folders_of
from .loop import Job, Row, run_jobs


def cached_map(
    function: Callable[..., Row],
    cases: Iterable[tuple],
    cache: str | os.PathLike | None,
    key: str | None = None,
) -> pd.DataFrame:
    """`Notebook.cached_map`, in the given cache."""
    jobs = [Job(_call, (function, *case), f", case {n}") for n, case in enumerate(cases)]
    folders = folders_of(cache, [(job.function, job.arguments) for job in jobs], key)
    found = {number: rows[0] for number, _, rows in run_jobs(jobs, 1, folders)}
    return pd.DataFrame([found[number] for number in range(len(jobs))])


def _call(realization: int, function: Callable[..., Row], *case: object) -> list[Row]:
    return [json.loads(json.dumps(function(*case)))]  # so that it is just what the cache would give
