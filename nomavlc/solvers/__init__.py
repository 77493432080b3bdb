"""`solve` with all its options, and the solvers that go beyond the paper.

solve.py       Algorithm 1 with a choice at each step, and the solvers by name
protocol.py    what a solver is given, and what it must do
features.py    which solver can handle which model
own_*.py       a user's own steps
search/        `Annealing` and `Tabu`, the settings of the core's two searches
exact/         the proved optimum for given pairs, and an upper bound on it
joint/         one search over the binding, the pairs and the subcarriers
optimal/       the proved optimum over all three
sharing/       the optimum if the allocation may change over time
columns.py     the linear programme that those two both use
scorer.py      a fast score, for a search of your own
"""
