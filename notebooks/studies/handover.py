# %% [markdown]
# # Should a walker follow every shadow?
#
# When people walk, their shadows sweep over one another's devices. A shaded device can be handed
# over to another lamp, but it gets nothing while that is under way, and the shadow may have passed
# by then. **Should it follow every shadow, only the deep and long ones, or none?**
#
# The paper's room has nobody in it to cast a shadow, so we add walkers, and make its lamps as wide
# as [the office's](../../docs/realism.md). In the office the same people walk instead of sitting,
# with their devices tilted. We choose the field of view, and how deep and long a shadow must be,
# on other walks than those that we report.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import itertools

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, say
from nomavlc.notebook.rooms import OFFICE, PAPERS_ROOM, ROOMS, in_words, say_by_room, sweep_rooms
from nomavlc.plots import curves, style
from nomavlc.studies import handover

book = Notebook("handover")

# %% tags=["parameters"]
n_users = 20
n_bystanders = 5
speed_m_per_s = 1.0
warm_up_s = 1.0
duration_s = 10.0
step_s = 0.02
usual_delay_s = 0.2  # of a handover between lamps, wherever that is not an axis
delays_s = [0.0, 0.1, 0.2, 0.4, 0.8]
waits_s = [0.0, 0.08, 0.16, 0.32, 0.64]
margins_db = [0, 3, 6, 10]
floor_mbps = 0.1  # a rate below this is a gap
lamp_side_m = 0.6
papers_views_deg = [20, 25, 30, 85]  # the fields of view to try in each room
office_views_deg = [30, 40, 50, 85]
realizations = 24
tuning_realizations = 8
seed = 0

# %%
POLICIES = AT_ONCE, GUARDED, IGNORE = "follow every shadow", "follow with guards", "ignore shadows"
CASE = ["policy", "margin_db", "wait_s", "delay_s"]


def on_foot(network, seed, holding, cases):
    """One walk, with a row for each case. Of the network, only the room matters."""
    room = network.scenario
    times = {"duration_s": warm_up_s + duration_s, "step_s": step_s, "speed_m_per_s": speed_m_per_s}
    n_people = n_users + n_bystanders
    devices_m, bodies = nv.random_waypoint(room, n_people, with_bodies=True, seed=seed, **times)
    devices_m = devices_m[:, :n_users]
    normals = handover.towards_holders(nv.sample_normals(n_users, holding, seed), devices_m, bodies)
    n_traced = 2 + int(speed_m_per_s * times["duration_s"])  # about once for each metre
    snr, unshaded = handover.along_a_walk(room, devices_m, normals, bodies, n_traced)
    alone_bps = handover.rates_in_turns_bps(room, snr)

    rows = []
    for policy, margin_db, wait_s, delay_s in cases:
        seen = unshaded if policy == IGNORE else snr
        steps = round(wait_s / step_s), round(delay_s / step_s)
        leds = handover.hand_over(seen, 10 ** (margin_db / 10), *steps)
        rates_bps = handover.shared_rates_bps(alone_bps, leds)[round(warm_up_s / step_s) :]
        rows.append([rates_bps.mean(axis=0).min(), 100 * np.mean(rates_bps < floor_mbps * 1e6)])
    scores = pd.DataFrame(rows, columns=["min_rate_bps", "gaps_percent"])
    return pd.DataFrame(cases, columns=CASE).join(scores)


def sweep_walks(name, over, **options):
    holding = {PAPERS_ROOM: "upright", OFFICE: "walking"}[name]
    room = {"scenario": ROOMS[name]["scenario"], "lamp_side_m": lamp_side_m, "holding": holding}
    return sweep_rooms({name: room}, over, experiment=on_foot, n_users=1, n_jobs=1, **options)


guarded = itertools.product([GUARDED, IGNORE], margins_db, waits_s, [usual_delay_s])
tuning = {"cases": [(AT_ONCE, 0, 0.0, usual_delay_s), *guarded], "seed": seed + 1}
tried, tables = [], []
for name, views_deg in {PAPERS_ROOM: papers_views_deg, OFFICE: office_views_deg}.items():
    trials = sweep_walks(name, {"fov_deg": views_deg}, realizations=tuning_realizations, **tuning)
    ranked = nv.summarize(trials, by=CASE).sort_values("mean_bps", ascending=False, kind="stable")
    best = ranked.drop_duplicates(["fov_deg", "policy"])[["room", "fov_deg", *CASE]]
    tried.append(trials.merge(best))
    view_deg = best.query("policy == @IGNORE")["fov_deg"].iloc[0]  # the rival chooses it

    cases = set()
    for policy, margin_db, wait_s, _ in best.query("fov_deg == @view_deg")[CASE].to_numpy():
        cases |= {(policy, margin_db, wait_s, delay_s) for delay_s in [*delays_s, usual_delay_s]}
        if policy != AT_ONCE:
            cases |= {(policy, margin_db, other_s, usual_delay_s) for other_s in waits_s}
    walks = {"cases": sorted(cases), "realizations": realizations, "seed": seed}
    tables.append(sweep_walks(name, {"fov_deg": [view_deg]}, **walks))
tried, walked = pd.concat(tried), pd.concat(tables)
chosen = tried[["room", "fov_deg", "policy", "margin_db", "wait_s"]].drop_duplicates()
by_delay = walked.merge(chosen)

# %% [markdown]
# ## The answer


# %%
def against_ignoring(table):
    """Each policy's change in the rate, and that in the gaps, in percentage points."""
    table = table[["room", "policy", "realization", "min_rate_bps", "gaps_percent"]]
    changes = nv.compare(table, "policy", against=IGNORE)
    gaps = nv.compare(table, "policy", against=IGNORE, of="gaps_percent")
    changes = changes[["room", "policy", "change_percent", "margin_percent"]]
    return changes.assign(gaps_points=gaps["difference"], gaps_margin=gaps["difference_margin"])


def rate_and_gaps(change):
    gaps = f"{change['gaps_points']:+z.1f} ± {change['gaps_margin']:.1f}".replace("-", "−")
    return f"{in_words(change)}, and changes the gaps by {gaps} points"


def verdict(change):
    if change["gaps_points"] > change["gaps_margin"]:
        return "no, if gaps matter"
    if abs(change["change_percent"]) <= change["margin_percent"]:
        return "it hardly matters"
    return "yes" if change["change_percent"] > 0 else "no"


usual = by_delay.query("delay_s == @usual_delay_s")
answer = against_ignoring(usual)
change = answer.set_index(["room", "policy"])
sentences = [
    f"- **{name}: {verdict(change.loc[name, AT_ONCE])}.** Following every shadow "
    f"{rate_and_gaps(change.loc[name, AT_ONCE])}. Following "
    f"with the best guards {rate_and_gaps(change.loc[name, GUARDED])}."
    for name in ROOMS
]
say(
    f"Let a handover take {usual_delay_s:g} s, and let people walk at {speed_m_per_s:g} m/s. We "
    f"measure the weakest user's mean rate over {duration_s:g} s, and the *gaps*, which are the "
    f"percentage of the time in which a user gets under {floor_mbps:g} Mbit/s. *Guards* let a "
    "device pass over a shallow or short shadow. Against ignoring the shadows:\n\n"
    + "\n".join(sentences)
)


def plot_policies(table, x, x_label):
    """The rates above and the gaps below, with a column for each room."""
    figure = style.new_figure(style.PAGE_IN, 3.9)
    panels = figure.subplots(2, len(ROOMS), sharex="col")
    table = table.assign(mbps=table["min_rate_bps"] / 1e6)
    for row, measure in zip(panels, ["mbps", "gaps_percent"], strict=True):
        means = nv.summarize(table[["room", "policy", x, "realization", measure]], of=measure)
        for (name, policy), curve in means.sort_values(x).groupby(["room", "policy"]):
            axes = row[list(ROOMS).index(name)]
            number = POLICIES.index(policy)
            colour = style.colour(number)
            look = {"ls": "--", "mfc": "none", "ms": 7} if policy == GUARDED else {}
            look |= {"color": colour, "marker": style.MARKERS[number], "label": policy}
            axes.plot(curve[x], curve["mean"], **look)
            band = curve["ci_low"], curve["ci_high"]
            axes.fill_between(curve[x], *band, color=colour, alpha=0.15, linewidth=0)
    for name, (rates, gaps) in zip(ROOMS, panels.T, strict=True):
        rates.set(title=name, ylabel="Lowest mean rate (Mbit/s)", ylim=(0, None))
        gaps.set(xlabel=x_label, ylabel="Gaps (% of the time)", ylim=(0, None))
        rates.grid(True)
        gaps.grid(True)
    curves.legend_above(figure, panels[0], columns=3)
    return figure


book.figure(
    plot_policies(by_delay, "delay_s", "Time that a handover takes (s)"),
    alt="The weakest user's mean rate and the time in gaps against the delay of a handover, for "
    "three policies in two rooms.",
)
say(
    f"Means of {realizations} walks of {n_users} users and {n_bystanders} bystanders. Bands and ± "
    "are 95% intervals, and each panel has its own scale. Changes are measured on the same walks, "
    "so they are surer than the bands suggest."
)

# %%
for measure, suffix in ("min_rate_bps", ""), ("gaps_percent", "_gaps"):
    book.data(nv.summarize(walked, of=measure, by=CASE).drop(columns="measure"), suffix)
digits = {"change_percent": 0, "margin_percent": 0, "gaps_points": 1, "gaps_margin": 1}
book.table(answer.round(digits), "_answer")

# %% [markdown]
# ## The model
#
# **Everybody walks** between random waypoints, and [steps around the
# others](../../docs/realism.md#movement), so nobody passes through a body or a stranger's device. A
# device moves in front of its user. In the paper's room it faces up at the height of the floor, and
# in the office it tilts towards its user. We find the direct light and its soft shadows at each
# step. The office's reflections are slow to trace, so we do that once for each metre walked, and
# interpolate.
#
# **A handover** has two *guards*, as in cellular networks. Another lamp must be stronger by a
# *margin*, and must stay so for a *waiting time*. The device then gets nothing until the handover
# is over. The three policies differ in what they go by:
#
# | Policy | The SNRs that it goes by | Its guards |
# |:--|:--|:--|
# | Follow every shadow | The true ones | None |
# | Follow with guards | The true ones | Tuned |
# | Ignore shadows | Those that it would have if nobody shaded the lamps | Tuned |
#
# So a device that ignores shadows still changes lamps as it crosses the room or turns round.
#
# **The light is shared** by a rule with a closed form, since there are too many steps for a solver.
# The $n$ users who get light from their lamp each have $1/n$ of its time, and so get
#
# $$\frac{1}{n\,T}\,R(\text{SINR}),$$
#
# where $R$ is Eq. (3) on all the data subcarriers, and the lamps take $T$ turns. They shine all
# together ($T = 1$), by diagonals (2) or one by one (4), whichever gives the highest product of the
# rates at that step. The code is in
# [`nomavlc/studies/handover.py`](../../nomavlc/studies/handover.py).
#
# Each policy gets the guards that give it the highest rate on the other walks. All get the field of
# view that is best there for ignoring the shadows, so that the rival is at its best.

# %%
settings = usual[chosen.columns].drop_duplicates()
book.data(settings, "_settings")
texts = [
    f"{row.fov_deg:g}°, a margin of {row.margin_db:g} dB and a wait of {row.wait_s:g} s"
    for row in settings.itertuples()
]
say_by_room(settings, "policy", texts)

# %% [markdown]
# ## What would change it
#
# ### The delay and the speed
#
# The first figure changes the delay alone. It also shows what the speed does: to walk twice as fast
# is to make the handovers and the waits twice as long, on a walk of twice the length.
#
# ### The waiting time
#
# Waiting lets a short shadow pass without a handover, but leaves the device in a long one. Here
# each policy keeps its margin, and only its wait changes.

# %%
by_wait = walked.query("delay_s == @usual_delay_s and policy != @AT_ONCE")
book.figure(
    plot_policies(by_wait, "wait_s", "Waiting time before a handover (s)"),
    "_wait",
    alt="The weakest user's mean rate and the time in gaps against the waiting time, for two "
    "policies in two rooms.",
)
following = by_wait.query("policy == @GUARDED").groupby(["room", "wait_s"], sort=False)
means = following[["min_rate_bps", "gaps_percent"]].mean()
sentences = [
    f"- {name}: the rate is highest with a wait of {means.loc[name, 'min_rate_bps'].idxmax():g} s, "
    f"and the gaps are fewest with {means.loc[name, 'gaps_percent'].idxmin():g} s."
    for name in ROOMS
]
say("For a device that follows with guards, on the walks of the figure:\n\n" + "\n".join(sentences))

# %% [markdown]
# ### The field of view
#
# A narrow view lets in less interference, but leaves fewer lamps to turn to.

# %%
widest = tried[tried["fov_deg"] == tried.groupby("room")["fov_deg"].transform("max")]
change = against_ignoring(widest).set_index(["room", "policy"])
sentences = [
    f"- {name}: following every shadow {rate_and_gaps(change.loc[name, AT_ONCE])}. Following with "
    f"guards {rate_and_gaps(change.loc[name, GUARDED])}."
    for name in ROOMS
]
say(f"At the widest view, on those {tuning_realizations} walks:\n\n" + "\n".join(sentences))

# %% [markdown]
# ## Limits
#
# - Lamps that all send one signal need no handover. [Mobility](mobility.ipynb) tries such a fixed
#   plan, and it is the rival to try next here.
# - The walks are few for so uneven a rate, and a best guard may lie at the end of those tried.
# - A mean over a walk forgives short gaps, as a download does. A call would not, so read the gaps
#   for that. A longer walk would spread the shadows more evenly over the users.
# - Everybody tries to walk all the time, in a room so crowded that people often block one another's
#   way. Shadows last longer on seated users, and may then be more worth following.
# - The controller shares out the light afresh at each step, but gives a user in half shadow its
#   full airtime. The rates are therefore not the time-shared optimum.
# - Ignoring shadows needs each user's gains without them, which a device cannot measure.
# - A handover breaks the old link before it makes the new one, and no policy predicts a shadow.
#   Nobody goes to [WiFi](radio.ipynb). Times are rounded to whole steps.
# - The usual delay is that of Wu et al. (2020, doi 10.1109/TWC.2020.3020160). We have read only
#   their abstract, and took the value from a reimplementation, GitHub `uzairname/LiFi-WiFi`.
#
# ## Exercise
#
# A shadow takes all of a device's light for $s$ seconds, and the next lamp would give it the share
# $q$ of its usual rate. A handover takes $d$ seconds each way. Show that following pays only if
# $q\,(s - d) > d$. Then predict what `speed_m_per_s = 2` does to the answer, and try it.
