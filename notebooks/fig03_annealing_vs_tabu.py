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

import nomavlc as nv
from nomavlc.notebook import Notebook, describe_curves, say, say_verdicts
from nomavlc.plots import curves, style
from nomavlc.replication import claims, readings, verdicts

book = Notebook("fig03_annealing_vs_tabu")

# %% tags=["parameters"]
user_counts = [10, 20, 30, 40]
power_dbm = 35.0
subcarrier_counts = [16, 32]
receiver_height_m = 0.0
noma_interference = "paper"  # or "physical"
reading = "default"  # or "closest", the reading that fits the paper's statements best
evaluations = 100_000
realizations = 100
seed = 0

# %% [markdown]
# ## Sweep
#
# Every point uses the same drops of users, so the curves can be compared drop by drop.
# Where the paper leaves a choice open, `reading` decides it: see
# [the readings](../docs/model.md#the-readings).

# %%
chosen = readings.named(reading)
scenario = nv.Scenario(
    power_dbm=power_dbm,
    receiver_height_m=receiver_height_m,
    noma_interference=noma_interference,
)
schemes = ["not-imposed", "imposed"]
table = nv.sweep(
    chosen.room(scenario),
    {
        "n_users": user_counts,
        "solver": {"annealing": chosen.annealing(evaluations), "tabu": chosen.tabu(evaluations)},
        "n_subcarriers": subcarrier_counts,
        "scheme": schemes,
    },
    binding=chosen.binding,
    realizations=realizations,
    seed=seed,
    **book.compute,
)
summary = nv.summarize(table).drop(columns="measure")

# %% [markdown]
# ## Result

# %%
changes = verdicts.changes(table, "solver", "annealing")
looks = {
    "not-imposed": {"ls": "-", "marker": "o"},
    "imposed": {"ls": "--", "marker": "s", "mfc": "none"},
}
figure = style.new_figure(style.PAGE_IN, 4.6)
grid = figure.subplots(2, len(subcarrier_counts), sharex=True, sharey="row", squeeze=False)
for k, (top, bottom) in zip(subcarrier_counts, grid.T, strict=True):
    at_k = summary[summary["n_subcarriers"] == k]
    curves.draw_rates(top, at_k[at_k["solver"] == "annealing"], "n_users", "solver", "scheme")
    top.set_title(f"Annealing, K = {k}")

    strip = bottom.axhspan(-claims.SIMILAR, claims.SIMILAR, color="#EAEAEA", zorder=0)
    bottom.axhline(0, color=style.GREY, linewidth=0.8)
    for scheme, look in looks.items():
        change = changes[(changes["n_subcarriers"] == k) & (changes["scheme"] == scheme)]
        points = change["n_users"], change["change_percent"], change["margin_percent"]
        pink = style.colour_of("tabu")
        bottom.errorbar(*points, color=pink, capsize=2, label=f"tabu, {scheme}", **look)
    bottom.set(xlabel=style.axis_label("n_users"), ylabel="Change in the rate (%)")
    bottom.set_title(f"Tabu search against annealing, K = {k}")
    bottom.grid(True)
for index, axes in enumerate(grid.flat):
    axes.set_title(f"({chr(ord('a') + index)}) {axes.get_title()}")
    axes.label_outer()
grid[0, 0].set_ylim(0, None)
strip.set_label(f"within {claims.SIMILAR}%, our “similar”")
marks = [*grid[0, 0].lines, *grid[1, 0].containers, strip]
figure.legend(handles=marks, loc="outside upper center", ncols=3)
book.figure(
    figure,
    alt="Annealing's rate against the number of users, for each K and scheme, and below it tabu "
    "search's difference from that rate, in per cent.",
)
say(
    f"**Annealing's rate, and how far tabu search is from it,** with four LEDs at {power_dbm:g} "
    f"dBm. {describe_curves(realizations, chosen)} The two searches' curves would hide each "
    "other, so the lower panels show their difference, with paired 95% intervals. The grey strip "
    "marks a difference of 5%. A point is an exception only if its 99% interval is all outside it."
)

# %%
book.table(summary)

# %% [markdown]
# ## The paper and our result
#
# Agreement does not prove that either search is near the optimum:
# [optimality](studies/optimality.ipynb)
# measures that.
# These verdicts are for this run alone, and each ± is half a 99% interval. The notebook
# [readings](studies/readings.ipynb) judges each claim under the other readings of the paper too.

# %%
say_verdicts(claims.solvers_agree(table))
