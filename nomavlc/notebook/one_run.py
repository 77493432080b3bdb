"""For a notebook that is run by hand: keeps an earlier run's results from passing for this one's.

A kernel remembers every variable, and Run All often continues after an instant error. So the cells
below an error, or below new parameters, would show and save what the last run computed.

A kernel is not told where a cell stands, but our cells have the ids cell-0, cell-1 and so on. A
cell that a person has added is never held back, so it can serve to look into an error, but it may
not save meanwhile. If it fails, it may stand anywhere, so all our cells below the parameters wait.
"""

import ast
import functools
import math
import re
from collections.abc import Callable
from typing import Any

from IPython.core.error import InputRejected
from IPython.core.interactiveshell import ExecutionResult
from nbformat import NotebookNode

_OUR_ID = re.compile(r"cell-(\d+)")


class NotRun(InputRejected):
    """A cell was held back, because another has failed."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return [f"Not run: {self}"]


class OneRun:
    """Watches the cells that a kernel runs."""

    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._parameters_place = math.inf
        self.begin(on_new_parameters=lambda: None)
        shell.events.register("pre_run_cell", self._start_cell)
        shell.events.register("post_run_cell", self._end_cell)
        shell.ast_transformers.append(self)

    def begin(self, on_new_parameters: Callable[[], None]) -> None:
        """The notebook starts from its top, where `%reset` has removed the last run's variables."""
        self._on_new_parameters = on_new_parameters
        self._names_above: dict[str, set[str]] = {}  # for each cell of parameters, by its id
        self._failures: dict[str, str] = {}  # by a cell's id, what to tell the cells below it

    def _request(self, key: str) -> Any:
        """What the front end says about the cell that it asks to have run."""
        return self._shell.get_parent().get("metadata", {}).get(key, "")

    def _start_cell(self, _info: object) -> None:
        for cell in self._request("deletedCells"):
            if not _OUR_ID.fullmatch(cell):  # without one of ours, its old results would serve
                self._failures.pop(cell, None)
        if "parameters" in self._request("tags"):
            cell = self._request("cellId")
            self._parameters_place = _place_of(cell, otherwise=self._parameters_place)
            self._forget_results(cell)

    def _forget_results(self, cell: str) -> None:
        names = {name for name in self._shell.user_ns if not name.startswith("_")}
        if cell not in self._names_above:
            self._names_above[cell] = names
            return
        for name in names - self._names_above[cell]:
            del self._shell.user_ns[name]
        self._on_new_parameters()

    def visit(self, code: ast.Module) -> ast.Module:
        """IPython passes each cell's code through this, before it runs."""
        place = _place_of(self._request("cellId"), otherwise=0)
        for failed, advice in self._failures.items():
            if _place_of(failed, otherwise=self._parameters_place) < place:
                raise NotRun(advice)
        return code

    def check_may_save(self) -> None:
        """An added cell may be half of one of ours, so it must not save after another's error."""
        cell = self._request("cellId")
        first_failed = next(iter(self._failures), cell)
        is_our_notebook = math.isfinite(self._parameters_place)
        if is_our_notebook and not _OUR_ID.fullmatch(cell) and first_failed != cell:
            raise NotRun(self._failures[first_failed])

    def _end_cell(self, result: ExecutionResult | None) -> None:
        if not result:
            return
        cell = self._request("cellId")
        error = result.error_before_exec or result.error_in_exec
        name = f"the cell marked [{result.execution_count}]"
        if isinstance(error, NotRun):
            self._failures[cell] = f"{name} has yet to run. Go on from there."
        elif error:
            self._failures[cell] = (
                f"{name} stopped with {type(error).__name__}: {error}\n"
                "Mend that cell and go on from there, or choose Run All Cells."
            )
        elif "parameters" in self._request("tags"):
            self._failures.clear()
        else:
            self._failures.pop(cell, None)


def number_cells(notebook: NotebookNode) -> None:
    """Give the cells the ids that say where they stand."""
    for place, cell in enumerate(notebook.cells):
        cell.id = f"cell-{place}"


def _place_of(cell_id: str, otherwise: float) -> float:
    ours = _OUR_ID.fullmatch(cell_id)
    return int(ours[1]) if ours else otherwise


@functools.cache
def watcher_of(shell: Any) -> OneRun:
    """A kernel has just one."""
    return OneRun(shell)
