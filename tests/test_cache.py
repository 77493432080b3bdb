import functools
import importlib
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import nomavlc_core as nv
from nomavlc_core.montecarlo.fingerprint import fingerprint
from nomavlc_core.montecarlo.point import Point
from nomavlc_core.report.notebook import Notebook

SWEEP = "nv.sweep(nv.Scenario(), {'power_dbm': [30, 40]}, realizations=60, cache=cache)"
SOLVER = """
import numpy as np
WIDTH = 7
def rows_of(pairs, led):
    return np.flatnonzero(pairs[:, 0] == led)
def solver(network, pairs, rng, idle=-1):
    allocation = np.full((4, 7), idle)
    for led in set(pairs[:, 0]):
        allocation[led, :WIDTH] = np.resize(rows_of(pairs, led), WIDTH)
    return allocation
"""
EDITS = [("WIDTH = 7", "WIDTH = 6"), ("== led)", "== led)[::-1]"), ("WIDTH)\n", "WIDTH)[::-1]\n")]


def small(cache, **options):
    return nv.sweep(nv.Scenario(), cache=cache, **{"realizations": 4, "n_users": 8} | options)


def start(cache, **options):
    code = f"import nomavlc_core as nv; cache = {str(cache)!r}; print({SWEEP}.to_csv())"
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, **options)


def defined(source):
    namespace = {}
    exec(source, namespace)
    return namespace["solver"]


@pytest.fixture
def solved(monkeypatch):
    """The realizations that were computed, as against read from the cache."""
    calls, solution = [], Point.solution
    monkeypatch.setattr(Point, "solution", lambda p, i: calls.append(i) or solution(p, i))
    return calls


def test_only_new_drops_are_computed(tmp_path, solved):
    first = small(tmp_path)
    solved.clear()
    assert_frame_equal(small(tmp_path), first, check_exact=True)
    assert len(small(tmp_path, realizations=2, solver=nv.Annealing())) == 2
    small(tmp_path, realizations=6)
    assert sorted(solved) == [4, 5]


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"n_users": 6},
        {"filter_gain": 0.9},
        {"pairing": "nlupa"},
        {"solver": nv.Annealing(cooling=0.9)},
        {"orientation": "walking"},
    ],
    ids=str,
)
def test_whatever_affects_the_result_is_in_the_key(tmp_path, solved, change):
    small(tmp_path)
    small(tmp_path, **change)
    assert len(solved) == 8


def test_damaged_entries_are_recomputed(tmp_path, solved):
    expected = small(tmp_path)
    files = sorted(tmp_path.rglob("*.rows"))
    files[0].write_bytes(b"")
    files[1].write_bytes(files[1].read_bytes()[:-1] + b"\x01")
    (files[2].parent / "left-by-a-kill.tmp").write_bytes(b"half")
    solved.clear()
    assert_frame_equal(small(tmp_path), expected, check_exact=True)
    assert len(solved) == 2


def test_a_killed_run_resumes_and_two_runs_share_the_folder(tmp_path):
    with start(tmp_path) as victim:
        while not list(tmp_path.rglob("*.rows")) and victim.poll() is None:
            time.sleep(0.01)
        victim.kill()
    assert 0 < len(list(tmp_path.rglob("*.rows"))) < 120
    expected = eval(SWEEP, {"nv": nv, "cache": None}).to_csv()
    for run in [start(tmp_path, text=True) for _ in range(2)]:
        assert run.communicate()[0].strip() == expected.strip()


def test_the_digest_follows_the_model_but_not_the_plots(tmp_path):
    package = shutil.copytree(Path(nv.__file__).parent, tmp_path / "nomavlc_core")

    def digest():
        path = package / "_jit.py"
        namespace = {"__file__": str(path)}
        exec(path.read_text(), namespace)
        return namespace["SOURCE_DIGEST"]

    digests = [digest()]
    for name in "report/style.py", "solvers/newton.py":
        with open(package / name, "a") as file:
            file.write("# edited\n")
        digests.append(digest())
    assert digests[0] == digests[1] != digests[2]


def test_a_new_digest_gives_no_old_results(tmp_path, solved, monkeypatch):
    small(tmp_path)
    monkeypatch.setattr("nomavlc_core.montecarlo.cache.SOURCE_DIGEST", "edited")
    small(tmp_path)
    assert len(solved) == 8


@pytest.mark.parametrize("edit", EDITS, ids=["global", "helper", "body"])
def test_an_edited_solver_gets_no_stale_results(tmp_path, solved, edit):
    before, edited = small(tmp_path, solver=defined(SOLVER)), defined(SOLVER.replace(*edit))
    solved.clear()
    assert_frame_equal(small(tmp_path, solver=defined(SOLVER)), before)
    assert len(solved) == 1  # the spot check
    assert fingerprint(edited) != fingerprint(defined(SOLVER))
    assert_frame_equal(small(tmp_path, solver=edited), small(None, solver=edited))


def test_the_fingerprint_sees_closures_objects_and_the_users_modules(tmp_path, monkeypatch):
    def closure(width):
        return lambda: width

    class Solver:
        def __init__(self, width):
            self.width = width

    for make in closure, Solver, lambda width: functools.partial(max, np.arange(width)):
        assert fingerprint(make(6)) == fingerprint(make(6)) != fingerprint(make(7))

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    caller, prints = defined("def solver():\n import my_helpers\n return my_helpers.solver"), []
    for source in SOLVER, SOLVER.replace(*EDITS[1]):
        (tmp_path / "my_helpers.py").write_text(source)
        importlib.reload(importlib.import_module("my_helpers"))
        prints.append(fingerprint(caller))
    assert prints[0] != prints[1]


def test_a_solver_that_reads_the_outside_world_is_caught_by_the_spot_check(tmp_path, monkeypatch):
    solver = defined(
        SOLVER.replace("WIDTH = 7", "import os").replace("WIDTH", "int(os.getenv('W'))")
    )
    for width in "76":
        monkeypatch.setitem(os.environ, "W", width)
        assert_frame_equal(small(tmp_path, solver=solver), small(None, solver=solver))


def test_a_solver_that_cannot_be_fingerprinted_runs_uncached(tmp_path):
    inner, lock = defined(SOLVER), threading.Lock()
    with pytest.warns(UserWarning, match="not cached"):
        table = small(tmp_path, solver=lambda *arguments: lock and inner(*arguments))
    assert_frame_equal(table, small(None, solver=inner))
    assert not list(tmp_path.iterdir())


def test_a_notebooks_own_batches_are_cached_until_their_inputs_change(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("NOMAVLC_CACHE", str(tmp_path))
    source = "SCALE = 2\ndef solver(x):\n print(end='.')\n return {'y': SCALE * x}"

    def run(text):
        table = Notebook("test").cached_map(defined(text), [(0.1,), (3,)])
        return table["y"].tolist(), capsys.readouterr().out

    assert run(source) == ([0.2, 6], "..")
    assert run(source) == ([0.2, 6], "")
    for file in tmp_path.rglob("*.json"):
        file.write_text(file.read_text().replace("0.2}", "0.3}"))
    assert run(source) == ([0.2, 6], ".")
    assert run(source.replace("2", "4")) == ([0.4, 12], "..")
