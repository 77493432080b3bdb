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
# # Mirrors against shadows
#
# A person who stands between an LED and a device cuts the link, and [in a crowded
# room](realistic_room.ipynb) some user is often left with nothing. The paper ends by proposing
# *intelligent reflecting surfaces* as a remedy. Ours are small steerable mirrors on the walls,
# called *elements*. **What do they give the weakest user, and is it more than white paint gives?**
#
# Mirrors only change the gains, so we need no new solver.
#
# 1. <a href="#section-1">What does one mirror give?</a>
# 2. <a href="#section-2">Whom should each element serve?</a>
# 3. <a href="#section-3">How many end the outages, and where?</a>
# 4. <a href="#section-4">Are mirrors better than paint?</a>
# 5. <a href="#section-5">Does NOMA still add anything?</a>

# %%
import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.patches import Circle

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.plots import style

book = Notebook("mirrors")

# %% tags=["parameters"]
n_users = 20
n_bystanders = 5
n_elements = 100
element_counts = [4, 16, 36, 100]
element_side_m = 0.1
element_height_m = 2.0
other_heights_m = [1.5, 2.5]
mirror_reflectivity = 0.95
paint_reflectivity = 0.8
lamp_side_m = 0.6
realizations = 30
outage_realizations = 200
brute_force_realizations = 10
seed = 0

# %% [markdown]
# | Value | Source |
# |:--|:--|
# | The room, the LEDs and the receivers | The paper's Table II |
# | People | [Cylinders](../../docs/realism.md#blockage) of a published size, taken second-hand |
# | A mirror's reflectivity | Assumed. We have not checked it against a source or a product |
# | The paint's reflectivity | Second-hand: `vlc-utn/channel_simulation` cites EN 12464-1 for it |
# | The lamp's side | An office's ceiling panel, as lamp makers describe it |
# | The elements' size, number and places; the bystanders | Our choice |
#
# We ask each question in three rooms. The first is the paper's, where the receivers lie on the
# floor and noise is the limit. In the other two they lie on desks, under
# [the physical link](../../docs/link.md) without clipping. Each user stands beside their device,
# and bystanders stand about at random, all clear of one another and of strangers' devices. The
# walls reflect nothing, as in the paper, unless we call them white. Light bounces between white
# walls until it has died away.
#
# There are two yardsticks. One is the paper's method. The other is the highest max-min rate that
# the same gains allow if the allocation may [change from slot to slot](time_sharing.ipynb), which
# we call the *ceiling* on the rate. A drop in which some user gets nothing is an *outage*, and
# counts as a rate of zero. Each ± is half the width of a paired 95% interval.

# %%
desks = {"receiver_height_m": 0.85, "power_split": "electrical", "noma_interference": "physical"}
rooms = {
    "Paper, 35 dBm": nv.Scenario(),
    "Desks, 35 dBm": nv.Scenario(**desks),
    "Desks, 45 dBm": nv.Scenario(**desks, power_dbm=45),
}
crowd = {"n_users": n_users, "own_bodies": True, "blockers": n_bystanders, "seed": seed}


def in_each_room(over, experiment, rooms=rooms, realizations=realizations):
    """One table for all the rooms. Nothing is cached, so your edits take effect at once."""
    tables = {}
    for name, room in rooms.items():
        tables[name] = nv.sweep(
            room, over, experiment=experiment, realizations=realizations, **crowd
        )
    return pd.concat(tables, names=["room"]).reset_index("room")


def in_words(change, digits=0):
    words = f"{change['change_percent']:+z.{digits}f} ± {change['margin_percent']:.{digits}f}%"
    return words.replace("-", "−")


def say_by_room(table, rows, text_of):
    """A table with a column for each room, and `text_of(row)` in each cell."""
    cells = table.assign(text=table.apply(text_of, axis=1))
    lines = [[*map(str, names), *part["text"]] for names, part in cells.groupby(rows, sort=False)]
    say_table([*map(str.capitalize, rows), *table["room"].unique()], lines)


# %% [markdown]
# <a id="section-1"></a>
#
# ## 1. What does one mirror give?
#
# An element at distance $d_1$ from an LED and $d_2$ from a user can turn so that the user sees the
# LED's image in it. Its gain is the reflectivity $\rho$ times Eq. (1) along the folded path,
#
# $$h_\text{mirror} = \rho\,\frac{m+1}{2\pi}\cos^m\!\varphi\;\frac{A\cos\psi}{(d_1+d_2)^2}.$$
#
# The light leaves for the element at the angle $\varphi$ and arrives from it at $\psi$, and $A$ is
# the detector's area times the gains of its filter and concentrator. A person can block either leg.
# This is the point-source model of Sun et al. (doi 10.1109/LCOMM.2021.3109285).
#
# **A wide lamp does not fit in a small mirror.** Abdelhady et al. (IEEE Open J. Commun. Soc., 2021)
# show that the two sizes matter; of both papers we have read only the abstracts. The user sees at
# most the share $\min(1, \Omega_\text{mirror}/\Omega_\text{image})$ of the lamp, with the solid
# angles
#
# $$\Omega_\text{mirror} = \frac{A_\text{mirror}\cos\xi}{d_2^2}, \qquad
# \Omega_\text{image} = \frac{A_\text{lamp}\cos\varphi}{(d_1+d_2)^2},$$
#
# where $2\xi$ is the angle between the legs. `nv.mirror_gains` computes all of this. The share is
# too high where the two outlines cross, and that would flatter the mirrors. So we also trace rays
# from the user, off a square element, and count those that meet the square lamp.
#
# **A mirror is not a matt patch.** It is tempting to reuse the formula for a patch of wall, which
# scatters its light. For a patch that is turned like the mirror, it is
#
# $$h_\text{matt} = \rho\,\frac{m+1}{2\pi}\cos^m\!\varphi\;
# \frac{A_\text{mirror}\cos^2\!\xi}{\pi}\;\frac{A\cos\psi}{d_1^2\,d_2^2}.$$


# %%
def length(vectors):
    return np.linalg.norm(vectors, axis=-1)


def unit(vectors):
    return vectors / length(vectors)[..., None]


def steered_normals(led_m, element_m, user_m):
    """An element faces halfway between its LED and its user."""
    return unit(unit(led_m - element_m) + unit(user_m - element_m))


def matt_over_mirror(led_m, element_m, user_m, side_m):
    """The matt patch's gain over the mirror's, under a point lamp."""
    d1, d2 = length(led_m - element_m), length(user_m - element_m)
    cos_xi = np.vecdot(steered_normals(led_m, element_m, user_m), unit(user_m - element_m))
    return (side_m * cos_xi * (d1 + d2) / (d1 * d2)) ** 2 / np.pi


def traced_share(led_m, element_m, user_m, side_m, lamp_side_m, rays_across=24):
    """The share of an evenly bright lamp that the user sees. The places are (3,) or (n, 3)."""
    normal = steered_normals(led_m, element_m, user_m)
    sideways = unit(np.cross(normal, (0, 0, 1)))
    upwards = np.cross(normal, sideways)
    steps_m = side_m * ((np.arange(rays_across) + 0.5) / rays_across - 0.5)
    grid_m = np.multiply.outer(steps_m, sideways)[:, None] + np.multiply.outer(steps_m, upwards)
    spots_m = element_m + grid_m

    rays = unit(spots_m - user_m)
    cos_at_mirror = -np.vecdot(rays, normal)
    reflected = rays + 2 * cos_at_mirror[..., None] * normal
    to_ceiling_m = (led_m - spots_m)[..., 2] / reflected[..., 2]
    off_centre_m = spots_m + to_ceiling_m[..., None] * reflected - led_m
    meets_the_lamp = (abs(off_centre_m).max(axis=-1) < lamp_side_m / 2) & (to_ceiling_m > 0)

    d1, d2 = length(led_m - element_m), length(user_m - element_m)
    seen_sr = side_m**2 * (cos_at_mirror * meets_the_lamp).mean(axis=(0, 1)) / d2**2
    cos_phi = (led_m - element_m)[..., 2] / d1
    image_sr = lamp_side_m**2 * cos_phi / (d1 + d2) ** 2
    return seen_sr / image_sr


# %%
path_m = np.array([(2.5, 2.5, 3), (0, 2.5, 1.5), (2, 1.5, 0.85)])  # the LED, element and user
link = nv.Network.from_positions(nv.Scenario(n_leds=1), path_m[[2]])


def over_direct(**areas):
    gain = nv.mirror_gains(link, path_m[[1]], reflectivity=mirror_reflectivity, **areas)
    return gain.item() / link.gains.item()


sides_m = np.geomspace(0.02, 0.5, 85)
traced_sides_m = sides_m[::7]
of_a_point = over_direct()
figure = style.new_figure(height_in=3.1)
axes = figure.subplots()
axes.axhline(of_a_point, color=style.colour(0), ls="--", label="mirror, point lamp")
for number, lamp_m in enumerate([lamp_side_m / 2, lamp_side_m], start=1):
    bounds = [over_direct(mirror_area_m2=side**2, lamp_area_m2=lamp_m**2) for side in sides_m]
    shares = np.array([traced_share(*path_m, side, lamp_m, 300) for side in traced_sides_m])
    colour = style.colour(number)
    lamp = f"{100 * lamp_m:g} cm lamp"
    axes.plot(100 * sides_m, bounds, color=colour, label=f"solid angles, {lamp}")
    look = {"color": colour, "marker": style.MARKERS[number], "ls": "", "mfc": "white"}
    axes.plot(100 * traced_sides_m, of_a_point * shares, label=f"rays, {lamp}", **look)
of_a_patch = of_a_point * matt_over_mirror(*path_m, sides_m)
axes.plot(100 * sides_m, of_a_patch, color=style.colour(4), ls=":", label="matt patch")
axes.set(xscale="log", xlabel="Side of the element (cm)")
axes.set(yscale="log", ylabel="Gain over that of the direct path")
axes.set_xticks([2, 5, 10, 20, 50], ["2", "5", "10", "20", "50"])
axes.set_xticks([], minor=True)
axes.grid(True)
figure.legend(loc="outside upper center", ncols=2)
book.figure(
    figure,
    "_one_element",
    alt="The gain of one mirror or matt patch against its size, relative to the direct path, for "
    "a point lamp and for wide lamps.",
)

matt_share = matt_over_mirror(*path_m, element_side_m)
seen_share = traced_share(*path_m, element_side_m, lamp_side_m, 300)
wide_lamps = f"{100 * lamp_side_m:g} cm lamps"
say(
    "The LED is in the middle of the ceiling, the element on a wall, and the user on a desk. Under "
    f"a point lamp, the element gives {of_a_point:.0%} of the direct path's gain, whatever its "
    f"size. A {100 * element_side_m:g} cm element shows {seen_share:.0%} of a "
    f"{100 * lamp_side_m:g} cm lamp. For that element the matt formula is {1 / matt_share:.0f} "
    f"times too small under the point lamp, and {seen_share / matt_share:.0f} times under the wide "
    "one."
)

# %% [markdown]
# <a id="section-2"></a>
#
# ## 2. Whom should each element serve?
#
# An element serves one LED and one user, and adds to that gain alone. A user whose link carries the
# rate $r$ needs the *airtime* $1/r$ for each bit, and users who take turns all get $1/\sum 1/r$.
# So our rule steers one element after another, each time making the choice that saves the most
# airtime. It takes $r$ from Eq. (3) for the user's best LED, without interference. A user in the
# dark needs endless airtime, and so comes first.
#
# The obvious rival gives the weakest user its best free element, again and again. We check both
# against brute force, which finds the ceiling for every possible assignment in a small room.


# %%
def by_airtime(network, extra):
    """Rows of (element, LED, user), chosen from the (M, L, N) gains that elements could add."""
    gains = network.gains.copy()
    free = extra.copy()
    snr_at_gain_1 = network.with_gains(np.ones_like(gains)).snr[:, 0]

    def airtime(gains_from_leds):
        snr = snr_at_gain_1 * gains_from_leds**2
        nats = np.log1p(network.scenario.capacity_factor * snr)
        return 1 / (nats + 1e-9)  # finite in the dark, so that savings can still be ranked

    def savings_of(user):
        saved = airtime(gains[:, user]).min() - airtime(gains[:, user] + free[:, :, user])
        return np.where(free[:, :, user] > 0, saved, 0)

    savings = np.stack([savings_of(user) for user in range(network.n_users)], axis=2)
    chosen = []
    while savings.max() > 0:
        element, led, user = np.unravel_index(savings.argmax(), savings.shape)
        chosen.append((element, led, user))
        gains[led, user] += free[element, led, user]
        free[element] = 0
        savings[element] = 0
        savings[:, :, user] = savings_of(user)
    return chosen


def weakest_first(network, extra):
    gains = network.gains.copy()
    free = extra.copy()
    chosen = []
    while free.any():
        can_be_helped = free.any(axis=(0, 1))
        user = np.where(can_be_helped, gains.max(axis=0), np.inf).argmin()
        offers = free[:, :, user]
        reached = np.where(offers > 0, gains[:, user] + offers, 0)
        element, led = np.unravel_index(reached.argmax(), reached.shape)
        chosen.append((element, led, user))
        gains[led, user] += offers[element, led]
        free[element] = 0
    return chosen


def steered(network, extra, chosen):
    """The network with the chosen elements' gains added."""
    gains = network.gains.copy()
    for element, led, user in chosen:
        gains[led, user] += extra[element, led, user]
    return network.with_gains(gains)


def every_assignment(extra):
    """Each element stays idle, or takes any path that is not blocked."""
    choices = []
    for element, offers in enumerate(extra):
        paths = [(element, led, user) for led, user in np.argwhere(offers > 0)]
        choices.append([None, *paths])
    for assignment in itertools.product(*choices):
        yield [path for path in assignment if path is not None]


rules = {"airtime": by_airtime, "weakest first": weakest_first}


def against_brute_force(network, seed):
    elements_m = [(x_m, y_m, element_height_m) for x_m, y_m in [(0, 2.5), (5, 2.5), (2.5, 0)]]
    extra = nv.mirror_gains(network, elements_m, reflectivity=mirror_reflectivity)

    def ceiling_bps(chosen):
        return nv.time_share(steered(network, extra, chosen)).min_rate_bps

    rates_bps = {name: ceiling_bps(rule(network, extra)) for name, rule in rules.items()}
    rates_bps["no mirrors"] = ceiling_bps([])
    rates_bps["brute force"] = max(map(ceiling_bps, every_assignment(extra)))
    return pd.DataFrame({"rule": list(rates_bps), "min_rate_bps": list(rates_bps.values())})


# %%
small_room = nv.Scenario(**desks, led_positions_m=[(1.25, 2.5), (3.75, 2.5)])
small = crowd | {"n_users": 3, "realizations": brute_force_realizations}
tried = nv.sweep(small_room, experiment=against_brute_force, **small)
book.data(tried[["realization", "rule", "min_rate_bps"]], "_brute_force")

by_rule = tried.pivot(index="realization", columns="rule", values="min_rate_bps")
best_bps = by_rule["brute force"]
lines = []
for rule in [*rules, "no mirrors"]:
    rate_bps = by_rule[rule]
    n_optimal = np.isclose(rate_bps, best_bps, rtol=1e-4).sum()
    mean_share = rate_bps.mean() / best_bps.mean()
    worst_share = (rate_bps / best_bps).min()
    lines.append([rule, f"{mean_share:.1%}", f"{worst_share:.1%}", str(n_optimal)])
say(
    "Two point lamps at 35 dBm, three users on desks and three elements, in "
    f"{brute_force_realizations} drops:"
)
say_table(["Rule", "Mean rate over the optimum's", "In the worst drop", "Optimal drops"], lines)

# %% [markdown]
# Neither rule is always optimal, so our rates with mirrors are ones that can be reached, and not
# the most that is possible. Section 4 compares the two rules at full size.
#
# We try the elements in one square *panel*, and in a *row* that runs round all four walls. Under
# wide lamps the rule chooses by `mirror_gains`, and each chosen path then gets only the share that
# the rays find. For the picture we take the first drop in which somebody is in the dark, and every
# such user is at least half a metre from the walls, so that the paths can be seen.


# %%
def panel(room, count):
    """A square of elements on the wall at x = 0."""
    n_across = math.isqrt(count - 1) + 1
    steps_m = element_side_m * (np.arange(n_across) - (n_across - 1) / 2)
    offsets_m = np.array([(0, y_m, z_m) for z_m in steps_m for y_m in steps_m])
    centre_m = np.array([0, room.room_width_m / 2, element_height_m])
    return centre_m + offsets_m[:count]


def row(room, count, height_m=element_height_m):
    """Elements at equal steps round the walls."""
    corners_m = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * room.size_m[:2]
    walls_passed = 4 * (np.arange(count) + 0.5) / count
    x_m, y_m = (np.interp(walls_passed, range(5), each) for each in corners_m.T)
    return np.column_stack([x_m, y_m, np.full(count, height_m)])


def with_mirrors(
    network, elements_m, lamp_m=lamp_side_m, side_m=element_side_m, rule=by_airtime, traced=True
):
    """The network with steered elements, and the rule's choices. A lamp of side 0 is a point."""
    extra = nv.mirror_gains(network, elements_m, reflectivity=mirror_reflectivity)
    if lamp_m == 0:
        chosen = rule(network, extra)
        return steered(network, extra, chosen), chosen
    areas = {"mirror_area_m2": side_m**2, "lamp_area_m2": lamp_m**2}
    bounds = nv.mirror_gains(network, elements_m, reflectivity=mirror_reflectivity, **areas)
    chosen = rule(network, bounds)
    if not traced or not chosen:
        return steered(network, bounds, chosen), chosen
    elements, leds, users = np.transpose(chosen)
    paths_m = network.scenario.leds_m[leds], elements_m[elements], network.users_m[users]
    extra[elements, leds, users] *= traced_share(*paths_m, side_m, lamp_m)
    return steered(network, extra, chosen), chosen


def in_the_dark(network):
    return ~network.visible.any(axis=0)


# %%
room = rooms["Desks, 35 dBm"]
for realization in range(outage_realizations):
    users_m = nv.drop_users(room, n_users, (seed, realization))
    people = nv.sample_blockers(room, users_m, n_bystanders, seed=(seed, realization))
    shaded = nv.Network.from_positions(room, users_m, blockers=people)
    dark_m = users_m[in_the_dark(shaded), :2]
    to_a_wall_m = np.minimum(dark_m, room.size_m[:2] - dark_m)
    if len(dark_m) and to_a_wall_m.min() > 0.5:
        break


def draw_paths(axes, network, elements_m):
    """The room from above, with each path in the colour of its LED."""
    _, chosen = with_mirrors(network, elements_m)
    leds_m, users_m = network.scenario.leds_m, network.users_m
    for x_m, y_m, radius_m, _ in network.blockers:
        axes.add_patch(Circle((x_m, y_m), radius_m, color="#D0D0D0", lw=0))
    axes.plot([], [], "o", color="#D0D0D0", ms=9, label="person")
    for element, led, user in chosen:
        colour = style.led_colour(led)
        corners_m = np.array([leds_m[led], elements_m[element], users_m[user]])[:, :2]
        axes.plot(*corners_m[:2].T, color=colour, lw=0.6, ls=":")
        axes.plot(*corners_m[1:].T, color=colour, lw=0.8)
    axes.plot([], [], color=style.GREY, lw=0.6, ls=":", label="LED to element")
    axes.plot([], [], color=style.GREY, lw=0.8, label="element to device")
    axes.plot(*elements_m.T[:2], "s", color=style.GREY, ms=3.5, clip_on=False, label="element")
    axes.plot(*users_m.T[:2], "o", color="black", ms=2.5, label="device")
    dark_m = users_m[in_the_dark(network)]
    axes.plot(*dark_m.T[:2], "D", color="black", mfc="none", ms=7, label="no direct light")
    colours = style.led_colours(range(network.n_leds))
    axes.scatter(*leds_m.T[:2], s=110, c=colours, marker="*", zorder=3, label="LED")
    length_m, width_m, _ = network.scenario.size_m
    axes.set(aspect="equal", xlim=(0, length_m), ylim=(0, width_m), xlabel="x (m)")
    axes.spines[:].set_visible(True)


n_drawn = 16
figure = style.new_figure(style.PAGE_IN, 4.2)
plans = figure.subplots(1, 2, sharey=True)
drawn = {"in one panel": panel(room, n_drawn), "round the walls": row(room, n_drawn)}
for axes, (where, elements_m) in zip(plans, drawn.items(), strict=True):
    draw_paths(axes, shaded, elements_m)
    axes.set_title(f"{n_drawn} elements {where}")
plans[0].set_ylabel("y (m)")
marks = plans[1].get_legend_handles_labels()
figure.legend(*marks, loc="outside upper center", ncols=7, handlelength=1.6)
book.figure(
    figure,
    alt="Two plans of the room with the paths from LEDs over mirrors to devices, for mirrors in "
    "one panel and round the walls.",
)
say(
    f"The room from above, with users on desks at 35 dBm under {wide_lamps}. Each path has the "
    "colour of its LED, and one that crosses a person passes over their head. The elements gather "
    "on the few users who need them most."
)

# %% [markdown]
# <a id="section-3"></a>
#
# ## 3. How many end the outages, and where?
#
# With time sharing, an outage means that some user receives no light at all. That needs no solver
# and does not depend on the power, so we can count it in many more drops.

# %%
heights_m = {f"row at {z:g} m": z for z in sorted([element_height_m, *other_heights_m])}
layouts = ["one panel", *heights_m]
main_row = f"row at {element_height_m:g} m"


def placed(room, layout, count):
    if layout == "one panel":
        return panel(room, count)
    return row(room, count, heights_m[layout])


def painted(network):
    white_room = replace(network.scenario, wall_reflectivity=paint_reflectivity)
    return nv.Network.from_positions(white_room, network.users_m, blockers=network.blockers)


def darkness(network, seed):
    """For each remedy, whether somebody stays in the dark."""
    is_dark = in_the_dark(network)
    outages = dict.fromkeys(itertools.product(layouts, element_counts), False)
    outages["no remedy", 0] = is_dark.any()
    outages["white walls", 0] = False
    if is_dark.any():
        needy = network.with_users(is_dark)  # the rule serves these before all others
        outages["white walls", 0] = in_the_dark(painted(needy)).any()
        for layout, count in itertools.product(layouts, element_counts):
            helped, _ = with_mirrors(needy, placed(network.scenario, layout, count), lamp_m=0)
            outages[layout, count] = in_the_dark(helped).any()
    return pd.Series(outages, name="outage").rename_axis(["layout", "elements"]).reset_index()


levels = {"floor": rooms["Paper, 35 dBm"], "desks": rooms["Desks, 35 dBm"]}
dark = in_each_room({}, darkness, levels, outage_realizations)
dark_shares = nv.summarize(dark, of="outage", by=["layout", "elements"]).drop(columns="measure")
book.data(dark_shares, "_outages")

n_dark = dark.groupby(["layout", "elements", "room"])["outage"].sum()


def on_floor_and_desks(layout, count):
    return f"{n_dark[layout, count, 'floor']} ({n_dark[layout, count, 'desks']})"


say(
    f"Of {outage_realizations} drops, this many leave somebody in the dark, with the devices on "
    f"the floor (or on desks). With no remedy it is {on_floor_and_desks('no remedy', 0)}, and with "
    f"white walls {on_floor_and_desks('white walls', 0)}. A count of 0 still allows a chance of "
    f"{dark_shares['ci_high'].min():.1%}, by Wilson's 95% interval."
)
lines = []
for layout in layouts:
    lines.append([layout, *(on_floor_and_desks(layout, count) for count in element_counts)])
say_table(["Layout", *(f"{count} elements" for count in element_counts)], lines)

# %% [markdown]
# Where the elements are matters more than how many there are. One body can hide a whole panel, so
# a full panel leaves more outages than one element on each wall. A full row leaves none in these
# drops, and neither does paint.
#
# But any glimmer ends an outage, so the next question is the rate. Here it is by the paper's
# method, under the wide lamps.


# %%
def result(solved):
    return {"min_rate_bps": solved.min_rate_bps, "outage": solved.outage}


def with_layout(network, seed, layout, elements):
    helped, _ = with_mirrors(network, placed(network.scenario, layout, elements))
    return result(nv.solve(helped, seed=seed))


def with_paint(network, seed):
    return result(nv.solve(painted(network), seed=seed))


laid_out = in_each_room({"layout": layouts, "elements": element_counts}, with_layout)
white = in_each_room({}, with_paint)
layout_means = nv.summarize(laid_out).drop(columns="measure")
white_means = nv.summarize(white, by=["room"])
book.data(layout_means, "_layouts")

figure = style.new_figure(style.PAGE_IN, 2.7)
panels = figure.subplots(1, len(rooms))
for axes, (name, in_room) in zip(panels, layout_means.groupby("room", sort=False), strict=True):
    for number, (layout, part) in enumerate(in_room.groupby("layout", sort=False)):
        mean_mbps = part["mean_bps"] / 1e6
        margin_mbps = part["ci_high_bps"] / 1e6 - mean_mbps
        counts = part["elements"] * 1.05 ** (number - 1.5)  # apart, so that the bars can be seen
        look = {"color": style.colour(number), "marker": style.MARKERS[number], "elinewidth": 0.6}
        axes.errorbar(counts, mean_mbps, margin_mbps, label=layout, **look)
    paint_mbps = white_means.set_index("room").loc[name, "mean_bps"] / 1e6
    axes.axhline(paint_mbps, color=style.colour(4), ls="--", label="white walls, no mirrors")
    axes.set(title=name, xscale="log", xlabel="Number of elements", ylim=(0, None))
    axes.set_xticks(element_counts, map(str, element_counts))
    axes.minorticks_off()
    axes.grid(True)
panels[0].set_ylabel(style.RATE_LABEL)
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
book.figure(
    figure,
    "_layouts",
    alt="The rate against the number of mirrors, for one panel and for rows round the walls.",
)

two_layouts = laid_out.query("layout in ['one panel', @main_row]")
paints = [white.assign(layout=layout, elements=0) for layout in two_layouts["layout"].unique()]
both = pd.concat([two_layouts, *paints])
layouts_over_paint = nv.compare(both, "elements", against=0, by=["room"])
book.data(layouts_over_paint, "_counts")
say(
    f"Means of {realizations} drops, with 95% intervals. Each panel has its own scale. On the same "
    "drops, mirrors on black walls change the rate by this much against white walls:"
)
say_by_room(layouts_over_paint, ["layout", "elements"], in_words)

# %% [markdown]
# So four mirrors do not beat paint, and at 35 dBm they clearly give less. Our one panel, in the
# middle of a wall, shows no clear gain at any size. The row needs fewest elements to beat paint at
# 45 dBm, and most in the paper's room. We keep the row at 2 m, although it is not the best of our
# three heights.
#
# <a id="section-4"></a>
#
# ## 4. Are mirrors better than paint?
#
# White walls are the plain alternative: they cost less than any mirror, and need no steering. They
# scatter every LED's light to everybody, so they add interference as well as signal. We now take
# the full row of elements, alone and on white walls ("both"), and use both yardsticks.

# %%
POINT, WIDE = "mirrors, point lamps", f"mirrors, {wide_lamps}"
BOTH = f"both, {wide_lamps}"
METHOD, CEILING = "paper's method", "ceiling"
remedies = ["nobody in the way", "no remedy", "white walls", WIDE, BOTH, POINT]


def remedied(network, remedy):
    room = network.scenario
    if remedy == "nobody in the way":
        return nv.Network.from_positions(room, network.users_m)
    if remedy in ("white walls", BOTH):
        network = painted(network)
    if remedy in (WIDE, BOTH):
        network, _ = with_mirrors(network, row(room, n_elements))
    if remedy == POINT:
        network, _ = with_mirrors(network, row(room, n_elements), lamp_m=0)
    return network


def with_remedy(network, seed, remedy, pairing="d-nlupa", cluster_size=2):
    """A row for each yardstick."""
    network = remedied(network, remedy)
    by_method = nv.solve(network, pairing=pairing, seed=seed)
    ceiling = nv.time_share(network, cluster_size=cluster_size)
    return pd.DataFrame([result(by_method), result(ceiling)]).assign(yardstick=[METHOD, CEILING])


solved = in_each_room({"remedy": remedies}, with_remedy)
means = nv.summarize(solved, by=["yardstick"]).drop(columns="measure")
book.data(means, "_remedies")

# %%
figure = style.new_figure(style.PAGE_IN, 2.9)
panels = figure.subplots(1, len(rooms), sharey=True)
places = np.arange(len(remedies))
colours = {METHOD: style.colour_of("annealing"), CEILING: style.colour_of("ceiling")}
for axes, (name, in_room) in zip(panels, means.groupby("room", sort=False), strict=True):
    for number, (yardstick, colour) in enumerate(colours.items()):
        part = in_room[in_room["yardstick"] == yardstick]
        mean_mbps = part["mean_bps"] / 1e6
        margin_mbps = part["ci_high_bps"] / 1e6 - mean_mbps
        look = {"color": colour, "fmt": style.MARKERS[number], "capsize": 2, "label": yardstick}
        axes.errorbar(mean_mbps, places + 0.3 * (number - 0.5), xerr=margin_mbps, **look)
    axes.set(title=name, xlim=(0, None))
    axes.grid(True)
panels[0].set_yticks(places, remedies)
panels[0].invert_yaxis()
panels[1].set_xlabel(style.RATE_LABEL)
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
book.figure(
    figure,
    "_remedies",
    alt="The mean rate with no remedy, with white walls and with mirrors, in three rooms.",
)


def rate_and_outages(point):
    return f"{point['mean_bps'] / 1e6:.2f} ({point['outage_share'] * realizations:.0f})"


say(
    f"The row has {n_elements} elements, and the bars are 95% intervals. Here are the means by the "
    f"paper's method in Mbit/s, and in brackets the outages in {realizations} drops:"
)
say_by_room(means.query("yardstick == @METHOD"), ["remedy"], rate_and_outages)

over_paint = nv.compare(solved, "remedy", against="white walls", by=["yardstick"])
book.data(over_paint, "_against_paint")
say("Against white walls alone:")
say_by_room(over_paint.query("remedy in @remedies[3:]"), ["remedy", "yardstick"], in_words)

# %% [markdown]
# The full row beats paint by both yardsticks, so its gain survives the best allocation. It also
# beats the empty black room on the desks, and under point lamps in the paper's room too. The wide
# lamps take away more than half of its lead over paint. At 45 dBm, where interference is the limit,
# the crowded white room has a higher mean than the empty black one, perhaps because people also
# block interference.
#
# These means mix two kinds of drop: those in which everybody has some direct light, and the rest.
# The next table separates them.

# %%
no_remedy = solved.query("remedy == 'no remedy' and yardstick == @CEILING")
kinds = no_remedy[["room", "realization"]].assign(
    drops=np.where(no_remedy["outage"], "somebody in the dark", "all in direct light")
)
rivals = solved.query("remedy in ['white walls', @WIDE] and yardstick == @METHOD").merge(kinds)
by_kind = nv.compare(rivals, "remedy", against="white walls", by=["drops"])
rates_bps = rivals.pivot(index=["room", "drops", "realization"], columns="remedy")["min_rate_bps"]
wins = (rates_bps[WIDE] > rates_bps["white walls"]).groupby(["room", "drops"]).agg(["sum", "size"])
by_kind = by_kind.join(wins.set_axis(["wins", "n_drops"], axis=1), on=["room", "drops"])
book.data(by_kind.drop(columns="yardstick"), "_kinds_of_drop")


def change_and_wins(change):
    return f"{in_words(change)} ({change['wins']} of {change['n_drops']})"


say(
    f"The row under {wide_lamps} against white walls, by the paper's method. In brackets are the "
    "drops in which the mirrors give more."
)
say_by_room(by_kind, ["drops"], change_and_wins)

# %% [markdown]
# So paint ends the outages, but the mirrors give more in both kinds of drop. Their lead is larger
# where somebody is in the dark, though those drops are few and the intervals wide.
#
# How much of this is our own doing? The next table changes one choice at a time: the rule, the
# lamp's size, the element's size, and whether we trace rays or trust the ratio of solid angles.


# %%
def with_choice(network, seed, choice):
    helped, _ = with_mirrors(network, row(network.scenario, n_elements), **choice)
    return result(nv.solve(helped, seed=seed))


choices = {
    "as above": {},
    "the weakest user first": {"rule": weakest_first},
    f"{50 * lamp_side_m:g} cm lamps": {"lamp_m": lamp_side_m / 2},
    f"{50 * element_side_m:g} cm elements": {"side_m": element_side_m / 2},
    "solid angles in place of rays": {"traced": False},
}
varied = in_each_room({"choice": choices}, with_choice)
varied_and_paint = pd.concat([white.assign(choice="white walls"), varied])
choice_over_paint = nv.compare(varied_and_paint, "choice", against="white walls", by=["room"])
book.data(choice_over_paint, "_choices")
say(f"The row under {wide_lamps} against white walls, by the paper's method:")
say_by_room(choice_over_paint, ["choice"], in_words)

# %% [markdown]
# What matters most is the element's size against the lamp's. With elements of half the side, most
# of the lead over paint is lost at 35 dBm, and in the paper's room no clear lead is left. At 45 dBm
# most of it stays.
#
# <a id="section-5"></a>
#
# ## 5. Does NOMA still add anything?
#
# All rates so far allowed NOMA's pairs. We now solve the same gains without them, which is OFDMA.


# %%
def without_pairs(network, seed, remedy):
    return with_remedy(network, seed, remedy, pairing="none", cluster_size=1)


compared = ["white walls", WIDE]
accesses = {
    "OFDMA": in_each_room({"remedy": compared}, without_pairs),
    "NOMA": solved.query("remedy in @compared"),
}
accessed = pd.concat(accesses, names=["access"]).reset_index("access")
case = ["room", "remedy", "yardstick"]
noma = nv.compare(accessed, "access", against="OFDMA", by=case).drop(columns="access")
book.data(noma, "_noma")
say("What pairs add:")
say_by_room(noma, ["remedy", "yardstick"], lambda change: in_words(change, digits=1))

# %% [markdown]
# Under the paper's fixed allocation, pairs add much. Without them, an LED that has more users than
# subcarriers must hand some to other LEDs, whose light may hardly reach them. And a few whole
# subcarriers divide unevenly among the users. Once time is shared, pairs add little. The paper's
# room uses [Eq. (4) as printed](../../docs/link.md), whose effect we did not measure here.
#
# ## Limits
#
# - **The mirrors are ideal.** The controller knows where everybody is, and each element turns to
#   any angle, exactly, without shading its neighbours. It holds that angle over all the slots.
#   Nobody moves, and stray light from the elements is ignored.
# - **Only the walls are painted.** A white ceiling or floor would add both signal and interference.
#   No reflected light is delayed, whether it comes from paint or from a mirror.
# - **A lamp is wide only in the mirrors.** Its direct light and its shadows are those of a point. A
#   wide lamp's soft shadows would leave fewer users in the dark, even with no remedy.
# - Devices lie flat and have one photodiode. `mirror_gains` also takes
#   [tilt and several photodiodes](../../docs/realism.md#mirrors), which we have not studied.
# - The ceiling is for our assignment of the elements. A better one, or a better layout, could give
#   more.
#
# ## The answer

# %%
point = ["room", "yardstick"]
measures = ["mean_bps", "outage_share"]
answer = means.query("remedy in [@WIDE, @POINT]")[[*point, "remedy", *measures]]
for name, rival in {"no_remedy": "no remedy", "white_walls": "white walls"}.items():
    of_rival = means.query("remedy == @rival").set_index(point)[measures]
    answer = answer.join(of_rival.add_prefix(f"{name}_"), on=point)
    changes = nv.compare(solved, "remedy", against=rival, by=["yardstick"])
    percents = changes.set_index([*point, "remedy"])[["change_percent", "margin_percent"]]
    answer = answer.join(percents.add_prefix(f"over_{name}_"), on=[*point, "remedy"])
book.data(answer, "_answer")


def in_the_three_rooms(remedy):
    changes = over_paint.query("remedy == @remedy and yardstick == @METHOD")
    first, second, third = changes.apply(in_words, axis=1)
    return f"{first}, {second} and {third}"


most = max(element_counts)
on_desks = n_dark.xs("desks", level="room")
say(
    "**Mirrors round the walls end the outages, and so does paint, but one panel does not:** of "
    f"{outage_realizations} drops on desks, {on_desks['no remedy', 0]} leave somebody in the dark "
    f"with no remedy, {on_desks['one panel', most]} with {most} elements in our panel, "
    f"{on_desks[main_row, most]} with the same elements round the walls, and "
    f"{on_desks['white walls', 0]} with white walls. **Enough mirrors give more rate than paint "
    f"does, above all to a user in a deep shadow:** {n_elements} ideally steered elements of "
    f"{100 * element_side_m:g} cm on black walls, under {wide_lamps}, change the weakest user's "
    f"mean rate by {in_the_three_rooms(WIDE)} against white walls (by the paper's method, in its "
    "own room and on desks at 35 and 45 dBm)."
)
