# %% [markdown]
# # Fig. 10: the height of the room
#
# **How much does a high ceiling cost?** Below an LED at height $H$, the gain of Eq. (1) is
# proportional to $1/H^2$. Eqs. (3) and (4) square the gain, so
#
# $$\text{SNR} \propto 1/H^4.$$
#
# In a high room the LEDs also look more alike from the floor, so it matters less which one serves a
# user.
#
# There are $L$ LEDs, $N$ users and $K$ subcarriers, and a *drop* is one random placing of the
# users. The *max-min rate* is the lowest user's rate. The *imposed* scheme puts every user in a
# pair; the *not-imposed* one lets a user be alone.
# [The method](method.ipynb) derives all of this step by step.

# %%
# Forget the variables of any earlier run.
# %reset -sf

from matplotlib.ticker import LogLocator

import nomavlc as nv
from nomavlc.notebook import Notebook, describe_curves, say, say_verdicts
from nomavlc.plots import curves, style
from nomavlc.replication import claims, readings

book = Notebook("fig10_room_height")

# %% tags=["parameters"]
room_heights_m = [3, 5, 7, 9]
n_users = 20
power_dbm = 35.0
subcarrier_counts = [16, 32]
receiver_height_m = 0.0
noma_interference = "paper"  # or "physical"
reading = "default"  # or "closest", the reading that fits the paper's statements best
evaluations = 100_000
realizations = 100
seed = 0

# %% [markdown]
# ## Sweep
#
# Every point uses the same drops of users, so the curves can be compared drop by drop.
# Where the paper leaves a choice open, `reading` decides it: see
# [the readings](../docs/model.md#the-readings).

# %%
chosen = readings.named(reading)
scenario = nv.Scenario(
    power_dbm=power_dbm,
    receiver_height_m=receiver_height_m,
    noma_interference=noma_interference,
)
table = nv.sweep(
    chosen.room(scenario),
    {
        "room_height_m": room_heights_m,
        "n_subcarriers": subcarrier_counts,
        "scheme": ["not-imposed", "imposed"],
    },
    n_users=n_users,
    binding=chosen.binding,
    solver=chosen.annealing(evaluations),
    realizations=realizations,
    seed=seed,
    **book.compute,
)
summary = nv.summarize(table).drop(columns="measure")

# %% [markdown]
# ## Result

# %%
figure = style.new_figure(style.PAGE_IN, 2.9)
linear, logarithmic = figure.subplots(1, 2)
for axes in linear, logarithmic:
    curves.draw_rates(axes, summary, "room_height_m", "n_subcarriers", dashes="scheme")
linear.set(title="(a) On a linear scale", ylim=(0, None))
logarithmic.set(title="(b) The same, on a logarithmic scale", yscale="log")
logarithmic.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
logarithmic.yaxis.set_major_formatter(style.plain_number)
curves.legend_above(figure, linear, 4)
book.figure(
    figure,
    alt="The max-min rate against the room's height for each K and scheme, on a linear and on a "
    "logarithmic scale.",
)
say(
    f"**The max-min rate against the room's height,** with four LEDs and {n_users} users at "
    f"{power_dbm:g} dBm. {describe_curves(realizations, chosen)} In (a) the curves draw together "
    "because they all fall towards zero. In (b) a fixed ratio is a fixed distance, and K = 32 "
    "stays well below K = 16 under the same scheme."
)

# %%
book.table(summary)

# %% [markdown]
# ## The paper and our result
#
# We take "draw together" as the eye does in (a), as a smaller gap in Mbit/s.
# These verdicts are for this run alone, and each ± is half a 99% interval. The notebook
# [readings](studies/readings.ipynb) judges each claim under the other readings of the paper too.

# %%
say_verdicts(claims.height(table))
