# %% [markdown]
# # Photodiodes: several on each device
#
# Among its future work, the paper proposes a *multi-directional receiver*, whose photodiodes face
# different ways. We give each device a *ring*: one photodiode in its face, and four tilted around
# that one. **Does the ring give the weakest user more than one well-chosen photodiode does?**

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import (
    OFFICE,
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
from nomavlc.studies.photodiodes import combined_bps, on_a_wedge, with_ring

book = Notebook("photodiodes")

# %% tags=["parameters"]
n_users = 20
fovs_deg = [18, 22, 25, 30, 35, 45, 60, 75]  # each receiver takes the best of these
tilts_deg = [0, 10, 20, 40, 50]  # and of these, for the wedge and the ring
tuning_realizations = 8
realizations = 30
seed = 0

# %%
FLAT, WEDGE, RING = "one photodiode", "one on a wedge", "a ring of five"


def with_receiver(network, seed, receiver, tilt_deg, scale=5**-0.5):
    """`scale` multiplies the gains of the ring. The default is for a fifth of the area each."""
    if receiver == RING:
        lowest_bps = combined_bps(with_ring(network, tilt_deg), scale)
    elif receiver == WEDGE:
        lowest_bps = combined_bps(on_a_wedge(network, tilt_deg))
    else:
        lowest_bps = combined_bps(network)
    return {"min_rate_bps": lowest_bps, "outage": lowest_bps == 0}


drops = {"n_users": n_users, "realizations": realizations, "seed": seed}
tuned = tuned_sweep(
    ROOMS,
    over={"receiver": [FLAT, WEDGE, RING]},
    tune={"fov_deg": fovs_deg, "tilt_deg": tilts_deg},
    experiment=with_receiver,
    tuning_realizations=tuning_realizations,
    **drops,
)
answer = tuned_changes(tuned, "receiver", against=WEDGE)
paper, office = answer.query("receiver == @RING").to_dict("records")
say(
    f"## The answer\n\n**The ring {in_words(paper)} in the paper's room, and {in_words(office)} in "
    "the office.** Its rival is one photodiode of the same total area, with the best field of view "
    "and on a wedge of the best angle. We take the noise to shrink with a photodiode's area, and "
    "let every photodiode have a concentrator of its own. The answer depends on both, as we show "
    "below."
)

# %%
book.figure(
    plot_tuned(tuned, "receiver"),
    alt="The rates of three receivers in two rooms, at their best settings and against the field "
    "of view.",
)
say(
    f"Above are the means over {realizations} drops of {n_users} users, with 95% intervals. Below "
    f"are the {tuning_realizations} other drops on which the settings were chosen, with the best "
    "tilt at each field of view. A drop in which some user sees no lamp is an *outage*, and counts "
    "as zero."
)

# %% [markdown]
# ## The model
#
# In the paper's room, the receivers lie on the floor and face up. In
# [the office](../../docs/realism.md), the users sit at desks, cast shadows, and tilt their devices
# towards themselves. Each rate is [the time-shared optimum](time_sharing.ipynb) without pairs.
#
# Each photodiode sees the four lamps differently. Let the vector $h$ hold the five amplitudes from
# the lamp that a device listens to, in units of the noise, and let the vectors $g$ hold those from
# the other lamps that are sending. If the device adds its currents with weights $w$, it gets
#
# $$\mathrm{SINR} = \frac{(w^\top h)^2}{w^\top R\,w}, \qquad R = I + \sum_g g\,g^\top.$$
#
# The best weights are $w = R^{-1}h$, which give $h^\top R^{-1} h$. Some of them are negative: the
# device subtracts the photodiodes that mostly see other lamps. It sets them anew in every time
# slot. In the office, $R$ also holds the distortion of clipping, which all five receive alike.
#
# Five photodiodes of the paper's size would catch more light, which is no merit of their
# directions. So each has a fifth of the area and a fifth of the noise, as if the noise came from
# daylight. That multiplies its gains by $1/\sqrt5$, and five that face the same way are then
# exactly the paper's one.
#
# One photodiode has two simpler remedies. A narrower field of view hides the other lamps, and
# raises the gain of the concentrator in Eq. (1), as in the paper's Fig. 8. And a *wedge* under the
# photodiode undoes the usual tilt of the device, so that it faces the ceiling again. Here are the
# settings that were chosen, and each change against the wedge:

# %%
book.table(answer, "_answer")
wedges = tuned.settings.query("receiver == @WEDGE").set_index("room")
wedge = wedges.loc[OFFICE]
over_flat = tuned_changes(tuned, "receiver", against=FLAT)
book.data(over_flat, "_against_flat")
of_wedge, of_ring = over_flat.query("room == @OFFICE").to_dict("records")
say(
    f"In the office, the best wedge has {wedge['tilt_deg']:g}° and a field of view of "
    f"{wedge['fov_deg']:g}°. Against a photodiode that lies flat in the device, with its own best "
    f"field of view, the wedge {in_words(of_wedge)} and the ring {in_words(of_ring)}."
)

# %% [markdown]
# ## What would change it
#
# What counts as a receiver of the same size? The paper gives one noise density, and does not say
# how much of it would shrink with the area. If none does, each small photodiode has all of the
# paper's noise, and the factor on its gains is $1/5$.
#
# A concentrator takes room too. Its opening is the photodiode's area times its gain
# $\chi^2 / \sin^2\Psi_{1/2}$, so a narrower view needs a wider lens. We therefore also resize the
# ring until its five lenses together have the area of the rival's one, with noise that shrinks with
# the area. All these rings keep the field of view and the tilt that were chosen above.

# %%
tables = [tuned.table.query("receiver == @WEDGE").rename(columns={"receiver": "ring"})]
for name, room in rooms_at(tuned.settings.query("receiver == @RING")).items():
    ring_sine, rival_sine = np.sin(np.radians([room["fov_deg"], wedges.loc[name, "fov_deg"]]))
    scales = {
        "the same area, as above": 5**-0.5,
        "the same area, each with all the noise": 1 / 5,
        "the same area of lenses": 5**-0.5 * ring_sine / rival_sine,
        "five times the area": 1,
    }
    sized = sweep_rooms({name: room}, {"scale": scales}, experiment=with_receiver, **drops)
    tables.append(sized.rename(columns={"scale": "ring"}))
sizes = nv.compare(pd.concat(tables), "ring", against=WEDGE)
book.data(sizes, "_sizes")
say("The ring, against one photodiode on its best wedge:")
say_by_room(sizes, "ring", sizes.apply(in_percent, axis=1))

# %% [markdown]
# ## Limits
#
# - A best tilt or view at the end of its list could give a little more.
# - No receiver has NOMA's pairs.
# - The concentrator is ideal: its gain is the same up to the edge of its view, and zero beyond. A
#   view that just reaches the nearest lamp leaves no margin for a device that is not level.
# - A view a little too narrow leaves small blind spots, which a few drops can miss.
# - Every device is held the same way up, and leans towards its user. One that is turned sideways or
#   laid on the desk would point a wedge the wrong way.
# - A device knows its gains exactly, and needs five amplifiers and converters. The simpler rules of
#   [`combining=`](../../docs/realism.md) set the weights only once.
# - The paper also thinks of photodiodes on the sides and the back of a device. We tried one ring.
#
# ## Exercise
#
# Must the device really combine its photodiodes? Let it *select* the best one, once, and compare
# that with the ring above. The next cell is a solution.


# %%
def with_selection(network, seed, receiver, tilt_deg):
    ring = with_ring(network, tilt_deg)  # its `gains` are those of the best photodiode
    schedule = nv.time_share(ring.with_gains(ring.gains / np.sqrt(5)), cluster_size=1)
    return {"min_rate_bps": schedule.min_rate_bps, "outage": schedule.outage}


rings = rooms_at(tuned.settings.query("receiver == @RING"))
selected = sweep_rooms(rings, {}, experiment=with_selection, **drops).assign(receiver="select")
both = pd.concat([tuned.table.query("receiver == @RING"), selected])
paper, office = nv.compare(both, "receiver", against=RING).to_dict("records")
say(f"Selecting {in_words(paper)} in the paper's room, and {in_words(office)} in the office.")
