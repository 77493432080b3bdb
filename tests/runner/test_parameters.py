"""What a notebook gets for `-p NAME VALUE`."""

import json
import math
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import nomavlc as nv
from nomavlc.runner.cli import main
from nomavlc.runner.parameter_values import as_python, parse

VALUES = [
    ("1e-6", 1.0, 1e-6),
    ("1e5", 1, 100_000),
    ("-1e1", 35.0, -10.0),
    ("-.5", 1.0, -0.5),
    ("-inf", 1.0, -math.inf),
    ("false", True, False),
    ("2024", "", "2024"),
    ("-a, b", "", "-a, b"),
    # The default is a list or a tuple.
    ("[3,4]", [1], [3, 4]),
    ("(3,4)", [1], [3, 4]),
    ("30, 42.5", [1], [30, 42.5]),
    ("7", [1], [7]),
    ("-10,0,10", [1], [-10, 0, 10]),
    ("40,-3", [], [40, -3]),
    ("[]", [], []),
    ("8,6", (5, 5), (8, 6)),
    ("[8, 6, 3]", (5, 5), (8, 6, 3)),
    ("8", (5,), (8,)),
    ("1,2", {3}, {1, 2}),
    ("007,1.10,'a,b',it's", ["x"], ["007", "1.10", "a,b", "it's"]),
    ('["a", "b, c"]', ["x"], ["a", "b, c"]),
    ("['a', \"it's\"]", ["x"], ["a", "it's"]),
    ("none,not-imposed", ("x",), ("none", "not-imposed")),
    ("12,3", ("desk", 1), ("12", 3)),
    ("5e6,none", [None, 1.0], [5e6, None]),
    ("(1,2),(3,-4)", [(0, 0)], [(1, 2), (3, -4)]),
    ("[[1,2],[3,4]]", ((0, 0),), ((1, 2), (3, 4))),
    ("1,2", [(0, 0), (1, 1)], [(1, 2)]),
    ("[(1,2)]", [(0, 0)], [(1, 2)]),
    ("{'a': (1, 2)},{'a': ()}", [{}], [{"a": (1, 2)}, {"a": ()}]),
    # The default is one value, and several are given.
    ("0.5,0.5,0,0", 0.0, [0.5, 0.5, 0, 0]),
    ("true,false", True, [True, False]),
    # The default is a dict.
    ("{'size': (8, 6), 1: [(2, 3)]}", {}, {"size": (8, 6), 1: [(2, 3)]}),
    ('{"on": true, "at": [1, 2]}', {}, {"on": True, "at": [1, 2]}),
    # The default is None.
    ("mm", None, "mm"),
    ("007", None, "007"),
    ("0,1,2", None, [0, 1, 2]),
    ("-1, 2", None, [-1, 2]),
    ("(1,2)", None, (1, 2)),
    ("((1,2),(3,4))", None, ((1, 2), (3, 4))),
    ("x (m),y (m),2", None, ["x (m)", "y (m)", 2]),
    ("[x, y]", None, ["x", "y"]),
    ("1,inf", None, [1, math.inf]),
    ("{'a': (1, 2)}", None, {"a": (1, 2)}),
    ("Room 2, by night", None, "Room 2, by night"),
    ("'1,2'", None, "1,2"),
    ("Desk #1,Desk #2", None, ["Desk #1", "Desk #2"]),
    ("Desk #1", None, "Desk #1"),
    ("2024-01", None, "2024-01"),
    ("7,", None, [7]),
    ("none", None, None),
    ("TRUE", None, True),
    ("", None, ""),
]


@pytest.mark.parametrize(("text", "default", "value"), VALUES)
def test_values_are_parsed_like_their_defaults(text, default, value):
    parsed = parse("name", text, default)
    assert repr(parsed) == repr(value)
    assert repr(eval(as_python(parsed))) == repr(value)


def test_a_path_stays_text():
    assert parse("users_file", "1,2", None) == "1,2"


@pytest.mark.parametrize(
    ("text", "default", "message"),
    [
        ("1,x", [1], "must be a number"),
        ("1,x", 1.0, "must be a number"),
        ("1,000", 1, "must be a number"),
        ("(1,2),(3,x)", [(0, 0)], "must be a number"),
        ("2", True, "true or false"),
        ("", [1], "at least one value"),
        ("[]", 1.0, "at least one value"),
        ("[1,2", None, "brackets"),
        ("1,2", {}, "must be a dict"),
        ("none", 1.0, "must be a number"),
        ("(1,2),(3,4 5)", None, "brackets"),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused(text, default, message):
    with pytest.raises(ValueError, match=message):
        parse("name", text, default)


def flags(given):
    return [word for name, text in given.items() for word in ("-p", name, text)]


def test_every_value_reaches_the_notebook_and_stays_for_its_next_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [f"value_{number}" for number in range(len(VALUES))]
    texts, defaults, values = zip(*VALUES, strict=True)
    lines = ['# %% tags=["parameters"]']
    lines += [f"{name} = {default!r}" for name, default in zip(names, defaults, strict=True)]
    lines += ["# %%", f"open('got.txt', 'w').write(repr([{', '.join(names)}]))"]
    Path("own.py").write_text("\n".join(lines), "utf-8")

    assert main(["run", "own.py", *flags(dict(zip(names, texts, strict=True))), "--out", "a"]) == 0
    assert Path("got.txt").read_text("utf-8") == repr(list(values))

    assert (
        main(["run", "--parameter", "value_0", "-2e0", "a/notebooks/own.ipynb", "--out", "b"]) == 0
    )
    assert Path("got.txt").read_text("utf-8") == repr([-2.0, *values[1:]])


@pytest.mark.parametrize("words", [["seed"], ["seed", "--list"], ["seed", "-p", "n_users", "4"]])
def test_a_parameter_without_a_value_is_refused(words, capsys):
    assert main(["run", "fig09", "-p", *words]) == 2
    printed = capsys.readouterr()
    assert printed.err
    assert printed.out == ""


def test_your_room_takes_lists_for_its_file_and_its_walls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("poses.txt").write_text("0 -0.5 0.5 10 20\n1 1 0.5 30 40\n9 9 9 9 9\n8 8 8 8 8\n", "utf-8")
    given = {
        "users_file": "poses.txt",
        "users_columns": "0,1,2",
        "users_skip_rows": "3,4",
        "origin": "1,2",
        "wall_reflectivity": "0.5,0.5,0,0",
        "power_dbm": "-1e1",
    }
    assert main(["run", "your_room", *flags(given), "--out", "out"]) == 0

    table = pd.read_csv("out/data/your_room.csv")
    users_m = [[1, 1.5, 0.5], [2, 3, 0.5]]
    assert table[["x_m", "y_m", "z_m"]].to_numpy().tolist() == users_m
    scenario = nv.Scenario(wall_reflectivity=[0.5, 0.5, 0, 0], power_dbm=-10)
    expected = nv.solve(nv.Network.from_positions(scenario, users_m), solver="joint")
    assert table["rate_bps"].tolist() == pytest.approx(expected.rates_bps)


def test_an_older_notebook_with_two_cells_of_defaults_takes_a_parameter(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.chdir(tmp_path)
    cells = [
        nbformat.v4.new_code_cell("seed = 0", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell("size = (5, 5)", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell("open('got.txt', 'w').write(repr(size))"),
    ]
    for cell in cells:
        del cell["id"]
    notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 2}
    Path("own.ipynb").write_text(json.dumps(notebook), "utf-8")
    assert main(["run", "own.ipynb", "-p", "size", "8,6"]) == 0
    assert Path("got.txt").read_text("utf-8") == "(8, 6)"
    assert "invalid" not in caplog.text
