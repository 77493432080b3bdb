"""A notebook's link to the outside: where it computes, what it saves and how it shows things."""

import io
import os
import re
import sys
import warnings
from pathlib import Path
from typing import TypedDict

import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure

from .._places import default_cache, workplace
from ..plots.style import SCREEN_DPI, use_style
from .publish import BY_HAND
from .refusals import show_refusals_briefly
from .saved_files import SavedFiles, from_here, link_to
from .tables import show_screenful, write_table


class Compute(TypedDict):
    """The keywords of `sweep` that say where it keeps its results and where it runs."""

    cache: Path
    scheduler: str | None


class Notebook:
    """Saves under the folder that `nomavlc run` names; in JupyterLab, under runs/lab.

    So trying parameters by hand never touches the committed figures. By hand, each cell also says
    what it saved. Otherwise the command says that, and the stored notebook holds no path.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._by_hand: SavedFiles | None = None
        if os.environ.get("NOMAVLC_OUT"):
            self.out = Path(os.environ["NOMAVLC_OUT"])
            self._found_in = ""
            self._tables_link = os.environ.get("NOMAVLC_TABLES_LINK", "../data")
        else:
            self._by_hand = SavedFiles(workplace(), name)
            self.out = self._by_hand.draft
            self._found_in = f"{from_here(workplace() / BY_HAND)}/"
            self._tables_link = f"{self._found_in}data"
            show_refusals_briefly()
        self.compute: Compute = {
            "cache": default_cache(),
            "scheduler": os.environ.get("NOMAVLC_SCHEDULER") or None,
        }
        use_style()
        warnings.formatwarning = _plain_warning
        # `show` does the cutting, since nbval compares only what is printed.
        for option in "max_rows", "max_columns", "max_colwidth":
            pd.set_option(f"display.{option}", None)
        pd.set_option("display.width", 1_000)
        pd.set_option("display.html.use_mathjax", False)

    def tell(self, text: str) -> None:
        """Print plain text, which `nomavlc run` shows on the terminal too."""
        # The name of the temporary folder would lead a reader nowhere.
        text = text.replace(f"{self.out}{os.sep}", self._found_in)
        print(text)
        if "NOMAVLC_TELL" in os.environ:
            without_warnings = re.sub(r"\n  Warning: .*", "", text)  # the terminal has had those
            print(without_warnings, file=sys.stderr)

    def path(self, folder: str, ending: str) -> Path:
        """Where to write the result folder/<notebook's name><ending>, until it is published."""
        name = f"{self.name}{ending}"
        # After a colon, Windows would silently write into a hidden stream of another file.
        if sys.platform == "win32" and re.search(r'[<>:"|?*]', name):
            raise ValueError(f'{name!r} cannot be saved: Windows forbids < > : " | ? * in a name')
        (self.out / folder).mkdir(parents=True, exist_ok=True)
        file = self.out / folder / name
        if self._by_hand:
            self._by_hand.expect(file)
        return file

    def figure(self, figure: Figure, suffix: str = "", *, alt: str = "") -> None:
        """Save a figure as PDF and PNG, without dates or versions, and show it.

        `alt` says what it shows, to a reader who cannot see it.
        """
        unsigned = {"CreationDate": None, "Creator": None, "Producer": None}
        png = io.BytesIO()
        figure.savefig(png, format="png", metadata={"Software": None})
        self.path("figures", f"{suffix}.png").write_bytes(png.getvalue())
        figure.savefig(self.path("figures", f"{suffix}.pdf"), metadata=unsigned)
        width_px = round(SCREEN_DPI * figure.get_figwidth())
        display(Image(png.getvalue(), width=width_px, alt=alt or None))

    def data(self, table: pd.DataFrame, suffix: str = "") -> None:
        """Save a table as CSV."""
        write_table(table, self.path("data", f"{suffix}.csv"))

    def table(self, table: pd.DataFrame, suffix: str = "") -> None:
        """Save a table as CSV, and `show` it with its rates in Mbit/s."""
        self.data(table, suffix)
        link = link_to(f"{self._tables_link}/{self.name}{suffix}.csv")
        show_screenful(table, f"Open {link} to see them all.")


def _plain_warning(message: Warning | str, *_where: object, **_more: object) -> str:
    """Without the file and line, which differ between machines."""
    return f"Warning: {message}\n"
