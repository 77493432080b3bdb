"""The controls that pick a user and move it, and the moves made so far."""

from collections.abc import Callable

import ipywidgets as widgets
import numpy as np

from ..experiments.point import Point
from . import controls, sentences


class Mover:
    """A menu of the users, a slider for x and one for y, and a button that undoes every move.

    A move lasts until the seed changes or its user leaves the room. `notice` then says so.
    """

    def __init__(self, on_pick: Callable[[], None], on_move: Callable[[], None]) -> None:
        self.moves_m: dict[int, np.ndarray] = {}
        self.notice = ""
        self._on_pick = on_pick
        self._on_move = on_move
        self._seed: int | None = None
        self._unmoved_m = np.empty((0, 3))
        self._is_adjusting = False

        self.user = widgets.Dropdown(options=[0], **controls.labelled("Move user"))
        self.user.observe(self._pick, names="value")
        self.sliders = [self._slider("x (m)"), self._slider("y (m)")]
        self.undo = widgets.Button(description="Undo all", tooltip="Put every user back")
        self.undo.on_click(self._undo)
        self.row = [controls.with_button(self.user, self.undo), *self.sliders]

    @property
    def users_m(self) -> np.ndarray:
        """(N, 3): where the users are now."""
        users_m = self._unmoved_m.copy()
        for user, floor_m in self.moves_m.items():
            users_m[user, :2] = floor_m
        return users_m

    def follow(self, point: Point, unmoved_m: np.ndarray) -> None:
        """Take on the users of these settings, and keep the moves of those who are still there."""
        is_new_seed = point.seed != self._seed
        gone = [user for user in self.moves_m if is_new_seed or user >= point.n_users]
        self.notice = sentences.forgotten_moves(gone, is_new_seed)
        for user in gone:
            del self.moves_m[user]
        self._seed = point.seed
        self._unmoved_m = unmoved_m

        self._is_adjusting = True
        picked = self.user.value
        self.user.options = range(point.n_users)
        self.user.value = picked if picked < point.n_users else 0
        for slider, wall_m in zip(self.sliders, point.scenario.size_m[:2], strict=True):
            slider.max = wall_m
        self._is_adjusting = False
        self._set_sliders()

    def set_disabled(self, is_disabled: bool) -> None:
        """Grey the controls out, or bring them back."""
        for widget in self.user, self.undo, *self.sliders:
            widget.disabled = is_disabled

    def _slider(self, label: str) -> widgets.FloatSlider:
        short_label = controls.labelled(label, label_px=50)  # leaves a longer track to drag along
        slider = widgets.FloatSlider(step=0.01, continuous_update=False, **short_label)
        slider.observe(self._move, names="value")
        return slider

    def _set_sliders(self) -> None:
        self._is_adjusting = True
        floor_m = self.users_m[self.user.value, :2]
        for slider, value_m in zip(self.sliders, floor_m, strict=True):
            slider.value = value_m
        self._is_adjusting = False

    def _pick(self, _change: object) -> None:
        if self._is_adjusting:
            return
        self._set_sliders()
        self._on_pick()

    def _move(self, _change: object) -> None:
        if self._is_adjusting:
            return
        self.moves_m[self.user.value] = np.array([_as_shown(slider) for slider in self.sliders])
        self.notice = ""
        self._on_move()

    def _undo(self, _button: widgets.Button) -> None:
        self.moves_m.clear()
        self.notice = ""
        self._set_sliders()
        self._on_move()


def _as_shown(slider: widgets.FloatSlider) -> float:
    """To the centimetre, so that typing the position on show gives the same rates again."""
    rounded_m = round(slider.value, 2)
    return min(rounded_m, slider.max)
