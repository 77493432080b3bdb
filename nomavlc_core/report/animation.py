"""A journey as an animated GIF."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..experiments.mobility import Journey
from . import room

_MOST_FRAMES = 30


def journey_gif(journey: Journey) -> bytes:
    """The floor plan as it changes, in real time, looping."""
    stride = -(-len(journey.solutions) // _MOST_FRAMES)
    figure = Figure(figsize=(3.4, 3.4), dpi=100)
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0.13, 0.12, 0.8, 0.8))
    frames = []
    for step, solution in list(enumerate(journey.solutions))[::stride]:
        axes.clear()
        room.draw_plan(axes, solution)
        rate_mbps = solution.min_rate_bps / 1e6
        axes.set_title(f"{step * journey.step_s:.1f} s, minimum rate {rate_mbps:.2f} Mbit/s")
        canvas.draw()
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]).quantize(48))
    gif, frame_ms = io.BytesIO(), max(round(1e3 * stride * journey.step_s), 20)
    frames[0].save(gif, "GIF", save_all=True, append_images=frames[1:], duration=frame_ms, loop=0)
    return gif.getvalue()
