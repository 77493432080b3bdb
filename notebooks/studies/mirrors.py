# %% [markdown]
# # Mirrors against paint
#
# A person who stands between a lamp and a device cuts the link. The paper ends by proposing
# *intelligent reflecting surfaces* as a remedy, and ours are small steerable mirrors on the walls.
# White paint also sends light round a body, and needs no steering. **Do mirrors give the weakest
# user more than paint does?**
#
# The paper's room has nobody in it to cast a shadow, so we add people: each user stands beside
# their device, and bystanders stand about. We also make its lamps as wide as
# [the office's](../../docs/realism.md), so that shadows are soft. The office has its seated users,
# and gets the same bystanders. Each side has the field of view that suits it best on other drops.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import pandas as pd
from matplotlib.patches import Circle

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import (
    OFFICE,
    PAPERS_ROOM,
    ROOMS,
    in_percent,
    in_words,
    say_by_room,
    sweep_rooms,
    tuned_sweep,
)
from nomavlc.plots import curves, style
from nomavlc.studies.mirrors import row_m, with_mirrors
from nomavlc.studies.photodiodes import on_a_wedge

book = Notebook("mirrors")

# %% tags=["parameters"]
n_users = 20
n_bystanders = 5
n_elements = 100  # mirrors, wherever their number is not an axis
element_counts = [16, 36, 100]
element_side_m = 0.1
element_height_m = 2.0
mirror_reflectivity = 0.95
paint_reflectivity = 0.8  # of the walls and the ceiling
lamp_side_m = 0.6
wedge_deg = 40.0  # turns a tilted device's photodiode back towards the ceiling
papers_views_deg = [20, 25, 30, 35, 40]  # the fields of view to try in each room
office_views_deg = [35, 40, 45, 50, 60, 70]
realizations = 30
tuning_realizations = 12
outage_realizations = 200
seed = 0

# %%
crowd = {"n_users": n_users, "own_bodies": True, "blockers": n_bystanders, "seed": seed}
crowd |= {"lamp_side_m": lamp_side_m, "reflection_rays": 1_024, "realizations": realizations}
paint = {"wall_reflectivity": paint_reflectivity, "ceiling_reflectivity": paint_reflectivity}
NOTHING, PAINT = "the room as it is", "white paint"
remedies = {NOTHING: ([0], {}), PAINT: ([0], paint)}
remedies["mirrors"] = sorted({*element_counts, n_elements}), {}


def with_elements(network, seed, elements, side_m=element_side_m, tilt_deg=0):
    if tilt_deg:
        network = on_a_wedge(network, tilt_deg)
    if elements:
        elements_m = row_m(network.scenario, elements, element_height_m)
        network, _ = with_mirrors(network, elements_m, side_m, mirror_reflectivity)
    schedule = nv.time_share(network, cluster_size=1)
    return {"min_rate_bps": schedule.min_rate_bps, "outage": schedule.outage}


tables = []
tuning = {"experiment": with_elements, "tuning_realizations": tuning_realizations}
for name, views_deg in {PAPERS_ROOM: papers_views_deg, OFFICE: office_views_deg}.items():
    for remedy, (counts, surfaces) in remedies.items():
        room = {name: ROOMS[name] | surfaces}
        tuned = tuned_sweep(room, {"elements": counts}, {"fov_deg": views_deg}, **tuning, **crowd)
        tables.append(tuned.settings.assign(remedy=remedy).merge(tuned.table))
WEDGES = "wedges"
room = {OFFICE: ROOMS[OFFICE] | {"tilt_deg": wedge_deg}}
tuned = tuned_sweep(room, {"elements": [0]}, {"fov_deg": office_views_deg}, **tuning, **crowd)
rates = pd.concat([*tables, tuned.settings.assign(remedy=WEDGES).merge(tuned.table)])

# %% [markdown]
# ## The answer

# %%
means = nv.summarize(rates).drop(columns="measure")
rivals = means.query("remedy in [@NOTHING, @PAINT]")
better = rivals.loc[rivals.groupby("room", sort=False)["mean_bps"].idxmax()].set_index("room")
usual = rates.query("elements in [0, @n_elements]").drop(columns=["elements", "fov_deg"])
over = {
    rival: nv.compare(usual, "remedy", against=rival).set_index(["room", "remedy"])
    for rival in [PAINT, NOTHING]
}
answer = better[["remedy"]].rename(columns={"remedy": "rival"})
sentences = []
for name, rival in answer["rival"].items():
    change = over[rival].loc[name, "mirrors"]
    for column in "change_percent", "margin_percent":
        answer.loc[name, column] = change[column]
    sentences.append(
        f"- **{name}: the row of mirrors {in_words(change)} against {rival}.** Painting the room "
        f"{in_words(over[NOTHING].loc[name, PAINT])} over leaving it as it is."
    )
over_wedges = nv.compare(usual.query("room == @OFFICE"), "remedy", against=WEDGES)
over_wedges = over_wedges.query("remedy == 'mirrors'")[["room", "change_percent", "margin_percent"]]
sentences.append(
    "- The office's tilted devices allow another plain remedy, a [wedge](photodiodes.ipynb) that "
    "points each photodiode at the ceiling. **Against wedges, the row of mirrors "
    f"{in_words(over_wedges.iloc[0])}.**"
)
say(
    f"This is for the weakest of {n_users} users, and a row of {n_elements} ideally steered "
    f"mirrors of {100 * element_side_m:g} cm on unpainted walls. We set it against paint or "
    "no paint, whichever is better:\n\n" + "\n".join(sentences)
)

figure = style.new_figure(style.PAGE_IN, 2.8)
panels = figure.subplots(1, len(ROOMS))
for axes, (name, part) in zip(panels, means.groupby("room", sort=False), strict=True):
    mirrors = part.query("remedy == 'mirrors'")
    curves.draw_rates(axes, mirrors, "elements", "remedy")
    for level in part.query("elements == 0").to_dict("records"):
        remedy = level["remedy"]
        number, line = {PAINT: (1, "--"), NOTHING: (2, ":"), WEDGES: (4, "-.")}[remedy]
        axes.axhline(level["mean_bps"] / 1e6, color=style.colour(number), ls=line, label=remedy)
        band_mbps = level["ci_low_bps"] / 1e6, level["ci_high_bps"] / 1e6
        axes.axhspan(*band_mbps, color=style.colour(number), alpha=0.15, linewidth=0)
    axes.set(title=name, xlabel="Number of mirrors", xlim=(0, None), ylim=(0, None))
curves.legend_above(figure, panels, columns=4)
book.figure(
    figure,
    alt="The weakest user's rate against the number of mirrors in two rooms, beside the rates "
    "with white paint, with the room as it is and, in the office, with wedges.",
)
say(
    "Each rate is the [time-shared optimum](time_sharing.ipynb) of OFDMA, as a mean over "
    f"{realizations} drops. Bands and ± are 95% intervals, and each panel has its own scale. "
    "Changes are measured on the same drops, so they are surer than the bands suggest."
)

# %%
book.data(over_wedges.round(), "_against_wedges")
book.table(answer.reset_index().round(), "_answer")

# %% [markdown]
# These are the numbers behind the figure. A drop in which somebody gets nothing is an *outage*, and
# counts as a rate of zero.

# %%
book.data(means)
cases = means.assign(case=means["remedy"])
cases.loc[cases["elements"] > 0, "case"] = cases["elements"].astype(str) + " mirrors"
texts = [
    f"{row.mean_bps / 1e6:.1f} Mbit/s at {row.fov_deg:g}°, with {row.outage_share:.0%} outages"
    for row in cases.itertuples()
]
say_by_room(cases, "case", texts)

# %% [markdown]
# ## The model
#
# **People** are [opaque cylinders](../../docs/realism.md#blockage), who keep clear of one another,
# of the walls and of strangers' devices. **Paint** is matt, and the light bounces until it has died
# away. It scatters every lamp's light to everybody, so it adds interference as well as signal.
#
# **A mirror** at distance $d_1$ from a lamp and $d_2$ from a user can turn so that the user sees
# the lamp's image in it. Its gain is its reflectivity $\rho$ times Eq. (1) along the folded path,
#
# $$h_\text{mirror} = s\,\rho\,\frac{m+1}{2\pi}\cos^m\!\varphi\;\frac{A\cos\psi}{(d_1+d_2)^2}.$$
#
# The light leaves for the mirror at the angle $\varphi$ and arrives from it at $\psi$, and $A$ is
# the detector's area times the gains of its filter and concentrator. A person can block either leg.
# With $s = 1$ this is the model of Sun et al. (doi 10.1109/LCOMM.2021.3109285) for a point source.
#
# But a wide lamp does not fit in a small mirror, and $s$ is the share of it that the user sees. We
# find $s$ by tracing rays from the user, off the mirror and up to the lamp. We do so for every user
# and every lamp, so a mirror's *stray light* counts too, as signal or as interference.
#
# **Whom should a mirror serve?** A user whose link carries the rate $r$ needs the *airtime* $1/r$
# for each bit, and users who take turns all get $1/\sum 1/r$. So we steer one mirror after another,
# each time making the choice that saves the most airtime. We take $r$ from Eq. (3) for the user's
# best lamp, without interference. A user in the dark needs endless airtime, and so comes first. The
# code is in [`nomavlc/studies/mirrors.py`](../../nomavlc/studies/mirrors.py).

# %%
view_deg = means.query("remedy == 'mirrors'").set_index(["room", "elements"])["fov_deg"]
n_drawn = min(remedies["mirrors"][0])
figure = style.new_figure(style.PAGE_IN, 4.2)
plans = figure.subplots(1, len(ROOMS), sharey=True)


def draw_plan(network, seed, axes):
    room = network.scenario
    elements_m = row_m(room, n_drawn, element_height_m)
    _, chosen = with_mirrors(network, elements_m, element_side_m, mirror_reflectivity)
    for x_m, y_m, radius_m, _ in network.blockers:
        axes.add_patch(Circle((x_m, y_m), radius_m, color="#D0D0D0", lw=0))
    axes.plot([], [], "o", color="#D0D0D0", ms=9, label="person")
    for element, led, user in chosen:
        path_m = room.leds_m[led], elements_m[element], network.users_m[user]
        x_m, y_m, _ = zip(*path_m, strict=True)
        axes.plot(x_m, y_m, color=style.led_colour(led), lw=0.7)
    axes.plot(*elements_m.T[:2], "s", color=style.GREY, clip_on=False, label="mirror")
    axes.plot(*network.users_m.T[:2], "o", color="black", ms=2.5, label="device")
    colours = style.led_colours(range(room.n_leds))
    axes.scatter(*room.leds_m.T[:2], s=110, c=colours, marker="*", zorder=3, label="lamp")
    axes.set(aspect="equal", xlim=(0, room.room_length_m), ylim=(0, room.room_width_m))
    axes.spines[:].set_visible(True)
    return {"steered": len(chosen)}


first_drop = crowd | {"realizations": 1, "n_jobs": 1, "progress": False}
for axes, name in zip(plans, ROOMS, strict=True):
    room = ROOMS[name] | {"fov_deg": view_deg[name, n_drawn]}
    nv.sweep(experiment=draw_plan, axes=axes, **room | first_drop)
    axes.set(title=f"{name}, with a view of {room['fov_deg']:g}°", xlabel="x (m)")
plans[0].set_ylabel("y (m)")
curves.legend_above(figure, plans, columns=4)
book.figure(
    figure,
    "_plan",
    alt="Plans of the two rooms with their people, and the paths from lamps over mirrors to "
    "devices.",
)
say(
    f"The first drop from above, with {n_drawn} mirrors. Each path has the colour of its lamp, and "
    "one that crosses a person passes over their head. A mirror that helps nobody has no path."
)

# %% [markdown]
# ## What would change it
#
# ### The width of the lamps
#
# A lamp that is a point is hidden wholly or not at all, which makes shadows look worse than they
# are. We count the drops in which somebody gets no light, at the paper's own field of view.


# %%
def darkness(network, seed):
    return {"outage": not network.visible.any(axis=0).all()}


lamps = {"lamp_side_m": [0, lamp_side_m]}
people = {key: crowd[key] for key in ["n_users", "own_bodies", "blockers", "seed"]}
dark = nv.sweep(
    nv.Scenario(), lamps, experiment=darkness, realizations=outage_realizations, **people
)
book.data(nv.summarize(dark, of="outage").drop(columns="measure"), "_outages")
n_dark = dark.groupby("lamp_side_m")["outage"].sum()
say(
    f"In the paper's room with people and no remedy, point lamps leave somebody in the dark in "
    f"{n_dark[0]} of {outage_realizations} drops. Lamps of {100 * lamp_side_m:g} cm do so in "
    f"{n_dark[lamp_side_m]}."
)

# %% [markdown]
# ### The mirrors' size, the field of view and the people
#
# The next table repeats the headline with one thing changed. Each side keeps the field of view that
# was chosen for it above, except in the row that sets it. What is left of the gain where nobody
# casts a shadow is no remedy for shadows: a mirror brings a user more of its own lamp, and little
# of the others.

# %%
variations = {
    "Mirrors of half the side": {"side_m": element_side_m / 2},
    "The paper's view of 85°": {"fov_deg": nv.Scenario().fov_deg},
    "Nobody casts a shadow": {"own_bodies": False, "blockers": 0},
}
tables = []
for name, rival in better.iterrows():
    sides = {
        "rival": {"elements": 0, "fov_deg": rival["fov_deg"], **remedies[rival["remedy"]][1]},
        "mirrors": {"elements": n_elements, "fov_deg": view_deg[name, n_elements]},
    }
    for variation, changed in variations.items():
        for side, options in sides.items():
            options = crowd | options | changed
            table = sweep_rooms({name: ROOMS[name]}, {}, experiment=with_elements, **options)
            tables.append(table.assign(variation=variation, side=side))
varied = nv.compare(pd.concat(tables), "side", against="rival").drop(columns="side")
book.data(varied, "_variations")
say_by_room(varied, "variation", varied.apply(in_percent, axis=1))

# %% [markdown]
# ## Limits
#
# - **The mirrors are ideal.** The controller knows where everybody is, and each mirror turns to any
#   angle, exactly, without shading its neighbours. It holds that angle over all the slots, and
#   nobody moves. A person blocks a mirror's path wholly or not at all.
# - The mirrors hang in one row at equal steps round the walls, and our rule for steering them is
#   not always the best. So their rates can be reached, but are not the most that is possible.
# - We follow a mirror's light to the devices, but not on to the floor and the walls. No reflected
#   light is delayed, whether it comes from paint or from a mirror.
# - A narrower field of view also raises the concentrator's gain, as Eq. (1) has it.
# - The mirrors' size and reflectivity are our assumptions. The paint's reflectivity is second-hand,
#   from `vlc-utn/channel_simulation`, which cites EN 12464-1. Of Sun et al. we have read only the
#   abstract.
#
# ## Exercise
#
# A device with a narrow view sees only what is high above it. Predict whether the mirrors should
# hang higher or lower in each room, and then try `element_height_m` at 1.5 and at 2.5. Why would
# a mirror just under the ceiling give almost nothing? Look at $\cos\varphi$.
