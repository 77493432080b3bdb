"""The command under imitations of Windows and macOS."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from nomavlc.notebook import Notebook
from nomavlc.runner import lab, sources
from nomavlc.runner.cli import _run_name
from nomavlc.runner.sources import find_notebooks

ROOT = Path(__file__).parents[2]
# Python runs this as it starts: in the command, in its workers and in their kernels.
LIKE_WINDOWS = """
import builtins, os, signal, sys, warnings

def is_ours(module):
    return module.startswith(("nomavlc", "benchmarks")) or module == "__main__"

def import_as_on_windows(name, globals=None, *more, plain=builtins.__import__, **options):
    is_posix_only = name in ("resource", "fcntl", "pwd", "grp", "termios")
    if is_posix_only and is_ours((globals or {}).get("__name__", "")):
        raise ModuleNotFoundError(name)
    return plain(name, globals, *more, **options)

class WithoutPosix(type(os)):
    def __getattribute__(self, name):
        is_posix_only = name in ("fork", "execve", "killpg", "getuid", "SIGKILL", "SIGALRM")
        if is_posix_only and is_ours(sys._getframe(1).f_globals.get("__name__", "")):
            raise AttributeError(name)
        return super().__getattribute__(name)

builtins.__import__ = import_as_on_windows
os.__class__ = signal.__class__ = WithoutPosix
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module="nomavlc|benchmarks|__main__")
"""
COMMAND = "import sys; from nomavlc.runner.cli import main; sys.exit(main())"


@pytest.fixture
def python_on_windows(tmp_path):
    """Runs Python code in a folder, without make, POSIX or UTF-8, and returns what it printed."""
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sitecustomize.py").write_text(LIKE_WINDOWS, "utf-8")

    def python(folder, code, *words):
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, [tmp_path / "site", folder, ROOT])),
            "PYTHONWARNDEFAULTENCODING": "1",
            "PYTHONIOENCODING": "cp1252",
            "PYTHONUTF8": "0",
            "PYTHONCOERCECLOCALE": "0",
            "LC_ALL": "C",
        }
        if os.name == "posix":
            environment["PATH"] = str(tmp_path / "site")
        command = [sys.executable, "-c", code, *words]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode("cp1252")
        return done.stdout.decode("cp1252")

    return python


def clone_with_crlf(folder):
    ignored = shutil.ignore_patterns(".*", "runs", "site", "build", "tests", "__pycache__")
    shutil.copytree(ROOT, folder, ignore=ignored)
    for file in folder.rglob("*"):
        if file.suffix in (".py", ".ipynb", ".csv", ".toml", ".lock"):
            file.write_bytes(re.sub(rb"\r?\n", b"\r\n", file.read_bytes()))
    return folder


@pytest.mark.slow
def test_the_command_rebuilds_the_stale_figures_of_a_clone(tmp_path, python_on_windows):
    clone = clone_with_crlf(tmp_path / "Jürgen's 论文")
    for source in clone.glob("notebooks/fig*.py"):
        if source.stem != "fig02_channel":
            source.unlink()
    (clone / "notebooks/fig99_own.py").write_bytes("# %%\r\nprint('γ 办公桌')\r\n".encode())
    executed = clone / "notebooks/fig02_channel.ipynb"
    as_cloned = executed.read_bytes()

    def rebuilt():
        printed = python_on_windows(clone, COMMAND, "run", "--if-stale")
        return sorted(re.findall(r"(\w+) \.\.\.", printed))

    assert rebuilt() == ["fig02_channel", "fig99_own"]
    assert not (clone / "runs/replaced").exists()
    assert executed.read_bytes() == as_cloned
    (clone / "notebooks/fig99_own.ipynb").unlink()
    assert rebuilt() == ["fig99_own"]
    assert "γ 办公桌" in (clone / "notebooks/fig99_own.ipynb").read_text("utf-8")


@pytest.mark.slow
def test_lab_starts_without_exec(tmp_path, python_on_windows):
    printed = python_on_windows(tmp_path, COMMAND, "lab", "Übung", "--version")
    assert re.search(r"^\d+\.\d+", printed, re.MULTILINE)
    assert (tmp_path / "Übung/notebooks/00_start.ipynb").exists()


def test_ctrl_c_is_left_to_the_lab_server(monkeypatch):
    def serve(*_, **__):
        signal.raise_signal(signal.SIGINT)
        return 7

    monkeypatch.chdir(ROOT)
    monkeypatch.delattr(os, "execve")
    monkeypatch.setattr(subprocess, "call", serve)
    former = signal.signal(signal.SIGINT, lambda *_: pytest.fail("the command was interrupted"))
    try:
        with pytest.raises(SystemExit, match="7"):
            lab.open_lab(ROOT, [])
    finally:
        signal.signal(signal.SIGINT, former)


def test_lab_skips_the_hidden_files_of_macos(tmp_path, monkeypatch):
    for name in "._a.py", "._a.md":
        (tmp_path / name).write_bytes(b"\x00\x05\x16\x07\xb0")
    (tmp_path / "a.py").write_bytes(b"print(1)")
    for module in lab, sources:
        monkeypatch.setattr(module, "NOTEBOOKS", tmp_path)
    monkeypatch.setattr(lab, "DOCS", tmp_path)
    lab.copy_notebooks(tmp_path / "copy")
    assert os.listdir(tmp_path / "copy/notebooks") == ["a.ipynb"]


def test_a_benchmark_measures_its_own_peak_memory_and_not_its_parents(python_on_windows):
    code = (
        "from benchmarks.scale import _python\n"
        "print(float(_python('bytearray(b\"1\") * 50_000_000; print(peak_mb())')))"
    )
    assert 50 < float(python_on_windows(ROOT, code)) < 100


@pytest.mark.parametrize(
    "value", ['a<b>:"c|d?*', "C:\\my room\\users.csv", "nul", "a. ", "é" * 300]
)
def test_the_folder_of_a_run_has_a_name_that_windows_allows(value):
    assert re.fullmatch(r"aux-[\w.-]{0,70}\w", _run_name({"aux": value}), re.ASCII)


def test_a_result_under_a_name_that_windows_forbids_is_refused_there(tmp_path, monkeypatch):
    book = Notebook.__new__(Notebook)  # without its changes to matplotlib and pandas
    book.name, book.out, book._by_hand = "own", tmp_path, None
    monkeypatch.setattr(sys, "platform", "win32")
    assert book.path("data", "_K=16.csv") == tmp_path / "data/own_K=16.csv"
    with pytest.raises(ValueError, match="Windows forbids"):
        book.path("data", "_split 1:2.csv")


def test_two_notebooks_whose_names_differ_only_in_case_are_refused(tmp_path):
    paths = [tmp_path / "Room.py", tmp_path / "room.ipynb"]
    for path in paths:
        path.touch()
    with pytest.raises(ValueError, match="would write the same files"):
        find_notebooks([str(path) for path in paths])


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_finds_the_scripts_of_an_environment_on_windows():
    environment = os.environ | {"OS": "Windows_NT", "MAKEFLAGS": ""}
    command = ["make", "--dry-run", "figures", "VENV=env", "READY="]
    assert b"env/Scripts/nomavlc run" in subprocess.check_output(command, cwd=ROOT, env=environment)
