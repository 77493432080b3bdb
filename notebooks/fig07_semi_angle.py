# %% [markdown]
# # Fig. 7: the LEDs' semi-angle
#
# **Do wider beams help or hurt?** In Eq. (1) the gain is proportional to $(m+1)\cos^m\varphi$, with
#
# $$m = -1/\log_2 \cos\phi_{1/2}.$$
#
# A narrow beam gives more light below its LED and less interference in the next cell, but very
# little to a user who is bound to a distant LED. The paper's text does not list its angles, so the
# range below is our choice.
#
# $\phi_{1/2}$ is the angle at which the intensity halves, and $\varphi$ is the user's angle from
# the LED's axis.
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
from nomavlc.plots import curves
from nomavlc.replication import claims, readings

book = Notebook("fig07_semi_angle")

# %% tags=["parameters"]
semi_angles_deg = [30, 40, 50, 60, 70, 80]
n_users = 20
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
table = nv.sweep(
    chosen.room(scenario),
    {
        "semi_angle_deg": semi_angles_deg,
        "n_subcarriers": subcarrier_counts,
        "scheme": ["not-imposed", "imposed"],
    },
    n_users=n_users,
    binding=chosen.binding,
    solver=chosen.annealing(evaluations),
    realizations=realizations,
    seed=seed,
    **book.compute,
)
summary = nv.summarize(table).drop(columns="measure")

# %% [markdown]
# ## Result

# %%
book.figure(
    curves.rate_curves(summary, "semi_angle_deg"),
    alt="The max-min rate against the LEDs' semi-angle, with a curve for each K and scheme.",
)
say(
    f"**The max-min rate against the LEDs' semi-angle,** with four LEDs and {n_users} users at "
    f"{power_dbm:g} dBm. {describe_curves(realizations, chosen)} A wider beam sends less light "
    "to the LED's own users. Their signal falls faster than the interference, so the curves fall."
)

# %%
book.table(summary)

# %% [markdown]
# ## The paper and our result
#
# Whether a fall is slight depends on the range, which is ours.
# These verdicts are for this run alone, and each ± is half a 99% interval. The notebook
# [readings](studies/readings.ipynb) judges each claim under the other readings of the paper too.

# %%
say_verdicts(claims.angle(table, "semi_angle_deg"))
