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
# # Colours: red, green and blue LEDs
#
# Among its future work, the paper proposes red, green and blue LEDs, as one way to serve users who
# pass from lamp to lamp. It gives no details. We read it as *a colour for each lamp*, so that
# neighbours do not interfere. **What does that give the weakest user, and what does it do to the
# light?**
#
# 1. <a href="#section-1">The lamps and the receivers</a>
# 2. <a href="#section-2">The two yardsticks</a>
# 3. <a href="#section-3">What does the weakest user get?</a>
# 4. <a href="#section-4">What happens to the light?</a>
# 5. <a href="#section-5">What does crosstalk cost?</a>
# 6. <a href="#section-6">Is it our own doing?</a>
# 7. <a href="#section-7">What does NOMA add?</a>
# 8. <a href="#section-8">Sources and limits</a>
# 9. <a href="#section-9">The answer</a>

# %%
import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment, linprog

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.plots import style

book = Notebook("colours")

# %% tags=["parameters"]
n_users = 20
white_k = 4000  # the colour temperature
other_whites_k = [2700, 6500]
silicon_a_per_w = [0.42, 0.32, 0.22]  # for the red, the green and the blue chip
brute_force_drops = 3
realizations = 30
seed = 0

# %% [markdown]
# <a id="section-1"></a>
#
# ## 1. The lamps and the receivers
#
# ### A white lamp of three chips
#
# Each of the paper's four LEDs becomes a *lamp* with a red, a green and a blue *chip*. The eye
# reduces any spectrum to three numbers, $X$, $Y$ and $Z$, which add when lights are mixed. So three
# linear equations fix the share $s_c$ of the optical power that chip $c$ must give, if the lamp is
# to look like a black body at a chosen temperature:
#
# $$\sum_c s_c\,(X, Y, Z)_c \propto (X, Y, Z)_\text{white}, \qquad \sum_c s_c = 1.$$

# %%
RED, GREEN, BLUE = range(3)
COLOUR_NAMES = ["red", "green", "blue"]
PEAKS_NM = [620, 530, 475]
WIDTHS_NM = [20, 30, 20]  # at half the peak
WAVELENGTHS_NM = np.arange(380.5, 780)


def lobe(peak_nm, left_nm, right_nm):
    """A Gaussian curve with a standard deviation for each side."""
    deviation_nm = np.where(peak_nm > WAVELENGTHS_NM, left_nm, right_nm)
    return np.exp(-0.5 * ((WAVELENGTHS_NM - peak_nm) / deviation_nm) ** 2)


def xyz_of(spectra):
    """X, Y and Z for the CIE 1931 observer, as Wyman, Sloan and Shirley fitted it."""
    x = 1.056 * lobe(599.8, 37.9, 31.0) + 0.362 * lobe(442.0, 16.0, 26.7)
    x -= 0.065 * lobe(501.1, 20.4, 26.2)
    y = 0.821 * lobe(568.8, 46.9, 40.5) + 0.286 * lobe(530.9, 16.3, 31.1)
    z = 1.217 * lobe(437.0, 11.8, 36.0) + 0.681 * lobe(459.0, 26.0, 13.8)
    return spectra @ np.column_stack([x, y, z])


def chip_spectra():
    """(3, wavelengths): how each chip spreads one watt."""
    deviations_nm = np.array(WIDTHS_NM) / np.sqrt(8 * np.log(2))
    spectra = np.array(list(map(lobe, PEAKS_NM, deviations_nm, deviations_nm)))
    return spectra / spectra.sum(axis=1, keepdims=True)


def black_body_xyz(temperature_k):
    hc_over_k_nm_k = 1.4388e7
    planck = WAVELENGTHS_NM**-5 / np.expm1(hc_over_k_nm_k / (WAVELENGTHS_NM * temperature_k))
    return xyz_of(planck / planck.sum())


def white_shares(temperature_k):
    watts = np.linalg.solve(xyz_of(chip_spectra()).T, black_body_xyz(temperature_k))
    return watts / watts.sum()


lines = []
for temperature_k in sorted([white_k, *other_whites_k]):
    lines.append([f"{temperature_k:,} K", *(f"{s:.3f}" for s in white_shares(temperature_k))])
say_table(["White", "Red's share", "Green's share", "Blue's share"], lines)

# %% [markdown]
# ### Equal light, and each chip's electrical power
#
# In the paper, an LED whose signal has the electrical power $P_e$ gives $P_o = \iota\sqrt{P_e}$
# watts of light. The bias $\iota$ keeps the signal from being clipped, so every chip keeps it. A
# chip that gives the light $s_c P_o$ can then carry a signal of power
#
# $$P_{e,c} = s_c^2\,P_e.$$
#
# It is the light that is shared out, and not $P_e$. A chip with the power $s_c P_e$ would shine
# too brightly, and spoil the white. So a chip acts as the paper's LED with its gains times $s_c$.
#
# We compare four schemes. In all of them the room gets the same watts of each colour.
#
# - **One signal.** All three chips of a white lamp send the same signal. This is the paper's
#   network, and the plain alternative.
# - **A colour per lamp.** A white lamp sends on one chip, while the other two shine steadily. This
#   is the proposal.
# - **Tinted lamps.** A lamp shines and sends in one colour only. This is the proposal if only the
#   room as a whole must be white.
# - **Three signals.** Each chip of a white lamp sends a signal of its own.
#
# Our rule for the colours is that lamps side by side must differ. White lamps take the two colours
# that give the most current, red and green, as on a chessboard. Tinted lamps need all three, so
# red, which has the largest share, takes a diagonal. Section 6 checks both against brute force.

# %%
N_LAMPS = 4
RULE = {"a colour per lamp": (RED, GREEN, GREEN, RED), "tinted lamps": (RED, GREEN, BLUE, RED)}


def light_with_data(scheme, shares, colouring=None):
    """(lamps, 3): the light of each chip that carries data, as a share of the paper's P_o."""
    if scheme not in RULE:
        return np.tile(shares, (N_LAMPS, 1))
    has_colour = np.eye(3)[list(colouring or RULE[scheme])]
    if scheme == "a colour per lamp":
        return has_colour * shares
    lamps_of_colour = has_colour.sum(axis=0)
    return has_colour * shares * N_LAMPS / lamps_of_colour


schemes = ["one signal", "a colour per lamp", "tinted lamps", "three signals"]
shares = white_shares(white_k)
lines = []
for scheme in schemes:
    light = light_with_data(scheme, shares)
    lines.append([scheme, f"{light.sum() / N_LAMPS:.0%}", f"{(light**2).sum() / N_LAMPS:.2f}"])
say_table(["Scheme", "Light that carries data", "Signal power of a mean lamp, over $P_e$"], lines)

# %% [markdown]
# One signal and three signals cost the same in both columns. A colour per lamp leaves most of the
# light without data. Tinted lamps put each colour into fewer chips, which takes more signal power
# in the paper's model. We do not charge them for that.
#
# ### Filters, crosstalk and area
#
# One signal needs one photodiode, with no filter. For the other schemes a device has three, each
# behind a filter. Section 6 also tries a device with two. Let $R_{fc}$ be the amperes behind filter
# $f$ for a watt from chip $c$. The entries off the diagonal are the *crosstalk*. We begin with
# ideal filters, which cut the spectrum into three bands and lose nothing, so only the tails of the
# chips leak.
#
# We scale $R$ so that white light on a bare photodiode gives the paper's responsivity $\kappa$. If
# chip $c$ of lamp $l$ puts data on the light $q_{lc} P_o$, then user $n$ has, behind filter $f$,
# the signal-to-noise ratio
#
# $$S_{flcn} = \left(\frac{A\,R_{fc}\,q_{lc}}{\kappa}\right)^2 \mathrm{SNR}_{ln},$$
#
# where $\mathrm{SNR}_{ln}$ is the paper's, and $A$ is a photodiode's area over the paper's.
# *Small* photodiodes have $A = 1/3$, so they take the same space as the paper's one.
# *Full-size* ones have $A = 1$. For now, each has all of the paper's noise.
#
# We count the other colours as noise that is always there. Each colour is then a *channel*: an
# ordinary network, whose SNRs are $S_{flfn} \big/ \big(1 + \sum_{c \ne f} \sum_{k} S_{fkcn}\big)$.
# A user's rates on the channels add.

# %%
BANDS_NM = [(580, 780), (500, 580), (380, 500)]
AREAS = {"small": 1 / 3, "full-size": 1}


def ideal_filters(bare_a_per_w):
    """R, with a row for each filter and a column for each chip."""
    passes = [(low < WAVELENGTHS_NM) & (high > WAVELENGTHS_NM) for low, high in BANDS_NM]
    return passes @ chip_spectra().T * bare_a_per_w


def channels_of(
    network,
    scheme,
    area=1,
    filters_a_per_w=None,
    bare_a_per_w=silicon_a_per_w,
    temperature_k=white_k,
    colouring=None,
):
    """A network for each colour that carries data."""
    if scheme == "one signal":
        return [network.with_gains(area * network.gains)]
    if filters_a_per_w is None:
        filters_a_per_w = ideal_filters(bare_a_per_w)
    shares = white_shares(temperature_k)
    light = light_with_data(scheme, shares, colouring)
    responses = area * np.array(filters_a_per_w) / (shares @ bare_a_per_w)  # A R/κ

    channels = []
    for colour in np.flatnonzero(light.any(axis=0)):
        amplitudes = responses[colour] * light  # (lamps, chips)
        leaks = np.delete(amplitudes, colour, axis=1)
        noise = 1 + (leaks**2).sum(axis=1) @ network.snr
        gains = amplitudes[:, [colour]] * network.gains / np.sqrt(noise)
        channels.append(network.with_gains(gains))
    return channels


currents = shares * silicon_a_per_w / (shares @ silicon_a_per_w)
say(
    f"At {white_k:,} K, red gives {currents[RED]:.0%} of a bare photodiode's current, green "
    f"{currents[GREEN]:.0%} and blue {currents[BLUE]:.0%}. An SNR goes with the square of the "
    f"current. So even on full-size photodiodes, red alone has {currents[RED] ** 2:.0%} of one "
    f"signal's SNR, and the three SNRs add up to {(currents**2).sum():.0%}. Colours must win that "
    "back by avoiding interference, or by sending more signals at once."
)

# %% [markdown]
# <a id="section-2"></a>
#
# ## 2. The two yardsticks
#
# The first is **the paper's method**, which we run on each channel. With three signals, every user
# is on all three. With a colour for each lamp, a user listens to one lamp, as in the paper. It
# takes the colour in which it has the best SINR while all lamps send. A lamp has only so many
# *seats*: one on each subcarrier, or two with pairs. If it has too few, we move the users who lose
# the fewest decibels by it.


# %%
def sinr_while_sending(channel, lamps):
    """(lamps, N): each user's SINR from each of these lamps, while the others send no data."""
    snr = channel.snr[list(lamps)]
    return snr / (1 + snr.sum(axis=0) - snr)


def listeners(channels, seats_per_lamp):
    """(channels, N): who listens to which colour, where each lamp sends on one."""
    sinr = np.array([sinr_while_sending(channel, range(N_LAMPS)) for channel in channels])
    channel_of_lamp = sinr.max(axis=2).argmax(axis=0)
    sinr_db = 10 * np.log10(sinr.max(axis=0).clip(min=1e-30))  # a lamp may be out of sight
    lamp_of_seat = np.repeat(range(N_LAMPS), seats_per_lamp)
    seats, users = linear_sum_assignment(sinr_db[lamp_of_seat], maximize=True)
    listens = np.zeros((len(channels), channels[0].n_users), dtype=bool)
    listens[channel_of_lamp[lamp_of_seat[seats]], users] = True
    return listens


def papers_method_bps(channels, scheme, seed, pairs=True, seats_per_subcarrier=2):
    listens = np.ones((len(channels), channels[0].n_users), dtype=bool)
    if scheme in RULE:
        n_subcarriers = channels[0].scenario.n_data_subcarriers
        listens = listeners(channels, seats_per_subcarrier * n_subcarriers)

    pairing = "d-nlupa" if pairs else "none"
    rates_bps = np.zeros(channels[0].n_users)
    for channel, users in zip(channels, listens, strict=True):
        if users.any():
            solution = nv.solve(channel.with_users(users), pairing=pairing, seed=seed)
            rates_bps[users] += solution.rates_bps
    return rates_bps.min()


# %% [markdown]
# The second is **the ceiling**, the optimum if [the allocation may change](time_sharing.ipynb) from
# slot to slot. It shows whether a gain is an accident of having few subcarriers. Calling
# `time_share` on each channel would fall short of it, because a user who does badly in one colour
# can make that up in another. So we write one linear programme for all the channels.
#
# A *lighting* $g$ is a set of lamps that send on one channel, and it holds for the time $t_g$. In
# it, each of those lamps has a *turn* $j$, which it divides among *offers*. Offer $m$ gives user
# $n$ the rate $r_{mn}$, and holds for the time $x_m$. With no time below zero, we maximise $z$
# subject to
#
# $$\sum_m x_m r_{mn} \ge z \;\text{ for each user}, \qquad
# \sum_{m \in j} x_m \le t_{g(j)} \;\text{ for each turn}, \qquad \sum_{g \in c} t_g \le 1 \;\text{
# for each channel}.$$
#
# An offer serves one user, so this is time-shared OFDMA. Section 7 adds NOMA's pairs.


# %%
def rate_mbps(room, sinr):
    """Eq. (3) for a user who has all the data subcarriers."""
    band_mhz = room.n_data_subcarriers * room.subcarrier_bandwidth_hz / 1e6
    return band_mhz * np.log2(1 + room.capacity_factor * sinr)


class Programme:
    """The linear programme, with an offer for each user in each turn."""

    def __init__(self, channels):
        self.room = channels[0].scenario
        self.channel_of_lighting, self.lighting_of_turn, sinr = [], [], []
        for number, channel in enumerate(channels):
            senders = np.flatnonzero(channel.visible.any(axis=1))
            for size in range(1, len(senders) + 1):
                for lamps in itertools.combinations(senders, size):
                    self.lighting_of_turn += [len(self.channel_of_lighting)] * size
                    self.channel_of_lighting.append(number)
                    sinr.extend(sinr_while_sending(channel, lamps))
        self.sinr = np.array(sinr)  # (turns, N)

        n_turns, n_users = self.sinr.shape
        self.turn_of_offer = np.repeat(np.arange(n_turns), n_users)
        alone_mbps = rate_mbps(self.room, self.sinr)
        self.offers_mbps = np.vstack([np.diag(row) for row in alone_mbps])

    def solve(self):
        """The lowest rate in Mbit/s, and the prices of each user's rate and each turn's time."""
        n_turns, n_users = self.sinr.shape
        n_lightings = len(self.channel_of_lighting)
        n_channels = len(set(self.channel_of_lighting))
        t = slice(1, 1 + n_lightings)  # the variables are z, t and x
        x = slice(t.stop, t.stop + len(self.offers_mbps))

        users = np.zeros((n_users, x.stop))
        users[:, 0] = 1
        users[:, x] = -self.offers_mbps.T
        turns = np.zeros((n_turns, x.stop))
        turns[:, t] = -np.eye(n_lightings)[self.lighting_of_turn]
        turns[:, x] = np.eye(n_turns)[self.turn_of_offer].T
        channels = np.zeros((n_channels, x.stop))
        channels[:, t] = np.eye(n_channels)[self.channel_of_lighting].T

        limits = np.repeat([0, 1], [n_users + n_turns, n_channels])
        minus_z = -np.eye(1, x.stop)[0]
        rows = np.vstack([users, turns, channels])
        optimum = linprog(minus_z, rows, limits, options={"presolve": False})
        prices = -optimum.ineqlin.marginals
        return -optimum.fun, prices[:n_users], prices[n_users : n_users + n_turns]


def ceiling_bps(channels):
    lowest_mbps, _, _ = Programme(channels).solve()
    return 1e6 * lowest_mbps


# %% [markdown]
# We ask each question in three rooms. The first is the paper's, where the receivers lie on the
# floor and noise is the limit. In the other two they lie on desks, under
# [the physical link](../../docs/link.md), where the signals are much stronger. Only the last is lit
# like an office, since 45 dBm gives about three times the light of 35 dBm. We leave out that link's
# clipping, because the SNRs of section 1 must go with the square of the current. Here is a check of
# the programme against `time_share`, on one drop in each room.

# %%
desks = {"receiver_height_m": 0.85, "clipping": False}
rooms = {
    "Paper, 35 dBm": nv.Scenario(),
    "Desks, 35 dBm": nv.Scenario.physical(**desks),
    "Desks, 45 dBm": nv.Scenario.physical(**desks, power_dbm=45),
}

lines = []
for name, room in rooms.items():
    network = nv.Network.from_positions(room, nv.drop_users(room, n_users, (seed, 0)))
    three = channels_of(network, "three signals")
    rates_bps = [
        nv.time_share(network, cluster_size=1).min_rate_bps,
        ceiling_bps([network]),
        sum(nv.time_share(channel, cluster_size=1).min_rate_bps for channel in three),
        ceiling_bps(three),
    ]
    lines.append([name, *(f"{rate_bps / 1e6:.4f}" for rate_bps in rates_bps)])
of_one = ["One signal, by `time_share`", "One signal, by the programme"]
of_three = ["Three signals, by `time_share` on each", "Three signals, by the programme"]
say_table(["Lowest rate in Mbit/s", *of_one, *of_three], lines)

# %% [markdown]
# <a id="section-3"></a>
#
# ## 3. What does the weakest user get?
#
# Three full-size photodiodes also catch three times the light, which is no merit of colour. So one
# signal gets that receiver too, without the filters. It adds three currents and three independent
# noises, which multiplies its gains by $\sqrt 3$. One photodiode of three times the area would do
# better still, so this favours the colours.
#
# Every result is a mean over the same drops, and each ± is half the width of a paired 95% interval.


# %%
def in_each_room(rooms, over, experiment, realizations=realizations, **fixed):
    """One table for all the rooms. Nothing is cached, so your edits take effect at once."""
    drops = {"n_users": n_users, "realizations": realizations, "seed": seed}
    tables = {}
    for name, room in rooms.items():
        tables[name] = nv.sweep(room, over, experiment=experiment, **drops, **fixed)
    return pd.concat(tables, names=["room"]).reset_index("room")


def result(lowest_bps):
    return {"min_rate_bps": lowest_bps, "outage": lowest_bps <= 0}


def with_setup(network, seed, setup, method):
    channels = channels_of(network, **setup)
    if method == "ceiling":
        return result(ceiling_bps(channels))
    return result(papers_method_bps(channels, setup["scheme"], seed))


ONE, ONE_ON_THREE = "one signal, one photodiode", "one signal, three full-size"
setups = {ONE: {"scheme": "one signal"}}
for size, area in AREAS.items():
    if size == "full-size":
        setups[ONE_ON_THREE] = {"scheme": "one signal", "area": np.sqrt(3)}
    for scheme in schemes[1:]:
        setups[f"{scheme}, three {size}"] = {"scheme": scheme, "area": area}

over = {"method": ["paper's method", "ceiling"], "setup": setups}
rates = in_each_room(rooms, over, with_setup)
means = nv.summarize(rates).drop(columns="measure")
book.data(means, "_rates")

# %%
figure = style.new_figure(style.PAGE_IN, 3.1)
panels = figure.subplots(1, len(rooms), sharey=True)
places = np.array([0, 1, 2, 3, 4.6, 5.6, 6.6, 7.6])  # a gap parts the two areas
looks = {
    "paper's method": {"color": style.colour_of("annealing"), "fmt": "o"},
    "ceiling": {"color": style.colour_of("ceiling"), "fmt": "s"},
}
for axes, (name, in_room) in zip(panels, means.groupby("room", sort=False), strict=True):
    for offset, (method, look) in zip([-0.15, 0.15], looks.items(), strict=True):
        part = in_room[in_room["method"] == method].set_index("setup")
        mean_mbps = part["mean_bps"] / 1e6
        margin_mbps = part["ci_high_bps"] / 1e6 - mean_mbps
        bars = {"xerr": margin_mbps, "capsize": 2, "clip_on": False}
        axes.errorbar(mean_mbps, places + offset, label=method, **bars, **look)
        axes.axvline(mean_mbps[ONE], color=look["color"], linewidth=0.7, linestyle=":")
    axes.axhline(3.8, color=style.GREY, linewidth=0.5)
    axes.set(title=name, xlim=(0, None), xlabel=style.RATE_LABEL)
    axes.grid(True)
panels[0].set_yticks(places, [setup.capitalize() for setup in setups])
panels[0].set_ylabel("Scheme, photodiodes")
panels[0].invert_yaxis()
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
book.figure(
    figure,
    "_rates",
    alt="The mean rate of each way to use the colours, in three rooms and under both yardsticks.",
)

say(
    f"{n_users} users in {realizations} drops, with 95% intervals. Receivers above the grey line "
    "have the paper's area, and those below it three times as much. The dotted lines mark the "
    f"paper's network. Of all {len(rates):,} solutions, {rates['outage'].sum()} leave some user "
    "with nothing."
)


# %%
def in_words(change):
    return f"{change['change_percent']:+z.1f} ± {change['margin_percent']:.1f}%"


def say_changes(changes, *rows):
    """A table of changes with their intervals, with a column for each room."""
    cells = changes.assign(text=changes.apply(in_words, axis=1))
    lines = [[*names, *part["text"]] for names, part in cells.groupby(list(rows), sort=False)]
    say_table([*map(str.capitalize, rows), *changes["room"].unique()], lines)


comparisons = {
    "equal area": ("small", ONE),
    "three times the area": ("full-size", ONE),
    "both with three times the area": ("full-size", ONE_ON_THREE),
}
tables = {}
for comparison, (size, alternative) in comparisons.items():
    scheme_of_setup = {f"{scheme}, three {size}": scheme for scheme in schemes[1:]}
    compared = rates[rates["setup"].isin([alternative, *scheme_of_setup])]
    table = nv.compare(compared, "setup", against=alternative)
    tables[comparison] = table.assign(scheme=table["setup"].map(scheme_of_setup))
    say(f"**{comparison.capitalize()}.** Three {size} photodiodes, against *{alternative}*:")
    say_changes(tables[comparison], "method", "scheme")
changes = pd.concat(tables, names=["comparison"]).reset_index("comparison")
book.data(changes, "_changes")

# %% [markdown]
# With three small photodiodes, a colour for each white lamp loses in all three rooms, by both
# yardsticks. It frees a user from its neighbouring lamps, but leaves it one chip and a third of the
# area. Where noise is the limit, that is a poor trade. With full-size photodiodes it pays on the
# desks at 45 dBm, where interference is the limit.
#
# Three signals have a higher ceiling than a colour per lamp in every comparison. That is no
# surprise: they use the same lamps and the same receiver, and a colour per lamp is just one of the
# ways to schedule them. Tinted lamps have the highest, but only because the same light in fewer
# chips carries three times the signal power, as section 6 shows. At equal area, three signals and
# tinted lamps gain only on the desks at 45 dBm.
#
# <a id="section-4"></a>
#
# ## 4. What happens to the light?
#
# White lamps leave the light as it was, whichever chips carry data, because the signals swing far
# too fast for the eye. Tinted lamps do not. We add up $X$, $Y$ and $Z$ from the four lamps at each
# place on the desks. The *tint* there is the distance $\Delta u'v'$ from the chosen white in the
# CIE 1976 diagram, where $(u', v') = (4X, 9Y) / (X + 15Y + 3Z)$.

# %%
LUMENS_PER_WATT = 683  # where the eye is most sensitive
XYZ_TO_SRGB = [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]


def irradiance_w_per_m2(room, points_m):
    """(points, lamps): what each lamp would give if it were the paper's LED."""
    alone = [replace(room, led_positions_m=[lamp_m]) for lamp_m in room.leds_m]
    lux = np.column_stack([nv.illuminance(lamp, points_m) for lamp in alone])
    return lux / room.luminous_efficacy_lm_per_w


def xyz_on_desks(irradiance, light):
    """(points, 3), where Y is in lux."""
    return LUMENS_PER_WATT * irradiance @ light @ xyz_of(chip_spectra())


def uv_of(xyz):
    return xyz[..., :2] * [4, 9] / (xyz @ [1, 15, 3])[..., None]


def tint(xyz, temperature_k=white_k):
    return np.linalg.norm(uv_of(xyz) - uv_of(black_body_xyz(temperature_k)), axis=-1)


room = rooms["Desks, 45 dBm"]
steps_m = np.linspace(0.05, 4.95, 50)
points_m = np.array([(x_m, y_m) for y_m in steps_m for x_m in steps_m])
direct = irradiance_w_per_m2(room, points_m)
with_walls = irradiance_w_per_m2(replace(room, wall_reflectivity=0.8), points_m)
tinted = light_with_data("tinted lamps", shares)
lit_desks = {
    "white lamps": xyz_on_desks(direct, light_with_data("one signal", shares)),
    "tinted lamps": xyz_on_desks(direct, tinted),
    "tinted lamps, white walls": xyz_on_desks(with_walls, tinted),
}

# %%
figure = style.new_figure(style.PAGE_IN, 2.15)
seen, tints, levels = figure.subplots(1, 3, sharey=True)
xyz = lit_desks["tinted lamps"].reshape(len(steps_m), len(steps_m), 3)
rgb = xyz @ np.transpose(XYZ_TO_SRGB) / (XYZ_TO_SRGB @ black_body_xyz(white_k))
rgb = np.clip(rgb / rgb.max(axis=2, keepdims=True), 0, 1) ** (1 / 2.2)
picture = {"origin": "lower", "extent": (0, 5, 0, 5), "interpolation": "bilinear"}
seen.imshow(rgb, **picture)
seen.set(title="The colour of a white sheet", ylabel="$y$ (m)")
figure.colorbar(tints.imshow(tint(xyz), vmin=0, cmap="cividis", **picture), label="Δu′v′")
tints.set_title("The tint")
figure.colorbar(
    levels.imshow(xyz[..., 1], vmin=0, cmap="gray", **picture), label="Illuminance (lx)"
)
levels.set_title("The light at 45 dBm")
badge = {"boxstyle": "circle", "facecolor": "white", "linewidth": 0.5}
for axes in seen, tints, levels:
    axes.set(xlabel="$x$ (m)", xticks=range(6))
    for (x_m, y_m, _), colour in zip(room.leds_m, RULE["tinted lamps"], strict=True):
        letter = COLOUR_NAMES[colour][0].upper()
        axes.text(x_m, y_m, letter, ha="center", va="center", size=7, bbox=badge)
book.figure(
    figure,
    "_light",
    alt="Three maps of the desks under coloured lamps: their colour, their tint and their light.",
)

rows = []
for lamps, xyz in lit_desks.items():
    lux = {"least_lx": xyz[:, 1].min(), "mean_lx": xyz[:, 1].mean(), "most_lx": xyz[:, 1].max()}
    spread = {"median_tint": np.median(tint(xyz)), "largest_tint": tint(xyz).max()}
    rows.append({"lamps": lamps} | lux | spread)
on_desks = pd.DataFrame(rows).round(4)
book.data(on_desks, "_light")
lines = []
for row in on_desks.itertuples():
    of_light = [f"{value_lx:.0f} lx" for value_lx in (row.least_lx, row.mean_lx, row.most_lx)]
    lines.append([row.lamps, *of_light, f"{row.median_tint:.3f}", f"{row.largest_tint:.3f}"])
say_table(["Lamps", "Least light", "Mean", "Most", "Median tint", "Largest tint"], lines)

warm_k, cold_k = 2700, 6500
warm_to_cold = tint(black_body_xyz(warm_k), cold_k)
worse_than_that = (tint(lit_desks["tinted lamps"]) > warm_to_cold).mean()
colourings = list(itertools.product(range(3), repeat=N_LAMPS))
with_all_colours = [colouring for colouring in colourings if len(set(colouring)) == 3]
median_tints = []
for colouring in with_all_colours:
    light = light_with_data("tinted lamps", shares, colouring)
    median_tints.append(np.median(tint(xyz_on_desks(direct, light))))
say(
    "The figure is for tinted lamps and black walls, and letters mark the lamps. Its left panel "
    "shows colour alone, as nearly as a screen can. For scale, a warm "
    f"white of {warm_k:,} K and a cold one of {cold_k:,} K lie {warm_to_cold:.3f} apart. **On "
    f"{worse_than_that:.0%} of the desks' area, the light is further than that from white.** None "
    f"of the {len(with_all_colours)} ways to tint the lamps has a median tint below "
    f"{min(median_tints):.3f}."
)

# %% [markdown]
# The mean illuminance is unchanged, but it is less even, and it is not white. A desk gets most of
# its light from the nearest lamps, which is the very reason why the lamps can serve different
# users. White walls mix the colours only a little. So the rates of tinted lamps come at the price
# of the white light that the lamps are there to give.
#
# <a id="section-5"></a>
#
# ## 5. What does crosstalk cost?
#
# Real filters leak more than ideal ones, and they absorb light too. We take $R$ from one real
# colour sensor, and separate the two faults by also trying it with its leaks set to zero.
#
# A receiver can also *unmix* the colours. All lamps have the same chips, so multiplying the three
# currents by $R^{-1}$ removes all crosstalk. That costs some noise: colour $c$ is left with the
# responsivity $1 / \lVert \text{row } c \text{ of } R^{-1} \rVert$.

# %%
SENSOR_A_PER_W = np.array(
    [[0.16086, 0.00005, 0.00000], [0.00201, 0.20291, 0.01370], [0.00081, 0.02864, 0.18860]]
)


def without_leaks(filters_a_per_w):
    return np.diag(filters_a_per_w.diagonal())


def unmixed(filters_a_per_w):
    return np.diag(1 / np.linalg.norm(np.linalg.inv(filters_a_per_w), axis=1))


def largest_leak(filters_a_per_w):
    """A chip's current behind a wrong filter, over that behind its own."""
    leaks = filters_a_per_w - without_leaks(filters_a_per_w)
    return (leaks / filters_a_per_w.diagonal()).max()


def with_variant(network, seed, scheme, variant):
    return result(ceiling_bps(channels_of(network, scheme, **variant)))


def against_one_signal(variants):
    """The ceiling of both schemes with white lamps, against that of the paper's network."""
    white_schemes = ["a colour per lamp", "three signals"]
    varied = in_each_room(rooms, {"scheme": white_schemes, "variant": variants}, with_variant)
    plain = rates[(rates["setup"] == ONE) & (rates["method"] == "ceiling")]
    plain = plain.drop(columns=["setup", "method"])
    references = [plain.assign(scheme=scheme, variant=ONE) for scheme in white_schemes]
    return nv.compare(pd.concat([varied, *references]), "variant", against=ONE)


ideal_a_per_w = ideal_filters(silicon_a_per_w)
filters = {
    "ideal filters, no leaks": {"filters_a_per_w": without_leaks(ideal_a_per_w)},
    "the sensor, no leaks": {"filters_a_per_w": without_leaks(SENSOR_A_PER_W)},
    "the sensor": {"filters_a_per_w": SENSOR_A_PER_W},
    "the sensor, unmixed": {"filters_a_per_w": unmixed(SENSOR_A_PER_W)},
}
crosstalk = against_one_signal(filters)
book.data(crosstalk, "_crosstalk")
say(
    f"The largest leak is {largest_leak(ideal_a_per_w):.1%} of a chip's current for ideal filters, "
    f"and {largest_leak(SENSOR_A_PER_W):.1%} for the sensor. Here is the ceiling with three "
    f"full-size photodiodes, against *{ONE}*:"
)
say_changes(crosstalk, "scheme", "variant")

# %% [markdown]
# The sensor's weak response costs far more than its leaks do. Those matter most with three signals
# at 45 dBm, and unmixing wins back most of what they take there. So the ideal filters of the other
# sections flatter the colours, but not by hiding crosstalk.
#
# <a id="section-6"></a>
#
# ## 6. Is it our own doing?
#
# ### The colours that we gave the lamps
#
# Four lamps are few enough for brute force. On a few drops we try every way to colour them, and
# keep the highest ceiling for each drop.


# %%
def by_brute_force(network, seed, scheme, size):
    allowed = with_all_colours if scheme == "tinted lamps" else colourings
    ceilings_bps = {}
    for colouring in allowed:
        channels = channels_of(network, scheme, AREAS[size], colouring=colouring)
        ceilings_bps[colouring] = ceiling_bps(channels)
    best = max(ceilings_bps, key=ceilings_bps.get)
    return {
        "rule_bps": ceilings_bps[RULE[scheme]],
        "best_bps": ceilings_bps[best],
        "one_signal_bps": ceiling_bps([network]),
        "best_is_all_red": set(best) == {RED},
    }


over = {"scheme": list(RULE), "size": list(AREAS)}
searched = in_each_room(rooms, over, by_brute_force, brute_force_drops)
book.data(searched, "_brute_force")

lines = []
for names, part in searched.groupby(["scheme", "size", "room"], sort=False):
    of_the_best = part["rule_bps"] / part["best_bps"]
    over_one = part["best_bps"] / part["one_signal_bps"]
    reached = f"{of_the_best.min():.0%} to {of_the_best.max():.0%}"
    ratios = f"{over_one.min():.2f} to {over_one.max():.2f}"
    all_red = f"{part['best_is_all_red'].sum()} of {len(part)}"
    lines.append([*names, reached, ratios, all_red])
say(f"Each range is over {brute_force_drops} drops:")
columns = ["Our rule reaches", "The best, over one signal", "Drops where all red is best"]
say_table(["Scheme", "Photodiodes", "Room", *columns], sorted(lines, key=lambda line: line[:2]))

# %% [markdown]
# Our rule is not the optimum. It is furthest from it where noise is the limit, since there the best
# thing is often to put all the data on red, which is to give up the proposal. On three small
# photodiodes, even the best colouring of white lamps loses to one signal in every drop that we
# tried. With full-size photodiodes on the desks at 35 dBm, however, the best colouring comes so
# close to one signal that a few drops cannot tell which is better.
#
# ### The white, the silicon and the noise
#
# The paper's noise is the sum of thermal noise and of shot noise from daylight, in shares that it
# does not give. So far we have taken it all as thermal, and given a small photodiode as much as a
# large one. That is the worst case for colours. Suppose instead that it all comes from daylight, of
# which each filter passes a third. A small photodiode then has a ninth of the noise, and so exactly
# the SNR of our full-size one.
#
# A *splitter* of dichroic mirrors sends each colour from one aperture to its own photodiode, and so
# gives that SNR with thermal noise. So the second table of section 3 also holds at equal area,
# given noise from daylight or a splitter. The last variant below has both a splitter and noise from
# daylight. We assume that it loses no light over the whole field of view, which no real one does.

# %%
small = {"area": AREAS["small"]}
choices = {
    f"small, {other_k:,} K": small | {"temperature_k": other_k} for other_k in other_whites_k
}
choices["small, equal responsivities"] = small | {"bare_a_per_w": [1, 1, 1]}
choices["a splitter and daylight"] = {"area": np.sqrt(3)}
chosen = against_one_signal(choices)
book.data(chosen, "_choices")
say(f"The ceiling, against *{ONE}*:")
say_changes(chosen, "scheme", "variant")

# %% [markdown]
# Neither the white nor the silicon rescues the proposal on three small photodiodes. The receiver
# matters far more. With a splitter and daylight, a colour per lamp gains in both rooms with desks,
# and three signals gain even in the paper's room.
#
# ### A receiver made for the proposal
#
# Our white lamps send on red and green alone, so the blue photodiode wastes a third of the area.
# The proposal does better with *two* photodiodes of half the area. And the lamps that send on green
# can send the same signal on blue too, which together look cyan. One filter passes both, and the
# lamps stay white. We neglect its small leak. With noise from daylight, the red photodiode has half
# of a third of the paper's noise, and the cyan one half of two thirds.


# %%
def red_against_cyan(network, noises):
    """The two channels. `noises` are those of the two photodiodes, over the paper's."""
    currents = white_shares(white_k) * silicon_a_per_w
    red = currents[RED] / currents.sum()
    sends_red = np.equal(RULE["a colour per lamp"], RED)
    channels = []
    for amplitudes, noise in zip([red * sends_red, (1 - red) * ~sends_red], noises, strict=True):
        gains = amplitudes[:, None] * network.gains / 2
        channels.append(network.with_gains(gains / np.sqrt(noise)))
    return channels


def with_two_photodiodes(network, seed, method, setup):
    channels = red_against_cyan(network, noises=setup)
    if method == "ceiling":
        return result(ceiling_bps(channels))
    return result(papers_method_bps(channels, "a colour per lamp", seed))


noises = {"thermal noise": (1, 1), "noise from daylight": (1 / 6, 1 / 3)}
over = {"method": ["paper's method", "ceiling"], "setup": noises}
on_two = in_each_room(rooms, over, with_two_photodiodes)
one_signal = rates[rates["setup"] == ONE]
at_its_best = nv.compare(pd.concat([one_signal, on_two]), "setup", against=ONE)
say(
    f"Red against cyan on two photodiodes, against *{ONE}* of the same area. Of these "
    f"{len(on_two)} solutions, {on_two['outage'].sum()} leave some user with nothing."
)
say_changes(at_its_best, "method", "setup")

# %% [markdown]
# That turns the loss at 45 dBm into a gain, even with thermal noise. On the dimmer desks the kind
# of noise decides. In the paper's room the proposal still loses.
#
# ### The signal power of tinted lamps
#
# Last, we turn down the signal of the tinted lamps until it has the power of the other schemes.


# %%
def with_equal_signal_power(network, seed):
    of_tinted = (light_with_data("tinted lamps", shares) ** 2).sum()
    of_three = (light_with_data("three signals", shares) ** 2).sum()
    quieter = network.with_gains(network.gains * np.sqrt(of_three / of_tinted))
    rows = [
        result(ceiling_bps(channels_of(quieter, "tinted lamps"))),
        result(ceiling_bps(channels_of(network, "three signals"))),
    ]
    return pd.DataFrame(rows).assign(scheme=["tinted lamps", "three signals"])


levelled = in_each_room(rooms, {}, with_equal_signal_power)
levelled = nv.compare(levelled, "scheme", against="three signals")
book.data(levelled, "_equal_signal_power")
say("Their ceiling against that of three signals, both on full-size photodiodes:")
say_changes(levelled, "scheme")

# %% [markdown]
# Their lead is gone.
#
# <a id="section-7"></a>
#
# ## 7. What does NOMA add?
#
# A pair is one more offer. The strong user, which has the higher SINR, gets the share $a$ of the
# power, and cancels the weak user's message. There are too many pairs to list, so we do as
# `time_share` does. The programme puts a price on each user's rate and on each turn's time. We add
# each turn's best pair if it earns more than that time costs, and solve again, until no pair does.
# We try $a$ on a grid.
#
# Under the paper's method, users take the same colours with pairs as without, at one seat on each
# subcarrier. Fewer seats spread the users more evenly, which would otherwise count against pairs.

# %%
STRONG_SHARES = np.linspace(0.04, 0.96, 24) ** 2


def best_pairs_mbps(programme, prices):
    """(turns, N): the rates of the pair that earns the most in each turn."""
    sinr = programme.sinr[:, :, None]
    a = STRONG_SHARES
    strong_mbps = rate_mbps(programme.room, a * sinr)  # (turns, N, shares)
    weak_mbps = rate_mbps(programme.room, (1 - a) * sinr / (1 + a * sinr))

    offers_mbps = np.zeros_like(programme.sinr)
    for turn, offer_mbps in enumerate(offers_mbps):
        strong_earns = prices[:, None] * strong_mbps[turn]
        weak_earns = prices[:, None] * weak_mbps[turn]
        can_cancel = sinr[turn, :, None] > sinr[turn]
        earnings = np.where(can_cancel, strong_earns[:, None] + weak_earns, -1)
        strong, weak, share = np.unravel_index(earnings.argmax(), earnings.shape)
        offer_mbps[strong] = strong_mbps[turn, strong, share]
        offer_mbps[weak] = weak_mbps[turn, weak, share]
    return offers_mbps


def ceiling_with_pairs_bps(channels):
    programme = Programme(channels)
    while True:
        lowest_mbps, prices, turn_prices = programme.solve()
        offers_mbps = best_pairs_mbps(programme, prices)
        pays = offers_mbps @ prices > turn_prices + 1e-4 * lowest_mbps
        if not pays.any():
            return 1e6 * lowest_mbps
        programme.offers_mbps = np.vstack([programme.offers_mbps, offers_mbps[pays]])
        programme.turn_of_offer = np.append(programme.turn_of_offer, np.flatnonzero(pays))


def with_access(network, seed, method, scheme, access):
    channels = channels_of(network, scheme)
    if method == "paper's method":
        pairs = access == "NOMA"
        return result(papers_method_bps(channels, scheme, seed, pairs, seats_per_subcarrier=1))
    if access == "NOMA":
        return result(ceiling_with_pairs_bps(channels))
    return result(ceiling_bps(channels))


# Eq. (4) as printed overstates the weak user's interference, which would count against NOMA.
physical = {name: replace(room, noma_interference="physical") for name, room in rooms.items()}
over = {"method": list(looks), "scheme": schemes, "access": ["OFDMA", "NOMA"]}
accessed = in_each_room(physical, over, with_access)
book.data(nv.summarize(accessed).drop(columns="measure"), "_access")

noma = nv.compare(accessed, "access", against="OFDMA").drop(columns="access")
book.data(noma, "_noma")
say(
    f"Of these {len(accessed):,} solutions, {accessed['outage'].sum()} leave some user with "
    "nothing. Here is what pairs add to OFDMA, with full-size photodiodes and the physical form of "
    "Eq. (4) in all three rooms:"
)
say_changes(noma, "method", "scheme")

# %% [markdown]
# Under the paper's fixed allocation, pairs add much to one signal and to three on the desks. Once
# each lamp has a colour they add little or nothing there. In the paper's room they help most with a
# colour per lamp, and show no gain with three signals. When time is shared, there are always enough
# subcarriers. Pairs then add little to any scheme, so leaving them out of the ceiling has not
# decided a comparison.
#
# <a id="section-8"></a>
#
# ## 8. Sources and limits
#
# - **The chips' peaks and widths** are those of the example in the README of
#   [VLC-RM](https://github.com/jufgutierrezgo/python-vlc-rm), by Juan F. Gutierrez. They are not
#   from a data sheet.
# - **The sensor** is the S10917-35GT. We averaged the curves that VLC-RM gives for it over our
#   chips' spectra. That is second-hand, as we have not seen the data sheet. VLC-RM takes half of a
#   chip's width as its standard deviation, so its chips are wider, and leak a little more.
# - **The eye's three curves** are the fit of Wyman, Sloan and Shirley, *Journal of Computer
#   Graphics Techniques* 2(2), 2013. We read its abstract, and took the coefficients, and the matrix
#   for sRGB, from public code that quotes them. A test compares our whites with those from the
#   CIE's tables, as the package colour-science has them.
# - **Silicon's responsivities** are rough, and unchecked: we found no source for them. Only their
#   ratios matter, except beside the sensor, and section 6 tries equal ones.
# - **The filters' bands, the whites and the white walls** are our own choices. The room and the
#   link are the paper's Table II, and on the desks [our physical link](../../docs/link.md).
#
# The study has these limits.
#
# - The paper proposes colours for users who move. Ours stand still, with upright receivers, under
#   four lamps. We have not measured handovers, shadows or denser lamps, which interfere more.
# - All chips have the same beam and bandwidth. A white LED made with a phosphor is slower than such
#   chips, and we do not compare with one.
# - A filter passes the same band at every angle. Narrow chips that make a white may still render
#   the colours of objects poorly.
# - Crosstalk counts even while the chip that causes it sends no data. So for the sensor as it is,
#   our ceiling is only a feasible rate, and the row with no leaks bounds the true one.
# - The paper's $\kappa$ is more than silicon gives in white light. Keeping it favours the colours,
#   which need a high SNR.
#
# <a id="section-9"></a>
#
# ## 9. The answer

# %%
on_three = changes.query("comparison == 'equal area' and scheme == 'a colour per lamp'")
answer = pd.concat([on_three.assign(setup="thermal noise"), at_its_best], keys=[3, 2])
answer = answer.droplevel(1).reset_index(names="photodiodes").rename(columns={"setup": "noise"})
columns = ["photodiodes", "noise", "room", "method", "change_percent", "margin_percent"]
book.data(answer[columns].assign(drops=realizations), "_answer")


def ceilings_of(changes):
    """The change of the ceiling in each room, in whole per cent."""
    return [f"{each:+.0f}%" for each in changes.query("method == 'ceiling'")["change_percent"]]


thermal = ceilings_of(at_its_best.query("setup == 'thermal noise'"))
three = ceilings_of(changes.query("comparison == 'equal area' and scheme == 'three signals'"))
one_chip = ceilings_of(on_three)
say(
    "**At equal light and equal photodiode area, a colour for each white lamp loses in the paper's "
    "dim room, and on well-lit desks the receiver decides:** red against cyan, on "
    f"two ideally filtered photodiodes with thermal noise, changes the ceiling by {thermal[0]} in "
    f"the first and by {thermal[2]} in the second (at 45 dBm), where one chip on three photodiodes "
    f"gives {one_chip[2]}. Three signals from every lamp give {three[2]} on those desks, and lamps "
    f"that shine in one colour leave {worse_than_that:.0%} of the desks' area far from white."
)
