"""What release 0.4.0 computed and stored. Run at that release, this wrote the files here.

figure_tables.tar.gz holds the tables of its ten figures.
"""

import json
import pickle
from pathlib import Path

import pandas as pd

import nomavlc as nv

HERE = Path(__file__).parent
QUICK = nv.Annealing.within(2_000)


def seeded():
    """The paper's method with its defaults, under both schemes."""
    for seed in range(12):
        scenario = nv.Scenario(n_leds=(4, 9)[seed % 2], power_dbm=(35, 45, 55)[seed % 3])
        network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 20, seed))
        for scheme in "not-imposed", "imposed":
            yield nv.solve(network, scheme=scheme, seed=seed)


def solutions():
    """The paper's model; and a room with a lamp, walls, people, five photodiodes and triples."""
    room = nv.Scenario(bounces=1)
    paper = nv.Network.from_positions(room, nv.drop_users(room, 7, seed=1))
    office = nv.Scenario(
        noma_interference="physical",
        power_split="electrical",
        sic="assumed",
        receiver_height_m=0.85,
        wall_reflectivity=0.6,
        reflection_rays=256,
        bounces=1,
        luminaire=nv.read_luminaire(HERE.parent / "second/lamp.ies"),
    )
    beyond = nv.Network.from_positions(
        office,
        nv.drop_users(office, 11, seed=2),
        normals=nv.multi_directional(nv.sample_normals(11, "sitting", seed=2), 5),
        blockers=[(2, 2), (3.5, 1)],
        combining="mrc",
    )
    return {
        "paper": nv.solve(paper, solver=QUICK, trace=True),
        "beyond": nv.solve(beyond, solver=QUICK, cluster_size=3),
    }


def hasty():
    """A solution whose notes say that the budget was too small."""
    return nv.solve(solutions()["paper"].network, solver=nv.Annealing(200))


def two_pairings(network, seed):
    frames = []
    for pairing in "d-nlupa", "nlupa":
        frame = nv.solve(network, solver=QUICK, pairing=pairing, seed=seed).to_frame()
        frames.append(frame[["user", "rate_bps"]].assign(method=pairing))
    return pd.concat(frames)


def tables():
    """A plain sweep, one with a row for each method and user, and two that were joined."""
    small = {"realizations": 3, "n_users": 6, "progress": False}
    over = {"power_dbm": [35, 45], "scheme": ["imposed", "not-imposed"]}
    each = [
        nv.sweep(nv.Scenario(fov_deg=fov), solver=QUICK, **small).assign(fov_deg=fov)
        for fov in (70, 85)
    ]
    return {
        "plain": nv.sweep(nv.Scenario(), over, solver=QUICK, extra=["noma_pairs"], **small),
        "methods": nv.sweep(
            nv.Scenario(), {"power_dbm": [35, 45]}, experiment=two_pairings, **small
        ),
        "joined": pd.concat(each),
    }


MEASURES = {"plain": "sum_rate_bps", "methods": "rate_bps", "joined": "min_rate_bps"}

if __name__ == "__main__":
    results = [
        {name: getattr(each, name).tolist() for name in ("pairs", "allocation", "rates_bps")}
        for each in seeded()
    ]
    (HERE / "results.json").write_text(json.dumps(results))
    stored = solutions()
    for name, solution in stored.items():
        nv.save_solution(solution, HERE / f"{name}.json")
        nv.save_solution(solution, HERE / f"{name}.mat")
    network = stored["beyond"].network
    stored |= {"Network": network, "Scenario": network.scenario}
    stored["Luminaire"] = network.scenario.luminaire
    (HERE / "objects.pickle").write_bytes(pickle.dumps(stored))
    (HERE / "hasty.pickle").write_bytes(pickle.dumps(hasty()))
    for name, table in tables().items():
        table.to_csv(HERE / f"{name}.csv", index=False)
        summary = nv.summarize(table, of=MEASURES[name])
        summary.to_csv(HERE / f"{name}_summary.csv", index=False)
