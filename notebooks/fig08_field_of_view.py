# %% [markdown]
# # Fig. 8: the receivers' field of view
#
# **Should a receiver see more of the ceiling, or less?** The field of view $\Psi_{1/2}$ enters Eq.
# (1) twice. The concentrator's gain is
#
# $$\chi^2 / \sin^2\Psi_{1/2},$$
#
# and light from beyond $\Psi_{1/2}$, signal and interference alike, is cut off. The paper's text
# does not list its angles, so the range below is our choice.
#
# $\chi$ is the concentrator's refractive index.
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

book = Notebook("fig08_field_of_view")

# %% tags=["parameters"]
fovs_deg = [45, 55, 65, 75, 85]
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
        "fov_deg": fovs_deg,
        "n_subcarriers": subcarrier_counts,
        "scheme": ["not-imposed", "imposed"],
    },
    n_users=n_users,
    extra=["binding_fell_back"],
    binding=chosen.binding,
    solver=chosen.annealing(evaluations),
    realizations=realizations,
    seed=seed,
    **book.compute,
)
summary = nv.summarize(table).drop(columns="measure")
imposed = table[table["scheme"] == "imposed"]
fell_back = imposed.groupby(["fov_deg", "realization"])["binding_fell_back"].any()
print(
    f"In {fell_back.sum()} of {len(fell_back)} rooms, Algorithm 2 ran out of iterations and the "
    "optimal even binding stood in."
)

# %% [markdown]
# ## Result

# %%
book.figure(
    curves.rate_curves(summary, "fov_deg"),
    alt="The max-min rate against the field of view, with a curve for each K and scheme.",
)
say(
    f"**The max-min rate against the receivers' field of view,** with four LEDs and {n_users} "
    f"users at {power_dbm:g} dBm. {describe_curves(realizations, chosen)} A wider view has a "
    "weaker concentrator, so the curves fall. Until it takes in every LED, it also lets in more "
    "interference."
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
say_verdicts(claims.angle(table, "fov_deg"))
