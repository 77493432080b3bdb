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
# `comp=True` lift these two limits ([the model and what it assumes](../../docs/link.md#clusters)).
#
# We use the physical link, since Eq. (4) as printed has no meaning for LEDs that send one signal.
# The solver is the joint search, which uses a larger cluster only where it pays. Changes are those
# of the mean max-min rate, with paired 95% intervals.
# [The method](../method.ipynb) defines the terms.
#
# We check the gains in two ways. The search with more freedom also tries everything with less, so
# it gains a little just by trying more often. We estimate that error with pairs at 35 dBm, and
# claim nothing within it. With so few drops, "no clear gain" does not mean that there is none.
# And where it can be computed, the proved ceiling under [time sharing](time_sharing.ipynb) shows
# which gains remain once subcarriers are no longer scarce.

# %%
import inspect
from itertools import pairwise

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.experiments.batches import ceiling
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.plots import curves, style
from nomavlc.replication import verdicts

book = Notebook("clusters_and_comp")

# %% tags=["parameters"]
cluster_sizes = [1, 2, 3, 4, 6]
crowds = [20, 40]
residuals = [0.0, 0.01, 0.03, 0.1, 0.3]
comp_powers_dbm = [35, 45, 55]
bystander_counts = [0, 10]
realizations = 8
rival_realizations = 16
seed = 0

# %% [markdown]
# ## The search's own error
#
# The search for clusters of three also keeps the best that it finds with pairs, so it has more
# tries. To see what that alone is worth, we compare three tries with one, with pairs throughout.

# %%
link = nv.Scenario.physical()
drops = {"realizations": realizations, "seed": seed, **book.compute}
common = drops | {"solver": "joint"}


def best_of_tries(network, seed, tries):
    found = [nv.solve(network, solver="joint", seed=(*seed, each)) for each in range(1, 1 + tries)]
    return {"min_rate_bps": max(solution.min_rate_bps for solution in found)}


# The cache's key is the function's source, so that an edit of it is computed afresh.
own_code = drops | {"cache_key": inspect.getsource(best_of_tries)}

tried = nv.sweep(link, {"n_users": crowds, "tries": [1, 3]}, experiment=best_of_tries, **own_code)
search_error = nv.compare(tried, "tries", against=1)["change_percent"].max()
say(f"Three tries add up to **{search_error:.1f}%** to one.")


def is_clear(change):
    """Whether a gain is larger than its margin and the search's error together."""
    return change["change_percent"] > change["margin_percent"] + search_error


def in_words(change):
    return f"{change['change_percent']:+z.1f} ± {change['margin_percent']:.1f}%"


def judged(change):
    return f"**{in_words(change)}**" if is_clear(change) else f"{in_words(change)} (no clear gain)"


# %% [markdown]
# ## What does each added user buy?
#
# Size 1 is jointly optimised OFDMA. It cannot serve more than 28 users at K = 16.

# %%
by_size = nv.sweep(link, {"n_users": crowds, "cluster_size": cluster_sizes}, **common)
shared = nv.sweep(link, {"n_users": crowds, "cluster_size": [1, 2]}, experiment=ceiling, **drops)
comparisons = {
    f"pairs over OFDMA, N = {min(crowds)}": (min(crowds), [1, 2]),
    f"three over pairs, N = {max(crowds)}": (max(crowds), [2, 3]),
}
by_residual = {}
for name, (n_users, sizes) in comparisons.items():
    over = {"sic_residual": residuals, "cluster_size": sizes}
    by_residual[name] = nv.sweep(link, over, n_users=n_users, **common)


def steps(table):
    """Each size against the one before it, where that one serves everyone."""
    found = []
    for smaller, larger in pairwise(sorted(table["cluster_size"].unique())):
        both = table[table["cluster_size"].isin([smaller, larger])]
        found.append(verdicts.changes(both, "cluster_size", smaller))
    return pd.concat(found).dropna(ignore_index=True)


figure = style.new_figure(style.PAGE_IN, 3.0)
left, right = figure.subplots(1, 2)
curves.draw_rates(left, nv.summarize(by_size), "cluster_size", "n_users")
ceilings = nv.summarize(shared).query("cluster_size == 2")
for index, row in enumerate(ceilings.itertuples()):
    label = f"N = {row.n_users}, ceiling for pairs"
    left.axhline(row.mean_bps / 1e6, color=style.colour(index), linestyle=":", label=label)
left.set(title="(a) Perfect cancellation", ylim=(0, 1.45 * ceilings["mean_bps"].max() / 1e6))
left.legend(loc="upper center", ncols=2)

gains = pd.concat({name: steps(table) for name, table in by_residual.items()}, names=["gain"])
gains = gains.reset_index("gain").reset_index(drop=True)
after_the_left_panels_colours = ["", "", *by_residual]
label = "Change in the rate (%)"
curves.draw_changes(right, gains, "sic_residual", "gain", after_the_left_panels_colours, label)
right.set(title="(b) Imperfect cancellation")
right.set_xscale("symlog", linthresh=0.01, linscale=0.5)
right.set_xticks(residuals, [f"{each:g}" for each in residuals])
right.margins(y=0.25)
right.legend(loc="upper right")
book.figure(
    figure,
    "_size",
    alt="The max-min rate against the size of a cluster, and what larger clusters gain as the "
    "cancellation gets worse.",
)
book.table(nv.summarize(by_size).drop(columns="measure").merge(steps(by_size), "left"), "_size")
book.table(gains, "_residual")

# %%
say(
    "Four LEDs, K = 16 and 35 dBm. The bands are 95% intervals, and those of (b) are paired. The "
    "*residual* is the share of a cancelled signal that remains, and its scale is logarithmic "
    "apart from zero. Notice that no size reaches the dotted ceiling, and "
    "that the gains fade as cancellation gets worse."
)
for n_users, part in steps(by_size).groupby("n_users"):
    each = [f"size {row['cluster_size']:g} adds {judged(row)}" for _, row in part.iterrows()]
    say(f"With {n_users} users, and against the size before it, {'; '.join(each)}.")
for name, part in gains.groupby("gain"):
    best, worst = part.iloc[0], part.iloc[-1]
    say(
        f"The gain of {name}, goes from {in_words(best)} at a residual of {best['sic_residual']:g} "
        f"to {in_words(worst)} at {worst['sic_residual']:g}."
    )

best_bps = nv.summarize(by_size).groupby("n_users")["mean_bps"].max()
ofdma_ceiling_bps = nv.summarize(shared).query("cluster_size == 1").set_index("n_users")["mean_bps"]
say(
    f"At the ceiling, pairs add {verdicts.span(steps(shared)['change_percent'], 1)}% to OFDMA. The "
    f"best size here reaches {verdicts.span(100 * best_bps / ofdma_ceiling_bps, 0)}% of what "
    "time-shared OFDMA gives with no clusters at all. So at 35 dBm, and with the paper's factor "
    "e/2π, the clusters that we tried gain less than sharing time would."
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
runs = {}
for name, room in rooms.items():
    in_reach = [False] if "n_leds" in room else [False, True]  # nine LEDs form too many teams
    runs[name] = nv.sweep(link, {"comp": in_reach}, experiment=ceiling, **room, **drops)
shared = pd.concat(runs, names=["room"]).reset_index("room")
sending = {False: "one LED for a pair", True: "joint transmission"}
bars = pd.concat([together.assign(solver="joint (our search)"), shared.assign(solver="ceiling")])
summary = nv.summarize(bars.assign(comp=bars["comp"].map(sending)))
is_a_power = summary["room"].str.fullmatch(r"\S+ dBm")
book.figure(
    curves.rate_bars(summary[is_a_power], "room", "solver", "comp"),
    "_comp",
    alt="Bars of the rate with and without joint transmission at each power, for our search and "
    "for the ceiling.",
)
say(
    "**The paper's room, at each power.** The bars are means with 95% intervals. Our search "
    "gains less from joint transmission as the power rises, and the search itself may be the "
    "cause. At the ceiling the gain is about the same throughout."
)
book.figure(
    curves.rate_bars(summary[~is_a_power], "room", "solver", "comp"),
    "_comp_rooms",
    alt="Bars of the rate with and without joint transmission, under nine LEDs and among "
    "bystanders.",
)
say(
    "**Other rooms, at 35 dBm.** For nine LEDs we have no ceiling with joint transmission, because "
    "they can form too many teams."
)
at_the_ceiling = verdicts.changes(shared, "comp", False).drop(columns="comp")
gains = gains.merge(at_the_ceiling, "left", on="room", suffixes=("", "_at_ceiling"))
book.table(gains, "_comp")
for _, row in gains.iterrows():
    sentence = f"*{row['room']}:* joint transmission adds {judged(row)} in the joint search"
    if not np.isnan(row["change_percent_at_ceiling"]):
        sentence += f", and {row['change_percent_at_ceiling']:.0f}% at the ceiling"
    say(f"{sentence}.")

# %% [markdown]
# ## Which of the two pays more?
#
# We now give both freedoms the same rooms and the same drops, at K = 16 and with perfect
# cancellation. Each is set against jointly optimised pairs, and then one against the other. There
# is no ceiling for clusters of three, so only joint transmission has that second check.

# %%
points = {"n_users": crowds, "power_dbm": sorted({min(comp_powers_dbm), max(comp_powers_dbm)})}
more_drops = drops | {"realizations": rival_realizations}
rivals = {
    "pairs": {"solver": "joint"},
    "three": {"solver": "joint", "cluster_size": 3},
    "together": {"solver": "joint", "comp": True},
    "ceiling": {"experiment": ceiling},
    "ceiling, together": {"experiment": ceiling, "comp": True},
}
runs = {name: nv.sweep(link, points, **how, **more_drops) for name, how in rivals.items()}


def gain(method, against):
    both = pd.concat({name: runs[name] for name in (method, against)}, names=["method"])
    return verdicts.changes(both.reset_index("method"), "method", against).drop(columns="method")


gains = {
    "clusters of three over pairs": gain("three", "pairs"),
    "joint transmission over pairs": gain("together", "pairs"),
    "joint transmission over clusters of three": gain("together", "three"),
    "joint transmission at the ceiling": gain("ceiling, together", "ceiling"),
}
rivalry = pd.concat(gains, names=["gain"]).reset_index("gain")
book.data(rivalry, "_rivals")
rows = []
for (n_users, power_dbm), part in rivalry.groupby(["n_users", "power_dbm"]):
    changes = [in_words(change) for _, change in part.iterrows()]
    rows.append([f"{n_users} users at {power_dbm:g} dBm", *changes])
say_table(["Room", *map(str.capitalize, gains)], rows)
head_to_head = gains["joint transmission over clusters of three"]
n_ahead = is_clear(head_to_head).sum()
n_behind = is_clear(head_to_head.assign(change_percent=-head_to_head["change_percent"])).sum()
triples = gain("three", "ceiling")
say(
    f"Each cell is a change in the mean rate over {rival_realizations} drops. **Joint transmission "
    f"is clearly ahead of clusters of three in {n_ahead} of these {len(head_to_head)} rooms, and "
    f"clearly behind in {n_behind}.** Clusters gain most at high power, probably because "
    "interference then makes subcarriers scarce: seven clusters of three can hold 20 users with no "
    "two LEDs on one subcarrier, and seven pairs cannot. Time sharing has the same effect, and the "
    "clusters stay "
    f"{verdicts.span(-triples['change_percent'], 0)}% below its ceiling for pairs."
)

# %% [markdown]
# If scarce subcarriers are the cause, then more of them should take most of that gain away.

# %%
roomy = {"n_subcarriers": 32, "n_users": min(crowds), "power_dbm": max(comp_powers_dbm)}
at_k32 = steps(nv.sweep(link, {"cluster_size": [2, 3]}, **roomy, **common))
book.data(at_k32, "_k32")
say(
    f"With K = 32, {roomy['n_users']} users and {roomy['power_dbm']:g} dBm, clusters of three add "
    f"{judged(at_k32.iloc[0])} over {realizations} drops."
)

# %% [markdown]
# ## Against the plain alternatives
#
# Fixed frequency reuse colours the LEDs, and gives each colour its own part of the subcarriers.
# Each LED then hands its part to its D-NLUPA pairs, the neediest first. We take the best of one,
# two and four colours for each drop, and K = 32 so that a quarter of the subcarriers can serve an
# LED.


# %%
def reuse_allocation(network, pairs, colour_of_led):
    n_subcarriers = network.scenario.n_data_subcarriers
    colour_of_subcarrier = np.arange(n_subcarriers) % (max(colour_of_led) + 1)
    # Let each LED give all its part to one pair. That fixes the interference.
    trial = np.full((network.n_leds, n_subcarriers), -1)
    for row, led in enumerate(pairs[:, 0]):
        trial[led, colour_of_subcarrier == colour_of_led[led]] = row

    allocation = trial.copy()
    for led in np.unique(pairs[:, 0]):
        rows = np.flatnonzero(pairs[:, 0] == led)
        own_subcarriers = np.flatnonzero(trial[led] >= 0)
        rate_with_all_bps = np.zeros(len(rows))
        for index, row in enumerate(rows):
            trial[led, own_subcarriers] = row
            rate_with_all_bps[index] = nv.evaluate(network, pairs, trial).rates_bps[pairs[row, 1]]
        held = np.zeros(len(rows))
        for k in own_subcarriers:
            neediest = np.argmin(held * rate_with_all_bps)
            allocation[led, k] = rows[neediest]
            held[neediest] += 1
    return allocation


def fixed_reuse(network, pairs, rng):
    colourings = [0, 0, 0, 0], [0, 1, 1, 0], [0, 1, 2, 3]
    allocations = [reuse_allocation(network, pairs, colouring) for colouring in colourings]
    return max(allocations, key=nv.scorer(network, pairs))


methods = {
    "fixed frequency reuse": {"solver": fixed_reuse},
    "the paper's method": {"solver": "annealing"},
    "jointly optimised OFDMA": {"cluster_size": 1},
    "optimised pairs": {},
    "clusters of up to three": {"cluster_size": 3},
    "pairs, joint transmission": {"comp": True},
    "three, joint transmission": {"cluster_size": 3, "comp": True},
}
runs = {
    name: nv.sweep(link, {"n_subcarriers": [32]}, **common | how) for name, how in methods.items()
}
for name, size in ("ceiling for OFDMA", 1), ("ceiling for pairs", 2):
    over = {"n_subcarriers": [32]}
    runs[name] = nv.sweep(link, over, experiment=ceiling, cluster_size=size, **drops)
compared = pd.concat(runs, names=["method"]).reset_index("method")
summary = nv.summarize(compared).drop(columns="measure")
book.figure(
    curves.rate_bars(summary, "method", "n_subcarriers"),
    "_alternatives",
    alt="A bar for the max-min rate of each method, from fixed frequency reuse to the ceiling.",
)
gains = verdicts.changes(compared, "method", "optimised pairs")
book.table(summary.merge(gains, "left"), "_alternatives")
words = "; ".join(f"{row['method']}, {in_words(row)}" for _, row in gains.iterrows())
say(
    f"With 20 users at 35 dBm, against optimised pairs: {words}. A difference that is within its "
    f"margin and the search's error of {search_error:.1f}% together shows nothing. These two "
    "ceilings do not bound joint transmission."
)
