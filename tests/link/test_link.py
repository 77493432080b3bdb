"""The link model, larger clusters and joint transmission."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from oracles import (
    PHYSICAL,
    QUICK,
    REFERENCE,
    TWO_LEDS,
    best_of_all_bps,
    drop,
    exhaustive_clusters_bps,
    link_rates_bps,
)

import nomavlc as nv
from nomavlc.solvers.joint.stages import coarse_model
from nomavlc_core.sinr import rate_model

WORKED = json.loads((REFERENCE / "link_rates.json").read_text("utf-8"))
KNOWN = json.loads((REFERENCE / "link_known.json").read_text("utf-8"))
MODELS = {
    "paper": {},
    "unequal LEDs": {"power_dbm": [30, 45, 40, 35], "power_split": "electrical"},
    "physical": PHYSICAL,
    "low-pass": PHYSICAL | {"led_cutoff_hz": 3e6, "sic_residual": 0.03},
}


def with_sinrs(sinrs, **fields):
    """Users on one subcarrier, with these full-power SINRs from each LED."""
    sinrs = np.atleast_2d(sinrs)
    scenario = nv.Scenario.physical(
        led_positions_m=[(1, 1)] * len(sinrs), n_subcarriers=4, clipping=False, **fields
    )
    unit = nv.Network.from_gains(scenario, np.ones((len(sinrs), 1))).snr
    return nv.Network.from_gains(scenario, np.sqrt(sinrs / unit))


@pytest.mark.parametrize("case", WORKED["cases"], ids=lambda case: case["name"])
def test_rates_and_shares_match_the_worked_room(case):
    network = nv.Network.from_positions(nv.Scenario(**case["scenario"]), WORKED["users_xy_m"])
    solution = nv.evaluate(network, case["pairs"], case["allocation"], comp=case["comp"])
    np.testing.assert_allclose(solution.rates_bps, case["rates_bps"], rtol=1e-8)
    np.testing.assert_allclose(solution.shares, case["shares"], rtol=1e-8)


@pytest.mark.parametrize(
    ("sinrs", "residual", "common"),
    [
        ((100, 10), 0.01, 100 / 21),
        ((100, 10, 1), 0, 0.8227109),
        ((10,) * 3, 0, 11 ** (1 / 3) - 1),
        ((63,) * 6, 0, 1),
    ],
)
def test_the_split_gives_the_common_sinr_of_the_closed_forms(sinrs, residual, common):
    solution = nv.evaluate(
        with_sinrs(sinrs, sic_residual=residual), [[0, *range(len(sinrs))]], [[0]]
    )
    np.testing.assert_allclose(solution.sinr[:, 0], common, rtol=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_no_shares_on_a_fine_grid_beat_the_split_of_three(name):
    network = drop(3, 2, **MODELS[name])
    pairs = [[0, *np.argsort(-network.gains[0])]]
    allocation = [[0] * 7] + [[-1] * 7] * 3
    best, grid = nv.evaluate(network, pairs, allocation), np.linspace(0, 1, 31) ** 2
    tried = [
        link_rates_bps(network, pairs, allocation, np.array([[a, b, 1 - a - b]])).min()
        for a, b in itertools.product(grid, grid)
        if a + b <= 1
    ]
    assert 0.85 * best.min_rate_bps < max(tried) <= best.min_rate_bps


@pytest.mark.filterwarnings("ignore:.*are in one place")  # only their gains are used
def test_two_equal_leds_together_give_6_db():
    network = with_sinrs([[5.0], [5.0]])
    one, both = (
        nv.evaluate(network, [[0, 0, -1]], x, comp=True).sinr.item()
        for x in ([[0], [-1]], [[0], [0]])
    )
    assert (one, both) == pytest.approx((5, 20))
    with pytest.raises(ValueError, match=r"constraint \(8\)"):
        nv.evaluate(network, [[0, 0, -1]], [[0], [0]])


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (1, [[user] for user in range(8)]),
        (3, [[0, 2, 4], [1, 3, 5], [6, 7, -1]]),
        (6, [list(range(6)), [6, 7, -1, -1, -1, -1]]),
    ],
)
def test_d_nlupa_for_clusters_takes_every_nth_rank(size, expected):
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [np.arange(8, 0, -1) * 1e-6])
    assert nv.solve(network, solver=QUICK, cluster_size=size).pairs[:, 1:].tolist() == expected


@pytest.mark.parametrize("seed", range(36))
def test_every_solver_returns_rates_that_the_formula_confirms(seed):
    rng, name = np.random.default_rng(seed), list(MODELS)[seed % 4]
    network = drop(int(rng.integers(1, 25)), seed, fov_deg=rng.choice([40, 85]), **MODELS[name])
    options = {"cluster_size": rng.integers(1, 7), "comp": bool(seed % 4 > 1 and rng.integers(2))}
    solver = [QUICK, nv.Tabu(2_000), nv.Joint(2_000)][seed % 3]
    found = nv.solve(network, solver=solver, seed=seed, **options)
    assert found.pairs.shape[1] == 1 + options["cluster_size"]
    nv.evaluate(network, found.pairs, found.allocation, shares=found.shares, comp=options["comp"])
    expected = link_rates_bps(network, found.pairs, found.allocation, found.shares)
    np.testing.assert_allclose(found.rates_bps, expected, rtol=1e-8)
    for members in found.pairs[:, 1:]:
        np.testing.assert_allclose(
            found.rates_bps[members[members >= 0]], found.rates_bps[members[0]], rtol=1e-7
        )
    real = replace(network.scenario, noma_interference="physical", sic="decodable")
    decodable_bps = link_rates_bps(
        nv.Network.from_gains(real, network.gains), found.pairs, found.allocation, found.shares
    )
    is_too_fast = np.append(found.rates_bps > decodable_bps * (1 + 1e-7), False)
    assert found.sic_fails.tolist() == is_too_fast[found.pairs[:, 1:]].any(axis=1).tolist()


@pytest.mark.parametrize(
    ("solver", "fields", "options"),
    [
        *[(kind(spread_limit=1), {"led_cutoff_hz": 3e6}, {}) for kind in (nv.Annealing, nv.Tabu)],
        (nv.Annealing(spread_limit=1), {}, {"comp": True}),
        ("exact", {"sic_residual": 0.05}, {}),
        ("exact", {"sic": "assumed", "sic_residual": 0.02}, {"cluster_size": 3}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_solvers_find_the_best_allocation_and_order_of_the_chosen_model(
    solver, fields, options, seed
):
    network = drop(
        5, seed, led_positions_m=TWO_LEDS, n_subcarriers=8, power_dbm=45, **PHYSICAL | fields
    )
    found = nv.solve(network, solver=solver, **options)
    assert found.min_rate_bps == pytest.approx(
        best_of_all_bps(network, found.pairs, options.get("comp", False)), rel=1e-4
    )


@pytest.mark.filterwarnings("ignore:.*are in one place")  # only their gains are used
def test_the_user_with_the_lower_gain_cancels_if_it_has_the_better_sinr():
    network = with_sinrs([[100.0, 80, 0], [90, 0, 100]])
    for solver in QUICK, nv.Tabu(100), "exact":
        assert nv.solve(network, solver=solver).pairs[0].tolist() == [0, 1, 0]


@pytest.mark.slow
@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case["case"])
def test_joint_passes_the_known_values(case):
    network = nv.Network.from_positions(nv.Scenario(**case["scenario"]), case["users_xy_m"])
    found = nv.solve(network, solver="joint", cluster_size=case["cluster_size"], comp=case["comp"])
    assert found.min_rate_bps >= (1.1 if "triples" in case["case"] else 1.05) * case["known_bps"]


@pytest.mark.parametrize("seed", range(4))
def test_more_freedom_never_makes_joint_worse(seed):
    def rate_bps(**options):
        return nv.solve(network, solver=nv.Joint(300), seed=seed, **options).min_rate_bps

    network = drop(14, seed, **PHYSICAL)
    rates = np.array(
        [
            [rate_bps(cluster_size=size, comp=comp) for size in (1, 2, 3, 4)]
            for comp in (False, True)
        ]
    )
    assert (np.diff(rates, axis=0) >= 0).all()
    assert (np.diff(rates, axis=1) >= 0).all()
    assert rate_bps(pairing="none") == rates[0, 0]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("options", [{}, {"binding": "optimal", "pairing": "random"}])
def test_joint_is_never_better_under_the_imposed_scheme(options, seed):
    def rate_bps(scheme):
        return nv.solve(network, scheme=scheme, solver=short, seed=seed, **options).min_rate_bps

    network, short = drop(40, seed, power_dbm=50), nv.Joint(300)
    assert rate_bps("not-imposed") >= rate_bps("imposed") > 0


def test_joint_takes_an_uneven_binding_of_ones_own():
    def three_and_one(network, rng):
        return [0, 0, 0, 1]

    assert not nv.solve(drop(4), solver=nv.Joint(300), binding=three_and_one).outage


@pytest.mark.parametrize("solver", [nv.Annealing(), nv.Tabu(), nv.Joint(300)])
def test_allowing_joint_transmission_never_lowers_the_rate(solver):
    ratios = []
    for seed, n_leds in enumerate([4, 4, 4, 9]):
        network = drop(12, seed, n_leds=n_leds, **PHYSICAL)
        alone, together = (nv.solve(network, solver=solver, comp=comp) for comp in (False, True))
        ratios.append(together.min_rate_bps / alone.min_rate_bps)
    assert min(ratios) >= 1
    assert max(ratios) > 1 or isinstance(solver, nv.Tabu)  # which seldom finds a use for it


@pytest.mark.parametrize("seed", range(3))
def test_the_physical_interference_reports_only_what_can_be_decoded(seed):
    paper = nv.Scenario(power_dbm=50)
    physical = replace(paper, noma_interference="physical")
    solution = nv.solve(nv.Network.from_positions(physical, nv.drop_users(paper, 20, seed)))
    assert not solution.sic_fails.any()
    assert replace(physical, noma_interference="paper") == paper
    assert replace(nv.Scenario(sic="assumed"), noma_interference="physical").sic == "assumed"


def test_a_sic_that_is_read_from_a_scenario_counts_as_chosen():
    paper, physical = nv.Scenario(), nv.Scenario.physical()
    chosen = nv.Scenario.physical(sic=paper.sic)
    assert chosen.sic == replace(chosen, power_dbm=40).sic == "assumed"
    assert replace(physical, sic=paper.sic).sic == "assumed"
    with pytest.raises(ValueError, match="sic='decodable' needs"):
        nv.Scenario(sic=physical.sic)

    def decodes(network, seed):
        return {"decodes": float(network.scenario.sic == "decodable")}

    options = {"noma_interference": "physical", "experiment": decodes, "realizations": 1}
    assert nv.sweep(paper, **options)["decodes"].item() == 1
    assert nv.sweep(paper, sic=paper.sic, **options)["decodes"].item() == 0


@pytest.mark.parametrize(("size", "comp"), [(3, False), (2, True), (3, True)])
def test_joint_matches_exhaustive_search(size, comp):
    network = drop(4, 1, led_positions_m=TWO_LEDS, n_subcarriers=6, **PHYSICAL)
    found = nv.solve(network, solver="joint", cluster_size=size, comp=comp)
    assert found.min_rate_bps == pytest.approx(
        exhaustive_clusters_bps(network, size, comp), rel=1e-4
    )


@pytest.mark.parametrize("solver", [QUICK, nv.Joint(2_000)], ids=["annealing", "joint"])
def test_a_walk_keeps_the_model_and_the_options(solver):
    scenario = nv.Scenario.physical(led_cutoff_hz=5e6)
    walk = [
        nv.Network.from_positions(scenario, users)
        for users in nv.random_waypoint(scenario, 9, duration_s=0.5)
    ]
    journey = nv.reallocate(walk, update_every=2, solver=solver, cluster_size=3, comp=True)
    assert journey.solutions[-1].comp
    for found in journey.solutions:
        expected = link_rates_bps(found.network, found.pairs, found.allocation, found.shares)
        np.testing.assert_allclose(found.rates_bps, expected, rtol=1e-8)


@pytest.mark.parametrize("kind", [nv.Annealing, nv.Tabu])
def test_a_residual_alone_reaches_the_search(kind):
    network = drop(12, noma_interference="physical", sic_residual=0.3, power_dbm=50)
    found = nv.solve(network, solver=kind(spread_limit=1), trace=True)
    expected_bps = link_rates_bps(network, found.pairs, found.allocation, found.shares).min()
    assert found.trace["best_objective"].iloc[-1] * 1e6 == pytest.approx(expected_bps, rel=1e-3)


def test_a_coarse_subcarrier_is_the_middle_one_of_those_that_it_stands_for():
    network = drop(4, n_subcarriers=32, led_cutoff_hz=3e6)
    middle_hz = np.array([2, 5, 8, 11, 14]) * 20e6 / 32  # of the data subcarriers 1–3, 4–6, ...
    noise = coarse_model(rate_model(network), 5).noise
    np.testing.assert_allclose(noise, 1 + (middle_hz / 3e6) ** 2)
