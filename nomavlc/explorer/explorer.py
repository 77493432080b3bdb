"""The explorer: controls that solve and redraw one room."""

import html
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import numpy as np

from nomavlc_core import Solution
from nomavlc_core.support import checks

from ..experiments.point import OPTIONS, Point
from ..solvers.exact.solver import Exact, check_reach
from . import controls, sentences
from .dashboard import Dashboard
from .mover import Mover
from .still import WIDTH_PX, Still

BUSY = "Solving… The first use of a solver or a link compiles it, which can take up to a minute."
_ALERT = "#B35900"  # the colour of a sentence that is no result


class Explorer:
    """Controls, a sentence and a picture. Without a live kernel it shows its last picture.

    The users are those of `drop_users(..., seed=seed)`, and `solve` gets the same seed.
    `start` takes the options of a sweep. One that has a control sets where it starts, and any other
    stays fixed.
    """

    def __init__(self, seed: int = 0, **start: float | str) -> None:
        seed = checks.integer("seed", seed, 0, 2**64 - 1)
        self.solution: Solution | None = None
        self._unmoved: Solution | None = None  # the same settings, before anyone was moved
        self._dashboard = Dashboard()
        self._still = Still()
        self._is_adjusting = False

        self._start = _starting_values(start, seed)
        self._fixed = {name: start[name] for name in start if name not in controls.CONTROLS}
        self.controls = {}
        for name, control in controls.CONTROLS.items():
            self.controls[name] = controls.make_widget(control, self._start[name])
            self.controls[name].observe(self.redraw, names="value")
        self._all_choices = {
            name: widget.options
            for name, widget in self.controls.items()
            if isinstance(widget, widgets.Dropdown)
        }
        self.seed_box = widgets.IntText(seed, **controls.labelled("Seed"))
        self.seed_box.observe(self.redraw, names="value")
        self.new_drop = widgets.Button(description="New users", tooltip="Go on to the next seed")
        self.new_drop.on_click(self._next_seed)
        self.mover = Mover(on_pick=self._pick, on_move=self._solve)

        self.comparison = widgets.HTML(layout=widgets.Layout(min_height="21px"))
        self.comparison.add_class("nomavlc-comparison")
        self.sentence = widgets.HTML(layout=widgets.Layout(min_height="42px"))
        self.sentence.add_class("nomavlc-sentence")
        self.picture = widgets.Image(format="png")
        # The sentence is out of view for someone who has scrolled down to the folded controls.
        self.lower_sign = widgets.HTML(layout=widgets.Layout(min_height="28px"))
        seed_row = controls.with_button(self.seed_box, self.new_drop)
        parts = [
            controls.main_panel(self.controls, seed_row, *self.mover.row),
            self.comparison,
            self.sentence,
            self.picture,
            self.lower_sign,
            controls.folded_groups(self.controls),
        ]
        self.widget = widgets.VBox(parts, layout=widgets.Layout(max_width=f"{WIDTH_PX}px"))
        self.redraw()

    @property
    def seed(self) -> int:
        """The seed on show. Setting it redraws."""
        return self.seed_box.value

    @seed.setter
    def seed(self, seed: int) -> None:
        self.seed_box.value = seed

    def redraw(self, _change: object = None) -> None:
        """Solve for the controls as they stand."""
        if self._is_adjusting:
            return
        self._is_adjusting = True
        try:
            self._offer_only_what_can_be_solved()
        finally:
            self._is_adjusting = False
        self._unmoved = None
        self._solve()

    def _solve(self) -> None:
        self._say(BUSY, _ALERT)
        try:
            point = self._point()
            if self._unmoved is None:
                self._unmoved = point.solution(realization=0)
                self.mover.follow(point, np.asarray(self._unmoved.network.users_m))
            self.solution = self._unmoved
            if self.mover.moves_m:
                moved_point = replace(point, users_m=self.mover.users_m)
                self.solution = moved_point.solution(realization=0)
        except ValueError as error:  # an error in a widget's callback would be seen by nobody
            self.solution = None
            self.comparison.value = ""
            self._say(f"This room cannot be solved, so the picture is an old one: {error}.", _ALERT)
        else:
            self._draw()
            mean_lx = self._dashboard.mean_lx
            self._say(sentences.describe(point, self.solution, mean_lx))
            self._still.update(self._caption(), self.picture.value)
        self.mover.set_disabled(self._unmoved is None)

    def _pick(self) -> None:
        self._draw()
        self._still.update(self._caption(), self.picture.value)

    def _draw(self) -> None:
        """The picture and the comparison, both of which single out the picked user."""
        if self.solution is None or self._unmoved is None:
            return
        user = self.mover.user.value
        self.picture.value = self._dashboard.png(self.solution, self._unmoved, user)
        moved = list(self.mover.moves_m)
        rates = sentences.before_and_after(self._unmoved, self.solution, user, moved)
        notice = f'<span style="color: {_ALERT}">{self.mover.notice}</span>'
        self.comparison.value = f'<div style="line-height: 1.4"><b>{rates}</b> {notice}</div>'

    def _say(self, text: str, colour: str = "inherit") -> None:
        self.text = text
        style = f"line-height: 1.4; color: {colour}"
        self.sentence.value = f'<div style="{style}">{html.escape(text)}</div>'
        self.lower_sign.value = self.sentence.value if colour == _ALERT else ""

    def _next_seed(self, _button: widgets.Button) -> None:
        self.seed += 1

    def _point(self, **changes: Any) -> Point:
        chosen = {name: control.value for name, control in self.controls.items()}
        options = self._fixed | chosen | changes
        link = str(options.pop("link"))
        return Point.from_options(controls.LINKS[link], options, self.seed)

    def _offer_only_what_can_be_solved(self) -> None:
        users = self.controls["n_users"]
        users.step = 2 if self.controls["scheme"].value == "imposed" else 1
        users.description = "Users (even)" if users.step == 2 else "Users"
        users.max += users.max % users.step
        users.min = users.step
        users.value += users.value % users.step

        for name, choices in self._all_choices.items():
            menu = self.controls[name]
            chosen = menu.value
            offered = [each for each in choices if each == chosen or self._can_solve(name, each)]
            if list(menu.options) != offered:
                menu.options = offered
                menu.value = chosen
        self.controls["comp"].disabled = not self._can_solve("comp", True)

    def _can_solve(self, name: str, value: object) -> bool:
        """Whether this choice fits the others, wherever the slider for the users goes next."""
        most_users = self.controls["n_users"].max
        try:
            point = self._point(**{name: value}, n_users=most_users + most_users % 2)
            if isinstance(point.method.solver, Exact):
                check_reach(point.scenario.n_leds, point.scenario)
        except ValueError:
            return False
        return True

    def _caption(self) -> str:
        """The sentences on show, and what one would have to set to get this picture again."""
        if self.solution is None or self._unmoved is None:
            return self.text
        moves_m = self.mover.moves_m
        picked = self.mover.user.value
        rates = sentences.before_and_after(self._unmoved, self.solution, picked, list(moves_m))
        changed = {
            widget.description: widget.value
            for name, widget in self.controls.items()
            if widget.value != self._start[name]
        }
        return " ".join([self.text, rates, *sentences.changes(changed, moves_m)])

    def _ipython_display_(self) -> None:
        self._still.display(self.widget, self._caption(), self.picture.value)


def _starting_values(start: dict[str, float | str], seed: int) -> dict[str, float | str]:
    """A value for every control: the one in `start`, or else the default of a sweep."""
    for name in start:
        checks.choice("an option of the explorer", name, ["link", *OPTIONS])
    link = checks.choice("link", start.get("link", controls.FIRST_LINK), controls.LINKS)
    point = Point.from_options(controls.LINKS[link], start, seed)
    defaults = vars(point.scenario) | vars(point.method) | vars(point.surroundings)
    defaults |= {"n_users": point.n_users, "solver": "annealing", "link": link}
    return defaults | start
