"""Running several notebooks."""

import io
import logging
import sys
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait

from .run import Run

# So that one notebook's sweep fills the cores while the other starts up or draws.
_AT_A_TIME = 2


def prepare_terminal() -> None:
    """Silence papermill, and let a name that the terminal cannot show be no failure."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)  # its traceback after Ctrl-C
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def perform_all(runs: list[Run], settings: dict[str, str]) -> None:
    """None is started after one has failed."""
    if len(runs) == 1 or not all(run.is_ours for run in runs):
        for run in runs:  # in order, since a user's notebook may need what the one before it wrote
            run.perform(settings)
        return

    with ProcessPoolExecutor(_AT_A_TIME, initializer=prepare_terminal) as pool:
        running: set[Future[None]] = set()
        for run in runs:
            if len(running) == _AT_A_TIME:
                finished, running = wait(running, return_when=FIRST_COMPLETED)
                for each in finished:
                    each.result()
            running.add(pool.submit(run.perform, settings))
        for each in running:
            each.result()
