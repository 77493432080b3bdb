"""A real Dask cluster of worker processes on 127.0.0.1."""

import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

import nomavlc_core as nv
from nomavlc_core.runner.cli import main


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


def test_the_table_is_the_local_one_even_if_a_worker_is_killed(client, tmp_path):
    def sweep(**options):
        return nv.sweep(nv.Scenario(), {"power_dbm": [30, 45]}, realizations=100, **options)

    expected, victim = sweep(), min(client.run(os.getpid).values())
    with ThreadPoolExecutor() as pool:
        running = pool.submit(sweep, scheduler=client.scheduler.address, cache=tmp_path)
        while not list(tmp_path.rglob("*.rows")) and not running.done():
            time.sleep(0.01)
        os.kill(victim, signal.SIGKILL)
        assert not running.done()
        assert_frame_equal(running.result(timeout=120), expected, check_exact=True)


def test_a_users_solver_travels_to_the_workers(client):
    def at_random(network, pairs, rng):
        own = (np.flatnonzero(pairs[:, 0] == led) for led in range(4))
        return [rng.choice([-1, *rows], 7) for rows in own]

    tables = [
        nv.sweep(nv.Scenario(), solver=at_random, n_users=4, realizations=5, scheduler=address)
        for address in (None, client.scheduler.address)
    ]
    assert_frame_equal(*tables, check_exact=True)


def test_the_runner_sends_its_sweeps_to_the_cluster(client, tmp_path, monkeypatch):
    def tasks_seen(dask_scheduler):
        return dask_scheduler.n_tasks

    monkeypatch.setenv("NOMAVLC_CACHE", str(tmp_path / "cache"))
    before = client.run_on_scheduler(tasks_seen)
    options = ["--out", str(tmp_path), "--scheduler", client.scheduler.address]
    assert main(["run", "fig10", "-p", "realizations", "2", *options]) == 0
    assert client.run_on_scheduler(tasks_seen) - before == 32


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"no Dask scheduler answers.*{address}"):
            nv.sweep(nv.Scenario(), scheduler=address)
