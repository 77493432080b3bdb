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
# **How good are the paper's rates?** It checks one heuristic against another. Here they meet three
# firmer things, all on the same drops ([methods](../docs/solvers.md)):
#
# - **exact**: the proven optimum of the subcarrier allocation, for the paper's binding and pairs;
# - **bound**: a rate that no allocation for those pairs can beat, which also works past the exact
#   solver's reach;
# - **joint**: a search over binding, pairing and subcarriers together, problem (5)–(9) as posed.
#   It may pass both, because it is free to change the pairs.
#
# All is for our default reading. Annealing's shortfall at high power is mostly our choice C = 0.5:
# [readings](readings.ipynb) gives its range.

# %%
import pandas as pd

import nomavlc_core as nv
from nomavlc_core.experiments.batches import bound_of_drop
from nomavlc_core.report import curves, style, verdicts
from nomavlc_core.report.notebook import Notebook, say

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
tables = {x: nv.sweep(nv.Scenario(), {x: axes[x], "solver": solvers}, **common) for x in axes}
drops, gaps = range(min(bound_realizations, realizations)), {}
for x, table in tables.items():
    cases = pd.MultiIndex.from_product(
        [axes[x], ["bound"], drops], names=[x, "solver", "realization"]
    )
    rooms = [
        (nv.Scenario(), value) if x == "n_users" else (nv.Scenario(power_dbm=value), 20)
        for value in axes[x]
    ]
    bounds = book.cached_map(
        bound_of_drop, [(*room, (seed, drop)) for room in rooms for drop in drops]
    )
    gaps[x] = verdicts.changes(
        pd.concat([table, bounds.set_index(cases).reset_index()]), "solver", "exact"
    )

# %%
names = {name: f"{name} (the paper's pairs)" for name in [*solvers, "bound"]}
names["joint"] = "joint (its own binding and pairs)"
series, against = list(names.values()), "Against the optimum\nfor the paper's pairs (%)"


def compare(tables, gaps):
    figure = style.new_figure(style.PAGE_IN, 4.8)
    grid = figure.subplots(2, 2, sharex="col")
    for (top, bottom), x, letters in zip(grid.T, axes, ["ac", "bd"], strict=True):
        curves.draw_rates(top, nv.summarize(tables[x]).replace(names), x, "solver")
        curves.draw_changes(bottom, gaps[x].replace(names), x, "solver", series, against)
        top.set(xlabel="", ylim=(0, None), title=f"({letters[0]})")
        bottom.set_title(f"({letters[1]})")
    curves.legend_above(figure, grid[:, 0], 3)
    return figure


book.figure(compare(tables, gaps))

# %% [markdown]
# The lower panels give the change in the mean rate against the exact optimum, with paired 95%
# bands.

# %%
rows = [nv.summarize(tables[x]).merge(gaps[x], "outer").sort_values([x, "solver"]) for x in axes]
book.table(rows[0].reset_index(drop=True), "_users")
book.table(rows[1].reset_index(drop=True), "_power")

# %%
change = pd.concat(gaps.values()).groupby("solver")["change_percent"]
span = {name: verdicts.span(percent, 1) for name, percent in change}
say(
    f"Against the optimum for the paper's pairs, annealing gives **{span['annealing']}%**, tabu "
    f"search {span['tabu']}%, the bound {span['bound']}% and the joint search **{span['joint']}%**."
)

# %% [markdown]
# ## The same at K = 32
#
# Every optimum here is proved: `gap` is what the exact solver's time limit left open.

# %%
fewer = common | {"realizations": min(k32_realizations, realizations), "extra": ["gap"]}
wide = {
    x: nv.sweep(nv.Scenario(n_subcarriers=32), {x: axes[x], "solver": solvers}, **fewer)
    for x in axes
}
wide_gaps = {x: verdicts.changes(table, "solver", "exact") for x, table in wide.items()}
book.figure(compare(wide, wide_gaps), "_k32")
rows = pd.concat(nv.summarize(wide[x]).merge(wide_gaps[x], "left") for x in axes)
rows = rows.fillna({"n_users": 20, "power_dbm": 35}).astype({"n_users": int})
book.table(rows.set_index(list(axes)).reset_index(), "_k32")
span = {name: verdicts.span(part, 1) for name, part in rows.groupby("solver")["change_percent"]}
say(
    f"At K = 32 annealing gives **{span['annealing']}%**, tabu search {span['tabu']}% and the "
    f"joint search **{span['joint']}%**. The largest gap is {pd.concat(wide)['gap'].max():g}."
)

# %% [markdown]
# ## Quality against evaluations spent
#
# Annealing keeps the paper's cooling schedule, so a small budget ends while it is still hot. The
# joint search starts from a full annealing run, which counts towards its total.

# %%
searches = {("exact", 0): "exact"}
for budget in budgets:
    searches["annealing", budget] = nv.Annealing(budget)
    searches["tabu", budget] = nv.Tabu(budget)
    searches["joint", budget + nv.Annealing().evaluations] = nv.Joint(budget)
effort = verdicts.changes(
    nv.sweep(nv.Scenario(), {"solver": searches}, **common), "solver", ("exact", 0)
)
effort.insert(1, "evaluations", [spent for _, spent in effort["solver"]])
effort["solver"] = [name for name, _ in effort["solver"]]

figure = style.new_figure(height_in=3.3)
panel = figure.subplots()
curves.draw_changes(panel, effort.replace(names), "evaluations", "solver", series, against)
panel.set_xscale("log")
curves.legend_above(figure, panel, 1)
book.figure(figure, "_effort")
book.table(effort, "_effort")

# %% [markdown]
# ## Does NOMA beat OFDMA here at all?
#
# OFDMA gives each subcarrier of an LED to one user (`pairing="none"`). Under `exact` both sides
# keep the strongest-LED binding, and NOMA pairs everyone by D-NLUPA. Under `joint` both choose
# their binding, and NOMA pairs users only where that helps. An LED can serve only $K/2-1$ users
# without NOMA, so OFDMA's outage share matters too. NOMA's rates assume that cancellation always
# works; the [audit](audit.ipynb) counts how often it could not.

# %%
access = nv.sweep(
    nv.Scenario(),
    {
        "solver": ["exact", "joint"],
        "noma_interference": ["paper", "physical"],
        "n_users": noma_user_counts,
        "power_dbm": noma_powers_dbm,
        "pairing": ["none", "d-nlupa"],
    },
    **common,
)
ofdma = nv.summarize(access[access["pairing"] == "none"].drop(columns="pairing"))
ofdma = ofdma.rename(columns={"mean_bps": "ofdma_bps", "outage_share": "ofdma_outage_share"})
noma = verdicts.changes(access, "pairing", "none").drop(columns="pairing")
noma = ofdma.drop(columns=["ci_low_bps", "ci_high_bps", "realizations"]).merge(noma)
book.table(noma, "_ofdma")

# %%
for (solver, model), part in noma.groupby(["solver", "noma_interference"]):
    wins = (part["change_percent"] > part["margin_percent"]).sum()
    losses = (part["change_percent"] < -part["margin_percent"]).sum()
    say(
        f"**{solver}, {model} interference:** NOMA changes the rate by "
        f"{verdicts.span(part['change_percent'], 0)}%. Of {len(part)} points it clearly wins at "
        f"{wins} and clearly loses at {losses}. Where OFDMA has no outage, the change is "
        f"{verdicts.span(part['change_percent'][part['ofdma_outage_share'] == 0], 0)}%."
    )
