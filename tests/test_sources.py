"""The digest of the sources, under which machine code and results are kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from nomavlc_core.support.sources import are_unchanged, digest_of

ROOT = Path(__file__).parents[1]
KERNELS = """
from nomavlc.solvers.scorer import _score
from nomavlc_core.rates import user_rates
print(user_rates.__qualname__, _score.__qualname__)
"""


@pytest.fixture
def package_of(tmp_path, monkeypatch):
    """Imports a new package that has these files, and gives its name."""

    def make(files):
        name = f"{tmp_path.name}_{len(list(tmp_path.iterdir()))}"
        for path, content in {"__init__.py": b"", **files}.items():
            (tmp_path / name / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name / path).write_bytes(content)
        monkeypatch.syspath_prepend(tmp_path)
        return __import__(name).__name__

    return make


@pytest.mark.parametrize(
    ("files", "is_the_same"),
    [
        ({"a.py": b"x = 1\r\n"}, True),
        ({"a.py": b"x = 1\n", ".ipynb_checkpoints/a-checkpoint.py": b"", "._a.py": b"\xff"}, True),
        ({"a.py": b"x = 1\n", "notebooks/fig.py": b""}, True),
        ({"a.py": b"x = 2\n"}, False),
        ({"a.py": b"x = 1\n", "paper.mplstyle": b""}, False),
        ({"b.py": b"x = 1\n"}, False),
        ({"a.py": b"x = 1\n", "inner/__init__.py": b""}, False),
    ],
)
def test_only_the_code_of_a_package_counts(package_of, files, is_the_same):
    plain = digest_of(package_of({"a.py": b"x = 1\n"}))
    assert (digest_of(package_of(files)) == plain) == is_the_same


def test_an_edit_after_the_import_is_noticed_and_leaves_the_digest(package_of, tmp_path):
    name = package_of({"a.py": b"x = 1\n"})
    at_import = digest_of(name)
    assert are_unchanged(name)
    (tmp_path / name / "a.py").write_text("x = 12\n")
    assert not are_unchanged(name)
    assert digest_of(name) == at_import


@pytest.mark.slow
def test_an_edit_renames_the_kernels_that_could_call_that_file(tmp_path):
    def kernels_after_editing(file):
        with open(tmp_path / file, "a", encoding="utf-8") as source:
            source.write("# edited\n")
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        command = [sys.executable, "-c", KERNELS]
        return set(subprocess.check_output(command, cwd=tmp_path, env=environment).split())

    ignored = shutil.ignore_patterns("__pycache__")
    for package in "nomavlc", "nomavlc_core":
        shutil.copytree(ROOT / package, tmp_path / package, ignore=ignored)
    first = kernels_after_editing("nomavlc_core/power.py")
    (kept,) = first & kernels_after_editing("nomavlc/solvers/warm.py")
    assert kept.startswith(b"user_rates")
    assert kept not in kernels_after_editing("nomavlc_core/power.py")
