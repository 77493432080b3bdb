"""The two packages: what each one loads, and that the core needs nothing of the other."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import nomavlc as nv
import nomavlc_core

ROOT = Path(__file__).parents[1]
SOLVE = "nv.solve(nv.Network.from_positions(nv.Scenario(), nv.drop_users(nv.Scenario())))"


def python(*arguments):
    """What a fresh interpreter prints. Any warning is an error there."""
    command = [sys.executable, "-W", "error", *arguments]
    return subprocess.check_output(command, cwd=ROOT, text=True)


def loaded_by(code):
    return set(python("-c", f"import sys; {code}; print(*sys.modules)").split())


def test_the_core_solves_a_room_by_itself():
    loaded = loaded_by(f"import nomavlc_core as nv; {SOLVE}")
    assert "nomavlc_core.tuned.tuned_annealing" in loaded
    assert not {"nomavlc", "pandas", "matplotlib", "rustworkx"} & loaded


def test_importing_nomavlc_loads_no_notebook_machinery():
    heavy = {"matplotlib", "IPython", "papermill", "dask", "distributed"}
    assert not heavy & loaded_by("import nomavlc")


def test_the_core_imports_no_module_by_a_string():
    """import-linter sees every other road to `nomavlc`."""
    for file in ROOT.glob("nomavlc_core/**/*.py"):
        text = file.read_text("utf-8")
        assert "importlib" not in text, file
        assert "__import__" not in text, file


DARK = np.zeros((4, 2))
NO_EVEN_BINDING = np.eye(4)[:, [0, 0, 0, 1]] * [8e-6, 6e-6, 4e-6, 5e-6]
LIT = np.random.default_rng(0).uniform(1e-6, 9e-6, (4, 8))


@pytest.mark.parametrize("scheme", ["not-imposed", "imposed"])
@pytest.mark.parametrize("scenario", [nv.Scenario(), nv.Scenario.physical(led_cutoff_hz=5e6)])
@pytest.mark.parametrize("gains", [DARK, NO_EVEN_BINDING, LIT])
def test_both_packages_solve_a_room_alike(gains, scenario, scheme):
    network = nv.Network.from_gains(scenario, gains)
    full = nv.solve(network, scheme=scheme, seed=3)
    core = nomavlc_core.solve(network, scheme=scheme, seed=3)
    assert core.to_frame().equals(full.to_frame())
    assert core.notes == full.notes


@pytest.mark.parametrize(("scheme", "cause"), [("imposed", "must be even"), ("free", "scheme")])
def test_the_core_refuses_a_scheme_that_it_cannot_follow(scheme, cause):
    with pytest.raises(ValueError, match=cause):
        nomavlc_core.solve(nv.Network.from_gains(nv.Scenario(), LIT[:, :3]), scheme=scheme)
