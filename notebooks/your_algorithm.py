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
from nomavlc_core.files.room import EXAMPLE_LEDS, EXAMPLE_USERS
from nomavlc_core.report import verdicts
from nomavlc_core.report.notebook import Notebook, say, show

book = Notebook("your_algorithm")

# %% tags=["parameters"]
powers_dbm = [30, 35, 40, 45, 50]
n_users = 20
realizations = 40
users_file = None  # your room, for the last parts; otherwise our example office
leds_file = None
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
book.figure(nv.plot_sweep(table, "power_dbm"))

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
say(
    f"On average yours is **{yours:.0f}%** below the optimum, and the paper's, under our default "
    f"reading, **{paper:.0f}%**."
)

# %% [markdown]
# ## Your pairing rule, in your room
#
# The other steps can be yours too:
#
# | Option | Your function |
# |:--|:--|
# | `binding=` | `f(network, rng) -> led_of_user` |
# | `pairing=` | `f(network, led_of_user, rng) -> pairs` |
# | `solver=` | may also return a whole `Solution`, from `nv.evaluate(..., shares=...)` |
#
# This rule pairs neighbours in the order of gain, the opposite of D-NLUPA's idea. `users=` fixes
# the room, so the realizations differ only in the search's random numbers.


# %%
def neighbours(network, led_of_user, rng):
    pairs = []
    for led in np.unique(led_of_user[led_of_user >= 0]):
        users = np.flatnonzero(led_of_user == led)
        ranked = [*users[np.argsort(-network.gains[led, users])], -1]
        pairs += [(led, *ranked[j : j + 2]) for j in range(0, len(users), 2)]
    return pairs


office = nv.Scenario(led_positions_m=nv.read_positions(leds_file or EXAMPLE_LEDS))
desks = nv.read_positions(users_file or EXAMPLE_USERS)
over = {"pairing": {"yours": neighbours, "D-NLUPA": "d-nlupa"}, "solver": ["annealing", "exact"]}
extra = ["seconds", "jain_index"]
runs = nv.sweep(office, over, users=desks, extra=extra, realizations=10, seed=seed)
results = nv.summarize(runs).drop(columns="outage_share")
results["jain_index"] = nv.summarize(runs, of="jain_index")["mean"]
book.table(results, "_pairing")

# %% [markdown]
# The run times are those of this machine and this moment.

# %% tags=["nbval-ignore-output"]
show(nv.summarize(runs, of="seconds")[["pairing", "solver", "mean", "ci_low", "ci_high"]])

# %% [markdown]
# ## A search of your own
#
# `nv.scorer` rates an allocation in microseconds, so that plain Python can try many. This climbs
# from the allocation above. Your functions are cached only if you give `sweep` a `cache_key`.


# %%
def hill_climb(network, pairs, rng, tries=20_000):
    score, allocation = nv.scorer(network, pairs), neediest_first(network, pairs, rng)
    best_bps = score(allocation)
    for pair, k in rng.integers((len(pairs), allocation.shape[1]), size=(tries, 2)):
        cell = pairs[pair, 0], k
        old, allocation[cell] = allocation[cell], -1 if allocation[cell] == pair else pair
        if (rate_bps := score(allocation)) >= best_bps * (1 - 1e-9):
            best_bps = rate_bps
        else:
            allocation[cell] = old
    return allocation


network = nv.Network.from_positions(office, desks)
for name, solver in {
    "neediest first": neediest_first,
    "climbed": hill_climb,
    "optimum": "exact",
}.items():
    print(f"{name}: {nv.solve(network, solver=solver).min_rate_bps / 1e6:.3f} Mbit/s")
