"""The words around the picture, and how an outdated result is told from a new one."""

import html

import ipywidgets as widgets

_STYLE = """<style>
.nomavlc-words .widget-html-content { line-height: 1.05; align-self: center; padding-left: 6px; }
.nomavlc-live .widget-tab-contents { padding: 2px !important; }
.nomavlc-live .widget-button { width: 100px; flex: none; }
.nomavlc-live .widget-readout { min-width: 36px; }
.nomavlc-headline { font-weight: bold; }
:is(.nomavlc-busy, .nomavlc-failed) .nomavlc-comparison { color: #B35900; }
.nomavlc-busy :is(.nomavlc-headline, .nomavlc-remarks, img) {
  opacity: 0.2; transition: opacity 0s 0.25s;
}
.nomavlc-failed .nomavlc-plan { visibility: hidden; }
.nomavlc-plan svg { background: none !important; }
</style>"""


class Readout:
    """The lowest rate and the picked user's above the plan, and remarks below it."""

    def __init__(self, solver: widgets.Widget, buttons: list, plan: widgets.Widget) -> None:
        self.headline = _words("nomavlc-headline")
        self.comparison = _words("nomavlc-comparison")
        self.remarks = _words("nomavlc-remarks")
        solver.style.description_width = "initial"
        solver.layout = {"width": "204px", "flex": "none"}
        rows = [widgets.HBox([solver, self.headline]), widgets.HBox([*buttons, self.comparison])]
        style = widgets.HTML(_STYLE, layout={"display": "none"})
        self.widget = widgets.VBox([*rows, plan, self.remarks, style])

    def show(self, headline: str, comparison: str, remarks: str = "") -> None:
        """The rates that go with the picture."""
        self.headline.value = html.escape(headline)
        self.comparison.value = html.escape(comparison)
        self.remarks.value = html.escape(remarks)
        self.widget.remove_class("nomavlc-busy").remove_class("nomavlc-failed")

    def show_busy(self, sign: str) -> None:
        """Fade what is on show, after a moment, so that a quick solve does not flicker."""
        self.comparison.value = sign
        self.widget.add_class("nomavlc-busy")

    def show_failure(self, reason: str) -> None:
        """The reason, and neither a rate nor a picture."""
        self.show("There is no rate.", reason)
        self.widget.add_class("nomavlc-failed")


def _words(css_class: str) -> widgets.HTML:
    return widgets.HTML().add_class("nomavlc-words").add_class(css_class)
