# %% [markdown]
# # Fig. 4: how annealing converges
#
# **Does the search settle within its budget?** Algorithm 4 starts from a random allocation and
# cools by $T \leftarrow \alpha T$ after every $M$ moves. It maximises Eq. (27),
#
# $$\mathcal{O}'(X) = \min_j R_j - \mathcal{P}_1 f_\text{cons}
# \; - \mathcal{P}_2 \max(f_\text{diff}, 0),$$
#
# whose penalties apply while some user has no subcarrier ($f_\text{cons}$) or the rates are spread
# too widely ($f_\text{diff}$). As in the paper, the figure shows one drop: the first in which the
# two schemes bind differently. The verdicts use many.
#
# $X$ is the allocation and $R_j$ is user $j$'s rate. $f_\text{cons}$ is the share of users with no
# rate, $f_\text{diff}$ is how far the rates' relative spread exceeds $C$, $\mathcal{P}_1$ and
# $\mathcal{P}_2$ weigh these two, and $T$ is the temperature.
#
# There are $L$ LEDs, $N$ users and $K$ subcarriers, and a *drop* is one random placing of the
# users. The *max-min rate* is the lowest user's rate. The *imposed* scheme puts every user in a
# pair; the *not-imposed* one lets a user be alone.
# [The method](method.ipynb) derives all of this step by step.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_verdicts
from nomavlc.plots import curves, style
from nomavlc.replication import claims, verdicts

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
    sic="assumed",  # as the paper does, under either interference
)
schemes = ["imposed", "not-imposed"]


def network_of(realization):
    return nv.Network.from_positions(
        scenario, nv.drop_users(scenario, n_users, (seed, realization))
    )


def solve(scheme, realization):
    options = {"scheme": scheme, "solver": nv.Annealing(evaluations), "trace": True}
    return nv.solve(network_of(realization), seed=(seed, realization), **options)


def first_drop_that_binds_differently():
    for realization in range(100):
        if solve("imposed", realization).binding_iterations > 0:
            return realization
    return 0


drawn = first_drop_that_binds_differently()
steps = np.unique(np.geomspace(1, evaluations, 200).round().astype(int))  # even on a log axis
trace_of = {scheme: solve(scheme, drawn).trace.iloc[steps] for scheme in schemes}
traces = pd.concat(trace_of, names=["scheme"]).reset_index("scheme").reset_index(drop=True)

# %% [markdown]
# ## Result

# %%
green = style.colour_of("annealing")
figure = style.new_figure(style.PAGE_IN, 4.4)
grid = figure.subplots(2, 2, sharex=True, sharey="row")
for scheme, (whole, close) in zip(schemes, grid.T, strict=True):
    curve = trace_of[scheme].set_index("evaluation")
    best = curve["best_objective"]
    current = curve["objective"]
    whole.plot(current, color="#AAAAAA", lw=0.7, drawstyle="steps-post", label="current solution")
    whole.plot(best, color=green, drawstyle="steps-post", label="best so far")
    whole.set_yscale("symlog", linthresh=1, linscale=1.5)
    whole.yaxis.set_major_formatter(style.plain_number)
    whole.set(title=f"The {scheme} scheme", xscale="log")
    close.set_title("The same, above zero")

    close.plot(best.where(best > 0), color=green, drawstyle="steps-post")
    close.set_xlabel(style.axis_label("evaluations"))
    if n_subcarriers <= 32:  # the exact solver's reach
        optimum = nv.solve(network_of(drawn), scheme=scheme, solver="exact", seed=(seed, drawn))
        blue = style.colour_of("exact")
        label = "best possible for these pairs"
        close.axhline(optimum.min_rate_bps / 1e6, color=blue, ls=":", label=label)
for letter, axes in zip("abcd", grid.flat, strict=True):
    axes.set_title(f"({letter}) {axes.get_title()}")
    axes.grid(True)
grid[0, 0].set_ylabel("Objective (Mbit/s);\nlogarithmic beyond ±1")
grid[1, 0].set(ylabel="Best objective (Mbit/s)", ylim=(0, None))
figure.align_ylabels()
curves.legend_above(figure, grid[:, 0], 3)
book.figure(
    figure,
    alt="The objective during one run of annealing under each scheme, and below it the best "
    "objective so far beside the best that is possible for the same pairs.",
)
say(
    f"**One run of annealing under each scheme,** with four LEDs, {n_users} users, "
    f"K = {n_subcarriers} and {power_dbm:g} dBm. The objective is the lowest rate less the "
    "penalties, so it is negative when they outweigh that rate. The current solution wanders while "
    "the search is hot, and then settles. The lower panels show how close the best one comes to "
    "the proved optimum for the same pairs. Other LEDs or partners may give more."
)

# %%
book.table(traces)

# %% [markdown]
# ## The paper and our result
#
# Ten users at 35 dBm are an easy case. With more users or more power, annealing ends further below
# the optimum, as [optimality](studies/optimality.ipynb) shows.
# These verdicts are for this run alone, and each ± is half a 99% interval. The notebook
# [readings](studies/readings.ipynb) judges each claim under the other readings of the paper too.

# %%
runs = (delayed(solve)(scheme, drop) for scheme in schemes for drop in range(realizations))
solutions = Parallel(-1, prefer="threads", return_as="generator")(runs)
findings = claims.convergence(solution.trace for solution in solutions)
if n_subcarriers <= 32:
    solvers = {"annealing": nv.Annealing(evaluations), "exact": "exact"}
    over = {"scheme": schemes, "solver": solvers}
    drops = {"n_users": n_users, "realizations": realizations, "seed": seed}
    ends = nv.sweep(scenario, over, **drops, **book.compute)
    findings.append(claims.good_solution(verdicts.by_drop(ends)))
say_verdicts(findings)
