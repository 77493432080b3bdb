# %% [markdown]
# # Explorer
#
# What if a user sat somewhere else? **Choose Run ▸ Run All Cells** in JupyterLab, pick the user
# under *Move user*, and drag *x* and *y*.

# %% jupyter={"source_hidden": true}
# Forget the variables of any earlier run.
# %reset -sf

from nomavlc.explorer import Explorer
from nomavlc.notebook import Notebook

book = Notebook("explorer")

# %% jupyter={"source_hidden": true} tags=["parameters"]
n_users = 20
n_subcarriers = 16
power_dbm = 35.0
seed = 0

# %% jupyter={"source_hidden": true}
explorer = Explorer(seed, n_users=n_users, n_subcarriers=n_subcarriers, power_dbm=power_dbm)
explorer

# %% [markdown]
# Each LED has a colour, and each user a row. Both are numbered from 0.
#
# **Moving users.** Drag *x* or *y*, or click the number beside it and type. An arrow leads from
# where the user was to where it is, and a diamond marks the rate that each user gets under the same
# settings with nobody moved. Each move solves the whole room again, and the solver raises only the
# lowest rate. So a user who moves closer to an LED may get less than before, and those who stay may
# gain or lose. The search is random too: if the explorer says that it ends a few percent below the
# best allocation, a change of that size may be luck. A move lasts until you undo it, change the
# seed, or lower the number of users so far that this user leaves.
#
# **Going back.** *New users* goes on to the next seed. Type an earlier seed, and the same settings
# give the same users and rates again.
#
# **Saving.** A saved notebook keeps the last picture, with a caption that lists the seed, the moves
# and the changed settings. Running the notebook again starts afresh, from the cell of parameters.
# If you close the notebook or reload the page, run it again before you go on: the controls may
# still work, but what you do with them is no longer saved.
#
# **In your own cells,** `explorer.solution` is the solution on show. With the other settings at
# their defaults, this gives the same rates as seed 7 with user 3 moved to (1, 2):
#
# ```python
# import nomavlc as nv
#
# scenario = nv.Scenario()
# users_m = nv.drop_users(scenario, n_users=20, seed=7)
# users_m[3, :2] = (1.0, 2.0)
# nv.solve(nv.Network.from_positions(scenario, users_m), seed=7)
# ```
