"""What a saved notebook shows in place of the explorer: a caption, and the last picture.

A widget lives in the kernel, and JupyterLab shows an error for a saved one whose kernel is gone.
So the caption and the picture are ordinary outputs, which follow the widget's. A style sheet in the
caption hides those two while the widget works, and hides the widget's output while it does not.
"""

import base64
import html

import ipywidgets as widgets
from IPython.display import DisplayHandle, display

WIDTH_PX = 860
HOW_TO_START = "This is a saved picture. To start the explorer, choose Run ▸ Run All Cells."
_LIVE = ".nomavlc-live:not(.jupyter-widgets-disconnected)"  # a restart leaves dead controls behind
_STYLE = f"""<style>
.jp-OutputArea-child:has({_LIVE}) + :has(.nomavlc-still),
.jp-OutputArea-child:has({_LIVE}) + :has(.nomavlc-still) + *,
.jp-OutputArea-child:has(+ * .nomavlc-still):not(:has({_LIVE})) {{ display: none; }}
</style>"""
_ALT = "The solved room from above, who is served on each subcarrier, and each user's rate."
_OF_THE_PICTURE = {"image/png": {"width": WIDTH_PX, "alt": _ALT}}


class Still:
    """The two outputs, which are kept up to date so that a notebook can be saved at any time."""

    def __init__(self) -> None:
        self.caption: dict[str, str] = {}
        self.picture: dict[str, str] = {}
        self._shown: list[tuple[DisplayHandle, DisplayHandle]] = []

    def display(self, widget: widgets.Widget) -> None:
        """Show the widget, and after it what stands in for it."""
        widget.add_class("nomavlc-live")
        display(widget, exclude=["text/plain"])  # its repr would show wherever widgets do not
        caption = display(self.caption, raw=True, display_id=True)
        picture = display(self.picture, raw=True, display_id=True, metadata=_OF_THE_PICTURE)
        self._shown.append((caption, picture))

    def update(self, text: str, png: bytes) -> None:
        """Replace the caption and the picture, also in a notebook that has them."""
        paragraphs = f"<p><b>{HOW_TO_START}</b></p><p>{html.escape(text)}</p>"
        box = f'<div class="nomavlc-still" style="max-width: {WIDTH_PX}px">{paragraphs}</div>'
        self.caption = {"text/html": _STYLE + box, "text/plain": text}
        self.picture = {"text/plain": "There is no picture."}
        if png:
            self.picture = {"image/png": base64.b64encode(png).decode()}
        for caption, picture in self._shown:
            caption.update(self.caption, raw=True)
            picture.update(self.picture, raw=True, metadata=_OF_THE_PICTURE)
