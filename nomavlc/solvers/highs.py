"""HiGHS, the library behind SciPy's integer programming, on a thread of its own.

HiGHS ties its workers to the thread that first calls it. They do not survive a fork, so a child
process that called it on that same thread would wait for them for ever. A thread also leaves the
caller free to see Ctrl-C, which HiGHS does not look for.
"""

import threading
from concurrent.futures import Future, wait
from typing import Any

_POLL_S = 0.1  # on Windows, Ctrl-C does not end a wait that has no limit


def milp(*arguments: Any, **options: Any) -> Any:
    """`scipy.optimize.milp`. After Ctrl-C its thread works on until it is done or out of time."""
    from scipy import optimize  # slow to import

    outcome: Future = Future()

    def solve() -> None:
        try:
            outcome.set_result(optimize.milp(*arguments, **options))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=solve, daemon=True).start()
    while not outcome.done():
        wait([outcome], _POLL_S)
    return outcome.result()
