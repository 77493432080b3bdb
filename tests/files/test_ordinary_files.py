"""Files as people really save them give the values of a clean one. All values are invented."""

import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from files.saving import (
    formatted,
    mat,
    mat_73,
    npy,
    saved,
    savetxt,
    short,
    sparse_mat_73,
    written,
    xlsx,
    xlsxwriter_book,
)
from scipy import sparse
from scipy.io import savemat

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error")
P = np.array([[1.5, 2.25, 0.8], [4.0, 0.5, 1.0]])
XY = P[:, :2]
BODY = "1.5,2.25,0.8\n4,0.5,1\n"
CLEAN = "x,y,z\n" + BODY
IN_CM = "150,225,80\n400,50,100\n"
FRAME = pd.DataFrame(P, columns=list("xyz"))
ROWS = [list("xyz"), *P.tolist()]
STRUCTS = np.array(list(map(tuple, XY)), dtype=[("x", float), ("y", float)])
ROUND_A_CENTRE = np.array([[1, 1], [4, 1], [2.5, 4], [2.5, 2]])
MARKS = ["# ", "#", "", "% ", "## ", "// ", "! ", "> "]

POSITIONS = [
    *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,,\n", ",\n")),
    *(text.replace(",", gap).replace(".", ",") for gap in ";\t| " for text in (CLEAN, BODY)),
    *(title + CLEAN for title in ("Survey, May 2024\n", "sep=,\n", "Rows,2\nBy,Ann\n\n")),
    *(
        f"{title}\n{text}"
        for text in (CLEAN, BODY)
        for title in (
            *("The office (5 m x 4 m)", "Measured on 2024-10-05", "A grid of 10x100", "Our room"),
            *("# wavelength (nm): 450", "Positions in metres", "Original survey", "Survey one two"),
        )
    ),
    "Room 5 x 5 m\n" + CLEAN.replace(",", " "),
    "Our room\n1.5 2.25 0.8\n4 0.5 1",
    "# x y z\n1.5e0   2.25\t.8\n 4. 0.5 1\n# the end",
    "1,1.5,2.25,0.8\n2,4,0.5,1",
    "café,1.5,2.25,0.8\nbüro,4,0.5,1".encode("cp1252"),
    "Z, y ,X\n0.8,2.25,1.5\n1,0.5,4",
    "#,x,y,z\n1,1.5,2.25,0.8\n2,4,0.5,1",
    '"x" "y" "z"\n"1" 1.5 2.25 0.8\n"2" 4 0.5 1',
    ',note,x,y,z\n7,"by the door, left",1.5,2.25,0.8\n8,,4,0.5,1',
    "t,x,x_err,y,z,rssi (dBm)\n0,1.5,9,2.25,0.8,-50\n1,4,9,0.5,1,-60",
    "Place,,\n" + CLEAN,
    *(f"{names}\n{BODY}" for names in ("rx_x_m,rx_y_m,rx_z_m", "posX,posY,posZ", "x,y,Z height")),
    *(f"{names}\n{IN_CM}" for names in ("x_cm,y_cm,z_cm", "x/cm,y/cm,z/cm", "x,y,z\ncm,cm,[cm]")),
    *(f"{top}\nx,y,z\n{IN_CM}" for top in ("Desks (cm)", "# unit: cm", "Angaben in Zentimetern")),
    "x,y,z,,all in cm\n" + IN_CM,
    "x (cm);y [mm];z_m\n150;2250;0,8\n400;500;1",
    "x (cm) y (cm) z (cm)\n" + IN_CM.replace(",", " "),
    "name x y z\ncm cm cm\na 150 225 80\nb 400 50 100",
    "x,y,z,unit\n150,225,80,cm\n4,0.5,1,m",
    "1.5 m 225 cm 0.8 m\n4m 0.5 m 1 m",
    *(f"{names}\n{BODY}" for names in ("xpos,ypos,Zcoord", "x (length),y (width),z (height)")),
    *(f"{title}\n{CLEAN}" for title in ("Data centre", "Middle school", "Desks in Building M")),
    "x,y,z,in use,m\n" + BODY.replace("\n", ",1,3\n"),
    FRAME.to_csv(),
    FRAME.to_string(),
    pd.DataFrame(P).to_csv(),
    *(savetxt(P[:, [2, 0, 1]], "z,x,y", gap, mark) for gap in " ,\t;" for mark in MARKS),
    *(savetxt(100 * P, "x (cm) y (cm) z (cm)", gap, mark) for gap in " ," for mark in MARKS),
    savetxt(100 * P, "x y z in cm", ","),
    saved(".xlsx", FRAME.to_excel, startrow=2, startcol=1),
    xlsxwriter_book(Notes=[["Measured in", 2024]], Desks=[["Survey"], [], *ROWS]),
    xlsx([list(map(str, row)) for row in ROWS]),
    xlsx([["x_x000D_\n(m)", "y", "z"], *P.tolist()]),
    xlsx([["x", "y", "z", "twice"], *([*row, "=A2*2"] for row in P.tolist())]),
    xlsx([ROWS[0], ["=3/2", 2.25, 0.8], ROWS[2]], xml=("<v ?/>|<v></v>", "<v>1.5</v>")),
    xlsx(ROWS, formatted('0.0" m"')),
    xlsx(ROWS, formatted("0.00", "XFD1048576")),
    xlsx(ROWS, lambda sheet: sheet.row_dimensions.group(9, 9, hidden=True)),
    npy(P),
    npy(P.astype(np.float32)),
    npy(FRAME.to_records(index=False)),
    saved(".mat", np.savetxt, P),
    saved(".mat", savemat, {"P": P}, format="4"),
    *(save(x=P[:, 0], y=P[:, 1], z=P[:, 2], fov=85.0) for save in (mat, mat_73)),
    *(save(run={"P": 100 * P, "unit": "cm"}) for save in (mat, mat_73)),
    *(mat(P=100 * P, unit=np.array(["cm"] * n, object)) for n in (1, 3)),
]
OTHER_POSITIONS = [
    ("x,y,z\n1.5,2.25,\n4,0.5,\n", {}, XY),
    ("time_s,rx_x_m,rx_y_m\n0,1.5,2.25\n0.5,4,0.5\n", {}, XY),
    *((f"{title}\nx,y\n1.5,2.25\n4,0.5", {}, XY) for title in ("Room height 3 m", "Lab H")),
    (mat(P=XY, room_height=3.0, runs=np.array([[1e-6]], object)), {}, XY),
    (npy(ROUND_A_CENTRE), {}, ROUND_A_CENTRE),
    ("name,x,y,nearest\nuser 1,1.5,2.25,LED1\nuser 2,4,0.5,LED2", {}, XY),
    ("x,y\n−1,0.5\n", {}, [[-1, 0.5]]),
    ("0.5 1.5 0.8\n1 3.5 0.8\n1.5 2 0.8", {}, [[0.5, 1.5, 0.8], [1, 3.5, 0.8], [1.5, 2, 0.8]]),
    ("x;y\n1500;2250\n4000;500", {"unit": "mm"}, XY),
    ("x (ft),y (in)\n10,10", {}, [[3.048, 0.254]]),
    ("Unit,in\nx,y\n10,20", {}, [[0.254, 0.508]]),
    ("x,y,z (cm)\n1.5,2.25,80\n4,0.5,100", {"unit": "m"}, P),
    ("x,y\n-1,-0.25\n1.5,-2", {"origin": "centre", "scenario": nv.Scenario()}, XY),
    ("x,y,z\n1.5,2.25,-2.2\n4,0.5,-2", {"origin": np.array([[0, 0, 3]])}, P),
    ("north,east\n2.25,1.5\n0.5,4", {"columns": "East, north"}, XY),
    (savetxt(XY[:, ::-1], "north, east"), {"columns": ["east", "north"]}, XY),
    ("Desks\nx,1.5,4\ny,2.25,0.5", {"transpose": True}, XY),
    (npy(P.T), {"transpose": True}, P),
    (npy(np.vstack([P, P])), {"skip_rows": np.array([[3], [4]]), "columns": np.arange(2)}, XY),
    ("name,x,y\nстол,1,2".encode("cp1251"), {"encoding": "cp1251"}, [[1, 2]]),
    *((save(users=STRUCTS), {}, XY) for save in (mat, mat_73)),
    *((save(s=np.array([STRUCTS, STRUCTS])), {}, XY[[0, 0, 1, 1]]) for save in (mat, mat_73)),
]

H = np.array([[1.5e-6, 0, 2e-7], [3e-7, 4e-6, 5e-6]])
NAMED = pd.DataFrame(H, ["west", "east"], ["ann", "Max", "bo"])
WITH_OBJECT = Path(__file__).parent / "samples/with_object.mat"
PLAIN = NAMED.to_csv(header=False, index=False)


def by_user(leds, users=None, **options):
    frame = pd.DataFrame(H.T, users, [leds.format(1), leds.format(2)])
    return frame.to_csv(index=users is not None, **options)


GAINS = [
    PLAIN,
    *(PLAIN.replace(",", gap).replace(".", ",") for gap in ";\t| "),
    *(
        f"{title}\n{text}"
        for text in (PLAIN, NAMED.to_csv())
        for title in (
            *("Gains at 35 dBm with walls of 80%", "# Traced with 1e6 rays", "Run 2024-10-05"),
            *("4 LEDs x 10 users", "Gains (received power / sent power)", "Office, last week"),
        )
    ),
    "# name: H\n# type: matrix\n# rows: 2\n# columns: 3\n " + PLAIN.replace(",", " "),
    NAMED.assign(note="checked").to_csv(),
    NAMED.to_csv(sep=";", decimal=",").encode("utf-16"),
    NAMED.to_string(),
    NAMED.assign(LED=NAMED.index).to_csv(index=False),
    "Note 10,b,c\n" + PLAIN,
    "Exported,by,Ann,today\n\n" + NAMED.to_csv(),
    *(pd.DataFrame(H).to_csv(index=index) for index in (True, False)),
    pd.DataFrame(H, [7, 8], [101, 102, 103]).to_csv(index_label="LED"),
    pd.DataFrame(H, ["L1", "L2"], ["desk 1", "desk 2", "desk 3"]).to_csv(),
    pd.DataFrame(H, ["over desk 1", "over desk 2"], ["a", "b", "c"]).to_csv(),
    "u1,u2,u3\n" + PLAIN,
    *map(by_user, ("LED{}", "gain_LED{}", "h_tx{}", "gainLED{}", "Lamp {}", "AP-{}")),
    by_user("L{}", ["user 1", "user 2", "user 3"]),
    NAMED.T.to_csv(index_label="User"),
    *(savetxt(H.T, names, gap) for names in ("LED1,LED2", "LED1 LED2") for gap in " ,\t"),
    saved(".xlsx", NAMED.to_excel, startrow=1, startcol=1),
    xlsxwriter_book(Other=(2 * H).tolist(), Gains=H.tolist()),
    npy(np.asfortranarray(H)),
    saved(".npz", np.savez_compressed, H=H, names=np.array(["a", None], object)),
    mat(H=sparse.csc_array(H)),
    sparse_mat_73(H),
    *(
        save(
            run={"inner": {"H": H}, "seen": H > 0},
            fov=85.0,
            note="traced",
            z=H * 1j,
            c=H.astype(object),
        )
        for save in (mat, mat_73)
    ),
]
OTHER_GAINS = [
    (lambda _: WITH_OBJECT, {}, [[1e-5, 2e-6, 3e-6], [4e-6, 5e-6, 6e-5]]),
    ("1e-6,0\n0,2e-6\n1e-6,2e-6", {}, [[1e-6, 0], [0, 2e-6], [1e-6, 2e-6]]),
    ("LED,reading area,door\nw,1e-6,2e-6", {}, [[1e-6, 2e-6]]),
    ("LED A,LED B\n0,1e-6\n", {}, [[0], [1e-6]]),
    ("-50,-300\n-40,-70\n", {"unit": "dB"}, [[1e-5, 1e-30], [1e-4, 1e-7]]),
    ("# G (dB) = P (dBm) - 35\n-50,-60\n", {"unit": "dB"}, [[1e-5, 1e-6]]),
    (npy(H.T), {"transpose": True, "n_leds": 2, "n_users": 3}, H),
    *((save(A=H, s={"B": H / 2}), {"variable": "B"}, H / 2) for save in (mat, mat_73)),
    *((save(H=h), {}, h) for save in (mat, mat_73) for h in (H[:1], H[:, :1])),
]
CASES = [(nv.read_positions, content, {}, P) for content in POSITIONS]
CASES += [(nv.read_positions, *case) for case in OTHER_POSITIONS]
CASES += [(nv.read_gains, content, {}, H) for content in GAINS]
CASES += [(nv.read_gains, *case) for case in OTHER_GAINS]


@pytest.mark.parametrize(("read", "content", "options", "expected"), CASES, ids=short)
def test_an_ordinary_file_equals_the_clean_one(tmp_path, read, content, options, expected):
    found = read(written(tmp_path, content), **options)
    np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-14, strict=True)


def test_the_gains_of_real_rooms_raise_no_doubt(tmp_path):
    for seed in range(30):
        users_m = np.random.default_rng(seed).uniform(0, 5, (8, 2))
        gains = nv.Network.from_positions(nv.Scenario(fov_deg=60), users_m).gains
        assert (nv.read_gains(written(tmp_path, npy(gains))) == gains).all()


@pytest.mark.parametrize(
    "content", [PLAIN, xlsx(H.tolist()), npy(H), mat(H=H), mat_73(H=H)], ids=short
)
def test_no_reader_touches_the_warnings_filters(tmp_path, monkeypatch, content):
    """On threads, even a change that is undone can hide every later warning."""
    file = written(tmp_path, content)
    nv.read_gains(file)  # to import the libraries
    with monkeypatch.context() as patch:
        for name in "catch_warnings", "simplefilter", "filterwarnings":
            patch.delattr(warnings, name)
        assert (nv.read_gains(file) == H).all()


def test_the_libraries_are_not_loaded_until_a_file_needs_them():
    code = "import sys, nomavlc.files.room_reader, nomavlc.files.lamps; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"clevercsv", "python_calamine", "hdf5storage", "h5py", "pyldt"} & set(loaded)
