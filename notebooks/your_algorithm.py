# %% [markdown]
# # Your algorithm
#
# **Is your way of allocating subcarriers better than simulated annealing, on the same budget?**
# This notebook answers that for a small genetic algorithm, and ends with a figure and a table for a
# paper. Its budget is far smaller than the 100,000 evaluations behind our figures. To try your own
# search, replace the body of the function `genetic` and run the cells again.
#
# The comparison is fair in four ways. Both searches see the same *drops* (random placings of the
# users), maximise the same score, and may compute that score equally often, and annealing cools at
# a pace that fits this budget. [Your own experiment](../docs/experiments.md) has the details.

# %%
# Forget the variables of any earlier run.
# %reset -sf

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import nomavlc as nv
from nomavlc.notebook import Notebook, say, show

book = Notebook("your_algorithm")

# %% tags=["parameters"]
powers_dbm = [30, 35, 40, 45, 50]
n_users = 20
evaluations = 4_000  # how many allocations each search may score in a drop
realizations = 30
users_file = None  # your room, for the last part; otherwise our example office
leds_file = None
room_length_m = 5.0  # of that room
room_width_m = 5.0
room_height_m = 3.0
seed = 0

# %% [markdown]
# ## Write the search
#
# A solver is a function `f(network, pairs, rng)`. Each row of `pairs` holds an LED, its strong
# user, and its weak user or −1. The solver returns the matrix $X$ of Eq. (16), which holds for each
# LED and data subcarrier a row number of `pairs`, or −1 to leave the subcarrier idle. The library
# checks it, splits each pair's power by bisection, and computes the rates of Eqs. (3) and (4).
#
# Our genetic algorithm keeps a population of such matrices. A child takes each subcarrier from one
# of two parents, and then has about one entry drawn afresh. The best of the parents and children
# survive. These are textbook choices, which we have not tuned, so the result is about this genetic
# algorithm and not about all of them.
#
# `genetic` takes a fourth argument, `make_score`, which we fill in below to try two scores. Your
# own search should use that score too, and call it at most `evaluations` times.

# %%
POPULATION_SIZE = 40


def random_allocations(network, pairs, rng, count):
    """Allocations in which each LED gives each subcarrier to one of its pairs, or to none."""
    shape = (count, network.scenario.n_data_subcarriers)
    rows = []
    for led in range(network.n_leds):
        own_pairs = np.flatnonzero(pairs[:, 0] == led)
        rows.append(rng.choice([*own_pairs, -1], shape))
    return np.stack(rows, axis=1)


def breed(network, pairs, rng, population, count):
    """Children of a population that is sorted with its best member first."""
    _, n_leds, n_subcarriers = population.shape
    # Each parent is the better of two members drawn at random.
    contestants = rng.integers(len(population), size=(2, count, 2))
    mothers, fathers = population[contestants.min(axis=2)]
    # A subcarrier is inherited whole, because the LEDs that use it interfere with one another.
    from_mother = rng.random((count, 1, n_subcarriers)) < 0.5
    children = np.where(from_mother, mothers, fathers)
    mutates = rng.random(children.shape) < 1 / (n_leds * n_subcarriers)
    return np.where(mutates, random_allocations(network, pairs, rng, count), children)


def genetic(network, pairs, rng, make_score):
    score = make_score(network, pairs)
    population = random_allocations(network, pairs, rng, min(POPULATION_SIZE, evaluations))
    scores = np.array([score(member) for member in population])
    for spent in range(len(population), evaluations, POPULATION_SIZE):
        survivors = np.argsort(-scores, kind="stable")[:POPULATION_SIZE]
        count = min(POPULATION_SIZE, evaluations - spent)
        children = breed(network, pairs, rng, population[survivors], count)
        child_scores = [score(child) for child in children]
        population = np.concatenate([children, population[survivors]])
        scores = np.concatenate([child_scores, scores[survivors]])
    return population[scores.argmax()]


# %% [markdown]
# ## Give both the same score and the same budget
#
# Annealing maximises Eq. (27), which is the lowest user's rate less two penalties. One is for users
# who get nothing. The other is for a spread of the rates, (highest − lowest) / highest, above a
# limit $C$ for which the paper gives no value. Ours is 0.5. The spread never exceeds 1, so $C = 1$
# turns that penalty off. We try both, each time for both searches.
#
# The scores are rounded to whole bit/s, so that a processor's rounding errors cannot break a tie.


# %%
def equation_27(network, pairs):
    penalised_bps = nv.scorer(network, pairs, penalised=True)
    return lambda allocation: round(penalised_bps(allocation))


def equation_27_with_c_of_1(network, pairs):
    """A score that ranks allocations as Eq. (27) does without its spread penalty."""
    min_rate_bps = nv.scorer(network, pairs)
    penalised_bps = nv.scorer(network, pairs, penalised=True)

    def score(allocation):
        rate_bps = min_rate_bps(allocation)
        if rate_bps > 0:
            return round(rate_bps)
        return round(penalised_bps(allocation))  # the fewer users get nothing, the higher

    return score


moves = evaluations - 1  # annealing also scores the allocation that it starts from
solvers = {
    "genetic": partial(genetic, make_score=equation_27),
    "annealing": nv.Annealing.within(moves),
    "annealing, unfitted": nv.Annealing(moves),
    "genetic, C = 1": partial(genetic, make_score=equation_27_with_c_of_1),
    "annealing, C = 1": nv.Annealing.within(moves, spread_limit=1),
    "best for these pairs": "exact",
    "optimum": "optimal",
}

# %% [markdown]
# An equal budget is easy to get wrong, so we count the evaluations on one drop.

# %%
scored = []


def counted_equation_27(network, pairs):
    score = equation_27(network, pairs)

    def counted_score(allocation):
        scored.append(allocation)
        return score(allocation)

    return counted_score


scenario = nv.Scenario()
network = nv.Network.from_positions(scenario, nv.drop_users(scenario, n_users, seed))
nv.solve(network, solver=partial(genetic, make_score=counted_equation_27))
trace = nv.solve(network, solver=solvers["annealing"], trace=True).trace
say(f"The genetic algorithm scored {len(scored):,} allocations, and annealing {len(trace):,}.")

# %% [markdown]
# ## Compare them on the same drops
#
# Both searches get the same users, binding and pairs, so only the allocation differs. There are two
# proved yardsticks: the best allocation for those pairs, and the *optimum* of the whole problem,
# which also chooses the binding and the pairs.
#
# The paper's cooling takes far more evaluations than we allow here, so a run that keeps it stops
# while it is still hot, and accepts many worse moves. We make that mistake on purpose, and call it
# *unfitted*. `Annealing.within` cools faster, so as to finish in time.
#
# `nv.compare` takes differences drop by drop. It gives the change in the mean rate, and a margin
# that is half the width of the change's 95% interval.

# %%
table = nv.sweep(
    scenario,
    {"power_dbm": powers_dbm, "solver": solvers},
    n_users=n_users,
    realizations=realizations,
    seed=seed,
    extra=["budget_too_small"],  # a column in place of the warning about the unfitted cooling
    **book.compute,
)
summary = nv.summarize(table).drop(columns="measure")
book.data(summary)


def paired_change(solver, against):
    changes = nv.compare(table, "solver", against=against)
    return changes[changes["solver"] == solver].drop(columns="solver").set_index("power_dbm")


leads = {
    "Fitted cooling": paired_change("genetic", against="annealing"),
    "Unfitted cooling": paired_change("genetic", against="annealing, unfitted"),
    "Fitted, $C = 1$ for both": paired_change("genetic, C = 1", against="annealing, C = 1"),
}
book.data(pd.concat(leads, names=["comparison"]).reset_index(), "_changes")

# %%
curve_styles = {
    "optimum": {"color": "black", "marker": "*", "linestyle": ":"},
    "best for these pairs": {"color": "#56B4E9", "marker": "^", "linestyle": ":"},
    "annealing": {"color": "#009E73", "marker": "o", "linestyle": "-"},
    "genetic": {"color": "#A6761D", "marker": "s", "linestyle": "--"},
}
lead_styles = [
    {"color": "#882255", "marker": "D"},
    {"color": "#888888", "marker": "v"},
    {"color": "#01665E", "marker": "^"},
]
shifts_db = [-0.3, 0, 0.3]  # so that the bars do not hide one another

figure = Figure(figsize=(7.16, 2.9), layout="constrained")
left, right = figure.subplots(1, 2)
for solver, style in curve_styles.items():
    curve = summary[summary["solver"] == solver].set_index("power_dbm").sort_index()
    mbps = curve[["mean_bps", "ci_low_bps", "ci_high_bps"]] / 1e6
    left.plot(mbps["mean_bps"], label=solver.capitalize(), markersize=4, **style)
    band = mbps["ci_low_bps"], mbps["ci_high_bps"]
    left.fill_between(mbps.index, *band, color=style["color"], alpha=0.15, linewidth=0)
left.set(title="(a) Rates", ylabel="Max-min user rate (Mbit/s)", ylim=(0, None))

for label, style, shift_db in zip(leads, lead_styles, shifts_db, strict=True):
    lead = leads[label].sort_index()
    bars = lead.index + shift_db, lead["change_percent"], lead["margin_percent"]
    right.errorbar(*bars, label=label, markersize=4, capsize=2, **style)
right.margins(y=0.25)  # room for the legend
right.axhline(0, color="black", linewidth=0.6)
right.set(title="(b) Paired differences", ylabel="Genetic over annealing (%)")

for axes in (left, right):
    axes.set(xlabel="LED power (dBm)", xticks=powers_dbm)
    axes.legend()
book.figure(
    figure,
    alt="The rates of two yardsticks, annealing and the genetic algorithm against the power, and "
    "what the genetic algorithm gains over annealing.",
)

setting = (
    f"There are {scenario.n_leds} LEDs, {n_users} users and {scenario.n_subcarriers} subcarriers, "
    f"under the not-imposed scheme. Each search has {evaluations:,} evaluations of Eq. (27), with "
    f"$C = {solvers['annealing'].spread_limit}$ unless stated. Means are over {realizations} drops."
)
say(
    f"**A genetic algorithm against annealing.** {setting} The bands in (a) are 95% intervals of "
    "the means. The bars in (b) are paired 95% intervals, set slightly apart, and above zero the "
    "genetic algorithm is ahead."
)

# %% [markdown]
# ## The verdict
#
# A difference that is smaller than its margin has not been shown. One such interval in twenty
# misses the truth, so we only say that a search *seems* ahead until the difference is one and a
# half times its margin. Raise `realizations` to settle such a case.


# %%
def span(percentages):
    low, high = f"{percentages.min():.1f}", f"{percentages.max():.1f}"
    if low == high:
        return f"{low}%"
    return f"{low} to {high}%"


def verdict(lead):
    change, margin = lead["change_percent"], lead["margin_percent"]
    outcomes = np.select(
        [change > 1.5 * margin, change < -1.5 * margin, change > margin, change < -margin],
        ["is **ahead**", "is **behind**", "seems ahead", "seems behind"],
        "cannot be told from annealing",
    )
    clauses = []
    for outcome, rows in lead.groupby(outcomes):
        points = [
            f"{row.Index:g} dBm ({row.change_percent:+.1f} ± {row.margin_percent:.1f}%)"
            for row in rows.itertuples()
        ]
        clauses.append(f"{outcome} at {', '.join(points)}")
    return "the genetic algorithm " + "; it ".join(clauses)


fitted, unfitted, without_spread = leads.values()


def share(solver, of):
    return span(100 + paired_change(solver, against=of)["change_percent"])


say(
    f"- In the fair comparison, {verdict(fitted)}.\n"
    f"- Against the unfitted cooling, we would have reported that {verdict(unfitted)}.\n"
    f"- With $C = 1$ for both, {verdict(without_spread)}.\n"
    f"- The genetic algorithm reaches **{share('genetic', 'optimum')} of the optimum**, and "
    f"annealing {share('annealing', 'optimum')}. The best allocation for their pairs reaches "
    f"{share('best for these pairs', 'optimum')}."
)

# %% [markdown]
# ## The table for your paper
#
# This is also written to `data/your_algorithm.tex`. It needs `\usepackage{booktabs}`. In the
# caption, Eq. (27) is that of Maraqa et al., so add your citation.

# %%
mean_mbps = summary.pivot(index="power_dbm", columns="solver", values="mean_bps") / 1e6
columns = {}
for solver in ["genetic", "annealing", "optimum"]:
    columns["Max-min rate (Mbit/s)", solver.capitalize()] = mean_mbps[solver].map("{:.3f}".format)
of_optimum = 100 * mean_mbps["genetic"] / mean_mbps["optimum"]
columns["Genetic, share of", r"the optimum (\%)"] = of_optimum.map("{:.1f}".format)
for label, lead in zip(["Fitted", "Unfitted", "$C = 1$"], leads.values(), strict=True):
    cells = lead.apply(r"${0.change_percent:+.1f} \pm {0.margin_percent:.1f}$".format, axis=1)
    columns[r"Genetic over annealing (\%)", label] = cells
paper_table = pd.DataFrame(columns).rename(index="{:g}".format)
paper_table = paper_table.reset_index(names=[("Power", "(dBm)")])

caption = (
    f"A genetic algorithm against annealing. {setting} Annealing's cooling fits that budget, "
    r"except in the column Unfitted. Margins give paired 95\% intervals. "
    "Optimum is the highest max-min rate for any binding and pairs, which is proved."
)
latex = paper_table.to_latex(
    index=False,
    escape=False,  # the cells are LaTeX already, so a per cent sign needs its backslash
    column_format="r" * paper_table.shape[1],
    multicolumn_format="c",
    caption=caption,
    label="tab:genetic-annealing",
)
latex = latex.replace(r"\begin{tabular}", "\\centering\\footnotesize\n\\begin{tabular}")
book.path("data", ".tex").write_text(latex, encoding="utf-8")
print(latex)

# %% [markdown]
# ## Your pairing rule, in your room
#
# The [other steps](../docs/experiments.md#replace-one-step-of-the-method) can be yours too. A
# pairing rule is a function `f(network, led_of_user, rng)` that returns the rows of `pairs`. The
# paper's rule, D-NLUPA, pairs an LED's stronger half of the users with its weaker half. This one
# pairs the strongest user with the second, the third with the fourth, and so on.


# %%
def neighbours(network, led_of_user, rng):
    pairs = []
    for led in np.unique(led_of_user[led_of_user >= 0]):
        users = np.flatnonzero(led_of_user == led)
        ranked = list(users[np.argsort(-network.gains[led, users])])
        if len(ranked) % 2:
            ranked.append(-1)  # the weakest user stays alone
        for strong, weak in zip(ranked[::2], ranked[1::2], strict=True):
            pairs.append((led, strong, weak))
    return pairs


# %% [markdown]
# Set `leds_file` and `users_file` to [files of your own positions](../docs/files.md), or type them
# here in metres. Passing `users=` fixes the room, so the runs differ only in the search's random
# numbers.

# %%
leds_m = [(1.3, 1.1), (3.7, 1.3), (2.5, 3.9)]
users_m = [
    (0.8, 0.9, 0.75),
    (2.0, 0.9, 0.75),
    (3.1, 1.0, 0.75),
    (4.3, 0.8, 0.75),
    (4.7, 2.4, 1.0),
    (1.6, 4.1, 0.72),
    (1.7, 3.0, 0.72),
    (3.9, 4.4, 0.5),
    (0.2, 2.3, 1.6),
    (2.9, 4.8, 1.2),
]
if leds_file:
    leds_m = nv.read_positions(leds_file)
if users_file:
    users_m = nv.read_positions(users_file)

office = nv.Scenario(
    room_length_m=room_length_m,
    room_width_m=room_width_m,
    room_height_m=room_height_m,
    led_positions_m=leds_m,
)
runs = nv.sweep(
    office,
    {"pairing": {"yours": neighbours, "D-NLUPA": "d-nlupa"}, "solver": ["annealing", "exact"]},
    users=users_m,
    realizations=10,
    seed=seed,
    extra=["jain_index"],
)
results = nv.summarize(runs).drop(columns="measure")
results["jain_index"] = nv.summarize(runs, of="jain_index")["mean"]
book.data(results, "_pairing")
show(results)

best_mbps = results[results["solver"] == "exact"].set_index("pairing")["mean_bps"] / 1e6
say(
    f"With {len(users_m)} users under {office.n_leds} LEDs at {office.power_dbm:g} dBm, the best "
    f"allocation gives the lowest user **{best_mbps['yours']:.3f} Mbit/s** with your pairs and "
    f"**{best_mbps['D-NLUPA']:.3f} Mbit/s** with the paper's. That holds for this room alone; to "
    "judge the rule in general, leave out `users=` and use `nv.compare` as above. Jain's index in "
    "the table is 1 when all rates are equal."
)
