"""Many solves: sweeps, their summaries, and users on the move.

`sweep.py` makes a *job* of each point of a grid. `loop.py` runs the jobs' drops on threads or on a
Dask cluster, and keeps them in a cache. `summary.py` averages the table that results.
"""
