# %% [markdown]
# # Explorer
#
# What if a user sat somewhere else? **Choose Run ▸ Run All Cells** in JupyterLab, and drag a user
# across the plan.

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
# Each LED has a colour, and each user a row. Both are numbered from 0. Click a user to mark it in
# yellow and read its rate.
#
# **Moving users.** A dotted line leads from where the user was. A diamond marks the rate that each
# user gets under the same settings with nobody moved. Each move solves the whole room again, and
# the solver aims only at the lowest rate. So a user who moves closer to an LED may get less than
# before, and those who stay may gain or lose. The search is random too, so a change of a few
# percent may be luck. Without a mouse, run `explorer.move(3, 1.0, 2.0)` in a new cell to put user 3
# at (1, 2) m.
#
# **Solvers.** The paper uses *annealing* and compares it with *tabu*; these two follow the mouse,
# and the others solve when you let go. *Exact* keeps the paper's pairs, and proves their optimum.
# *Joint* also searches for each user's LED and partner, and *optimal* proves the best of all these
# choices, for up to four LEDs and 32 subcarriers. A proof gets 10 seconds, and the explorer says if
# that was too little. The rates of earlier solvers stay on show until the room changes.
#
# **Settings.** The paper varies the semi-angle, the field of view and the room's height in Figs. 7,
# 8 and 10. Its room is empty, its walls are black, and its devices lie on the floor and face up.
# People who sit or walk tilt theirs. Bodies cast shadows: a user's body moves with it, and a
# bystander makes way for it. LEDs can send together only on a physical link, and a subcarrier then
# has the colour of each LED that sends on it.
#
# **Going back.** *New users* goes on to the next seed. Type an earlier seed, and the same settings
# give the same users again, where you left them.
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
