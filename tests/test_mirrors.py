"""`mirror_gains`, against a prototype's values, the method of images and traced rays."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import BEYOND, desk_network, drop, tilted_drop

import nomavlc as nv
from nomavlc_core.optics.luminaire import Luminaire

BARE = nv.Scenario(n_leds=1, concentrator=False)
LED_M = np.array([2.5, 2.5, 3.0])
MIRROR_M = np.array([0, 2.5, 1.5])
USER_M = np.array([2, 1.5, 0.85])
UP = np.array([0.0, 0.0, 1.0])
MIRRORS_M = [(0, 2.5, 1.5), (5, 1, 2), (3, 0, 2.4), (1, 5, 1.2)]
# It is brightest towards +x, and sends some light upwards.
LOPSIDED = Luminaire(
    "lopsided", (0, 180, 360), (0, 60, 120, 180), ((9, 8, 3, 1), (9, 2, 1, 1), (9, 8, 3, 1))
)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def one_gain(room=BARE, mirror_m=MIRROR_M, normals=None, blockers=None, **options):
    network = nv.Network.from_positions(room, [USER_M], normals=normals, blockers=blockers)
    return nv.mirror_gains(network, [mirror_m], **options).item()


def test_a_worked_example():
    assert one_gain() == pytest.approx(1.579162e-7, rel=1e-6, abs=0)
    assert one_gain(reflectivity=0.5) / one_gain() == pytest.approx(0.5 / 0.95)


@pytest.mark.parametrize(
    ("name", "areas"),
    [
        ("mirror_gains", {}),
        ("mirror_gains_10cm_mirror_30cm_lamp", {"mirror_area_m2": 0.01, "lamp_area_m2": 0.09}),
    ],
)
def test_the_reference_room(name, areas):
    room = desk_network().scenario
    network = nv.Network.from_positions(room, BEYOND["users_m"], blockers=BEYOND["blockers"])
    gains = nv.mirror_gains(network, BEYOND["mirrors_m"], **areas)
    np.testing.assert_allclose(gains, BEYOND[name], rtol=1e-6)


@pytest.mark.parametrize(
    "fields", [{"semi_angle_deg": 30, "fov_deg": 50, "filter_gain": 0.7}, {"luminaire": LOPSIDED}]
)
def test_a_mirror_flat_on_a_wall_gives_the_direct_gain_of_the_users_image(fields):
    room = nv.Scenario(room_length_m=10, led_positions_m=[(3, 2)], **fields)
    users_m = nv.drop_users(nv.Scenario(receiver_height_m=0.85), 30)
    normals = nv.sample_normals(30, "sitting")
    images_m = users_m * (-1, 1, 1) + (10, 0, 0)  # behind a wall at x = 5
    images = nv.Network.from_positions(room, images_m, normals=normals * (-1, 1, 1))
    rays_m = images_m - room.leds_m
    mirrors_m = room.leds_m + rays_m * 2 / rays_m[:, :1]

    network = nv.Network.from_positions(room, users_m, normals=normals)
    gains = nv.mirror_gains(network, mirrors_m, reflectivity=1)[:, 0].diagonal()
    assert 0 < np.count_nonzero(gains) < 30
    np.testing.assert_allclose(gains, images.gains[0], rtol=1e-9)


def across(axis):
    """Two unit vectors at right angles to an axis, the first of them level."""
    level = unit(np.cross(axis, UP))
    return np.array([level, np.cross(axis, level)])


def traced_gain(mirror_m, normal, mirror_side_m, lamp_side_m, n_rays=200_000):
    """Follow rays back from the detector, off a square mirror, to a square Lambertian lamp."""
    steered = unit(unit(LED_M - mirror_m) + unit(USER_M - mirror_m))
    offsets_m = np.random.default_rng(0).uniform(-0.5, 0.5, (n_rays, 2)) * mirror_side_m
    spots_m = mirror_m + offsets_m @ across(steered)
    rays = unit(spots_m - USER_M)
    squared_m2 = ((spots_m - USER_M) ** 2).sum(axis=1)
    solid_angles_sr = mirror_side_m**2 / n_rays * abs(rays @ steered) / squared_m2

    reflected = rays - 2 * np.outer(rays @ steered, steered)
    on_ceiling_m = spots_m + reflected * (LED_M[2] - spots_m[:, 2:]) / reflected[:, 2:]
    meets_the_lamp = abs(on_ceiling_m - LED_M).max(axis=1) < lamp_side_m / 2
    radiance = 1 / (np.pi * lamp_side_m**2)
    seen_sr = solid_angles_sr * (rays @ normal)
    return 0.95 * BARE.detector_area_m2 * radiance * seen_sr[meets_the_lamp].sum()


@pytest.mark.parametrize("normal", [UP, unit(np.array([-0.3, -0.2, 1]))])
@pytest.mark.parametrize("mirror_m", [MIRROR_M, np.array([4, 0, 2.0])])
@pytest.mark.parametrize(("mirror_side_m", "lamp_side_m"), [(0.1, 0.1), (0.03, 0.6)])
def test_traced_rays_agree_if_one_outline_is_inside_the_other(
    normal, mirror_m, mirror_side_m, lamp_side_m
):
    areas = {"mirror_area_m2": mirror_side_m**2, "lamp_area_m2": lamp_side_m**2}
    gain = one_gain(mirror_m=mirror_m, normals=normal, **areas)
    traced = traced_gain(mirror_m, normal, mirror_side_m, lamp_side_m)
    assert gain / traced == pytest.approx(1, abs=0.02)


def test_the_gain_is_too_high_where_the_outlines_cross():
    gain = one_gain(mirror_area_m2=0.01, lamp_area_m2=0.09)
    assert 0.6 < traced_gain(MIRROR_M, UP, 0.1, 0.3) / gain < 0.9


@pytest.mark.parametrize(
    ("blocker", "is_cut"),
    [
        ((0.25, 2.5, 0.05, 2.0), True),  # on the way from the LED
        ((0.25, 2.5, 0.05, 1.5), False),  # under it
        ((1.0, 2.0, 0.15, 1.65), True),  # on the way to the user
        ((2.1, 1.7, 0.1, 2.0), False),  # on the direct path alone
    ],
)
def test_people_block_either_leg(blocker, is_cut):
    assert one_gain(blockers=[blocker]) == (0 if is_cut else one_gain())


def test_the_edge_of_the_field_of_view_belongs_to_it():
    for fov_deg in range(5, 60):
        angle = np.radians(fov_deg)
        mirror_m = USER_M + np.array([np.sin(angle), 0, np.cos(angle)])
        assert one_gain(replace(BARE, fov_deg=fov_deg), mirror_m) > 0
        assert one_gain(replace(BARE, fov_deg=fov_deg - 0.01), mirror_m) == 0


def test_a_mirror_behind_the_detector_or_above_a_lambertian_led_gives_nothing():
    hanging = replace(BARE, led_positions_m=[(2.5, 2.5, 2)], fov_deg=90)
    areas = {"mirror_area_m2": 0.01, "lamp_area_m2": 0.09}
    for height_m in 0.5, 0.85, 2, 2.5:
        assert one_gain(hanging, (0, 2.5, height_m), **areas) == 0


def test_a_wide_lamp_looks_as_large_from_above_as_from_below():
    hanging = replace(BARE, led_positions_m=[(2.5, 2.5, 2)], luminaire=LOPSIDED)
    areas = {"mirror_area_m2": 0.01, "lamp_area_m2": 1}
    above, level = (0, 2.5, 2.9), (0, 2.5, 2)
    assert 0 < one_gain(hanging, above, **areas) < 0.2 * one_gain(hanging, above)
    assert one_gain(hanging, level, **areas) == one_gain(hanging, level) > 0


def test_a_mirror_on_the_direct_path_is_seen_edge_on():
    for share in np.linspace(0.05, 0.95, 50):
        mirror_m = USER_M + share * (LED_M - USER_M)
        assert 0 <= one_gain(mirror_m=mirror_m, mirror_area_m2=0.01, lamp_area_m2=1) < 1e-10


def by_photodiode(network):
    """(D, M, L, N): the mirrors' gains on each photodiode by itself."""
    gains = []
    for facing in network.normals.swapaxes(0, 1):
        alone = nv.Network.from_positions(
            network.scenario, network.users_m, normals=facing, blockers=network.blockers
        )
        gains.append(nv.mirror_gains(alone, MIRRORS_M))
    return np.array(gains)


@pytest.mark.parametrize("combining", ["select", "equal", "mrc"])
def test_the_weights_of_the_direct_light_apply_to_a_mirrors(combining):
    network = tilted_drop(12, photodiodes=5, combining=combining)
    gains, each = nv.mirror_gains(network, MIRRORS_M), by_photodiode(network)
    for user in np.flatnonzero(network.visible.any(axis=0)):
        direct = network.photodiode_gains[:, :, user]
        candidates = {"select": np.eye(5), "equal": np.ones((1, 5)), "mrc": direct.T}[combining]
        candidates = unit(candidates[candidates.any(axis=1)])
        weights = candidates[abs(candidates @ direct - network.gains[:, user]).sum(axis=1).argmin()]
        np.testing.assert_allclose(gains[..., user], np.tensordot(weights, each[..., user], 1))
    after = network.with_gains(network.gains + gains[0])
    np.testing.assert_array_equal(nv.mirror_gains(after, MIRRORS_M), gains)


@pytest.mark.parametrize(
    ("combining", "combine"),
    [("select", np.max), ("equal", lambda each: each.sum() / 2), ("mrc", np.linalg.norm)],
)
@pytest.mark.parametrize("mirror", range(len(MIRRORS_M)))
def test_a_device_that_has_no_other_light_turns_to_the_mirror(combining, combine, mirror):
    options = {"blockers": [(2.1, 1.7, 0.1, 2.0)], "combining": combining}
    faces = nv.multi_directional([UP], photodiodes=4)
    network = nv.Network.from_positions(BARE, [USER_M], normals=faces, **options)
    assert not network.gains.any()
    gain = nv.mirror_gains(network, [MIRRORS_M[mirror]]).item()
    assert gain == pytest.approx(combine(np.array(by_photodiode(network))[:, mirror]))


def test_a_mirror_takes_the_lamp_of_the_scenario_unless_it_is_told_another():
    point, wide = (
        nv.Network.from_positions(replace(BARE, lamp_side_m=side_m), [USER_M])
        for side_m in (0, 0.6)
    )
    for told, lamp_m2 in (None, 0.36), (0.09, 0.09):
        np.testing.assert_allclose(
            nv.mirror_gains(wide, MIRRORS_M, mirror_area_m2=0.01, lamp_area_m2=told),
            nv.mirror_gains(point, MIRRORS_M, mirror_area_m2=0.01, lamp_area_m2=lamp_m2),
        )


def test_the_optimal_combiner_is_refused_unless_it_has_nothing_to_combine():
    with pytest.raises(ValueError, match="combining='optimal'.*negative weights"):
        nv.mirror_gains(tilted_drop(combining="optimal"), MIRRORS_M)
    optimal, select = (tilted_drop(photodiodes=1, combining=name) for name in ("optimal", "select"))
    assert np.array_equal(nv.mirror_gains(optimal, MIRRORS_M), nv.mirror_gains(select, MIRRORS_M))


def test_a_saved_network_gives_the_same_gains(tmp_path):
    network = tilted_drop(combining="mrc")
    nv.save_solution(nv.solve(network), tmp_path / "solution.json")
    loaded = nv.load_solution(tmp_path / "solution.json").network
    np.testing.assert_allclose(
        nv.mirror_gains(loaded, MIRRORS_M), nv.mirror_gains(network, MIRRORS_M)
    )


def test_gains_without_their_geometry_are_refused():
    placed = tilted_drop()
    room, gains, users_m = placed.scenario, placed.gains, placed.users_m
    networks = {
        "where its users": nv.Network.from_gains(room, gains),
        "its LEDs are": replace(placed, leds_placed=False),
        "lacks the normal": nv.Network(room, gains, users_m),
        "gains of each photodiode": nv.Network(room, gains, users_m, normals=placed.normals),
    }
    for message, network in networks.items():
        with pytest.raises(ValueError, match=f"{message}.*from_positions"):
            nv.mirror_gains(network, MIRRORS_M)
    with pytest.raises(TypeError, match="network must be a Network"):
        nv.mirror_gains(room, MIRRORS_M)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mirrors_m": [(0, 1, 1), (5.1, 1, 1)]}, r"mirrors_m\[1\].*outside the 5 × 5 × 3 m room"),
        ({"mirrors_m": [(0, 1)]}, r"mirrors_m must have shape \(M, 3\)"),
        ({"mirrors_m": (0, 1, 1)}, r"mirrors_m must have shape \(M, 3\)"),
        ({"mirrors_m": np.empty((0, 3))}, "M from 1"),
        ({"mirrors_m": [(0, 1, np.nan)]}, "mirrors_m.*finite"),
        ({"mirrors_m": [MIRROR_M, LED_M]}, r"mirrors_m\[1\].*where LED 0 is"),
        ({"mirrors_m": [USER_M]}, r"mirrors_m\[0\].*where user 0 is"),
        ({"reflectivity": 95}, "reflectivity must be from 0 to 1"),
        ({"mirror_area_m2": 0.01}, "lamp_area_m2 or the scenario's lamp_side_m must be given"),
        ({"lamp_area_m2": 0.09}, "mirror_area_m2 must be given"),
        ({"mirror_area_m2": 0, "lamp_area_m2": 1}, "mirror_area_m2 must be above 0"),
        ({"mirror_area_m2": 1, "lamp_area_m2": 0}, "lamp_area_m2 must be above 0"),
    ],
)
def test_bad_arguments_are_refused_by_name(options, message):
    network = nv.Network.from_positions(BARE, [USER_M])
    with pytest.raises(ValueError, match=message):
        nv.mirror_gains(network, **{"mirrors_m": MIRRORS_M} | options)


def test_too_many_paths_are_refused():
    with pytest.raises(ValueError, match="M from 1 to 2,000 for this network"):
        nv.mirror_gains(drop(100, n_leds=100), np.zeros((2_001, 3)))
