"""Max-min user rates in multi-carrier NOMA-VLC networks, after Maraqa et al. (2021)."""

from .network import Network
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
    "Network",
    "Scenario",
    "Solution",
    "Tabu",
    "drop_users",
    "evaluate",
    "solve",
    "summarize",
    "sweep",
    "upper_bound",
]
