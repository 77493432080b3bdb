"""What a person sees and keeps who runs a notebook cell by cell, in a real kernel."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

pytestmark = pytest.mark.slow  # each run of a notebook starts a kernel

# As in an installed package, which saves beside the notebook and not in the clone.
START = """
import pandas as pd
from matplotlib.figure import Figure
import nomavlc as nv
from nomavlc import _places
from nomavlc.notebook import Notebook, show

_places.CHECKOUT = None
book = Notebook("own")

def room(number, rows=1):
    return pd.DataFrame({"room": [number] * rows})
"""
TABLE = "runs/lab/data/own.csv"


@pytest.fixture(autouse=True)
def _by_hand_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NOMAVLC_OUT")
    monkeypatch.setenv("JUPYTER_PATH", os.path.join(sys.prefix, "share", "jupyter"))


def run_cells(*sources):
    """The outputs of each of these cells."""
    cells = [nbformat.v4.new_code_cell(source) for source in (START, *sources)]
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(notebook, kernel_name="python3", allow_errors=True).execute()
    assert notebook.cells[0].outputs == []
    return [cell.outputs for cell in notebook.cells[1:]]


def said(outputs):
    texts = [output.get("data", {}).get("text/markdown") for output in outputs]
    return [text for text in texts if text]


def link(path):
    return f"[{path}]({path})"


def kept_files():
    folder = Path("runs/replaced/own")
    files = [file for file in folder.rglob("*") if file.is_file()]
    return {file.relative_to(folder).as_posix(): file.read_text("utf-8") for file in files}


def test_each_cell_links_to_what_it_saved():
    table, figure, own_file, nothing = run_cells(
        "book.data(room(1))",
        "book.figure(Figure())",
        "book.path('data', ' _1_.tex').write_text('x')",
        "book.path('data', '_never_written.csv')",
    )
    assert said(table) == [f"Saved as {link(TABLE)}."]
    assert Path(TABLE).read_text("utf-8") == "room\n1\n"
    png, pdf = link("runs/lab/figures/own.png"), link("runs/lab/figures/own.pdf")
    assert said(figure) == [f"Saved as {pdf} and {png}."]
    assert r"[runs/lab/data/own \_1\_.tex](runs/lab/data/own%20_1_.tex)" in said(own_file)[0]
    assert said(nothing) == []


def test_each_earlier_set_is_kept_whole_and_says_its_parameters():
    save = "book.data(room(number)); book.path('data', '.tex').write_text(str(number))"
    _, again, second, _ = run_cells(
        f"number = 1; {save}",
        save,
        "book = Notebook('own'); number = 2; book.data(room(number))",
        "for number in 3, 4: book.data(room(number))",
    )
    assert len(said(again)) == 1
    assert link("runs/replaced/own/1/parameters.txt") in said(second)[1]
    assert kept_files() == {
        "1/data/own.csv": "room\n1\n",
        "1/data/own.tex": "1",
        "1/parameters.txt": "# data/own.csv, data/own.tex\nnumber = 1\n",
        "2/data/own.csv": "room\n2\n",
        "2/parameters.txt": "# data/own.csv\nnumber = 2\n",
        "3/data/own.csv": "room\n3\n",
        "3/parameters.txt": "# data/own.csv\nnumber = 3\n",
    }
    assert os.listdir("runs/lab/data") == ["own.csv"]
    assert Path(TABLE).read_text("utf-8") == "room\n4\n"


def test_two_runs_that_write_at_once_lose_nothing():
    run_cells(
        "other = Notebook('own')",
        "mine, theirs = book.path('data', '.csv'), other.path('data', '.csv')\n"
        "mine.write_text('mine'); theirs.write_text('theirs')",
    )
    assert kept_files()["1/data/own.csv"] == "mine"
    assert Path(TABLE).read_text("utf-8") == "theirs"


def test_a_script_says_what_it_saved():
    printed = subprocess.check_output([sys.executable, "-c", f"{START}book.data(room(1))"])
    assert printed.decode().strip() == f"Saved as {TABLE}"
    assert Path(TABLE).read_text("utf-8") == "room\n1\n"


def test_a_table_that_is_cut_short_says_how_to_see_the_rest():
    saved, only_shown, advice_taken, short = run_cells(
        "book.table(room(7, rows=70))",
        "show(room(7, rows=70))",
        "display(room(7, rows=70))",
        "book.table(room(7, rows=24), '_short')",
    )
    assert f"12 of 70 rows. Open [{TABLE}]({TABLE}) to see" in saved[1].data["text/markdown"]
    assert Path(TABLE).read_text("utf-8").count("7") == 70
    assert "write `display` in place of `show`" in only_shown[1].data["text/markdown"]
    assert advice_taken[0].data["text/html"].count("<td>7</td>") == 70
    assert "to see them all" not in str(short)


def test_a_notebook_that_is_stored_names_no_folder_of_this_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("NOMAVLC_OUT", str(tmp_path / "scratch"))
    (outputs,) = run_cells("book.table(room(7, rows=70))")
    assert "](../data/own.csv) to see" in outputs[1].data["text/markdown"]
    assert "scratch" not in str(outputs)


def error_lines(outputs):
    (error,) = outputs
    assert error.output_type == "error"
    return re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback)).splitlines()


def test_a_wrong_file_shows_its_cause_and_its_traceback_on_request():
    Path("desks.csv").write_text("x,y\n1,1\n2,oops\n", "utf-8")
    refused, asked, *others = run_cells(
        "nv.read_positions('desks.csv')",
        "%tb",
        "open('absent.csv')",
        "raise ValueError(\n    'give one, not both'\n)",
        "nv.Scenario(fov_deg=None)",
    )
    assert "%tb" in error_lines(refused)[0]
    assert re.match("ValueError: .*desks.csv.*oops", error_lines(refused)[-1])
    assert any("read_positions" in line for line in error_lines(asked))
    assert [len(error_lines(outputs)) for outputs in (refused, *others)] == [3] * 4


def test_a_bug_in_the_code_of_a_notebook_keeps_its_traceback():
    bugs = "int('five')", "pd.concat([])"
    for bug, outputs in zip(bugs, run_cells(*bugs), strict=True):
        assert f"----> 1 {bug}" in error_lines(outputs)
