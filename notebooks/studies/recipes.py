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
# # Recipes
#
# Each recipe answers one question in a few lines that you can copy. After the first three code
# cells, any recipe runs on its own. [Your own experiment](../../docs/experiments.md) describes the
# functions, and [your algorithm](../your_algorithm.ipynb) compares two searches.
#
# 1. <a href="#power-rules">How do the usual power rules compare with the bisection?</a>
# 2. <a href="#estimation">What does imperfect knowledge of the channel cost?</a>
# 3. <a href="#objectives">What if the goal is not the lowest rate?</a>
# 4. <a href="#every-user">What do the other users get, and where?</a>
# 5. <a href="#data-set">How do I make a data set to train a neural network on?</a>
# 6. <a href="#points">How do I lay the paper's points over our curves?</a>
# 7. <a href="#outage">What is the outage probability at each power?</a>
# 8. <a href="#energy">How many bits does a joule buy?</a>
# 9. <a href="#coverage">How well is each spot covered?</a>
# 10. <a href="#step">How do I write a step function for reinforcement learning?</a>
# 11. <a href="#decode">How do I turn a model's output into an allocation?</a>
# 12. <a href="#policy">How do I try my own policy for users who move?</a>
#
# A *drop* is one random placing of the users, and the *max-min rate* is the lowest user's rate. A
# change such as +5 ± 2% is a difference in the mean over the same drops, with its 95% interval.

# %%
import csv
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment

import nomavlc as nv
from nomavlc.notebook import Notebook, say, show

book = Notebook("recipes")

# %% tags=["parameters"]
power_dbm = 35
rule_powers_dbm = [35, 50]  # for the first recipe, whose answer depends on the power
evaluations = 5_000  # for the searches with a power rule or an objective of ours, which are slower
realizations = 30
many_realizations = 200  # for the recipes whose drops are cheap
points_file = None  # points that you have read off the paper's Fig. 9
targets_mbps = [0.25, 0.5, 1, 1.5]  # for the outage probability
wall_plug_efficiency = 0.4  # watts of light for each watt that a lamp's bias draws
seed = 0

# %%
N_USERS = 20
scenario = nv.Scenario(power_dbm=power_dbm)
few_drops = {"n_users": N_USERS, "realizations": realizations, "seed": seed, **book.compute}
many_drops = few_drops | {"realizations": many_realizations}
ROOM = f"{scenario.n_leds} LEDs, {N_USERS} users"
SETTING = f"{ROOM}, {scenario.n_subcarriers} subcarriers and {power_dbm:g} dBm"


def in_words(row):
    """A row of `nv.compare`, which counts as a change only if it exceeds its margin."""
    change, margin = row["change_percent"], row["margin_percent"]
    if abs(change) > margin:
        direction = "higher" if change > 0 else "lower"
        return f"{abs(change):.1f} ± {margin:.1f}% {direction}"
    return f"not measurably different ({change:+.1f} ± {margin:.1f}%)"


def mean_and_margin_mbps(summary):
    margin_bps = summary["ci_high_bps"] - summary["mean_bps"]
    return summary["mean_bps"] / 1e6, margin_bps / 1e6


# %% [markdown]
# <a id="power-rules"></a>
#
# ## 1. How do the usual power rules compare with the bisection?
#
# The paper splits a pair's power by bisection, until both users have the same rate. Simpler rules
# set the ratio of the strong user's share $a_s$ to the weak user's share $a_w = 1 - a_s$ from their
# gains $h_s \ge h_w$ alone.
#
# | Rule | $a_s / a_w$ for a pair | What we checked it against |
# |:--|:--|:--|
# | A fixed share | $0.2 / 0.8$ | Nothing, since it is our own choice |
# | GRPA [1] | $(h_w / h_s)^2$ | Unchecked |
# | NGDPA [2] | $(h_s - h_w) / h_s$ | Unchecked, and it differs from the script [3] |
# | Squared NGDPA | $((h_s - h_w) / h_s)^2$ | It is the formula of the script [3] |
#
# GRPA is gain ratio power allocation, and NGDPA is normalised gain difference power allocation.
#
# 1. Marshoud, Kapinas, Karagiannidis and Muhaidat, "Non-Orthogonal Multiple Access for Visible
#    Light Communications", *IEEE Photonics Technology Letters*, 2016 (arXiv:1504.00934).
# 2. Chen, Zhong, Yang and Du, "On the Performance of MIMO-NOMA-Based Visible Light Communication
#    Systems", *IEEE Photonics Technology Letters*, 2018 (doi:10.1109/LPT.2017.2785964).
# 3. `Sumrate.m` in the GitHub repository `gokipurba/NOMA-VLC`, a MATLAB script of NGDPA for two
#    users. Its header credits Chen Chen, the first author of [2].
#
# **None of these formulas is checked against the two letters**, of which we could read only the
# abstracts. Those confirm which letter proposed which rule, but give no formula. GRPA and the
# unsquared NGDPA are as we recall them. The squared form agrees with the script, but someone else
# posted that, and we cannot tell whether the letter prints the same exponent. In the script, a
# user's gain is the sum over its two photodiodes. Check the letters before you cite any of these
# formulas. Both letters aim at throughput, so the rules were not made for the max-min rate.
#
# Two of our own choices could decide this comparison, so we try each both ways. Eq. (4) as printed
# scales the weak user's interference by the *strong* user's gain. The physical form uses the weak
# user's own gain, which is lower, but it also limits that user's rate to what the strong user can
# decode. There the bisection may also choose which user of a pair cancels, while a rule keeps the
# order of the gains. And Eq. (27) penalises a spread of the rates above $C$, which a rule that
# gives a pair unequal rates may be unable to avoid; $C = 1$ turns that penalty off.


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
searches = {f"C = {c}": nv.Annealing.within(evaluations, spread_limit=c) for c in (0.5, 1)}
# "power" is the rule that splits a pair's power, and "power_dbm" is the LEDs' power.
over = {"noma_interference": ["paper", "physical"], "solver": searches, "power": rules}
table = nv.sweep(scenario, {"power_dbm": rule_powers_dbm} | over, **few_drops)
changes = nv.compare(table, "power", against="Bisection")

# %%
forms = {"paper": "Eq. (4) as printed", "physical": "physical Eq. (4)"}
styles = {
    "C = 0.5": {"fmt": "ko", "markerfacecolor": "black"},
    "C = 1": {"fmt": "ks", "markerfacecolor": "white"},
}
figure = Figure(figsize=(7, 2 * len(rule_powers_dbm)), layout="constrained")
panels = figure.subplots(len(rule_powers_dbm), 2, sharex=True, sharey=True, squeeze=False)
cases = changes.groupby(["power_dbm", "noma_interference"])
for axes, ((dbm, form), case) in zip(panels.flat, cases, strict=True):
    for search, offset in zip(searches, [-0.15, 0.15], strict=True):
        rows = case[case["solver"] == search]
        places = np.arange(len(rows))
        bars = {"xerr": rows["margin_percent"], "markersize": 4, **styles[search]}
        axes.errorbar(rows["change_percent"], places + offset, label=search, **bars)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set_yticks(places, rows["power"])
    axes.set(title=f"{dbm:g} dBm, {forms[form]}", ylim=(len(rows) - 0.5, -0.5))
for axes in panels[-1]:
    axes.set_xlabel("Max-min rate against the bisection (%)")
figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
book.figure(
    figure,
    "_power",
    alt="What four fixed rules for the power lose against the bisection, under four settings.",
)
book.data(changes.drop(columns=["difference", "difference_margin"]), "_power")

is_behind = changes["change_percent"] < -changes["margin_percent"]
lines = []
for dbm, case in changes.groupby("power_dbm"):
    ranges = case.groupby("power", sort=False)["change_percent"].agg(["min", "max"])
    spans = [f"{rule} {low:+.0f} to {high:+.0f}%" for rule, low, high in ranges.itertuples()]
    lines.append(f"- At {dbm:g} dBm: {'; '.join(spans)}.")
say(
    f"*{ROOM} and {scenario.n_subcarriers} subcarriers; {realizations} drops, each annealed for "
    f"its rule with {evaluations:,} evaluations. Bars are paired 95% intervals.*\n\n"
    f"A rule is measurably behind the bisection in {is_behind.sum()} of the {len(changes)} "
    "comparisons. Note that NGDPA gives the strong user almost nothing when a pair's gains are "
    "close, and one such pair can set the lowest rate. The figures for GRPA and NGDPA hold for the "
    "formulas stated above, which may differ from those in your source. Across the two forms of "
    "Eq. (4) and the two values of $C$, the max-min rate changes as follows, with margins of at "
    f"most {changes['margin_percent'].max():.1f} points.\n\n" + "\n".join(lines)
)

# %% [markdown]
# <a id="estimation"></a>
#
# ## 2. What does imperfect knowledge of the channel cost?
#
# The controller sees each gain multiplied by $e^{\sigma z}$, where $z$ is a standard normal number,
# so $\sigma$ is about the relative error. It binds, pairs, allocates and splits the power on those
# estimates. `nv.rescore` then gives what its choices earn on the true gains.


# %%
def with_estimation_error(network, seed, error_percent):
    # Here `seed` is the drop's own tuple. Adding to it gives other numbers than the solver draws.
    rng = np.random.default_rng([*seed, 1])
    noise = rng.lognormal(0, error_percent / 100, network.gains.shape)
    estimate = network.with_gains(network.gains * noise)
    chosen = nv.solve(estimate, seed=seed)
    earned = nv.rescore(chosen, network)
    return {"expected_bps": chosen.min_rate_bps, "earned_bps": earned.min_rate_bps}


over = {"error_percent": [0, 2, 5, 10, 20]}
table = nv.sweep(scenario, over, experiment=with_estimation_error, **few_drops)
changes = nv.compare(table, "error_percent", against=0, of="earned_bps")

# %%
figure = Figure(figsize=(4, 2.8), layout="constrained")
axes = figure.subplots()
curves = [
    ("expected_bps", "Expected from the estimates", "ks--"),
    ("earned_bps", "Earned on the true gains", "ko-"),
]
for column, label, style in curves:
    mean, margin = mean_and_margin_mbps(nv.summarize(table, of=column))
    axes.plot(over["error_percent"], mean, style, label=label, markersize=4)
    band = mean - margin, mean + margin
    axes.fill_between(over["error_percent"], *band, color="black", alpha=0.12, linewidth=0)
axes.set(xlabel="Error in each gain, σ (%)", xticks=over["error_percent"])
axes.set(ylabel="Max-min user rate (Mbit/s)", ylim=(0, None))
axes.legend(loc="lower left")
book.figure(
    figure,
    "_estimation",
    alt="The rate that is expected from estimated gains and the rate that is earned, against the "
    "error in each gain.",
)
book.data(changes.drop(columns=["difference", "difference_margin"]), "_estimation")

by_error = changes.set_index("error_percent")
say(
    f"*{SETTING}; {realizations} drops. Bands are 95% intervals of the means.*\n\n"
    f"Against perfect knowledge, the rate earned is {in_words(by_error.loc[5])} with an error of "
    f"5%, and {in_words(by_error.loc[20])} with an error of 20%."
)

# %% [markdown]
# <a id="objectives"></a>
#
# ## 3. What if the goal is not the lowest rate?
#
# Annealing can maximise any function of the users' rates $R_n$. We try the sum rate $\sum_n R_n$,
# proportional fairness $\sum_n \log R_n$, and its weighted form $\sum_n w_n \log R_n$, in which a
# few *favoured* users count more. Only the subcarriers follow the new goal. The bisection still
# gives both users of a pair one rate, so a favoured user's partner gains too, and the sum rate is
# not the highest that any split of the power could give.

# %%
weights = np.ones(N_USERS)
weights[:5] = 4
objectives = {
    "Eq. (27)": None,
    "Sum rate": lambda rates_mbps: rates_mbps.sum(),
    "Proportional fairness": lambda rates_mbps: np.log(rates_mbps + 1e-6).sum(),
    "Weighted fairness": lambda rates_mbps: weights @ np.log(rates_mbps + 1e-6),
}


def with_objective(network, seed, goal):
    search = nv.Annealing.within(evaluations, objective=objectives[goal])
    rates = nv.solve(network, solver=search, seed=seed).rates_bps
    return {
        "min_bps": rates.min(),
        "sum_bps": rates.sum(),
        "favoured_bps": rates[weights > 1].mean(),
    }


# With an objective in plain Python, threads only wait for one another.
over = {"goal": list(objectives)}
table = nv.sweep(scenario, over, experiment=with_objective, n_jobs=1, **few_drops)

# %%
measures = {"min_bps": "Lowest rate", "sum_bps": "Sum rate", "favoured_bps": "Favoured users' mean"}
figure = Figure(figsize=(7, 2), layout="constrained")
panels = figure.subplots(1, 3, sharey=True)
summaries = {}
for column, label in measures.items():
    summaries[label] = nv.summarize(table, of=column).drop(columns="measure")
for axes, (label, summary) in zip(panels, summaries.items(), strict=True):
    mean, margin = mean_and_margin_mbps(summary)
    bars = axes.barh(summary["goal"], mean, xerr=margin, color="0.75", height=0.6)
    axes.bar_label(bars, fmt="%.2f", padding=2)
    axes.set(xlabel=f"{label} (Mbit/s)", xlim=(0, 1.3 * (mean + margin).max()))
panels[0].set_ylabel("Objective")
panels[0].invert_yaxis()
book.figure(
    figure,
    "_objectives",
    alt="Bars of the lowest rate, the sum rate and the favoured users' rate under four objectives.",
)
book.data(pd.concat(summaries, names=["measure"]).reset_index("measure"), "_objectives")


def effect(goal, against, of):
    return in_words(nv.compare(table, "goal", against=against, of=of).set_index("goal").loc[goal])


n_outages = (table.loc[table["goal"] == "Sum rate", "min_bps"] == 0).sum()
fair = "Proportional fairness"
say(
    f"*{SETTING}; {realizations} drops of {evaluations:,} evaluations. {(weights > 1).sum()} users "
    f"have the weight {weights.max():g}. Lines are 95% intervals of the means. Eq. (27) has our "
    "$C = 0.5$, so the changes include the effect of dropping its spread penalty.*\n\n"
    f"Maximising the sum rate makes it {effect('Sum rate', 'Eq. (27)', 'sum_bps')} than under "
    f"Eq. (27), and leaves some user with nothing in {n_outages} of {realizations} drops. Under "
    f"proportional fairness the sum rate is {effect(fair, 'Eq. (27)', 'sum_bps')} and the lowest "
    f"rate {effect(fair, 'Eq. (27)', 'min_bps')}. Adding the weights makes the favoured users' "
    f"rate {effect('Weighted fairness', fair, 'favoured_bps')} than without them."
)

# %% [markdown]
# <a id="every-user"></a>
#
# ## 4. What do the other users get, and where?
#
# The paper reports only the lowest rate. An experiment that returns a row for each user gives the
# cumulative distribution function (CDF) of all the rates, and a map of them over the floor.


# %%
def every_user(network, seed):
    x_m, y_m, _ = network.users_m.T
    rates_bps = nv.solve(network, seed=seed).rates_bps
    return pd.DataFrame({"x_m": x_m, "y_m": y_m, "rate_bps": rates_bps})


users = nv.sweep(scenario, experiment=every_user, **many_drops)
rates_mbps = users["rate_bps"] / 1e6
lowest_mbps = rates_mbps.groupby(users["realization"]).min()

floor_m = [(0, scenario.room_length_m), (0, scenario.room_width_m)]
cells = {"x": users["x_m"], "y": users["y_m"], "bins": 10, "range": floor_m}
counts, x_edges_m, y_edges_m = np.histogram2d(**cells)
totals_mbps, _, _ = np.histogram2d(**cells, weights=rates_mbps)
map_mbps = totals_mbps / np.where(counts > 0, counts, np.nan)

# %%
figure = Figure(figsize=(7, 3), layout="constrained")
left, right = figure.subplots(1, 2)
left.ecdf(rates_mbps, color="black", label="All users")
left.ecdf(lowest_mbps, color="black", linestyle="--", label="The lowest of each drop")
left.set(xlabel="User rate (Mbit/s)", ylabel="Share at or below this rate", xlim=(0, None))
left.legend(loc="lower right")
mesh = right.pcolormesh(x_edges_m, y_edges_m, map_mbps.T, cmap="cividis")
right.scatter(*scenario.leds_m[:, :2].T, s=90, marker="*", color="white", edgecolor="black")
right.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
right.grid(False)
figure.colorbar(mesh, label="Mean user rate (Mbit/s)")
book.figure(
    figure,
    "_users",
    alt="The distribution of the users' rates, and a map of the mean rate over the room.",
)

NEAR_M = 1.0
offsets_m = users[["x_m", "y_m"]].to_numpy()[:, None] - scenario.leds_m[:, :2]
users["is_near"] = np.linalg.norm(offsets_m, axis=2).min(axis=1) < NEAR_M
by_place = users.groupby(["is_near", "realization"], as_index=False)["rate_bps"].mean()
near = nv.compare(by_place, "is_near", against=False, of="rate_bps").iloc[0]
low, median, high = rates_mbps.quantile([0.05, 0.5, 0.95])
say(
    f"*{SETTING}; {many_realizations} drops. Stars are LEDs. A cell is the mean of about "
    f"{counts.mean():.0f} users, so small differences between cells are noise. The colours "
    f"span {np.nanmin(map_mbps):.2f} to {np.nanmax(map_mbps):.2f} Mbit/s.*\n\n"
    f"The median user gets {median:.2f} Mbit/s, and nine users in ten get between {low:.2f} and "
    f"{high:.2f}. Within {NEAR_M:g} m of the spot below an LED, the mean rate is {in_words(near)} "
    "than elsewhere. A difference that is about as large as its margin is undecided."
)

# %% [markdown]
# <a id="data-set"></a>
#
# ## 5. How do I make a data set to train a neural network on?
#
# A solution's `allocation` holds row numbers of its own `pairs`, whose number and order change from
# drop to drop, so it makes a poor label. These arrays go by the user instead, and user $n$ is
# always column $n$ of the gains.
#
# | Array | Shape for one drop | Meaning |
# |:--|:--|:--|
# | `gains` | LEDs × users | The input, $h$ of Eq. (1) |
# | `led_of_user` | users | The LED that serves the user |
# | `partner` | users | The other user of the pair, or −1 |
# | `is_served` | users × data subcarriers | Whether the user's message is on that subcarrier |
# | `share` | users | The user's share of the pair's power |
# | `rate_bps` | users | The rate that results |
#
# The allocations are optimal for the paper's binding and pairs. All subcarriers are alike, so we
# sort them to give equivalent allocations one label. Different allocations can still tie for the
# optimum, so judge a trained model by the rate that it earns, not by the labels that it matches.


# %%
def sample(drop_seed):
    network = nv.Network.from_positions(scenario, nv.drop_users(scenario, N_USERS, drop_seed))
    solution = nv.solve(network, solver="exact", seed=drop_seed)
    per_user = solution.to_frame()
    is_served = solution.sinr > 0
    return {
        "gains": network.gains,
        "led_of_user": solution.led_of_user.astype(np.int16),
        "partner": per_user["partner"].to_numpy(np.int16),
        "is_served": is_served[:, np.lexsort(~is_served[::-1])],  # user 0's subcarriers first
        "share": per_user["share"].to_numpy(),
        "rate_bps": solution.rates_bps,
    }


samples = [sample((seed, drop)) for drop in range(many_realizations)]
arrays = {name: np.stack([each[name] for each in samples]) for name in samples[0]}
np.savez(book.path("data", "_optima.npz"), **arrays)

# %%
figure = Figure(figsize=(6, 3.4), layout="constrained")
top, bottom = figure.subplots(2, sharex=True, height_ratios=[4, 7])
image = top.imshow(arrays["gains"][0] * 1e6, cmap="Purples", aspect="auto", vmin=0)
figure.colorbar(image, label="Gain (10⁻⁶)", aspect=8)
top.set(title="Input: gains", ylabel="LED", yticks=range(scenario.n_leds))
top.grid(False)
bottom.plot(*np.nonzero(arrays["is_served"][0]), "ks")
bottom.set(title="Label: is_served", xlabel="User", ylabel="Subcarrier", xticks=range(N_USERS))
bottom.set(
    yticks=range(scenario.n_data_subcarriers), ylim=(scenario.n_data_subcarriers - 0.5, -0.5)
)
book.figure(
    figure,
    "_optima",
    alt="One example of the data set: a matrix of gains, and which user is served on each "
    "subcarrier.",
)

show(pd.DataFrame({"array": list(arrays), "shape": [str(each.shape) for each in arrays.values()]}))
n_outages = (arrays["rate_bps"].min(axis=1) == 0).sum()
say(
    f"*The first drop, with {SETTING}. A square marks a subcarrier that serves the user.*\n\n"
    f"`data/recipes_optima.npz` holds {many_realizations} drops, of which {n_outages} leave a user "
    f"with nothing. {arrays['is_served'].mean():.0%} of the entries of `is_served` are true, so a "
    f"model that always says no is already {1 - arrays['is_served'].mean():.0%} accurate."
)

# %% [markdown]
# <a id="points"></a>
#
# ## 6. How do I lay the paper's points over our curves?
#
# We had the paper's text but not the images of its figures, so we have no points to show. If you
# have them, read the not-imposed curves off Fig. 9 with a plot digitiser, and set `points_file` to
# a CSV file with this header and one line for each point:
#
# ```text
# power_dbm,n_subcarriers,rate_mbps
# <LED power in dBm>,<16 or 32>,<max-min rate in Mbit/s>
# ```
#
# A file with semicolons between its values may have decimal commas. The first cell only defines
# how the file is read and checked, and the second is the recipe.

# %%
POINT_COLUMNS = ["power_dbm", "n_subcarriers", "rate_mbps"]
MARKER_OF_K = {16: "x", 32: "+"}


def parse_point(header, cells):
    if len(cells) != len(header):
        raise ValueError(
            f"it has {len(cells)} values for {len(header)} columns "
            "(decimal commas need semicolons between the values)"
        )
    point = {name: float(cells[header.index(name)].replace(",", ".")) for name in POINT_COLUMNS}
    if not np.isfinite(list(point.values())).all() or point["rate_mbps"] < 0:
        raise ValueError("the numbers must be finite, and the rate must not be negative")
    if point["n_subcarriers"] not in MARKER_OF_K:
        raise ValueError(f"n_subcarriers must be one of {list(MARKER_OF_K)}")
    return point


def read_points(path):
    try:
        text = Path(path).expanduser().read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not UTF-8 text; save it as 'CSV UTF-8'") from None
    first_line, _, body = text.partition("\n")
    delimiter = ";" if ";" in first_line else ","
    header = [name.strip(' "') for name in first_line.split(delimiter)]
    if any(header.count(name) != 1 for name in POINT_COLUMNS):
        raise ValueError(f"{path} must begin with {','.join(POINT_COLUMNS)}, not {first_line!r}")
    points = []
    for number, cells in enumerate(csv.reader(body.splitlines(), delimiter=delimiter), start=2):
        if not "".join(cells).strip():
            continue
        try:
            points.append(parse_point(header, cells))
        except ValueError as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    if not points:
        raise ValueError(f"{path} has a header but no points")
    return pd.DataFrame(points)


# %%
points = pd.DataFrame(columns=POINT_COLUMNS)
if points_file:
    points = read_points(points_file)
over = {"power_dbm": [30, 35, 40, 45, 50, 55], "n_subcarriers": list(MARKER_OF_K)}
summary = nv.summarize(nv.sweep(scenario, over, **few_drops))

figure = Figure(figsize=(4.4, 3), layout="constrained")
axes = figure.subplots()
nv.plot_sweep(summary, "power_dbm", ax=axes)
for k, curve in points.groupby("n_subcarriers"):
    style = {"marker": MARKER_OF_K[k], "color": "black", "zorder": 3}
    axes.scatter(curve["power_dbm"], curve["rate_mbps"], label=f"Paper, K = {k:g}", **style)
axes.set_ylim(bottom=0)
axes.legend()
book.figure(
    figure,
    "_points",
    alt="Our curves of the max-min rate against the power, for comparing with points from the "
    "paper.",
)

# %%
ratios = []
for k, curve in points.groupby("n_subcarriers"):
    ours = summary[summary["n_subcarriers"] == k]
    covered = curve[curve["power_dbm"].between(ours["power_dbm"].min(), ours["power_dbm"].max())]
    ours_mbps = np.interp(covered["power_dbm"], ours["power_dbm"], ours["mean_bps"] / 1e6)
    ratios.extend(covered["rate_mbps"] / ours_mbps)

if ratios:
    finding = (
        f"At the {len(ratios)} points within our range of powers, the paper's rate is "
        f"{min(ratios):.2f} to {max(ratios):.2f} times ours. The [readings](readings.ipynb) show "
        "how much the choices that the paper leaves open can move our curves."
    )
else:
    finding = (
        "No points within our range of powers were given, so there is nothing to compare. Our "
        f"curves run from {summary['mean_bps'].min() / 1e6:.2f} to "
        f"{summary['mean_bps'].max() / 1e6:.2f} Mbit/s."
    )
say(
    f"*{ROOM} and the not-imposed scheme; {realizations} drops. Bands are 95% intervals of the "
    f"means.*\n\n{finding}"
)

# %% [markdown]
# <a id="outage"></a>
#
# ## 7. What is the outage probability at each power?
#
# The column `outage` of a sweep marks the drops in which some user gets nothing at all. The
# literature's *outage probability* is instead the chance of falling short of a target rate,
# $P(\min_n R_n < R_\text{target})$. To get it, add a column of true and false. For such a column
# `nv.summarize` gives Wilson's interval, which stays between 0 and 1.


# %%
def outage_probability(table, targets_mbps):
    labelled = []
    for target_mbps in targets_mbps:
        falls_short = table["min_rate_bps"] < target_mbps * 1e6
        labelled.append(table.assign(target=f"{target_mbps:g} Mbit/s", falls_short=falls_short))
    return nv.summarize(pd.concat(labelled), of="falls_short", by=["target"])


table = nv.sweep(scenario, {"power_dbm": [25, 30, 35, 40, 45, 50, 55]}, **many_drops)
summary = outage_probability(table, targets_mbps)

# %%
figure = Figure(figsize=(4.8, 3), layout="constrained")
axes = figure.subplots()
axes.set(ylabel="Outage probability", ylim=(-0.02, 1.02))
nv.plot_sweep(summary, "power_dbm", ax=axes)
axes.get_legend().remove()
figure.legend(title="Target rate", loc="outside right center")
book.figure(
    figure,
    "_outage",
    alt="The probability of an outage against the power, with a curve for each target rate.",
)
book.data(summary.drop(columns=["outage_share", "measure"]), "_outage")  # `mean`: the probability

lines = []
for target, curve in summary.groupby("target", sort=False):
    first, last = curve.iloc[0], curve.iloc[-1]
    lines.append(
        f"- For {target} it is {first['mean']:.0%} at {first['power_dbm']:g} dBm, and "
        f"{last['mean']:.1%} at {last['power_dbm']:g} dBm, where its interval runs from "
        f"{last['ci_low']:.1%} to {last['ci_high']:.1%}."
    )
say(
    f"*{ROOM} and {scenario.n_subcarriers} subcarriers; {many_realizations} drops. Bands are "
    "Wilson's 95% intervals.*\n\n"
    f"Some user gets nothing in {table['outage'].sum()} of the {len(table):,} solutions, and that "
    "is all that the column `outage` counts. The outage probability depends on the target.\n\n"
    + "\n".join(lines)
    + "\n\nThis is the chance that *any* user falls short. For the chance that a user picked at "
    "random does, take the table of the fourth recipe, which has a row for each user, and put its "
    "column `rate_bps` in place of `min_rate_bps`."
)

# %% [markdown]
# <a id="energy"></a>
#
# ## 8. How many bits does a joule buy?
#
# Energy efficiency is the sum rate over the power that the lamps draw. That power is not
# `power_dbm`, which is $P_e$, the electrical power of the signal alone. The signal rides on a
# *bias*, a steady current that keeps the LED lit, and the paper puts the light at
# $P_o = \iota \sqrt{P_e}$ watts, where $\iota = 3.2$ is the bias over the signal's root mean
# square. The light can exceed $P_e$, since the bias supplies it. The paper has no model of what a
# lamp consumes, so we assume that each draws
#
# $$P_\text{lamp} = P_o / \eta + P_e .$$
#
# - The *wall-plug efficiency* $\eta$ is the share of the bias's power that becomes light. Our value
#   is a round guess, and the same at every power. Take yours from the lamp's data sheet.
# - Each lamp is charged its whole bias and the whole of $P_e$, even if it leaves subcarriers idle.
# - The driver's losses, the controller and the receivers cost nothing.
# - The allocation still maximises the lowest rate, and not the efficiency.


# %%
def energy_efficiency(network, seed, wall_plug_efficiency):
    signal_w = network.scenario.electrical_w  # for each LED
    light_w = network.scenario.electrical_to_optical_ratio * np.sqrt(signal_w)
    lamp_w = light_w / wall_plug_efficiency + signal_w
    sum_rate_mbps = nv.solve(network, seed=seed).sum_rate_bps / 1e6
    return {
        "signal_mbit_per_j": sum_rate_mbps / signal_w.sum(),
        "lamp_mbit_per_j": sum_rate_mbps / lamp_w.sum(),
        "signal_w": signal_w.mean(),
        "light_w": light_w.mean(),
        "lamp_w": lamp_w.mean(),
    }


over = {"power_dbm": [20, 25, 30, 35, 40, 45, 50, 55]}
lamps = {"wall_plug_efficiency": wall_plug_efficiency}
table = nv.sweep(scenario, over, experiment=energy_efficiency, **lamps, **few_drops)

# %%
accounts = {
    "signal_mbit_per_j": ("Signal only", "ks--"),
    "lamp_mbit_per_j": ("Signal and bias", "ko-"),
}
figure = Figure(figsize=(4, 2.8), layout="constrained")
axes = figure.subplots()
summaries = {}
for column, (label, style) in accounts.items():
    summary = nv.summarize(table, of=column).drop(columns="measure")
    axes.plot(summary["power_dbm"], summary["mean"], style, label=label)
    band = summary["ci_low"], summary["ci_high"]
    axes.fill_between(summary["power_dbm"], *band, color="black", alpha=0.12, linewidth=0)
    summaries[column] = summary.set_index("power_dbm")
axes.set(xlabel="Electrical power $P_e$ (dBm)", ylabel="Energy efficiency (Mbit/J)", yscale="log")
axes.yaxis.set_major_formatter("{x:g}")
axes.legend(title="Power counted")
book.figure(
    figure,
    "_energy",
    alt="The energy efficiency against the power, counting the signal alone and with the bias.",
)
book.data(pd.concat(summaries, names=["measure"]).reset_index(), "_energy")

means = table.groupby("power_dbm").mean()
best_for_signal_dbm = means["signal_mbit_per_j"].idxmax()
best_for_lamp_dbm = means["lamp_mbit_per_j"].idxmax()
best = means.loc[best_for_lamp_dbm]
say(
    f"*{ROOM} and {scenario.n_subcarriers} subcarriers; {realizations} drops, with "
    f"η = {wall_plug_efficiency:g}. Bands are 95% intervals of the means.*\n\n"
    f"We tried powers from {means.index.min():g} to {means.index.max():g} dBm. If only the signal "
    f"is counted, the most efficient of them is {best_for_signal_dbm:g} dBm. With the bias it is "
    f"{best_for_lamp_dbm:g} dBm, at {best['lamp_mbit_per_j']:.2f} Mbit/J. "
    f"There a signal of {best['signal_w']:.2f} W rides on {best['light_w']:.2f} W of light, and "
    f"the lamp draws {best['lamp_w']:.1f} W, so leaving out the bias makes the efficiency look "
    f"{best['lamp_w'] / best['signal_w']:.1f} times as high. If the lamps would be lit as brightly "
    "anyway, the bias is a cost of the lighting, and the dashed curve is for the power that the "
    "data adds. Say which of the two you report."
)

# %% [markdown]
# <a id="coverage"></a>
#
# ## 9. How well is each spot covered?
#
# A network can hold a grid of points in place of users, as long as you do not solve it. Each point
# listens to its strongest LED, on one subcarrier and without a partner. Its signal-to-noise ratio
# (SNR) is what it gets if the other LEDs leave that subcarrier idle, and its signal to interference
# and noise ratio (SINR) is what it gets if they all use it. Neither includes the factor $e / 2\pi$
# of Eq. (3). The *illuminance*, in lux, says how brightly the point is lit.


# %%
def coverage(scenario, n_points=201):
    x_m = np.linspace(0, scenario.room_length_m, n_points)
    y_m = np.linspace(0, scenario.room_width_m, n_points)
    grid_m = np.stack(np.meshgrid(x_m, y_m), axis=-1)  # a row for each y
    points_m = grid_m.reshape(-1, 2)
    snr = nv.Network.from_positions(scenario, points_m).snr
    signal = snr.max(axis=0)
    interference = snr.sum(axis=0) - signal
    maps = {
        "SNR (dB)": 10 * np.log10(signal),
        "SINR (dB)": 10 * np.log10(signal / (interference + 1)),
        "Illuminance (lx)": nv.illuminance(scenario, points_m),
    }
    return x_m, y_m, {label: values.reshape(n_points, n_points) for label, values in maps.items()}


x_m, y_m, maps = coverage(scenario)

# %%
figure = Figure(figsize=(7, 3.2), layout="compressed")
panels = figure.subplots(1, 3, sharey=True)
for axes, (label, values) in zip(panels, maps.items(), strict=True):
    mesh = axes.pcolormesh(x_m, y_m, values, cmap="cividis", rasterized=True)
    axes.scatter(*scenario.leds_m[:, :2].T, s=90, marker="*", color="white", edgecolor="black")
    axes.set(xlabel="x (m)", aspect="equal")
    figure.colorbar(mesh, label=label, location="top")
panels[0].set_ylabel("y (m)")
book.figure(
    figure,
    "_coverage",
    alt="Three maps of the room, which show the SNR, the SINR and the illuminance.",
)

rows = []
for label, values in maps.items():
    rows.append([label, values.min(), np.median(values), values.max()])
book.table(pd.DataFrame(rows, columns=["measure", "lowest", "median", "highest"]), "_coverage")

loss_db = maps["SNR (dB)"] - maps["SINR (dB)"]
row, column = np.unravel_index(loss_db.argmax(), loss_db.shape)
say(
    f"*{scenario.n_leds} LEDs at {power_dbm:g} dBm and {scenario.n_subcarriers} subcarriers; "
    f"{len(x_m)} × {len(y_m)} points at a height of {scenario.receiver_height_m:g} m. Stars are "
    "LEDs. Each panel has its own colour scale.*\n\n"
    f"The other LEDs cost a point between {loss_db.min():.1f} and {loss_db.max():.1f} dB, and most "
    f"at x = {x_m[column]:g} m, y = {y_m[row]:g} m. The illuminance assumes "
    f"{scenario.luminous_efficacy_lm_per_w:g} lumens for each watt of light. "
    "For a map at desk height, set `receiver_height_m` in the scenario."
)

# %% [markdown]
# <a id="step"></a>
#
# ## 10. How do I write a step function for reinforcement learning?
#
# A step function takes a state and an agent's action, and returns the next state and a reward. Our
# state is the allocation, which holds a row number of `pairs` for each LED and subcarrier, or −1
# where the subcarrier is idle. An agent would see it together with `network.snr` and the
# pairs. An action is one number that names a pair and a subcarrier. The pair gets that subcarrier
# of its LED, or gives it up if it has it already, so no subcarrier ever goes to two pairs of one
# LED, or to another LED's pair.
#
# The penalised score, `nv.scorer(network, pairs, penalised=True)`, makes a poor reward. It is
# Eq. (27) in bit/s,
#
# $$\min_n R_n - 10^{11} z - 10^7 \max(s - C, 0) ,$$
#
# where $z$ is the share of users who get nothing. The *spread* $s$ is the highest rate less the
# lowest, as a share of the highest, and its limit $C$ is 0.5. Those penalties drown the rate, so we
# use
#
# $$\text{merit} = \text{the share of users who are served} + \min_n R_n / R_\text{unit} ,$$
#
# where $R_\text{unit}$ is the mean rate that a user would get alone on one subcarrier. As long as
# every user sees an LED, the merit ranks allocations as Eq. (27) does with $C = 1$. The reward is
# the change in the merit, so the undiscounted rewards of an episode that starts with nobody served
# add up to its final merit.


# %%
def make_step(network, pairs):
    score = nv.scorer(network, pairs)
    link = network.scenario
    alone_bits = np.log2(1 + link.capacity_factor * network.snr.max(axis=0))
    unit_bps = link.subcarrier_bandwidth_hz * alone_bits.mean()

    def merit(allocation):
        rates_bps = score.rates_bps(allocation)
        return np.mean(rates_bps > 0) + rates_bps.min() / unit_bps

    def step(allocation, action):
        pair, subcarrier = divmod(action, link.n_data_subcarriers)
        led = pairs[pair, 0]
        changed = allocation.copy()
        changed[led, subcarrier] = -1 if allocation[led, subcarrier] == pair else pair
        return changed, merit(changed) - merit(allocation)

    return step


# %% [markdown]
# In place of a trained agent, this one tries actions at random and takes back any that loses.

# %%
network = nv.Network.from_positions(scenario, nv.drop_users(scenario, N_USERS, seed))
pairs = nv.make_pairs(network, seed=seed)
step = make_step(network, pairs)
penalised = nv.scorer(network, pairs, penalised=True)

n_actions = len(pairs) * scenario.n_data_subcarriers
allocation = np.full((scenario.n_leds, scenario.n_data_subcarriers), -1)
rows = []
for action in np.random.default_rng(seed).integers(n_actions, size=evaluations):
    changed, reward = step(allocation, action)
    rows.append([reward, penalised(changed) - penalised(allocation)])
    if reward >= 0:
        allocation = changed
episode = pd.DataFrame(rows, columns=["reward", "score_change_bps"])

# %%
figure = Figure(figsize=(7, 2.4), layout="constrained")
panels = figure.subplots(1, 2, sharey=True)
labels = {
    "score_change_bps": "Size of the change in the penalised score (bit/s)",
    "reward": "Size of the reward",
}
for axes, (column, label) in zip(panels, labels.items(), strict=True):
    sizes = episode[column].abs()
    axes.ecdf(sizes[episode["reward"] != 0], color="black")
    axes.set(xlabel=label, xscale="log")
panels[0].set_ylabel("Share at or below this size")
book.figure(
    figure,
    "_rewards",
    alt="The distributions of the size of a change in the penalised score, and of the size of the "
    "reward.",
)

reached_mbps = nv.evaluate(network, pairs, allocation).min_rate_bps / 1e6
optimum_mbps = nv.solve(network, solver="exact", seed=seed).min_rate_bps / 1e6
lowest, highest = episode.min(), episode.max()
say(
    f"*One drop, with {SETTING}. Of {evaluations:,} actions, the figure shows the "
    f"{np.count_nonzero(episode['reward']):,} whose reward is not zero.*\n\n"
    f"The rewards lie between {lowest['reward']:+.2f} and {highest['reward']:+.2f}. The same "
    f"actions change the penalised score by {lowest['score_change_bps'] / 1e6:+,.0f} to "
    f"{highest['score_change_bps'] / 1e6:+,.0f} Mbit/s, although the highest possible max-min rate "
    f"for these pairs is {optimum_mbps:.2f} Mbit/s. The agent ends at {reached_mbps:.2f} Mbit/s. "
    "One drop says little about an agent, so follow [your algorithm](../your_algorithm.ipynb) to "
    "compare yours with the paper's search on many."
)

# %% [markdown]
# <a id="decode"></a>
#
# ## 11. How do I turn a model's output into an allocation?
#
# A model trained on `is_served` of the fifth recipe gives a number for each user and subcarrier,
# which is near 1 for yes and near 0 for no. Rounding those numbers can give one subcarrier to two
# pairs of an LED, or give two partners different subcarriers. So we take the pairs from
# `nv.make_pairs`, and hold a vote on each subcarrier. A user's vote for its pair is the model's
# output less one half. The pair with the most votes wins, and if none is above zero the subcarrier
# stays idle.
#
# That can still leave a pair with nothing. The *repair* gives each pair a subcarrier of its own,
# and chooses those that lose the fewest votes, which is an assignment problem. It cannot help an
# LED that has more pairs than subcarriers.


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


# %% [markdown]
# We train no model here. The optimum's own labels, with Gaussian noise added, stand in for one.


# %%
def with_noisy_labels(network, seed):
    pairs = nv.make_pairs(network, seed=seed)
    labels = nv.solve(network, solver="exact", seed=seed).sinr > 0  # `is_served`, unsorted
    noise = np.random.default_rng([*seed, 1]).normal(size=labels.shape)
    rows = []
    for deviation in [0, 0.1, 0.2, 0.3, 0.4, 0.5]:
        output = labels + deviation * noise
        accuracy = np.mean((output > 0.5) == labels)
        for decoder, repair in [("With the repair", True), ("Without it", False)]:
            earned = nv.evaluate(network, pairs, to_allocation(network, pairs, output, repair))
            rows.append([deviation, decoder, accuracy, earned.min_rate_bps, earned.outage])
    return pd.DataFrame(rows, columns=["noise", "decoder", "accuracy", "min_rate_bps", "outage"])


table = nv.sweep(scenario, experiment=with_noisy_labels, **few_drops)
summary = nv.summarize(table, by=["noise", "decoder"])

# %%
figure = Figure(figsize=(4, 2.8), layout="constrained")
axes = figure.subplots()
axes.set_xlabel("Standard deviation of the noise on the labels")
nv.plot_sweep(summary, "noise", ax=axes)
axes.set_ylim(bottom=0)
book.figure(
    figure,
    "_decoding",
    alt="The max-min rate against the noise on the labels, with and without the repair.",
)
book.data(summary.drop(columns="measure"), "_decoding")

NOISE = 0.3
optimum_bps = summary.loc[summary["noise"] == 0, "mean_bps"].max()
noisy = summary[summary["noise"] == NOISE].set_index("decoder")
repaired, unrepaired = noisy.loc["With the repair"], noisy.loc["Without it"]
accuracy = table.loc[table["noise"] == NOISE, "accuracy"].mean()
say(
    f"*{SETTING}; {realizations} drops. Bands are 95% intervals of the means.*\n\n"
    f"With no noise the optimum comes back. With a noise of {NOISE:g}, {accuracy:.0%} of the "
    f"labels round to the right value, and the allocation earns "
    f"{repaired['mean_bps'] / optimum_bps:.0%} of the optimum's mean rate. Without the repair it "
    f"earns {unrepaired['mean_bps'] / optimum_bps:.0%}, and leaves some user with nothing in "
    f"{unrepaired['outage_share']:.0%} of the drops, against {repaired['outage_share']:.0%} with "
    "it. A trained model's errors are not independent as these are, so its figures will differ."
)

# %% [markdown]
# <a id="policy"></a>
#
# ## 12. How do I try my own policy for users who move?
#
# `nv.reallocate` calls a `policy` at each update, with the network as it is now and the solution
# that was in force, which is `None` at first. The paper binds each user to its strongest LED, so
# a user who walks along the edge of a cell changes its LED at each crossing, which is called a
# *handover*. Our policy has *hysteresis*: a user stays with its LED until another one's SNR is
# higher by a margin.


# %%
def with_hysteresis(margin_db, solver):
    def policy(network, previous, seed):
        snr = network.snr.copy()
        if previous is not None:
            is_own_led = np.arange(network.n_leds)[:, None] == previous.led_of_user
            snr[is_own_led] *= 10 ** (margin_db / 10)
        led_of_user = snr.argmax(axis=0)
        return nv.solve(network, binding=lambda network, rng: led_of_user, solver=solver, seed=seed)

    return policy


WALK_S, STEP_S, SPEED_M_PER_S = 5, 0.25, 1


def walk(network, seed, margin_db):
    room = network.scenario  # the walk draws its own users
    pace = {"duration_s": WALK_S, "step_s": STEP_S, "speed_m_per_s": SPEED_M_PER_S}
    tracks_m = nv.random_waypoint(room, N_USERS, seed=seed, **pace)
    networks = [nv.Network.from_positions(room, users_m) for users_m in tracks_m]
    policy = with_hysteresis(margin_db, nv.Annealing.within(evaluations))
    return nv.reallocate(networks, step_s=STEP_S, policy=policy, seed=seed).summary()


table = nv.sweep(scenario, {"margin_db": [0, 1, 3, 6]}, experiment=walk, **few_drops)

# %%
figure = Figure(figsize=(7, 2.6), layout="constrained")
labels = {
    "handovers": f"Handovers in {WALK_S:g} s",
    "min_rate_bps": "Max-min user rate (Mbit/s)",
}
changes = {}
for axes, (column, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
    axes.set(xlabel="Margin (dB)", ylabel=label)
    nv.plot_sweep(table, "margin_db", of=column, ax=axes)
    axes.set_ylim(bottom=0)
    changes[column] = nv.compare(table, "margin_db", against=0, of=column).set_index("margin_db")
book.figure(
    figure,
    "_hysteresis",
    alt="The number of handovers and the max-min rate, both against the margin for a handover.",
)
book.data(pd.concat(changes, names=["measure"]).reset_index(), "_hysteresis")

lines = []
for margin_db in changes["handovers"].index:
    lines.append(
        f"- With {margin_db:g} dB, the number of handovers is "
        f"{in_words(changes['handovers'].loc[margin_db])}, and the rate is "
        f"{in_words(changes['min_rate_bps'].loc[margin_db])}."
    )
say(
    f"*{SETTING}; {realizations} walks of {WALK_S:g} s at {SPEED_M_PER_S:g} m/s, annealed afresh "
    f"every {STEP_S:g} s with {evaluations:,} evaluations. Handovers are summed over the users, "
    "and the rate is averaged over the walk. Bands are 95% intervals of the means.*\n\n"
    "A margin of 0 dB is the paper's binding, and the others compare with it as follows.\n\n"
    + "\n".join(lines)
    + "\n\nA handover interrupts nobody in this model, so the rates show what hysteresis costs and "
    "not what it saves. [Mobility](mobility.ipynb) asks how often to update."
)
