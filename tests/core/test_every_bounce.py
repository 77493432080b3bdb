"""Wide lamps and every bounce, against reference values, closed forms and single rays."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from oracles import REFERENCE, drop

import nomavlc as nv

KNOWN = json.loads((REFERENCE / "office.json").read_text("utf-8"))
OFFICE = nv.Scenario.office(concentrator=False)
BARRY = nv.Scenario(
    n_leds=1,
    concentrator=False,
    wall_reflectivity=0.8,
    ceiling_reflectivity=0.8,
    floor_reflectivity=0.3,
)


def gains(scenario, users, **options):
    return nv.Network.from_positions(scenario, users, **options).gains


def all_alike(reflectivity):
    return {f"{name}_reflectivity": reflectivity for name in ("wall", "ceiling", "floor")}


def test_each_bounce_in_barrys_room():
    up_to = [gains(replace(BARRY, bounces=n), [(0.5, 1)]).item() for n in (1, 2, 3)]
    np.testing.assert_allclose(np.diff(up_to), KNOWN["barry"]["gain_by_bounce"][2:], rtol=0.02)
    assert gains(BARRY, [(0.5, 1)]).item() == pytest.approx(KNOWN["barry"]["gain"], rel=0.01)


@pytest.mark.parametrize("state", ["empty", "with_people"])
def test_the_office_with_its_soft_shadows(state):
    known = KNOWN["office"]
    options = {
        "normals": known["normals"],
        "blockers": None if state == "empty" else known["people"],
    }
    direct = gains(replace(OFFICE, **all_alike(0)), known["users_m"], **options)
    total = gains(OFFICE, known["users_m"], **options)
    np.testing.assert_allclose(total - direct, known[f"reflected_{state}"], rtol=0.02)
    unshaded = np.array(known["direct_empty"])
    np.testing.assert_allclose(direct / unshaded, known[f"direct_{state}"] / unshaded, atol=0.03)


@pytest.mark.parametrize("semi_angle_deg", [5, 60])
def test_the_surfaces_of_a_grey_room_get_the_light_over_one_less_the_reflectivity(semi_angle_deg):
    """Each bounce keeps ρ of the light, and all of it lands somewhere: 1 + ρ + ρ² + ..."""
    size_m = np.array([8, 3, 2.5])
    room = nv.Scenario(
        room_length_m=8,
        room_width_m=3,
        room_height_m=2.5,
        led_positions_m=[(2, 0.4)],
        semi_angle_deg=semi_angle_deg,
        fov_deg=90,
        concentrator=False,
        detector_area_m2=1,
        reflection_rays=512,
    )
    steps = (np.arange(20) + 0.5) / 20
    reflected = 0
    for axis in range(3):
        for is_far in 0, 1:
            fractions = np.insert(np.dstack(np.meshgrid(steps, steps)), axis, is_far, axis=2)
            points_m = (fractions.reshape(-1, 3) * size_m).clip(1e-5, size_m - 1e-5)
            inwards = np.eye(3)[axis] * (1 - 2 * is_far)
            grey = gains(replace(room, **all_alike(0.6)), points_m, normals=inwards)
            direct = gains(room, points_m, normals=inwards)
            reflected += (grey - direct).mean() * size_m.prod() / size_m[axis]
    assert reflected == pytest.approx(1 / (1 - 0.6) - 1, rel=0.02)


@pytest.mark.parametrize("from_the_wall_m", [0.02, 0.1, 0.5])
def test_the_bright_spot_beside_a_lamp_matches_a_fine_sum_over_the_wall(from_the_wall_m):
    room = nv.Scenario(led_positions_m=[(from_the_wall_m, 2.5)], fov_deg=90, concentrator=False)
    user_m = np.array([2.0, 1.5, 0.85])
    # The cells grow with their distance from the lamp.
    edges = np.append(0, np.geomspace(1e-4, 1, 400))
    y_edges, z_edges = 2.5 + 2.5 * np.append(-edges[:0:-1], edges), 3 - 2.15 * edges
    y, z = np.meshgrid(*[(each[1:] + each[:-1]) / 2 for each in (y_edges, z_edges)])
    cells_m2 = np.outer(-np.diff(z_edges), np.diff(y_edges))
    to_lamp_m2 = from_the_wall_m**2 + (y - 2.5) ** 2 + (3 - z) ** 2
    to_user_m2 = user_m[0] ** 2 + (y - user_m[1]) ** 2 + (z - user_m[2]) ** 2
    on_the_wall = (3 - z) * from_the_wall_m / (math.pi * to_lamp_m2**2)
    caught = user_m[0] * (z - user_m[2]) / (math.pi * to_user_m2**2)
    expected = 0.8 * 1e-4 * (on_the_wall * caught * cells_m2).sum()
    one_wall = replace(room, wall_reflectivity=(0.8, 0, 0, 0))
    found = gains(one_wall, [user_m]) - gains(room, [user_m])
    assert found.item() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("from_the_wall_m", [0, 0.005, 0.02])
def test_a_receiver_that_faces_a_bright_spot_from_close_by_gets_its_irradiance(from_the_wall_m):
    hall = {"room_length_m": 20, "room_width_m": 20, "room_height_m": 10}
    bare = {"fov_deg": 90, "concentrator": False, "detector_area_m2": 1}
    room = nv.Scenario(
        led_positions_m=[(1, 10, 3)], wall_reflectivity=(0.5, 0, 0, 0), **hall, **bare
    )
    on_the_wall = 1.8 * 1 / (math.pi * (1.8**2 + 1) ** 2)
    found = gains(room, [(from_the_wall_m, 10, 1.2)], normals=(-1, 0, 0))
    assert found.item() == pytest.approx(0.5 * on_the_wall, rel=0.02)


def test_a_low_hall_gives_the_closed_form_of_two_endless_planes():
    """Straight above the LED's pool of light, the floor lights the ceiling with 1/(3πH²) of it."""
    hall = {"room_length_m": 30, "room_width_m": 30, "floor_reflectivity": 1}
    bare = {"concentrator": False, "detector_area_m2": 1, "fov_deg": 5}
    room = nv.Scenario(
        led_positions_m=[(14.3, 15.4)], ceiling_reflectivity=1, bounces=2, **hall, **bare
    )
    under_it = [(14.3, 15.4)]
    reflected = gains(room, under_it) - gains(replace(room, bounces=1), under_it)
    expected = math.sin(math.radians(5)) ** 2 / (3 * math.pi * 3**2)
    assert reflected.item() == pytest.approx(expected, rel=0.05)


def test_a_wide_lamp_gives_the_form_factor_of_a_square():
    half = 0.5 / 2  # of the side, over the height
    root = math.hypot(1, half)
    form_factor = 4 / math.pi * half / root * math.atan(half / root)
    lamp = nv.Scenario(n_leds=1, lamp_side_m=1, concentrator=False, detector_area_m2=1)
    assert gains(lamp, [(2.5, 2.5, 1)]).item() == pytest.approx(form_factor, rel=1e-3)


def test_a_real_lamp_of_order_1_lights_the_office_as_an_led_does(tmp_path):
    angles_deg = np.arange(0, 91, 5)
    numbers = [*angles_deg, 0, *(1000 * np.cos(np.radians(angles_deg))).round(3)]
    file = tmp_path / "cosine.ies"
    header = "IESNA:LM-63-2002\nTILT=NONE\n1 1000 1 19 1 1 2 0 0 0\n1 1 10\n"
    file.write_text(header + " ".join(map(str, numbers)))
    room = replace(OFFICE, led_positions_m=[(0.3, 2), (3, 3)])
    users_m = nv.drop_users(room, 5)
    faces = nv.multi_directional(nv.sample_normals(5, "sitting"), 3)
    real = replace(room, luminaire=nv.read_luminaire(file))
    np.testing.assert_allclose(
        gains(real, users_m, normals=faces, combining="equal"),
        gains(room, users_m, normals=faces, combining="equal"),
        rtol=0.01,
    )


def test_the_office_has_about_500_lux_on_its_desks():
    steps_m = np.arange(0.25, 5, 0.5)
    desks_m = np.dstack(np.meshgrid(steps_m, steps_m)).reshape(-1, 2)
    assert nv.illuminance(nv.Scenario.office(), desks_m).mean() == pytest.approx(500, rel=0.02)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (all_alike(1), "has not died away"),
        ({"led_positions_m": [(1, 1), (0.2, 3)], "lamp_side_m": 0.6}, "LED 1 is 0.2 m from a wall"),
        ({"room_length_m": 200, "room_width_m": 200, **all_alike(0.5)}, "needs bounces=1"),
        ({"bounces": 0}, "bounces must be"),
        ({"clipping": True}, "clipping=True needs noma_interference='physical'"),
    ],
)
def test_a_room_that_cannot_be_is_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        drop(**fields)
