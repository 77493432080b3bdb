"""The explorer: controls and a plan that solve and redraw one room."""

from collections import defaultdict
from typing import Any

import ipywidgets as widgets

from nomavlc_core import Solution
from nomavlc_core.support import checks

from ..experiments.point import OPTIONS
from . import controls, sentences
from .dashboard import Dashboard
from .handles import lay_over, make_handles
from .latest import Latest
from .readout import Readout
from .still import WIDTH_PX, Still
from .trial import Moves, Trial, point_of, solve_trial

BUSY = "Solving… The faded rates are old. A solver's first use compiles it, for up to a minute."
LET_GO = "This solver is too slow to follow the mouse, so let go to solve. The faded rates are old."
_FOLLOW_THE_MOUSE = ("annealing", "tabu")


class Explorer:
    """Controls, and a plan whose users can be dragged. Without a kernel it shows its last picture.

    The users are those of `drop_users(..., seed=seed)`, and `solve` gets the same seed.
    `start` takes the options of a sweep. One that has a control sets where it starts, and any other
    stays fixed.
    """

    def __init__(self, seed: int = 0, **start: float | str) -> None:
        self._start = _starting_values(start, seed)
        self._moves_of_seed: dict[int, Moves] = defaultdict(dict)
        self._picked = 0
        self._is_dragging = False
        self._trial: Trial | None = None
        self._solution: Solution | None = None
        self._latest = Latest(self._redraw)
        self._dashboard = Dashboard()
        self._still = Still()

        self.controls = {}
        for name, (label, choices) in controls.CONTROLS.items():
            self.controls[name] = controls.make_widget(label, choices, self._start[name])
            self.controls[name].observe(self._ask, names="value")
        self.new_drop = widgets.Button(description="New users", tooltip="Go on to the next seed")
        self.new_drop.on_click(self._next_seed)
        self.undo = widgets.Button(description="Undo all", tooltip="Put every user back")
        self.undo.on_click(self._undo)
        self.picture = widgets.Image(format="png")
        self.handles = make_handles()
        self.handles.on_drag_start(self._grab)
        self.handles.on_drag(self._drag)
        self.handles.on_drag_end(self._release)
        self.handles.observe(self._put_handles_on_users, names=["x", "y"])
        plan = lay_over(self.picture, self.handles)
        self.readout = Readout(self.controls["solver"], [self.new_drop, self.undo], plan)
        parts = [controls.tabs(self.controls), self.readout.widget]
        self.widget = widgets.VBox(parts, layout={"max_width": f"{WIDTH_PX}px"})
        self._redraw()

    @property
    def solution(self) -> Solution | None:
        """The solution on show, or None if the room cannot be solved."""
        self._latest.finish()
        return self._solution

    @property
    def seed(self) -> int:
        """The seed on show. Setting it redraws."""
        return self.controls["seed"].value

    @seed.setter
    def seed(self, seed: int) -> None:
        self.controls["seed"].value = seed

    def move(self, user: int, x_m: float, y_m: float) -> None:
        """Move a user without the mouse."""
        point = point_of(self._settings())
        user = checks.integer("user", user, 0, point.n_users - 1)
        x_m = checks.real("x_m", x_m, 0, point.scenario.room_length_m)
        y_m = checks.real("y_m", y_m, 0, point.scenario.room_width_m)
        self._picked = user
        self._moves_of_seed[self.seed][user] = (x_m, y_m)
        self._ask()

    def _grab(self, _handles: object, event: dict) -> None:
        self._picked = event["index"]

    def _drag(self, _handles: object, event: dict) -> None:
        spot = event["point"]["x"], event["point"]["y"]
        self._moves_of_seed[self.seed][event["index"]] = self._dashboard.floor_m(spot)
        self._is_dragging = True
        if self.controls["solver"].value in _FOLLOW_THE_MOUSE:
            self._latest.ask()
        else:
            self._latest.cancel()
            self.readout.show_busy(LET_GO)

    def _release(self, _handles: object, _event: dict) -> None:
        self._is_dragging = False
        if self.controls["solver"].value not in _FOLLOW_THE_MOUSE:
            self.readout.show_busy(BUSY)
        self._latest.ask()

    def _undo(self, _button: widgets.Button) -> None:
        self._moves_of_seed[self.seed].clear()
        self._ask()

    def _next_seed(self, _button: widgets.Button) -> None:
        self.seed += 1

    def _ask(self, _change: object = None) -> None:
        self._is_dragging = False
        self.readout.show_busy(BUSY)
        self._latest.ask()

    def _settings(self) -> dict[str, Any]:
        return self._start | {name: control.value for name, control in self.controls.items()}

    def _redraw(self) -> None:
        try:
            self._trial = solve_trial(self._settings(), self._moves_of_seed[self.seed], self._trial)
            self._show(self._trial)
        except Exception as error:  # in a widget's callback it would be seen by nobody
            self._solution = None
            reason = sentences.failure(error)
            self.readout.show_failure(reason)
            self._still.update(reason, png=b"")
            if not isinstance(error, ValueError):
                raise

    def _show(self, trial: Trial) -> None:
        """The picture and its words together. Names on the plan wait for the end of a drag."""
        solution, is_at_rest = trial.solution, not self._is_dragging
        user = self._picked if self._picked < solution.network.n_users else 0
        words = [sentences.lowest_rate(trial), sentences.own_rate(trial, user)]
        words.append(sentences.remarks(solution))
        self.picture.value = self._dashboard.png(solution, trial.unmoved, user, is_named=is_at_rest)
        self.readout.show(*words)
        self._solution = solution
        if is_at_rest:
            self._put_handles_on_users()
            caption = [*words, *sentences.changes(trial, self._start)]
            self._still.update(" ".join(filter(None, caption)), self.picture.value)

    def _put_handles_on_users(self, _change: object = None) -> None:
        """The browser may tell late where it left a handle, which can be beyond a wall."""
        if self._solution is not None and not self._is_dragging:
            with self.handles.hold_sync():
                self.handles.x, self.handles.y = self._dashboard.spots(self._solution.network).T

    def _ipython_display_(self) -> None:
        self._latest.finish()
        self._still.display(self.widget)


def _starting_values(start: dict[str, float | str], seed: int) -> dict[str, Any]:
    """`start`, and for every other control the default of a sweep."""
    for name in start:
        checks.choice("an option of the explorer", name, ["link", *OPTIONS])
    seed = checks.integer("seed", seed, 0, 2**64 - 1)
    link = checks.choice("link", start.get("link", controls.FIRST_LINK), controls.LINKS)
    given = {"seed": seed, "solver": "annealing", "link": link} | start
    point = point_of(given)
    defaults = vars(point.scenario) | vars(point.method) | vars(point.surroundings) | vars(point)
    return {name: defaults.get(name) for name in controls.CONTROLS} | given
