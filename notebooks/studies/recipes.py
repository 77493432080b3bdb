# %% [markdown]
# # Recipes
#
# Each recipe answers one question in a few lines that you can copy. It needs only the first three
# code cells of its notebook. [Your own experiment](../../docs/experiments.md) describes the
# functions. A *drop* is one random placing of the users, and the *max-min rate* is the lowest
# user's rate. Bands, and margins as in +5 ± 2%, are 95% intervals.
#
# **Comparing with other papers**, in this notebook
#
# 1. How do the usual power rules compare with the bisection?
# 2. How do I lay the paper's points over our curves?
# 3. What is the outage probability at each power?
# 4. How many bits does a joule buy?
# 5. What do the other users get, and where?
#
# **[Other goals](recipes_goals.ipynb)**
#
# 6. With unequal demands, what does NOMA gain over OFDMA?
# 7. How much of the sum rate does a floor cost?
# 8. How do I maximise a function of my own?
# 9. How much of the rate is secret from an eavesdropper?
#
# **[Machine learning](recipes_learning.ipynb)**
#
# 10. How do I make a data set to train a neural network on?
# 11. How do I make a data set that resumes if it is stopped?
# 12. How do I turn a model's output into an allocation?
# 13. How do I write a step function for reinforcement learning?
#
# **[The room and its channel](recipes_room.ipynb)**
#
# 14. How well is each spot covered?
# 15. Where should the LEDs hang?
# 16. What does imperfect knowledge of the channel cost?
# 17. Can a design be made robust to that error?
# 18. How do I try my own policy for users who move?

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import nomavlc as nv
from nomavlc.notebook import Notebook, say

book = Notebook("recipes")

# %% tags=["parameters"]
power_dbm = 35
rule_powers_dbm = [35, 50]  # for the power rules
evaluations = 5_000  # for the searches with a power rule
realizations = 30
many_realizations = 200  # for the outage probability and the users' rates
points_file = None  # points that you have read off the paper's Fig. 9
targets_mbps = [0.25, 0.5, 1, 1.5]  # for the outage probability
wall_plug_efficiency = 0.4  # watts of light for each watt that a lamp's bias draws
seed = 0

# %%
scenario = nv.Scenario(power_dbm=power_dbm)
drops = {"n_users": 20, "realizations": realizations, "seed": seed, **book.compute}
many_drops = drops | {"realizations": many_realizations}

# %% [markdown]
# ## 1. How do the usual power rules compare with the bisection?
#
# A rule sets the strong user's share over the weak user's, $a_s / a_w$, from their gains alone.
# Gain ratio power allocation (GRPA; Marshoud et al., arXiv:1504.00934) takes $(h_w / h_s)^2$.
# Normalised gain difference power allocation (NGDPA; Chen et al., doi:10.1109/LPT.2017.2785964)
# takes $1 - h_w / h_s$, which `Sumrate.m` in the GitHub repository `gokipurba/NOMA-VLC` squares.
# **We could not read the two letters, so check these formulas before you cite them.** Both aim at
# throughput, and NGDPA gives the strong user almost nothing if the gains are close. To be fair to
# the rules, we try the physical form of Eq. (4) too, and turn off the penalty that Eq. (27) puts on
# unequal rates.


# %%
def power_rule(share_ratio):
    def shares(network, pairs, rng):
        led, strong, weak = pairs.T
        weak_gain = np.where(weak >= 0, network.gains[led, weak], 0)
        ratio = share_ratio(weak_gain / network.gains[led, strong])
        strong_share = np.where(weak >= 0, ratio / (1 + ratio), 1.0)  # a lone user has it all
        return np.column_stack([strong_share, 1 - strong_share])

    return shares


rules = {
    "Bisection": None,
    "Fixed share": power_rule(lambda gain_ratio: 0.2 / 0.8),
    "GRPA": power_rule(lambda gain_ratio: gain_ratio**2),
    "NGDPA": power_rule(lambda gain_ratio: 1 - gain_ratio),
    "Squared NGDPA": power_rule(lambda gain_ratio: (1 - gain_ratio) ** 2),
}
one_pair = nv.Network.from_gains(nv.Scenario(n_leds=1), [[8e-6, 2e-6]])
grpa = rules["GRPA"]
assert np.allclose(grpa(one_pair, np.array([[0, 0, 1]]), None), [1 / 17, 16 / 17])

over = {"power_dbm": rule_powers_dbm, "noma_interference": ["paper", "physical"], "power": rules}
table = nv.sweep(scenario, over, solver=nv.Annealing.within(evaluations, spread_limit=1), **drops)
changes = nv.compare(table, "power", against="Bisection")
book.table(changes[[*over, "change_percent", "margin_percent"]].round(1), "_power")
n_behind = sum(changes["change_percent"] < -changes["margin_percent"])
say(f"A rule is clearly behind the bisection in {n_behind} of these {len(changes)} comparisons.")

# %% [markdown]
# ## 2. How do I lay the paper's points over our curves?
#
# We had the paper's text but not its figures, so we have no points to show. If you have them, read
# the not-imposed curves off Fig. 9 with a plot digitiser, and set `points_file` to a CSV file with
# the header `power_dbm,n_subcarriers,rate_mbps`. With semicolons, it may have decimal commas.

# %%
over = {"power_dbm": [30, 35, 40, 45, 50, 55], "n_subcarriers": [16, 32]}
axes = Figure(figsize=(4, 3), layout="constrained").subplots()
figure = nv.plot_sweep(nv.sweep(scenario, over, **drops), "power_dbm", ax=axes)
if points_file:
    cells = pd.read_csv(points_file, sep=None, engine="python", dtype=str, encoding="utf-8-sig")
    points = cells.rename(columns=str.strip)[[*over, "rate_mbps"]].dropna(how="all")
    points = points.replace(",", ".", regex=True).astype(float)
    if points.isna().any(axis=None) or not points["n_subcarriers"].isin([16, 32]).all():
        raise ValueError(f"each line of {points_file} needs a power, 16 or 32, and a rate")
    for k, curve in points.groupby("n_subcarriers"):
        look = {"marker": "x" if k == 16 else "+", "color": "black", "label": f"Paper, K = {k:g}"}
        axes.scatter(curve["power_dbm"], curve["rate_mbps"], **look)
axes.legend()
book.figure(figure, "_points", alt="The max-min rate against the power, for 16 and 32 subcarriers.")

# %% [markdown]
# ## 3. What is the outage probability at each power?
#
# A sweep's column `outage` marks the drops in which some user gets nothing at all. The literature's
# *outage probability* is the chance that the lowest rate falls short of a target. For a column of
# true and false, `nv.summarize` gives Wilson's interval, which stays between 0 and 1.

# %%
table = nv.sweep(scenario, {"power_dbm": [25, 30, 35, 40, 45, 50, 55]}, **many_drops)
labelled = []
for target_mbps in targets_mbps:
    falls_short = table["min_rate_bps"] < target_mbps * 1e6
    labelled.append(table.assign(target=f"Below {target_mbps:g} Mbit/s", falls_short=falls_short))
summary = nv.summarize(pd.concat(labelled), of="falls_short").drop(columns="outage_share")
book.data(summary, "_outage")

figure = nv.plot_sweep(summary, "power_dbm")
figure.axes[0].set_ylabel("Outage probability")
book.figure(figure, "_outage", alt="The outage probability against the power, for each target.")

# %% [markdown]
# ## 4. How many bits does a joule buy?
#
# `power_dbm` is $P_e$, the electrical power of the signal alone. The signal rides on a *bias*, a
# steady current that gives $P_o = \iota \sqrt{P_e}$ watts of light. The paper has no model of what
# a lamp draws, so we assume $P_o / \eta + P_e$, with a round guess for the *wall-plug efficiency*
# $\eta$, and nothing for the driver, the controller or the receivers. If the lamps would be lit as
# brightly anyway, the data costs only the signal. Say which of the two you report.


# %%
def energy_efficiency(network, seed):
    signal_w = network.scenario.electrical_w  # for each LED
    light_w = network.scenario.electrical_to_optical_ratio * np.sqrt(signal_w)
    lamp_w = light_w / wall_plug_efficiency + signal_w
    sum_rate_mbps = nv.solve(network, seed=seed).sum_rate_bps / 1e6
    mbit_per_j = sum_rate_mbps / np.array([signal_w.sum(), lamp_w.sum()])
    return pd.DataFrame({"counted": ["Signal only", "Signal and bias"], "mbit_per_j": mbit_per_j})


table = nv.sweep(scenario, {"power_dbm": range(20, 60, 5)}, experiment=energy_efficiency, **drops)
book.data(nv.summarize(table, of="mbit_per_j"), "_energy")
figure = nv.plot_sweep(table, "power_dbm", of="mbit_per_j")
figure.axes[0].set_ylabel("Energy efficiency (Mbit/J)")
book.figure(figure, "_energy", alt="Bits per joule against the power, with and without the bias.")

# %% [markdown]
# ## 5. What do the other users get, and where?
#
# The paper reports only the lowest rate. An experiment can return a row for each user instead.


# %%
def every_user(network, seed):
    x_m, y_m, _ = network.users_m.T
    return nv.solve(network, seed=seed).to_frame().assign(x_m=x_m, y_m=y_m)


users = nv.sweep(scenario, experiment=every_user, **many_drops)
rates_mbps = users["rate_bps"] / 1e6

figure = Figure(figsize=(7, 3), layout="constrained")
left, right = figure.subplots(1, 2)
left.ecdf(rates_mbps, color="black")
left.set(xlabel="User rate (Mbit/s)", ylabel="Share of users at or below this rate")
cells = right.hexbin(users["x_m"], users["y_m"], rates_mbps, gridsize=8, cmap="cividis")
right.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
figure.colorbar(cells, label="Mean user rate (Mbit/s)")
book.figure(figure, "_users", alt="The distribution of the users' rates, and a map of their mean.")
low, high = rates_mbps.quantile([0.05, 0.95])
say(
    f"At {power_dbm:g} dBm, nine users in ten get between {low:.2f} and {high:.2f} Mbit/s. A cell "
    f"holds about {len(users) / len(cells.get_array()):.0f} users, so small differences are noise."
)
