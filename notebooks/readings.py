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
# # Readings: which claims hold, whatever the paper meant?
#
# The paper leaves choices open, and a verdict must not rest on our guess at them. So we judge each
# claim under every plausible *reading*: 32 that cross five choices, and five more that change one
# further choice each. [The choices and the rules](../docs/findings.md#the-readings) are in the
# manual, and [the method](method.ipynb) defines the terms.
#
# | Overall verdict | When |
# |:--|:--|
# | holds | No reading contradicts the claim, and some support it |
# | fails | None supports it, and some contradict it |
# | depends | Some support it and some contradict it |
# | cannot be judged | The paper's text lacks what is needed |
#
# The solving takes minutes, so `make readings` does it, and this notebook reads its tables.

# %%
import pandas as pd

from nomavlc_core.report import pages, readings, robustness, verdicts
from nomavlc_core.report.notebook import RESULTS, Notebook, say, say_table, write_table

book = Notebook("readings")

# %% tags=["parameters"]
readings_file = None  # from `nomavlc readings --out DIR`; otherwise ours
sizes_file = None

# %%
table = pd.read_csv(readings_file or RESULTS / "readings.csv")
overall = readings.overall_verdicts(table)
write_table(overall, book.path("data", "").with_name("verdicts.csv"))
book.figure(robustness.robustness_figure(table, overall))

# %% [markdown]
# ## How large is each effect?
#
# Each effect is taken at the comparison that is least kind to the claim, and is in per cent.

# %%
rows = []
for claim in overall.itertuples():
    own = table[table["claim"] == claim.claim]
    first = own.iloc[0]
    ours = f"{first['effect']:z.1f} ({first['ci_low']:z.1f} to {first['ci_high']:z.1f})"
    what = readings.effect_in_words(claim.claim)
    rows.append(
        (
            f"Fig. {claim.figure}: {claim.claim}",
            what,
            ours,
            verdicts.span(own["effect"], 1),
            f"**{claim.verdict}**",
        )
    )
say_table(
    ["The paper says", "Effect", "Our default (95% interval)", "All readings", "Verdict"], rows
)

# %%
for claim in overall[overall["verdict"] == verdicts.UNJUDGED].itertuples():
    say(
        f"**{claim.claim}.** The widest range round the default angle with a fall under 20% is, "
        f"by the number of readings: {claim.holds_over}."
    )

# %% [markdown]
# ## Which readings fit the paper best?
#
# A good fit is a hint at what the authors did, and no more. It does not change our defaults.

# %%
fit = readings.fit(table)
book.table(fit, "_fit")
say(pages.best_fit(table))

# %% [markdown]
# ## What we say of the method, across the readings
#
# With four LEDs, K = 16, and 20 users at 35 dBm unless stated; in per cent, over the 32 crossed
# readings. The last column splits them by the choice that matters most.

# %%
sizes = readings.size_ranges(pd.read_csv(sizes_file or RESULTS / "readings_sizes.csv"))
say_table(sizes.columns, sizes.to_numpy())
