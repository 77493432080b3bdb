"""What release 0.3.0 computed and stored. Run at that release, this wrote the files here."""

import json
import pickle
from pathlib import Path

import numpy as np

import nomavlc as nv

LINK = {"noma_interference": "physical", "power_split": "electrical", "sic": "decodable"}


def drop(n_users, seed, **fields):
    scenario = nv.Scenario(**fields)
    return nv.Network.from_positions(scenario, nv.drop_users(scenario, n_users, seed))


def halves(network, pairs, rng):
    return np.where(pairs[:, 2:] >= 0, [0.2, 0.8], [1.0, 0.0])


def searches():
    """The settings that this release added to annealing and tabu search."""
    for seed, search in enumerate([nv.Annealing, nv.Tabu]):
        network = drop(12, seed, capacity_factor=1.0)
        yield nv.solve(network, solver=search(3_000, idle=False), seed=seed).rates_bps
        yield nv.solve(network, solver=search(300, objective=np.sum), seed=seed).rates_bps
        yield nv.solve(network, solver=search(300, bisection=True), seed=seed).rates_bps
        yield nv.solve(network, solver=search(300), power=halves, seed=seed).rates_bps
    yield nv.solve(drop(20, 2), solver=nv.Annealing.within(4_000)).rates_bps


def ceilings():
    """Time sharing with each of its options, and the upper bound."""
    paper, link = drop(8, 0), drop(8, 1, **LINK)
    yield [nv.time_share(paper).min_rate_bps]
    yield [nv.time_share(paper, cluster_size=1, power_levels=(0, 0.5, 2)).min_rate_bps]
    yield [nv.time_share(link, comp=True, weights=np.arange(1, 9)).min_rate_bps]
    yield [np.log(nv.time_share(link, objective="proportional").rates_bps).sum()]
    for network in paper, drop(8, 2, noma_interference="physical", sic="assumed"):
        yield [nv.upper_bound(network, nv.solve(network).pairs, time_limit_s=600)]


def scores():
    for fields, comp in ({}, False), (LINK | {"sic_residual": 0.02, "led_cutoff_hz": 5e6}, True):
        network = drop(10, 3, **fields)
        found = nv.solve(network, solver=nv.Annealing(2_000), comp=comp)
        for penalised in False, True:
            score = nv.scorer(network, found.pairs, comp=comp, penalised=penalised)
            yield [
                score(found.allocation),
                score(np.where(found.allocation == 0, -1, found.allocation)),
            ]


COMPUTED = {"searches": searches, "ceilings": ceilings, "scores": scores}


def joint_rates_bps():
    networks = [drop(10, 0), drop(14, 1, power_dbm=50), drop(8, 2, **LINK)]
    return [nv.solve(network, solver="joint").min_rate_bps for network in networks]


def objects():
    """One object of every public class."""
    scenario = nv.Scenario(
        led_positions_m=[(1, 1), (4, 4), (1, 4)], receiver_height_m=0.85, bounces=1
    )
    tracks_m = nv.random_waypoint(scenario, 6, duration_s=0.3, seed=1)
    normals = nv.sample_normals(6, "sitting", seed=1)
    networks = [
        nv.Network.from_positions(scenario, users_m, normals=normals, blockers=[(2, 2)])
        for users_m in tracks_m
    ]
    return {
        "Annealing": nv.Annealing.within(300, spread_limit=0.8, idle=False),
        "Tabu": nv.Tabu(500, list_length=5),
        "Exact": nv.Exact(time_limit_s=60),
        "Joint": nv.Joint(2_000),
        "Scenario": scenario,
        "Network": networks[0],
        "Solution": nv.solve(networks[0], solver=nv.Annealing(200), trace=True),
        "Schedule": nv.time_share(networks[0]),
        "Journey": nv.reallocate(networks, update_every=2, solver=nv.Annealing.within(2_000)),
    }


def sweep():
    """A table with a tuple, a text and a number as axes, as a user would pickle or save it."""
    over = {"power_dbm": [35, (30, 35, 35, 40)], "scheme": ["imposed", "not-imposed"]}
    solver = nv.Annealing.within(2_000)
    return nv.sweep(nv.Scenario(), over, realizations=3, n_users=6, solver=solver, progress=False)


if __name__ == "__main__":
    here = Path(__file__).parent
    results = {name: [list(each) for each in computed()] for name, computed in COMPUTED.items()}
    results["joint"] = joint_rates_bps()
    (here / "results.json").write_text(json.dumps(results))
    stored = objects()
    (here / "objects.pickle").write_bytes(pickle.dumps(stored))
    nv.save_solution(stored["Solution"], here / "solution.json")
    nv.save_solution(stored["Solution"], here / "solution.mat")
    table = sweep()
    table.to_csv(here / "sweep.csv", index=False)
    nv.summarize(table).to_csv(here / "summary.csv", index=False)
