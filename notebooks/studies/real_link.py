# %% [markdown]
# # A real link
#
# The paper's formulas depart from a real link in both directions. They spend only $1/(K-2)$ of the
# electrical power, but they also let every strong user cancel its partner, and let an LED be
# linear and equally strong at all frequencies. **What rate would a real link deliver?**

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.experiments.batches import time_shared
from nomavlc.light import OFFICE_LX
from nomavlc.link.waveform import blocks
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.notebook.rooms import in_percent, in_words
from nomavlc.plots import curves, style
from nomavlc.plots.room import floor_grid_m
from nomavlc.replication import verdicts

book = Notebook("real_link")

# %% tags=["parameters"]
n_symbols = 100_000
led_cutoff_hz = 5e6
sic_residual = 0.05
snrs_db = [6, 9, 12, 15, 18]
biases = [0.75, 1.0, 1.5, 2.0, 2.5, 3.2, 4.0]
powers_dbm = [30, 35, 40, 45, 50, 55]
realizations = 30
bias_realizations = 10
seed = 0

# %%
PAPERS, PHYSICAL = "the paper's formulas", "physical"
low_pass = f"physical, {led_cutoff_hz / 1e6:g} MHz LED"
models = {
    PAPERS: nv.Scenario(),
    PHYSICAL: nv.Scenario.physical(),
    low_pass: nv.Scenario.physical(led_cutoff_hz=led_cutoff_hz),
    f"physical, residual {sic_residual:g}": nv.Scenario.physical(sic_residual=sic_residual),
}
common = {"realizations": realizations, "seed": seed, **book.compute}
powers = {"power_dbm": sorted({35, *powers_dbm})}
runs = {name: nv.sweep(scenario, powers, **common) for name, scenario in models.items()}
table = pd.concat(runs, names=["model"]).reset_index("model")
summary = nv.summarize(table).drop(columns="measure")
mbps = summary.query("power_dbm == 35").set_index("model")["mean_bps"] / 1e6
gains = verdicts.changes(table, "model", PAPERS)
brightest = gains.query("model == @PHYSICAL").iloc[-1]
say(
    "## The answer\n\n**At the paper's 35 dBm, our physical link gives the weakest user "
    f"{mbps[PHYSICAL]:.2f} Mbit/s, where the paper's formulas give {mbps[PAPERS]:.2f}.** An LED "
    f"with a cut-off of {led_cutoff_hz / 1e6:g} MHz makes that {mbps[low_pass]:.2f} Mbit/s. At "
    f"{brightest['power_dbm']:g} dBm, the physical link {in_words(brightest)} against the paper's "
    "formulas."
)

# %%
book.figure(
    curves.rate_curves(summary, "power_dbm", "model", dashes=None),
    alt="The max-min rate against the power, under the paper's formulas and on three physical "
    "links.",
)
book.data(summary)
book.data(gains, "_answer")
say(
    "The paper's method in the paper's room, with four LEDs, 20 users and K = 16. The points are "
    f"means over {realizations} drops, and the bands are 95% intervals. The *residual* is the "
    "share of a cancelled signal that remains."
)

# %% [markdown]
# ## The model
#
# [The physical link](../../docs/realism.md#the-physical-link), `Scenario.physical()`, changes four
# things.
#
# - Each subcarrier gets $1/(K-2)$ of the electrical power, and not $1/(K-2)^2$.
# - The strong user's signal reaches the weak user through the weak user's own gain.
# - The weak user's message goes no faster than the strong user can decode it.
# - Light cannot be negative, so the LED clips its signal at zero. The distortion counts as noise.
#
# A low-pass LED also divides the SNR at the frequency $f$ by $1 + (f/f_\text{cut})^2$.
#
# `nv.transmit` sends the waveform that this model describes, and uses no rate formula. Below, one
# LED serves one pair with QPSK at an SNR of 22 dB, and the weak user has 80% of the power. The
# strong user receives sixteen points: each of the weak user's four symbols, with its own four
# around it. It decides on the quadrant, and subtracts that symbol.


# %%
def one_pair(snr_db):
    scenario = nv.Scenario.physical(n_leds=1, clipping=False)  # so that SNR ∝ gain²
    unit_snr = nv.Network.from_gains(scenario, [[1.0]]).snr.item()
    network = nv.Network.from_gains(scenario, [[np.sqrt(10 ** (snr_db / 10) / unit_snr)] * 2])
    return nv.evaluate(network, [[0, 0, 1]], [[0] * 7], shares=[[0.2, 0.8]])


pair = one_pair(22)
block = next(blocks(pair, 1_500, 2, seed))
light_w = block.light_w[0, :6].ravel()
times_us = np.arange(len(light_w)) / pair.network.scenario.bandwidth_hz * 1e6

figure = style.new_figure(style.PAGE_IN, 2.3)
light, before, after = figure.subplots(1, 3, width_ratios=[1.7, 1, 1])
light.plot(times_us, light_w, linewidth=0.8, color=style.colour(0))
light.axhline(block.light_w[0].mean(), color=style.GREY, linewidth=0.8, linestyle="--")
light.set(xlabel="Time (µs)", ylabel="Optical power (W)", ylim=(0, None))
for axes, symbols in (before, block.equalised[0]), (after, block.cancelled[0]):
    axes.plot(symbols.real, symbols.imag, ".", markersize=1.2, color=style.colour(0))
    axes.set(xlabel="In phase", ylabel="Quadrature")
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4), aspect="equal")
light.set_title("(a) Six symbols of light, and the bias")
before.set_title("(b) As received")
after.set_title("(c) After cancelling")
book.figure(
    figure,
    "_waveform",
    alt="An LED's light over six symbols, and the strong user's constellation before and after it "
    "cancels the weak user's signal.",
)

# %%
sent = {}
for name, scenario in models.items():
    network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 20, seed))
    sent[name] = nv.transmit(nv.solve(network, seed=seed), n_symbols, seed=seed)
sinrs = pd.concat(sent, names=["model"]).reset_index("model")
sinrs["difference_db"] = 10 * np.log10(sinrs["sinr_measured"] / sinrs["sinr_model"])
book.data(sinrs, "_sinr")
worst_db = sinrs["difference_db"].abs().groupby(sinrs["model"]).max()
say(
    "When we send a whole room of 20 users at 35 dBm, each measured SINR is within "
    f"**{worst_db.drop(PAPERS).max():.2f} dB** of the physical link's. The paper's formulas are "
    f"off by up to {worst_db[PAPERS]:.1f} dB, even when the waveform takes their split of the "
    "power."
)

# %% [markdown]
# ## What would change it
#
# The light is the bias, $\iota\sqrt{P_e}$, and the paper takes ι = 3.2. A smaller ι at the same
# light means a stronger signal, until clipping spoils it. We solve each drop by the formula, send
# that solution, and compute its rates again from the measured SINRs. We do so at the paper's light
# and at an office's, both measured on a 0.85 m desk at 300 lm/W.


# %%
def lowest_rate(network, seed, source):
    solution = nv.solve(network, seed=seed)
    if source == "formula" or solution.outage:
        return {"min_rate_bps": solution.min_rate_bps}
    got = nv.transmit(solution, n_symbols // 10, seed=seed)
    bits = np.log2(1 + np.e / (2 * np.pi) * got["sinr_measured"]).groupby(got["user"]).sum()
    return {"min_rate_bps": bits.min() * network.scenario.subcarrier_bandwidth_hz}


desks = nv.Scenario(receiver_height_m=0.85)
default_lx = nv.illuminance(desks, floor_grid_m(desks)).mean()
BIAS = "electrical_to_optical_ratio"
options = common | {"experiment": lowest_rate, "realizations": bias_realizations}
runs = []
for lux in default_lx, OFFICE_LX:
    for bias in biases:
        dbm = desks.power_dbm + 20 * np.log10(lux / default_lx * 3.2 / bias)
        over = {BIAS: [bias], "source": ["waveform", "formula"]}
        run = nv.sweep(models[PHYSICAL], over, power_dbm=dbm, **options)
        runs.append(run.assign(light=f"{lux:.0f} lx"))
by_bias = pd.concat(runs, ignore_index=True)
summary = nv.summarize(by_bias).drop(columns="measure")
book.figure(
    curves.rate_curves(summary, BIAS, "light", "source"),
    "_bias",
    alt="The max-min rate against the bias at two levels of light, by the formula and by the "
    "waveform.",
)
book.data(summary, "_bias")
say(f"The points are means over {bias_realizations} drops, and the bands are 95% intervals.")
for light, part in by_bias.query("source == 'waveform'").groupby("light"):
    means_bps = part.groupby(BIAS)["min_rate_bps"].mean()
    losses = nv.compare(part, BIAS, against=means_bps.idxmax())
    are_close = losses["change_percent"] >= -losses["margin_percent"]
    close = sorted([means_bps.idxmax(), *losses.loc[are_close, BIAS]])
    say(
        f"At {light} the waveform's best rate is {means_bps.max() / 1e6:.2f} Mbit/s. Within the "
        f"error of these drops, it is reached at ι = **{', '.join(f'{x:g}' for x in close)}**."
    )

gaps = verdicts.changes(by_bias, "source", "waveform").drop(columns="source")
book.data(gaps, "_bias_formula")
rates_bps = by_bias.pivot(index=["light", BIAS, "realization"], columns="source")["min_rate_bps"]
excess = rates_bps["formula"] / rates_bps["waveform"] - 1
say(
    f"The formula's mean is within {gaps['change_percent'].abs().max():.0f}% of the waveform's at "
    f"every bias, but on a single drop it is up to {excess.max():.0%} too high. It counts the "
    "distortion as if every LED used every subcarrier. An LED with idle subcarriers clips less, "
    "which helps its own users and disturbs the others more."
)

# %% [markdown]
# ## What it does to the paper's conclusions
#
# [The study of the conclusions](conclusions.ipynb) tests seven of them on this link.
# Here we look at the one that turns, which is that K = 16 beats K = 32 at low power.
#
# The paper's split is what makes K = 32 costly at low power, since it leaves each subcarrier a
# quarter of the SNR or less. With the electrical split, only the share of the band that carries
# data changes, from 7/16 to 15/32, at a slightly lower SNR. So we now change the split alone. At
# [the time-shared optimum](time_sharing.ipynb) it does not matter how finely the band is cut, so
# what K = 32 gains there is due to the link.

# %%
over = {"power_split": ["paper", "electrical"], "power_dbm": powers_dbm, "n_subcarriers": [16, 32]}
runs = {
    "annealing": nv.sweep(nv.Scenario(), over, **common),
    "time-shared optimum": nv.sweep(nv.Scenario(), over, experiment=time_shared, **common),
}
by_split = pd.concat(runs, names=["method"]).reset_index("method")
changes = verdicts.changes(by_split, "n_subcarriers", 16)
book.data(changes, "_power")
rows = []
for (split, method), part in changes.groupby(["power_split", "method"], sort=False):
    rows.append([split, method, *part.apply(in_percent, axis=1)])
say("The change in the rate from K = 16 to K = 32:")
say_table(["Split", "Method", *(f"{dbm:g} dBm" for dbm in powers_dbm)], rows)

# %% [markdown]
# ## Limits
#
# - The waveform checks the algebra of our formula, and is no measurement of hardware.
# - The LED is linear above zero, and never saturates. The noise does not grow with the light.
# - Receivers know their channels, and nothing is charged for pilots or the cyclic prefix.
# - A rate is the paper's lower bound on the capacity, and not that of a particular code.
# - The rates are those of the paper's method, which [falls short of the optimum](optimality.ipynb).
#
# ## Exercise
#
# A real receiver subtracts the symbol that it decided on, and may have decided wrongly. Send QPSK
# to the pair above, and find how each user's bit error rate falls with the SNR. Which user needs
# the higher SNR, and why? The next cell measures it.

# %%
rows = []
for snr_db in snrs_db:
    got = nv.transmit(one_pair(snr_db), n_symbols // 10, "qpsk", seed)
    strong_ber, weak_ber = got.groupby("user")["ber"].mean()
    rows.append([f"{snr_db:g} dB", f"{strong_ber:.2%}", f"{weak_ber:.2%}"])
say_table(["SNR", "The strong user's errors", "The weak user's errors"], rows)
