"""Placing labels on a floor plan so that they cover as little as they can.

A box is a row of left, bottom, right and top, in metres.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from .fonts import drawable

# Sizes in typographic points. They are estimates, since nothing is drawn yet.
_MARK_RADIUS_PT = 4.5
_GAP_PT = 6.5
_HALF_LETTER_WIDTH_PT, _HALF_LETTER_HEIGHT_PT = 1.8, 3.2
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


class LabelPlacer:
    """Puts each label on the side of its spot where it covers least of the marks and labels."""

    def __init__(
        self, axes: Axes, floor_m: np.ndarray, marks_m: np.ndarray, plan_pt: float
    ) -> None:
        """`plan_pt` is the length that the floor's longer side will have on the page."""
        self._axes = axes
        self._floor_m = floor_m
        self._point_m = floor_m.max() / plan_pt
        radius_m = _MARK_RADIUS_PT * self._point_m
        self._taken = np.hstack([marks_m - radius_m, marks_m + radius_m])

    def add(self, spots_m: np.ndarray, labels: Iterable[object], colours: Sequence[str]) -> None:
        """Draw a label beside each spot."""
        for spot_m, text, colour in zip(spots_m, drawable(labels), colours, strict=True):
            centre_m = self._take_place(spot_m, len(text))
            offset_pt = tuple((centre_m - spot_m) / self._point_m)
            label = self._axes.annotate(text, spot_m, offset_pt, textcoords="offset points", size=6)
            label.set(ha="center", va="center", color=colour, zorder=5)
            label.set(parse_math=False, in_layout=False)
            label.set_path_effects([withStroke(linewidth=1.5, foreground="white")])  # over a line

    def _take_place(self, spot_m: np.ndarray, n_letters: int) -> np.ndarray:
        """The centre of the best box beside the spot, which then counts as taken."""
        half_size_pt = np.array([_HALF_LETTER_WIDTH_PT * n_letters, _HALF_LETTER_HEIGHT_PT])
        half_size_m = half_size_pt * self._point_m
        gaps_m = _GAP_PT * self._point_m / np.hypot(*_SIDES.T)[:, None]
        centres_m = spot_m + _SIDES * (half_size_m + gaps_m)
        boxes = np.hstack([centres_m - half_size_m, centres_m + half_size_m])
        best = (self._covered_m2(boxes) + self._beyond_walls_m(boxes)).argmin()
        self._taken = np.vstack([self._taken, boxes[best]])
        return centres_m[best]

    def _covered_m2(self, boxes: np.ndarray) -> np.ndarray:
        lower_left_m = np.maximum(boxes[:, None, :2], self._taken[:, :2])
        upper_right_m = np.minimum(boxes[:, None, 2:], self._taken[:, 2:])
        overlaps_m2 = (upper_right_m - lower_left_m).clip(0).prod(axis=2)
        return overlaps_m2.sum(axis=1)

    def _beyond_walls_m(self, boxes: np.ndarray) -> np.ndarray:
        before_m = (-boxes[:, :2]).clip(0)
        after_m = (boxes[:, 2:] - self._floor_m).clip(0)
        return (before_m + after_m).sum(axis=1)
