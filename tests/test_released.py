"""A seed gives the numbers that it gave in each release, and what a release stored opens whole."""

import json
import pickle
import re
import subprocess
import sys
import tarfile
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import assert_feasible, link_rates_bps
from released.first import record as first
from released.fourth import record as fourth
from released.second import record as second
from released.third import record as third

import nomavlc as nv
import nomavlc_core
from nomavlc.solvers.search.base import PenalisedSearch

ROOT = Path(__file__).parents[1]
FIRST = ROOT / "tests/released/first"
SECOND = ROOT / "tests/released/second"
THIRD = ROOT / "tests/released/third"
FOURTH = ROOT / "tests/released/fourth"


def results_in(folder):
    return json.loads((folder / "results.json").read_text("utf-8"))


def leave_crowded_leds(monkeypatch):
    monkeypatch.setattr("nomavlc_core.binding.relieved", lambda led_of_user, *_: led_of_user)


@pytest.fixture
def without_the_corrections(monkeypatch):
    """The changelog gives no way back to these two, so we take them out."""
    leave_crowded_leds(monkeypatch)
    monkeypatch.setattr(PenalisedSearch, "solve", lambda search, problem: search.search(problem))


@pytest.mark.parametrize(("case", "then"), list(zip(first.cases(), results_in(FIRST), strict=True)))
def test_the_same_seed_gives_the_same_annealing_and_exact_results(case, then, monkeypatch):
    if min(then[2]) == 0:  # only an outage may have been mended
        leave_crowded_leds(monkeypatch)
    *choices, rates_bps = first.result(*case)
    assert choices == then[:2]
    np.testing.assert_allclose(rates_bps, then[2], rtol=1e-12)


@pytest.mark.parametrize("name", second.SOLVED)
def test_the_same_seed_gives_the_same_results_under_every_model(name, without_the_corrections):
    for solution, then in zip(second.SOLVED[name](), results_in(SECOND)[name], strict=True):
        assert solution.pairs.tolist() == then["pairs"]
        if name == "optima" and solution.network.scenario.n_subcarriers > 18:  # several optima tie
            assert solution.min_rate_bps == pytest.approx(min(then["rates_bps"]), rel=1e-8)
            continue
        assert solution.allocation.tolist() == then["allocation"]
        np.testing.assert_allclose(solution.rates_bps, then["rates_bps"], rtol=1e-11)


def test_a_pickled_solution_opens_whole(tmp_path):
    solution = pickle.loads((FIRST / "solution.pickle").read_bytes())
    assert_feasible(solution)
    assert (len(solution.trace), len(solution.to_frame()), solution.notes) == (201, 6, [])
    assert solution.network.scenario == nv.Scenario(
        led_positions_m=[(1, 1), (4, 4)], wall_reflectivity=0.5, power_dbm=40, bounces=1
    )
    assert replace(solution.network.scenario, led_positions_m=[(1, 1), (2, 2), (3, 3)]).n_leds == 3
    again = nv.solve(solution.network, solver=nv.Annealing(200), scheme="imposed")
    np.testing.assert_allclose(again.sinr, solution.sinr)
    nv.save_solution(solution, tmp_path / "s.json")
    assert (nv.load_solution(tmp_path / "s.json").shares == solution.shares).all()


@pytest.mark.parametrize("ending", ["json", "mat", "pickle"])
@pytest.mark.parametrize("name", ["link", "optimum"])
def test_a_solution_stored_in_format_2_opens_whole(name, ending, without_the_corrections):
    if ending == "pickle":
        opened = pickle.loads((SECOND / "solutions.pickle").read_bytes())[name]
    else:
        opened = nv.load_solution(SECOND / f"{name}.{ending}")
    today = second.stored_solutions(SECOND / "lamp.ies")[name]

    assert opened.network.scenario == today.network.scenario
    for stored, fresh in (opened, today), (opened.network, today.network):
        for field in fields(fresh):
            then, now = getattr(stored, field.name), getattr(fresh, field.name)
            if field.name in ("normals", "photodiode_gains"):  # format 2 did not keep the normals
                assert opened.network.normals is None
            elif isinstance(now, np.ndarray | pd.DataFrame):
                np.testing.assert_allclose(then, now, rtol=1e-11, err_msg=field.name)
            elif field.name == "remarks":  # their wording may improve, and we may add some
                assert len(then) == {"link": 1, "optimum": 0}[name]
            elif field.name != "network":
                assert then == now, field.name
    expected_bps = link_rates_bps(opened.network, opened.pairs, opened.allocation, opened.shares)
    np.testing.assert_allclose(opened.rates_bps, expected_bps, rtol=1e-9)


def test_a_stored_table_is_what_a_sweep_gives_today():
    now = nv.sweep(nv.Scenario(), {"power_dbm": [30, 40]}, realizations=3)
    pd.testing.assert_frame_equal(nv.summarize(pd.read_csv(FIRST / "sweep.csv")), nv.summarize(now))


def test_the_same_seed_gives_the_same_waveform():
    pd.testing.assert_frame_equal(second.waveform(), pd.read_csv(SECOND / "waveform.csv"))


def test_a_table_of_the_second_release_keeps_its_points():
    stored = pd.read_csv(SECOND / "sweep.csv")
    means_bps = stored.groupby(["orientation", "photodiodes"], sort=False)["min_rate_bps"].mean()
    np.testing.assert_allclose(nv.summarize(stored)["mean_bps"], means_bps)


@pytest.mark.parametrize("name", third.COMPUTED)
def test_the_same_input_gives_the_same_searches_ceilings_and_scores(name, without_the_corrections):
    tolerance = 1e-5 if name == "ceilings" else 1e-11  # time sharing is proved to 1e-6
    for now, then in zip(third.COMPUTED[name](), results_in(THIRD)[name], strict=True):
        np.testing.assert_allclose(now, then, rtol=tolerance)


def test_the_joint_solver_is_no_worse():
    ratios = np.divide(third.joint_rates_bps(), results_in(THIRD)["joint"])
    assert ratios.min() > 0.99


def assert_equal_throughout(then, now, name):
    if is_dataclass(now):
        assert type(then) is type(now)
        for field in fields(now):
            if field.name in vars(then) and field.name != "remarks":  # their wording may improve
                stored, fresh = getattr(then, field.name), getattr(now, field.name)
                assert_equal_throughout(stored, fresh, f"{name}.{field.name}")
            else:
                getattr(then, field.name)  # a field that is newer than the pickle has a default
    elif isinstance(now, list):
        for stored, fresh in zip(then, now, strict=True):
            assert_equal_throughout(stored, fresh, name)
    elif isinstance(now, np.ndarray | pd.DataFrame):
        np.testing.assert_allclose(then, now, rtol=1e-11, err_msg=name)
    else:
        assert then == now, name


@pytest.fixture(scope="module")
def of_the_third_release():
    """One object of every public class, opened as the changelog says."""
    changelog = (ROOT / "CHANGELOG.md").read_text("utf-8")
    recipe = re.search(r"```python\n(import pickle.*?)```", changelog, re.DOTALL)[1]
    names = {}
    exec(recipe.replace("old.pickle", (THIRD / "objects.pickle").as_posix()), names)
    return names["stored"]


def test_the_changelogs_recipe_opens_the_other_pickles(of_the_third_release):
    opened, today = of_the_third_release, third.objects()
    for name in opened.keys() - {"Schedule"}:
        assert_equal_throughout(opened[name], today[name], name)
    # Another schedule may reach the same optimum.
    assert opened["Schedule"].min_rate_bps == pytest.approx(today["Schedule"].min_rate_bps, 1e-5)


@pytest.mark.parametrize("ending", ["json", "mat"])
def test_a_solution_saved_by_the_third_release_opens_whole(ending, of_the_third_release):
    loaded = nv.load_solution(THIRD / f"solution.{ending}")
    assert_equal_throughout(of_the_third_release["Solution"], loaded, ending)


def assert_same_summary(table, stored, of="min_rate_bps"):
    summary = nv.summarize(table, of=of)[stored.columns]
    pd.testing.assert_frame_equal(summary, stored, check_dtype=False)


def test_a_stored_table_keeps_its_summary():
    stored = pd.read_csv(THIRD / "summary.csv")
    assert_same_summary(pd.read_csv(THIRD / "sweep.csv"), stored)
    assert_same_summary(third.sweep().astype({"power_dbm": str}), stored)


@pytest.mark.parametrize(("name", "measure"), fourth.MEASURES.items())
def test_a_table_of_the_fourth_release_keeps_its_summary(name, measure):
    stored = pd.read_csv(FOURTH / f"{name}_summary.csv")
    assert_same_summary(pd.read_csv(FOURTH / f"{name}.csv"), stored, measure)
    assert_same_summary(fourth.tables()[name], stored, measure)


@pytest.mark.parametrize("solve", [nv.solve, nomavlc_core.solve], ids=["nomavlc", "core"])
def test_the_same_seed_gives_the_papers_method_the_same_numbers(solve, monkeypatch):
    monkeypatch.setattr(nv, "solve", solve)
    for solution, then in zip(fourth.seeded(), results_in(FOURTH), strict=True):
        assert solution.pairs.tolist() == then["pairs"]
        assert solution.allocation.tolist() == then["allocation"]
        np.testing.assert_allclose(solution.rates_bps, then["rates_bps"], rtol=1e-11)


@pytest.mark.parametrize("ending", ["json", "mat", "pickle"])
@pytest.mark.parametrize("name", ["paper", "beyond"])
def test_a_solution_stored_in_format_3_opens_whole(name, ending):
    if ending == "pickle":
        opened = pickle.loads((FOURTH / "objects.pickle").read_bytes())[name]
    else:
        opened = nv.load_solution(FOURTH / f"{name}.{ending}")
    assert_equal_throughout(opened, fourth.solutions()[name], name)
    stored = json.loads((FOURTH / f"{name}.json").read_text("utf-8"))
    np.testing.assert_array_equal(opened.shares, stored["shares"])
    np.testing.assert_array_equal(opened.rates_bps, stored["rates_bps"])
    assert opened.remarks == tuple(stored["remarks"])


def test_a_pickled_network_scenario_and_lamp_open_whole():
    opened = pickle.loads((FOURTH / "objects.pickle").read_bytes())
    network = fourth.solutions()["beyond"].network
    assert_equal_throughout(opened["Network"], network, "Network")
    assert opened["Scenario"] == network.scenario
    assert opened["Luminaire"] == network.scenario.luminaire


def test_a_stored_scenario_keeps_its_meaning_under_the_new_defaults():
    # As format 1 pickled it, before `sic` was a field.
    oldest = nv.Scenario.__new__(nv.Scenario)
    oldest.__setstate__({"noma_interference": "physical"})
    assert (oldest.sic, oldest.bounces, oldest.clipping) == ("assumed", 1, False)
    for file in SECOND / "link.json", SECOND / "link.mat", FOURTH / "beyond.json":
        network = nv.load_solution(file).network
        assert (network.scenario.bounces, network.scenario.clipping) == (1, False)
        options = {name: getattr(network, name) for name in ("normals", "blockers", "combining")}
        again = nv.Network.from_positions(network.scenario, network.users_m, **options)
        np.testing.assert_allclose(again.gains, network.gains, rtol=1e-9)


def test_a_pickled_solution_keeps_its_note_on_the_budget_and_needs_only_the_core():
    code = (
        "import pickle, sys; sys.modules['nomavlc'] = None;"
        "print(*pickle.load(sys.stdin.buffer).notes)"
    )
    stored = (FOURTH / "hasty.pickle").read_bytes()
    notes = subprocess.check_output([sys.executable, "-c", code], input=stored)
    assert notes.startswith(b"200 evaluations are too few for this cooling")
    assert_equal_throughout(pickle.loads(stored), fourth.hasty(), "hasty")


def test_the_figures_tables_are_those_of_the_release_but_for_the_outages_of_crowded_leds():
    """nbval checks that today's code makes the committed tables."""
    moved = []
    with tarfile.open(FOURTH / "figure_tables.tar.gz") as archive:
        for file in archive:
            then = pd.read_csv(archive.extractfile(file), dtype=str).fillna("")
            now = pd.read_csv(ROOT / "data" / file.name, dtype=str).fillna("")
            moved += then[(then != now).any(axis=1)].to_dict("records")
    assert len(moved) == 12
    assert all(int(row["n_users"]) >= 30 and float(row["outage_share"]) > 0 for row in moved)
