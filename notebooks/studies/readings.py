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
# # Readings: does the paper reproduce, whatever it meant?
#
# The paper leaves some choices open, such as how high the receivers are. A *reading* of the paper
# makes each of those choices, and a verdict should not rest on our guess at them. So we judge each
# claim under many readings. We try every combination of four of the choices, and then change each
# of the others alone.
#
# A claim is *reproduced* if every one of these readings supports it. If only some do, we say under
# which condition.
# [The manual](../../docs/findings.md#the-readings) lists the choices and the rules.
# The solving takes up to an hour, so `make readings` does it, and this notebook reads its tables.

# %%
import pandas as pd

from nomavlc.notebook import RESULTS, Notebook, in_a_cell, say, say_table, write_table
from nomavlc.replication import pages, readings, robustness, verdicts

book = Notebook("readings")

# %% tags=["parameters"]
readings_file = None  # from `nomavlc readings --out DIR`; otherwise ours
sizes_file = None

# %% [markdown]
# ## The verdicts
#
# [The report](../../docs/report.md#the-verdicts) gives the size of each effect. A reading is
# counted
# only if it can affect the claim. There are $L$ LEDs, $N$ users and $K$ subcarriers, and a *drop*
# is one random placing of the users. *Imposing NOMA* moves users to other LEDs until all are in
# pairs.

# %%
table = readings.completed(pd.read_csv(readings_file or RESULTS / "readings.csv"))
overall = readings.overall_verdicts(table)
write_table(overall, book.path("data", "").with_name("verdicts.csv"))
sentences = pages.verdicts_in_words(overall)
say_table(sentences.columns, sentences.to_numpy())

# %% [markdown]
# ## Each claim under each reading

# %%
book.figure(robustness.robustness_figure(table, overall))
results = readings.own_results(table)
n_undecided = (results["verdict"] == verdicts.INCONCLUSIVE).sum()
say(
    "**A column is a reading, and (b) says how it differs from ours.** A place in (a) is empty if "
    "the claim was not judged again, so each result appears once. Look for rows whose "
    f"black marks follow a row of (b). Each result rests on {verdicts.span(results['drops'], 0)} "
    f"drops a point, and {n_undecided} of the {len(results)} are undecided."
)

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
say(pages.best_fit(table))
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
