# %% [markdown]
# # Fig. 6: the number of users
#
# **What does each user get as the room fills, under four LEDs and under nine?** An LED has $K/2-1$
# data subcarriers, by constraint (7), and each of its pairs needs at least one, by constraint (6).
# So more users means fewer subcarriers each. Where an LED would have more pairs than subcarriers,
# we [hand some of its users to other LEDs](../docs/solvers.md#a-crowded-led), under both schemes.
#
# The *not-imposed* scheme binds each user to its strongest LED, Eq. (10), and leaves one user alone
# where the count is odd. The *imposed* scheme moves users until every count is even, by
# Algorithm 2 under our default reading.
#
# There are $L$ LEDs, $N$ users and $K$ subcarriers, and a *drop* is one random placing of the
# users. The *max-min rate* is the lowest user's rate.
# [The method](method.ipynb) derives all of this step by step.

# %%
# Forget the variables of any earlier run.
# %reset -sf

from dataclasses import replace

import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, describe_curves, say, say_verdicts
from nomavlc.plots import curves
from nomavlc.replication import claims, readings

book = Notebook("fig06_users")

# %% tags=["parameters"]
user_counts = [10, 20, 30, 40]
led_counts = [4, 9]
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
tables = {}
for n_leds in led_counts:  # one at a time, since a reading may place the LEDs itself
    tables[n_leds] = nv.sweep(
        chosen.room(replace(scenario, n_leds=n_leds)),
        {
            "n_users": user_counts,
            "n_subcarriers": subcarrier_counts,
            "scheme": ["not-imposed", "imposed"],
        },
        binding=chosen.binding,
        solver=chosen.annealing(evaluations),
        extra=["active_subcarriers"],
        realizations=realizations,
        seed=seed,
        **book.compute,
    )
table = pd.concat(tables, names=["n_leds"]).reset_index("n_leds")
summary = nv.summarize(table).drop(columns="measure")

# %% [markdown]
# ## Result

# %%
book.figure(
    curves.rate_curves(summary, "n_users", panels="n_leds"),
    alt="The max-min rate against the number of users, with a panel for each number of LEDs and a "
    "curve for each K and scheme.",
)
say(
    f"**The max-min rate against the number of users,** at {power_dbm:g} dBm. "
    f"{describe_curves(realizations, chosen)} Every curve falls as the room fills. "
    "The gap between a solid curve and its dashed partner is what imposing NOMA costs, or gains "
    "where the dashed curve is higher. It depends greatly on how users are moved to other LEDs."
)

# %%
book.table(summary)

# %% [markdown]
# ## The paper and our result
#
# We take "closer" as the eye does, as a smaller gap in Mbit/s.
# These verdicts are for this run alone, and each ± is half a 99% interval. The notebook
# [readings](studies/readings.ipynb) judges each claim under the other readings of the paper too.

# %%
say_verdicts([*claims.users(table), claims.imposing_saves(table)])
