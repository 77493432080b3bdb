"""A doubtful file is refused with its name and the cause, and the option named settles it."""

import datetime
import pickle
import struct
import zipfile

import h5py
import numpy as np
import pytest
from files.saving import (
    formatted,
    mat,
    mat_73,
    npy,
    saved,
    savetxt,
    short,
    written,
    xlsx,
    xlsxwriter_book,
)
from scipy import sparse

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error")
P = [[1.5, 2], [3, 0.5]]
BODY = "1.5,2\n3,0.5\n"
CLEAN = "x,y\n" + BODY
ROWS = [["x", "y"], *P]
WITH_Z = [[1.5, 2, 0.75], [3, 0.5, 0.75]]
DESKS = [[1.1, 2.3], [3.2, 1.4], [2.5, 4]]
TRACK = np.array([[1.2, 2.5], [1.3, 2.5], [1.6, 2.6], [1.4, 2.7]] * 2)
FACTORS = [
    *("(x1e-6)", "x1E-06", "(×10⁻⁶)", "×10⁶", "x10^-6", "(x10-6)", "* 10**6", "x1e6", "[1e6]"),
    *("/ 1000", "x0.001", "(x10)", "in millionths", "multiplied by 500", "with scale factor 2"),
]


def hidden_rows(sheet):
    sheet.row_dimensions.group(3, 3, hidden=True)


def hidden_column(sheet):
    sheet.column_dimensions.group("C", "F", hidden=True)


def hidden_sheet(sheet):
    sheet.parent.create_sheet("notes")
    sheet.parent.create_sheet("more notes")
    sheet.sheet_state = "hidden"


def with_times(times, place):
    return savetxt(np.insert(TRACK[: len(times)], place, times, axis=1), "")


# The file, the cause, the options that settle it, and the values that it then gives.
POSITIONS = [
    ("# Users\n1.5 2\n# LEDs\n3 0.5", "row 3: a second table", {"skip_rows": [3]}, P),
    ("# Users\n1.5,2\n# LEDs\n3,0.5", "row 3: a second table", {"skip_rows": [3]}, P),
    *(
        (f"x,y\n1.5,2\n{cell},9\n3,0.5", "cell A3", {"skip_rows": [3]}, P)
        for cell in ("", "n/a", "nan", "1e999", "#N/A", "#REF!", "x", "1_0", "ca. 3", "3 furlongs")
    ),
    ("1,oops\n" + BODY, "'oops'.*cell B1", {"skip_rows": [1]}, P),
    ("a,,\nb,1.5,2\nc,3,0.5", "cell B1", {"skip_rows": [1]}, P),
    ("name,x,y\na,,\nb,1.5,2\nc,3,0.5", "cell B2", {"skip_rows": [2]}, P),
    ("1.5,2,#REF!\n3,0.5,#REF!", "cell C1", {"columns": [0, 1]}, P),
    (CLEAN + "# 3,4", "row 4.*comment", {"skip_rows": [4]}, P),
    *(
        (f"id,x,y\na,1.5,2\nb,3,0.5\n{label},2,1", f"row 4.*{label}", {"skip_rows": [4]}, P)
        for label in ("Total", "Summe", "mean:", "Grand total", "STD", "Max", "合计")
    ),
    ("x,y\n1,1\n1,2\n2,1\n4,4", "row 5.*sum", {"skip_rows": [5]}, [[1, 1], [1, 2], [2, 1]]),
    ("id,x,y\nMean Street,1.5,2\nb,3,0.5", "Mean Street", {"skip_rows": []}, P),
    ("east,north\n" + BODY, "east.*x and y", {"columns": [0, 1]}, P),
    ("east north\n1.5 2\n3 0.5", "east.*x and y", {"columns": [0, 1]}, P),
    ("x,y,X\n1.5,2,9\n3,0.5,9", "x and y once", {"columns": [0, 1]}, P),
    ("rx_x,rx_y,tx_x,tx_y\n1.5,2,9,9\n3,0.5,9,9", "x and y once", {"columns": [0, 1]}, P),
    ("x,y\n1.5,2,0.75\n3,0.5,0.75", "more numbers", {"columns": [0, 1, 2]}, WITH_Z),
    *(
        (f"x,y,{name}\n1.5,2,0.75\n3,0.5,0.75", "height", {"columns": [0, 1, 2]}, WITH_Z)
        for name in (
            "height",
            "Height (m)",
            "rx_height_m",
            "h",
            "elevation",
            "Höhe",
            "level",
            "desk_z",
        )
    ),
    *((f"{t}\n{CLEAN}", "height", {"columns": "x,y"}, P) for t in ("# z = 0.85", "Height: 0.85")),
    *(
        (f"{title}\n{CLEAN}", "origin", {"origin": (1, 1)}, np.add(P, 1))
        for title in ("Origin at the centre", "centred", "From room centre", "# door is (0, 0)")
    ),
    *((f"Values {f}\n{CLEAN}", "factor", {"unit": "m"}, P) for f in [*FACTORS, "(0.1 m)"]),
    *(
        (f"{title}\n{CLEAN}", "unit", {"unit": "dm"}, np.divide(P, 10))
        for title in (
            *("A room of 16 by 16 ft", "In kilometres", "Angaben in Zoll", "FT building"),
            *("Positions in floor tiles", "Accuracy (mm): 5", "x in cm and y in mm"),
        )
    ),
    *((f"{top}\n{BODY}", "unit|factor", {"unit": "m"}, P) for top in ("x',y'", "x (u),y (u)")),
    ("x (10 cm),y (10 cm)\n" + BODY, "factor", None, None),
    ("z in cm\nx,y,z\n1.5,2,75", "z in cm", None, None),
    (saved("_cm.txt", np.savetxt, P), "room_cm", {"unit": "cm"}, np.divide(P, 100)),
    (mat(P_mm=P), "P_mm", {"unit": "m"}, P),
    *((xlsx(ROWS, formatted(f)), "unit", {"unit": "m"}, P) for f in ('0" ft"', r"0\ \c\m", r"0\"")),
    ("x,y\n150,200\n300,50", "'150'.*cell A2", {"unit": "cm"}, P),
    ("x,y\n1.5,2\n300 cm,0.5", "cell A2", {"unit": "m"}, P),
    ("x,y,z (m)\n150,200,0.75\n300,50,0.75", "cell A2", {"unit": "cm"}, WITH_Z),
    ("Desks (cm)\nx (m),y (m)\n" + BODY, "clash", {"skip_rows": [1]}, P),
    *((f"{top}\n{BODY}", "convert", None, None) for top in ("x (px),y (px)", "in yards\nx,y")),
    ("x (mm);y (mm)\n1.995;946", "'1.995' may mean thousands", None, None),
    ('x,y\n"1,995",2.5', "'1,995'", None, None),
    ("0,1\n" + BODY, "pandas", {"header": True}, P),
    ("0,1\n" + BODY, "pandas", {"header": False}, [[0, 1], *P]),
    ("1,1.5,2\n2,3,0.5", "index or a time", {"columns": [1, 2]}, P),
    *(
        (with_times(times, place), "a time", {"columns": others}, TRACK[: len(times)])
        for times in (
            [0, 0.1],
            [0, 0.1, 0.5],
            [5.5, 6, 6.51],
            [1, 2, 4],
            [3, 3.1, 4, 5, 5.2, 7, 8, 8.5],
        )
        for place, others in ((0, [1, 2]), (2, [0, 1]))
    ),
    ("1.5 2 0 0 0\n3 0.5 0 0 0", "5 columns", {"columns": [0, 1]}, P),
    (npy(TRACK.T), "8 columns", {"transpose": True}, TRACK),
    (savetxt(np.fliplr(P), "columns: y, x"), "name the columns|x and y", {"columns": [1, 0]}, P),
    (xlsx([*ROWS[:2], [9, 9], P[1]], hidden_rows), "hides", {"skip_rows": [3]}, P),
    (xlsx(ROWS, hidden_rows), "hides", {"skip_rows": []}, P),
    (
        xlsx(ROWS, lambda s: setattr(s.row_dimensions[3], "height", 0.75)),
        "hides",
        {"skip_rows": []},
        P,
    ),
    (xlsx(WITH_Z, hidden_column), "hides", {"columns": [0, 1]}, P),
    (xlsx(ROWS, hidden_sheet), "'Sheet'", {"sheet": "Sheet"}, P),
    (xlsxwriter_book(A=WITH_Z, B=P), "'A', 'B'", {"sheet": "B"}, P),
    *(
        (xlsx([*ROWS, [cell, 1]]), "cell A4", {"skip_rows": [4]}, P)
        for cell in (datetime.date(2024, 5, 1), datetime.time(1, 5), True, "#DIV/0!")
    ),
    (xlsx([*ROWS, ["=A2", "=B2"]]), "never been calculated.*cell A4", None, None),
    (xlsx([*ROWS, ["=A2", 1]], xml=('fullCalcOnLoad="1"', "")), "never been", None, None),
    (xlsxwriter_book(A=[*ROWS, ["=A2", "=B2"]]), "never been calculated", None, None),
    ('x,y,name\n1,2,"a\n3,4,b\n', "row 2 has a stray quotation mark", None, None),
    *((text, "empty|no row of numbers", None, None) for text in ("", "\n", "x,y\n")),
    (pickle.dumps(P), "not text|no row", None, None),
    (b"PK\x03\x04broken", "damaged", None, None),
    *(
        (f"{title}\n{CLEAN}", "title.*reach", {"skip_rows": [1]}, P)
        for title in ("Accuracy in cm", "Laser resolution [mm]", "Desk width in inches")
    ),
    ("Room size in m\nx,y\n150,200", "reach 200 m", {"unit": "m"}, [[150, 200]]),
    *(
        (text, "may state", {"unit": "dm"}, np.divide(P, 10))
        for text in (
            *("x,y,Einheit\n1.5,2,dm\n3,0.5,dm", "1.5,2,in\n3,0.5,in", "Desks / in\n" + CLEAN),
            *(f"{names}\n{BODY}" for names in ("x (%),y (%)", "x_norm,y_norm", "x*10,y*10")),
            "x,y,note\n1.5,2,all in dm\n3,0.5,",
            mat(P=P, scale=0.1),
            mat(P=P, units=np.array(["dm", "m"], object)),
        )
    ),
    ("x,y,unit\n1.5,2,Sales\n3,0.5,Sales", "cell C2", {"columns": "x,y"}, P),
    *(
        (f"x,y,{name}\n1.5,2,0.75\n3,0.5,0.75", "height", {"columns": [0, 1, 2]}, WITH_Z)
        for name in ("deskheight", "ht", "z0", "zm", "hoogte")
    ),
    (mat(P=P, z=0.75), "height", {"columns": [0, 1]}, P),
    (mat(x=[1.5, 3], y=[2, 0.5], rx_height=0.75), "height", {"columns": [0, 1]}, P),
    (mat(P=np.fliplr(P), order=np.array(["y", "x"], object)), "order", {"columns": [1, 0]}, P),
    ("desk 7 1.5 2\ndesk 3 3 0.5", "an index", {"columns": [2, 3]}, P),
    ("x,y,\n1.5,2,\n3,0.5,\n2.25,1.25,mean", "row 4.*mean", {"skip_rows": [4]}, P),
    ("[[1.5 2.25 0.8 ]\n [4.  0.5  1.  ]]", "cell A1", None, None),
    ("~1.5,2,0.75\n~3.0,0.5,0.75", "cell A1", None, None),
    ("x,y\nBüro,1\n1,2".encode("cp1252"), "Windows-1252.*encoding=", None, None),
    *(
        (
            f"id,x,y\na,1.1,2.3\nb,3.2,1.4\nc,2.5,4\n{label},2.27,2.57",
            "mean",
            {"skip_rows": [5]},
            DESKS,
        )
        for label in ("", "Media")
    ),
    ("kind,x,y\nuser,1.5,2\nuser,3,0.5\nLED,2,2", "row 4.*a file each", {"skip_rows": [4]}, P),
    ("Rx1,1.5,2\nTx1,2,2\nRx2,3,0.5", "row 2.*a file each", {"skip_rows": [2]}, P),
    ("Unités : pouces\n" + CLEAN, "may state a unit", {"unit": "in"}, np.multiply(P, 0.0254)),
]

H = np.array([[9.1e-6, 2.4e-6], [8.3e-6, 1.1e-6]])
SQUARE = "9.1e-6,2.4e-6\n8.3e-6,1.1e-6\n"
BY_LED = ",u1,u2\nLED1,9.1e-6,2.4e-6\nLED2,8.3e-6,1.1e-6\n"
TALL = np.array([[1.8e-5, 1.2e-5], [1.3e-5, 1.4e-5], [1.1e-5, 1.6e-5], [1e-5, 1.9e-5]])
GAINS = [
    *(
        (f"{top}\n{SQUARE}", "LEDs or users|layout", {"transpose": True}, H.T)
        for top in (
            *(
                "L1,L2",
                "LA,LB",
                "h_L1,h_L2",
                "S1,S2",
                "ch 1,ch 2",
                "gain_A1,gain_A2",
                "# L1 L2",
                "panel1,panel2",
            ),
            *("# columns: LED 1, LED 2", "# rows are users", "One user per row"),
        )
    ),
    ("P1,9.1e-6,2.4e-6\nP2,8.3e-6,1.1e-6", "LEDs or users", {"transpose": False}, H),
    (",west,east\ndesk 1,9.1e-6,2.4e-6\ndesk 2,8.3e-6,1.1e-6", "desk 1", {"transpose": True}, H.T),
    (",a,b\nLED1,9.1e-6,2.4e-6\nLED1 off,1e-8,2e-8", "LED1 off", {"skip_rows": [3]}, H[:1]),
    (BY_LED.replace(",u", ",LED"), "LEDs or users", {"transpose": False}, H),
    *(
        (f"led,a,b,c\nL1,9.1e-6,2.4e-6,{c}\nL2,8.3e-6,1.1e-6,{c}", "cell D2", {"columns": "a,b"}, H)
        for c in ("blocked", "", "#DIV/0!", "-", "NaN")
    ),
    *(
        (f"a,b,c\n{c},9.1e-6,2.4e-6\n{c},8.3e-6,1.1e-6", "cell A2", {"columns": "b,c"}, H)
        for c in ("shadowed", "", "NA")
    ),
    ("a,b\nblocked,1e-6", "cell A2", {"columns": "b"}, [[1e-6]]),
    (SQUARE.replace("\n", ",blocked\n"), "cell C1", {"columns": [0, 1]}, H),
    *(
        (f"{top}L0,{cells}\nL1,9.1e-6,2.4e-6\nL2,8.3e-6,1.1e-6", "cell B", {"skip_rows": [row]}, H)
        for cells in ("blocked,out", ",", "#WERT!,#NV")
        for top, row in (("LED,a,b\n", 2), ("", 1))
    ),
    *(
        (f"{BY_LED}{label},1e-8,2e-8", f"row 4.*'{label}'", {"skip_rows": [4]}, H)
        for label in (
            "LED1 std",
            "LED 2 max",
            "LED1 ±",
            "Max",
            "Total",
            "mean",
            "ambient",
            "LED1_dark",
            "",
        )
    ),
    *(
        (f"a,b,{name}\n9.1e-6,2.4e-6,1e-8\n8.3e-6,1.1e-6,0", "column 2", {"columns": [0, 1]}, H)
        for name in ("Sum of gains", "a_err", "SD", "best", "noise", "time (s)", "t", "rx_y")
    ),
    *(
        (npy(np.column_stack([TALL, extra])), "column 2|cell C", {"columns": [0, 1]}, TALL)
        for extra in (TALL.sum(1), TALL.mean(1), np.arange(4), 1e-5 * np.arange(4), [0.85] * 4)
    ),
    (npy(np.vstack([TALL, TALL.sum(0)])), "row 5.*sum", {"skip_rows": [5]}, TALL),
    *((f"Gains {f}\n9.1,2.4\n8.3,1.1", "may state", {"unit": 1e-6}, H) for f in FACTORS),
    *(
        (f"{top}\n{SQUARE}", "may state a unit", {"unit": "linear"}, H)
        for top in (
            *("Photocurrent", "Gains in mV", "Gains %", "Received power (W)", "Gains in dB"),
            *("a_uW,b_uW", "a (lx),b (lx)", "a,b\n(mW),(mW)", "# unit: A", "a x1e-6,b x1e-6"),
        )
    ),
    (saved("_uW.txt", np.savetxt, H), "room_uW", {"unit": "linear"}, H),
    (xlsx(H.tolist(), formatted('0.0E+0" mW"')), "mW", {"unit": "linear"}, H),
    ("9.1,2.4\n8.3,1.1", "'9.1'.*cell A1", {"unit": 1e-6}, H),
    ("1e-6,0.002", "'0.002'.*cell B1", {"unit": "linear"}, [[1e-6, 0.002]]),
    ("-50,-60", "'-50'.*cell A1", {"unit": "dB"}, [[1e-5, 1e-6]]),
    (xlsx([*H.tolist(), [1e-6, 1e-6]], hidden_rows), "hides", {"skip_rows": [3]}, H),
    (xlsx([[*row, "=A1"] for row in H.tolist()]), "never been", {"columns": [0, 1]}, H),
    (xlsxwriter_book(A=[[*row, "=A1"] for row in H.tolist()]), "never", {"columns": [0, 1]}, H),
    *((save(A=H, B=H / 2), "'A', 'B'", {"variable": "B"}, H / 2) for save in (mat, mat_73)),
    *(
        (save(H=values), "real matrices", None, None)
        for save in (mat, mat_73)
        for values in (H * 1j, H > 3e-6, H.astype(object), "text", np.empty((0, 3)))
    ),
    (npy(H.astype(object)), "pickled", None, None),
    (npy(H * np.nan), "'nan'.*cell A1", None, None),
    (npy(H[0]), "must be a matrix", None, None),
    *(
        (f"{top}\n{SQUARE}", "LEDs or users|layout", {"transpose": True}, H.T)
        for top in (
            *("dc_gain_L1,dc_gain_L2", "L1_los_gain,L2_los_gain", "Each line is a receiver"),
            *("Columns are lamps", "Gains of rx by tx"),
        )
    ),
    *(
        (f"{top}\nann,9.1e-6,2.4e-6\nbo,8.3e-6,1.1e-6", "layout|users", {"transpose": True}, H.T)
        for top in ("User\\LED,1,2", "desk,west,east", ",LEDs,\n,west,east")
    ),
    *((f"{c},{c}\n{SQUARE}", "every column", {"header": True}, H) for c in ("blocked", "-", "NA")),
    *(
        (f"{first},1e-6\n{second},2e-6", "cell A1", {"columns": [1]}, [[1e-6], [2e-6]])
        for first, second in (("<1e-9", "<2e-9"), ("1.0D-06", "2.0D-06"), ("1e-6*", "2e-6*"))
    ),
    *(
        (f"w,9.1e-6,2.4e-6\ne,8.3e-6,1.1e-6\n{label},1e-8,2e-8", "row 3", {"skip_rows": [3]}, H)
        for label in ("Standard deviation", "w (s.d.)", "w +/-", "background", "w off")
    ),
    *(
        (f"{title}\n{SQUARE}", "may state a unit", {"unit": "linear"}, H)
        for title in ("Gains (A/W)", "Gains squared", "|h|²", "Gains*1000", "Gains (milli)")
    ),
    *(
        (f"# {first}\n{SQUARE}# {second}\n{SQUARE}", "row 4: a second table", None, None)
        for first, second in (("LOS", "NLOS"), ("run 1", "run 2"))
    ),
    ("# name: H\n1e-6 2e-6\n# name: G\n3e-6 5e-6", "row 3: a second table", None, None),
    ("LED,a\n1,1e-6\n2,3e-6\n1,2e-6\n2,5e-6", "row 4: the labels start again", None, None),
    ("1e-6,0,1e-6\n3e-6,2e-6,5e-6\n4e-6,2e-6,6e-6", "row 3.*sum", None, None),
    ("w,9.1e-6,2.4e-6\ne,8.3e-6,1.1e-6\nTotaal,2e-5,4e-6", "Totaal", {"skip_rows": [3]}, H),
    *(
        (f"a,b,{name}\n9.1e-6,2.4e-6,1e-8\n8.3e-6,1.1e-6,0", "column 2", {"columns": [0, 1]}, H)
        for name in ("delay (s)", "PD area (m2)")
    ),
    *(
        (f"{title}\n{SQUARE}", "may state a unit", {"unit": "linear"}, H)
        for title in ("h^2", "Received optical power", "Current (A)", "Electrical gains")
    ),
    (b"MATLAB 5.0".ljust(124) + b"\x00\x01IM" + b"\x0e" * 99, "", None, None),
]
CASES = [(nv.read_positions, *case) for case in POSITIONS]
CASES += [(nv.read_gains, *case) for case in GAINS]


@pytest.mark.parametrize(("read", "content", "cause", "options", "expected"), CASES, ids=short)
def test_a_doubtful_file_names_the_cause(tmp_path, read, content, cause, options, expected):
    file = written(tmp_path, content)
    with pytest.raises(ValueError, match=rf"{file.name}.*({cause})") as refusal:
        read(file)
    if options:
        (option,) = options
        assert f"{option}=" in str(refusal.value)
        np.testing.assert_allclose(read(file, **options), np.array(expected, float), strict=True)


@pytest.mark.parametrize(
    ("read", "content", "options", "cause"),
    [
        (nv.read_positions, "Desks (cm)\nx,y\n120,200", {"unit": "mm"}, "Desks.*clash"),
        (nv.read_positions, "x (cm),y (cm)\n120,200", {"unit": "m"}, "clash"),
        (nv.read_positions, "x,y\nft,ft\n12,20", {"unit": "in"}, "clash"),
        (nv.read_positions, "x (yd),y (yd)\n1,2", {"unit": "m"}, "clash"),
        (nv.read_positions, CLEAN, {"skip_rows": 9}, "blank or absent"),
        (nv.read_positions, CLEAN, {"columns": ["x", "up"]}, "columns= must be among"),
        (nv.read_positions, CLEAN, {"columns": [0, 0]}, "each only once"),
        (nv.read_positions, CLEAN, {"header": False}, "cell A1"),
        (nv.read_positions, CLEAN, {"encoding": "nonesuch"}, "encoding="),
        (nv.read_gains, "-50,0\n-55,-52", {"unit": "dB"}, "cell B1.*-300"),
        (nv.read_gains, "20 log10(h)\n-100,-110", {"unit": "dB"}, "halve"),
        (nv.read_gains, SQUARE, {"columns": []}, "columns= must name some"),
        (nv.read_gains, "-50,-20", {"unit": "dB"}, "cell B1.*too large"),
        (nv.read_gains, "50,52.5", {"unit": "dB"}, "cell A1.*too large"),
        (nv.read_gains, "a (dBm),b (dBm)\n-47,-48", {"unit": "dB"}, "is a power"),
        (nv.read_gains, "0.5,1.5", {"unit": "linear"}, "cell B1.*too large"),
        (nv.read_gains, "n,a,b\n1,18,12\n2,13,14", {"unit": 1e-6}, "column 0.*index"),
        (nv.read_gains, "px,LED1,LED2\n0.2,18,12\n0.5,13,14", {"unit": 1e-6}, "'px'"),
        (nv.read_gains, "Gains (x1e-6)\n0.5,0.2", {"unit": 1e-9}, "1e-6 clashes"),
        (nv.read_gains, "Gains ×10⁻⁶\n0.5,0.2", {"unit": 1e-5}, "1e-6 clashes"),
        (nv.read_gains, "1.250;946", {"unit": 1e-9}, "thousands"),
        (nv.read_gains, npy(TALL), {"n_leds": 2}, "transpose=True"),
    ],
    ids=short,
)
def test_an_option_that_does_not_fit_the_file_is_refused(tmp_path, read, content, options, cause):
    with pytest.raises(ValueError, match=f"room.*{cause}"):
        read(written(tmp_path, content), **options)


@pytest.mark.parametrize("read", [nv.read_positions, nv.read_gains, nv.read_luminaire])
def test_what_is_no_path_is_refused_by_the_name_of_the_argument(read):
    with pytest.raises(TypeError, match=r"path must be.*got 3"):
        read(3)


def declared_mat(kind):
    """An empty container of this class, which claims a shape that no memory could hold."""
    array = struct.pack("<12I", 14, 40, 6, 8, kind, 0, 5, 8, 2**29, 2**29, 1, 0)
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + array


def nested_mat(file):
    """A cell within a cell, so deep that SciPy would overflow the stack."""
    cell = struct.pack("<10I", 6, 8, 1, 0, 5, 8, 1, 1, 1, 0)
    sizes = range(100_000 * 48, 0, -48)
    with open(file, "wb") as stream:
        stream.write(b"MATLAB 5.0".ljust(124) + b"\0\1IM")
        stream.writelines(struct.pack("<2I", 14, size) + cell for size in sizes)
        stream.write(struct.pack("<2I", 14, 0))


def hdf5(change):
    def write(stem):
        file = mat_73(fov=85.0)(stem)
        with h5py.File(file, "a") as root:
            change(root)
        return file

    return write


def declared_bomb(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.infolist()[0].file_size = 10**9


OVERSIZED = {
    "bytes": lambda stem: written(stem.parent, " " * 20_000_001),
    "rows": lambda stem: written(stem.parent, "1e-6,1e-6\n" * 100_001),
    "ragged": lambda stem: written(stem.parent, "1e-6," * 50_000 + "\n1e-6,1e-6" * 200),
    "line": lambda stem: written(stem.parent, "0," * 500_001),
    "far cell": xlsx(P, lambda sheet: sheet.cell(1_048_576, 16_384, 1)),
    "zip": saved(".xlsx", declared_bomb),
    "sparse": mat(H=sparse.csc_array((10**5, 10**5))),
    "nested": saved(".mat", nested_mat),
    "declared cells": declared_mat(1),
    "declared structs": declared_mat(2),
    "declared 7.3": hdf5(lambda root: root.create_dataset("H", (10**5, 10**5), float, chunks=True)),
    "nested 7.3": hdf5(lambda root: root.create_group("s/" * 200)),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_file_is_refused_before_it_fills_the_memory(tmp_path, name):
    file = written(tmp_path, OVERSIZED[name])
    with pytest.raises(ValueError, match=f"{file.name}.*too large"):
        nv.read_gains(file)
