"""The code in the notebook `colours`."""

import ast
import itertools
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import nomavlc as nv

ROOT = Path(__file__).parents[2]
PARAMETERS = "n_users", "white_k", "silicon_a_per_w", "realizations", "seed"
DESKS = nv.Scenario.physical(receiver_height_m=0.85, power_dbm=45, clipping=False)


@pytest.fixture(scope="module")
def colours():
    """The notebook's imports, definitions, constants and parameters, without its sweeps."""
    kept = []
    for node in ast.parse((ROOT / "notebooks/studies/colours.py").read_text("utf-8")).body:
        if isinstance(node, ast.Assign):
            name = ast.unparse(node.targets[0])
            if name.isupper() or name in PARAMETERS:
                kept.append(node)
        elif isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef):
            kept.append(node)
    names = {}
    exec(compile(ast.Module(kept, []), "colours", "exec"), names)
    return SimpleNamespace(**names)


@pytest.fixture
def network():
    return nv.Network.from_positions(DESKS, nv.drop_users(DESKS, n_users=6, seed=1))


def test_a_black_body_has_the_published_colour_of_illuminant_a(colours):
    xyz = colours.black_body_xyz(2856)
    assert xyz[:2] / xyz.sum() == pytest.approx([0.4476, 0.4074], abs=0.002)
    assert colours.uv_of(xyz) == pytest.approx([0.2560, 0.5243], abs=0.002)


@pytest.mark.parametrize(
    ("temperature_k", "shares"),
    [(2700, [0.560, 0.312, 0.128]), (4000, [0.430, 0.312, 0.258]), (6500, [0.325, 0.270, 0.404])],
)
def test_the_whites_are_those_of_the_cie_tables(colours, temperature_k, shares):
    """The expected shares were computed with the tables in colour-science 0.4.7."""
    assert colours.white_shares(temperature_k) == pytest.approx(shares, abs=0.007)


def test_ideal_filters_leak_the_tail_of_a_gaussian(colours):
    filters = colours.ideal_filters([1, 1, 1])
    # 500 nm lies one full width, or 2.355 standard deviations, below green's peak.
    assert filters[colours.BLUE, colours.GREEN] == pytest.approx(0.00927, rel=0.01)
    assert filters.sum(axis=0) == pytest.approx(1)


def test_white_lamps_give_the_lux_of_the_papers_led(colours):
    points_m = [(1, 1), (2.5, 4)]
    light = colours.light_with_data("one signal", colours.white_shares(4000))
    xyz = colours.xyz_on_desks(colours.irradiance_w_per_m2(DESKS, points_m), light)
    room = replace(DESKS, luminous_efficacy_lm_per_w=307.9)  # of this white, by the CIE's tables
    assert xyz[:, 1] == pytest.approx(nv.illuminance(room, points_m), rel=0.01)


def test_tinted_lamps_give_the_room_the_same_watts_of_each_colour(colours):
    shares = colours.white_shares(4000)
    tinted = colours.light_with_data("tinted lamps", shares)
    assert tinted.sum(axis=0) == pytest.approx(4 * shares)
    assert np.count_nonzero(tinted, axis=1).tolist() == [1, 1, 1, 1]


def test_lamps_side_by_side_have_different_colours(colours):
    for colouring in colours.RULE.values():
        for one, other in itertools.combinations(range(4), 2):
            if np.linalg.norm(DESKS.leds_m[one] - DESKS.leds_m[other]) == 2.5:
                assert colouring[one] != colouring[other]


def chip_snr(colours, network, filters_a_per_w, area):
    """(filters, chips, L, N), from a scenario for each chip at its own electrical power."""
    shares = colours.white_shares(4000)
    scale = DESKS.responsivity_a_per_w / (shares @ colours.silicon_a_per_w)
    snr = np.zeros((3, 3, *network.gains.shape))
    for behind, chip in np.argwhere(filters_a_per_w):
        room = replace(
            DESKS,
            power_dbm=45 + 20 * np.log10(shares[chip]),
            responsivity_a_per_w=scale * filters_a_per_w[behind, chip],
            detector_area_m2=area * DESKS.detector_area_m2,
        )
        light_lx = nv.illuminance(room, [(1, 1)])
        assert light_lx == pytest.approx(shares[chip] * nv.illuminance(DESKS, [(1, 1)]))
        snr[behind, chip] = nv.Network.from_positions(room, network.users_m).snr
    return snr


def test_a_channel_is_its_chips_at_their_own_power_with_the_others_as_noise(colours, network):
    sensor = colours.SENSOR_A_PER_W
    snr = chip_snr(colours, network, sensor, area=1 / 3)
    channels = colours.channels_of(network, "three signals", 1 / 3, sensor)
    for colour, channel in enumerate(channels):
        own = snr[colour, colour]
        crosstalk = snr[colour].sum(axis=(0, 1)) - own.sum(axis=0)
        assert channel.snr == pytest.approx(own / (1 + crosstalk))


def test_unmixing_costs_the_noise_of_the_closed_form(colours):
    leak = 0.2
    filters = np.array([[1, 0, 0], [0, 1, leak], [0, 0, 1]])
    assert colours.unmixed(filters).diagonal() == pytest.approx([1, 1 / np.hypot(1, leak), 1])


def test_the_ceiling_of_several_channels_is_that_of_all_their_modes(colours, network):
    channels = colours.channels_of(network.with_users([0, 1, 2]), "a colour per lamp")
    modes_of_channel = []
    for channel in channels:
        lamps = np.flatnonzero(channel.gains.any(axis=1))
        modes = []
        for users in itertools.product([None, 0, 1, 2], repeat=len(lamps)):
            served = {lamp: u for lamp, u in zip(lamps, users, strict=True) if u is not None}
            mode_bps = np.zeros(3)
            for lamp, user in served.items():
                others = sum(channel.snr[other, user] for other in served if other != lamp)
                sinr = channel.snr[lamp, user] / (1 + others)
                mode_bps[user] += 7 * 1.25e6 * np.log2(1 + np.e / (2 * np.pi) * sinr)
            modes.append(mode_bps)
        modes_of_channel.append(modes)

    together = [sum(modes) for modes in itertools.product(*modes_of_channel)]
    schedule = nv.time_share(channels[0], cluster_size=1, extra_modes=together)
    assert colours.ceiling_bps(channels) == pytest.approx(schedule.min_rate_bps, rel=1e-5)


def test_on_one_channel_the_ceilings_are_those_of_time_share(colours):
    network = nv.Network.from_positions(DESKS, nv.drop_users(DESKS, n_users=20, seed=1))
    without_bps = nv.time_share(network, cluster_size=1).min_rate_bps
    with_pairs_bps = nv.time_share(network).min_rate_bps
    assert with_pairs_bps > 1.003 * without_bps
    assert colours.ceiling_bps([network]) == pytest.approx(without_bps, rel=1e-5)
    assert colours.ceiling_with_pairs_bps([network]) == pytest.approx(with_pairs_bps, rel=5e-4)


def test_a_user_under_each_tinted_lamp_listens_to_that_lamp(colours):
    network = nv.Network.from_positions(DESKS, DESKS.leds_m[:, :2])
    channels = colours.channels_of(network, "tinted lamps")
    own_users = [[0, 3], [1], [2]]
    expected_bps = []
    for channel, users in zip(channels, own_users, strict=True):
        expected_bps.append(nv.solve(channel.with_users(users)).min_rate_bps)
    assert colours.papers_method_bps(channels, "tinted lamps", seed=0) == min(expected_bps)


@pytest.mark.parametrize(("pairs", "seats"), [(False, 7), (True, 14)])
def test_a_full_lamp_hands_its_furthest_user_to_another_colour(colours, pairs, seats):
    green_m, red_m = DESKS.leds_m[[1, 0], :2]
    users_m = np.linspace(green_m, (2 * green_m + red_m) / 3, seats + 1)
    channels = colours.channels_of(nv.Network.from_positions(DESKS, users_m), "tinted lamps")
    assert colours.listeners(channels, seats + 1)[colours.GREEN].all()
    assert colours.listeners(channels, seats)[colours.GREEN].tolist() == [True] * seats + [False]
    assert colours.papers_method_bps(channels, "tinted lamps", 0, pairs, seats // 7) > 0


def test_red_and_cyan_share_the_current_of_white_light(colours, network):
    red, cyan = colours.red_against_cyan(network, noises=(1, 4))
    filters = colours.ideal_filters(colours.silicon_a_per_w)
    currents = filters @ colours.white_shares(4000)
    expected = np.array([1, 0, 0, 1]) * currents[0] / currents.sum() / 2
    assert red.gains[:, 0] / network.gains[:, 0] == pytest.approx(expected, rel=1e-3)
    assert cyan.gains[1] / network.gains[1] == pytest.approx((1 / 2 - expected[0]) / 2, rel=1e-3)
