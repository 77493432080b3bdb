# %% [markdown]
# # Fig. 1: the architecture
#
# **What does the network decide?** A central controller knows every gain and drives all the LEDs.
# Algorithm 1 takes three steps:
#
# 1. **Bind** each user to an LED: the strongest, $\lambda(u_j) = \arg\max_i h_{l_i,u_j}$, Eq.
#    (10).
# 2. **Pair** each LED's users, a strong one with a weak one (D-NLUPA, Algorithm 3).
# 3. **Allocate** each LED's $K/2-1$ data subcarriers to its pairs, the matrix $X$ of Eq. (16), and
#    split each pair's power so that both users get the same rate, Eqs. (3) and (4).
#
# The paper draws a schematic. We draw a room that we have solved.
#
# $h_{l_i,u_j}$ is the gain from LED $l_i$ to user $u_j$, $K$ is the number of subcarriers, and a
# *drop* is one random placing of the users.
# [The method](method.ipynb) derives all of this step by step.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_verdicts
from nomavlc.plots import room, style, timetable
from nomavlc.replication.verdicts import checked

book = Notebook("fig01_architecture")

# %% tags=["parameters"]
n_users = 14
n_leds = 4
n_subcarriers = 16
power_dbm = 35.0
scheme = "not-imposed"
seed = 0

# %% [markdown]
# ## Solve one drop

# %%
scenario = nv.Scenario(n_leds=n_leds, n_subcarriers=n_subcarriers, power_dbm=power_dbm)
network = nv.Network.from_positions(scenario, nv.drop_users(scenario, n_users, seed))
solution = nv.solve(network, scheme=scheme, seed=seed)
print(solution)

# %% [markdown]
# ## Result

# %%
figure = style.new_figure(style.PAGE_IN, 5.6)
axes = figure.subplot_mosaic("ab;cc", height_ratios=[3.4, 1], width_ratios=[1, 1.15])
room.draw_architecture(axes["a"], solution)
room.draw_plan(axes["b"], solution, labels=range(n_users))
timetable.draw_grid(axes["c"], solution)
axes["a"].set_title("(a) The centralised network")
axes["b"].set_title("(b) Bindings and pairs, from above")
axes["c"].set_title("(c) Who is served on each subcarrier")
room.plan_legend(figure)
book.figure(
    figure,
    alt="A solved room in perspective and from above, with each user joined to its LED and its "
    "partner, and a grid of who is served on each subcarrier.",
)
say(
    f"**One solved room** with {n_leds} LEDs and {n_users} users, at K = {n_subcarriers} and "
    f"{power_dbm:g} dBm. Each LED has its own colour, and everything is numbered from 0. A blank "
    "cell in (c) is idle: that LED sends nothing on the subcarrier, which spares its neighbours."
)

# %%
users = solution.to_frame()
users.insert(1, "x_m", network.users_m[:, 0])
users.insert(2, "y_m", network.users_m[:, 1])
on_subcarriers = []
for led, pair in zip(users["led"], users["pair"], strict=True):
    numbers = np.flatnonzero(solution.allocation[led] == pair)
    on_subcarriers.append(" ".join(map(str, numbers)))
users["on_subcarriers"] = on_subcarriers
book.table(users)

# %% [markdown]
# ## The paper and our result

# %%
_, strong, weak = solution.pairs.T
is_pair = weak >= 0  # a user who is alone has no weak partner
strong, weak = strong[is_pair], weak[is_pair]
unequal = abs(solution.rates_bps[strong] - solution.rates_bps[weak]) > 1e-3
served = users["subcarriers"] > 0
say_verdicts(
    [
        checked(
            "Every user has one LED and at least one subcarrier, (6) and (8)",
            served.all(),
            f"{served.sum()} of {n_users} users do",
        ),
        checked(
            "Bisection gives both users of a pair the same rate",
            not unequal.any(),
            f"{unequal.sum()} of {len(strong)} pairs differ by more than 0.001 bit/s",
        ),
    ]
)
