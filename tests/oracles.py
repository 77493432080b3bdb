"""Slow, plain implementations that share no code with the package's solvers."""

import functools
import itertools
import json
import math
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

import nomavlc as nv

REFERENCE = Path(__file__).parent / "reference"
OPTIMA = json.loads((REFERENCE / "optima.json").read_text("utf-8"))
BEYOND = json.loads((REFERENCE / "beyond.json").read_text("utf-8"))
WORKED = json.loads((REFERENCE / "worked_rates.json").read_text("utf-8"))
PHYSICAL = {"noma_interference": "physical", "power_split": "electrical", "sic": "decodable"}
QUICK = nv.Annealing(evaluations=2_000)
TWO_LEDS = [(1.5, 2.5), (3.5, 2.5)]
THREE_LEDS = [(1.0, 1.0), (4.0, 1.5), (2.5, 4.0)]


def drop(n_users=20, seed=0, **fields):
    scenario = nv.Scenario(**fields)
    return nv.Network.from_positions(scenario, nv.drop_users(scenario, n_users, seed))


def tilted_drop(n_users=6, seed=0, photodiodes=3, scenario=None, **options):
    """Sitting users with several photodiodes, among their own bodies."""
    scenario = scenario or nv.Scenario(receiver_height_m=0.85)
    users = nv.drop_users(scenario, n_users, seed)
    faces = nv.multi_directional(nv.sample_normals(n_users, "sitting", seed), photodiodes)
    people = nv.sample_blockers(scenario, users, seed=seed)
    return nv.Network.from_positions(scenario, users, normals=faces, blockers=people, **options)


def one_led(snr, shares, **fields):
    """One cluster under one LED, whose users all have this SNR."""
    scenario = nv.Scenario.physical(n_leds=1, clipping=False, **fields)
    unit = nv.Network.from_gains(scenario, [[1.0]]).snr.item()
    network = nv.Network.from_gains(scenario, [[np.sqrt(snr / unit)] * len(shares)])
    return nv.evaluate(
        network, [[0, *range(len(shares))]], [[0] * scenario.n_data_subcarriers], shares=[shares]
    )


def desk_network(combining=None):
    """The room of `BEYOND`, with five photodiodes on each device, or else one upright one."""
    desk = nv.Scenario(
        receiver_height_m=0.85, power_split="electrical", noma_interference="physical"
    )
    users_m = BEYOND["users_m"]
    if combining is None:
        return nv.Network.from_positions(desk, users_m)
    normals = [BEYOND["normals"]] * len(users_m)
    return nv.Network.from_positions(desk, users_m, normals=normals, combining=combining)


def reference_network(case):
    return nv.Network.from_positions(nv.Scenario(power_dbm=case["power_dbm"]), case["users_xy_m"])


def pair_rates_bps(network, pair, interferers, share):
    """Eqs. (3) and (4) as printed. `interferers` lists the other active LEDs on each subcarrier."""
    s, (led, strong, weak) = network.scenario, pair
    iota, k = s.electrical_to_optical_ratio, s.n_subcarriers
    optical_w = iota * math.sqrt(10 ** ((s.power_dbm - 30) / 10)) / (k - 2)
    power = ((network.gains * s.responsivity_a_per_w * optical_w) ** 2).tolist()
    noise = iota**2 * s.noise_psd_a2_per_hz * s.bandwidth_hz / k
    own = power[led][strong if s.noma_interference == "paper" else weak] * share

    def rate(user, fraction, extra):
        floors = [sum(power[i][user] for i in others) + extra + noise for others in interferers]
        sinrs = [s.capacity_factor * power[led][user] * fraction / floor for floor in floors]
        return s.bandwidth_hz / k * sum(map(math.log1p, sinrs)) / math.log(2)

    return rate(strong, share, 0), rate(weak, 1 - share, own) if weak >= 0 else math.inf


def interferers_of(allocation, led, row):
    columns = zip(*allocation, strict=True)
    held = [column for column in columns if column[led] == row]
    return tuple(sorted(tuple(i for i, p in enumerate(c) if p >= 0 and i != led) for c in held))


def earned_bps(solution):
    """What the solution's own allocation and shares earn."""
    rates = np.zeros(solution.network.n_users)
    for row, pair in enumerate(solution.pairs):
        others = interferers_of(solution.allocation, pair[0], row)
        both = pair_rates_bps(solution.network, pair, others, solution.strong_share[row])
        for user, rate in zip(pair[1:], both, strict=True):
            if user >= 0:
                rates[user] = rate
    return rates


@functools.lru_cache(maxsize=100_000)
def max_min_bps(network, pair, interferers):
    def lead(share):
        return np.subtract(*pair_rates_bps(network, pair, interferers, share))

    share = 1.0 if pair[2] < 0 else brentq(lead, 0, 1, xtol=1e-300, rtol=1e-14, maxiter=500)
    return min(pair_rates_bps(network, pair, interferers, share))


def brute_force_bps(network, pairs):
    """The best minimum rate over all allocations, up to the order of the subcarriers."""
    pairs = [tuple(map(int, pair)) for pair in pairs]
    options = [
        [-1, *(row for row, pair in enumerate(pairs) if pair[0] == led)]
        for led in range(network.n_leds)
    ]
    best, width = 0.0, network.scenario.n_data_subcarriers
    for columns in itertools.combinations_with_replacement(itertools.product(*options), width):
        if set(range(len(pairs))) <= set(itertools.chain(*columns)):
            allocation = list(zip(*columns, strict=True))
            rates = [
                max_min_bps(network, pair, interferers_of(allocation, pair[0], row))
                for row, pair in enumerate(pairs)
            ]
            best = max(best, min(rates))
    return best


def groupings(users, imposed):
    """Every way to split the users into couples and, unless imposed, singles."""
    if not users:
        yield []
        return
    first, *rest = users
    for partner in rest if imposed else [-1, *rest]:
        for tail in groupings([user for user in rest if user != partner], imposed):
            yield [(first, partner), *tail]


def exhaustive_joint_bps(network, imposed):
    """The best minimum rate over all bindings, pairings and allocations."""
    best, gains = 0.0, network.gains
    for groups in groupings(list(range(network.n_users)), imposed):
        for leds in itertools.product(range(network.n_leds), repeat=len(groups)):
            if np.bincount(leds).max() <= network.scenario.n_data_subcarriers:
                pairs = [
                    (led, b, a) if b >= 0 and gains[led, b] > gains[led, a] else (led, a, b)
                    for led, (a, b) in zip(leds, groups, strict=True)
                ]
                best = max(best, brute_force_bps(network, pairs))
    return best


def assert_feasible(solution):
    """Constraints (7)–(9), the decoding order, and rates that are really earned."""
    network, pairs = solution.network, solution.pairs
    assert solution.allocation.shape == (network.n_leds, network.scenario.n_subcarriers // 2 - 1)
    listed = sorted(user for user in pairs[:, 1:].ravel() if user >= 0)
    assert listed == np.flatnonzero(network.gains.any(axis=0)).tolist()
    for led, row in enumerate(solution.allocation):
        assert (pairs[row[row >= 0], 0] == led).all()
    for led, strong, weak in pairs:
        assert solution.led_of_user[strong] == led
        assert network.gains[led, strong] > 0
        if weak >= 0:
            assert solution.led_of_user[weak] == led
            assert network.gains[led, strong] >= network.gains[led, weak] > 0
    assert ((solution.strong_share > 0) & (solution.strong_share <= 1)).all()
    np.testing.assert_allclose(solution.rates_bps, earned_bps(solution), rtol=1e-9)


@functools.cache
def bussgang(bias):
    """The gain and the distortion of clipping a unit Gaussian at −bias, by integration."""

    def mean(f):
        return quad(lambda x: f(x) * math.exp(-x * x / 2), -bias, 12)[0] / math.sqrt(2 * math.pi)

    gain = mean(lambda x: x * (x + bias))
    return gain, mean(lambda x: (x + bias) ** 2) - mean(lambda x: x + bias) ** 2 - gain**2


def link_rates_bps(network, pairs, allocation, shares):
    """The rate formula of docs/realism.md, term by term."""
    s, rates = network.scenario, np.zeros(network.n_users)
    k_all, width_hz = s.n_subcarriers, s.bandwidth_hz / s.n_subcarriers
    watts = 10 ** (np.reshape(s.power_dbm, (-1, 1)) / 10 - 3)
    watts = watts / (k_all - 2) ** (2 if s.power_split == "paper" else 1)
    snr = (network.gains * s.responsivity_a_per_w) ** 2 * watts / (s.noise_psd_a2_per_hz * width_hz)
    if s.clipping:
        assert s.power_split == "electrical", "under the other split the bias is not ι"
        gain, distortion = bussgang(s.electrical_to_optical_ratio)
        own_leds = {row: pair[0] for row, pair in enumerate(pairs)}
        lends = any(own_leds.get(row, led) != led for (led, _), row in np.ndenumerate(allocation))
        total = np.sqrt(snr).sum(axis=0) ** 2 if lends else snr.sum(axis=0)
        snr = gain**2 * snr / (1 + distortion * (k_all - 2) / k_all * total)
    for row, (_, *members) in enumerate(np.array(pairs)):
        users, a = [user for user in members if user >= 0], shares[row]
        bits = np.zeros((len(users), len(users)))
        for k, column in enumerate(np.transpose(allocation)):
            g = snr / (1 + ((k + 1) * width_hz / (s.led_cutoff_hz or math.inf)) ** 2)
            power = {c: np.sqrt(g[column == c]).sum(axis=0) ** 2 for c in {*column, row} - {-1}}
            own, floor = power[row][users], (1 + sum(power.values()) - power[row])[users]
            for i, j in itertools.combinations_with_replacement(range(len(users)), 2):
                before = a[:j] @ own[:j] if s.noma_interference == "paper" else own[i] * a[:j].sum()
                sinr = (
                    a[j] * own[i] / (floor[i] + before + own[i] * s.sic_residual * a[j + 1 :].sum())
                )
                bits[i, j] += math.log1p(s.capacity_factor * sinr) / math.log(2)
        for j, user in enumerate(users):
            rates[user] = width_hz * (
                bits[: j + 1, j].min() if s.sic == "decodable" else bits[j, j]
            )
    return rates


def best_of_all_bps(network, pairs, comp=False):
    """The best minimum over all allocations, and under "decodable" all orders, by `scorer`."""
    pairs, s = np.array(pairs), network.scenario
    options = [[-1, *np.flatnonzero((pairs[:, 0] == led) | comp)] for led in range(network.n_leds)]
    orders = [pairs]
    if s.sic == "decodable":
        rows = (
            [(r[0], *o, *r[1:][r[1:] < 0]) for o in itertools.permutations(r[1:][r[1:] >= 0])]
            for r in pairs
        )
        orders = list(itertools.product(*rows))
    scorers, best = [nv.scorer(network, order, comp=comp) for order in orders], 0.0
    columns, width = list(itertools.product(*options)), s.n_data_subcarriers
    if s.led_cutoff_hz:
        choices = itertools.product(columns, repeat=width)
    else:
        choices = itertools.combinations_with_replacement(columns, width)
    for choice in choices:
        allocation = np.array(choice).T.copy()
        best = max(best, *(score(allocation) for score in scorers))
    return best


def partitions(users, most):
    """Every way to split the users into clusters of up to `most`."""
    if not users:
        yield []
        return
    for count in range(most):
        for others in itertools.combinations(users[1:], count):
            for tail in partitions([user for user in users[1:] if user not in others], most):
                yield [[users[0], *others], *tail]


def exhaustive_clusters_bps(network, most, comp):
    """The best over all clusters, their LEDs, orders and allocations, under sic="decodable"."""
    best = 0.0
    for groups in partitions(list(range(network.n_users)), most):
        for leds in itertools.product(range(1 if comp else network.n_leds), repeat=len(groups)):
            pairs = [
                [led, *g, *[-1] * (most - len(g))] for led, g in zip(leds, groups, strict=True)
            ]
            best = max(best, best_of_all_bps(network, pairs, comp))
    return best


@functools.lru_cache(maxsize=100_000)
def _best_split_bps(network, led, users, interferers, weights):
    """The best lowest rate ÷ weight of one or two users, in any order of cancelling allowed."""
    others = [other for other in range(network.n_leds) if other != led]
    allocation = np.full((network.n_leds, network.scenario.n_data_subcarriers), -1)
    for k, lit in enumerate(interferers):
        allocation[led, k] = 0
        allocation[list(lit), k] = [1 + others.index(other) for other in lit]
    if not interferers or not network.gains[led, list(users)].all():
        return 0.0

    def over_weights_bps(order, share):
        shares = np.array([[share, 1 - share][: len(order)]])
        rates_bps = link_rates_bps(network, [[led, *order]], allocation, shares)
        return np.array([rates_bps[user] / weights[user] for user in order])

    def best_bps(order):
        share = brentq(lambda a: np.subtract(*over_weights_bps(order, a)), 0, 1, xtol=1e-300)
        return over_weights_bps(order, share).min()

    if len(users) == 1:
        return over_weights_bps(users, 1.0).item()
    gains, is_free = network.gains[led], network.scenario.sic == "decodable"
    orders = [(a, b) for a, b in (users, users[::-1]) if is_free or gains[a] >= gains[b]]
    return max(map(best_bps, orders))


def weighted_bps_by_brute_force(network, pairs, weights):
    """`brute_force_bps` for the lowest rate ÷ weight, under any flat link."""
    groups = [(led, tuple(sorted(set(users) - {-1}))) for led, *users in np.array(pairs).tolist()]
    options = [
        [-1, *(row for row, (own_led, _) in enumerate(groups) if own_led == led)]
        for led in range(network.n_leds)
    ]
    best, width = 0.0, network.scenario.n_data_subcarriers
    for columns in itertools.combinations_with_replacement(itertools.product(*options), width):
        if set(range(len(groups))) <= set(itertools.chain(*columns)):
            allocation = list(zip(*columns, strict=True))
            rates = [
                _best_split_bps(
                    network, led, users, interferers_of(allocation, led, row), tuple(weights)
                )
                for row, (led, users) in enumerate(groups)
            ]
            best = max(best, min(rates))
    return best
