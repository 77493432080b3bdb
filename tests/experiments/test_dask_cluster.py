"""A real Dask cluster of worker processes on 127.0.0.1."""

import importlib
import os
import pickle
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster, Security, WorkerPlugin
from pandas.testing import assert_frame_equal

import nomavlc as nv
from nomavlc.runner.cli import main

pytestmark = pytest.mark.slow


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
        psutil.Process(victim).kill()
        assert not running.done()
        assert_frame_equal(running.result(timeout=120), expected, check_exact=True)


def test_a_users_solver_travels_to_the_workers(client):
    def at_random(network, pairs, rng):
        own = (np.flatnonzero(pairs[:, 0] == led) for led in range(4))
        return [rng.choice([-1, *rows], 7) for rows in own]

    tables = [
        nv.sweep(nv.Scenario(), solver=at_random, n_users=4, realizations=5, scheduler=address)
        for address in (None, client.scheduler.address, client, client.cluster)
    ]
    for table in tables[1:]:
        assert_frame_equal(table, tables[0], check_exact=True)
    assert client.status == "running"


def test_a_function_that_places_the_users_travels_to_the_workers(client):
    def in_a_corner(scenario, n_users, seed):
        return np.random.default_rng(seed).random((n_users, 2))

    here, there = (
        nv.sweep(nv.Scenario(), users=in_a_corner, n_users=4, realizations=5, scheduler=address)
        for address in (None, client)
    )
    assert_frame_equal(there, here, check_exact=True)


def test_a_workers_error_names_its_drop_and_leaves_no_task_behind(client):
    def failing(network, seed):
        time.sleep(0.05)
        return {"value": 1 / (seed[1] - 2)}

    with pytest.raises(ZeroDivisionError) as error:
        nv.sweep(nv.Scenario(), experiment=failing, realizations=5_000, scheduler=client)
    assert error.value.__notes__ == ["In realization 2"]
    assert client.submit(int, priority=-1).result(timeout=30) == 0  # after all that is left


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("import scipy; scipy.__version__ = '1.0'", "scipy 1.0"),
        ("import nomavlc.experiments.cache_keys as k; k.digest_of = lambda *_: 'old'", "nomavlc"),
    ],
)
def test_a_late_worker_with_other_code_is_refused_and_nothing_is_cached(change, named, tmp_path):
    class Outdated(WorkerPlugin):
        def setup(self, worker):
            exec(change)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=0, **options) as cluster, Client(cluster) as client:
        client.register_plugin(Outdated())
        with ThreadPoolExecutor() as pool:
            running = pool.submit(nv.sweep, nv.Scenario(), scheduler=client, cache=tmp_path)
            while not client.futures and not running.done():
                time.sleep(0.01)
            cluster.scale(1)
            with pytest.raises(RuntimeError, match=f"a Dask worker has {named}"):
                running.result(timeout=120)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_a_client_with_tls_is_used_as_it_is(tmp_path):
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    files = {"tls_ca_file": certificate}
    for role in "client", "scheduler", "worker":
        files |= {f"tls_{role}_key": key, f"tls_{role}_cert": certificate}
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tls"}
    options |= {"security": Security(require_encryption=True, **files), "processes": False}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as client:
        assert client.scheduler.address.startswith("tls://")
        for scheduler in client, cluster:
            table = nv.sweep(nv.Scenario(), realizations=3, scheduler=scheduler)
            assert_frame_equal(table, nv.sweep(nv.Scenario(), realizations=3))


@pytest.mark.parametrize("fate", ["kill", "suspend"])
def test_a_scheduler_that_dies_or_falls_silent_is_an_error(fate, tmp_path, monkeypatch):
    monkeypatch.setattr("nomavlc.experiments.dask_cluster.WORKER_TIMEOUT_S", 3)
    file = str(tmp_path / "scheduler.json")
    command = [sys.executable, "-m", "dask", "scheduler", "--host", "127.0.0.1", "--port", "0"]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    with psutil.Popen(command) as scheduler, ThreadPoolExecutor() as pool:
        try:
            client = Client(scheduler_file=file, set_as_default=False)
            running = pool.submit(nv.sweep, nv.Scenario(), scheduler=client)
            while not client.futures and not running.done():
                time.sleep(0.01)
            getattr(scheduler, fate)()
            with pytest.raises(ConnectionError):
                running.result(timeout=60)
        finally:
            scheduler.kill()
    client.close()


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


SOLVER = """
import numpy as np
def solver(network, pairs, rng):
    own = (np.flatnonzero(pairs[:, 0] == led) for led in range(4))
    return [[*np.resize(rows if len(rows) else -1, USED), *[-1] * (7 - USED)] for rows in own]
USED = 7
"""


def test_workers_run_the_present_version_of_a_users_module_or_refuse(client, tmp_path, monkeypatch):
    def sweep(solver, **where):
        return nv.sweep(nv.Scenario(), solver=solver, n_users=6, realizations=4, **where)

    def importing_late(*given):
        import my_solver

        return my_solver.solver(*given)

    def forget(folder):
        sys.modules.pop("my_solver", None)
        sys.path.remove(folder)

    monkeypatch.syspath_prepend(tmp_path)
    client.wait_for_workers(2, timeout=60)
    client.run(lambda folder: sys.path.append(folder), str(tmp_path))
    remote, tables = {"scheduler": client.scheduler.address}, []
    try:
        for used in "7", "3  ":
            (tmp_path / "my_solver.py").write_text(SOLVER.replace("= 7", f"= {used}"))
            module = importlib.reload(importlib.import_module("my_solver"))
            tables.append(sweep(module.solver))
            client.run(lambda: bool(importlib.import_module("my_solver")))  # which stays at 7
            assert_frame_equal(sweep(module.solver, **remote), tables[-1])
        assert not tables[0].equals(tables[1])
        with pytest.raises(pickle.PicklingError, match="imports 'my_solver' as it runs"):
            sweep(importing_late, **remote)
    finally:
        client.run(forget, str(tmp_path))


def test_an_adaptive_cluster_is_asked_for_a_worker_and_losing_all_is_an_error(monkeypatch):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=0, threads_per_worker=1, protocol="tcp", **options) as cluster:
        remote = {"scheduler": cluster.scheduler_address}
        adaptive = cluster.adapt(minimum=0, maximum=1, interval="100ms", wait_count=1_000)
        assert len(nv.sweep(nv.Scenario(), realizations=2, **remote)) == 2
        adaptive.stop()
        monkeypatch.setattr("nomavlc.experiments.dask_cluster.WORKER_TIMEOUT_S", 1)
        with ThreadPoolExecutor() as pool:
            running = pool.submit(nv.sweep, nv.Scenario(), realizations=5_000, **remote)
            time.sleep(0.5)
            cluster.scale(0)
            with pytest.raises(ConnectionError, match="had no worker"):
                running.result(timeout=60)


def test_an_experiment_gives_the_same_table_on_the_cluster(client):
    def each_user(network, seed, rule):
        return nv.solve(network, seed=seed, pairing=rule).to_frame()

    options = {"experiment": each_user, "n_users": 5, "realizations": 4}
    tables = [
        nv.sweep(nv.Scenario(), {"rule": ["nlupa", "random"]}, scheduler=address, **options)
        for address in (None, client.scheduler.address, client, client.cluster)
    ]
    for table in tables[1:]:
        assert_frame_equal(table, tables[0], check_exact=True)
    with pytest.raises(TypeError, match="Scheduler address must be"):
        nv.sweep(nv.Scenario(), scheduler=8786)
