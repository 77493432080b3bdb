# %% [markdown]
# # Fig. 9: the LEDs' power
#
# **When are more subcarriers worth having?** A subcarrier gets the optical power
# $P_{o,k} = \iota\sqrt{P_e}/(K-2)$ against noise $\sigma_k^2 = Z_o B_L/K$, so in Eqs. (3) and (4)
#
# $$\text{SNR} = \frac{h^2\kappa^2 P_e}{Z_o B_L}\,\frac{K}{(K-2)^2}.$$
#
# Doubling $K$ more than halves the SNR, which matters while noise is the limit. It also gives finer
# pieces to share out and to keep apart, which matters once interference is.
#
# $P_e$ is an LED's electrical power, $\iota$ its ratio of optical power to $\sqrt{P_e}$, $h$ the
# gain, $\kappa$ the responsivity, $Z_o$ the noise density and $B_L$ the bandwidth.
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

book = Notebook("fig09_power")

# %% tags=["parameters"]
powers_dbm = [30, 35, 40, 45, 50, 55]
n_users = 20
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
    receiver_height_m=receiver_height_m,
    noma_interference=noma_interference,
)
table = nv.sweep(
    chosen.room(scenario),
    {
        "power_dbm": powers_dbm,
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
    curves.rate_curves(summary, "power_dbm"),
    alt="The max-min rate against each LED's power, with a curve for each K and scheme.",
)
say(
    f"**The max-min rate against each LED's power,** with four LEDs and {n_users} users. "
    f"{describe_curves(realizations, chosen)} Look for the power at which a curve for "
    "K = 32 crosses the same scheme's curve for K = 16."
)

# %%
book.table(summary)

# %% [markdown]
# ## The paper and our result
#
# Where the curves cross also depends on the solver, as the
# [audit](studies/audit.ipynb) shows for our
# default reading. Under
# [time sharing](studies/time_sharing.ipynb), and that reading, they do not cross up
# to 55 dBm.
# These verdicts are for this run alone, and each ± is half a 99% interval. The notebook
# [readings](studies/readings.ipynb) judges each claim under the other readings of the paper too.

# %%
say_verdicts(claims.power(table))
