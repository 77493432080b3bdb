"""The explorer's controls: what there is to choose, and how it is laid out."""

from typing import Any

import ipywidgets as widgets

from nomavlc_core import Scenario
from nomavlc_core.binding import SCHEMES

from ..people.holding import ORIENTATIONS

FIRST_LINK = "the paper's model"
LINKS = {
    FIRST_LINK: Scenario(),
    "a physical link": Scenario.physical(),
    "a 5 MHz LED": Scenario.physical(led_cutoff_hz=5e6),
}

# By the option that it sets: a label, and a menu's list or a slider's lowest, highest and step.
_TABS: dict[str, dict[str, tuple[str, Any]]] = {
    "Room": {
        "n_users": ("Users", (1, 60, 1)),
        "power_dbm": ("Power (dBm)", (20, 60, 1)),
        "scheme": ("NOMA is", list(SCHEMES)),
        "n_leds": ("LEDs", [1, 4, 9, 16]),
        "n_subcarriers": ("Subcarriers", [8, 16, 32, 64]),
        "seed": ("Seed", None),
    },
    "Beam and devices": {
        "semi_angle_deg": ("Semi-angle (°)", (10, 85, 5)),
        "fov_deg": ("Field of view (°)", (10, 90, 5)),
        "room_height_m": ("Room height (m)", (2.0, 9.0, 0.5)),
        "receiver_height_m": ("Device height (m)", (0.0, 1.5, 0.05)),
        "orientation": ("Tilt", list(ORIENTATIONS)),
        "photodiodes": ("Photodiodes", [1, 4, 5]),
    },
    "People and link": {
        "wall_reflectivity": ("Wall reflectivity", (0.0, 1.0, 0.1)),
        "blockers": ("Bystanders", (0, 20, 1)),
        "own_bodies": ("Users have bodies", None),
        "link": ("Link model", list(LINKS)),
        "cluster_size": ("Cluster size", [1, 2, 3, 4, 5, 6]),
        "comp": ("LEDs send together", None),
    },
}
CONTROLS = {name: control for tab in _TABS.values() for name, control in tab.items()}
CONTROLS["solver"] = ("Solver", ["annealing", "tabu", "exact", "joint", "optimal"])


def make_widget(label: str, choices: Any, value: float | str) -> widgets.Widget:
    """A checkbox, a box for a number, a menu or a slider, widened to hold `value` if need be."""
    common = {"value": value, "description": label, "style": {"description_width": "115px"}}
    common["layout"] = {"width": "98%"}
    if isinstance(value, bool):
        return widgets.Checkbox(indent=False, **common)
    if choices is None:
        return widgets.IntText(**common)
    if isinstance(choices, list):
        options = choices if value in choices else [*choices, value]
        return widgets.Dropdown(options=options, **common)

    low, high, step = choices
    is_whole = isinstance(step, int) and float(value).is_integer()
    slider = widgets.IntSlider if is_whole else widgets.FloatSlider
    low, high = min(low, value), max(high, value)
    return slider(min=low, max=high, step=step, continuous_update=False, **common)


def tabs(widget_of: dict[str, widgets.Widget]) -> widgets.Widget:
    """Tabs of two rows each, so that no control pushes the rates or the plan out of view."""
    layout = {"grid_template_columns": "repeat(3, minmax(0, 1fr))"}
    groups = [[widget_of[name] for name in tab] for tab in _TABS.values()]
    return widgets.Tab([widgets.GridBox(group, layout=layout) for group in groups], titles=[*_TABS])
