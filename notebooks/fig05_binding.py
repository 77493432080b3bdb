# %% [markdown]
# # Fig. 5: how long the binding takes
#
# **How many iterations make every LED's count even?** The imposed scheme starts from each user's
# strongest LED and then moves random users (Algorithm 2), to
#
# $$\text{minimise } \sum_j \frac{f_2(u_j)}{f_3(u_j)} \quad (14)
# \qquad \text{subject to } \sum_i \big(f_1(l_i) \bmod 2\big) = 0. \quad (15)$$
#
# We stop at the first even binding. With four LEDs and an even number of users, about one drop in
# eight is even from the start, since three of the four counts are free to be odd or even.
#
# $f_1(l_i)$ counts the users of LED $l_i$. $f_2(u_j)$ is user $u_j$'s distance from its LED, and
# $f_3(u_j)$ from the farthest one. A *drop* is one random placing of the $N$ users, and the
# *imposed* scheme puts every user in a pair. [The method](method.ipynb) derives all of this step by
# step.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_verdicts
from nomavlc.plots import style
from nomavlc.replication import claims

book = Notebook("fig05_binding")

# %% tags=["parameters"]
user_counts = [10, 20, 30, 40]
n_leds = 4
realizations = 100
verdict_factor = 20  # the paper's counts are tested on this many times as many drops
seed = 0

# %% [markdown]
# ## Sweep
#
# Only the binding matters here, so the search that follows it gets a single evaluation.

# %%
scenario = nv.Scenario(n_leds=n_leds)
options = {
    "scheme": "imposed",
    "solver": nv.Annealing(evaluations=1),
    "extra": ["binding_iterations", "binding_fell_back", "budget_too_small"],
    "seed": seed,
    "n_jobs": 1,  # with no search to speak of, threads would only take turns
    **book.compute,
}
table = nv.sweep(scenario, {"n_users": user_counts}, realizations=realizations, **options)
iterations = table.groupby("n_users", sort=False)["binding_iterations"]

# %% [markdown]
# ## Result

# %%
figure = style.new_figure(style.PAGE_IN, 2.7)
left, right = figure.subplots(1, 2)
left.boxplot(
    [counts for _, counts in iterations],
    tick_labels=user_counts,
    medianprops={"color": "black", "linewidth": 1.5},
    flierprops={"marker": "+", "markeredgecolor": "black"},
)
left.set(title="(a) By number of users", xlabel=style.axis_label("n_users"), ylabel="Iterations")
histogram = np.bincount(iterations.get_group(user_counts[0]))
right.bar(np.arange(len(histogram)), histogram, color=style.GREY)
right.set(
    title=f"(b) N = {user_counts[0]}", xlabel="Iterations", ylabel=f"Drops (of {realizations})"
)
right.locator_params(integer=True)
book.figure(
    figure,
    alt="Box plots of the binding's iterations for each number of users, and a histogram of them "
    "for one number of users.",
)
say(
    f"**The iterations of Algorithm 2,** over {realizations} drops under {n_leds} LEDs. In (a) the "
    "thick line is the median, a box spans the quartiles, and the whiskers reach the last drop "
    "within 1.5 box heights. Most drops need only a few iterations, however many users there are."
)

# %%
book.data(table[["n_users", "realization", "binding_iterations", "binding_fell_back"]])
drops = pd.crosstab(table["binding_iterations"], table["n_users"].map("drops of {} users".format))
book.table(drops.rename_axis(columns=None).reset_index(), "_counts")

# %% [markdown]
# ## The paper and our result
#
# The paper's counts come from 100 drops, so the test allows for their sampling error and for ours.
# These verdicts are for this run alone, and each ± is half a 99% interval. The notebook
# [readings](studies/readings.ipynb) judges each claim under the other readings of the paper too.

# %%
ten_users = nv.sweep(scenario, n_users=10, realizations=verdict_factor * realizations, **options)
say_verdicts(claims.binding(table, ten_users))
