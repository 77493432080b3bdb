# %% [markdown]
# # Does NOMA pay?
#
# The paper takes NOMA as given. The simpler choice is orthogonal access (OFDMA), in which an LED
# serves one user on a subcarrier, and nobody cancels anything. **Does NOMA give the weakest user
# more than a tuned orthogonal system does, in a credible room?** The room is
# [the office](../../docs/realism.md), where users sit at desks and tilt their devices.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import (
    OFFICE,
    PAPERS_ROOM,
    ROOMS,
    Tuned,
    in_percent,
    in_words,
    say_by_room,
    sweep_rooms,
    tuned_sweep,
)
from nomavlc.plots import curves, style
from nomavlc.studies.photodiodes import on_a_wedge
from nomavlc.studies.rate_splitting import RateSplitting

book = Notebook("noma")

# %% tags=["parameters"]
n_users = 20
user_counts = [5, 10, 30]  # beside n_users
fovs_deg = [45, 55, 60, 65, 75]  # each scheme takes the best of these
private_shares = [0, 0.01, 0.04, 0.15, 0.5]  # the grid of rate splitting
finer_shares = [0, 0.003, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.5, 1]
dimmed_levels = [0, 0.05, 0.25, 1]
wedge_deg = 40.0
wedge_fovs_deg = [25, 30, 35, 45]
tuning_realizations = 6
close_tuning_realizations = 32  # for the three schemes whose rates lie closest together
realizations = 30  # for the answer
other_realizations = 16
seed = 0

# %%
CLOSE = ["OFDMA", "pairs", "joint transmission"]
SHARED = [*CLOSE, "rate splitting"]
FIXED = ["fixed OFDMA", "fixed pairs"]
OTHERS = ["joint pairs", "rate splitting", *FIXED]
RIVALS = [
    ("pairs", "OFDMA"),
    ("joint transmission", "OFDMA"),
    ("joint pairs", "joint transmission"),
    ("rate splitting", "joint transmission"),
    ("rate splitting", "joint pairs"),
    ("fixed pairs", "fixed OFDMA"),
    ("fixed pairs", "OFDMA"),
]


def lowest_rate(network, seed, access, shares=private_shares, levels=(0, 1), tilt_deg=0):
    if tilt_deg:
        network = on_a_wedge(network, tilt_deg)
    if access in FIXED:
        pairing = {"pairing": "none"} if access == "fixed OFDMA" else {}
        best = nv.solve(network, solver="optimal", seed=seed, **pairing)
    else:
        best = nv.time_share(
            network,
            cluster_size=2 if access in ("pairs", "joint pairs") else 1,
            comp=access not in ("OFDMA", "pairs"),
            power_levels=levels,
            extra_modes=RateSplitting(network, shares) if access == "rate splitting" else None,
        )
    return {"min_rate_bps": best.min_rate_bps, "outage": best.outage, "gap": best.gap}


def against_rivals(table):
    """In each room, the change from a rival to its scheme, wherever the table has both."""
    parts = []
    for access, rival in RIVALS:
        both = table[table["access"].isin([access, rival])]
        if both["access"].nunique() == 2:
            parts.append(nv.compare(both, "access", rival).assign(choice=f"{access} over {rival}"))
    # A gain over a rival that mostly leaves some user with nothing would say little.
    changes = pd.concat(parts).query("reference_outage_share < 0.5")
    return changes[["room", "choice", "change_percent", "margin_percent"]]


options = {"experiment": lowest_rate, "seed": seed, "cache_key": "noma", **book.compute}
tuning = {"tune": {"fov_deg": fovs_deg}, "tuning_realizations": tuning_realizations}
office = ROOMS[OFFICE] | {"n_users": n_users}
BOUND, SHANNON = "The paper's factor e/2π", "Shannon's formula"
formulas = {BOUND: office, SHANNON: office | {"capacity_factor": 1.0}}
parts = []
for names, count in (CLOSE, close_tuning_realizations), (OTHERS, tuning_realizations):
    drops = {"realizations": realizations, "tuning_realizations": count}
    parts.append(tuned_sweep(formulas, {"access": names}, **tuning | drops, **options))
tuned = Tuned(*(pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True)))

answer = against_rivals(tuned.table)
does = answer.assign(words=answer.apply(in_words, axis=1)).set_index(["room", "choice"])["words"]
say(
    f"## The answer\n\n**When {n_users} users can take turns, pairing them "
    f"{does[BOUND, 'pairs over OFDMA']} against OFDMA.** That is with the paper's formula for the "
    "rate, and each side at its best field of view. With Shannon's formula it "
    f"{does[SHANNON, 'pairs over OFDMA']}.\n\n"
    "The paper holds one allocation for ever. Under that rule, and with its K = 16, pairing "
    f"{does[BOUND, 'fixed pairs over fixed OFDMA']}. But against OFDMA that takes turns, even the "
    f"best fixed allocation with pairs {does[BOUND, 'fixed pairs over OFDMA']}.\n\n"
    "If the lamps can send one signal together, rate splitting "
    f"{does[BOUND, 'rate splitting over joint transmission']} against such joint transmission, and "
    f"{does[BOUND, 'rate splitting over joint pairs']} against joint transmission with pairs."
)

# %%
figure = style.new_figure(style.PAGE_IN, 2.9)
axes = figure.subplots()
over_ofdma = nv.compare(tuned.table, "access", "OFDMA")
for number, (formula, part) in enumerate(over_ofdma.groupby("room", sort=False)):
    look = {"color": style.colour(number), "marker": style.MARKERS[number], "linestyle": ""}
    places = [row + 0.25 * (number - 0.5) for row in range(len(part))]
    margins = part["margin_percent"]
    axes.errorbar(part["change_percent"], places, xerr=margins, capsize=2, label=formula, **look)
axes.set_yticks(range(len(part)), part["access"])
axes.invert_yaxis()
axes.axvline(0, color=style.GREY, linewidth=0.8)
axes.set_xlabel("Change in the max-min rate, against OFDMA that takes turns (%)")
axes.grid(True)
curves.legend_above(figure, axes, 2)
book.figure(
    figure,
    alt="What pairs, joint transmission, rate splitting and two fixed schemes gain or lose against "
    "time-shared OFDMA in the office, under two formulas.",
)
say(
    f"Only the two *fixed* schemes do not take turns. Each change is over the same {realizations} "
    "drops, with its 95% interval. The field of view was chosen on other drops: "
    f"{close_tuning_realizations} for OFDMA, pairs and joint transmission, and "
    f"{tuning_realizations} for the rest. The table sets each scheme against its nearest rivals."
)
say_by_room(answer, "choice", answer.apply(in_percent, axis=1))
book.data(answer, "_answer")

# %% [markdown]
# ## The model
#
# Every rate is $\log_2(1 + \eta\,\text{SINR})$ per hertz, on
# [the physical link](../../docs/realism.md#the-physical-link). The paper's $\eta = e/2\pi$ gives a
# lower bound on the capacity, and $\eta = 1$ is Shannon's formula, which many other papers use. The
# factor shrinks a signal but not its partner's interference, so with it, splitting the power has a
# cost of its own.
#
# | Scheme | On one subcarrier | Users cancel | Lamps share data and a clock |
# |:--|:--|:--|:--|
# | OFDMA | Each lit LED serves one user | no | no |
# | Pairs, which are NOMA | Each lit LED serves one user or two | yes | no |
# | Joint transmission | Any team of LEDs may serve one user | no | yes |
# | Joint pairs | Any team may serve one user or two | yes | yes |
# | Rate splitting | As joint transmission, or with a common stream | yes | yes |
#
# Each has its [time-shared optimum](time_sharing.ipynb). The two *fixed* schemes hold one
# allocation, as the paper does, and have [the optimum of its problem](optimality.ipynb).
#
# In one-layer *rate splitting*, a lit LED $l$ gives the share $a_l$ of its power to a *private*
# stream for one user. The rest goes to a *common* stream, which the lit LEDs send together. A user
# whose SNRs are $g_l$ decodes the common stream, cancels it, and then decodes that of its LED $m$:
#
# $$\text{SINR}_\text{common} = \frac{\big(\sum_l \sqrt{(1 - a_l)\,g_l}\big)^2}{1 + \sum_l a_l g_l},
# \qquad \text{SINR}_m = \frac{a_m g_m}{1 + \sum_{l \ne m} a_l g_l}.$$
#
# The common rate is the lowest among all who are served, and it may go to any of them. Each choice
# of shares and users is one of the [`extra_modes`](../../docs/solvers.md#modes-of-your-own) of
# `time_share`. We search all choices of users, but take each share from `private_shares`, so our
# rate is **a lower bound** on what rate splitting can give. The common stream is itself joint
# transmission. So its rivals are joint transmission, and joint pairs, which need the same hardware.

# %%
views = tuned.settings
say("These are the fields of view that the schemes chose:")
say_by_room(views, "access", views["fov_deg"].map("{:g}°".format))
book.data(views.merge(nv.summarize(tuned.table)), "_rates")
fixed_gaps = tuned.table.query("access in @FIXED")["gap"]
say(
    f"Of the {len(fixed_gaps)} fixed optima, {(fixed_gaps == 0).sum()} are proved. Some user gets "
    f"nothing in {tuned.table['outage'].sum()} of the {len(tuned.table)} results."
)

# %% [markdown]
# ## What would change it
#
# ### The field of view
#
# From here on we use the paper's factor, and fewer drops. The ± of the answer leaves out the luck
# of choosing a view, so here is what pairs add to OFDMA if both have the same one.

# %%
trials = tuned.trials.query("room == @BOUND and access in ['OFDMA', 'pairs']")
at_each_view = nv.compare(trials, "access", "OFDMA").to_dict("records")
words = [f"{in_percent(row)} at {row['fov_deg']:g}°" for row in at_each_view]
say(f"On the drops that chose the views, pairs change the rate by {', '.join(words)}.")

# %% [markdown]
# ### The number of users
#
# Each scheme chooses its view again for each number of users.

# %%
fewer = options | {"realizations": other_realizations}
crowds = {count: office | {"n_users": count} for count in user_counts if count != n_users}
crowded = tuned_sweep(crowds, {"access": SHARED + FIXED}, **tuning, **fewer).table
usual = tuned.table.query("room == @BOUND and access != 'joint pairs'").assign(room=n_users)
by_users = pd.concat([crowded, usual]).sort_values("room", kind="stable")

figure = style.new_figure(style.PAGE_IN, 3.2)
axes = figure.subplots()
changes = nv.compare(by_users, "access", "OFDMA").rename(columns={"room": "n_users"})
label = "Change against OFDMA that takes turns (%)"
curves.draw_changes(axes, changes, "n_users", "access", CLOSE + OTHERS, label)
axes.set_xticks(changes["n_users"].unique())
curves.legend_above(figure, axes, 5)
book.figure(
    figure,
    "_users",
    alt="Each scheme's change against time-shared OFDMA, as the number of users grows.",
)

with_users = against_rivals(by_users)
book.data(with_users.rename(columns={"room": "n_users"}), "_users")
with_users["room"] = with_users["room"].map("{} users".format)
say_by_room(with_users, "choice", with_users.apply(in_percent, axis=1))
room = office["scenario"]
say(
    f"Fixed OFDMA has places for {room.n_leds * room.n_data_subcarriers} users. With more, some "
    "user gets nothing, which is an *outage* and counts as zero. A cell is empty if that is so in "
    f"most drops. Of these fixed optima, {(crowded.query('access in @FIXED')['gap'] > 0).sum()} "
    "are left unproved."
)

# %% [markdown]
# ### More subcarriers
#
# Under a fixed allocation, pairs do two things. They superpose signals, and they let a subcarrier
# be divided between users. More subcarriers divide the band too, and need no cancelling. So we give
# fixed OFDMA K = 32, and its best view. Pairs could have K = 32 too, but that proof is slow. As
# both sides divide the band ever more finely, their contest becomes that of taking turns.

# %%
finer = {BOUND: office | {"n_subcarriers": 32}}
finer_ofdma = tuned_sweep(finer, {"access": ["fixed OFDMA"]}, **tuning, **fewer).table
fixed_pairs = usual.query("access == 'fixed pairs'").assign(room=BOUND)
against_finer = against_rivals(pd.concat([finer_ofdma, fixed_pairs]))
book.data(against_finer, "_k32")
say(
    f"Against fixed OFDMA at K = 32, fixed pairing at K = 16 **{in_words(against_finer.iloc[0])}**."
    f" Of the {len(finer_ofdma)} optima at K = 32, {(finer_ofdma['gap'] == 0).sum()} are proved."
)

# %% [markdown]
# ### Dimming, and a better receiver
#
# NOMA and rate splitting both send some signals at low power. An orthogonal system can do that too,
# if an LED may *dim* a subcarrier to any of `dimmed_levels`. And a *wedge* under a tilted device's
# photodiode [points it at the ceiling again](photodiodes.ipynb). We give each remedy to all sides,
# which take turns and choose their views again. The modes with a common stream are not dimmed.

# %%
dimming = {"With dimming": office | {"levels": dimmed_levels}}
dimmed = tuned_sweep(dimming, {"access": SHARED}, **tuning, **fewer).table
wedges = {"With wedges": office | {"tilt_deg": wedge_deg}}
narrower = tuning | {"tune": {"fov_deg": wedge_fovs_deg}}
wedged = tuned_sweep(wedges, {"access": SHARED}, **narrower, **fewer).table
remedies = against_rivals(pd.concat([dimmed, wedged]))
book.data(remedies, "_remedies")
say_by_room(remedies, "choice", remedies.apply(in_percent, axis=1))

only_pairs = usual.query("access == 'pairs'")
only_one = pd.concat([dimmed, wedged]).query("access == 'OFDMA'")
either = against_rivals(
    pd.concat([only_one, *(only_pairs.assign(room=r) for r in dimming | wedges)])
)
book.data(either, "_instead")
over_dimming, over_wedges = either.to_dict("records")
say(
    f"If the office can have only one change, choosing pairs over dimming {in_words(over_dimming)}"
    f", and choosing pairs over wedges {in_words(over_wedges)}."
)

# %% [markdown]
# ### A finer grid for rate splitting

# %%
grids = {"shares": {"coarse": private_shares, "fine": finer_shares}}
fov_of = views.query("room == @BOUND").set_index("access")["fov_deg"]
splitting = {"access": "rate splitting", "fov_deg": fov_of["rate splitting"]}
refined = nv.compare(sweep_rooms({OFFICE: office}, grids, **splitting, **fewer), "shares", "coarse")
say(
    f"With {len(finer_shares)} shares in place of {len(private_shares)}, the rate of rate "
    f"splitting changes by {in_percent(refined.iloc[0], digits=1)}. That is still a lower bound."
)

# %% [markdown]
# ## Limits
#
# - Cancelling is perfect and free, and the controller knows every gain. Both favour NOMA and rate
#   splitting. Taking turns is free too.
# - Our rate splitting has no precoder. Lamps that can send a common stream could also use
#   [zero forcing](mimo.ipynb), which needs no cancelling. With exact gains it gives far more here.
# - Joint signals are taken to arrive in phase, and are charged the worst case of clipping.
# - NOMA here means pairs. [Larger clusters](clusters_and_comp.ipynb) could give more.
# - This is one office, whose four lamps set the power by the light that the desks need. The field
#   of view is chosen from a short list, and is the same for all devices. Where few drops choose
#   it, a comparison is less certain than its ± says. A scheme whose view is at the end of the list
#   might gain a little more.
#
# ## Exercise
#
# What do pairs add to OFDMA in the paper's own room, if users take turns? Look at Eq. (4) before
# you guess. Then give the weak user its own gain there. The next cell is a solution.

# %%
printed = ROOMS[PAPERS_ROOM] | {"n_users": n_users}
readings = {"as printed": printed, "mended": printed | {"noma_interference": "physical"}}
two = {"access": ["OFDMA", "pairs"]}
views_to_try = tuning | {"tune": {"fov_deg": [25, 30, 35, 45, 85]}}
at_home = against_rivals(tuned_sweep(readings, two, **views_to_try, **fewer).table)
book.data(at_home, "_papers_room")
as_printed, mended = (in_percent(row, digits=1) for row in at_home.to_dict("records"))
say(f"Pairs change the rate by {as_printed} with Eq. (4) as printed, and by {mended} otherwise.")
