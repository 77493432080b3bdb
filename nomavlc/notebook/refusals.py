"""Shows a refusal of bad input as its one sentence, and any other error with its traceback."""

import traceback
from types import TracebackType

from IPython import get_ipython
from IPython.core.interactiveshell import InteractiveShell

_OURS_OR_THE_NOTEBOOK = ("nomavlc", "nomavlc_core", "__main__")


def show_refusals_briefly() -> None:
    """Do so from now on in this kernel, if there is one."""
    shell = get_ipython()
    if shell:
        shell.set_custom_exc((ValueError, TypeError, OSError), _show)


def _show(
    shell: InteractiveShell,
    kind: type[Exception],
    error: Exception,
    trace: TracebackType,
    tb_offset: int | None = None,
) -> None:
    is_brief = _is_a_refusal(error, trace)
    shell.showtraceback((kind, error, trace), tb_offset=tb_offset, exception_only=is_brief)


def _is_a_refusal(error: Exception, trace: TracebackType) -> bool:
    """Whether a file could not be opened, or a check raised the error. A bug needs its line."""
    if isinstance(error, OSError) and error.filename:
        return True
    last_frame, _ = list(traceback.walk_tb(trace))[-1]
    package = last_frame.f_globals.get("__name__", "").partition(".")[0]
    last_line = traceback.extract_tb(trace)[-1].line or ""
    return package in _OURS_OR_THE_NOTEBOOK and last_line.startswith("raise ")
