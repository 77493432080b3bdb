# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Fig. 6: the number of users
#
# **What does each user get as the room fills, under four LEDs and under nine?** An LED has $K/2-1$
# data subcarriers, by constraint (7), and each of its pairs needs at least one, by constraint (6).
# So more users means fewer subcarriers each, and an LED with more pairs than subcarriers causes an
# outage.
#
# The *not-imposed* scheme binds each user to its strongest LED, Eq. (10), and leaves one user alone
# where the count is odd. The *imposed* scheme moves users until every count is even (Algorithm 2).
#
# There are $L$ LEDs, $N$ users and $K$ subcarriers, and a *drop* is one random placing of the
# users. The *max-min rate* is the lowest user's rate.
# [The method](method.ipynb) derives all of this step by step.

# %%
import nomavlc_core as nv
from nomavlc_core.report import claims, curves
from nomavlc_core.report.notebook import Notebook, say_verdicts

book = Notebook("fig06_users")

# %% tags=["parameters"]
user_counts = [10, 20, 30, 40]
led_counts = [4, 9]
power_dbm = 35.0
subcarrier_counts = [16, 32]
receiver_height_m = 0.0
noma_interference = "paper"  # or "physical"
evaluations = 100_000
realizations = 100
seed = 0

# %% [markdown]
# ## Sweep
#
# Every point uses the same drops of users, so the curves can be compared drop by drop.

# %%
scenario = nv.Scenario(
    power_dbm=power_dbm,
    receiver_height_m=receiver_height_m,
    noma_interference=noma_interference,
)
table = nv.sweep(
    scenario,
    {
        "n_leds": led_counts,
        "n_users": user_counts,
        "n_subcarriers": subcarrier_counts,
        "scheme": ["not-imposed", "imposed"],
    },
    solver=nv.Annealing(evaluations=evaluations),
    realizations=realizations,
    seed=seed,
    **book.compute,
)
summary = nv.summarize(table)

# %% [markdown]
# ## Result
#
# Bands are 95% intervals of the mean. A drop in which some user gets nothing is an outage, and
# counts as a rate of zero.

# %%
book.figure(curves.rate_curves(summary, "n_users", panels="n_leds"))

# %%
book.table(summary)

# %% [markdown]
# ## The paper and our result
#
# "Closer" can mean a smaller gap in Mbit/s or a ratio nearer to one, so we test both.
# These verdicts are for our default reading; [readings](readings.ipynb) tries all the others.

# %%
say_verdicts(claims.users(table))
