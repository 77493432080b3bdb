"""The files of one room are read together: their options, their labels and the room's walls."""

import numpy as np
import pytest
from files.saving import mat, npy, short, written, xlsxwriter_book
from oracles import drop

import nomavlc as nv
from nomavlc.files.room_reader import EXAMPLE_LEDS, EXAMPLE_USERS, read_room
from nomavlc.files.table import Options

pytestmark = pytest.mark.filterwarnings("error")
USERS = "name,x,y\nann,1,1\nbo,4,4\ncy,2,2\n"
LEDS = "name,x,y\nwest,1,1\neast,4,4\n"
BARE_USERS = "x,y\n1,1\n4,4\n2,2\n"
BARE_LEDS = "x,y\n1,1\n4,4\n"
H = [[2e-5, 1e-6, 3e-6], [1e-6, 2e-5, 9e-6]]
WEST, EAST = "2e-5,1e-6,3e-6", "1e-6,2e-5,9e-6"
BOOK = xlsxwriter_book(Users=[[1, 1], [4, 4], [2, 2]], LEDs=[[1, 1], [4, 4]])


@pytest.fixture
def room(tmp_path):
    def read(users, leds=None, gains=None, n_leds=4, scenario=None, unit=None, join="label", **own):
        files = []
        for role, content in {"users": users, "leds": leds, "gains": gains}.items():
            options = {name.removeprefix(f"{role}_"): own[name] for name in own if role in name}
            file = content and written(tmp_path, content, "users" if content is users else role)
            files.append((file, Options(role, prefix=f"{role}_", **options)))
        return read_room(scenario or nv.Scenario(), files, n_leds, 35.0, unit, join)

    return read


@pytest.mark.parametrize(
    ("users", "leds", "options"),
    [
        (BOOK, BOOK, {}),
        (BOOK, LEDS, {"users_sheet": "Users", "leds_sheet": "", "leds_encoding": "cp1250"}),
        (mat(users=[[1.0, 1], [4, 4], [2, 2]], other=np.eye(2)), LEDS, {}),
        (mat(P=[[1.0, 1], [4, 4], [2, 2]], other=np.eye(2)), LEDS, {"users_variable": "P"}),
        ("100,100\n400,400\n200,200", "x (m),y (m)\n1,1\n4,4", {"unit": "cm"}),
        ("100,100\n400,400\n200,200", LEDS, {"unit": "cm", "leds_unit": "m"}),
        (USERS, "-1.5,-1.5\n1.5,1.5", {"leds_origin": "centre"}),
    ],
    ids=short,
)
def test_each_file_gets_the_options_that_are_meant_for_it(room, users, leds, options):
    network = room(users, leds, **options).network
    assert network.users_m.tolist() == [[1, 1, 0], [4, 4, 0], [2, 2, 0]]
    assert network.scenario.leds_m.tolist() == [[1, 1, 3], [4, 4, 3]]


@pytest.mark.parametrize(
    ("users", "leds", "gains"),
    [
        (USERS, LEDS, f"{WEST}\n{EAST}"),
        (USERS, LEDS, f"LED,ann,bo,cy\neast,{EAST}\nwest,{WEST}"),
        (USERS, LEDS, "LED,BO,gain_Ann,Cy\nWest,1e-6,2e-5,3e-6\nEast,2e-5,1e-6,9e-6"),
        (USERS, LEDS, ",east,west\ncy,9e-6,3e-6\nann,1e-6,2e-5\nbo,2e-5,1e-6"),
        (USERS, "id,x,y\nS1,1,1\nS2,4,4", "S2,S1\n1e-6,2e-5\n2e-5,1e-6\n9e-6,3e-6"),
        (USERS, LEDS, "# bo ann cy\n1e-6 2e-5 3e-6\n2e-5 1e-6 9e-6"),
        (BARE_USERS, BARE_LEDS, f"LED,a,b,c\n1,{EAST}\n0,{WEST}"),
        (BARE_USERS, BARE_LEDS, "LED,3,1,2\n2,9e-6,1e-6,2e-5\n1,3e-6,2e-5,1e-6"),
        (BARE_USERS, BARE_LEDS, f"LED1,{WEST}\nLED2,{EAST}"),
    ],
    ids=short,
)
def test_gains_are_joined_to_their_users_and_leds(room, users, leds, gains):
    assert room(users, leds, gains).network.gains.tolist() == H


@pytest.mark.parametrize(
    ("users", "leds", "gains", "label"),
    [
        (USERS, LEDS, f"Bob,Anna,Cyril\n{WEST}\n{EAST}", "Bob"),
        (USERS, LEDS, f"ann,bo,di\n{WEST}\n{EAST}", "di"),
        (USERS, LEDS, f"ann,bo,bo\n{WEST}\n{EAST}", "bo"),
        (USERS, LEDS, f"0,1,2\n{WEST}\n{EAST}", "0"),
        (USERS, LEDS, f"left,{WEST}\nright,{EAST}", "left"),
        (BARE_USERS, BARE_LEDS, f"LED2,{WEST}\nLED1,{EAST}", "LED2"),
    ],
    ids=short,
)
def test_labels_that_do_not_match_need_a_join_by_place(room, users, leds, gains, label):
    with pytest.raises(ValueError, match=f"gains.csv.*'{label}'.*join='place'"):
        room(users, leds, gains)
    assert room(users, leds, gains, join="place").network.gains.tolist() == H


@pytest.mark.parametrize(
    ("users", "leds", "options", "cause"),
    [
        ("x,y\n1,1\n1,6", None, {}, r"users.csv, row 3: \[1.0, 6.0\] is outside"),
        (USERS, "-1,-1\n1,1", {}, "leds.csv, row 1.*leds_origin='centre'"),
        *(
            (USERS, f"x,y,z\n1,1,{z}\n4,4,{z}", {}, "leds.csv.*z counts up from the floor")
            for z in (0, 0.2, -0.2)
        ),
        ("x,y,z\n1,1,1\n2,2,3", None, {}, "users.csv, row 3: z is not below the LEDs"),
        ("x,y\n1,oops", None, {}, r"users_columns=.*users_skip_rows=\[2\]"),
        (BOOK, BOOK, {"leds_sheet": "Users"}, "both the users and the LEDs.*leds_sheet="),
        ("100,100\n400,400", LEDS, {"unit": "cm"}, "leds.csv.*corner.*leds_unit="),
        ("x (m),y (m)\n1,1", None, {"unit": "cm"}, "unit='cm' contradicts"),
        (USERS, LEDS, {"n_leds": 9}, "leds.csv.*n_leds=9"),
    ],
    ids=short,
)
def test_a_room_that_cannot_be_meant_is_refused(room, users, leds, options, cause):
    with pytest.raises(ValueError, match=cause):
        room(users, leds, **options)


def test_low_leds_can_be_confirmed_and_ten_feet_is_on_a_ceiling_of_3_048_m(room):
    low = room(USERS, "x,y,z\n1,1,0.5", leds_origin="corner")
    assert low.network.scenario.leds_m.tolist() == [[1, 1, 0.5]]
    high = room(USERS, "in feet\nx,y,z\n4,4,10", scenario=nv.Scenario(room_height_m=3.048))
    assert high.network.scenario.leds_m.tolist() == [[1.2192, 1.2192, 3.048]]


def test_labels_stay_as_written_or_follow_their_gains_or_are_numbers(room):
    read = room("x;Name;y\n1;Café;2\n1;007;2\n1;NA;2".encode("cp1252"), BARE_LEDS)
    assert (read.user_labels, read.led_labels) == (["Café", "007", "NA"], ["0", "1"])
    assert "3 positions in m: x from 'x', y from 'y', labels from 'Name'" in read.understood
    read = room(BARE_USERS, BARE_LEDS, f"LED,3,1,2\nwest,{WEST}\neast,{EAST}")
    assert (read.user_labels, read.led_labels) == (["1", "2", "3"], ["west", "east"])


def test_measured_gains_keep_the_users_places_but_claim_no_others(room):
    modelled = drop(20, 1)
    network = room(npy(modelled.users_m), None, npy(modelled.gains[:3]), n_leds=3).network
    assert (network.users_m == modelled.users_m).all()
    assert (network.gains == modelled.gains[:3]).all()
    assert network.normals is None
    assert not network.leds_placed


def test_the_example_files_describe_one_room():
    files = [(EXAMPLE_USERS, Options("users")), (EXAMPLE_LEDS, Options("leds"))]
    modelled = read_room(nv.Scenario(wall_reflectivity=0.6, bounces=1), files, 4, 35.0)
    stored = read_room(
        nv.Scenario(),
        [(EXAMPLE_USERS.replace("users.csv", "gains.csv"), Options("gains"))],
        3,
        35.0,
    )
    np.testing.assert_allclose(stored.network.gains, modelled.network.gains, rtol=1e-3)
    assert stored.user_labels == modelled.user_labels
