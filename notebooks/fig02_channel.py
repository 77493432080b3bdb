# %% [markdown]
# # Fig. 2: the line-of-sight channel
#
# **How much of an LED's light reaches a user?** Eq. (1) gives the gain
#
# $$h = \frac{(m+1) A_p \chi^2 T_s}{2\pi d^2 \sin^2\Psi_{1/2}} \cos^m\varphi \, \cos\psi
# \quad\text{for } \psi \le \Psi_{1/2},$$
#
# and zero beyond the field of view. The LED faces down and the receiver up, so the angle of
# irradiance $\varphi$ equals the angle of incidence $\psi$, and $h$ falls as $\cos^{m+3}\varphi$
# across the floor.
#
# $d$ is the distance, $m$ the Lambertian order that the semi-angle $\phi_{1/2}$ sets, $A_p$ the
# detector's area, $\chi$ the refractive index, $T_s$ the filter's gain and $\Psi_{1/2}$ the field
# of view. [The method](method.ipynb) derives all of this step by step.

# %%
# Forget the variables of any earlier run.
# %reset -sf

from dataclasses import replace

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_verdicts
from nomavlc.plots import geometry, style
from nomavlc.replication.verdicts import checked
from nomavlc_core.channel import lambertian_order

book = Notebook("fig02_channel")

# %% tags=["parameters"]
semi_angle_deg = 60.0
fov_deg = 85.0
narrow_semi_angle_deg = 30.0
narrow_fov_deg = 45.0
room_height_m = 3.0

# %% [markdown]
# ## Walk away from one LED

# %%
offsets_m = np.linspace(0, 5, 101)
users_m = np.column_stack([offsets_m, np.zeros_like(offsets_m)])
scenario = nv.Scenario(led_positions_m=[(0, 0)], room_height_m=room_height_m)
optics = [
    (semi_angle_deg, fov_deg),
    (narrow_semi_angle_deg, fov_deg),
    (semi_angle_deg, narrow_fov_deg),
]

gains = pd.DataFrame({"offset_m": offsets_m})
for beam_deg, view_deg in optics:
    link = replace(scenario, semi_angle_deg=beam_deg, fov_deg=view_deg)
    column = f"gain_semi_angle_{beam_deg:g}_fov_{view_deg:g}"
    gains[column] = nv.Network.from_positions(link, users_m).gains[0]

# %% [markdown]
# ## Result

# %%
figure = style.new_figure(style.PAGE_IN, 2.9)
left, right = figure.subplots(1, 2)
geometry.draw_link(left, replace(scenario, semi_angle_deg=semi_angle_deg, fov_deg=fov_deg))
for index, column in enumerate(gains.columns[1:]):
    beam_deg, view_deg = optics[index]
    label = rf"$\phi_{{1/2}}$ = {beam_deg:g}°, $\Psi_{{1/2}}$ = {view_deg:g}°"
    look = {"color": style.colour(index), "marker": style.MARKERS[index], "markevery": 10}
    right.plot(offsets_m, 1e6 * gains[column], label=label, **look)
left.set_title("(a) Geometry")
right.set(title="(b) Gain", xlabel="Horizontal offset (m)", ylabel="Gain $h$ ($10^{-6}$)")
right.grid(True)
right.legend()
book.figure(
    figure,
    alt="The angles between an LED and a photodiode, and the gain against their horizontal offset.",
)
say(
    f"**The angles of Eq. (1), and the gain across the floor** under an LED at {room_height_m:g} "
    "m. A narrow beam gives more just below the LED and less far away. A narrow field of view "
    "gives more too, until the LED drops out of sight."
)

# %%
book.table(gains)

# %% [markdown]
# ## The paper and our result
#
# The paper's figure is only a sketch, so we check what its text says of the two angles.

# %%
order = lambertian_order(semi_angle_deg)
intensity = np.cos(np.radians(semi_angle_deg)) ** order
lit = gains.iloc[:, -1] > 0  # the last curve has the narrow field of view
incidence_deg = np.degrees(np.arctan2(offsets_m, room_height_m))
inside = incidence_deg <= narrow_fov_deg + 1e-9
say_verdicts(
    [
        checked(
            "The intensity halves at the semi-angle",
            np.isclose(intensity, 0.5),
            f"The order is m = {order:.3g}, and the intensity there is {intensity:.3f} of the peak",
        ),
        checked(
            "The gain is zero beyond the field of view",
            (lit == inside).all(),
            f"At {narrow_fov_deg:g}°, the last offset with any gain is {offsets_m[lit].max():g} m",
        ),
    ]
)
