# %% [markdown]
# # The optimum
#
# **How far is the paper's method from the optimum of the paper's own problem?** That problem,
# (5)–(9), is to choose the pairs, the subcarriers and the power, and through constraint (8) each
# user's LED. The paper takes these in three fixed steps, because a search of them all seemed
# infeasible. `solver="optimal"` proves the optimum, so we can free one step after another.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import itertools

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.notebook.rooms import in_percent
from nomavlc.plots import curves, room, style
from nomavlc.replication import verdicts
from nomavlc.solvers.joint.start import Rules
from nomavlc.solvers.optimal.groups import all_groups
from nomavlc.studies.optimality import OptimalPairs, fewest_subcarriers, least_columns
from nomavlc_core.sinr import rate_model

book = Notebook("optimality")

# %% tags=["parameters"]
step_powers_dbm = [35, 50]
step_realizations = 100  # for the answer
user_counts = [10, 20, 30, 40]
powers_dbm = [30, 35, 40, 45, 50, 55]
realizations = 20  # for the curves
k32_realizations = 5
seed = 0

# %% [markdown]
# ## The answer

# %%
freed = {
    "the paper's method": "annealing",
    "the best subcarriers": "exact",
    "the pairs too, and who stays alone": OptimalPairs(),
    "each user's LED too": "optimal",
}
common = {"seed": seed, "extra": ["gap"], **book.compute}
over = {"power_dbm": step_powers_dbm, "solver": freed}
ladder = nv.sweep(nv.Scenario(), over, realizations=step_realizations, **common)
assert not (ladder["gap"] > 0).any(), "every optimum here must be proved"

steps = []
for before, after in itertools.pairwise(freed):
    changes = verdicts.changes(ladder, "solver", before)
    steps.append(changes[changes["solver"] == after])
steps = pd.concat(steps)
shares = verdicts.changes(ladder, "solver", "each user's LED too")
shares = shares[shares["solver"] == "the paper's method"]
book.data(steps, "_steps")
book.data(shares, "_share")

reached = [
    f"**{100 + row.change_percent:.0f} ± {row.margin_percent:.0f}%** at {row.power_dbm:g} dBm"
    for row in shares.itertuples()
]
say(
    f"Of the optimum's mean rate, the paper's method reaches {' and '.join(reached)}. That is over "
    f"{step_realizations} drops of 20 users in the paper's room, with four LEDs and K = 16, and ± "
    "is half a 95% interval. Each row below adds this much to the rate of the row before it, "
    "beginning with the paper's method."
)
say_table(
    ["Choosing", *(f"{power_dbm:g} dBm" for power_dbm in step_powers_dbm)],
    [
        [name, *part.apply(in_percent, axis=1, digits=1)]
        for name, part in steps.groupby("solver", sort=False)
    ],
)

# %% [markdown]
# ## Against the users and the power
#
# `exact` is the best allocation for the paper's binding and pairs. `joint` is our heuristic for
# the whole problem, which also works in rooms that are too large for a proof.

# %%
axes = {"n_users": user_counts, "power_dbm": powers_dbm}
names = {
    "optimal": "optimal (proved)",
    "joint": "joint (our heuristic)",
    "exact": "exact (the paper's pairs)",
    "annealing": "annealing (the paper's method)",
}
tables = {
    x: nv.sweep(
        nv.Scenario(), {x: axes[x], "solver": names.keys()}, realizations=realizations, **common
    )
    for x in axes
}

figure = style.new_figure(style.PAGE_IN, 4.6)
grid = figure.subplots(2, 2, sharex="col", sharey="row")
titles = {"n_users": ("(a) At 35 dBm", "(c)"), "power_dbm": ("(b) With 20 users", "(d)")}
for (top, bottom), x in zip(grid.T, axes, strict=True):
    rates = nv.summarize(tables[x]).drop(columns="measure")
    losses = verdicts.changes(tables[x], "solver", "optimal")
    book.data(rates.merge(losses, "left"), "_users" if x == "n_users" else "_power")
    curves.draw_rates(top, rates.replace(names), x, "solver")
    order = list(names.values())
    curves.draw_changes(
        bottom, losses.replace(names), x, "solver", order, "Against the optimum (%)"
    )
    top.set(xlabel="", title=titles[x][0])
    bottom.set_title(titles[x][1])
    top.label_outer()
    bottom.label_outer()
grid[0, 0].set_ylim(bottom=0)
curves.legend_above(figure, grid[0, 0], 4)
book.figure(
    figure,
    alt="The rates of four solvers against the number of users and the power, and below them how "
    "far three of them are from the optimum.",
)
losses = pd.concat(verdicts.changes(table, "solver", "optimal") for table in tables.values())
span = {name: verdicts.span(-part, 0) for name, part in losses.groupby("solver")["change_percent"]}
say(
    f"Each point is a mean over {realizations} drops, with its 95% interval. The paper's method "
    f"lies {span['annealing']}% below the optimum, the best allocation for its pairs "
    f"{span['exact']}%, and the joint search {span['joint']}%."
)

# %% [markdown]
# ## How the proof works, in a small room
#
# Take two LEDs, five users and four data subcarriers. A subcarrier is lit by one LED or by both,
# and a user's rate depends only on how many of each kind it has.
#
# We ask whether everybody can beat a *target* rate. A *column* is one user or one pair, with an
# LED, and with just enough subcarriers of the two kinds to beat the target. So the question is
# whether some columns hold every user once, and fit into the four subcarriers together. They have
# their name from the matrix of that problem.

# %%
small = nv.Scenario(led_positions_m=[(1.5, 2.5), (3.5, 2.5)], n_subcarriers=10)
users_m = [(1.9, 1.2), (0.7, 1.8), (0.8, 1.2), (3.1, 1.3), (2.0, 0.5)]
network = nv.Network.from_positions(small, users_m)
papers, best = nv.solve(network, seed=seed), nv.solve(network, solver="optimal")

model = rate_model(network)
groups = all_groups(model, network.gains, network.visible, Rules(may_be_alone=True, most_members=2))
targets_bps = np.linspace(0.6, 1.25, 131) * best.min_rate_bps - 1
needed = {"Whole columns": [], "Fractions of columns": []}
for target_bps in targets_bps:
    columns = least_columns(groups, target_bps / model.bps_per_nat)
    needed["Whole columns"].append(fewest_subcarriers(groups, columns, is_whole=True))
    needed["Fractions of columns"].append(fewest_subcarriers(groups, columns, is_whole=False))

figure = style.new_figure(style.PAGE_IN, 2.7)
*plans, panel = figure.subplots(1, 3, width_ratios=[1, 1, 1.5])
for plan, solution, title in zip(
    plans, [papers, best], ["(a) Paper's", "(b) Optimal"], strict=True
):
    room.draw_plan(plan, solution, labels=list("12345"), led_labels=["A", "B"])
    plan.set_title(f"{title}: {solution.min_rate_bps / 1e6:.2f} Mbit/s")
for number, (label, counts) in enumerate(needed.items()):
    look = {"color": style.colour(number), "linestyle": ["-", "--"][number]}
    panel.step(targets_bps / 1e6, counts, where="pre", label=label, **look)
panel.axhline(small.n_data_subcarriers, color=style.GREY, linestyle=":", label="Available")
panel.plot(best.min_rate_bps / 1e6, small.n_data_subcarriers, "k*", ms=8, label="The optimum")
panel.set(title="(c) Subcarriers needed", xlabel="Target rate (Mbit/s)", ylabel="Data subcarriers")
panel.legend(loc="upper left")
book.figure(
    figure,
    "_small_room",
    alt="A small room as the paper's method and the optimum solve it, and the subcarriers that "
    "whole and fractional columns need for each target rate.",
)
n_columns = len(least_columns(groups, (best.min_rate_bps - 1) / model.bps_per_nat).group)
say(
    "Thin lines bind users to LEDs. A thick one joins a strong user to a weak one, who is hollow, "
    "and a square is a user alone. Rings mark the lowest rate. "
    "Panel (c) shows the fewest subcarriers that would do for each target. The optimum is where "
    f"whole columns, of which there are {n_columns} at that rate, stop fitting."
)

# %% [markdown]
# To allow *fractions* of columns makes the question a linear programme, which is quick. Where even
# fractions fail, whole columns must fail too.
#
# Where only fractions fit, the solver splits the question. If the answer gave an LED 1.5
# pairs, it asks once more with at most one pair there, and once with at least two. It goes on until
# every part has failed, or has given whole columns, whose rate becomes the new target.
#
# The paper's room has eight kinds of subcarrier for each LED, and many thousands of columns. So
# the solver lists none, and lets the programme's prices find the few that matter.
# [The page on solvers](../../docs/solvers.md#optimal) says why the result is a proof.
#
# ## What do the schemes cost at the optimum?
#
# The paper finds that *imposing* a partner on every user lowers the rate. That might be the fault
# of its method, so here each scheme is at its own optimum. OFDMA allows no pairs at all.

# %%
schemes = {"not_imposed": {}, "imposed": {"scheme": "imposed"}, "ofdma": {"pairing": "none"}}
parts = []
for name, options in schemes.items():
    for x in axes:
        over = {"n_users": [20], "power_dbm": [35]} | {x: axes[x]}
        part = nv.sweep(
            nv.Scenario(), over, solver="optimal", realizations=realizations, **options, **common
        )
        parts.append(part.assign(freedom=name))
point = ["n_users", "power_dbm", "realization"]
optima = pd.concat(parts).drop_duplicates(["freedom", *point])

imposing = verdicts.changes(optima, "freedom", "not_imposed").query("freedom == 'imposed'")
pairing = verdicts.changes(optima, "freedom", "ofdma").query("freedom == 'not_imposed'")
book.data(pd.concat([imposing, pairing.assign(freedom="pairs over OFDMA")]), "_schemes")
rows = []
for one, other in zip(imposing.to_dict("records"), pairing.to_dict("records"), strict=True):
    over_ofdma = "OFDMA is an outage" if np.isnan(other["change_percent"]) else in_percent(other, 1)
    rows.append([f"{one['n_users']}", f"{one['power_dbm']:g}", in_percent(one, 1), over_ofdma])
say_table(["Users", "Power (dBm)", "Imposing pairs", "Allowing pairs, over OFDMA"], sorted(rows))
say(
    f"Imposing pairs costs {verdicts.span(-imposing['change_percent'], 0)}% even at the optimum. "
    "At K = 16, OFDMA can serve at most 28 users, and only in whole subcarriers. Pairs then add "
    f"{verdicts.span(pairing['change_percent'].dropna(), 0)}%. Whether that holds against a tuned "
    "rival in a credible room is the question of [the study on NOMA](noma.ipynb)."
)

# %% [markdown]
# ## A yardstick for your algorithm
#
# These optima are saved with the gains that produce them, so you can measure an algorithm against
# them in MATLAB or any other language, without running ours. In `data/studies/`, a row of
# `optimality_optima.csv` has one drop's optimum under each scheme, and 0 for a proved outage. Its
# users are the rows of `optimality_gains.csv` with the same `n_users` and `realization`.
# [The page on solvers](../../docs/solvers.md#measuring-against-the-optimum) gives the formulas.

# %%
assert not optima["gap"].any(), "only proved optima belong in this table"
published = optima.pivot(index=point, columns="freedom", values="min_rate_bps")
book.data(published[list(schemes)].add_suffix("_bps").reset_index(), "_optima")


def gains_of_users(network, seed):
    columns = {"user": range(network.n_users)}
    columns |= {"x_m": network.users_m[:, 0], "y_m": network.users_m[:, 1]}
    columns |= {f"gain_led{led}": gains for led, gains in enumerate(network.gains)}
    return pd.DataFrame(columns)


over = {"n_users": optima["n_users"].unique()}
drops = {"realizations": realizations, "seed": seed}
book.data(nv.sweep(nv.Scenario(), over, experiment=gains_of_users, **drops), "_gains")
say(f"The table has {published.size} optima, for {len(published)} settings of a drop.")

# %% [markdown]
# ## With twice the subcarriers

# %%
over = {"power_dbm": step_powers_dbm, "solver": ["optimal", "annealing"]}
wide = nv.sweep(nv.Scenario(n_subcarriers=32), over, realizations=k32_realizations, **common)
wide_losses = verdicts.changes(wide, "solver", "optimal")
book.data(wide_losses, "_k32")
gaps = wide["gap"].dropna()
changes = [f"{in_percent(row)} at {row['power_dbm']:g} dBm" for _, row in wide_losses.iterrows()]
say(
    f"At K = 32 the solver proved {(gaps == 0).sum()} of {len(gaps)} optima. Over these few drops, "
    f"the paper's method differs from what it found by {' and '.join(changes)}."
)

# %% [markdown]
# ## Limits
#
# - The proof reaches four LEDs, so it says nothing of the paper's room with nine.
# - All is for [our default reading](../../docs/model.md#where-the-paper-is-silent-or-doubtful).
#   Much of what annealing loses in its own step is due to the penalty on the spread in Eq. (27),
#   and so to our choice of C, as [the readings](readings.ipynb) show.
# - The optimum may leave any number of users alone. Algorithm 3 leaves at most one on each LED.
# - What a step gains depends on the order in which we free the steps.
# - The optimum holds one allocation for ever, as the paper does. [Taking turns](time_sharing.ipynb)
#   lies outside that problem.
#
# ## Exercise
#
# In the small room, which user does the optimum bind to the farther LED, and why does that pay?
# Move that user towards its nearer LED until it no longer does.
