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
# # Your room
#
# **From your files to a plan and a rate for each user.** Set the parameters below, or run
#
# ```
# nomavlc run your_room -p users_file desks.xlsx -p unit cm -p room_length_m 8
# ```
#
# - `users_file`: a row for each user, with x, y, and if you like z and a label.
# - `leds_file`: the same for the LEDs. Without it, `n_leds` hang in a lattice.
# - `gains_file`: measured or ray-traced gains, a row for each LED and a column for each user. They
#   replace Eq. (1), and any positions are then used only for the plan and the imposed binding.
#
# Files may be CSV, TSV, plain text or xlsx, and gains also `.npy` or `.mat`: see
# [the formats](../docs/files.md). In JupyterLab a relative path starts from this notebook's folder.

# %%
import nomavlc_core as nv
from nomavlc_core.files.room import EXAMPLE_LEDS, EXAMPLE_USERS, read_room
from nomavlc_core.report import room, style
from nomavlc_core.report.notebook import Notebook

book = Notebook("your_room")

# %% tags=["parameters"]
users_file = None
leds_file = None
gains_file = None
unit = None  # "m", "cm", "mm", "ft" or "in"; otherwise the header's unit, or metres
variable = ""  # which matrix of a .mat file
sheet = ""  # which sheet of a workbook
encoding = ""  # for labels in a code page other than Western European, such as "cp1250"
room_length_m = 5.0
room_width_m = 5.0
room_height_m = 3.0
receiver_height_m = 0.0  # for users without z
n_leds = 4
n_subcarriers = 16
power_dbm = 35.0
semi_angle_deg = 60.0
fov_deg = 85.0
wall_reflectivity = 0.0
noma_interference = "paper"
scheme = "not-imposed"
solver = "annealing"  # the paper's; "joint" usually does better
seed = 0

# %% [markdown]
# ## Read and solve

# %%
if users_file is None and gains_file is None:
    print("No users_file or gains_file is set, so these are the users of our example office.")
    users_file, leds_file = EXAMPLE_USERS, leds_file or EXAMPLE_LEDS

scenario = nv.Scenario(
    room_length_m=room_length_m,
    room_width_m=room_width_m,
    room_height_m=room_height_m,
    receiver_height_m=receiver_height_m,
    n_subcarriers=n_subcarriers,
    power_dbm=power_dbm,
    semi_angle_deg=semi_angle_deg,
    fov_deg=fov_deg,
    wall_reflectivity=wall_reflectivity,
    noma_interference=noma_interference,
)
how = {"unit": unit, "variable": variable, "sheet": sheet, "encoding": encoding}
network, labels, led_labels = read_room(scenario, users_file, leds_file, gains_file, n_leds, **how)
solution = nv.solve(network, scheme=scheme, solver=solver, seed=seed)
print(solution)

# %% [markdown]
# ## Result
#
# A cell of the grid holds the number of the pair that it serves, as in the table's `pair` column.

# %%
figure = style.new_figure(style.PAGE_IN, 4.0)
has_plan = network.users_m is not None
axes = figure.subplot_mosaic("pg;pr" if has_plan else "g;r", height_ratios=[1, 1.4])
if has_plan:
    room.draw_plan(axes["p"], solution, labels)
    room.plan_legend(figure)
room.draw_grid(axes["g"], solution)
room.draw_user_rates(axes["r"], solution, labels)
book.figure(figure)

# %%
users = solution.to_frame()
users.insert(0, "label", labels)
users.insert(3, "led_label", [led_labels[led] if led >= 0 else "" for led in users["led"]])
users["partner"] = [labels[user] if user >= 0 else "" for user in users["partner"]]
if has_plan:
    users[["x_m", "y_m", "z_m"]] = network.users_m
book.table(users.drop(columns="user"))
