# %% [markdown]
# # WiFi beside the light
#
# The paper ends by proposing that some users be handed over from the light to a radio. **What does
# WiFi add for the weakest user?** That two networks beat one is no surprise, so we also ask whether
# they give more than their two rates added up. Here nobody moves, and [another
# study](handover.ipynb) follows people who walk.
#
# WiFi is meant to help those in a shadow, so we add people to the paper's room: each user stands
# beside their device, and bystanders stand about. We also make its lamps as wide as
# [the office's](../../docs/realism.md), so that shadows are soft. The office has its seated users,
# and gets the same bystanders. Each side has the field of view that suits it best on other drops.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import itertools

import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import OFFICE, PAPERS_ROOM, ROOMS, say_by_room, sweep_rooms, tuned_sweep
from nomavlc.plots import curves, style
from nomavlc.studies.radio import best_split

book = Notebook("radio")

# %% tags=["parameters"]
n_users = 20
n_bystanders = 5
usual_capacity_mbps = 20  # of the WiFi, wherever that is not an axis
capacities_mbps = [5, 20, 65]
white_reflectivity = 0.8  # of paint on the walls and the ceiling
lamp_side_m = 0.6
papers_views_deg = [20, 25, 30, 35]  # the fields of view to try in each room
office_views_deg = [40, 50, 60, 70]
realizations = 30
tuning_realizations = 10
seed = 0

# %%
crowd = {"n_users": n_users, "own_bodies": True, "blockers": n_bystanders, "seed": seed}
crowd |= {"lamp_side_m": lamp_side_m, "reflection_rays": 1_024, "realizations": realizations}


def with_wifi(network, seed, capacity_mbps):
    rate_bps, on_wifi = best_split(network, capacity_mbps * 1e6)
    return {"min_rate_bps": rate_bps, "outage": rate_bps == 0, "on_wifi": on_wifi}


tables = []
over = {"capacity_mbps": [0, usual_capacity_mbps]}
tuning = {"experiment": with_wifi, "tuning_realizations": tuning_realizations}
for name, views_deg in {PAPERS_ROOM: papers_views_deg, OFFICE: office_views_deg}.items():
    tuned = tuned_sweep({name: ROOMS[name]}, over, {"fov_deg": views_deg}, **tuning, **crowd)
    tables.append(tuned.settings.merge(tuned.table))
rates = pd.concat(tables, ignore_index=True)
view_deg = rates.groupby(["room", "capacity_mbps"])["fov_deg"].first()

# %% [markdown]
# ## The answer


# %%
def in_mbps(gain):
    text = f"{gain['difference'] / 1e6:z.1f} ± {gain['difference_margin'] / 1e6:.1f} Mbit/s"
    return text.replace("-", "−")


answer = nv.compare(rates.drop(columns="fov_deg"), "capacity_mbps", against=0)
light_bps = rates.query("capacity_mbps == 0").groupby("room")["min_rate_bps"].mean()
own_bps = usual_capacity_mbps * 1e6 / n_users
sentences = []
for gain in answer.to_dict("records"):
    verdict = "is about the same as"
    if abs(gain["difference"] - own_bps) > gain["difference_margin"]:
        verdict = "is more than" if gain["difference"] > own_bps else "is less than"
    sentences.append(
        f"- **{gain['room']}: WiFi adds {in_mbps(gain)}** to the light's "
        f"{light_bps[gain['room']] / 1e6:.1f}. That {verdict} what it gives alone. "
        f"Without it, {gain['reference_outage_share']:.0%} of the drops leave somebody with "
        "nothing, and count as zero."
    )
say(
    f"Alone, a WiFi of {usual_capacity_mbps} Mbit/s gives each of {n_users} users "
    f"{own_bps / 1e6:.2g} Mbit/s. Beside the light, it does this for the weakest user:\n\n"
    + "\n".join(sentences)
)

# %%
tables = [rates.query("capacity_mbps > 0")]
for name, capacity_mbps in itertools.product(ROOMS, {*capacities_mbps} - {usual_capacity_mbps}):
    room = {name: ROOMS[name] | {"fov_deg": view_deg[name, usual_capacity_mbps]}}
    point = {"capacity_mbps": [capacity_mbps]}
    tables.append(sweep_rooms(room, point, experiment=with_wifi, **crowd))
both = pd.concat(tables)[["room", "capacity_mbps", "realization", "min_rate_bps"]]
light = rates.query("capacity_mbps == 0")
alone_bps = both[["room", "realization"]].merge(light, how="left")["min_rate_bps"].to_numpy()
wifi_bps = both["capacity_mbps"] * 1e6 / n_users
rates_bps = {
    "light and WiFi": both["min_rate_bps"],
    "light alone": alone_bps,
    "WiFi alone": wifi_bps,
    "the two rates added": alone_bps + wifi_bps,
}
systems = pd.concat(both.assign(system=name, min_rate_bps=bps) for name, bps in rates_bps.items())
means = nv.summarize(systems).drop(columns="measure")
book.data(means)

figure = style.new_figure(style.PAGE_IN, 2.8)
panels = figure.subplots(1, len(ROOMS), sharey=True)
for axes, (name, part) in zip(panels, means.groupby("room", sort=False), strict=True):
    curves.draw_rates(axes, part, "capacity_mbps", "system")
    axes.set(title=name, xlabel="Capacity of the WiFi (Mbit/s)")
panels[0].set_ylim(bottom=0)
curves.legend_above(figure, panels, columns=4)
book.figure(
    figure,
    alt="The weakest user's rate against the WiFi's capacity in two rooms, for light and WiFi "
    "together, for each alone, and for the sum of those two.",
)
say(
    "The light gives the [time-shared optimum](time_sharing.ipynb) of OFDMA, and each point is a "
    f"mean over {realizations} drops. Bands and ± are 95% intervals. At every capacity, light and "
    f"WiFi together keep the field of view that suits {usual_capacity_mbps} Mbit/s."
)

# %%
headline = answer[["room", "capacity_mbps"]].assign(
    added_bps=answer["difference"].round(-5), margin_bps=answer["difference_margin"].round(-5)
)
book.table(headline.join(light_bps.round(-5).rename("light_alone_bps"), on="room"), "_answer")

# %% [markdown]
# ## The model
#
# Radio and light do not disturb each other, so we take some users out of the network and solve for
# the rest. An access point serves one user at a time. Within one room its signal is so strong that
# the equipment sets the rate, and the user's place does not. With one stream on 20 MHz, 802.11n
# sends at most 65 to 72 Mbit/s, of which its protocol and other rooms take a part. So we give the
# WiFi a *capacity* $C$, which its $m$ users share equally. The lowest rate is then
#
# $$\min\big(C/m,\; R_\text{light}\big),$$
#
# where $R_\text{light}$ is the max-min rate of those who stay on the light.
#
# **Who should go?** The obvious rule sends the users with the weakest light. But it does little
# good to relieve an LED that has time to spare, so our rule also counts the load:
#
# 1. Bind each user to its strongest LED, and find the rate that it would get alone on that LED,
#    while all the others shine. The inverse of that rate is its *airtime*, in seconds for each bit.
# 2. Take the LED whose users need the most airtime in all, and queue the one who needs the most.
#    Repeat until everybody is in the queue. Those who see no LED come first.
# 3. Send the first $m$ of the queue. As $m$ grows, $C/m$ falls and $R_\text{light}$ rises, so the
#    best $m$ is where they cross.
#
# The code is in [`nomavlc/studies/radio.py`](../../nomavlc/studies/radio.py).
#
# ## Where the gain comes from
#
# WiFi can give more than its own rate, because it takes the users who cost the light most. Those
# are in a shadow, or see no lamp well. Once they are looked after, the others may be able to afford
# a narrower field of view, which lets in less interference. An *outage* is a drop in which somebody
# gets nothing.

# %%
cases = rates.query("capacity_mbps in [0, @usual_capacity_mbps]")
cases = cases.groupby(["room", "capacity_mbps"], sort=False).mean().reset_index()
cases["system"] = ["light and WiFi" if mbps else "light alone" for mbps in cases["capacity_mbps"]]
texts = [
    f"{row.min_rate_bps / 1e6:.1f} Mbit/s at {row.fov_deg:g}°, with {row.outage:.0%} outages and "
    f"{row.on_wifi:.1f} users on WiFi"
    for row in cases.itertuples()
]
say_by_room(cases, "system", texts)

# %% [markdown]
# ## What would change it
#
# The figure shows what the capacity changes. The next table has what WiFi adds, with one other
# thing changed for both sides. Each keeps its field of view, except in the row that sets it.

# %%
SURFACES = "wall_reflectivity", "ceiling_reflectivity"
variations = {
    "The paper's view of 85°": {"fov_deg": nv.Scenario().fov_deg},
    "Nobody casts a shadow": {"own_bodies": False, "blockers": 0},
    "White walls and ceiling": dict.fromkeys(SURFACES, white_reflectivity),
}
tables = []
for name in ROOMS:
    for variation, changed in variations.items():
        for capacity_mbps in 0, usual_capacity_mbps:
            options = crowd | {"fov_deg": view_deg[name, capacity_mbps]} | changed
            point = {"capacity_mbps": [capacity_mbps]}
            table = sweep_rooms({name: ROOMS[name]}, point, experiment=with_wifi, **options)
            tables.append(table.assign(variation=variation))
varied = nv.compare(pd.concat(tables), "capacity_mbps", against=0)
book.data(varied, "_variations")
say_by_room(varied, "variation", varied.apply(in_mbps, axis=1))

# %% [markdown]
# ## Limits
#
# - The WiFi has one rate for everybody, no fading and no shadows, and loses nothing as more users
#   share it. So it ends every outage by assumption. Only the downlink counts.
# - Its usual capacity is our choice. The figures for 802.11n are second-hand, from H3C's WX6000
#   manual. Newer equipment carries far more, and so would a light with more bandwidth.
# - A user is on one network or the other, and our rule for choosing is not always the best.
# - [Mirrors or wedges](mirrors.ipynb) can help the light itself. We have not tried them with WiFi.
# - A narrower field of view also raises the concentrator's gain, as Eq. (1) has it.
#
# ## Exercise
#
# Suppose that the light gives each of its $N - m$ users $S/(N - m)$, whoever they are. Show that
# the best split then gives at most $(S + C)/N$, which is the two rates added. Why can it give less?
# Then set `usual_capacity_mbps` to 2, and explain what happens in the office.
