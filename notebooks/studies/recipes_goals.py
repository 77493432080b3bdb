# %% [markdown]
# # Recipes for other goals
#
# The paper maximises the lowest rate. These [recipes](recipes.ipynb) ask for something else, in the
# paper's room with 20 users. Each needs only the first three code cells.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import in_percent, in_words

book = Notebook("recipes_goals")

# %% tags=["parameters"]
power_dbm = 35
evaluations = 5_000  # for the searches with an objective of ours
realizations = 30
seed = 0

# %%
scenario = nv.Scenario(power_dbm=power_dbm)
drops = {"n_users": 20, "realizations": realizations, "seed": seed, **book.compute}

# %% [markdown]
# ## 6. With unequal demands, what does NOMA gain over OFDMA?
#
# Five users want three times the rate of the others, so we maximise the lowest rate ÷ weight. Both
# sides get their proved optimum, lest we compare two searches. A pair also saves a subcarrier, of
# which an LED has few. Time sharing lifts that limit, and so shows what superposition itself gains.
# Both sides keep the paper's wide field of view. With `noma_interference="physical"`, the proof
# takes far longer for a few drops.

# %%
demands = np.array([3] * 5 + [1] * 15)


def with_demands(network, seed, access):
    pairing, cluster_size = ("d-nlupa", 2) if access == "NOMA" else ("none", 1)
    fixed = nv.solve(network, solver="optimal", pairing=pairing, weights=demands)
    shared = nv.time_share(network, cluster_size=cluster_size, weights=demands)
    fixed_bps = np.min(fixed.rates_bps / demands)
    shared_bps = np.min(shared.rates_bps / demands)
    assert fixed_bps <= shared_bps * 1.00001  # a fixed allocation is one way to share the time
    return {"fixed_bps": fixed_bps, "shared_bps": shared_bps}


table = nv.sweep(scenario, {"access": ["OFDMA", "NOMA"]}, experiment=with_demands, **drops)
fixed = nv.compare(table, "access", against="OFDMA", of="fixed_bps").iloc[0]
shared = nv.compare(table, "access", against="OFDMA", of="shared_bps").iloc[0]
say(
    f"At {power_dbm:g} dBm and under Eq. (4) as printed, NOMA {in_words(fixed)} with one fixed "
    f"allocation. If both sides share time, the change is {in_percent(shared, 1)}."
)

# %% [markdown]
# ## 7. How much of the sum rate does a floor cost?
#
# `nv.time_share` proves the highest sum rate at which every user has at least a *floor*, and
# refuses a floor that cannot be met. So that every drop counts at every point, our floors are
# shares of the highest one that the drop allows, which is its time-shared max-min rate.


# %%
def under_a_floor(network, seed, floor_percent):
    floor_bps = nv.time_share(network).min_rate_bps * floor_percent / 100
    schedule = nv.time_share(network, objective="sum", min_rates_bps=floor_bps)
    assert schedule.min_rate_bps >= floor_bps * 0.99999
    return {"floor_bps": floor_bps, "sum_rate_bps": schedule.sum_rate_bps}


over = {"floor_percent": [0, 20, 40, 60, 80, 90, 100]}
table = nv.sweep(scenario, over, experiment=under_a_floor, **drops)
book.data(nv.summarize(table, of="sum_rate_bps"), "_floor")
figure = nv.plot_sweep(table, "floor_percent", of="sum_rate_bps")
figure.axes[0].set_xlabel("Floor (% of the highest possible)")
book.figure(figure, "_floor", alt="The highest sum rate against the floor under every user's rate.")
highest = nv.compare(table, "floor_percent", against=0, of="sum_rate_bps").iloc[-1]
say(
    f"At {power_dbm:g} dBm the highest floor averages "
    f"{table.groupby('floor_percent')['floor_bps'].mean()[100] / 1e6:.2f} Mbit/s. "
    f"Against having no floor, the sum rate then {in_words(highest)}."
)

# %% [markdown]
# ## 8. How do I maximise a function of my own?
#
# Annealing takes any function of the users' rates, such as their sum or *proportional fairness*,
# $\sum_n \log R_n$. Only the subcarriers follow it, since the bisection still gives both users of a
# pair one rate. So this is no optimum, and demands and floors need the two recipes above.

# %%
objectives = {
    "Eq. (27)": None,
    "Sum rate": lambda rates_mbps: rates_mbps.sum(),
    "Proportional fairness": lambda rates_mbps: np.log(rates_mbps + 1e-6).sum(),
}
searches = {name: nv.Annealing.within(evaluations, objective=f) for name, f in objectives.items()}
# With an objective in plain Python, threads only wait for one another.
table = nv.sweep(scenario, {"solver": searches}, n_jobs=1, **drops)
means = table.groupby("solver", sort=False)[["min_rate_bps", "sum_rate_bps", "outage"]].mean()
book.table(means.reset_index(), "_objectives")
starved = means.loc["Sum rate", "outage"]
say(f"Maximising the sum rate leaves some user with nothing in {starved:.0%} of the drops.")

# %% [markdown]
# ## 9. How much of the rate is secret from an eavesdropper?
#
# A user's *secrecy rate* is its rate less the rate at which an eavesdropper could decode its
# message, or zero if that is negative. Our eavesdropper has a user's receiver and stands anywhere.
# It hears the other LEDs as noise but, to be cautious, has cancelled the user's partner. Both rates
# are by Eq. (3), which is a lower bound, so this is an estimate and no guarantee of secrecy.


# %%
def overheard_bps(solution, spot_m):
    link = solution.network.scenario
    users = solution.to_frame()
    snr = nv.Network.from_positions(link, spot_m).snr  # (LEDs, 1)
    heard = snr * (solution.allocation >= 0)  # (LEDs, subcarriers)
    sinr = heard / (heard.sum(axis=0) - heard + 1)
    of_message = users[["share"]].to_numpy() * sinr[users["led"]] * (solution.sinr > 0)
    return link.subcarrier_bandwidth_hz * np.log2(1 + link.capacity_factor * of_message).sum(axis=1)


def secrecy(network, seed):
    solution = nv.solve(network, seed=seed)
    strong = solution.pairs[0, 1]  # in its place, the eavesdropper must get just what it gets
    in_its_place_bps = overheard_bps(solution, network.users_m[[strong]])
    assert np.isclose(in_its_place_bps[strong], solution.rates_bps[strong])
    spot_m = nv.drop_users(network.scenario, 1, (*seed, 1))
    secret_bps = np.maximum(solution.rates_bps - overheard_bps(solution, spot_m), 0)
    sums_bps = [solution.sum_rate_bps, secret_bps.sum()]
    return pd.DataFrame({"part": ["Whole rate", "Secrecy rate"], "sum_rate_bps": sums_bps})


table = nv.sweep(scenario, {"semi_angle_deg": [20, 30, 40, 50, 60]}, experiment=secrecy, **drops)
figure = nv.plot_sweep(table, "semi_angle_deg", of="sum_rate_bps")
book.figure(figure, "_secrecy", alt="The sum rate and its secret part against the beams' width.")
