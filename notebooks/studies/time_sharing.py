# %% [markdown]
# # Time sharing: what taking turns adds
#
# The paper chooses one allocation and holds it for ever, so its 20 users must fit into 4 LEDs × 7
# subcarriers. A real controller can change the allocation from one time slot to the next. That
# makes the problem convex, and we call its proved solution the *time-shared optimum*. **How much
# does taking turns add to [the best fixed allocation](optimality.ipynb)?**

# %%
# Forget the variables of any earlier run.
# %reset -sf

import pandas as pd
from matplotlib.patches import Patch

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import ROOMS, in_percent, in_words, tuned_changes, tuned_sweep
from nomavlc.plots import curves, style

book = Notebook("time_sharing")

# %% tags=["parameters"]
n_users = 20
study_powers_dbm = [35, 50]
powers_dbm = [30, 35, 40, 45, 50, 55]  # for Fig. 9
fovs_deg = [30, 35, 45, 55, 65]
power_levels = [0, 0.3, 1, 2, 4]
realizations = 100  # for the answer and Fig. 9
other_realizations = 20
tuning_realizations = 4
k32_realizations = 8
seed = 0

# %%
TURNS = "time sharing"


def lowest_rate(network, seed, method, **sharing):
    """One drop under a solver of `nv.solve`, or under time sharing."""
    if method == TURNS:
        best = nv.time_share(network, **sharing)
    else:
        best = nv.solve(network, solver=method, seed=seed)
    is_unproved = method == "optimal" and best.gap > 0
    return {"min_rate_bps": best.min_rate_bps, "outage": best.outage, "unproved": is_unproved}


options = {"experiment": lowest_rate, "n_users": n_users, "seed": seed}
options |= {"cache_key": "time_sharing", **book.compute}
over = {"power_dbm": study_powers_dbm, "method": ["annealing", "exact", "optimal", TURNS]}
ladder = nv.sweep(nv.Scenario(), over, realizations=realizations, **options)

steps = {
    "a perfect search": ("annealing", "exact"),
    "free binding and pairs": ("exact", "optimal"),
    "sharing time": ("optimal", TURNS),
    "all three together": ("annealing", TURNS),
}
parts = []
for step, (before, after) in steps.items():
    change = nv.compare(ladder[ladder["method"].isin([before, after])], "method", before)
    parts.append(change.assign(step=step))
changes = pd.concat(parts)[["step", "power_dbm", "change_percent", "margin_percent"]]
changes["words"] = changes.apply(in_words, axis=1) + changes["power_dbm"].map(" at {:g} dBm".format)
does = changes.groupby("step")["words"].agg(", and ".join)
book.data(changes.drop(columns="words"), "_steps")
say(
    f"## The answer\n\n**Against the best fixed allocation, taking turns {does['sharing time']}.** "
    f"That is over {realizations} drops of {n_users} users in the paper's room, with K = 16, and "
    f"each ± is half a paired 95% interval. Against the paper's own method it "
    f"{does['all three together']}."
)

# %%
figure = style.new_figure(style.PAGE_IN, 2.1)
panels = figure.subplots(1, len(study_powers_dbm), sharey=True, squeeze=False)[0]
rungs = {
    "annealing": "The paper's method",
    "exact": "With a perfect search",
    "optimal": "With the best LEDs and partners",
    TURNS: "Taking turns",
}
for axes, (power_dbm, means) in zip(panels, nv.summarize(ladder).groupby("power_dbm"), strict=True):
    mean_mbps = means["mean_bps"] / 1e6
    margin_mbps = means["ci_high_bps"] / 1e6 - mean_mbps
    colours = [style.colour_of(method) for method in means["method"]]
    axes.barh(means["method"].map(rungs), mean_mbps, xerr=margin_mbps, color=colours, ecolor="0.6")
    axes.set(title=f"{power_dbm:g} dBm", xlabel=style.RATE_LABEL)
panels[0].invert_yaxis()
book.figure(
    figure,
    "_steps",
    alt="The rate of the paper's method, of a perfect search, of the best fixed allocation and of "
    "taking turns, at each power.",
)
say(
    "Each bar frees one more thing than the bar above it, and the last three are optima. Of the "
    f"best fixed allocations, {ladder['unproved'].sum()} are left unproved."
)

# %% [markdown]
# ## The model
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
# Any fixed allocation is one such schedule, because its subcarriers can be read as time slots. So
# none can beat the time-shared optimum, whatever its binding and pairs.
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
# ### One schedule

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

say(
    f"One drop of {n_users} users in the paper's room, at 35 dBm and K = 16. A bar shows when a "
    "user is served, on all subcarriers at once. Every user gets "
    f"{schedule.min_rate_bps / 1e6:.2f} Mbit/s."
)

# %% [markdown]
# ## What would change it
#
# ### More subcarriers
#
# The simplest rival to cutting time finely is to cut the band finely. So we double K for the fixed
# allocation, though that lowers each subcarrier's SNR. The proof is slow at K = 32, so we take only
# the highest of the answer's powers, where the lower SNR costs least, and a few drops.

# %%
bright = nv.Scenario(power_dbm=max(study_powers_dbm))
few = options | {"realizations": k32_realizations}
finer = nv.sweep(bright, {"method": ["optimal"]}, n_subcarriers=32, **few)
turns = nv.sweep(bright, {"method": [TURNS]}, **few)
against_finer = nv.compare(pd.concat([finer, turns]), "method", "optimal")
book.data(against_finer, "_k32")
say(
    f"At {bright.power_dbm:g} dBm, taking turns at K = 16 **{in_words(against_finer.iloc[0])}** "
    f"against the best fixed allocation at K = 32. Of those {k32_realizations} allocations, "
    f"{finer['unproved'].sum()} are left unproved."
)

# %% [markdown]
# The paper's Fig. 9 makes the same trade. Doubling K gives its method 15 subcarriers to share out
# in place of 7. Time sharing has no need of them, because time can be cut as finely as we like.

# %%
over = {"power_dbm": powers_dbm, "n_subcarriers": [16, 32], "method": ["annealing", TURNS]}
table = nv.sweep(nv.Scenario(), over, realizations=realizations, **options)
book.figure(
    curves.rate_curves(nv.summarize(table), "power_dbm", dashes="method"),
    "_power",
    alt="The max-min rate against the power for each K, under annealing and under time sharing.",
)
doubling = nv.compare(table, "n_subcarriers", against=16)
book.data(doubling, "_power")

say(f"The bands are 95% intervals of the means over {realizations} drops.")
for method, part in doubling.groupby("method", sort=False):
    lowest, highest = part.iloc[0], part.iloc[-1]
    say(
        f"**With {method},** doubling K {in_words(lowest)} at {lowest['power_dbm']:g} dBm, and "
        f"{in_words(highest)} at {highest['power_dbm']:g} dBm."
    )

# %% [markdown]
# At far higher power K = 32 must win under time sharing too, because 15/32 of the band then carries
# data in place of 7/16.
#
# ### A tuned field of view, and the office
#
# Taking turns lets LEDs avoid one another, and so does a narrower field of view. Here each side has
# its best view, chosen on other drops, in the paper's room at 35 dBm and in
# [the office](../../docs/realism.md).

# %%
fewer = options | {"realizations": other_realizations}
tuning = {"tune": {"fov_deg": fovs_deg}, "tuning_realizations": tuning_realizations}
tuned = tuned_sweep(ROOMS, {"method": ["optimal", TURNS]}, **tuning, **fewer)
in_rooms = tuned_changes(tuned, "method", against="optimal")
book.data(in_rooms, "_tuned")
paper, office = in_rooms.to_dict("records")
say(
    f"Taking turns then **{in_words(paper)}** in the paper's room, with a view of "
    f"{paper['fov_deg']:g}°, and **{in_words(office)}** in the office, with {office['fov_deg']:g}°."
)

# %% [markdown]
# ### Power control and joint transmission
#
# The time-shared optimum gives a lit subcarrier a fixed power, and each LED its own signal. With
# *power control*, an LED may send at any of `power_levels` times a subcarrier's power, as long as
# its mean stays at most 1. It is a form of the "cell zooming" that the paper suggests for moving
# users. The levels above 1 assume that the LED clips no more than at level 1, so we also try the
# levels up to 1 alone. With *joint transmission*, several LEDs may send the same signal, which
# [assumes](../../docs/realism.md#joint-transmission) that their light arrives in phase. We charge
# it [the worst case of clipping](joint_transmission.ipynb), in which their distortions add up too.

# %%
freedoms = {
    "none": {},
    "dimming alone": {"power_levels": [each for each in power_levels if each <= 1]},
    "power control": {"power_levels": power_levels},
    "joint transmission": {"comp": True},
}
powers = {"power_dbm": study_powers_dbm}
runs = {
    name: nv.sweep(nv.Scenario.physical(), powers, method=TURNS, **how, **fewer)
    for name, how in freedoms.items()
}
freed = nv.compare(pd.concat(runs, names=["freedom"]), "freedom", against="none")
book.data(freed[["freedom", "power_dbm", "change_percent", "margin_percent"]], "_freedoms")

say("In the paper's room, with its 85° view but on the physical link, the optimum changes so:")
for freedom, part in freed.groupby("freedom", sort=False):
    words = [f"{in_percent(row, 1)} at {row['power_dbm']:g} dBm" for _, row in part.iterrows()]
    say(f"- With {freedom}, by {' and '.join(words)}.")

# %% [markdown]
# ## Limits
#
# - Time sharing lies outside the paper's problem, so its gain is no error of the paper's. It lets a
#   user hear different LEDs in different slots, or two at once, which constraint (8) forbids. The
#   gain includes that freedom.
# - Switching is free, only the mean rate over many slots matters, and the channel stays known and
#   constant meanwhile.
# - All LEDs share the same seven subcarriers, as in
#   [our default reading](../../docs/model.md#where-the-paper-is-silent-or-doubtful). If each could
#   pick its seven from all 16, they would have more of the band, and could pass this optimum.
# - A real LED would clip more at the highest levels of power control, as
#   [a real link](real_link.ipynb) shows for a small bias.
# - Both sides may pair users. Whether pairs pay is the question of [the study on NOMA](noma.ipynb).
#
# ## Exercise
#
# Does taking turns matter more in a nearly empty room, or in a crowded one? Think of how many
# subcarriers each user gets from a fixed allocation. The next cell is a solution.

# %%
for count in 4, 30:
    both = nv.sweep(nv.Scenario(), {"method": ["optimal", TURNS]}, **few | {"n_users": count})
    say(f"With {count} users it {in_words(nv.compare(both, 'method', 'optimal').iloc[0])}.")
