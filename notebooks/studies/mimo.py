# %% [markdown]
# # MIMO: lamps that work together
#
# The paper ends by proposing multiple-input multiple-output (MIMO) links. Its room already has four
# transmitters. They can send one user the same signal, which is *joint transmission*, or shape
# their signals so that each cancels at the other users, which is *zero forcing*. **Does that give
# the weakest user more than a well-chosen field of view does?** Another study gives the devices
# [several photodiodes](photodiodes.ipynb).

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import (
    OFFICE,
    PAPERS_ROOM,
    ROOMS,
    in_percent,
    in_words,
    plot_tuned,
    rooms_at,
    say_by_room,
    sweep_rooms,
    tuned_changes,
    tuned_sweep,
)
from nomavlc.plots import style
from nomavlc.studies.mimo import earned_bps, papr, zero_forcing
from nomavlc.studies.photodiodes import on_a_wedge

book = Notebook("mimo")

# %% tags=["parameters"]
n_users = 20
fovs_deg = [25, 30, 35, 40, 50, 60, 70, 85]  # each scheme takes the best of these
errors_percent = [1, 5, 10]  # in the gains that the controller knows
paper_powers_dbm = [45, 55]
wedge_deg = 40.0
n_symbols = 100_000  # for the peaks
tuning_realizations = 8
realizations = 30
seed = 0

# %%
ALONE, JOINT, FORCING = "each lamp alone", "joint transmission", "zero forcing"


def with_sending(network, seed, sending, error_percent=0, back_off_db=0, tilt_deg=0):
    if tilt_deg:
        network = on_a_wedge(network, tilt_deg)
    errors = np.random.default_rng([*seed, 1]).standard_normal(network.gains.shape)
    known = network.with_gains(network.gains * np.exp(errors * error_percent / 100))
    if sending == FORCING:
        schedule, precoded = zero_forcing(known, back_off_db)
    else:
        schedule = nv.time_share(known, cluster_size=1, comp=sending == JOINT)
        precoded = []
    lowest_bps = earned_bps(schedule, precoded, network).min()
    return {"min_rate_bps": lowest_bps, "outage": lowest_bps == 0}


# Joint transmission needs the physical form of Eq. (4). Without pairs, both forms give one rate.
options = {"experiment": with_sending, "noma_interference": "physical"}
options |= {"n_users": n_users, "realizations": realizations, "seed": seed}
tuning = {"tune": {"fov_deg": fovs_deg}, "tuning_realizations": tuning_realizations}
schemes = {"sending": [ALONE, JOINT, FORCING]}
tuned = tuned_sweep(ROOMS, schemes, **tuning, **options)

answer = tuned_changes(tuned, "sending", against=ALONE)
paper, office = answer.query("sending == @FORCING").to_dict("records")
joint_paper, joint_office = answer.query("sending == @JOINT").to_dict("records")
say(
    f"## The answer\n\n**Zero forcing {in_words(paper)} in the paper's room, and "
    f"{in_words(office)} in the office.** Joint transmission by itself {in_words(joint_paper)} in "
    f"the first, and {in_words(joint_office)} in the second. The rival is lamps that each send "
    "their own signal. Every scheme has its best field of view, and the gains are known exactly."
)

# %%
book.figure(
    plot_tuned(tuned, "sending"),
    alt="The rates of lamps that send alone, jointly or by zero forcing, in two rooms, at their "
    "best field of view and against it.",
)
say(
    f"Above are the means over {realizations} drops of {n_users} users, with 95% intervals. Below "
    f"are the {tuning_realizations} other drops on which the field of view was chosen. A drop in "
    "which some user sees no lamp is an *outage*, and counts as zero."
)

# %% [markdown]
# ## The model
#
# In the paper's room, the receivers lie on the floor and face up. In
# [the office](../../docs/realism.md), the users sit at desks, cast shadows, and tilt their devices
# towards themselves. Each rate is [the time-shared optimum](time_sharing.ipynb) without pairs.
#
# Choose a group of up to four users, and let the matrix $H$ hold their amplitudes in units of the
# noise, with a row for each user and a column for each lamp. The lamps send $Ws$, where $s$ holds
# the users' symbols and $W$ is the *precoder*. Zero forcing takes the pseudo-inverse,
#
# $$W = c\,H^{+}, \qquad \text{so that} \qquad HWs = c\,s.$$
#
# Each user then receives its own symbol and nothing else, with an SNR of $c^2$. We choose $c$ so
# that the busiest lamp spends its usual power. A negative entry of $W$ is no trouble, because it
# only inverts a signal that rides on the lamp's bias. The price is paid in power: if two users have
# similar gains, their signals must nearly cancel, and $c$ is small.
#
# Each group is one of the [`extra_modes`](../../docs/solvers.md#modes-of-your-own) of `time_share`.
# Lamps that can precode can also send jointly or alone, so the schedule may mix all three.
#
# The rival needs no shared data and no shared clock. A narrower field of view hides the other
# lamps, and raises the gain of the concentrator in Eq. (1), as in the paper's Fig. 8. Here is the
# view that each scheme chose, and its change against lamps that send alone:

# %%
book.table(answer, "_answer")

# %% [markdown]
# ## What would change it
#
# ### Errors in the gains
#
# Cancelling needs accurate gains. So we give the controller gains that are each off by a random
# factor. It chooses its precoders and its schedule from those, and the users earn what the true
# gains then give them. All three schemes have the same errors, and keep their fields of view.

# %%
tables = []
for sending, settings in tuned.settings.groupby("sending", sort=False):
    table = sweep_rooms(rooms_at(settings), {"error_percent": errors_percent}, **options)
    tables.append(table.assign(sending=sending))
erring = nv.compare(pd.concat(tables), "sending", against=ALONE)
book.data(erring, "_errors")
erring["scheme"] = erring["sending"] + erring["error_percent"].map(", errors of {:g}%".format)
say("Each error is one standard deviation. The changes are against lamps that send alone:")
say_by_room(erring, "scheme", erring.apply(in_percent, axis=1))

# %% [markdown]
# ### A better receiver, or more power
#
# A tilted device needs a wide view to find a lamp. A *wedge* under its photodiode
# [points it at the ceiling again](photodiodes.ipynb), which may help the rival most. And the
# paper's own figures go on to higher powers, where interference matters more. In each of these
# rooms, every scheme chooses its field of view again.

# %%
wedged = f"{OFFICE}, wedges of {wedge_deg:g}°"
others = {wedged: ROOMS[OFFICE] | {"tilt_deg": wedge_deg}}
for power_dbm in paper_powers_dbm:
    others[f"{PAPERS_ROOM}, {power_dbm:g} dBm"] = ROOMS[PAPERS_ROOM] | {"power_dbm": power_dbm}
retuned = tuned_sweep(others, schemes, **tuning, **options)
elsewhere = tuned_changes(retuned, "sending", against=ALONE)
book.data(elsewhere, "_other_rooms")
say_by_room(elsewhere, "sending", elsewhere.apply(in_percent, axis=1))

only_wedges = retuned.table.query("room == @wedged and sending == @ALONE").assign(room=OFFICE)
only_forcing = tuned.table.query("room == @OFFICE and sending == @FORCING")
either = nv.compare(pd.concat([only_wedges, only_forcing]), "sending", against=ALONE)
book.data(either, "_against_wedges")
say(
    "In that table both sides have wedges. If the office can have only one of the two remedies, "
    f"choosing zero forcing over the wedges {in_words(either.iloc[0])}."
)

# %% [markdown]
# ### The peaks
#
# The paper fears that the *peak-to-average power ratio* (PAPR) will limit MIMO. A lamp cannot go
# darker than off, so a signal that swings further than the bias is clipped. A precoded lamp sends a
# sum of several users' symbols, and a sum can have higher peaks than one symbol has.
#
# The office's rates already count the clipping of a Gaussian signal, and a sum of Gaussian symbols
# is Gaussian again. For real constellations we measure the peaks of an equal mix. Then we *back
# off*: we lower the power of every precoded mode by the largest rise. The paper's room would not
# need that, since it spends only a fourteenth of the electrical power.

# %%
room = ROOMS[OFFICE]["scenario"]
modulations = {"QPSK": "qpsk", "16-QAM": "16qam", "Gaussian": "gaussian"}
peaks_db = pd.DataFrame(index=pd.RangeIndex(1, room.n_leds + 1, name="mixed_users"))
for label, modulation in modulations.items():
    ratios = [papr(room, modulation, count, n_symbols, seed) for count in peaks_db.index]
    peaks_db[label] = 10 * np.log10(np.quantile(ratios, 0.999, axis=1))
book.data(peaks_db.round(2).add_suffix("_papr_db"), "_papr")

figure = style.new_figure(style.PAGE_IN / 1.5, 2.4)
axes = figure.subplots()
for number, label in enumerate(modulations):
    look = {"color": style.colour(number + 3), "marker": style.MARKERS[number + 3]}
    axes.plot(peaks_db[label], label=label, **look)
bias_db = 20 * np.log10(room.electrical_to_optical_ratio)
axes.axhspan(0, bias_db, color="0.92", zorder=0)
axes.annotate("Within the office's bias", (room.n_leds, bias_db - 0.1), ha="right", va="top")
axes.set(xlabel="Users whose symbols the lamp adds", xticks=peaks_db.index)
axes.set(ylabel="PAPR that 0.1% of\nthe OFDM symbols exceed (dB)", ylim=(bias_db - 1, None))
figure.legend(loc="outside right center")
book.figure(
    figure,
    "_papr",
    alt="The peaks of three kinds of symbols against the number of users that a lamp mixes, above "
    "the range that the bias allows.",
)

rise_db = round((peaks_db.max() - peaks_db.loc[1]).max(), 1)
forcing = rooms_at(tuned.settings.query("sending == @FORCING"))
quieter = sweep_rooms(forcing, {}, back_off_db=rise_db, **options).assign(sending=FORCING)
alone = tuned.table.query("sending == @ALONE")
backed_off = nv.compare(pd.concat([alone, quieter]), "sending", against=ALONE)
book.data(backed_off.assign(back_off_db=rise_db), "_back_off")
paper, office = backed_off.to_dict("records")
say(
    f"Mixing raises the peaks by up to {rise_db} dB. After backing off by that much, zero forcing "
    f"{in_words(paper)} in the paper's room, and {in_words(office)} in the office."
)

# %% [markdown]
# ## Limits
#
# - The paper also thinks of arrays of LEDs within a lamp. Ours are its four lamps, far apart.
# - Both schemes assume that the lamps' signals
#   [arrive in phase](../../docs/realism.md#joint-transmission), and that the gains stay still
#   during a schedule. Under errors, each user's rate follows the SINR that results, at no cost.
# - Our zero forcing gives all users of a group the same SNR. A freer precoder could give more.
# - No scheme has NOMA's pairs, which are another way for the rival to gain.
# - Lamps that cooperate are charged the worst case of clipping, in which their distortions add up.
# - The concentrator is ideal, and a narrower view needs a wider lens. A view that just reaches the
#   nearest lamp leaves no margin for a device that is not level.
#
# ## Exercise
#
# How far would an untuned rival mislead us? Compare the three schemes in the paper's room at its
# own field of view, which is 85°. The next cell is a solution.

# %%
untuned = sweep_rooms({PAPERS_ROOM: ROOMS[PAPERS_ROOM]}, schemes, **options)
_, wide = nv.compare(untuned, "sending", against=ALONE).to_dict("records")
narrow = alone.query("room == @PAPERS_ROOM").assign(sending="narrow")
both = pd.concat([untuned.query("sending == @ALONE"), narrow])
narrowing = nv.compare(both, "sending", against=ALONE).iloc[0]
say(f"There zero forcing {in_words(wide)}, while the best view alone {in_words(narrowing)}.")
