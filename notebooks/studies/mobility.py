# %% [markdown]
# # Mobility
#
# The paper solves a room in which nobody moves. When people walk, its solution grows stale, and the
# controller must solve again. A *fixed plan* needs no updates: the users take equal turns, and all
# lamps send the same signal to the user whose turn it is. **How often must the controller solve
# again to beat that plan?**

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd
from IPython.display import Image
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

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
)
from nomavlc.plots import curves, style
from nomavlc.plots.room import draw_plan
from nomavlc.studies.mobility import in_turns_bps, with_walkers

book = Notebook("mobility")

# %% tags=["parameters"]
n_users = 20
speed_m_per_s = 1.0
step_s = 0.02
update_steps = [1, 2, 5, 10, 25, 50]  # the steps from one update to the next
usual_steps = 5  # the interval that the answer quotes
fovs_deg = [30, 31, 33, 35, 45]  # each plan takes the best of these in the paper's room
office_fovs_deg = [45, 50, 55, 65, 85]  # and of these in the office
reflection_rays = 256
tuning_realizations = 32  # in the paper's room, where one degree matters
office_tuning_realizations = 8
realizations = 30
seed = 0

# %%
FIXED, ONE_LAMP, BEST = "the fixed plan", "turns under one lamp", "the time-shared optimum"
steps = np.array(sorted({0, usual_steps, *update_steps}))
updating = [f"every {step * step_s:g} s" for step in steps[1:]]
usual = f"every {usual_steps * step_s:g} s"
walking = {"speed_m_per_s": speed_m_per_s, "step_s": step_s, "with_bodies": True}


def one_walk(network, seed, has_people):
    """Each plan's lowest rate, averaged over the time from one update to the next."""
    room, duration_s = network.scenario, (steps[-1] + 1) * step_s
    tracks_m, bodies = nv.random_waypoint(
        room, network.n_users, duration_s=duration_s, seed=seed, **walking
    )
    if has_people:
        moments = [with_walkers(room, tracks_m[step], bodies[step], seed) for step in steps]
    else:
        moments = [nv.Network.from_positions(room, tracks_m[step]) for step in steps]
    solution = nv.solve(moments[0], seed=seed)
    stale_bps = [nv.rescore(solution, moment).min_rate_bps for moment in moments]
    rates_bps = dict(zip(updating, cumulative_trapezoid(stale_bps, steps) / steps[1:], strict=True))
    rates_bps[FIXED] = np.mean([in_turns_bps(room, each.gains.sum(axis=0)) for each in moments])
    rates_bps[ONE_LAMP] = np.mean([in_turns_bps(room, each.gains.max(axis=0)) for each in moments])
    rates_bps[BEST] = nv.time_share(moments[0]).min_rate_bps
    return pd.DataFrame({"plan": rates_bps.keys(), "min_rate_bps": rates_bps.values()})


def at_best_views(name, n_users):
    """One walk rates all plans. Each keeps the field of view that was best on other walks."""
    room = {name: {"scenario": ROOMS[name]["scenario"], "has_people": name == OFFICE}}
    options = {"experiment": one_walk, "n_users": n_users, "reflection_rays": reflection_rays}
    other_walks = {"realizations": n_trials[name], "seed": seed + 1}
    views = {"fov_deg": views_deg[name]}
    trials = nv.summarize(sweep_rooms(room, views, **other_walks, **options))
    best = trials.groupby("plan", sort=False)["mean_bps"].idxmax()
    chosen = trials.loc[best, ["room", "plan", "fov_deg"]]
    over = {"fov_deg": chosen["fov_deg"].unique()}
    return chosen.merge(sweep_rooms(room, over, realizations=realizations, seed=seed, **options))


views_deg = {PAPERS_ROOM: fovs_deg, OFFICE: office_fovs_deg}
n_trials = {PAPERS_ROOM: tuning_realizations, OFFICE: office_tuning_realizations}
table = pd.concat(at_best_views(name, n_users) for name in ROOMS)
settings = table[["room", "plan", "fov_deg"]].drop_duplicates()
table = table.drop(columns="fov_deg")
answer = settings.merge(nv.compare(table, "plan", against=FIXED))
answer = answer[[*settings, "change_percent", "margin_percent"]].round()

paper, office = answer.query("plan == @usual").to_dict("records")
winning = answer.query("plan in @updating and change_percent > margin_percent")
rarest = winning.groupby("room")["plan"].last()
rarest_in_rooms = "; ".join(f"{rarest.get(name, 'none')} in {name.lower()}" for name in ROOMS)
say(
    f"## The answer\n\n**Against the fixed plan, solving {usual} by the paper's method "
    f"{in_words(paper)} in the paper's room, and {in_words(office)} in the office.** That is for "
    f"{n_users} users who walk at {speed_m_per_s:g} m/s, and each side has its best field of view. "
    f"Of the updates that we tried, these are the rarest that are clearly ahead: {rarest_in_rooms}."
)

# %%
summary = nv.summarize(table).drop(columns="measure")
book.data(summary)
figure = style.new_figure(style.PAGE_IN, 2.9)
panels = figure.subplots(1, len(ROOMS))
intervals_s = step_s * steps[1:]
for axes, (name, part) in zip(panels, summary.groupby("room", sort=False), strict=True):
    mbps = part.set_index("plan")[["mean_bps", "ci_low_bps", "ci_high_bps"]] / 1e6
    lines = {
        "the paper's method": (updating, {"color": style.colour_of("annealing"), "marker": "o"}),
        FIXED: ([FIXED] * len(updating), {"color": style.colour(0), "ls": "--"}),
        ONE_LAMP: ([ONE_LAMP] * len(updating), {"color": style.colour(1), "ls": ":"}),
    }
    for label, (plans, look) in lines.items():
        mean, low, high = mbps.loc[plans].to_numpy().T
        axes.plot(intervals_s, mean, label=label, **look)
        axes.fill_between(intervals_s, low, high, color=look["color"], alpha=0.15, linewidth=0)
    axes.set(title=name, xscale="log", ylabel=style.RATE_LABEL, ylim=(0, None))
    axes.set_xlabel(style.axis_label("update_interval_s"))
    axes.set_xticks(intervals_s, [f"{interval_s:g}" for interval_s in intervals_s])
    axes.minorticks_off()
    axes.grid(True)
curves.legend_above(figure, panels[0], 3)
book.figure(
    figure,
    alt="For two rooms, the rate of the paper's method against the time between updates, beside "
    "the level lines of two plans that need no search.",
)
say(
    f"The lowest user's rate, averaged over time and over {realizations} walks, with 95% "
    "intervals. A moment at which somebody gets nothing counts as zero."
)

# %% [markdown]
# ## The model
#
# Users head for [random waypoints](../../docs/realism.md#movement), and step around one another. In
# the paper's room, the receivers glide over the floor and face up, and nothing casts a shadow. In
# [the office](../../docs/realism.md), each user walks behind a device that is tilted towards them,
# and every body casts a shadow.
#
# Between updates, the binding, pairs, subcarriers and power shares stay as they are, while the
# gains change. Let $r(t)$ be the lowest rate that a solution earns at the age $t$. Updating every
# $T$ seconds then gives
#
# $$\bar r(T) = \frac1T \int_0^T r(t) \, dt.$$
#
# The walkers are in their steady state, so one interval is like any other. We therefore solve each
# walk once, rate that solution at the ages in `update_steps`, and join those by straight lines.
#
# In the fixed plan, each of the $N$ users has all data subcarriers for $1/N$ of the time. Nothing
# interferes, and the lamps' gains add up. So with $g(h)$ for the SNR at the gain $h$, user $u$ gets
#
# $$R_u = \frac{K/2 - 1}{N} \cdot \frac{B_L}{K} \log_2\Big(1 + \frac{e}{2\pi} \,
# g\big(\textstyle\sum_l h_{l,u}\big)\Big).$$
#
# Here is one walk in the paper's room, with an update every half second. A user has the colour of
# its LED, and the lowest rate decays until the next update.

# %%
room = ROOMS[PAPERS_ROOM]["scenario"]
tracks_m, _ = nv.random_waypoint(
    room, n_users, duration_s=2, seed=seed, **walking | {"step_s": 0.1}
)
networks = (nv.Network.from_positions(room, users_m) for users_m in tracks_m)
journey = nv.reallocate(networks, step_s=0.1, update_every=5, seed=seed)

figure = Figure(figsize=(3.4, 3.4))
axes = figure.add_axes((0.13, 0.12, 0.8, 0.8))
gif = book.path("figures", ".gif")
with PillowWriter(fps=5).saving(figure, gif, dpi=100) as writer:
    for step, solution in enumerate(journey.solutions):
        axes.clear()
        draw_plan(axes, solution)
        rate_mbps = solution.min_rate_bps / 1e6
        axes.set_title(f"{step * journey.step_s:.1f} s, lowest rate {rate_mbps:.2f} Mbit/s")
        writer.grab_frame()
Image(gif.read_bytes(), alt="An animation of users who walk about, each joined to its LED.")

# %% [markdown]
# ## What would change it
#
# Here is each other plan's field of view, and its change against the fixed plan. Two of them test
# the comparison itself.
#
# - The fixed plan needs the lamps' signals to arrive in phase, and it breaks the paper's rule of
#   one LED for each user. With *turns under one lamp*, only the user's strongest lamp sends. That
#   needs handovers, but still no search.
# - A better solver might do more. [The time-shared optimum](time_sharing.ipynb), found anew at
#   every moment, is the most that any solver could give while each lamp sends its own signal.

# %%
book.table(answer, "_answer")
one_lamp = nv.compare(table, "plan", against=ONE_LAMP).query("plan == @usual")
book.data(one_lamp, "_against_one_lamp")
paper, office = one_lamp.to_dict("records")
say(
    f"Against turns under one lamp, solving {usual} {in_words(paper)} in the paper's room, and "
    f"{in_words(office)} in the office."
)

# %% [markdown]
# ## Limits
#
# - Everybody walks all the time, in a crowded room. At half the speed, every interval may be twice
#   as long.
# - Measuring the gains, solving and handing over take no time, which favours frequent updates.
#   [Handover](handover.ipynb) charges for the last.
# - Under every plan, each user's data rate follows its channel at once.
# - The paper's method solves for the present gains, and leaves no margin for movement.
# - Walkers keep off the walls, so a narrow view can miss the corners at no cost. In the paper's
#   room the result depends greatly on that view, which leaves no margin for a tilt. We try
#   none below 30°, since a blind spot then grows in the middle of the floor.
# - A device keeps its tilt, and stays at the height of a desk in the office.
# - We average the lowest rate of each moment. A user who can wait out a shadow would notice less.
#
# ## Exercise
#
# Does a smaller crowd need fewer updates? Repeat the comparison in the paper's room with a quarter
# of the users. The next cell is a solution.

# %%
n_fewer = max(n_users // 4, 1)
table = at_best_views(PAPERS_ROOM, n_fewer).drop(columns="fov_deg")
changes = nv.compare(table, "plan", against=FIXED).query("plan in @updating")
say(f"The paper's method against the fixed plan, with {n_fewer} users:")
say_by_room(changes, "plan", changes.apply(in_percent, axis=1))
