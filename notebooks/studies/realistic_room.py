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
# # Realistic room
#
# **Which of the paper's conclusions survive a room with people in it?** The paper has upright
# receivers in an empty room with black walls. We lift the devices off the floor, then add tilt,
# reflections and bodies, alone and together, and last the paper's suggested remedy: several
# photodiodes to a device. Each effect changes only the gains ([models](../../docs/realism.md)); the
# solvers are as before, under our default reading of the paper.

# %%
from dataclasses import replace

import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.plots import curves
from nomavlc.replication import survival, verdicts

book = Notebook("realistic_room")

# %% tags=["parameters"]
receiver_height_m = 0.85
orientation = "sitting"
wall_reflectivity = 0.8
n_bystanders = 5
photodiodes = 5
reflectivities = [0.0, 0.2, 0.4, 0.6, 0.8]
reflection_rays = 1_024
seated_height_m = 1.25
realizations = 20
shadow_realizations = 400
seed = 0

# %% [markdown]
# ## What each effect costs
#
# Twenty users, four LEDs, K = 16 and 35 dBm, on the same drops throughout. The bystanders always
# stand. So do the users, unless their devices have the tilt that is called `"sitting"`. Those users
# sit, and are 1.25 m tall. Light bounces between the walls until it has died away, but the ceiling
# and the floor stay black.

# %%
held = {"receiver_height_m": receiver_height_m}
tilt = {"orientation": orientation}
walls = {"wall_reflectivity": wall_reflectivity}
bodies = {"own_bodies": True, "blockers": n_bystanders}
effects = {
    "the paper's room": {},
    "on desks": held,
    "on desks, tilted": held | tilt,
    "on desks, bright walls": held | walls,
    "on desks, among people": held | bodies,
    "tilted, walls and people": held | tilt | walls | bodies,
    "the same, several photodiodes": held | tilt | walls | bodies | {"photodiodes": photodiodes},
}
scenario = nv.Scenario(reflection_rays=reflection_rays)
solvers = ["annealing", "joint"]
common = {
    "realizations": realizations,
    "seed": seed,
    "extra": ["binding_fell_back"],
    **book.compute,
}

runs = {}
for name, options in effects.items():
    runs[name] = nv.sweep(scenario, {"solver": solvers}, **options, **common)
table = pd.concat(runs, names=["effect"]).reset_index("effect")
summary = nv.summarize(table).drop(columns="measure")
book.figure(
    curves.rate_bars(summary, "effect", "solver"),
    alt="Bars of the max-min rate of annealing and the joint search, as desks, tilt, walls and "
    "people are added to the paper's room.",
)
say(f"The bars are means over {realizations} drops, with 95% intervals.")
book.table(summary)

# %% [markdown]
# Standing people cost the most, because one user in a shadow sets the rate for all. The last two
# rows are far higher, but their users sit, so the gain is not that of the tilt and the walls alone.
#
# ## How much do the shadows depend on whether people sit?
#
# Each user is 0.36 m from their own device where there is room, and everybody
# [keeps clear](../../docs/realism.md#blockage) of other people and their devices. A standing user
# is 1.65 m tall. A seated user casts a shorter shadow, so we also lower the users to
# `seated_height_m`, which is our own estimate.
#
# The bystanders always stand. The devices lie flat on the desks, the walls are black, and the
# solver is annealing. Shadows make the drops differ greatly, so this takes many more of them.

# %%
empty = "nobody"
heights_m = {empty: None, "standing": 1.65, "seated": seated_height_m}


def among_people(network, seed, people):
    """`people` is the users' height in metres, or None for an empty room."""
    if people is not None:
        room, users_m = network.scenario, network.users_m
        blockers = nv.sample_blockers(room, users_m, n_bystanders, seed=seed)
        blockers[: network.n_users, 3] = people  # the users come first
        network = nv.Network.from_positions(room, users_m, blockers=blockers)
    solution = nv.solve(network, seed=seed)
    return {"min_rate_bps": solution.min_rate_bps, "outage": solution.outage}


many = {"realizations": shadow_realizations, "seed": seed}
table = nv.sweep(scenario, {"people": heights_m}, experiment=among_people, **held, **many)
shadows = nv.summarize(table).drop(columns="measure")
shadows = shadows.merge(verdicts.changes(table, "people", empty), how="left")
book.data(shadows, "_shadows")

rows = []
for row in shadows[shadows["people"] != empty].itertuples():
    loss = f"{-row.change_percent:.0f} ± {row.margin_percent:.0f}%"
    rows.append([row.people, loss, f"{row.outage_share:.0%}"])
header = ["The users are", "The loss against an empty room", "Drops in which someone gets nothing"]
say_table(header, rows)

# %% [markdown]
# ## Which conclusions survive
#
# Each column is a conclusion of the paper, which we test by one paired comparison of mean rates.
# Outages count as zero. Where they are common, the drops differ so much that the verdict can stay
# undecided.

# %%
rooms = {name: (scenario, options) for name, options in effects.items()}
survived = {solver: survival.judge(rooms, solver=solver, **common) for solver in solvers}
book.data(pd.concat(survived, names=["solver"]).reset_index("solver"), "_conclusions")
for solver, part in survived.items():
    survival.tell(part, solver)

# %% [markdown]
# ## Tilt and the field of view
#
# A narrow field of view shuts out other LEDs. Once the device tilts, it shuts out its own too.

# %%
orientations = ["upright"]
if orientation != "upright":
    orientations.append(orientation)
over = {"orientation": orientations, "fov_deg": [45, 55, 65, 75, 85]}
summary = nv.summarize(nv.sweep(scenario, over, **held, **common)).drop(columns="measure")
book.figure(
    curves.rate_curves(summary, "fov_deg", "orientation", dashes=None),
    "_fov",
    alt="The max-min rate and the share of outages against the field of view, for upright and for "
    "tilted devices.",
)
say(
    "Annealing, with the devices on desks. The bands are 95% intervals, cut off at zero. The "
    "paper's trend reverses for tilted devices, and the strip below shows why."
)
book.table(summary, "_fov")

# %% [markdown]
# ## Is it right to neglect reflections?
#
# The paper does, because the diffuse light is much weaker than the line of sight. But the rates go
# with the square of the gain, and bright walls add to a user's light both from its own LED and from
# the others.

# %%
over = {"solver": solvers, "power_dbm": [35, 50], "wall_reflectivity": reflectivities}
table = nv.sweep(scenario, over, **held, **common)
summary = nv.summarize(table).drop(columns="measure")
book.figure(
    curves.rate_curves(summary, "wall_reflectivity", "solver", "power_dbm"),
    "_walls",
    alt="The max-min rate against the walls' reflectivity, for two solvers at two powers.",
)
say("The paper's model, with the devices on desks. The bands are 95% intervals.")
change = verdicts.changes(table, "wall_reflectivity", min(reflectivities))
book.table(summary.merge(change, how="left"), "_walls")

# %%
brightest = change[change["wall_reflectivity"] == max(reflectivities)]
least_change_percent = brightest["change_percent"].abs() - brightest["margin_percent"]
conclusion = "not safe" if (least_change_percent > 5).any() else "not shown to matter"
spans = [
    f"{verdicts.span(part['change_percent'], 0)}% at {power_dbm} dBm"
    for power_dbm, part in brightest.groupby("power_dbm")
]
say(
    f"Walls that reflect {max(reflectivities):g} change the mean rate by {' and '.join(spans)}. So "
    f"neglecting them is **{conclusion}** at the 5% level."
)

# %% [markdown]
# Bright walls help at low power, where noise is the limit. At high power they lower the rate,
# because the limit there is the interference, which they add to.
#
# ## How many rays are enough?
#
# The error of the reflected gain against a run with far more rays, over all links of one drop with
# tilted devices, as a share of the mean reflected gain. The last column is the first bounce alone
# (`bounces=1`) in configuration A of Barry et al. (1993), for which 0.505 µW is published (we have
# that value second-hand, from the validation cards of the com-rs project).


# %%
def reflected(room, users, rays, normals=None):
    """The part of each gain that comes by way of the walls."""
    bright_room = replace(room, wall_reflectivity=0.8, reflection_rays=rays)
    total = nv.Network.from_positions(bright_room, users, normals=normals).gains
    direct = nv.Network.from_positions(room, users, normals=normals).gains
    return total - direct


users = nv.drop_users(replace(scenario, **held), 20, seed)
normals = nv.sample_normals(20, orientation, seed)
finest = reflected(scenario, users, 2**18, normals)
barry = nv.Scenario(n_leds=1, concentrator=False, bounces=1)
rows = []
for rays in 64, 256, 1_024, 4_096, 16_384:
    error_percent = 100 * abs(reflected(scenario, users, rays, normals) - finest) / finest.mean()
    barry_uw = 1e6 * reflected(barry, [(0.5, 1, 0)], rays).item()
    rows.append((rays, round(error_percent.mean(), 2), round(error_percent.max(), 2), barry_uw))
columns = ["rays", "mean_error_percent", "worst_error_percent", "barry_uw"]
book.table(pd.DataFrame(rows, columns=columns), "_rays")
