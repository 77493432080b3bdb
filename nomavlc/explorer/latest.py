"""Work that many events ask for, done once for the last of them."""

import asyncio
import threading
import time
from collections.abc import Callable

_PAUSE_S = 0.005  # events that have piled up follow one another more closely than this
_LONGEST_WAIT_S = 0.05  # since so do those of a fast mouse


class Latest:
    """Puts the work off until the events pause, so that none of them queues an outdated solve."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work = work
        self._timer: asyncio.TimerHandle | None = None
        self._first_asked_s = 0.0
        self._lock = threading.Lock()  # JupyterLab runs cells and widgets in different threads

    def ask(self) -> None:
        """Have the work done soon; outside a notebook, at once."""
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            self._run()
            return
        if self._timer is None:
            self._first_asked_s = time.monotonic()
        elif time.monotonic() - self._first_asked_s > _LONGEST_WAIT_S:
            return
        self.cancel()
        self._timer = loop.call_later(_PAUSE_S, self._run)

    def cancel(self) -> None:
        """Forget that it was asked for."""
        timer, self._timer = self._timer, None
        if timer is not None:
            timer.cancel()

    def finish(self) -> None:
        """Do now what was asked for."""
        if self._timer is not None:
            self._run()

    def _run(self) -> None:
        with self._lock:
            self.cancel()
            self._work()
