# %% [markdown]
# # Larger clusters
#
# The paper writes Eq. (2) for *clusters* of any size, but it only ever puts two users on a
# subcarrier. **Does a third user in each cluster raise the weakest user's rate?** The paper's other
# open limit, that one LED serves a cluster, has [its own study](joint_transmission.ipynb).

# %%
# Forget the variables of any earlier run.
# %reset -sf

import pandas as pd

import nomavlc as nv
from nomavlc.experiments.batches import time_shared
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.notebook.rooms import in_percent, in_words
from nomavlc.plots import curves
from nomavlc.replication import verdicts

book = Notebook("clusters_and_comp")

# %% tags=["parameters"]
crowds = [20, 40]
powers_dbm = [35, 45, 55]
cluster_sizes = [4]  # these and the residuals are tried where three users gain most
residuals = [0.01, 0.1]
realizations = 12
seed = 0

# %%
PAIRS, THREE, SHARED = "fixed pairs", "fixed clusters of three", "pairs that take turns"
METHODS = {
    PAIRS: {"solver": "optimal"},
    THREE: {"solver": "joint", "cluster_size": 3},
    SHARED: {"experiment": time_shared},
}


def sweep(methods, over, **fixed):
    """One table for several methods, on the physical link and on the same drops."""
    drops = {"realizations": realizations, "seed": seed, **book.compute}
    link = nv.Scenario.physical()
    runs = {name: nv.sweep(link, over, **how, **fixed, **drops) for name, how in methods.items()}
    return pd.concat(runs, names=["method"]).reset_index("method")


table = sweep(METHODS, {"n_users": crowds, "power_dbm": powers_dbm})
gains = verdicts.changes(table, "method", PAIRS).query("method == @THREE")
first = gains.iloc[0]
best = gains.loc[gains["change_percent"].idxmax()]
over_shared = verdicts.changes(table, "method", SHARED).query("method == @THREE")
n_behind = (over_shared["change_percent"] < -over_shared["margin_percent"]).sum()
say(
    f"## The answer\n\n**With {first['n_users']} users at {first['power_dbm']:g} dBm, a third user "
    f"{in_words(first)} against the proved optimum for pairs.** It does best with "
    f"{best['n_users']} users at {best['power_dbm']:g} dBm, where it {in_words(best)}. That "
    "assumes perfect cancellation. Pairs that take turns are clearly ahead of clusters of three in "
    f"{n_behind} of our {len(gains)} cases."
)

# %%
summary = nv.summarize(table).drop(columns="measure")
book.figure(
    curves.rate_curves(summary, "power_dbm", "method", dashes=None, panels="n_users"),
    alt="The max-min rate against the power for the optimal pairs, clusters of three and "
    "time-shared pairs, with a panel for each number of users.",
)
book.data(summary)
say(
    f"The points are means over {realizations} drops in the paper's room, with four LEDs and "
    "K = 16. The bands are 95% intervals, and each ± is half a paired one."
)

# %% [markdown]
# ## The model
#
# We use [the physical link](../../docs/realism.md#the-rate-formula). A cluster's members stand in
# the order of cancelling, and member $m$ has the share $a_m$ of the power. Member $i$ receives the
# power $S_i$, and the noise and interference $I_i$. It decodes the message of each member $j \ge i$
# with
#
# $$\mathrm{SINR} = \frac{a_j S_i}{I_i + S_i\big(\sum_{m<j} a_m
# + \varepsilon \sum_{m>j} a_m\big)},$$
#
# where the *residual* ε is the share of a cancelled signal that remains. The shares make the
# members' rates equal.
#
# A larger cluster does not bring more light, but it needs fewer subcarriers. Seven clusters of
# three can hold 20 users with no two LEDs on one subcarrier, and seven pairs cannot. That matters
# once the other LEDs disturb a user more than the noise does.
#
# The pairs come from `solver="optimal"`, which proves the best binding, pairs and allocation. The
# clusters come from the joint search, which takes a third user only where that pays. It is a
# heuristic, so the true gain is at least what we find, and a loss is only the search's shortfall.
# [The time-shared optimum](time_sharing.ipynb) keeps to pairs, and makes room by taking turns.

# %%
book.table(gains.drop(columns="method"), "_answer")
book.data(over_shared.drop(columns="method"), "_against_sharing")

# %% [markdown]
# ## What would change it
#
# We take the case in which a third user gains most, and change one thing at a time. Each member
# of a cluster must cancel all the weaker ones, so a residual should hurt it more than a pair. And
# if clusters only relieve a shortage of subcarriers, then K = 32 should take their gain away. A
# proof can be slow at that size, so there the pairs come from the joint search too.

# %%
case = {"n_users": int(best["n_users"]), "power_dbm": float(best["power_dbm"])}
both = {name: METHODS[name] for name in (PAIRS, THREE)}
runs = {"Nothing": table.query("n_users == @best.n_users and power_dbm == @best.power_dbm")}
for size in cluster_sizes:
    larger = both | {THREE: {"solver": "joint", "cluster_size": size}}
    runs[f"Clusters of up to {size}"] = sweep(larger, {}, **case)
for residual in residuals:
    runs[f"A residual of {residual:g}"] = sweep(both, {}, sic_residual=residual, **case)
runs["K = 32"] = sweep(both | {PAIRS: {"solver": "joint"}}, {}, n_subcarriers=32, **case)

varied = pd.concat(runs, names=["change"]).reset_index("change").drop(columns=list(case))
varied = verdicts.changes(varied, "method", PAIRS).query("method == @THREE").drop(columns="method")
book.data(varied.assign(**case), "_changes")
say(f"With {case['n_users']} users at {case['power_dbm']:g} dBm:")
rows = [(row["change"], in_percent(row)) for row in varied.to_dict("records")]
say_table(["What changes", "Clusters against pairs"], rows)

# %% [markdown]
# ## Limits
#
# - The receivers lie on the floor of an empty room, with the paper's field of view. A narrower view
#   hides the other LEDs, and is another way to avoid their interference.
# - The rates use the paper's factor e/2π, and assume that the gains are known exactly.
# - A cluster of three asks its strongest user to decode three messages. We charge nothing for that,
#   and nothing for switching between turns.
# - `time_share` takes no clusters of three, so we do not know what they add to time sharing.
#
# ## Exercise
#
# Does the paper's own method gain from a third user? It fills every cluster, whether that pays or
# not. Give annealing `cluster_size=3`, and compare it with its pairs. The next cell is a solution.

# %%
by_size = sweep({"annealing": {}}, {"cluster_size": [2, 3]}, **case)
say(
    f"With {case['n_users']} users at {case['power_dbm']:g} dBm, a third user "
    f"{in_words(nv.compare(by_size, 'cluster_size', against=2).iloc[0])} under the paper's method."
)
