"""For a notebook that is run by hand: keeps an earlier run's results from passing for this one's.

A kernel remembers every variable, and Run All often continues after an instant error. So the cells
below an error, or below new parameters, would show and save what the last run computed.
"""

import ast
import functools
from collections.abc import Callable
from typing import Any

from IPython.core.error import InputRejected
from IPython.core.interactiveshell import ExecutionResult


class NotRun(InputRejected):
    """A cell was held back, because one above it has failed."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return [f"Not run: {self}"]


class OneRun:
    """Watches the cells of a kernel, which the front end names by their ids."""

    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._current = self._request().get("cellId")
        self._cells_seen: set[str] = set()
        self.begin(on_new_parameters=lambda: None)
        shell.events.register("pre_run_cell", self._start_cell)
        shell.events.register("post_run_cell", self._end_cell)
        shell.ast_transformers.append(self)

    def begin(self, on_new_parameters: Callable[[], None]) -> None:
        """The notebook starts from its top, where `%reset` has removed the last run's variables."""
        self._on_new_parameters = on_new_parameters
        self._names_above_parameters: set[str] | None = None
        self._order: list[str] = []  # the cells that this run has reached
        # For each cell that has failed: the cells below it, and what to tell them.
        self._failures: dict[str, tuple[set[str], str]] = {}

    def _request(self) -> dict[str, Any]:
        """What the front end says about the cell that it asks to have run."""
        return self._shell.get_parent().get("metadata", {})

    def _start_cell(self, _info: object) -> None:
        self._current = self._request().get("cellId")
        self._forget_if_in_parameters()

    def _forget_if_in_parameters(self) -> None:
        if "parameters" not in self._request().get("tags", ()):
            return
        names = {name for name in self._shell.user_ns if not name.startswith("_")}
        if self._names_above_parameters is None:
            self._names_above_parameters = names
            return
        for name in names - self._names_above_parameters:
            del self._shell.user_ns[name]
        self._on_new_parameters()

    def visit(self, code: ast.Module) -> ast.Module:
        """IPython passes each cell's code through this, before it runs."""
        for cells_below, advice in self._failures.values():
            if self._current in cells_below:
                raise NotRun(advice)
        return code

    def _end_cell(self, result: ExecutionResult | None) -> None:
        cell = self._current
        if not result or not cell or isinstance(result.error_before_exec, NotRun):
            return
        self._cells_seen.add(cell)
        if cell not in self._order:
            self._order.append(cell)
        error = result.error_before_exec or result.error_in_exec
        if not error:
            self._failures.pop(cell, None)
            return
        self._forget_if_in_parameters()  # those above the error would let the notebook go on
        advice = (
            f"cell [{result.execution_count}] stopped with {error!r}. "
            "Mend that cell and run it, or choose Run All Cells."
        )
        cells_so_far = self._order[: self._order.index(cell) + 1]
        self._failures[cell] = self._cells_seen.difference(cells_so_far), advice


@functools.cache
def watcher_of(shell: Any) -> OneRun:
    """A kernel has just one."""
    return OneRun(shell)
