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
# # MIMO: more photodiodes, and LEDs that work together
#
# The paper ends by proposing multiple-input multiple-output (MIMO) links, and fears that their
# peak-to-average power ratio will limit the gain. **What does MIMO give the weakest user?**
#
# The room already has several transmitters, so there are two things to try. A device can have
# several photodiodes and *combine* their signals. Or the LEDs can *precode*, so that each user's
# signal cancels at the other users. Neither needs a new solver. Combining only changes the gains,
# and precoding is one more kind of mode for [time sharing](time_sharing.ipynb).
#
# 1. <a href="#section-1">What does each combiner give?</a>
# 2. <a href="#section-2">Is it only more area?</a>
# 3. <a href="#section-3">What does zero forcing give?</a>
# 4. <a href="#section-4">What do the peaks cost?</a>
# 5. <a href="#section-5">Does NOMA still add anything?</a>

# %%
import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.plots import style

book = Notebook("mimo")

# %% tags=["parameters"]
n_users = 20
ring_tilt_deg = 45.0  # of four of the five photodiodes
paper_powers_dbm = [35, 45, 55]
errors_percent = [1, 5, 10]
symbols_per_drop = 10_000
realizations = 30
seed = 0

# %% [markdown]
# ## The rooms and the yardsticks
#
# We ask each question in three rooms. The first is the paper's, where the receivers lie on the
# floor and noise is the limit. In the other two they lie on desks, under
# [the physical link](../../docs/link.md), which spends all of the electrical power. The signals are
# then much stronger, and the limit is the interference between LEDs. We leave out that link's
# clipping, because the algebra below needs amplitudes that are proportional to the gains. Section 4
# turns to the peaks.
#
# There are two yardsticks. One is the paper's method. The other is the highest max-min rate that is
# possible if the allocation may change from slot to slot. `time_share` proves that rate, and we
# call it the *ceiling*. It shows whether a gain is real or an accident of having only seven
# subcarriers. We leave NOMA's pairs out of the ceiling until section 5, which measures what they
# add.
#
# Every change compares two means over the same drops, and its ± is half the width of a 95%
# interval.

# %%
desks = {"receiver_height_m": 0.85, "clipping": False}
rooms = {
    "Paper, 35 dBm": nv.Scenario(),
    "Desks, 35 dBm": nv.Scenario.physical(**desks),
    "Desks, 45 dBm": nv.Scenario.physical(**desks, power_dbm=45),
}
drops = {"n_users": n_users, "realizations": realizations, "seed": seed}


def in_each_room(rooms, over, experiment, **fixed):
    """One table for all the rooms. Nothing is cached, so your edits take effect at once."""
    tables = {}
    for name, room in rooms.items():
        tables[name] = nv.sweep(room, over, experiment=experiment, **drops, **fixed)
    return pd.concat(tables, names=["room"]).reset_index("room")


def result(solved):
    return {"min_rate_bps": solved.min_rate_bps, "outage": solved.outage}


def in_words(change):
    return f"{change['change_percent']:+z.1f} ± {change['margin_percent']:.1f}%"


def say_changes(changes, rows):
    """A table of changes with their intervals, with a column for each room."""
    cells = changes.assign(text=changes.apply(in_words, axis=1))
    lines = [[str(name), *part["text"]] for name, part in cells.groupby(rows, sort=False)]
    say_table([rows.capitalize(), *changes["room"].unique()], lines)


# %% [markdown]
# <a id="section-1"></a>
#
# ## 1. What does each combiner give?
#
# Give each device five photodiodes. One faces up, and four are tilted in a ring, so each sees the
# four LEDs differently. Each has noise of its own. Let the vector $h$ hold the five amplitudes from
# the LED that the device listens to, in units of that noise, and let the vectors $g$ hold those
# from the other LEDs. If the device adds the five currents with weights $w$, it gets
#
# $$\mathrm{SINR} = \frac{(w^\top h)^2}{w^\top R\,w}, \qquad R = I + \sum_g g\,g^\top,$$
#
# where $I$ is the identity matrix, and stands for the noise. A *combiner* is a rule for $w$:
#
# | Combiner | $w$ | Idea |
# |:--|:--|:--|
# | select | One 1, and zeros | Use the best photodiode |
# | equal | All ones | Add the currents as they are |
# | mrc | $h$ | Maximum-ratio combining collects the most signal |
# | optimal | $R^{-1}h$ | Also subtract the photodiodes that mostly see other LEDs |
#
# Here they are for one device on a desk, while all four LEDs shine.


# %%
def amplitudes_of(network):
    """(N, D, L): what each photodiode receives from each LED, in units of the noise."""
    snr = [network.with_gains(gains).snr for gains in network.photodiode_gains]
    return np.sqrt(snr).transpose(2, 0, 1)


ring = nv.multi_directional([(0, 0, 1)], photodiodes=5, tilt_deg=ring_tilt_deg)
place_m = [(1.8, 1.4)]  # near LED 0
device = nv.Network.from_positions(rooms["Desks, 35 dBm"], place_m, normals=ring)
amplitudes = amplitudes_of(device)[0]
h, others = amplitudes[:, 0], amplitudes[:, 1:]
R = np.eye(5) + others @ others.T
weights = {
    "select": np.eye(5)[np.argmax(h**2 / R.diagonal())],
    "equal": np.ones(5),
    "mrc": h,
    "optimal": np.linalg.solve(R, h),
}

lines = []
for combining, w in weights.items():
    sinr = (w @ h) ** 2 / (w @ R @ w)
    built = nv.Network.from_positions(device.scenario, place_m, normals=ring, combining=combining)
    snr = built.snr[:, 0]
    library_sinr = snr[0] / (1 + snr[1:].sum())
    shown = ", ".join(f"{weight:z.2f}" for weight in w / np.linalg.norm(w))
    lines.append([combining, shown, f"{sinr:.1f}", f"{library_sinr:.1f}"])
say_table(["Combiner", "Weights", "SINR by the formula", "SINR with `combining=`"], lines)

# %% [markdown]
# Only the optimal combiner has negative weights. With its weights fixed, a device acts as a single
# photodiode with other gains, and that is all that `combining=` computes. The weights are set once,
# for the LED that gives the best SINR while all of them shine.
#
# Five photodiodes also catch more light than one, which is no merit of MIMO. So we make two fairer
# comparisons. One is with five *flat* photodiodes, which face up as the paper's does, and are
# simply added. In the other, the five are *small*, and together have the area of the paper's one.


# %%
def equipped(network, combining, photodiodes=5, tilt_deg=ring_tilt_deg, area=1, noise=1):
    """The same users with other receivers. `area` and `noise` scale each photodiode's."""
    room = replace(
        network.scenario,
        detector_area_m2=area * network.scenario.detector_area_m2,
        noise_psd_a2_per_hz=noise * network.scenario.noise_psd_a2_per_hz,
    )
    normals = nv.multi_directional(network.normals[:, 0], photodiodes, tilt_deg)
    return nv.Network.from_positions(room, network.users_m, normals=normals, combining=combining)


def with_receiver(network, seed, receiver, method):
    network = equipped(network, **receiver)
    if method == "ceiling":
        return result(nv.time_share(network, cluster_size=1))
    return result(nv.solve(network, seed=seed))


ONE = {"combining": "select", "photodiodes": 1}
receivers = {"one": ONE, "five flat": {"combining": "equal", "tilt_deg": 0}}
for combining in weights:
    receivers[combining] = {"combining": combining}
for combining in weights:
    receivers[f"{combining}, small"] = {"combining": combining, "area": 1 / 5}

over = {"method": ["annealing", "ceiling"], "receiver": receivers}
combined = in_each_room(rooms, over, with_receiver)
book.data(nv.summarize(combined).drop(columns="measure"), "_receivers")
over_one = nv.compare(combined, "receiver", against="one")
book.data(over_one, "_combiners")

# %%
figure = style.new_figure(style.PAGE_IN, 3.2)
panels = figure.subplots(1, len(rooms), sharex=True, sharey=True)
places = np.arange(len(receivers) - 1)
for axes, (room, in_room) in zip(panels, over_one.groupby("room", sort=False), strict=True):
    for number, (method, part) in enumerate(in_room.groupby("method", sort=False)):
        look = {"color": style.colour_of(method), "fmt": style.MARKERS[number], "capsize": 2}
        label = "the paper's method" if method == "annealing" else "the ceiling"
        y = places + 0.3 * (number - 0.5)
        axes.errorbar(part["change_percent"], y, xerr=part["margin_percent"], label=label, **look)
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set_title(room)
    axes.grid(True)
panels[0].set_yticks(places, list(receivers)[1:])
panels[0].invert_yaxis()
figure.supxlabel("Change in the max-min rate against one flat photodiode (%)", size=8)
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
book.figure(
    figure,
    "_combiners",
    alt="What each combiner gains over one flat photodiode, in three rooms and under both "
    "yardsticks.",
)

with_one = nv.summarize(combined.query("receiver == 'one' and method == 'annealing'"))
rates = ", ".join(f"{rate_bps / 1e6:.2f}" for rate_bps in with_one["mean_bps"])
say(
    f"{n_users} users, in {realizations} drops. With one photodiode, the paper's method gives "
    f"{rates} Mbit/s in the three rooms. Of all {len(combined):,} solutions, "
    f"{combined['outage'].sum()} leave some user with nothing."
)

# %% [markdown]
# The next table compares the full-size ring with five flat photodiodes, which have the same area.

# %%
full_size = combined[combined["receiver"].isin(["five flat", *weights])]
over_flat = nv.compare(full_size, "receiver", against="five flat")
book.data(over_flat, "_against_flat")
short_names = {"annealing": "paper's method", "ceiling": "ceiling"}
over_flat["combiner"] = over_flat["receiver"] + ", " + over_flat["method"].map(short_names)
say_changes(over_flat, "combiner")

# %% [markdown]
# In the paper's room no combiner beats five flat photodiodes. Noise is the limit there, so the best
# thing to do is to collect light. A tilted photodiode collects less, and *select* uses only one of
# the five. On the desks, the two combiners that can turn away from the other LEDs, *select* and
# *optimal*, do better than flat ones.
#
# <a id="section-2"></a>
#
# ## 2. Is it only more area?
#
# These results suggest a claim: *in the paper's model, MIMO at the receiver gives nothing that more
# area would not*. Before we believe it, we try to refute it in three ways.
#
# - The ceiling of section 1 holds only for fixed weights. They are tuned for all LEDs shining, but
#   the best schedule often turns some off. A device could set *new weights in every slot*.
# - The ring's tilt is our choice, and may be a poor one. So we try half of it too.
# - The paper's figures go on to higher powers than 35 dBm.
#
# New weights are not a fixed change of gains, so they go to `time_share` as *extra modes*. A mode
# is a row of the users' rates while it holds. There are too many to list, so we give a function
# that returns the best ones for the *prices* which the solver puts on the users' rates. For each
# set of lit LEDs, every LED serves the user with the highest price × rate. With optimal weights,
# that user's SINR is $h^\top R^{-1} h$.


# %%
def rate_bps(room, sinr):
    """Eq. (3) for a user who has all the data subcarriers."""
    band_hz = room.n_data_subcarriers * room.subcarrier_bandwidth_hz
    return band_hz * np.log2(1 + room.capacity_factor * sinr)


def sinr_with_new_weights(amplitudes, led, lit):
    """(N,): each user's SINR from one of the lit LEDs."""
    h = amplitudes[:, :, [led]]
    others = amplitudes[:, :, [other for other in lit if other != led]]
    R = np.eye(h.shape[1]) + others @ others.swapaxes(1, 2)
    return (h * np.linalg.solve(R, h)).sum(axis=(1, 2))


def ceiling_with_new_weights(network):
    amplitudes = amplitudes_of(network)
    lightings = []  # for each set of lit LEDs, the rate that each could give each user
    for n_lit in range(1, network.n_leds + 1):
        for lit in itertools.combinations(range(network.n_leds), n_lit):
            sinr = np.array([sinr_with_new_weights(amplitudes, led, lit) for led in lit])
            lightings.append(rate_bps(network.scenario, sinr))

    def best_modes(prices):
        modes = np.zeros((len(lightings), network.n_users))
        for mode, lighting in zip(modes, lightings, strict=True):
            for rates in lighting:
                user = np.argmax(prices * rates)
                mode[user] += rates[user]
        return modes

    return nv.time_share(network, cluster_size=1, extra_modes=best_modes)


def with_new_weights(network, seed, receiver):
    return result(ceiling_with_new_weights(equipped(network, **receiver)))


optimal = {"combining": "optimal"}
attempts = {
    "five flat": receivers["five flat"],
    "the ring": optimal,
    "the ring at half the tilt": optimal | {"tilt_deg": ring_tilt_deg / 2},
}
over = {"power_dbm": paper_powers_dbm, "receiver": attempts}
attempted = nv.sweep(nv.Scenario(), over, experiment=with_new_weights, **drops)
new_weights = nv.compare(attempted, "receiver", against="five flat")
book.data(new_weights, "_new_weights")
new_weights["room"] = [f"Paper, {power_dbm:g} dBm" for power_dbm in new_weights["power_dbm"]]
say("The ceiling with new weights in every slot, against that of five flat photodiodes:")
say_changes(new_weights, "receiver")

# %% [markdown]
# At 35 dBm the claim survives. At the paper's higher powers it fails, because interference becomes
# the limit in the paper's model too. So what decides is how strong the interference is against the
# noise, in either model. New weights also help on the desks:

# %%
renewed = in_each_room(rooms, {"receiver": {"optimal, new weights": optimal}}, with_new_weights)
fixed = combined.query("method == 'ceiling' and receiver in ['five flat', 'optimal']")
both = pd.concat([fixed.drop(columns="method"), renewed])
renewed_over_flat = nv.compare(both, "receiver", against="five flat")
book.data(renewed_over_flat, "_new_weights_in_each_room")
say("The ceiling of the ring, against that of five flat photodiodes:")
say_changes(renewed_over_flat, "receiver")

# %% [markdown]
# One more choice of ours works against the *small* photodiodes. We gave each as much noise as a
# large one, as if the noise came from its amplifier. Noise from daylight would shrink with the
# area. Here are both cases, again with new weights in every slot.

# %%
small = {
    "noise from the amplifiers": optimal | {"area": 1 / 5},
    "noise from daylight": optimal | {"area": 1 / 5, "noise": 1 / 5},
}
one_at_the_ceiling = combined.query("receiver == 'one' and method == 'ceiling'")
at_equal_area = in_each_room(rooms, {"receiver": small}, with_new_weights)
both = pd.concat([one_at_the_ceiling.drop(columns="method"), at_equal_area])
equal_area = nv.compare(both, "receiver", against="one")
book.data(equal_area, "_equal_area")
say("The ceiling with five small photodiodes, against that with one of the same total area:")
say_changes(equal_area, "receiver")

# %% [markdown]
# At equal area the ring still loses in the paper's room. On the desks it pays at 45 dBm. At 35 dBm
# that depends on the mix of the two kinds of noise, and the paper gives only their sum.
#
# <a id="section-3"></a>
#
# ## 3. What does zero forcing give?
#
# Now each device has one photodiode again, and the LEDs do the work. Choose a group of up to four
# users, and let the matrix $H$ hold their amplitudes, with a row for each user and a column for
# each LED. The LEDs send $Ws$, where $s$ holds the users' symbols and $W$ is the *precoder*.
# *Zero forcing* takes the pseudo-inverse,
#
# $$W = c\,H^{+}, \qquad \text{so that} \qquad HWs = c\,s.$$
#
# Each user then receives its own symbol and nothing else, with an SNR of $c^2$. We choose $c$ so
# that the busiest LED spends its usual power. A negative entry of $W$ is no trouble, because
# it only inverts a signal that rides on the LED's bias. The price is paid in power: if two users
# have similar gains, their signals must nearly cancel, and $c$ is small.
#
# Each group is one extra mode. `time_share` may mix these with the *plain* modes, in which each LED
# serves a user by itself. The paper's method binds each user to one LED, so it cannot precode, and
# here we give only the ceiling. To try another precoder, change `zero_forcing`.


# %%
def at_full_power(W):
    """The precoders, scaled so that the busiest LED of each spends its usual power."""
    busiest_power = (W**2).sum(axis=-1).max(axis=-1)
    return W / np.sqrt(busiest_power)[:, None, None]


def zero_forcing(H):
    """(groups, L, users) precoders for (groups, users, L) amplitudes."""
    return at_full_power(np.linalg.pinv(H))


def sinr_of(H, W):
    """Each user's SINR under any precoder. The other users' symbols are its interference."""
    received = (H @ W) ** 2
    own = received.diagonal(axis1=-2, axis2=-1)
    return own / (1 + received.sum(axis=-1) - own)


def precoded_ceiling(network, precoder=zero_forcing, back_off_db=0, comp=False):
    """The ceiling with a mode for every group, and the group and precoder of each one in use."""
    amplitudes = np.sqrt(network.snr.T)
    groups, precoders, modes = [], [], []
    for size in range(1, min(network.n_leds, network.n_users) + 1):
        members = np.array(list(itertools.combinations(range(network.n_users), size)))
        H = amplitudes[members]
        W = precoder(H) * 10 ** (-back_off_db / 20)
        rows = np.zeros((len(members), network.n_users))
        np.put_along_axis(rows, members, rate_bps(network.scenario, sinr_of(H, W)), axis=1)
        groups.extend(members)
        precoders.extend(W)
        modes.append(rows)
    schedule = nv.time_share(network, cluster_size=1, comp=comp, extra_modes=np.vstack(modes))
    return schedule, [(groups[row], precoders[row]) for row in schedule.extra_rows]


# %% [markdown]
# Zero forcing needs LEDs that share their data and a clock. The simplest use of such LEDs is
# *joint transmission*, in which several send one user the same signal. That is a precoder too, but
# it adds light and cancels nothing. So it is the fair alternative.
#
# Cancelling needs accurate gains. So we also give the controller gains that are each off by a
# random 1, 5 or 10% (one standard deviation). It chooses its precoders and its schedule from
# those, and the users earn what the true gains then give them.


# %%
def earned_bps(schedule, precoded, network):
    """Each user's rate if the schedule is run on this network's gains."""
    modes = []  # the plain ones as precoders too, with a 1 wherever an LED carries a user's signal
    for teams, users in zip(schedule.teams, schedule.users, strict=True):
        first_leds = np.unique(teams[teams >= 0])  # a team is known by its first LED
        modes.append((users[first_leds, 0], teams[:, None] == first_leds))
    times = [*schedule.times, *schedule.extra_times]

    amplitudes = np.sqrt(network.snr.T)
    rates_bps = np.zeros(network.n_users)
    for time, (group, W) in zip(times, [*modes, *precoded], strict=True):
        sinr = sinr_of(amplitudes[group], W)
        np.add.at(rates_bps, group, time * rate_bps(network.scenario, sinr))
    return rates_bps


def with_sending(network, seed, sending, error_percent):
    errors = np.random.default_rng([*seed, 1]).standard_normal(network.gains.shape)
    estimate = network.with_gains(network.gains * np.exp(errors * error_percent / 100))
    if sending == "zero forcing":
        schedule, precoded = precoded_ceiling(estimate)
    else:
        schedule = nv.time_share(estimate, cluster_size=1, comp=True)
        precoded = []
    lowest_bps = earned_bps(schedule, precoded, network).min()
    return {"min_rate_bps": lowest_bps, "outage": lowest_bps == 0}


# Eq. (4) as printed is written for one LED. Without pairs the two forms give the same rates.
physical = {name: replace(room, noma_interference="physical") for name, room in rooms.items()}
over = {"sending": ["joint transmission", "zero forcing"], "error_percent": [0, *errors_percent]}
sent = in_each_room(physical, over, with_sending)
book.data(nv.summarize(sent).drop(columns="measure"), "_sending")

figure = style.new_figure(style.PAGE_IN, 2.7)
panels = figure.subplots(1, len(rooms))
for axes, (room, in_room) in zip(panels, sent.groupby("room", sort=False), strict=True):
    nv.plot_sweep(in_room, "error_percent", ax=axes)
    axes.get_legend().remove()
    plain_mbps = one_at_the_ceiling.query("room == @room")["min_rate_bps"].mean() / 1e6
    axes.axhline(plain_mbps, color=style.GREY, linestyle=":", label="neither, with exact gains")
    axes.set(title=room, xlabel="Error in the gains (%)", ylim=(0, None))
    axes.grid(True)
for axes in panels[1:]:
    axes.set_ylabel("")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
book.figure(
    figure,
    "_sending",
    alt="The rates of zero forcing and joint transmission against the error in the gains, in "
    "three rooms.",
)

over_joint = nv.compare(sent, "sending", against="joint transmission")
over_joint = over_joint.query("sending == 'zero forcing'")
book.data(over_joint, "_zero_forcing")
say(
    f"The ceiling, with 95% bands. {sent['outage'].sum()} of the {len(sent):,} schedules leave "
    "some user with nothing. Zero forcing, against joint transmission with the same error:"
)
over_joint["error"] = [f"{error_percent:g}%" for error_percent in over_joint["error_percent"]]
say_changes(over_joint, "error")

exact = sent.query("error_percent == 0").drop(columns="error_percent")
neither = one_at_the_ceiling.drop(columns=["method", "receiver"]).assign(sending="neither")
over_neither = nv.compare(pd.concat([neither, exact]), "sending", against="neither")
book.data(over_neither, "_against_neither")
say("With exact gains, against LEDs that do not work together:")
say_changes(over_neither, "sending")

# %% [markdown]
# Working together pays in all three rooms, but the best way to do it differs. Where noise is the
# limit, it is better to add the LEDs' light than to spend it on cancelling. Where interference is
# the limit, zero forcing wins. An error leaves interference that grows with the power, so it hurts
# most where zero forcing gains most.
#
# <a id="section-4"></a>
#
# ## 4. What do the peaks cost?
#
# An LED cannot go darker than off, so a signal that swings further than the bias is clipped. The
# *peak-to-average power ratio* (PAPR) says how far it swings: it is the highest power within one
# OFDM symbol, over the mean power. A precoded LED sends a sum of several users' symbols, and a sum
# can have higher peaks than one symbol has. We take this to be the paper's fear.
#
# We measure it. For each drop on the desks at 35 dBm, we run the precoded modes of the best
# schedule, each for its share of the time, and build the waveform of the busiest LED. It is sampled
# eight times as finely as the subcarriers need, so that we miss no peak between the samples.


# %%
def random_symbols(modulation, shape, rng):
    """Complex symbols with a mean power of 1."""
    if modulation == "Gaussian":
        parts = rng.standard_normal((2, *shape))
    else:
        levels = np.array({"QPSK": [-1, 1], "16-QAM": [-3, -1, 1, 3]}[modulation])
        parts = rng.choice(levels / levels.std(), (2, *shape))
    return (parts[0] + 1j * parts[1]) / np.sqrt(2)


def papr_db(room, led_weights, modulation, rng):
    """The PAPR of each OFDM symbol, for an LED that mixes users' symbols by (symbols, users)."""
    n_symbols, n_mixed = led_weights.shape
    symbols = random_symbols(modulation, (n_symbols, room.n_data_subcarriers, n_mixed), rng)
    subcarriers = (symbols * led_weights[:, None]).sum(axis=2)
    spectrum = np.pad(subcarriers, ((0, 0), (1, 0)))  # subcarrier 0 is the bias
    power = np.fft.irfft(spectrum, 8 * room.n_subcarriers) ** 2  # it adds the mirrored half
    return 10 * np.log10(power.max(axis=1) / power.mean())


def weights_of_the_busiest_led(network, rng):
    """(symbols, L): its row of the precoder in each of some symbols, padded with zeros."""
    schedule, precoded = precoded_ceiling(network)
    rows = np.zeros((len(precoded), network.n_leds))
    for row, (group, W) in zip(rows, precoded, strict=True):
        row[: len(group)] = W[(W**2).sum(axis=1).argmax()]
    return rng.choice(rows, symbols_per_drop, p=schedule.extra_times / schedule.extra_times.sum())


room = rooms["Desks, 35 dBm"]
modulations = ["QPSK", "16-QAM", "Gaussian"]
rng = np.random.default_rng(seed)
measured_db = {}
for drop in range(realizations):
    network = nv.Network.from_positions(room, nv.drop_users(room, n_users, (seed, drop)))
    signals = {
        "plain": np.ones((symbols_per_drop, 1)),
        "precoded": weights_of_the_busiest_led(network, rng),
    }
    for modulation, signal in itertools.product(modulations, signals):
        found_db = papr_db(room, signals[signal], modulation, rng)
        measured_db.setdefault((modulation, signal), []).extend(found_db)

peaks_db = pd.DataFrame(measured_db).quantile(0.999).unstack().loc[modulations]
book.data(peaks_db.round(2).add_suffix("_papr_db").reset_index(names="modulation"), "_papr")
headroom_db = 20 * np.log10(room.electrical_to_optical_ratio)

figure = style.new_figure(style.PAGE_IN, 2.7)
axes = figure.subplots()
shares = np.geomspace(1, 1e-4, 60)
for (modulation, signal), values_db in measured_db.items():
    number = modulations.index(modulation)
    look = {"color": style.colour(number), "marker": style.MARKERS[number], "markevery": 10}
    if signal == "plain":
        look |= {"linestyle": ":", "markerfacecolor": "none"}
    axes.semilogy(
        np.quantile(values_db, 1 - shares), shares, label=f"{modulation}, {signal}", **look
    )
axes.axvline(headroom_db, color=style.GREY, linewidth=0.8, label=f"the bias, {headroom_db:.1f} dB")
axes.set(xlabel="PAPR (dB)", ylabel="Share of the OFDM symbols above it", xlim=(5, None))
axes.grid(True)
figure.legend(loc="outside right center")
book.figure(
    figure,
    "_papr",
    alt="The share of OFDM symbols whose peak exceeds each level, for plain and precoded signals, "
    "beside the level of the bias.",
)

rise_db = peaks_db["precoded"] - peaks_db["plain"]
say("The PAPR that one OFDM symbol in a thousand exceeds:")
lines = []
for modulation, peaks in peaks_db.iterrows():
    values_db = peaks["plain"], peaks["precoded"], rise_db[modulation]
    lines.append([modulation, *(f"{value_db:z.1f} dB" for value_db in values_db)])
say_table(["Symbols", "Plain", "Precoded", "Rise"], lines)

# %% [markdown]
# A sum of Gaussian symbols is Gaussian again, so precoding cannot raise their peaks. Simple
# constellations start lower, and precoding moves them towards the Gaussian curve.
#
# To *back off* is to lower the power until the peaks fit. We charge the precoded modes the largest
# rise in the table, so that they clip no more often than a plain signal does. We also try a harsher
# rule, which keeps even Gaussian peaks within the bias in all but one symbol in a thousand. The
# plain modes would need that back-off too, but we let them off, which is unfair to zero forcing.


# %%
def with_back_off(network, seed, back_off):
    schedule, _ = precoded_ceiling(network, back_off_db=back_off)
    return result(schedule)


largest_rise_db = round(rise_db.max(), 1)
within_the_bias_db = round(peaks_db.loc["Gaussian", "precoded"] - headroom_db, 1)
back_offs = {
    f"{largest_rise_db} dB, the rise": largest_rise_db,
    f"{within_the_bias_db} dB, within the bias": within_the_bias_db,
}
on_desks = {name: room for name, room in rooms.items() if name.startswith("Desks")}
backed_off = in_each_room(on_desks, {"back_off": back_offs}, with_back_off)
both = pd.concat(
    [exact.query("room in @on_desks"), backed_off.rename(columns={"back_off": "sending"})]
)
both = both.rename(columns={"sending": "back-off"})
costs = nv.compare(both, "back-off", against="zero forcing")
costs = costs[costs["back-off"].isin(back_offs)]
book.data(costs, "_back_off")
say("What backing off does to the ceiling with zero forcing:")
say_changes(costs, "back-off")

left = nv.compare(both, "back-off", against="joint transmission")
left = left[left["back-off"].isin(back_offs)]
book.data(left, "_after_back_off")
say("What is then left of zero forcing, against joint transmission that has not backed off:")
say_changes(left, "back-off")

# %% [markdown]
# The back-off takes a part of the gain on the desks, but does not undo it. The paper's own room
# would need none: it divides the light among 14 subcarriers, whose powers then add up to only
# $P_e/14$. So its peaks lie 11.5 dB further from clipping than those drawn above.
#
# <a id="section-5"></a>
#
# ## 5. Does NOMA still add anything?
#
# We compare each scheme with pairs and without them. Under zero forcing, pairs in the plain modes
# would seldom get a turn if most of the time goes to precoded ones. So we also let a second
# user ride on a precoded *beam*, which is one column of $W$. That user hears the other beams as
# interference. The stronger of the two gets the share $a$ of the beam's power, and cancels the
# weaker one's message, as in the paper. A share of 0 or 1 hands the whole beam to one of them,
# which is no NOMA, so the scheme without pairs may do that too.
#
# Eq. (4) as printed sends the partner's signal through the strong user's gain from one LED, which
# has no meaning for a beam. So here the weak user's interference arrives through its own gain in
# all three rooms, as on [the physical link](../../docs/link.md).


# %%
def modes_with_a_rider(network, group, W, shares):
    """One precoded mode, with each other user on each of its beams, at each of the shares."""
    room = network.scenario
    received = (np.sqrt(network.snr.T) @ W) ** 2
    sinr = received / (1 + received.sum(axis=1, keepdims=True) - received)  # (N, beams)
    a = np.array(shares)
    alone = np.zeros((len(a), network.n_users))
    alone[:, group] = rate_bps(room, sinr[group].diagonal())

    modes = [alone[:1]]
    for beam, owner in enumerate(group):
        for rider in np.setdiff1d(range(network.n_users), group):
            weak, strong = sorted([owner, rider], key=lambda user: sinr[user, beam])
            weak_sinr = (1 - a) * sinr[weak, beam] / (1 + a * sinr[weak, beam])
            rows = alone.copy()
            rows[:, strong] = rate_bps(room, a * sinr[strong, beam])
            rows[:, weak] = rate_bps(room, weak_sinr)
            modes.append(rows)
    return np.vstack(modes)


def ceiling_with_riders(network, precoded, cluster_size):
    shares = [0, 1] if cluster_size == 1 else [0, *np.geomspace(0.01, 1, 12)]
    modes = [modes_with_a_rider(network, group, W, shares) for group, W in precoded]
    return nv.time_share(network, cluster_size=cluster_size, extra_modes=np.vstack(modes))


def with_pairs(network, seed, case):
    """Two rows: the result without pairs, and with them."""
    if case.startswith("optimal combiner"):
        network = equipped(network, "optimal")
    if case.startswith("zero forcing"):
        _, precoded = precoded_ceiling(network)
        without = ceiling_with_riders(network, precoded, cluster_size=1)
        paired = ceiling_with_riders(network, precoded, cluster_size=2)
    elif case.endswith("ceiling"):
        without = nv.time_share(network, cluster_size=1)
        paired = nv.time_share(network)
    else:
        without = nv.solve(network, pairing="none", seed=seed)
        paired = nv.solve(network, seed=seed)
    return pd.DataFrame([result(without), result(paired)]).assign(access=["OFDMA", "NOMA"])


cases = [
    "one photodiode, paper's method",
    "optimal combiner, paper's method",
    "one photodiode, ceiling",
    "optimal combiner, ceiling",
    "zero forcing, ceiling",
]
accessed = in_each_room(physical, {"case": cases}, with_pairs)
book.data(nv.summarize(accessed).drop(columns="measure"), "_access")
noma = nv.compare(accessed, "access", against="OFDMA").drop(columns="access")
book.data(noma, "_noma")
say(
    f"Of these {len(accessed):,} solutions, {accessed['outage'].sum()} leave some user with "
    "nothing. Here is what pairs add to the rate:"
)
say_changes(noma, "case")

# %% [markdown]
# Under the paper's fixed allocation, pairs raise the rate. With one photodiode they add a little in
# the paper's room and much on the desks, probably because pairs need fewer subcarriers, so that
# neighbouring LEDs share fewer.
#
# With the optimal combiner the gain has another cause, and wide margins. Without pairs, an LED with
# more than seven users must hand some to another LED. Their weights stay set to turn away from that
# LED, so they get next to nothing. On the desks, pairs show no clear gain in the drops that have no
# such crowd. Once time is shared, pairs add little to any of these schemes.
#
# ## Exercises
#
# Zero forcing lost to joint transmission in the paper's room. Is that our own doing?
#
# 1. **Cancel less.** The *regularised* precoder $H^\top (HH^\top + \alpha I)^{-1}$ leaves some
#    interference, and saves power. Try it, with $\alpha$ as the group's size ÷ $L$.
# 2. **Do both.** A controller that can precode can also transmit jointly. Let it choose, slot by
#    slot.
#
# ## Solutions


# %%
def regularised(H):
    _, n_members, n_leds = H.shape
    loaded = H @ H.swapaxes(1, 2) + n_members / n_leds * np.eye(n_members)
    return at_full_power(np.linalg.solve(loaded, H).swapaxes(1, 2))


def with_precoder(network, seed, sending):
    schedule, _ = precoded_ceiling(network, **sending)
    return result(schedule)


solutions = {"regularised": {"precoder": regularised}, "both": {"comp": True}}
papers_room = {"Paper, 35 dBm": physical["Paper, 35 dBm"]}
solved = in_each_room(papers_room, {"sending": solutions}, with_precoder)
solved = pd.concat([exact.query("room in @papers_room"), solved])
say("Against joint transmission alone:")
say_changes(nv.compare(solved, "sending", against="joint transmission"), "sending")

# %% [markdown]
# Neither change rescues it. Regularising recovers only a part of the loss, and a controller that
# may do both gains next to nothing over joint transmission alone.
#
# ## The answer


# %%
def in_three_rooms(changes):
    first, second, third = (in_words(change) for _, change in changes.iterrows())
    return f"{first}, {second} and {third}"


combiner = renewed_over_flat.query("receiver == 'optimal, new weights'")
adding = over_neither.query("sending == 'joint transmission'")
cancelling = over_joint.query("error_percent == 0")
most_from_noma = noma.loc[noma["case"].str.endswith("ceiling"), "change_percent"].max()
say(
    "**Where noise is the limit, collect more light. Where interference is, cancel it.** These "
    f"changes are those of the ceiling, for {n_users} users under four LEDs. Each list is for the "
    "paper's room at 35 dBm, and then for desks at 35 and at 45 dBm.\n\n"
    "- The optimal combiner with new weights in every slot, against five flat photodiodes, gives "
    f"{in_three_rooms(combiner)}.\n"
    f"- Joint transmission, against LEDs that do not work together, gives {in_three_rooms(adding)}."
    "\n- Zero forcing with exact gains, against joint transmission, gives "
    f"{in_three_rooms(cancelling)}.\n"
    f"- Precoding raises the PAPR by up to {largest_rise_db} dB, and NOMA's pairs add up to "
    f"{most_from_noma:.1f}% in the modes that we tried."
)

# %% [markdown]
# ## Limits
#
# - The paper also thinks of arrays of LEDs within a lamp. Ours are its four lamps, far apart.
# - No device is tilted, the walls are black and nobody casts a shadow. `combining=` works with
#   [all of those](../../docs/realism.md), but we have not studied them together.
# - A device knows its own gains exactly. Only the controller's gains have errors, and each user's
#   rate follows the SINR that results, at no cost.
# - Precoding and joint transmission assume that the LEDs' signals
#   [arrive in phase](../../docs/link.md#clusters), and that the gains stay still during a schedule.
# - Our zero forcing gives all users of a group the same SNR. We let NOMA pair users on only one
#   beam at a time, in the groups that were chosen without it. More freedom could give more.
# - The PAPR is for K = 16. We avoid clipping by backing off, and do not model what it would cost.
