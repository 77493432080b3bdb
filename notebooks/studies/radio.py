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
# # Radio: handing users over to WiFi
#
# The paper ends by proposing *vertical handover*, from light to radio, for users who move. **Who
# should go to the radio, and what does the weakest user gain?**
#
# Radio and light do not disturb each other, so this needs no new solver. We take some users out of
# the network, and solve for the rest.
#
# 1. <a href="#section-1">The radio</a>
# 2. <a href="#section-2">Who should go?</a>
# 3. <a href="#section-3">What does the weakest user gain?</a>
# 4. <a href="#section-4">Does the radio end the outages?</a>
# 5. <a href="#section-5">Should a walker follow every shadow?</a>

# %%
import bisect
import functools
import itertools

import numpy as np
import pandas as pd
from scipy.constants import speed_of_light

import nomavlc as nv
from nomavlc.notebook import Notebook, say, say_table
from nomavlc.plots import style

book = Notebook("radio")

# %% tags=["parameters"]
n_users = 20
capacities_mbps = [5, 20, 65]
usual_capacity_mbps = 20  # wherever the capacity is not an axis
n_few_users = 6  # for brute force
n_bystanders = 5
white_reflectivity = 0.8
speed_m_per_s = 1.0
fast_speed_m_per_s = 2.0  # to check whether the speed decides
warm_up_s = 3.0
duration_s = 10.0
step_s = 0.1
fine_step_s = 0.02  # to check that the step does not decide
usual_delays_s = [0.2, 0.5]  # a handover between LEDs, and one to or from the radio
other_delays_s = [[0.0, 0.0], [0.1, 0.2], [0.4, 1.0]]
margin_db = 1.0
trigger_s = 0.16
realizations = 30
seed = 0

# %% [markdown]
# ## The rooms and the yardsticks
#
# We ask each question in three rooms. The first is the paper's, where the receivers lie on the
# floor and noise is the limit. In the other two they are at the height of a desk, under
# [the physical link](../../docs/link.md) without clipping, and the limit is the interference
# between LEDs.
#
# The light is shared out in two ways. One is the paper's method. The other is the *ceiling*, the
# proved optimum for the users on the light when the allocation
# [may change from slot to slot](time_sharing.ipynb). It shows whether a gain is real or an accident
# of having few subcarriers. It uses no NOMA pairs, except where we measure what they add.
#
# Every number is a mean over the same drops, in which an outage counts as zero. Each ± is half the
# width of a paired 95% interval.

# %%
desks = {"receiver_height_m": 0.85, "power_split": "electrical", "noma_interference": "physical"}
rooms = {
    "Paper, 35 dBm": nv.Scenario(),
    "Desks, 35 dBm": nv.Scenario(**desks),
    "Desks, 45 dBm": nv.Scenario(**desks, power_dbm=45),
}
METHODS = {"annealing": "paper's method", "ceiling": "ceiling"}
usual_capacity_bps = usual_capacity_mbps * 1e6


def in_each_room(experiment, over=None, n_users=n_users, m_of_room=None, **fixed):
    """One table for all the rooms. Nothing is cached, so your edits take effect at once."""
    drops = {"n_users": n_users, "realizations": realizations, "seed": seed}
    tables = {}
    for name, room in rooms.items():
        if m_of_room is not None:
            fixed["m"] = min(m_of_room[name], n_users - 1)  # somebody must stay on the light
        tables[name] = nv.sweep(room, over, experiment=experiment, **drops, **fixed)
    return pd.concat(tables, names=["room"]).reset_index("room").reset_index(drop=True)


def result(min_rate_bps, **labels):
    return {**labels, "min_rate_bps": min_rate_bps, "outage": min_rate_bps == 0}


def in_percent(change):
    return f"{change['change_percent']:+z.1f} ± {change['margin_percent']:.1f}%"


def span(values, digits=0):
    """The lowest and the highest of some values, for a sentence."""
    lowest, highest = f"{min(values):z.{digits}f}", f"{max(values):z.{digits}f}"
    return lowest if lowest == highest else f"{lowest} to {highest}"


def say_by_room(table, heading, rows, in_words=in_percent):
    """Show a table with a column for each room, and a row for each value of the columns `rows`."""
    cells = table.assign(text=table.apply(in_words, axis=1)).replace({"method": METHODS})
    lines = []
    for labels, part in cells.groupby(rows, sort=False):
        lines.append(
            [", ".join(map(str, labels)), *part.set_index("room").loc[list(rooms), "text"]]
        )
    say_table([heading, *rooms], lines)


# %% [markdown]
# <a id="section-1"></a>
#
# ## 1. The radio
#
# A WiFi access point serves one user at a time. If user $n$ would get $r_n$ with all of that time,
# the fairest schedule gives each user
#
# $$\frac{1}{\sum_n 1/r_n}.$$
#
# Do the $r_n$ differ within one room? The indoor model of IEEE 802.11 TGn has the path loss of free
# space up to 5 m, and 35 dB more for each decade beyond. At a distance of $d$ metres and a
# wavelength $\lambda$, that is
#
# $$20 \log_{10} \frac{4\pi \min(d, 5)}{\lambda} + 35 \log_{10} \frac{\max(d, 5)}{5}
# \quad \text{dB}.$$
#
# We put the access point in an upper corner of the room, and the user in the opposite lower one.


# %%
def path_loss_db(distance_m, frequency_hz=2.4e9, breakpoint_m=5.0):
    wavelength_m = speed_of_light / frequency_hz
    free_space_db = 20 * np.log10(4 * np.pi * min(distance_m, breakpoint_m) / wavelength_m)
    return free_space_db + 35 * np.log10(max(distance_m, breakpoint_m) / breakpoint_m)


RADIO_POWER_DBM = 20
RADIO_BAND_HZ = 20e6
THERMAL_NOISE_DBM_PER_HZ = -174
NOISE_FIGURE_DB = 10

room = rooms["Paper, 35 dBm"]
farthest_m = np.linalg.norm([room.room_length_m, room.room_width_m, room.room_height_m])
noise_dbm = THERMAL_NOISE_DBM_PER_HZ + 10 * np.log10(RADIO_BAND_HZ) + NOISE_FIGURE_DB
snr_db = RADIO_POWER_DBM - path_loss_db(farthest_m) - noise_dbm
shannon_mbps = RADIO_BAND_HZ * np.log2(1 + 10 ** (snr_db / 10)) / 1e6
say(
    f"Over those {farthest_m:.1f} m the loss is {path_loss_db(farthest_m):.1f} dB. That leaves an "
    f"SNR of {snr_db:.0f} dB, for which Shannon's formula promises {shannon_mbps:.0f} Mbit/s."
)

# %% [markdown]
# Real equipment stops far below that. On such a channel, 802.11n sends at most 65 to 72 Mbit/s with
# one stream, and twice that with two. Its protocol takes a part, and other rooms want their share.
# So the equipment sets the rate, and the user's place does not. We give everybody the same
# $r_n = C$, and make this *capacity* an axis. With $m$ users on the radio, the lowest rate is
#
# $$\min\big(C/m,\; R_\text{light}\big),$$
#
# where $R_\text{light}$ is the max-min rate of those who stay on the light.
#
# <a id="section-2"></a>
#
# ## 2. Who should go?
#
# The obvious rule sends the users with the weakest light. But it does little good to relieve an LED
# that has time to spare. So our rule also counts the load:
#
# 1. Bind each user to its strongest LED, and find the rate that it would get alone on that LED,
#    while all the others shine. The inverse of that rate is its *airtime*, in seconds for each bit.
# 2. Take the LED whose users need the most airtime in all, and send the one who needs the most.
#    Repeat, until all users are in a queue. Those who see no LED come first.
# 3. Send the first $m$ of the queue, for the $m$ that gives the highest lowest rate.
#
# Step 2 needs no loop. When a user's turn comes, its LED's load is that user's own airtime plus
# all the smaller ones, and we can sort by that.


# %%
def rate_bps(room, sinr):
    """Eq. (3) for a user who has all the data subcarriers."""
    band_hz = room.n_data_subcarriers * room.subcarrier_bandwidth_hz
    return band_hz * np.log2(1 + room.capacity_factor * sinr)


def busiest_led_first(room, snr):
    """The queue for the radio, from the (L, N) SNRs."""
    led = snr.argmax(axis=0)
    signal = snr.max(axis=0)
    interference = snr.sum(axis=0) - signal
    with np.errstate(divide="ignore"):  # a user in the dark needs endless airtime
        airtime_s_per_bit = 1 / rate_bps(room, signal / (1 + interference))
    is_still_there = (led == led[:, None]) & (airtime_s_per_bit <= airtime_s_per_bit[:, None])
    load_s_per_bit = np.where(is_still_there, airtime_s_per_bit, 0).sum(axis=1)
    return np.argsort(-load_s_per_bit, kind="stable")


def weakest_first(room, snr):
    return np.argsort(snr.max(axis=0), kind="stable")


def light_rate_bps(network, on_radio, seed, method="annealing", access=None):
    """The lowest rate of those who stay. `access` is "NOMA", "OFDMA", or None for the usual one."""
    staying = np.setdiff1d(range(network.n_users), on_radio)
    if len(staying) == 0:
        return np.inf
    if not network.visible[:, staying].any(axis=0).all():
        return 0.0
    light = network.with_users(staying)
    if method == "ceiling":
        return nv.time_share(light, cluster_size=2 if access == "NOMA" else 1).min_rate_bps
    return nv.solve(
        light, pairing="none" if access == "OFDMA" else "d-nlupa", seed=seed
    ).min_rate_bps


def radio_rate_bps(capacity_bps, n_on_radio):
    return capacity_bps / n_on_radio if n_on_radio else np.inf


def rates_along_the_queue(network, seed, rule=busiest_led_first, **solving):
    """A function of m: the light's rate once the first m have left. It solves each m only once."""
    queue = rule(network.scenario, network.snr)
    return functools.cache(lambda m: light_rate_bps(network, queue[:m], seed, **solving))


def best_split(light_bps, capacity_bps, n_users, method="annealing"):
    """The highest lowest rate, and how many users are then on the radio."""
    counts = range(n_users + 1)
    if method == "ceiling":
        # The ceiling rises with each user who leaves, so the best count is where the rates cross.
        crossing = bisect.bisect(
            counts, False, key=lambda m: light_bps(m) >= radio_rate_bps(capacity_bps, m)
        )
        counts = [crossing - 1, crossing]
    best_bps, best_count = 0.0, 0
    for m in counts:
        radio_bps = radio_rate_bps(capacity_bps, m)
        if radio_bps > best_bps and light_bps(m) > best_bps:
            best_bps, best_count = min(radio_bps, light_bps(m)), m
    return best_bps, best_count


# %% [markdown]
# For a few users we can check the rule by brute force, and run the paper's method on every set of
# users who might stay.


# %%
def brute_force_bps(network, seed, capacity_bps, **solving):
    best_bps = 0.0
    for m in range(network.n_users + 1):
        radio_bps = radio_rate_bps(capacity_bps, m)
        for on_radio in itertools.combinations(range(network.n_users), m):
            if radio_bps <= best_bps:
                return best_bps  # from here on, the radio's own users would get no more
            light_bps = light_rate_bps(network, on_radio, seed, **solving)
            best_bps = max(best_bps, min(radio_bps, light_bps))
    return best_bps


def with_rule(network, seed, rule):
    if rule is brute_force_bps:
        return result(brute_force_bps(network, seed, usual_capacity_bps))
    light_bps = rates_along_the_queue(network, seed, rule)
    best_bps, _ = best_split(light_bps, usual_capacity_bps, network.n_users)
    return result(best_bps)


rules = {
    "brute force": brute_force_bps,
    "busiest LED first": busiest_led_first,
    "weakest first": weakest_first,
}
ruled = in_each_room(with_rule, {"rule": rules}, n_users=n_few_users)
below_the_best = nv.compare(ruled, "rule", against="brute force")
book.data(below_the_best, "_rules")
say(f"Against brute force, for {n_few_users} users and a radio of {usual_capacity_mbps} Mbit/s:")
say_by_room(below_the_best, "Rule", ["rule"])

# %% [markdown]
# Our rule is not always right, but it loses less than *weakest first* in each room. Section 3
# checks it again, at full size.
#
# <a id="section-3"></a>
#
# ## 3. What does the weakest user gain?
#
# That two networks beat one is no surprise. So we compare them with the light alone, and also with
# the plain alternative, which is to buy the same access point and put everybody on it.


# %%
def with_radio(network, seed, method, capacities):
    """A row for each capacity and system."""
    light_bps = rates_along_the_queue(network, seed, method=method)
    rows = []
    for capacity_mbps in capacities:
        capacity_bps = capacity_mbps * 1e6
        systems = {
            "light alone": (light_bps(0), 0),
            "radio alone": (capacity_bps / network.n_users, network.n_users),
            "both": best_split(light_bps, capacity_bps, network.n_users, method),
        }
        for system, (lowest_bps, m) in systems.items():
            row = result(lowest_bps, capacity_mbps=capacity_mbps, system=system)
            rows.append(row | {"on_radio": m})
    return pd.DataFrame(rows)


SYSTEM = ["capacity_mbps", "system"]
capacities = sorted({*capacities_mbps, usual_capacity_mbps})
by_method = {"method": list(METHODS)}
empty = in_each_room(with_radio, by_method, capacities=capacities)
means = nv.summarize(empty, by=SYSTEM).drop(columns="measure")
means["on_radio"] = nv.summarize(empty, of="on_radio", by=SYSTEM)["mean"]
book.data(means)

# %%
figure = style.new_figure(style.PAGE_IN, 4.2)
panels = figure.subplots(2, len(rooms), sharex=True, sharey="row", height_ratios=[2, 1])
for (rates, counts), name in zip(panels.T, rooms, strict=True):
    for number, (method, label) in enumerate(METHODS.items()):
        part = means.query("room == @name and method == @method")
        both, light = part.query("system == 'both'"), part.query("system == 'light alone'")
        look = {"color": style.colour_of(method), "marker": style.MARKERS[number]}
        rates.plot(capacities, both["mean_bps"] / 1e6, label=f"both, {label}", **look)
        band_mbps = both["ci_low_bps"] / 1e6, both["ci_high_bps"] / 1e6
        rates.fill_between(capacities, *band_mbps, color=look["color"], alpha=0.2, linewidth=0)
        hollow = {"linestyle": ":", "markerfacecolor": "none", "label": f"light alone, {label}"}
        rates.plot(capacities, light["mean_bps"] / 1e6, **look, **hollow)
        counts.plot(capacities, both["on_radio"], **look)
    radio_mbps = np.divide(capacities, n_users)
    rates.plot(capacities, radio_mbps, "^--", color=style.GREY, label="radio alone")
    rates.set_title(name)
    counts.set_xticks(capacities)
    rates.grid(True)
    counts.grid(True)
panels[0, 0].set(ylabel=style.RATE_LABEL, ylim=(0, None))
panels[1, 0].set(ylabel="Users on the radio", ylim=(0, n_users))
figure.supxlabel("Capacity of the radio $C$ (Mbit/s)", size=8)
figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
book.figure(
    figure,
    alt="The rate, and the number of users on the radio, against the radio's capacity in three "
    "rooms.",
)


def gain_of_both(table, against):
    changes = nv.compare(table, "system", against=against, by=["capacity_mbps"])
    return changes.query("system == 'both'").drop(columns="system")


over_light = gain_of_both(empty, "light alone")
over_radio = gain_of_both(empty, "radio alone")
gains = pd.concat({"light alone": over_light, "radio alone": over_radio}, names=["against"])
gains = gains.reset_index("against")
book.data(gains, "_gains")
say(
    f"**{n_users} users who cast no shadows,** in {realizations} drops. The bands are 95% "
    f"intervals. Of all {len(empty):,} results, {empty['outage'].sum()} leave some user with "
    "nothing. Here is what both networks together give over each one alone:"
)
say_by_room(gains, "Against, method, C in Mbit/s", ["against", "method", "capacity_mbps"])

# %% [markdown]
# Both networks together beat each one alone, in every case of this table. But the two gains pull in
# opposite directions. A small radio takes few users and adds little to a strong light. The larger
# the radio, the less the light adds to it, above all in the paper's dim room. Is there anything
# more in it than two capacities added up?

# %%
alone = empty.query("system != 'both'")
drop = ["room", "method", "capacity_mbps", "realization"]
summed = alone.groupby(drop, sort=False)["min_rate_bps"].sum().reset_index()
together = empty.query("system == 'both'")[[*summed, "system"]]
over_the_sum = gain_of_both(pd.concat([summed.assign(system="the sum"), together]), "the sum")
book.data(over_the_sum, "_sum")
say("Both networks together, against the sum of the rates that each gives alone:")
say_by_room(over_the_sum, "Method, C in Mbit/s", ["method", "capacity_mbps"])

# %% [markdown]
# There is, because the radio takes the users who cost the light most. At the ceiling that is worth
# little, and sometimes too little to tell from nothing. The paper's method gains more, since it
# also has fewer users to fit on its few subcarriers.
#
# ### Could another rule do much better?
#
# Brute force is out of reach for so many users, but there is a bound. Let each user take data from
# both networks at once, in any proportion. Every choice of who goes is a special case of that, so
# no rule can beat its optimum. `time_share` finds it, if we give it *extra modes* in which the
# radio works beside the LEDs. A mode is a row of the users' rates while it holds. The solver puts
# a price on each user's rate, and we return the modes that earn most: in each set of lit LEDs,
# every LED serves the user who pays it most, and so does the radio.


# %%
def bound_bps(network, capacity_bps):
    """No rule can give the weakest user more than this, without NOMA's pairs."""
    snr = network.snr
    lit = np.array(list(itertools.product([0, 1], repeat=network.n_leds)))
    signal = lit[:, :, None] * snr  # (sets of lit LEDs, L, N)
    interference = signal.sum(axis=1, keepdims=True) - signal
    alone_bps = rate_bps(network.scenario, signal / (1 + interference))

    def best_modes(prices):
        served = (alone_bps * prices).argmax(axis=2, keepdims=True)
        is_served = np.arange(network.n_users) == served
        modes = (alone_bps * is_served).sum(axis=1)
        modes[:, prices.argmax()] += capacity_bps
        return modes

    return nv.time_share(network, cluster_size=1, extra_modes=best_modes).min_rate_bps


def with_both_at_once(network, seed):
    return result(bound_bps(network, usual_capacity_bps))


COLUMNS = ["room", "method", "realization", "min_rate_bps", "outage"]
is_usual = "system == 'both' and capacity_mbps == @usual_capacity_mbps"
usual = empty.query(f"{is_usual} and method == 'ceiling'")[COLUMNS]
bounds = in_each_room(with_both_at_once).assign(method="bound")
below_the_bound = nv.compare(pd.concat([usual, bounds]), "method", against="bound")
book.data(below_the_bound, "_bound")
say(f"Our rule against that bound, for {n_users} users and {usual_capacity_mbps} Mbit/s:")
say_by_room(below_the_bound, "Method", ["method"])
most_percent = 100 / (100 + below_the_bound["change_percent"].min()) * 100 - 100
say(f"So on average no other rule could raise our ceiling by more than {most_percent:.0f}%.")

# %% [markdown]
# ### Does NOMA still add anything?
#
# The radio's rate would hide a part of any gain, so we look only at the users who stay on the
# light, with pairs and without them. We send as many away as the paper's method did on average.


# %%
def with_access(network, seed, method, access, m):
    light_bps = rates_along_the_queue(network, seed, method=method, access=access)
    return result(light_bps(m))


mean_m = means.query(f"{is_usual} and method == 'annealing'").set_index("room")["on_radio"]
over = by_method | {"access": ["OFDMA", "NOMA"]}
accessed = in_each_room(with_access, over, m_of_room=mean_m.round().astype(int))
noma = nv.compare(accessed, "access", against="OFDMA")
book.data(noma, "_noma")
say(
    f"NOMA against OFDMA, beside a radio of {usual_capacity_mbps} Mbit/s. Of these "
    f"{len(accessed)} results, {accessed['outage'].sum()} leave some user with nothing."
)
say_by_room(noma, "Method", ["method"])

# %% [markdown]
# The paper's method pairs users whether that helps or not, and in the paper's room it loses to
# OFDMA. Both rooms with desks gain, and the brighter one gains far more. The ceiling finds little
# use for pairs.
#
# <a id="section-4"></a>
#
# ## 4. Does the radio end the outages?
#
# Now each user stands beside their device, and some bystanders stand about the room. They are
# [opaque cylinders](../../docs/realism.md#blockage), and a device that sees no LED gets no light at
# all. We assume that the radio gets round a body, since section 1 left it so much SNR to spare.
# There is a cheaper remedy to compare with, which is to paint the walls white.


# %%
def with_light_alone(network, seed):
    rows = [result(light_rate_bps(network, [], seed, method), method=method) for method in METHODS]
    return pd.DataFrame(rows)


people = {"own_bodies": True, "blockers": n_bystanders}
shaded = in_each_room(with_radio, by_method, capacities=[usual_capacity_mbps], **people)
white = in_each_room(with_light_alone, wall_reflectivity=white_reflectivity, **people)
white = white.assign(system="light alone, white walls", capacity_mbps=usual_capacity_mbps)
remedies = pd.concat([shaded.drop(columns="on_radio"), white])
remedy_means = nv.summarize(remedies, by=SYSTEM).drop(columns="measure")
book.data(remedy_means.set_index(["room", "method", *SYSTEM]).reset_index(), "_shadows")


def rate_and_outages(row):
    return f"{row['mean_bps'] / 1e6:.2f} ({row['outage_share'] * realizations:.0f})"


say(
    f"The lowest rate in Mbit/s among people, with a radio of {usual_capacity_mbps} Mbit/s. In "
    f"brackets is how many of the {realizations} drops leave somebody with nothing."
)
say_by_room(remedy_means, "Method, system", ["method", "system"], rate_and_outages)

over_white = gain_of_both(remedies, "light alone, white walls")
book.data(over_white, "_white_walls")
say("Both networks between black walls, against the light alone between white ones:")
say_by_room(over_white, "Method", ["method"])

# %% [markdown]
# The radio ends the outages, as it must if no body can block it. But white walls end them too in
# these drops, so outages alone are no reason for a radio. The reason is the rate, which stays well
# above what reflected light gives. It is even higher than in the empty room of section 3, because a
# body also blocks the LEDs that interfere.
#
# <a id="section-5"></a>
#
# ## 5. Should a walker follow every shadow?
#
# So far a handover was free. Now everybody walks between random waypoints, and each user's device
# faces up and moves in front of them, at the room's usual height. In the paper's room that is on
# the floor. The walkers [step around one another](../../docs/realism.md#movement), and shadows come
# and go. A user gets nothing during a handover, and cannot begin another until it is over.


# %%
def in_steps(time_s, step_s=step_s):
    return round(time_s / step_s)


def walkers(room, n_users, seed, step_s=step_s, speed_m_per_s=speed_m_per_s):
    """The (T, N, 3) places of the users' devices, and (T, B, 4) bodies, the bystanders' too."""
    tracks_m, bodies = nv.random_waypoint(
        room,
        n_users + n_bystanders,
        duration_s=warm_up_s + duration_s,
        step_s=step_s,
        speed_m_per_s=speed_m_per_s,
        with_bodies=True,
        seed=seed,
    )
    return tracks_m[:, :n_users], bodies


def walk(room, n_users, seed, step_s=step_s, speed_m_per_s=speed_m_per_s):
    """Each step's (L, N) gains and SNRs without shadows, and which paths the shadows leave."""
    devices_m, bodies = walkers(room, n_users, seed, step_s, speed_m_per_s)
    everywhere = nv.Network.from_positions(room, devices_m.reshape(-1, 3))
    gains = np.array(np.hsplit(everywhere.gains, len(devices_m)))
    snr = np.array(np.hsplit(everywhere.snr, len(devices_m)))
    is_cut = [
        nv.is_blocked(room.leds_m[:, None], places_m, people)
        for places_m, people in zip(devices_m, bodies, strict=True)
    ]
    return gains, snr, ~np.array(is_cut)


# %%
one_second = in_steps(1.0)
progress_m = []
for realization in range(realizations):
    devices_m, _ = walkers(room, n_users, (seed, realization))
    moves_m = devices_m[one_second:] - devices_m[:-one_second]
    progress_m.append(np.linalg.norm(moves_m, axis=2).mean())
say(
    f"The {n_users + n_bystanders} people walk at {speed_m_per_s:g} m/s, but they turn, give way "
    f"and wait. So a second takes a device only {np.mean(progress_m):.2f} m from where it was, on "
    "average."
)

# %% [markdown]
# A device may *wait* before it moves, by two guards from cellular networks. Another LED must be
# stronger by a *margin*, and the wish to move must last for a *time to trigger*. Those two values
# are the published ones of Wu et al. (2020), and so are the *usual delays*: 0.2 s between LEDs, and
# 0.5 s to or from the radio.
#
# We compare five policies. In the first four, $m$ users live on the radio for the whole walk, and
# the rest want their strongest LED.
#
# | Policy | What a user on the light does |
# |:--|:--|
# | ignore shadows | It waits, then takes the LED that would be strongest in an empty room |
# | follow every shadow | At once it takes the strongest LED in sight, or else the radio |
# | wait, then follow | The same, but it waits |
# | wait, LEDs only | It waits, then takes the strongest LED in sight, but never the radio |
# | wait, rebalance | As *wait, then follow*, but section 2 picks the $m$ users anew at each step |

# %%
RADIO = -1  # a place of 0 or more is an LED
NOWHERE = -2  # during a handover
POLICIES = [
    "ignore shadows",
    "follow every shadow",
    "wait, then follow",
    "wait, LEDs only",
    "wait, rebalance",
]


def hand_over(snr, wants_radio, delays_s, margin_db=0.0, trigger_s=0.0, step_s=step_s):
    """(T, M, N): each user's place, given SNRs of (T, L, N) and wishes of (T, M, N).

    The middle axis holds separate trials, so that we can try every m at once.
    """
    led_delay, radio_delay = (in_steps(delay_s, step_s) for delay_s in delays_s)
    users = np.arange(snr.shape[2])
    place = np.where(wants_radio[0], RADIO, snr[0].argmax(axis=0))
    steps_waited = np.zeros_like(place)
    steps_left = np.zeros_like(place)  # of a handover that is under way
    places = []
    for snr_now, wants_radio_now in zip(snr, wants_radio, strict=True):
        is_good_enough = snr_now[place, users] * 10 ** (margin_db / 10) >= snr_now.max(axis=0)
        led = np.where((place != RADIO) & is_good_enough, place, snr_now.argmax(axis=0))
        wanted = np.where(wants_radio_now, RADIO, led)
        steps_waited = np.where(wanted == place, 0, steps_waited + 1)

        moves = (steps_waited > in_steps(trigger_s, step_s)) & (steps_left == 0)
        delay = np.where((place == RADIO) | (wanted == RADIO), radio_delay, led_delay)
        place = np.where(moves, wanted, place)
        steps_left = np.where(moves, delay, steps_left)
        steps_waited[moves] = 0

        places.append(np.where(steps_left > 0, NOWHERE, place))
        steps_left = np.maximum(steps_left - 1, 0)
    return np.array(places)


def places_under(policy, room, clear_snr, is_clear, counts, delays_s, step_s=step_s):
    """(T, M, N): each user's place under a policy, for each of these counts m."""
    snr = clear_snr * is_clear
    n_steps, _, n_users = snr.shape
    if policy == "wait, rebalance":
        queues = [busiest_led_first(room, snr_now) for snr_now in snr]
    else:
        queues = [np.arange(n_users)] * n_steps
    place_in_queue = np.argsort(queues, axis=1)
    wants_radio = place_in_queue[:, None] < np.array(counts)[:, None]

    if policy == "ignore shadows":
        snr = clear_snr
    if policy != "wait, LEDs only":
        is_dark = ~snr.any(axis=1, keepdims=True)
        wants_radio = wants_radio | is_dark
    if policy == "follow every shadow":
        return hand_over(snr, wants_radio, delays_s, step_s=step_s)
    return hand_over(snr, wants_radio, delays_s, margin_db, trigger_s, step_s)


# %% [markdown]
# At each step, the light is shared among the users who can receive it. So the time of a user who is
# shaded or being handed over goes to the others, and is not wasted.
#
# There are too many steps to run a solver for every policy, delay and $m$. We use a schedule that
# has a closed form, and afterwards check the main comparison with the paper's method. The LEDs
# shine all together, or the two diagonals take turns, or each LED has a turn of its own, whichever
# is best at that step. A turn lasts as long as its busiest LED needs to send each user one bit.
#
# Much of the time somebody is shaded or being handed over, so the lowest rate of one step says
# little. We take each user's mean over the walk, and report the lowest of those. We also count the
# *gaps*: the share of the time in which a user gets nothing, as a mean over all the users, those on
# the radio included.

# %%
TURNS_OF_THE_LEDS = np.array([[0, 0, 0, 0], [0, 1, 1, 0], [0, 1, 2, 3]])


def rates_in_turns_bps(room, snr, places):
    """(T, M, N): what the light gives each user."""
    leds = np.arange(room.n_leds)
    is_served = (places[:, None] == leds[:, None, None]) & (snr[:, :, None] > 0)  # (T, L, M, N)
    served = is_served.astype(float)
    shortest_s_per_bit = np.inf
    for turns in TURNS_OF_THE_LEDS:
        shine_together = turns == turns[:, None]
        interference = shine_together @ snr - snr
        alone_bps = rate_bps(room, snr / (1 + interference))
        airtime_s_per_bit = np.divide(1, alone_bps, out=np.zeros_like(snr), where=snr > 0)
        load_s_per_bit = served @ airtime_s_per_bit[..., None]  # (T, L, M, 1)
        turns_s_per_bit = [load_s_per_bit[:, turns == turn].max(axis=1) for turn in set(turns)]
        shortest_s_per_bit = np.minimum(shortest_s_per_bit, sum(turns_s_per_bit))
    is_on_light = is_served.any(axis=1)
    return np.divide(1, shortest_s_per_bit, out=np.zeros(places.shape), where=is_on_light)


def rates_on_radio_bps(places, capacity_bps):
    """(T, M, N): what the radio gives each user."""
    is_on_radio = places == RADIO
    n_on_radio = is_on_radio.sum(axis=2, keepdims=True)
    return is_on_radio * capacity_bps / np.maximum(n_on_radio, 1)


def score(rates_bps):
    """A row for each of the M trials."""
    lowest_bps = rates_bps.mean(axis=0).min(axis=1)
    gaps_percent = 100 * (rates_bps == 0).mean(axis=(0, 2))
    return pd.DataFrame({"min_rate_bps": lowest_bps, "gaps_percent": gaps_percent})


def on_foot(network, seed):
    """A row for each policy, delay and m. Only the network's room and size matter."""
    room = network.scenario
    _, clear_snr, is_clear = walk(room, network.n_users, seed)
    counts = np.arange(network.n_users + 1)
    scored = slice(in_steps(warm_up_s), None)
    snr = (clear_snr * is_clear)[scored]
    tables = []
    for policy, delays_s in itertools.product(POLICIES, sorted([usual_delays_s, *other_delays_s])):
        places = places_under(policy, room, clear_snr, is_clear, counts, delays_s)[scored]
        light_bps = rates_in_turns_bps(room, snr, places)
        table = score(light_bps + rates_on_radio_bps(places, usual_capacity_bps))
        tables.append(table.assign(policy=policy, radio_delay_s=delays_s[1], m=counts))
    return pd.concat(tables)


walked = in_each_room(on_foot, n_jobs=1)  # threads would slow these short steps down

# %% [markdown]
# The choice of $m$ is ours, and must not decide the result. For the rate, each policy gets the $m$
# that is best for it on average, at each delay. The gaps need a common $m$, since those who live on
# the radio have none. We take the one that suits *follow every shadow* at the usual delays.

# %%
POINT = ["room", "policy", "radio_delay_s"]
usual_delay_s = usual_delays_s[1]
mean_bps = walked.groupby([*POINT, "m"], sort=False)["min_rate_bps"].mean()
best_m = mean_bps.unstack("m").idxmax(axis=1).rename("m")
common_m = best_m.xs(("follow every shadow", usual_delay_s), level=POINT[1:])
rated = walked.merge(best_m.reset_index())[[*POINT, "realization", "min_rate_bps"]]
gapped = walked.merge(common_m.reset_index())[[*POINT, "realization", "gaps_percent"]]

walk_rates = nv.summarize(rated, by=POINT).drop(columns="measure").merge(best_m.reset_index())
walk_gaps = (
    nv.summarize(gapped, of="gaps_percent", by=POINT)
    .drop(columns="measure")
    .merge(common_m.reset_index())
)
book.data(walk_rates, "_walk_rates")
book.data(walk_gaps, "_walk_gaps")
without_radio = mean_bps.xs(0, level="m").unstack("policy")[["ignore shadows", "wait, LEDs only"]]
light_alone_mbps = without_radio.max(axis=1) / 1e6


def draw_policies(axes, table, columns, unit=1):
    """A curve and a band for each policy, from the columns of the mean and its interval."""
    for number, policy in enumerate(POLICIES):
        part = table[table["policy"] == policy]
        mean, low, high = part[columns].to_numpy().T / unit
        look = {"color": style.colour(number), "marker": style.MARKERS[number]}
        axes.plot(part["radio_delay_s"], mean, label=policy, **look)
        axes.fill_between(part["radio_delay_s"], low, high, color=look["color"], alpha=0.15, lw=0)
    axes.grid(True)


figure = style.new_figure(style.PAGE_IN, 4.6)
panels = figure.subplots(2, len(rooms), sharex=True)
for (rates, gaps), name in zip(panels.T, rooms, strict=True):
    in_bps = ["mean_bps", "ci_low_bps", "ci_high_bps"]
    draw_policies(rates, walk_rates.query("room == @name"), in_bps, unit=1e6)
    draw_policies(gaps, walk_gaps.query("room == @name"), ["mean", "ci_low", "ci_high"])
    rates.plot(light_alone_mbps[name].sort_index(), "k:", linewidth=0.9, label="light alone")
    radio_alone_mbps = usual_capacity_mbps / n_users
    rates.axhline(radio_alone_mbps, color="black", ls="--", linewidth=0.9, label="radio alone")
    rates.set(title=name, ylim=(0, None))
    gaps.set(title=f"Gaps with $m$ = {common_m[name]}", ylim=(0, None))
    gaps.set_xticks(walked["radio_delay_s"].unique())
panels[0, 0].set_ylabel("Lowest mean rate (Mbit/s)")
panels[1, 0].set_ylabel("Gaps (% of a user's time)")
figure.supxlabel("Delay of a handover to or from the radio (s)", size=8)
figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
book.figure(
    figure,
    "_walk",
    alt="Each policy's lowest mean rate and its time without data, against the delay of a "
    "handover.",
)
led_delays = ", ".join(f"{led_s:g}" for led_s, _ in sorted([usual_delays_s, *other_delays_s]))
say(
    f"**{realizations} walks of {duration_s:g} s at {speed_m_per_s:g} m/s,** after a warm-up of "
    f"{warm_up_s:g} s, with a radio of {usual_capacity_mbps} Mbit/s. The bands are 95% intervals. "
    f"From left to right in a panel, a handover between LEDs takes {led_delays} s. The light "
    "alone uses the better of the two policies that need no radio."
)


# %%
def rate_and_gaps(change):
    gaps = f"{change['gaps_points']:+z.1f} ± {change['gaps_margin']:.1f}"
    return f"{in_percent(change)}; {gaps}"


def against_ignoring(rated, gapped, point):
    """The change in the rate and that in the gaps, against the policy that ignores shadows."""
    ignoring = {"column": "policy", "against": "ignore shadows", "by": point}
    gap_changes = nv.compare(gapped, of="gaps_percent", **ignoring)
    gap_changes = gap_changes[[*point, "policy"]].assign(
        gaps_points=gap_changes["difference"], gaps_margin=gap_changes["difference_margin"]
    )
    return nv.compare(rated, **ignoring).merge(gap_changes)


changes = against_ignoring(rated, gapped, ["room", "radio_delay_s"])
book.data(changes, "_walk_changes")
following = changes.query("policy == 'follow every shadow'")
say(
    "Following every shadow against ignoring them. Each cell has the change in the rate, and then "
    "that in the gaps, in percentage points."
)
say_by_room(following, "Delay (s)", ["radio_delay_s"], rate_and_gaps)
say(f"Each policy against ignoring the shadows, at a delay of {usual_delay_s:g} s:")
say_by_room(changes.query("radio_delay_s == @usual_delay_s"), "Policy", ["policy"], rate_and_gaps)

# %% [markdown]
# With free handovers, following closes all the gaps and raises the rate. As the delay grows, the
# handovers open gaps of their own. **At the published delays, following every shadow still leaves
# fewer gaps than ignoring them does,** in each room. At twice those delays it leaves more, and
# shows no clear gain in the rate.
#
# The guards help. At the published delays, following with them leaves fewer gaps than following at
# once, and fewest if it never turns to the radio. Choosing the radio's users anew gives the highest
# rate while handovers are quick, but at the published delays it leaves by far the most gaps. So the
# radio does help walkers, but as a home for some of them, and not as a refuge from each shadow.
#
# ### Is it our schedule, or our step?
#
# Two choices of ours could be behind this. Our schedule gives everybody the same rate at each step,
# so a user who has fled to a distant LED slows all the others down. We therefore also try *equal
# airtime* for the users of each LED. And our step may be too long to see the briefest shadows, so
# we also try a much shorter one. Here $m$ is the common one throughout.


# %%
def rates_on_equal_airtime_bps(room, snr, places):
    """(T, M, N), under that way of taking turns which has the highest product of the rates."""
    leds = np.arange(room.n_leds)
    is_served = (places[:, None] == leds[:, None, None]) & (snr[:, :, None] > 0)  # (T, L, M, N)
    airtime = is_served / np.maximum(is_served.sum(axis=3, keepdims=True), 1)
    choices_bps = []
    for turns in TURNS_OF_THE_LEDS:
        interference = (turns == turns[:, None]) @ snr - snr
        in_its_turn_bps = rate_bps(room, snr / (1 + interference)) / len(set(turns))
        choices_bps.append((airtime * in_its_turn_bps[:, :, None]).sum(axis=1))
    best = np.log1p(choices_bps).sum(axis=3, keepdims=True).argmax(axis=0, keepdims=True)
    return np.take_along_axis(np.array(choices_bps), best, axis=0)[0]


def on_foot_otherwise(network, seed, step_s, m, speed_m_per_s=speed_m_per_s):
    """A row for each of three policies and two schedules, at the usual delays."""
    room = network.scenario
    _, clear_snr, is_clear = walk(room, network.n_users, seed, step_s, speed_m_per_s)
    scored = slice(in_steps(warm_up_s, step_s), None)
    snr = (clear_snr * is_clear)[scored]
    schedules = {"equal rates": rates_in_turns_bps, "equal airtime": rates_on_equal_airtime_bps}
    tables = []
    for policy in "ignore shadows", "follow every shadow", "wait, then follow":
        places = places_under(policy, room, clear_snr, is_clear, [m], usual_delays_s, step_s)[
            scored
        ]
        radio_bps = rates_on_radio_bps(places, usual_capacity_bps)
        for schedule, light_bps in schedules.items():
            table = score(light_bps(room, snr, places) + radio_bps)
            tables.append(table.assign(policy=policy, schedule=schedule))
    return pd.concat(tables)


over = {"step_s": [step_s, fine_step_s]}
varied = in_each_room(on_foot_otherwise, over, m_of_room=common_m, n_jobs=1)
otherwise = against_ignoring(varied, varied, ["room", "step_s", "schedule"])
book.data(otherwise, "_walk_otherwise")
say(f"Following the shadows against ignoring them, at a delay of {usual_delay_s:g} s:")
rows = ["policy", "step_s", "schedule"]
say_by_room(otherwise.sort_values(rows), "Policy, step (s), schedule", rows, rate_and_gaps)

# %% [markdown]
# On the desks, following gains *rate* under both schedules and at both steps, though the intervals
# are wide. In the paper's room, the shorter step shows no clear gain from following at once. The
# *gaps* do not depend on the schedule, so we rest our answer on them, at the shorter step. There
# following at once saves less than the figure has it, but it still beats ignoring the shadows. With
# the guards it saves about twice as much, or more.
#
# ### Is it the speed?
#
# A crowd gets about slowly, so its shadows last long. We let the same people walk faster, and look
# at the shorter step.

# %%
hurry = {"step_s": fine_step_s, "speed_m_per_s": fast_speed_m_per_s}
hurried = in_each_room(on_foot_otherwise, m_of_room=common_m, n_jobs=1, **hurry)
faster = against_ignoring(hurried, hurried, ["room", "schedule"])
book.data(faster, "_walk_faster")
say(
    f"Following the shadows against ignoring them, at {fast_speed_m_per_s:g} m/s and a delay of "
    f"{usual_delay_s:g} s:"
)
rows = ["policy", "schedule"]
say_by_room(faster.sort_values(rows), "Policy, schedule", rows, rate_and_gaps)

# %% [markdown]
# The speed does decide. At twice the speed, following every shadow at once leaves more gaps than
# ignoring them does, in each room. With the guards, following still leaves fewer on the desks, and
# makes no clear difference in the paper's room.
#
# ### Does it hold with the paper's method?
#
# We repeat the main comparison on the walks at the usual speed, with NOMA's pairs and annealing in
# place of the closed form. The policy sets the binding. Those who live on the radio would often be
# the weakest under either policy, and hide the difference, so here we leave them out of the
# minimum. To save time we solve at every third step, on a twentieth of the usual evaluations.


# %%
def annealed_rates_bps(room, gains, place, seed):
    """(N,): what the paper's method gives each user on the light, at one step."""
    users = np.flatnonzero(place >= 0)
    users = users[gains[place[users], users] > 0]
    rates_bps = np.zeros(len(place))
    if len(users):
        light = nv.Network.from_gains(room, gains[:, users])
        solver = nv.Annealing.within(5_000)
        solution = nv.solve(light, solver=solver, binding=lambda *_: place[users], seed=seed)
        rates_bps[users] = solution.rates_bps
    return rates_bps


def on_foot_annealed(network, seed, policy, m):
    """A row for each schedule, with the lowest mean rate of those who do not live on the radio."""
    room = network.scenario
    clear_gains, clear_snr, is_clear = walk(room, network.n_users, seed)
    scored = slice(in_steps(warm_up_s), None, 3)
    places = places_under(policy, room, clear_snr, is_clear, [m], usual_delays_s)[scored]
    gains = (clear_gains * is_clear)[scored]
    annealed_bps = np.zeros(places.shape)
    for step, (place,) in enumerate(places):
        annealed_bps[step] = annealed_rates_bps(room, gains[step], place, (*seed, step))
    in_turns_bps = rates_in_turns_bps(room, (clear_snr * is_clear)[scored], places)

    rows = []
    for schedule, light_bps in ("closed form", in_turns_bps), ("paper's method", annealed_bps):
        rates_bps = light_bps + rates_on_radio_bps(places, usual_capacity_bps)
        rows.append(result(rates_bps[:, 0, m:].mean(axis=0).min(), schedule=schedule))
    return pd.DataFrame(rows)


over = {"policy": ["ignore shadows", "follow every shadow"]}
checked = in_each_room(on_foot_annealed, over, m_of_room=common_m, n_jobs=1)
annealed = nv.compare(checked, "policy", against="ignore shadows", by=["room", "schedule"])
book.data(annealed, "_walk_annealed")
say(f"Following every shadow against ignoring them, at a delay of {usual_delay_s:g} s:")
say_by_room(annealed, "Schedule", ["schedule"])

# %% [markdown]
# The paper's method agrees with the closed form. Following clearly gains on the desks, and in the
# paper's room the change cannot be told from zero.
#
# ## Sources
#
# We have read none of the original standards, and of Wu et al. only the abstract.
#
# | Value | Source | How we checked it |
# |:--|:--|:--|
# | Path loss | IEEE 802.11 TGn channel models, Erceg et al. 2004 | Second-hand |
# | 65 to 72 Mbit/s | 802.11n, scheme MCS 7 on 20 MHz | Second-hand, in H3C's WX6000 manual |
# | Delays, margin, trigger | Wu et al. 2020, doi 10.1109/TWC.2020.3020160 | Second-hand |
# | Radio's power and band | Usual values | Not checked at a source |
# | Bodies | Saghir and Aboagye, doi 10.1109/LWC.2024.3521192 | Second-hand, not checked again |
# | The usual capacity, noise figure, speed, bystanders, walls | Our choice | Unchecked |
#
# We checked the path loss against the same formula in the residential scenario of 802.11ax, as the
# notes on ns-3's 802.11ax model quote it. The four values of Wu et al. are those in a public
# reimplementation of their study, GitHub `uzairname/LiFi-WiFi`.
#
# ## Limits
#
# - The radio has one rate for everybody, no fading and no shadows, and loses nothing as more users
#   share it. Only the downlink counts.
# - There are four LEDs, and each device has one upright photodiode. Except for one comparison in
#   section 4 the walls are black, which makes a shadow as deep as it can be.
# - Everybody tries to walk all the time, in a room so crowded that people often block one another's
#   way. Shadows last longer on seated users, and may then be more worth following.
# - A mean over a walk forgives short gaps, as a download does. A call would not, so read the gaps
#   for that. We did not vary the length of the walk. A longer one would spread the shadows more
#   evenly over the users, and might shrink the gains in the lowest mean rate.
# - The controller knows every gain at once, and shares out the light afresh at each step. Times are
#   rounded to whole steps, and that includes the time to trigger.
# - Ignoring shadows needs each user's gains without them, which a device cannot measure.
# - A handover breaks the old link before it makes the new one. A device that kept both alive would
#   pay no delay. None of our policies predicts a shadow, and one that did could do better.
# - We have no ceiling for the walks, since it would take too long to compute.
#
# ## The answer


# %%
def answer_for(table):
    """A row for each room and method, at the usual capacity."""
    table = table.query("capacity_mbps == @usual_capacity_mbps").drop(columns="on_radio")
    case = ["room", "method", "capacity_mbps"]
    summary = nv.summarize(table, by=SYSTEM).set_index(case)
    columns = {}
    for system, part in summary.groupby("system", sort=False):
        name = system.replace(" ", "_")
        columns[f"{name}_bps"] = part["mean_bps"]
        columns[f"{name}_outage_share"] = part["outage_share"]
    for network in "light", "radio":
        gain = gain_of_both(table, f"{network} alone").set_index(case)
        columns[f"over_{network}_percent"] = gain["change_percent"]
        columns[f"over_{network}_margin_percent"] = gain["margin_percent"]
    return pd.DataFrame(columns).reset_index()


answers = {"none": answer_for(empty), "people": answer_for(shaded)}
answer = pd.concat(answers, names=["shadows"]).reset_index("shadows")
book.data(answer, "_answer")

still = answers["none"].query("method == 'annealing'")
among_people = answers["people"].query("method == 'annealing'")
outages_before = span(among_people["light_alone_outage_share"] * realizations)
outages_after = span(among_people["both_outage_share"] * realizations)
at_the_ceiling = answers["none"].query("method == 'ceiling'")
finely = otherwise.query("step_s == @fine_step_s")


def effect_on_gaps(changes, policy):
    """What a policy does to the time without data, in words that hold for all the rooms."""
    part = changes[changes["policy"] == policy]
    points, margin = part["gaps_points"], part["gaps_margin"]
    if (points < -margin).all():
        return f"shortens it by {span(-points, 1)}"
    if (points > margin).all():
        return f"lengthens it by {span(points, 1)}"
    return f"changes it by {span(points, 1)}"


say(
    f"**A radio of {usual_capacity_mbps} Mbit/s pays, mostly by adding its capacity:** the weakest "
    f"of {n_users} unshaded users gets {span(still['over_light_percent'])}% more than from the "
    f"light alone under the paper's method and {span(at_the_ceiling['over_light_percent'])}% more "
    f"at the ceiling, and among people {outages_after} of {realizations} drops are outages, "
    f"against {outages_before} without it. **Whether to follow every shadow depends on the speed "
    f"and the delay.** Let a handover take {usual_delays_s[0]:g} s between LEDs and "
    f"{usual_delay_s:g} s to or from the radio, and take a user's time without data, in percentage "
    f"points. In a crowd that walks at {speed_m_per_s:g} m/s, following at once "
    f"{effect_on_gaps(finely, 'follow every shadow')}, and waiting before following "
    f"{effect_on_gaps(finely, 'wait, then follow')}. At {fast_speed_m_per_s:g} m/s, following at "
    f"once {effect_on_gaps(faster, 'follow every shadow')}, and waiting "
    f"{effect_on_gaps(faster, 'wait, then follow')}."
)
