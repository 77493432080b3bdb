"""An unseen handle over each user in the picture. The browser itself moves the one that is held."""

import bqplot
import ipywidgets as widgets

_CLEAR = "rgba(0, 0, 0, 0)"


def make_handles() -> bqplot.Scatter:
    """Points that can be dragged. Their x and y are shares of the picture's width and height."""
    return bqplot.Scatter(
        scales={axis: bqplot.LinearScale(min=0, max=1, allow_padding=False) for axis in "xy"},
        enable_move=True,
        default_size=200,
        colors=[_CLEAR],
        hovered_style={"stroke": "black", "cursor": "grab"},
        drag_color="rgba(0, 0, 0, 0.15)",
    )


def lay_over(picture: widgets.Image, handles: bqplot.Scatter) -> widgets.Widget:
    """The picture under a clear sheet. Sharing a grid's cell gives them one size, in any window."""
    sheet = bqplot.Figure(
        marks=[handles],
        fig_margin={"top": 0, "bottom": 0, "left": 0, "right": 0},
        background_style={"fill": _CLEAR},
        display_toolbar=False,
        layout={"grid_area": "1 / 1", "height": "0", "min_height": "100%", "margin": "0"},
    )
    picture.layout = {"grid_area": "1 / 1", "width": "100%", "margin": "0"}
    return widgets.GridBox([picture, sheet]).add_class("nomavlc-plan")
