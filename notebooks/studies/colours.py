# %% [markdown]
# # Colours: red, green and blue LEDs
#
# Among its future work, the paper proposes red, green and blue LEDs, and gives no details. We read
# it as *a colour for each lamp*. Every lamp stays white, but sends its data on red alone, or on
# green and blue, so that neighbours do not interfere. **Does that give the weakest user more than a
# well-chosen field of view does?**

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import (
    OFFICE,
    ROOMS,
    in_percent,
    in_words,
    plot_tuned,
    say_by_room,
    tuned_changes,
    tuned_sweep,
)
from nomavlc.studies.colours import coloured_bps, white_shares
from nomavlc.studies.photodiodes import on_a_wedge

book = Notebook("colours")

# %% tags=["parameters"]
n_users = 20
fovs_deg = [25, 30, 35, 40, 50, 60, 70, 85]  # each scheme takes the best of these
white_k = 4000  # the colour temperature
other_whites_k = [2700, 6500]
silicon_a_per_w = [0.42, 0.32, 0.22]  # for the red, the green and the blue chip
wedge_deg = 40.0
tuning_realizations = 8
realizations = 30
seed = 0

# %%
RED, GREEN, BLUE = range(3)
ALL_LAMPS, DIAGONAL = np.ones(4), np.array([1, 0, 0, 1])
ONE, PER_LAMP, BOTH = "one signal", "a colour per lamp", "both from every lamp"
# Each channel of a scheme has its chips, and the lamps that send on them.
CHANNELS = {
    ONE: [([RED, GREEN, BLUE], ALL_LAMPS)],
    PER_LAMP: [([RED], DIAGONAL), ([GREEN, BLUE], 1 - DIAGONAL)],
    BOTH: [([RED], ALL_LAMPS), ([GREEN, BLUE], ALL_LAMPS)],
}


def with_colours(network, seed, scheme, noise="area", temperature_k=white_k, tilt_deg=0):
    if tilt_deg:
        network = on_a_wedge(network, tilt_deg)
    currents = white_shares(temperature_k) * silicon_a_per_w
    area = 1 / len(CHANNELS[scheme])
    scales = []
    for chips, lamps in CHANNELS[scheme]:
        noises = {"fixed": 1, "area": area, "area and band": area * len(chips) / 3}
        scales.append(lamps * currents[chips].sum() / currents.sum() * area / noises[noise] ** 0.5)
    lowest_bps = coloured_bps(network, scales)
    return {"min_rate_bps": lowest_bps, "outage": lowest_bps == 0}


options = {"experiment": with_colours, "n_users": n_users, "realizations": realizations}
options |= {"tune": {"fov_deg": fovs_deg}, "tuning_realizations": tuning_realizations, "seed": seed}
tuned = tuned_sweep(ROOMS, {"scheme": list(CHANNELS)}, **options)

answer = tuned_changes(tuned, "scheme", against=ONE)
paper, office = answer.query("scheme == @PER_LAMP").to_dict("records")
both_paper, both_office = answer.query("scheme == @BOTH").to_dict("records")
say(
    f"## The answer\n\n**A colour per lamp {in_words(paper)} in the paper's room, and "
    f"{in_words(office)} in the office.** Sending on both colours from every lamp "
    f"{in_words(both_paper)} in the first, and {in_words(both_office)} in the second. The rival "
    "is one signal on all three chips, at equal light and equal photodiode area. Every scheme has "
    "its best field of view, the filters are ideal, and the noise shrinks with a photodiode's area."
)

# %%
book.figure(
    plot_tuned(tuned, "scheme"),
    alt="The rates of one signal, a colour per lamp and both colours from every lamp, in two "
    "rooms, at their best field of view and against it.",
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
# towards themselves.
#
# Each of the paper's four LEDs becomes a *lamp* with a red, a green and a blue *chip*. The eye
# reduces any spectrum to three numbers, $X$, $Y$ and $Z$, which add when lights are mixed. So three
# linear equations fix the share $s_c$ of the light that chip $c$ must give, if the lamp is to look
# like a black body at a chosen temperature:
#
# $$\sum_c s_c\,(X, Y, Z)_c \propto (X, Y, Z)_\text{white}, \qquad \sum_c s_c = 1.$$
#
# Every chip keeps the paper's ratio $\iota$ of bias to signal, so its signal swings in proportion
# to its light. A chip without data shines steadily, and the room looks the same in all schemes. If
# silicon gives $r_c$ amperes for a watt from chip $c$, that chip makes the share
# $q_c = s_c r_c / \sum_k s_k r_k$ of a bare photodiode's current.
#
# A *channel* is a set $C$ of chips that send one signal. A device has a photodiode for each
# channel, behind a filter that passes only those chips. If that photodiode has the share $A$ of the
# paper's area and $Z$ of its noise, the channel is the paper's network with its gains times
#
# $$\frac{A}{\sqrt Z} \sum_{c \in C} q_c.$$
#
# The photodiodes divide the paper's area equally, and we take $Z = A$. That is less kind to
# colours than daylight would be, since a filter also blocks some daylight; we try that below.
# Under a colour per lamp, the
# lamps alternate as on a chessboard. If instead every lamp has a signal on *both* channels, the
# schedule may colour the lamps in any way, so no other pattern can do better than that.
#
# Each rate is [the time-shared optimum](time_sharing.ipynb) without pairs, over all channels at
# once. A user's rates on them add, so one who does badly in one colour can make that up in another.

# %%
currents = white_shares(white_k) * silicon_a_per_w
red, green, blue = currents / currents.sum()
say(
    f"At {white_k:,} K, red gives {red:.0%} of the current, green {green:.0%} and blue {blue:.0%}. "
    "An SNR goes with the square of the current, so red on half of the area has "
    f"{red**2 / 2:.0%} of one signal's SNR. Colours must win that back by avoiding interference, "
    "or by sending more signals at once. The rival avoids interference by a narrower field of "
    "view, as in the paper's Fig. 8. Here is the view that each scheme chose, and its change "
    "against one signal:"
)
book.table(answer, "_answer")

# %% [markdown]
# ## What would change it
#
# The paper gives one noise density, and does not say where the noise comes from. If it all comes
# from an amplifier that is the same for any photodiode, then $Z = 1$. If it all comes from
# daylight, a filter also takes some away, and we leave a third of it for each chip that it passes.
#
# We also try other whites, and a *wedge* under the photodiodes, which
# [points them at the ceiling again](photodiodes.ipynb) when a device is tilted. In every case, both
# sides choose their fields of view again.

# %%
cases = {
    "each photodiode has all the noise": {"noise": "fixed"},
    "the filters also block noise": {"noise": "area and band"},
}
for other_k in other_whites_k:
    cases[f"a white of {other_k:,} K"] = {"temperature_k": other_k}


def in_case(network, seed, scheme, case):
    return with_colours(network, seed, scheme, **case)


over = {"case": cases, "scheme": [ONE, PER_LAMP]}
varied = tuned_sweep(ROOMS, over, **options | {"experiment": in_case})
changes = nv.compare(varied.table, "scheme", against=ONE)
book.data(changes, "_cases")
say("A colour per lamp, against one signal:")
say_by_room(changes, "case", changes.apply(in_percent, axis=1))

wedged = {OFFICE: ROOMS[OFFICE] | {"tilt_deg": wedge_deg}}
on_wedges = tuned_changes(tuned_sweep(wedged, {"scheme": list(CHANNELS)}, **options), "scheme", ONE)
book.data(on_wedges, "_wedges")
per_lamp, both = on_wedges.to_dict("records")
say(
    f"With wedges of {wedge_deg:g}° in the office, a colour per lamp {in_words(per_lamp)}, and "
    f"sending on both {in_words(both)}."
)

# %% [markdown]
# ## Sources and limits
#
# - The chips' peaks and widths are those of the example in the README of
#   [VLC-RM](https://github.com/jufgutierrezgo/python-vlc-rm), by Juan F. Gutierrez, and not from a
#   data sheet. Silicon's responsivities are rough, and we found no source for them. Only their
#   ratios matter.
# - The eye's three curves are the fit of Wyman, Sloan and Shirley, *Journal of Computer Graphics
#   Techniques* 2(2), 2013. We took the coefficients from public code that quotes them, and a test
#   compares our whites with those from the CIE's tables.
# - Our filters lose no light and leak none, at any angle, which flatters the colours. So does the
#   paper's responsivity, which is more than silicon gives in white light.
# - All chips have the same beam and bandwidth, and the walls reflect all colours alike. A white LED
#   made with a phosphor is slower than such chips, and we do not compare with one.
# - Lamps that shine in one colour could put all their light behind the data. But a desk gets most
#   of its light from the nearest lamp, so it would no longer be white.
# - The paper proposes colours for users who move. Ours keep still, so we count no handovers.
# - The concentrator is ideal, and a narrower view needs a wider lens.
#
# ## Exercise
#
# A lamp has three chips, so why stop at two signals? Give each chip its own, and each device three
# photodiodes. The next cell is a solution.

# %%
CHANNELS["three signals"] = [([RED], ALL_LAMPS), ([GREEN], ALL_LAMPS), ([BLUE], ALL_LAMPS)]
on_three = tuned_sweep(ROOMS, {"scheme": [ONE, "three signals"]}, **options)
paper, office = tuned_changes(on_three, "scheme", against=ONE).to_dict("records")
say(
    f"Against one signal, that {in_words(paper)} in the paper's room, and {in_words(office)} in "
    "the office."
)
