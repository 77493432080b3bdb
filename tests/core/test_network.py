"""What a network holds, and its changed copies."""

import math
from dataclasses import replace

import numpy as np
import pytest
from oracles import drop, tilted_drop

import nomavlc as nv


@pytest.mark.parametrize("power_split", ["paper", "electrical"])
def test_the_snr_gives_the_rate_of_a_lone_user(power_split):
    network = drop(1, n_leds=1, power_split=power_split)
    bits = math.log2(1 + math.e / (2 * math.pi) * network.snr.item())
    earned = nv.evaluate(network, [[0, 0, -1]], [[0] * 7])
    assert earned.min_rate_bps == pytest.approx(7 * 20e6 / 16 * bits)


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        (-drop(3).gains, r"gains\[0, 0\].* is negative"),
        (drop(3).gains * np.nan, r"gains\[0, 0\] is nan"),
        (drop(3).gains[:2], "a row for each of the scenario's 4 LEDs"),
        (drop(3).gains[:, :2], "the gains are those of 2 users"),
    ],
)
def test_replace_refuses_gains_that_cannot_be(gains, message):
    with pytest.raises(ValueError, match=message):
        replace(drop(3), gains=gains)


def test_a_network_holds_a_fine_map_that_no_solver_takes():
    side_m = np.linspace(0, 5, 201)
    points_m = np.stack(np.meshgrid(side_m, side_m), axis=-1).reshape(-1, 2)
    network = nv.Network.from_positions(nv.Scenario(), points_m)
    last_alone = nv.Network.from_positions(nv.Scenario(), points_m[-1:])
    assert (network.gains[:, -1:] == last_alone.gains).all()
    with pytest.raises(ValueError, match="n_users.* 10,000, got 40401"):
        nv.solve(network)


def rebuilt(network, users=slice(None)):
    return nv.Network.from_positions(
        network.scenario,
        network.users_m[users],
        normals=network.normals[users],
        blockers=network.blockers,
    )


def assert_same(one, other, but=()):
    assert one.scenario == other.scenario
    for name in vars(one).keys() - {"scenario", *but}:
        if isinstance(getattr(one, name), np.ndarray):
            np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol=1e-12)
        else:
            assert getattr(one, name) == getattr(other, name), name


@pytest.mark.parametrize("network", [drop(5), tilted_drop(photodiodes=1), tilted_drop()])
def test_a_network_is_rebuilt_from_what_it_holds(network):
    assert_same(network, rebuilt(network), but=["blockers"])
    for photodiode, gains in enumerate(network.photodiode_gains):
        alone = nv.Network.from_positions(
            network.scenario,
            network.users_m,
            normals=network.normals[:, photodiode],
            blockers=network.blockers,
        )
        np.testing.assert_allclose(gains, alone.gains, rtol=1e-12)


@pytest.mark.parametrize("users", [[4, 0, 2], [True, False, True, False, False, True], [3]])
def test_some_of_the_users_are_as_if_they_had_been_placed_alone(users):
    network = tilted_drop()
    assert_same(network.with_users(users), rebuilt(network, users))


def test_measured_gains_can_lose_users_too():
    network = nv.Network.from_gains(nv.Scenario(), drop(4).gains)
    assert (network.with_users([3, 1]).gains == network.gains[:, [3, 1]]).all()


def test_other_gains_leave_all_else_as_it_was():
    network = tilted_drop()
    mine = network.gains / 2
    dimmed = network.with_gains(mine)
    assert_same(dimmed, network, but=["gains", "snr"])
    np.testing.assert_allclose(dimmed.snr, network.snr / 4)
    mine[:] = 0  # still the caller's to change
    assert dimmed.gains.any()


def test_the_gains_of_a_lone_photodiode_are_always_the_networks():
    dimmed = drop(3).with_gains(drop(3).gains / 2)
    assert (dimmed.photodiode_gains == dimmed.gains[None]).all()


def test_replace_with_other_users_forgets_the_old_normals():
    network = tilted_drop()
    fewer = replace(network, gains=network.gains[:, :2], users_m=network.users_m[:2])
    assert fewer.normals is None
    assert fewer.photodiode_gains.shape == (1, 4, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda network: network.with_gains(-network.gains), "is negative"),
        (lambda network: network.with_gains(network.gains + 2), "above 1"),
        (lambda network: network.with_gains(network.gains[:, :2]), "with_users leaves"),
        (lambda network: network.with_users([0, 3]), "users has 3, but"),
        (lambda network: network.with_users([-1]), "users has -1, but"),
        (lambda network: network.with_users([1, 0, 1]), "users has 1 more than once"),
        (lambda network: network.with_users([True, False]), "mask of 2 values for 3"),
        (lambda network: network.with_users([False] * 3), "keeps somebody"),
        (lambda network: network.with_users([0.5]), "users must hold whole-number"),
        (lambda network: replace(network, normals=-network.normals), "normals has changed"),
    ],
)
def test_a_copy_refuses_bad_input_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        change(drop(3))
