"""Max-min user rates in multi-carrier NOMA-VLC networks, after Maraqa et al. (2021).

`import nomavlc as nv` gives every public name. The paper itself is in `nomavlc_core`, and the
folders here go beyond it.
"""

import importlib
from typing import TYPE_CHECKING

from nomavlc_core import Network, Scenario, Solution, drop_users, evaluate, rescore
from nomavlc_core import __version__ as __version__
from nomavlc_core.optics.blockage import is_blocked

from .experiments.mobility import Journey, reallocate
from .experiments.summary import compare, summarize
from .experiments.sweep import sweep
from .light import illuminance
from .link.waveform import transmit
from .mirrors import mirror_gains
from .people.holding import multi_directional, sample_normals
from .people.standing import sample_blockers
from .people.waypoints import random_waypoint
from .solvers.exact import Exact, upper_bound
from .solvers.joint import Joint
from .solvers.optimal import Optimal
from .solvers.scorer import scorer
from .solvers.search import Annealing, Tabu
from .solvers.sharing import Schedule, time_share
from .solvers.solve import make_pairs, solve

if TYPE_CHECKING:
    from .files.gains import read_gains
    from .files.lamps import read_luminaire
    from .files.positions import read_positions
    from .files.saved import load_solution, save_solution
    from .plots.public import plot_solution, plot_sweep

__all__ = [
    "Annealing",
    "Exact",
    "Joint",
    "Journey",
    "Network",
    "Optimal",
    "Scenario",
    "Schedule",
    "Solution",
    "Tabu",
    "compare",
    "drop_users",
    "evaluate",
    "illuminance",
    "is_blocked",
    "load_solution",
    "make_pairs",
    "mirror_gains",
    "multi_directional",
    "plot_solution",
    "plot_sweep",
    "random_waypoint",
    "read_gains",
    "read_luminaire",
    "read_positions",
    "reallocate",
    "rescore",
    "sample_blockers",
    "sample_normals",
    "save_solution",
    "scorer",
    "solve",
    "summarize",
    "sweep",
    "time_share",
    "transmit",
    "upper_bound",
]

# Files and plots load on first use, so that solving never waits for matplotlib.
_MODULE_OF_LAZY_NAME = {
    "read_gains": "nomavlc.files.gains",
    "read_luminaire": "nomavlc.files.lamps",
    "read_positions": "nomavlc.files.positions",
    "load_solution": "nomavlc.files.saved",
    "save_solution": "nomavlc.files.saved",
    "plot_solution": "nomavlc.plots.public",
    "plot_sweep": "nomavlc.plots.public",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF_LAZY_NAME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = importlib.import_module(_MODULE_OF_LAZY_NAME[name])
    return getattr(module, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
