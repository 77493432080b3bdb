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
# # Explorer
#
# **Choose Run ▸ Run All Cells, then move a slider.** Each change solves the room again. The plan
# shows who is bound to which LED and who shares with whom, over a map of the light. Beside it, each
# user has a row: the subcarriers that serve it, and its rate. The dashed line is the minimum rate.

# %%
from nomavlc_core.report.explorer import Explorer
from nomavlc_core.report.notebook import Notebook

book = Notebook("explorer")

# %% tags=["parameters"]
n_users = 20
n_subcarriers = 16
power_dbm = 35.0
seed = 0

# %%
explorer = Explorer(seed, n_users=n_users, n_subcarriers=n_subcarriers, power_dbm=power_dbm)
explorer

# %% [markdown]
# `explorer.solution` is the `Solution` on show, for use in your own cells.
#
# ## The other notebooks
#
# New here? Start with [the method](method.ipynb).
#
# | The paper's figures | | Checks | Your own | Beyond the paper |
# |:--|:--|:--|:--|:--|
# | [1 Architecture](fig01_architecture.ipynb) | [6 Users](fig06_users.ipynb) | [Readings](readings.ipynb) | [Room](your_room.ipynb) | [Real link](real_link.ipynb) |
# | [2 Channel](fig02_channel.ipynb) | [7 Semi-angle](fig07_semi_angle.ipynb) | [Audit](audit.ipynb) | [Algorithm](your_algorithm.ipynb) | [Clusters and joint transmission](clusters_and_comp.ipynb) |
# | [3 Annealing and tabu](fig03_annealing_vs_tabu.ipynb) | [8 Field of view](fig08_field_of_view.ipynb) | [Optimality](optimality.ipynb) | | [Realistic room](realistic_room.ipynb) |
# | [4 Convergence](fig04_convergence.ipynb) | [9 Power](fig09_power.ipynb) | | | [Mobility](mobility.ipynb) |
# | [5 Binding](fig05_binding.ipynb) | [10 Height](fig10_room_height.ipynb) | | | |
