import functools
import json

import numpy as np
import pytest
from oracles import (
    OPTIMA,
    PHYSICAL,
    QUICK,
    REFERENCE,
    THREE_LEDS,
    TWO_LEDS,
    assert_feasible,
    brute_force_bps,
    drop,
    exhaustive_joint_bps,
    reference_network,
)

import nomavlc as nv
from nomavlc.solvers.exact import solver as exact
from nomavlc.solvers.exact.bundles import best_allocation
from nomavlc_core.sinr import rate_model
from nomavlc_core.support import highs

MODELS = ["paper", "physical"]
TINY = [
    {"n_users": 7, "n_leds": 1, "n_subcarriers": 14},
    {"n_users": 6, "led_positions_m": TWO_LEDS, "n_subcarriers": 10},
    {"n_users": 6, "led_positions_m": THREE_LEDS, "n_subcarriers": 8},
    {"n_users": 7, "n_subcarriers": 8},
]


@pytest.mark.parametrize("power_dbm", [35, 55])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("size", TINY, ids=["L1", "L2", "L3", "L4"])
def test_exact_matches_brute_force(size, model, power_dbm):
    network = drop(seed=power_dbm, noma_interference=model, power_dbm=power_dbm, **size)
    solution = nv.solve(network, solver="exact")
    assert solution.min_rate_bps == pytest.approx(
        brute_force_bps(network, solution.pairs), rel=1e-8
    )
    assert_feasible(solution)


@pytest.mark.parametrize("fields", [{"n_subcarriers": 34}, {"n_leds": 9}])
def test_past_its_reach_exact_points_to_the_bound(fields):
    with pytest.raises(ValueError, match="upper_bound"):
        nv.solve(drop(**fields), solver="exact")


@pytest.mark.filterwarnings("ignore:time_limit_s")
@pytest.mark.parametrize("seed", range(24))
def test_the_bound_is_never_below_the_optimum(seed):
    rng = np.random.default_rng(seed)
    network = drop(
        int(rng.integers(1, 18)),
        seed,
        n_subcarriers=rng.choice([8, 12, 16]),
        power_dbm=rng.uniform(0, 75),
        semi_angle_deg=rng.uniform(20, 80),
        fov_deg=rng.uniform(35, 90),
        noma_interference=MODELS[seed % 2],
    )
    best = nv.solve(network, solver="exact", pairing=rng.choice(["d-nlupa", "random", "none"]))
    for time_limit_s in 1e-6, 0.02, 1:
        bound_bps = nv.upper_bound(network, best.pairs[::-1], time_limit_s=time_limit_s)
        assert best.min_rate_bps <= bound_bps < np.inf


def test_the_bound_is_within_5_percent_of_annealing_at_32_subcarriers():
    network = drop(n_subcarriers=32)
    solution = nv.solve(network)
    assert (
        1
        <= nv.upper_bound(network, solution.pairs, time_limit_s=120) / solution.min_rate_bps
        < 1.05
    )


@pytest.mark.parametrize("n_leds", [9, 16])
def test_the_bound_holds_for_many_leds_when_its_programme_is_cut_short(n_leds, monkeypatch):
    network = drop(10, n_leds=n_leds, power_dbm=45)
    solution = nv.solve(network, solver=nv.Annealing(spread_limit=1))
    with pytest.warns(UserWarning, match="time_limit_s=1e-06 .* no interference"):
        ceiling_bps = nv.upper_bound(network, solution.pairs, time_limit_s=1e-6)
    one_node_only = functools.partial(highs.minimise, mip_max_nodes=1)  # the same on any machine
    monkeypatch.setattr(highs, "minimise", one_node_only)
    monkeypatch.delattr("scipy.optimize.milp")  # SciPy 1.15's own HiGHS overruns its time limit
    bound_bps = nv.upper_bound(network, solution.pairs, time_limit_s=600)
    assert solution.min_rate_bps <= bound_bps < 0.6 * ceiling_bps


@pytest.mark.filterwarnings("error")
def test_a_bound_that_is_the_ceiling_for_a_good_reason_gets_no_warning():
    network = drop(2, n_leds=1)
    best = nv.solve(network, solver="exact")
    assert nv.upper_bound(network, best.pairs) == pytest.approx(best.min_rate_bps, rel=1e-6)


@pytest.mark.parametrize("n_subcarriers", [16, 256])
@pytest.mark.parametrize("seed", range(3))
def test_joint_with_hardly_any_moves_is_still_not_below_annealing(n_subcarriers, seed):
    network = drop(20, seed, n_subcarriers=n_subcarriers, power_dbm=55)
    hurried = nv.solve(network, solver=nv.Joint(3), seed=seed)
    assert hurried.min_rate_bps >= nv.solve(network, seed=seed).min_rate_bps


def test_the_proof_sees_an_allocation_that_is_better_by_only_one_part_in_a_million():
    users_m = [(1, 1), (1.5, 0.5), (1, 4), (4, 1), (4.5, 4)]
    network = nv.Network.from_positions(nv.Scenario(n_subcarriers=8, power_dbm=45), users_m)
    pairs, model = nv.solve(network, solver=QUICK).pairs, rate_model(network)
    best_bps = brute_force_bps(network, pairs)
    best_nats = best_bps / model.bps_per_nat
    better = best_allocation(model, pairs, best_nats * (1 - 1e-6), deadline=np.inf)
    assert nv.evaluate(network, pairs, better).min_rate_bps == pytest.approx(best_bps, rel=1e-9)
    assert best_allocation(model, pairs, best_nats, deadline=np.inf) is None


def test_joint_reaches_the_known_values_on_average_and_never_trails_the_papers_method():
    shares = []
    for seed, case in enumerate(OPTIMA):
        network = reference_network(case)
        joint = nv.solve(network, solver="joint", seed=seed)
        assert joint.min_rate_bps >= nv.solve(network, seed=seed).min_rate_bps
        assert_feasible(joint)
        shares.append(joint.min_rate_bps / case["joint_known_bps"])
    assert np.mean(shares) >= 1


@pytest.mark.parametrize("scheme", ["not-imposed", "imposed"])
@pytest.mark.parametrize(
    "size",
    [
        {"n_users": 4, "led_positions_m": THREE_LEDS, "n_subcarriers": 6, "power_dbm": 50},
        {"n_users": 4, "n_subcarriers": 6, "noma_interference": "physical"},
        {"n_users": 6, "led_positions_m": TWO_LEDS, "n_subcarriers": 8, "power_dbm": 40},
        {"n_users": 6, "led_positions_m": THREE_LEDS, "n_subcarriers": 6},
    ],
    ids=["N4-L3", "N4-L4", "N6-L2", "N6-L3"],
)
def test_joint_matches_exhaustive_search(size, scheme):
    network = drop(**size)
    expected_bps = exhaustive_joint_bps(network, scheme == "imposed")
    solution = nv.solve(network, solver="joint", scheme=scheme)
    assert solution.min_rate_bps == pytest.approx(expected_bps, rel=1e-4)


@pytest.mark.parametrize(
    ("n_users", "options"),
    [(56, {}), (56, {"scheme": "imposed"}), (28, {"pairing": "none"})],
    ids=["not-imposed", "imposed", "ofdma"],
)
def test_joint_has_no_outage_in_a_room_that_is_exactly_full(n_users, options):
    network = drop(n_users, fov_deg=50)
    crowded = {"binding": lambda network, rng: np.zeros(n_users)}
    solution = nv.solve(network, solver=nv.Joint(5_000), **options)
    assert not nv.solve(drop(n_users), solver=nv.Joint(5_000), **options, **crowded).outage
    assert not solution.outage
    assert ((solution.pairs[:, 2] < 0) == (n_users == 28)).all()
    assert_feasible(solution)
    assert nv.solve(drop(n_users + 2), solver=nv.Joint(5_000), **options).outage


def test_a_users_solver_gets_the_pairs_and_its_allocation_is_scored():
    network = drop(8)
    best = nv.solve(network, solver="exact")

    def copycat(given, pairs, rng):
        assert (given, pairs.tolist()) == (network, best.pairs.tolist())
        pairs[:] = rng.integers(9)  # must not reach the solution
        return best.allocation.tolist()

    assert nv.solve(network, solver=copycat).rates_bps.tolist() == best.rates_bps.tolist()


@pytest.mark.parametrize(
    ("allocation", "reason"),
    [
        (np.zeros((4, 7)), "bound to LED"),
        (np.zeros((4, 16)), r"shape \(L, K/2 - 1\)"),
        (np.full((4, 7), 99), "a row of pairs"),
        (np.full((4, 7), 0.5), "whole-number"),
        (None, "got None"),
    ],
)
def test_an_infeasible_allocation_is_refused_with_the_reason(allocation, reason):
    with pytest.raises((ValueError, TypeError), match=f"infeasible allocation.*{reason}"):
        nv.solve(drop(), solver=lambda network, pairs, rng: allocation)


@pytest.mark.parametrize("case", json.loads((REFERENCE / "optima_k32.json").read_text("utf-8")))
def test_exact_matches_the_reference_optima_at_32_subcarriers(case):
    scenario = nv.Scenario(n_subcarriers=32, power_dbm=case["power_dbm"])
    solution = nv.solve(nv.Network.from_positions(scenario, case["users_xy_m"]), solver="exact")
    assert solution.min_rate_bps == pytest.approx(case["optimum_bps"], rel=2e-4)
    assert solution.gap == 0
    assert_feasible(solution)


@pytest.mark.parametrize("seed", range(12))
def test_beating_a_target_finds_the_optimum_of_the_full_tables(seed, monkeypatch):
    fields = [{}, {"fov_deg": 45}, PHYSICAL | {"sic_residual": 0.02}][seed % 3]
    network = drop(8 + 4 * seed, seed, n_subcarriers=14, power_dbm=30 + 2 * seed, **fields)
    options = {"solver": "exact", "cluster_size": 3 if seed % 6 == 4 else 2}
    tabulated = nv.solve(network, **options)
    monkeypatch.setattr(exact, "_MOST_WITHOUT_A_TARGET", 0)
    monkeypatch.setattr(exact, "_FIRST_SEARCH", nv.Annealing(1))  # no help from the start
    improved = nv.solve(network, **options)
    lowest = [each.rates_bps[each.rates_bps > 0].min() for each in (tabulated, improved)]
    assert lowest[0] == pytest.approx(lowest[1], rel=1e-7)


def test_a_time_limit_leaves_a_proved_gap_and_says_so(tmp_path):
    network, hurried = drop(20, n_subcarriers=32, power_dbm=50), nv.Exact(time_limit_s=1e-6)
    stopped, best = nv.solve(network, solver=hurried), nv.solve(network, solver="exact")
    assert stopped.min_rate_bps <= best.min_rate_bps <= stopped.min_rate_bps * (1 + stopped.gap)
    assert "Not proved optimal" in repr(stopped)
    with pytest.warns(UserWarning, match="solver met its limit in 1 drops"):
        nv.sweep(network.scenario, solver=hurried, realizations=1, cache=tmp_path)
    assert not list(tmp_path.rglob("*.rows"))


@pytest.mark.parametrize(
    ("n_subcarriers", "power_dbm", "share"), [(256, 55, 0.95), (1_024, 65, 0.98)]
)
def test_joint_comes_close_to_the_ceiling_on_many_subcarriers(n_subcarriers, power_dbm, share):
    network = drop(20, n_subcarriers=n_subcarriers, power_dbm=power_dbm)
    solution = nv.solve(network, solver="joint")
    assert share <= solution.min_rate_bps / nv.time_share(network).min_rate_bps <= 1
    assert_feasible(solution)


@pytest.mark.slow
def test_joint_is_well_above_annealing_in_a_hall():
    hall = drop(200, room_length_m=15, room_width_m=15, n_leds=36, n_subcarriers=256, power_dbm=45)
    assert nv.solve(hall, solver="joint").min_rate_bps >= 1.15 * nv.solve(hall).min_rate_bps


def test_exact_solves_a_room_of_six_leds_of_which_four_have_users():
    six_m = [(x, y) for x in (1, 2.5, 4) for y in (1, 4)]
    users_m = [(1, 1), (0.5, 1), (1, 4), (4, 1), (4, 4), (4.5, 4.5)]
    six, four = (
        nv.solve(
            nv.Network.from_positions(nv.Scenario(led_positions_m=leds_m), users_m), solver="exact"
        )
        for leds_m in (six_m, six_m[:2] + six_m[4:])
    )
    assert six.gap == 0
    assert six.min_rate_bps == pytest.approx(four.min_rate_bps, rel=1e-9)
