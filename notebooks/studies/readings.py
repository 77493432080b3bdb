# %% [markdown]
# # Readings: does the paper reproduce, whatever it meant?
#
# The paper leaves some choices open, such as how high the receivers are. A *reading* of the paper
# makes each of those choices, and a verdict should not rest on our guess at them. So we judge each
# claim under many readings. We try every combination of four of the choices, and then change each
# of the others alone.
#
# A claim is *reproduced* if every one of these readings supports it. If only some do, we say under
# which condition.
# [The manual](../../docs/model.md#the-readings) describes the choices.
# The solving is slow, so `make readings` does it, and this notebook reads its tables.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import pandas as pd

from nomavlc.notebook import RESULTS, Notebook, in_a_cell, say, say_table, write_table
from nomavlc.plots import style
from nomavlc.replication import readings, verdicts
from nomavlc.replication.choices import CHOICES, OURS

book = Notebook("readings")

# %% tags=["parameters"]
readings_file = None  # from `nomavlc readings --out DIR`; otherwise ours
sizes_file = None

# %%
table = readings.completed(pd.read_csv(readings_file or RESULTS / "readings.csv"))
overall = readings.overall_verdicts(table)
write_table(overall, book.path("data", "").with_name("verdicts.csv"))
n_always = (overall["verdict"] == verdicts.HOLDS).sum()
n_sometimes = (overall["verdict"] == verdicts.DEPENDS).sum()
n_unchecked = (overall["verdict"] == verdicts.UNJUDGED).sum()
say(
    f"## The answer\n\n**Of the paper's {len(overall)} claims, {n_always} are reproduced under "
    f"every reading, and {n_sometimes} under some readings only.** Another {n_unchecked} cannot be "
    f"checked from the paper's text. We tried {table['reading'].nunique()} readings."
)

# %%
results = readings.own_results(table)
names = list(results["reading"].unique())
columns = results["reading"].map(names.index)
lines = results["claim"].map(list(overall["claim"]).index)
marks = {
    verdicts.HOLDS: {"label": "the claim holds", "marker": "s", "color": "#999999", "ms": 5},
    verdicts.FAILS: {"label": "it fails", "marker": "X", "color": "k", "ms": 6, "mew": 0.3},
    verdicts.NO_EFFECT: {
        "label": "no effect (under 2%)",
        "marker": "o",
        "color": "k",
        "mfc": "none",
    },
    verdicts.INCONCLUSIVE: {
        "label": "inconclusive",
        "marker": "$?$",
        "color": "k",
        "ms": 5,
        "mew": 0.2,
    },
    verdicts.UNJUDGED: {"label": "cannot be checked", "marker": "_", "color": "#999999"},
}

figure = style.new_figure(style.PAGE_IN * 1.2, 6.4)
top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=[len(overall), len(CHOICES)])
for verdict, look in marks.items():
    has_it = results["verdict"] == verdict
    if has_it.any():
        top.plot(columns[has_it], lines[has_it], ls="", **look)
for index, name in enumerate(CHOICES):
    departing = columns[results[name] != OURS[name]].unique()
    bottom.plot(departing, [index] * len(departing), "o", color="black", markersize=3)

claims = overall["figure"].map(readings.place_of) + ": " + overall["claim"]
clauses = [choice.other_in_words for choice in CHOICES.values()]
for axes, labels in (top, claims), (bottom, clauses):
    axes.set_yticks(range(len(labels)), [text[0].upper() + text[1:] for text in labels], size=7)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(length=0)
    axes.grid(True)
    axes.spines[:].set_visible(False)
bottom.set_xticks(range(len(names)), names, rotation=90, size=6.5)
bottom.set(xlim=(-0.7, len(names) - 0.3), xlabel="Reading (R01 is our default)")
top.set_title("(a) The verdict under each reading")
bottom.set_title("(b) Where each reading departs from ours")
figure.legend(loc="outside upper right", ncols=len(marks), handletextpad=0)
book.figure(
    figure,
    alt="A grid of the verdict on each claim under each reading, above a grid of the choices in "
    "which each reading departs from ours.",
)
n_undecided = (results["verdict"] == verdicts.INCONCLUSIVE).sum()
say(
    "**A column is a reading, and (b) says how it differs from ours.** A place in (a) is empty if "
    "the claim was not judged again, so each result appears once. Look for rows whose "
    f"black marks follow a row of (b). Each result rests on {verdicts.span(results['drops'], 0)} "
    f"drops a point, and {n_undecided} of the {len(results)} are undecided."
)

# %% [markdown]
# ## The verdicts
#
# [The report](../../docs/report.md#the-verdicts) gives the size of each effect. A reading is
# counted only if it can affect the claim. There are $L$ LEDs, $N$ users and $K$ subcarriers, and a
# *drop* is one random placing of the users. *Imposing NOMA* moves users to other LEDs until all are
# in pairs.

# %%
rows = []
for claim in overall.itertuples():
    without_size = claim.sentence.partition(": ")[0]
    opening = "Reproduced if" if claim.depends_on else verdicts.IN_PLAIN_WORDS[claim.verdict]
    found = f"**{opening}**{without_size.removeprefix(opening)}."
    count = "" if claim.verdict == verdicts.UNJUDGED else f"{claim.supporting} of {claim.readings}"
    rows.append((readings.place_of(claim.figure), claim.claim, found, count))
say_table(["Where", "The paper says", "We find", "Readings that support it"], rows)

# %% [markdown]
# ## Under our default reading
#
# Each claim is judged on its whole figure. An exception is a point that clearly goes against it.
# Each ± is half a 99% interval.

# %%
rows = []
for result in table[table["reading"] == "R01"].itertuples():
    effect = verdicts.Estimate(result.effect, result.ci_low, result.ci_high)
    exceptions = [result.exceptions] if result.exceptions else []
    found = verdicts.finding(result.claim, result.verdict, result.measure, effect, exceptions)
    rows.append((readings.place_of(result.figure), result.claim, in_a_cell(found)))
say_table(["Where", "The paper says", "Under our default reading"], rows)

# %% [markdown]
# ## Which reading fits the paper best?
#
# A good fit is a hint at what the authors did, and no more, so it does not change our defaults.
# `make figures reading=closest` draws the paper's figures under the closest reading, and
# [the report](../../docs/report.md) shows them beside ours.

# %%
say(readings.best_fit(table))
fit = readings.fit(table)
book.data(fit, "_fit")
rows = []
for _, row in fit.head(5).iterrows():
    rows.append(
        (row["reading"], str(readings.reading_in(row)), str(row["holds"]), str(row["fails"]))
    )
say_table(["Name", "The five closest", "Claims reproduced", "Claims contradicted"], rows)

# %% [markdown]
# ## What we say of the method, across the readings
#
# Our own findings deserve the same care. These are for four LEDs and K = 16, with 20 users at
# 35 dBm unless stated. Annealing's *shortfall* is from the proved optimum for the paper's pairs. A
# pair is *undecodable* if its strong user could not in fact cancel the weak user's signal. The
# range is over the LEDs' layout and the receivers' height, and over C and Eq. (4) one at a time.

# %%
sizes = readings.size_ranges(pd.read_csv(sizes_file or RESULTS / "readings_sizes.csv"))
say_table(sizes.columns, sizes.to_numpy())

# %% [markdown]
# ## Limits
#
# - We can check only what the paper says in words. A curve of ours may differ from the paper's in
#   height, and still agree with every claim.
# - The readings do not cover every combination of the choices, and the authors may have made a
#   choice that we did not think of.
# - The numbers that we put on words such as "similar" are our own.
#
# ## Exercise
#
# Choose a claim that is reproduced under some readings only, and find from the picture which choice
# decides it. Then run its figure under both our default and the closest reading, as in
# `nomavlc run fig06 -p reading closest`. Can you see the difference in the curves?
