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
# # Larger clusters, and LEDs that transmit together
#
# **The paper leaves two questions open.** It writes Eq. (2) for *clusters* of any size but uses
# pairs, and it has a central controller but never lets two LEDs serve one user. `cluster_size=` and
# `comp=True` lift these two limits ([the model and what it assumes](../docs/link.md#clusters)).
#
# We use the physical link, since Eq. (4) as printed has no meaning for several LEDs, and the joint
# search, which uses a larger cluster only where it pays. Changes are those of the mean max-min
# rate, with paired 95% intervals. [The method](method.ipynb) defines the terms.
#
# The search with more freedom goes on from the one with less, so it is never below it, and it
# spends more moves. A gain of a per cent or two may be just that.

# %%
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.stats import binomtest

import nomavlc_core as nv
from nomavlc_core.report import curves, style, verdicts
from nomavlc_core.report.notebook import Notebook, say

book = Notebook("clusters_and_comp")

# %% tags=["parameters"]
cluster_sizes = [1, 2, 3, 4, 6]
crowds = [20, 40]
residuals = [0.0, 0.01, 0.03, 0.1, 0.3]
comp_powers_dbm = [35, 45, 55]
bystander_counts = [0, 10]
realizations = 8
outage_realizations = 100
seed = 0

# %% [markdown]
# ## What does each added user buy?
#
# Size 1 is jointly optimised OFDMA. It cannot serve more than 28 users at K = 16. Every larger
# size goes on from pairs, so one that falls below the size before it shows the search's own error.

# %%
link = nv.Scenario.physical()
common = {"realizations": realizations, "seed": seed, "solver": "joint", **book.compute}
by_size = nv.sweep(link, {"n_users": crowds, "cluster_size": cluster_sizes}, **common)
by_residual = {
    f"{name}, N = {n_users}": nv.sweep(
        link, {"sic_residual": residuals, "cluster_size": sizes}, n_users=n_users, **common
    )
    for name, sizes, n_users in (
        ("pairs over OFDMA", [1, 2], min(crowds)),
        ("three over pairs", [2, 3], max(crowds)),
    )
}


def steps(table):
    """Each size against the one before it."""
    sizes = sorted(table["cluster_size"].unique())
    parts = (table[table["cluster_size"].isin(two)] for two in pairwise(sizes))
    found = pd.concat(
        verdicts.changes(part, "cluster_size", part["cluster_size"].min()) for part in parts
    )
    return found.dropna(ignore_index=True)


def change(row):
    return f"{row['change_percent']:+.1f} ± {row['margin_percent']:.1f}%"


figure = style.new_figure(style.PAGE_IN, 3.0)
left, right = figure.subplots(1, 2)
curves.draw_rates(left, nv.summarize(by_size), "cluster_size", "n_users")
gains = pd.concat({name: steps(table) for name, table in by_residual.items()}, names=["gain"])
gains = gains.reset_index("gain").reset_index(drop=True)
curves.draw_changes(
    right, gains, "sic_residual", "gain", ["", "", *by_residual], "Change in the rate (%)"
)
left.set(title="(a) Perfect cancellation", ylim=(0, None))
right.set(title="(b) Imperfect cancellation")
right.set_xscale("symlog", linthresh=0.01, linscale=0.5)
right.set_xticks(residuals, [f"{each:g}" for each in residuals])
curves.legend_above(figure, np.array([left, right]), 4)
book.figure(figure, "_size")
book.table(nv.summarize(by_size).merge(steps(by_size), "left"), "_size")
book.table(gains, "_residual")

# %%
for n_users, part in steps(by_size).groupby("n_users"):
    each = "; ".join(f"to {row['cluster_size']:g}, {change(row)}" for _, row in part.iterrows())
    say(f"**{n_users} users,** each size against the one before: {each}.")
for name, part in gains.groupby("gain"):
    gone = part[part["change_percent"] - part["margin_percent"] <= 1]["sic_residual"]
    where = f"from a residual of **{gone.min():g}**" if len(gone) else "at no residual tried"
    say(f"The gain of {name}, can no longer be told from 1% {where}.")

# %% [markdown]
# ## Do larger clusters end the outages at 40 users?
#
# With the paper's own steps: the strongest LED, D-NLUPA and annealing.

# %%
many = common | {"solver": "annealing", "realizations": outage_realizations}
crowded = nv.sweep(link, {"cluster_size": [2, 3, 4]}, n_users=40, **many)
outages = nv.summarize(crowded)
counts = crowded.groupby("cluster_size")["outage"].sum()
ends = [binomtest(count, outage_realizations).proportion_ci() for count in counts]
outages[["outage_low", "outage_high"]] = ends
book.table(outages, "_outage")
rebound = by_size.query("n_users == 40 and cluster_size == 2")["outage"]
say(
    f"Of {outage_realizations} drops, these are outages: "
    + ", ".join(f"**{count}** with size {size}" for size, count in counts.items())
    + ". With pairs but a better binding, the joint search has "
    + f"{rebound.sum()} in {len(rebound)}."
)

# %% [markdown]
# ## What does joint transmission buy?
#
# Against jointly optimised pairs, with 20 users. The bystanders stand among devices on 0.85 m
# desks.

# %%
rooms = {f"{dbm} dBm": {"power_dbm": dbm} for dbm in comp_powers_dbm}
rooms["nine LEDs, 35 dBm"] = {"n_leds": 9}
rooms |= {
    f"desks, {n} bystanders": {"receiver_height_m": 0.85, "blockers": n} for n in bystander_counts
}
runs = {
    name: nv.sweep(link, {"comp": [False, True]}, **room, **common) for name, room in rooms.items()
}
together = pd.concat(runs, names=["room"]).reset_index("room")
gains = verdicts.changes(together, "comp", False).drop(columns="comp")
named = together.assign(
    comp=together["comp"].map({False: "one LED for a pair", True: "joint transmission"})
)
book.figure(curves.rate_bars(nv.summarize(named), "room", "comp"), "_comp")
book.table(gains, "_comp")
for _, row in gains.iterrows():
    is_clear = row["change_percent"] > row["margin_percent"]
    say(f"**{row['room']}:** {change(row)}{'' if is_clear else ', which is no clear gain'}.")

# %% [markdown]
# ## Against the plain alternatives
#
# Fixed frequency reuse colours the LEDs, and gives each colour its own part of the subcarriers.
# Each LED then hands its part to its D-NLUPA pairs, the neediest first. We take the best of one,
# two and four colours for each drop, and K = 32 so that a quarter of the subcarriers can serve an
# LED.


# %%
def fixed_reuse(network, pairs, rng):
    width, found = network.scenario.n_data_subcarriers, []
    for colours in [0, 0, 0, 0], [0, 1, 1, 0], [0, 1, 2, 3]:
        own = np.arange(width) % (max(colours) + 1) == np.array(colours)[:, None]
        first = [next(iter(np.flatnonzero(pairs[:, 0] == led)), -1) for led in range(4)]
        full = np.where(own, np.array(first)[:, None], -1)  # the interference is now fixed
        allocation = full.copy()
        for led in np.unique(pairs[:, 0]):
            rows, each_bps = np.flatnonzero(pairs[:, 0] == led), []
            for row in rows:
                full[led, own[led]] = row
                each_bps.append(nv.evaluate(network, pairs, full).rates_bps[pairs[row, 1]])
            held = np.zeros(len(rows))
            for k in np.flatnonzero(own[led]):
                neediest = np.argmin(held * each_bps)
                allocation[led, k], held[neediest] = rows[neediest], held[neediest] + 1
        found.append(nv.evaluate(network, pairs, allocation))
    return max(found, key=lambda solution: solution.min_rate_bps)


methods = {
    "fixed frequency reuse": {"solver": fixed_reuse},
    "the paper's method": {"solver": "annealing"},
    "optimised OFDMA": {"cluster_size": 1},
    "optimised pairs": {},
    "clusters of up to three": {"cluster_size": 3},
    "pairs, joint transmission": {"comp": True},
    "both": {"cluster_size": 3, "comp": True},
}
runs = {
    name: nv.sweep(link, {"n_subcarriers": [32]}, **common | how) for name, how in methods.items()
}
compared = pd.concat(runs, names=["method"]).reset_index("method")
summary = nv.summarize(compared)
book.figure(curves.rate_bars(summary, "method", "n_subcarriers"), "_alternatives")
gains = verdicts.changes(compared, "method", "optimised pairs")
book.table(summary.merge(gains, "left"), "_alternatives")
say(
    "Against optimised pairs: "
    + "; ".join(f"{row['method']}, **{change(row)}**" for _, row in gains.iterrows())
    + "."
)
