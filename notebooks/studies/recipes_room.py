# %% [markdown]
# # Recipes for the room and its channel
#
# These [recipes](recipes.ipynb) map the paper's room, move its LEDs and its 20 users, and blur what
# the controller knows of them. Each needs only the first three code cells.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import itertools

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import in_percent, in_words

book = Notebook("recipes_room")

# %% tags=["parameters"]
power_dbm = 35
layout_powers_dbm = [35, 50]  # for where the LEDs should hang
evaluations = 5_000  # for each update of a walk
realizations = 30
seed = 0

# %%
scenario = nv.Scenario(power_dbm=power_dbm)
drops = {"n_users": 20, "realizations": realizations, "seed": seed, **book.compute}

# %% [markdown]
# ## 14. How well is each spot covered?
#
# A network can hold a grid of points in place of users, as long as you do not solve it. Each point
# listens to its strongest LED on one subcarrier. It gets the SNR if the other LEDs leave that
# subcarrier idle, and the SINR if they all use it. Neither has the factor $e / 2\pi$ of Eq. (3).

# %%
x_m = np.linspace(0, scenario.room_length_m, 101)
y_m = np.linspace(0, scenario.room_width_m, 101)
points_m = np.stack(np.meshgrid(x_m, y_m), axis=-1).reshape(-1, 2)
snr = nv.Network.from_positions(scenario, points_m).snr
signal = snr.max(axis=0)
maps = {
    "SNR (dB)": 10 * np.log10(signal),
    "SINR (dB)": 10 * np.log10(signal / (snr.sum(axis=0) - signal + 1)),
    "Illuminance (lx)": nv.illuminance(scenario, points_m),
}

figure = Figure(figsize=(7, 2.9), layout="constrained")
for axes, (label, values) in zip(figure.subplots(1, 3), maps.items(), strict=True):
    mesh = axes.pcolormesh(x_m, y_m, values.reshape(len(y_m), -1), cmap="cividis", rasterized=True)
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    figure.colorbar(mesh, label=label, location="top")
book.figure(figure, "_coverage", alt="Maps of the SNR, the SINR and the illuminance in the room.")

# %% [markdown]
# ## 15. Where should the LEDs hang?
#
# We keep the four LEDs in a square about the room's centre, and sweep its side. Picking the best
# side flatters it on the drops that picked it, so we measure its gain on other drops. Only the rate
# counts here, and not how evenly the room is lit.


# %%
def square(side_m):
    centre_m = np.array([scenario.room_length_m, scenario.room_width_m]) / 2
    return centre_m + side_m * np.array(list(itertools.product([-0.5, 0.5], repeat=2)))


assert np.allclose(square(2.5), scenario.leds_m[:, :2])  # where they hang by default
layouts = {side_m: square(side_m) for side_m in [1.5, 2, 2.5, 3, 3.5, 4, 4.5]}
over = {"power_dbm": layout_powers_dbm, "led_positions_m": layouts}
trials = nv.sweep(scenario, over, **drops | {"seed": seed + 1})
figure = nv.plot_sweep(trials, "led_positions_m")
figure.axes[-1].set_xlabel("Side of the LEDs' square (m)")
book.figure(figure, "_leds", alt="The max-min rate against the distance between the LEDs.")

for dbm, rows in trials.groupby("power_dbm"):
    best_m = rows.groupby("led_positions_m")["min_rate_bps"].mean().idxmax()
    rivals = {"default": square(2.5), "best": square(best_m)}
    table = nv.sweep(scenario, {"led_positions_m": rivals}, power_dbm=dbm, **drops)
    change = nv.compare(table, "led_positions_m", against="default").iloc[0]
    verdict = "is the default" if best_m == 2.5 else f"{in_words(change)} against the default 2.5 m"
    say(f"At {dbm:g} dBm the best of these sides is {best_m:g} m, which {verdict}.")

# %% [markdown]
# ## 16. What does imperfect knowledge of the channel cost?
#
# The controller sees each gain times $e^{\sigma z}$, where $z$ is standard normal, so $\sigma$ is
# about the relative error. `nv.rescore` gives what its choices earn on the true gains.


# %%
def with_estimation_error(network, seed, error_percent):
    rng = np.random.default_rng([*seed, 1])  # other numbers than the solver draws
    errors = rng.lognormal(0, error_percent / 100, network.gains.shape)
    chosen = nv.solve(network.with_gains(network.gains * errors), seed=seed)
    rates_bps = [chosen.min_rate_bps, nv.rescore(chosen, network).min_rate_bps]
    return pd.DataFrame({"rate": ["Expected", "Earned"], "min_rate_bps": rates_bps})


over = {"error_percent": [0, 2, 5, 10, 20]}
table = nv.sweep(scenario, over, experiment=with_estimation_error, **drops)
book.data(nv.summarize(table), "_estimation")
figure = nv.plot_sweep(table, "error_percent")
figure.axes[0].set_xlabel("Error in each gain, σ (%)")
book.figure(figure, "_estimation", alt="The expected and the earned rate against the error.")

# %% [markdown]
# ## 17. Can a design be made robust to that error?
#
# Now the network is the estimate, and we draw 40 channels that could be the truth, with
# $\sigma = 10\%$. The *robust* design starts from the *plain* one, which trusts the estimate, and
# keeps each move of a subcarrier that does not lower the mean max-min rate over those channels.


# %%
def channels(estimate, error_percent, rng):
    errors = rng.lognormal(0, error_percent / 100, (40, *estimate.gains.shape))
    return [estimate.with_gains(estimate.gains * error) for error in errors]


def robust(plain, truths, rng):
    pairs, allocation = plain.pairs, plain.allocation
    scorers = [nv.scorer(truth, pairs, shares=plain.shares) for truth in truths]
    for _ in range(500):
        pair, subcarrier = rng.integers([len(pairs), allocation.shape[1]])
        moved = allocation.copy()
        moved[pairs[pair, 0], subcarrier] = rng.choice([pair, -1])
        if sum(score(moved) - score(allocation) for score in scorers) >= 0:
            allocation = moved
    return nv.evaluate(plain.network, pairs, allocation, shares=plain.shares)


# %% [markdown]
# The simplest rival only *shifts* power to or from the strong users, by a factor that is tuned on
# the same channels. A design looks too good on the errors that it was made for, so we score all
# three on fresh ones, and of other sizes too. The table gives the changes against the plain design.


# %%
def mean_bps(design, truths):
    return np.mean([nv.rescore(design, truth).min_rate_bps for truth in truths])


def shifted(plain, factor):
    shares = plain.shares * [factor, 1]
    shares /= shares.sum(axis=1, keepdims=True)
    return nv.evaluate(plain.network, plain.pairs, plain.allocation, shares=shares)


def on_fresh_errors(network, seed):
    rng = np.random.default_rng([*seed, 1])
    truths = channels(network, 10, rng)
    plain = nv.solve(network, solver=nv.Annealing(spread_limit=1), seed=seed)
    shifts = [shifted(plain, factor) for factor in [0.9, 0.95, 1, 1.05, 1.1]]
    rival = max(shifts, key=lambda design: mean_bps(design, truths))
    designs = {"plain": plain, "shifted": rival, "robust": robust(plain, truths, rng)}
    rows = []
    for error_percent in [0, 10, 20]:
        fresh = channels(network, error_percent, rng)
        rows += [[error_percent, name, mean_bps(each, fresh)] for name, each in designs.items()]
    return pd.DataFrame(rows, columns=["error_percent", "design", "min_rate_bps"])


table = nv.sweep(scenario, experiment=on_fresh_errors, **drops)
changes = nv.compare(table, "design", against="plain").set_index(["error_percent", "design"])
book.table(changes[["change_percent", "margin_percent"]].round(2).reset_index(), "_robust")
cost = nv.compare(table[table["design"] == "plain"], "error_percent", against=0).iloc[0]
say(
    f"With an error of 10% the plain design {in_words(cost)}. Against what is left, the robust "
    f"design changes the rate by {in_percent(changes.loc[(10, 'robust')], 1)}."
)

# %% [markdown]
# ## 18. How do I try my own policy for users who move?
#
# `nv.reallocate` calls a `policy` at each update, with the solution that was in force. Ours has
# *hysteresis*: a user stays with its LED until another one's SNR is higher by a margin. A change of
# LED, or *handover*, interrupts nobody in this model, so the rates show only what hysteresis costs.


# %%
def walk(network, seed, margin_db):
    def policy(network, previous, seed):
        snr = network.snr.copy()
        if previous is not None:
            is_own_led = np.arange(network.n_leds)[:, None] == previous.led_of_user
            snr[is_own_led] *= 10 ** (margin_db / 10)
        search = nv.Annealing.within(evaluations)
        return nv.solve(network, binding=lambda *_: snr.argmax(axis=0), solver=search, seed=seed)

    tracks_m = nv.random_waypoint(scenario, 20, duration_s=5, step_s=0.25, seed=seed)
    networks = [nv.Network.from_positions(scenario, users_m) for users_m in tracks_m]
    return nv.reallocate(networks, step_s=0.25, policy=policy, seed=seed).summary()


table = nv.sweep(scenario, {"margin_db": [0, 1, 3, 6]}, experiment=walk, **drops)
means = table.groupby("margin_db", as_index=False)[["handovers", "min_rate_bps"]].mean()
book.table(means, "_hysteresis")
change = nv.compare(table, "margin_db", against=0).iloc[-1]
say(f"Handovers are summed over the users and 5 s. At 6 dB the rate {in_words(change)}.")
