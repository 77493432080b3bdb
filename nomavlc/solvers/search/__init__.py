"""The paper's two searches as solvers: simulated annealing and tabu search.

`settings.py` has the classes that users see, and `base.py` chooses which of the core's code runs:
the definitions in `annealing.py` and `tabu.py`, by way of `plain.py`, or the faster `tuned/`.
"""

from .settings import Annealing, Tabu

__all__ = ["Annealing", "Tabu"]
