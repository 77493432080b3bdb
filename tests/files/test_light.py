"""Illuminance, and lamp files of our own making."""

from pathlib import Path

import numpy as np
import pytest
from oracles import drop

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FILES = Path(__file__).parent / "samples"
ANGLES = np.arange(0, 91, 5)
ROUND = np.arange(0, 360, 15)


def lambertian(order):
    return lambda plane, angle: 1_000 * np.cos(np.radians(angle)) ** order


def ies(beam, planes, kind=1, tilt="TILT=NONE", version="IESNA:LM-63-2002\n", angles=ANGLES):
    numbers = [*angles, *planes, *(round(beam(c, g), 3) for c in planes for g in angles)]
    wrapped = [" ".join(map(str, numbers[i : i + 11])) for i in range(0, len(numbers), 11)]
    head = f"{version}[MANUFAC] Lumière à 60°\n{tilt}\n"
    head += f"1 -1 2.5 {len(angles)} {len(planes)} {kind} 2 0 0 0\n1 1 10\n"
    return head + "\n".join(wrapped) + "\n"


def ldt(beam, symmetry):
    stored = {0: ROUND, 1: [0], 2: ROUND[:13], 3: (270 + ROUND[:13]) % 360, 4: ROUND[:7]}[symmetry]
    head = ["Lumière", 1, symmetry, len(ROUND), 15, len(ANGLES), 5, "", "lamp", "", "a.ldt", ""]
    head += [*[100] * 9, 100, 100, 1, 0, 1, 1, "LED", 1_000, "4000", "80", 10, *[0.5] * 10]
    values = (round(beam(c, g), 3) for c in stored for g in ANGLES)
    return "\n".join(map(str, [*head, *ROUND, *ANGLES, *values])) + "\n"


@pytest.fixture
def lamp(tmp_path):
    def read(text, name="lamp.ies", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return nv.read_luminaire(tmp_path / name)

    return read


PLAIN = ies(lambertian(1), [0])
SEVEN_ANGLES = "TILT=NONE\n1 -1 1 7 1 1 2 0 0 0\n1 1 10\n0 15 30 45 60 75 90\n0\n"


@pytest.mark.parametrize(
    ("text", "name", "encoding"),
    [
        *[(PLAIN, "a.ies", name) for name in ("utf-8-sig", "cp1252", "utf-16")],
        (f"[MANUFAC] für\n{PLAIN}", "a.ies", "cp850"),
        (ldt(lambertian(1), 1).replace("Lumière", "照明"), "a.ldt", "sjis"),
        *[(PLAIN.replace("\n", end), "A.IES", "cp1252") for end in ("\r\n", "\r", "\n\n")],
        (PLAIN.lower().replace("tilt=", " Tilt = ") + "END\n\x1a", "a.txt", "utf-8"),
        (PLAIN.replace(" ", ", "), "a.ies", "utf-8"),
        (PLAIN.replace(".", ","), "a.ies", "utf-8"),
        (PLAIN.replace(" ", ","), "a.ies", "utf-8"),
        *[(ies(lambertian(1), [0], version=old), "a.ies", "utf-8") for old in ("", "IESNA91\n")],
        (ies(lambertian(1), [0], tilt="TILT=INCLUDE\n1\n3\n0 45\n90 1 .9\n.8"), "a.ies", "utf-8"),
        *[(ldt(lambertian(1), 1), "a.ldt", name) for name in ("cp1252", "utf-8-sig", "utf-16")],
        (ldt(lambertian(1), 0).replace(".", ",").replace("\n", "\r\n"), "A.LDT", "cp1252"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_a_lambertian_file_gives_the_gains_of_eq_1_however_it_is_saved(lamp, text, name, encoding):
    found = drop(luminaire=lamp(text, name, encoding), semi_angle_deg=10)
    np.testing.assert_allclose(found.gains, drop().gains, rtol=2e-3)


@pytest.mark.parametrize(("bounces", "tolerance"), [(1, 0.01), (None, 0.025)])
def test_a_narrow_beam_applies_to_the_reflections_too(lamp, bounces, tolerance):
    narrow = lamp(ies(lambertian(2), [0]))
    found, expected = (
        drop(wall_reflectivity=0.8, bounces=bounces, **beam).gains - drop(**beam).gains
        for beam in ({"luminaire": narrow}, {"semi_angle_deg": 45})
    )
    assert expected.all()
    np.testing.assert_allclose(found, expected, rtol=tolerance)


def skewed(along_x, along_y, oval):
    def beam(plane, angle):
        c, g = np.radians(plane), np.radians(angle)
        return (
            1_000
            * np.cos(g)
            * (1 + np.sin(g) * (along_x * np.cos(c) + along_y * np.sin(c) + oval * np.cos(2 * c)))
        )

    return beam


@pytest.mark.parametrize(
    ("shape", "symmetry", "planes"),
    [
        ((0.3, 0.4, 0.2), 0, ROUND),
        ((0.3, 0.4, 0.2), 0, [*ROUND, 360]),
        ((0.5, 0, 0.2), 2, ROUND[:13]),
        ((0, 0.5, 0.2), 3, ROUND[6:19]),
        ((0, 0.5, 0.2), 3, np.arange(-90, 91, 15)),
        ((0, 0.5, 0.2), 3, np.arange(-90, 91, 15) % 360),
        ((0, 0, 0.4), 4, [0, 5, 15, 30, 45, 55, 70, 90]),
    ],
)
def test_each_symmetry_is_unfolded_and_the_flux_is_the_leds(lamp, shape, symmetry, planes):
    beam, plain = skewed(*shape), drop(50, n_leds=1)
    x, y, z = (plain.users_m - plain.scenario.leds_m).T
    where = np.degrees([np.arctan2(y, x), np.arctan2(np.hypot(x, y), -z)])
    expected = plain.gains * beam(*where) / lambertian(1)(*where)
    for found in lamp(ies(beam, planes)), lamp(ldt(beam, symmetry), "a.ldt"):
        np.testing.assert_allclose(drop(50, n_leds=1, luminaire=found).gains, expected, rtol=0.02)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (ies(lambertian(1), [0], kind=2), "a.ies", "type A or B"),
        (PLAIN[:-20], "a.ies", "header calls for"),
        (PLAIN.replace("TILT=NONE", ""), "a.ies", "one TILT"),
        (ies(lambertian(1), [0, 45]), "a.ies", "no symmetry"),
        (ies(lambda c, g: -1, [0]), "a.ies", "negative"),
        (ies(lambda c, g: 0, [0]), "a.ies", "no light downwards"),
        (ldt(lambertian(1), 0)[:-99], "a.ldt", "fewer numbers"),
        (PLAIN + "7\n", "a.ies", "calls for 39"),
        (PLAIN.rstrip() + " 7 END", "a.ies", "calls for 39"),
        (PLAIN.replace("996.195", "NaN"), "a.ies", "intensity nan"),
        (ldt(lambertian(1), 1).replace("\n0.5", "\n\n0.5", 1)[:-4], "a.ldt", "fewer numbers"),
        (PLAIN + "7 8 END", "a.ies", "calls for 39"),
        (PLAIN + PLAIN, "a.ies", "one TILT"),
        (PLAIN.replace("996.195", "n/a"), "a.ies", "n/a"),
        (PLAIN.replace("996.195", "-50"), "a.ies", "intensity -125"),
        (ies(lambertian(1), [0], angles=ANGLES[1:]), "a.ies", "begin at 5°"),
        (ldt(lambertian(1), 2) + "0\n", "a.ldt", "header calls for"),
        (ldt(skewed(0, 0.4, 0), 0).replace("\n0\n", "\n2\n", 1), "a.ldt", "header calls for"),
        (ldt(skewed(0.4, 0, 0), 0).replace("\n0\n", "\n4\n", 1), "a.ldt", "header calls for"),
        (ldt(skewed(0.4, 0, 0), 0).replace("\n0\n", "\n1\n", 1), "a.ldt", "header calls for"),
        ("<?xml version='1.0'?><IESTM33/>", "a.xml", "TM-33"),
        ("x,y\n1,2\n", "a.csv", "fewer numbers"),
        (ies(lambertian(1), [0], angles=ANGLES[:13]), "a.ies", "end at 60°, still at 50%"),
        (ies(lambda c, g: 1, [0], angles=range(0, 121, 5)), "a.ies", "end at 120°"),
        (ies(lambertian(1), [0], angles=np.radians(ANGLES)), "a.ies", "radians"),
        (ies(lambertian(1), np.radians(ROUND)), "a.ies", "no symmetry"),
        (ldt(lambertian(1), 1).replace("996.195", "n/a"), "a.ldt", "text among"),
        (SEVEN_ANGLES + "2,000 1,932 1,732 1,414 1,000 518 0", "a.ies", "thousands"),
        (SEVEN_ANGLES + "1.000 966 866 707 500 259 0", "a.ies", "thousands"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_file_that_cannot_be_used_is_refused_by_name(lamp, text, name, message):
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        lamp(text, name)


def towards(planes_deg, angle_deg):
    c, g = np.radians(planes_deg), np.radians(angle_deg)
    return np.stack(
        np.broadcast_arrays(np.sin(g) * np.cos(c), np.sin(g) * np.sin(c), -np.cos(g)), 1
    )


@pytest.mark.parametrize(
    "name", ["negative_noise.ies", "trailing_text.ies", "blank_height.ldt", "watts_text.ldt"]
)
def test_a_flaw_that_cannot_change_the_beam_is_let_pass(name):
    on_axis = nv.read_luminaire(FILES / name).intensity_per_sr(towards([0], 0))
    assert on_axis == pytest.approx(1 / np.pi, abs=1e-3)


@pytest.mark.parametrize("line", [2, 5, 7, 13, 25, 27, 29, 32, 33, 42])
@pytest.mark.parametrize("field", ["", "n/a", "10 W"])
def test_an_unused_field_of_a_eulumdat_file_may_hold_anything(lamp, line, field):
    text = ldt(skewed(0.3, 0.4, 0.2), 0)
    lines = text.split("\n")
    lines[line - 1] = field
    assert lamp("\n".join(lines), "a.ldt") == lamp(text, "a.ldt")


@pytest.mark.parametrize(
    ("symmetry", "shape"), [(1, (0, 0, 0)), (2, (0.5, 0, 0)), (4, (0, 0, 0.4))]
)
def test_surplus_planes_that_repeat_the_symmetry_are_let_pass(lamp, symmetry, shape):
    spelled_out = ldt(skewed(*shape), 0).replace("\n0\n", f"\n{symmetry}\n", 1)
    assert lamp(spelled_out, "a.ldt") == lamp(ldt(skewed(*shape), symmetry), "a.ldt")


@pytest.mark.parametrize("symmetry", range(5))
@pytest.mark.parametrize("after_line", [12, 21, 25, 32, 36, 42, 50])
@pytest.mark.parametrize("n_blanks", [1, 3])
def test_blank_lines_may_space_out_a_eulumdat_file(lamp, symmetry, after_line, n_blanks):
    text = ldt(skewed(0.3, 0.4, 0.2), symmetry)
    lines = text.split("\n")
    lines[after_line:after_line] = [""] * n_blanks
    assert lamp("\n".join(lines), "a.ldt") == lamp(text, "a.ldt")


@pytest.mark.parametrize(
    "ratios", ["\n" + "0.5 " * 10, "0.5\n" + "0.5 " * 9, "0.5\n\n" * 10, "NaN " * 10]
)
def test_direct_ratios_may_be_laid_out_in_any_way(lamp, ratios):
    text = ldt(skewed(0.3, 0.4, 0.2), 0)
    lines = text.split("\n")
    lines[32:42] = [ratios]
    assert lamp("\n".join(lines), "a.ldt") == lamp(text, "a.ldt")


@pytest.mark.parametrize(
    ("text", "name"), [(PLAIN, "a.ies"), (ldt(lambertian(1), 1), "a.ldt")], ids=["ies", "ldt"]
)
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text + "Acme Ltd, 2019\n",
        lambda text: text.replace("\n0.5", "\n.5").replace(" 0.0", " .0").replace(".", ","),
        lambda text: text.replace("1000.0", "1000.").replace(".", ","),
        lambda text: text.replace("10\n", "NaN\n", 1),
    ],
    ids=["closing text", "no digit before the comma", "none after it", "no watts"],
)
def test_other_ways_to_write_one_lamp(lamp, text, name, change):
    assert change(text) != text
    assert lamp(change(text), name) == lamp(text, name)


@pytest.mark.parametrize("name", ["planes_270_90.ies", "planes_m90_90.ies"])
def test_planes_that_run_through_c0(name):
    found = nv.read_luminaire(FILES / name).intensity_per_sr(towards([0, 90, 180, 270], 45))
    assert found == pytest.approx([0.225, 0.305, 0.225, 0.145], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "message"),
    [("ldt_surplus_planes_isym3.ldt", "more numbers"), ("first_angle_2p5.ies", "begin at 2.5°")],
)
def test_a_malformed_lamp_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        nv.read_luminaire(FILES / name)


@pytest.mark.parametrize(
    "candela", ["100 96.593 86.603 70.711 50 25.882 0", "2500 1800 950 310 450 3.125 0"]
)
def test_three_decimals_among_whole_numbers_are_read_where_the_beam_shows_them(lamp, candela):
    assert list(lamp(SEVEN_ANGLES + candela).candela[0]) == list(map(float, candela.split()))


def test_a_table_may_end_where_the_lamp_is_dark(lamp):
    found = lamp(ies(lambertian(20), [0], angles=range(61)))
    assert found.intensity_per_sr(towards([0], 0)) == pytest.approx(21 / (2 * np.pi), rel=1e-3)


@pytest.mark.parametrize("turn_deg", [90, 37.3, -100, 360])
def test_a_lamp_is_turned_from_x_towards_y(tmp_path, turn_deg):
    beam = skewed(0.3, 0.4, 0.2)
    (tmp_path / "a.ies").write_text(ies(beam, range(0, 360, 5)), "utf-8")
    turned = nv.read_luminaire(tmp_path / "a.ies", turn_deg=turn_deg)
    planes = np.arange(0, 360, 7)
    expected = beam(planes - turn_deg, 40) / (1_000 * np.pi)
    np.testing.assert_allclose(turned.intensity_per_sr(towards(planes, 40)), expected, rtol=0.01)


@pytest.fixture
def uplighter(lamp):
    """I = 1 − cos γ / 2 has the flux 4π, of which 5/8 goes upwards."""
    return lamp(ies(lambda c, g: 100 - 50 * np.cos(np.radians(g)), [0], angles=range(0, 181, 5)))


def test_light_sent_upwards_counts_in_the_flux(uplighter):
    assert uplighter.intensity_per_sr(towards([0], 0)) == pytest.approx(0.5 / (4 * np.pi), rel=1e-3)
    assert uplighter.upward_share == pytest.approx(5 / 8, rel=1e-3)


def test_the_lux_below_an_led_owe_nothing_to_the_receiver():
    room = nv.Scenario(n_leds=1, filter_gain=0.5, refractive_index=2, detector_area_m2=3e-4)
    lumens = 300 * 3.2 * np.sqrt(10**3.5 / 1_000)
    assert nv.illuminance(room, [(2.5, 2.5)]) == pytest.approx(lumens / np.pi / 3**2)


def test_a_person_casts_a_shadow():
    room = nv.Scenario(n_leds=1)
    points = [(0.5, 2.5), (4.5, 2.5)]
    shaded, lit = nv.illuminance(room, points, blockers=[(1, 2.5, 0.15, 1.65)])
    lumens = 300 * 3.2 * np.sqrt(10**3.5 / 1_000)
    assert shaded == 0
    assert lit == pytest.approx(lumens / np.pi * 3**2 / (2**2 + 3**2) ** 2)


def test_illuminance_in_the_room_of_komine_and_nakagawa():
    # Four point lamps of 2,628 cd; the expected values were computed apart from this project.
    order = -1 / np.log2(np.cos(np.radians(70)))
    optical_w = 2_628 * 2 * np.pi / (order + 1) / 300
    room = nv.Scenario(
        room_height_m=2.5,
        receiver_height_m=0.85,
        semi_angle_deg=70,
        fov_deg=10,
        power_dbm=30 + 20 * np.log10(optical_w / 3.2),
    )
    steps = np.linspace(0, 5, 51)
    lux = nv.illuminance(room, [(x, y) for x in steps for y in steps])
    assert [lux.min(), lux.mean(), lux.max()] == pytest.approx([310.7, 870.5, 1_242.0], abs=0.2)
