"""The time-shared optimum, and Shannon's formula in every solver."""

import itertools
import json
import re

import numpy as np
import pytest
from oracles import PHYSICAL, QUICK, REFERENCE, TWO_LEDS, brute_force_bps, drop, link_rates_bps
from scipy.optimize import linprog

import nomavlc as nv

SHARING = json.loads((REFERENCE / "sharing.json").read_text("utf-8"))
FLOORS = json.loads((REFERENCE / "floors.json").read_text("utf-8"))
MODELS = [{}, {"noma_interference": "physical"}, PHYSICAL]


def earned_bps(schedule):
    """What the frame's modes earn by the formula written out, each held on every subcarrier."""
    network, scenario = schedule.network, schedule.network.scenario
    rates_bps = np.zeros(network.n_users)
    for mode, rows in schedule.to_frame().groupby("mode"):
        gains = network.gains * np.sqrt(schedule.levels[mode])[:, None]
        allocation = np.repeat(schedule.teams[mode][:, None], scenario.n_data_subcarriers, axis=1)
        for led, own in rows.groupby("led"):
            assert (own["level"] == schedule.levels[mode, led]).all()
            assert own["share"].sum() == pytest.approx(1)
            first = rows[rows["led"] == schedule.teams[mode, led]]
            assert own["user"].tolist() == first["user"].tolist()
        for team in set(schedule.teams[mode]) - {-1}:
            own = rows[rows["led"] == team]
            pairs, shares = np.full((network.n_leds, 3), -1), np.zeros((network.n_leds, 2))
            pairs[team, 1 : 1 + len(own)], shares[team, : len(own)] = own["user"], own["share"]
            lit = nv.Network.from_gains(scenario, gains)
            rates_bps += rows["time"].iloc[0] * link_rates_bps(lit, pairs, allocation, shares)
    return rates_bps


@pytest.mark.parametrize("case", SHARING["cases"], ids=lambda case: case["name"])
def test_it_matches_the_reference_and_earns_its_rates(case):
    network = nv.Network.from_positions(nv.Scenario(**case["scenario"]), SHARING["users_xy_m"])
    schedule = nv.time_share(network, **case["options"])
    if "geometric_mean_bps" in case:
        reached, expected = np.exp(np.log(schedule.rates_bps).mean()), case["geometric_mean_bps"]
    else:
        reached = (schedule.rates_bps / case["options"].get("weights", 1)).min()
        expected = case["least_rate_over_weight_bps"]
    assert reached == pytest.approx(expected, rel=1e-4)
    assert 0 <= schedule.gap < 1e-6
    assert schedule.times.sum() <= 1 + 1e-12
    assert (schedule.times @ schedule.levels <= 1 + 1e-12).all()
    np.testing.assert_allclose(schedule.rates_bps, earned_bps(schedule), rtol=1e-9)


@pytest.mark.parametrize("model", MODELS, ids=["printed", "assumed", "decodable"])
def test_it_matches_one_programme_over_every_mode_on_a_grid_of_shares(model):
    fields = {"power_dbm": 60, "semi_angle_deg": 25, "capacity_factor": 1, "n_subcarriers": 4}
    network = drop(3, 2, led_positions_m=TWO_LEDS, **fields, **model)
    grid = np.linspace(0, 1, 41)[1:-1] ** 4
    columns = []
    for led, others in itertools.product(range(2), [False, True]):
        choices = [([user, -1], [1.0, 0.0]) for user in range(3)]
        for strong, weak in itertools.permutations(range(3), 2):
            if model is PHYSICAL or network.gains[led, strong] >= network.gains[led, weak]:
                choices += [([strong, weak], [share, 1 - share]) for share in grid]
        allocation = np.full((2, 1), 1 if others else -1)
        allocation[led] = 0
        columns.append(
            [
                link_rates_bps(network, [[led, *users]], allocation, np.array([shares]))
                for users, shares in choices
            ]
        )
    alone_0, beside_0, alone_1, beside_1 = map(np.array, columns)
    both = (beside_0[:, None] + beside_1).reshape(-1, 3)
    rates_mbps = np.vstack([alone_0, alone_1, both]) / 1e6
    limits = np.block([[-rates_mbps.T, np.ones((3, 1))], [np.ones(len(rates_mbps)), 0]])
    on_grid_bps = -1e6 * linprog([0] * len(rates_mbps) + [-1], limits, [0, 0, 0, 1]).fun

    weights, floors_mbps = np.array([1, 3, 2]), np.array([0.9, 0, 1]) * on_grid_bps / 1e6
    best_sum = linprog(-rates_mbps @ weights, limits[:, :-1], [*-floors_mbps, 1])
    by_sum = nv.time_share(
        network, objective="sum", weights=weights, min_rates_bps=floors_mbps * 1e6
    )
    reached_mbps = by_sum.rates_bps @ weights / 1e6
    assert -best_sum.fun <= reached_mbps * (1 + by_sum.gap + 1e-7)
    assert reached_mbps == pytest.approx(-best_sum.fun, rel=2e-3)

    schedule = nv.time_share(network)
    assert on_grid_bps <= schedule.min_rate_bps * (1 + schedule.gap + 1e-7)
    assert schedule.min_rate_bps == pytest.approx(on_grid_bps, rel=2e-3)
    if model:  # pairs matter in this room, but not under Eq. (4) as printed
        assert schedule.min_rate_bps > 1.01 * nv.time_share(network, cluster_size=1).min_rate_bps


def test_one_led_without_pairs_gives_the_closed_forms():
    network = drop(5, n_leds=1)
    own_slot_bps = 7 * 20e6 / 16 * np.log2(1 + np.e / (2 * np.pi) * network.snr[0])
    weights = np.array([1, 2, 3, 4, 5])
    fair = nv.time_share(network, cluster_size=1, weights=weights)
    np.testing.assert_allclose(fair.rates_bps, weights / (weights / own_slot_bps).sum(), rtol=1e-6)
    by_log = nv.time_share(network, cluster_size=1, weights=weights, objective="proportional")
    np.testing.assert_allclose(by_log.rates_bps, weights / 15 * own_slot_bps, rtol=5e-3)


def test_proportional_fairness_among_many_users_of_one_led_gives_each_the_same_time():
    network = drop(90, n_leds=1)
    own_slot_bps = 7 * 20e6 / 16 * np.log2(1 + np.e / (2 * np.pi) * network.snr[0])
    schedule = nv.time_share(network, cluster_size=1, objective="proportional")
    shortfall = -np.log(schedule.rates_bps * 90 / own_slot_bps).mean()
    assert -1e-12 <= shortfall <= schedule.gap + 1e-12 < 1e-6


def share_that_can_be_met(refusal):
    return float(re.search(r"can have (\S+)% of its floor", str(refusal.value))[1]) / 100


@pytest.mark.parametrize("case", FLOORS["cases"])
def test_the_sum_rate_under_floors_matches_the_reference(case):
    room = nv.Scenario(power_dbm=50, noma_interference="physical", sic="assumed")
    network = nv.Network.from_positions(room, FLOORS["users_xy_m"])
    floor_bps = case["floor_bps"]
    options = {"objective": "sum", "min_rates_bps": floor_bps, "cluster_size": case["cluster_size"]}
    if case["sum_rate_bps"] is None:
        with pytest.raises(ValueError, match="min_rates_bps cannot be met") as refusal:
            nv.time_share(network, **options)
        assert share_that_can_be_met(refusal) * floor_bps == pytest.approx(
            case["max_min_bps"], 1e-5
        )
        return
    schedule = nv.time_share(network, **options)
    assert schedule.sum_rate_bps == pytest.approx(case["sum_rate_bps"], rel=1e-5)
    assert schedule.min_rate_bps >= floor_bps * (1 - 1e-9)
    assert schedule.gap < 1e-6
    np.testing.assert_allclose(schedule.rates_bps, earned_bps(schedule), rtol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_floors_are_met_from_the_tiniest_up_to_the_boundary_and_refused_beyond_it(seed):
    rng, model = np.random.default_rng(seed), MODELS[seed % 3]
    network = drop(6, seed, power_dbm=rng.uniform(20, 80), capacity_factor=1, **model)
    options = {"comp": seed % 3 == 2, "power_levels": [(0, 1), (0, 0.5, 2)][seed % 2]}
    highest_bps = nv.time_share(network, weights=rng.uniform(1, 9, 6), **options).rates_bps
    options["objective"] = "sum"
    with pytest.raises(ValueError, match="cannot be met") as refusal:
        nv.time_share(network, min_rates_bps=highest_bps * 1.00001, **options)
    as_advised = 1.00001 * share_that_can_be_met(refusal)
    assert as_advised == pytest.approx(1, abs=2e-6)
    for factor in 1e-12, 1e-8, 0.5, 1, as_advised, np.array([0, 1e-9, 1] * 2):
        schedule = nv.time_share(network, min_rates_bps=highest_bps * factor, **options)
        assert (schedule.rates_bps >= highest_bps * factor * (1 - 2e-6)).all()
        assert schedule.gap < 2e-6
        assert schedule.times.sum() <= 1 + 1e-12
        assert (schedule.times @ schedule.levels <= 1 + 1e-12).all()
    np.testing.assert_allclose(schedule.rates_bps, earned_bps(schedule), rtol=1e-7)


def test_the_sum_leaves_users_out_and_says_so_and_a_user_in_the_dark_can_have_no_floor():
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[4e-6, 0, 8e-6, 2e-6]])
    greedy = nv.time_share(network, objective="sum")
    assert np.flatnonzero(greedy.rates_bps).tolist() == [2]
    assert greedy.outage
    assert "nothing reaches users 0, 1, 3, of whom 1 can see no LED" in repr(greedy)
    assert f"sum rate {greedy.rates_bps[2] / 1e6:.4g} Mbit/s" in repr(greedy)
    floored = nv.time_share(network, objective="sum", min_rates_bps=[[2e3, 0, 0, 1e3]])
    assert floored.rates_bps[[0, 1, 3]] == pytest.approx([2e3, 0, 1e3])
    with pytest.raises(ValueError, match="cannot be met. User 1 sees no LED"):
        nv.time_share(network, objective="sum", min_rates_bps=1)


@pytest.mark.parametrize(
    ("floors_bps", "message"),
    [
        (np.nan, "is nan"),
        ([0, np.inf, 0], r"\[1\] is inf"),
        ([1, -2, 1], "cannot be negative, got -2"),
        ([1, 2], r"one for each of 3 users, got shape \(2,\)"),
        ([], "one for each of 3 users"),
        ("1e6", "real numbers"),
        (True, "real numbers"),
        (1e308, "cannot be met"),
    ],
)
def test_wrong_floors_are_refused_by_name(floors_bps, message):
    with pytest.raises((TypeError, ValueError), match=f"min_rates_bps.*{message}"):
        nv.time_share(drop(3), objective="sum", min_rates_bps=floors_bps)


def test_each_mode_of_the_papers_model_earns_what_evaluate_gives():
    network = drop(2, 3, n_leds=1, power_dbm=60, capacity_factor=1, noma_interference="physical")
    schedule, rates_bps = nv.time_share(network), 0
    assert (schedule.users[:, 0, 1] >= 0).any()
    for time, (users,), (shares,) in zip(
        schedule.times, schedule.users, schedule.shares, strict=True
    ):
        pairs, all_shares = [[0, *users]], [shares]
        if users[1] < 0:
            pairs, all_shares = [*pairs, [0, 1 - users[0], -1]], [shares, [1, 0]]
        rates_bps += time * nv.evaluate(network, pairs, [[0] * 7], shares=all_shares).rates_bps
    np.testing.assert_allclose(schedule.rates_bps, rates_bps, rtol=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(30))
def test_no_solver_beats_it_in_random_rooms(seed):
    rng, model = np.random.default_rng(seed), MODELS[seed % 3]
    network = drop(
        int(rng.integers(1, 13)),
        seed,
        n_leds=rng.choice([1, 4]),
        n_subcarriers=rng.choice([4, 8, 16]),
        power_dbm=rng.uniform(0, 90),
        semi_angle_deg=rng.uniform(8, 80),
        fov_deg=rng.uniform(50, 90),
        capacity_factor=rng.choice([0.1, 0.43, 1]),
        **model,
    )
    comp = bool(model and rng.integers(2))
    schedule = nv.time_share(network, comp=comp)
    np.testing.assert_allclose(schedule.rates_bps, earned_bps(schedule), rtol=1e-7)
    optimum_bps = schedule.min_rate_bps * (1 + schedule.gap + 1e-9)
    for solver in QUICK, nv.Tabu(2_000), nv.Joint(20_000):
        assert nv.solve(network, solver=solver, comp=comp).min_rate_bps <= optimum_bps
    assert nv.solve(network, solver="exact").min_rate_bps <= optimum_bps


@pytest.mark.parametrize("objective", ["max-min", "proportional"])
def test_a_user_who_sees_no_led_gets_nothing_and_the_rest_are_served_as_without_it(objective):
    def share(users_m):
        network = nv.Network.from_positions(nv.Scenario(fov_deg=20), users_m)
        return nv.time_share(network, objective=objective)

    with_it, without = share([(1, 1), (2.5, 2.5), (4, 4)]), share([(1, 1), (4, 4)])
    assert with_it.rates_bps.tolist() == [without.rates_bps[0], 0, without.rates_bps[1]]
    assert set(with_it.to_frame()["user"]) == {0, 2}
    assert "nothing reaches user 1, of whom 1 can see no LED" in repr(with_it)
    nobody = share([(2.5, 2.5)])
    assert nobody.outage
    assert list(nobody.to_frame()) == ["mode", "time", "led", "level", "user", "share"]


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"led_cutoff_hz": 5e6}, {}, "led_cutoff_hz"),
        (PHYSICAL | {"sic_residual": 0.1}, {}, "sic_residual"),
        ({}, {"cluster_size": 3}, "cluster_size"),
        ({}, {"comp": True}, "comp=True needs"),
        ({"n_leds": 49}, {}, "up to 36 LEDs, got n_leds=49"),
        ({"n_leds": 1_024}, {}, "n_leds=1024"),
        ({"n_leds": 9}, {"power_levels": (0, 0.3, 1, 2, 4)}, "5 power_levels.* 1.95e\\+06"),
        (PHYSICAL | {"n_leds": 9}, {"comp": True}, "comp=True gives 1.16e\\+05"),
        ({"n_users": 201}, {}, "n_users up to 200"),
        ({}, {"weights": [1, 2]}, "weights must have one value"),
        ({}, {"weights": [1] * 19 + [0]}, r"weights\[19\] is 0"),
        ({}, {"weights": [1] * 19 + [np.nan]}, "weights.*finite"),
        ({}, {"power_levels": (0,)}, "power_levels"),
        ({}, {"power_levels": (-1, 1)}, "power_levels"),
        ({}, {"objective": "mean"}, "objective must be"),
        ({}, {"min_rates_bps": 1e5}, "min_rates_bps needs objective='sum'"),
        ({}, {"objective": "proportional", "min_rates_bps": 0}, "got objective='proportional'"),
        ({}, {"objective": "sum", "weights": [-1] * 20}, r"weights\[0\] is -1"),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(fields, options, message):
    with pytest.raises(ValueError, match=message):
        nv.time_share(drop(**fields), **options)


def test_with_a_capacity_factor_of_one_a_lone_user_gets_shannons_rate():
    network = drop(1, n_leds=1, capacity_factor=1)
    shannon_bps = 7 * 20e6 / 16 * np.log2(1 + network.snr.item())
    for solver in "annealing", "tabu", "exact", "joint":
        assert nv.solve(network, solver=solver).min_rate_bps == pytest.approx(shannon_bps)
    assert nv.upper_bound(network, [[0, 0, -1]]) == pytest.approx(shannon_bps)
    assert nv.time_share(network).min_rate_bps == pytest.approx(shannon_bps)


@pytest.mark.parametrize("factor", [0.05, 1])
def test_every_solver_steers_by_the_capacity_factor(factor, tmp_path):
    network = drop(
        5, 1, led_positions_m=TWO_LEDS, n_subcarriers=10, power_dbm=50, capacity_factor=factor
    )
    best = nv.solve(network, solver="exact")
    best_bps = brute_force_bps(network, best.pairs)
    assert best.min_rate_bps == pytest.approx(best_bps, rel=1e-8)
    assert nv.scorer(network, best.pairs)(best.allocation) == pytest.approx(best_bps, rel=1e-8)
    assert best_bps <= nv.upper_bound(network, best.pairs) < 1.15 * best_bps
    for kind in nv.Annealing, nv.Tabu:
        trace = nv.solve(network, solver=kind(spread_limit=1), trace=True).trace
        assert trace["best_objective"].iloc[-1] * 1e6 == pytest.approx(best_bps, rel=1e-4)
    nv.save_solution(best, tmp_path / "best.mat")
    assert nv.load_solution(tmp_path / "best.mat").network.scenario.capacity_factor == factor
