"""The model of the study `handover`."""

import itertools

import numpy as np
import pytest

import nomavlc as nv
from nomavlc.studies import handover

PAPERS_ROOM = nv.Scenario(lamp_side_m=0.6)
FULL_RATE_BPS = 7 * 20e6 / 16  # seven of sixteen subcarriers, at one bit for each hertz
ONE_BIT_SNR = 2 * np.pi / np.e


def walk(room, orientation, **times):
    """The devices, normals and bodies of 20 users among 25 people."""
    devices_m, bodies = nv.random_waypoint(room, 25, with_bodies=True, **times)
    devices_m = devices_m[:, :20]
    normals = handover.towards_holders(nv.sample_normals(20, orientation), devices_m, bodies)
    return devices_m, normals, bodies


def test_a_device_tilts_towards_its_holder():
    devices_m = np.array([[(1, 1, 0.85)], [(2, 2, 0.85)]])
    bodies = np.array([[(1, 1.36, 0.15, 1.65)], [(1.64, 2, 0.15, 1.65)]])
    normals = handover.towards_holders(np.array([(0.6, 0, 0.8)]), devices_m, bodies)
    np.testing.assert_allclose(normals[:, 0], [(0, 0.6, 0.8), (-0.6, 0, 0.8)])


@pytest.mark.parametrize(
    ("room", "orientation"), [(PAPERS_ROOM, "upright"), (nv.Scenario.office(), "walking")]
)
def test_a_walk_has_the_light_of_networks_with_the_same_people(room, orientation):
    devices_m, normals, bodies = walk(room, orientation, duration_s=1.25, step_s=0.25)
    snr, _ = handover.along_a_walk(room, devices_m, normals, bodies, n_traced=2)
    for step, people in enumerate(bodies):
        exact = nv.Network.from_positions(
            room, devices_m[step], normals=normals[step], blockers=people
        )
        errors = abs(np.sqrt(snr[step]) - np.sqrt(exact.snr))
        assert errors.mean() < 0.03 * np.sqrt(exact.snr).mean()


def test_the_unshaded_light_is_that_of_an_empty_room():
    devices_m, normals, bodies = walk(PAPERS_ROOM, "upright", duration_s=2, step_s=1)
    _, unshaded = handover.along_a_walk(PAPERS_ROOM, devices_m, normals, bodies, n_traced=2)
    empty = nv.Network.from_positions(PAPERS_ROOM, devices_m[1])
    np.testing.assert_allclose(unshaded[1], empty.snr, rtol=0.03)


def test_a_step_four_times_finer_than_the_studys_changes_little():
    means_bps, gaps = [], []
    for step_s in 0.02, 0.005:
        walkers = walk(PAPERS_ROOM, "upright", duration_s=5, step_s=step_s)
        snr, _ = handover.along_a_walk(PAPERS_ROOM, *walkers, n_traced=2)
        leds = handover.hand_over(snr, 1.0, 0, round(0.2 / step_s))
        rates_bps = handover.shared_rates_bps(handover.rates_in_turns_bps(PAPERS_ROOM, snr), leds)
        means_bps.append(rates_bps.mean())
        gaps.append(np.mean(rates_bps == 0))
    assert means_bps[0] == pytest.approx(means_bps[1], rel=0.02)
    assert gaps[0] == pytest.approx(gaps[1], abs=0.01)


@pytest.mark.parametrize(
    ("n_shaded", "wait", "delay", "leds"),
    [
        (6, 0, 0, "00111111000000"),
        (6, 0, 2, "00--1111--0000"),
        (1, 0, 2, "00----00000000"),
        (6, 2, 2, "0000--1111--00"),
        (2, 2, 2, "00000000000000"),
    ],
)
def test_each_handover_costs_its_wait_and_its_delay(n_shaded, wait, delay, leds):
    snr = np.tile([[100.0], [10]], (14, 1, 1))
    snr[2 : 2 + n_shaded, 0] = 0
    assert "".join("01-"[led] for led in handover.hand_over(snr, 1.0, wait, delay).flat) == leds


def test_short_shadows_do_not_add_up_to_a_wait():
    snr = np.tile([[100.0], [10]], (14, 1, 1))
    snr[1::2, 0] = 0
    assert not handover.hand_over(snr, 1.0, 1, 0).any()


@pytest.mark.parametrize(("stronger", "last_led"), [(1.9, 0), (2.1, 1)])
def test_another_led_must_be_stronger_by_the_margin(stronger, last_led):
    snr = np.array([[[1], [0.5]]] + [[[1], [stronger]]] * 9)
    assert handover.hand_over(snr, 2.0, 0, 2)[-1].item() == last_led


def rates_bps(snr, leds):
    alone_bps = handover.rates_in_turns_bps(PAPERS_ROOM, snr[None])
    return handover.shared_rates_bps(alone_bps, np.array([leds]))[0]


def test_only_those_who_can_receive_share_an_leds_time():
    snr = np.zeros((4, 4))
    snr[0] = ONE_BIT_SNR * np.array([1, 7, 15, 0])
    expected_bps = FULL_RATE_BPS * np.array([1 / 2, 3 / 2, 0, 0])
    assert rates_bps(snr, [0, 0, handover.IN_HANDOVER, 0]) == pytest.approx(expected_bps)


@pytest.mark.parametrize(("heard_leds", "n_turns"), [([], 1), ([1, 2], 2), ([1, 2, 3], 4)])
def test_leds_take_turns_only_if_they_disturb_each_other(heard_leds, n_turns):
    snr = ONE_BIT_SNR * np.eye(4)
    for user, heard in itertools.product(range(4), heard_leds):
        snr[user ^ heard, user] = 1e3  # 1 and 2 lead to the neighbours, and 3 across the diagonal
    assert rates_bps(snr, range(4)) == pytest.approx([FULL_RATE_BPS / n_turns] * 4)
