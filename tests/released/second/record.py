"""What release 0.2.0 computed and stored. Run at that release, this wrote the files here."""

import json
import pickle
from pathlib import Path

import numpy as np

import nomavlc as nv

LINK = {"noma_interference": "physical", "power_split": "electrical", "sic": "decodable"}
MODELS = [
    {},
    {"noma_interference": "physical", "sic": "assumed", "sic_residual": 0.02},
    LINK,
    LINK | {"led_cutoff_hz": 4e6},
]
LAMP = """IESNA:LM-63-2002
TILT=NONE
1 -1 1 4 3 1 2 0 0 0
1 1 10
0 30 60 90
0 45 90
100 90 40 0
100 80 30 0
100 70 20 0
"""


def drop(n_users, seed, **fields):
    scenario = nv.Scenario(**fields)
    return nv.Network.from_positions(scenario, nv.drop_users(scenario, n_users, seed))


def searches():
    """Annealing and tabu search in seeded rooms, under each model and with each option."""
    for seed in range(32):
        rng = np.random.default_rng(seed)
        model = MODELS[seed % 4]
        network = drop(
            2 * rng.integers(1, 16),
            seed,
            n_leds=rng.choice([1, 4, 4, 9]),
            n_subcarriers=rng.choice([8, 16, 32]),
            power_dbm=rng.choice([30, 35, 45, 55]),
            **model,
        )
        search = nv.Annealing if seed % 8 < 4 else nv.Tabu
        options = {"solver": search(100_000 if seed < 8 else 10_000), "seed": seed}
        if seed % 3 == 0:
            options["scheme"] = "imposed"
        else:
            options["cluster_size"] = int(rng.integers(1, 5))
            options["pairing"] = str(rng.choice(["d-nlupa", "nlupa", "random", "none"]))
            options["comp"] = bool(model and rng.integers(2))
        yield nv.solve(network, **options)


def optima():
    """The exact solver, at K = 32 and on the link."""
    yield nv.solve(drop(20, 0, n_subcarriers=32), solver="exact")
    yield nv.solve(drop(12, 1, n_subcarriers=24, power_dbm=50), solver="exact", scheme="imposed")
    yield nv.solve(drop(14, 2, **LINK), solver="exact")
    yield nv.solve(drop(14, 3, **MODELS[1]), solver="exact", cluster_size=3)


def walk():
    """Warm starts, and the steps between them."""
    scenario = nv.Scenario(receiver_height_m=0.85)
    tracks_m = nv.random_waypoint(scenario, 10, duration_s=0.6, seed=1)
    networks = [nv.Network.from_positions(scenario, users_m) for users_m in tracks_m]
    return nv.reallocate(networks, update_every=2, seed=1).solutions


SOLVED = {"searches": searches, "optima": optima, "walk": walk}


def result(solution):
    return {name: getattr(solution, name).tolist() for name in ("pairs", "allocation", "rates_bps")}


def sweep():
    """Tilt, bodies and walls, with every measure that does not depend on the machine."""
    scenario = nv.Scenario(
        receiver_height_m=0.85, wall_reflectivity=0.6, reflection_rays=64, bounces=1
    )
    over = {"orientation": ["upright", "sitting"], "photodiodes": [1, 4]}
    extra = ["noma_pairs", "sic_failures", "binding_iterations", "binding_fell_back", "jain_index"]
    fixed = {"n_users": 8, "own_bodies": True, "blockers": 2, "scheme": "imposed"}
    return nv.sweep(scenario, over, realizations=2, extra=extra, progress=False, **fixed)


def waveform():
    return nv.transmit(nv.solve(drop(6, 0, **MODELS[3])), 500, "qpsk")


def stored_solutions(lamp_file):
    """Between them, these have every variable of format 2."""
    room = nv.Scenario.physical(
        led_positions_m=[(1, 1), (4, 4)],
        power_dbm=[40, 38],
        luminaire=nv.read_luminaire(lamp_file),
        wall_reflectivity=(0.5, 0.5, 0, 0.2),
        bounces=1,
        clipping=False,
        led_cutoff_hz=6e6,
        sic_residual=0.01,
    )
    lit = nv.Network.from_positions(room, nv.drop_users(room, 7), blockers=[(2, 2)])
    measured = nv.Network.from_gains(nv.Scenario(bounces=1), drop(10, 1).gains)
    return {
        "link": nv.solve(lit, solver=nv.Annealing(200), cluster_size=3, comp=True, trace=True),
        "optimum": nv.solve(measured, solver="exact", scheme="imposed"),
    }


if __name__ == "__main__":
    here = Path(__file__).parent
    results = {name: list(map(result, solved())) for name, solved in SOLVED.items()}
    (here / "results.json").write_text(json.dumps(results))
    sweep().to_csv(here / "sweep.csv", index=False)
    waveform().to_csv(here / "waveform.csv", index=False)
    (here / "lamp.ies").write_text(LAMP)
    solutions = stored_solutions(here / "lamp.ies")
    (here / "solutions.pickle").write_bytes(pickle.dumps(solutions))
    for name, solution in solutions.items():
        nv.save_solution(solution, here / f"{name}.json")
        nv.save_solution(solution, here / f"{name}.mat")
