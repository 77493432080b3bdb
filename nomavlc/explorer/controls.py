"""The explorer's controls: what there is to choose, and how it is laid out."""

from typing import NamedTuple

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


class Slider(NamedTuple):
    """A range of numbers."""

    low: float
    high: float
    step: float


class Control(NamedTuple):
    """A label, and either a slider or the choices of a menu."""

    label: str
    choices: Slider | list


class Group(NamedTuple):
    """Some controls, each by the option of a sweep that it sets, and a line of help."""

    help: str
    controls: dict[str, Control]


MAIN = {
    "n_users": Control("Users", Slider(1, 60, 1)),
    "power_dbm": Control("Power (dBm)", Slider(20, 60, 1)),
    "scheme": Control("NOMA is", list(SCHEMES)),
    "n_leds": Control("LEDs", [1, 4, 9, 16]),
    "n_subcarriers": Control("Subcarriers", [8, 16, 32, 64]),
}
GROUPS = {
    "Beam, view and height": Group(
        "The paper varies these in Figs. 7, 8 and 10.",
        {
            "semi_angle_deg": Control("Semi-angle (°)", Slider(10, 85, 5)),
            "fov_deg": Control("Field of view (°)", Slider(10, 90, 5)),
            "room_height_m": Control("Room height (m)", Slider(2.0, 9.0, 0.5)),
        },
    ),
    "Devices": Group(
        "By default the devices lie on the floor and face up. People who sit or walk tilt theirs.",
        {
            "receiver_height_m": Control("Height (m)", Slider(0.0, 1.5, 0.05)),
            "orientation": Control("Tilt", list(ORIENTATIONS)),
            "photodiodes": Control("Photodiodes", [1, 4, 5]),
        },
    ),
    "Walls and people": Group(
        "The paper's room is empty and its walls are black. Bodies cast shadows. A user's body "
        "moves with it, and a bystander makes way for it.",
        {
            "wall_reflectivity": Control("Reflectivity", Slider(0.0, 1.0, 0.1)),
            "blockers": Control("Bystanders", Slider(0, 20, 1)),
            "own_bodies": Control("Users have bodies", [False, True]),
        },
    ),
    "Solver and link": Group(
        "The paper uses annealing, and a cluster of two users shares a subcarrier. The joint "
        "solver also chooses each user's LED and partner. LEDs can send together only on a "
        "physical link; the picture then shows a subcarrier in the colour of each LED that sends "
        "on it. A menu offers only what fits the other settings.",
        {
            "solver": Control("Solver", ["annealing", "tabu", "exact", "joint"]),
            "link": Control("Link model", list(LINKS)),
            "cluster_size": Control("Cluster size", [1, 2, 3, 4, 5, 6]),
            "comp": Control("LEDs send together", [False, True]),
        },
    ),
}
CONTROLS = MAIN | {name: each for group in GROUPS.values() for name, each in group.controls.items()}


def labelled(label: str, label_px: int = 115) -> dict[str, object]:
    """The keywords that give a widget its label, in line with those of the others."""
    return {
        "description": label,
        "style": {"description_width": f"{label_px}px"},
        "layout": widgets.Layout(width="98%"),
    }


def make_widget(control: Control, value: float | str) -> widgets.Widget:
    """A checkbox, a menu or a slider, whose range is widened to hold `value` if need be."""
    common = labelled(control.label) | {"value": value}
    choices = control.choices
    if isinstance(value, bool):
        return widgets.Checkbox(indent=False, **common)
    if isinstance(choices, list):
        options = choices if value in choices else [*choices, value]
        return widgets.Dropdown(options=options, **common)

    number = float(value)
    is_whole = isinstance(choices.step, int) and number.is_integer()
    slider = widgets.IntSlider if is_whole else widgets.FloatSlider
    low, high = min(choices.low, number), max(choices.high, number)
    return slider(min=low, max=high, step=choices.step, continuous_update=False, **common)


def with_button(widget: widgets.Widget, button: widgets.Button) -> widgets.Widget:
    """A widget and a small button, in the space of one control."""
    widget.layout.min_width = "0"  # or a text box would push the button out of sight
    button.layout = widgets.Layout(width="auto", flex="none", padding="0 6px")
    return widgets.HBox([widget, button])


def main_panel(widget_of: dict[str, widgets.Widget], *others: widgets.Widget) -> widgets.Widget:
    """The paper's few controls and then the others, which are always in view."""
    return _grid([*(widget_of[name] for name in MAIN), *others], n_columns=3)


def folded_groups(widget_of: dict[str, widgets.Widget]) -> widgets.Widget:
    """The other controls, each group closed under its name."""
    folds = []
    for title, group in GROUPS.items():
        help_line = widgets.HTML(f'<div style="line-height: 1.3">{group.help}</div>')
        content = widgets.VBox([help_line, *(widget_of[name] for name in group.controls)])
        folds.append(widgets.Accordion([content], titles=[title]))
    return _grid(folds, n_columns=2)


def _grid(children: list[widgets.Widget], n_columns: int) -> widgets.Widget:
    columns = f"repeat({n_columns}, minmax(0, 1fr))"
    return widgets.GridBox(children, layout=widgets.Layout(grid_template_columns=columns))
