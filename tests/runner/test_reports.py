"""What the command tells the terminal about a room of the user's."""

import re
from pathlib import Path

import pytest

from nomavlc.runner.cli import main

pytestmark = pytest.mark.slow  # each run of a notebook starts a kernel


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_cause_of_a_failure_comes_first_and_its_traceback_is_kept(capsys):
    Path("desks.csv").write_text("x,y\n1,1\n2,oops\n", "utf-8")
    assert main(["run", "your_room", "-p", "users_file", "desks.csv", "--out", "out"]) == 1
    cause, _, where = capsys.readouterr().err.splitlines()
    assert cause.startswith("nomavlc: ValueError: desks.csv, row 3: y is 'oops'")
    assert "Traceback" in Path(where.split()[-1]).read_text("utf-8")


def run_room(users_m):
    return main(["run", "your_room", "-p", "users_m", users_m, "--out", "my rooms"])


def test_two_rooms_are_both_where_the_command_says(capsys):
    assert run_room("(1, 2), (3, 4)") == 0
    first_table = Path("my rooms/data/your_room.csv").read_bytes()
    capsys.readouterr()
    assert run_room("(2, 2), (4, 4)") == 0
    printed = capsys.readouterr()

    before, _, written = printed.out.partition("wrote:\n")
    assert {Path(line.strip()) for line in written.splitlines()} == set(
        Path("my rooms").glob("*/your_room*")
    )
    kept = Path(re.search("are kept in (.*)", before)[1])
    assert (kept / "data/your_room.csv").read_bytes() == first_table
    assert "users_m = [(1, 2), (3, 4)]" in (kept / "parameters.txt").read_text("utf-8")
    typed = re.search("users_file: (.*)", printed.err)[1]
    assert Path("my rooms", typed).is_file()


def test_a_failure_names_no_scratch_folder(capsys):
    assert run_room("[(1, 2, 3)]") == 1
    typed = Path("data/your_room_typed_users.csv")
    assert f"ValueError: {typed}, row 2: z is not below the LEDs" in capsys.readouterr().err
