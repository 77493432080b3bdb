# %% [markdown]
# # The method, step by step
#
# ## Why
#
# In visible light communication (VLC), a room's LED lamps also carry data, by flickering faster
# than the eye can see. Every lamp lights most of the room, so one user's signal is another's
# interference. A central controller has to decide who is served by which LED, on which frequencies,
# and with how much power.
#
# The paper wants that decision to be fair. With $R_j$ for the rate of user $j$, it seeks
#
# $$\max \; \min_j R_j, \tag{5}$$
#
# the *max-min rate*: the highest rate that every user can have. Its main tool is non-orthogonal
# multiple access (NOMA), in which two users receive on the same frequency at the same time.
#
# In this lecture we build the paper's method from nothing, for six users under four LEDs. You need
# only NumPy and the idea of a signal-to-noise ratio. The library gives us the room's constants,
# draws the pictures and serves for two comparisons. The last section checks our code against it.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, lesson, say
from nomavlc_core import binding, pairing

book = Notebook("method")  # it shows each figure, and saves a copy

# %% [markdown]
# You can put any number of users anywhere on the floor, which is 5 m × 5 m. Of 100 random placings
# of six users, this one has the rates nearest to the median.

# %% tags=["parameters"]
users_x_m = [1.8, 1.5, 1.4, 1.2, 4.6, 2.2]
users_y_m = [1.5, 3.2, 1.3, 4.5, 2.4, 3.5]
power_dbm = 35.0
n_steps = 2_000  # of each search
seed = 0

# %%
if len(users_x_m) != len(users_y_m):
    raise ValueError(f"users_x_m has {len(users_x_m)} values, but users_y_m has {len(users_y_m)}")

room = nv.Scenario(power_dbm=power_dbm)  # the constants of the paper's Table II
network = nv.Network.from_positions(room, np.column_stack([users_x_m, users_y_m]))

# %% [markdown]
# ## 1. How much light arrives?
#
# Everything else follows from the *gain* $h_{l,u}$, the share of LED $l$'s light that reaches user
# $u$'s detector. It falls with the distance $d$, and with the angles at which the light leaves the
# LED ($\varphi$) and meets the detector ($\psi$):
#
# $$h_{l,u} = \frac{(m+1) A_p}{2\pi d^2} \cdot \frac{\chi^2 T_s}{\sin^2\Psi_{1/2}} \cdot
# \cos^m\varphi \, \cos\psi. \tag{1}$$
#
# The order $m = -1/\log_2\cos\phi_{1/2}$ says how narrow the beam is, where $\phi_{1/2}$ is the
# angle at which the intensity halves. $A_p$ is the detector's area. The middle factor is the gain
# of its lens and filter, and light from outside its field of view $\Psi_{1/2}$ is lost. LEDs face
# down and detectors face up, so the two angles are equal.


# %%
def gain(distance_m):
    cosine = room.room_height_m / distance_m
    view = np.radians(room.fov_deg)
    if cosine < np.cos(view):
        return 0.0
    order = -1 / np.log2(np.cos(np.radians(room.semi_angle_deg)))
    spreading = (order + 1) * room.detector_area_m2 / (2 * np.pi * distance_m**2)
    lens = room.refractive_index**2 * room.filter_gain / np.sin(view) ** 2
    return spreading * lens * cosine**order * cosine


distances_m = np.zeros((room.n_leds, network.n_users))
gains = np.zeros((room.n_leds, network.n_users))
for led, led_m in enumerate(room.leds_m):
    for user, user_m in enumerate(network.users_m):
        distances_m[led, user] = np.linalg.norm(led_m - user_m)
        gains[led, user] = gain(distances_m[led, user])

book.figure(
    lesson.gains(network),
    "_gains",
    alt="A plan of the room with its LEDs and users, and a table of the gain from each LED to "
    "each user.",
)

# %% [markdown]
# Only a few millionths of the light arrive. Read (b) by columns: a user's second-best LED is often
# not much weaker than its best one. That is why interference matters so much here.
#
# ## 2. From light to subcarriers
#
# Each LED divides its band $B_L$ into $K = 16$ *subcarriers*, by DC-biased optical orthogonal
# frequency-division multiplexing (DCO-OFDM). Light sets two conditions that radio does not.
#
# - An intensity is a **real** number. A real signal has a mirrored spectrum (Hermitian symmetry),
#   so two subcarriers stay empty, and half of the rest only repeat the other half. That leaves
#   $K/2 - 1 = 7$ for data.
# - An intensity is **positive**. So a constant *bias* is added, which is the light that we see by.
#   It is $P_o = \iota\sqrt{P_e}$, where $P_e$ is the signal's electrical power and $\iota = 3.2$
#   keeps the bias far enough above the signal's swings.
#
# The paper divides $P_o$ over the seven subcarriers and their mirror images, so each has
# $P_{o,k} = P_o/(K-2)$. The detector turns light into $\kappa$ amperes per watt, and adds noise of
# density $Z_o$. So a subcarrier's signal-to-noise ratio (SNR) is
#
# $$g_{l,u} = \frac{(h_{l,u} \, \kappa \, P_{o,k})^2}{\iota^2 \, Z_o B_L / K}.$$

# %%
iota = room.electrical_to_optical_ratio
electrical_w = 10 ** (power_dbm / 10) / 1e3
subcarrier_w = iota * np.sqrt(electrical_w) / (room.n_subcarriers - 2)
width_hz = room.bandwidth_hz / room.n_subcarriers

signal = (gains * room.responsivity_a_per_w * subcarrier_w) ** 2
noise = iota**2 * room.noise_psd_a2_per_hz * width_hz
snr = signal / noise

best_snr = snr.max(axis=0)
say(f"From their best LEDs, the users have SNRs of {best_snr.min():.1f} to {best_snr.max():.1f}.")

# %% [markdown]
# ## 3. Why put two users on one subcarrier?
#
# Take a *strong* user near the LED and a *weak* one far from it. The usual way to serve both is to
# give each a part of the band, which is orthogonal frequency-division multiple access (OFDMA). Each
# then gets that part of the rate that it would have alone.
#
# NOMA instead *superposes* the two signals, or adds them together, with the share $a_s$ of the
# power for the strong user and $1 - a_s$ for the weak one. The weak user treats the other signal as
# noise. The strong user hears better, so it can decode the weak user's message first, subtract it,
# and then read its own without interference. This is *successive interference cancellation* (SIC).
# The paper's rates are
#
# $$R_s = \frac{B_L}{K} \sum_k \log_2\Big(1 + \frac{e}{2\pi} \cdot \frac{a_s \, g_s}{I_{s,k} +
# 1}\Big), \tag{3}$$
#
# $$R_w = \frac{B_L}{K} \sum_k \log_2\Big(1 + \frac{e}{2\pi} \cdot
# \frac{(1 - a_s) \, g_w}{I_{w,k} + a_s \, g_s + 1}\Big). \tag{4}$$
#
# The sums run over the pair's subcarriers, and $I$ is the interference from other LEDs, which is
# zero for now. The fraction is the signal-to-interference-and-noise ratio (SINR). Shannon's formula
# does not hold for intensities, so the paper uses a lower bound, which multiplies the SINR by
# $e/2\pi \approx 0.43$.


# %%
def rate_mbps(sinr):
    """What some subcarriers carry, given each one's ratio of signal to interference and noise."""
    return width_hz * np.sum(np.log2(1 + np.e / (2 * np.pi) * sinr)) / 1e6


def pair_rates_mbps(share, strong_snr, weak_snr, strong_interference=0, weak_interference=0):
    strong_sinr = share * strong_snr / (strong_interference + 1)  # Eq. (3)
    weak_sinr = (1 - share) * weak_snr / (weak_interference + share * strong_snr + 1)  # Eq. (4)
    return rate_mbps(strong_sinr), rate_mbps(weak_sinr)


# %% [markdown]
# To see the idea clearly, we take two very unequal users, with SNRs of 100 and 5. We also compute
# the textbook's version, in which the weak user hears the strong user's signal through its own weak
# channel. That puts $a_s g_w$ in place of $a_s g_s$ in Eq. (4).

# %%
NEAR_SNR, FAR_SNR = 100, 5


def textbook_rates_mbps(share, factor=1.0):
    strong_sinr = share * NEAR_SNR
    weak_sinr = (1 - share) * FAR_SNR / (share * FAR_SNR + 1)
    return width_hz * np.log2(1 + factor * np.array([strong_sinr, weak_sinr])) / 1e6


def example_rates_mbps(share):
    return pair_rates_mbps(share, NEAR_SNR, FAR_SNR)


formulas = {
    "The textbook's": textbook_rates_mbps,
    "The same with $e/2π$": lambda share: textbook_rates_mbps(share, np.e / (2 * np.pi)),
    "The paper's Eqs. (3) and (4)": example_rates_mbps,
}
book.figure(
    lesson.rate_regions(formulas),
    "_regions",
    alt="The pairs of rates that NOMA and OFDMA can reach, under three formulas for the rate.",
)

# %% [markdown]
# Each curve shows the pairs of rates that are possible, and a dot marks where the two are equal.
#
# In (a), superposition bulges beyond the straight line. The strong user needs only a little power,
# because its rate grows with the logarithm. So the weak user keeps most of the power, and both keep
# the whole band. That is the argument for NOMA, and the reason that the weak user gets more power.
#
# In (b) the bulge is smaller, and in (c) NOMA loses. Eq. (4) has the strong user's $g_s$ where the
# physics calls for $g_w$, which overstates the weak user's interference. We keep the paper's form,
# since its figures presumably use it. Even under that form, pairs have a use: they let seven
# subcarriers serve fourteen users. The notebook
# [on NOMA](studies/noma.ipynb) measures where
# superposition itself pays.
#
# ## 4. Splitting the power
#
# As $a_s$ grows, $R_s$ rises and $R_w$ falls. So the lower of the two is highest where they cross.
# *Bisection* finds the crossing: try the middle of an interval, and keep the half that holds it.


# %%
def bisect(rates_at):
    """The intervals that close in on the share at which two rates are equal."""
    low, high = 0.0, 1.0
    intervals = [(low, high)]
    for _ in range(25):
        middle = (low + high) / 2
        strong_mbps, weak_mbps = rates_at(middle)
        if strong_mbps < weak_mbps:
            low = middle
        else:
            high = middle
        intervals.append((low, high))
    return intervals


book.figure(
    lesson.bisection(example_rates_mbps, bisect(example_rates_mbps)),
    "_bisection",
    alt="The strong user's rate rises with its share and the weak user's falls, and bisection "
    "closes in on the crossing.",
)

# %% [markdown]
# These are the same two users, under the paper's equations. Each step halves the interval, so a few
# steps come close. The crossing lies far to the left, where the weak user has nearly all the power.
#
# ## 5. Which LED, and which partner?
#
# Back to our room. Trying every way to assign users to LEDs and to partners would take far too
# long, so the paper settles both by simple rules. Each user is *bound* to its strongest LED:
#
# $$\lambda(u) = \arg\max_l h_{l,u}. \tag{10}$$

# %%
strongest_led = gains.argmax(axis=0)

book.figure(
    lesson.bindings(network, {"Each user's strongest LED": strongest_led}),
    "_binding",
    alt="A plan of the room, in which a line joins each user to its strongest LED.",
)

# %% [markdown]
# A user has the colour of its LED. Nothing balances the load, so one LED may have many users while
# another has none. Constraint (6) needs a subcarrier for every pair, so where an LED would have
# more than seven pairs, the library [hands users to other LEDs](../docs/solvers.md#a-crowded-led),
# while this lecture's code leaves someone with nothing.
#
# In the textbook's model, NOMA gains most between unequal users. So the paper's rule, *divide and
# next largest difference user pairing* (D-NLUPA, Algorithm 3), sorts an LED's users by gain. Of
# four users, it pairs the first with the third and the second with the fourth. If the count is odd,
# the weakest user stays alone.

# %%
NOBODY = -1


def make_pairs(led_of_user):
    """A row for each pair: its LED, its strong user, and its weak user or NOBODY."""
    pairs = []
    for led in np.unique(led_of_user):
        users = np.flatnonzero(led_of_user == led)
        ranked = users[np.argsort(-gains[led, users], kind="stable")]
        half = len(ranked) // 2
        for place in range(half):
            pairs.append((led, ranked[place], ranked[place + half]))
        if len(ranked) % 2 == 1:
            pairs.append((led, ranked[-1], NOBODY))
    return np.array(pairs)


pairs = make_pairs(strongest_led)
book.figure(
    lesson.ranks(network, pairs),
    "_pairs",
    alt="Each LED's users in order of their gain, with an arc joining each pair.",
)

# %% [markdown]
# An arc joins the two users of a pair. Partners in a room are far more alike than the two users of
# Section 3, whose SNRs were 100 and 5. From here on, a user who is alone counts as a pair too.
#
# ## 6. Who gets which subcarrier?
#
# This is the hard part. An *allocation* is a table $X$, Eq. (16), that says which pair each LED
# serves on each of the seven subcarriers. All LEDs have the same seven. Using a subcarrier helps an
# LED's own users and disturbs everyone else's, so it can be best to leave one idle.
#
# First we need the rates that an allocation gives. A user's interference $I$ on a subcarrier is the
# sum of its SNRs from the other LEDs that are active there.

# %%
IDLE = -1


def interference(allocation, led, user, subcarriers):
    total = np.zeros(len(subcarriers))
    for other in range(room.n_leds):
        if other != led:
            is_active = allocation[other, subcarriers] != IDLE
            total += snr[other, user] * is_active
    return total


def rate_of_pair_mbps(pairs, pair, allocation):
    led, strong, weak = pairs[pair]
    subcarriers = np.flatnonzero(allocation[led] == pair)
    if len(subcarriers) == 0:
        return 0.0
    strong_interference = interference(allocation, led, strong, subcarriers)
    if weak == NOBODY:
        return rate_mbps(snr[led, strong] / (strong_interference + 1))
    weak_interference = interference(allocation, led, weak, subcarriers)

    def rates_at(share):
        return pair_rates_mbps(
            share, snr[led, strong], snr[led, weak], strong_interference, weak_interference
        )

    share, _ = bisect(rates_at)[-1]
    return min(rates_at(share))


def user_rates_mbps(pairs, allocation):
    rates = np.zeros(network.n_users)
    for pair, (_, strong, weak) in enumerate(pairs):
        rates[strong] = rate_of_pair_mbps(pairs, pair, allocation)
        if weak != NOBODY:
            rates[weak] = rates[strong]
    return rates


# %% [markdown]
# A search that looked only at the lowest rate would be blind whenever someone has no subcarrier,
# since that rate is then zero whatever else changes. So the paper subtracts two penalties:
#
# $$\mathcal{O}'(X) = \min_j R_j - \mathcal{P}_1 f_\text{cons} - \mathcal{P}_2 \max(f_\text{diff},
# 0). \tag{27, modified}$$
#
# $f_\text{cons}$ is the share of users with no rate, so serving one more user always helps. The
# second penalty keeps the rates together. It applies when their spread,
# $1 - \min_j R_j / \max_j R_j$, exceeds a limit $C$, and $f_\text{diff}$ is the excess. The paper
# has $\mathcal{P}_1 = 10^5$ and $\mathcal{P}_2 = 10$.
#
# Three things here are our reading. We take $C = 0.5$, and we count rates in Mbit/s. We also add
# the "max", so that a spread below $C$ earns no reward.


# %%
def objective(pairs, allocation):
    rates = user_rates_mbps(pairs, allocation)
    share_without_rate = np.mean(rates == 0)
    spread = 1 - rates.min() / rates.max() if rates.max() > 0 else 0.0
    return rates.min() - 1e5 * share_without_rate - 10 * max(spread - 0.5, 0)


# %% [markdown]
# *Simulated annealing* (Algorithms 4 and 5) improves the allocation by small random moves. A move
# gives one subcarrier of one LED to another of its pairs. In our reading it may also leave the
# subcarrier idle. A move that helps is always kept. One that loses $\Delta c$ is kept with the
# probability $e^{-\Delta c/T}$, which lets the search leave a dead end. The *temperature* $T$ falls
# as we go, so that the search settles.
#
# The library starts from a random allocation and takes 100,000 steps. To keep things short, we
# start from an empty one and cool much faster.


# %%
def neighbour(pairs, allocation, rng):
    pair = rng.integers(len(pairs))
    led = pairs[pair, 0]
    k = rng.integers(room.n_data_subcarriers)
    changed = allocation.copy()
    changed[led, k] = IDLE if allocation[led, k] == pair else pair
    return changed


def anneal(pairs, first_temperature=1.0, seed=seed):
    """The best allocation that was met, and the objective after each step."""
    rng = np.random.default_rng(seed)
    current = np.full((room.n_leds, room.n_data_subcarriers), IDLE)
    current_value = objective(pairs, current)
    best, best_value = current, current_value
    history = []
    for temperature in np.geomspace(first_temperature, first_temperature / 300, n_steps):
        new = neighbour(pairs, current, rng)
        new_value = objective(pairs, new)
        loss = current_value - new_value
        if loss <= 0 or rng.random() < np.exp(-loss / temperature):
            current, current_value = new, new_value
        if current_value > best_value:
            best, best_value = current, current_value
        history.append(current_value)
    return best, history


allocation, history = anneal(pairs)
book.figure(
    lesson.annealing_trace(history),
    "_annealing",
    alt="The objective after each step of annealing, and the best objective so far.",
)

# %% [markdown]
# While it is hot, the search gives up good solutions freely. As it cools, the grey line stays ever
# closer to the best so far. Here is the allocation that it found:

# %%
solution = nv.evaluate(network, pairs, allocation)
book.figure(
    nv.plot_solution(solution),
    alt="The solved room from above, who is served on each subcarrier, and each user's rate.",
)
say(f"Every user gets at least **{user_rates_mbps(pairs, allocation).min():.2f} Mbit/s**.")

# %% [markdown]
# Read (b) by columns to see which LEDs share a subcarrier. In (c) the two users of a pair have the
# same rate, as the bisection promised, and the dashed line is the lowest rate.
#
# ## 7. Imposing NOMA
#
# So far a user could stay alone, which is the paper's *not-imposed* scheme. Its *imposed* scheme
# wants everyone in a pair, so every LED needs an even number of users. Some users must then switch
# to another LED, and the paper asks for the binding with the lowest *cost*:
#
# $$\text{minimise } \sum_u \frac{\text{distance from } u \text{ to its LED}}
# {\text{distance from } u \text{ to the farthest LED}}. \tag{14}$$
#
# Algorithm 2 switches a random user to a random LED. We undo the switch if more LEDs now have an
# odd count. If that number is unchanged, we undo it if the cost rises. The paper does not fix when
# to stop, and we stop once every count is even, which fits its Fig. 5. With an odd number of users
# one must stay alone, so we stop at one odd LED.


# %%
def badness(led_of_user):
    """The number of odd LEDs, and then Eq. (14). Python compares such tuples in that order."""
    n_odd_leds = np.sum(np.bincount(led_of_user) % 2)
    cost = 0.0
    for user, led in enumerate(led_of_user):
        cost += distances_m[led, user] / distances_m[:, user].max()
    return n_odd_leds, cost


def make_even(led_of_user):
    rng = np.random.default_rng(seed)
    while badness(led_of_user)[0] > len(led_of_user) % 2:
        source = rng.choice(np.unique(led_of_user))
        user = rng.choice(np.flatnonzero(led_of_user == source))
        moved = led_of_user.copy()
        moved[user] = (source + rng.integers(1, room.n_leds)) % room.n_leds  # any other LED
        if badness(moved) <= badness(led_of_user):
            led_of_user = moved
    return led_of_user


even_led = make_even(strongest_led)
even_pairs = make_pairs(even_led)
even_allocation, _ = anneal(even_pairs)

rate_alone_mbps = user_rates_mbps(pairs, allocation).min()
rate_imposed_mbps = user_rates_mbps(even_pairs, even_allocation).min()
plans = {
    f"Not imposed: {rate_alone_mbps:.2f} Mbit/s": strongest_led,
    f"Imposed: {rate_imposed_mbps:.2f} Mbit/s": even_led,
}
book.figure(
    lesson.bindings(network, plans),
    "_moves",
    alt="Two plans of the room, which show each user's LED under the two schemes.",
)

# %% [markdown]
# Look for a user whose line has grown long; if nobody had to switch, the two panels are the same.
# We stopped at the first even binding, however far it sent someone, and that user can then set the
# rate for all. This is why imposing NOMA can cost so much.
#
# To see how much rooms differ, we let the library solve many random ones. They have as many users
# as ours, or one more if our count is odd.

# %%
n_even = network.n_users + network.n_users % 2  # the library's imposed scheme needs an even count
schemes = {"scheme": ["not-imposed", "imposed"]}
rooms = nv.sweep(room, schemes, n_users=n_even, realizations=100, seed=seed, progress=False)
ours_mbps = {"not-imposed": rate_alone_mbps, "imposed": rate_imposed_mbps}
book.figure(
    lesson.among_other_rooms(rooms, ours_mbps),
    "_typical",
    alt="The max-min rates of many random rooms under each scheme, with our room marked among "
    "them.",
)

# %% [markdown]
# Each grey dot is one of 100 rooms. The imposed scheme is usually well below the other, and it
# varies more, because it depends on the luck of Algorithm 2. [Fig. 6](fig06_users.ipynb) shows the
# means of such rooms.
#
# ## Exercises
#
# 1. **Is it worth leaving subcarriers idle?** Let each LED use all seven subcarriers, dealt
#    out evenly to its pairs. What is the max-min rate?
# 2. **Is the heat needed?** Run the search with a temperature near zero, so that it never accepts a
#    loss. Does it end as high?
# 3. **Is the cost of imposing due to NOMA, or to Algorithm 2?** `binding.optimal_even_binding`
#    gives the true minimum of Eq. (14). Solve the imposed scheme with that binding.
#
# ## Solutions
#
# **Exercise 1.** `np.resize` repeats an LED's pairs until its row is full.

# %%
never_idle = np.full((room.n_leds, room.n_data_subcarriers), IDLE)
for led in np.unique(pairs[:, 0]):
    own_pairs = np.flatnonzero(pairs[:, 0] == led)
    never_idle[led] = np.resize(own_pairs, room.n_data_subcarriers)

rate_no_idle_mbps = user_rates_mbps(pairs, never_idle).min()
say(f"Using them all gives {rate_no_idle_mbps:.2f} Mbit/s, and annealing {rate_alone_mbps:.2f}.")

# %% [markdown]
# An LED with few users does not need all its subcarriers. By leaving some idle, it spares the users
# of the busier LEDs, who set the max-min rate.
#
# **Exercise 2.**

# %%
for name, temperature in ("Without heat", 1e-9), ("With heat", 1.0):
    results = []
    for attempt in range(3):
        found, _ = anneal(pairs, temperature, seed=attempt)
        results.append(f"{user_rates_mbps(pairs, found).min():.2f}")
    say(f"{name}, three runs give {', '.join(results)} Mbit/s.")

# %% [markdown]
# A cold search never accepts a loss, so it can get stuck, and its result is a matter of luck.
# Three runs in one room prove little, though. [Your algorithm](your_algorithm.ipynb) shows how to
# compare two searches fairly.
#
# **Exercise 3.**

# %%
best_even_pairs = make_pairs(binding.optimal_even_binding(network))
best_even_allocation, _ = anneal(best_even_pairs)
rate_best_even_mbps = user_rates_mbps(best_even_pairs, best_even_allocation).min()
say(
    f"The best even binding gives {rate_best_even_mbps:.2f} Mbit/s, against "
    f"{rate_imposed_mbps:.2f} for Algorithm 2 and {rate_alone_mbps:.2f} without imposing."
)

# %% [markdown]
# Whatever the best binding wins back was lost by our Algorithm 2, and not by NOMA. That algorithm
# cannot leave its first even binding, because any one move makes two LEDs odd. The authors' version
# may have escaped that trap.
# [Readings](studies/readings.ipynb) shows what that would do to their claims.
#
# Next, drag some users in the [explorer](explorer.ipynb), or follow the paper from
# [Fig. 1](fig01_architecture.ipynb). [The model](../docs/model.md) leads from each equation to its
# function in the library.
#
# ## Checks against the library
#
# You can skip this. It confirms that the lecture and the library compute the same things, and that
# our search does not beat the proved optimum.

# %%
np.testing.assert_allclose(gains, network.gains)
np.testing.assert_allclose(snr, network.snr)
np.testing.assert_array_equal(strongest_led, binding.strongest_led(network))
np.testing.assert_array_equal(pairs, pairing.pair_users(network, strongest_led, "d-nlupa", seed))
np.testing.assert_allclose(user_rates_mbps(pairs, allocation), solution.rates_bps / 1e6, rtol=1e-4)
score_bps = nv.scorer(network, pairs, penalised=True)(allocation)
np.testing.assert_allclose(objective(pairs, allocation), score_bps / 1e6, atol=1e-3)
if network.n_users % 2 == 0:
    theirs = binding.greedy_even_binding(network, np.random.default_rng(seed))
    np.testing.assert_array_equal(even_led, theirs.led_of_user)

same_binding = {"binding": lambda network, rng: strongest_led}  # even if an LED is crowded
results = {
    "this lecture": solution,
    "nv.solve": nv.solve(network, seed=seed, **same_binding),
    "the best possible for these pairs": nv.solve(network, solver="exact", **same_binding),
}
rates_mbps = pd.Series({name: each.min_rate_bps / 1e6 for name, each in results.items()})
assert rates_mbps.max() <= rates_mbps["the best possible for these pairs"] * (1 + 1e-9)
say("; ".join(f"{name}: {rate:.3f} Mbit/s" for name, rate in rates_mbps.items()) + ".")
