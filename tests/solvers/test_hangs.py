"""HiGHS neither hangs a forked child nor holds up Ctrl-C."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs fork and signals")

START = """
import multiprocessing, os, signal, threading
import highspy
import nomavlc as nv
real_run = highspy.Highs.run
def network(n_users, **fields):
    room = nv.Scenario(**fields)
    return nv.Network.from_positions(room, nv.drop_users(room, n_users, 1))
"""
# HiGHS starts workers only where there are many cores, unless it is told to.
AFTER_A_FORK = """
def run(highs):
    highs.setOptionValue("threads", 4)
    return real_run(highs)
highspy.Highs.run = run
def bound():
    room = network(12)
    return nv.upper_bound(room, nv.solve(room).pairs), nv.time_share(room).min_rate_bps
in_parent = bound()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(bound).get(60) == in_parent)
"""
INTERRUPTED = """
signal.signal(signal.SIGINT, signal.default_int_handler)
finished = []
def run(highs):
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    finished.append(real_run(highs))
highspy.Highs.run = run
room = network(40, n_leds=9, n_subcarriers=32, power_dbm=50)
try:
    nv.upper_bound(room, nv.solve(room).pairs, time_limit_s=3_000)
except KeyboardInterrupt:
    print(not finished)
"""


@pytest.mark.parametrize("script", [AFTER_A_FORK, INTERRUPTED], ids=["fork", "interrupt"])
def test_it_returns(script):
    done = subprocess.run(
        [sys.executable, "-c", START + script], capture_output=True, text=True, timeout=300
    )
    assert (done.stdout, done.returncode) == ("True\n", 0), done.stderr
