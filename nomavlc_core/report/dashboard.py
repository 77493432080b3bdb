"""The explorer's picture. It keeps its axes between solutions, because making them is slow."""

import io
from dataclasses import replace

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PatchCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from PIL import Image

from ..network import Network
from ..solution import Solution
from . import room

_MAP_CELLS, _MAP_RAYS = 40, 64
_LIGHT = LinearSegmentedColormap.from_list("light", ["#A9A9A9", "#FFFDF0"])


class Dashboard:
    """The floor plan over a map of the light, the subcarrier grid and the users' rates."""

    def __init__(self) -> None:
        figure = Figure(figsize=(8.4, 3.7), dpi=120)
        self._canvas = FigureCanvasAgg(figure)
        self._plan = figure.add_axes((0.05, 0.11, 0.35, 0.79))
        self._grid = figure.add_axes((0.56, 0.62, 0.43, 0.28))
        self._rates = figure.add_axes((0.56, 0.11, 0.43, 0.37))
        self._light = self._plan.imshow([[0.0]], _LIGHT, origin="lower", interpolation="nearest")
        bar = figure.add_axes((0.41, 0.11, 0.012, 0.79))
        figure.colorbar(self._light, cax=bar, label="Best gain if upright (×10⁻⁶)")
        room.plan_legend(figure)

    def png(self, solution: Solution) -> bytes:
        """The picture of this solution."""
        for axes in self._plan, self._grid, self._rates:
            for artist in *axes.collections, *axes.texts, *axes.lines:
                artist.remove()
        self._draw_light(solution.network)
        room.draw_plan(self._plan, solution)
        room.draw_grid(self._grid, solution, name_users=True)
        room.draw_user_rates(self._rates, solution)
        self._canvas.draw()
        png = io.BytesIO()
        Image.fromarray(np.asarray(self._canvas.buffer_rgba())).save(png, "PNG", compress_level=1)
        return png.getvalue()

    def _draw_light(self, network: Network) -> None:
        """The best gain that an upright receiver would have at each spot, and the people."""
        scenario = replace(network.scenario, reflection_rays=_MAP_RAYS)
        cells = (np.arange(_MAP_CELLS) + 0.5) / _MAP_CELLS
        spots_m = np.stack(np.meshgrid(cells, cells), axis=-1).reshape(-1, 2) * scenario.size_m[:2]
        gains = Network.from_positions(scenario, spots_m, blockers=network.blockers).gains
        self._light.set_data(1e6 * gains.max(axis=0).reshape(_MAP_CELLS, -1))
        self._light.set_extent((0, scenario.room_length_m, 0, scenario.room_width_m))
        self._light.set_clim(1e6 * gains.max(axis=0).min(), 1e6 * gains.max())
        if network.blockers is not None:
            bodies = [Circle((x, y), radius) for x, y, radius, _ in network.blockers]
            self._plan.add_collection(PatchCollection(bodies, facecolors="#333333B0", zorder=0.5))
