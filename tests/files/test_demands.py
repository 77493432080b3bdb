"""A column of demands gives the right rates, or a refusal that names the cell."""

import numpy as np
import pytest
from files.saving import npy, written, xlsxwriter_book

import nomavlc as nv
from nomavlc.files.room_reader import read_room
from nomavlc.files.table import Options

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def room(tmp_path):
    def read(content, typed=None, **options):
        files = [(written(tmp_path, content), Options("users", prefix="users_", **options))]
        return read_room(nv.Scenario(), files, 4, 35.0, demands_mbps=typed)

    return read


def users(header="demand", first="2", second="0.5"):
    return f"x;y;{header}\n1;1;{first}\n4;4;{second}\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (users(), {}),
        (users("Demand (Mbit/s)", second="0,5"), {}),
        (users("demand_kbps", "2000", "500"), {}),
        (users("demand_bps", "2e6", "500000"), {}),
        (users("Rate demand in Gb/s", "0.002", "0.0005"), {}),
        (users("demands", "2 Mbps", "500kbit/s"), {}),
        (users("demand [kb/s]", "2 MBit/s", "500"), {}),
        (users("Bedarf (kbit/s)", "2000", "500"), {"demands": "bedarf (kbit/s)"}),
        ("x,y,demand\nm,m,kbit/s\n1,1,2000\n4,4,500\n", {}),
        ("x,1,4\ny,1,4\ndemand,2,0.5\n", {"transpose": True}),
        (xlsxwriter_book(Users=[["demand", "x", "y"], [2, 1, 1], [0.5, 4, 4]]), {}),
        (npy(np.array([[1, 1, 2], [4, 4, 0.5]])), {"columns": [0, 1], "demands": 2}),
    ],
    ids=range(12),
)
def test_demands_are_read_in_their_unit(room, content, options):
    found = room(content, **options)
    assert found.demands_bps.tolist() == [2e6, 5e5]
    assert found.network.users_m.tolist() == [[1, 1, 0], [4, 4, 0]]
    assert found.user_labels == ["1", "2"]
    assert "demands from" in found.understood


@pytest.mark.parametrize(
    "cell", ["", "0", "-1", "video", "nan", "inf", "1-2", "5 MB/s", "5 m", "2000000", "1,500"]
)
def test_a_cell_that_is_no_clear_demand_is_named(room, cell):
    with pytest.raises(ValueError, match=rf"demand is '{cell}' \(cell C3\).*users_demands=False"):
        room(users(second=cell))
    assert room(users(second=cell), demands=False).demands_bps is None


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (users("demand (MB/s)"), {}, "header .* is unclear"),
        (users("demand (%)"), {}, "header .* is unclear"),
        (users("demand (100 kbit/s)"), {}, "header .* is unclear"),
        (users("load (MB/s)"), {"demands": 2}, "header .* is unclear"),
        (users("demand (bit/s)", "500.000", "800"), {}, "cell C2.*thousands"),
        (users(second="500 kbit/s"), {}, "cell C2.*may not be in Mbit/s"),
        ("Rates are kbit/s\n" + users(), {}, "cell C3.*may not be in Mbit/s"),
        ("x y demand\n1 1 2 kbit/s\n4 4 5 kbit/s\n", {}, "users_"),
        ("x,y,demand up,demand down\n1,1,1,2\n4,4,1,2\n", {}, "choose the column of demands"),
        (users(), {"demands": "need"}, "users_demands= must be among"),
        (users(), {"demands": "x"}, "a column of the positions"),
        (users(), {"typed": [1, 2]}, "it has demands too"),
        (users("seat"), {"typed": [1, 2, 3]}, "demands_mbps has 3 values, but there are 2 users"),
        (users("seat"), {"typed": [1, 0]}, r"demands_mbps\[1\] is 0"),
    ],
    ids=range(14),
)
def test_doubtful_demands_are_refused(room, content, options, message):
    with pytest.raises(ValueError, match=message):
        room(content, **options)


def test_an_empty_column_gives_no_demands(room):
    assert room(users(first="", second="")).demands_bps is None
