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

# %%
import pandas as pd

import nomavlc_core as nv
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


def bound_row(x, value, realization):
    scenario = nv.Scenario(power_dbm=value) if x == "power_dbm" else nv.Scenario()
    users = nv.drop_users(scenario, value if x == "n_users" else 20, (seed, realization))
    network = nv.Network.from_positions(scenario, users)
    bound_bps = nv.upper_bound(network, nv.solve(network).pairs, time_limit_s=600)
    return {x: value, "solver": "bound", "realization": realization, "min_rate_bps": bound_bps}


drops, gaps = range(min(bound_realizations, realizations)), {}
for x, table in tables.items():
    bounds = book.cached_map(bound_row, [(x, value, drop) for value in axes[x] for drop in drops])
    gaps[x] = verdicts.changes(pd.concat([table, bounds]), "solver", "exact")

# %%
figure = style.new_figure(style.PAGE_IN, 4.8)
grid = figure.subplots(2, 2, sharex="col")
series = [*solvers, "bound"]
for (top, bottom), x in zip(grid.T, axes, strict=True):
    curves.draw_rates(top, nv.summarize(tables[x]), x, "solver")
    curves.draw_changes(bottom, gaps[x], x, "solver", series, "Against the optimum (%)")
    top.set(xlabel="", ylim=(0, None))
curves.legend_above(figure, grid[:, 0], 5)
book.figure(figure)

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

figure = style.new_figure()
panel = figure.subplots()
curves.draw_changes(panel, effort, "evaluations", "solver", series, "Against the optimum (%)")
panel.set_xscale("log")
curves.legend_above(figure, panel, 3)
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
