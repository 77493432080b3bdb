"""Labels beside the marks of a plot, where they hide no mark and cannot be taken for another's.

They are placed each time that the figure is drawn, since only then are the sizes of the axes and
of the texts known. Every label tries a ring of places around its mark. A label that has no such
place is left out, and a note below the axes counts those. Lengths are in typographic points.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from . import style

_SAME_SPOT_PT = 4.0  # closer marks run together, so they share a label
_CLEARLY_FARTHER = 1.5  # how many times as far from a label as its own mark all others must be
_ANGLES = np.radians([0, 180, 90, 270, 45, 135, 315, 225, *np.arange(22.5, 360, 45)])  # best first
_DIRECTIONS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (2, 1))
_TO_EDGE = np.clip(np.sqrt(2) * _DIRECTIONS, -1, 1)  # from a box's centre, in half sizes
_GAPS_PT = np.repeat([1.2, 4.0], len(_ANGLES))[:, None]


class _Places(NamedTuple):
    """Where one label may stand, the best place first."""

    label: Annotation
    spot: np.ndarray
    half_size: np.ndarray
    centres: np.ndarray


class Labels(Annotation):
    """The labels of the users and LEDs. It is itself the note on those that are left out."""

    def __init__(
        self,
        axes: Axes,
        spots: np.ndarray,
        radii_pt: np.ndarray,
        names: Sequence[str],
        led_names: Sequence[str] = (),
    ) -> None:
        """`spots` and `radii_pt` are those of the users' marks, and then of any LEDs' marks."""
        super().__init__("", (1, 0.5), (8, 0), axes.xaxis.label, "offset points")
        self.set(va="center", size=6, color=style.GREY, zorder=4, in_layout=False, clip_on=False)
        self.names = names
        self._axes, self._spots, self._radii_pt = axes, spots, radii_pt
        self._led_names = led_names
        colours = ["black"] * len(names) + [style.led_colour(led) for led in range(len(led_names))]
        self._labels = [_new_label(axes, colour) for colour in colours]
        axes.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        """Place the labels, which are drawn after this."""
        left_out = self.place(renderer)
        note = f"No room to label {len(left_out)} of the users"
        if len(", ".join(left_out)) <= 20:
            note += f": {', '.join(left_out)}"
        self.set_text(note if left_out else "")
        super().draw(renderer)

    def place(self, renderer: RendererBase | None = None, spare: float = 0.0) -> list[str]:
        """Place the labels as if larger by the share `spare`, and return any names left out."""
        self._axes.apply_aspect()
        to_pt = 72 / self._axes.figure.dpi
        marks = self._axes.transData.transform(self._spots) * to_pt
        on_lines = self._axes.transData.transform(_along_lines(self._axes)) * to_pt
        walls = self._axes.bbox.padded(-1 / to_pt).get_points() * to_pt
        for label in self._labels:
            label.set_visible(False)

        def places_for(own: np.ndarray, text: str) -> _Places:
            label = self._labels[own[0]]
            label.xy = self._spots[own].mean(axis=0)
            label.set(text=text, visible=True)
            half_size = label.get_window_extent(renderer).size * to_pt * (1 + spare) / 2
            centres = self._clear_centres(marks, own, half_size, on_lines)
            is_inside = (centres - half_size >= walls[0]) & (centres + half_size <= walls[1])
            return _Places(label, marks[own].mean(axis=0), half_size, centres[is_inside.all(1)])

        n_users = len(self.names)
        groups = _groups(marks[:n_users])
        users = [places_for(group, _joined([self.names[u] for u in group])) for group in groups]
        users.sort(key=lambda places: len(places.centres))  # the hardest choose first
        leds = [places_for(np.array([i]), name) for i, name in enumerate(self._led_names, n_users)]
        _take_places([*users, *leds])
        hidden = [group for group in groups if not self._labels[group[0]].get_visible()]
        return [self.names[user] for group in hidden for user in group]

    def _clear_centres(
        self, marks: np.ndarray, own: np.ndarray, half_size: np.ndarray, on_lines: np.ndarray
    ) -> np.ndarray:
        """Where a label covers no mark and is clearly nearest to its own, the best place first."""
        spot = marks[own].mean(axis=0)
        from_spot = np.linalg.norm(marks - spot, axis=1)
        radius = (from_spot + self._radii_pt)[own].max()
        centres = spot + _DIRECTIONS * (radius + _GAPS_PT) + _TO_EDGE * half_size
        from_edge = _distances(centres, half_size, marks)
        from_centre = cdist(centres, marks)

        is_user = np.arange(len(marks)) < len(self.names)
        is_rival = is_user.copy()
        most_doubt = 1 / _CLEARLY_FARTHER
        if not is_user[own[0]]:  # an LED's name has its colour; a user under it is no rival
            most_doubt = 1
            is_rival = ~is_user | (from_spot > radius)
        is_rival[own] = False
        to_rival = from_edge.min(axis=1, where=is_rival, initial=np.inf)
        doubt = from_edge[:, own].min(axis=1) / to_rival.clip(0.1)
        centre_to_rival = from_centre.min(axis=1, where=is_rival, initial=np.inf)
        is_clear = (from_edge > self._radii_pt).all(axis=1)
        is_clear &= doubt < most_doubt
        is_clear &= from_centre[:, own].min(axis=1) < centre_to_rival

        is_near = (abs(on_lines - spot) < 2 * half_size + radius + _GAPS_PT.max()).all(axis=1)
        n_on_lines = (_distances(centres, half_size, on_lines[is_near]) < 1).sum(axis=1)
        cost = n_on_lines + 4 * doubt + np.linspace(0, 2, len(centres))
        return centres[is_clear][cost[is_clear].argsort()]


def _new_label(axes: Axes, colour: str) -> Annotation:
    label = axes.annotate("", (0, 0), (0, 0), textcoords="offset points", annotation_clip=False)
    label.set(ha="center", va="center", size=6, color=colour, zorder=5)
    label.set(parse_math=False, in_layout=False)
    label.set_path_effects([withStroke(linewidth=2, foreground="white")])  # over a line
    return label


def _groups(marks: np.ndarray) -> list[np.ndarray]:
    """The users whose marks run together, each group from left to right."""
    n_groups, group_of = connected_components(cdist(marks, marks) < _SAME_SPOT_PT)
    by_x = marks[:, 0].argsort(kind="stable")
    return [by_x[group_of[by_x] == group] for group in range(n_groups)]


def _joined(names: list[str]) -> str:
    """A list with as many lines as keep it compact."""
    per_line = 3 if max(map(len, names)) <= 4 else 1
    lines = [", ".join(names[i : i + per_line]) for i in range(0, len(names), per_line)]
    return ",\n".join(lines)


def _along_lines(axes: Axes) -> np.ndarray:
    """Points on the lines between the marks, which labels avoid if they can."""
    points = [np.empty((0, 2))]
    points += [np.asarray(curve.get_xydata()) for curve in axes.lines]
    for lines in axes.findobj(LineCollection):
        ends = np.reshape(lines.get_segments(), (-1, 2, 2))
        points.extend(np.linspace(ends[:, 0], ends[:, 1], 30))
    return np.vstack(points)


def _distances(centres: np.ndarray, half_size: np.ndarray, points: np.ndarray) -> np.ndarray:
    """From the edge of a box around each centre to each point; 0 for a point inside."""
    across = abs(centres[:, :1] - points[:, 0]) - half_size[0]
    up = abs(centres[:, 1:] - points[:, 1]) - half_size[1]
    return np.hypot(across.clip(0), up.clip(0))


def _take_places(in_turn: list[_Places]) -> None:
    """Move each label to its best place that is still free, or hide it."""
    taken = np.full((len(in_turn), 2), np.inf)
    half_sizes = np.array([places.half_size for places in in_turn])
    word_space = np.array([2.5, 0])  # or two numbers would read as one
    for turn, (label, spot, half_size, centres) in enumerate(in_turn):
        overlaps = abs(centres[:, None] - taken) < half_size + half_sizes + word_space
        free = centres[~overlaps.all(axis=2).any(axis=1)]
        label.set_visible(len(free) > 0)
        if len(free):
            taken[turn] = free[0]
            label.xyann = tuple(free[0] - spot)
