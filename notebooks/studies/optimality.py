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
# # Optimality
#
# **How good are the paper's rates?** The paper checks one heuristic against another. Here we set
# them beside four firmer things, all on the same drops ([methods](../../docs/solvers.md)):
#
# - **exact** is the proved optimum of the subcarrier allocation, for the paper's binding and pairs.
# - **bound** is a rate that no allocation for those pairs can beat. It also works where the exact
#   solver is out of reach.
# - **joint** searches the binding, the pairs and the subcarriers together, which is problem (5)–(9)
#   as posed. It may pass both, because it is free to change the pairs.
# - **ceiling** is the proved optimum under [time sharing](time_sharing.ipynb). No fixed
#   allocation of the K/2−1 data subcarriers can pass it. It lies outside the paper's problem, so
#   the best of them may not reach it.
#
# All is for our default reading. Annealing's shortfall at high power is mostly our choice C = 0.5:
# [readings](readings.ipynb) gives its range.

# %%
import inspect

import pandas as pd

import nomavlc as nv
from nomavlc.experiments.batches import bound_of_drop, ceiling
from nomavlc.notebook import Notebook, say
from nomavlc.plots import curves, style
from nomavlc.replication import verdicts

book = Notebook("optimality")

# %% tags=["parameters"]
user_counts = [10, 20, 30, 40]
powers_dbm = [30, 35, 40, 45, 50, 55]
budgets = [300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000]
noma_user_counts = [10, 20]
noma_powers_dbm = [35, 50]
realizations = 30
bound_realizations = 4  # the bound is the slowest by far, so it gets only the first few drops
k32_realizations = 10  # the exact solver is slower at K = 32
seed = 0

# %% [markdown]
# ## Against the number of users and the power
#
# The rest is the paper's default room: four LEDs, K = 16, the not-imposed scheme.

# %%
common = {"realizations": realizations, "seed": seed, **book.compute}
axes = {"n_users": user_counts, "power_dbm": powers_dbm}
solvers = ["annealing", "tabu", "exact", "joint"]


def with_ceiling(scenario, over, solvers, extra=(), **options):
    """A sweep of some solvers, with the ceiling as one solver more."""
    solved = nv.sweep(scenario, over | {"solver": solvers}, extra=extra, **options)
    shared = nv.sweep(scenario, over, experiment=ceiling, **options)
    return pd.concat([solved, shared.assign(solver="ceiling")], ignore_index=True)


def bounds(x):
    """The bound on the first few drops of each point along `x`."""
    drops = range(min(bound_realizations, realizations))
    rows = pd.MultiIndex.from_product([axes[x], drops], names=[x, "realization"]).to_frame(False)
    cases = []
    for value, drop in rows.itertuples(index=False):
        if x == "n_users":
            cases.append((nv.Scenario(), value, (seed, drop)))
        else:
            cases.append((nv.Scenario(power_dbm=value), 20, (seed, drop)))
    return rows.join(book.cached_map(bound_of_drop, cases)).assign(solver="bound")


tables = {x: with_ceiling(nv.Scenario(), {x: axes[x]}, solvers, **common) for x in axes}
gaps = {x: verdicts.changes(pd.concat([tables[x], bounds(x)]), "solver", "exact") for x in axes}

# %%
names = {name: f"{name} (the paper's pairs)" for name in solvers}
names["joint"] = "joint (its own binding and pairs)"
names["ceiling"] = "ceiling (time sharing)"
names["bound"] = "bound (the paper's pairs)"
series = list(names.values())
against = "Against the optimum\nfor the paper's pairs (%)"


def draw(tables, gaps, n_subcarriers):
    figure = style.new_figure(style.PAGE_IN, 4.8)
    grid = figure.subplots(2, 2, sharex="col")
    fixed = {"n_users": "35 dBm", "power_dbm": "20 users"}
    for (top, bottom), x, letters in zip(grid.T, axes, ["ac", "bd"], strict=True):
        summary = nv.summarize(tables[x])
        far_apart = summary[summary["solver"].isin(["exact", "joint", "ceiling"])]
        curves.draw_rates(top, far_apart.replace(names), x, "solver")
        close_by = gaps[x][gaps[x]["solver"].isin(["annealing", "tabu", "bound"])]
        curves.draw_changes(bottom, close_by.replace(names), x, "solver", series, against)
        top.set(xlabel="", ylim=(0, None), title=f"({letters[0]}) K = {n_subcarriers}, {fixed[x]}")
        bottom.set_title(f"({letters[1]}) The paper's searches, against “exact”")
    curves.legend_above(figure, grid[:, 0], 3)
    return figure


book.figure(
    draw(tables, gaps, 16),
    alt="The rates at K = 16 against the number of users and the power, and below them how far "
    "annealing and tabu search are from the optimum.",
)

# %% [markdown]
# The upper panels show how much there is to gain by leaving the paper's pairs, and then by sharing
# time. The paper's two searches would mostly hide behind "exact" there, so the lower panels show
# their distance from it. All bands are 95% intervals, and the lower ones are paired.

# %%
for x, suffix in ("n_users", "_users"), ("power_dbm", "_power"):
    rows = nv.summarize(tables[x]).drop(columns="measure").merge(gaps[x], "outer")
    book.table(rows.sort_values([x, "solver"], ignore_index=True), suffix)

# %%
change = pd.concat(gaps.values()).groupby("solver")["change_percent"]
span = {name: verdicts.span(percent, 1) for name, percent in change}
say(
    f"Against the optimum for the paper's pairs, annealing changes the rate by "
    f"**{span['annealing']}%**, tabu search by {span['tabu']}%, the joint search by "
    f"**{span['joint']}%** and the ceiling by **{span['ceiling']}%**. On its "
    f"{min(bound_realizations, realizations)} drops, the bound is {span['bound']}% above it."
)

# %% [markdown]
# ## The same at K = 32
#
# The exact solver has a time limit, so we also report what it left unproved, which should be
# nothing.

# %%
fewer = common | {"realizations": min(k32_realizations, realizations), "extra": ["gap"]}
wide = {
    x: with_ceiling(nv.Scenario(n_subcarriers=32), {x: axes[x]}, solvers, **fewer) for x in axes
}
wide_gaps = {x: verdicts.changes(table, "solver", "exact") for x, table in wide.items()}
book.figure(
    draw(wide, wide_gaps, 32),
    "_k32",
    alt="The rates at K = 32 against the number of users and the power, and below them how far "
    "annealing and tabu search are from the optimum.",
)
rows = pd.concat(nv.summarize(wide[x]).merge(wide_gaps[x], "left") for x in axes)
rows = (
    rows.drop(columns="measure").fillna({"n_users": 20, "power_dbm": 35}).astype({"n_users": int})
)
book.table(rows.set_index(list(axes)).reset_index(), "_k32")
span = {name: verdicts.span(part, 1) for name, part in rows.groupby("solver")["change_percent"]}
say(
    f"The panels are as above. At K = 32, annealing changes the rate by **{span['annealing']}%**, "
    f"tabu search by {span['tabu']}%, the joint search by **{span['joint']}%** and the ceiling by "
    f"**{span['ceiling']}%**. The exact solver left {(pd.concat(wide)['gap'] > 0).sum()} of its "
    "optima unproved."
)

# %% [markdown]
# ## Quality against evaluations spent
#
# Annealing keeps the paper's cooling schedule, so a small budget ends while it is still hot. The
# joint search runs three times: without pairs, with pairs where they help, and with everybody in a
# pair. Each time it starts from a full annealing run. The figure and the table count the first two
# runs in full, so its true total is half as large again.

# %%
searches = {("exact", 0): "exact"}
for budget in budgets:
    searches["annealing", budget] = nv.Annealing(budget)
    searches["tabu", budget] = nv.Tabu(budget)
    searches["joint", 2 * (budget + nv.Annealing().evaluations)] = nv.Joint(budget)
table = nv.sweep(nv.Scenario(), {"solver": searches}, extra=["budget_too_small"], **common)
effort = verdicts.changes(table, "solver", ("exact", 0))
effort.insert(1, "evaluations", [spent for _, spent in effort["solver"]])
effort["solver"] = [name for name, _ in effort["solver"]]

figure = style.new_figure(height_in=3.3)
panel = figure.subplots()
curves.draw_changes(panel, effort.replace(names), "evaluations", "solver", series, against)
panel.set_xscale("log")
curves.legend_above(figure, panel, 1)
book.figure(
    figure,
    "_effort",
    alt="How far each of three searches is from the optimum for the paper's pairs, against its "
    "number of evaluations.",
)
say(
    "**Each search's rate against its budget,** with 20 users, K = 16 and 35 dBm. The bands are "
    "paired 95% intervals. Tabu search leads on a small budget, and annealing catches up once it "
    "has had time to cool."
)
book.table(effort, "_effort")

# %% [markdown]
# ## Does NOMA beat OFDMA here, and why?
#
# OFDMA gives each subcarrier of an LED to one user (`pairing="none"`). Under `exact` both sides
# keep the strongest-LED binding, except that
# [a crowded LED](../../docs/solvers.md#a-crowded-led) hands users to others, and NOMA pairs as many
# users as D-NLUPA can. Under `joint` both choose their binding, and NOMA pairs users only where
# that helps. Under the paper's interference, NOMA's rates assume that cancellation always works,
# and the [audit](audit.ipynb) counts how often it could not. Under the physical interference they
# are limited to what can be decoded, and the solvers choose which user of a pair cancels. The joint
# search also has a larger budget there, so even its rates for OFDMA are a little higher.
#
# Pairs can help in two ways. Superposition may carry more than taking turns does. And subcarriers
# come whole, with only $K/2-1$ to an LED, while a pair's power can be split as finely as we like.
# Time can be split finely too, so the gain at the ceiling is that of superposition alone.

# %%
over = {
    "noma_interference": ["paper", "physical"],
    "n_users": noma_user_counts,
    "power_dbm": noma_powers_dbm,
    "pairing": ["none", "d-nlupa"],
}
access = with_ceiling(nv.Scenario(), over, ["exact", "joint"], **common)
ofdma = nv.summarize(access[access["pairing"] == "none"])
ofdma = ofdma[["solver", "noma_interference", "n_users", "power_dbm", "mean_bps"]]
noma = verdicts.changes(access, "pairing", "none").drop(columns="pairing")
noma = ofdma.rename(columns={"mean_bps": "ofdma_bps"}).merge(noma)
noma = noma.set_index("solver").loc[["exact", "joint", "ceiling"]].reset_index()
book.table(noma, "_ofdma")

# %% [markdown]
# The joint search with pairs also tries OFDMA and keeps the better result, so it gains a little
# just by trying twice. To size that error, we see what a second try adds to OFDMA itself.


# %%
def best_of_tries(network, seed, tries):
    options = {"solver": "joint", "pairing": "none"}
    found = [nv.solve(network, seed=(*seed, each), **options) for each in range(1, 1 + tries)]
    return {"min_rate_bps": max(solution.min_rate_bps for solution in found)}


over = {"n_users": noma_user_counts, "power_dbm": noma_powers_dbm, "tries": [1, 2]}
key = inspect.getsource(best_of_tries)
tried = nv.sweep(nv.Scenario(), over, experiment=best_of_tries, cache_key=key, **common)
search_error = nv.compare(tried, "tries", against=1)["change_percent"].max()
say(f"A second try adds up to {search_error:.1f}%, so for `joint` we count only gains beyond that.")

for (solver, model), part in noma.groupby(["solver", "noma_interference"], sort=False):
    doubt = part["margin_percent"] + (search_error if solver == "joint" else 0.1)  # or the rounding
    wins = (part["change_percent"] > doubt).sum()
    losses = (part["change_percent"] < -doubt).sum()
    say(
        f"**{solver}, {model} interference:** NOMA changes the rate by "
        f"{verdicts.span(part['change_percent'], 1)}%. Of {len(part)} points it clearly wins at "
        f"{wins} and clearly loses at {losses}."
    )
most = noma.groupby("solver")["change_percent"].max()
say(
    f"With the paper's factor e/2π, superposition itself gives at most **{most['ceiling']:.1f}%** "
    "in these rooms; [time sharing](time_sharing.ipynb) finds more under Shannon's formula. We "
    f"put the rest of the joint search's gain, which reaches **{most['joint']:.0f}%**, down to "
    "sharing seven whole subcarriers more finely."
)

# %% [markdown]
# A change that only just passes its margin may be the luck of these drops. That goes for the loss
# under `exact` with 20 users at 35 dBm and the paper's interference, which vanishes with
# `realizations = 100`.
