import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from oracles import QUICK, drop
from pandas.testing import assert_frame_equal
from scipy import stats

import nomavlc as nv

OVER = {"power_dbm": [30, 45], "scheme": ["imposed", "not-imposed"]}


def sweep(over=OVER, **options):
    return nv.sweep(nv.Scenario(), over, **{"solver": QUICK, "realizations": 6} | options)


def test_the_table_is_the_same_for_any_number_of_workers():
    table = sweep(n_jobs=1)
    assert list(table) == [*OVER, "realization", "min_rate_bps", "sum_rate_bps", "outage"]
    for n_jobs in 2, 5, None:
        assert_frame_equal(sweep(n_jobs=n_jobs), table, check_exact=True)


def test_a_row_is_the_solve_of_its_own_seed_and_index():
    row = sweep(seed=7, n_users=8).query("power_dbm == 45 and scheme == 'imposed'").iloc[3]
    solution = nv.solve(drop(8, (7, 3), power_dbm=45), scheme="imposed", solver=QUICK, seed=(7, 3))
    assert (row.min_rate_bps, row.sum_rate_bps) == (solution.min_rate_bps, solution.sum_rate_bps)


def test_more_realizations_extend_fewer():
    longer = sweep(realizations=9).query("realization < 6").reset_index(drop=True)
    assert_frame_equal(longer, sweep(), check_exact=True)


def test_solvers_and_layouts_get_readable_labels():
    def idle(network, pairs, rng):
        return np.full((network.n_leds, 7), -1)

    over = {"solver": [QUICK, idle], "led_positions_m": [[(1, 1)], np.array([(1, 1), (4, 4)])]}
    summary = nv.summarize(nv.sweep(nv.Scenario(), over, n_users=4, realizations=2))
    assert summary["solver"].tolist() == ["Annealing(evaluations=2000)"] * 2 + ["idle"] * 2
    assert summary["led_positions_m"][1] == ((1, 1), (4, 4))
    assert summary["outage_share"].tolist() == [0, 0, 1, 1]


def test_the_summary_keeps_outages_in_the_mean_and_gives_students_interval():
    rates = np.array([0.0, 2.0, 3.0, 7.0])
    table = pd.DataFrame({"realization": range(4), "min_rate_bps": rates, "outage": rates == 0})
    low, high = stats.ttest_1samp(rates, 0).confidence_interval()
    assert nv.summarize(table).iloc[0].tolist() == pytest.approx(
        [3, low, high, 0.25, 4, "min_rate_bps"]
    )


def test_a_drop_beyond_the_exact_solver_is_refused_before_any_is_solved():
    solved = []

    def counted(network, pairs, rng):
        solved.append(network)
        return np.full((network.n_leds, 7), -1)

    def under_leds(scenario, n_users, seed):
        n_leds_in_use = 5 if seed[1] == 6 else 2
        return np.resize(scenario.leds_m[:n_leds_in_use, :2], (n_users, 2))

    over, room = {"solver": [counted, "exact"]}, nv.Scenario(n_leds=9)
    with pytest.raises(ValueError, match="solver='exact'.*got 5 LEDs"):
        nv.sweep(room, over, n_users=5, users=under_leds, realizations=7)
    assert not solved
    assert len(nv.sweep(room, over, n_users=5, users=under_leds, realizations=6)) == 12


def test_a_binding_that_fell_back_is_not_hidden():
    with pytest.warns(UserWarning, match="no even binding in"):
        sweep({}, scheme="imposed", fov_deg=25, n_users=10, realizations=3)


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_a_sweep_that_would_take_hours():
    code = (
        "import signal, nomavlc as nv\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "nv.sweep(nv.Scenario(), realizations=1); print(flush=True)\n"
        "nv.sweep(nv.Scenario(), solver=nv.Annealing(10**9), realizations=1_000)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=20)[1]
        finally:
            process.kill()


def test_joined_sweeps_are_neither_pooled_nor_counted_twice():
    low, high = (sweep({}, power_dbm=power) for power in (30, 50))
    means = [part["min_rate_bps"].mean() for part in (low, high)]
    for name in "power_dbm", "my label":
        joined = pd.concat([low.assign(**{name: 30}), high.assign(**{name: 50})])
        joined["mbps"], joined["good"] = joined["min_rate_bps"] / 1e6, joined["realization"] % 2
        summary = nv.summarize(joined.sample(frac=1, random_state=0), by=name).sort_values(name)
        assert summary["mean_bps"].tolist() == pytest.approx(means)
    assert len(nv.summarize(pd.concat({"a": low, "b": high}, names=["room"]))) == 2
    halves = pd.concat([low[:3].assign(fov_deg=1), high[3:].assign(fov_deg=2)])
    assert len(nv.summarize(halves, by=["fov_deg"])) == 2
    for parts in [low, low], [low, low[:2]], [low, high]:
        with pytest.raises(ValueError, match="more than once"):
            nv.summarize(pd.concat(parts).assign(mbps=lambda table: table["min_rate_bps"] / 1e6))


def test_any_measure_can_be_summarised():
    table = sweep({}, extra=["noma_pairs"])
    assert nv.summarize(table, of="sum_rate_bps")["mean_bps"][0] == pytest.approx(
        table["sum_rate_bps"].mean()
    )
    assert nv.summarize(table, of="noma_pairs")["mean"][0] == table["noma_pairs"].mean()
