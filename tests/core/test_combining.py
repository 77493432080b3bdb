"""Several photodiodes, combined."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import BEYOND, QUICK, desk_network, tilted_drop

import nomavlc as nv
from nomavlc_core.optics.combining import COMBININGS, combined_gains

DESK = nv.Scenario.physical(receiver_height_m=0.85)


def best_sinrs(network):
    snr = network.snr
    return (snr / (1 + snr.sum(axis=0) - snr)).max(axis=0)


@pytest.mark.parametrize(
    ("combining", "sinr"), [("select", 9.0909), ("equal", 1.5805), ("optimal", 32.7144)]
)
def test_a_worked_example(combining, sinr):
    room = nv.Scenario(led_positions_m=[(1, 1), (2, 2), (3, 3)])
    currents = np.array([(1, 0.6, 0.2), (0.3, 0.5, 0.1), (0.1, 0.4, 0.6)]).T
    gain_of_the_noise = 1e-6 / np.sqrt(nv.Network.from_gains(room, [[1e-6]] * 3).snr[0, 0])
    gains = currents[..., None] / np.sqrt(0.01) * gain_of_the_noise
    network = nv.Network.from_gains(room, combined_gains(room, gains, combining))
    assert best_sinrs(network).item() == pytest.approx(sinr, abs=5e-5)


@pytest.mark.parametrize("combining", COMBININGS)
def test_the_reference_room(combining):
    network = desk_network(combining)
    np.testing.assert_allclose(network.gains, BEYOND["gains_by_combining"][combining], rtol=1e-6)
    ceiling_bps = nv.time_share(network, cluster_size=1).min_rate_bps
    assert ceiling_bps == pytest.approx(BEYOND["time_shared_ofdma_bps"][combining], rel=1e-5)


def gains_by_the_definition(network, user, combining):
    gains = network.photodiode_gains[:, :, user]
    alone = [network.with_gains(each).snr[:, user] for each in network.photodiode_gains]
    amplitudes = np.sqrt(alone)
    best_sinr, best_gains = 0, np.zeros(network.n_leds)
    for led in np.flatnonzero(gains.any(axis=0)):
        h, others = amplitudes[:, led], np.delete(amplitudes, led, axis=1)
        r = np.eye(len(h)) + others @ others.T
        w = {"equal": np.ones(len(h)), "mrc": h, "optimal": np.linalg.solve(r, h)}[combining]
        sinr = (w @ h) ** 2 / (w @ r @ w)
        if sinr > best_sinr:
            best_sinr, best_gains = sinr, np.abs(w @ gains) / np.linalg.norm(w)
    return best_gains


@pytest.mark.parametrize("combining", COMBININGS[1:])
@pytest.mark.parametrize(
    "fields",
    [
        {"power_dbm": [30, 50, 35, 42], "wall_reflectivity": 0.7, "reflection_rays": 64},
        {"power_split": "electrical", "power_dbm": 70, "n_leds": 9},
        {"fov_deg": 12},  # most users see nothing
    ],
)
def test_the_gains_follow_the_definition_among_tilt_walls_and_people(combining, fields):
    scenario = nv.Scenario(receiver_height_m=0.85, **fields)
    network = tilted_drop(12, photodiodes=5, scenario=scenario, combining=combining)
    expected = np.transpose([gains_by_the_definition(network, u, combining) for u in range(12)])
    np.testing.assert_allclose(network.gains, expected, rtol=1e-6, atol=1e-15)


def test_the_optimal_combiner_has_the_best_sinr_and_one_photodiode_needs_none():
    sinrs = [best_sinrs(tilted_drop(30, combining=rule, scenario=DESK)) for rule in COMBININGS]
    assert (sinrs[-1] >= np.max(sinrs, axis=0) * (1 - 1e-9)).all()
    for rule in COMBININGS:
        lone = tilted_drop(photodiodes=1, combining=rule)
        np.testing.assert_array_equal(lone.gains, tilted_drop(photodiodes=1).gains)


@pytest.mark.parametrize("solver", [QUICK, nv.Tabu(500), "exact", nv.Joint(2_000)])
@pytest.mark.parametrize("scenario", [nv.Scenario(receiver_height_m=0.85), DESK])
def test_every_solver_sees_only_the_combined_gains(solver, scenario):
    if solver == "exact":
        scenario = replace(scenario, sic="assumed")
    network = tilted_drop(scenario=scenario, combining="optimal")
    solution = nv.solve(network, solver=solver)
    plain = nv.Network.from_gains(scenario, network.gains)
    assert solution.min_rate_bps > 0
    np.testing.assert_array_equal(nv.solve(plain, solver=solver).rates_bps, solution.rates_bps)


def test_a_device_that_is_handed_to_another_led_gets_the_rate_of_the_weights_that_it_kept():
    room = replace(DESK, clipping=False)
    normals = nv.multi_directional(nv.sample_normals(12, "sitting"), 5)
    network = nv.Network.from_positions(
        room, nv.drop_users(room, 12), normals=normals, combining="optimal"
    )
    second_best = np.argsort(network.gains, axis=0)[-2]
    solution = nv.solve(network, binding=lambda *_: second_best, pairing="none", solver="exact")
    amplitudes = np.sqrt([network.with_gains(each).snr for each in network.photodiode_gains])
    for row, (led, user, _) in enumerate(solution.pairs):
        h = amplitudes[:, :, user]  # (D, L)
        for_each_led = np.linalg.solve(np.eye(5) + h @ h.T, h)
        w = for_each_led[:, (for_each_led * h).sum(axis=0).argmax()]
        heard = (w @ h) ** 2 / (w @ w)
        assert heard.argmax() != led
        lit = solution.allocation[:, solution.allocation[led] == row] >= 0
        sinrs = heard[led] / (1 + heard @ lit - heard[led])
        bits = np.log2(1 + room.capacity_factor * sinrs).sum()
        assert solution.rates_bps[user] == pytest.approx(bits * room.subcarrier_bandwidth_hz)
    assert not solution.outage


def test_a_sweep_draws_the_same_devices_for_each_combining():
    def first_gain(network, seed):
        rebuilt = nv.Network.from_positions(
            network.scenario, network.users_m, normals=network.normals, combining=network.combining
        )
        np.testing.assert_array_equal(rebuilt.gains, network.gains)
        return {"each": network.photodiode_gains.sum(), "combined": network.gains.sum()}

    over = {"combining": COMBININGS}
    table = nv.sweep(DESK, over, photodiodes=3, experiment=first_gain, realizations=1)
    assert table["each"].nunique() == 1
    assert table["combined"].nunique() == 4


def test_joint_transmission_is_refused_wherever_a_sign_was_lost():
    network = tilted_drop(scenario=DESK, combining="optimal")
    joint = nv.solve(tilted_drop(scenario=DESK, combining="mrc"), solver=QUICK, comp=True)
    assert joint.comp
    plain = nv.solve(network, solver=QUICK)
    for call in (
        lambda: nv.solve(network, comp=True),
        lambda: nv.solve(network.with_users([0, 1]), comp=True),
        lambda: nv.time_share(network, comp=True),
        lambda: nv.scorer(network, plain.pairs, comp=True),
        lambda: nv.evaluate(network, plain.pairs, plain.allocation, comp=True),
        lambda: nv.rescore(joint, network),
        lambda: nv.sweep(DESK, {"combining": COMBININGS}, photodiodes=3, comp=True, solver=print),
    ):
        with pytest.raises(ValueError, match="comp=True cannot go with combining='optimal'"):
            call()
    lone = tilted_drop(scenario=DESK, photodiodes=1, combining="optimal")
    assert nv.solve(lone, solver=QUICK, comp=True).comp


def test_a_wrong_or_idle_combining_is_refused():
    network = tilted_drop()
    for call in (
        lambda: tilted_drop(combining="mmse"),
        lambda: replace(network, combining="mrc"),
        lambda: nv.sweep(DESK, {"combining": ["mmse"]}),
        lambda: nv.sweep(DESK, {"combining": COMBININGS}, gains=network.gains),
    ):
        with pytest.raises(ValueError, match="combining"):
            call()


@pytest.mark.parametrize("name", ["room.json", "room.mat"])
def test_a_saved_solution_keeps_its_combining(name, tmp_path):
    nv.save_solution(nv.solve(tilted_drop(combining="optimal"), solver=QUICK), tmp_path / name)
    assert nv.load_solution(tmp_path / name).network.combining == "optimal"


@pytest.mark.parametrize("combining", COMBININGS)
def test_a_copy_with_another_power_sets_its_weights_anew(combining):
    louder = replace(DESK, power_dbm=[60, 20, 45, 55])
    network = tilted_drop(scenario=DESK, combining=combining)
    anew = tilted_drop(scenario=louder, combining=combining)
    np.testing.assert_allclose(replace(network, scenario=louder).gains, anew.gains)
    given = network.with_gains(network.gains / 2)
    assert (replace(given, scenario=louder).gains == given.gains).all()
