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
# # Mobility
#
# **How often must the controller solve again when people walk?** Users follow random waypoints. At
# each update the search goes on from its previous solution, on a fifth of its usual budget.
# Between updates the binding, pairs, subcarriers and power shares are held while the gains change,
# and Eqs. (3) and (4) give what they then earn. A handover is free here, so the counts show a cost
# that the rates leave out. All is for our default reading, with receivers at desk height. The users
# are points without bodies, so they cast no shadows and pass through one another.

# %%
import math

import pandas as pd
from IPython.display import Image
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure

import nomavlc as nv
from nomavlc.experiments.batches import walk, walk_summary
from nomavlc.notebook import Notebook, say
from nomavlc.plots import curves, room, style
from nomavlc.replication import verdicts

book = Notebook("mobility")

# %% tags=["parameters"]
n_users = 20
power_dbm = 35.0
receiver_height_m = 0.85
fovs_deg = [85, 45]
speed_m_per_s = 1.0
duration_s = 6.0
step_s = 0.1
update_steps = [1, 2, 5, 10, 20]
realizations = 8
seed = 0

# %% [markdown]
# ## One walk


# %%
def case(fov_deg, solver, update_every, realization):
    """The room, the options of nv.random_waypoint, and those of nv.reallocate."""
    scenario = nv.Scenario(
        power_dbm=power_dbm, receiver_height_m=receiver_height_m, fov_deg=fov_deg
    )
    walking = {
        "n_users": n_users,
        "duration_s": duration_s,
        "speed_m_per_s": speed_m_per_s,
        "step_s": step_s,
        "seed": (seed, realization),
    }
    solving = {"solver": solver, "update_every": update_every}
    return scenario, walking, solving


solvers = ["annealing", "joint"]
often, seldom = min(update_steps), max(update_steps)
journeys = {}
for solver in solvers:
    for every in often, seldom:
        journeys[solver, every] = walk(*case(fovs_deg[0], solver, every, realization=0))

journey = journeys["annealing", often]
stride = math.ceil(len(journey.solutions) / 30)  # at most 30 frames
figure = Figure(figsize=(3.4, 3.4))
axes = figure.add_axes((0.13, 0.12, 0.8, 0.8))
gif = book.path("figures", ".gif")
with PillowWriter(fps=1 / (stride * step_s)).saving(figure, gif, dpi=100) as writer:
    for step in range(0, len(journey.solutions), stride):
        solution = journey.solutions[step]
        axes.clear()
        room.draw_plan(axes, solution)
        rate_mbps = solution.min_rate_bps / 1e6
        axes.set_title(f"{step * step_s:.1f} s, minimum rate {rate_mbps:.2f} Mbit/s")
        writer.grab_frame()
Image(
    gif.read_bytes(), alt="An animation of users who walk about the room, each joined to its LED."
)

# %%
figure = style.new_figure(style.PAGE_IN, 2.6)
axes = figure.subplots()
frames = {key: journey.to_frame() for key, journey in journeys.items()}
for (solver, every), frame in frames.items():
    colour = style.colour_of(solver)
    dashes = "-" if every == often else "--"
    label = f"{solver}, every {every * step_s:g} s"
    axes.plot(frame["time_s"], frame["min_rate_bps"] / 1e6, label=label, color=colour, ls=dashes)
axes.set(xlabel="Time (s)", ylabel="Minimum rate (Mbit/s)", ylim=(0, None))
axes.grid(True)
curves.legend_above(figure, axes, 4)
book.figure(
    figure,
    "_walk",
    alt="The minimum rate during one walk, for two solvers with frequent and with rare updates.",
)
say(
    f"**One walk** of {n_users} users at {speed_m_per_s:g} m/s, under four LEDs at {power_dbm:g} "
    "dBm. The animation shows it from above, with a colour for each LED. With rare updates the "
    "lowest rate decays while the users move, and jumps back at each update."
)
labels = ["solver", "update_every"]
book.data(pd.concat(frames, names=labels).reset_index(labels), "_walk")

# %% [markdown]
# ## The loss from updating only every so often
#
# The rate is the minimum over users, averaged over time and over walks. We look at it once in each
# step, so at the shortest interval the solution is always fresh. A narrow field of view gives a
# higher mean rate, but a user can walk out of sight of its LED.

# %%
cases = pd.MultiIndex.from_product(
    [fovs_deg, solvers, update_steps, range(realizations)],
    names=["fov_deg", "solver", "update_every", "realization"],
)
table = book.cached_map(walk_summary, [case(*each) for each in cases])
table = table.set_index(cases).reset_index()
last_step = round(duration_s / step_s) - 1
last_update_s = step_s * (last_step - last_step % table["update_every"])  # none is counted after it
table["update_every"] = (table["update_every"] * step_s).round(6)  # from steps to seconds
table = table.rename(columns={"update_every": "update_interval_s"})
table["outage"] = table["outage_s"] / duration_s  # the share of the time
table["handovers_per_user_minute"] = table["handovers"] * 60 / (n_users * last_update_s)

summary = nv.summarize(table).drop(columns="measure")
figure = curves.rate_curves(summary, "update_interval_s", "solver", dashes=None, panels="fov_deg")
for axes in figure.axes[: len(fovs_deg)]:
    axes.set_title(f"{axes.get_title()} field of view")
book.figure(
    figure,
    alt="The max-min rate of two solvers against the time between updates, with a panel for each "
    "field of view.",
)
say(
    f"**The rate against the time between updates,** over {realizations} walks of {duration_s:g} "
    "s. The bands are 95% intervals, and an outage here is a share of the time. Both solvers lose "
    "about the same share of their rate as the updates grow rarer."
)

# %%
keys = ["fov_deg", "solver", "update_interval_s"]
counts = table.groupby(keys)[["outage_s", "handovers_per_user_minute"]].mean().reset_index()
loss = verdicts.changes(table, "update_interval_s", table["update_interval_s"].min())
book.table(summary.merge(counts).merge(loss, how="left"))

# %%
for (fov_deg, solver), part in loss.merge(counts).groupby(["fov_deg", "solver"], sort=False):
    last = part.loc[part["update_interval_s"].idxmax()]
    say(
        f"**{solver}, {fov_deg}° field of view:** updating every {last['update_interval_s']:g} s "
        f"in place of every {often * step_s:g} s lowers the rate by "
        f"{-last['change_percent']:.0f}%, with {last['outage_s']:.1f} s of {duration_s:g} s "
        "in outage."
    )
