import itertools

import numpy as np
import pytest
import rustworkx
from oracles import OPTIMA, THREE_LEDS, assert_feasible, drop, reference_network

import nomavlc as nv
from nomavlc_core.binding import binding_costs, optimal_even_binding
from nomavlc_core.support.seeds import random_stream

NO_SEARCH = nv.Annealing(evaluations=1)


def cost(network, led_of_user):
    distance = np.linalg.norm(network.scenario.leds_m[:, None] - network.users_m, axis=2)
    return (distance[led_of_user, np.arange(network.n_users)] / distance.max(axis=0)).sum()


def imposed(network, **options):
    return nv.solve(network, scheme="imposed", solver=NO_SEARCH, **options)


@pytest.mark.parametrize("case", OPTIMA)
def test_the_optimal_binding_has_the_reference_cost(case):
    network = reference_network(case)
    led_of_user = imposed(network, binding="optimal").led_of_user
    assert cost(network, led_of_user) == pytest.approx(case["even_binding_cost"], abs=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_the_optimal_binding_matches_brute_force_when_leds_are_out_of_sight(seed):
    network = drop(6, seed, led_positions_m=THREE_LEDS, fov_deg=48)
    even = [
        cost(network, leds)
        for leds in itertools.product(*(np.flatnonzero(gains) for gains in network.gains.T))
        if not (np.bincount(leds) % 2).any()
    ]
    led_of_user = imposed(network, binding="optimal").led_of_user
    assert cost(network, led_of_user) == pytest.approx(min(even))


def odd_leds_and_cost(costs, leds):
    users = np.flatnonzero(np.asarray(leds) >= 0)
    leds = np.asarray(leds)[users]
    return (np.bincount(leds) % 2).sum(), costs[leds, users].sum()


@pytest.mark.parametrize("levels", [2, 1_000], ids=["ties", "no ties"])
def test_the_optimal_binding_is_the_cheapest_with_the_fewest_odd_leds_on_any_gains(levels):
    scenario = nv.Scenario(led_positions_m=[(x, 1) for x in range(5)])
    rng, n_odd = np.random.default_rng(levels), set()
    for _ in range(150):
        gains = rng.integers(1, levels + 1, (5, 6)) * (rng.random((5, 6)) < 0.45) * 1e-8
        network = nv.Network.from_gains(scenario, gains)
        costs = binding_costs(network)
        choices = [np.flatnonzero(each) if each.any() else [-1] for each in gains.T]
        best = min(odd_leds_and_cost(costs, leds) for leds in itertools.product(*choices))
        found = optimal_even_binding(network)
        assert odd_leds_and_cost(costs, found) == pytest.approx(best)
        assert (found < 0).tolist() == (~gains.any(axis=0)).tolist()
        n_odd.add(best[0])
    assert n_odd >= {0, 1, 2}


@pytest.mark.parametrize("n_leds", [4, 16, 49])
@pytest.mark.parametrize("seed", range(5))
def test_the_optimal_binding_is_the_best_matching_of_all_the_users(n_leds, seed):
    network = drop(60, seed, n_leds=n_leds)
    costs = binding_costs(network)
    together = costs[:, :, None] + costs[:, None, :]
    graph = rustworkx.PyGraph.from_adjacency_matrix(1e12 * (3 - together.min(axis=0)))
    expected = np.full(60, -1)
    for one, other in rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int):
        expected[[one, other]] = together[:, one, other].argmin()
    assert optimal_even_binding(network).tolist() == expected.tolist()


def test_the_optimal_binding_takes_as_many_users_as_solve_does():
    leds = optimal_even_binding(drop(10_000, n_leds=16))
    assert not (np.bincount(leds) % 2).any()


def test_gains_alone_give_the_same_optimal_binding_as_positions():
    network = drop(20, 3, n_leds=9, semi_angle_deg=40)
    blind = nv.Network.from_gains(network.scenario, network.gains)
    with_positions, without = (imposed(n, binding="optimal") for n in (network, blind))
    assert without.led_of_user.tolist() == with_positions.led_of_user.tolist()


def test_algorithm_2_needs_no_iteration_or_one_in_an_eighth_of_drops_each():
    # Three parities are free. In 6 of the 8 cases two LEDs are odd, and 2 of the 12 moves mend it.
    counts = np.bincount([imposed(drop(20, s), seed=s).binding_iterations for s in range(800)])
    assert counts[:2] / 800 == pytest.approx([1 / 8, 1 / 8], abs=0.035)


def test_when_algorithm_2_runs_out_the_optimal_binding_stands_in_and_says_so():
    network = drop(120, n_leds=100, fov_deg=20)
    solution = imposed(network)
    assert solution.binding_fell_back
    assert "optimal binding stood in" in repr(solution)
    assert (solution.pairs[:, 2] >= 0).all()
    assert_feasible(solution)


@pytest.mark.parametrize("solver", ["annealing", "exact", "joint"])
def test_where_no_even_binding_exists_the_imposed_scheme_is_an_outage(solver):
    network = nv.Network.from_positions(
        nv.Scenario(fov_deg=20), [(1, 1), (1, 1.2), (1.2, 1), (4, 4)]
    )
    solution = nv.solve(network, scheme="imposed", solver=solver)
    assert (solution.rates_bps > 0).sum() == 2
    assert_feasible(solution)


@pytest.mark.parametrize(
    ("pairing", "expected"),
    [
        ("d-nlupa", [(0, 3), (1, 4), (2, 5), (6, -1)]),
        ("nlupa", [(0, 5), (1, 4), (2, 3), (6, -1)]),
        ("none", [(user, -1) for user in range(7)]),
    ],
)
def test_pairing_rules_on_seven_users_in_order_of_gain(pairing, expected):
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [np.arange(7, 0, -1) * 1e-6])
    pairs = nv.solve(network, pairing=pairing, solver=NO_SEARCH).pairs
    assert list(map(tuple, pairs[:, 1:].tolist())) == expected


def test_random_pairing_reaches_all_three_ways_to_pair_four_users():
    network = drop(4, n_leds=1)
    solutions = (nv.solve(network, pairing="random", solver=NO_SEARCH, seed=s) for s in range(30))
    assert len({frozenset(map(tuple, each.pairs.tolist())) for each in solutions}) == 3


@pytest.mark.parametrize("seed", range(12))
def test_algorithm_2_keeps_a_move_just_if_it_does_not_worsen_15_and_then_14(seed):
    network, rng = drop(20, seed, n_leds=9), random_stream(seed, "binding")

    def score(leds):
        return (np.bincount(leds) % 2).sum(), cost(network, leds)

    leds, iterations = network.gains.argmax(axis=0), 0
    while score(leds)[0]:
        source, new, iterations = rng.choice(np.unique(leds)), leds.copy(), iterations + 1
        user = rng.choice(np.flatnonzero(leds == source))
        new[user] = (source + rng.integers(1, 9)) % 9
        leds = min(new, leds, key=score)
    solution = imposed(network, seed=seed)
    assert (solution.led_of_user.tolist(), solution.binding_iterations) == (
        leds.tolist(),
        iterations,
    )


@pytest.mark.parametrize(
    "options",
    [{}, {"scheme": "imposed"}, {"pairing": "random"}, {"pairing": "none"}, {"cluster_size": 3}],
)
def test_make_pairs_gives_the_pairs_of_solve(options):
    for seed in range(4):
        network = drop(seed=seed)
        solved = nv.solve(network, solver=nv.Annealing(1), seed=seed, **options)
        assert nv.make_pairs(network, seed=seed, **options).tolist() == solved.pairs.tolist()


def test_make_pairs_refuses_what_solve_refuses():
    with pytest.raises(ValueError, match="Did you mean 'scheme'"):
        nv.make_pairs(drop(), schema="imposed")
    with pytest.raises(ValueError, match="n_users must be even"):
        nv.make_pairs(drop(3), scheme="imposed")
