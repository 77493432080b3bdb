# %% [markdown]
# # Realistic room: what shadows cost
#
# The paper's room has receivers, but no people. A body can hide a user's best lamp, and the weakest
# user sets the rate for all. A body can also hide the lamps that interfere. **What do people's
# shadows cost the weakest user?**

# %%
# Forget the variables of any earlier run.
# %reset -sf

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
    say_by_room,
    sweep_rooms,
    tuned_changes,
    tuned_sweep,
)

book = Notebook("realistic_room")

# %% tags=["parameters"]
n_users = 20
n_bystanders = 5  # who always stand
seated_height_m = 1.25
fovs_deg = [25, 30, 35, 45, 55, 65, 85]  # each case takes the best of these
reflection_rays = 1_024
tuning_realizations = 16
realizations = 60
seed = 0

# %%
NOBODY, SEATED, STANDING = "nobody", "the users sit", "the users stand"


def among_people(network, seed, people, solve=None):
    """The same devices, with bodies beside them. The default is time sharing without pairs."""
    if people != NOBODY:
        room, users_m, normals = network.scenario, network.users_m, network.normals[:, 0]
        bodies = nv.sample_blockers(room, users_m, n_bystanders, normals=normals, seed=seed)
        if people == SEATED:
            bodies[: network.n_users, 3] = seated_height_m  # the users come first
        network = nv.Network.from_positions(room, users_m, normals=normals, blockers=bodies)
    found = solve(network, seed=seed) if solve else nv.time_share(network, cluster_size=1)
    return {"min_rate_bps": found.min_rate_bps, "outage": found.outage}


empty_rooms = {name: room | {"own_bodies": False} for name, room in ROOMS.items()}
drops = {"n_users": n_users, "realizations": realizations, "seed": seed}
drops |= {"experiment": among_people, "reflection_rays": reflection_rays}
tuning = {"tune": {"fov_deg": fovs_deg}, "tuning_realizations": tuning_realizations}
tuned = tuned_sweep(empty_rooms, {"people": [NOBODY, SEATED, STANDING]}, **tuning, **drops)

answer = tuned_changes(tuned, "people", against=NOBODY)
paper, office = answer.query("people == @SEATED").to_dict("records")
say(
    f"## The answer\n\n**Among seated users and {n_bystanders} standing bystanders, the weakest "
    f"user {in_words(paper)} in the paper's room, and {in_words(office)} in the office.** We "
    "compare with the same devices in an empty room, and give each side its best field of view. "
    f"In the paper's room, the shadows leave somebody with nothing in {paper['outage_share']:.0%} "
    f"of the drops, and in the office in {office['outage_share']:.0%}. Such an *outage* counts as "
    "a rate of zero. Our people reflect no light, so they also darken a bright room, and that "
    "removes interference."
)

# %%
book.figure(
    plot_tuned(tuned, "people"),
    alt="The rates in two rooms with nobody, with seated users and with standing users, at their "
    "best field of view and against the field of view.",
)
say(
    f"Above are the means over {realizations} drops of {n_users} users, with 95% intervals. Below "
    f"are the {tuning_realizations} other drops on which the field of view was chosen."
)

# %% [markdown]
# ## The model
#
# In the paper's room, the receivers lie on the floor and face up, the lamps are points, and the
# walls are black. [The office](../../docs/realism.md) has desks, lamps of 60 cm that give about
# 500 lx, bright surfaces, and [the physical link](../../docs/realism.md#the-physical-link). Its
# devices tilt as seated people hold them. They keep that tilt in all three cases, so that only the
# shadows differ.
#
# A person is an opaque cylinder of 0.15 m radius, who is 1.65 m tall when standing. Each user is
# 0.36 m from their device, on the side that it tilts towards. Everybody
# [keeps clear](../../docs/realism.md#blockage) of other people and their devices. A body blocks
# the direct light, and every leg of a reflected path.
#
# Each rate is [the time-shared optimum](time_sharing.ipynb) without pairs, so no search can be
# blamed for a loss. The simplest remedy for shadows is a wider field of view, which keeps a second
# lamp in sight. Here is the view that each case chose, and its change against the empty room:

# %%
book.table(answer, "_answer")

# %% [markdown]
# ## What would change it
#
# ### The room
#
# We turn the paper's room into the office step by step, and each step keeps the ones before it.
# The users sit. Both sides have the paper's field of view of 85° here, so that only the room
# changes. A body also absorbs light that the walls would spread as interference, and the last step
# shows what remains without that.

# %%
real = ROOMS[OFFICE]["scenario"]
surfaces = ["wall_reflectivity", "ceiling_reflectivity", "floor_reflectivity"]
desks = {"receiver_height_m": real.receiver_height_m}
wide_lamps = desks | {"lamp_side_m": real.lamp_side_m}
bright = wide_lamps | {name: getattr(real, name) for name in surfaces}
steps = {
    "the paper's room": empty_rooms[PAPERS_ROOM],
    "devices on desks": {"scenario": nv.Scenario(**desks)},
    "wide lamps": {"scenario": nv.Scenario(**wide_lamps)},
    "bright surfaces": {"scenario": nv.Scenario(**bright)},
    "the office's power and link": {"scenario": real},
    "tilted devices": empty_rooms[OFFICE],
    "black surfaces again": empty_rooms[OFFICE] | dict.fromkeys(surfaces, 0.0),
}
table = sweep_rooms(steps, {"people": [NOBODY, SEATED]}, **drops)
by_step = nv.compare(table, "people", against=NOBODY)
columns = {"change_percent": 0, "margin_percent": 0, "outage_share": 2}
book.table(by_step[["room", *columns]].round(columns), "_steps")

# %% [markdown]
# ### The solver
#
# Time sharing can give a user in a shadow as much time as it needs. The paper's method must fix
# each user's LED beforehand, and has only whole subcarriers to give. We choose its fields of view
# anew.

# %%
over = {"people": [NOBODY, SEATED]}
annealed = tuned_sweep(empty_rooms, over, solve=nv.solve, **tuning, **drops)
by_method = tuned_changes(annealed, "people", against=NOBODY)
book.data(by_method, "_annealing")
both = {"the time-shared optimum": answer.query("people == @SEATED"), "the paper's": by_method}
methods = pd.concat(both, names=["method"]).reset_index("method")
say("The change that the shadows make, if the users sit:")
say_by_room(methods, "method", methods.apply(in_percent, axis=1))

# %% [markdown]
# ## Limits
#
# - People reflect no light, so they absorb more interference than real clothes would.
# - There are no arms, heads or furniture. The height of a seated user is our own estimate.
# - Nobody would leave a device on the floor among people, so the paper's room is a hard case.
# - The controller knows every shadow. [Mobility](mobility.ipynb) lets the shadows move.
# - Reflections add light but no delay, which flatters a user who has only reflected light.
# - One field of view serves all devices, and its concentrator is ideal.
# - [The paper's conclusions](conclusions.ipynb) asks whether its trends survive in the office.
#
# ## Exercise
#
# Do the shadows matter more than the tilt? Lay the office's devices flat on the desks, among the
# same seated people, and choose the field of view again. The next cell is a solution.

# %%
flat_office = {OFFICE: empty_rooms[OFFICE] | {"orientation": "upright"}}
flat = tuned_sweep(flat_office, {"people": [NOBODY, SEATED]}, **tuning, **drops)
devices = {"flat": flat.table, "tilted": tuned.table.query("room == @OFFICE")}
table = pd.concat(devices, names=["devices"]).reset_index("devices").query("people == @SEATED")
tilt = nv.compare(table, "devices", against="flat")
book.data(tilt, "_tilt")
shadows = tuned_changes(flat, "people", against=NOBODY)
book.data(shadows, "_flat")
say(
    f"Among seated people, flat devices do best with a view of {shadows['fov_deg'].item():g}°. "
    f"Against them, a tilted device {in_words(tilt.iloc[0])}. The shadows change the rate of flat "
    f"devices by {in_percent(shadows.iloc[0])}."
)
