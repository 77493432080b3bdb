"""The code in the notebooks `recipes` and `your_algorithm`, and in the page on experiments."""

import ast
import itertools
import re
from functools import partial
from pathlib import Path

import numpy as np
import oracles
import pytest
from scipy.stats import binomtest

import nomavlc as nv

ROOT = Path(__file__).parents[2]
HEADER = "power_dbm,n_subcarriers,rate_mbps\n"


def definitions(notebook, *variables):
    """A notebook's imports, functions and these variables, without running its sweeps."""
    module = ast.parse((ROOT / "notebooks" / f"{notebook}.py").read_text("utf-8"))
    kept = []
    for node in module.body:
        is_wanted = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in variables
        if is_wanted or isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
            kept.append(node)
    names = {}
    exec(compile(ast.Module(kept, []), notebook, "exec"), names)
    return names


@pytest.fixture
def recipes():
    return definitions("studies/recipes", "POINT_COLUMNS", "MARKER_OF_K", "rules")


@pytest.fixture
def algorithm():
    return definitions("your_algorithm", "POPULATION_SIZE")


@pytest.fixture
def network():
    return nv.Network.from_positions(nv.Scenario(), nv.drop_users(nv.Scenario(), seed=1))


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "32.5,16,0.25\n40,32,1.5",
        "\ufeff" + HEADER + "32.5,16,0.25\n\n40,32,1.5\n,,\n",
        "power_dbm;n_subcarriers;rate_mbps\r\n32,5;16;0,25\r\n40;32;1,5\r\n",
        '"rate_mbps", note, power_dbm, n_subcarriers\n"0,25","a, b",32.5,16\n1.5,,40, 32\n',
    ],
)
def test_points_are_read_however_a_spreadsheet_wrote_them(recipes, tmp_path, text):
    path = tmp_path / "points.csv"
    path.write_bytes(text.encode())
    assert recipes["read_points"](path).to_numpy().tolist() == [[32.5, 16, 0.25], [40, 32, 1.5]]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "must begin with power_dbm"),
        (b"30,16,0.2\n", "must begin with power_dbm"),
        (HEADER.encode(), "no points"),
        (HEADER.encode("utf-16"), "not UTF-8"),
        (f"{HEADER}30,16,0,2".encode(), "line 2: .*decimal commas"),
        (f"{HEADER}30,16,0.2\n\n35,16,fast".encode(), "line 4: .*'fast'"),
        (f"{HEADER}30,16,nan".encode(), "finite"),
        (f"{HEADER}30,16,-1".encode(), "negative"),
        (f"{HEADER}30,64,1".encode(), "n_subcarriers must be"),
    ],
)
def test_a_bad_file_of_points_is_refused_with_its_name_and_the_reason(
    recipes, tmp_path, content, reason
):
    path = tmp_path / "points.csv"
    path.write_bytes(content)
    with pytest.raises(ValueError, match=f"points.csv.*{reason}"):
        recipes["read_points"](path)


@pytest.mark.parametrize(
    ("rule", "strong_share"),
    [("Fixed share", 1 / 5), ("GRPA", 1 / 17), ("NGDPA", 3 / 7), ("Squared NGDPA", 9 / 25)],
)
def test_the_power_rules_at_a_gain_ratio_of_a_quarter(recipes, rule, strong_share):
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[8e-6, 1e-6, 2e-6]])
    shares = recipes["rules"][rule](network, np.array([[0, 0, 2], [0, 1, -1]]), None)
    np.testing.assert_allclose(shares, [[strong_share, 1 - strong_share], [1, 0]])


def test_the_labels_of_the_data_set_earn_its_rates():
    data = dict(np.load(ROOT / "data/studies/recipes_optima.npz"))
    scenario = nv.Scenario()
    for drop in range(10):
        gains = data["gains"][drop]
        pairs, shares = [], []
        allocation = np.full((scenario.n_leds, scenario.n_data_subcarriers), -1)
        for user, led in enumerate(data["led_of_user"][drop]):
            partner = data["partner"][drop, user]
            if partner < 0 or gains[led, user] > gains[led, partner]:
                allocation[led, data["is_served"][drop, user]] = len(pairs)
                pairs.append((led, user, partner))
                shares.append((data["share"][drop, user], 1 - data["share"][drop, user]))
        network = nv.Network.from_gains(scenario, gains)
        rebuilt = nv.evaluate(network, pairs, allocation, shares=shares)
        np.testing.assert_allclose(rebuilt.rates_bps, data["rate_bps"][drop], rtol=1e-6)


def test_the_outage_probability_counts_the_drops_below_the_target(recipes):
    table = nv.sweep(nv.Scenario(), {"power_dbm": [30, 45]}, n_users=6, realizations=12)
    summary = recipes["outage_probability"](table, [0.01, 0.8, 50])
    assert len(summary) == 6
    assert summary["mean"].between(0, 1, inclusive="neither").any()
    for row in summary.itertuples():
        rates_bps = table.loc[table["power_dbm"] == row.power_dbm, "min_rate_bps"]
        target_bps = 1e6 * float(row.target.removesuffix(" Mbit/s"))
        counted = binomtest(sum(rate < target_bps for rate in rates_bps), 12)
        expected = [counted.statistic, *counted.proportion_ci(method="wilson")]
        assert [row.mean, row.ci_low, row.ci_high] == pytest.approx(expected, abs=1e-9)


def test_the_energy_efficiency_charges_every_lamp_its_bias_and_its_signal(recipes):
    # Signals of 1 and 100 W ride on 3.2 and 32 W of light, which take four times as much to make.
    scenario = nv.Scenario(led_positions_m=[(1, 1), (4, 4)], power_dbm=[30, 50])
    network = nv.Network.from_gains(scenario, [[8e-6], [0]])
    snr = (8e-6 * 0.53 / 14) ** 2 / (1e-19 * 1.25e6)
    rate_mbps = 7 * 1.25 * np.log2(1 + np.e / (2 * np.pi) * snr)
    found = recipes["energy_efficiency"](network, 0, wall_plug_efficiency=0.25)
    assert found["signal_mbit_per_j"] == pytest.approx(rate_mbps / 101)
    assert found["lamp_mbit_per_j"] == pytest.approx(rate_mbps / (101 + 12.8 + 128))


@pytest.mark.parametrize(
    ("power_split", "power_share"), [("paper", 14**-2), ("electrical", 1 / 14)]
)
def test_the_coverage_map_against_the_closed_form_at_one_spot(recipes, power_split, power_share):
    leds_m = [(1, 1), (5, 3)]
    room = {"room_length_m": 8, "room_width_m": 4, "led_positions_m": leds_m}
    x_m, y_m, maps = recipes["coverage"](nv.Scenario(power_dbm=40, power_split=power_split, **room))
    assert [values.shape for values in maps.values()] == [(201, 201)] * 3
    assert (x_m[50], y_m[25]) == pytest.approx((2, 0.5))

    # A Lambertian LED of order 1, at a height h and a distance d, sheds h² / πd⁴ on a square metre.
    per_m2 = np.array([9 / (np.pi * ((x - 2) ** 2 + (y - 0.5) ** 2 + 9) ** 2) for x, y in leds_m])
    gains = per_m2 * 1e-4 * (1.5 / np.sin(np.radians(85))) ** 2
    near, far = (0.53 * gains) ** 2 * 10 * power_share / (1e-19 * 1.25e6)
    expected = {
        "SNR (dB)": 10 * np.log10(near),
        "SINR (dB)": 10 * np.log10(near / (far + 1)),
        "Illuminance (lx)": 300 * 3.2 * np.sqrt(10) * per_m2.sum(),
    }
    assert {label: values[25, 50] for label, values in maps.items()} == pytest.approx(expected)


def test_an_action_gives_a_pair_a_subcarrier_and_then_takes_it_back(recipes, network):
    pairs = nv.make_pairs(network)
    step = recipes["make_step"](network, pairs)
    idle = np.full((4, 7), -1)
    for action, (pair, subcarrier) in enumerate(np.ndindex(len(pairs), 7)):
        given, reward = step(idle, action)
        assert np.argwhere(given != idle).tolist() == [[pairs[pair, 0], subcarrier]]
        assert given.max() == pair
        assert reward == pytest.approx(np.sum(pairs[pair, 1:] >= 0) / 20)
        taken_back, refund = step(given, action)
        assert (taken_back == -1).all()
        assert refund == -reward


@pytest.mark.parametrize("power_dbm", [20, 35, 55])
def test_the_rewards_are_small_follow_eq_27_and_add_up_to_the_merit(recipes, power_dbm):
    network = oracles.drop(seed=1, power_dbm=power_dbm)
    pairs = nv.make_pairs(network)
    step = recipes["make_step"](network, pairs)
    equation_27 = nv.scorer(network, pairs, penalised=True, spread_limit=1)
    allocation = np.full((4, 7), -1)
    total = 0
    for action in np.random.default_rng(0).integers(7 * len(pairs), size=500):
        changed, reward = step(allocation, action)
        assert abs(reward) < 1
        assert np.sign(reward) == np.sign(equation_27(changed) - equation_27(allocation))
        if reward >= 0:
            allocation = changed
            total += reward

    alone_bps = []
    for user, led in enumerate(network.gains.argmax(axis=0)):
        alone_bps.append(oracles.pair_rates_bps(network, (led, user, -1), [()], 1)[0])
    reached_bps = nv.evaluate(network, pairs, allocation).min_rate_bps
    assert reached_bps > 0
    assert total == pytest.approx(1 + reached_bps / np.mean(alone_bps))


def test_the_penalised_score_has_the_scale_that_the_recipe_states():
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[8e-6, 1e-9]])
    score = nv.scorer(network, [[0, 0, -1], [0, 1, -1]], penalised=True)
    widest_spread_bps = 1e7 * (1 - 0.5)
    assert score([[0] * 7]) == pytest.approx(-1e11 / 2 - widest_spread_bps, abs=1)
    assert score([[0] * 6 + [1]]) == pytest.approx(-widest_spread_bps, abs=1)


@pytest.mark.parametrize("repair", [True, False])
def test_a_solutions_own_labels_lead_back_to_its_allocation(recipes, network, repair):
    solution = nv.solve(network, solver="exact")
    output = (solution.sinr > 0).astype(float)
    allocation = recipes["to_allocation"](network, nv.make_pairs(network), output, repair)
    assert allocation.tolist() == solution.allocation.tolist()


@pytest.mark.parametrize("repair", [True, False])
def test_the_allocation_is_the_nearest_to_the_output_by_brute_force(recipes, repair):
    scenario = nv.Scenario(led_positions_m=[(1, 1), (4, 4)], n_subcarriers=10)
    network = nv.Network.from_gains(scenario, [[0] * 5, [5e-6, 4e-6, 3e-6, 2e-6, 1e-6]])
    pairs = np.array([[1, 0, 3], [1, 1, -1], [1, 2, 4]])
    pair_of_user = np.array([[0], [1], [2], [0], [2]])
    rows = list(itertools.product([-1, 0, 1, 2], repeat=4))
    if repair:
        rows = [row for row in rows if {0, 1, 2} <= set(row)]
    for output in np.random.default_rng(0).random((50, 5, 4)):
        distances = [np.sum((output - (pair_of_user == row)) ** 2) for row in rows]
        nearest = list(rows[np.argmin(distances)])
        allocation = recipes["to_allocation"](network, pairs, output, repair)
        assert allocation.tolist() == [[-1] * 4, nearest]


@pytest.mark.parametrize("margin_db", [0, 3, 6])
def test_hysteresis_hands_a_user_over_where_the_closed_form_says(recipes, margin_db):
    scenario = nv.Scenario(led_positions_m=[(1, 2), (4, 2)])
    out_m = np.arange(1.005, 4, 0.05)
    x_m = np.concatenate([out_m, out_m[::-1]])
    networks = [nv.Network.from_positions(scenario, [(x, 2)]) for x in x_m]
    journey = nv.reallocate(networks, policy=recipes["with_hysteresis"](margin_db, "exact"))
    leds = np.concatenate([solution.led_of_user for solution in journey.solutions])

    # The SNR falls with the eighth power of the distance.
    lead_of_led_1_db = 40 * np.log10(((x_m - 1) ** 2 + 9) / ((x_m - 4) ** 2 + 9))
    leaves = np.flatnonzero(lead_of_led_1_db > margin_db)[0]
    returns = leaves + np.flatnonzero(lead_of_led_1_db[leaves:] < -margin_db)[0]
    assert np.flatnonzero(leds == 1).tolist() == list(range(leaves, returns))


def test_no_hysteresis_is_the_papers_method(recipes):
    tracks_m = nv.random_waypoint(nv.Scenario(), duration_s=2, step_s=0.5)
    networks = [nv.Network.from_positions(nv.Scenario(), users_m) for users_m in tracks_m]
    ours = nv.reallocate(networks, policy=recipes["with_hysteresis"](0, "annealing"))
    assert ours.summary() == nv.reallocate(networks, warm_start=False).summary()


@pytest.mark.parametrize("budget", [7, 40, 41, 333])
def test_the_genetic_algorithm_spends_its_budget_and_returns_the_best(algorithm, network, budget):
    algorithm["evaluations"] = budget
    scores = []

    def recording(network, pairs):
        score = algorithm["equation_27"](network, pairs)

        def recorded(allocation):
            scores.append(score(allocation))
            return scores[-1]

        return recorded

    solution = nv.solve(network, solver=partial(algorithm["genetic"], make_score=recording))
    assert len(scores) == budget
    assert algorithm["equation_27"](network, solution.pairs)(solution.allocation) == max(scores)


def test_the_score_for_c_of_1_ranks_by_the_users_served_and_then_the_lowest_rate(
    algorithm, network
):
    pairs = nv.solve(network).pairs
    score = algorithm["equation_27_with_c_of_1"](network, pairs)
    allocations = algorithm["random_allocations"](network, pairs, np.random.default_rng(0), 2_000)
    merits = []
    for allocation in sorted(allocations, key=score):
        rates_bps = nv.evaluate(network, pairs, allocation).rates_bps
        merits.append((np.count_nonzero(rates_bps), round(rates_bps.min())))
    assert merits == sorted(merits)
    assert merits[0][1] == 0 < merits[-1][1]


def test_the_examples_of_the_page_on_experiments_run(capsys):
    page = (ROOT / "docs/experiments.md").read_text("utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert r"margin\_percent" in capsys.readouterr().out
