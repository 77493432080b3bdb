"""What was written against release 0.1.0, or stored by it, still works."""

import json
import os
import pickle
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import assert_feasible
from released import record

import nomavlc_core as nv
from nomavlc_core.runner.sources import defaults_of

RELEASED = Path(__file__).parent / "released"
RESULTS = json.loads((RELEASED / "results.json").read_text("utf-8"))


@pytest.mark.parametrize(("case", "then"), list(zip(record.cases(), RESULTS, strict=True)))
def test_the_same_seed_gives_the_same_annealing_and_exact_results(case, then):
    *choices, rates_bps = record.result(*case)
    assert choices == then[:2]
    np.testing.assert_allclose(rates_bps, then[2], rtol=1e-12)


def test_a_pickled_solution_opens_whole(tmp_path):
    solution = pickle.loads((RELEASED / "solution.pickle").read_bytes())
    assert_feasible(solution)
    assert (len(solution.trace), len(solution.to_frame()), solution.notes) == (201, 6, [])
    assert solution.network.scenario == nv.Scenario(
        led_positions_m=[(1, 1), (4, 4)], wall_reflectivity=0.5, power_dbm=40
    )
    again = nv.solve(solution.network, solver=nv.Annealing(200), scheme="imposed")
    np.testing.assert_allclose(again.sinr, solution.sinr)
    nv.save_solution(solution, tmp_path / "s.json")
    assert (nv.load_solution(tmp_path / "s.json").shares == solution.shares).all()


def test_a_stored_table_is_what_a_sweep_gives_today():
    now = nv.sweep(nv.Scenario(), {"power_dbm": [30, 40]}, realizations=3)
    pd.testing.assert_frame_equal(
        nv.summarize(pd.read_csv(RELEASED / "sweep.csv")), nv.summarize(now)
    )


SMALL = {"realizations": 2, "joint_realizations": 1, "bound_realizations": 1, "verdict_factor": 1}
SMALL |= {"user_counts": [4, 6], "budgets": [300], "duration_s": 0.5, "evaluations": 500}
SMALL |= {"powers_dbm": [35, 45], "update_steps": [1, 2], "reflection_rays": 64}
RUN = """
import sys
for script in sys.argv[1:]:
    exec(compile(open(script, encoding="utf-8").read(), script, "exec"), {"__name__": "__main__"})
"""


def test_the_released_notebooks_run_and_their_parameters_remain(tmp_path):
    with tarfile.open(RELEASED / "notebooks.tar.gz") as archive:
        sources = {Path(m.name).name: archive.extractfile(m).read().decode() for m in archive}
    assert len(sources) == 17
    for name, text in sources.items():
        (tmp_path / name).write_text(text, "utf-8")
        then, now = (
            defaults_of(tmp_path / name),
            defaults_of(RELEASED.parents[1] / "notebooks" / name),
        )
        assert then.items() <= now.items()
        for key in then.keys() & SMALL.keys():
            text = re.sub(rf"(?m)^{key} = .*", f"{key} = {SMALL[key]}", text)
        (tmp_path / name).write_text(text, "utf-8")
    environment = os.environ | {"NOMAVLC_OUT": str(tmp_path / "out"), "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, "-c", RUN, *sources],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert len(list(tmp_path.glob("out/figures/fig*.png"))) == 10
