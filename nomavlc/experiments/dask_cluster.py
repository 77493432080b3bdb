"""Running a sweep's tasks on a Dask cluster, whose workers must have the caller's code."""

import contextlib
import itertools
import pickle
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from typing import Any

from .cache_keys import versions
from .users_code import pickled

CONNECT_TIMEOUT_S = 5
WORKER_TIMEOUT_S = 60
_TASKS_IN_FLIGHT = 1_000


def run_on_cluster(tasks: Iterator[Callable], scheduler: Any) -> Generator:
    """Results as they finish. Dask runs a task again if its worker dies."""
    from distributed import as_completed  # the 'dask' extra

    callers = versions()
    if callers["nomavlc"] == "edited":
        raise RuntimeError("nomavlc was edited after it was imported; restart Python and workers")
    with _client_of(scheduler) as client:
        running = as_completed(loop=client.loop, with_results=True)
        try:
            while True:
                more = list(
                    map(pickled, itertools.islice(tasks, _TASKS_IN_FLIGHT - running.count()))
                )
                running.update(client.map(_run_checked, more, callers=callers, pure=False))
                if running.is_empty():
                    return
                _wait_for_a_result(client, running)
                while running.has_ready():
                    _, result = next(running)
                    if isinstance(result, CancelledError):
                        raise ConnectionError("the Dask scheduler dropped the sweep")
                    yield result
        finally:
            for future in list(running.futures):  # the user's client may live on
                future.release()


def _client_of(scheduler: Any) -> contextlib.AbstractContextManager:
    from distributed import Client

    if isinstance(scheduler, Client):
        return contextlib.nullcontext(scheduler)
    try:
        return Client(scheduler, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {scheduler!r} ({error})") from None


def _wait_for_a_result(client: Any, running: Any) -> None:
    """Wait for as long as the scheduler answers that it has a worker."""
    worker_seen = time.monotonic()
    while not running.has_ready():
        time.sleep(0.05)
        with contextlib.suppress(OSError):  # a scheduler that is silent has shown no worker
            if client.status == "running" and client.nthreads(callback_timeout=CONNECT_TIMEOUT_S):
                worker_seen = time.monotonic()
        if time.monotonic() - worker_seen > WORKER_TIMEOUT_S:
            raise ConnectionError(f"the Dask scheduler had no worker for {WORKER_TIMEOUT_S} s")


def _run_checked(task: bytes, callers: dict[str, str]) -> object:
    """Each task checks for itself, since a worker may join at any time."""
    for name, version in versions().items():
        if version != callers[name]:
            raise RuntimeError(
                f"a Dask worker has {name} {version} where you have {callers[name]}; "
                "restart the workers with the same code, or leave scheduler out"
            )
    return pickle.loads(task)()
