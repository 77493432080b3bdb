# %% [markdown]
# # Your room
#
# **From your room to a plan, and a rate for each user.** Set the room's size below, type in where
# the users and the LEDs are, and choose Run ▸ Run All Cells. Positions are in metres from a corner
# of the floor, with x along the room's length and y along its width. If you give none, you see our
# example office. Most people need only the first group of parameters. If no result appears,
# the first pink box says what is wrong.
#
# For more than a few users, give a file instead. It has a row for each user or LED, like this one:
#
# ```text
# name,x (m),y (m),z (m)
# desk 1,0.8,0.9,0.75
# desk 2,2.0,0.9,0.75
# ```
#
# The name and the height z may be left out. If some users need more than others, add a column
# `demand (Mbit/s)`, or type `demands_mbps`. Excel, NumPy and MATLAB files work too, as
# [your files](../docs/files.md) explains. A relative path starts from this notebook's folder.
#
# The figure and the table are saved under `runs/lab/`, and a link to each file appears below it.
# If you try another room, the earlier results move to `runs/replaced/`, so you lose nothing.
# [Where results go](../docs/commands.md#where-results-go) has the details.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import ast

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.files.room_reader import EXAMPLE_LEDS, EXAMPLE_USERS, read_room
from nomavlc.files.table import Options
from nomavlc.light import OFFICE_LX
from nomavlc.notebook import Notebook, describe_model, say
from nomavlc.solvers.solve import best_solver
from nomavlc_core.solution import describe

book = Notebook("your_room")

# %% tags=["parameters"]
# Your room. Type the positions, or name a file of them.
room_length_m = 5.0
room_width_m = 5.0
room_height_m = 3.0
users_m = []  # such as [(1.0, 2.0), (3.5, 4.2)], or with a height, [(1.0, 2.0, 0.75)]
users_file = None  # such as "desks.csv"
demands_mbps = []  # the rate that each user asks for, such as [2, 0.5]; otherwise all are alike
leds_m = []
leds_file = None

# The receivers and the LEDs
receiver_height_m = 0.0  # for users without a height of their own
fov_deg = 85.0  # how far from straight up a receiver can see
n_leds = 4  # in a square lattice, if you give no positions
power_dbm = 35.0
semi_angle_deg = 60.0  # how far from straight down the intensity halves

# The method
n_subcarriers = 16
scheme = "not-imposed"  # or "imposed", which puts every user in a pair
solver = "best"  # "optimal" in a small room, and otherwise "joint"; "annealing" is the paper's
seed = 0

# Beyond the paper: the light
gains_file = None  # measured or ray-traced gains, a row for each LED, in place of Eq. (1)
led_powers_dbm = []  # one for each LED, in place of power_dbm
luminaire_file = None  # an IES or EULUMDAT file, in place of the semi-angle
luminaire_turn_deg = 0.0  # turns that lamp about its axis, from +x towards +y
lamp_side_m = 0.0  # of each LED's square face; 0 is a point
wall_reflectivity = 0.0
ceiling_reflectivity = 0.0
floor_reflectivity = 0.0
bounces = None  # how often light may be reflected; None counts every bounce
luminous_efficacy_lm_per_w = 300.0

# Beyond the paper: the link
link = "paper"  # or "physical", for the rates that a real link would deliver
bandwidth_hz = 20e6
noise_psd_a2_per_hz = 1e-19
noma_interference = "paper"  # or "physical", for Eq. (4) of the paper's link
sic_residual = 0.0  # the share of a cancelled signal that remains, on the physical link
led_cutoff_hz = None  # the LED's own bandwidth
cluster_size = 2  # how many users may share a subcarrier
comp = False  # whether LEDs may transmit together, on the physical link

# How to read the files. You need these only if an error names one.
unit = None  # of positions: "m", "dm", "cm", "mm", "ft" or "in"; otherwise metres
origin = None  # "corner", "centre" of the floor, or (x, y) in metres
variable = ""  # which matrix of a .mat or .npz file
sheet = ""  # which sheet of a workbook
encoding = ""  # of text in another code page, such as "cp1250"
join = "label"  # or "place": match gains to users and LEDs by order alone
# The same and more, for one file alone:
users_unit = None
users_origin = None
users_sheet = ""
users_variable = ""
users_encoding = ""
users_header = None  # True or False
users_columns = None  # of x, y and z: names, or places from 0
users_skip_rows = None  # numbered from 1; [] keeps every row
users_transpose = None
users_demands = None  # the column of demands, if it is not named "demand"; False ignores them
leds_unit = None
leds_origin = None
leds_sheet = ""
leds_variable = ""
leds_encoding = ""
leds_header = None
leds_columns = None
leds_skip_rows = None
leds_transpose = None
gains_unit = None  # "linear", "dB" or a factor
gains_sheet = ""
gains_variable = ""
gains_encoding = ""
gains_header = None
gains_columns = None
gains_skip_rows = None
gains_transpose = None

# %% [markdown]
# ## What we understood
#
# Typed positions are saved as a file, and read like any other. Check what is printed here before
# you trust the rates.


# %%
def as_typed(value):
    """The batch runner papermill writes a tuple as text. This makes it a tuple again."""
    if isinstance(value, str) and not value:
        return None
    if isinstance(value, list):
        return [as_typed(item) for item in value]
    if isinstance(value, str) and value.startswith("("):
        try:
            return ast.literal_eval(value)
        except (SyntaxError, ValueError):
            raise ValueError(f"{value} is text; papermill needs lists of plain numbers") from None
    return value


def table_of(role, typed_m):
    """The typed positions, with a row for each."""
    try:
        positions = np.array(typed_m, float)
        is_complete = positions.ndim == 2 and np.isfinite(positions).all()
    except (TypeError, ValueError):
        is_complete = False
    if not is_complete or positions.shape[1] not in (2, 3):
        raise ValueError(f"{role}_m must be a list of (x, y), or of (x, y, z); got {typed_m!r}")
    return pd.DataFrame(positions)


def file_of(role, typed_m, file, own_origin):
    """The file that was named, or a new one with the typed positions."""
    path = book.path("data", f"_typed_{role}.csv")
    typed_m = as_typed(typed_m)
    if typed_m is None or len(typed_m) == 0:
        if not str(file).endswith(path.name):
            path.unlink(missing_ok=True)  # an earlier room's, which is kept with its results
        return file
    if file:
        raise ValueError(f"give {role}_m or {role}_file, not both")
    positions = table_of(role, typed_m)
    size_m = [room_length_m, room_width_m, room_height_m][: positions.shape[1]]
    is_from_corner = as_typed(origin) is None and as_typed(own_origin) is None
    for position in positions.to_numpy(float):
        if is_from_corner and (position.round(9) > np.round(size_m, 9)).any():
            raise ValueError(f"{role}_m has {position.tolist()}, outside the room of {size_m} m")
    positions.to_csv(path, index=False, header=["x (m)", "y (m)", "z (m)"][: positions.shape[1]])
    return str(path)


users_source = file_of("users", users_m, users_file, users_origin)
leds_source = file_of("leds", leds_m, leds_file, leds_origin)
if not users_source and not gains_file:
    has_leds = leds_source or n_leds != nv.Scenario.n_leds
    what = "users" if has_leds else "users and LEDs"
    print(f"No users are given, so we take the {what} of our example office, of 5 m × 5 m.")
    print("For another room, give users_m or users_file.")
    users_source = EXAMPLE_USERS
    if not has_leds:
        leds_source = EXAMPLE_LEDS

if link not in ("paper", "physical"):
    raise ValueError(f"link must be 'paper' or 'physical', got {link!r}")
luminaire = None
if luminaire_file:
    luminaire = nv.read_luminaire(luminaire_file, turn_deg=luminaire_turn_deg)
elif luminaire_turn_deg:
    raise ValueError("luminaire_turn_deg is given, but luminaire_file is not")
fields = {
    "room_length_m": room_length_m,
    "room_width_m": room_width_m,
    "room_height_m": room_height_m,
    "receiver_height_m": receiver_height_m,
    "n_subcarriers": n_subcarriers,
    "semi_angle_deg": semi_angle_deg,
    "luminaire": luminaire,
    "fov_deg": fov_deg,
    "wall_reflectivity": as_typed(wall_reflectivity),
    "ceiling_reflectivity": ceiling_reflectivity,
    "floor_reflectivity": floor_reflectivity,
    "bounces": bounces,
    "lamp_side_m": lamp_side_m,
    "bandwidth_hz": bandwidth_hz,
    "noise_psd_a2_per_hz": noise_psd_a2_per_hz,
    "luminous_efficacy_lm_per_w": luminous_efficacy_lm_per_w,
    "sic_residual": sic_residual,
    "led_cutoff_hz": led_cutoff_hz,
}
if link == "physical":
    scenario = nv.Scenario.physical(**fields)
else:
    scenario = nv.Scenario(noma_interference=noma_interference, **fields)

# An option without a prefix serves each file that has none of its own. sheet="Users" is not
# meant for the LEDs, and gains in an array file have first claim on `variable`.
shared_sheet = "" if str(sheet).lower() in ("users", "leds", "gains") else sheet
shared_variable = "" if str(gains_file).lower().endswith((".mat", ".npz", ".npy")) else variable
users_options = Options(
    "users",
    prefix="users_",
    unit=users_unit or None,
    origin=as_typed(origin if as_typed(users_origin) is None else users_origin),
    sheet=users_sheet or shared_sheet,
    variable=users_variable or shared_variable,
    encoding=users_encoding or encoding,
    header=users_header,
    columns=as_typed(users_columns),
    skip_rows=as_typed(users_skip_rows),
    transpose=users_transpose,
    demands=users_demands,
)
leds_options = Options(
    "leds",
    prefix="leds_",
    unit=leds_unit or None,
    origin=as_typed(origin if as_typed(leds_origin) is None else leds_origin),
    sheet=leds_sheet or shared_sheet,
    variable=leds_variable or shared_variable,
    encoding=leds_encoding or encoding,
    header=leds_header,
    columns=as_typed(leds_columns),
    skip_rows=as_typed(leds_skip_rows),
    transpose=leds_transpose,
)
gains_options = Options(
    "gains",
    prefix="gains_",
    unit=gains_unit or None,
    sheet=gains_sheet or shared_sheet,
    variable=gains_variable or variable,
    encoding=gains_encoding or encoding,
    header=gains_header,
    columns=as_typed(gains_columns),
    skip_rows=as_typed(gains_skip_rows),
    transpose=gains_transpose,
)
files = [(users_source, users_options), (leds_source, leds_options), (gains_file, gains_options)]
has_own_powers = led_powers_dbm is not None and np.size(led_powers_dbm) > 0
powers_dbm = as_typed(led_powers_dbm if has_own_powers else power_dbm)
room = read_room(scenario, files, n_leds, powers_dbm, unit, join, as_typed(demands_mbps))
network, labels, led_labels = room.network, room.user_labels, room.led_labels
book.tell(room.understood)
if luminaire:
    plane, angle = divmod(np.argmax(luminaire.candela), len(luminaire.angles_deg))
    book.tell(
        f"luminaire_file: {luminaire.name}\n  Brightest at {luminaire.angles_deg[angle]:g}° from "
        f"straight down and {luminaire.planes_deg[plane]:g}° from +x towards +y. "
        f"{luminaire.upward_share:.0%} of its light goes upwards."
    )
if gains_file:
    book.tell("These gains replace Eq. (1), so the beam, the walls and fov_deg change no rate.")

# %% [markdown]
# ## Solve

# %%
method = {"scheme": scheme, "cluster_size": cluster_size, "comp": comp, "seed": seed}
chosen = solver
if solver == "best":
    chosen = best_solver(network, cluster_size=cluster_size, comp=comp)
demands_bps = room.demands_bps
if demands_bps is not None:
    method["weights"] = demands_bps / demands_bps.min()
solution = nv.solve(network, solver=chosen, **method)
book.tell(f"{describe(solution, labels, led_labels)}\n{describe_model(network.scenario)}")


def worst_off(solution):
    """What the user who fares worst gets, in words."""
    if demands_bps is None:
        return f"a minimum rate of {solution.min_rate_bps / 1e6:.4g} Mbit/s"
    return f"at least {(solution.rates_bps / demands_bps).min():.1%} of every demand"


if demands_bps is not None:
    book.tell(
        f"The demands run from {demands_bps.min() / 1e6:g} to {demands_bps.max() / 1e6:g} Mbit/s, "
        f"and a user's weight is its demand over the smallest. This plan gives "
        f"{worst_off(solution)}. In the table, met_percent is each user's rate over its demand."
    )
if chosen == "optimal" and solution.gap == 0 and not solution.outage:
    book.tell(
        "It is proved that no other choice of LEDs, pairs, subcarriers and power does better."
    )
if chosen != "annealing":
    book.tell(f"The paper's method gives this room {worst_off(nv.solve(network, **method))}.")

# %% [markdown]
# ## Result

# %%
book.figure(
    nv.plot_solution(solution, labels, led_labels),
    alt="The room from above with its pairs, the subcarriers of each LED, and each user's rate",
)
say(
    "Each LED has its own colour. The panels show who is paired with whom, which subcarriers serve "
    "each user, and each user's rate. The dashed line is the rate that everyone gets at least. In "
    "the table below, `share` is the user's part of the power on its subcarriers. `led_label` is "
    "the LED's name in the picture, and `led` is its place in the list of LEDs, counted from 0."
)

# %%
users = solution.to_frame()
users.insert(0, "label", labels)
users.insert(3, "led_label", [led_labels[led] if led >= 0 else "" for led in users["led"]])
users["partner"] = [labels[user] if user >= 0 else "" for user in users["partner"]]
if demands_bps is not None:
    users = users.drop(columns="weight").assign(demand_bps=demands_bps)
    users["met_percent"] = 100 * users["rate_bps"] / demands_bps
if network.users_m is not None:
    users[["x_m", "y_m", "z_m"]] = network.users_m
if network.users_m is not None and network.leds_placed:
    lux = nv.illuminance(network.scenario, network.users_m)
    users["lux"] = lux
    book.tell(
        f"All the LEDs together give the users {lux.min():.0f} to {lux.max():.0f} lx of light. "
        f"An office needs {OFFICE_LX} lx. Raising the power by 6 dB doubles the light."
    )
book.table(users.drop(columns="user"))

# %% [markdown]
# **If there is no table above,** the run has stopped early. Scroll up to the first pink box, which
# says what is wrong.
#
# **If a link shows your previous room,** that file was still open in a tab, which JupyterLab does
# not refresh. Close the tab and click the link again.
