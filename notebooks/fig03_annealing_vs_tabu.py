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
# # Fig. 3: annealing against tabu search
#
# **Do two different searches find the same rates?** The paper takes their agreement as evidence
# that its annealing is accurate. Both maximise the penalised objective of Eq. (27),
#
# $$\mathcal{O}'(X) = \min_j R_j - \mathcal{P}_1 f_\text{cons}
# \; - \mathcal{P}_2 \max(f_\text{diff}, 0),$$
#
# with the same move and the same number of evaluations. Annealing (Algorithms 4 and 5) accepts a
# loss $\Delta c$ with probability $e^{-\Delta c/T}$. Tabu search always moves to the best of a few
# candidates that it has not visited lately.

# %%
import nomavlc_core as nv
from nomavlc_core.report import claims, curves
from nomavlc_core.report.notebook import Notebook, say_verdicts

book = Notebook("fig03_annealing_vs_tabu")

# %% tags=["parameters"]
user_counts = [10, 20, 30, 40]
power_dbm = 35.0
subcarrier_counts = [16, 32]
receiver_height_m = 0.0
noma_interference = "paper"  # or "physical"
evaluations = 100_000
realizations = 100
seed = 0

# %% [markdown]
# ## Sweep
#
# Every point uses the same drops of users, so the curves can be compared drop by drop.

# %%
scenario = nv.Scenario(
    power_dbm=power_dbm,
    receiver_height_m=receiver_height_m,
    noma_interference=noma_interference,
)
table = nv.sweep(
    scenario,
    {
        "n_users": user_counts,
        "solver": {"annealing": nv.Annealing(evaluations), "tabu": nv.Tabu(evaluations)},
        "n_subcarriers": subcarrier_counts,
        "scheme": ["not-imposed", "imposed"],
    },
    realizations=realizations,
    seed=seed,
    **book.compute,
)
summary = nv.summarize(table)

# %% [markdown]
# ## Result
#
# Bands are 95% intervals of the mean. A drop in which some user gets nothing is an outage, and
# counts as a rate of zero.

# %%
book.figure(curves.rate_curves(summary, "n_users", "scheme", "solver", panels="n_subcarriers"))

# %%
book.table(summary)

# %% [markdown]
# ## The paper and our result
#
# Each point is compared twice, against the lower and the upper limit. Agreement does not prove that
# either search is near the optimum: [optimality](optimality.ipynb) measures that.
#  [How verdicts are reached](../docs/findings.md#how-a-verdict-is-reached).

# %%
say_verdicts(claims.solvers_agree(table))
