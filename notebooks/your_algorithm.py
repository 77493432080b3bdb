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
# # Your algorithm
#
# **How does your allocator compare with the paper's, and with the optimum?** A solver is a function
#
# ```python
# allocation = f(network, pairs, rng)
# ```
#
# `network.snr[led, user]` is the SNR at one subcarrier's full power. Each row of `pairs` holds an
# LED, its strong user, and its weak user or −1. Return the matrix $X$ of Eq. (16): for each LED
# and data subcarrier, a row number of `pairs`, or −1 to leave it idle. We check it, split the
# power by bisection and compute Eqs. (3) and (4). Draw any random numbers from `rng`, so that runs
# repeat.

# %%
import numpy as np

import nomavlc_core as nv
from nomavlc_core.report import curves, verdicts
from nomavlc_core.report.notebook import Notebook, say, show

book = Notebook("your_algorithm")

# %% tags=["parameters"]
powers_dbm = [30, 35, 40, 45, 50]
n_users = 20
realizations = 40
seed = 0

# %% [markdown]
# ## Write it
#
# This one hands out each LED's subcarriers in turn to the pair that has least so far. It judges a
# pair by its weaker user, and never leaves a subcarrier idle. Edit it and run the cells below
# again.


# %%
def neediest_first(network, pairs, rng):
    allocation = np.full((network.n_leds, network.scenario.n_data_subcarriers), -1)
    for led in np.unique(pairs[:, 0]):
        rows = np.flatnonzero(pairs[:, 0] == led)
        _, strong, weak = pairs[rows].T
        worth = np.where(weak < 0, network.snr[led, strong], network.snr[led, weak] / 2)
        held = np.zeros(len(rows))
        for k in range(allocation.shape[1]):
            neediest = np.argmin(held * worth)
            allocation[led, k], held[neediest] = rows[neediest], held[neediest] + 1
    return allocation


# %% [markdown]
# ## Compare on the same drops
#
# All three get the same users, binding and pairs, so only the allocation differs.

# %%
table = nv.sweep(
    nv.Scenario(),
    {
        "power_dbm": powers_dbm,
        "solver": {"yours": neediest_first, "the paper's": "annealing", "optimum": "exact"},
    },
    n_users=n_users,
    realizations=realizations,
    seed=seed,
    **book.compute,
)
summary = nv.summarize(table)
book.figure(curves.rate_curves(summary, "power_dbm", colour="solver", dashes=None))

# %%
book.table(summary)

# %% [markdown]
# ## How far from the optimum?
#
# The change is that of the mean rate, and the margin is half its paired 95% interval.

# %%
gaps = verdicts.changes(table, "solver", "optimum")
show(gaps)
mean = gaps.groupby("solver")["change_percent"].mean()
yours, paper = -mean["yours"], -mean["the paper's"]
say(f"On average yours is **{yours:.0f}%** below the optimum, and the paper's **{paper:.0f}%**.")
