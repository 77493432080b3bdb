"""Bad input is refused before any work, by an error that names the argument."""

from functools import partial

import numpy as np
import pytest
from oracles import PHYSICAL, drop

import nomavlc as nv
from nomavlc.solvers import features

ROOM, NETWORK, NAN = nv.Scenario(), drop(3), float("nan")


def place(users=((1, 1),), **options):
    return nv.Network.from_positions(ROOM, users, **options)


def evaluate(pairs):
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [[3e-6, 2e-6, 1e-6]])
    return nv.evaluate(network, pairs, [[0] * 7])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("n_subcarriers", value) for value in (15, 2, 16.5, np.inf, 10**6)],
        *[("n_leds", value) for value in (0, 5, 10_000, True)],
        *[("power_dbm", value) for value in (NAN, np.inf, "35", 1e4)],
        *[("semi_angle_deg", value) for value in (0, 90)],
        *[("fov_deg", value) for value in (0, 91)],
        *[("wall_reflectivity", value) for value in (-0.1, 1.1, NAN, [0.5, 0.5], "white")],
        *[("led_positions_m", value) for value in ([], [(6, 1)], [(1, 1, 4)], [(1, NAN)])],
        ("receiver_height_m", 3),
        ("room_length_m", -5),
        ("noma_interference", "phyiscal"),
        ("power_dBm", 35),
        *[("power_dbm", value) for value in ([35, 35], [35, 35, 35, NAN])],
        *[("sic_residual", value) for value in (-0.1, 1.1, 0.1)],  # the last needs "physical"
        *[("sic", value) for value in ("decodable", "perfect")],
        *[("led_cutoff_hz", value) for value in (0, NAN, "5 MHz")],
        ("power_split", "optical"),
        *[("capacity_factor", value) for value in (0, 1.1)],
        ("luminaire", "lamp.ies"),
        ("luminous_efficacy_lm_per_w", 700),
    ],
)
def test_scenario(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        nv.Scenario(**{name: value})


LINK, PAIRS = drop(4, **PHYSICAL), nv.make_pairs(NETWORK)
LOW_PASS, IDLE = drop(4, led_cutoff_hz=5e6), np.full((4, 7), -1)

CALLS = {
    "comp=True needs noma_interference='physical'": lambda: nv.solve(NETWORK, comp=True),
    "cluster_size must be from 1 to 6": lambda: nv.solve(NETWORK, cluster_size=7),
    "imposed.*cluster_size=3": lambda: nv.solve(LINK, scheme="imposed", cluster_size=3),
    "exact.*comp=True": lambda: nv.solve(LINK, solver="exact", comp=True),
    "exact.*cluster_size=3.*sic=": lambda: nv.solve(LINK, solver="exact", cluster_size=3),
    "exact.*led_cutoff_hz": lambda: nv.solve(LOW_PASS, solver="exact"),
    "upper_bound.*led_cutoff_hz": lambda: nv.upper_bound(LOW_PASS, nv.make_pairs(LOW_PASS)),
    "upper_bound.*comp=True": lambda: nv.upper_bound(NETWORK, PAIRS, comp=True),
    "upper_bound.*cluster_size=3": lambda: nv.upper_bound(
        drop(), nv.make_pairs(drop(), cluster_size=3)
    ),
    "shares must have shape": lambda: nv.evaluate(NETWORK, PAIRS, IDLE, shares=[0.5, 0.5]),
    r"constraint \(9\)": lambda: nv.evaluate(
        NETWORK, PAIRS, IDLE, shares=[[0.6, 0.6]] * len(PAIRS)
    ),
    "modulation must be": lambda: nv.transmit(nv.solve(NETWORK), modulation="ook"),
    "n_symbols must be": lambda: nv.transmit(nv.solve(NETWORK), n_symbols=0),
    "serves nobody": lambda: nv.transmit(nv.evaluate(NETWORK, PAIRS, IDLE)),
    r"points\[0\].*outside": lambda: nv.illuminance(ROOM, [(9, 9)]),
    "disagree on the number of users": lambda: nv.sweep(ROOM, users=[(1, 1)], n_users=2),
    "fov_deg would have no effect": lambda: nv.sweep(ROOM, {"fov_deg": [50]}, gains=NETWORK.gains),
    "of .*must be one of": lambda: nv.summarize(nv.sweep(ROOM, realizations=1), of="seconds"),
    r"users\[0\].*outside": lambda: place([(5.1, 1)]),
    r"users\[1\].*below the LEDs": lambda: place([(1, 1, 0), (1, 1, 3)]),
    r"users\[0, 1\] is nan": lambda: place([(1, NAN)]),
    "users must have shape": lambda: place([1, 1]),
    "users must be a rectangular": lambda: place([(1, 1), (1,)]),
    "n_users must be from": lambda: nv.drop_users(ROOM, 10**9),
    "seed must be": lambda: nv.drop_users(ROOM, 2, seed=-1),
    "gains.*transposed": lambda: nv.Network.from_gains(ROOM, np.full((6, 4), 1e-6)),
    "gains.*decibels": lambda: nv.Network.from_gains(ROOM, np.full((4, 6), -50)),
    "imposed.*n_users must be even": lambda: nv.solve(NETWORK, scheme="imposed"),
    "scheme.*Did you mean 'imposed'": lambda: nv.solve(NETWORK, scheme="impsed"),
    "solver.*Did you mean 'annealing'": lambda: nv.solve(NETWORK, solver="anealing"),
    "solver must be.*function": lambda: nv.solve(NETWORK, solver=nv.Annealing),
    "binding must be": lambda: nv.solve(NETWORK, binding="best"),
    "pairing='none'": lambda: nv.solve(drop(4), scheme="imposed", pairing="none"),
    "network must be a Network": lambda: nv.solve(ROOM),
    "trace=True needs": lambda: nv.solve(NETWORK, solver="exact", trace=True),
    r"start has \(L, N, K\)": lambda: nv.solve(drop(4), start=nv.solve(NETWORK)),
    "evaluations must be": lambda: nv.Annealing(evaluations=0),
    "cooling must be": lambda: nv.Annealing(cooling=1.5),
    "candidates must be": lambda: nv.Tabu(candidates=0),
    "pairs lists user 2 0 times": lambda: evaluate([[0, 0, 1]]),
    "pairs lists user 0 2 times": lambda: evaluate([[0, 0, 1], [0, 0, 2]]),
    "pairs.*higher gain": lambda: evaluate([[0, 1, 0], [0, 2, -1]]),
    "pairs.*out of range": lambda: evaluate([[1, 0, 1], [0, 2, -1]]),
    "time_limit_s": lambda: nv.upper_bound(NETWORK, PAIRS, time_limit_s=0),
    "Did you mean 'power_dbm'": lambda: nv.sweep(ROOM, {"power_db": [30]}),
    "Did you mean 'n_users'": lambda: nv.sweep(ROOM, n_user=3),
    "scheme must be swept over a list": lambda: nv.sweep(ROOM, {"scheme": "imposed"}),
    "fov_deg is swept over no values": lambda: nv.sweep(ROOM, {"fov_deg": []}),
    "fov_deg is swept over 60 twice": lambda: nv.sweep(ROOM, {"fov_deg": [60, 60]}),
    "fov_deg is both": lambda: nv.sweep(ROOM, {"fov_deg": [60]}, fov_deg=50),
    "n_users must be even": lambda: nv.sweep(ROOM, {"n_users": [4, 5]}, scheme="imposed"),
    "realizations must be": lambda: nv.sweep(ROOM, realizations=10**9),
    "n_jobs must be": lambda: nv.sweep(ROOM, n_jobs=0),
    "cache=.*cannot be a folder": lambda: nv.sweep(ROOM, cache=__file__),
    "table must come from sweep": lambda: nv.summarize(nv.solve(NETWORK).to_frame()),
    r"normals\[0\] is zero": lambda: place(normals=[(0, 0, 0)]),
    "normals must have one entry": lambda: place(normals=[(0, 0, 1)] * 2),
    "blockers.*negative radius": lambda: place(blockers=[(2, 2, -0.1, 1)]),
    "blockers.*outside": lambda: place(blockers=[(2_000, 2)]),
    "orientation must be": lambda: nv.sample_normals(3, "siting"),
    "speed_m_per_s must be": lambda: nv.random_waypoint(ROOM, speed_m_per_s=-1),
    "update_every must be": lambda: nv.reallocate([NETWORK], update_every=0),
    "networks is empty": lambda: nv.reallocate([]),
}


@pytest.mark.parametrize("message", CALLS)
def test_call(message):
    with pytest.raises((ValueError, TypeError), match=message):
        CALLS[message]()


def test_a_field_that_no_solver_names_is_refused_by_them_all(monkeypatch):
    monkeypatch.setattr(features, "_ORDINARY_FIELDS", features._ORDINARY_FIELDS - {"filter_gain"})
    network = drop(4, filter_gain=0.9)
    pairs = nv.solve(network, solver=nv.Annealing(1, bisection=True)).pairs  # on the definition
    calls = [
        *(partial(nv.solve, solver=name) for name in ("annealing", "tabu", "exact", "joint")),
        partial(nv.upper_bound, pairs=pairs),
        partial(nv.scorer, pairs=pairs),
        nv.time_share,
    ]
    for call in calls:
        with pytest.raises(ValueError, match="does not handle filter_gain=0.9$"):
            call(network)
