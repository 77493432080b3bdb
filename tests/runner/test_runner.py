"""`nomavlc run`, the Makefile and the wheel, each on a copy of the project."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from files.test_light import ies, lambertian

import nomavlc as nv
from nomavlc.runner.cli import main
from nomavlc.runner.run import Run
from nomavlc.runner.sources import find_notebooks, route_parameters

ROOT = Path(__file__).parents[2]
CHANNEL_CSV = "data/fig02_channel.csv"
KEPT = Path("runs/replaced/fig02_channel")

pytestmark = pytest.mark.slow  # each run of a notebook starts a kernel


@pytest.fixture
def project(tmp_path):
    copy = tmp_path / "project"
    ignored = shutil.ignore_patterns(".*", "runs", "site", "build", "*.egg-info", "__pycache__")
    return shutil.copytree(ROOT, copy, ignore=ignored)


def run(folder, *command, path=None):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    environment = inherited | {"PYTHONPATH": str(path or folder)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    return done.returncode, (done.stdout + done.stderr).decode(errors="replace").replace("\r", "")


def make(project, *words):
    return run(project, "make", f"BIN={Path(sys.executable).parent}", "READY=", *words)


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_a_parameter_goes_only_to_the_notebooks_that_have_it():
    routed = route_parameters(find_notebooks(["fig02", "fig09"]), {"realizations": "3"})
    assert list(routed.values()) == [{}, {"realizations": 3}]
    assert len(find_notebooks([])) == 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "realisations", "3"], "Did you mean 'realizations'"),
        (["fig09", "-p", "seed", "abc"], "seed must be a number"),
        (["fig11"], "the notebook must be one of"),
        (["fig0"], "could be any of"),
        (["real"], "could be any of"),
        (["elsewhere/fig09_power.ipynb"], "there is no notebook at"),
        (["fig09", "-p", "seed", "1", "--out", str(ROOT)], "committed results"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(arguments, message, capsys):
    assert main(["run", *arguments]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert printed.out == ""  # a notebook that starts says so


def test_your_room_takes_typed_positions(tmp_path):
    users_m, leds_m = [(1.0, 2.0), (3.5, 4.2), (4.0, 1.0)], [(1.5, 2.5), (3.5, 2.5)]
    typed = ["-p", "users_m", str(users_m), "-p", "leds_m", str(leds_m)]
    assert main(["run", "your_room", *typed, "--out", str(tmp_path)]) == 0
    network = nv.Network.from_positions(nv.Scenario(led_positions_m=leds_m), users_m)
    expected = nv.solve(network, solver="joint")
    found = pd.read_csv(tmp_path / "data/your_room.csv")
    assert found["rate_bps"].tolist() == pytest.approx(expected.rates_bps)


def test_a_typed_position_outside_the_room_is_named_as_it_was_typed(tmp_path, capsys):
    typed = ["-p", "users_m", "[(1, 2), (3, 4.4)]", "-p", "room_width_m", "4"]
    assert main(["run", "your_room", *typed, "--out", str(tmp_path)]) == 1
    assert "users_m has [3.0, 4.4], outside the room" in capsys.readouterr().err


def test_a_typed_position_on_a_wall_may_carry_a_rounding_error(tmp_path):
    typed = ["-p", "users_m", str([(1, 3 * 1.1)]), "-p", "room_width_m", "3.3"]
    assert main(["run", "your_room", *typed, "--out", str(tmp_path)]) == 0


def test_your_room_takes_a_relative_path_and_keeps_labels_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    labels = [r"$\nosuch{$", "<b>bold", "=1+1", "007"]
    paired = ["-p", "scheme", "imposed"]
    pd.DataFrame({"name": labels, "x": [1, 2, 3, 4], "y": 2}).to_csv("my desks.csv", index=False)
    assert (
        main(["run", "your_room", "-p", "users_file", "my desks.csv", *paired, "--out", "out"]) == 0
    )
    table = pd.read_csv("out/data/your_room.csv", dtype=str)
    assert table["label"].tolist() == [labels[0], labels[1], "'=1+1", "007"]
    assert "'=1+1" in table["partner"].tolist()
    assert "&lt;b&gt;bold" in Path("out/notebooks/your_room.ipynb").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_rebuilds_what_is_stale_and_protects_the_committed_results(project, monkeypatch):
    committed = (ROOT / CHANNEL_CSV).read_bytes()

    def is_stale():
        return Run(project / "notebooks/fig02_channel.py", {}, project).is_stale()

    # We look at the copy from here, which is far quicker than starting Python there.
    monkeypatch.setattr("nomavlc.runner.run.EXAMPLES", project / "data/examples")
    monkeypatch.setattr("nomavlc.runner.run.CHECKOUT", project)
    assert is_stale()
    for name in CHANNEL_CSV, "figures/fig02_channel.pdf":
        (project / name).unlink()
    assert make(project, "figures", "FIG=fig02")[0] == 0
    assert (project / CHANNEL_CSV).read_bytes() == committed
    assert os.listdir(project / "runs") == [".written"]  # nothing was replaced or put aside
    for name in "notebooks/fig02_channel.ipynb", "figures/fig02_channel.pdf":
        assert (project / name).read_bytes() == (ROOT / name).read_bytes()
    assert make(project, "figures", "FIG=fig02") == (0, "The results are up to date.\n")

    # Only the stale one of two runs, and an edited table is kept before it is made again.
    (project / "notebooks/fig99_own.py").write_text("# %%\nprint(1)\n", "utf-8")
    output = make(project, "figures", "FIG=fig02 fig99")[1]
    assert ("fig02" in output, "fig99" in output) == (False, True)
    (project / CHANNEL_CSV).write_text("my notes", "utf-8")
    output = make(project, "figures", "FIG=fig02 fig99")[1]
    assert ("fig02" in output, "fig99" in output) == (True, False)
    assert (project / KEPT / "1" / CHANNEL_CSV).read_text("utf-8") == "my notes"
    assert not is_stale()

    assert make(project, "figures", "FIG=fig02", "room_height_m=4")[0] == 0
    assert next(project.glob(f"runs/*/{CHANNEL_CSV}")).read_bytes() != committed
    assert not is_stale()

    (project / "figures/fig02_channel.pdf").rename(project / "aside")
    assert is_stale()
    (project / "aside").rename(project / "figures/fig02_channel.pdf")
    with monkeypatch.context() as patch:
        patch.setattr("nomavlc.runner.run.digest_of", lambda *packages: "of other code")
        assert is_stale()
    for name in "notebooks/fig02_channel.py", "data/examples/users.csv", "requirements.lock":
        assert not is_stale()
        content = (project / name).read_bytes()
        (project / name).write_bytes(content + b"# more\n")
        assert is_stale()
        (project / name).write_bytes(content)

    # It fails after it has saved another table.
    edit(project / "notebooks/fig02_channel.py", "room_height_m = 3.0", "room_height_m = 4.0")
    edit(project / "notebooks/fig02_channel.py", "book.table(gains)", "book.table(gains); 1 / 0")
    status, output = make(project, "figures", "FIG=fig02")
    assert status != 0
    assert "ZeroDivisionError" in output
    assert (project / CHANNEL_CSV).read_bytes() == committed
    assert is_stale()


SAVES_A_LONG_TABLE = """# %% tags=["parameters"]
reading = "default"
# %%
import pandas as pd
from matplotlib.figure import Figure
from nomavlc.notebook import Notebook

book = Notebook("{}")
book.figure(Figure())
book.table(pd.DataFrame(dict(reading=[reading] * 30)))
"""


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_in_a_clone_all_but_the_ten_figures_lie_one_folder_down(project):
    (project / "notebooks/studies/own.py").write_text(SAVES_A_LONG_TABLE.format("own"), "utf-8")
    (project / "notebooks/fig99.py").write_text(SAVES_A_LONG_TABLE.format("fig99"), "utf-8")

    def results():
        return {file.relative_to(project).as_posix() for file in project.glob("[dfn]*/**/*.*")}

    before = results()
    assert make(project, "figures", "FIG=own")[0] == 0
    assert make(project, "figures", "FIG=fig99", "reading=closest")[0] == 0
    assert {name for name in results() - before if "__pycache__" not in name} == {
        "notebooks/studies/own.ipynb",
        "figures/studies/own.png",
        "data/studies/own.csv",
        "figures/closest/fig99.png",
        "data/closest/fig99.csv",
    }
    executed = project / "notebooks/studies/own.ipynb"
    assert "](../../data/studies/own.csv)" in executed.read_text("utf-8")
    nbval = ["-m", "pytest", "--nbval", "--nbval-current-env", executed]
    assert run(project, sys.executable, *nbval)[0] == 0


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize(
    "words",
    [
        "readings realizations=5",
        "readings FIG=fig09",
        "site OUT=x",
        "test SCHEDULER=x",
        "figures LAB_FLAGS=x",
        "lab seed=1",
        "seed=1",
    ],
)
def test_make_refuses_a_variable_that_the_target_would_not_use(words):
    status, output = make(ROOT, "--dry-run", *words.split())
    assert status != 0
    assert f"does not take {words.split()[-1].partition('=')[0]};" in output


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_every_step_of_make_readings_obeys_out_and_scheduler():
    status, output = make(ROOT, "--dry-run", "readings", "OUT=x", "SCHEDULER=there")
    steps = output.replace("\\\n", "").splitlines()
    assert (status, len(steps)) == (0, 3)
    assert all("--out 'x" in step and "--scheduler 'there'" in step for step in steps)


def test_nbval_notices_a_wrong_constant_in_the_core(project):
    edit(project / "nomavlc_core/scenario.py", "index: float = 1.5", "index: float = 1.51")
    nbval = ["-m", "pytest", "--nbval", "--nbval-current-env", "notebooks/fig02_channel.ipynb"]
    status, output = run(project, sys.executable, *nbval)
    assert status == 1
    assert "Cell outputs differ" in output


def dead_links(folder):
    dead = []
    for page in [*folder.glob("docs/*.md"), *folder.glob("notebooks/**/*.ipynb")]:
        targets = re.findall(r'(?:\]\(|src=")(?!http|#)([^)#"]+)', page.read_text("utf-8"))
        dead += [(page.name, each) for each in targets if not (page.parent / each).exists()]
    return dead


def test_the_wheel_carries_the_notebooks_and_examples(project, tmp_path):
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    install = ["install", "--no-deps", "--no-build-isolation", "--no-index", "--target", site, "."]
    status, output = run(project, sys.executable, "-m", "pip", *install, path=site)
    assert status == 0, output
    # An editable install would quietly supply any folder that the wheel lacks.
    modules = [file.relative_to(ROOT) for file in ROOT.glob("nomavlc*/**/*.py")]
    assert [module for module in modules if not (site / module).exists()] == []
    elsewhere.mkdir()
    status, output = run(elsewhere, site / "bin/nomavlc", "run", "fig02", "--out", "out", path=site)
    assert status == 0, output
    assert (elsewhere / "out" / CHANNEL_CSV).read_bytes() == (ROOT / CHANNEL_CSV).read_bytes()
    (elsewhere / "notebooks").mkdir()
    (elsewhere / "notebooks/method.ipynb").write_text("mine", "utf-8")
    status, output = run(elsewhere, site / "bin/nomavlc", "lab", ".", "--version", path=site)
    assert status == 0, output
    assert (elsewhere / "notebooks/method.ipynb").read_text("utf-8") == "mine"
    for source in ROOT.glob("notebooks/**/*.py"):
        assert (elsewhere / source.relative_to(ROOT)).with_suffix(".ipynb").exists()
    assert "](studies/audit.ipynb)" in (elsewhere / "notebooks/00_start.ipynb").read_text("utf-8")
    assert "](../source/nomavlc_core/power.py)" in (elsewhere / "docs/model.md").read_text("utf-8")
    assert dead_links(elsewhere) == []
    assert (site / "nomavlc/data/readings.csv").exists()
    for example in ROOT.glob("data/examples/*"):
        assert (elsewhere / example.relative_to(ROOT)).exists()


def notebook(path, *sources):
    path.parent.mkdir(exist_ok=True)
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)


def test_a_path_runs_that_notebook_and_no_run_destroys_an_edit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mine, table = Path("notebooks/fig02_channel.ipynb"), Path(CHANNEL_CSV)
    assert main(["run", "fig02"]) == 0
    edit(mine, "room_height_m = 3.0", "room_height_m = 4.0")
    assert main(["run", str(mine)]) == 0
    assert table.read_bytes() != (ROOT / CHANNEL_CSV).read_bytes()
    assert "left alone" not in capsys.readouterr().out
    table.write_text("my notes", "utf-8")
    assert main(["run", "fig02"]) == 0
    assert "room_height_m = 4.0" in mine.read_text("utf-8")
    assert "left alone" in capsys.readouterr().out
    assert Path("runs/notebooks", mine.name).exists()
    assert table.read_bytes() == (ROOT / CHANNEL_CSV).read_bytes()
    assert (KEPT / "1" / CHANNEL_CSV).read_bytes() == (ROOT / CHANNEL_CSV).read_bytes()
    assert (KEPT / "2" / CHANNEL_CSV).read_text("utf-8") == "my notes"


def test_a_dead_kernel_is_one_message_and_the_notebook_is_kept(tmp_path, capsys):
    (tmp_path / "helper.py").write_text("ANSWER = 42", "utf-8")
    notebook(
        tmp_path / "own.ipynb", "import helper; print(helper.ANSWER)", "import os; os._exit(1)"
    )
    assert main(["run", str(tmp_path / "own.ipynb"), "--out", str(tmp_path)]) == 1
    message = capsys.readouterr().err
    assert "kernel died" in message
    assert "Traceback" not in message
    assert '"42\\n"' in (tmp_path / "runs/failed/own.ipynb").read_text("utf-8")


def test_names_that_neither_the_terminal_nor_the_font_can_show(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    users = ROOT / "tests/files/samples/labels_chinese.csv"
    program = shutil.which("nomavlc", path=sysconfig.get_path("scripts"))
    command = program, "run", "your_room", "--out", "结果"
    status, output = run(tmp_path, *command, "-p", "users_file", users, path=ROOT)
    assert status == 0, output
    assert "Glyph" not in output
    assert "labels from 'name'" in output
    assert "办公桌" in (tmp_path / "结果/data/your_room.csv").read_text("utf-8")


def test_your_room_takes_a_lamp_a_power_for_each_led_and_the_physical_link(tmp_path, capsys):
    (tmp_path / "a.ies").write_text(ies(lambertian(2), [0]), "utf-8")
    given = {"luminaire_file": tmp_path / "a.ies", "led_powers_dbm": "40,35,45", "link": "physical"}
    given |= {"led_cutoff_hz": 5e6, "bandwidth_hz": 1e7, "cluster_size": 3, "comp": "true"}
    given["solver"] = "annealing"
    flags = [str(word) for name, value in given.items() for word in ("-p", name, value)]
    assert main(["run", "your_room", *flags, "--out", str(tmp_path)]) == 0
    assert "rates are for a physical link" in capsys.readouterr().err
    scenario = nv.Scenario.physical(
        luminaire=nv.read_luminaire(tmp_path / "a.ies"),
        led_positions_m=nv.read_positions(ROOT / "data/examples/leds.csv"),
        power_dbm=[40, 35, 45],
        led_cutoff_hz=5e6,
        bandwidth_hz=1e7,
    )
    users = nv.read_positions(ROOT / "data/examples/users.csv")
    expected = nv.solve(nv.Network.from_positions(scenario, users), cluster_size=3, comp=True)
    table = pd.read_csv(tmp_path / "data/your_room.csv")
    assert table["rate_bps"].tolist() == pytest.approx(expected.rates_bps)
    assert table["lux"].tolist() == pytest.approx(nv.illuminance(scenario, users))


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_passes_lists_and_negative_values_unchanged(project):
    (project / "notebooks/fig99_own.py").write_text(
        '# %% tags=["parameters"]\npowers = [1]\npower = 1.0\nsize = (5, 5)\ntitle = ""\n'
        '# %%\nopen("got.txt", "w").write(repr((powers, power, size, title)))\n',
        "utf-8",
    )
    given = "powers=-10,0,10", "power=-1e1", "size=(8, 6)", "title=it's  $5"
    status, output = make(project, "figures", "FIG=fig99", *given)
    assert status == 0, output
    expected = [-10, 0, 10], -10.0, (8, 6), "it's  $5"
    assert (project / "got.txt").read_text("utf-8") == repr(expected)
