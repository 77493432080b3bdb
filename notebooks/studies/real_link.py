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
# # A real link
#
# **What would a transmitter and a receiver really deliver?** The paper's model departs from a real
# link in both directions. Its split spends only $1/(K-2)$ of the electrical power, so a real link
# can be much faster. But some strong users cannot decode what they must cancel, and real LEDs
# weaken the higher subcarriers. `Scenario.physical()`
# [closes the first two gaps](../../docs/link.md), and counts the distortion of an LED that clips
# the stronger signal. `led_cutoff_hz` closes the third. `nv.transmit` checks that model by sending
# the waveform, with no rate formula at all.
#
# [The method](../method.ipynb) defines the terms. The rest is our default reading of the paper.

# %%
import numpy as np
import pandas as pd
from scipy.stats import norm

import nomavlc as nv
from nomavlc.experiments.batches import ceiling
from nomavlc.light import OFFICE_LX
from nomavlc.link.waveform import blocks
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.plots import curves, style
from nomavlc.plots.room import floor_grid_m
from nomavlc.replication import survival, verdicts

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

# %% [markdown]
# ## The waveform, and cancellation
#
# One LED serves one pair with QPSK, and the weak user has 80% of the power. The strong user
# receives both signals. It decides on the weak user's symbol, the quadrant, and subtracts it.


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

# %% [markdown]
# At an SNR of 22 dB, (b) shows sixteen clouds: the weak user's four symbols, each with the strong
# user's four around it. After cancelling, only the strong user's own four remain in (c).

# %% [markdown]
# ## Measured against the model
#
# This checks the algebra of our formula, and is no measurement of hardware.
# One room of 20 users is solved and sent, under each of four models. The error rates are those of
# the pair above. With $A = \sqrt{0.8\,\text{SNR}}$, $B = \sqrt{0.2\,\text{SNR}}$ and the Gaussian
# tail $Q$, theory gives the weak user $[Q(A+B) + Q(A-B)]/2$, and the strong one, whose wrong
# decisions propagate, $Q(B) + [Q(A-B) - Q(A+B) + Q(2A+B) - Q(2A-B)]/2$.

# %%
low_pass = f"physical, {led_cutoff_hz / 1e6:g} MHz LED"
models = {
    "the paper's": nv.Scenario(),
    "physical": nv.Scenario.physical(),
    low_pass: nv.Scenario.physical(led_cutoff_hz=led_cutoff_hz),
    f"physical, residual {sic_residual:g}": nv.Scenario.physical(sic_residual=sic_residual),
}
sent = {}
for name, scenario in models.items():
    network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 20, seed))
    sent[name] = nv.transmit(nv.solve(network, seed=seed), n_symbols, seed=seed)
sinrs = pd.concat(sent, names=["model"]).reset_index("model")
sinrs["difference_db"] = 10 * np.log10(sinrs["sinr_measured"] / sinrs["sinr_model"])

q = norm.sf
rows = []
for snr_db in snrs_db:
    snr = 10 ** (snr_db / 10)
    a = np.sqrt(0.8 * snr)
    b = np.sqrt(0.2 * snr)
    strong_theory = q(b) + (q(a - b) - q(a + b) + q(2 * a + b) - q(2 * a - b)) / 2
    weak_theory = (q(a + b) + q(a - b)) / 2
    ber = nv.transmit(one_pair(snr_db), n_symbols // 2, "qpsk", seed).groupby("user")["ber"].mean()
    rows.append((snr_db, "strong", ber[0], strong_theory))
    rows.append((snr_db, "weak", ber[1], weak_theory))
errors = pd.DataFrame(rows, columns=["snr_db", "user", "measured", "theory"])

# %%
figure = style.new_figure(style.PAGE_IN, 3.1)
left, right = figure.subplots(1, 2)
left.axhspan(-0.3, 0.3, color="#F0F0F0", zorder=0)
for index, (model, part) in enumerate(sinrs.groupby("model", sort=False)):
    look = {"ls": "", "marker": style.MARKERS[index], "color": style.colour(index), "mfc": "none"}
    left.plot(10 * np.log10(part["sinr_model"]), part["difference_db"], label=model, **look)
left.set_title("(a) Each user and subcarrier; the strip is ±0.3 dB")
left.set(xlabel="The model's SINR (dB)", ylabel="Measured less model (dB)")
left.margins(y=0.4)  # room for the legend
left.legend(loc="upper left", ncols=2, handletextpad=0, columnspacing=0.3)

for index, (role, part) in enumerate(errors.groupby("user"), len(models)):
    look = {"ls": "", "marker": style.MARKERS[index], "color": style.colour(index)}
    right.semilogy(part["snr_db"], part["theory"], color=look["color"])
    right.plot(part["snr_db"], part["measured"], label=f"{role} user", **look)
right.set_title("(b) QPSK: marks are measured, lines are theory")
right.set(xlabel="SNR (dB)", ylabel="Bit error rate")
right.legend(loc="lower left")
for axes in left, right:
    axes.grid(True)
book.figure(
    figure,
    "_check",
    alt="How far each measured SINR is from the model's, and the measured error rates of both "
    "users beside the curves of theory.",
)
book.data(sinrs, "_sinr")
book.table(errors, "_errors")
worst = sinrs.groupby("model", sort=False)["difference_db"].agg(lambda db: db.abs().max())
say(
    "The marks in (a) should lie on zero, and those in (b) on their lines. On this one drop, the "
    "largest difference in SINR is: "
    + "; ".join(f"{name}, **{db:.2f} dB**" for name, db in worst.items())
    + ". The paper's weak users do better than its Eq. (4) says, since a waveform is physical."
)

# %% [markdown]
# ## The best bias, at fixed light
#
# The light is the bias, $\iota\sqrt{P_e}$. A smaller $\iota$ at the same light means a stronger
# signal, until clipping at zero spoils it. The formula counts the distortion as if every LED used
# every subcarrier. We solve each drop by the formula, send that solution, and compute its rates
# again from the measured SINRs.

# %%
desks = nv.Scenario(receiver_height_m=0.85)
default_lx = nv.illuminance(desks, floor_grid_m(desks)).mean()
office_dbm = desks.power_dbm + 20 * np.log10(OFFICE_LX / default_lx)
say(
    f"The default room gives a 0.85 m desk **{default_lx:.0f} lx** on average, at 300 lm/W. An "
    f"office's {OFFICE_LX} lx takes **{office_dbm:.1f} dBm**."
)

rows = []
for lux, dbm in (default_lx, desks.power_dbm), (OFFICE_LX, office_dbm):
    for bias in biases:
        scenario = nv.Scenario.physical(
            electrical_to_optical_ratio=bias, power_dbm=dbm + 20 * np.log10(3.2 / bias)
        )
        for drop in range(bias_realizations):
            network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 20, (seed, drop)))
            solution = nv.solve(network, seed=(seed, drop))
            got = nv.transmit(solution, n_symbols // 10, seed=(seed, drop))
            bits = np.log2(1 + np.e / (2 * np.pi) * got["sinr_measured"]).groupby(got["user"]).sum()
            measured_bps = 0.0 if solution.outage else bits.min() * scenario.subcarrier_bandwidth_hz
            for source, rate_bps in ("waveform", measured_bps), ("formula", solution.min_rate_bps):
                rows.append((f"{lux:.0f} lx", source, bias, drop, rate_bps, rate_bps == 0))
columns = [
    "light",
    "source",
    "electrical_to_optical_ratio",
    "realization",
    "min_rate_bps",
    "outage",
]
by_bias = pd.DataFrame(rows, columns=columns)
summary = nv.summarize(by_bias).drop(columns="measure")
book.figure(
    curves.rate_curves(summary, "electrical_to_optical_ratio", "light", "source"),
    "_bias",
    alt="The max-min rate against the bias at two levels of light, by the formula and by the "
    "waveform.",
)
book.data(summary, "_bias")
say(
    "The physical link with four LEDs, 20 users and K = 16. The bands are 95% intervals. The "
    "light in lux is that on a desk, though the receivers lie on the floor."
)
for (light, source), part in summary.groupby(["light", "source"]):
    rates = part.set_index("electrical_to_optical_ratio")["mean_bps"]
    runs = by_bias[(by_bias["light"] == light) & (by_bias["source"] == source)]
    losses = nv.compare(runs, "electrical_to_optical_ratio", against=rates.idxmax())
    are_close = losses["change_percent"] >= -losses["margin_percent"]
    close = sorted([rates.idxmax(), *losses.loc[are_close, "electrical_to_optical_ratio"]])
    say(
        f"At {light} the {source}'s best rate is {rates.max() / 1e6:.2f} Mbit/s. Within the error "
        f"of {bias_realizations} drops, it is reached at "
        f"ι = **{', '.join(f'{x:g}' for x in close)}**."
    )

gaps = verdicts.changes(by_bias, "source", "waveform").drop(columns="source")
book.data(gaps, "_bias_formula")
lines = []
for light, part in gaps.groupby("light"):
    cells = [f"{row.change_percent:+z.1f} ± {row.margin_percent:.1f}%" for row in part.itertuples()]
    lines.append([light, *cells])
say("The formula's rate, against the waveform's:")
say_table(["Light", *(f"ι = {bias:g}" for bias in biases)], lines)

# %% [markdown]
# On average the formula comes within about 2% of the waveform at every bias, so it can be used to
# choose the bias. But at a small bias the margins are wide, because single drops stray in both
# directions. An LED with idle subcarriers clips less than the formula assumes. That helps its own
# users, and leaves it a stronger interferer for those of a busy LED.
#
# ## Fig. 9 under both splits
#
# Only the split changes here, so Eq. (4) stays as printed. The shaded powers light an office, and
# the bands are 95% intervals. Beside the paper's method stands the ceiling under
# [time sharing](time_sharing.ipynb), where it does not matter how finely the band is cut. What
# K = 32 gains at the ceiling is due to the link. The rest comes from the paper's method, with its
# whole subcarriers, its fixed pairs and its imperfect search.


# %%
common = {"realizations": realizations, "seed": seed, **book.compute}
over = {"power_split": ["paper", "electrical"], "power_dbm": powers_dbm, "n_subcarriers": [16, 32]}
runs = {
    "annealing": nv.sweep(nv.Scenario(), over, **common),
    "ceiling": nv.sweep(nv.Scenario(), over, experiment=ceiling, **common),
}
table = pd.concat(runs, names=["method"]).reset_index("method")
figure = curves.rate_curves(nv.summarize(table), "power_dbm", dashes="method", panels="power_split")
for axes in figure.axes[:2]:
    axes.set_title(f"{axes.get_title()} split")
    axes.axvspan(office_dbm, max(*powers_dbm, office_dbm), color="#F0F0F0", zorder=0)
    axes.annotate(
        f" {OFFICE_LX} lx or more", (office_dbm, 0.04), xycoords=("data", "axes fraction")
    )
book.figure(
    figure,
    "_power",
    alt="The max-min rate against the power for each K, under the paper's split of the power and "
    "under the electrical one.",
)
changes = verdicts.changes(table, "n_subcarriers", 16)
book.table(changes, "_power")
for split, part in changes.groupby("power_split", sort=False):
    span = {name: verdicts.span(each, 0) for name, each in part.groupby("method")["change_percent"]}
    say(
        f"With the {split} split, K = 32 gives {span['annealing']}% against K = 16 under the "
        f"paper's method, and **{span['ceiling']}%** at the ceiling."
    )

# %% [markdown]
# With the electrical split, a subcarrier's SNR hardly depends on K. What K = 32 still gains at the
# ceiling is that 15/32 of the band carries data in place of 7/16. That is 7% more band, at a
# slightly lower SNR.

# %% [markdown]
# ## Which of the paper's conclusions survive?
#
# Each column is a conclusion of the paper, which we test by one paired comparison of mean rates.
# Unless a column says otherwise, there are four LEDs at 35 dBm, 20 users and K = 16.

# %%
rooms = {name: (models[name], {}) for name in ("the paper's", "physical", low_pass)}
survived = survival.judge(rooms, **common)
book.data(survived, "_conclusions")
survival.tell(survived, "Model")
