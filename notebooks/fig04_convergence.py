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
# # Fig. 4: how annealing converges
#
# **Does the search settle within its budget?** Algorithm 4 starts from a random allocation and
# cools by $T \leftarrow \alpha T$ after every $M$ moves. It maximises Eq. (27),
#
# $$\mathcal{O}'(X) = \min_j R_j - \mathcal{P}_1 f_\text{cons}
# \; - \mathcal{P}_2 \max(f_\text{diff}, 0),$$
#
# which is negative while some user has no subcarrier ($f_\text{cons}$) or the rates are spread too
# widely ($f_\text{diff}$). As in the paper, the figure shows one drop: the first in which the two
# schemes bind differently. The verdicts use many.

# %%
import numpy as np
import pandas as pd

import nomavlc_core as nv
from nomavlc_core.report import claims, curves, style
from nomavlc_core.report.notebook import Notebook, say_verdicts

book = Notebook("fig04_convergence")

# %% tags=["parameters"]
n_users = 10
n_subcarriers = 16
power_dbm = 35.0
receiver_height_m = 0.0
noma_interference = "paper"  # or "physical"
evaluations = 100_000
realizations = 100
seed = 0

# %% [markdown]
# ## Trace the search

# %%
scenario = nv.Scenario(
    n_subcarriers=n_subcarriers,
    power_dbm=power_dbm,
    receiver_height_m=receiver_height_m,
    noma_interference=noma_interference,
)
schemes = ["imposed", "not-imposed"]


def solve(scheme, realization):
    drop = (seed, realization)
    network = nv.Network.from_positions(scenario, nv.drop_users(scenario, n_users, drop))
    solver = nv.Annealing(evaluations=evaluations)
    return nv.solve(network, scheme=scheme, solver=solver, seed=drop, trace=True)


drawn = next((i for i in range(100) if solve("imposed", i).binding_iterations), 0)
steps = np.unique(np.geomspace(1, evaluations, 200).round().astype(int))
traces = pd.concat({s: solve(s, drawn).trace.iloc[steps] for s in schemes}, names=["scheme"])
traces = traces.reset_index("scheme").reset_index(drop=True)

# %% [markdown]
# ## Result
#
# The vertical axis is linear between −1 and 1 and logarithmic beyond, to hold the penalties.

# %%
figure = style.new_figure(style.PAGE_IN, 2.9)
panels = figure.subplots(1, 2, sharey=True)
for axes, letter, scheme in zip(panels, "ab", schemes, strict=True):
    curve = traces[traces["scheme"] == scheme].set_index("evaluation")
    axes.plot(curve["objective"], color=style.colour(5), linewidth=0.7, label="current solution")
    axes.plot(curve["best_objective"], color=style.colour(1), label="best so far")
    axes.set(title=f"({letter}) {scheme}", xscale="log", xlabel=style.axis_label("evaluations"))
    axes.set_yscale("symlog", linthresh=1, linscale=3)
    axes.yaxis.set_major_formatter(style.plain_number)
    axes.grid(True)
panels[0].set_ylabel("Objective of Eq. (27) (Mbit/s)")
curves.legend_above(figure, panels[0], 2)
book.figure(figure)

# %%
book.table(traces)

# %% [markdown]
# ## The paper and our result

# %%
say_verdicts(claims.convergence(solve(s, i).trace for s in schemes for i in range(realizations)))
