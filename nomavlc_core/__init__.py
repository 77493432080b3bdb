"""Max-min user rates in multi-carrier NOMA-VLC networks, after Maraqa et al. (2021)."""

from .files.gains import read_gains
from .files.positions import read_positions
from .network import Network
from .realism.blockage import sample_blockers
from .realism.mobility import Journey, reallocate
from .realism.orientation import multi_directional, sample_normals
from .realism.waypoints import random_waypoint
from .scenario import Scenario, drop_users
from .solution import Solution, evaluate
from .solve import solve
from .solvers.annealing import Annealing
from .solvers.bound import upper_bound
from .solvers.joint import Joint
from .solvers.tabu import Tabu
from .summary import summarize
from .sweep import sweep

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
