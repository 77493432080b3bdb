# %% [markdown]
# # Joint transmission
#
# The paper has a central controller, but its constraint (8) never lets two LEDs serve one user.
# In *joint transmission*, or coordinated multipoint, several LEDs may send the same signal.
# **How much does that give the weakest user in the paper's room?** We keep its 85° view, and use
# the physical link. [MIMO](mimo.ipynb) tunes the view first, which leaves less to gain.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.notebook.rooms import in_percent, in_words
from nomavlc.plots import curves
from nomavlc.replication import verdicts

book = Notebook("joint_transmission")

# %% tags=["parameters"]
crowds = [20, 40]
comp_powers_dbm = [35, 45]
bystander_counts = [0, 10]
realizations = 12
cheap_realizations = 50  # for what needs no joint search
seed = 0

# %%
FIXED, SHARED = "one fixed allocation", "time-shared optimum"
ALONE, TOGETHER = "each LED alone", "joint transmission"


def lowest_rate(network, seed, method, sending):
    if method == SHARED:
        found = nv.time_share(network, comp=sending == TOGETHER)
    else:
        found = nv.solve(network, solver="optimal", seed=seed)
        if sending == TOGETHER:
            teamed = nv.solve(network, solver="joint", comp=True, seed=seed)
            found = max(found, teamed, key=lambda each: each.min_rate_bps)
    return {"min_rate_bps": found.min_rate_bps, "outage": found.outage}


link = nv.Scenario.physical()
options = {"experiment": lowest_rate, "seed": seed, "cache_key": "lowest_rate", **book.compute}
sendings = {"sending": [ALONE, TOGETHER]}
over = {"method": [FIXED, SHARED], "n_users": crowds, "power_dbm": comp_powers_dbm, **sendings}
table = nv.sweep(link, over, realizations=realizations, **options)
gains = verdicts.changes(table, "sending", ALONE).drop(columns="sending")
fixed, shared = gains.query("method == @FIXED"), gains.query("method == @SHARED")
first = fixed.iloc[0]
say(
    f"## The answer\n\n**With {first['n_users']} users at {first['power_dbm']:g} dBm, joint "
    f"transmission {in_words(first)} against the proved optimum without it.** Over all our cases, "
    f"it changes the rate by {verdicts.span(fixed['change_percent'], 0)}% with one fixed "
    f"allocation, and by {verdicts.span(shared['change_percent'], 0)}% if both sides share time."
)

# %%
summary = nv.summarize(table).drop(columns="measure")
cases = [f"{row.n_users} users, {row.power_dbm:g} dBm" for row in summary.itertuples()]
book.figure(
    curves.rate_bars(summary.assign(case=cases), "case", "method", "sending"),
    alt="Bars of the max-min rate with and without joint transmission, for one fixed allocation "
    "and at the time-shared optimum.",
)
book.data(summary)
say(
    f"The bars are means over {realizations} drops with 95% intervals, for four LEDs, K = 16 and "
    "clusters of one or two users. Each ± is half a paired 95% interval."
)

# %% [markdown]
# ## The model
#
# We use [the physical link](../../docs/realism.md#joint-transmission), since Eq. (4) as printed is
# written for one LED. Light adds in amplitude, so a team of LEDs with the SNRs $g_l$ delivers
#
# $$S = \Big(\sum_l \sqrt{g_l}\Big)^2.$$
#
# Two equal LEDs give four times the power of one, and neither disturbs the other. The price is that
# the second LED cannot serve a pair of its own on that subcarrier.
#
# LEDs that send one signal also clip it at the same moments, so their distortions add in amplitude
# too. The library charges joint transmission for that as if all the LEDs always sent one signal,
# which is the worst case.
#
# Without joint transmission, the fixed allocation is the proved optimum of `solver="optimal"`. With
# it, the controller also tries the joint search with `comp=True`, and keeps the better of the two.
# That search is a heuristic, so the true gain is at least what we find.
# [The time-shared optimum](time_sharing.ipynb) is proved on both sides.

# %%
book.table(gains, "_answer")

# %% [markdown]
# ## What would change it
#
# A team helps a user who sees several LEDs about equally well. On a desk, a device is closer to its
# own LED and sees less of the others. Bystanders can hide either kind.

# %%
drops = {"realizations": cheap_realizations, "method": SHARED}
rooms = {"On the floor": {}}
for count in bystander_counts:
    rooms[f"On 0.85 m desks, {count} bystanders"] = {"receiver_height_m": 0.85, "blockers": count}
runs = {name: nv.sweep(link, sendings, **room, **drops, **options) for name, room in rooms.items()}
by_room = nv.compare(pd.concat(runs, names=["room"]).reset_index("room"), "sending", ALONE)
book.data(by_room[["room", "change_percent", "margin_percent", "outage_share"]], "_rooms")
say(f"At the time-shared optimum, with 20 users at 35 dBm and over {cheap_realizations} drops:")
say_table(
    ["The devices lie", "Joint transmission", "Drops in outage, which count as zero"],
    [(row["room"], in_percent(row), f"{row['outage_share']:.0%}") for _, row in by_room.iterrows()],
)

# %% [markdown]
# ## Limits
#
# - Every receiver has the paper's wide field of view. A narrower one is a simpler cure for
#   interference, and [MIMO](mimo.ipynb) sets joint transmission against that.
# - The LEDs share one sample clock, their signals arrive in phase, and the backhaul is free.
# - The charge for distortion grows with the power, and most allocations do not incur all of it. So
#   well above the powers here, this study understates the gain.
#
# ## Exercise
#
# The opposite of sending together is to keep the LEDs apart. In *fixed frequency reuse*, each LED
# gets a colour, and each colour its own part of the subcarriers. Write it as a solver that takes
# the best of one, two and four colours, and compare it with the paper's method. Use K = 32, so that
# a quarter of the subcarriers can serve an LED. The next cell is a solution, in which each LED
# hands its part to its neediest pair first.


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


solvers = {"solver": {"annealing": "annealing", "reuse": fixed_reuse}}
reused = nv.sweep(link, solvers, n_subcarriers=32, realizations=cheap_realizations, seed=seed)
change = nv.compare(reused, "solver", against="annealing")
book.data(change[["change_percent", "margin_percent", "outage_share"]], "_reuse")
say(
    f"With 20 users at 35 dBm, fixed reuse {in_words(change.iloc[0])} against the paper's method. "
    f"It leaves somebody with nothing in {change['outage_share'].item():.0%} of the drops."
)
