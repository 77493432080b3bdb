"""Max-min user rates in multi-carrier NOMA-VLC networks, after Maraqa et al. (2021)."""

from .experiments.mobility import Journey, reallocate
from .experiments.summary import summarize
from .experiments.sweep import sweep
from .experiments.waypoints import random_waypoint
from .files.gains import read_gains
from .files.positions import read_positions
from .network import Network
from .optics.blockage import sample_blockers
from .optics.orientation import multi_directional, sample_normals
from .scenario import Scenario, drop_users
from .solution import Solution, evaluate
from .solve import solve
from .solvers.annealing import Annealing
from .solvers.bound import upper_bound
from .solvers.joint import Joint
from .solvers.tabu import Tabu

__version__ = "0.2.0"

__all__ = [
    "Annealing",
    "Joint",
    "Journey",
    "Network",
    "Scenario",
    "Solution",
    "Tabu",
    "drop_users",
    "evaluate",
    "multi_directional",
    "random_waypoint",
    "read_gains",
    "read_positions",
    "reallocate",
    "sample_blockers",
    "sample_normals",
    "solve",
    "summarize",
    "sweep",
    "upper_bound",
]
