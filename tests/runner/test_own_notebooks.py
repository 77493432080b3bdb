"""A notebook of the user's: how it was saved, and how it ends."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import pytest

from nomavlc.runner.cli import main
from nomavlc.runner.sources import defaults_of

pytestmark = pytest.mark.slow  # each run of a notebook starts a kernel

SCRIPT = '# %% tags=["parameters"]\nroom = "Büro"\n\n# %%\nprint(room)\n'


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(path, encoding, line_end):
    text = jupytext.writes(jupytext.reads(SCRIPT, "py:percent"), "ipynb")
    if path.suffix == ".py":
        text = SCRIPT
    path.write_text(text, encoding, newline=line_end)


@pytest.mark.parametrize("name", ["own.py", "own.ipynb"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_byte_order_mark_and_line_ends_make_no_difference(name, encoding, line_end):
    save(Path(name), encoding, line_end)
    assert defaults_of(Path(name)) == {"room": "Büro"}


def test_a_byte_order_mark_is_not_taken_for_an_edit():
    own = Path("notebooks/own.ipynb")
    own.parent.mkdir()
    save(own, "utf-8-sig", "\r\n")
    assert main(["run", str(own)]) == 0
    assert nbformat.read(own, as_version=4).cells[1].outputs[0].text == "Büro\n"


def save_a_table_and(*cells):
    saving = (
        "import os, pathlib, sys, time\n"
        "out = pathlib.Path(os.environ['NOMAVLC_OUT'])\n"
        "out.mkdir()\n"
        "(out / 'table.csv').touch()"
    )
    Path("own.py").write_text("".join(f"# %%\n{cell}\n" for cell in (saving, *cells)), "utf-8")


@pytest.mark.parametrize("cells", [["sys.exit(0)", "1 / 0"], ["exit()", "time.sleep(1); 1 / 0"]])
def test_an_exit_with_zero_is_a_success(cells, capsys):
    save_a_table_and(*cells)
    assert main(["run", "own.py"]) == 0
    assert Path("table.csv").exists()
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(("function", "status"), [("quit", "3"), ("sys.exit", "'no data'")])
def test_any_other_exit_is_a_failure(function, status, capsys):
    save_a_table_and(f"{function}({status})")
    assert main(["run", "own.py"]) == 1
    assert not Path("table.csv").exists()
    assert "SystemExit: " + status.strip("'") in capsys.readouterr().err


@pytest.mark.parametrize(("last_cell", "status"), [("print(2)", 0), ("%no_such_magic", 1)])
def test_only_a_cell_that_is_tagged_so_may_raise(last_cell, status):
    tagged = nbformat.v4.new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]})
    cells = [tagged, nbformat.v4.new_code_cell(last_cell)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "own.ipynb")
    assert main(["run", "own.ipynb"]) == status
    if status == 0:
        raised, printed = nbformat.read("notebooks/own.ipynb", as_version=4).cells
        assert raised.outputs[0].ename == "ZeroDivisionError"
        assert printed.outputs[0].text == "2\n"


def test_a_run_is_stale_when_a_file_that_a_parameter_names_has_changed(capsys):
    Path("own.py").write_text('# %% tags=["parameters"]\nusers_file = "desks.csv"\n', "utf-8")
    ran = []
    for content in "1", "1", "2":
        Path("desks.csv").write_text(content, "utf-8")
        assert main(["run", "own.py", "--if-stale"]) == 0
        ran.append("up to date" not in capsys.readouterr().out)
    assert ran == [True, False, True]


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_in_the_last_cell_publishes_nothing():
    save_a_table_and("print('waiting', file=sys.stderr, flush=True); time.sleep(60)")
    code = (
        "import signal, sys; from nomavlc.runner.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "sys.exit(main(['run', 'own.py', '--out', 'out']))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        assert any(b"waiting" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.communicate()[1]
    assert process.returncode == 130
    assert list(Path("out").iterdir()) == []
