# %% [markdown]
# # Recipes for machine learning
#
# These [recipes](recipes.ipynb) make data for a model and score what it gives back, in the paper's
# room with 20 users. They train no model. Each needs only the first three code cells.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import tempfile
import time

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

import nomavlc as nv
from nomavlc.notebook import Notebook, say

book = Notebook("recipes_learning")

# %% tags=["parameters"]
power_dbm = 35
evaluations = 5_000  # the steps of the agent
realizations = 30
many_realizations = 200  # for the first data set
seed = 0

# %%
scenario = nv.Scenario(power_dbm=power_dbm)
drops = {"n_users": 20, "realizations": realizations, "seed": seed, **book.compute}

# %% [markdown]
# ## 10. How do I make a data set to train a neural network on?
#
# An `allocation` holds row numbers of `pairs`, which change from drop to drop, so it makes a poor
# label. These arrays go by the user instead. The allocations are optimal for the paper's pairs, and
# we sort the subcarriers, which are all alike. Different allocations can still tie, so judge a
# model by the rate that it earns, and not by the labels that it matches.


# %%
def sample(drop_seed):
    network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 20, drop_seed))
    solution = nv.solve(network, solver="exact", seed=drop_seed)
    users = solution.to_frame()
    is_served = solution.sinr > 0  # (users, subcarriers)
    return {
        "gains": network.gains,  # (LEDs, users), the input
        "led_of_user": solution.led_of_user.astype(np.int16),
        "partner": users["partner"].to_numpy(np.int16),  # −1 for none
        "is_served": is_served[:, np.lexsort(~is_served[::-1])],  # user 0's subcarriers first
        "share": users["share"].to_numpy(),  # of the pair's power
        "rate_bps": solution.rates_bps,
    }


samples = [sample((seed, drop)) for drop in range(many_realizations)]
arrays = {name: np.stack([each[name] for each in samples]) for name in samples[0]}
np.savez(book.path("data", "_optima.npz"), **arrays)
say(f"A model that always says no gets {1 - arrays['is_served'].mean():.0%} of `is_served` right.")

# %% [markdown]
# ## 11. How do I make a data set that resumes if it is stopped?
#
# The optimum over all bindings and pairs takes longer, so let a sweep keep its finished drops in a
# [cache](../../docs/experiments.md#the-cache). After a stop, run the same line again. Here a
# shorter sweep stands in for the stopped one, and a temporary folder for yours. A new release of
# nomavlc cannot use an old cache, so save the finished table.


# %%
def solved(network, seed):
    gains = pd.DataFrame(network.gains.T).add_prefix("gain_")
    users = nv.solve(network, solver="optimal").to_frame()
    return users.join(gains).assign(solved_at_s=time.time())


with tempfile.TemporaryDirectory() as folder:
    job = {"experiment": solved, "seed": seed, "cache": folder, "cache_key": "optima"}
    nv.sweep(scenario, realizations=10, **job)
    stopped_at_s = time.time()
    table = nv.sweep(scenario, realizations=15, **job)

book.data(table.drop(columns="solved_at_s"), "_resumed")
is_new = table.groupby("realization")["solved_at_s"].first() > stopped_at_s
say(f"The second run found {sum(~is_new)} drops in the cache, and solved the other {sum(is_new)}.")

# %% [markdown]
# ## 12. How do I turn a model's output into an allocation?
#
# Rounding a model's guess at `is_served` can give one subcarrier to two pairs of an LED. So each
# user votes for its pair with the output less one half, and a subcarrier goes to the pair with the
# most votes, if they are above zero. The *repair* then gives each pair a subcarrier of its own, at
# the least loss of votes. The optimum's labels, with independent noise added, stand in for a model.


# %%
def to_allocation(network, pairs, output, repair=True):
    members = pairs[:, 1:]
    is_member = members >= 0
    votes = np.sum(output[members] - 0.5, axis=1, where=is_member[..., None])
    allocation = np.full((network.n_leds, output.shape[1]), -1)
    for led in np.unique(pairs[:, 0]):
        own = np.flatnonzero(pairs[:, 0] == led)
        most_votes = votes[own].max(axis=0, initial=0)
        allocation[led] = np.where(most_votes > 0, own[votes[own].argmax(axis=0)], -1)
        if repair:
            rows, subcarriers = linear_sum_assignment(most_votes - votes[own])
            allocation[led, subcarriers] = own[rows]
    return allocation


def with_noisy_labels(network, seed, noise, repair):
    best = nv.solve(network, solver="exact", seed=seed)
    output = np.random.default_rng([*seed, 1]).normal(best.sinr > 0, noise)
    earned = nv.evaluate(network, best.pairs, to_allocation(network, best.pairs, output, repair))
    if noise == 0:
        assert np.allclose(earned.rates_bps, best.rates_bps)
    return {"min_rate_bps": earned.min_rate_bps, "outage": earned.outage}


over = {"noise": [0, 0.2, 0.3, 0.4, 0.5], "repair": {"With the repair": True, "Without": False}}
figure = nv.plot_sweep(nv.sweep(scenario, over, experiment=with_noisy_labels, **drops), "noise")
figure.axes[-1].set_xlabel("Standard deviation of the noise on the labels")
book.figure(figure, "_decoding", alt="The rate against the noise, with and without the repair.")

# %% [markdown]
# ## 13. How do I write a step function for reinforcement learning?
#
# The state is the allocation. An action names a pair and a subcarrier, which the pair gets, or
# gives up if it has it already. Eq. (27) makes a poor reward, since its penalties drown the rate.
# So the reward is the change in a *merit*: the share of users who are served, plus the lowest rate
# in units of a subcarrier's bandwidth. Our agent acts at random, and takes back a step that loses.

# %%
network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 20, seed))
pairs = nv.make_pairs(network, seed=seed)
score = nv.scorer(network, pairs)
n_subcarriers = scenario.n_data_subcarriers


def merit(allocation):
    rates_bps = score.rates_bps(allocation)
    return np.mean(rates_bps > 0) + rates_bps.min() / scenario.subcarrier_bandwidth_hz


def step(allocation, action):
    pair, subcarrier = divmod(action, n_subcarriers)
    led = pairs[pair, 0]
    changed = allocation.copy()
    changed[led, subcarrier] = -1 if allocation[led, subcarrier] == pair else pair
    return changed, merit(changed) - merit(allocation)


allocation = np.full((scenario.n_leds, n_subcarriers), -1)
for action in np.random.default_rng(seed).integers(len(pairs) * n_subcarriers, size=evaluations):
    changed, reward = step(allocation, action)
    if reward >= 0:
        allocation = changed

reached_bps = nv.evaluate(network, pairs, allocation).min_rate_bps
assert np.isclose(score(allocation), reached_bps)  # the scorer is a fast copy of `evaluate`
optimum_bps = nv.solve(network, solver="exact", seed=seed).min_rate_bps
say(
    f"After {evaluations:,} steps the agent has {reached_bps / optimum_bps:.0%} of the optimum for "
    "these pairs. One drop says little, so follow [your algorithm](../your_algorithm.ipynb) next."
)
