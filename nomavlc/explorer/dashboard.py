"""The explorer's picture. To follow the mouse, it redraws only what a solution changes."""

import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image

from nomavlc_core import Network, Solution

from ..light import illuminance
from ..plots import room, style, timetable

_MAP_CELLS, _MAP_RAYS = 40, 64
_LIGHT = LinearSegmentedColormap.from_list("light", ["#C4C4C4", "#FFFDF0"])
_PICKED = "#F0E442"
_BEFORE: style.Look = {"color": "k", "ls": "", "marker": "D", "ms": 3.5, "mfc": "w", "mew": 0.6}


class Dashboard:
    """The floor plan over a map of the light, who has which subcarrier, and the users' rates."""

    def __init__(self) -> None:
        figure = Figure(figsize=(7.4, 3.1), dpi=140)
        self._canvas = FigureCanvasAgg(figure)
        self._plan = figure.add_axes((0.055, 0.125, 0.32, 0.775))
        self._subcarriers = figure.add_axes((0.505, 0.125, 0.21, 0.775))
        self._rates = figure.add_axes((0.805, 0.125, 0.18, 0.775))
        self._light = self._plan.imshow([[0.0]], _LIGHT, origin="lower", interpolation="nearest")
        bar = figure.add_axes((0.39, 0.125, 0.011, 0.775))
        figure.colorbar(self._light, cax=bar, label="Illuminance (lx)")
        room.plan_legend(figure, everything=True)
        self._floor_to_picture = self._plan.transData - figure.transFigure
        self._rates.set_animated(True)  # its scale changes with the rates
        self._room: tuple | None = None

    def png(self, solution: Solution, unmoved: Solution, picked: int, is_named: bool) -> bytes:
        """The picture of this solution, with the picked user and the moves since `unmoved`."""
        for artist in _marks(self._plan, self._subcarriers, self._rates):
            artist.remove()
        labels = [str(user) for user in range(solution.network.n_users)]
        room.draw_plan(self._plan, solution, labels if is_named else None)
        timetable.draw_schedule(self._subcarriers, solution)
        timetable.draw_user_rates(self._rates, solution)
        self._mark_user(solution, picked)
        if solution is not unmoved:
            self._draw_moves(unmoved, solution)

        marks = sorted(_marks(self._plan, self._subcarriers), key=Artist.get_zorder)
        for artist in marks:
            artist.set_animated(True)  # which keeps them out of the background
        self._draw_background(solution.network)
        for artist in *marks, self._rates:
            self._canvas.figure.draw_artist(artist)
        png = io.BytesIO()
        pixels = np.asarray(self._canvas.buffer_rgba())
        Image.fromarray(pixels).save(png, "PNG", compress_level=1)  # fast rather than small
        return png.getvalue()

    def spots(self, network: Network) -> np.ndarray:
        """(N, 2): where the users are in the last picture, as shares of its width and height."""
        return self._floor_to_picture.transform(np.asarray(network.users_m)[:, :2])

    def floor_m(self, spot: tuple[float, float]) -> tuple[float, float]:
        """The nearest place in the room, to the centimetre, so that it can be typed again."""
        floor_m = self._floor_to_picture.inverted().transform(spot)
        x_m, y_m = floor_m.round(2).clip(0, self._plan.viewLim.max).tolist()
        return x_m + 0.0, y_m + 0.0  # never −0.0

    def _mark_user(self, solution: Solution, user: int) -> None:
        """A yellow spot behind the user, and a band behind its row, too pale to pass for a bar."""
        x_m, y_m, _ = np.asarray(solution.network.users_m)[user]
        self._plan.plot(x_m, y_m, "o", color=_PICKED, markersize=15, zorder=0.8, clip_on=False)
        row = timetable.user_order(solution).tolist().index(user)
        for axes in self._subcarriers, self._rates:
            axes.axhspan(row - 0.5, row + 0.5, color=_PICKED, alpha=0.35, linewidth=0, zorder=0)

    def _draw_moves(self, unmoved: Solution, solution: Solution) -> None:
        """A dotted line from where each moved user was, and a diamond at each rate as it was."""
        ends_m = np.array([unmoved.network.users_m, solution.network.users_m])[..., :2]
        trails = LineCollection(list(ends_m.swapaxes(0, 1)), colors="k", linestyles=":", zorder=1)
        self._plan.add_collection(trails)
        rates_mbps = unmoved.rates_bps[timetable.user_order(solution)] / 1e6
        self._rates.plot(rates_mbps, range(len(rates_mbps)), clip_on=False, **_BEFORE)
        _, axis_end_mbps = self._rates.get_xlim()
        self._rates.set_xlim(0, max(axis_end_mbps, 1.05 * rates_mbps.max()))

    def _draw_background(self, network: Network) -> None:
        """The axes, and the light at the receivers' height with the people's shadows."""
        scenario = replace(network.scenario, reflection_rays=_MAP_RAYS)
        people = [] if network.blockers is None else network.blockers.tolist()
        if self._room != (scenario, people):
            lux = illuminance(scenario, room.floor_grid_m(scenario, _MAP_CELLS), blockers=people)
            self._light.set_data(lux.reshape(_MAP_CELLS, -1))
            self._light.set_extent((0, scenario.room_length_m, 0, scenario.room_width_m))
            self._light.set_clim(lux.min(), lux.max())
            self._canvas.draw()
            self._background = self._canvas.copy_from_bbox(self._canvas.figure.bbox)
            self._room = (scenario, people)
        self._canvas.restore_region(self._background)


def _marks(*panels: Axes) -> Iterator[Artist]:
    for axes in panels:
        yield from [*axes.collections, *axes.texts, *axes.lines, *axes.patches]
