# %% [markdown]
# # The paper's conclusions in an office
#
# The paper draws its conclusions from level receivers on the floor of an empty, black room.
# **Which of them survive in an office, where seated people tilt their devices?**

# %%
# Forget the variables of any earlier run.
# %reset -sf

import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import OFFICE, PAPERS_ROOM, ROOMS, in_percent, say_by_room, sweep_rooms
from nomavlc.plots import curves, style

book = Notebook("conclusions")

# %% tags=["parameters"]
reflection_rays = 1_024
led_cutoff_hz = 5e6
realizations = 30
seed = 0

# %%
# Each conclusion sets the value that the paper favours against another, perhaps at a given power.
CONCLUSIONS = {
    "10 users get more than 20": ("n_users", 10, 20, {}),
    "Not imposing NOMA is better": ("scheme", "not-imposed", "imposed", {}),
    "K = 16 beats 32 at 35 dBm": ("n_subcarriers", 16, 32, {"power_dbm": 35}),
    "K = 32 beats 16 at 55 dBm": ("n_subcarriers", 32, 16, {"power_dbm": 55}),
    "A 30° beam beats 60°": ("semi_angle_deg", 30, 60, {}),
    "A 45° view beats 85°": ("fov_deg", 45, 85, {}),
    "A 3 m ceiling beats 5 m": ("room_height_m", 3, 5, {}),
}
drops = {"realizations": realizations, "seed": seed, "reflection_rays": reflection_rays}


def gains_of_the_favoured(rooms):
    changes = {}
    for conclusion, (name, favoured, other, fixed) in CONCLUSIONS.items():
        table = sweep_rooms(rooms, {name: [favoured, other]}, **fixed, **drops, **book.compute)
        changes[conclusion] = nv.compare(table, name, against=other)
    table = (
        pd.concat(changes, names=["conclusion"]).reset_index("conclusion").reset_index(drop=True)
    )
    return table[["conclusion", "room", "change_percent", "margin_percent"]].round()


answer = gains_of_the_favoured(ROOMS)
office = answer.query("room == @OFFICE").set_index("conclusion")
holding = office.query("change_percent > margin_percent").index
failing = office.query("change_percent < -margin_percent").index
undecided = office.index.difference([*holding, *failing], sort=False)
say(
    f"## The answer\n\n**Of {len(office)} conclusions, {len(holding)} hold in the office.**\n\n"
    f"- These claims are no longer true there: {'; '.join(failing) or 'none'}.\n"
    f"- Without a clear difference: {'; '.join(undecided) or 'none'}."
)

# %%
figure = style.new_figure(style.PAGE_IN, 3.0)
axes = figure.subplots()
for index, (room, part) in enumerate(answer.groupby("room", sort=False)):
    heights = [row + 0.24 * index - 0.12 for row in range(len(part))]
    look = {"color": style.colour(index), "marker": style.MARKERS[index], "ls": "", "capsize": 2}
    axes.errorbar(part["change_percent"], heights, xerr=part["margin_percent"], label=room, **look)
axes.axvline(0, color=style.GREY, linewidth=0.8)
axes.set_yticks(range(len(CONCLUSIONS)), CONCLUSIONS)
axes.set_xlabel("Gain of the side that the paper favours (%)")
axes.invert_yaxis()
axes.grid(True)
curves.legend_above(figure, axes, 2)
book.figure(
    figure, alt="For seven conclusions in two rooms, the gain of the side that the paper favours."
)
say(
    "A conclusion holds where its point lies to the right of zero. The points compare the mean "
    f"max-min rates of {realizations} drops, with paired 95% intervals."
)

# %% [markdown]
# ## The model
#
# [The office](../../docs/realism.md) has desks, lamps of 60 cm that give about 500 lx, bright
# surfaces, and [the physical link](../../docs/realism.md#the-physical-link). Its users sit, cast
# shadows, and tilt their devices towards themselves. Both rooms have four LEDs, 20 users, K = 16
# and a field of view of 85°, unless a conclusion changes one of these. We solve each drop by the
# paper's method, under our default reading. A drop in which some user gets nothing counts as zero.

# %%
book.table(answer, "_answer")

# %% [markdown]
# ## What would change it
#
# The office differs from the paper's room in many ways. To see what the tilt does, we lay its
# devices flat on the desks. To see what the link does, we give it the paper's formulas.

# %%
papers_link = {
    "power_split": "paper",
    "noma_interference": "paper",
    "sic": "assumed",
    "clipping": False,
}
variants = {
    "With flat devices": ROOMS[OFFICE] | {"orientation": "upright"},
    "With the paper's link": ROOMS[OFFICE] | {"scenario": nv.Scenario.office(**papers_link)},
}
otherwise = gains_of_the_favoured(variants)
book.data(otherwise, "_otherwise")
table = pd.concat([answer.query("room == @OFFICE"), otherwise])
say_by_room(table, "conclusion", table.apply(in_percent, axis=1))

# %% [markdown]
# ### On a real link
#
# We can also change only the link in the paper's room. [A real LED](real_link.ipynb) is weaker at
# high frequencies, so we try that too.

# %%
low_pass = nv.Scenario.physical(led_cutoff_hz=led_cutoff_hz)
links = {
    "With the physical link": {"scenario": nv.Scenario.physical()},
    f"And an LED of {led_cutoff_hz / 1e6:g} MHz": {"scenario": low_pass},
}
on_links = gains_of_the_favoured(links)
book.data(on_links, "_links")
table = pd.concat([answer[answer["room"] == PAPERS_ROOM], on_links])
say_by_room(table, "conclusion", table.apply(in_percent, axis=1))

# %% [markdown]
# ## Limits
#
# - These verdicts are for the paper's method. If users take turns, the best field of view
#   [is another](realistic_room.ipynb), and so may be the verdict on it.
# - We leave out the claim about nine LEDs, which [the audit](audit.ipynb) tests.
# - Each conclusion is tested at two points, which can miss a best value between them.
#   [Readings](readings.ipynb) judges whole curves in the paper's room.
# - We tune nothing, since these are the paper's own comparisons.
# - A change of power, beam or ceiling also changes how well the office is lit.
#
# ## Exercise
#
# Does some field of view between 45° and 85° beat both in the office? The next cell is a solution.

# %%
views = {"fov_deg": [45, 55, 65, 75, 85]}
table = sweep_rooms({OFFICE: ROOMS[OFFICE]}, views, **drops, **book.compute)
changes = nv.compare(table, "fov_deg", against=85).to_dict("records")
texts = [f"{in_percent(change)} at {change['fov_deg']}°" for change in changes]
say(f"Against 85°, the rate changes by {', '.join(texts)}.")
