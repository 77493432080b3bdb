import functools
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import nomavlc as nv
from nomavlc._places import PACKAGES
from nomavlc.experiments.point import Point
from nomavlc.runner.cli import main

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


def small(cache, **options):
    return nv.sweep(nv.Scenario(), cache=cache, **{"realizations": 4, "n_users": 8} | options)


def start(cache, **options):
    code = f"import nomavlc as nv; cache = {str(cache)!r}; print({SWEEP}.to_dict())"
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, **options)


def defined(source):
    namespace = {}
    exec(source, namespace)
    return namespace["solver"]


@pytest.fixture
def solved(monkeypatch):
    """The realizations that were computed, as against read from the cache."""
    calls, solution = [], Point.solution
    monkeypatch.setattr(Point, "solution", lambda p, i, n: calls.append(i) or solution(p, i, n))
    return calls


def test_only_new_drops_are_computed(tmp_path, solved):
    first = small(tmp_path)
    solved.clear()
    assert_frame_equal(small(tmp_path), first, check_exact=True)
    assert len(small(tmp_path, realizations=2, solver=nv.Annealing())) == 2
    small(tmp_path, realizations=6)
    assert sorted(solved) == [4, 5]


def test_choosing_the_default_sic_matters_only_to_a_users_own_code(tmp_path, solved):
    small(tmp_path)
    solved.clear()
    small(tmp_path, sic="assumed")
    assert not solved

    def decodes(network, seed):
        copy = replace(network.scenario, noma_interference="physical")
        return {"decodes": float(copy.sic == "decodable")}

    own = {"experiment": decodes, "cache_key": "mine"}
    assert small(tmp_path, **own)["decodes"].all()
    assert not small(tmp_path, sic="assumed", **own)["decodes"].any()


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"n_users": 6},
        {"filter_gain": 0.9},
        {"pairing": "nlupa"},
        {"solver": nv.Annealing(cooling=0.9)},
        {"orientation": "walking"},
        {"cluster_size": 3},
        {"led_cutoff_hz": 5e6},
        {"users": [(1, 1)] * 8},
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


@pytest.mark.slow
def test_a_killed_run_resumes_and_two_runs_share_the_folder(tmp_path):
    with start(tmp_path) as victim:
        while not list(tmp_path.rglob("*.rows")) and victim.poll() is None:
            time.sleep(0.01)
        victim.kill()
    assert 0 < len(list(tmp_path.rglob("*.rows"))) < 120
    expected = eval(SWEEP, {"nv": nv, "cache": None}).to_dict()
    for run in [start(tmp_path, text=True) for _ in range(2)]:
        assert run.communicate()[0].strip() == str(expected)


def test_a_new_digest_gives_no_old_results(tmp_path, solved, monkeypatch):
    small(tmp_path)
    monkeypatch.setattr("nomavlc.experiments.cache_keys.digest_of", lambda *packages: "other")
    small(tmp_path)
    assert len(solved) == 8


@pytest.mark.parametrize("library", ["numpy", "scipy", "numba", "rustworkx", "highspy"])
def test_another_version_of_a_library_gives_no_old_results(tmp_path, solved, monkeypatch, library):
    small(tmp_path)
    if library == "highspy":
        monkeypatch.setattr("highspy.Highs.version", lambda self: "99")
    else:
        monkeypatch.setattr(f"{library}.__version__", "99")
    small(tmp_path)
    assert len(solved) == 8


def test_a_users_solver_is_cached_only_under_their_key(tmp_path, solved):
    solver, edited = defined(SOLVER), defined(SOLVER.replace("WIDTH = 7", "WIDTH = 4"))
    small(tmp_path, solver=solver)
    assert not list(tmp_path.iterdir())
    first = small(tmp_path, solver=solver, cache_key="v1")
    solved.clear()
    assert_frame_equal(small(tmp_path, solver=solver, cache_key="v1"), first)
    assert not solved
    expected = small(None, solver=edited)
    assert not expected.equals(first)
    for key in None, "v2":
        assert_frame_equal(small(tmp_path, solver=edited, cache_key=key), expected)


@pytest.mark.parametrize("key", [None, "v1"])
def test_two_solvers_of_one_name_never_mix(tmp_path, key):
    solver = defined(SOLVER)

    def first(network, pairs, rng, used):
        return np.where(np.arange(7) < used, solver(network, pairs, rng), -1)

    both = [functools.update_wrapper(functools.partial(first, used=n), first) for n in (4, 7)]
    for _ in range(2):
        table = small(tmp_path, over={"solver": both}, cache_key=key)
        assert_frame_equal(table, small(None, over={"solver": both}))


AUTORELOAD = """
from pathlib import Path
from IPython import InteractiveShell
run = lambda code: InteractiveShell.instance().run_cell(code).raise_error()
show = "print(nv.sweep(nv.Scenario(), cache='c', realizations=1, **small).min_rate_bps[0])"
run("import nomavlc as nv; small = dict(solver=nv.Annealing(200), n_users=1)")
run("%load_ext autoreload\\n%autoreload 2")
run(show.replace("realizations=1", "realizations=1, seed=1"))
file = Path("nomavlc_core/channel.py")
text = file.read_text("utf-8")
file.write_text(text.replace("(order + 1)", "(order + 20)"), "utf-8")
run(show)
run(show.replace("realizations=1", "realizations=1, seed=1"))
file.write_text(text, "utf-8")
"""


@pytest.mark.slow
def test_an_edit_under_autoreload_is_neither_stored_nor_hidden(tmp_path):
    for package in PACKAGES:
        shutil.copytree(package, tmp_path / package.name)
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-c", AUTORELOAD]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    before, _, after = map(float, done.stdout.split())
    assert after > before
    assert len(list(tmp_path.rglob("*.rows"))) == 1
    assert "the cache is not used" in done.stderr


def test_clean_removes_our_entries_and_nothing_else(tmp_path):
    small(tmp_path)
    (tmp_path / "thesis.tex").touch()
    assert main(["clean", str(tmp_path)]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]
