"""Max-min user rates in multi-carrier NOMA-VLC networks, after Maraqa et al. (2021).

The modules at this level are the paper, in this order: scenario, channel, network, power, sinr,
clusters, rates, binding, crowding, pairing, objective, annealing, tabu, constraints, solution,
solve. `tuned/` has the same searches made fast.
"""

from .network import Network
from .scenario import Scenario, drop_users
from .solution import Solution, evaluate, rescore
from .solve import solve

__version__ = "0.5.0"

__all__ = ["Network", "Scenario", "Solution", "drop_users", "evaluate", "rescore", "solve"]
