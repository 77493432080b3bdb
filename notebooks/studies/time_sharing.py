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
# # Time sharing: the most that any allocation can give
#
# **How much could any allocation give, and does NOMA pay at all?** The paper chooses one and
# holds it for ever, so its 20 users must fit into 4 LEDs × 7 subcarriers. A real controller can
# change the allocation from one time slot to the next. That freedom makes the problem convex, so
# its optimum can be proved, and no fixed allocation of those subcarriers can beat it, whatever its
# binding and pairs. We call that optimum the *ceiling*. Like the paper, it gives each subcarrier a
# fixed power and each user one LED at a time. The last section lifts those two limits.
#
# **This lies outside the paper's problem, and nothing below is an error of the paper's.** Time
# sharing assumes that switching is free, that only the mean rate over many slots matters, and that
# the channel stays known and constant meanwhile. It also lets a user hear different LEDs in
# different slots, or two at once, which the paper's constraint (8) forbids. All results are for
# [our default reading](../../docs/model.md#where-the-paper-is-silent-or-doubtful) of the paper, in
# which all LEDs share the same seven subcarriers. If each could pick its seven from all 16, they
# would have more of the band between them, and could pass this ceiling.

# %%
import inspect

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.plots import curves, style

book = Notebook("time_sharing")

# %% tags=["parameters"]
n_users = 20
powers_dbm = [30, 35, 40, 45, 50, 55]  # for Fig. 9
study_powers_dbm = [35, 50]  # for the other questions
led_counts = [1, 4]
semi_angles_deg = [30, 60]
power_levels = [0, 0.3, 1, 2, 4]
realizations = 100
seed = 0

# %% [markdown]
# ## The programme
#
# A *mode* says what each LED does on one subcarrier: it is dark, or it serves one user, or it
# serves a pair with the share $a_s$ for the strong user. Eqs. (3) and (4) give the rate $r_{m,u}$
# that user $u$ gets in mode $m$. The subcarriers are alike, so all of them can pass through the
# same modes. If mode $m$ has the share $x_m$ of the time, the best minimum rate $t$ solves a linear
# programme:
#
# $$\max t \quad \text{subject to} \quad \sum_m x_m r_{m,u} \ge t \;\text{ for every } u, \qquad
# \sum_m x_m \le 1, \qquad x_m \ge 0.$$
#
# Any fixed allocation is one such schedule, because its subcarriers can be read as time slots. That
# is why the optimum is a ceiling.
#
# There are infinitely many modes, but few are needed. Give each user a price $p_u \ge 0$, with
# $\sum_u p_u = 1$. The lowest rate is at most the priced mean of the rates, and no schedule earns
# more than its best mode:
#
# $$t \le \sum_u p_u \sum_m x_m r_{m,u} \le \max_m \sum_u p_u r_{m,u}.$$
#
# The best mode is easy to find. Once it is fixed which LEDs shine, so is the interference, and each
# LED simply serves the user or pair that pays the most. `nv.time_share` solves the programme over
# the modes that it has, takes the programme's dual values as prices, and adds the best modes at
# those prices. It stops when the two sides of the inequality meet, which proves the optimum.
#
# ## One schedule

# %%
room = nv.Scenario()
network = nv.Network.from_positions(room, nv.drop_users(room, n_users, seed))
schedule = nv.time_share(network)
slots = schedule.to_frame()

# Draw the modes that light the same LEDs side by side.
lit_leds = slots.groupby("mode")["led"].agg(lambda leds: tuple(sorted(set(leds))))
order = sorted(lit_leds.index, key=lambda mode: (len(lit_leds[mode]), lit_leds[mode]))
lengths = pd.Series(schedule.times)[order]
starts = lengths.cumsum() - lengths

figure = style.new_figure(style.PAGE_IN, 3.4)
axes = figure.subplots()
for slot in slots.itertuples():
    axes.barh(slot.user, slot.time, 0.8, starts[slot.mode], color=style.led_colour(slot.led))
axes.set(xlabel="Share of the time", ylabel="User", xlim=(0, 1), ylim=(n_users - 0.5, -0.5))
axes.set_yticks(range(n_users))
axes.grid(True, axis="y")
leds = [
    Patch(color=style.led_colour(led), label=f"served by LED {led}") for led in range(room.n_leds)
]
figure.legend(handles=leds, loc="outside upper center", ncols=room.n_leds)
book.figure(
    figure,
    "_schedule",
    alt="The share of the time for which each user is served, in the colour of the LED that "
    "serves it.",
)

time_with_all_lit = schedule.times[(schedule.levels > 0).all(axis=1)].sum()
time_with_a_pair = schedule.times[(schedule.users[:, :, 1] >= 0).any(axis=1)].sum()
say(
    f"One drop of {n_users} users in the paper's room, at 35 dBm and K = 16. A bar shows when a "
    "user is served, on all subcarriers at once. Every user gets "
    f"**{schedule.min_rate_bps / 1e6:.2f} Mbit/s**, where the paper's method gives "
    f"{nv.solve(network, seed=seed).min_rate_bps / 1e6:.2f}. All four LEDs shine for "
    f"{time_with_all_lit:.0%} of the time, and pairs are used for {time_with_a_pair:.0%} of it."
)

# %% [markdown]
# ## How far is the paper's method from the ceiling, and why?
#
# We free one thing at a time. The exact solver replaces the paper's *search*, for the same pairs.
# The joint search also chooses the *binding and pairs*. Time sharing then lifts the *fixed
# allocation*, and constraint (8) with it. From here on every point is a mean over the same drops,
# and each ± is half the width of a paired 95% interval.


# %%
def minimum_rate(network, seed, method, **sharing):
    """One drop under a solver of `nv.solve`, or under time sharing."""
    if method == "time sharing":
        return {"min_rate_bps": nv.time_share(network, **sharing).min_rate_bps}
    return {"min_rate_bps": nv.solve(network, solver=method, seed=seed).min_rate_bps}


def sweep(scenario, over, **fixed):
    drops = {"n_users": n_users, "realizations": realizations, "seed": seed}
    cached = {"cache_key": inspect.getsource(minimum_rate), **book.compute}  # an edit recomputes
    return nv.sweep(scenario, over, experiment=minimum_rate, **drops, **cached, **fixed)


def in_words(row):
    return f"{row['change_percent']:+z.1f} ± {row['margin_percent']:.1f}%"


def draw_changes(changes, rows, colour, label, height_in):
    """A dot with its interval for each row of `changes`."""
    figure = style.new_figure(style.PAGE_IN, height_in)
    axes = figure.subplots()
    names = list(changes[rows].unique())
    groups = changes.groupby(colour, sort=False)
    for index, (value, part) in enumerate(groups):
        y = part[rows].map(names.index) + 0.25 * (index - (len(groups) - 1) / 2)
        look = {"color": style.colour(index), "fmt": style.MARKERS[index], "capsize": 2}
        name = style.value_label(colour, value)
        axes.errorbar(part["change_percent"], y, xerr=part["margin_percent"], label=name, **look)
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    axes.grid(True, axis="x")
    curves.legend_above(figure, axes, len(groups))
    return figure


# %%
methods = ["annealing", "exact", "joint", "time sharing"]
ladder = sweep(nv.Scenario(), {"power_dbm": study_powers_dbm, "method": methods})
steps = {
    "a perfect search": ("annealing", "exact"),
    "free binding and pairs": ("exact", "joint"),
    "sharing time": ("joint", "time sharing"),
    "all three together": ("annealing", "time sharing"),
}
parts = []
for step, (before, after) in steps.items():
    change = nv.compare(ladder[ladder["method"].isin([before, after])], "method", before)
    parts.append(change.drop(columns="method").assign(step=step))
changes = pd.concat(parts, ignore_index=True)[
    ["step", "power_dbm", "change_percent", "margin_percent"]
]
book.figure(
    draw_changes(changes, "step", "power_dbm", "Gain in the max-min rate (%)", 2.3),
    "_steps",
    alt="What a perfect search, free pairs and sharing time each add to the rate, and all three "
    "together.",
)
book.data(changes, "_steps")

for power_dbm, part in changes.set_index("step").groupby("power_dbm"):
    words = {step: in_words(row) for step, row in part.iterrows()}
    say(
        f"**At {power_dbm} dBm** and K = 16 the ceiling adds **{words['all three together']}** to "
        f"the paper's method. A perfect search adds {words['a perfect search']}, free binding and "
        f"pairs then add {words['free binding and pairs']}, and sharing time adds "
        f"{words['sharing time']}."
    )

# %% [markdown]
# The steps multiply. The first step and the total rest on proved optima. The joint search is a
# heuristic, so the second step is at least what is shown, and the third at most. Most of the first
# step at high power comes from our choice of C = 0.5 in Eq. (27), as the [audit](audit.ipynb)
# shows.
#
# ## What becomes of Fig. 9?
#
# In the paper, K = 16 is better at low power and K = 32 at high power. Doubling K lowers each
# subcarrier's SNR, but it also gives 15 subcarriers to share out in place of 7. Time sharing makes
# the second effect irrelevant, because time can be cut as finely as we like.

# %%
over = {"power_dbm": powers_dbm, "n_subcarriers": [16, 32], "method": ["annealing", "time sharing"]}
table = sweep(nv.Scenario(), over)
book.figure(
    curves.rate_curves(nv.summarize(table), "power_dbm", dashes="method"),
    "_power",
    alt="The max-min rate against the power for each K, under annealing and under time sharing.",
)
changes = nv.compare(table, "n_subcarriers", against=16)
book.data(changes, "_power")

say(f"Four LEDs and {n_users} users. The bands are 95% intervals of the means.")
for method, part in changes.groupby("method", sort=False):
    # Annealing's own shortfall differs by a few per cent between the two K, so we ask for 5%.
    is_clear = part["change_percent"] - part["margin_percent"] > 5
    clearly_better = part.loc[is_clear, "power_dbm"].tolist()
    where = (
        f"at {', '.join(map(str, clearly_better))} dBm" if clearly_better else "at no power tried"
    )
    lowest, highest = part.iloc[0], part.iloc[-1]
    say(
        f"**With {method},** K = 32 is over 5% better than K = 16 **{where}**. It gives "
        f"{in_words(lowest)} at {lowest['power_dbm']} dBm, and {in_words(highest)} at "
        f"{highest['power_dbm']} dBm."
    )

# %% [markdown]
# So over these powers, the advantage of K = 32 in Fig. 9 is real for the paper's fixed allocation,
# and it goes when time is shared. It comes from how the method fits many users into seven
# subcarriers, and not from the link. At far higher power, where the lower SNR costs little, K = 32
# must win under time sharing too, because 15/32 of the band carries data in place of 7/16.
#
# ## Where does NOMA pay?
#
# We compare time sharing with pairs against time sharing without them, which is time-shared OFDMA.
# Both are proved optima, so the difference is what superposition itself gives. First, the paper's
# own model:

# %%
both_sizes = {"cluster_size": [1, 2]}
table = sweep(nv.Scenario(), {"power_dbm": study_powers_dbm, **both_sizes}, method="time sharing")
as_printed = nv.compare(table, "cluster_size", against=1)
book.data(as_printed, "_noma_paper")
words = [f"**{in_words(row)}** at {row['power_dbm']:g} dBm" for _, row in as_printed.iterrows()]
say(f"In the paper's room, with Eq. (4) as printed, pairs add {' and '.join(words)}.")

# %% [markdown]
# Two things in that model work against pairs. Eq. (4) as printed overstates what the strong user's
# signal does to the weak user. And the factor $e/2\pi$ scales the signal but not the partner's
# interference, so splitting the power loses rate even between equal users. The next sweep removes
# the first by using [the physical link](../../docs/link.md). That link also spends all of the
# electrical power, and counts the distortion of clipping and only messages that can be decoded. We
# try it with both the paper's factor and Shannon's formula.

# %%
over = {
    "n_leds": led_counts,
    "semi_angle_deg": semi_angles_deg,
    "power_dbm": study_powers_dbm,
    "capacity_factor": {"the paper's e/2π": np.e / (2 * np.pi), "Shannon's formula": 1.0},
}
table = sweep(nv.Scenario.physical(), over | both_sizes, method="time sharing")
noma = nv.compare(table, "cluster_size", against=1).drop(columns="cluster_size")
book.data(noma, "_noma")
noma["room"] = [
    f"L = {row.n_leds}, {row.semi_angle_deg}° beam, {row.power_dbm} dBm"
    for row in noma.itertuples()
]
label = "Gain of pairs over time-shared OFDMA (%)"
book.figure(
    draw_changes(noma, "room", "capacity_factor", label, 3.4),
    "_noma",
    alt="What pairs gain over time-shared OFDMA in each room, under the paper's formula and under "
    "Shannon's.",
)

say(f"The physical link with {n_users} users and K = 16. L is the number of LEDs.")
for formula, part in noma.groupby("capacity_factor", sort=False):
    least, most = (
        part.loc[part["change_percent"].idxmin()],
        part.loc[part["change_percent"].idxmax()],
    )
    say(
        f"**With {formula},** the gain runs from {in_words(least)} ({least['room']}) to "
        f"**{in_words(most)}** ({most['room']}). The median over these rooms is "
        f"{part['change_percent'].median():.1f}%."
    )

# %% [markdown]
# Pairs gain more with one LED than with four, with a narrow beam than with a wide one, and under
# Shannon's formula than under the paper's. The power matters less over the range tried.
#
# Under a *fixed* allocation pairs have a second use, which this comparison leaves out: they let two
# users into one subcarrier when subcarriers are scarce. The notebook
# [optimality](optimality.ipynb) measures that use.
#
# ## What do power control and joint transmission add?
#
# With *power control*, an LED may send at any of `power_levels` times a subcarrier's power, as long
# as its mean stays at most 1. It is a form of the "cell zooming" that the paper suggests for moving
# users. The levels above 1 assume that the LED clips no more than at level 1, so we also try the
# levels up to 1 alone. With *joint transmission*, several LEDs may send the same signal, which
# [assumes](../../docs/link.md#clusters) that their light arrives in phase.

# %%
freedoms = {
    "pairs": {},
    "dimming alone": {"power_levels": [each for each in power_levels if each <= 1]},
    "power control": {"power_levels": power_levels},
    "joint transmission": {"comp": True},
}
runs = {
    name: sweep(
        nv.Scenario.physical(), {"power_dbm": study_powers_dbm}, method="time sharing", **how
    )
    for name, how in freedoms.items()
}
changes = nv.compare(pd.concat(runs, names=["freedom"]), "freedom", against="pairs")
changes = changes[["freedom", "power_dbm", "change_percent", "margin_percent"]]
label = "Gain over time-shared pairs (%)"
book.figure(
    draw_changes(changes, "freedom", "power_dbm", label, 2.0),
    "_freedoms",
    alt="What each further freedom gains over time-shared pairs, at each power.",
)
book.data(changes, "_freedoms")

say(f"The physical link with four LEDs, {n_users} users, K = 16 and the paper's factor e/2π.")
for freedom, part in changes.groupby("freedom", sort=False):
    words = [f"**{in_words(row)}** at {row['power_dbm']} dBm" for _, row in part.iterrows()]
    say(f"{freedom.capitalize()} adds {' and '.join(words)}.")

# %% [markdown]
# Nearly all of the gain from power control comes from the levels above 1. A real LED would clip
# more at the highest of them, and lose part of it, as [a real link](real_link.ipynb) shows for a
# small bias.
